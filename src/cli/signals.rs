//! Ctrl-C, a hang-up or a request to end: talweg cleans up, then ends as the signal would have ended it.

use signal_hook::consts::{SIGHUP, SIGINT, SIGQUIT, SIGTERM};
use signal_hook::iterator::Signals;
use talweg_core::stop;

/// As `nohup` ignores a hang-up, and a shell ignores Ctrl-C for what it starts in the background.
fn is_ignored(signal: i32) -> bool {
    // SAFETY: zeros are a valid `sigaction`, and with no new action the call only fills it in.
    unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        libc::sigaction(signal, std::ptr::null(), &mut action) == 0 && action.sa_sigaction == libc::SIG_IGN
    }
}

pub fn watch() {
    let watched = [SIGHUP, SIGINT, SIGQUIT, SIGTERM].into_iter().filter(|&signal| !is_ignored(signal));
    let Ok(mut signals) = Signals::new(watched) else { return };
    stop::set_watched();
    std::thread::spawn(move || {
        if let Some(signal) = signals.forever().next() {
            stop::clean_up();
            let _ = signal_hook::low_level::emulate_default_handler(signal);
        }
    });
}
