//! Turns inputs into jobs, in the order in which their records will come out.
//!
//! `folder` walks the disk, `unpack` walks bundles, and `examine` decides what a file is where its
//! name does not. This file hands over what they find.

mod examine;
mod folder;
mod unpack;

use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use super::dispatch::{Candidate, CandidateKind, Dispatch};
use super::job::{ContainerSource, RecordHeader};
use super::pipe::{self, pipe};
use super::selection::{NameDecision, Selection};
use super::siblings::Siblings;
use super::window::Closed;
use super::{Batch, Input, Totals};
use crate::input::bundle::BundleReader;
use crate::input::{Blob, ReadAhead, Storage};
use crate::limits::Limits;
use crate::report::{FileKind, Finding};
use crate::verifier::contain_panic;

/// Whether the walk goes on. A bad file is a job like any other, never an error here.
type Flow = Result<(), Closed>;

/// The first stage of the pipeline, which finds the containers.
pub(super) struct Walker<'a> {
    selection: &'a Selection,
    limits: &'a Limits,
    storage: &'a Storage,
    announces_passed_over: bool,
    dispatcher: &'a mut dyn Dispatch,
    /// The outermost bundle being read, if it is a file, and when that was last changed.
    bundle_file: Option<(PathBuf, Option<SystemTime>)>,
    /// The length of a stream that was just held. The next job answers for it, so that only a few
    /// are held at once.
    held_bytes: usize,
    read_ahead: ReadAhead,
    /// How many candidates have been offered, not counting files that were passed over.
    candidates: u64,
    totals: Totals,
}

/// A file or a member of a bundle.
struct FoundFile<'b> {
    path: String,
    /// Where in `path` its file name starts.
    name_start: usize,
    size: Option<u64>,
    decision: NameDecision,
    /// How many bundles it is inside, and the innermost of them.
    depth: usize,
    within: Option<&'b BundleReader<'b>>,
}

impl FoundFile<'_> {
    fn on_disk(path: String, decision: NameDecision) -> FoundFile<'static> {
        let name_start = path
            .rfind(std::path::is_separator)
            .map_or(0, |separator| separator + 1);
        FoundFile {
            path,
            name_start,
            size: None,
            decision,
            depth: 0,
            within: None,
        }
    }

    fn name(&self) -> &str {
        &self.path[self.name_start..]
    }
}

impl<'a> Walker<'a> {
    /// A streamed member up to this size waits in memory, so that the next can be inflated
    /// meanwhile.
    const LONGEST_BUFFERED: u64 = 2 << 20;

    pub(super) fn new(batch: &'a Batch<'a>, dispatcher: &'a mut dyn Dispatch) -> Walker<'a> {
        Walker {
            selection: &batch.selection,
            limits: &batch.verifier.settings.limits,
            storage: &batch.verifier.settings.storage,
            announces_passed_over: batch.announces_passed_over,
            dispatcher,
            bundle_file: None,
            held_bytes: 0,
            read_ahead: ReadAhead::default(),
            candidates: 0,
            totals: Totals::default(),
        }
    }

    pub(super) fn run(mut self, mut inputs: impl Iterator<Item = Input>) -> Totals {
        // Whoever closed the window reports why.
        let _ = inputs.try_for_each(|input| match input {
            Input::Path(path) => self.walk_input(path),
            Input::Stream(name, stream) => {
                let found = FoundFile::on_disk(name, NameDecision::Named);
                self.examine_stream(found, &mut PanicSafeReader(stream), Siblings::None)
            }
        });
        self.totals
    }

    /// Hands over a container that must be read now: whole if it is small, or else through a pipe.
    fn streamed_container(
        &mut self,
        found: FoundFile<'_>,
        stream: &mut dyn Read,
        siblings: Siblings,
    ) -> Flow {
        if !self.is_wanted(&found, CandidateKind::Container, None)? {
            return Ok(());
        }
        if let Some(size) = found.size.filter(|&size| size <= Self::LONGEST_BUFFERED) {
            let mut bytes = Vec::with_capacity(size as usize);
            return match stream.read_to_end(&mut bytes) {
                Ok(length) => {
                    let source = ContainerSource::Member(Blob::owned(bytes).into(), siblings);
                    self.send(found, source, length)
                }
                Err(error) => self.send(found, ContainerSource::Failed(error.into()), 0),
            };
        }
        let (writer, reader) = pipe();
        self.send(
            found,
            ContainerSource::Piped(reader, siblings),
            pipe::CAPACITY,
        )?;
        writer.send_all(stream);
        Ok(())
    }

    fn pass_over(&mut self, found: &FoundFile<'_>, kind: FileKind) -> Flow {
        tracing::info!(path = ?found.path, %kind, "passed over");
        self.totals.passed_over += 1;
        if self.announces_passed_over {
            self.ask(found, CandidateKind::PassedOver(kind), None)?;
        }
        Ok(())
    }

    /// Gives `found` an `unreadable` record.
    fn fail(&mut self, found: FoundFile<'_>, cause: Finding) -> Flow {
        self.offer(found, ContainerSource::Failed(cause))
    }

    /// Hands `found` over, if the dispatcher wants it.
    fn offer(&mut self, found: FoundFile<'_>, source: ContainerSource) -> Flow {
        let kind = match &source {
            ContainerSource::Failed(cause) => CandidateKind::Failure(cause.code),
            _ => CandidateKind::Container,
        };
        let file = match &source {
            ContainerSource::File(path) => Some(path.as_path()),
            _ => None,
        };
        if !self.is_wanted(&found, kind, file)? {
            return Ok(());
        }
        if let Some(path) = file {
            self.read_ahead.expect(path);
        }
        self.send(found, source, 0)
    }

    /// Counts a candidate, and asks the dispatcher about it.
    fn is_wanted(
        &mut self,
        found: &FoundFile<'_>,
        kind: CandidateKind,
        file: Option<&Path>,
    ) -> Result<bool, Closed> {
        self.candidates += 1;
        self.ask(found, kind, file)
    }

    fn ask(
        &mut self,
        found: &FoundFile<'_>,
        kind: CandidateKind,
        file: Option<&Path>,
    ) -> Result<bool, Closed> {
        let file = file.or(self.bundle_file.as_ref().map(|(path, _)| path.as_path()));
        self.dispatcher.is_wanted(&Candidate {
            path: &found.path,
            kind,
            file,
            size: found.size,
            depth: found.depth,
        })
    }

    fn send(
        &mut self,
        found: FoundFile<'_>,
        source: ContainerSource,
        buffered_bytes: usize,
    ) -> Flow {
        let modified = self
            .bundle_file
            .as_ref()
            .and_then(|(_, modified)| *modified);
        let header = RecordHeader {
            path: found.path,
            name_start: found.name_start,
            size: found.size,
            modified,
        };
        let buffered_bytes = buffered_bytes + std::mem::take(&mut self.held_bytes);
        self.dispatcher.send(header, source, buffered_bytes)
    }
}

/// A caller's reader, whose panic is a failure to read like any other.
struct PanicSafeReader(Box<dyn Read + Send>);

impl Read for PanicSafeReader {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        contain_panic(|| self.0.read(buffer))?
    }
}
