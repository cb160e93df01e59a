//! What the store records, and the seal that shows a record to be whole.

use std::collections::BTreeMap;
use std::fmt;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use talweg_core::error::{Error, Result};
use talweg_core::random::Seed;
use talweg_core::table::Heading;

/// A BLAKE3 hash. In records it is hexadecimal text.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(into = "String", try_from = "String")]
pub struct Hash([u8; 32]);

impl Hash {
    pub fn of(bytes: &[u8]) -> Self {
        Self(blake3::hash(bytes).into())
    }

    /// Of a value's JSON, in which nesting and the ends of texts are explicit.
    pub fn of_value(value: &impl Serialize) -> Self {
        Self::of(&serde_json::to_vec(value).expect("keys are made of values that JSON can hold"))
    }

    /// The root of the random streams that a value names, such as a pipeline's seed and a stage's name.
    pub fn seed_of(value: &impl Serialize) -> Seed {
        Seed::new(Self::of_value(value).first_bits())
    }

    pub fn first_bits(self) -> u64 {
        self.0[..8].iter().fold(0, |bits, &byte| bits << 8 | u64::from(byte))
    }
}

impl fmt::Display for Hash {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&blake3::Hash::from(self.0).to_hex())
    }
}

impl From<Hash> for String {
    fn from(hash: Hash) -> Self {
        hash.to_string()
    }
}

impl TryFrom<String> for Hash {
    type Error = blake3::HexError;

    fn try_from(text: String) -> std::result::Result<Self, Self::Error> {
        Ok(Self(blake3::Hash::from_hex(text)?.into()))
    }
}

/// The kinds of record.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RecordKind {
    /// By a stage's key: the tables that it wrote. Also, by the identity of a large sweep's point: its tables.
    Stages,
    /// By a step's identity, which is known before anything runs: its key.
    Steps,
    /// By a pipeline's place and a purpose: the steps that it needs.
    Needs,
    /// By a pipeline's place: what it last ran.
    Runs,
    /// By a report's folder: what it was made from, and the hashes of its files.
    Reports,
    /// By the identity of a step whose result holds warnings: its key. So a sweep need not open every result.
    Warned,
}

impl RecordKind {
    pub(super) const ALL: [Self; 6] = [Self::Stages, Self::Steps, Self::Needs, Self::Runs, Self::Reports, Self::Warned];

    pub(super) fn folder(self) -> &'static str {
        match self {
            Self::Stages => "stages",
            Self::Steps => "steps",
            Self::Needs => "needs",
            Self::Runs => "runs",
            Self::Reports => "reports",
            Self::Warned => "warned",
        }
    }
}

/// A stored table.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Artefact {
    pub name: String,
    pub hash: Hash,
    pub rows: usize,
    pub columns: Vec<Heading>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct StageRecord {
    pub outputs: Vec<Artefact>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub warnings: Vec<Error>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Needs {
    /// The pipeline's file, from the store.
    pub pipeline: String,
    /// The identities of each stage: one in a run, and many in a sweep.
    pub steps: BTreeMap<String, Vec<Hash>>,
}

/// The seal covers the key too, so a whole record under the wrong name is refused.
fn head(key: Hash, body: &[u8]) -> String {
    let seal = blake3::Hasher::new().update(&key.0).update(body).finalize();
    format!("{{\"seal\":\"{seal}\",\"record\":")
}

const TAIL: &[u8] = b"}\n";

pub(super) fn seal<T: Serialize>(key: Hash, record: &T) -> Result<Vec<u8>> {
    let body =
        serde_json::to_vec(record).map_err(|error| Error::failure("cannot write a record").cause(error.to_string()))?;
    Ok([head(key, &body).as_bytes(), &body, TAIL].concat())
}

pub(super) fn unseal<T: DeserializeOwned>(key: Hash, bytes: &[u8]) -> Option<T> {
    let (found, body) = bytes.strip_suffix(TAIL)?.split_at_checked(head(key, &[]).len())?;
    (found == head(key, body).as_bytes()).then(|| serde_json::from_slice(body).ok())?
}
