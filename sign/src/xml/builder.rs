//! Makes an XML signature in the place where it will stand.

use base64::prelude::{BASE64_STANDARD, Engine};
use roxmltree::Node;
use sigsweep_engine::xml_signing;
use sigsweep_engine::{Code, Finding, Timestamp};

use super::insertion::InsertionPoint;
use super::markup::optional_attributes;
use super::reference::Reference;
use super::tree::{element_number, element_with_id, parse_xml, source_text};
use super::uris::{
    BASE64_ENCODING, EXCLUSIVE_C14N, SIGNATURE_PROPERTIES_TYPE, SIGNED_PROPERTIES_TYPE,
    XMLDSIG_NAMESPACE,
};
use super::xades::{self, XmlProperty};
use crate::digest::DigestAlgorithm;
use crate::error::{Error, Result};
use crate::key::SigningKey;
use crate::random;

/// Makes a detached, enveloping or enveloped XML signature.
pub struct XmlSignatureBuilder<'a> {
    id: String,
    key: &'a SigningKey,
    digest_algorithm: DigestAlgorithm,
    references: Vec<Reference<'a>>,
    /// The markup of the Object elements.
    objects: String,
}

/// A document with an XML signature that has just been made.
pub struct SignedXml {
    /// The whole document.
    pub xml: String,
    /// The [number](crate::element_number) of the new Signature element.
    pub signature_number: u64,
    /// Its signature value, which stays the same when time-stamps are added.
    pub signature_value: Vec<u8>,
}

impl<'a> XmlSignatureBuilder<'a> {
    /// A signature with a random Id. The algorithm serves the key and the references alike.
    pub fn new(key: &'a SigningKey, digest_algorithm: DigestAlgorithm) -> Self {
        XmlSignatureBuilder {
            id: random::xml_id(),
            key,
            digest_algorithm,
            references: Vec::new(),
            objects: String::new(),
        }
    }

    /// Adds references after those that it has.
    pub fn add_references(&mut self, references: impl IntoIterator<Item = Reference<'a>>) {
        self.references.extend(references);
    }

    /// Adds a `ds:Object` element as it is written. It is signed only if a reference covers it.
    pub fn add_object(&mut self, object: Node<'_, '_>) {
        self.objects += source_text(object);
    }

    /// Adds an Object that holds `bytes` in base64. It is signed only if a reference covers it.
    pub fn add_base64_object(&mut self, bytes: &[u8], id: Option<&str>, mime_type: Option<&str>) {
        let attributes = optional_attributes(&[
            ("Encoding", Some(BASE64_ENCODING)),
            ("Id", id),
            ("MimeType", mime_type),
        ]);
        let content = BASE64_STANDARD.encode(bytes);
        self.objects += &format!("<ds:Object{attributes}>{content}</ds:Object>");
    }

    /// Makes it a XAdES-B signature, with any further properties. Call this once at most.
    pub fn add_xades_properties(
        &mut self,
        signing_time: Timestamp,
        signed: &[XmlProperty],
        unsigned: &[XmlProperty],
    ) {
        // The schema of XAdES has no room for foreign elements among its signed properties.
        if !signed.is_empty() {
            let id = self.part_id("own");
            let object = xades::signature_properties(&self.id, &id, signed);
            self.add_signed_object(&object, &id, SIGNATURE_PROPERTIES_TYPE);
        }
        let id = self.part_id("properties");
        let object = xades::qualifying_properties(
            &self.id,
            &xades::signed_properties(&id, self.key.certificate(), signing_time),
            &xades::unsigned_properties(unsigned),
        );
        self.add_signed_object(&object, &id, SIGNED_PROPERTIES_TYPE);
    }

    /// An Id for an element within the signature.
    pub(crate) fn part_id(&self, part: &str) -> String {
        format!("{}-{part}", self.id)
    }

    /// Adds the markup of an Object, and a reference to the element in it that has the Id `id`.
    pub(crate) fn add_signed_object(&mut self, object: &str, id: &str, reference_type: &'a str) {
        self.objects += object;
        self.references
            .push(Reference::to_element(id, Some(reference_type)));
    }

    /// Signs, and puts the signature at `point`. The key's certificate must be valid at `now`.
    pub fn sign(&self, point: &InsertionPoint, now: Timestamp) -> Result<SignedXml> {
        // Digests depend on where the signature stands, so they are made of a template in place.
        let no_digests = vec![None; self.references.len()];
        let template = point.insert(&self.markup(&no_digests, &[]));
        let signature_number = self.find_signature(&template)?;
        let digests = self.compute_digests(&template, signature_number)?;

        // If filling in the digests changes one of them, the signature could never verify.
        let unsigned = point.insert(&self.markup(&digests, &[]));
        if self.compute_digests(&unsigned, signature_number)? != digests {
            let fault = "a reference covers the signature itself";
            return Err(Error::InvalidReference(fault.to_owned()));
        }

        // SignedInfo is the first child of the Signature.
        let signed_info = xml_signing::canonical_element(unsigned.as_bytes(), signature_number + 1)
            .map_err(error_for)?;
        let signature_value = self.key.sign(self.digest_algorithm, &signed_info, now)?;
        Ok(SignedXml {
            xml: point.insert(&self.markup(&digests, &signature_value)),
            signature_number,
            signature_value,
        })
    }

    fn find_signature(&self, xml: &str) -> Result<u64> {
        let document = parse_xml(xml.as_bytes())?;
        let signature = element_with_id(document.root(), &self.id);
        Ok(signature.map(element_number).unwrap_or_default())
    }

    /// One for each reference, which is `None` if the reference came with its digest.
    fn compute_digests(&self, xml: &str, signature_number: u64) -> Result<Vec<Option<Vec<u8>>>> {
        let external: Vec<_> = self
            .references
            .iter()
            .map(Reference::external_data)
            .collect();
        xml_signing::reference_digests(xml.as_bytes(), signature_number, &external)
            .map_err(error_for)
    }

    fn markup(&self, digests: &[Option<Vec<u8>>], signature_value: &[u8]) -> String {
        let mut references = String::new();
        for (reference, digest) in self.references.iter().zip(digests) {
            references += &reference.markup(self.digest_algorithm, digest.as_deref());
        }
        let mut certificates = String::new();
        for der in &self.key.certificate().chain {
            let certificate = BASE64_STANDARD.encode(der);
            certificates += &format!("<ds:X509Certificate>{certificate}</ds:X509Certificate>");
        }
        let XmlSignatureBuilder { id, objects, .. } = self;
        let method = self.key.signature_algorithm_uri(self.digest_algorithm);
        let value_id = self.part_id("value");
        let value = BASE64_STANDARD.encode(signature_value);
        format!(
            "<ds:Signature xmlns:ds=\"{XMLDSIG_NAMESPACE}\" Id=\"{id}\">\
               <ds:SignedInfo>\
                 <ds:CanonicalizationMethod Algorithm=\"{EXCLUSIVE_C14N}\"/>\
                 <ds:SignatureMethod Algorithm=\"{method}\"/>\
                 {references}\
               </ds:SignedInfo>\
               <ds:SignatureValue Id=\"{value_id}\">{value}</ds:SignatureValue>\
               <ds:KeyInfo><ds:X509Data>{certificates}</ds:X509Data></ds:KeyInfo>\
               {objects}\
             </ds:Signature>"
        )
    }
}

/// The error for what the engine found while it followed the references.
fn error_for(finding: Finding) -> Error {
    let message = finding.message.to_string();
    match finding.code {
        Code::ReferenceUnresolved | Code::DuplicateId => Error::InvalidReference(message),
        Code::AlgorithmUnsupported | Code::LimitExceeded => Error::Unsupported(message),
        _ => Error::InvalidInput(message),
    }
}
