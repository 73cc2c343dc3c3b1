//! A bundle in which containers can look up their detached files.
//!
//! A compressed bundle cannot be entered at a name. So the first container to ask has the bundle
//! read a second time, which builds an index for the others.

use std::io;
use std::ops::ControlFlow;

use foldhash::HashMap;

use super::digest_index::DigestIndex;
use super::member_index::BundleMemberIndex;
use crate::crypto::{DigestAlgorithm, InitOnce, Lock};
use crate::formats::Settings;
use crate::formats::triage::has_container_ending;
use crate::input::bundle::{BundleKind, BundleReader, MemberBody, Rereadable};
use crate::input::{Access, Blob, CodePage, Storage};
use crate::limits::Budget;
use crate::report::Finding;
use crate::resolve::FileDigest;

/// A bundle that can be read again, with the indexes that have been built of it so far.
pub(super) struct SearchableBundle {
    kind: BundleKind,
    bytes: Rereadable,
    /// By algorithm, and by whether the members are named as containers, which are seldom asked
    /// for.
    digests: Lock<HashMap<(DigestAlgorithm, bool), DigestIndex>>,
    members: InitOnce<BundleMemberIndex>,
}

impl SearchableBundle {
    pub(super) fn new(kind: BundleKind, bytes: Rereadable) -> SearchableBundle {
        SearchableBundle {
            kind,
            bytes,
            digests: Lock::default(),
            members: InitOnce::new(),
        }
    }

    /// The bytes of the member called `name`, if there is one.
    pub(super) fn open(
        &self,
        name: &[u8],
        settings: &Settings,
    ) -> io::Result<Option<Blob<'static>>> {
        let index = self.members.get_or_init(|| {
            let mut index = BundleMemberIndex::default();
            let mut budget = Budget::new(&settings.limits);
            self.reread(settings, |name, size, body| {
                index.add(name, size, body, &mut budget)
            });
            index
        });
        index.open(name, &settings.storage, &settings.limits)
    }

    /// The digest of the member called `name`, if there is one.
    pub(super) fn digest(
        &self,
        name: &[u8],
        algorithm: DigestAlgorithm,
        settings: &Settings,
    ) -> Option<Result<FileDigest, Finding>> {
        let (digest, is_partial) = self.indexed_digest(name, algorithm, settings);
        if digest.is_some() || !is_partial {
            return digest;
        }
        // The index had no room for every member, so this one needs a pass of its own.
        self.hash_members(algorithm, settings, |other| other == name)
            .get(name)
    }

    /// As far as the index has it, and whether the index lacks some members.
    pub(super) fn indexed_digest(
        &self,
        name: &[u8],
        algorithm: DigestAlgorithm,
        settings: &Settings,
    ) -> (Option<Result<FileDigest, Finding>>, bool) {
        let is_container = has_container_ending(name);
        let is_alike = |other: &[u8]| has_container_ending(other) == is_container;
        self.digests.with(|indexes| {
            let index = indexes
                .entry((algorithm, is_container))
                .or_insert_with(|| self.hash_members(algorithm, settings, is_alike));
            (index.get(name), index.is_partial())
        })
    }

    fn hash_members(
        &self,
        algorithm: DigestAlgorithm,
        settings: &Settings,
        is_wanted: impl Fn(&[u8]) -> bool,
    ) -> DigestIndex {
        let mut index = DigestIndex::new(algorithm);
        let mut budget = Budget::new(&settings.limits);
        self.reread(settings, |name, _, body| {
            if is_wanted(&name) {
                index.add(name, body, &settings.limits, &mut budget);
            }
            ControlFlow::Continue(())
        });
        index
    }

    /// Visits each member's name, size and body once more.
    fn reread(
        &self,
        settings: &Settings,
        mut visit: impl FnMut(Vec<u8>, u64, MemberBody<'_>) -> ControlFlow<()>,
    ) {
        let storage = Storage {
            access: Access::Read,
            // The walk has warned already if it had to guess the code page.
            code_page: settings.storage.code_page.or(Some(CodePage::OF_ZIP)),
            ..settings.storage.clone()
        };
        let reader = BundleReader::new(&settings.limits, &storage);
        // Damage to the bundle gets a record of its own from the walk. Here it only leaves files
        // unfound.
        let _ = reader.read(self.kind, &self.bytes, &mut |member| {
            let name = member.name.unwrap_or_default();
            visit(name, member.size.unwrap_or(u64::MAX), member.body)
        });
    }
}
