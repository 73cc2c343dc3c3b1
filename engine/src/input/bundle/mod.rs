//! Bundles of containers, read in place: tar, zip, 7z, and a tar or a lone file in gzip, bzip2, xz
//! or zstd.

mod exact;
mod member;
mod segments;
mod seven_zip;
mod sparse;
mod tar;
mod tar_monitor;
mod zip;

use std::io::Read;
use std::ops::ControlFlow;

pub(crate) use self::member::{Member, MemberBody, Rereadable};
pub(crate) use self::seven_zip::has_encrypted_header;
use super::expansion::ExpansionMeter;
use super::inflate::{Compression, inflate};
use super::{Blob, Cursor, Storage};
use crate::limits::Limits;
use crate::report::{Code, Finding};

/// The endings of compressed files, which may hold a tar or any other one file.
pub(crate) const COMPRESSED_ENDINGS: &[&str] = &[".gz", ".bz2", ".xz", ".zst"];
/// The other endings by which bundles are found in folders.
pub(crate) const ENDINGS: &[&str] = &[
    ".tar", ".tgz", ".tbz", ".tbz2", ".txz", ".tzst", ".zip", ".zipx", ".7z",
];

/// The format of a bundle, as its first bytes show it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum BundleKind {
    Tar,
    /// A tar, or any other one file, in a compressed stream.
    Compressed(Compression),
    Zip,
    SevenZip,
}

impl BundleKind {
    /// The kind of bundle that starts with `head`, if any does. A tar shows in its first 512 bytes.
    pub(crate) fn of(head: &[u8]) -> Option<BundleKind> {
        if let Some(compression) = compression_of(head) {
            return Some(BundleKind::Compressed(compression));
        }
        match head {
            [b'7', b'z', 0xbc, 0xaf, 0x27, 0x1c, ..] => Some(BundleKind::SevenZip),
            // A package such as ASiC is one document, not a bundle.
            [b'P', b'K', 3, 4, ..] => {
                (!super::zip::starts_as_package(head)).then_some(BundleKind::Zip)
            }
            // An empty zip.
            [b'P', b'K', 5, 6, ..] => Some(BundleKind::Zip),
            _ => tar::is_header(head).then_some(BundleKind::Tar),
        }
    }

    /// Whether its directory comes last, so that it cannot be read as it passes.
    pub(crate) fn needs_seeking(self) -> bool {
        matches!(self, BundleKind::Zip | BundleKind::SevenZip)
    }
}

/// The compression whose magic number `head` starts with.
fn compression_of(head: &[u8]) -> Option<Compression> {
    match head {
        [0x1f, 0x8b, ..] => Some(Compression::Gzip),
        // The magic is text, so the start of a block or of the end mark must follow it.
        [b'B', b'Z', b'h', b'1'..=b'9', 0x31, 0x41, 0x59, ..]
        | [b'B', b'Z', b'h', b'1'..=b'9', 0x17, 0x72, ..] => Some(Compression::Bzip2),
        [0xfd, b'7', b'z', b'X', b'Z', 0, ..] => Some(Compression::Xz),
        // A frame, or the skippable frame that parallel compressors put first.
        [0x28, 0xb5, 0x2f, 0xfd, ..] | [0x50..=0x5f, 0x2a, 0x4d, 0x18, ..] => {
            Some(Compression::Zstd)
        }
        _ => None,
    }
}

/// Is called with each member, and breaks to stop the reading.
pub(crate) type Visit<'v> = &'v mut dyn FnMut(Member<'_>) -> ControlFlow<()>;

/// Reads one bundle.
pub(crate) struct BundleReader<'a> {
    limits: &'a Limits,
    storage: &'a Storage,
    meter: ExpansionMeter,
}

impl<'a> BundleReader<'a> {
    /// What a member costs beyond its bytes, so that a bomb of empty ones ends too.
    const MEMBER_COST: u64 = 1 << 10;

    pub(crate) fn new(limits: &'a Limits, storage: &'a Storage) -> BundleReader<'a> {
        BundleReader {
            limits,
            storage,
            meter: ExpansionMeter::of_bundle(None),
        }
    }

    /// For a bundle within this one.
    pub(crate) fn inner(&self) -> BundleReader<'a> {
        BundleReader {
            meter: ExpansionMeter::of_bundle(Some(&self.meter)),
            ..*self
        }
    }

    /// Counts a member that will be inflated on another thread against this bundle's expansion.
    pub(crate) fn charge(&self, bytes: u64) -> Result<(), Finding> {
        self.meter.add_inflated(bytes, self.limits)
    }

    /// Calls `visit` for each member but folders, in the bundle's order, until it breaks.
    /// An error means that members after the last one visited may have been lost.
    pub(crate) fn read(
        &self,
        kind: BundleKind,
        bundle: &Rereadable,
        visit: Visit<'_>,
    ) -> Result<(), Finding> {
        match bundle.as_plain() {
            Some(blob) => self.read_blob(kind, blob, visit),
            None => {
                bundle.with_stream(self.limits, |stream| self.read_stream(kind, stream, visit))?
            }
        }
    }

    /// As [`Self::read`], for a bundle that passes once.
    pub(crate) fn read_stream(
        &self,
        kind: BundleKind,
        stream: &mut dyn Read,
        visit: Visit<'_>,
    ) -> Result<(), Finding> {
        let compression = match kind {
            BundleKind::Tar => Compression::None,
            BundleKind::Compressed(compression) => compression,
            BundleKind::Zip | BundleKind::SevenZip => {
                return self.read_blob(kind, &self.storage.hold(stream, self.limits)?, visit);
            }
        };
        let meter = ExpansionMeter::of_member(Some(&self.meter));
        let source = Cursor::over_stream(Box::new(self.meter.input(stream)));
        let inflater = inflate(source, compression, &meter, self.limits)?;
        let mut inflated = Cursor::over_stream(Box::new(inflater));
        if kind == BundleKind::Tar || tar::is_start(&mut inflated)? {
            return self.charging_members(visit, |visit| {
                tar::read_stream(inflated, &meter, self, visit)
            });
        }
        // It is one compressed file, so there is nothing to break off after it.
        let _ = visit(Member {
            name: None,
            size: None,
            body: MemberBody::Streamed(&mut inflated),
        });
        Ok(())
    }

    fn read_blob(
        &self,
        kind: BundleKind,
        bundle: &Blob<'static>,
        visit: Visit<'_>,
    ) -> Result<(), Finding> {
        if let BundleKind::Compressed(_) = kind {
            return self.read_stream(kind, &mut bundle.reader(), visit);
        }
        self.meter.add_compressed(bundle.len());
        self.charging_members(visit, |visit| match kind {
            BundleKind::Zip => zip::read(bundle, self.storage, visit),
            BundleKind::SevenZip => seven_zip::read(bundle, self, visit),
            _ => tar::read_in_place(bundle, self, visit),
        })
    }

    /// Charges for each member before it is visited.
    fn charging_members(
        &self,
        visit: Visit<'_>,
        read: impl FnOnce(Visit<'_>) -> Result<(), Finding>,
    ) -> Result<(), Finding> {
        let mut charged = Ok(());
        read(&mut |member| {
            charged = self.charge(Self::MEMBER_COST);
            if charged.is_ok() {
                visit(member)
            } else {
                ControlFlow::Break(())
            }
        })?;
        charged
    }
}

fn damaged(error: std::io::Error) -> Finding {
    Finding::from_io(&error, Code::BundleDamaged)
}

fn cut_short() -> Finding {
    Finding::new(
        Code::BundleDamaged,
        "the bundle ends in the middle of a member",
    )
}
