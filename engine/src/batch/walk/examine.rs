//! Decides by its content whether a file is verified, opened as a bundle or passed over.

use std::io::Read;
use std::path::PathBuf;
use std::time::SystemTime;

use super::unpack::BundleBytes;
use super::{Flow, Found, Walker};
use crate::batch::job::Source;
use crate::batch::selection::Choice;
use crate::batch::siblings::Siblings;
use crate::formats::triage::{self, Glance, MarkSearch, read_head};
use crate::input::bundle::{Kind, Packed};
use crate::input::{Blob, zip};
use crate::report::{FileKind, Finding};
use crate::verifier::contain_panic;

/// Where bytes that can be read again have come from.
pub(super) enum Origin {
    /// With the time of its last change.
    File(PathBuf, Option<SystemTime>),
    Member(Siblings),
}

#[derive(Clone, Copy)]
enum Step {
    Verify,
    Open(Kind),
    PassOver(FileKind),
    /// The first bytes are not enough to decide by.
    Look(Glance),
}

impl Step {
    fn by_head(found: &Found<'_>, head: &[u8], size: Option<u64>) -> Step {
        match (found.choice, Kind::of(head)) {
            (Choice::IfSigned, bundle) => match (Glance::at(head, found.name(), size), bundle) {
                (Glance::Is(FileKind::Bundle), Some(kind)) => Step::Open(kind),
                (Glance::Is(kind), _) => Step::by_kind(kind),
                (glance, _) => Step::Look(glance),
            },
            (Choice::UnlessMetadata, _) if triage::is_apple_double(head) => {
                Step::PassOver(FileKind::MacosMetadata)
            }
            (_, Some(Kind::Zip)) => Step::Look(Glance::Zip),
            (_, Some(kind)) => Step::Open(kind),
            (Choice::IfBundle, None) => Step::PassOver(FileKind::by_name(found.name())),
            (_, None) => Step::Verify,
        }
    }

    fn by_zip_directory(found: &Found<'_>, zip: &Blob<'_>) -> Step {
        match found.choice {
            Choice::IfSigned => match triage::of_zip(zip) {
                FileKind::Bundle => Step::Open(Kind::Zip),
                kind => Step::by_kind(kind),
            },
            Choice::IfBundle => Step::Open(Kind::Zip),
            _ if zip::is_package(zip) => Step::Verify,
            _ => Step::Open(Kind::Zip),
        }
    }

    fn by_kind(kind: FileKind) -> Step {
        if kind == FileKind::Container {
            Step::Verify
        } else {
            Step::PassOver(kind)
        }
    }
}

impl Walker<'_> {
    pub(super) fn examine(&mut self, found: Found<'_>, mut bytes: Packed, origin: Origin) -> Flow {
        let step = match contain_panic(|| self.decide(&found, &mut bytes)).flatten() {
            Ok(step) => step,
            Err(cause) => return self.fail(found, cause),
        };
        match (step, origin) {
            (Step::PassOver(kind), _) => self.pass_over(&found, kind),
            (Step::Open(kind), Origin::Member(siblings)) => {
                self.bundle(found, kind, BundleBytes::Packed(bytes), siblings)
            }
            (Step::Open(kind), Origin::File(path, modified)) => {
                let siblings = Siblings::OnDisk(path.clone());
                self.bundle_file = Some((path, modified));
                let flow = self.bundle(found, kind, BundleBytes::Packed(bytes), siblings);
                self.bundle_file = None;
                flow
            }
            (_, Origin::File(path, _)) => self.offer(found, Source::File(path)),
            (_, Origin::Member(siblings)) => self.offer(found, Source::Member(bytes, siblings)),
        }
    }

    /// Never gives [`Step::Look`]. If `bytes` must be inflated to be read out of order, the result replaces them.
    fn decide(&mut self, found: &Found<'_>, bytes: &mut Packed) -> Result<Step, Finding> {
        let head = bytes.with_stream(self.limits, read_head)??;
        let step = Step::by_head(found, &head, bytes.unzipped().map(Blob::len).or(found.size));
        if let Step::Look(Glance::Xml) = step {
            return triage::search_xml(bytes, self.limits).map(Step::by_kind);
        }
        if !needs_holding(step) {
            return Ok(step);
        }
        let blob = match Held::of(bytes.to_blob(self.storage, self.limits), found, step)? {
            Held::Bytes(blob) => blob,
            Held::NotWanted(kind) => return Ok(Step::PassOver(kind)),
        };
        if bytes.unzipped().is_none() {
            self.note_held(&blob);
            *bytes = blob.clone().into();
        }
        match step {
            Step::Look(Glance::Zip) => Ok(Step::by_zip_directory(found, &blob)),
            Step::Look(_) => triage::of_encoded(&blob, self.limits).map(Step::by_kind),
            other => Ok(other),
        }
    }

    /// As [`Self::examine`], for bytes that pass once.
    pub(super) fn examine_stream(
        &mut self,
        found: Found<'_>,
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
            Step::Open(kind) if !needs_holding(step) => {
                self.bundle(found, kind, BundleBytes::Stream(&mut stream), siblings)
            }
            _ => match self.hold(&found, step, &mut stream) {
                Ok(Held::Bytes(blob)) => {
                    self.note_held(&blob);
                    self.examine(
                        Found {
                            size: Some(blob.len()),
                            ..found
                        },
                        blob.into(),
                        Origin::Member(siblings),
                    )
                }
                Ok(Held::NotWanted(kind)) => self.pass_over(&found, kind),
                Err(cause) => self.fail(found, cause),
            },
        }
    }

    /// XML is searched as it passes, so that one with no signature is passed over however long it is.
    fn hold(&self, found: &Found<'_>, step: Step, stream: &mut dyn Read) -> Result<Held, Finding> {
        let Step::Look(Glance::Xml) = step else {
            return Held::of(self.storage.hold(stream, self.limits), found, step);
        };
        let mut search = MarkSearch::new(stream);
        let held = self.storage.hold(&mut search, self.limits);
        match search.finish()? {
            FileKind::Container => held.map(Held::Bytes),
            other => Ok(Held::NotWanted(other)),
        }
    }

    fn note_held(&mut self, blob: &Blob<'_>) {
        self.held_bytes = self
            .held_bytes
            .max(blob.len().try_into().unwrap_or(usize::MAX / 2));
    }
}

fn needs_holding(step: Step) -> bool {
    match step {
        Step::Look(_) => true,
        Step::Open(kind) => kind.needs_seeking(),
        Step::Verify | Step::PassOver(_) => false,
    }
}

enum Held {
    Bytes(Blob<'static>),
    NotWanted(FileKind),
}

impl Held {
    /// A zip that only its content marks as one is most often an office document, so failing to hold it is no fault
    /// of the archive.
    fn of(
        attempt: Result<Blob<'static>, Finding>,
        found: &Found<'_>,
        step: Step,
    ) -> Result<Held, Finding> {
        match (attempt, step) {
            (Err(_), Step::Look(Glance::Zip)) if found.choice == Choice::IfSigned => {
                Ok(Held::NotWanted(FileKind::OtherBundle))
            }
            (attempt, _) => attempt.map(Held::Bytes),
        }
    }
}
