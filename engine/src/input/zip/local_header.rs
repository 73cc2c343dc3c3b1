//! The local file header, which stands before each entry's data (APPNOTE section 4.3.7).

/// The part of a local header that comes before the name.
#[derive(Clone, Copy)]
pub(super) struct LocalHeader<'h>(&'h [u8; LENGTH]);

pub(super) const SIGNATURE: &[u8] = b"PK\x03\x04";
pub(super) const LENGTH: usize = 30;
const FLAGS: usize = 6;

impl<'h> LocalHeader<'h> {
    /// The header that `bytes` starts with, and what follows it: the name and the extra field.
    pub(super) fn split(bytes: &'h [u8]) -> Option<(LocalHeader<'h>, &'h [u8])> {
        let (fixed, rest) = bytes.split_first_chunk()?;
        Some((LocalHeader(fixed), rest))
    }

    pub(super) fn method(self) -> u16 {
        const METHOD: usize = 8;
        self.u16_at(METHOD)
    }

    pub(super) fn is_stored(self) -> bool {
        self.method() == 0
    }

    pub(super) fn is_encrypted(self) -> bool {
        const IS_ENCRYPTED: u16 = 1;
        self.u16_at(FLAGS) & IS_ENCRYPTED != 0
    }

    /// `None` if the size is left to a data descriptor or a ZIP64 field.
    pub(super) fn compressed_size(self) -> Option<u64> {
        const COMPRESSED_SIZE: usize = 18;
        const HAS_DESCRIPTOR: u16 = 1 << 3;
        let size = self.u32_at(COMPRESSED_SIZE);
        let is_elsewhere = self.u16_at(FLAGS) & HAS_DESCRIPTOR != 0 || size == u32::MAX;
        (!is_elsewhere).then_some(size.into())
    }

    pub(super) fn name_length(self) -> usize {
        const NAME_LENGTH: usize = 26;
        self.u16_at(NAME_LENGTH).into()
    }

    fn u16_at(self, offset: usize) -> u16 {
        u16::from_le_bytes([self.0[offset], self.0[offset + 1]])
    }

    fn u32_at(self, offset: usize) -> u32 {
        u32::from(self.u16_at(offset)) | u32::from(self.u16_at(offset + 2)) << 16
    }
}
