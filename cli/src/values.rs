//! Times, sizes and other values of options, as people type them.

use sigsweep_engine::{Algorithm, CodePage, Limit, Timestamp};

/// A time on the command line.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TimeArgument {
    Now,
    At(Timestamp),
}

impl TimeArgument {
    /// The time, unless it is "now".
    pub fn fixed(self) -> Option<Timestamp> {
        match self {
            TimeArgument::Now => None,
            TimeArgument::At(time) => Some(time),
        }
    }
}

/// A date alone is its midnight in UTC. A time of day needs its zone, as the machine's own may be
/// anything.
pub fn parse_time(text: &str) -> Result<TimeArgument, String> {
    const EXPECTED: &str = "expected now, a date such as 2020-01-31 or 31.01.2020, \
                            or a time such as 2020-01-31 12:00:00+02:00";
    let text = text.trim().to_ascii_uppercase();
    if text == "NOW" {
        return Ok(TimeArgument::Now);
    }
    let (date, time) = text.split_once(['T', ' ']).unwrap_or((&text, "00:00Z"));
    let date = iso_date(date).ok_or(EXPECTED)?;
    let time = time
        .replace(' ', "")
        .replace("UTC", "Z")
        .replace("GMT", "Z")
        .replace("Z+", "+")
        .replace("Z-", "-");
    let Some(zone_start) = time.find(['Z', '+', '-']) else {
        return Err(
            "a time of day needs its zone: add Z for UTC, or an offset such as +02:00".to_owned(),
        );
    };
    let (clock, zone) = time.split_at(zone_start);
    let hour_padding = if clock.find(':') == Some(1) { "0" } else { "" };
    let seconds = if clock.matches(':').count() == 1 {
        ":00"
    } else {
        ""
    };
    let zone_minutes = if zone.len() == "+02".len() { ":00" } else { "" };
    let rfc_3339 = format!("{date}T{hour_padding}{clock}{seconds}{zone}{zone_minutes}");
    Timestamp::parse(&rfc_3339)
        .map(TimeArgument::At)
        .ok_or_else(|| EXPECTED.to_owned())
}

/// From `2020-01-31`, or from `31.01.2020` as most of Europe writes it. With slashes, only the year
/// may come first, since `01/02/2020` is two different days.
pub fn iso_date(text: &str) -> Option<String> {
    let parts: Vec<_> = text.split(['-', '.', '/']).collect();
    let [first, month, last] = parts.try_into().ok()?;
    let (year, day) = match (first.len(), last.len()) {
        (4, _) => (first, last),
        (_, 4) if !text.contains(['/', '-']) => (last, first),
        _ => return None,
    };
    let date = format!("{year}-{month:0>2}-{day:0>2}");
    Timestamp::parse(&format!("{date}T00:00:00Z")).map(|_| date)
}

/// Reads `NAME=VALUE`, whatever the letter case of the name and with `_` for `-`.
pub fn parse_limit(text: &str) -> Result<(Limit, u64), String> {
    let (name, value) = text.split_once('=').ok_or("expected NAME=VALUE")?;
    let name = name.trim().to_ascii_lowercase().replace('_', "-");
    let Some(limit) = Limit::from_name(&name) else {
        let names: Vec<_> = Limit::ALL.iter().map(|limit| limit.name()).collect();
        return Err(format!("the limits are {}", names.join(", ")));
    };
    Ok((limit, parse_size(value)?))
}

/// Reads `NAME=TIME` or `NAME=never`. A name such as `SHA-1` or `P-256` may have its hyphen.
pub fn parse_expiry(text: &str) -> Result<(Algorithm, Option<Timestamp>), String> {
    const NAMES: &str = "the algorithms are sha1, sha224, sha256, sha384, sha512, p256, p384, \
                         p521, and rsa-under-BITS, as in rsa-under-2048";
    const EXPECTED: &str = "expected NAME=DATE or NAME=never";
    let (name, time) = text.split_once('=').ok_or(EXPECTED)?;
    let name = name.trim().to_ascii_lowercase().replace('_', "-");
    let algorithm = Algorithm::from_name(&name)
        .or_else(|| Algorithm::from_name(&name.replace('-', "")))
        .ok_or(NAMES)?;
    if time.trim().eq_ignore_ascii_case("never") {
        return Ok((algorithm, None));
    }
    // "now" would be another table on every run.
    let time = parse_time(time).ok().and_then(TimeArgument::fixed);
    Ok((algorithm, Some(time.ok_or(EXPECTED)?)))
}

/// `16M`, `16MB` and `16 MiB` are all 16 × 1,024 × 1,024.
pub fn parse_size(text: &str) -> Result<u64, &'static str> {
    const EXPECTED: &str =
        "expected a whole number, which may end in K, M, G or T, as in 16M or 16MB";
    let text = text.replace([' ', '_'], "").to_ascii_uppercase();
    let digits = text.trim_end_matches(|c: char| c.is_ascii_alphabetic());
    let shift = match &text[digits.len()..] {
        "" | "B" => 0,
        "K" | "KB" | "KIB" => 10,
        "M" | "MB" | "MIB" => 20,
        "G" | "GB" | "GIB" => 30,
        "T" | "TB" | "TIB" => 40,
        _ => return Err(EXPECTED),
    };
    digits
        .parse::<u64>()
        .ok()
        .and_then(|number| number.checked_mul(1 << shift))
        .ok_or(EXPECTED)
}

/// Takes `775`, `cp775`, `ibm775` or `windows-1257`.
pub fn parse_code_page(text: &str) -> Result<CodePage, &'static str> {
    let is_prefix = |c: char| c.is_ascii_alphabetic() || c == '-';
    let number = text.trim().trim_start_matches(is_prefix).parse().ok();
    number
        .and_then(CodePage::from_number)
        .ok_or("expected a code page of DOS or Windows, such as 775, 850, 866 or 1257")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_spelling_of_a_time_gives_the_same_instant() {
        let utc = |text| parse_time(text).unwrap().fixed().unwrap().to_string();
        for midnight in [
            "2020-01-31",
            "31.01.2020",
            "31.1.2020",
            "2020/01/31",
            "2020.01.31",
            " 2020-01-31 ",
        ] {
            assert_eq!(utc(midnight), "2020-01-31T00:00:00Z", "{midnight}");
        }
        for morning in [
            "2020-01-31T09:00:00Z",
            "2020-01-31t09:00:00.5z",
            "2020-01-31 11:00:00+02:00",
            "2020-01-31 11:00:00 +0200",
            "2020-01-31 11:00+02",
            "31.01.2020 9:00 UTC",
            "2020-01-31 04:00:00 GMT-05:00",
        ] {
            assert_eq!(utc(morning), "2020-01-31T09:00:00Z", "{morning}");
        }
    }

    #[test]
    fn an_ambiguous_time_is_refused() {
        assert!(
            parse_time("2020-01-31 12:00")
                .unwrap_err()
                .contains("needs its zone")
        );
        for text in [
            "01/02/2020",
            "01-02-2020",
            "31.01.20",
            "30.02.2020",
            "",
            "tomorrow",
        ] {
            assert!(parse_time(text).is_err(), "{text}");
        }
    }

    #[test]
    fn a_size_takes_any_spelling_of_its_unit() {
        for text in ["16777216", "16M", "16MB", "16 MiB", "16mb", "16_384K"] {
            assert_eq!(parse_size(text), Ok(16 << 20), "{text}");
        }
        for text in ["", "M", "1.5G", "16,000", "16X", "99999999999T"] {
            assert!(parse_size(text).is_err(), "{text}");
        }
    }
}
