//! Numbers in sentences.

use indicatif::HumanCount;

/// `1 container`, `2,000 containers`.
pub fn counted(count: u64, noun: &str) -> String {
    let plural = if count == 1 { "" } else { "s" };
    format!("{} {noun}{plural}", HumanCount(count))
}
