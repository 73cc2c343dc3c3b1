//! Everything that differs between the versions of the format.

use super::element_digest::Xmlns;
use super::grammar;
use crate::report::{Code, Finding, Format, Quoted, Timestamp};
use crate::xml::Element;

pub(super) struct Version {
    /// Its spelling is the `format` and `version` attributes, joined by a hyphen.
    pub(super) format: Format,
    pub(super) is_current: bool,
    pub(super) data_file: Signed,
    /// How SignedInfo and SignedProperties are hashed.
    pub(super) signature_xmlns: Xmlns,
    /// Whether the Id of SignedProperties itself starts with `#`.
    hash_in_id: bool,
    /// Whether the SignedProperties reference has a Type, where that tells this version from its neighbour.
    pub(super) typed_reference: Option<bool>,
    /// Whether IssuerSerial holds elements, rather than just the number.
    pub(super) structured_serial: bool,
    /// Whether a time's zone has its sign reversed.
    reversed_zone: bool,
    /// Whether OCSPRef has the digest of the inner BasicOCSPResponse, rather than of the whole.
    pub(super) digests_basic_response: bool,
    /// Software before 1.2 could save a wrong OCSP digest beside a sound response.
    pub(super) exact_ocsp_digest: bool,
    /// Software for 1.0 wrote ProducedAt by its own idea of the time zone.
    pub(super) exact_produced_at: bool,
}

/// What the references to a data file cover.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Signed {
    /// One reference for the content and one for the media type.
    ContentAndType,
    /// One reference for the whole canonical element.
    Element(Xmlns),
}

#[rustfmt::skip]
static VERSIONS: [Version; 4] = [
    Version {
        format: Format::SkXml10, is_current: false,
        data_file: Signed::ContentAndType, signature_xmlns: Xmlns::Own, hash_in_id: true,
        typed_reference: Some(false), structured_serial: false, reversed_zone: true,
        digests_basic_response: true, exact_ocsp_digest: false, exact_produced_at: false,
    },
    Version {
        format: Format::DigiDoc11, is_current: false,
        data_file: Signed::Element(Xmlns::Own), signature_xmlns: Xmlns::Inherited, hash_in_id: false,
        typed_reference: Some(false), structured_serial: false, reversed_zone: false,
        digests_basic_response: false, exact_ocsp_digest: false, exact_produced_at: true,
    },
    Version {
        format: Format::DigiDoc12, is_current: false,
        data_file: Signed::Element(Xmlns::Own), signature_xmlns: Xmlns::Inherited, hash_in_id: false,
        typed_reference: Some(true), structured_serial: false, reversed_zone: false,
        digests_basic_response: false, exact_ocsp_digest: true, exact_produced_at: true,
    },
    Version {
        format: Format::DigiDoc13, is_current: true,
        data_file: Signed::Element(Xmlns::Either), signature_xmlns: Xmlns::Either, hash_in_id: false,
        typed_reference: None, structured_serial: true, reversed_zone: false,
        digests_basic_response: false, exact_ocsp_digest: true, exact_produced_at: true,
    },
];

impl Version {
    pub(super) fn of(root: Element<'_>) -> Result<&'static Version, Finding> {
        let [format, number] =
            ["format", "version"].map(|name| root.attribute(name).unwrap_or_default());
        let version = VERSIONS
            .iter()
            .find(|version| version.format.as_str().rsplit_once('-') == Some((format, number)));
        let found = match version {
            Some(version) if grammar::is_container_namespace(root.namespace()) => {
                return Ok(version);
            }
            Some(_) => format!("the namespace {}", Quoted(root.namespace())),
            None => format!("format {} and version {}", Quoted(format), Quoted(number)),
        };
        Err(Finding::new(
            Code::UnsupportedVersion,
            format!("expected SK-XML 1.0 or DIGIDOC-XML 1.1 to 1.3, found {found}"),
        ))
    }

    /// The Id of SignedProperties as a reference's URI has it after the `#`.
    pub(super) fn properties_id<'a>(&self, id: &'a str) -> &'a str {
        id.strip_prefix('#')
            .filter(|_| self.hash_in_id)
            .unwrap_or(id)
    }

    pub(super) fn parse_time(&self, text: &str) -> Option<Timestamp> {
        let (local, offset) = Timestamp::parse_local(text)?;
        local.plus_seconds(if self.reversed_zone { offset } else { -offset })
    }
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
