//! Files that appear whole or not at all.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::Path;

const PARTIAL_SUFFIX: &str = ".partial";
const RANDOM_LETTERS: usize = 6;

/// Whether this is the name of a file that talweg was still writing, such as `.a8Zk3Q.partial`.
pub fn is_partial(path: &Path) -> bool {
    let middle = || path.file_name()?.to_str()?.strip_prefix('.')?.strip_suffix(PARTIAL_SUFFIX);
    middle().is_some_and(|middle| middle.len() == RANDOM_LETTERS && middle.chars().all(|c| c.is_ascii_alphanumeric()))
}

/// Replaces a file in one step, and makes its folder if need be.
pub fn write_whole(path: &Path, bytes: &[u8]) -> io::Result<()> {
    write_whole_with(path, bytes, |folder| fs::create_dir_all(folder), |_| {})
}

/// As `write_whole`. `finish` is given the file before it appears.
pub fn write_whole_with(
    path: &Path,
    bytes: &[u8],
    make_folder: impl FnOnce(&Path) -> io::Result<()>,
    finish: impl FnOnce(&Path),
) -> io::Result<()> {
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let mut builder = tempfile::Builder::new();
    builder.prefix(".").rand_bytes(RANDOM_LETTERS).suffix(PARTIAL_SUFFIX);
    // Unlike a temporary file's, these permissions follow the umask.
    let create = || builder.make_in(folder, |path| File::create_new(path));
    let mut file = create().or_else(|_| make_folder(folder).and_then(|()| create()))?;
    file.as_file_mut().write_all(bytes)?;
    finish(file.path());
    file.persist(path).map(drop).map_err(|error| error.error)
}
