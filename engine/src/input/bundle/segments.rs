//! Maps a bundle a stretch at a time. Neighbouring members share a stretch, which is unmapped with
//! the last of them, so neither memory nor page tables grow with the bundle.

use super::{Rereadable, cut_short};
use crate::input::{Access, Blob};
use crate::report::Finding;

/// Cuts members out of a bundle, mapping it as it goes.
pub(super) struct Segments<'s> {
    bundle: &'s Blob<'static>,
    access: Access,
    /// The stretch that was mapped last, and where it starts in the bundle.
    current: Option<(u64, Blob<'static>)>,
}

impl<'s> Segments<'s> {
    const LENGTH: u64 = 4 << 20;

    pub(super) fn new(bundle: &'s Blob<'static>, access: Access) -> Segments<'s> {
        Segments {
            bundle,
            access,
            current: None,
        }
    }

    /// The member whose `length` bytes lie at `offset`.
    pub(super) fn slice(&mut self, offset: u64, length: u64) -> Result<Rereadable, Finding> {
        let unmapped = self.bundle.slice(offset, length).ok_or_else(cut_short)?;
        let data = self
            .slice_of_current(offset, length)
            .or_else(|| self.slice_of_next(offset, length))
            .ok_or_else(cut_short)?;
        Ok(Rereadable {
            data,
            unmapped,
            zipped: None,
        })
    }

    fn slice_of_current(&self, offset: u64, length: u64) -> Option<Blob<'static>> {
        let (start, segment) = self.current.as_ref()?;
        segment.slice(offset.checked_sub(*start)?, length)
    }

    /// Starts a new stretch at `offset`.
    fn slice_of_next(&mut self, offset: u64, length: u64) -> Option<Blob<'static>> {
        let segment_length = (self.bundle.len() - offset).min(Self::LENGTH).max(length);
        let segment = self.bundle.slice(offset, segment_length)?;
        self.current = Some((offset, segment.with_access(self.access)));
        self.slice_of_current(offset, length)
    }
}
