//! ECDSA on the NIST curves, with a digest of any length.

use std::iter;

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

/// How many bytes one of the two numbers may be off its length. A signed integer has one more, and
/// only one number in 2^24 has three leading zeros to drop.
const LENGTH_TOLERANCE: usize = 2;

impl EcdsaEncoding {
    /// Whether a joined value is a little off the length that one of the curves gives it.
    pub(crate) fn is_padded_or_shortened(joined: &[u8]) -> bool {
        let curves = [Curve::P256, Curve::P384, Curve::P521];
        curves.iter().any(|curve| {
            let difference = joined.len().abs_diff(2 * curve.scalar_length());
            (1..=LENGTH_TOLERANCE).contains(&difference)
        })
    }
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
        let verifies = |signature: &[u8]| key.verify_digest_sig(&digest, signature).is_ok();
        match encoding {
            EcdsaEncoding::Der => verifies(signature),
            EcdsaEncoding::Joined => {
                readings(signature, self.curve.scalar_length()).any(|joined| verifies(&joined))
            }
        }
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
}

/// The ways to read a joined value as two numbers of `length` bytes each, the usual one first.
///
/// Software that takes r and s from DER may keep the zero byte that makes one positive, as in a
/// live Estonian signature of 2017, or drop leading zeros, as Java does. Where they meet is then
/// not known. Each reading still has to verify, so trying a few accepts no forgery.
fn readings(joined: &[u8], length: usize) -> impl Iterator<Item = Vec<u8>> {
    let middle = joined.len() / 2;
    let is_likely = move |bytes: usize| bytes.abs_diff(length) <= LENGTH_TOLERANCE;
    let uneven = (0..joined.len())
        .filter(move |&at| at != middle && is_likely(at) && is_likely(joined.len() - at));
    iter::once(middle).chain(uneven).filter_map(move |at| {
        let (r, s) = joined.split_at(at);
        Some([resized(r, length)?, resized(s, length)?].concat())
    })
}

/// The same number in `length` bytes, if it fits.
fn resized(number: &[u8], length: usize) -> Option<Vec<u8>> {
    let (excess, rest) = number.split_at(number.len().saturating_sub(length));
    let fits = excess.iter().all(|&byte| byte == 0);
    fits.then(|| left_padded(rest, length))
}

fn left_padded(number: &[u8], length: usize) -> Vec<u8> {
    [&vec![0; length.saturating_sub(number.len())], number].concat()
}

#[cfg(test)]
mod tests {
    use super::readings;

    #[test]
    fn either_number_may_be_padded_or_shortened() {
        let number = |first| [&[0, first][..], &[7; 30]].concat();
        let spellings = |number: &[u8]| {
            [
                number[1..].to_vec(),
                number.to_vec(),
                [&[0], number].concat(),
            ]
        };
        let usual = [number(1), number(2)].concat();
        for r in spellings(&number(1)) {
            for s in spellings(&number(2)) {
                let joined = [&r[..], &s].concat();
                assert!(readings(&joined, 32).any(|reading| reading == usual));
            }
        }
    }

    #[test]
    fn only_zeros_are_padding() {
        assert_eq!(readings(&[7; 64], 32).count(), 1);
        assert_eq!(readings(&[7; 65], 32).count(), 0);
        assert_eq!(readings(&[7; 66], 32).count(), 0);
    }
}
