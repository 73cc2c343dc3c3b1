//! Walks the members of a bundle.

use std::hash::BuildHasher;
use std::io::Read;
use std::ops::ControlFlow;
use std::sync::Arc;

use foldhash::HashSet;

use super::examine::Origin;
use super::{Flow, FoundFile, Walker};
use crate::batch::dispatch::CandidateKind;
use crate::batch::job::ContainerSource;
use crate::batch::searchable::SearchableBundle;
use crate::batch::selection::{GlobPath, NameDecision};
use crate::batch::siblings::Siblings;
use crate::formats::triage::{has_bundle_ending, has_ending};
use crate::input::bundle::{self, BundleKind, BundleReader, Member, MemberBody, Rereadable};
use crate::input::display_name;
use crate::limits::Limit;
use crate::report::{Code, FileKind, Finding, Quoted, Remedy};
use crate::verifier::contain_panic;

/// The bytes of a bundle, which can be read either again or only once.
pub(super) enum BundleBytes<'s> {
    Rereadable(Rereadable),
    Stream(&'s mut dyn Read),
}

/// A bundle that is being read.
struct OpenBundle<'b> {
    found: &'b FoundFile<'b>,
    reader: &'b BundleReader<'b>,
    /// `None` if it passes once, and cannot be searched for detached files.
    searchable: Option<Arc<SearchableBundle>>,
    /// What lies beside the bundle itself.
    siblings: Siblings,
    /// The members that were taken by their content, in case a hard link leads to one.
    taken: PathSet,
}

/// A set of paths at eight bytes each. They are hashed under a key that a document cannot know.
#[derive(Default)]
struct PathSet(HashSet<u64>);

impl PathSet {
    fn key(&self, path: &str) -> u64 {
        self.0.hasher().hash_one(path)
    }

    fn insert_key(&mut self, key: u64) {
        self.0.insert(key);
    }

    fn contains(&self, path: &str) -> bool {
        self.0.contains(&self.key(path))
    }
}

impl Walker<'_> {
    /// Walks a bundle. Damage gets a record under the bundle's own path, after those of the members
    /// that could be reached.
    pub(super) fn walk_bundle(
        &mut self,
        found: FoundFile<'_>,
        kind: BundleKind,
        mut bytes: BundleBytes<'_>,
        siblings: Siblings,
    ) -> Flow {
        if let Err(cause) = self.limits.check(Limit::BundleDepth, found.depth + 1) {
            return self.fail(found, cause);
        }
        if !self.is_wanted(&found, CandidateKind::Bundle, None)? {
            return Ok(());
        }
        tracing::info!(path = ?found.path, "reading a bundle");
        let file = match &bytes {
            BundleBytes::Rereadable(file) => Some(file.clone()),
            BundleBytes::Stream(_) => None,
        };
        let reader = match found.within {
            Some(outer) => outer.inner(),
            None => BundleReader::new(self.limits, self.storage),
        };
        let searchable = file
            .clone()
            .map(|file| Arc::new(SearchableBundle::new(kind, file)));
        let mut open = OpenBundle {
            found: &found,
            reader: &reader,
            searchable,
            siblings,
            taken: PathSet::default(),
        };

        let candidates_before = self.candidates;
        let mut has_members = false;
        let mut flow = Ok(());
        let mut visit = |member: Member<'_>| {
            has_members = true;
            flow = self.visit_member(&mut open, member);
            if flow.is_ok() {
                ControlFlow::Continue(())
            } else {
                ControlFlow::Break(())
            }
        };
        let outcome = contain_panic(|| match &mut bytes {
            BundleBytes::Rereadable(file) => reader.read(kind, file, &mut visit),
            BundleBytes::Stream(stream) => reader.read_stream(kind, stream, &mut visit),
        });
        flow?;

        if let Err(cause) = outcome.flatten() {
            if self.is_encrypted_7z(&found, kind, file.as_ref()) {
                return self.pass_over(&found, FileKind::Encrypted);
            }
            // Only its first bytes said that it is a bundle.
            if found.decision == NameDecision::IfSigned && !has_members {
                return self.pass_over(&found, FileKind::OtherBundle);
            }
            let found = FoundFile {
                size: None,
                ..found
            };
            return self.fail(found, cause);
        }
        if self.candidates == candidates_before {
            return self.bundle_without_containers(found);
        }
        Ok(())
    }

    /// An office document is a zip too. Whoever asks for one must hear that nothing was verified.
    fn bundle_without_containers(&mut self, found: FoundFile<'_>) -> Flow {
        let was_asked_for = matches!(found.decision, NameDecision::Named | NameDecision::Any);
        if !was_asked_for || has_bundle_ending(found.path.as_bytes()) {
            return Ok(());
        }
        let message = "expected a signed container, found an archive with none in it";
        self.fail(found, Finding::new(Code::UnknownFormat, message))
    }

    /// Whether it is a 7z that hides even its names. One that is an input itself gets a record
    /// instead.
    fn is_encrypted_7z(
        &self,
        found: &FoundFile<'_>,
        kind: BundleKind,
        file: Option<&Rereadable>,
    ) -> bool {
        if kind != BundleKind::SevenZip || found.decision == NameDecision::Named {
            return false;
        }
        let blob = file.and_then(Rereadable::as_plain);
        blob.is_some_and(|blob| bundle::has_encrypted_header(blob, self.limits))
    }

    /// Passes a member over or reads it, and remembers whether its content had it taken.
    fn visit_member(&mut self, bundle: &mut OpenBundle<'_>, member: Member<'_>) -> Flow {
        let mut found = match &member.name {
            Some(name) => self.locate(bundle, &display_name(name)),
            None => self.locate_unnamed(bundle),
        };
        found.size = member.size;
        let siblings = match &member.name {
            Some(name) => Siblings::of(name, bundle.searchable.as_ref()),
            None => bundle.siblings.clone(),
        };
        if let Some(kind) = reason_to_pass_over(found.decision, &member.body) {
            return self.pass_over(&found, kind);
        }

        let depends_on_content = matches!(
            found.decision,
            NameDecision::IfSigned | NameDecision::UnlessMetadata
        );
        let key = depends_on_content.then(|| bundle.taken.key(&found.path));
        let candidates_before = self.candidates;
        self.read_member(bundle, found, member.body, siblings)?;
        if let Some(key) = key
            && self.candidates > candidates_before
        {
            bundle.taken.insert_key(key);
        }
        Ok(())
    }

    /// Hands over a member that is named as a container, and examines any other.
    fn read_member(
        &mut self,
        bundle: &OpenBundle<'_>,
        found: FoundFile<'_>,
        body: MemberBody<'_>,
        siblings: Siblings,
    ) -> Flow {
        let is_container = found.decision == NameDecision::Container;
        match body {
            MemberBody::InPlace(file) => {
                if let Err(cause) = bundle.reader.charge(found.size.unwrap_or(0)) {
                    self.fail(found, cause)
                } else if is_container {
                    self.offer(found, ContainerSource::Member(file, siblings))
                } else {
                    self.examine(found, file, Origin::Member(siblings))
                }
            }
            MemberBody::Streamed(stream) => {
                if is_container {
                    self.streamed_container(found, stream, siblings)
                } else {
                    self.examine_stream(found, stream, siblings)
                }
            }
            MemberBody::HardLink(target) => {
                self.visit_hard_link(bundle, found, &display_name(&target))
            }
            MemberBody::Encrypted => {
                let message = "it is encrypted in its bundle";
                self.fail(found, Finding::new(Code::UnknownFormat, message))
            }
            MemberBody::NotAFile => {
                let message = "expected a file in the bundle, found a symbolic link or a device";
                self.fail(found, Finding::new(Code::IoError, message))
            }
            MemberBody::Unreadable(cause) => self.fail(found, cause),
        }
    }

    /// Gives the member called `name` its path, and decides by that what becomes of it.
    fn locate<'b>(&self, bundle: &OpenBundle<'b>, name: &str) -> FoundFile<'b> {
        let path = [&bundle.found.path, "#", name].concat();
        let relative_start = bundle.found.path.len() + 1;
        FoundFile {
            decision: self.selection.choose_member(GlobPath {
                whole: &path,
                relative_start,
            }),
            name_start: relative_start + name.rfind('/').map_or(0, |slash| slash + 1),
            path,
            size: None,
            depth: bundle.found.depth + 1,
            within: Some(bundle.reader),
        }
    }

    /// The content of `x.ddoc.gz` is `x.ddoc`, as `gunzip` has it. If the file was named, so was
    /// its content.
    fn locate_unnamed<'b>(&self, bundle: &OpenBundle<'b>) -> FoundFile<'b> {
        let mut name = bundle.found.name();
        if has_ending(name.as_bytes(), bundle::COMPRESSED_ENDINGS)
            && let Some((stem, _)) = name.rsplit_once('.')
        {
            name = stem;
        }
        let mut found = self.locate(bundle, name);
        if bundle.found.decision == NameDecision::Named {
            found.decision = NameDecision::Named;
        }
        found
    }

    /// The target's bytes have gone by already. That is good enough only if they were verified
    /// then.
    fn visit_hard_link(
        &mut self,
        bundle: &OpenBundle<'_>,
        link: FoundFile<'_>,
        target: &str,
    ) -> Flow {
        if matches!(
            link.decision,
            NameDecision::IfBundle | NameDecision::IfSigned
        ) {
            return self.pass_over(&link, FileKind::Link);
        }
        let linked = self.locate(bundle, target);
        let was_verified = match linked.decision {
            NameDecision::PassOver(_) | NameDecision::IfBundle => false,
            NameDecision::IfSigned | NameDecision::UnlessMetadata => {
                bundle.taken.contains(&linked.path)
            }
            NameDecision::Container | NameDecision::Any | NameDecision::Named => true,
        };
        if was_verified {
            tracing::warn!(
                path = ?link.path,
                ?target,
                "passing over a hard link; its target has the record"
            );
            return self.pass_over(&link, FileKind::Link);
        }
        let message = format!(
            "it is a hard link to {}, which was passed over",
            Quoted(target)
        );
        let cause = Finding::new(Code::IoError, message).with_remedy(Remedy::IncludeFile);
        self.fail(link, cause)
    }
}

/// Why a member is passed over unread, if it is.
///
/// One that cannot be read gets a record only if its name asks for one.
fn reason_to_pass_over(decision: NameDecision, body: &MemberBody<'_>) -> Option<FileKind> {
    let by_name = match decision {
        NameDecision::PassOver(FileKind::Excluded) => return Some(FileKind::Excluded),
        NameDecision::PassOver(kind) => Some(kind),
        NameDecision::IfSigned => None,
        _ => return None,
    };
    match body {
        MemberBody::Encrypted => Some(FileKind::Encrypted),
        MemberBody::NotAFile => Some(FileKind::Link),
        _ => by_name,
    }
}
