//! Digest and signature algorithms, as an AlgorithmIdentifier names them.

use crate::asn1::{self, Fields, INTEGER, Malformed, Oid, context, oid};
use crate::crypto::DigestAlgorithm::{self, Sha1, Sha224, Sha256, Sha384, Sha512};
use crate::crypto::{EcdsaEncoding, Pss, SignatureAlgorithm};
use crate::report::{Code, Finding};

/// Reads the content of a signature's AlgorithmIdentifier.
///
/// CMS may name only the kind of key there, and give the digest algorithm in another field
/// (RFC 3370 section 3.2). That is `separate_digest`.
pub(super) fn signature(
    identifier: &[u8],
    separate_digest: Option<DigestAlgorithm>,
) -> Result<SignatureAlgorithm, Finding> {
    let rsa = SignatureAlgorithm::RsaPkcs1;
    let ecdsa = |digest| SignatureAlgorithm::Ecdsa(digest, EcdsaEncoding::Der);

    let mut fields = Fields(identifier);
    let name = fields.oid("algorithm").unwrap_or(Oid(&[]));
    let algorithm = match name {
        oid::RSA_ENCRYPTION => separate_digest.map(rsa),
        oid::SHA1_WITH_RSA | oid::OIW_SHA1_WITH_RSA => Some(rsa(Sha1)),
        oid::SHA224_WITH_RSA => Some(rsa(Sha224)),
        oid::SHA256_WITH_RSA => Some(rsa(Sha256)),
        oid::SHA384_WITH_RSA => Some(rsa(Sha384)),
        oid::SHA512_WITH_RSA => Some(rsa(Sha512)),
        oid::RSASSA_PSS => pss_parameters(fields).ok().map(SignatureAlgorithm::RsaPss),
        oid::EC_PUBLIC_KEY => separate_digest.map(ecdsa),
        oid::ECDSA_WITH_SHA1 => Some(ecdsa(Sha1)),
        oid::ECDSA_WITH_SHA224 => Some(ecdsa(Sha224)),
        oid::ECDSA_WITH_SHA256 => Some(ecdsa(Sha256)),
        oid::ECDSA_WITH_SHA384 => Some(ecdsa(Sha384)),
        oid::ECDSA_WITH_SHA512 => Some(ecdsa(Sha512)),
        _ => None,
    };
    algorithm.ok_or_else(|| unsupported("signature algorithm", name))
}

pub(crate) fn digest(name: Oid<'_>) -> Result<DigestAlgorithm, Finding> {
    DigestAlgorithm::from_oid(name).ok_or_else(|| unsupported("digest algorithm", name))
}

pub(super) fn unsupported(what: &str, name: Oid<'_>) -> Finding {
    let message = format!("the {what} {name} is not supported");
    Finding::new(Code::AlgorithmUnsupported, message)
}

/// RFC 4055 section 3.1. Each field defaults to what SHA-1 would have.
fn pss_parameters(mut parameters: Fields<'_>) -> asn1::Result<Pss> {
    const NAME: &str = "RSASSA-PSS-params";
    let read_digest = |mut fields: Fields<'_>| {
        DigestAlgorithm::from_oid(fields.algorithm(NAME)?).ok_or(Malformed(NAME))
    };

    let mut fields = parameters.sequence(NAME)?;
    let mut pss = Pss::uniform(Sha1);
    if let Some(hash_algorithm) = fields.optional(context(0), NAME)? {
        pss.digest = read_digest(hash_algorithm.fields())?;
    }
    if let Some(mask_generation) = fields.optional(context(1), NAME)? {
        let mut function = mask_generation.fields().sequence(NAME)?;
        if function.oid(NAME)? != oid::MGF1 {
            return Err(Malformed(NAME));
        }
        pss.mask_digest = read_digest(function)?;
    }
    if let Some(salt_length) = fields.optional(context(2), NAME)? {
        let integer = salt_length.fields().required(INTEGER, NAME)?;
        pss.salt_length = asn1::small_number(integer.content);
    }
    // Only one trailer field is defined, and the signature itself shows whether it is there.
    Ok(pss)
}
