//! What a certificate's extensions allow its key to do.

use x509_parser::certificate::X509Certificate;

use super::asn1::{self, BOOLEAN, Fields, INTEGER, OCTET_STRING, OID, context};
use super::name::Name;
use super::subject::AUTH_CONTEXT;

const DIGITAL_SIGNATURE: u8 = 0x80;
const NON_REPUDIATION: u8 = 0x40;
const KEY_CERT_SIGN: u8 = 0x04;
const CRL_SIGN: u8 = 0x02;

#[derive(Default)]
pub(crate) struct Usage {
    is_ca: bool,
    /// How many CAs may stand below it.
    pub(super) path_length: Option<usize>,
    /// The first byte of keyUsage, if there is one.
    key_usage: Option<u8>,
    pub(super) signs_ocsp: bool,
    pub(super) signs_timestamps: bool,
    /// Whether extKeyUsage makes it a key for TLS servers, OCSP or time-stamps, and for nothing else.
    is_service_key: bool,
    /// The directory names that its nameConstraints permit and exclude. No other kind of name is ever reported.
    subtrees: [Vec<Box<[u8]>>; 2],
    pub(super) key_identifier: Option<Box<[u8]>>,
    /// The encoded cRLDistributionPoints.
    pub(super) crl_points: Box<[u8]>,
    pub(super) unknown_critical: Option<String>,
}

impl Usage {
    pub(super) fn of(parsed: &X509Certificate<'_>) -> asn1::Result<Usage> {
        const PURPOSE: &[u8] = b"\x2b\x06\x01\x05\x05\x07\x03";
        // A version 1 certificate has no extensions to say that it is a CA.
        let is_ca =
            parsed.version().0 == 0 && parsed.subject().as_raw() == parsed.issuer().as_raw();
        let mut usage = Usage {
            is_ca,
            ..Usage::default()
        };
        for extension in parsed.extensions() {
            let mut value = Fields(extension.value);
            match extension.oid.as_bytes() {
                [0x55, 0x1d, 14] => {
                    usage.key_identifier = value
                        .required(OCTET_STRING, "key id")
                        .ok()
                        .map(|id| id.content.into())
                }
                [0x55, 0x1d, 15] => {
                    usage.key_usage =
                        Some(value.bit_string("keyUsage")?.first().copied().unwrap_or(0))
                }
                [0x55, 0x1d, 19] => {
                    let mut constraints = value.sequence("basicConstraints")?;
                    usage.is_ca = constraints
                        .optional(BOOLEAN, "cA")?
                        .is_some_and(|flag| flag.content != [0]);
                    usage.path_length = constraints
                        .optional(INTEGER, "pathLenConstraint")?
                        .map(|most| asn1::small_number(most.content));
                }
                [0x55, 0x1d, 30] => {
                    usage.subtrees = read_subtrees(value.sequence("nameConstraints")?)?
                }
                [0x55, 0x1d, 31] => usage.crl_points = extension.value.into(),
                [0x55, 0x1d, 37] => {
                    let mut purposes = value.sequence("extKeyUsage")?;
                    let (mut has_service, mut has_other) = (false, false);
                    while !purposes.is_empty() {
                        let purpose = purposes
                            .required(OID, "extKeyUsage")?
                            .content
                            .strip_prefix(PURPOSE);
                        usage.signs_timestamps |= purpose == Some(&[8]);
                        usage.signs_ocsp |= purpose == Some(&[9]);
                        // Servers' certificates have clientAuth too, but by itself that is a person's.
                        has_service |= matches!(purpose, Some([1 | 8 | 9]));
                        has_other |= !matches!(purpose, Some([1 | 2 | 8 | 9]));
                    }
                    usage.is_service_key = has_service && !has_other;
                }
                oid if extension.critical && !is_informative(oid) => {
                    usage.unknown_critical = Some(asn1::dotted(oid))
                }
                _ => {}
            }
        }
        Ok(usage)
    }

    pub(super) fn has_non_repudiation(&self) -> bool {
        self.key_usage
            .is_some_and(|bits| bits & NON_REPUDIATION != 0)
    }

    pub(super) fn signs_documents(&self) -> bool {
        self.allows(DIGITAL_SIGNATURE | NON_REPUDIATION) && !self.is_service_key
    }

    /// Whether a certificate below this CA may have `subject`.
    pub(super) fn permits(&self, subject: Name<'_>) -> bool {
        let [permitted, excluded] = &self.subtrees;
        (permitted.is_empty()
            || permitted
                .iter()
                .any(|base| subject.is_within(Name(base)) == Some(true)))
            && excluded
                .iter()
                .all(|base| subject.is_within(Name(base)) == Some(false))
    }

    pub(super) fn signs_certificates(&self) -> bool {
        self.is_ca && self.allows(KEY_CERT_SIGN)
    }

    pub(super) fn signs_crls(&self) -> bool {
        self.allows(CRL_SIGN)
    }

    fn allows(&self, any_of: u8) -> bool {
        self.key_usage.is_none_or(|bits| bits & any_of != 0)
    }
}

/// RFC 5280 section 4.2.1.10.
fn read_subtrees(mut constraints: Fields<'_>) -> asn1::Result<[Vec<Box<[u8]>>; 2]> {
    const NAME: &str = "nameConstraints";
    let mut lists = [Vec::new(), Vec::new()];
    for (number, list) in (0..).zip(&mut lists) {
        let mut subtrees = constraints
            .optional(context(number), NAME)?
            .map(|all| all.fields())
            .unwrap_or_default();
        while !subtrees.is_empty() {
            list.extend(
                subtrees
                    .sequence(NAME)?
                    .optional(context(4), NAME)?
                    .map(|name| name.content.into()),
            );
        }
    }
    Ok(lists)
}

/// Extensions that are sometimes marked critical, but restrict nothing when any policy is acceptable.
fn is_informative(oid: &[u8]) -> bool {
    match oid {
        // Directory attributes, alternative names, policies and the authority's key identifier.
        [0x55, 0x1d, 9 | 17 | 18 | 32 | 35] => true,
        // Authority information access and qcStatements.
        [0x2b, 6, 1, 5, 5, 7, 1, 1 | 3] => true,
        // RFC 7773: how the holder was authenticated.
        AUTH_CONTEXT => true,
        // id-pkix-ocsp-nocheck.
        [0x2b, 6, 1, 5, 5, 7, 48, 1, 5] => true,
        _ => false,
    }
}
