//! Tells whoever stops a run how to go on with it.

/// Prints `advice` on Ctrl-C or SIGTERM. The signal then ends the process as it would have, which a
/// ledger bears at any moment.
#[cfg(unix)]
pub fn on_interrupt_say(advice: &'static str) {
    use std::io::Write;
    use std::sync::Arc;
    use std::sync::atomic::AtomicBool;

    use signal_hook::consts::{SIGINT, SIGTERM};
    use signal_hook::{flag, iterator::Signals, low_level};

    let heeded: Vec<_> = [SIGINT, SIGTERM]
        .into_iter()
        .filter(|&signal| !is_ignored(signal))
        .collect();
    let Ok(mut signals) = Signals::new(&heeded) else {
        return;
    };
    // Should standard error be stuck, a second signal ends the process at once.
    let is_ending = Arc::new(AtomicBool::new(false));
    for signal in heeded {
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

/// A script starts its background jobs with Ctrl-C ignored, so that they outlive it.
#[cfg(unix)]
#[allow(unsafe_code)]
fn is_ignored(signal: libc::c_int) -> bool {
    // SAFETY: all zeros is a valid `sigaction`, and with no new action the call only fills in the
    // present one.
    unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        libc::sigaction(signal, std::ptr::null(), &mut action) == 0
            && action.sa_sigaction == libc::SIG_IGN
    }
}

#[cfg(not(unix))]
pub fn on_interrupt_say(_: &'static str) {}
