//! Reads a Signature element into evidence. Nothing is judged here; what is absent is simply `None`.

use super::container::Reading;
use super::element_digest::{ElementHasher, Forms};
use super::grammar::{Node, Parent, Party};
use crate::formats::uri;
use crate::limits::Limit;
use crate::report::{Code, Finding, Quoted};
use crate::xml::{self, Element, Event, Reader};

#[derive(Default)]
pub(super) struct Signature {
    pub(super) id: Option<String>,

    pub(super) signed_info: Option<Forms>,
    pub(super) canonicalization: Algorithm,
    pub(super) method: Algorithm,
    pub(super) references: Vec<Reference>,
    pub(super) value: Binary,
    pub(super) certificate: Binary,

    pub(super) properties: Option<Forms>,
    pub(super) properties_id: Option<String>,
    pub(super) signing_time: Option<String>,
    pub(super) signer_reference: CertificateReference,
    pub(super) place: [String; 4],
    pub(super) roles: Vec<String>,

    pub(super) responder_reference: CertificateReference,
    pub(super) produced_at: Option<String>,
    pub(super) ocsp_digest: StatedDigest,
    pub(super) responder_certificate: Binary,
    pub(super) ocsp: Binary,

    /// Whether an X509IssuerName or X509SerialNumber is outside its proper namespace.
    pub(super) has_stray_issuer_serial: bool,
}

#[derive(Default)]
pub(super) struct Reference {
    pub(super) uri: Option<String>,
    pub(super) has_type: bool,
    pub(super) transforms: Vec<String>,
    pub(super) digest: StatedDigest,
}

#[derive(Default)]
pub(super) struct CertificateReference {
    pub(super) digest: StatedDigest,
    pub(super) serial: Option<String>,
    /// Whether the number stood in an X509SerialNumber.
    pub(super) is_structured: bool,
}

#[derive(Default)]
pub(super) struct StatedDigest {
    method: Algorithm,
    value: Binary,
}

impl StatedDigest {
    /// The SHA-1 value. `what` names its owner for a message.
    pub(super) fn sha1(&self, what: &str) -> Result<&[u8], Finding> {
        self.method.check("DigestMethod").and_then(|()| self.value.get("DigestValue")).map_err(|why| why.within(what))
    }
}

/// An algorithm, of which the format allows exactly one in each place.
#[derive(Default)]
pub(super) enum Algorithm {
    #[default]
    Absent,
    Expected,
    Other(String),
}

impl Algorithm {
    pub(super) fn check(&self, element: &str) -> Result<(), Finding> {
        match self {
            Algorithm::Expected => Ok(()),
            Algorithm::Absent => Err(absent(element)),
            Algorithm::Other(uri) => Err(Finding::new(
                Code::AlgorithmUnsupported,
                format!("DigiDoc does not allow the {element} {}", Quoted(uri)),
            )),
        }
    }
}

/// The content of a base64 element.
#[derive(Default, PartialEq, Eq)]
pub(super) enum Binary {
    /// There is no such element, or it is blank.
    #[default]
    Absent,
    NotBase64,
    Bytes(Vec<u8>),
}

impl Binary {
    fn decode(text: &[u8]) -> Binary {
        match xml::decode_base64(text) {
            Some(bytes) if bytes.is_empty() => Binary::Absent,
            Some(bytes) => Binary::Bytes(bytes),
            None => Binary::NotBase64,
        }
    }

    pub(super) fn get(&self, element: &str) -> Result<&[u8], Finding> {
        match self {
            Binary::Bytes(bytes) => Ok(bytes),
            Binary::Absent => Err(absent(element)),
            Binary::NotBase64 => Err(Finding::new(Code::SignatureMalformed, format!("{element} is not base64"))),
        }
    }
}

pub(super) fn absent(what: &str) -> Finding {
    Finding::new(Code::SignatureMalformed, format!("{what} is absent or empty"))
}

impl Signature {
    /// Reads from the start tag, which `reader` has just given, to the end tag.
    pub(super) fn read(reader: &mut Reader<'_>, reading: &mut Reading<'_>) -> Result<Signature, Finding> {
        let signature = Signature { id: reading.keep(reader.element(), "Id")?, ..Signature::default() };
        let mut open = Vec::with_capacity(16);
        open.push(Parent::new(Node::Signature));
        let mut builder =
            Builder { signature, reading, open, hasher: None, text: Vec::with_capacity(2048), wants_text: false };
        while !builder.open.is_empty() {
            builder.take(reader.next()?).map_err(|finding| reader.locate(finding))?;
        }
        Ok(builder.signature)
    }

    fn certificate_reference(&mut self, party: Party) -> &mut CertificateReference {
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
                self.reading.limits.check(Limit::FieldBytes, self.text.len() + text.bytes.len())?;
                self.text.extend_from_slice(text.bytes);
            }
            _ => {}
        }
        Ok(())
    }

    fn start(&mut self, element: Element<'_>) -> Result<(), Finding> {
        use Node::*;
        let Some(parent) = self.open.last_mut() else { return Ok(()) };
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
        let mut algorithm = |expected: &str| match element.attribute("Algorithm") {
            None => Ok(Algorithm::Absent),
            Some(uri) if uri == expected => Ok(Algorithm::Expected),
            Some(uri) => reading.budget.keep(uri).map(Algorithm::Other),
        };
        match (node, signature.references.last_mut()) {
            (CanonicalizationMethod, _) => signature.canonicalization = algorithm(uri::C14N_1_0)?,
            (SignatureMethod, _) => signature.method = algorithm(uri::RSA_SHA1)?,
            (ReferenceDigestMethod, Some(reference)) => reference.digest.method = algorithm(uri::SHA1)?,
            (CertDigestMethod(party), _) => {
                signature.certificate_reference(party).digest.method = algorithm(uri::SHA1)?
            }
            (OcspDigestMethod, _) => signature.ocsp_digest.method = algorithm(uri::SHA1)?,
            (Reference, _) => {
                reading.budget.spend_item()?;
                let (uri, has_type) = (reading.keep(element, "URI")?, element.attribute("Type").is_some());
                signature.references.push(self::Reference { uri, has_type, ..Default::default() });
            }
            (Transform, Some(reference)) => {
                reading.budget.spend_item()?;
                reference.transforms.push(reading.keep(element, "Algorithm")?.unwrap_or_default());
            }
            (SignedInfo, _) => self.hasher = Some(ElementHasher::new(element, reading.version.signature_xmlns)),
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
        let Some(Parent { node, .. }) = self.open.pop() else { return Ok(()) };
        let signature = &mut self.signature;
        match node {
            SignedInfo => signature.signed_info = self.hasher.take().map(ElementHasher::finish),
            SignedProperties => signature.properties = self.hasher.take().map(ElementHasher::finish),
            _ => {}
        }
        if !std::mem::take(&mut self.wants_text) {
            return Ok(());
        }
        self.reading.budget.spend(self.text.len())?;
        let binary = || Binary::decode(&self.text);
        let string = || String::from_utf8_lossy(self.text.trim_ascii()).into_owned();
        match (node, signature.references.last_mut()) {
            (ReferenceDigestValue, Some(reference)) => reference.digest.value = binary(),
            (SignatureValue, _) => signature.value = binary(),
            (X509Certificate, _) => signature.certificate = binary(),
            (SigningTime, _) => signature.signing_time = Some(string()),
            (CertDigestValue(party), _) => signature.certificate_reference(party).digest.value = binary(),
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
