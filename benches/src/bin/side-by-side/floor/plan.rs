//! The floor's set-up: everything that can be done before the clock starts.

use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::{fs, io};

use anyhow::{Context, Result};
use aws_lc_rs::digest::{Digest, SHA1_FOR_LEGACY_USE_ONLY as SHA1, digest};
use aws_lc_rs::signature::{ParsedPublicKey, RSA_PKCS1_1024_8192_SHA1_FOR_LEGACY_USE_ONLY as RSA_SHA1};
use x509_parser::asn1_rs::{Any, FromDer};
use x509_parser::parse_x509_certificate;
use x509_parser::pem::parse_x509_pem;

use super::SignatureReader;

/// The work for one container.
pub struct Task {
    pub path: PathBuf,
    pub size: u64,
    pub verifications: Vec<Verification>,
}

/// One RSA operation.
pub struct Verification {
    key: Rc<ParsedPublicKey>,
    digest: Digest,
    value: Vec<u8>,
}

/// The tasks for `containers`, whose PKI was written to `folder`.
pub fn tasks(
    folder: &Path,
    containers: impl Iterator<Item = io::Result<PathBuf>>,
    read_signatures: SignatureReader,
) -> Result<Vec<Task>> {
    let authority = |name: &str| public_key(&parse_x509_pem(&fs::read(folder.join("pki").join(name))?)?.1.contents);
    let (issuer, responder) = (authority("issuer.pem")?, authority("responder.pem")?);
    let mut signers = HashMap::new();
    let mut tasks = Vec::new();
    for path in containers {
        let path = path?;
        let mut verifications = Vec::new();
        for signature in read_signatures(&path).with_context(|| format!("cannot read {}", path.display()))? {
            let signer = match signers.entry(signature.certificate) {
                Entry::Occupied(known) => known.into_mut(),
                Entry::Vacant(new) => {
                    verifications.push(Verification::of_signed_der(&issuer, new.key())?);
                    let key = public_key(new.key())?;
                    new.insert(key)
                }
            };
            verifications.push(Verification::new(signer, &signature.signed, &signature.value));
            verifications.push(Verification::of_signed_der(&responder, basic_response(&signature.ocsp_response)?)?);
        }
        // A key computes its Montgomery constants on first use.
        verifications.iter().try_for_each(Verification::run)?;
        tasks.push(Task { size: path.metadata()?.len(), path, verifications });
    }
    Ok(tasks)
}

impl Verification {
    pub fn run(&self) -> Result<()> {
        self.key.verify_digest_sig(&self.digest, &self.value).ok().context("an RSA signature does not verify")
    }

    fn new(key: &Rc<ParsedPublicKey>, signed: &[u8], value: &[u8]) -> Verification {
        Verification { key: Rc::clone(key), digest: digest(&SHA1, signed), value: value.to_vec() }
    }

    /// For a certificate or a BasicOCSPResponse. Both are a sequence of what is signed, an algorithm and a bit string.
    fn of_signed_der(key: &Rc<ParsedPublicKey>, der: &[u8]) -> Result<Verification> {
        let members = content(der)?;
        let from_algorithm = skip(members)?;
        let signed = &members[..members.len() - from_algorithm.len()];
        let (_unused_bits, value) = content(skip(from_algorithm)?)?.split_first().context("a signature is empty")?;
        Ok(Verification::new(key, signed, value))
    }
}

fn public_key(certificate: &[u8]) -> Result<Rc<ParsedPublicKey>> {
    let (_, certificate) = parse_x509_certificate(certificate)?;
    Ok(Rc::new(ParsedPublicKey::new(&RSA_SHA1, &certificate.public_key().subject_public_key.data)?))
}

/// Unwraps `SEQUENCE { status, [0] SEQUENCE { type, OCTET STRING response } }`.
fn basic_response(ocsp_response: &[u8]) -> Result<&[u8]> {
    let response_bytes = content(skip(content(ocsp_response)?)?)?;
    content(skip(content(response_bytes)?)?)
}

/// The content of the first DER value.
fn content(der: &[u8]) -> Result<&[u8]> {
    Ok(Any::from_der(der)?.1.data)
}

/// What follows the first DER value.
fn skip(der: &[u8]) -> Result<&[u8]> {
    Ok(Any::from_der(der)?.0)
}
