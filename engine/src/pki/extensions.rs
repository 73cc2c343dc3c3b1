//! The extensions that say what a certificate's key may do (RFC 5280 section 4.2).

use x509_parser::certificate::X509Certificate;

use super::name::Name;
use crate::asn1::{self, Fields, INTEGER, Oid, context, oid};

#[derive(Default)]
pub(crate) struct Extensions {
    is_ca: bool,
    /// How many CAs may stand below it on a path.
    pub(crate) path_length: Option<usize>,
    /// The first byte of keyUsage, which has every bit that matters here.
    key_usage: Option<u8>,
    /// The purposes in extKeyUsage.
    pub(crate) purposes: Vec<KeyPurpose>,
    pub(crate) purposes_are_critical: bool,
    pub(crate) name_constraints: NameConstraints,
    pub(super) subject_key_identifier: Option<Box<[u8]>>,
    /// The encoded cRLDistributionPoints.
    crl_distribution_points: Box<[u8]>,
    /// The dotted name of some critical extension that is not understood.
    pub(crate) unknown_critical: Option<String>,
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

/// The directory names in nameConstraints (section 4.2.1.10). No other kind of name is ever
/// reported, so no other kind is read.
#[derive(Default)]
pub(crate) struct NameConstraints {
    permitted: Vec<Box<[u8]>>,
    excluded: Vec<Box<[u8]>>,
}

impl Extensions {
    pub(super) fn read(certificate: &X509Certificate<'_>) -> asn1::Result<Extensions> {
        // A version 1 root has no extension in which to say that it is a CA.
        let is_version_1_root = certificate.version().0 == 0
            && certificate.subject().as_raw() == certificate.issuer().as_raw();
        let mut extensions = Extensions {
            is_ca: is_version_1_root,
            ..Extensions::default()
        };
        for extension in certificate.extensions() {
            let name = Oid(extension.oid.as_bytes());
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
                self.path_length = length.map(|length| asn1::small_number(length.content));
            }
            oid::NAME_CONSTRAINTS => self.name_constraints = NameConstraints::read(value)?,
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
                self.unknown_critical = Some(name.to_string());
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
        self.is_ca && self.allows(KeyUsage::KeyCertSign)
    }

    /// Whether this encoded GeneralName stands among its CRL distribution points.
    pub(crate) fn names_distribution_point(&self, name: &[u8]) -> bool {
        memchr::memmem::find(&self.crl_distribution_points, name).is_some()
    }
}

impl KeyPurpose {
    fn named(name: Oid<'_>) -> KeyPurpose {
        match name {
            oid::KP_SERVER_AUTH => KeyPurpose::ServerAuth,
            oid::KP_CLIENT_AUTH => KeyPurpose::ClientAuth,
            oid::KP_TIME_STAMPING => KeyPurpose::TimeStamping,
            oid::KP_OCSP_SIGNING => KeyPurpose::OcspSigning,
            _ => KeyPurpose::Other,
        }
    }
}

impl NameConstraints {
    const NAME: &str = "nameConstraints";

    fn read(mut value: Fields<'_>) -> asn1::Result<NameConstraints> {
        let mut fields = value.sequence(Self::NAME)?;
        Ok(NameConstraints {
            permitted: Self::read_subtrees(&mut fields, context(0))?,
            excluded: Self::read_subtrees(&mut fields, context(1))?,
        })
    }

    fn read_subtrees(fields: &mut Fields<'_>, tag: u8) -> asn1::Result<Vec<Box<[u8]>>> {
        const DIRECTORY_NAME: u8 = context(4);
        let mut names = Vec::new();
        let Some(subtrees) = fields.optional(tag, Self::NAME)? else {
            return Ok(names);
        };
        let mut subtrees = subtrees.fields();
        while !subtrees.is_empty() {
            let mut subtree = subtrees.sequence(Self::NAME)?;
            if let Some(base) = subtree.optional(DIRECTORY_NAME, Self::NAME)? {
                names.push(base.content.into());
            }
        }
        Ok(names)
    }

    pub(crate) fn permitted(&self) -> impl ExactSizeIterator<Item = Name<'_>> {
        self.permitted.iter().map(|base| Name(base))
    }

    pub(crate) fn excluded(&self) -> impl Iterator<Item = Name<'_>> {
        self.excluded.iter().map(|base| Name(base))
    }
}

/// These are sometimes marked critical, but restrict nothing when any policy is acceptable.
fn restricts_nothing(extension: Oid<'_>) -> bool {
    matches!(
        extension,
        oid::SUBJECT_DIRECTORY_ATTRIBUTES
            | oid::SUBJECT_ALT_NAME
            | oid::ISSUER_ALT_NAME
            | oid::CERTIFICATE_POLICIES
            | oid::AUTHORITY_KEY_IDENTIFIER
            | oid::AUTHORITY_INFO_ACCESS
            | oid::QC_STATEMENTS
            | oid::AUTH_CONTEXT
            | oid::OCSP_NOCHECK
    )
}
