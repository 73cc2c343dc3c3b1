//! What a container holds.

use std::io;

use super::Entry;
use crate::{Digest, random};

/// Generated data alternates between this many random bytes and as many of text.
const RUN: usize = 2048;
const PIECE: usize = 32 * RUN;
const WORDS: [&[u8; 16]; 4] = [
    b"<w:p><w:r><w:t> ",
    b"the parties have",
    b" agreed as here ",
    b"</w:t></w:r></w>",
];

/// A data file.
#[derive(Clone, Debug)]
pub struct DataFile {
    /// Its path in the container.
    pub name: String,
    /// Its media type.
    pub mime_type: String,
    /// Its content.
    pub data: Data,
}

/// The content of an entry.
#[derive(Clone, Debug)]
pub enum Data {
    /// These bytes.
    Bytes(Vec<u8>),
    /// Seeded bytes that deflate to about half their size, and are never all in memory.
    Generated {
        /// The number of bytes.
        size: u64,
        /// What they follow from.
        seed: u64,
    },
}

impl DataFile {
    /// A data file.
    pub fn new(name: impl Into<String>, mime_type: &str, data: impl Into<Data>) -> DataFile {
        DataFile {
            name: name.into(),
            mime_type: mime_type.into(),
            data: data.into(),
        }
    }

    pub(super) fn entry(&self) -> Entry {
        Entry::new(&self.name, self.data.clone())
    }
}

impl<T: Into<Vec<u8>>> From<T> for Data {
    fn from(bytes: T) -> Data {
        Data::Bytes(bytes.into())
    }
}

impl Data {
    pub(super) fn size(&self) -> u64 {
        match self {
            Data::Bytes(bytes) => bytes.len() as u64,
            Data::Generated { size, .. } => *size,
        }
    }

    pub(super) fn try_for_each_piece(
        &self,
        mut consume: impl FnMut(&[u8]) -> io::Result<()>,
    ) -> io::Result<()> {
        let (size, seed) = match self {
            Data::Bytes(bytes) => return consume(bytes),
            &Data::Generated { size, seed } => (size, seed),
        };
        let mut rng = random::stream(seed, "data");
        let mut buffer = vec![0; PIECE];
        (0..size).step_by(PIECE).try_for_each(|offset| {
            for pair in buffer.chunks_mut(2 * RUN) {
                let (noise, text) = pair.split_at_mut(RUN);
                random::fill(&mut rng, noise);
                let (words, _) = text.as_chunks_mut();
                words.fill_with(|| *WORDS[rng.u8(..4) as usize]);
            }
            consume(&buffer[..(size - offset).min(PIECE as u64) as usize])
        })
    }

    pub(super) fn for_each_piece(&self, mut consume: impl FnMut(&[u8])) {
        let consumed = self.try_for_each_piece(|piece| {
            consume(piece);
            Ok(())
        });
        consumed.expect("only the consumer can fail");
    }

    pub(super) fn digest(&self, digest: Digest) -> Vec<u8> {
        let mut stream = digest.stream();
        self.for_each_piece(|piece| stream.update(piece));
        stream.finish().as_ref().to_vec()
    }
}
