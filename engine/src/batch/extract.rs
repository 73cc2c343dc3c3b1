//! Extraction: the walk of a batch, with each container's data files given out instead of verified.

use std::{iter, panic, thread};

use crossbeam_channel::{Sender, bounded};

use super::dispatch::{Candidate, Dispatch};
use super::job::{Label, Source};
use super::walk::Walker;
use super::window::Closed;
use super::{Batch, Input};
use crate::formats::{self, DataSink};
use crate::input::{self, Blob, Content};
use crate::report::Finding;
use crate::verifier::contain_panic;

impl Batch<'_> {
    /// Streams to `sink` the data files of each container in `input` that `is_wanted` picks. A bundle is opened
    /// only if it is picked too. Nothing is verified, so the trust store plays no part; the limits do.
    ///
    /// # Errors
    /// The first thing that keeps a picked container from being read to its end, or the failure of `sink`.
    pub fn extract(
        &self,
        input: impl Into<Input>,
        is_wanted: impl FnMut(&Candidate<'_>) -> bool + Send,
        sink: &mut dyn DataSink,
    ) -> Result<(), Finding> {
        let (input, (sender, sources)) = (input.into(), bounded(0));
        // The walker needs a thread of its own to pour a compressed member into its pipe.
        let walk =
            move || Walker::new(self, &mut Picker { is_wanted, sender }).run(iter::once(input));
        thread::scope(|threads| {
            let walk = thread::Builder::new()
                .name("walk".into())
                .spawn_scoped(threads, walk)?;
            let extracted = sources
                .into_iter()
                .try_for_each(|(label, source): (Label, _)| {
                    self.extract_one(&label.path[label.name_start..], source, sink)
                });
            walk.join()
                .unwrap_or_else(|payload| panic::resume_unwind(payload));
            extracted
        })
    }

    fn extract_one(
        &self,
        name: &str,
        source: Source,
        sink: &mut dyn DataSink,
    ) -> Result<(), Finding> {
        let policy = &self.verifier.policy;
        let mut extract = |content: Content<'_>| {
            contain_panic(|| formats::extract(content, name, policy, sink)).flatten()
        };
        match source {
            Source::File(path) => {
                let ((file, metadata), mut buffer) = (input::open_regular(&path)?, Vec::new());
                let blob = Blob::load(file, metadata.len(), policy.storage.access, &mut buffer)?;
                let extracted = extract(Content::Blob(blob.clone()));
                blob.check().map_err(Finding::from).and(extracted)
            }
            Source::Member(packed, _) => packed.with_content(&policy.limits, extract).flatten(),
            Source::Piped(mut pipe, _) => extract(Content::Stream(&mut pipe)),
            Source::Failed(cause) => Err(cause),
        }
    }
}

struct Picker<F> {
    is_wanted: F,
    sender: Sender<(Label, Source)>,
}

impl<F: FnMut(&Candidate<'_>) -> bool> Dispatch for Picker<F> {
    fn is_wanted(&mut self, candidate: &Candidate<'_>) -> Result<bool, Closed> {
        Ok((self.is_wanted)(candidate))
    }

    fn send(&mut self, label: Label, source: Source, _: usize) -> Result<(), Closed> {
        self.sender.send((label, source)).map_err(|_| Closed)
    }
}
