//! Files that appear whole or not at all.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::Path;

/// Ends the name of a file that is still being written.
pub const PARTIAL_SUFFIX: &str = ".partial";

/// Replaces a file in one step, and makes its folder if need be.
pub fn write_whole(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    // Unlike a temporary file's, these permissions follow the umask, so that a team can share a store.
    let create =
        || tempfile::Builder::new().prefix(".").suffix(PARTIAL_SUFFIX).make_in(folder, |path| File::create_new(path));
    let mut file = create().or_else(|_| fs::create_dir_all(folder).and_then(|()| create()))?;
    file.as_file_mut().write_all(bytes)?;
    file.persist(path).map(drop).map_err(|error| error.error)
}
