//! Everything that differs between the versions of the format. Most of it is listed in the
//! specification's three sections "Differences between DIGIDOC-XML versions".

use super::element_digest::Xmlns;
use super::grammar;
use crate::report::{Code, Finding, Format, Quoted, Timestamp};
use crate::xml::Element;

/// One row of the table of versions.
pub(super) struct Version {
    /// Its spelling is the `format` and `version` attributes, joined by a hyphen.
    pub(super) format: Format,
    /// Whether this is the last version. An earlier one is reported as old.
    pub(super) is_current: bool,
    pub(super) coverage: DataFileCoverage,
    /// How SignedInfo and SignedProperties are hashed.
    pub(super) signature_xmlns: Xmlns,
    /// Whether the Id of SignedProperties itself starts with `#`.
    hash_in_id: bool,
    /// Whether the SignedProperties reference has a Type, where that tells this version from its
    /// neighbour.
    pub(super) typed_reference: Option<bool>,
    /// Whether IssuerSerial holds elements, rather than just the number.
    pub(super) structured_serial: bool,
    /// Whether a time's zone has its sign reversed.
    reversed_zone: bool,
    /// Whether OCSPRef has the digest of the inner BasicOCSPResponse, rather than of the whole.
    pub(super) digests_basic_response: bool,
    /// Whether the digest in OCSPRef must be right. Software before 1.2 could save a wrong one
    /// beside a sound response.
    pub(super) exact_ocsp_digest: bool,
    /// Whether ProducedAt must be right. Software for 1.0 wrote it by its own idea of the time
    /// zone.
    pub(super) exact_produced_at: bool,
}

/// What the references to a data file cover.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum DataFileCoverage {
    /// One reference for the content and one for the media type.
    ContentAndType,
    /// One reference for the whole canonical element.
    Element(Xmlns),
}

#[rustfmt::skip]
static VERSIONS: [Version; 4] = [
    Version {
        format: Format::SkXml10, is_current: false,
        coverage: DataFileCoverage::ContentAndType,
        signature_xmlns: Xmlns::Own, hash_in_id: true,
        typed_reference: Some(false), structured_serial: false, reversed_zone: true,
        digests_basic_response: true, exact_ocsp_digest: false, exact_produced_at: false,
    },
    Version {
        format: Format::DigiDoc11, is_current: false,
        coverage: DataFileCoverage::Element(Xmlns::Own),
        signature_xmlns: Xmlns::Inherited, hash_in_id: false,
        typed_reference: Some(false), structured_serial: false, reversed_zone: false,
        digests_basic_response: false, exact_ocsp_digest: false, exact_produced_at: true,
    },
    Version {
        format: Format::DigiDoc12, is_current: false,
        coverage: DataFileCoverage::Element(Xmlns::Own),
        signature_xmlns: Xmlns::Inherited, hash_in_id: false,
        typed_reference: Some(true), structured_serial: false, reversed_zone: false,
        digests_basic_response: false, exact_ocsp_digest: true, exact_produced_at: true,
    },
    Version {
        format: Format::DigiDoc13, is_current: true,
        coverage: DataFileCoverage::Element(Xmlns::Either),
        signature_xmlns: Xmlns::Either, hash_in_id: false,
        typed_reference: None, structured_serial: true, reversed_zone: false,
        digests_basic_response: false, exact_ocsp_digest: true, exact_produced_at: true,
    },
];

impl Version {
    /// Step 2: the format and version of the root element must be known.
    pub(super) fn of(root: Element<'_>) -> Result<&'static Version, Finding> {
        let format = root.attribute("format").unwrap_or_default();
        let number = root.attribute("version").unwrap_or_default();
        let Some(version) = VERSIONS.iter().find(|known| known.is_named(format, number)) else {
            let found = format!("format {} and version {}", Quoted(format), Quoted(number));
            return Err(unsupported_version(&found));
        };
        if !grammar::is_container_namespace(root.namespace()) {
            let found = format!("the namespace {}", Quoted(root.namespace()));
            return Err(unsupported_version(&found));
        }
        Ok(version)
    }

    fn is_named(&self, format: &str, number: &str) -> bool {
        self.format.as_str().rsplit_once('-') == Some((format, number))
    }

    /// The Id of SignedProperties as a reference's URI has it after the `#`.
    pub(super) fn properties_id<'a>(&self, id: &'a str) -> &'a str {
        match id.strip_prefix('#') {
            Some(rest) if self.hash_in_id => rest,
            _ => id,
        }
    }

    /// Reads a SigningTime or a ProducedAt.
    pub(super) fn parse_time(&self, text: &str) -> Option<Timestamp> {
        let (local, offset) = Timestamp::parse_local(text)?;
        local.plus_seconds(if self.reversed_zone { offset } else { -offset })
    }
}

fn unsupported_version(found: &str) -> Finding {
    let message = format!("expected SK-XML 1.0 or DIGIDOC-XML 1.1 to 1.3, found {found}");
    Finding::new(Code::UnsupportedVersion, message)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_first_version_reverses_the_zone() {
        let utc = |version: &Version| {
            version
                .parse_time("2002.10.07T14:10:47-03:00")
                .unwrap()
                .to_string()
        };
        assert_eq!(utc(&VERSIONS[0]), "2002-10-07T11:10:47Z");
        assert_eq!(utc(&VERSIONS[1]), "2002-10-07T17:10:47Z");
    }
}
