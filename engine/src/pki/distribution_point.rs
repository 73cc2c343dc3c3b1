//! Which CRLs a certificate points to (RFC 5280 section 4.2.1.13), and which certificates a CRL is
//! about (section 5.2.5).

use std::collections::BTreeSet;
use std::ops::{BitAnd, BitOr};

use super::certificate::Certificate;
use super::general_name::{GeneralName, NormalizedName};
use crate::asn1::{self, Fields, Malformed, context, context_primitive};

/// One of a certificate's cRLDistributionPoints.
pub(crate) struct DistributionPoint {
    /// There is none if the point names only its CRL issuer.
    pub(crate) names: Vec<NormalizedName>,
    pub(crate) reasons: Reasons,
    /// There is none if the certificate's own issuer issues the CRL.
    pub(crate) crl_issuer: Vec<NormalizedName>,
}

/// A CRL's issuingDistributionPoint. The default restricts nothing, as when a CRL has none.
#[derive(Default, PartialEq, Eq)]
pub(crate) struct IssuingDistributionPoint {
    pub(crate) names: Option<BTreeSet<NormalizedName>>,
    pub(crate) only_user_certificates: bool,
    pub(crate) only_ca_certificates: bool,
    pub(crate) reasons: Reasons,
    pub(crate) is_indirect: bool,
    pub(crate) only_attribute_certificates: bool,
}

/// A set of reasons for revocation, as the first two bytes of a ReasonFlags.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Reasons(u16);

impl DistributionPoint {
    const NAME: &str = "cRLDistributionPoints";
    /// Real certificates have up to a handful, and each may hold a copy of the issuer's name.
    const MOST: usize = 16;

    /// The points of `certificate`, whose issuer is `issuer`. The last is the one that section
    /// 6.3.3 assumes for the issuer's other CRLs. A point that cannot be read leads to no CRL.
    pub(crate) fn all_of(
        certificate: &Certificate,
        issuer: &NormalizedName,
    ) -> Vec<DistributionPoint> {
        let extensions = &certificate.extensions;
        let encoded = Fields(&extensions.crl_distribution_points).sequence(Self::NAME);
        let mut points: Vec<_> = (encoded.unwrap_or_default().values(Self::NAME))
            .take(Self::MOST)
            .filter_map(|point| Self::read(point.ok()?.fields(), issuer).ok())
            .collect();

        let alternatives = GeneralName::read_extension(&extensions.issuer_alt_name);
        let alternatives = alternatives.into_iter().flatten();
        let mut names: Vec<_> = alternatives.filter_map(GeneralName::normalized).collect();
        names.push(issuer.clone());
        points.push(DistributionPoint {
            names,
            reasons: Reasons::ALL,
            crl_issuer: Vec::new(),
        });
        points
    }

    fn read(mut fields: Fields<'_>, issuer: &NormalizedName) -> asn1::Result<DistributionPoint> {
        let name = fields.optional(context(0), Self::NAME)?;
        let reasons = Reasons::read(&mut fields, context_primitive(1))?;
        let crl_issuer = match fields.optional(context(2), Self::NAME)? {
            Some(names) => read_names(names.fields())?,
            None => Vec::new(),
        };
        fields.end(Self::NAME)?;

        let base = crl_issuer.iter().find(|name| name.is_directory_name());
        let names = match name {
            Some(name) => read_point_name(name.fields(), base.unwrap_or(issuer))?,
            None => Vec::new(),
        };
        Ok(DistributionPoint {
            names,
            reasons,
            crl_issuer,
        })
    }
}

impl IssuingDistributionPoint {
    /// `issuer` is that of the CRL.
    pub(super) fn read(mut value: Fields<'_>, issuer: &NormalizedName) -> asn1::Result<Self> {
        const NAME: &str = "issuingDistributionPoint";
        let flag = |fields: &mut Fields<'_>, number| -> asn1::Result<bool> {
            let flag = fields.optional(context_primitive(number), NAME)?;
            Ok(flag.is_some_and(|flag| flag.content != [0]))
        };
        let mut fields = value.sequence(NAME)?;
        let point = IssuingDistributionPoint {
            names: match fields.optional(context(0), NAME)? {
                Some(name) => Some(BTreeSet::from_iter(read_point_name(name.fields(), issuer)?)),
                None => None,
            },
            only_user_certificates: flag(&mut fields, 1)?,
            only_ca_certificates: flag(&mut fields, 2)?,
            reasons: Reasons::read(&mut fields, context_primitive(3))?,
            is_indirect: flag(&mut fields, 4)?,
            only_attribute_certificates: flag(&mut fields, 5)?,
        };
        fields.end(NAME)?;
        Ok(point)
    }
}

/// Reads a DistributionPointName, which is in full or is relative to `crl_issuer`.
fn read_point_name(
    choice: Fields<'_>,
    crl_issuer: &NormalizedName,
) -> asn1::Result<Vec<NormalizedName>> {
    const NAME: &str = "DistributionPointName";
    const FULL_NAME: u8 = context(0);
    const RELATIVE_NAME: u8 = context(1);
    let name = choice.only(NAME)?;
    match name.tag {
        FULL_NAME => read_names(name.fields()),
        RELATIVE_NAME => Ok(vec![crl_issuer.joined(name.fields())?]),
        _ => Err(Malformed(NAME)),
    }
}

/// Reads the members of a GeneralNames, of which there must be one at least.
pub(super) fn read_names(names: Fields<'_>) -> asn1::Result<Vec<NormalizedName>> {
    // Real lists have up to a handful, and each is searched for every CRL or entry.
    const MOST: usize = 64;
    let names = GeneralName::read_all(names)?.into_iter();
    let names: Option<Vec<_>> = names.map(GeneralName::normalized).collect();
    names
        .filter(|names| (1..=MOST).contains(&names.len()))
        .ok_or(Malformed("GeneralNames"))
}

impl Reasons {
    pub(crate) const NONE: Reasons = Reasons(0);
    /// Bits 1 to 8, from keyCompromise to aACompromise. Bit 0 is unused.
    pub(crate) const ALL: Reasons = Reasons(0b0111_1111_1000_0000);
    pub(crate) const CERTIFICATE_HOLD: Reasons = Reasons(0b0000_0010_0000_0000);

    pub(crate) fn includes(self, other: Reasons) -> bool {
        self & other == other
    }

    /// An absent field means all reasons.
    fn read(fields: &mut Fields<'_>, tag: u8) -> asn1::Result<Reasons> {
        let Some(flags) = fields.optional(tag, "ReasonFlags")? else {
            return Ok(Reasons::ALL);
        };
        // The first byte counts the unused bits.
        let byte = |index| flags.content.get(index).copied().unwrap_or(0);
        Ok(Reasons(u16::from_be_bytes([byte(1), byte(2)])) & Reasons::ALL)
    }
}

impl Default for Reasons {
    fn default() -> Reasons {
        Reasons::ALL
    }
}

impl BitAnd for Reasons {
    type Output = Reasons;

    fn bitand(self, other: Reasons) -> Reasons {
        Reasons(self.0 & other.0)
    }
}

impl BitOr for Reasons {
    type Output = Reasons;

    fn bitor(self, other: Reasons) -> Reasons {
        Reasons(self.0 | other.0)
    }
}
