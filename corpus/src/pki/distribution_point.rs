//! Which CRLs a certificate points to, and which certificates a CRL is about (RFC 5280, sections
//! 4.2.1.13 and 5.2.5).

use super::general_name::GeneralName;
use super::{Name, der};
use crate::oid;

/// The point that every certificate has, unless its profile says otherwise.
pub(crate) const USUAL_POINT: PointName =
    PointName::Full(GeneralName::Uri("http://pki.invalid/revoked.crl"));

#[derive(Clone)]
pub(crate) enum PointName {
    Full(GeneralName),
    /// This serialNumber attribute, after the name of the CRL's issuer.
    Relative(&'static str),
}

/// Two sets of reasons, which together are all.
#[derive(Clone, Copy)]
pub(crate) enum Reasons {
    Compromises,
    Others,
}

/// One of a certificate's cRLDistributionPoints.
#[derive(Clone, Default)]
pub(crate) struct DistributionPoint {
    pub(crate) name: Option<PointName>,
    pub(crate) reasons: Option<Reasons>,
    pub(crate) crl_issuer: Option<Name>,
}

/// A CRL's issuingDistributionPoint.
#[derive(Clone, Default)]
pub(crate) struct IssuingPoint {
    pub(crate) name: Option<PointName>,
    pub(crate) only_users: bool,
    pub(crate) only_cas: bool,
    pub(crate) reasons: Option<Reasons>,
    pub(crate) is_indirect: bool,
    pub(crate) only_attribute_certificates: bool,
}

impl DistributionPoint {
    pub(crate) fn named(name: PointName) -> DistributionPoint {
        DistributionPoint {
            name: Some(name),
            ..DistributionPoint::default()
        }
    }

    pub(crate) fn to_der(&self) -> Vec<u8> {
        let crl_issuer = self.crl_issuer.clone().map(GeneralName::Directory);
        let crl_issuer = crl_issuer.map_or_else(Vec::new, |name| name.to_der());
        der::sequence(&[
            &point_name(self.name.as_ref()),
            &reason_flags(1, self.reasons),
            &der::optional(2, &crl_issuer),
        ])
    }
}

impl IssuingPoint {
    pub(crate) fn named(name: PointName) -> IssuingPoint {
        IssuingPoint {
            name: Some(name),
            ..IssuingPoint::default()
        }
    }

    pub(crate) fn to_extension(&self) -> Vec<u8> {
        let flag = |number, is_set: bool| {
            let flag = is_set.then(|| der::primitive(number, &[0xff]));
            flag.unwrap_or_default()
        };
        let point = der::sequence(&[
            &point_name(self.name.as_ref()),
            &flag(1, self.only_users),
            &flag(2, self.only_cas),
            &reason_flags(3, self.reasons),
            &flag(4, self.is_indirect),
            &flag(5, self.only_attribute_certificates),
        ]);
        der::extension(oid::ISSUING_DISTRIBUTION_POINT, true, &point)
    }
}

fn point_name(name: Option<&PointName>) -> Vec<u8> {
    let choice = match name {
        None => Vec::new(),
        Some(PointName::Full(name)) => der::constructed(0, &name.to_der()),
        Some(PointName::Relative(code)) => {
            let value = der::value(der::PRINTABLE_STRING, code.as_bytes());
            der::constructed(1, &der::sequence(&[&der::oid(oid::SERIAL_NUMBER), &value]))
        }
    };
    der::optional(0, &choice)
}

/// A BIT STRING, whose first byte counts its unused bits.
fn reason_flags(number: u8, reasons: Option<Reasons>) -> Vec<u8> {
    match reasons {
        None => Vec::new(),
        Some(Reasons::Compromises) => der::primitive(number, &[5, 0b0110_0000]),
        Some(Reasons::Others) => der::primitive(number, &[7, 0b0001_1111, 0b1000_0000]),
    }
}
