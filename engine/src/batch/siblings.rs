//! Finds detached data files among the other members of a bundle.
//!
//! A compressed bundle cannot be entered at a name, so the first container to ask has the bundle read a second
//! time, and every member that is not a container hashed.

use std::io;
use std::ops::ControlFlow;
use std::path::PathBuf;
use std::sync::Arc;

use foldhash::HashMap;

use super::shelf::{Shelf, reread};
use crate::crypto::{DigestAlgorithm, InitOnce, Lock};
use crate::formats::triage::has_container_ending;
use crate::formats::{Folder, Measured, Neighbours, Policy};
use crate::input::bundle::{Body, Kind, Packed};
use crate::input::{Blob, Content};
use crate::limits::{Budget, Limits};
use crate::report::{Code, Finding};

/// A bundle that can be read again.
pub(super) struct Bundle {
    kind: Kind,
    bytes: Packed,
    /// By digest, and by whether the members are named as containers, which are seldom asked for.
    indexes: Lock<HashMap<(DigestAlgorithm, bool), Index>>,
    shelf: InitOnce<Shelf>,
}

#[derive(Default)]
struct Index {
    members: HashMap<Box<[u8]>, Result<Measured, Finding>>,
    /// Whether members were left out to stay within the memory limit.
    is_partial: bool,
}

impl Bundle {
    pub(super) fn new(kind: Kind, bytes: Packed) -> Arc<Bundle> {
        Arc::new(Bundle {
            kind,
            bytes,
            indexes: Lock::default(),
            shelf: InitOnce::new(),
        })
    }

    fn measure(
        &self,
        name: &[u8],
        algorithm: DigestAlgorithm,
        policy: &Policy,
    ) -> Option<Result<Measured, Finding>> {
        let is_container = has_container_ending(name);
        let scan = || {
            self.scan(algorithm, policy, |other| {
                has_container_ending(other) == is_container
            })
        };
        let settled = self.indexes.with(|indexes| {
            let index = indexes
                .entry((algorithm, is_container))
                .or_insert_with(scan);
            let member = index.members.get(name).cloned();
            (member.is_some() || !index.is_partial).then_some(member)
        });
        if let Some(member) = settled {
            return member;
        }
        self.scan(algorithm, policy, |other| other == name)
            .members
            .remove(name)
    }

    fn scan(
        &self,
        algorithm: DigestAlgorithm,
        policy: &Policy,
        is_wanted: impl Fn(&[u8]) -> bool,
    ) -> Index {
        let limits = &policy.limits;
        let (mut index, mut budget) = (Index::default(), Budget::new(limits));
        reread(self.kind, &self.bytes, policy, |name, _, body| {
            if !is_wanted(&name) {
                return ControlFlow::Continue(());
            }
            let earlier = index
                .members
                .get(&*name)
                .map(|earlier| earlier.as_ref().ok().map(|file| file.digest));
            if earlier.is_none()
                && budget
                    .spend_item()
                    .and_then(|()| budget.spend(name.len()))
                    .is_err()
            {
                index.is_partial = true;
                return ControlFlow::Continue(());
            }
            let measured =
                index
                    .measure(body, algorithm, limits)
                    .and_then(|measured| match earlier {
                        Some(digest) if digest != Some(measured.digest) => {
                            Err(unusable("the bundle has two files of that name"))
                        }
                        _ => Ok(measured),
                    });
            index.members.insert(name.into(), measured);
            ControlFlow::Continue(())
        });
        index
    }
}

impl Index {
    fn measure(
        &self,
        body: Body<'_>,
        algorithm: DigestAlgorithm,
        limits: &Limits,
    ) -> Result<Measured, Finding> {
        match body {
            Body::InPlace(packed) => {
                Ok(packed.with_content(limits, |content| Measured::of(content, algorithm))??)
            }
            Body::Passing(stream) => Ok(Measured::of(Content::Stream(stream), algorithm)?),
            Body::SameAs(target) => self
                .members
                .get(&*target)
                .cloned()
                .unwrap_or(Err(unusable("it is a hard link"))),
            Body::NotAFile => Err(unusable("it is a symbolic link or a device")),
            Body::Encrypted => Err(unusable("it is encrypted")),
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
    /// It is the content of this compressed file.
    OnDisk(PathBuf),
    /// It is in this folder of this bundle.
    In(Arc<Bundle>, Box<[u8]>),
}

impl Siblings {
    pub(super) fn of(member: &[u8], bundle: Option<&Arc<Bundle>>) -> Siblings {
        let folder = &member[..memchr::memrchr(b'/', member).map_or(0, |slash| slash + 1)];
        bundle.map_or(Siblings::OutOfReach, |bundle| {
            Siblings::In(bundle.clone(), folder.into())
        })
    }

    pub(super) fn within<'s>(&'s self, policy: &'s Policy) -> impl Neighbours {
        Searched {
            siblings: self,
            policy,
        }
    }
}

struct Searched<'s> {
    siblings: &'s Siblings,
    policy: &'s Policy,
}

impl Neighbours for Searched<'_> {
    fn open(&self, name: &str) -> io::Result<Option<Blob<'static>>> {
        match self.siblings {
            Siblings::None => Ok(None),
            Siblings::OutOfReach => Err(io::Error::other(
                "a bundle that comes from a stream cannot be searched for it",
            )),
            Siblings::OnDisk(file) => Folder::of(file, &self.policy.storage).open(name),
            Siblings::In(bundle, folder) => {
                let shelf = bundle
                    .shelf
                    .get_or_init(|| Shelf::fill(bundle.kind, &bundle.bytes, self.policy));
                shelf.open(&[folder, name.as_bytes()].concat(), self.policy)
            }
        }
    }

    fn measure(&self, name: &str, algorithm: DigestAlgorithm) -> io::Result<Option<Measured>> {
        let Siblings::In(bundle, folder) = self.siblings else {
            return self
                .open(name)?
                .map(|file| Measured::of(Content::Blob(file), algorithm))
                .transpose();
        };
        let name = [folder, name.as_bytes()].concat();
        Ok(bundle.measure(&name, algorithm, self.policy).transpose()?)
    }
}
