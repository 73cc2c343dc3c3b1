//! The certificates that the user trusts, and what each is trusted for.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::{error, fmt, fs, io};

use super::Certificate;
use crate::crypto::DigestAlgorithm;
use crate::input::{self, display_path};
use crate::limits::Limits;
use crate::report::CertificateInfo;

/// What a certificate in the store is trusted for. Its own extensions decide.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Role {
    /// A CA, trusted for the certificates that it issued.
    Issuer,
    /// An OCSP responder, trusted to answer for any trusted CA.
    Responder,
    /// Any other certificate.
    Other,
}

impl Role {
    /// A word for it.
    pub fn as_str(self) -> &'static str {
        match self {
            Role::Issuer => "issuer",
            Role::Responder => "responder",
            Role::Other => "other",
        }
    }
}

/// One trusted certificate.
#[derive(Clone)]
pub struct TrustEntry {
    pub(super) certificate: Arc<Certificate>,
    role: Role,
    source: String,
}

impl TrustEntry {
    /// What it is trusted for.
    pub fn role(&self) -> Role {
        self.role
    }

    /// Whom it names, and for what period.
    pub fn info(&self) -> &CertificateInfo {
        &self.certificate.info
    }

    /// The file that it came from, or `built-in`.
    pub fn source(&self) -> &str {
        &self.source
    }

    /// The SHA-256 of the certificate, in hexadecimal.
    pub fn fingerprint(&self) -> String {
        self.certificate.digest(DigestAlgorithm::Sha256).to_hex()
    }
}

/// A set of trusted certificates. The default is empty.
#[derive(Clone, Default)]
pub struct TrustStore {
    entries: Vec<TrustEntry>,
}

impl TrustStore {
    /// The largest national trusted lists take about 10 MB.
    const LONGEST_FILE: u64 = 64 << 20;

    /// The live Estonian issuing CAs and OCSP responders.
    pub fn builtin() -> TrustStore {
        let mut store = TrustStore::default();
        store.add_bytes(include_bytes!("../../trust/estonia.pem"), "built-in").expect("the built-in store is sound");
        store
    }

    /// Adds the certificates of a PEM or DER file, or of each such file under a folder.
    ///
    /// # Errors
    /// If anything cannot be read, or `path` holds no certificate. The store may then have gained some of them.
    pub fn add_path(&mut self, path: impl AsRef<Path>) -> Result<(), TrustError> {
        let path = path.as_ref();
        let files = if path.is_dir() { trust_files(path, 0)? } else { vec![path.to_owned()] };
        if files.is_empty() {
            return Err(TrustError::new(path, format!("the folder has no file ending in {}", EXTENSIONS.join(", "))));
        }
        files.iter().try_for_each(|file| {
            let bytes = read(file).map_err(|error| TrustError::new(file, error))?;
            self.add_bytes(&bytes, &display_path(file))
        })
    }

    /// Adds one DER certificate, or every certificate of a PEM text. `source` says where they came from.
    ///
    /// # Errors
    /// If there is no certificate, or one is malformed.
    pub fn add_bytes(&mut self, bytes: &[u8], source: &str) -> Result<(), TrustError> {
        let error = |cause: String| TrustError { source: source.to_owned(), cause };
        for der in super::pem::certificates(bytes).map_err(error)? {
            let certificate =
                Certificate::parse(der.into(), &Limits::default()).map_err(|why| error(why.to_string()))?;
            if self.entries.iter().all(|entry| entry.certificate.der() != certificate.der()) {
                let role = match &certificate.usage {
                    usage if usage.signs_certificates() => Role::Issuer,
                    usage if usage.signs_ocsp => Role::Responder,
                    _ => Role::Other,
                };
                self.entries.push(TrustEntry { certificate: Arc::new(certificate), role, source: source.to_owned() });
            }
        }
        Ok(())
    }

    /// The certificates, in the order added and each once.
    pub fn entries(&self) -> &[TrustEntry] {
        &self.entries
    }

    /// A SHA-256, in hexadecimal, that is the same for stores that trust the same things.
    pub fn fingerprint(&self) -> String {
        let mut lines: Vec<String> = self.entries.iter().map(|entry| entry.fingerprint() + "\n").collect();
        lines.sort_unstable();
        DigestAlgorithm::Sha256.digest(lines.concat().as_bytes()).to_hex()
    }
}

impl fmt::Debug for TrustStore {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.entries.iter().map(|entry| &entry.info().identity.name)).finish()
    }
}

const EXTENSIONS: [&str; 5] = ["pem", "crt", "cer", "cert", "der"];

fn trust_files(folder: &Path, depth: usize) -> Result<Vec<PathBuf>, TrustError> {
    const DEEPEST: usize = 16;
    if depth > DEEPEST {
        return Err(TrustError::new(folder, "the folders nest too deep; a link may lead in a circle"));
    }
    let listing = fs::read_dir(folder).and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect());
    let mut paths: Vec<PathBuf> = listing.map_err(|error| TrustError::new(folder, error))?;
    paths.sort_unstable();
    let mut files = Vec::new();
    for path in paths {
        let extension = path.extension().unwrap_or_default();
        if path.is_dir() {
            files.extend(trust_files(&path, depth + 1)?);
        } else if EXTENSIONS.iter().any(|known| extension.eq_ignore_ascii_case(known)) {
            files.push(path);
        } else {
            tracing::info!(path = ?path, "not a certificate by its extension; left out of the trust store");
        }
    }
    Ok(files)
}

fn read(path: &Path) -> io::Result<Vec<u8>> {
    let (file, _) = input::open_regular_or_pipe(path)?;
    let mut bytes = Vec::new();
    if io::Read::read_to_end(&mut io::Read::take(file, TrustStore::LONGEST_FILE), &mut bytes)? as u64
        == TrustStore::LONGEST_FILE
    {
        return Err(io::Error::other("the file is too large to be a certificate"));
    }
    Ok(bytes)
}

/// Why something could not be added to a [`TrustStore`].
#[derive(Debug)]
pub struct TrustError {
    source: String,
    cause: String,
}

impl TrustError {
    fn new(path: &Path, cause: impl ToString) -> TrustError {
        TrustError { source: display_path(path).into_owned(), cause: cause.to_string() }
    }
}

impl fmt::Display for TrustError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "cannot trust {}: {}", self.source, self.cause)
    }
}

impl error::Error for TrustError {}
