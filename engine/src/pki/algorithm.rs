//! Signature algorithms, as ASN.1 names them.

use super::asn1::{self, Fields, INTEGER, Malformed, OID, context};
use crate::crypto::DigestAlgorithm::{self, *};
use crate::crypto::{EcdsaEncoding, Pss, SignatureAlgorithm};
use crate::report::{Code, Finding};

const PKCS1: &[u8] = b"\x2a\x86\x48\x86\xf7\x0d\x01\x01";
const X9_62: &[u8] = b"\x2a\x86\x48\xce\x3d";
const OIW_SHA1_WITH_RSA: &[u8] = b"\x2b\x0e\x03\x02\x1d";
const MGF1: &[u8] = b"\x2a\x86\x48\x86\xf7\x0d\x01\x01\x08";

/// `identifier` is the content of an AlgorithmIdentifier. CMS may name only the kind of key there, and give the
/// digest `apart`.
pub(super) fn signature(
    identifier: &[u8],
    apart: Option<DigestAlgorithm>,
) -> Result<SignatureAlgorithm, Finding> {
    let mut fields = Fields(identifier);
    let oid = fields
        .required(OID, "algorithm")
        .map_or(&[][..], |oid| oid.content);
    let (rsa, ecdsa) = (SignatureAlgorithm::RsaPkcs1, |digest| {
        SignatureAlgorithm::Ecdsa(digest, EcdsaEncoding::Der)
    });
    let algorithm = match (oid.strip_prefix(PKCS1), oid.strip_prefix(X9_62)) {
        (Some([1]), _) => apart.map(rsa),
        (Some([5]), _) => Some(rsa(Sha1)),
        (Some([10]), _) => pss(fields).ok().map(SignatureAlgorithm::RsaPss),
        (Some([number @ 11..=14]), _) => Some(rsa(
            [Sha256, Sha384, Sha512, Sha224][usize::from(number - 11)]
        )),
        (_, Some([2, 1])) => apart.map(ecdsa),
        (_, Some([4, 1])) => Some(ecdsa(Sha1)),
        (_, Some([4, 3, number @ 1..=4])) => Some(ecdsa(
            [Sha224, Sha256, Sha384, Sha512][usize::from(number - 1)],
        )),
        _ => (oid == OIW_SHA1_WITH_RSA).then_some(rsa(Sha1)),
    };
    algorithm.ok_or_else(|| unsupported("signature algorithm", oid))
}

pub(super) fn digest(oid: &[u8]) -> Result<DigestAlgorithm, Finding> {
    DigestAlgorithm::from_oid(oid).ok_or_else(|| unsupported("digest algorithm", oid))
}

pub(super) fn unsupported(what: &str, oid: &[u8]) -> Finding {
    Finding::new(
        Code::AlgorithmUnsupported,
        format!("the {what} {} is not supported", asn1::dotted(oid)),
    )
}

/// RFC 4055 section 3.1.
fn pss(mut identifier: Fields<'_>) -> asn1::Result<Pss> {
    const NAME: &str = "RSASSA-PSS-params";
    let known = |mut fields: Fields<'_>| {
        DigestAlgorithm::from_oid(fields.algorithm(NAME)?).ok_or(Malformed(NAME))
    };
    let (mut fields, mut pss) = (identifier.sequence(NAME)?, Pss::uniform(Sha1));
    if let Some(digest) = fields.optional(context(0), NAME)? {
        pss.digest = known(digest.fields())?;
    }
    if let Some(mask) = fields.optional(context(1), NAME)? {
        let mut mask = mask.fields().sequence(NAME)?;
        pss.mask_digest = if mask.required(OID, NAME)?.content == MGF1 {
            known(mask)?
        } else {
            Err(Malformed(NAME))?
        };
    }
    if let Some(salt) = fields.optional(context(2), NAME)? {
        pss.salt_length = asn1::small_number(salt.fields().required(INTEGER, NAME)?.content);
    }
    // Only the usual trailer is defined, and the block itself shows whether it is there.
    Ok(pss)
}
