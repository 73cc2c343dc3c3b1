//! The RSA public operation with AVX-512 IFMA, about three times as fast as 64-bit arithmetic.
//!
//! Numbers are in limbs of 52 bits, and products are "almost Montgomery" ones (Gueron and Krasnov,
//! 2016): with `R` above four times the modulus, operands below twice the modulus give a result
//! below twice the modulus. Every input is public, so timing does not matter.

#![allow(unsafe_code)]

use std::arch::x86_64::*;

use num_bigint::BigUint;

const LIMB_BITS: usize = 52;
const LIMB_MASK: u64 = (1 << LIMB_BITS) - 1;

/// `V` vectors of eight limbs, least significant first.
type Number<const V: usize> = [[u64; 8]; V];

/// A modulus that is ready for use. It exists only on a processor with the instructions.
pub(super) struct Modulus(Width);

/// The kernel is compiled for two sizes of modulus, named in bits.
enum Width {
    UpTo1024(Box<Prepared<3, 20>>),
    UpTo2048(Box<Prepared<5, 40>>),
}

impl Modulus {
    /// `modulus` is odd and has no leading zero. `None` if it is too long, or the processor lacks
    /// the instructions.
    pub(super) fn new(modulus: &[u8]) -> Option<Modulus> {
        if !is_x86_feature_detected!("avx512f") || !is_x86_feature_detected!("avx512ifma") {
            return None;
        }
        match modulus.len() {
            0..=128 => Some(Modulus(Width::UpTo1024(Box::new(Prepared::new(modulus))))),
            129..=256 => Some(Modulus(Width::UpTo2048(Box::new(Prepared::new(modulus))))),
            _ => None,
        }
    }

    /// `base` to the power `exponent`, in as many bytes as `base` has.
    ///
    /// `base` must be below the modulus and as long as it. `exponent` must be odd and above 1.
    pub(super) fn power(&self, base: &[u8], exponent: u64) -> Vec<u8> {
        // SAFETY: `new` found the features that `power` is compiled for.
        unsafe {
            match &self.0 {
                Width::UpTo1024(modulus) => {
                    to_bytes(&modulus.power(&to_limbs(base), exponent), base.len())
                }
                Width::UpTo2048(modulus) => {
                    to_bytes(&modulus.power(&to_limbs(base), exponent), base.len())
                }
            }
        }
    }
}

/// A modulus with its Montgomery constants. `R` is 2 to the power of `LIMBS * LIMB_BITS`.
struct Prepared<const V: usize, const LIMBS: usize> {
    modulus: Number<V>,
    r_squared: Number<V>,
    /// The negated inverse of the modulus, modulo one limb.
    inverse: u64,
}

impl<const V: usize, const LIMBS: usize> Prepared<V, LIMBS> {
    fn new(bytes: &[u8]) -> Self {
        let modulus: Number<V> = to_limbs(bytes);
        let r_squared =
            (BigUint::from(1_u8) << (2 * LIMBS * LIMB_BITS)) % BigUint::from_bytes_be(bytes);
        // An odd number is its own inverse to 3 bits, and each Newton step doubles them.
        let low = modulus[0][0];
        let inverse = (0..5).fold(low, |inverse, _| {
            inverse.wrapping_mul(2_u64.wrapping_sub(low.wrapping_mul(inverse)))
        });
        Prepared {
            modulus,
            r_squared: to_limbs(&r_squared.to_bytes_be()),
            inverse: inverse.wrapping_neg() & LIMB_MASK,
        }
    }

    /// Square and multiply, from the exponent's top bit down.
    #[target_feature(enable = "avx512f,avx512ifma")]
    fn power(&self, base: &Number<V>, exponent: u64) -> Number<V> {
        let base_times_r = self.multiply(base, &self.r_squared);
        let mut power = base_times_r;
        for bit in (0..exponent.ilog2()).rev() {
            power = self.multiply(&power, &power);
            if exponent >> bit & 1 == 1 {
                // The last bit is set, and multiplying by the plain base there also removes the
                // factor `R`.
                power = self.multiply(&power, if bit == 0 { base } else { &base_times_r });
            }
        }
        self.reduce(power)
    }

    /// `a * b / R`, congruent to the true value and below twice the modulus.
    #[target_feature(enable = "avx512f,avx512ifma")]
    fn multiply(&self, a: &Number<V>, b: &Number<V>) -> Number<V> {
        let a_vectors = to_vectors(a);
        let modulus = to_vectors(&self.modulus);
        let zero = _mm512_setzero_si512();
        // A lane gains under 2^54 a round, so 40 rounds cannot overflow it.
        let mut sum = [zero; V];
        // The lowest lane is kept here instead, as each round has to wait for it.
        let mut lowest = 0;
        for &limb in &b.as_flattened()[..LIMBS] {
            let partial = u128::from(lowest) + u128::from(a[0][0]) * u128::from(limb);
            let factor = (partial as u64).wrapping_mul(self.inverse) & LIMB_MASK;
            let carry =
                (partial + u128::from(self.modulus[0][0]) * u128::from(factor)) >> LIMB_BITS;

            let limb = _mm512_set1_epi64(limb.cast_signed());
            let factor = _mm512_set1_epi64(factor.cast_signed());
            // Add the low halves of both products.
            for v in 0..V {
                let with_a = _mm512_madd52lo_epu64(sum[v], a_vectors[v], limb);
                sum[v] = _mm512_madd52lo_epu64(with_a, modulus[v], factor);
            }
            // Shift down by one limb.
            for v in 0..V {
                sum[v] = _mm512_alignr_epi64::<1>(sum.get(v + 1).copied().unwrap_or(zero), sum[v]);
            }
            lowest =
                carry as u64 + _mm_cvtsi128_si64(_mm512_castsi512_si128(sum[0])).cast_unsigned();
            // Add the high halves, which belong one limb up and so are now in place.
            for v in 0..V {
                let high = _mm512_madd52hi_epu64(zero, a_vectors[v], limb);
                let high = _mm512_madd52hi_epu64(high, modulus[v], factor);
                sum[v] = _mm512_add_epi64(sum[v], high);
            }
        }
        let mut product = from_vectors(sum);
        product[0][0] = lowest;
        let mut carry = 0;
        for limb in &mut product.as_flattened_mut()[..LIMBS] {
            carry += *limb;
            *limb = carry & LIMB_MASK;
            carry >>= LIMB_BITS;
        }
        product
    }

    /// Subtracts the modulus, unless that would go below zero.
    fn reduce(&self, number: Number<V>) -> Number<V> {
        let mut difference = number;
        let mut borrow = 0;
        let limbs = difference.as_flattened_mut().iter_mut();
        for (limb, subtrahend) in limbs.zip(self.modulus.as_flattened()) {
            let wrapped = limb.wrapping_sub(subtrahend + borrow);
            *limb = wrapped & LIMB_MASK;
            borrow = wrapped >> 63;
        }
        if borrow == 0 { difference } else { number }
    }
}

#[inline]
#[target_feature(enable = "avx512f,avx512ifma")]
fn to_vectors<const V: usize>(number: &Number<V>) -> [__m512i; V] {
    // SAFETY: eight `u64`s and a 512-bit vector have the same size, and any bits are valid for
    // both.
    number.map(|limbs| unsafe { std::mem::transmute::<[u64; 8], __m512i>(limbs) })
}

#[inline]
#[target_feature(enable = "avx512f,avx512ifma")]
fn from_vectors<const V: usize>(vectors: [__m512i; V]) -> Number<V> {
    // SAFETY: as in `to_vectors`.
    vectors.map(|vector| unsafe { std::mem::transmute::<__m512i, [u64; 8]>(vector) })
}

/// Two limbs are 13 whole bytes.
const PAIR_BYTES: usize = 2 * LIMB_BITS / 8;

fn to_limbs<const V: usize>(big_endian: &[u8]) -> Number<V> {
    let mut number = [[0; 8]; V];
    let (pairs, _) = number.as_flattened_mut().as_chunks_mut();
    for (pair, bytes) in pairs.iter_mut().zip(big_endian.rchunks(PAIR_BYTES)) {
        let value = bytes
            .iter()
            .fold(0, |value, &byte| value << 8 | u128::from(byte));
        *pair = [value as u64 & LIMB_MASK, (value >> LIMB_BITS) as u64];
    }
    number
}

fn to_bytes<const V: usize>(number: &Number<V>, length: usize) -> Vec<u8> {
    let mut big_endian = vec![0; length];
    let (pairs, _) = number.as_flattened().as_chunks();
    for (&[low, high], bytes) in pairs.iter().zip(big_endian.rchunks_mut(PAIR_BYTES)) {
        let value = (u128::from(high) << LIMB_BITS | u128::from(low)).to_be_bytes();
        bytes.copy_from_slice(&value[value.len() - bytes.len()..]);
    }
    big_endian
}
