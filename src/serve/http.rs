//! The page's few addresses. They answer only this machine, and only the page itself.

use std::io::Read;
use std::net::Ipv4Addr;

use serde_json::{Value, json};
use talweg_core::error::{Error, Result};
use tiny_http::{Header, Method, Request, Response};

use super::explorer::Explorer;

const MAX_BODY_BYTES: u64 = 100_000;
const PAGE_POLICY: &str = "default-src 'self'; style-src 'unsafe-inline'; img-src data:; frame-ancestors 'none'";
/// A report's own files run no script.
const REPORT_POLICY: &str = "default-src 'none'; style-src 'unsafe-inline'; img-src data:; frame-ancestors 'self'";
const TEXT: &str = "text/plain; charset=utf-8";
const HTML: &str = "text/html; charset=utf-8";

struct Reply {
    status: u16,
    kind: &'static str,
    body: Vec<u8>,
}

impl Reply {
    fn of(status: u16, kind: &'static str, body: impl Into<Vec<u8>>) -> Self {
        Self { status, kind, body: body.into() }
    }

    fn json(status: u16, value: &Value) -> Self {
        Self::of(status, "application/json", value.to_string())
    }
}

pub struct Server {
    http: tiny_http::Server,
    pub port: u16,
}

impl Server {
    /// With port 0, the system chooses one.
    pub fn on_loopback(port: u16) -> Result<Self> {
        let http = tiny_http::Server::http((Ipv4Addr::LOCALHOST, port)).map_err(|error| {
            Error::input(format!("cannot listen on port {port}")).cause(error.to_string()).hint("give another `--port`")
        })?;
        Ok(Self { port: http.server_addr().to_ip().map_or(port, |address| address.port()), http })
    }

    /// Until the process ends.
    pub fn serve(&self, explorer: &Explorer<'_>) {
        std::thread::scope(|scope| {
            scope.spawn(|| explorer.work());
            for mut request in self.http.incoming_requests() {
                scope.spawn(move || {
                    let Reply { status, kind, body } = self.reply(explorer, &mut request);
                    let policy = if request.url().starts_with("/report/") { REPORT_POLICY } else { PAGE_POLICY };
                    let headers = [
                        ("Content-Type", kind),
                        ("Content-Security-Policy", policy),
                        ("X-Content-Type-Options", "nosniff"),
                        ("Cache-Control", "no-store"),
                    ];
                    let headers = headers.into_iter().filter_map(|(name, value)| Header::from_bytes(name, value).ok());
                    // A browser that has gone needs no answer.
                    let _ = request.respond(
                        headers.fold(Response::from_data(body).with_status_code(status), Response::with_header),
                    );
                });
            }
        });
    }

    /// Another host name is a site that has pointed its name here. Another origin is another site's page.
    fn is_from_the_page(&self, request: &Request) -> bool {
        let header = |name| request.headers().iter().find(|own| own.field.equiv(name)).map(|own| own.value.as_str());
        let is_own =
            |host: &&str| ["127.0.0.1", "localhost"].iter().any(|name| *host == format!("{name}:{}", self.port));
        header("Host").filter(is_own).is_some_and(|host| {
            header("Origin").is_none_or(|origin| origin == format!("http://{host}"))
                && header("Sec-Fetch-Site").is_none_or(|site| site == "same-origin" || site == "none")
        })
    }

    fn reply(&self, explorer: &Explorer<'_>, request: &mut Request) -> Reply {
        if !self.is_from_the_page(request) {
            return Reply::of(403, TEXT, "Only talweg's own page may ask this.");
        }
        let path = request.url().split('?').next().unwrap_or_default().to_owned();
        match (request.method(), path.as_str()) {
            (Method::Get, "/") => Reply::of(200, HTML, include_str!("page.html")),
            (Method::Get, "/page.js") => Reply::of(200, "text/javascript", include_str!("page.js")),
            (Method::Get, "/controls") => Reply::json(200, &json!(explorer.controls().unwrap_or_default())),
            (Method::Get, "/status") => Reply::json(200, &explorer.status()),
            (Method::Post, "/change") => match serde_json::from_reader(request.as_reader().take(MAX_BODY_BYTES)) {
                Ok(typed) => match explorer.change(&typed) {
                    Ok(answer) => Reply::json(200, &answer),
                    Err(error) => Reply::json(422, &json!({"error": error.to_string()})),
                },
                Err(error) => Reply::json(400, &json!({"error": error.to_string()})),
            },
            (Method::Get, _)
                if let Some(bytes) = path.strip_prefix("/report/").and_then(|name| explorer.file(name)) =>
            {
                let kind = match path.rsplit('.').next() {
                    Some("html") => HTML,
                    Some("svg") => "image/svg+xml",
                    Some("tif") => "image/tiff",
                    _ => TEXT,
                };
                Reply::of(200, kind, bytes)
            }
            _ => Reply::of(404, TEXT, "There is nothing here."),
        }
    }
}
