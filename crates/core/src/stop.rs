//! What must be cleaned up if a signal stops the process: a script, a temporary folder, a cluster's jobs.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError};

type Action = Box<dyn FnOnce() + Send>;

static ACTIONS: Mutex<Vec<(u64, Action)>> = Mutex::new(Vec::new());
static IS_WATCHED: AtomicBool = AtomicBool::new(false);

fn actions() -> MutexGuard<'static, Vec<(u64, Action)>> {
    ACTIONS.lock().unwrap_or_else(PoisonError::into_inner)
}

/// An action that is due on a signal, until this is dropped. Once the process is stopping, making or dropping one
/// waits for its end. So work that a clean-up has killed never gets to report a failure.
#[must_use]
pub struct OnStop(u64);

impl OnStop {
    pub fn new(action: impl FnOnce() + Send + 'static) -> Self {
        static COUNT: AtomicU64 = AtomicU64::new(0);
        let number = COUNT.fetch_add(1, Ordering::Relaxed);
        actions().push((number, Box::new(action)));
        Self(number)
    }

    /// Starts something and registers its end in one step, so that no signal falls between the two.
    pub fn starting<T, E, A: FnOnce() + Send + 'static>(
        start: impl FnOnce() -> Result<(T, A), E>,
    ) -> Result<(T, Self), E> {
        let guard = Self::new(|| {});
        let started = {
            let mut actions = actions();
            start().map(|(started, action)| {
                actions.push((guard.0, Box::new(action)));
                started
            })
        };
        started.map(|started| (started, guard))
    }
}

impl Drop for OnStop {
    fn drop(&mut self) {
        actions().retain(|(number, _)| *number != self.0);
    }
}

/// Says that the program will call `clean_up` on a signal. A library's caller keeps its own signals.
pub fn set_watched() {
    IS_WATCHED.store(true, Ordering::Relaxed);
}

pub fn is_watched() -> bool {
    IS_WATCHED.load(Ordering::Relaxed)
}

/// Does every action, the latest first. The caller must then end the process.
pub fn clean_up() {
    let mut actions = actions();
    while let Some((_, action)) = actions.pop() {
        action();
    }
    std::mem::forget(actions);
}
