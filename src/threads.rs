//! The threads on which a study is computed.

use talweg_core::error::{Error, Result};
use talweg_core::panic::catching;

/// Nested parallel work can stack deeply, and so can a long query.
const STACK_BYTES: usize = 128 << 20;

/// Does `work` on a pool of `jobs` threads, or of one for each core. A panic becomes an error.
pub fn on_pool<T: Send>(jobs: Option<usize>, work: impl FnOnce() -> Result<T> + Send) -> Result<T> {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(jobs.unwrap_or(0)).stack_size(STACK_BYTES).build();
    let pool = pool
        .map_err(|error| Error::failure("cannot start the threads").cause(error.to_string()).hint("lower `--jobs`"))?;
    pool.install(|| catching(work)).unwrap_or_else(|cause| Err(Error::internal(cause)))
}
