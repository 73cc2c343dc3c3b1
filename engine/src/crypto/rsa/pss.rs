//! EMSA-PSS (RFC 8017 section 9.1.2). aws-lc-rs offers it neither with SHA-1 and SHA-224, nor for
//! 1,024-bit keys, nor with a mask digest of its own.

use crate::crypto::{DigestAlgorithm, Pss};

const TRAILER: u8 = 0xbc;

/// Whether `block`, the result of the public operation under a modulus of `modulus_bits`, encodes
/// `digest`.
pub(super) fn is_encoding(block: &[u8], modulus_bits: usize, pss: Pss, digest: &[u8]) -> bool {
    // The encoded message has one bit fewer than the modulus, and so perhaps one byte fewer.
    let encoded_bits = modulus_bits - 1;
    let (surplus, encoded) = block.split_at(block.len() - encoded_bits.div_ceil(8));
    if surplus.iter().any(|&byte| byte != 0) {
        return false;
    }

    // It is the masked data block, a hash and the trailer. The data block is zeros, 1 and the salt.
    let unpadded_length = pss.salt_length.saturating_add(digest.len() + 2);
    let Some(zeros) = encoded.len().checked_sub(unpadded_length) else {
        return false;
    };
    let (masked, rest) = encoded.split_at(encoded.len() - digest.len() - 1);
    let (hash, trailer) = rest.split_at(digest.len());
    let used_bits = 0xff >> (8 * encoded.len() - encoded_bits);
    if trailer != [TRAILER] || masked[0] & !used_bits != 0 {
        return false;
    }

    let mask = mgf1(pss.mask_digest, hash);
    let mut data: Vec<u8> = masked
        .iter()
        .zip(mask)
        .map(|(byte, mask)| byte ^ mask)
        .collect();
    data[0] &= used_bits;
    let (padding, salt) = data.split_at(zeros + 1);
    if padding[..zeros].iter().any(|&byte| byte != 0) || padding[zeros] != 1 {
        return false;
    }

    let expected_hash = pss.digest.digest(&[&[0; 8], digest, salt].concat());
    *hash == *expected_hash
}

/// The mask that MGF1 makes from `seed` (RFC 8017 appendix B.2.1).
fn mgf1(algorithm: DigestAlgorithm, seed: &[u8]) -> impl Iterator<Item = u8> {
    (0_u32..).flat_map(move |counter| {
        let input = [seed, &counter.to_be_bytes()].concat();
        algorithm.digest(&input).to_vec()
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::crypto::DigestAlgorithm::Sha256;

    fn encode(modulus_bits: usize, digest: &[u8], salt: &[u8], separator: u8) -> Vec<u8> {
        let length = (modulus_bits - 1).div_ceil(8);
        let hash = Sha256.digest(&[&[0; 8], digest, salt].concat());
        let mut data = [
            vec![0; length - salt.len() - 34],
            vec![separator],
            salt.to_vec(),
        ]
        .concat();
        for (counter, piece) in (0_u32..).zip(data.chunks_mut(32)) {
            let mask = Sha256.digest(&[&hash[..], &counter.to_be_bytes()].concat());
            for (byte, mask) in piece.iter_mut().zip(mask.iter()) {
                *byte ^= mask;
            }
        }
        data[0] &= 0xff >> (8 * length - (modulus_bits - 1));
        [
            &vec![0; modulus_bits.div_ceil(8) - length],
            &data,
            &hash[..],
            &[0xbc],
        ]
        .concat()
    }

    #[test]
    fn every_bit_of_the_block_counts_at_every_key_length() {
        let pss = Pss::uniform(Sha256);
        let digest = Sha256.digest(b"text");
        for bits in 1023..=1026 {
            let block = encode(bits, &digest, &[7; 32], 1);
            assert!(is_encoding(&block, bits, pss, &digest));
            for bit in 0..block.len() * 8 {
                let mut changed = block.clone();
                changed[bit / 8] ^= 1 << (bit % 8);
                assert!(
                    !is_encoding(&changed, bits, pss, &digest),
                    "bit {bit} of {bits}"
                );
            }
            let wrong_separator = encode(bits, &digest, &[7; 32], 2);
            assert!(!is_encoding(&wrong_separator, bits, pss, &digest));
            let short_salt = encode(bits, &digest, &[7; 20], 1);
            assert!(!is_encoding(&short_salt, bits, pss, &digest));
            let huge_salt = Pss {
                salt_length: usize::MAX,
                ..pss
            };
            assert!(!is_encoding(&block, bits, huge_salt, &digest));
        }
    }
}
