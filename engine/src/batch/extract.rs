//! Extraction: the walk of a batch, with each container's data files given out instead of verified.

use std::{iter, panic, thread};

use crossbeam_channel::{Sender, bounded};

use super::dispatch::{Candidate, Dispatch};
use super::job::{ContainerSource, RecordHeader};
use super::walk::Walker;
use super::window::Closed;
use super::{Batch, Input};
use crate::formats::{self, DataSink};
use crate::input::{self, Blob, Content};
use crate::report::Finding;
use crate::verifier::contain_panic;

impl Batch<'_> {
    /// Streams to `sink` the data files of each container in `input` that `is_wanted` picks. A
    /// bundle is opened only if it is picked too. Nothing is verified, so the trust store plays no
    /// part; the limits do.
    ///
    /// # Errors
    /// The first thing that keeps a picked container from being read to its end, or the failure of
    /// `sink`.
    pub fn extract(
        &self,
        input: impl Into<Input>,
        is_wanted: impl FnMut(&Candidate<'_>) -> bool + Send,
        sink: &mut dyn DataSink,
    ) -> Result<(), Finding> {
        let input = input.into();
        let (sender, containers) = bounded(0);
        // The walker needs a thread of its own to send a compressed member down its pipe.
        let walk = move || {
            let mut dispatcher = ExtractionDispatcher { is_wanted, sender };
            Walker::new(self, &mut dispatcher).run(iter::once(input))
        };
        thread::scope(|threads| {
            let walk = thread::Builder::new()
                .name("walk".into())
                .spawn_scoped(threads, walk)?;
            // This drops the receiver, which stops the walker after a failure.
            let extracted = containers
                .into_iter()
                .try_for_each(|(header, source)| self.extract_one(&header, source, sink));
            walk.join()
                .unwrap_or_else(|payload| panic::resume_unwind(payload));
            extracted
        })
    }

    fn extract_one(
        &self,
        header: &RecordHeader,
        source: ContainerSource,
        sink: &mut dyn DataSink,
    ) -> Result<(), Finding> {
        let name = &header.path[header.name_start..];
        let settings = &self.verifier.settings;
        let mut extract = |content: Content<'_>| {
            contain_panic(|| formats::extract(content, name, settings, sink)).flatten()
        };
        match source {
            ContainerSource::File(path) => {
                let (file, metadata) = input::open_regular(&path)?;
                let mut buffer = Vec::new();
                let blob = Blob::load(file, metadata.len(), settings.storage.access, &mut buffer)?;
                let extracted = extract(Content::Blob(blob.clone()));
                blob.check()?;
                extracted
            }
            ContainerSource::Member(file, _) => {
                file.with_content(&settings.limits, extract).flatten()
            }
            ContainerSource::Piped(mut pipe, _) => extract(Content::Stream(&mut pipe)),
            ContainerSource::Failed(cause) => Err(cause),
        }
    }
}

/// Hands the wanted containers to the extracting thread, one at a time.
struct ExtractionDispatcher<F> {
    is_wanted: F,
    sender: Sender<(RecordHeader, ContainerSource)>,
}

impl<F: FnMut(&Candidate<'_>) -> bool> Dispatch for ExtractionDispatcher<F> {
    fn is_wanted(&mut self, candidate: &Candidate<'_>) -> Result<bool, Closed> {
        Ok((self.is_wanted)(candidate))
    }

    fn send(
        &mut self,
        header: RecordHeader,
        source: ContainerSource,
        _: usize,
    ) -> Result<(), Closed> {
        self.sender.send((header, source)).map_err(|_| Closed)
    }
}
