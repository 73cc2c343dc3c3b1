//! How the charts turn counts into lengths and labels.

use indicatif::HumanCount;

/// The style of a bar that stands for no verdict.
pub(super) const NEUTRAL: &str = "neutral";

/// The length for `count` of `whole`. One bad container in a million must still be seen.
pub(super) fn scale(count: u64, whole: u64, longest: f64, shortest: f64) -> f64 {
    if count == 0 {
        0.0
    } else {
        (count as f64 / whole as f64 * longest).clamp(shortest, longest)
    }
}

/// A percentage that is never rounded to none or to all.
pub(super) fn share(count: u64, whole: u64) -> String {
    if count == 0 {
        return "0%".to_owned();
    }
    if count == whole {
        return "100%".to_owned();
    }
    match count as f64 / whole.max(1) as f64 * 100.0 {
        ..0.1 => "<0.1%".to_owned(),
        99.9.. => ">99.9%".to_owned(),
        percent => format!("{percent:.1}%"),
    }
}

/// A count that fits over a column.
pub(super) fn abbreviated(count: u64) -> String {
    match count {
        ..10_000 => HumanCount(count).to_string(),
        10_000..999_500 => format!("{:.0}k", count as f64 / 1e3),
        999_500..999_950_000 => format!("{:.1}M", count as f64 / 1e6),
        _ => format!("{:.1}bn", count as f64 / 1e9),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn one_in_a_million_is_neither_none_nor_all() {
        let shares = [0, 1, 125_000, 999_999, 1_000_000].map(|count| share(count, 1_000_000));
        assert_eq!(shares, ["0%", "<0.1%", "12.5%", ">99.9%", "100%"]);
        assert_eq!(scale(1, 1_000_000, 100.0, 0.8), 0.8);
    }

    #[test]
    fn counts_are_brief() {
        assert_eq!(
            [9_999, 12_345, 999_999, 2_500_000_000].map(abbreviated),
            ["9,999", "12k", "1.0M", "2.5bn"]
        );
    }
}
