//! Seeded RSA keys and their signatures.

use std::collections::HashMap;
use std::sync::Mutex;

use num_bigint::BigUint;

use super::{bignum, der};
use crate::{Digest, random};

const USUAL_EXPONENT: u32 = 65537;

/// An RSA private key.
#[derive(Clone, Debug)]
pub struct RsaKey {
    modulus: BigUint,
    exponent: u32,
    /// Each prime, with the private exponent modulo one less than it.
    factors: [(BigUint, BigUint); 2],
    q_inverse: BigUint,
}

/// How a signature names its hash function.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DigestInfo {
    /// With NULL parameters, as RFC 8017 has it.
    Standard,
    /// Without parameters, as some smart-card software wrote it.
    WithoutNull,
    /// Not at all, which no verifier should accept.
    Absent,
}

impl RsaKey {
    fn new(p: BigUint, q: BigUint, exponent: u32) -> RsaKey {
        let with_private_exponent = |prime: BigUint| {
            let private = BigUint::from(exponent)
                .modinv(&(&prime - 1u8))
                .expect("the exponent must suit the primes");
            (prime, private)
        };
        let modulus = &p * &q;
        let q_inverse = q.modinv(&p).expect("distinct primes are coprime");
        RsaKey {
            modulus,
            exponent,
            factors: [p, q].map(with_private_exponent),
            q_inverse,
        }
    }

    /// The key with the same modulus and another public exponent, which should be a large prime.
    pub fn with_exponent(self, exponent: u32) -> RsaKey {
        let [(p, _), (q, _)] = self.factors;
        RsaKey::new(p, q, exponent)
    }

    /// The modulus, big-endian and without leading zeros.
    pub fn modulus(&self) -> Vec<u8> {
        self.modulus.to_bytes_be()
    }

    /// The public exponent, big-endian and without leading zeros.
    pub fn exponent(&self) -> Vec<u8> {
        BigUint::from(self.exponent).to_bytes_be()
    }

    /// Signs `message` as RFC 8017, section 8.2.1, describes.
    pub fn sign(&self, message: &[u8], digest: Digest, form: DigestInfo) -> Vec<u8> {
        let hash = digest.of(message);
        let named_by = |algorithm: &[u8]| der::sequence(&[algorithm, &der::octet_string(&hash)]);
        let payload = match form {
            DigestInfo::Standard => named_by(&der::algorithm(digest.oid())),
            DigestInfo::WithoutNull => named_by(&der::sequence(&[&der::oid(digest.oid())])),
            DigestInfo::Absent => hash,
        };
        let padding = vec![0xff; self.length() - payload.len() - 3];
        self.private_operation(&[&[0, 1][..], &padding, &[0], &payload].concat())
    }

    /// Signs `message` as RFC 8017, section 8.1.1, describes, with a salt as long as the digest.
    pub fn sign_pss(&self, message: &[u8], digest: Digest) -> Vec<u8> {
        let message_hash = digest.of(message);
        // The salt need not be secret, and this one keeps the output repeatable.
        let salt = digest.of(&message_hash);
        let hash = digest.of([&[0; 8][..], &message_hash, &salt].concat());
        let padding = vec![0; self.length() - 2 * hash.len() - 2];
        let block = [&padding[..], &[1], &salt].concat();
        let mask =
            (0u32..).flat_map(|counter| digest.of([&hash[..], &counter.to_be_bytes()].concat()));
        let mut masked: Vec<_> = block
            .iter()
            .zip(mask)
            .map(|(byte, mask)| byte ^ mask)
            .collect();
        masked[0] &= 0x7f;
        self.private_operation(&[&masked[..], &hash, &[0xbc]].concat())
    }

    fn length(&self) -> usize {
        self.modulus.bits().div_ceil(8) as usize
    }

    /// RSASP1 by the Chinese remainder theorem (RFC 8017, section 5.2.1).
    fn private_operation(&self, block: &[u8]) -> Vec<u8> {
        let block = &BigUint::from_bytes_be(block);
        let [(p, dp), (q, dq)] = &self.factors;
        let m1 = bignum::mod_pow(block, dp, p);
        let m2 = bignum::mod_pow(block, dq, q);
        let h = (m1 + p - &m2 % p) * &self.q_inverse % p;
        bignum::to_bytes(&(m2 + h * q), self.length())
    }
}

/// Numbered keys. Finding primes is the slow part, so each key is a different pair from a shared,
/// growing pool: a hundred primes give five thousand keys.
#[derive(Debug)]
pub(super) struct KeyPool {
    seed: u64,
    purpose: &'static str,
    primes: Mutex<HashMap<(usize, u64), BigUint>>,
}

impl KeyPool {
    pub(super) fn new(seed: u64, purpose: &'static str) -> KeyPool {
        KeyPool {
            seed,
            purpose,
            primes: Mutex::default(),
        }
    }

    pub(super) fn key(&self, bits: usize, number: u64) -> RsaKey {
        let (larger, smaller) = nth_pair(number);
        RsaKey::new(
            self.prime(bits / 2, larger),
            self.prime(bits / 2, smaller),
            USUAL_EXPONENT,
        )
    }

    fn prime(&self, bits: usize, index: u64) -> BigUint {
        let mut primes = self
            .primes
            .lock()
            .expect("no search for a prime has panicked");
        primes
            .entry((bits, index))
            .or_insert_with(|| self.find_prime(bits, index))
            .clone()
    }

    fn find_prime(&self, bits: usize, index: u64) -> BigUint {
        let stream_name = format!("{} prime {index} of {bits} bits", self.purpose);
        let mut rng = random::stream(self.seed, &stream_name);
        let mut bytes = vec![0; bits / 8];
        loop {
            random::fill(&mut rng, &mut bytes);
            // With its top two bits set, any two candidates multiply to a modulus of full length.
            bytes[0] |= 0xc0;
            bytes[bits / 8 - 1] |= 1;
            let candidate = BigUint::from_bytes_be(&bytes);
            if &candidate % USUAL_EXPONENT != BigUint::from(1u8) && bignum::is_prime(&candidate) {
                return candidate;
            }
        }
    }
}

/// Counts through (1, 0), (2, 0), (2, 1), (3, 0) and so on.
fn nth_pair(number: u64) -> (u64, u64) {
    let larger = (8 * number + 1).isqrt().div_ceil(2);
    (larger, number - larger * (larger - 1) / 2)
}

#[cfg(test)]
mod tests {
    use aws_lc_rs::signature::{
        RSA_PKCS1_1024_8192_SHA1_FOR_LEGACY_USE_ONLY as RSA_SHA1, RsaPublicKeyComponents,
    };

    use super::*;

    #[test]
    fn every_pair_comes_once() {
        let expected: Vec<_> = (1..300)
            .flat_map(|larger| (0..larger).map(move |smaller| (larger, smaller)))
            .collect();
        assert!((0..expected.len() as u64).map(nth_pair).eq(expected));
    }

    #[test]
    fn a_stock_verifier_accepts_only_the_standard_form() {
        let pool = KeyPool::new(0, "test");
        for key in [
            pool.key(1024, 0),
            pool.key(2048, 0),
            pool.key(1024, 1).with_exponent(1_000_000_007),
        ] {
            let public = RsaPublicKeyComponents {
                n: key.modulus(),
                e: key.exponent(),
            };
            let accepts = |form| {
                public
                    .verify(&RSA_SHA1, b"text", &key.sign(b"text", Digest::Sha1, form))
                    .is_ok()
            };
            assert!(accepts(DigestInfo::Standard));
            assert!(!accepts(DigestInfo::WithoutNull) && !accepts(DigestInfo::Absent));
        }
    }
}
