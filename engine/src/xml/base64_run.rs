//! Measures a run of base64 text. Such text is its own canonical form, so it can be hashed where it
//! lies.

/// A prefix made of the base64 alphabet, `=` and line feeds.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Run {
    pub(super) length: usize,
    /// How many of its bytes are `=` or line feeds, and so carry no data.
    pub(super) fillers: usize,
}

/// The run that `bytes` starts with.
#[inline]
pub(super) fn measure(bytes: &[u8]) -> Run {
    #[cfg(target_arch = "x86_64")]
    if let Some(start) = avx2::measure(bytes) {
        return continue_bytewise(bytes, start);
    }
    continue_bytewise(bytes, whole_blocks(bytes))
}

/// Whether `byte` is in the base64 alphabet.
const fn is_symbol(byte: u8) -> bool {
    // No short circuits, so that loops over this can be vectorised.
    let is_letter = (byte | 0x20).wrapping_sub(b'a') < 26;
    let is_slash_or_digit = byte.wrapping_sub(b'/') < 11;
    is_letter | is_slash_or_digit | (byte == b'+')
}

/// Extends `run`, a start of `bytes` that has been measured already, to its end.
fn continue_bytewise(bytes: &[u8], mut run: Run) -> Run {
    for &byte in &bytes[run.length..] {
        match byte {
            b'=' | b'\n' => run.fillers += 1,
            _ if is_symbol(byte) => {}
            _ => break,
        }
        run.length += 1;
    }
    run
}

/// Whole blocks of symbols and line feeds, in a form that the compiler vectorises for any
/// processor.
fn whole_blocks(bytes: &[u8]) -> Run {
    let mut run = Run::default();
    for block in bytes.as_chunks::<32>().0 {
        let is_in_run = |byte| is_symbol(byte) | (byte == b'\n');
        if !block.iter().fold(true, |all, &byte| all & is_in_run(byte)) {
            break;
        }
        let line_feeds: u8 = block.iter().map(|&byte| u8::from(byte == b'\n')).sum();
        run.length += block.len();
        run.fillers += usize::from(line_feeds);
    }
    run
}

#[cfg(target_arch = "x86_64")]
#[allow(unsafe_code)]
mod avx2 {
    use std::arch::x86_64::*;

    use super::Run;

    /// A byte is a symbol or a line feed if the entries for its two nibbles share a bit. Each bit
    /// stands for rows of the ASCII table that allow the same columns; the top bit is the line
    /// feed's alone.
    const TABLES: [[u8; 16]; 2] = {
        let by_row = [
            0x80, 0, 0x01, 0x02, 0x04, 0x08, 0x04, 0x08, 0, 0, 0, 0, 0, 0, 0, 0,
        ];
        let mut by_column = [0; 16];
        let mut byte = 0_u8;
        while byte < 0x80 {
            if super::is_symbol(byte) || byte == b'\n' {
                by_column[byte as usize % 16] |= by_row[byte as usize / 16];
            }
            byte += 1;
        }
        [by_row, by_column]
    };

    /// The symbols and line feeds at the start of `bytes`, up to its last whole block. `None`
    /// without AVX2.
    #[inline]
    pub(super) fn measure(bytes: &[u8]) -> Option<Run> {
        let is_supported = is_x86_feature_detected!("avx2") && is_x86_feature_detected!("popcnt");
        // SAFETY: the features that `scan` is compiled for have just been detected.
        is_supported.then(|| unsafe { scan(bytes) })
    }

    #[target_feature(enable = "avx2,popcnt")]
    fn scan(bytes: &[u8]) -> Run {
        let mut run = Run::default();
        for block in bytes.as_chunks::<64>().0 {
            let (halves, _) = block.as_chunks();
            let low = classify(&halves[0]);
            let high = classify(&halves[1]);
            let line_feeds = top_bits(low, high);
            let zero = _mm256_setzero_si256();
            let ends_in_either = _mm256_cmpeq_epi8(_mm256_min_epu8(low, high), zero);
            if _mm256_movemask_epi8(ends_in_either) != 0 {
                let ends = top_bits(_mm256_cmpeq_epi8(low, zero), _mm256_cmpeq_epi8(high, zero));
                let length = ends.trailing_zeros();
                run.length += length as usize;
                run.fillers += (line_feeds & ((1 << length) - 1)).count_ones() as usize;
                break;
            }
            run.length += block.len();
            run.fillers += line_feeds.count_ones() as usize;
        }
        run
    }

    /// Zero for each byte that ends the run. The shuffle gives zero for a byte with its top bit
    /// set.
    #[inline]
    #[target_feature(enable = "avx2")]
    fn classify(bytes: &[u8; 32]) -> __m256i {
        // SAFETY: the array has exactly the register's size, and the load needs no alignment.
        let bytes = unsafe { _mm256_loadu_si256(bytes.as_ptr().cast()) };
        let by_row = in_both_halves(&TABLES[0]);
        let by_column = in_both_halves(&TABLES[1]);
        let rows = _mm256_and_si256(_mm256_srli_epi16::<4>(bytes), _mm256_set1_epi8(0x0f));
        _mm256_and_si256(
            _mm256_shuffle_epi8(by_row, rows),
            _mm256_shuffle_epi8(by_column, bytes),
        )
    }

    #[inline]
    #[target_feature(enable = "avx2")]
    fn in_both_halves(table: &[u8; 16]) -> __m256i {
        // SAFETY: the array has exactly the register's size, and the load needs no alignment.
        _mm256_broadcastsi128_si256(unsafe { _mm_loadu_si128(table.as_ptr().cast()) })
    }

    /// The top bit of each of 64 bytes.
    #[inline]
    #[target_feature(enable = "avx2")]
    fn top_bits(low: __m256i, high: __m256i) -> u64 {
        u64::from(_mm256_movemask_epi8(low).cast_unsigned())
            | u64::from(_mm256_movemask_epi8(high).cast_unsigned()) << 32
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const ALPHABET: &[u8] = b"ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/\n\n";

    fn assert_all_agree(bytes: &[u8]) {
        let length = bytes
            .iter()
            .take_while(|byte| ALPHABET.contains(byte) || **byte == b'=')
            .count();
        let expected = Run {
            length,
            fillers: bytes[..length]
                .iter()
                .filter(|byte| b"=\n".contains(byte))
                .count(),
        };
        assert_eq!(measure(bytes), expected);
        assert_eq!(continue_bytewise(bytes, whole_blocks(bytes)), expected);
        assert_eq!(continue_bytewise(bytes, Run::default()), expected);
    }

    #[test]
    fn every_byte_at_every_position_is_judged_alike_by_every_path() {
        let mut random = fastrand::Rng::with_seed(4);
        let mut text: Vec<u8> = (0..200)
            .map(|_| *random.choice(ALPHABET).unwrap())
            .collect();
        for position in 0..140 {
            let original = text[position];
            for byte in 0..=255 {
                text[position] = byte;
                assert_all_agree(&text);
            }
            text[position] = original;
        }
    }

    #[test]
    fn every_length_and_alignment_is_judged_alike_by_every_path() {
        let mut random = fastrand::Rng::with_seed(5);
        let text: Vec<u8> = (0..400)
            .map(|_| *random.choice(ALPHABET).unwrap())
            .collect();
        for start in 0..64 {
            for end in start..text.len() {
                assert_all_agree(&text[start..end]);
            }
        }
    }
}
