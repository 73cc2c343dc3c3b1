//! The SHA-1 compression function for one or more streams, interleaved.
//!
//! Each round instruction waits for the one before it, so a single stream leaves the unit half
//! idle.

#![allow(unsafe_code)]

use std::arch::x86_64::*;

use crate::input::Cursor;

/// The five words of the hash value so far.
pub(super) type State = [u32; 5];
/// What the compression function takes at a time.
pub(super) type Block = [u8; 64];

/// Proof that the processor has the instructions.
#[derive(Clone, Copy)]
pub(super) struct Kernel(());

impl Kernel {
    pub(super) fn detect() -> Option<Kernel> {
        (is_x86_feature_detected!("sha") && is_x86_feature_detected!("sse4.1"))
            .then_some(Kernel(()))
    }

    /// Advances each state over its own blocks. All must have the same number.
    #[inline]
    pub(super) fn compress<const N: usize>(self, states: [&mut State; N], blocks: [&[Block]; N]) {
        // SAFETY: a `Kernel` exists only where `detect` found the features that `compress` is
        // compiled for.
        unsafe { compress(states, blocks) }
    }
}

/// A stream between blocks: the words a to d, and e in the top quarter of its own register.
#[derive(Clone, Copy)]
struct Registers {
    abcd: __m128i,
    e: __m128i,
}

#[target_feature(enable = "sha,sse4.1")]
fn compress<const N: usize>(states: [&mut State; N], blocks: [&[Block]; N]) {
    let count = blocks[0].len();
    assert!(blocks.iter().all(|blocks| blocks.len() == count));
    let zero = _mm_setzero_si128();
    let mut streams = [Registers {
        abcd: zero,
        e: zero,
    }; N];
    for (stream, state) in streams.iter_mut().zip(&states) {
        let [a, b, c, d, e] = state.map(u32::cast_signed);
        *stream = Registers {
            abcd: _mm_set_epi32(a, b, c, d),
            e: _mm_set_epi32(e, 0, 0, 0),
        };
    }

    for index in 0..count {
        // The unit is the bottleneck, so fetching the next window of a mapping meanwhile is free.
        for blocks in blocks {
            _mm_prefetch::<_MM_HINT_T1>(blocks[index].as_ptr().wrapping_add(Cursor::WINDOW).cast());
        }
        let mut schedule = [[zero; 4]; N];
        let mut abcd = [zero; N];
        let mut previous = [zero; N];
        // Four rounds for each stream in turn. The step must be a constant, as it selects the round
        // function.
        macro_rules! steps {
            ($($step:literal)*) => {$(
                for lane in 0..N {
                    let words = next_words(&mut schedule[lane], $step, &blocks[lane][index]);
                    let (current, addend) = match $step {
                        0 => (streams[lane].abcd, _mm_add_epi32(streams[lane].e, words)),
                        _ => (abcd[lane], _mm_sha1nexte_epu32(previous[lane], words)),
                    };
                    previous[lane] = current;
                    abcd[lane] = _mm_sha1rnds4_epu32::<{ $step / 5 }>(current, addend);
                }
            )*};
        }
        steps!(0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16 17 18 19);
        for (lane, stream) in streams.iter_mut().enumerate() {
            stream.e = _mm_sha1nexte_epu32(previous[lane], stream.e);
            stream.abcd = _mm_add_epi32(abcd[lane], stream.abcd);
        }
    }

    for (Registers { abcd, e }, state) in streams.into_iter().zip(states) {
        let a = _mm_extract_epi32::<3>(abcd);
        let b = _mm_extract_epi32::<2>(abcd);
        let c = _mm_extract_epi32::<1>(abcd);
        let d = _mm_extract_epi32::<0>(abcd);
        let e = _mm_extract_epi32::<3>(e);
        *state = [a, b, c, d, e].map(i32::cast_unsigned);
    }
}

/// The message words for `step`. `recent` holds those of the last four steps, each at its step
/// modulo 4.
#[inline]
#[target_feature(enable = "sha,sse4.1")]
fn next_words(recent: &mut [__m128i; 4], step: usize, block: &Block) -> __m128i {
    recent[step % 4] = if step < 4 {
        let bytes = &block[16 * step..][..16];
        // SAFETY: `bytes` is 16 bytes long, and this load needs no alignment.
        let words = unsafe { _mm_loadu_si128(bytes.as_ptr().cast()) };
        let reverse_bytes = _mm_set_epi64x(0x0001_0203_0405_0607, 0x0809_0a0b_0c0d_0e0f);
        _mm_shuffle_epi8(words, reverse_bytes)
    } else {
        let mixed = _mm_sha1msg1_epu32(recent[step % 4], recent[(step + 1) % 4]);
        _mm_sha1msg2_epu32(
            _mm_xor_si128(mixed, recent[(step + 2) % 4]),
            recent[(step + 3) % 4],
        )
    };
    recent[step % 4]
}
