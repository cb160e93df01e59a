//! Zip files. One that was received is not trusted.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::{Cursor, Read, Seek, SeekFrom, Write};
use std::path::{Component, Path};

use talweg_core::error::{Error, Result};
use talweg_core::files::write_whole;
use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipArchive, ZipWriter};

const MAX_BYTES: u64 = 1 << 30;
const MAX_FILES: usize = 20_000;

/// Paths with `/`, and their contents.
pub type Entries = BTreeMap<String, Vec<u8>>;

fn too_large() -> Error {
    Error::input("the packed study is too large")
        .cause(format!("the limits are {} MB unpacked, and {MAX_FILES} files", MAX_BYTES >> 20))
        .hint("clip its maps, or show fewer tables in its report")
}

/// A script, or a compiled program for Linux. It may be run.
fn is_program(bytes: &[u8]) -> bool {
    bytes.starts_with(b"#!") || bytes.starts_with(b"\x7fELF")
}

pub fn zipped(entries: &Entries) -> Result<Vec<u8>> {
    if entries.len() > MAX_FILES || entries.values().map(|bytes| bytes.len() as u64).sum::<u64>() > MAX_BYTES {
        return Err(too_large());
    }
    let write = || -> zip::result::ZipResult<Vec<u8>> {
        let mut zip = ZipWriter::new(Cursor::new(Vec::new()));
        for (name, bytes) in entries {
            let options = SimpleFileOptions::default().compression_method(CompressionMethod::Deflated);
            zip.start_file(name, options.unix_permissions(if is_program(bytes) { 0o755 } else { 0o644 }))?;
            zip.write_all(bytes)?;
        }
        Ok(zip.finish()?.into_inner())
    };
    write().map_err(|error| Error::failure("cannot pack the study").cause(error.to_string()))
}

/// Links are read as plain files, so that none can lead out of a folder.
pub fn unzipped(path: &Path) -> Result<Entries> {
    let damaged =
        |cause: String| Error::input("this is not a packed study").cause(cause).hint("make one with `talweg pack`");
    let read = || {
        let file = File::open(path).map_err(|error| damaged(error.to_string()).hint("check its path"))?;
        let mut zip = ZipArchive::new(&file).map_err(|error| damaged(error.to_string()))?;
        if zip.len() > MAX_FILES || zip.decompressed_size().is_some_and(|size| size > u128::from(MAX_BYTES)) {
            return Err(too_large());
        }
        // Of two entries with one name, another program may show the one that is not checked.
        if listed_entries(&file, zip.central_directory_start()).is_ok_and(|listed| listed != zip.len()) {
            return Err(damaged("it has two entries of one name".to_owned()));
        }
        let (mut entries, mut room) = (Entries::new(), MAX_BYTES);
        for index in 0..zip.len() {
            let entry = zip.by_index(index).map_err(|error| damaged(error.to_string()))?;
            let name = String::from_utf8_lossy(entry.name_raw()).into_owned();
            if !is_inside(&name) {
                return Err(damaged(format!("its entry `{name}` would lie outside its folder")));
            } else if !entry.is_dir() {
                // The sizes that it states may be false.
                let mut bytes = Vec::new();
                entry.take(room + 1).read_to_end(&mut bytes).map_err(|error| damaged(error.to_string()))?;
                room = room.checked_sub(bytes.len() as u64).ok_or_else(too_large)?;
                entries.insert(name, bytes);
            }
        }
        Ok(entries)
    };
    read().map_err(|error| error.at(path.display()))
}

/// The records of the zip file's directory, up to one past the limit. The zip crate keeps only one for each name.
fn listed_entries(mut file: &File, directory_start: u64) -> std::io::Result<usize> {
    file.seek(SeekFrom::Start(directory_start))?;
    let mut record = [0; 46];
    let mut count = 0;
    while count <= MAX_FILES && file.read_exact(&mut record).is_ok() && record.starts_with(b"PK\x01\x02") {
        // Its name, extra field and comment follow it.
        let lengths = [28, 30, 32].map(|at| i64::from(u16::from_le_bytes([record[at], record[at + 1]])));
        file.seek(SeekFrom::Current(lengths.iter().sum()))?;
        count += 1;
    }
    Ok(count)
}

pub fn is_inside(name: &str) -> bool {
    let is_plain = name.trim_end_matches('/').split('/').all(|part| !["", "."].contains(&part));
    is_plain && !name.contains('\\') && Path::new(name).components().all(|part| matches!(part, Component::Normal(_)))
}

/// Each name must be inside the folder.
pub fn write_into(folder: &Path, entries: &Entries) -> Result<()> {
    for (name, bytes) in entries {
        let path = folder.join(name);
        let written = write_whole(&path, bytes);
        #[cfg(unix)]
        let written = written.and_then(|()| match is_program(bytes) {
            true => std::fs::set_permissions(&path, std::os::unix::fs::PermissionsExt::from_mode(0o755)),
            false => Ok(()),
        });
        written.map_err(|error| Error::io("unpack the study", &path, &error))?;
    }
    Ok(())
}
