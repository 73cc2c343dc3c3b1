//! Reads a Signature element into evidence. Nothing is judged here; what is absent is simply `None`.

use super::container::Reading;
use super::element_digest::{ElementHasher, Forms};
use super::grammar::{Node, Parent, Party};
use crate::crypto::DigestAlgorithm;
use crate::formats::signature_parts::{
    self, Algorithm, Base64Value, CertId, DigestAlgAndValue, Reference,
};
use crate::formats::uri;
use crate::limits::Limit;
use crate::report::Finding;
use crate::xml::{Element, Event, Reader};

#[derive(Default)]
pub(super) struct Signature {
    pub(super) id: Option<String>,

    pub(super) signed_info: Option<Forms>,
    pub(super) canonicalization: Algorithm<()>,
    pub(super) method: Algorithm<()>,
    pub(super) references: Vec<Reference>,
    pub(super) value: Base64Value,
    pub(super) certificate: Base64Value,

    pub(super) properties: Option<Forms>,
    pub(super) properties_id: Option<String>,
    pub(super) signing_time: Option<String>,
    pub(super) signer_reference: CertId,
    pub(super) place: [String; 4],
    pub(super) roles: Vec<String>,

    pub(super) responder_reference: CertId,
    pub(super) produced_at: Option<String>,
    pub(super) ocsp_digest: DigestAlgAndValue,
    pub(super) responder_certificate: Base64Value,
    pub(super) ocsp: Base64Value,

    /// Whether an X509IssuerName or X509SerialNumber is outside its proper namespace.
    pub(super) has_stray_issuer_serial: bool,
}

impl Signature {
    /// Reads from the start tag, which `reader` has just given, to the end tag.
    pub(super) fn read(
        reader: &mut Reader<'_>,
        reading: &mut Reading<'_>,
    ) -> Result<Signature, Finding> {
        let signature = Signature {
            id: reading.keep(reader.element(), "Id")?,
            ..Signature::default()
        };
        let mut open = Vec::with_capacity(16);
        open.push(Parent::new(Node::Signature));
        let mut builder = Builder {
            signature,
            reading,
            open,
            hasher: None,
            text: Vec::with_capacity(2048),
            wants_text: false,
        };
        while !builder.open.is_empty() {
            builder
                .take(reader.next()?)
                .map_err(|finding| reader.locate(finding))?;
        }
        Ok(builder.signature)
    }

    fn certificate_reference(&mut self, party: Party) -> &mut CertId {
        match party {
            Party::Signer => &mut self.signer_reference,
            Party::Responder => &mut self.responder_reference,
        }
    }
}

struct Builder<'b, 'r> {
    signature: Signature,
    reading: &'b mut Reading<'r>,
    open: Vec<Parent>,
    /// Present within SignedInfo and SignedProperties, which the grammar never nests.
    hasher: Option<ElementHasher>,
    /// The text of the innermost element, joined across comments just as it is hashed.
    text: Vec<u8>,
    wants_text: bool,
}

impl Builder<'_, '_> {
    #[inline]
    fn take(&mut self, event: Event<'_>) -> Result<(), Finding> {
        if let Some(hasher) = &mut self.hasher {
            hasher.write(event);
        }
        match event {
            Event::Start(element) => self.start(element)?,
            Event::End(_) | Event::Eof => self.end()?,
            Event::Text(text) if self.wants_text => {
                self.reading
                    .limits
                    .check(Limit::FieldBytes, self.text.len() + text.bytes.len())?;
                self.text.extend_from_slice(text.bytes);
            }
            _ => {}
        }
        Ok(())
    }

    fn start(&mut self, element: Element<'_>) -> Result<(), Finding> {
        use Node::*;
        let Some(parent) = self.open.last_mut() else {
            return Ok(());
        };
        let node = parent.admit(element)?;
        self.open.push(Parent::new(node));
        self.reading.note_id(element)?;
        self.text.clear();
        self.wants_text = matches!(
            node,
            ReferenceDigestValue
                | SignatureValue
                | X509Certificate
                | SigningTime
                | CertDigestValue(_)
                | IssuerSerial(_)
                | SerialNumber(_)
                | PlacePart(_)
                | ClaimedRole
                | ProducedAt
                | OcspDigestValue
                | ResponderCertificate
                | OcspValue
        );

        let (signature, reading) = (&mut self.signature, &mut *self.reading);
        let budget = &mut reading.budget;
        // The format allows exactly one algorithm in each place.
        let only = |expected: &'static str| move |uri: &str| (uri == expected).then_some(());
        let sha1 = |uri: &str| {
            DigestAlgorithm::from_uri(uri).filter(|algorithm| *algorithm == DigestAlgorithm::Sha1)
        };
        match (node, signature.references.last_mut()) {
            (CanonicalizationMethod, _) => {
                signature.canonicalization = Algorithm::read(element, only(uri::C14N_1_0), budget)?
            }
            (SignatureMethod, _) => {
                signature.method = Algorithm::read(element, only(uri::RSA_SHA1), budget)?
            }
            (ReferenceDigestMethod, Some(reference)) => {
                reference.digest.method = Algorithm::read(element, sha1, budget)?
            }
            (CertDigestMethod(party), _) => {
                signature.certificate_reference(party).digest.method =
                    Algorithm::read(element, sha1, budget)?
            }
            (OcspDigestMethod, _) => {
                signature.ocsp_digest.method = Algorithm::read(element, sha1, budget)?
            }
            (Reference, _) => signature
                .references
                .push(signature_parts::Reference::start(element, budget)?),
            (Transform, Some(reference)) => reference
                .transforms
                .push(signature_parts::Transform::start(element, budget)?),
            (SignedInfo, _) => {
                self.hasher = Some(ElementHasher::new(element, reading.version.signature_xmlns))
            }
            (SignedProperties, _) => {
                signature.properties_id = reading.keep(element, "Id")?;
                self.hasher = Some(ElementHasher::new(element, reading.version.signature_xmlns));
            }
            (IssuerName(party) | SerialNumber(party), _) => {
                signature.certificate_reference(party).is_structured = true;
                signature.has_stray_issuer_serial |= element.namespace() != uri::DSIG;
            }
            _ => {}
        }
        Ok(())
    }

    fn end(&mut self) -> Result<(), Finding> {
        use Node::*;
        let Some(Parent { node, .. }) = self.open.pop() else {
            return Ok(());
        };
        let signature = &mut self.signature;
        match node {
            SignedInfo => signature.signed_info = self.hasher.take().map(ElementHasher::finish),
            SignedProperties => {
                signature.properties = self.hasher.take().map(ElementHasher::finish)
            }
            _ => {}
        }
        if !std::mem::take(&mut self.wants_text) {
            return Ok(());
        }
        self.reading.budget.spend(self.text.len())?;
        let binary = || Base64Value::decode(&self.text);
        let string = || String::from_utf8_lossy(self.text.trim_ascii()).into_owned();
        match (node, signature.references.last_mut()) {
            (ReferenceDigestValue, Some(reference)) => reference.digest.value = binary(),
            (SignatureValue, _) => signature.value = binary(),
            (X509Certificate, _) => signature.certificate = binary(),
            (SigningTime, _) => signature.signing_time = Some(string()),
            (CertDigestValue(party), _) => {
                signature.certificate_reference(party).digest.value = binary()
            }
            (IssuerSerial(party) | SerialNumber(party), _) => {
                signature.certificate_reference(party).serial = Some(string())
            }
            (PlacePart(index), _) => signature.place[usize::from(index)] = string(),
            (ClaimedRole, _) => {
                self.reading.budget.spend_item()?;
                signature.roles.push(string());
            }
            (ProducedAt, _) => signature.produced_at = Some(string()),
            (OcspDigestValue, _) => signature.ocsp_digest.value = binary(),
            (ResponderCertificate, _) => signature.responder_certificate = binary(),
            (OcspValue, _) => signature.ocsp = binary(),
            _ => {}
        }
        Ok(())
    }
}
