//! The few colours in use.

use anstyle::{AnsiColor, Style};
use sigsweep_engine::Verdict;

pub const GOOD: Style = AnsiColor::Green.on_default().bold();
pub const BAD: Style = AnsiColor::Red.on_default().bold();
pub const DOUBTFUL: Style = AnsiColor::Yellow.on_default().bold();
pub const STRONG: Style = Style::new().bold();
pub const FAINT: Style = Style::new().dimmed();

/// The colour in which a verdict is shown.
pub fn of_verdict(verdict: Verdict) -> Style {
    match verdict {
        Verdict::Valid => GOOD,
        Verdict::Invalid | Verdict::Unreadable => BAD,
        _ => DOUBTFUL,
    }
}
