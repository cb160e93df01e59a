use indicatif::DecimalBytes;
use talweg_core::error::Result;
use talweg_engine::runner::needs::pipeline_is_gone;
use talweg_engine::store::Store;

use super::messages::log;
use super::options::StoreArg;
use super::output::print;

/// Free the stored results that no pipeline needs
///
/// For each pipeline that has used the store, it keeps the last run as the file has it, the last run
/// with `--set` or `--seed`, and the last sweep over each set of parameters, finished or not.
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  talweg gc --dry-run\n  talweg gc --forget-missing")]
pub struct Args {
    #[command(flatten)]
    store: StoreArg,
    /// Say what would be freed, and remove nothing
    #[arg(long)]
    dry_run: bool,
    /// Also free the results of pipelines whose file is no longer where it ran
    #[arg(long)]
    forget_missing: bool,
    /// Do not wait for running commands, on a file system without locks. You must see that there are none
    #[arg(long)]
    no_lock: bool,
}

impl Args {
    pub fn call(self) -> Result<()> {
        let mut store = Store::look(&self.store.folder_here())?;
        if !self.dry_run && !self.no_lock {
            store.lock_alone(|| log("waiting for the runs that use this store to end"))?;
        }
        let garbage = store.garbage(|needs| !(self.forget_missing && pipeline_is_gone(store.root(), needs)))?;
        if !self.dry_run {
            garbage.remove()?;
        }
        print(format!(
            "{} {}: {} tables and {} other files. {} tables stay.\n",
            if self.dry_run { "Would free" } else { "Freed" },
            DecimalBytes(garbage.bytes()),
            garbage.tables,
            garbage.paths.len() - garbage.tables,
            garbage.kept_tables,
        ))
    }
}
