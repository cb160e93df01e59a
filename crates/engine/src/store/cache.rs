//! What one process remembers of the store, within a fixed amount of memory.

use std::collections::{HashMap, HashSet, VecDeque};
use std::sync::{Mutex, MutexGuard, PoisonError};

use talweg_core::table::Table;

use super::record::Hash;

const MAX_BYTES: usize = 128 << 20;
/// What a column costs beside its values. In the many small tables of a sweep, that is most of the memory.
const COLUMN_BYTES: usize = 400;
const MAX_SOUND: usize = 200_000;

#[derive(Default)]
pub struct Tables(Mutex<Memory>);

#[derive(Default)]
struct Memory {
    tables: HashMap<Hash, Table>,
    /// Oldest first, with their sizes.
    order: VecDeque<(Hash, usize)>,
    bytes: usize,
    /// Files that this process has hashed or written.
    sound: HashSet<Hash>,
}

impl Tables {
    fn memory(&self) -> MutexGuard<'_, Memory> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn is_sound(&self, hash: Hash) -> bool {
        self.memory().sound.contains(&hash)
    }

    pub fn mark_sound(&self, hash: Hash) {
        let mut memory = self.memory();
        if memory.sound.len() >= MAX_SOUND {
            memory.sound.clear();
        }
        memory.sound.insert(hash);
    }

    pub fn get(&self, hash: Hash) -> Option<Table> {
        self.memory().tables.get(&hash).cloned()
    }

    pub fn keep(&self, hash: Hash, table: &Table) {
        let bytes = table.memory_bytes() + table.columns().len() * COLUMN_BYTES;
        let mut memory = self.memory();
        if memory.tables.insert(hash, table.clone()).is_some() {
            return;
        }
        memory.order.push_back((hash, bytes));
        memory.bytes += bytes;
        // The newest stays whatever its size: the next stage is about to read it.
        while memory.bytes > MAX_BYTES
            && memory.order.len() > 1
            && let Some((oldest, bytes)) = memory.order.pop_front()
        {
            memory.tables.remove(&oldest);
            memory.bytes -= bytes;
        }
    }
}
