//! What a data file holds.

use std::io;

use crate::{Digest, random, text};

/// A whole number of base64 lines, so that pieces can be encoded one by one.
const PIECE: usize = 1024 * text::BYTES_PER_LINE;

/// A document, and the way in which a container holds it.
#[derive(Clone, Debug)]
pub enum Content {
    /// `EMBEDDED_BASE64`.
    Base64(Vec<u8>),
    /// `EMBEDDED_BASE64` of seeded random bytes, which are never all in memory.
    Random {
        /// The number of bytes.
        size: u64,
        /// What they follow from.
        seed: u64,
    },
    /// `EMBEDDED` XML, in the canonical form that it has inside its `DataFile`.
    Embedded(String),
    /// `EMBEDDED` XML that is not written in canonical form.
    EmbeddedAs {
        /// What the container holds.
        written: String,
        /// The canonical form that it has inside its `DataFile`.
        canonical: String,
    },
    /// `DETACHED`: these bytes belong in a file beside the container.
    Detached(Vec<u8>),
    /// `HASHCODE`: signed as [`Content::Base64`], then replaced by its digest.
    Hashcode(Vec<u8>),
}

impl Content {
    pub(super) fn size(&self) -> u64 {
        match self {
            Content::Base64(bytes) | Content::Detached(bytes) | Content::Hashcode(bytes) => {
                bytes.len() as u64
            }
            Content::Embedded(written) | Content::EmbeddedAs { written, .. } => {
                written.len() as u64
            }
            Content::Random { size, .. } => *size,
        }
    }

    /// Feeds the document itself to `consume`. XML starts at its first `<`, which is what version
    /// 1.0 hashes.
    pub(super) fn for_each_piece(
        &self,
        mut consume: impl FnMut(&[u8]) -> io::Result<()>,
    ) -> io::Result<()> {
        match self {
            Content::Base64(bytes) | Content::Detached(bytes) | Content::Hashcode(bytes) => {
                bytes.chunks(PIECE).try_for_each(consume)
            }
            Content::Embedded(written) | Content::EmbeddedAs { written, .. } => {
                let markup = written.trim_start_matches(|character| character != '<');
                consume(markup.as_bytes())
            }
            &Content::Random { size, seed } => {
                let mut rng = random::stream(seed, "content");
                let mut buffer = vec![0; PIECE];
                (0..size).step_by(PIECE).try_for_each(|offset| {
                    let piece = &mut buffer[..(size - offset).min(PIECE as u64) as usize];
                    random::fill(&mut rng, piece);
                    consume(piece)
                })
            }
        }
    }

    /// The SHA-1 of the document itself.
    pub(super) fn digest(&self) -> Vec<u8> {
        let mut stream = Digest::Sha1.stream();
        let hashed = self.for_each_piece(|piece| {
            stream.update(piece);
            Ok(())
        });
        hashed.expect("hashing does no I/O");
        stream.finish().as_ref().to_vec()
    }
}
