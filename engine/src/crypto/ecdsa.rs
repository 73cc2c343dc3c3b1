//! ECDSA on the NIST curves, with a digest of any length.

use aws_lc_rs::signature::{self as lc, EcdsaVerificationAlgorithm, ParsedPublicKey};

use super::{DigestAlgorithm, InitOnce};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Curve {
    P256,
    P384,
    P521,
}

/// How the two numbers of a signature are written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum EcdsaEncoding {
    /// As ASN.1, in certificates and CMS.
    Der,
    /// One after the other, in XML.
    Joined,
}

impl Curve {
    /// `dotted` is the curve's object identifier.
    pub(crate) fn from_oid(dotted: &str) -> Option<Curve> {
        match dotted {
            "1.2.840.10045.3.1.7" => Some(Curve::P256),
            "1.3.132.0.34" => Some(Curve::P384),
            "1.3.132.0.35" => Some(Curve::P521),
            _ => None,
        }
    }

    /// The digest that fills the curve's order, and aws-lc's verifiers for it by encoding.
    fn library(self) -> (DigestAlgorithm, [&'static EcdsaVerificationAlgorithm; 2]) {
        match self {
            Curve::P256 => (
                DigestAlgorithm::Sha256,
                [&lc::ECDSA_P256_SHA256_ASN1, &lc::ECDSA_P256_SHA256_FIXED],
            ),
            Curve::P384 => (
                DigestAlgorithm::Sha384,
                [&lc::ECDSA_P384_SHA384_ASN1, &lc::ECDSA_P384_SHA384_FIXED],
            ),
            Curve::P521 => (
                DigestAlgorithm::Sha512,
                [&lc::ECDSA_P521_SHA512_ASN1, &lc::ECDSA_P521_SHA512_FIXED],
            ),
        }
    }

    fn number_length(self) -> usize {
        match self {
            Curve::P256 => 32,
            Curve::P384 => 48,
            Curve::P521 => 66,
        }
    }
}

pub(crate) struct EcKey {
    curve: Curve,
    point: Box<[u8]>,
    prepared: [InitOnce<Option<Box<ParsedPublicKey>>>; 2],
}

impl EcKey {
    /// A point that is not on the curve verifies nothing.
    pub(crate) fn new(curve: Curve, point: &[u8]) -> EcKey {
        EcKey {
            curve,
            point: point.into(),
            prepared: Default::default(),
        }
    }

    pub(super) fn verifies(
        &self,
        encoding: EcdsaEncoding,
        digest: &[u8],
        signature: &[u8],
    ) -> bool {
        let (full, verifiers) = self.curve.library();
        let prepare = || {
            ParsedPublicKey::new(verifiers[encoding as usize], &self.point)
                .ok()
                .map(Box::new)
        };
        // FIPS 186-5 section 6.4.2 takes a digest's leftmost bits as a number. Cutting a long digest or putting
        // zeros before a short one gives that same number, in the length that aws-lc asks for.
        let fitted = left_padded(&digest[..digest.len().min(full.length())], full.length());
        let signature = match encoding {
            // Some software writes both numbers shorter when both happen to be small.
            EcdsaEncoding::Joined if signature.len().is_multiple_of(2) => {
                let (r, s) = signature.split_at(signature.len() / 2);
                [r, s]
                    .map(|number| left_padded(number, self.curve.number_length()))
                    .concat()
            }
            _ => signature.to_vec(),
        };
        let digest = aws_lc_rs::digest::Digest::import_less_safe(&fitted, full.library());
        matches!(
            (self.prepared[encoding as usize].get_or_init(prepare), digest),
            (Some(key), Ok(digest)) if key.verify_digest_sig(&digest, &signature).is_ok()
        )
    }
}

fn left_padded(number: &[u8], length: usize) -> Vec<u8> {
    [&vec![0; length.saturating_sub(number.len())], number].concat()
}
