//! The versions of the extension.

use std::fmt;

use super::enumeration::{Enumeration, enumeration};
use super::fields::{self, Result};
use crate::report::Code;
use crate::xml::Node;

enumeration! {
    /// The version of the extension.
    Version {
        /// What applies where none is given.
        V1_1 = "1.1",
        /// As 1.1, but real services no longer embed the request.
        V1_2 = "1.2",
        /// As 1.2.
        V1_3 = "1.3",
        /// Adds `AuthnProfile` and several assurance levels.
        V1_4 = "1.4",
        /// Makes the two times of `Conditions` optional.
        V1_5 = "1.5",
    }
}

impl Version {
    /// The version that a `SignRequestExtension` or `SignResponseExtension` states.
    pub(super) fn of(extension: &Node) -> Result<Version> {
        fields::only_attributes(extension, &["Version"])?;
        let version = Version::read(extension, "Version")
            .map_err(|why| why.recoded(Code::UnsupportedVersion))?;
        Ok(version.unwrap_or(Version::V1_1))
    }
}

impl fmt::Display for Version {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.as_str())
    }
}
