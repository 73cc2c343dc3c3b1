//! RSA signature verification: a vector kernel or aws-lc for the usual case, and plain arithmetic
//! for the rest.

#[cfg(target_arch = "x86_64")]
mod ifma;
mod pkcs1;
mod pss;

use aws_lc_rs::signature::{self as lc, ParsedPublicKey, RsaParameters, RsaPublicKeyComponents};
use num_bigint::BigUint;

use super::{Digest, DigestAlgorithm, InitOnce, Pss};
use crate::asn1::without_leading_zeros;
use crate::limits::{Limit, Limits};
use crate::report::{Code, Finding};

/// An RSA public key of an acceptable size.
pub(crate) struct RsaKey {
    modulus: Box<[u8]>,
    exponent: Box<[u8]>,
    /// aws-lc binds a prepared key to one digest, so each is set up when it is first needed.
    prepared: [InitOnce<Option<Box<ParsedPublicKey>>>; DigestAlgorithm::ALL.len()],
    #[cfg(target_arch = "x86_64")]
    vectorised: InitOnce<Option<ifma::Modulus>>,
}

impl RsaKey {
    /// Cards have made keys a few bits short of 1,024. Anything shorter can be factored.
    const FEWEST_MODULUS_BYTES: usize = 128;

    /// Both numbers are read as unsigned: a 2015 card left the leading zero off its modulus.
    pub(crate) fn new(modulus: &[u8], exponent: &[u8], limits: &Limits) -> Result<RsaKey, Finding> {
        let modulus = without_leading_zeros(modulus);
        let exponent = without_leading_zeros(exponent);
        limits.check(Limit::RsaBits, bit_length(modulus))?;
        limits.check(Limit::RsaExponentBits, bit_length(exponent))?;
        if modulus.len() < Self::FEWEST_MODULUS_BYTES {
            let message = format!(
                "the RSA key has {} bits, expected at least 1024",
                bit_length(modulus)
            );
            return Err(Finding::new(Code::AlgorithmUnsupported, message));
        }
        if !is_odd(modulus) || !is_odd(exponent) || exponent == [1] {
            let message =
                "the RSA key is unsound: its modulus and exponent must be odd and above 1";
            return Err(Finding::new(Code::AlgorithmUnsupported, message));
        }
        Ok(RsaKey {
            modulus: modulus.into(),
            exponent: exponent.into(),
            prepared: Default::default(),
            #[cfg(target_arch = "x86_64")]
            vectorised: InitOnce::new(),
        })
    }

    pub(crate) fn bits(&self) -> usize {
        bit_length(&self.modulus)
    }

    /// The quickest way at hand goes first. Only the plain one can refuse a signature.
    pub(super) fn verifies_pkcs1(&self, digest: &Digest, signature: &[u8]) -> bool {
        if !self.is_in_range(signature) {
            return false;
        }
        let is_quickly_verified = match self.vector_operation(signature) {
            Some(block) => pkcs1::is_encoding(&block, digest),
            None => self.aws_lc_verifies_pkcs1(digest, signature),
        };
        is_quickly_verified || pkcs1::is_encoding(&self.plain_operation(signature), digest)
    }

    /// As with PKCS #1, only the plain operation can refuse a signature.
    pub(super) fn verifies_pss(&self, pss: Pss, digest: &Digest, signature: &[u8]) -> bool {
        if !self.is_in_range(signature) {
            return false;
        }
        let modulus_bits = bit_length(&self.modulus);
        let is_encoding = |block: Vec<u8>| pss::is_encoding(&block, modulus_bits, pss, digest);
        self.vector_operation(signature).is_some_and(is_encoding)
            || is_encoding(self.plain_operation(signature))
    }

    /// A signature is as long as the modulus, and below it.
    fn is_in_range(&self, signature: &[u8]) -> bool {
        signature.len() == self.modulus.len() && *signature < *self.modulus
    }

    /// The public operation in the vector kernel. `None` if the processor or the key does not suit
    /// it.
    #[cfg(target_arch = "x86_64")]
    fn vector_operation(&self, signature: &[u8]) -> Option<Vec<u8>> {
        let exponent = self.exponent.iter().try_fold(0_u64, |sum, &byte| {
            Some(sum.checked_mul(256)? + u64::from(byte))
        })?;
        let modulus = self
            .vectorised
            .get_or_init(|| ifma::Modulus::new(&self.modulus));
        Some(modulus.as_ref()?.power(signature, exponent))
    }

    #[cfg(not(target_arch = "x86_64"))]
    fn vector_operation(&self, _: &[u8]) -> Option<Vec<u8>> {
        None
    }

    fn aws_lc_verifies_pkcs1(&self, digest: &Digest, signature: &[u8]) -> bool {
        let algorithm = digest.algorithm();
        let prepared = self.prepared[algorithm as usize].get_or_init(|| {
            let components = RsaPublicKeyComponents {
                n: &*self.modulus,
                e: &*self.exponent,
            };
            let key = components.to_parsed_public_key(pkcs1_parameters(algorithm)?);
            key.ok().map(Box::new)
        });
        let Some(key) = prepared else {
            return false;
        };
        aws_lc_rs::digest::Digest::import_less_safe(digest, algorithm.aws_lc())
            .is_ok_and(|digest| key.verify_digest_sig(&digest, signature).is_ok())
    }

    /// The public operation, RSAVP1 (RFC 8017 section 5.2.2). The result is as long as the modulus.
    fn plain_operation(&self, signature: &[u8]) -> Vec<u8> {
        let signature = BigUint::from_bytes_be(signature);
        let exponent = BigUint::from_bytes_be(&self.exponent);
        let modulus = BigUint::from_bytes_be(&self.modulus);
        let mut power = BigUint::from(1_u8);
        for bit in (0..exponent.bits()).rev() {
            power = &power * &power % &modulus;
            if exponent.bit(bit) {
                power = power * &signature % &modulus;
            }
        }
        let mut block = power.to_bytes_le();
        block.resize(self.modulus.len(), 0);
        block.reverse();
        block
    }
}

fn pkcs1_parameters(algorithm: DigestAlgorithm) -> Option<&'static RsaParameters> {
    match algorithm {
        DigestAlgorithm::Sha1 => Some(&lc::RSA_PKCS1_1024_8192_SHA1_FOR_LEGACY_USE_ONLY),
        DigestAlgorithm::Sha224 => None,
        DigestAlgorithm::Sha256 => Some(&lc::RSA_PKCS1_1024_8192_SHA256_FOR_LEGACY_USE_ONLY),
        DigestAlgorithm::Sha384 => Some(&lc::RSA_PKCS1_2048_8192_SHA384),
        DigestAlgorithm::Sha512 => Some(&lc::RSA_PKCS1_1024_8192_SHA512_FOR_LEGACY_USE_ONLY),
    }
}

/// `number` is big-endian and has no leading zeros.
fn bit_length(number: &[u8]) -> usize {
    number
        .first()
        .map_or(0, |first| number.len() * 8 - first.leading_zeros() as usize)
}

fn is_odd(number: &[u8]) -> bool {
    number.last().is_some_and(|last| last & 1 == 1)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A key from the Mersenne primes 2^521 - 1 and 2^607 - 1, and its private operation.
    fn key() -> (RsaKey, impl Fn(&[u8]) -> Vec<u8>) {
        let [p, q] = [521_u32, 607].map(|bits| (BigUint::from(1_u8) << bits) - 1_u8);
        let n = &p * &q;
        let e = BigUint::from(65_537_u32);
        let d = e.modinv(&((p - 1_u8) * (q - 1_u8))).unwrap();
        let key = RsaKey::new(&n.to_bytes_be(), &e.to_bytes_be(), &Limits::default()).unwrap();
        (key, move |block| {
            let value = BigUint::from_bytes_be(block).modpow(&d, &n).to_bytes_be();
            [vec![0; block.len() - value.len()], value].concat()
        })
    }

    #[test]
    fn all_paths_accept_the_standard_block() {
        let (key, sign) = key();
        for algorithm in [
            DigestAlgorithm::Sha1,
            DigestAlgorithm::Sha256,
            DigestAlgorithm::Sha512,
        ] {
            let digest = algorithm.digest(b"text");
            let signature = sign(&pkcs1::encode(141, &digest, b"\x05\x00"));
            assert!(key.aws_lc_verifies_pkcs1(&digest, &signature));
            assert!(pkcs1::is_encoding(
                &key.plain_operation(&signature),
                &digest
            ));
            assert!(key.verifies_pkcs1(&digest, &signature));
            assert!(!key.verifies_pkcs1(&algorithm.digest(b"other"), &signature));
        }
    }

    #[test]
    fn only_the_missing_null_is_forgiven() {
        let (key, sign) = key();
        let digest = DigestAlgorithm::Sha1.digest(b"text");
        let good = pkcs1::encode(141, &digest, b"");
        assert!(key.verifies_pkcs1(&digest, &sign(&good)));

        let junk_parameters = pkcs1::encode(141, &digest, b"\x04\x02ab");
        let trailing_junk = [&pkcs1::encode(137, &digest, b"\x05\x00")[..], b"junk"].concat();
        let bare_digest = [&[0, 1][..], &[0xff; 118], &[0], &digest].concat();
        let mut bad_padding = good.clone();
        bad_padding[9] = 0xfe;
        for block in [junk_parameters, trailing_junk, bare_digest, bad_padding] {
            assert!(!key.verifies_pkcs1(&digest, &sign(&block)));
        }
        assert!(!key.verifies_pkcs1(&digest, &[&[0][..], &sign(&good)].concat()));
    }

    /// Runs of all ones and all zeros are where carries go wrong.
    fn awkward_number(random: &mut fastrand::Rng, length: usize) -> Vec<u8> {
        let mut number = Vec::new();
        while number.len() < length {
            let fill = random.choice([Some(0), Some(0xff), None, None]).unwrap();
            let longest = if random.u8(..8) == 0 { 400 } else { 30 };
            number.extend(
                (0..random.usize(1..longest)).map(|_| fill.unwrap_or_else(|| random.u8(..))),
            );
        }
        number.truncate(length);
        number
    }

    /// Whether the vector kernel must take a modulus of `length` bytes. This asks the processor
    /// itself, so that a kernel which wrongly declines cannot pass.
    fn kernel_must_accept(length: usize) -> bool {
        #[cfg(target_arch = "x86_64")]
        let has_ifma =
            is_x86_feature_detected!("avx512f") && is_x86_feature_detected!("avx512ifma");
        #[cfg(not(target_arch = "x86_64"))]
        let has_ifma = false;
        has_ifma && length <= 256
    }

    /// Compares both public operations with `modpow`, for an awkward key and signature.
    fn compare_operations(random: &mut fastrand::Rng, length: usize) {
        let mut modulus = awkward_number(random, length);
        modulus[0] = modulus[0].max(1);
        modulus[length - 1] |= 1;
        let any_exponent = random.u64(2..) >> random.u32(..48) | 3;
        let exponent = random.choice([3, 65_537, u64::MAX, any_exponent]).unwrap();
        let key = RsaKey::new(&modulus, &exponent.to_be_bytes(), &Limits::default()).unwrap();

        let modulus = BigUint::from_bytes_be(&modulus);
        let base = match random.u8(..11) {
            0 => BigUint::from(random.u8(..3)),
            1 => &modulus - random.u8(1..3),
            _ => BigUint::from_bytes_be(&awkward_number(random, length)) % &modulus,
        };
        let padded = |number: BigUint| {
            let bytes = number.to_bytes_be();
            [vec![0; length - bytes.len()], bytes].concat()
        };
        let expected = padded(base.modpow(&exponent.into(), &modulus));
        let signature = padded(base);

        assert_eq!(key.plain_operation(&signature), expected, "{length} bytes");
        // Without the instructions the kernel must decline, which leaves the plain operation.
        let from_kernel = kernel_must_accept(length).then_some(expected);
        assert_eq!(
            key.vector_operation(&signature),
            from_kernel,
            "{length} bytes"
        );
    }

    #[test]
    fn the_vector_kernel_takes_every_size_it_should_and_agrees_with_plain_arithmetic() {
        let mut random = fastrand::Rng::with_seed(6);
        for length in (128..=257).chain([384, 512]) {
            let is_common = matches!(length, 128 | 256);
            for _ in 0..if is_common { 1000 } else { 8 } {
                compare_operations(&mut random, length);
            }
        }
    }

    #[test]
    fn weak_and_huge_keys_are_refused() {
        let code = |n: &[u8], e: &[u8]| {
            RsaKey::new(n, e, &Limits::default())
                .err()
                .map(|finding| finding.code)
        };
        assert_eq!(code(&[0xff; 64], &[3]), Some(Code::AlgorithmUnsupported));
        assert_eq!(code(&[0xff; 128], &[1]), Some(Code::AlgorithmUnsupported));
        assert_eq!(code(&[0xff; 1025], &[3]), Some(Code::LimitExceeded));
        assert_eq!(code(&[0xff; 128], &[0xff; 9]), Some(Code::LimitExceeded));
        assert_eq!(code(&[0xff; 1024], &[0xff; 8]), None);
    }
}
