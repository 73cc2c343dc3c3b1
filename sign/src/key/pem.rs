//! Reads certificates and private keys from PEM files.

use std::path::Path;

use anyhow::{Context, anyhow};
use rustls::pki_types::pem::PemObject;
use rustls::pki_types::{CertificateDer, PrivateKeyDer};

use crate::error::{Error, Result};

/// The certificates of a PEM file, in their order. There is at least one.
pub fn read_certificates(path: &Path) -> Result<Vec<CertificateDer<'static>>> {
    let certificates: Vec<_> = CertificateDer::pem_file_iter(path)
        .and_then(Iterator::collect)
        .with_context(|| format!("cannot read certificates from {}", path.display()))
        .map_err(Error::setup)?;
    if certificates.is_empty() {
        return Err(Error::setup(anyhow!(
            "{} holds no certificate in PEM",
            path.display()
        )));
    }
    Ok(certificates)
}

/// The first private key of a PEM file, which must not be encrypted.
pub fn read_private_key(path: &Path) -> Result<PrivateKeyDer<'static>> {
    // The message must not repeat a key that was put in the place of its path.
    if path.to_string_lossy().contains("-----BEGIN") {
        return Err(Error::setup(anyhow!(
            "private_key must be the path of a file"
        )));
    }
    PrivateKeyDer::from_pem_file(path)
        .with_context(|| format!("cannot read an unencrypted key from {}", path.display()))
        .map_err(Error::setup)
}
