//! Times in a message (section 1.5.3).

use super::fields::Result;
use crate::report::{Code, Finding, Quoted, Timestamp};

/// An `xs:dateTime`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct DateTime {
    /// The instant, without its fraction of a second.
    pub instant: Timestamp,
    /// Whether it was written in UTC.
    pub is_utc: bool,
}

impl DateTime {
    /// Reads the value of the element or attribute called `name`.
    pub(crate) fn parse(text: &str, name: &str) -> Result<DateTime> {
        let text = text.trim_ascii();
        DateTime::from_text(text).ok_or_else(|| {
            let message = format!("expected a time in {name}, found {}", Quoted(text));
            Finding::new(Code::CsigTimeMalformed, message)
        })
    }

    /// Section 1.5.3: a time without a zone is in UTC, and there are no leap seconds.
    fn from_text(text: &str) -> Option<DateTime> {
        let as_utc = || Timestamp::parse_local(&format!("{text}Z"));
        let (local, offset) = Timestamp::parse_local(text).or_else(as_utc)?;
        Some(DateTime {
            instant: local.plus_seconds(-offset)?,
            is_utc: offset == 0,
        })
    }
}
