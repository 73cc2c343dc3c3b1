//! Walks the members of a bundle.

use std::cell::RefCell;
use std::hash::BuildHasher;
use std::io::Read;
use std::ops::ControlFlow;
use std::sync::Arc;

use foldhash::HashSet;

use super::examine::Origin;
use super::{Flow, Found, Walker};
use crate::batch::dispatch::CandidateKind;
use crate::batch::job::Source;
use crate::batch::selection::{Choice, Place};
use crate::batch::siblings::{Bundle, Siblings};
use crate::formats::triage::{has_bundle_ending, has_ending};
use crate::input::bundle::{self, Body, Kind, Member, Packed, Unbundler};
use crate::input::display_name;
use crate::limits::Limit;
use crate::report::{Code, FileKind, Finding, Quoted, Remedy};
use crate::verifier::contain_panic;

pub(super) enum BundleBytes<'s> {
    Packed(Packed),
    Stream(&'s mut dyn Read),
}

/// A bundle that is being read.
struct Open<'b> {
    found: &'b Found<'b>,
    unbundler: &'b Unbundler<'b>,
    /// `None` if it passes once, and cannot be searched for detached files.
    searchable: Option<Arc<Bundle>>,
    /// What lies beside the bundle itself.
    siblings: Siblings,
    /// The members that were taken by their content, in case a hard link leads to one.
    taken: RefCell<PathSet>,
}

/// Eight bytes a path, under a key that a document cannot know.
#[derive(Default)]
struct PathSet(HashSet<u64>);

impl PathSet {
    fn key(&self, path: &str) -> u64 {
        self.0.hasher().hash_one(path)
    }
}

impl Walker<'_> {
    /// Damage gets a record under the bundle's own path, after those of the members that could be reached.
    pub(super) fn bundle(
        &mut self,
        found: Found<'_>,
        kind: Kind,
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
        let packed = match &bytes {
            BundleBytes::Packed(packed) => Some(packed.clone()),
            BundleBytes::Stream(_) => None,
        };
        let unbundler = found.within.map_or_else(
            || Unbundler::new(self.limits, self.storage),
            Unbundler::inner,
        );
        let searchable = packed.clone().map(|packed| Bundle::new(kind, packed));
        let open = Open {
            found: &found,
            unbundler: &unbundler,
            searchable,
            siblings,
            taken: RefCell::default(),
        };

        let candidates_before = self.candidates;
        let mut has_members = false;
        let mut flow = Ok(());
        let mut visit = |member: Member<'_>| {
            has_members = true;
            flow = self.member(&open, member);
            if flow.is_ok() {
                ControlFlow::Continue(())
            } else {
                ControlFlow::Break(())
            }
        };
        let outcome = contain_panic(|| match &mut bytes {
            BundleBytes::Packed(packed) => unbundler.read(kind, packed, &mut visit),
            BundleBytes::Stream(stream) => unbundler.read_stream(kind, stream, &mut visit),
        });
        flow?;

        match outcome.flatten() {
            Ok(()) if self.candidates > candidates_before => Ok(()),
            Ok(()) => self.bundle_without_containers(found),
            Err(_) if self.is_shut(&found, kind, packed.as_ref()) => {
                self.pass_over(&found, FileKind::Encrypted)
            }
            // Only its first bytes said that it is a bundle.
            Err(_) if found.choice == Choice::IfSigned && !has_members => {
                self.pass_over(&found, FileKind::OtherBundle)
            }
            Err(cause) => self.fail(
                Found {
                    size: None,
                    ..found
                },
                cause,
            ),
        }
    }

    /// An office document is a zip too. Whoever asks for one must hear that nothing was verified.
    fn bundle_without_containers(&mut self, found: Found<'_>) -> Flow {
        if !matches!(found.choice, Choice::Named | Choice::Any)
            || has_bundle_ending(found.path.as_bytes())
        {
            return Ok(());
        }
        let message = "expected a signed container, found an archive with none in it";
        self.fail(found, Finding::new(Code::UnknownFormat, message))
    }

    /// Whether it is a 7z that hides even its names. One that is an input itself gets a record instead.
    fn is_shut(&self, found: &Found<'_>, kind: Kind, packed: Option<&Packed>) -> bool {
        let blob = packed
            .and_then(Packed::unzipped)
            .filter(|_| kind == Kind::SevenZip && found.choice != Choice::Named);
        blob.is_some_and(|blob| bundle::hides_names(blob, self.limits))
    }

    fn member(&mut self, bundle: &Open<'_>, member: Member<'_>) -> Flow {
        let (found, siblings) = match &member.name {
            Some(name) => (
                self.find(bundle, &display_name(name)),
                Siblings::of(name, bundle.searchable.as_ref()),
            ),
            None => (self.find_lone(bundle), bundle.siblings.clone()),
        };
        let found = Found {
            size: member.size,
            ..found
        };
        let is_optional = matches!(found.choice, Choice::PassOver(_) | Choice::IfSigned);
        let is_examined = matches!(found.choice, Choice::IfSigned | Choice::UnlessMetadata);
        let key = is_examined.then(|| bundle.taken.borrow().key(&found.path));
        let candidates_before = self.candidates;
        let flow = match (member.body, found.choice) {
            (_, Choice::PassOver(FileKind::Excluded)) => self.pass_over(&found, FileKind::Excluded),
            (Body::Encrypted, _) if is_optional => self.pass_over(&found, FileKind::Encrypted),
            (Body::NotAFile, _) if is_optional => self.pass_over(&found, FileKind::Link),
            (_, Choice::PassOver(kind)) => self.pass_over(&found, kind),
            (Body::InPlace(packed), _) => self.member_in_place(bundle, found, packed, siblings),
            (Body::Passing(stream), Choice::Container) => {
                self.streamed_container(found, stream, siblings)
            }
            (Body::Passing(stream), _) => self.examine_stream(found, stream, siblings),
            (Body::SameAs(target), _) => self.hard_link(bundle, found, &display_name(&target)),
            (Body::Encrypted, _) => self.fail(
                found,
                Finding::new(Code::UnknownFormat, "it is encrypted in its bundle"),
            ),
            (Body::NotAFile, _) => {
                let message = "expected a file in the bundle, found a symbolic link or a device";
                self.fail(found, Finding::new(Code::IoError, message))
            }
            (Body::Unreadable(cause), _) => self.fail(found, cause),
        };
        bundle
            .taken
            .borrow_mut()
            .0
            .extend(key.filter(|_| self.candidates > candidates_before));
        flow
    }

    fn member_in_place(
        &mut self,
        bundle: &Open<'_>,
        found: Found<'_>,
        packed: Packed,
        siblings: Siblings,
    ) -> Flow {
        match bundle.unbundler.charge(found.size.unwrap_or(0)) {
            Err(cause) => self.fail(found, cause),
            Ok(()) if found.choice == Choice::Container => {
                self.offer(found, Source::Member(packed, siblings))
            }
            Ok(()) => self.examine(found, packed, Origin::Member(siblings)),
        }
    }

    fn find<'b>(&self, bundle: &Open<'b>, name: &str) -> Found<'b> {
        let path = [&bundle.found.path, "#", name].concat();
        let relative_start = bundle.found.path.len() + 1;
        Found {
            choice: self.selection.choose_member(Place {
                path: &path,
                relative_start,
            }),
            name_start: relative_start + name.rfind('/').map_or(0, |slash| slash + 1),
            path,
            size: None,
            depth: bundle.found.depth + 1,
            within: Some(bundle.unbundler),
        }
    }

    /// The content of `x.ddoc.gz` is `x.ddoc`, as `gunzip` has it. If the file was named, so was its content.
    fn find_lone<'b>(&self, bundle: &Open<'b>) -> Found<'b> {
        let outer = bundle.found.name();
        let stem = outer
            .rsplit_once('.')
            .filter(|_| has_ending(outer.as_bytes(), bundle::COMPRESSED_ENDINGS));
        let found = self.find(bundle, stem.map_or(outer, |(stem, _)| stem));
        if bundle.found.choice == Choice::Named {
            Found {
                choice: Choice::Named,
                ..found
            }
        } else {
            found
        }
    }

    /// The bytes have gone by already. That is only good enough if they were looked at then.
    fn hard_link(&mut self, bundle: &Open<'_>, link: Found<'_>, target: &str) -> Flow {
        let linked = self.find(bundle, target);
        let taken = bundle.taken.borrow();
        let was_verified = match linked.choice {
            Choice::PassOver(_) | Choice::IfBundle => false,
            Choice::IfSigned | Choice::UnlessMetadata => taken.0.contains(&taken.key(&linked.path)),
            Choice::Container | Choice::Any | Choice::Named => true,
        };
        if matches!(link.choice, Choice::IfBundle | Choice::IfSigned) {
            return self.pass_over(&link, FileKind::Link);
        }
        if was_verified {
            tracing::warn!(path = ?link.path, ?target, "passing over a hard link; its target has the record");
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
