//! The members of a bundle by name, for a container that must read one and not only know its
//! digest.

use std::io::{self, Read};
use std::ops::ControlFlow;

use foldhash::HashMap;

use crate::formats::triage::has_container_ending;
use crate::input::bundle::{MemberBody, Rereadable};
use crate::input::{Blob, Storage};
use crate::limits::{Budget, Limits};

/// The members that are not named as containers.
///
/// A plain tar or a zip costs only a name for each member. The members of a compressed tar are held
/// in memory.
#[derive(Default)]
pub(super) struct BundleMemberIndex {
    /// `None` for a name that is repeated, and for a member that cannot be read by itself.
    members: HashMap<Box<[u8]>, Option<Rereadable>>,
    /// Whether members were left out to stay within the memory limit.
    is_partial: bool,
}

impl BundleMemberIndex {
    /// One large member must not take the room of a thousand messages.
    const LARGEST_HELD: u64 = 1 << 20;

    /// Adds a member. Breaks once `budget` is spent.
    pub(super) fn add(
        &mut self,
        name: Vec<u8>,
        size: u64,
        body: MemberBody<'_>,
        budget: &mut Budget<'_>,
    ) -> ControlFlow<()> {
        if has_container_ending(&name) {
            return ControlFlow::Continue(());
        }
        let file = match body {
            MemberBody::InPlace(file) => Some(file),
            MemberBody::Streamed(stream) => Self::hold(stream, size, budget),
            _ => None,
        };
        if budget.spend_named_item(&name).is_err() {
            self.is_partial = true;
            return ControlFlow::Break(());
        }
        self.members
            .entry(name.into())
            .and_modify(|earlier| *earlier = None)
            .or_insert(file);
        ControlFlow::Continue(())
    }

    /// Reads a streamed member into memory, if it is small and `budget` has room for it.
    fn hold(stream: &mut dyn Read, size: u64, budget: &mut Budget<'_>) -> Option<Rereadable> {
        if size > Self::LARGEST_HELD {
            return None;
        }
        let mut bytes = Vec::with_capacity(size as usize);
        stream.take(size).read_to_end(&mut bytes).ok()?;
        budget.spend(bytes.len()).ok()?;
        Some(Blob::owned(bytes).into())
    }

    /// `None` only if the bundle is known to have no such member.
    pub(super) fn open(
        &self,
        name: &[u8],
        storage: &Storage,
        limits: &Limits,
    ) -> io::Result<Option<Blob<'static>>> {
        match self.members.get(name) {
            Some(Some(file)) => Ok(Some(file.to_blob(storage, limits)?)),
            Some(None) => Err(io::Error::other(
                "the bundle has it twice, as a link, or compressed and too large to hold",
            )),
            None if self.is_partial => Err(io::Error::other(
                "the bundle is too large to search within buffered-bytes",
            )),
            None => Ok(None),
        }
    }
}
