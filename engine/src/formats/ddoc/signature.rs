//! Reads a Signature element. Only its grammar is checked here, and what is absent is left for
//! the verification steps to report.

use super::container::ParseContext;
use super::element_digest::{CandidateDigests, ElementHasher};
use super::grammar::{Node, Parent, Party};
use crate::crypto::DigestAlgorithm;
use crate::formats::signature_parts::{
    self, Algorithm, Base64Value, CertId, DigestAlgAndValue, Reference,
};
use crate::formats::uri;
use crate::limits::Limit;
use crate::report::Finding;
use crate::xml::{Element, Event, Reader};

/// What is kept of a Signature element, in the order of the document.
#[derive(Default)]
pub(super) struct Signature {
    pub(super) id: Option<String>,

    /// The digests of SignedInfo.
    pub(super) signed_info: Option<CandidateDigests>,
    pub(super) canonicalization: Algorithm<()>,
    pub(super) method: Algorithm<()>,
    pub(super) references: Vec<Reference>,
    pub(super) value: Base64Value,
    pub(super) certificate: Base64Value,

    /// The digests of SignedProperties.
    pub(super) properties: Option<CandidateDigests>,
    pub(super) properties_id: Option<String>,
    pub(super) signing_time: Option<String>,
    pub(super) signer_reference: CertId,
    /// The city, state, postal code and country.
    pub(super) place: [String; 4],
    pub(super) roles: Vec<String>,

    /// This and the next four are the unsigned properties, which hold the validity confirmation.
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
        context: &mut ParseContext<'_>,
    ) -> Result<Signature, Finding> {
        let signature = Signature {
            id: context.keep_attribute(reader.element(), "Id")?,
            ..Signature::default()
        };
        let mut open = Vec::with_capacity(16);
        open.push(Parent::new(Node::Signature));
        let mut parser = SignatureParser {
            signature,
            context,
            open,
            hasher: None,
            text: Vec::with_capacity(2048),
            wants_text: false,
        };
        while !parser.open.is_empty() {
            let event = reader.next()?;
            parser.handle(event).map_err(|cause| reader.locate(cause))?;
        }
        Ok(parser.signature)
    }

    fn certificate_reference(&mut self, party: Party) -> &mut CertId {
        match party {
            Party::Signer => &mut self.signer_reference,
            Party::Responder => &mut self.responder_reference,
        }
    }
}

/// Fills in a [`Signature`] from the events of its element.
struct SignatureParser<'b, 'r> {
    signature: Signature,
    context: &'b mut ParseContext<'r>,
    /// The open elements, outermost first.
    open: Vec<Parent>,
    /// Present within SignedInfo and SignedProperties, which the grammar never nests.
    hasher: Option<ElementHasher>,
    /// The text of the innermost element, joined across comments just as it is hashed.
    text: Vec<u8>,
    /// Whether the text of the innermost element is kept.
    wants_text: bool,
}

impl SignatureParser<'_, '_> {
    /// It runs for every event, so the cost of a call would show on small containers.
    #[inline(always)]
    fn handle(&mut self, event: Event<'_>) -> Result<(), Finding> {
        if let Some(hasher) = &mut self.hasher {
            hasher.write(event);
        }
        match event {
            Event::Start(element) => self.start(element)?,
            Event::End(_) | Event::Eof => self.end()?,
            Event::Text(text) if self.wants_text => {
                let length = self.text.len() + text.bytes.len();
                self.context.limits.check(Limit::FieldBytes, length)?;
                self.text.extend_from_slice(text.bytes);
            }
            _ => {}
        }
        Ok(())
    }

    fn start(&mut self, element: Element<'_>) -> Result<(), Finding> {
        let Some(parent) = self.open.last_mut() else {
            return Ok(());
        };
        let node = parent.admit(element)?;
        self.open.push(Parent::new(node));
        self.context.note_id(element)?;
        self.text.clear();
        self.wants_text = is_text_kept(node);

        if matches!(node, Node::SignedInfo | Node::SignedProperties) {
            let xmlns = self.context.version.signature_xmlns;
            self.hasher = Some(ElementHasher::new(element, xmlns));
        }
        self.keep_attributes(node, element)
    }

    /// Keeps what the start tag of `element` says.
    #[inline]
    fn keep_attributes(&mut self, node: Node, element: Element<'_>) -> Result<(), Finding> {
        use Node::*;
        let signature = &mut self.signature;
        let budget = &mut self.context.budget;
        // The format allows exactly one algorithm in each place.
        let only = |expected: &'static str| move |uri: &str| (uri == expected).then_some(());
        let sha1 = |uri: &str| {
            DigestAlgorithm::from_uri(uri).filter(|algorithm| *algorithm == DigestAlgorithm::Sha1)
        };
        match (node, signature.references.last_mut()) {
            (CanonicalizationMethod, _) => {
                signature.canonicalization = Algorithm::read(element, only(uri::C14N_1_0), budget)?;
            }
            (SignatureMethod, _) => {
                signature.method = Algorithm::read(element, only(uri::RSA_SHA1), budget)?;
            }
            (ReferenceDigestMethod, Some(reference)) => {
                reference.digest.method = Algorithm::read(element, sha1, budget)?;
            }
            (CertDigestMethod(party), _) => {
                let digest = &mut signature.certificate_reference(party).digest;
                digest.method = Algorithm::read(element, sha1, budget)?;
            }
            (OcspDigestMethod, _) => {
                signature.ocsp_digest.method = Algorithm::read(element, sha1, budget)?;
            }
            (Reference, _) => {
                let reference = signature_parts::Reference::start(element, budget)?;
                signature.references.push(reference);
            }
            (Transform, Some(reference)) => {
                let transform = signature_parts::Transform::start(element, budget)?;
                reference.transforms.push(transform);
            }
            (SignedProperties, _) => {
                signature.properties_id = self.context.keep_attribute(element, "Id")?;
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
        let Some(Parent { node, .. }) = self.open.pop() else {
            return Ok(());
        };
        let mut finish_digests = || self.hasher.take().map(ElementHasher::finish);
        match node {
            Node::SignedInfo => self.signature.signed_info = finish_digests(),
            Node::SignedProperties => self.signature.properties = finish_digests(),
            _ => {}
        }
        if self.wants_text {
            self.wants_text = false;
            self.keep_text(node)?;
        }
        Ok(())
    }

    /// Keeps the text of the element that has just ended.
    #[inline]
    fn keep_text(&mut self, node: Node) -> Result<(), Finding> {
        use Node::*;
        self.context.budget.spend(self.text.len())?;
        let signature = &mut self.signature;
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
            // Before version 1.3, IssuerSerial held just the number.
            (IssuerSerial(party) | SerialNumber(party), _) => {
                signature.certificate_reference(party).serial = Some(string())
            }
            (PlacePart(index), _) => signature.place[usize::from(index)] = string(),
            (ClaimedRole, _) => {
                self.context.budget.spend_item()?;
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

/// Whether [`SignatureParser::keep_text`] has a use for the text of `node`.
#[inline]
fn is_text_kept(node: Node) -> bool {
    use Node::*;
    matches!(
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
    )
}
