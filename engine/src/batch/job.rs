//! One container on its way to a worker.

use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use super::pipe::PipeReader;
use super::siblings::Siblings;
use super::{Batch, Record};
use crate::crypto::DigestAlgorithm::Sha256;
use crate::crypto::{Digest, Hasher};
use crate::formats::{Folder, Measured, Neighbours};
use crate::input::bundle::Packed;
use crate::input::{self, Blob, Content};
use crate::report::{Finding, Report};
use crate::verifier::contain_panic;

pub(super) struct Job {
    /// Its place in the output.
    pub(super) number: u64,
    pub(super) label: Label,
    pub(super) source: Source,
    /// How much memory its bytes take while it waits.
    pub(super) buffered_bytes: usize,
}

/// What the walker knows about a container without reading it.
pub(super) struct Label {
    pub(super) path: String,
    /// Where in `path` its file name starts.
    pub(super) name_start: usize,
    pub(super) size: Option<u64>,
    pub(super) modified: Option<SystemTime>,
}

pub(super) enum Source {
    File(PathBuf),
    Member(Packed, Siblings),
    /// The walker is reading it from a stream.
    Piped(PipeReader, Siblings),
    /// The walker could not get at it.
    Failed(Finding),
}

impl Job {
    /// `buffer` is the worker's own, for small files.
    pub(super) fn run(self, batch: &Batch<'_>, buffer: &mut Vec<u8>) -> Record {
        let Label {
            path,
            name_start,
            size,
            modified,
        } = self.label;
        let mut examiner = Examiner {
            batch,
            name: &path[name_start..],
            size,
            modified,
            sha256: None,
        };
        let policy = &batch.verifier.policy;
        let report = contain_panic(|| match self.source {
            Source::File(path) => examiner.file(&path, buffer),
            Source::Member(packed, siblings) => packed
                .with_content(&policy.limits, |content| {
                    examiner.content(content, &siblings.within(policy))
                })
                .flatten(),
            Source::Piped(mut pipe, siblings) => {
                examiner.content(Content::Stream(&mut pipe), &siblings.within(policy))
            }
            Source::Failed(cause) => Err(cause),
        });
        let report = report
            .flatten()
            .unwrap_or_else(|cause| Report::unreadable(None, cause));
        let sha256 = examiner
            .sha256
            .and_then(|digest| digest.first_chunk().copied());
        let Examiner { size, modified, .. } = examiner;
        Record {
            path,
            size,
            report,
            modified,
            sha256,
        }
    }
}

struct Examiner<'b> {
    batch: &'b Batch<'b>,
    name: &'b str,
    size: Option<u64>,
    modified: Option<SystemTime>,
    sha256: Option<Digest>,
}

impl Examiner<'_> {
    fn file(&mut self, path: &Path, buffer: &mut Vec<u8>) -> Result<Report, Finding> {
        let (file, metadata) = input::open_regular(path)?;
        (self.size, self.modified) = (Some(metadata.len()), metadata.modified().ok());
        let storage = &self.batch.verifier.policy.storage;
        let blob = Blob::load(file, metadata.len(), storage.access, buffer)?;
        self.content(Content::Blob(blob), &Folder::of(path, storage))
    }

    fn content(
        &mut self,
        content: Content<'_>,
        neighbours: &dyn Neighbours,
    ) -> Result<Report, Finding> {
        let (verifier, checksums) = (self.batch.verifier, self.batch.checksums);
        match content {
            Content::Blob(blob) => {
                if checksums {
                    self.sha256 = Some(Measured::of(Content::Blob(blob.clone()), Sha256)?.digest);
                }
                let report = verifier.verify(Content::Blob(blob.clone()), neighbours, self.name);
                self.sha256 = self.sha256.filter(|_| blob.check().is_ok());
                Ok(report)
            }
            Content::Stream(stream) => {
                let mut stream = Observed {
                    stream,
                    hasher: checksums.then(|| Hasher::new(Sha256)),
                    length: 0,
                    ended: false,
                };
                let report = verifier.verify(Content::Stream(&mut stream), neighbours, self.name);
                self.size = self.size.or(stream.ended.then_some(stream.length));
                // The record is the same with or without a checksum, so a failure here only leaves that out.
                if checksums && io::copy(&mut stream, &mut io::sink()).is_ok() {
                    self.sha256 = stream.hasher.map(Hasher::finish);
                }
                Ok(report)
            }
        }
    }
}

/// Measures a stream as it passes.
struct Observed<'s> {
    stream: &'s mut dyn Read,
    hasher: Option<Hasher>,
    length: u64,
    ended: bool,
}

impl Read for Observed<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let read = self
            .stream
            .read(buffer)
            .inspect_err(|_| self.hasher = None)?;
        if let Some(hasher) = &mut self.hasher {
            hasher.update(&buffer[..read]);
        }
        self.length += read as u64;
        self.ended |= read == 0 && !buffer.is_empty();
        Ok(read)
    }
}
