//! The store's folder: opening it, and reading and writing its files.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

use bytes::Bytes;
use serde::Serialize;
use serde::de::DeserializeOwned;
use talweg_core::error::{Error, Result};
use talweg_core::files::write_whole_with;
use talweg_core::table::{Table, parquet};

use super::cache;
use super::identify::{self, Content, FORMAT_PREFIX, OBJECTS};
use super::record::{self, Artefact, Hash, RecordKind, StageRecord};
use super::sharing::Sharing;

const FORMAT: u32 = 1;

pub struct Store {
    pub(super) root: PathBuf,
    pub(super) content: Content,
    sharing: Sharing,
    tables: cache::Tables,
    /// Shared by runs, and exclusive for `gc`. The system drops it with the process.
    pub(super) lock: Option<File>,
}

impl Store {
    /// Opens the store for a run, and makes it if there is none.
    pub fn open(root: &Path) -> Result<Self> {
        let mut store = Self::look(root)?;
        if !matches!(store.content, Content::Store(Some(_))) {
            store.write(&store.root.join("format"), format!("{FORMAT_PREFIX}{FORMAT}\n").as_bytes())?;
        }
        if matches!(store.content, Content::Nothing) {
            store.write(&store.root.join(".gitignore"), b"*\n")?;
        }
        store.content = Content::Store(Some(FORMAT));
        // A store that is read-only, or on a file system without locks, still serves.
        store.lock = store.lock_file().ok().filter(|lock| lock.lock_shared().is_ok());
        Ok(store)
    }

    /// Opens the store without changing anything on disk.
    pub fn look(root: &Path) -> Result<Self> {
        let root = std::path::absolute(root).map_err(|error| Error::io("open the store", root, &error))?;
        let root = talweg_core::files::resolved(&root);
        match identify::content(&root)? {
            Content::Store(Some(format)) if format > FORMAT => {
                Err(Error::input("the store was written by a newer talweg")
                    .at(root.display())
                    .cause(format!("its format is {format}, and this version reads formats up to {FORMAT}"))
                    .hint("upgrade talweg, or name another folder with `--store`; this one has not been touched"))
            }
            Content::Foreign(name) => Err(Error::input("there is no store here")
                .at(root.display())
                .cause(format!("the folder holds other files, such as `{name}`, so it has not been touched"))
                .hint(format!(
                    "give `--store` a new or empty folder, such as {}",
                    root.join("talweg-store").display()
                ))),
            content => {
                Ok(Self { sharing: Sharing::of(&root), root, content, tables: cache::Tables::default(), lock: None })
            }
        }
    }

    /// Windows locks only a file that is open to read, and NFS gives one process the lock only if it is open to write.
    pub(super) fn lock_file(&self) -> io::Result<File> {
        let path = self.root.join("lock");
        let file = File::options().read(true).write(true).create(true).truncate(false).open(&path);
        file.inspect(|_| self.sharing.share(&path)).or_else(|_| File::open(&path))
    }

    /// Makes a folder within the store, for all of its users.
    pub fn make_folder(&self, folder: &Path) -> io::Result<()> {
        self.sharing.make_folder(folder)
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

    /// Writes a file within the store, for all of its users.
    pub fn write(&self, path: &Path, bytes: &[u8]) -> Result<()> {
        let written = write_whole_with(path, bytes, |folder| self.make_folder(folder), |file| self.sharing.share(file));
        written.map_err(|error| {
            let unwritable = Error::io("write to the store", path, &error);
            if error.kind() != io::ErrorKind::PermissionDenied {
                return unwritable;
            }
            unwritable.hint(format!(
                "name a store of your own with `--store`, or ask its owner to share it: `chmod -R g+rwX {}`",
                self.root.display()
            ))
        })
    }
}
