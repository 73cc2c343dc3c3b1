//! Tells whoever stops a run how to go on with it.

/// Prints `advice` on Ctrl-C or SIGTERM. The signal then ends the process as it would have, which a ledger bears at
/// any moment.
#[cfg(unix)]
pub fn advise(advice: &'static str) {
    use std::io::Write;
    use std::sync::Arc;
    use std::sync::atomic::AtomicBool;

    use signal_hook::consts::{SIGINT, SIGTERM};
    use signal_hook::{flag, iterator::Signals, low_level};

    let Ok(mut signals) = Signals::new([SIGINT, SIGTERM]) else { return };
    // Should standard error be stuck, a second signal ends the process at once.
    let is_ending = Arc::new(AtomicBool::new(false));
    for signal in [SIGINT, SIGTERM] {
        let _ = flag::register_conditional_default(signal, is_ending.clone());
        let _ = flag::register(signal, is_ending.clone());
    }
    std::thread::spawn(move || {
        for signal in signals.forever() {
            let _ = writeln!(std::io::stderr(), "\ninterrupted; {advice}");
            let _ = low_level::emulate_default_handler(signal);
        }
    });
}

#[cfg(not(unix))]
pub fn advise(_: &'static str) {}
