//! SHA-1 on x86-64 processors with the SHA extensions, where two streams at once cost little more
//! than one.

mod kernel;
pub(super) mod lanes;

use self::kernel::{Block, Kernel, State};

const INITIAL_STATE: State = [
    0x6745_2301,
    0xefcd_ab89,
    0x98ba_dcfe,
    0x1032_5476,
    0xc3d2_e1f0,
];

/// One SHA-1 stream.
#[derive(Clone)]
pub(super) struct Sha1 {
    kernel: Kernel,
    state: State,
    /// How many bytes have been hashed.
    length: u64,
    /// The bytes of an unfinished block.
    partial: Block,
}

impl Sha1 {
    /// `None` on a processor without the instructions.
    pub(super) fn new() -> Option<Sha1> {
        Some(Sha1 {
            kernel: Kernel::detect()?,
            state: INITIAL_STATE,
            length: 0,
            partial: [0; 64],
        })
    }

    pub(super) fn update(&mut self, mut bytes: &[u8]) {
        let held = (self.length % 64) as usize;
        self.length += bytes.len() as u64;
        if held > 0 {
            let filler;
            (filler, bytes) = bytes.split_at(bytes.len().min(64 - held));
            self.partial[held..held + filler.len()].copy_from_slice(filler);
            if held + filler.len() < 64 {
                return;
            }
            self.kernel.compress([&mut self.state], [&[self.partial]]);
        }
        let (blocks, rest) = bytes.as_chunks();
        lanes::compress(self.kernel, &mut self.state, blocks);
        self.partial[..rest.len()].copy_from_slice(rest);
    }

    pub(super) fn finish(mut self) -> [u8; 20] {
        let held = (self.length % 64) as usize;
        // The padding is a one bit, zeros, and the length in bits. It may need a second block.
        let mut tail = [0; 128];
        tail[..held].copy_from_slice(&self.partial[..held]);
        tail[held] = 0x80;
        let end = if held < 56 { 64 } else { 128 };
        tail[end - 8..end].copy_from_slice(&(self.length * 8).to_be_bytes());
        self.kernel
            .compress([&mut self.state], [tail[..end].as_chunks().0]);
        let words = self.state.map(u32::to_be_bytes);
        std::array::from_fn(|index| words[index / 4][index % 4])
    }
}
