use talweg_core::error::{Error, Result};
use talweg_engine::store::Store;

use super::options::StoreArg;
use super::output::{print, shown};

/// Hash every file of the store again, and list those that are damaged or missing
#[derive(clap::Args)]
#[command(after_help = "Example:\n  talweg verify --store /shared/talweg")]
pub struct Args {
    #[command(flatten)]
    store: StoreArg,
}

impl Args {
    pub fn call(self) -> Result<()> {
        let store = Store::look(&self.store.folder_here())?;
        let found = store.verify()?;
        let faults: String = found.faults.iter().map(|(path, fault)| format!("{fault}: {}\n", shown(path))).collect();
        print(format!("{faults}Checked {} tables and {} records.\n", found.tables, found.records))?;
        if found.faults.is_empty() {
            return Ok(());
        }
        Err(Error::failure("the store is damaged")
            .at(store.root().display())
            .cause(format!("{} of its files failed the check; no run will use them", found.faults.len()))
            .hint("run your pipelines again to restore what they need; `talweg gc` removes the rest"))
    }
}
