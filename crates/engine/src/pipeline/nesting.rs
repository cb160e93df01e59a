//! The limits on files that include or use each other.

use talweg_core::error::{Error, Result};
use talweg_core::files::{self, Location, Source};

const MAX_DEPTH: usize = 16;
const MAX_FILES: usize = 1000;

/// The files being read, outermost first, and a count of all read so far.
#[derive(Default)]
pub struct Nesting {
    open: Vec<Source>,
    read: usize,
}

impl Nesting {
    pub fn enter(&mut self, source: &Source, at: &Location) -> Result<()> {
        let source = match source {
            Source::Disk(path) => Source::Disk(files::resolved(path)),
            Source::Shipped(_) => source.clone(),
        };
        self.read += 1;
        if self.open.contains(&source) || self.open.len() >= MAX_DEPTH || self.read > MAX_FILES {
            let chain: Vec<String> = self.open.iter().chain([&source]).map(Source::to_string).collect();
            return Err(Error::input("files include or use each other in a circle, or too often")
                .cause(format!("{}; the limits are {MAX_DEPTH} deep and {MAX_FILES} in all", chain.join(" -> ")))
                .hint("remove one `include` or `use` of this chain")
                .at(at));
        }
        self.open.push(source);
        Ok(())
    }

    pub fn leave(&mut self) {
        self.open.pop();
    }
}
