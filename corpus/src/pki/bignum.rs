//! The big-number operations that dominate generation, done by AWS-LC's assembly.
//!
//! `aws-lc-rs` can neither derive a key from a seed nor sign repeatably, with SHA-1 or with 1024
//! bits, and `num-bigint` alone is several times slower.

#![allow(unsafe_code)]

use std::ptr::{self, NonNull};

use aws_lc_sys as sys;
use num_bigint::BigUint;

use super::Curve;

/// `value` in exactly `length` big-endian bytes.
pub(super) fn to_bytes(value: &BigUint, length: usize) -> Vec<u8> {
    let digits = value.to_bytes_be();
    [vec![0; length - digits.len()], digits].concat()
}

/// `base` to the power `exponent`, modulo an odd `modulus`.
pub(super) fn mod_pow(base: &BigUint, exponent: &BigUint, modulus: &BigUint) -> BigUint {
    let [result, base, exponent, modulus] =
        [&BigUint::ZERO, &(base % modulus), exponent, modulus].map(Number::new);
    let scratch = Scratch::new();
    // SAFETY: the four numbers and the scratch space are live and distinct. A null Montgomery
    // context is allowed, and makes the function derive its own.
    let status = unsafe {
        sys::BN_mod_exp_mont_consttime(
            result.0.as_ptr(),
            base.0.as_ptr(),
            exponent.0.as_ptr(),
            modulus.0.as_ptr(),
            scratch.0.as_ptr(),
            ptr::null(),
        )
    };
    assert_eq!(status, 1, "the modulus must be odd");
    result.to_biguint()
}

/// Whether a randomly drawn `candidate` is prime.
pub(super) fn is_prime(candidate: &BigUint) -> bool {
    /// Lets AWS-LC choose the number of Miller-Rabin rounds that suits a random candidate of this
    /// size.
    const ROUNDS_BY_SIZE: i32 = 0;
    const WITH_TRIAL_DIVISION: i32 = 1;
    let candidate = Number::new(candidate);
    let scratch = Scratch::new();
    // SAFETY: the number and the scratch space are live, and the progress callback may be null.
    let answer = unsafe {
        let candidate = candidate.0.as_ptr();
        let scratch = scratch.0.as_ptr();
        sys::BN_is_prime_fasttest_ex(
            candidate,
            ROUNDS_BY_SIZE,
            scratch,
            WITH_TRIAL_DIVISION,
            ptr::null_mut(),
        )
    };
    assert!(answer >= 0, "out of memory");
    answer == 1
}

/// The order of the curve's generator.
pub(super) fn order(curve: Curve) -> BigUint {
    let order = Number::new(&BigUint::ZERO);
    // SAFETY: the group is static, the number is live, and the scratch space may be null.
    let status =
        unsafe { sys::EC_GROUP_get_order(group(curve), order.0.as_ptr(), ptr::null_mut()) };
    assert_eq!(status, 1, "out of memory");
    order.to_biguint()
}

/// The coordinates of the curve's generator times `scalar`.
pub(super) fn multiply_generator(curve: Curve, scalar: &BigUint) -> [BigUint; 2] {
    let [scalar, x, y] = [scalar, &BigUint::ZERO, &BigUint::ZERO].map(Number::new);
    let group = group(curve);
    let scratch = Scratch::new();
    // SAFETY: the group is static, and the numbers and the scratch space are live and distinct. The
    // second point and its scalar may both be null. The product is checked before use, and freed
    // once after its last.
    let found = unsafe {
        let product = sys::EC_POINT_new(group);
        let scratch = scratch.0.as_ptr();
        assert!(!product.is_null(), "out of memory");
        let [scalar, x, y] = [&scalar, &x, &y].map(|number| number.0.as_ptr());
        let found = sys::EC_POINT_mul(group, product, scalar, ptr::null(), ptr::null(), scratch)
            == 1
            && sys::EC_POINT_get_affine_coordinates_GFp(group, product, x, y, scratch) == 1;
        sys::EC_POINT_free(product);
        found
    };
    assert!(found, "the scalar must not be a multiple of the order");
    [x.to_biguint(), y.to_biguint()]
}

fn group(curve: Curve) -> *const sys::EC_GROUP {
    // SAFETY: the functions have no preconditions.
    unsafe {
        match curve {
            Curve::P256 => sys::EC_group_p256(),
            Curve::P384 => sys::EC_group_p384(),
            Curve::P521 => sys::EC_group_p521(),
        }
    }
}

/// An owned `BIGNUM`.
struct Number(NonNull<sys::BIGNUM>);

impl Number {
    fn new(value: &BigUint) -> Number {
        let bytes = value.to_bytes_be();
        // SAFETY: the pointer and length are those of one live slice. A null target asks for a new
        // number.
        let number = unsafe { sys::BN_bin2bn(bytes.as_ptr(), bytes.len(), ptr::null_mut()) };
        Number(NonNull::new(number).expect("out of memory"))
    }

    fn to_biguint(&self) -> BigUint {
        // SAFETY: the number is live.
        let mut bytes = vec![0; unsafe { sys::BN_num_bytes(self.0.as_ptr()) } as usize];
        // SAFETY: the number is live, and the function writes exactly `BN_num_bytes` bytes.
        unsafe { sys::BN_bn2bin(self.0.as_ptr(), bytes.as_mut_ptr()) };
        BigUint::from_bytes_be(&bytes)
    }
}

impl Drop for Number {
    fn drop(&mut self) {
        // SAFETY: AWS-LC allocated the number, and this value is its only owner.
        unsafe { sys::BN_free(self.0.as_ptr()) }
    }
}

/// An owned `BN_CTX`, which holds temporary numbers.
struct Scratch(NonNull<sys::BN_CTX>);

impl Scratch {
    fn new() -> Scratch {
        // SAFETY: the function has no preconditions.
        Scratch(NonNull::new(unsafe { sys::BN_CTX_new() }).expect("out of memory"))
    }
}

impl Drop for Scratch {
    fn drop(&mut self) {
        // SAFETY: AWS-LC allocated the context, and this value is its only owner.
        unsafe { sys::BN_CTX_free(self.0.as_ptr()) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random;

    #[test]
    fn mod_pow_agrees_with_num_bigint() {
        let mut rng = random::stream(0, "mod_pow");
        for length in [1, 7, 8, 9, 64, 128, 129] {
            let [base, exponent, modulus] = [2 * length, length, length].map(|length| {
                let mut bytes = vec![0; length];
                random::fill(&mut rng, &mut bytes);
                BigUint::from_bytes_be(&bytes)
            });
            let modulus = modulus | BigUint::from(1u8);
            assert_eq!(
                mod_pow(&base, &exponent, &modulus),
                base.modpow(&exponent, &modulus),
                "{length} bytes"
            );
        }
    }

    #[test]
    fn is_prime_agrees_with_trial_division() {
        for number in 1_000_000u32..1_001_000 {
            assert_eq!(
                is_prime(&number.into()),
                (2..=1000).all(|divisor| number % divisor != 0),
                "{number}"
            );
        }
    }
}
