//! The `Signature` element.

use super::markup::{self, algorithm, element, encoded, nested};
use super::{Canonicalization, Scope};
use crate::Edit;
use crate::pki::{Key, Signer};

/// The description of a signature, apart from what it covers.
#[derive(Clone, Debug)]
pub struct Signature {
    /// Who signs, and how.
    pub signer: Signer,
    /// How `SignedInfo` and any signed XML are canonicalised.
    pub method: Canonicalization,
    /// What it tells of its key.
    pub key_info: KeyInfo,
    /// Whether it has a reference to its `KeyInfo`.
    pub signs_key_info: bool,
    /// A change to its value, before any time-stamp is made over that.
    pub edit_value: fn(&mut Vec<u8>),
    /// A change to `SignedInfo` before it is signed.
    pub edit_signed_info: Edit,
}

/// What a `KeyInfo` holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum KeyInfo {
    /// The signer's certificate, intermediates and CRLs.
    Evidence,
    /// Only the signer's certificate.
    Certificate,
    /// Only the public key.
    KeyValue,
    /// There is none.
    Absent,
}

/// The children of a `Signature` that precede its objects.
pub(crate) struct SignatureParts {
    pub(crate) signed_info: String,
    pub(crate) value: Vec<u8>,
    pub(crate) key_info: String,
}

impl Signature {
    /// A sound signature with Canonical XML 1.0.
    pub fn new(signer: Signer) -> Signature {
        Signature {
            signer,
            method: Canonicalization::Inclusive10,
            key_info: KeyInfo::Evidence,
            signs_key_info: false,
            edit_value: |_| {},
            edit_signed_info: str::to_owned,
        }
    }

    /// The same with exclusive canonicalisation.
    pub(crate) fn exclusive(signer: Signer) -> Signature {
        Signature {
            method: Canonicalization::Exclusive,
            ..Signature::new(signer)
        }
    }

    /// A `Reference` to `uri`, of which `transforms` make the bytes `covered`.
    pub(crate) fn reference(
        &self,
        uri: &str,
        transforms: &str,
        covered: impl AsRef<[u8]>,
    ) -> String {
        let digest = self.signer.digest;
        let attributes = format!("URI=\"{uri}\"");
        markup::reference(&attributes, transforms, digest, &digest.of(covered))
    }

    pub(crate) fn signed_info(&self, references: &str) -> String {
        let methods = algorithm("CanonicalizationMethod", self.method.uri())
            + &algorithm("SignatureMethod", &self.signer.method_uri());
        let signed_info = element("ds:SignedInfo", &format!("\n{methods}\n{references}"));
        (self.edit_signed_info)(&signed_info)
    }

    pub(crate) fn sign(&self, scope: Scope, references: &str) -> SignatureParts {
        let mut references = references.to_owned();
        let mut key_info = self.key_info();
        if self.signs_key_info {
            key_info = key_info.replacen("<ds:KeyInfo", "<ds:KeyInfo Id=\"key\"", 1);
            let transforms = markup::canonicalizing(self.method);
            references +=
                &self.reference("#key", &transforms, scope.canonical(&key_info, self.method));
        }
        let signed_info = self.signed_info(&references);
        let canonical = scope.canonical(&signed_info, self.method);
        let mut value = self.signer.sign_for_xml(canonical.as_bytes());
        (self.edit_value)(&mut value);
        SignatureParts {
            signed_info,
            value,
            key_info,
        }
    }

    fn key_info(&self) -> String {
        let Signer {
            credential,
            intermediates,
            crls,
            ..
        } = &self.signer;
        let mut data = encoded("ds:X509Certificate", &credential.certificate.der);
        match self.key_info {
            KeyInfo::Absent => return String::new(),
            KeyInfo::KeyValue => {
                return nested(&["ds:KeyInfo", "ds:KeyValue"], &key_value(&credential.key));
            }
            KeyInfo::Certificate => {}
            KeyInfo::Evidence => {
                for certificate in intermediates {
                    data += &encoded("ds:X509Certificate", &certificate.der);
                }
                data.extend(crls.iter().map(|crl| encoded("ds:X509CRL", crl)));
            }
        }
        nested(&["ds:KeyInfo", "ds:X509Data"], &data)
    }
}

impl SignatureParts {
    pub(crate) fn value_element(&self) -> String {
        encoded("ds:SignatureValue", &self.value)
    }

    /// The whole element. Each of `attributes` has a leading space.
    pub(crate) fn to_xml(&self, attributes: &str, objects: &str) -> String {
        let SignatureParts {
            signed_info,
            key_info,
            ..
        } = self;
        format!(
            "<ds:Signature{attributes}>\n{signed_info}\n{}\n{key_info}\n{objects}</ds:Signature>",
            self.value_element()
        )
    }
}

fn key_value(key: &Key) -> String {
    match key {
        Key::Rsa(key) => {
            let modulus = encoded("ds:Modulus", &key.modulus());
            let exponent = encoded("ds:Exponent", &key.exponent());
            element("ds:RSAKeyValue", &(modulus + &exponent))
        }
        Key::Ecdsa(key) => {
            let arcs: Vec<_> = key.curve().oid().iter().map(u32::to_string).collect();
            format!(
                "<ECKeyValue xmlns=\"http://www.w3.org/2009/xmldsig11#\">\
                 <NamedCurve URI=\"urn:oid:{}\"></NamedCurve>{}</ECKeyValue>",
                arcs.join("."),
                encoded("PublicKey", &key.point())
            )
        }
    }
}
