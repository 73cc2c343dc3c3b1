//! Maps a bundle a stretch at a time. Neighbouring members share a stretch, which is unmapped with the last of
//! them, so neither memory nor page tables grow with the bundle.

use super::{Rereadable, cut_short};
use crate::input::{Access, Blob};
use crate::report::Finding;

pub(super) struct Segments<'s> {
    bundle: &'s Blob<'static>,
    access: Access,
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

    pub(super) fn slice(&mut self, offset: u64, length: u64) -> Result<Rereadable, Finding> {
        let unmapped = self.bundle.slice(offset, length).ok_or_else(cut_short)?;
        let within = |(start, segment): &(u64, Blob<'static>)| {
            segment.slice(offset.checked_sub(*start)?, length)
        };
        let data = self.current.as_ref().and_then(within).or_else(|| {
            let segment_length = (self.bundle.len() - offset).min(Self::LENGTH).max(length);
            let segment = self
                .bundle
                .slice(offset, segment_length)?
                .with_access(self.access);
            within(self.current.insert((offset, segment)))
        });
        Ok(Rereadable {
            data: data.ok_or_else(cut_short)?,
            unmapped,
            zipped: None,
        })
    }
}
