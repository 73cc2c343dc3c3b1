//! One container on its way to a worker.

use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use super::pipe::PipeReader;
use super::siblings::Siblings;
use super::{Batch, Record};
use crate::crypto::DigestAlgorithm::Sha256;
use crate::crypto::{Digest, Hasher};
use crate::input::bundle::Rereadable;
use crate::input::{self, Blob, Content};
use crate::report::{Finding, Report};
use crate::resolve::{FileDigest, FolderSiblings, NamedFileUsage, SiblingResolver, Surroundings};
use crate::verifier::contain_panic;

/// A container to verify.
pub(super) struct Job {
    /// Its place in the output.
    pub(super) number: u64,
    pub(super) header: RecordHeader,
    pub(super) source: ContainerSource,
    /// How much memory its bytes take while it waits.
    pub(super) buffered_bytes: usize,
    /// Whether it is read only to see if it signs a named file.
    pub(super) is_consulted: bool,
}

/// What the walker knows about a container without reading it.
pub(super) struct RecordHeader {
    pub(super) path: String,
    /// Where in `path` its file name starts.
    pub(super) name_start: usize,
    pub(super) size: Option<u64>,
    pub(super) modified: Option<SystemTime>,
}

/// Where a worker gets a container's bytes.
pub(super) enum ContainerSource {
    File(PathBuf),
    Member(Rereadable, Siblings),
    /// The walker is reading it from a stream.
    Piped(PipeReader, Siblings),
    /// The walker could not get at it.
    Failed(Finding),
}

impl Job {
    /// `buffer` is the worker's own, for small files.
    pub(super) fn run(self, batch: &Batch<'_>, buffer: &mut Vec<u8>) -> (Record, NamedFileUsage) {
        let RecordHeader {
            path,
            name_start,
            size,
            modified,
        } = self.header;
        let mut verification = Verification {
            batch,
            name: &path[name_start..],
            size,
            modified,
            sha256: None,
            named_files: NamedFileUsage::default(),
        };
        let report = contain_panic(|| verification.run(self.source, buffer));
        let report = report
            .flatten()
            .unwrap_or_else(|cause| Report::unreadable(None, cause));
        let sha256 = verification
            .sha256
            .and_then(|digest| digest.first_chunk().copied());
        let Verification {
            size,
            modified,
            named_files,
            ..
        } = verification;
        let record = Record {
            path,
            size,
            report,
            modified,
            sha256,
        };
        (record, named_files)
    }
}

/// One container being verified, and what is learnt about it besides its report.
struct Verification<'b> {
    batch: &'b Batch<'b>,
    name: &'b str,
    size: Option<u64>,
    modified: Option<SystemTime>,
    sha256: Option<Digest>,
    named_files: NamedFileUsage,
}

impl Verification<'_> {
    fn run(&mut self, source: ContainerSource, buffer: &mut Vec<u8>) -> Result<Report, Finding> {
        let settings = &self.batch.verifier.settings;
        match source {
            ContainerSource::File(path) => self.verify_file(&path, buffer),
            ContainerSource::Member(file, siblings) => {
                let siblings = siblings.search(settings);
                file.with_content(&settings.limits, |content| self.verify(content, &siblings))?
            }
            ContainerSource::Piped(mut pipe, siblings) => {
                Ok(self.verify_stream(&mut pipe, &siblings.search(settings)))
            }
            ContainerSource::Failed(cause) => Err(cause),
        }
    }

    fn verify_file(&mut self, path: &Path, buffer: &mut Vec<u8>) -> Result<Report, Finding> {
        let (file, metadata) = input::open_regular(path)?;
        self.size = Some(metadata.len());
        self.modified = metadata.modified().ok();
        let storage = &self.batch.verifier.settings.storage;
        let blob = Blob::load(file, metadata.len(), storage.access, buffer)?;
        self.verify_blob(blob, &FolderSiblings::of(path, storage))
    }

    fn verify(
        &mut self,
        content: Content<'_>,
        siblings: &dyn SiblingResolver,
    ) -> Result<Report, Finding> {
        match content {
            Content::Blob(blob) => self.verify_blob(blob, siblings),
            Content::Stream(stream) => Ok(self.verify_stream(stream, siblings)),
        }
    }

    fn report_on(&mut self, content: Content<'_>, siblings: &dyn SiblingResolver) -> Report {
        let surroundings = Surroundings::Siblings(siblings);
        let verified = self
            .batch
            .verifier
            .verify_in(content, surroundings, self.name);
        self.named_files = verified.usage.named_files;
        verified.report
    }

    fn verify_blob(
        &mut self,
        blob: Blob<'_>,
        siblings: &dyn SiblingResolver,
    ) -> Result<Report, Finding> {
        let content = || Content::Blob(blob.clone());
        if self.batch.checksums {
            self.sha256 = Some(FileDigest::of(content(), Sha256)?.digest);
        }
        let report = self.report_on(content(), siblings);
        // A file that has shrunk meanwhile no longer has this checksum.
        if self.sha256.is_some() && blob.check().is_err() {
            self.sha256 = None;
        }
        Ok(report)
    }

    fn verify_stream(&mut self, stream: &mut dyn Read, siblings: &dyn SiblingResolver) -> Report {
        let mut stream = ObservedStream {
            stream,
            hasher: self.batch.checksums.then(|| Hasher::new(Sha256)),
            length: 0,
            ended: false,
        };
        let content = Content::Stream(&mut stream);
        let report = self.report_on(content, siblings);
        if self.size.is_none() && stream.ended {
            self.size = Some(stream.length);
        }
        // The record is the same with or without a checksum, so a failure here only leaves that
        // out.
        if self.batch.checksums && io::copy(&mut stream, &mut io::sink()).is_ok() {
            self.sha256 = stream.hasher.map(Hasher::finish);
        }
        report
    }
}

/// Counts and hashes a stream as it passes. The hasher is dropped if a read fails.
struct ObservedStream<'s> {
    stream: &'s mut dyn Read,
    hasher: Option<Hasher>,
    length: u64,
    ended: bool,
}

impl Read for ObservedStream<'_> {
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
