//! The floor's set-up: everything that can be done before the clock starts.

use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::{fs, io};

use anyhow::{Context, Result};
use aws_lc_rs::digest::{self, Digest};
use aws_lc_rs::signature::{self, ParsedPublicKey, RsaParameters};
use sigsweep_corpus::workload::Format;
use x509_parser::parse_x509_certificate;
use x509_parser::pem::parse_x509_pem;

use super::{Signature, asic, ddoc, der, xml};

/// The work for one container.
pub struct Task {
    pub path: PathBuf,
    pub size: u64,
    pub hash: &'static digest::Algorithm,
    pub entries: Vec<asic::Entry>,
    pub verifications: Vec<Verification>,
}

/// One RSA operation.
pub struct Verification {
    key: Rc<Key>,
    digest: Digest,
    value: Vec<u8>,
}

/// A public key, ready for signatures with one hash function.
struct Key {
    parsed: ParsedPublicKey,
    hash: &'static digest::Algorithm,
}

/// The tasks for `containers`, whose PKI was written to `folder`.
pub fn tasks(
    folder: &Path,
    containers: impl Iterator<Item = io::Result<PathBuf>>,
    format: Format,
) -> Result<Vec<Task>> {
    let read = match format {
        Format::DigiDoc => ddoc::contents,
        Format::AsicE => asic::contents,
        Format::Enveloped => xml::contents,
    };
    let algorithm = Algorithm::of(format);
    let mut keys = Keys::read(folder, algorithm)?;
    let mut tasks = Vec::new();
    for path in containers {
        let path = path?;
        let contents = read(&path).with_context(|| format!("cannot read {}", path.display()))?;
        let mut verifications = Vec::new();
        for signature in contents.signatures {
            keys.add_verifications(signature, &mut verifications)?;
        }
        // A key computes its Montgomery constants on first use.
        verifications.iter().try_for_each(Verification::run)?;
        tasks.push(Task {
            size: path.metadata()?.len(),
            path,
            hash: algorithm.hash,
            entries: contents.entries,
            verifications,
        });
    }
    Ok(tasks)
}

/// How everything in a workload is signed.
#[derive(Clone, Copy)]
struct Algorithm {
    hash: &'static digest::Algorithm,
    rsa: &'static RsaParameters,
}

impl Algorithm {
    fn of(format: Format) -> Algorithm {
        match format {
            Format::DigiDoc => Algorithm {
                hash: &digest::SHA1_FOR_LEGACY_USE_ONLY,
                rsa: &signature::RSA_PKCS1_1024_8192_SHA1_FOR_LEGACY_USE_ONLY,
            },
            Format::AsicE | Format::Enveloped => Algorithm {
                hash: &digest::SHA256,
                rsa: &signature::RSA_PKCS1_2048_8192_SHA256,
            },
        }
    }

    fn public_key(self, certificate: &[u8]) -> Result<Rc<Key>> {
        let (_, certificate) = parse_x509_certificate(certificate)?;
        let key_bits = &certificate.public_key().subject_public_key.data;
        Ok(Rc::new(Key {
            parsed: ParsedPublicKey::new(self.rsa, key_bits)?,
            hash: self.hash,
        }))
    }
}

/// The keys of a workload's PKI.
struct Keys {
    algorithm: Algorithm,
    issuer: Rc<Key>,
    responder: Rc<Key>,
    tsa: Rc<Key>,
    /// Those of the signers so far, by certificate.
    signers: HashMap<Vec<u8>, Rc<Key>>,
}

impl Keys {
    fn read(folder: &Path, algorithm: Algorithm) -> Result<Keys> {
        let authority = |name: &str| {
            let (_, pem) = parse_x509_pem(&fs::read(folder.join("pki").join(name))?)?;
            algorithm.public_key(&pem.contents)
        };
        Ok(Keys {
            algorithm,
            issuer: authority("issuer.pem")?,
            responder: authority("responder.pem")?,
            tsa: authority("tsa.pem")?,
            signers: HashMap::new(),
        })
    }

    /// Adds what `signature` costs. A signer's certificate is verified only when first seen.
    fn add_verifications(
        &mut self,
        signature: Signature,
        verifications: &mut Vec<Verification>,
    ) -> Result<()> {
        let signer = match self.signers.entry(signature.certificate) {
            Entry::Occupied(seen) => seen.into_mut(),
            Entry::Vacant(new) => {
                let certificate = der::certificate(new.key())?;
                verifications.push(Verification::of_der(&self.issuer, certificate));
                let key = self.algorithm.public_key(new.key())?;
                new.insert(key)
            }
        };
        verifications.push(Verification::new(
            signer,
            &signature.signed,
            &signature.value,
        ));
        if let Some(response) = &signature.ocsp_response {
            let response = der::ocsp_response(response)?;
            verifications.push(Verification::of_der(&self.responder, response));
        }
        if let Some(token) = &signature.token {
            verifications.push(Verification::of_der(&self.tsa, der::token(token)?));
        }
        Ok(())
    }
}

impl Verification {
    pub fn run(&self) -> Result<()> {
        self.key
            .parsed
            .verify_digest_sig(&self.digest, &self.value)
            .ok()
            .context("an RSA signature does not verify")
    }

    fn new(key: &Rc<Key>, message: &[u8], value: &[u8]) -> Verification {
        Verification {
            key: Rc::clone(key),
            digest: digest::digest(key.hash, message),
            value: value.to_vec(),
        }
    }

    fn of_der(key: &Rc<Key>, signed: der::Signed) -> Verification {
        Verification::new(key, &signed.message, signed.signature)
    }
}
