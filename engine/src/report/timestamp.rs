//! Instants, to the second.

use std::fmt;

use serde::{Deserialize, Deserializer, Serialize, Serializer, de};
use time::{Date, Month, UtcDateTime};

use super::Quoted;

/// An instant between the years 0 and 9999, to the second. It is shown as `2009-02-11T16:23:43Z`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Timestamp(UtcDateTime);

impl Timestamp {
    /// The instant this many seconds after the start of 1970, if it is in range.
    pub fn from_unix(seconds: i64) -> Option<Timestamp> {
        UtcDateTime::from_unix_timestamp(seconds)
            .ok()
            .filter(|time| time.year() >= 0)
            .map(Timestamp)
    }

    /// Seconds since the start of 1970.
    pub fn unix(self) -> i64 {
        self.0.unix_timestamp()
    }

    /// The year, in UTC.
    pub fn year(self) -> i32 {
        self.0.year()
    }

    /// Reads an RFC 3339 time. A fraction of a second is dropped.
    pub fn parse(text: &str) -> Option<Timestamp> {
        let (local, offset) = Timestamp::parse_local(text)?;
        local.plus_seconds(-offset)
    }

    /// Reads a time as if it were in UTC, and its zone's offset in seconds. DigiDoc before 1.3 has
    /// dots in the date.
    pub(crate) fn parse_local(text: &str) -> Option<(Timestamp, i64)> {
        let (head, zone) = text.as_bytes().split_first_chunk::<19>()?;
        // The layout is `YYYY-MM-DDThh:mm:ss`.
        let is_date_separator = |at: usize| matches!(head[at], b'-' | b'.');
        let is_date = is_date_separator(4) && is_date_separator(7);
        let is_time = head[10] == b'T' && head[13] == b':' && head[16] == b':';
        if !is_date || !is_time {
            return None;
        }
        let local = from_digits(head, [5, 8, 11, 14, 17])?;
        Some((local, zone_offset(zone)?))
    }

    /// Reads the content of an ASN.1 GeneralizedTime.
    pub(crate) fn parse_generalized(text: &[u8]) -> Option<Timestamp> {
        let (head, zone) = text.split_first_chunk::<14>()?;
        // The layout is `YYYYMMDDhhmmss`.
        let local = from_digits(head, [4, 6, 8, 10, 12])?;
        local.plus_seconds(-zone_offset(zone)?)
    }

    /// Reads the content of an ASN.1 UTCTime, whose years run from 1950 to 2049 (RFC 5280 section
    /// 4.1.2.5.1).
    pub(crate) fn parse_utc(text: &[u8]) -> Option<Timestamp> {
        let century = if *text.first()? < b'5' { b"20" } else { b"19" };
        Timestamp::parse_generalized(&[century, text].concat())
    }

    pub(crate) fn plus_seconds(self, seconds: i64) -> Option<Timestamp> {
        Timestamp::from_unix(self.unix() + seconds)
    }

    /// The RFC 3339 form, written without the cost of `fmt`.
    fn to_ascii(self) -> [u8; 20] {
        let (year, month, day) = self.0.to_calendar_date();
        let (hour, minute, second) = self.0.as_hms();
        let pairs = [
            (year / 100) as u8,
            (year % 100) as u8,
            month as u8,
            day,
            hour,
            minute,
            second,
        ];
        let mut text = *b"0000-00-00T00:00:00Z";
        for (at, pair) in [0, 2, 5, 8, 11, 14, 17].into_iter().zip(pairs) {
            text[at] += pair / 10;
            text[at + 1] += pair % 10;
        }
        text
    }
}

/// The value of at most four decimal digits.
fn number(digits: &[u8]) -> Option<u16> {
    let mut value = 0;
    for digit in digits {
        if !digit.is_ascii_digit() {
            return None;
        }
        value = value * 10 + u16::from(digit - b'0');
    }
    Some(value)
}

/// Reads a time that starts with a year of four digits. The month, day, hour, minute and second
/// have two each, at `offsets`.
fn from_digits(text: &[u8], offsets: [usize; 5]) -> Option<Timestamp> {
    let two_digits = |at: usize| number(&text[at..at + 2]).map(|value| value as u8);
    let year = number(&text[..4])?;
    let [month, day, hour, minute, second] = offsets.map(two_digits);
    let month = Month::try_from(month?).ok()?;
    let date = Date::from_calendar_date(year.into(), month, day?).ok()?;
    let time = date.with_hms(hour?, minute?, second?).ok()?;
    Some(Timestamp(time.as_utc()))
}

/// Reads what follows the seconds: an optional fraction, then the zone.
fn zone_offset(mut text: &[u8]) -> Option<i64> {
    if let [b'.', fraction @ ..] = text {
        let digits = fraction.iter().take_while(|digit| digit.is_ascii_digit());
        text = &fraction[digits.count()..];
    }
    match *text {
        [b'Z'] => Some(0),
        [sign @ (b'+' | b'-'), h0, h1, b':', m0, m1] | [sign @ (b'+' | b'-'), h0, h1, m0, m1] => {
            let hours = i64::from(number(&[h0, h1])?);
            let minutes = i64::from(number(&[m0, m1])?);
            if hours >= 24 || minutes >= 60 {
                return None;
            }
            let seconds = hours * 3600 + minutes * 60;
            Some(if sign == b'-' { -seconds } else { seconds })
        }
        _ => None,
    }
}

impl fmt::Display for Timestamp {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&String::from_utf8_lossy(&self.to_ascii()))
    }
}

impl Serialize for Timestamp {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(&String::from_utf8_lossy(&self.to_ascii()))
    }
}

impl<'de> Deserialize<'de> for Timestamp {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Timestamp, D::Error> {
        let text = String::deserialize(deserializer)?;
        let wrong = || {
            de::Error::custom(format_args!(
                "expected a time with its zone, found {}",
                Quoted(&text)
            ))
        };
        Timestamp::parse(&text.to_ascii_uppercase()).ok_or_else(wrong)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_spelling_gives_the_same_instant() {
        let spellings = [
            "2007-01-08T19:58:25Z",
            "2007.01.08T19:58:25Z",
            "2007-01-08T21:58:25.999+02:00",
        ];
        for text in spellings {
            assert_eq!(
                Timestamp::parse(text).unwrap().to_string(),
                "2007-01-08T19:58:25Z"
            );
        }
        assert_eq!(
            Timestamp::parse_generalized(b"20070108195825.5Z")
                .unwrap()
                .unix(),
            1_168_286_305
        );
    }

    #[test]
    fn impossible_times_are_refused() {
        for text in [
            "",
            "2007-02-30T00:00:00Z",
            "2007-01-08T19:58:25",
            "2007-01-08T25:00:00Z",
            "0000-01-01T00:00:00+01:00",
        ] {
            assert_eq!(Timestamp::parse(text), None, "{text}");
        }
    }
}
