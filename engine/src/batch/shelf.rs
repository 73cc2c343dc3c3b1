//! The members of a bundle by name, for a container that must read one and not only know its digest.

use std::io::{self, Read};
use std::ops::ControlFlow;

use foldhash::HashMap;

use crate::formats::Policy;
use crate::formats::triage::has_container_ending;
use crate::input::bundle::{Body, Kind, Packed, Unbundler};
use crate::input::{Access, Blob, CodePage, Storage};
use crate::limits::Budget;

/// A plain tar or a zip costs only a name for each member. Of a compressed tar the members themselves are held.
#[derive(Default)]
pub(super) struct Shelf {
    /// `None` for a name that is repeated, and for a member that cannot be read by itself.
    members: HashMap<Box<[u8]>, Option<Packed>>,
    /// Whether members were left out to stay within the memory limit.
    is_partial: bool,
}

impl Shelf {
    /// One large member must not take the room of a thousand messages.
    const LARGEST_HELD: u64 = 1 << 20;

    pub(super) fn fill(kind: Kind, bundle: &Packed, policy: &Policy) -> Shelf {
        let (mut shelf, mut budget) = (Shelf::default(), Budget::new(&policy.limits));
        reread(kind, bundle, policy, |name, size, body| {
            if has_container_ending(&name) {
                return ControlFlow::Continue(());
            }
            let packed = match body {
                Body::InPlace(packed) => Some(packed),
                Body::Passing(stream) if size <= Self::LARGEST_HELD => {
                    let mut bytes = Vec::with_capacity(size as usize);
                    let read = stream.take(size).read_to_end(&mut bytes).ok();
                    read.and_then(|length| budget.spend(length).ok())
                        .map(|()| Blob::owned(bytes).into())
                }
                _ => None,
            };
            if budget
                .spend_item()
                .and_then(|()| budget.spend(name.len()))
                .is_err()
            {
                shelf.is_partial = true;
                return ControlFlow::Break(());
            }
            shelf
                .members
                .entry(name.into())
                .and_modify(|earlier| *earlier = None)
                .or_insert(packed);
            ControlFlow::Continue(())
        });
        shelf
    }

    pub(super) fn open(&self, name: &[u8], policy: &Policy) -> io::Result<Option<Blob<'static>>> {
        match self.members.get(name) {
            Some(Some(packed)) => Ok(Some(packed.to_blob(&policy.storage, &policy.limits)?)),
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

/// Visits each member's name, size and body once more.
pub(super) fn reread(
    kind: Kind,
    bundle: &Packed,
    policy: &Policy,
    mut visit: impl FnMut(Vec<u8>, u64, Body<'_>) -> ControlFlow<()>,
) {
    // The walk has said already which code page it takes.
    let code_page = policy.storage.code_page.or(Some(CodePage::OF_ZIP));
    let storage = Storage {
        access: Access::Read,
        code_page,
        ..policy.storage.clone()
    };
    // Damage to the bundle gets a record of its own from the walk. Here it only leaves files unfound.
    let _ = Unbundler::new(&policy.limits, &storage).read(kind, bundle, &mut |member| {
        visit(
            member.name.unwrap_or_default(),
            member.size.unwrap_or(u64::MAX),
            member.body,
        )
    });
}
