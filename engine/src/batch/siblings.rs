//! Finds detached data files among the other members of a bundle.
//!
//! A compressed bundle cannot be entered at a name, so the first container to ask has the bundle read a second
//! time, and every member that is not a container hashed.

use std::io;
use std::ops::ControlFlow;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use foldhash::HashMap;

use super::shelf::Shelf;
use crate::crypto::{DigestAlgorithm, uninterrupted};
use crate::formats::{Measured, Neighbours, has_container_ending};
use crate::input::bundle::{Body, Kind, Unbundler};
use crate::input::{Access, Blob, Content};
use crate::limits::{Budget, Limits};
use crate::report::{Code, Finding};

/// A bundle that can be read again.
pub(super) struct Bundle {
    kind: Kind,
    blob: Blob<'static>,
    /// By digest, and by whether the members are named as containers, which are seldom asked for.
    indexes: Mutex<HashMap<(DigestAlgorithm, bool), Index>>,
    shelf: OnceLock<Shelf>,
}

#[derive(Default)]
struct Index {
    members: HashMap<Box<[u8]>, Result<Measured, Finding>>,
    /// Whether members were left out to stay within the memory limit.
    is_partial: bool,
}

impl Bundle {
    pub(super) fn new(kind: Kind, blob: Blob<'static>) -> Arc<Bundle> {
        Arc::new(Bundle { kind, blob, indexes: Mutex::default(), shelf: OnceLock::new() })
    }

    fn measure(&self, name: &[u8], algorithm: DigestAlgorithm, limits: &Limits) -> Option<Result<Measured, Finding>> {
        let is_container = has_container_ending(name);
        let scan = || self.scan(algorithm, limits, |other| has_container_ending(other) == is_container);
        let mut indexes = self.indexes.lock().unwrap_or_else(PoisonError::into_inner);
        let index = indexes.entry((algorithm, is_container)).or_insert_with(scan);
        if !index.is_partial || index.members.contains_key(name) {
            return index.members.get(name).cloned();
        }
        drop(indexes);
        self.scan(algorithm, limits, |other| other == name).members.remove(name)
    }

    fn scan(&self, algorithm: DigestAlgorithm, limits: &Limits, is_wanted: impl Fn(&[u8]) -> bool) -> Index {
        let (mut index, mut budget) = (Index::default(), Budget::new(limits));
        // Damage to the bundle gets a record of its own from the walk. Here it only leaves files unfound.
        let _ = Unbundler { limits, access: Access::Read }.read_blob(self.kind, &self.blob, &mut |member| {
            if !is_wanted(member.name) {
                return ControlFlow::Continue(());
            }
            let earlier = index.members.get(member.name).map(|earlier| earlier.as_ref().ok().map(|file| file.digest));
            if earlier.is_none() && budget.spend_item().and_then(|()| budget.spend(member.name.len())).is_err() {
                index.is_partial = true;
                return ControlFlow::Continue(());
            }
            let measured = index.measure(member.body, algorithm, limits).and_then(|measured| match earlier {
                Some(digest) if digest != Some(measured.digest) => {
                    Err(unusable("the bundle has two files of that name"))
                }
                _ => Ok(measured),
            });
            index.members.insert(member.name.into(), measured);
            ControlFlow::Continue(())
        });
        index
    }
}

impl Index {
    fn measure(&self, body: Body<'_, '_>, algorithm: DigestAlgorithm, limits: &Limits) -> Result<Measured, Finding> {
        match body {
            Body::InPlace(packed) => Ok(packed.with_content(limits, |content| Measured::of(content, algorithm))??),
            Body::Passing(stream) => Ok(Measured::of(Content::Stream(stream), algorithm)?),
            Body::SameAs(target) => self.members.get(&*target).cloned().unwrap_or(Err(unusable("it is a hard link"))),
            Body::Unreadable(cause) => Err(cause),
        }
    }
}

fn unusable(cause: &'static str) -> Finding {
    Finding::new(Code::DetachedFileMissing, cause)
}

/// What lies beside a container that is not a file of its own.
#[derive(Clone)]
pub(super) enum Siblings {
    None,
    /// It is in a bundle that passed by once.
    OutOfReach,
    /// It is in this folder of this bundle.
    In(Arc<Bundle>, Box<[u8]>),
}

impl Siblings {
    pub(super) fn of(member: &[u8], bundle: Option<&Arc<Bundle>>) -> Siblings {
        let folder = &member[..memchr::memrchr(b'/', member).map_or(0, |slash| slash + 1)];
        bundle.map_or(Siblings::OutOfReach, |bundle| Siblings::In(bundle.clone(), folder.into()))
    }

    pub(super) fn within<'s>(&'s self, limits: &'s Limits) -> impl Neighbours {
        Limited { siblings: self, limits }
    }
}

struct Limited<'s> {
    siblings: &'s Siblings,
    limits: &'s Limits,
}

impl Limited<'_> {
    /// The bundle to look in, and the whole name there.
    fn locate(&self, name: &str) -> io::Result<Option<(&Bundle, Vec<u8>)>> {
        match self.siblings {
            Siblings::None => Ok(None),
            Siblings::OutOfReach => {
                Err(io::Error::other("a bundle that comes from a stream cannot be searched for it"))
            }
            Siblings::In(bundle, folder) => Ok(Some((bundle, [folder, name.as_bytes()].concat()))),
        }
    }
}

impl Neighbours for Limited<'_> {
    fn open(&self, name: &str) -> io::Result<Option<Blob<'static>>> {
        let Some((bundle, name)) = self.locate(name)? else { return Ok(None) };
        bundle.shelf.get_or_init(|| Shelf::fill(bundle.kind, &bundle.blob, self.limits)).open(&name, self.limits)
    }

    fn measure(&self, name: &str, algorithm: DigestAlgorithm) -> io::Result<Option<Measured>> {
        let Some((bundle, name)) = self.locate(name)? else { return Ok(None) };
        Ok(uninterrupted(|| bundle.measure(&name, algorithm, self.limits)).transpose()?)
    }
}
