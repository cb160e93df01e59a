//! Panics as errors. Libraries panic on some input, and one stage's bug must not end a whole sweep.

use std::any::Any;
use std::collections::BTreeMap;
use std::sync::{Mutex, PoisonError};

/// The file and line of each panic, by its message. A panic may be caught on another thread than its own.
static PLACES: Mutex<BTreeMap<String, String>> = Mutex::new(BTreeMap::new());

fn message(payload: &(dyn Any + Send)) -> String {
    let text = payload.downcast_ref::<&str>().copied().or(payload.downcast_ref::<String>().map(String::as_str));
    text.unwrap_or("an internal check failed").to_owned()
}

/// Makes `catching` give each panic's file and line, which are then not printed. For a program, not a library.
pub fn keep_places() {
    std::panic::set_hook(Box::new(|panic| {
        let Some(location) = panic.location() else { return };
        // A dependency's path starts with the builder's home. Its package and file are enough.
        let parts: Vec<&str> = location.file().split(['/', '\\']).collect();
        let package = parts.iter().rposition(|&part| part == "src").map_or(0, |src| src.saturating_sub(1));
        let place = format!("{}:{}", parts[package..].join("/"), location.line());
        PLACES.lock().unwrap_or_else(PoisonError::into_inner).insert(message(panic.payload()), place);
    }));
}

/// Runs `work`, and gives the message of a panic in place of the panic.
pub fn catching<T>(work: impl FnOnce() -> T) -> Result<T, String> {
    std::panic::catch_unwind(std::panic::AssertUnwindSafe(work)).map_err(|payload| {
        let message = message(&*payload);
        match PLACES.lock().unwrap_or_else(PoisonError::into_inner).get(&message) {
            Some(place) => format!("{message} (at {place})"),
            None => message,
        }
    })
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_panic_on_another_thread_keeps_its_file_and_line() {
        let usual = std::panic::take_hook();
        super::keep_places();
        let (line, work) = (line!(), || panic!("a seeded bug"));
        let caught = super::catching(|| std::panic::resume_unwind(std::thread::spawn(work).join().unwrap_err()));
        std::panic::set_hook(usual);
        assert_eq!(caught.unwrap_err(), format!("a seeded bug (at core/src/panic.rs:{line})"));
    }
}
