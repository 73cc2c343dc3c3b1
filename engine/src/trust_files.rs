//! Fills a trust store from files: certificates, CRLs and trusted lists.

use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::{error, fmt, fs};

use crate::formats::trusted_list;
use crate::input::{self, display_path};
use crate::limits::Limits;
use crate::pki::{Certificate, Crl, pem};
use crate::report::{Finding, Remedy};
use crate::trust::TrustStore;

/// The CRLs of national CAs reach some tens of megabytes.
const LONGEST_FILE: u64 = 256 << 20;

const CERTIFICATE_EXTENSIONS: &[&str] = &["pem", "crt", "cer", "cert", "der"];
const WITH_LIST_EXTENSIONS: &[&str] = &["pem", "crt", "cer", "cert", "der", "xml"];
const CRL_EXTENSIONS: &[&str] = &["crl", "pem", "der"];

impl TrustStore {
    /// The live Estonian issuing CAs and OCSP responders.
    pub fn builtin() -> TrustStore {
        let mut store = TrustStore::default();
        store
            .add_bytes(include_bytes!("../trust/estonia.pem"), "built-in")
            .expect("the built-in store is sound");
        store
    }

    /// Adds what [`Self::add_bytes`] finds in a file, or in each such file under a folder.
    /// A folder's `.xml` files count only once a list signer has been named.
    ///
    /// # Errors
    /// If anything cannot be read, or `path` holds no certificate. The store may then have gained
    /// some of them.
    pub fn add_path(&mut self, path: impl AsRef<Path>) -> Result<(), TrustError> {
        let extensions = if self.list_signers.is_empty() {
            CERTIFICATE_EXTENSIONS
        } else {
            WITH_LIST_EXTENSIONS
        };
        for_each_file(path.as_ref(), extensions, |bytes, source| {
            self.add_certificates(bytes, source)
        })
    }

    /// Adds one DER certificate, every certificate of a PEM text, or the services of an ETSI TS 119
    /// 612 trusted list.
    /// `source` says where they came from.
    ///
    /// Of the lists of one territory only the newest counts, whichever is added first.
    ///
    /// # Errors
    /// If there is no certificate, one is malformed, or a list is not signed by a
    /// [named signer](Self::add_list_signer).
    pub fn add_bytes(&mut self, bytes: &[u8], source: &str) -> Result<(), TrustError> {
        self.add_certificates(bytes, source)
            .map_err(|cause| TrustError {
                source: source.to_owned(),
                cause,
            })
    }

    /// Lets the certificates at `path` sign the trusted lists that are added after this.
    ///
    /// # Errors
    /// As [`Self::add_path`].
    pub fn add_list_signer(&mut self, path: impl AsRef<Path>) -> Result<(), TrustError> {
        for_each_file(path.as_ref(), CERTIFICATE_EXTENSIONS, |bytes, _| {
            for der in pem::CERTIFICATE.read(bytes)? {
                let signer = Certificate::parse(der.into(), &Limits::default())?;
                self.list_signers.push(Arc::new(signer));
            }
            Ok(())
        })
    }

    /// Adds the CRLs of a PEM or DER file, or of each such file under a folder. A CRL counts only
    /// where it verifies under a key that may sign CRLs for a certificate's issuer.
    ///
    /// # Errors
    /// If anything cannot be read, or is no CRL.
    pub fn add_crls(&mut self, path: impl AsRef<Path>) -> Result<(), TrustError> {
        for_each_file(path.as_ref(), CRL_EXTENSIONS, |bytes, _| {
            for der in pem::CRL.read(bytes)? {
                let crl = Crl::parse(&der).ok_or_else(|| "not an X.509 CRL".to_owned())?;
                self.crls.push(Arc::new(crl));
            }
            Ok(())
        })
    }

    fn add_certificates(&mut self, bytes: &[u8], source: &str) -> Result<(), Cause> {
        if is_trusted_list(bytes) {
            return Ok(trusted_list::add(self, bytes, source)?);
        }
        for der in pem::CERTIFICATE.read(bytes)? {
            self.add(&der, source)?;
        }
        Ok(())
    }
}

/// Whether the name of a list's root element stands near the start of the file.
fn is_trusted_list(file: &[u8]) -> bool {
    const SEARCHED: usize = 4096;
    let head = &file[..file.len().min(SEARCHED)];
    pem::decode_text(head).contains("TrustServiceStatusList")
}

fn for_each_file(
    path: &Path,
    extensions: &[&str],
    mut add: impl FnMut(&[u8], &str) -> Result<(), Cause>,
) -> Result<(), TrustError> {
    let files = if path.is_dir() {
        files_under(path, extensions, 0)?
    } else {
        vec![path.to_owned()]
    };
    if files.is_empty() {
        return Err(TrustError::new(
            path,
            format!("the folder has no file ending in {}", extensions.join(", ")),
        ));
    }
    files.iter().try_for_each(|file| {
        let bytes = read(file).map_err(|error| TrustError::new(file, error))?;
        add(&bytes, &display_path(file)).map_err(|cause| TrustError {
            source: display_path(file).into_owned(),
            cause,
        })
    })
}

fn files_under(
    folder: &Path,
    extensions: &[&str],
    depth: usize,
) -> Result<Vec<PathBuf>, TrustError> {
    const DEEPEST: usize = 16;
    if depth > DEEPEST {
        return Err(TrustError::new(
            folder,
            "the folders nest too deep; a link may lead in a circle",
        ));
    }
    let listing =
        fs::read_dir(folder).and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect());
    let mut paths: Vec<PathBuf> = listing.map_err(|error| TrustError::new(folder, error))?;
    paths.sort_unstable();
    let mut files = Vec::new();
    for path in paths {
        let extension = path.extension().unwrap_or_default();
        if path.is_dir() {
            files.extend(files_under(&path, extensions, depth + 1)?);
        } else if extensions
            .iter()
            .any(|known| extension.eq_ignore_ascii_case(known))
        {
            files.push(path);
        } else {
            tracing::info!(?path, "left out of the trust store by its extension");
        }
    }
    Ok(files)
}

fn read(path: &Path) -> io::Result<Vec<u8>> {
    let (file, _) = input::open_regular_or_pipe(path)?;
    let mut bytes = Vec::new();
    if file.take(LONGEST_FILE).read_to_end(&mut bytes)? as u64 == LONGEST_FILE {
        return Err(io::Error::other(
            "the file is too large to be a certificate, a CRL or a trusted list",
        ));
    }
    Ok(bytes)
}

/// Why something could not be added to a [`TrustStore`].
#[derive(Debug)]
pub struct TrustError {
    source: String,
    cause: Cause,
}

/// What is wrong with a file, and what would help.
#[derive(Debug)]
struct Cause {
    message: String,
    remedy: Option<Remedy>,
}

impl From<String> for Cause {
    fn from(message: String) -> Cause {
        Cause {
            message,
            remedy: None,
        }
    }
}

impl From<Finding> for Cause {
    fn from(finding: Finding) -> Cause {
        Cause {
            remedy: finding.remedy(),
            message: finding.message.into_owned(),
        }
    }
}

impl TrustError {
    /// What the caller could supply or change to get past this error, if anything.
    pub fn remedy(&self) -> Option<Remedy> {
        self.cause.remedy
    }

    fn new(path: &Path, cause: impl ToString) -> TrustError {
        TrustError {
            source: display_path(path).into_owned(),
            cause: cause.to_string().into(),
        }
    }
}

impl fmt::Display for TrustError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "cannot trust {}: {}", self.source, self.cause.message)
    }
}

impl error::Error for TrustError {}
