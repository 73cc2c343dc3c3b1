//! Names of every form, and the extensions that hold or constrain them (RFC 5280, sections 4.2.1.6
//! and 4.2.1.10).

use super::{Name, der};
use crate::oid;

/// A name, or the base of a constraint.
#[derive(Clone, Debug)]
pub enum GeneralName {
    /// An e-mail address.
    Rfc822(&'static str),
    /// An internationalised e-mail address (RFC 9598).
    SmtpUtf8Mailbox(&'static str),
    /// A host name.
    Dns(&'static str),
    /// A distinguished name.
    Directory(Name),
    /// A URI.
    Uri(&'static str),
    /// An address or, in a constraint, an address and its mask.
    IpAddress(&'static [u8]),
    /// A form for which the standard defines no constraint.
    RegisteredId,
}

impl GeneralName {
    pub(crate) fn directory(common_name: &str) -> GeneralName {
        GeneralName::Directory(Name::new(common_name))
    }

    pub(super) fn to_der(&self) -> Vec<u8> {
        match self {
            GeneralName::SmtpUtf8Mailbox(mailbox) => {
                let value = der::constructed(0, &der::value(der::UTF8_STRING, mailbox.as_bytes()));
                der::constructed(0, &[der::oid(oid::SMTP_UTF8_MAILBOX), value].concat())
            }
            GeneralName::Rfc822(mailbox) => der::primitive(1, mailbox.as_bytes()),
            GeneralName::Dns(name) => der::primitive(2, name.as_bytes()),
            GeneralName::Directory(name) => der::constructed(4, &name.to_der()),
            GeneralName::Uri(uri) => der::primitive(6, uri.as_bytes()),
            GeneralName::IpAddress(address) => der::primitive(7, address),
            GeneralName::RegisteredId => der::primitive(8, &der::oid(oid::UNKNOWN_EXTENSION)[2..]),
        }
    }
}

/// The encoded subjectAltName.
pub fn subject_alt_name(names: &[GeneralName]) -> Vec<u8> {
    let names: Vec<_> = names.iter().flat_map(GeneralName::to_der).collect();
    der::extension(oid::SUBJECT_ALT_NAME, false, &der::sequence(&[&names]))
}

/// The encoded nameConstraints, which is critical.
pub fn name_constraints(permitted: &[GeneralName], excluded: &[GeneralName]) -> Vec<u8> {
    let subtrees = |number, bases: &[GeneralName]| {
        let subtree = |base: &GeneralName| der::sequence(&[&base.to_der()]);
        der::optional(number, &Vec::from_iter(bases.iter().flat_map(subtree)))
    };
    let constraints = der::sequence(&[&subtrees(0, permitted), &subtrees(1, excluded)]);
    der::extension(oid::NAME_CONSTRAINTS, true, &constraints)
}
