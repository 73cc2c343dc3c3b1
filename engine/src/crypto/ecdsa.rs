//! ECDSA on the NIST curves, with a digest of any length.

use aws_lc_rs::signature::{self as lc, EcdsaVerificationAlgorithm, ParsedPublicKey};

use super::{DigestAlgorithm, InitOnce};
use crate::asn1::oid;

/// A supported elliptic curve.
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
    /// From its object identifier in dotted form, which is how XML has it.
    pub(crate) fn from_dotted_oid(dotted: &str) -> Option<Curve> {
        let curves = [
            (oid::SECP256R1, Curve::P256),
            (oid::SECP384R1, Curve::P384),
            (oid::SECP521R1, Curve::P521),
        ];
        let (_, curve) = curves.iter().find(|(name, _)| name.to_string() == dotted)?;
        Some(*curve)
    }

    /// The longest digest that fits in the curve's order. aws-lc verifies only with this one.
    fn native_digest(self) -> DigestAlgorithm {
        match self {
            Curve::P256 => DigestAlgorithm::Sha256,
            Curve::P384 => DigestAlgorithm::Sha384,
            Curve::P521 => DigestAlgorithm::Sha512,
        }
    }

    fn verifier(self, encoding: EcdsaEncoding) -> &'static EcdsaVerificationAlgorithm {
        match (self, encoding) {
            (Curve::P256, EcdsaEncoding::Der) => &lc::ECDSA_P256_SHA256_ASN1,
            (Curve::P384, EcdsaEncoding::Der) => &lc::ECDSA_P384_SHA384_ASN1,
            (Curve::P521, EcdsaEncoding::Der) => &lc::ECDSA_P521_SHA512_ASN1,
            (Curve::P256, EcdsaEncoding::Joined) => &lc::ECDSA_P256_SHA256_FIXED,
            (Curve::P384, EcdsaEncoding::Joined) => &lc::ECDSA_P384_SHA384_FIXED,
            (Curve::P521, EcdsaEncoding::Joined) => &lc::ECDSA_P521_SHA512_FIXED,
        }
    }

    /// The length in bytes of each of a signature's two numbers.
    fn scalar_length(self) -> usize {
        match self {
            Curve::P256 => 32,
            Curve::P384 => 48,
            Curve::P521 => 66,
        }
    }
}

/// An ECDSA public key.
pub(crate) struct EcKey {
    curve: Curve,
    point: Box<[u8]>,
    /// aws-lc binds a parsed key to one encoding, so each is set up when it is first needed.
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

    pub(crate) fn curve(&self) -> Curve {
        self.curve
    }

    pub(super) fn verifies(
        &self,
        encoding: EcdsaEncoding,
        digest: &[u8],
        signature: &[u8],
    ) -> bool {
        let Some(key) = self.prepared_for(encoding) else {
            return false;
        };
        let Some(digest) = self.fit_digest(digest) else {
            return false;
        };
        let signature = self.pad_signature(encoding, signature);
        key.verify_digest_sig(&digest, &signature).is_ok()
    }

    fn prepared_for(&self, encoding: EcdsaEncoding) -> Option<&ParsedPublicKey> {
        let prepare = || {
            let key = ParsedPublicKey::new(self.curve.verifier(encoding), &self.point);
            key.ok().map(Box::new)
        };
        self.prepared[encoding as usize]
            .get_or_init(prepare)
            .as_deref()
    }

    /// FIPS 186-5 section 6.4.2 takes a digest's leftmost bits as a number. Cutting a long digest
    /// or putting zeros before a short one gives that same number, in the length that aws-lc wants.
    fn fit_digest(&self, digest: &[u8]) -> Option<aws_lc_rs::digest::Digest> {
        let native = self.curve.native_digest();
        let leftmost = &digest[..digest.len().min(native.length())];
        let fitted = left_padded(leftmost, native.length());
        aws_lc_rs::digest::Digest::import_less_safe(&fitted, native.aws_lc()).ok()
    }

    /// Some software writes both numbers shorter when both happen to be small.
    fn pad_signature(&self, encoding: EcdsaEncoding, signature: &[u8]) -> Vec<u8> {
        if encoding == EcdsaEncoding::Der || !signature.len().is_multiple_of(2) {
            return signature.to_vec();
        }
        let length = self.curve.scalar_length();
        let (r, s) = signature.split_at(signature.len() / 2);
        [left_padded(r, length), left_padded(s, length)].concat()
    }
}

fn left_padded(number: &[u8], length: usize) -> Vec<u8> {
    [&vec![0; length.saturating_sub(number.len())], number].concat()
}
