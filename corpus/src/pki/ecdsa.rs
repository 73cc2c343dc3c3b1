//! Seeded ECDSA keys and repeatable signatures (FIPS 186-5, section 6.4).

use fastrand::Rng;
use num_bigint::BigUint;

use super::{bignum, der};
use crate::oid::{self, Oid};
use crate::{Digest, random, text};

/// A NIST prime curve.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Curve {
    /// P-256.
    P256,
    /// P-384.
    P384,
    /// P-521.
    P521,
}

/// An ECDSA private key.
#[derive(Clone, Debug)]
pub struct EcdsaKey {
    curve: Curve,
    secret: BigUint,
}

impl Curve {
    pub(crate) fn oid(self) -> Oid {
        match self {
            Curve::P256 => oid::P256,
            Curve::P384 => oid::P384,
            Curve::P521 => oid::P521,
        }
    }

    /// The bytes in a coordinate or a scalar.
    fn length(self) -> usize {
        match self {
            Curve::P256 => 32,
            Curve::P384 => 48,
            Curve::P521 => 66,
        }
    }

    fn draw_scalar(self, rng: &mut Rng) -> BigUint {
        let mut bytes = vec![0; self.length() + 8];
        random::fill(rng, &mut bytes);
        BigUint::from_bytes_be(&bytes) % (bignum::order(self) - 1u8) + 1u8
    }
}

impl EcdsaKey {
    pub(super) fn draw(curve: Curve, rng: &mut Rng) -> EcdsaKey {
        EcdsaKey {
            curve,
            secret: curve.draw_scalar(rng),
        }
    }

    /// The curve.
    pub fn curve(&self) -> Curve {
        self.curve
    }

    /// The private key as a PEM block (RFC 5915).
    pub fn to_pem(&self) -> String {
        let key = der::sequence(&[
            &der::unsigned(&[1]),
            &der::octet_string(&bignum::to_bytes(&self.secret, self.curve.length())),
            &der::constructed(0, &der::oid(self.curve.oid())),
            &der::constructed(1, &der::bit_string(0, &self.point())),
        ]);
        text::pem("EC PRIVATE KEY", &key)
    }

    /// The public key, uncompressed.
    pub fn point(&self) -> Vec<u8> {
        const UNCOMPRESSED: u8 = 4;
        let [x, y] = bignum::multiply_generator(self.curve, &self.secret)
            .map(|coordinate| bignum::to_bytes(&coordinate, self.curve.length()));
        [vec![UNCOMPRESSED], x, y].concat()
    }

    /// The values r and s, each as long as the curve's order.
    pub fn sign(&self, message: &[u8], digest: Digest) -> [Vec<u8>; 2] {
        let order = bignum::order(self.curve);
        let hash = digest.of(message);
        let excess_bits = (8 * hash.len() as u64).saturating_sub(order.bits());
        let truncated = BigUint::from_bytes_be(&hash) >> excess_bits;
        // A nonce that follows from the key and the hash keeps the output repeatable.
        let mut rng = random::stream(0, &format!("nonce {} {truncated}", self.secret));
        let nonce = self.curve.draw_scalar(&mut rng);
        let nonce_inverse = nonce.modinv(&order).expect("the order is prime");
        let [x, _] = bignum::multiply_generator(self.curve, &nonce);
        let r = x % &order;
        let s = nonce_inverse * (truncated + &r * &self.secret) % &order;
        [r, s].map(|value| bignum::to_bytes(&value, self.curve.length()))
    }
}

#[cfg(test)]
mod tests {
    use aws_lc_rs::signature::{self, UnparsedPublicKey};

    use super::*;

    #[test]
    fn a_stock_verifier_accepts_each_curve() {
        for (curve, digest, algorithm) in [
            (
                Curve::P256,
                Digest::Sha256,
                &signature::ECDSA_P256_SHA256_FIXED,
            ),
            (
                Curve::P384,
                Digest::Sha384,
                &signature::ECDSA_P384_SHA384_FIXED,
            ),
            (
                Curve::P521,
                Digest::Sha512,
                &signature::ECDSA_P521_SHA512_FIXED,
            ),
        ] {
            let key = EcdsaKey::draw(curve, &mut random::stream(0, "test"));
            let value = key.sign(b"text", digest).concat();
            assert!(
                UnparsedPublicKey::new(algorithm, key.point())
                    .verify(b"text", &value)
                    .is_ok(),
                "{curve:?}"
            );
        }
    }
}
