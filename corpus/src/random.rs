//! Independent random streams from one seed.

use fastrand::Rng;

use crate::Digest;

/// The stream for one purpose. Naming streams keeps the output the same in whatever order, and on
/// whatever thread, they are drawn.
pub(crate) fn stream(seed: u64, purpose: &str) -> Rng {
    let digest = Digest::Sha256.of(format!("{seed} {purpose}"));
    let first_bytes = digest.first_chunk().expect("SHA-256 gives 32 bytes");
    Rng::with_seed(u64::from_le_bytes(*first_bytes))
}

/// Fills `bytes` alike on every platform, which `Rng::fill` does not: it follows the native byte
/// order.
pub(crate) fn fill(rng: &mut Rng, bytes: &mut [u8]) {
    for chunk in bytes.chunks_mut(8) {
        chunk.copy_from_slice(&rng.u64(..).to_le_bytes()[..chunk.len()]);
    }
}
