//! The store's folder: opening it, and reading and writing its files.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

use bytes::Bytes;
use serde::Serialize;
use serde::de::DeserializeOwned;
use talweg_core::error::{Error, Result};
use talweg_core::files::write_whole;
use talweg_core::table::{Table, parquet};

use super::cache;
use super::record::{self, Artefact, Hash, RecordKind, StageRecord};

const FORMAT: u32 = 1;
const FORMAT_PREFIX: &str = "talweg store, format ";

pub(super) const OBJECTS: &str = "objects";

pub struct Store {
    pub(super) root: PathBuf,
    tables: cache::Tables,
    /// Shared by runs, and exclusive for `gc`. The system drops it with the process.
    pub(super) lock: Option<File>,
}

impl Store {
    /// Opens the store for a run, and makes it if there is none.
    pub fn open(root: &Path) -> Result<Self> {
        let mut store = Self::look(root)?;
        if store.format()?.is_none() {
            // The format comes first: a folder without it is nobody's store.
            let format = format!("{FORMAT_PREFIX}{FORMAT}\n");
            let is_new = fs::read_dir(&store.root).map_or(true, |mut entries| entries.next().is_none());
            store.write(&store.root.join("format"), format.as_bytes())?;
            if is_new {
                store.write(&store.root.join(".gitignore"), b"*\n")?;
            }
        }
        let path = store.root.join("lock");
        // A store that is read-only, or on a file system without locks, still serves.
        store.lock =
            File::options().read(true).append(true).create(true).open(&path).or_else(|_| File::open(&path)).ok();
        store.lock.take_if(|lock| lock.lock_shared().is_err());
        Ok(store)
    }

    /// Opens the store without changing anything on disk.
    pub fn look(root: &Path) -> Result<Self> {
        let root = std::path::absolute(root).map_err(|error| Error::io("open the store", root, &error))?;
        let store = Self { root: talweg_core::files::resolved(&root), tables: cache::Tables::default(), lock: None };
        match store.format()? {
            Some(format) if format > FORMAT => Err(Error::input("the store was written by a newer talweg")
                .at(store.root.display())
                .cause(format!("its format is {format}, and this version reads formats up to {FORMAT}"))
                .hint("upgrade talweg, or name another folder with `--store`; this one has not been touched")),
            _ => Ok(store),
        }
    }

    /// `None` if the file is missing or damaged.
    fn format(&self) -> Result<Option<u32>> {
        let path = self.root.join("format");
        match fs::read(&path) {
            Ok(bytes) => {
                let text = String::from_utf8_lossy(&bytes);
                Ok(text.split_whitespace().last().and_then(|word| word.parse().ok()).filter(|&format| format > 0))
            }
            Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(None),
            Err(error) => Err(Error::input("cannot open the store")
                .at(self.root.display())
                .cause(error.to_string())
                .hint("give `--store` a folder that you may read")),
        }
    }

    pub fn root(&self) -> &Path {
        &self.root
    }

    pub fn table_path(&self, hash: Hash) -> PathBuf {
        let name = hash.to_string();
        self.root.join(OBJECTS).join(&name[..2]).join(name + ".parquet")
    }

    /// Holds a folder for each sweep that is running on a cluster.
    pub fn jobs_folder(&self) -> PathBuf {
        self.root.join("talweg-jobs")
    }

    pub(super) fn record_path(&self, kind: RecordKind, key: Hash) -> PathBuf {
        let name = key.to_string();
        self.root.join(kind.folder()).join(&name[..2]).join(name + ".json")
    }

    /// The bytes of a table, if they are there and whole.
    pub(super) fn sound_bytes(&self, hash: Hash) -> Option<Bytes> {
        fs::read(self.table_path(hash)).ok().filter(|bytes| Hash::of(bytes) == hash).map(Bytes::from)
    }

    pub fn has_table(&self, hash: Hash) -> bool {
        let sound = self.tables.is_sound(hash) || self.sound_bytes(hash).is_some();
        if sound {
            self.tables.mark_sound(hash);
        }
        sound
    }

    pub fn put_table(&self, name: &str, table: &Table) -> Result<Artefact> {
        let bytes = parquet::encode(table)?;
        let hash = Hash::of(&bytes);
        if !self.has_table(hash) {
            self.write(&self.table_path(hash), &bytes)?;
            self.tables.mark_sound(hash);
        }
        self.tables.keep(hash, table);
        Ok(Artefact { name: name.to_owned(), hash, rows: table.len(), columns: table.headings() })
    }

    pub fn table(&self, hash: Hash) -> Result<Table> {
        if let Some(table) = self.tables.get(hash) {
            return Ok(table);
        }
        let bytes = self.sound_bytes(hash).ok_or_else(|| {
            Error::failure("a stored table is missing or damaged")
                .at(self.table_path(hash).display())
                .cause("its content no longer matches its name")
                .hint("run the pipeline again, which computes the table anew")
        })?;
        let table = parquet::decode(bytes)?;
        self.tables.keep(hash, &table);
        Ok(table)
    }

    /// `None` if the record is missing or damaged.
    pub fn record<T: DeserializeOwned>(&self, kind: RecordKind, key: Hash) -> Option<T> {
        record::unseal(key, &fs::read(self.record_path(kind, key)).ok()?)
    }

    pub fn put_record<T: Serialize>(&self, kind: RecordKind, key: Hash, record: &T) -> Result<()> {
        let (path, bytes) = (self.record_path(kind, key), record::seal(key, record)?);
        if fs::read(&path).is_ok_and(|found| found == bytes) { Ok(()) } else { self.write(&path, &bytes) }
    }

    /// A stage's result, if its record and all its tables are whole.
    pub fn result(&self, key: Hash) -> Option<StageRecord> {
        let record: StageRecord = self.record(RecordKind::Stages, key)?;
        record.outputs.iter().all(|output| self.has_table(output.hash)).then_some(record)
    }

    /// One output of the step of this identity, found without a look at the steps above it.
    pub fn output_of(&self, identity: Hash, output: usize) -> Option<Hash> {
        let record: StageRecord = self.record(RecordKind::Stages, self.record(RecordKind::Steps, identity)?)?;
        record.outputs.get(output).map(|found| found.hash).filter(|&hash| self.has_table(hash))
    }

    fn write(&self, path: &Path, bytes: &[u8]) -> Result<()> {
        write_whole(path, bytes).map_err(|error| Error::io("write to the store", path, &error))
    }
}
