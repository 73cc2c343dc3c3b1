//! The extensions that say what a certificate's key may do (RFC 5280 section 4.2).

use std::fmt;

use x509_parser::certificate::X509Certificate;
use x509_parser::extensions::X509Extension;

use super::constraints::{NameConstraints, Policies, allowance};
use crate::asn1::{self, Fields, INTEGER, Oid, oid};

#[derive(Default)]
pub(crate) struct Extensions {
    /// Whether basicConstraints says that it is a CA.
    pub(crate) is_ca: bool,
    /// A version 1 root has no extension in which to say so.
    is_version_1_root: bool,
    /// How many CAs may stand below it on a path.
    pub(crate) path_length: Option<usize>,
    /// The first byte of keyUsage, which has every bit that matters here.
    key_usage: Option<u8>,
    /// The purposes in extKeyUsage.
    pub(crate) purposes: Vec<KeyPurpose>,
    pub(crate) purposes_are_critical: bool,
    pub(crate) name_constraints: NameConstraints,
    pub(crate) policies: Policies,
    pub(super) subject_key_identifier: Option<Box<[u8]>>,
    // Few validations need these three, so they stay encoded.
    pub(super) subject_alt_name: Option<Box<[u8]>>,
    pub(super) issuer_alt_name: Box<[u8]>,
    pub(super) crl_distribution_points: Box<[u8]>,
    /// What leaves in doubt what the certificate allows.
    pub(crate) fault: Option<ExtensionFault>,
}

/// Why the extensions of a certificate or a CRL cannot be relied on. Each has the dotted name of an
/// extension.
#[derive(Clone)]
pub(crate) enum ExtensionFault {
    UnknownCritical(String),
    /// Section 4.2 allows one of each. Verifiers differ on which of two would count.
    Repeated(String),
    Unreadable(String),
}

/// A bit of keyUsage (section 4.2.1.3).
#[derive(Clone, Copy)]
#[repr(u8)]
pub(crate) enum KeyUsage {
    DigitalSignature = 0x80,
    NonRepudiation = 0x40,
    KeyCertSign = 0x04,
    CrlSign = 0x02,
}

/// A purpose in extKeyUsage (section 4.2.1.12).
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum KeyPurpose {
    ServerAuth,
    ClientAuth,
    TimeStamping,
    OcspSigning,
    Other,
}

impl Extensions {
    pub(super) fn read(certificate: &X509Certificate<'_>) -> asn1::Result<Extensions> {
        let is_version_1_root = certificate.version().0 == 0
            && certificate.subject().as_raw() == certificate.issuer().as_raw();
        let mut extensions = Extensions {
            is_version_1_root,
            fault: find_repeated(certificate.extensions()),
            ..Extensions::default()
        };
        for extension in certificate.extensions() {
            let name = name_of(extension);
            extensions.add(name, extension.critical, Fields(extension.value))?;
        }
        Ok(extensions)
    }

    fn add(&mut self, name: Oid<'_>, critical: bool, mut value: Fields<'_>) -> asn1::Result<()> {
        match name {
            oid::SUBJECT_KEY_IDENTIFIER => {
                self.subject_key_identifier = value.octet_string("key id").ok().map(Box::from);
            }
            oid::KEY_USAGE => {
                let bits = value.bit_string("keyUsage")?;
                self.key_usage = Some(bits.first().copied().unwrap_or(0));
            }
            oid::BASIC_CONSTRAINTS => {
                let mut constraints = value.sequence("basicConstraints")?;
                self.is_ca = constraints.flag("cA")?;
                let length = constraints.optional(INTEGER, "pathLenConstraint")?;
                self.path_length = length.map(|length| allowance(length.content));
            }
            oid::NAME_CONSTRAINTS => self.name_constraints = NameConstraints::read(value)?,
            oid::CERTIFICATE_POLICIES => self.policies.encoded = value.0.into(),
            oid::POLICY_MAPPINGS | oid::POLICY_CONSTRAINTS | oid::INHIBIT_ANY_POLICY => {
                let outcome = self.policies.add_restriction(name, value);
                if outcome.is_err() {
                    self.fault = Some(ExtensionFault::Unreadable(name.to_string()));
                }
            }
            oid::SUBJECT_ALT_NAME => self.subject_alt_name = Some(value.0.into()),
            oid::ISSUER_ALT_NAME => self.issuer_alt_name = value.0.into(),
            oid::CRL_DISTRIBUTION_POINTS => self.crl_distribution_points = value.0.into(),
            oid::EXT_KEY_USAGE => {
                self.purposes_are_critical = critical;
                let mut purposes = value.sequence("extKeyUsage")?;
                while !purposes.is_empty() {
                    let purpose = KeyPurpose::named(purposes.oid("extKeyUsage")?);
                    if !self.has_purpose(purpose) {
                        self.purposes.push(purpose);
                    }
                }
            }
            _ if critical && !restricts_nothing(name) => {
                self.fault = Some(ExtensionFault::UnknownCritical(name.to_string()));
            }
            _ => {}
        }
        Ok(())
    }

    /// Whether keyUsage is there and has this bit.
    pub(crate) fn asserts(&self, usage: KeyUsage) -> bool {
        self.key_usage.is_some_and(|bits| bits & usage as u8 != 0)
    }

    /// Whether keyUsage has this bit, or is absent and so restricts nothing.
    pub(crate) fn allows(&self, usage: KeyUsage) -> bool {
        self.key_usage.is_none() || self.asserts(usage)
    }

    pub(crate) fn has_purpose(&self, purpose: KeyPurpose) -> bool {
        self.purposes.contains(&purpose)
    }

    /// Whether it is a CA whose key may sign certificates.
    pub(crate) fn can_issue_certificates(&self) -> bool {
        (self.is_ca || self.is_version_1_root) && self.allows(KeyUsage::KeyCertSign)
    }
}

impl KeyPurpose {
    fn named(name: Oid<'_>) -> KeyPurpose {
        match name {
            oid::KP_SERVER_AUTH | oid::KP_MICROSOFT_SGC | oid::KP_NETSCAPE_SGC => {
                KeyPurpose::ServerAuth
            }
            oid::KP_CLIENT_AUTH => KeyPurpose::ClientAuth,
            oid::KP_TIME_STAMPING => KeyPurpose::TimeStamping,
            oid::KP_OCSP_SIGNING => KeyPurpose::OcspSigning,
            _ => KeyPurpose::Other,
        }
    }
}

pub(super) fn name_of<'e>(extension: &'e X509Extension<'_>) -> Oid<'e> {
    Oid(extension.oid.as_bytes())
}

pub(super) fn find_repeated(extensions: &[X509Extension<'_>]) -> Option<ExtensionFault> {
    let mut names: Vec<_> = extensions.iter().map(name_of).collect();
    names.sort_unstable();
    let pair = names.windows(2).find(|pair| pair[0] == pair[1])?;
    Some(ExtensionFault::Repeated(pair[0].to_string()))
}

/// These are sometimes marked critical, but only inform.
fn restricts_nothing(extension: Oid<'_>) -> bool {
    matches!(
        extension,
        oid::SUBJECT_DIRECTORY_ATTRIBUTES
            | oid::FRESHEST_CRL
            | oid::AUTHORITY_KEY_IDENTIFIER
            | oid::AUTHORITY_INFO_ACCESS
            | oid::QC_STATEMENTS
            | oid::AUTH_CONTEXT
            | oid::OCSP_NOCHECK
    )
}

/// What follows "has" in a message.
impl fmt::Display for ExtensionFault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::UnknownCritical(name) => write!(f, "the unknown critical extension {name}"),
            Self::Repeated(name) => write!(f, "the extension {name} more than once"),
            Self::Unreadable(name) => write!(f, "the extension {name} in a form that is not known"),
        }
    }
}
