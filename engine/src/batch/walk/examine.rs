//! Decides by its content whether a file is verified, opened as a bundle or passed over.

use std::io::Read;
use std::path::PathBuf;
use std::time::SystemTime;

use super::unpack::BundleBytes;
use super::{Flow, FoundFile, Walker};
use crate::batch::job::ContainerSource;
use crate::batch::selection::NameDecision;
use crate::batch::siblings::Siblings;
use crate::formats::triage::{self, SignatureTagSearch, Sniffed, read_head};
use crate::input::bundle::{BundleKind, Rereadable};
use crate::input::{Blob, zip};
use crate::report::{FileKind, Finding};
use crate::verifier::contain_panic;

/// Where bytes that can be read again have come from.
pub(super) enum Origin {
    /// With the time of its last change.
    File(PathBuf, Option<SystemTime>),
    Member(Siblings),
}

/// What to do with a file.
#[derive(Clone, Copy)]
enum Step {
    Verify,
    Open(BundleKind),
    PassOver(FileKind),
    /// The first bytes are not enough to decide by.
    ReadFurther(Sniffed),
}

impl Step {
    /// Decides by a file's first bytes.
    fn by_head(found: &FoundFile<'_>, head: &[u8], size: Option<u64>) -> Step {
        if found.decision == NameDecision::IfSigned {
            return Step::by_sniffing(found, head, size);
        }
        if found.decision == NameDecision::UnlessMetadata && triage::is_apple_double(head) {
            return Step::PassOver(FileKind::MacosMetadata);
        }
        match BundleKind::of(head) {
            // A zip may be a container too.
            Some(BundleKind::Zip) => Step::ReadFurther(Sniffed::Zip),
            Some(kind) => Step::Open(kind),
            None if found.decision == NameDecision::IfBundle => {
                Step::PassOver(FileKind::by_name(found.name()))
            }
            None => Step::Verify,
        }
    }

    /// For a file that is wanted only if it is a bundle or looks signed.
    fn by_sniffing(found: &FoundFile<'_>, head: &[u8], size: Option<u64>) -> Step {
        let sniffed = Sniffed::of(head, found.name(), size);
        let Sniffed::Known(kind) = sniffed else {
            return Step::ReadFurther(sniffed);
        };
        if kind == FileKind::Bundle
            && let Some(bundle) = BundleKind::of(head)
        {
            return Step::Open(bundle);
        }
        Step::by_kind(kind)
    }

    fn by_zip_directory(found: &FoundFile<'_>, zip: &Blob<'_>) -> Step {
        if found.decision == NameDecision::IfSigned {
            return match triage::kind_of_zip(zip) {
                FileKind::Bundle => Step::Open(BundleKind::Zip),
                kind => Step::by_kind(kind),
            };
        }
        if found.decision != NameDecision::IfBundle && zip::is_package(zip) {
            Step::Verify
        } else {
            Step::Open(BundleKind::Zip)
        }
    }

    fn by_kind(kind: FileKind) -> Step {
        if kind == FileKind::Container {
            Step::Verify
        } else {
            Step::PassOver(kind)
        }
    }

    /// Whether a stream must be held, in memory or in the spool, before this step can be taken.
    fn needs_holding(self) -> bool {
        match self {
            Step::ReadFurther(_) => true,
            Step::Open(kind) => kind.needs_seeking(),
            Step::Verify | Step::PassOver(_) => false,
        }
    }
}

impl Walker<'_> {
    /// Decides what a file is, and deals with it.
    pub(super) fn examine(
        &mut self,
        found: FoundFile<'_>,
        mut bytes: Rereadable,
        origin: Origin,
    ) -> Flow {
        let step = match contain_panic(|| self.decide(&found, &mut bytes)).flatten() {
            Ok(step) => step,
            Err(cause) => return self.fail(found, cause),
        };
        match (step, origin) {
            (Step::PassOver(kind), _) => self.pass_over(&found, kind),
            (Step::Open(kind), Origin::Member(siblings)) => {
                self.walk_bundle(found, kind, BundleBytes::Rereadable(bytes), siblings)
            }
            (Step::Open(kind), Origin::File(path, modified)) => {
                let siblings = Siblings::OnDisk(path.clone());
                self.bundle_file = Some((path, modified));
                let flow = self.walk_bundle(found, kind, BundleBytes::Rereadable(bytes), siblings);
                self.bundle_file = None;
                flow
            }
            (_, Origin::File(path, _)) => self.offer(found, ContainerSource::File(path)),
            (_, Origin::Member(siblings)) => {
                self.offer(found, ContainerSource::Member(bytes, siblings))
            }
        }
    }

    /// Never gives [`Step::ReadFurther`]. If `bytes` must be inflated to be read out of order, the
    /// result replaces them.
    fn decide(&mut self, found: &FoundFile<'_>, bytes: &mut Rereadable) -> Result<Step, Finding> {
        let head = bytes.with_stream(self.limits, read_head)??;
        let size = bytes.as_plain().map(Blob::len).or(found.size);
        let step = Step::by_head(found, &head, size);
        if let Step::ReadFurther(Sniffed::Xml) = step {
            return triage::search_xml(bytes, self.limits).map(Step::by_kind);
        }
        if !step.needs_holding() {
            return Ok(step);
        }
        let attempt = bytes.to_blob(self.storage, self.limits);
        let blob = match Held::of(attempt, found, step)? {
            Held::Bytes(blob) => blob,
            Held::NotWanted(kind) => return Ok(Step::PassOver(kind)),
        };
        if bytes.as_plain().is_none() {
            self.note_held(&blob);
            *bytes = blob.clone().into();
        }
        match step {
            Step::ReadFurther(Sniffed::Zip) => Ok(Step::by_zip_directory(found, &blob)),
            Step::ReadFurther(_) => triage::kind_of_encoded(&blob, self.limits).map(Step::by_kind),
            other => Ok(other),
        }
    }

    /// As [`Self::examine`], for bytes that pass once.
    pub(super) fn examine_stream(
        &mut self,
        found: FoundFile<'_>,
        stream: &mut dyn Read,
        siblings: Siblings,
    ) -> Flow {
        let head = match read_head(stream) {
            Ok(head) => head,
            Err(error) => return self.fail(found, error.into()),
        };
        let mut stream = head.as_slice().chain(stream);
        let step = Step::by_head(&found, &head, found.size);
        match step {
            Step::Verify => self.streamed_container(found, &mut stream, siblings),
            Step::PassOver(kind) => self.pass_over(&found, kind),
            Step::Open(kind) if !step.needs_holding() => {
                self.walk_bundle(found, kind, BundleBytes::Stream(&mut stream), siblings)
            }
            Step::Open(_) | Step::ReadFurther(_) => match self.hold(&found, step, &mut stream) {
                Ok(Held::Bytes(blob)) => self.examine_held(found, blob, siblings),
                Ok(Held::NotWanted(kind)) => self.pass_over(&found, kind),
                Err(cause) => self.fail(found, cause),
            },
        }
    }

    fn examine_held(
        &mut self,
        mut found: FoundFile<'_>,
        blob: Blob<'static>,
        siblings: Siblings,
    ) -> Flow {
        self.note_held(&blob);
        found.size = Some(blob.len());
        self.examine(found, blob.into(), Origin::Member(siblings))
    }

    /// XML is searched as it passes, so that one with no signature is passed over however long it
    /// is.
    fn hold(
        &self,
        found: &FoundFile<'_>,
        step: Step,
        stream: &mut dyn Read,
    ) -> Result<Held, Finding> {
        let Step::ReadFurther(Sniffed::Xml) = step else {
            return Held::of(self.storage.hold(stream, self.limits), found, step);
        };
        let mut search = SignatureTagSearch::new(stream);
        let held = self.storage.hold(&mut search, self.limits);
        match search.finish()? {
            FileKind::Container => held.map(Held::Bytes),
            other => Ok(Held::NotWanted(other)),
        }
    }

    /// Has the next job answer to the window for the memory that `blob` takes.
    fn note_held(&mut self, blob: &Blob<'_>) {
        let length = usize::try_from(blob.len()).unwrap_or(usize::MAX / 2);
        self.held_bytes = self.held_bytes.max(length);
    }
}

/// The outcome of holding a stream.
enum Held {
    Bytes(Blob<'static>),
    NotWanted(FileKind),
}

impl Held {
    /// A zip that only its content marks as one is most often an office document, so failing to
    /// hold it is no fault of the archive.
    fn of(
        attempt: Result<Blob<'static>, Finding>,
        found: &FoundFile<'_>,
        step: Step,
    ) -> Result<Held, Finding> {
        let is_unnamed_zip = found.decision == NameDecision::IfSigned
            && matches!(step, Step::ReadFurther(Sniffed::Zip));
        if attempt.is_err() && is_unnamed_zip {
            return Ok(Held::NotWanted(FileKind::OtherBundle));
        }
        attempt.map(Held::Bytes)
    }
}
