//! Numbers in sentences.

use indicatif::HumanCount;

/// `1 container`, `2,000 containers`.
pub fn counted(count: u64, noun: &str) -> String {
    format!(
        "{} {noun}{}",
        HumanCount(count),
        if count == 1 { "" } else { "s" }
    )
}
