//! The digests of a bundle's members by name, for containers with detached data files.

use foldhash::HashMap;

use crate::crypto::DigestAlgorithm;
use crate::input::Content;
use crate::input::bundle::MemberBody;
use crate::limits::{Budget, Limits};
use crate::report::{Code, Finding};
use crate::resolve::FileDigest;

/// For each name, the member's digest or the reason why it has none.
pub(super) struct DigestIndex {
    algorithm: DigestAlgorithm,
    members: HashMap<Box<[u8]>, Result<FileDigest, Finding>>,
    is_partial: bool,
}

impl DigestIndex {
    pub(super) fn new(algorithm: DigestAlgorithm) -> DigestIndex {
        DigestIndex {
            algorithm,
            members: HashMap::default(),
            is_partial: false,
        }
    }

    pub(super) fn get(&self, name: &[u8]) -> Option<Result<FileDigest, Finding>> {
        self.members.get(name).cloned()
    }

    /// Whether members were left out to stay within the memory limit.
    pub(super) fn is_partial(&self) -> bool {
        self.is_partial
    }

    /// Hashes a member, if `budget` has room for its name.
    pub(super) fn add(
        &mut self,
        name: Vec<u8>,
        body: MemberBody<'_>,
        limits: &Limits,
        budget: &mut Budget<'_>,
    ) {
        let earlier = self.members.get(&*name);
        if earlier.is_none() && budget.spend_named_item(&name).is_err() {
            self.is_partial = true;
            return;
        }
        let mut entry = self.hash(body, limits);
        // A name may be repeated only with the same content.
        if let (Some(earlier), Ok(this)) = (earlier, &entry) {
            let is_same = earlier
                .as_ref()
                .is_ok_and(|file| file.digest == this.digest);
            if !is_same {
                entry = Err(unusable("the bundle has two files of that name"));
            }
        }
        self.members.insert(name.into(), entry);
    }

    fn hash(&self, body: MemberBody<'_>, limits: &Limits) -> Result<FileDigest, Finding> {
        let hash = |content: Content<'_>| FileDigest::of(content, self.algorithm);
        match body {
            MemberBody::InPlace(file) => Ok(file.with_content(limits, hash)??),
            MemberBody::Streamed(stream) => Ok(hash(Content::Stream(stream))?),
            MemberBody::HardLink(target) => self
                .get(&target)
                .unwrap_or(Err(unusable("it is a hard link"))),
            MemberBody::NotAFile => Err(unusable("it is a symbolic link or a device")),
            MemberBody::Encrypted => Err(unusable("it is encrypted")),
            MemberBody::Unreadable(cause) => Err(cause),
        }
    }
}

fn unusable(cause: &'static str) -> Finding {
    Finding::new(Code::DetachedFileMissing, cause)
}
