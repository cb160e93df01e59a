//! Standard error: lines for a person, or one JSON object a line for a program.

use std::fmt::Display;
use std::io::{self, Write};
use std::path::Path;
use std::sync::OnceLock;

use serde_json::{Value, json};
use talweg_core::error::{Error, Result};
use talweg_engine::runner::Warning;

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum Form {
    Text,
    /// One object a line, whose `type` is log, progress, warning or error
    Json,
}

static FORM: OnceLock<Form> = OnceLock::new();
static IS_STRICT: OnceLock<bool> = OnceLock::new();
/// A temporary folder, and what messages call it.
static UNPACKED: OnceLock<(String, String)> = OnceLock::new();

pub fn set_up(form: Form, is_strict: bool) {
    FORM.get_or_init(|| form);
    IS_STRICT.get_or_init(|| is_strict);
}

/// From now on, a file in `folder` is named by its place in the pack.
pub fn call_by_pack(folder: &Path, pack: &Path) {
    UNPACKED.get_or_init(|| (folder.join("").display().to_string(), format!("{}: ", pack.display())));
}

fn worded(message: impl Display) -> String {
    let text = message.to_string();
    match UNPACKED.get() {
        Some((folder, pack)) => text.replace(folder, pack),
        None => text,
    }
}

pub fn is_json() -> bool {
    FORM.get() == Some(&Form::Json)
}

fn write(text: impl Display, object: Value) {
    let line = if is_json() { format!("{object}\n") } else { worded(text) + "\n" };
    let _ = io::stderr().write_all(line.as_bytes());
}

pub fn log(line: impl Display) {
    write(&line, json!({"type": "log", "message": line.to_string()}));
}

/// For the JSON form. A terminal has bars.
pub fn progress(name: &str, done: f64, total: usize, unit: &str) {
    write("", json!({"type": "progress", "name": name, "done": done, "total": total, "unit": unit}));
}

pub fn error(error: &Error) {
    write(
        format_args!("error: {error}"),
        json!({"type": "error", "status": error.exit_status(), "message": worded(error)}),
    );
}

pub fn as_json(warning: &Warning) -> Value {
    json!({"stage": warning.stage, "message": worded(&warning.doubt)})
}

/// Tells of each warning. Under `--strict`, any is an error.
pub fn warn(warnings: &[Warning]) -> Result<()> {
    for warning in warnings {
        let mut object = as_json(warning);
        object["type"] = "warning".into();
        write(format_args!("warning: {}", warning.doubt), object);
    }
    match warnings.first().filter(|_| IS_STRICT.get() == Some(&true)) {
        Some(first) => Err(Error::input("`--strict` allows no warning")
            .cause(format!(
                "there {}: {}",
                if warnings.len() == 1 { "is one" } else { "are several, and the first is" },
                first.doubt.details().problem
            ))
            .hint("follow the hint of each warning, or leave out `--strict`")),
        None => Ok(()),
    }
}
