//! One container on its way to a worker.

use std::io::{self, Read};
use std::path::{Path, PathBuf};

use super::pipe::PipeReader;
use super::siblings::Siblings;
use super::{Batch, Record};
use crate::formats::{Folder, Neighbours};
use crate::input::bundle::Packed;
use crate::input::{self, Blob, Content};
use crate::report::{Finding, Report};
use crate::verifier::Verifier;

pub(super) struct Job {
    /// Its place in the output.
    pub(super) number: u64,
    pub(super) path: String,
    pub(super) size: Option<u64>,
    pub(super) source: Source,
    /// How much memory its bytes take while it waits.
    pub(super) buffered_bytes: usize,
}

pub(super) enum Source {
    File(PathBuf),
    Member(Packed<'static>, Siblings),
    /// The walker is reading it from a stream.
    Piped(PipeReader, Siblings),
    /// The walker could not get at it.
    Failed(Finding),
}

impl Job {
    /// `buffer` is the worker's own, for small files.
    pub(super) fn run(self, batch: &Batch<'_>, buffer: &mut Vec<u8>) -> Record {
        let verifier = batch.verifier;
        let mut examiner = Examiner { verifier, size: self.size };
        let report = match self.source {
            Source::File(path) => examiner.file(&path, buffer),
            Source::Member(packed, siblings) => {
                let limits = &verifier.policy.limits;
                packed.with_content(limits, |content| examiner.content(content, &siblings.within(limits)))
            }
            Source::Piped(mut pipe, siblings) => {
                Ok(examiner.content(Content::Stream(&mut pipe), &siblings.within(&verifier.policy.limits)))
            }
            Source::Failed(cause) => Err(cause),
        };
        let report = report.unwrap_or_else(|cause| Report::unreadable(None, cause));
        Record { path: self.path, size: examiner.size, report }
    }
}

struct Examiner<'v> {
    verifier: &'v Verifier,
    size: Option<u64>,
}

impl Examiner<'_> {
    fn file(&mut self, path: &Path, buffer: &mut Vec<u8>) -> Result<Report, Finding> {
        let (file, length) = input::open_regular(path)?;
        self.size = Some(length);
        let blob = Blob::load(file, length, self.verifier.access, buffer)?;
        Ok(self.content(Content::Blob(blob), &Folder::of(path)))
    }

    fn content(&mut self, content: Content<'_>, neighbours: &dyn Neighbours) -> Report {
        let Content::Stream(stream) = content else { return self.verifier.verify(content, neighbours) };
        let mut stream = Counted { stream, length: 0, ended: false };
        let report = self.verifier.verify(Content::Stream(&mut stream), neighbours);
        self.size = self.size.or(stream.ended.then_some(stream.length));
        report
    }
}

struct Counted<'s> {
    stream: &'s mut dyn Read,
    length: u64,
    ended: bool,
}

impl Read for Counted<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let read = self.stream.read(buffer)?;
        self.length += read as u64;
        self.ended |= read == 0 && !buffer.is_empty();
        Ok(read)
    }
}
