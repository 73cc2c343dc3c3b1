//! What XML signatures and CMS have in common: who signs, how, and what they enclose.

use super::{Certificate, Credential, Crl, Key, Pki, der};
use crate::{Digest, oid};

/// A credential, with its algorithms and the evidence that its signatures carry.
#[derive(Clone, Debug)]
pub struct Signer {
    /// The certificate and key.
    pub credential: Credential,
    /// The hash function of the signature and of what it covers.
    pub digest: Digest,
    /// Whether an RSA key signs with PSS.
    pub pss: bool,
    /// The CAs between the signer and a trusted one.
    pub intermediates: Vec<Certificate>,
    /// Encoded CRLs.
    pub crls: Vec<Vec<u8>>,
}

impl Signer {
    /// Signs with SHA-256, and carries no evidence.
    pub fn new(credential: Credential) -> Signer {
        Signer {
            credential,
            digest: Digest::Sha256,
            pss: false,
            intermediates: Vec::new(),
            crls: Vec::new(),
        }
    }

    /// The same, with the issuing CA's default CRL.
    pub fn with_crl(pki: &Pki, credential: Credential) -> Signer {
        Signer {
            crls: vec![Crl::default().sign(pki.issuer())],
            ..Signer::new(credential)
        }
    }

    pub(crate) fn certificate(&self) -> &Certificate {
        &self.credential.certificate
    }

    /// The signature as CMS holds it.
    pub(crate) fn sign(&self, message: &[u8]) -> Vec<u8> {
        let key = &self.credential.key;
        if self.pss {
            key.rsa().sign_pss(message, self.digest)
        } else {
            key.sign(message, self.digest)
        }
    }

    /// The signature as XML holds it, where ECDSA's two values are simply joined.
    pub(crate) fn sign_for_xml(&self, message: &[u8]) -> Vec<u8> {
        match &self.credential.key {
            Key::Ecdsa(key) => key.sign(message, self.digest).concat(),
            Key::Rsa(_) => self.sign(message),
        }
    }

    /// The URI of its signature method (RFC 9231).
    pub(crate) fn method_uri(&self) -> String {
        let digest = self.digest.name();
        match self.credential.key {
            Key::Ecdsa(_) => format!("http://www.w3.org/2001/04/xmldsig-more#ecdsa-{digest}"),
            Key::Rsa(_) if self.pss => {
                format!("http://www.w3.org/2007/05/xmldsig-more#{digest}-rsa-MGF1")
            }
            Key::Rsa(_) if self.digest == Digest::Sha1 => {
                "http://www.w3.org/2000/09/xmldsig#rsa-sha1".into()
            }
            Key::Rsa(_) => format!("http://www.w3.org/2001/04/xmldsig-more#rsa-{digest}"),
        }
    }

    /// The signature's AlgorithmIdentifier (RFC 4055, section 3.1, for PSS).
    pub(crate) fn algorithm(&self) -> Vec<u8> {
        if !self.pss {
            return self.credential.key.signature_algorithm(self.digest);
        }
        let hash = der::algorithm(self.digest.oid());
        let salt_length = self.digest.of([]).len();
        let parameters = der::sequence(&[
            &der::constructed(0, &hash),
            &der::constructed(1, &der::sequence(&[&der::oid(oid::MGF1), &hash])),
            &der::constructed(2, &der::unsigned(&salt_length.to_be_bytes())),
        ]);
        der::sequence(&[&der::oid(oid::RSA_PSS), &parameters])
    }
}
