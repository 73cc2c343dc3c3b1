//! How numbers, times and long texts appear on the page.

use indicatif::{DecimalBytes, HumanCount};
use sigsweep_engine::Timestamp;

pub(super) const LONGEST_PATH: usize = 400;
pub(super) const LONGEST_MESSAGE: usize = 300;

pub(super) fn number(count: u64) -> HumanCount {
    HumanCount(count)
}

pub(super) fn size(bytes: u64) -> DecimalBytes {
    DecimalBytes(bytes)
}

/// `2026-01-31 02:00:00 UTC`.
pub(super) fn time(time: Timestamp) -> String {
    time.to_string().replace('T', " ").replace('Z', " UTC")
}

/// Leaves out the middle of a text that is too long, since a path is known by both of its ends.
pub(super) fn clip(text: &str, most_chars: usize) -> String {
    let length = text.chars().count();
    if length <= most_chars {
        return text.to_owned();
    }
    let half = most_chars / 2;
    text.chars()
        .take(half)
        .chain(['…'])
        .chain(text.chars().skip(length - half))
        .collect()
}

#[cfg(test)]
mod tests {
    use super::clip;

    #[test]
    fn a_long_text_keeps_both_ends() {
        assert_eq!(clip("õäöü", 4), "õäöü");
        assert_eq!(clip("õä-öü", 4), "õä…öü");
    }
}
