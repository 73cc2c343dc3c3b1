//! Verifies one container.

use std::fmt;
use std::io::{self, Read};
use std::panic::{self, AssertUnwindSafe, RefUnwindSafe};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::crypto::{InitOnce, collision};
use crate::formats::{self, Context, Settings, Verified};
use crate::input::{self, Access, Blob, CodePage, Content, FileUse, Guard, Storage};
use crate::limits::Limits;
use crate::report::{Code, Finding, Policy, Report, Timestamp};
use crate::resolve::{
    DetachedPaths, FolderSiblings, ManifestResult, NoSiblings, RequestInputs, SiblingResolver,
    Surroundings,
};
use crate::trust::{TrustIndex, TrustStore};
use crate::validation::{Algorithm, AlgorithmTable};

/// Verifies containers against one trust store. Share one between threads: it caches certificates.
///
/// A bad document is a [`Report`], never an error or a panic.
pub struct Verifier {
    pub(crate) settings: Settings,
    detect_collisions: bool,
    policy: Policy,
}

impl Verifier {
    /// A verifier with the default settings.
    pub fn new(trust: &TrustStore) -> Verifier {
        Verifier::builder().build(trust)
    }

    /// Starts a verifier with other settings.
    pub fn builder() -> VerifierBuilder {
        VerifierBuilder::default()
    }

    /// Verifies a container in memory.
    pub fn verify_bytes(&self, bytes: &[u8]) -> Report {
        self.verify(Content::Blob(Blob::borrowed(bytes)), &NoSiblings, "")
    }

    /// Verifies a container as it is read.
    pub fn verify_reader(&self, mut reader: impl Read) -> Report {
        self.verify(Content::Stream(&mut reader), &NoSiblings, "")
    }

    /// Verifies a file. Detached data files are looked for in its folder.
    pub fn verify_file(&self, path: impl AsRef<Path>) -> Report {
        let path = path.as_ref();
        let storage = &self.settings.storage;
        let name = input::display_name(path.file_name().unwrap_or_default().as_encoded_bytes());
        let mut buffer = Vec::new();
        let loaded: io::Result<_> = input::open_regular(path).and_then(|(file, metadata)| {
            Blob::load(file, metadata.len(), storage.access, &mut buffer)
        });
        match loaded {
            Ok(file) => self.verify(
                Content::Blob(file),
                &FolderSiblings::of(path, storage),
                &name,
            ),
            Err(error) => Report::unreadable(None, error.into()),
        }
    }

    /// Verifies a container or a signature that came in a request to a validation service. Its
    /// detached data is looked for in `request`, and then in any paths that the builder was given.
    ///
    /// A csig message is verified as the XML signature that it is, and not as an exchange.
    ///
    /// ```no_run
    /// use sigsweep_engine::{DocumentContent, InputDocument, RequestInputs, TrustStore, Verifier};
    ///
    /// let signature = std::fs::read("letter.pdf.p7s")?;
    /// let letter = std::fs::read("letter.pdf")?;
    /// let now = sigsweep_engine::Timestamp::from_unix(1_800_000_000).ok_or("no such time")?;
    ///
    /// let mut request = RequestInputs::at(now);
    /// request.documents.push(InputDocument::new(DocumentContent::Whole(&letter)));
    /// let answer = Verifier::new(&TrustStore::builtin()).verify_request(&signature, &request);
    /// println!("{}, letter signed: {}", answer.report.verdict, answer.uses_all_documents);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn verify_request(&self, container: &[u8], request: &RequestInputs<'_>) -> RequestReport {
        let content = Content::Blob(Blob::borrowed(container));
        let Verified { report, usage } =
            self.verify_in(content, Surroundings::Request(request), "");
        RequestReport {
            report,
            uses_all_documents: usage.documents_used == request.documents.len(),
            lacks_digest: usage.lacks_digest,
            manifest_results: usage.manifest_results,
        }
    }

    /// Verifies a container as the only one of its run.
    fn verify(&self, content: Content<'_>, siblings: &dyn SiblingResolver, name: &str) -> Report {
        let verified = self.verify_in(content, Surroundings::Siblings(siblings), name);
        let named_files = verified.usage.named_files;
        named_files.judge_sole(verified.report, &self.settings.detached)
    }

    /// `name` is the container's file name, if it has one.
    pub(crate) fn verify_in(
        &self,
        content: Content<'_>,
        surroundings: Surroundings<'_>,
        name: &str,
    ) -> Verified {
        let file = match &content {
            Content::Blob(file) => Some(file.clone()),
            Content::Stream(_) => None,
        };
        let context = Context::new(&self.settings, surroundings, name);
        let outcome = contain_panic(|| self.verify_watching_collisions(content, context));
        // A mapped file that could not be read has left zeros, so its outcome means nothing.
        if let Some(Err(error)) = file.map(|file| file.check()) {
            return Report::unreadable(None, error.into()).into();
        }
        outcome.unwrap_or_else(|cause| Report::unreadable(None, cause).into())
    }

    fn verify_watching_collisions(&self, content: Content<'_>, context: Context<'_>) -> Verified {
        let (mut verified, collides) =
            collision::watch(self.detect_collisions, || formats::verify(content, context));
        verified.report = verified.report.under(&self.policy);
        if collides {
            let message = "signed content has the marks of a SHA-1 collision attack";
            verified
                .report
                .condemn(Finding::new(Code::Sha1Collision, message));
        }
        verified
    }
}

/// The result of [`Verifier::verify_request`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct RequestReport {
    /// The report on the signatures.
    pub report: Report,
    /// Whether a signature referred to each document of the request. A `valid` verdict says nothing
    /// about a document that none referred to.
    pub uses_all_documents: bool,
    /// Whether a document was given as digests, but with none by the algorithm that was signed.
    pub lacks_digest: bool,
    /// The result for each reference of a signed manifest, if the request asked for them.
    pub manifest_results: Vec<ManifestResult>,
}

impl fmt::Debug for Verifier {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Verifier").finish_non_exhaustive()
    }
}

/// Turns a bug that one input sets off into a finding about that input. The shared caches only ever
/// hold finished entries, so they stay sound.
pub(crate) fn contain_panic<T>(work: impl FnOnce() -> T) -> Result<T, Finding> {
    panic::catch_unwind(AssertUnwindSafe(work)).map_err(|payload| {
        let message = payload
            .downcast_ref::<&str>()
            .copied()
            .or_else(|| Some(payload.downcast_ref::<String>()?));
        Finding::new(
            Code::InternalError,
            format!("sigsweep panicked: {}", message.unwrap_or("no message")),
        )
    })
}

/// The settings of a [`Verifier`].
#[derive(Clone, Debug)]
#[must_use]
pub struct VerifierBuilder {
    limits: Limits,
    allow_hashcode: bool,
    allow_missing_revocation: bool,
    at: Option<Timestamp>,
    clock: Option<fn() -> Timestamp>,
    algorithms: AlgorithmTable,
    detect_collisions: bool,
    policy: Policy,
    detached: DetachedPaths,
    storage: Storage,
    pub(crate) cache_bytes: u64,
}

impl Default for VerifierBuilder {
    fn default() -> VerifierBuilder {
        VerifierBuilder {
            limits: Limits::default(),
            allow_hashcode: false,
            allow_missing_revocation: false,
            at: None,
            clock: None,
            algorithms: AlgorithmTable::default(),
            detect_collisions: false,
            policy: Policy::default(),
            detached: DetachedPaths::default(),
            storage: Storage::default(),
            cache_bytes: TrustIndex::CACHE_BYTES,
        }
    }
}

impl VerifierBuilder {
    /// Replaces the default limits.
    pub fn limits(self, limits: Limits) -> Self {
        Self { limits, ..self }
    }

    /// Lets a HASHCODE container, which has digests in place of its data files, be valid. Off by
    /// default.
    pub fn allow_hashcode(self, allow_hashcode: bool) -> Self {
        Self {
            allow_hashcode,
            ..self
        }
    }

    /// Lets a certificate pass without evidence of its status, with a warning. Off by default.
    /// DigiDoc and BDOC time-marks still need their OCSP response, which is what dates them.
    pub fn allow_missing_revocation(self, allow_missing_revocation: bool) -> Self {
        Self {
            allow_missing_revocation,
            ..self
        }
    }

    /// Makes some warnings errors, and some errors warnings.
    pub fn policy(self, policy: Policy) -> Self {
        Self { policy, ..self }
    }

    /// Sets the validation time, which is otherwise that of the [clock](Self::clock). A signature
    /// with no proven time is judged at it, and is indeterminate if there is neither. It also tells
    /// whether a time-stamp is past its [`renew_by`](crate::Signature::renew_by).
    pub fn at(self, time: Timestamp) -> Self {
        Self {
            at: Some(time),
            ..self
        }
    }

    /// Gives the verifier a clock, as it reads none of its own. A time-stamp that is dated after
    /// both the clock and the [validation time](Self::at) then proves nothing.
    pub fn clock(self, now: fn() -> Timestamp) -> Self {
        Self {
            clock: Some(now),
            ..self
        }
    }

    /// Says from when on `algorithm` no longer counts, or with `None` that it never expires. By
    /// default SHA-1 and RSA keys under 2,048 bits expire at the start of 2024, and nothing else
    /// does.
    pub fn algorithm_expiry(mut self, algorithm: Algorithm, time: Option<Timestamp>) -> Self {
        self.algorithms.set(algorithm, time);
        self
    }

    /// Checks everything hashed with SHA-1 for the marks of a collision attack, at several times
    /// the cost. Off by default.
    pub fn detect_collisions(self, detect_collisions: bool) -> Self {
        Self {
            detect_collisions,
            ..self
        }
    }

    /// Whether large files and bundles are mapped into memory, which is the default, or read.
    ///
    /// On Unix the first mapping installs a SIGBUS handler, so that a file that shrinks or a disk
    /// that fails becomes an `io-error`. Faults elsewhere go on to the handler that was there
    /// before.
    pub fn memory_map(mut self, map: bool) -> Self {
        self.storage.access = if map { Access::Map } else { Access::Read };
        self
    }

    /// Allows unnamed temporary files in this folder, for streams that must be read twice or out of
    /// order. Without one they are held in memory, within
    /// [`Limit::BufferedBytes`](crate::Limit::BufferedBytes).
    pub fn spool(mut self, folder: impl Into<PathBuf>) -> Self {
        self.storage.spool = Some(folder.into());
        self
    }

    /// Says what the names in zip bundles are in, where they are not in UTF-8. The default is 437.
    pub fn zip_code_page(mut self, code_page: CodePage) -> Self {
        self.storage.code_page = Some(code_page);
        self
    }

    /// Has `may_open` asked about each file that a [`Batch`](crate::Batch) meets or a signature
    /// refers to. A file that it refuses is never opened, and has no record.
    ///
    /// A program that keeps a SQLite database needs this: closing any handle to a file drops the
    /// whole process's POSIX locks on it.
    pub fn guard(
        mut self,
        may_open: impl Fn(&Path, FileUse) -> bool + Send + Sync + RefUnwindSafe + 'static,
    ) -> Self {
        self.storage.guard = Some(Guard(Arc::new(may_open)));
        self
    }

    /// Offers a file, or a folder to look in, for signed data that is kept outside its container.
    ///
    /// A file, unlike a folder, must be signed. If it is the only one, a container that is verified
    /// by itself is not valid unless it signs that file. If there are several, a warning counts
    /// those that it does not sign. A [`Batch`](crate::Batch) gives a record to each file that none
    /// of its containers signs.
    ///
    /// It may also be a csig request. The verifier lists those once, when it meets its first
    /// response.
    pub fn detached(mut self, path: impl Into<PathBuf>) -> Self {
        self.detached.unnamed.push(path.into());
        self
    }

    /// Says that the external data which a container calls `name` is the file at `path`. That
    /// file must be signed, as for [`Self::detached`].
    pub fn detached_as(mut self, name: impl Into<String>, path: impl Into<PathBuf>) -> Self {
        self.detached.named.push((name.into(), path.into()));
        self
    }

    /// Makes the verifier.
    pub fn build(self, trust: &TrustStore) -> Verifier {
        Verifier {
            settings: Settings {
                trust: TrustIndex::new(trust, self.limits.clone(), self.cache_bytes),
                limits: self.limits,
                storage: self.storage,
                allow_hashcode: self.allow_hashcode,
                allow_missing_revocation: self.allow_missing_revocation,
                at: self.at,
                clock: self.clock,
                algorithms: self.algorithms,
                detached: self.detached,
                csig_requests: InitOnce::new(),
            },
            detect_collisions: self.detect_collisions,
            policy: self.policy,
        }
    }
}
