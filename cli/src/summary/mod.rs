//! The summary of a run: its counts, and how they are shown on a terminal.

mod passed_over;
mod record;
mod screen;
mod totals;

pub use self::record::{RecordSummary, distinct_codes};
pub use self::totals::{Summary, commonest_first};
