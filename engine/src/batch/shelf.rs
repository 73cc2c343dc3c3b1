//! The members of a bundle by name, for a container that must read one and not only know its digest.

use std::io::{self, Read};
use std::ops::ControlFlow;

use foldhash::HashMap;

use crate::formats::has_container_ending;
use crate::input::bundle::{Body, Kind, Packed, Unbundler};
use crate::input::{Access, Blob, Content};
use crate::limits::{Budget, Limits};

/// A plain tar or a zip costs only a name for each member. Of a compressed tar the members themselves are held.
#[derive(Default)]
pub(super) struct Shelf {
    /// `None` for a name that is repeated, and for a member that cannot be read by itself.
    members: HashMap<Box<[u8]>, Option<Packed<'static>>>,
    /// Whether members were left out to stay within the memory limit.
    is_partial: bool,
}

impl Shelf {
    /// One large member must not take the room of a thousand messages.
    const LARGEST_HELD: u64 = 1 << 20;

    pub(super) fn fill(kind: Kind, bundle: &Blob<'static>, limits: &Limits) -> Shelf {
        let (mut shelf, mut budget) = (Shelf::default(), Budget::new(limits));
        // Damage to the bundle gets a record of its own from the walk. Here it only leaves files unfound.
        let _ = Unbundler { limits, access: Access::Read }.read_blob(kind, bundle, &mut |member| {
            if has_container_ending(member.name) {
                return ControlFlow::Continue(());
            }
            let packed = match member.body {
                Body::InPlace(packed) => Some(packed),
                Body::Passing(stream) if member.size <= Self::LARGEST_HELD => {
                    let mut bytes = Vec::with_capacity(member.size as usize);
                    let read = stream.take(member.size).read_to_end(&mut bytes).ok();
                    read.and_then(|length| budget.spend(length).ok()).map(|()| Blob::owned(bytes).into())
                }
                _ => None,
            };
            if budget.spend_item().and_then(|()| budget.spend(member.name.len())).is_err() {
                shelf.is_partial = true;
                return ControlFlow::Break(());
            }
            shelf.members.entry(member.name.into()).and_modify(|earlier| *earlier = None).or_insert(packed);
            ControlFlow::Continue(())
        });
        shelf
    }

    pub(super) fn open(&self, name: &[u8], limits: &Limits) -> io::Result<Option<Blob<'static>>> {
        let copy = |mut content: Content<'_>| Blob::collect(&mut content.cursor(), limits);
        match self.members.get(name) {
            Some(Some(packed)) => Ok(Some(packed.with_content(limits, copy)??)),
            Some(None) => {
                Err(io::Error::other("the bundle has it twice, as a link, or compressed and too large to hold"))
            }
            None if self.is_partial => Err(io::Error::other("the bundle is too large to search within buffered-bytes")),
            None => Ok(None),
        }
    }
}
