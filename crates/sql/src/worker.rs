//! The threads that run queries. On them polars uses no pool, so it sums in one order on every machine, and
//! queries from several stages do not wait for each other.

use std::sync::mpsc::{Sender, channel};
use std::sync::{Mutex, PoisonError};

use talweg_core::error::{Error, Result};
use talweg_core::panic::catching;

/// Enough for the longest chain of operators that a query may have.
const STACK_BYTES: usize = 64 << 20;

type Job = Box<dyn FnOnce() + Send>;

/// Threads are kept, because polars never frees what it sets up for each.
static IDLE: Mutex<Vec<Sender<Job>>> = Mutex::new(Vec::new());

pub fn run<T: Send + 'static>(work: impl FnOnce() -> Result<T> + Send + 'static) -> Result<T> {
    let idle = IDLE.lock().unwrap_or_else(PoisonError::into_inner).pop();
    let worker = idle.map_or_else(start, Ok)?;
    let (reply, replies) = channel();
    let _ = worker.send(Box::new(move || drop(reply.send(catching(work)))));
    let result = replies.recv().map_err(|_| Error::internal("the query's thread ended".to_owned()))?;
    IDLE.lock().unwrap_or_else(PoisonError::into_inner).push(worker);
    result.unwrap_or_else(|cause| {
        Err(Error::input("the SQL engine cannot run this query").cause(cause).hint("write it in simpler steps"))
    })
}

fn start() -> Result<Sender<Job>> {
    let (worker, jobs) = channel::<Job>();
    let serve = move || {
        polars_async::executor::ALLOW_RAYON_THREADS.set(false);
        for job in jobs {
            job();
        }
    };
    match std::thread::Builder::new().name("sql".to_owned()).stack_size(STACK_BYTES).spawn(serve) {
        Ok(_) => Ok(worker),
        Err(error) => Err(Error::failure("cannot start a thread").cause(error.to_string()).hint("lower `--jobs`")),
    }
}
