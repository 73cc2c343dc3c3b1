//! Where references to other files lead (XML Signature section 4.4.3.1). Nothing is ever fetched: a
//! URL is only the name of a detached file.

use std::borrow::Cow;

use crate::crypto::DigestAlgorithm;
use crate::formats::uri;
use crate::input::{Blob, Content};
use crate::report::{Code, DataFile, Finding, Quoted};
use crate::resolve::{DetachedResolver, DocumentQuery, FileDigest, ResolvedDocument};

/// Reads a file that a reference leads to.
pub(crate) type ReadContent<'r> = &'r mut dyn FnMut(Content<'_>) -> Result<(), Finding>;

/// `uri` is `None` for a reference that has no URI.
pub(crate) trait UriResolver {
    /// The digest of a file as it is, which may be remembered from an earlier reference.
    fn digest(
        &mut self,
        uri: Option<&str>,
        algorithm: DigestAlgorithm,
        expected: &[u8],
    ) -> Result<FileDigest, Finding>;

    fn read(&mut self, uri: Option<&str>, read: ReadContent<'_>) -> Result<(), Finding>;

    /// As [`Self::read`], for a time-stamp, which does not make the file count as signed. `signed`
    /// is the digest that a reference gives of the file as it is.
    fn read_stamped(
        &mut self,
        uri: Option<&str>,
        _signed: Option<(DigestAlgorithm, &[u8])>,
        read: ReadContent<'_>,
    ) -> Result<(), Finding> {
        self.read(uri, read)
    }

    /// Finds the data among the documents of a request. `None` if it is not to be looked for there.
    fn find_in_request(
        &mut self,
        _: DocumentQuery<'_>,
    ) -> Option<Result<ResolvedDocument<'_>, Finding>> {
        None
    }
}

/// For a document that may sign only itself.
pub(super) struct NoOtherFiles;

impl UriResolver for NoOtherFiles {
    fn digest(
        &mut self,
        uri: Option<&str>,
        _: DigestAlgorithm,
        _: &[u8],
    ) -> Result<FileDigest, Finding> {
        Err(unresolved(uri))
    }

    fn read(&mut self, uri: Option<&str>, _: ReadContent<'_>) -> Result<(), Finding> {
        Err(unresolved(uri))
    }
}

pub(super) fn unresolved(uri: Option<&str>) -> Finding {
    let message = format!("it refers to {}", Quoted(uri.unwrap_or_default()));
    Finding::new(Code::ReferenceUnresolved, message)
}

/// The files around a document that stands by itself.
pub(super) struct DetachedFiles<'a> {
    pub(super) resolver: DetachedResolver<'a>,
    /// Those that were asked for, for the report.
    pub(super) files: Vec<DataFile>,
}

impl DetachedFiles<'_> {
    /// The user may name a file by the URI as it is written, or by what that decodes to.
    fn name<'u>(&self, uri: Option<&'u str>) -> Cow<'u, str> {
        let uri = uri.unwrap_or_default();
        if self.resolver.has_path_for(uri) {
            Cow::Borrowed(uri)
        } else {
            uri::decode(uri)
        }
    }

    fn add_to_report(&mut self, name: &str, size: Option<u64>) {
        // Past this a name may be listed twice, which is better than taking quadratic time.
        const MOST_COMPARED: usize = 1000;
        let mut listed = self.files.iter().take(MOST_COMPARED);
        if !listed.any(|file| file.name == name) {
            self.files.push(DataFile {
                name: name.to_owned(),
                mime_type: None,
                size,
            });
        }
    }
}

impl UriResolver for DetachedFiles<'_> {
    fn digest(
        &mut self,
        uri: Option<&str>,
        algorithm: DigestAlgorithm,
        expected: &[u8],
    ) -> Result<FileDigest, Finding> {
        let name = self.name(uri);
        let file = match uri {
            Some(_) => self.resolver.digest(&name, algorithm, expected),
            None => self.resolver.digest_unnamed(&name, algorithm, expected),
        };
        self.add_to_report(&name, file.as_ref().ok().map(|file| file.size));
        file
    }

    fn read(&mut self, uri: Option<&str>, read: ReadContent<'_>) -> Result<(), Finding> {
        let name = self.name(uri);
        let file = self.resolver.open(&name);
        self.add_to_report(&name, file.as_ref().ok().map(Blob::len));
        read(Content::Blob(file?))
    }

    fn read_stamped(
        &mut self,
        uri: Option<&str>,
        signed: Option<(DigestAlgorithm, &[u8])>,
        read: ReadContent<'_>,
    ) -> Result<(), Finding> {
        // Of several files, the digest chooses. A fault is reported with the reference.
        if let Some((algorithm, expected)) = signed {
            let _ = self.digest(uri, algorithm, expected);
        }
        let name = self.name(uri);
        read(Content::Blob(self.resolver.open_stamped(&name)?))
    }

    fn find_in_request(
        &mut self,
        query: DocumentQuery<'_>,
    ) -> Option<Result<ResolvedDocument<'_>, Finding>> {
        self.resolver.find_in_request(query)
    }
}
