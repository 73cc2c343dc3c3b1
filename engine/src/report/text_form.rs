//! Reads the values that records hold as text.

use serde::{Deserialize, Deserializer};

use super::Quoted;

/// Reads a string and gives it to `parse`, for which it may be from a later version.
pub(super) fn from_text<'de, D: Deserializer<'de>, T>(
    deserializer: D,
    parse: fn(&str) -> Option<T>,
) -> Result<T, D::Error> {
    let text = String::deserialize(deserializer)?;
    parse(&text).ok_or_else(|| {
        serde::de::Error::custom(format_args!(
            "{} is not known to this version",
            Quoted(&text)
        ))
    })
}
