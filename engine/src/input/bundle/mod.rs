//! Bundles of containers, read in place: tar, tar.gz, tar.zst and zip.

mod tar;

use std::io::Read;
use std::ops::ControlFlow;

use super::inflate::Compression;
use super::{Access, Blob, Content, zip};
use crate::limits::Limits;
use crate::report::{Code, Finding};

/// The endings by which bundles are found in folders.
pub(crate) const ENDINGS: &[&str] = &[".tar", ".tar.gz", ".tgz", ".tar.zst", ".tzst", ".zip"];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Tar(Compression),
    Zip,
}

impl Kind {
    /// How many bytes [`Kind::of`] looks at.
    pub(crate) const HEAD: usize = 512;

    /// The kind of bundle that starts with `head`, if any does.
    pub(crate) fn of(head: &[u8]) -> Option<Kind> {
        match head {
            [0x1f, 0x8b, ..] => Some(Kind::Tar(Compression::Gzip)),
            // A frame, or the skippable frame that parallel compressors put first.
            [0x28, 0xb5, 0x2f, 0xfd, ..] | [0x50..=0x5f, 0x2a, 0x4d, 0x18, ..] => Some(Kind::Tar(Compression::Zstd)),
            _ if zip::starts_as_package(head) => None,
            [b'P', b'K', 3, 4, ..] | [b'P', b'K', 5, 6, ..] => Some(Kind::Zip),
            _ => tar::is_header(head).then_some(Kind::Tar(Compression::None)),
        }
    }
}

/// One file in a bundle.
pub(crate) struct Member<'m, 'b> {
    pub(crate) name: &'m [u8],
    pub(crate) size: u64,
    pub(crate) body: Body<'m, 'b>,
}

impl<'m, 'b> Member<'m, 'b> {
    fn new(name: &'m [u8], size: u64, body: Body<'m, 'b>) -> Member<'m, 'b> {
        Member { name: plain_name(name), size, body }
    }
}

pub(crate) enum Body<'m, 'b> {
    /// It can be read later, on any thread.
    InPlace(Packed<'b>),
    /// It must be read now, before the next member.
    Passing(&'m mut dyn Read),
    /// A hard link to the earlier member of this name.
    SameAs(Vec<u8>),
    Unreadable(Finding),
}

/// A member's bytes as they lie in the bundle.
pub(crate) struct Packed<'b> {
    data: Blob<'b>,
    zipped: Option<zip::Location>,
}

impl Packed<'_> {
    pub(crate) fn with_content<T>(&self, limits: &Limits, read: impl FnOnce(Content<'_>) -> T) -> Result<T, Finding> {
        let result = match &self.zipped {
            None => read(Content::Blob(self.data.clone())),
            Some(location) => read(Content::Stream(&mut location.open(&self.data, limits)?)),
        };
        self.data.check()?;
        Ok(result)
    }
}

impl<'b> From<Blob<'b>> for Packed<'b> {
    fn from(data: Blob<'b>) -> Packed<'b> {
        Packed { data, zipped: None }
    }
}

pub(crate) type Visit<'v, 'b> = &'v mut dyn FnMut(Member<'_, 'b>) -> ControlFlow<()>;

/// How bundles are read.
#[derive(Clone, Copy)]
pub(crate) struct Unbundler<'a> {
    pub(crate) limits: &'a Limits,
    pub(crate) access: Access,
}

impl Unbundler<'_> {
    /// Calls `visit` for each member but folders, in the bundle's order, until it breaks.
    /// An error means that members after the last one visited may have been lost.
    pub(crate) fn read_blob<'b>(self, kind: Kind, bundle: &Blob<'b>, visit: Visit<'_, 'b>) -> Result<(), Finding> {
        let segments = Segments { bundle, access: self.access, current: None };
        match kind {
            Kind::Tar(Compression::None) => tar::read_in_place(segments, self.limits, visit),
            Kind::Tar(compression) => tar::read_stream(bundle.cursor(), compression, self.limits, visit),
            Kind::Zip => read_zip(segments, visit),
        }
    }

    /// As [`Self::read_blob`], for a bundle that is a member of another.
    pub(crate) fn read_packed(
        self,
        kind: Kind,
        bundle: &Packed<'static>,
        visit: Visit<'_, 'static>,
    ) -> Result<(), Finding> {
        match &bundle.zipped {
            None => self.read_blob(kind, &bundle.data, visit),
            Some(location) => self.read_stream(kind, &mut location.open(&bundle.data, self.limits)?, visit),
        }
    }

    /// As [`Self::read_blob`], for a bundle that passes once.
    pub(crate) fn read_stream(
        self,
        kind: Kind,
        stream: &mut dyn Read,
        visit: Visit<'_, 'static>,
    ) -> Result<(), Finding> {
        match kind {
            Kind::Tar(compression) => {
                tar::read_stream(Content::Stream(stream).cursor(), compression, self.limits, visit)
            }
            Kind::Zip => self.read_blob(kind, &Blob::collect(stream, self.limits)?, visit),
        }
    }
}

fn read_zip<'b>(mut segments: Segments<'_, 'b>, visit: Visit<'_, 'b>) -> Result<(), Finding> {
    let bundle = segments.bundle;
    let mut compressed_total = 0_u64;
    let mut overlaps = false;
    zip::for_each_entry(bundle, |entry| {
        let size = entry.location.as_ref().map_or(0, |location| location.size);
        // Entries that share their data let a small file cost any amount of work.
        compressed_total += entry.location.as_ref().map_or(0, |location| location.compressed_size);
        overlaps = compressed_total > bundle.len();
        if overlaps {
            return ControlFlow::Break(());
        }
        let packed = entry.location.and_then(|location| {
            Ok(Packed { data: segments.slice(location.offset, location.compressed_size)?, zipped: Some(location) })
        });
        let body = if entry.is_link {
            Body::Unreadable(not_a_file())
        } else {
            packed.map_or_else(Body::Unreadable, Body::InPlace)
        };
        // Some Windows tools separate folders with backslashes.
        let name: Vec<u8> = entry.name.iter().map(|&byte| if byte == b'\\' { b'/' } else { byte }).collect();
        if name.ends_with(b"/") { ControlFlow::Continue(()) } else { visit(Member::new(&name, size, body)) }
    })?;
    if overlaps { Err(Finding::new(Code::BundleDamaged, "entries of the zip overlap")) } else { Ok(()) }
}

/// Maps a bundle a stretch at a time. Neighbouring members share a stretch, which is unmapped with the last of
/// them, so neither memory nor page tables grow with the bundle.
struct Segments<'s, 'b> {
    bundle: &'s Blob<'b>,
    access: Access,
    current: Option<(u64, Blob<'b>)>,
}

impl<'b> Segments<'_, 'b> {
    const LENGTH: u64 = 4 << 20;

    fn slice(&mut self, offset: u64, length: u64) -> Result<Blob<'b>, Finding> {
        let within = |(start, segment): &(u64, Blob<'b>)| segment.slice(offset.checked_sub(*start)?, length);
        if let Some(member) = self.current.as_ref().and_then(within) {
            return Ok(member);
        }
        let segment_length = self.bundle.len().saturating_sub(offset).min(Self::LENGTH).max(length);
        self.current =
            self.bundle.slice(offset, segment_length).map(|segment| (offset, segment.with_access(self.access)));
        self.current.as_ref().and_then(within).ok_or_else(cut_short)
    }
}

fn plain_name(name: &[u8]) -> &[u8] {
    name.strip_prefix(b"./").unwrap_or(name)
}

fn not_a_file() -> Finding {
    Finding::new(Code::IoError, "expected a file in the bundle, found a symbolic link, a device or a sparse file")
}

fn cut_short() -> Finding {
    Finding::new(Code::BundleDamaged, "the bundle ends in the middle of a member")
}
