//! EMSA-PSS (RFC 8017 section 9.1.2). aws-lc-rs offers it neither with SHA-1 and SHA-224, nor for 1,024-bit keys,
//! nor with a mask digest of its own.

use crate::crypto::Pss;

/// Whether `block`, the result of the public operation under a modulus of `modulus_bits`, encodes `digest`.
pub(super) fn is_encoding(block: &[u8], modulus_bits: usize, pss: Pss, digest: &[u8]) -> bool {
    let bits = modulus_bits - 1;
    let (surplus, encoded) = block.split_at(block.len() - bits.div_ceil(8));
    let Some(zeros) = encoded
        .len()
        .checked_sub(pss.salt_length.saturating_add(digest.len() + 2))
    else {
        return false;
    };
    let (masked, rest) = encoded.split_at(encoded.len() - digest.len() - 1);
    let (hash, trailer) = rest.split_at(digest.len());
    let used_bits = 0xff >> (8 * encoded.len() - bits);
    if surplus.iter().any(|&byte| byte != 0) || trailer != [0xbc] || masked[0] & !used_bits != 0 {
        return false;
    }
    let mask = (0_u32..).flat_map(|counter| {
        pss.mask_digest
            .digest(&[hash, &counter.to_be_bytes()].concat())
            .to_vec()
    });
    let mut data: Vec<u8> = masked
        .iter()
        .zip(mask)
        .map(|(byte, mask)| byte ^ mask)
        .collect();
    data[0] &= used_bits;
    let (padding, salt) = data.split_at(zeros + 1);
    padding == [vec![0; zeros], vec![1]].concat()
        && *hash == *pss.digest.digest(&[&[0; 8], digest, salt].concat())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::crypto::DigestAlgorithm::Sha256;

    fn encode(modulus_bits: usize, digest: &[u8], salt: &[u8], separator: u8) -> Vec<u8> {
        let (length, hash) = (
            (modulus_bits - 1).div_ceil(8),
            Sha256.digest(&[&[0; 8], digest, salt].concat()),
        );
        let mut data = [
            vec![0; length - salt.len() - 34],
            vec![separator],
            salt.to_vec(),
        ]
        .concat();
        for (counter, piece) in (0_u32..).zip(data.chunks_mut(32)) {
            let mask = Sha256.digest(&[&hash[..], &counter.to_be_bytes()].concat());
            piece
                .iter_mut()
                .zip(mask.iter())
                .for_each(|(byte, mask)| *byte ^= mask);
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
        let (pss, digest) = (Pss::uniform(Sha256), Sha256.digest(b"text"));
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
            assert!(!is_encoding(
                &encode(bits, &digest, &[7; 32], 2),
                bits,
                pss,
                &digest
            ));
            assert!(!is_encoding(
                &encode(bits, &digest, &[7; 20], 1),
                bits,
                pss,
                &digest
            ));
            assert!(!is_encoding(
                &block,
                bits,
                Pss {
                    salt_length: usize::MAX,
                    ..pss
                },
                &digest
            ));
        }
    }
}
