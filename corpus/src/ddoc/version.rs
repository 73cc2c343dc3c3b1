//! The format versions.

use std::fmt;

use time::{Duration, UtcDateTime};

use super::DIGIDOC_XMLNS;

/// A version of the format, oldest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Version {
    /// SK-XML 1.0.
    V1_0,
    /// DIGIDOC-XML 1.1.
    V1_1,
    /// DIGIDOC-XML 1.2.
    V1_2,
    /// DIGIDOC-XML 1.3.
    V1_3,
}

impl Version {
    /// Every version, oldest first.
    pub const ALL: [Version; 4] = [Version::V1_0, Version::V1_1, Version::V1_2, Version::V1_3];

    /// The root's `format` attribute.
    pub fn format(self) -> &'static str {
        if self == Version::V1_0 {
            "SK-XML"
        } else {
            "DIGIDOC-XML"
        }
    }

    /// The namespace declaration of the root and of each data file.
    pub(super) fn xmlns(self) -> &'static str {
        if self == Version::V1_3 {
            DIGIDOC_XMLNS
        } else {
            ""
        }
    }

    pub(super) fn write_time(self, time: UtcDateTime) -> String {
        let (time, zone) = if self == Version::V1_0 {
            // Estonian summer time, three hours ahead of UTC. Version 1.0 reverses the sign.
            (time + Duration::hours(3), "-03:00")
        } else {
            (time, "Z")
        };
        let separator = if self == Version::V1_3 { '-' } else { '.' };
        let (year, month, day) = time.to_calendar_date();
        let month = u8::from(month);
        let (hour, minute, second) = time.as_hms();
        format!(
            "{year}{separator}{month:02}{separator}{day:02}T{hour:02}:{minute:02}:{second:02}{zone}"
        )
    }
}

impl fmt::Display for Version {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Version::V1_0 => "1.0",
            Version::V1_1 => "1.1",
            Version::V1_2 => "1.2",
            Version::V1_3 => "1.3",
        })
    }
}
