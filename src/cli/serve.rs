use talweg_core::error::Result;
use talweg_engine::runner::Observer;

use super::full_run::FullRun;
use super::options::StudyArgs;
use super::output::print;
use crate::serve::{Explorer, Server};
use crate::study::Study;

/// Show the report as a local page, with a control for each parameter
///
/// Only this machine can reach the page. It changes no file of the study, and writes no report. Ctrl-C ends it.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  talweg serve claret
  talweg serve my-basin --port 8000")]
pub struct Args {
    #[command(flatten)]
    study: StudyArgs,
    /// The port to listen on [default: any that is free]
    #[arg(long, value_name = "N")]
    port: Option<u16>,
}

impl Args {
    pub fn call(self) -> Result<()> {
        let open = || self.study.open();
        let render = |study: &Study, observer: &dyn Observer| {
            FullRun::in_memory(study, observer, |run, session| run.report.render(session, &run.provenance(session)))
        };
        let explorer = Explorer::new(&open, &render, self.study.run_command())?;
        let server = Server::on_loopback(self.port.unwrap_or(0))?;
        print(format!("Open http://127.0.0.1:{}/\n", server.port))?;
        server.serve(&explorer);
        Ok(())
    }
}
