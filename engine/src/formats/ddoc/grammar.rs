//! Which element may stand where in a signature, after the specification's section "General
//! DIGIDOC-XML document structure". The parser knows an element by its place here, never by its
//! name alone.

use crate::formats::uri;
use crate::report::{Code, Finding, Quoted};
use crate::xml::Element;

pub(super) const DIGIDOC_NAMESPACE: &str = "http://www.sk.ee/DigiDoc/v1.3.0#";

/// The namespace of SignedDoc and DataFile. Before 1.3 there was none, and some 1.3 software left
/// it out.
pub(super) fn is_container_namespace(namespace: &str) -> bool {
    matches!(namespace, DIGIDOC_NAMESPACE | "")
}

/// Real software put a signature's elements into these namespaces with little care, so only a
/// foreign one is refused.
#[inline]
pub(super) fn is_known_namespace(namespace: &str) -> bool {
    namespace.starts_with(uri::XADES_FAMILY)
        || namespace == uri::DSIG
        || is_container_namespace(namespace)
}

/// Whose certificate a `Cert` element describes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Party {
    Signer,
    Responder,
}

/// An element by its place in the signature.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Node {
    Signature,
    SignedInfo,
    CanonicalizationMethod,
    SignatureMethod,
    Reference,
    Transforms,
    Transform,
    ReferenceDigestMethod,
    ReferenceDigestValue,
    SignatureValue,
    KeyInfo,
    KeyValue,
    RsaKeyValue,
    Modulus,
    Exponent,
    X509Data,
    X509Certificate,
    Object,
    QualifyingProperties,
    SignedProperties,
    SignedSignatureProperties,
    SigningTime,
    SigningCertificate,
    Cert(Party),
    CertDigest(Party),
    CertDigestMethod(Party),
    CertDigestValue(Party),
    IssuerSerial(Party),
    IssuerName(Party),
    SerialNumber(Party),
    ProductionPlace,
    /// The city, state, postal code or country, by its position in an address.
    PlacePart(u8),
    SignerRole,
    ClaimedRoles,
    ClaimedRole,
    /// Something within SignedProperties that is signed but means nothing to the verdict.
    OtherProperty,
    UnsignedProperties,
    UnsignedSignatureProperties,
    CertificateRefs,
    CertRefs,
    RevocationRefs,
    OcspRefs,
    OcspRef,
    OcspIdentifier,
    ResponderId,
    ProducedAt,
    OcspDigest,
    OcspDigestMethod,
    OcspDigestValue,
    CertificateValues,
    ResponderCertificate,
    RevocationValues,
    OcspValues,
    OcspValue,
}

/// How often a child may stand in its parent. The number is a slot, which one child can take.
/// Children that exclude each other share a slot.
#[derive(Clone, Copy)]
enum Occurs {
    Once(u8),
    /// Once, and after every lower slot.
    InOrder(u8),
    Repeated,
}

/// The grammar. Version 1.3 added the wrappers `CertRefs` and `OCSPValues`.
#[inline]
fn child(parent: Node, name: &str) -> Option<(Node, Occurs)> {
    use Node::*;
    use Occurs::*;
    Some(match (parent, name) {
        (Signature, "SignedInfo") => (SignedInfo, InOrder(0)),
        (Signature, "SignatureValue") => (SignatureValue, InOrder(1)),
        (Signature, "KeyInfo") => (KeyInfo, InOrder(2)),
        (Signature, "Object") => (Object, InOrder(3)),

        (SignedInfo, "CanonicalizationMethod") => (CanonicalizationMethod, Once(0)),
        (SignedInfo, "SignatureMethod") => (SignatureMethod, Once(1)),
        (SignedInfo, "Reference") => (Reference, Repeated),
        (Reference, "Transforms") => (Transforms, Once(0)),
        (Reference, "DigestMethod") => (ReferenceDigestMethod, Once(1)),
        (Reference, "DigestValue") => (ReferenceDigestValue, Once(2)),
        (Transforms, "Transform") => (Transform, Repeated),

        (KeyInfo, "KeyValue") => (KeyValue, Once(0)),
        (KeyInfo, "X509Data") => (X509Data, Once(1)),
        (KeyValue, "RSAKeyValue") => (RsaKeyValue, Once(0)),
        (RsaKeyValue, "Modulus") => (Modulus, Once(0)),
        (RsaKeyValue, "Exponent") => (Exponent, Once(1)),
        (X509Data, "X509Certificate") => (X509Certificate, Once(0)),

        (Object, "QualifyingProperties") => (QualifyingProperties, Once(0)),
        (QualifyingProperties, "SignedProperties") => (SignedProperties, InOrder(0)),
        (QualifyingProperties, "UnsignedProperties") => (UnsignedProperties, InOrder(1)),

        (SignedProperties, "SignedSignatureProperties") => (SignedSignatureProperties, Once(0)),
        (SignedProperties, "SignedDataObjectProperties") => (OtherProperty, Once(1)),
        (SignedSignatureProperties, "SigningTime") => (SigningTime, Once(0)),
        (SignedSignatureProperties, "SigningCertificate") => (SigningCertificate, Once(1)),
        (SignedSignatureProperties, "SignaturePolicyIdentifier") => (OtherProperty, Once(2)),
        (SignedSignatureProperties, "SignatureProductionPlace") => (ProductionPlace, Once(3)),
        (SignedSignatureProperties, "SignerRole") => (SignerRole, Once(4)),
        (SigningCertificate, "Cert") => (Cert(Party::Signer), Once(0)),
        (ProductionPlace, "City") => (PlacePart(0), Once(0)),
        (ProductionPlace, "StateOrProvince") => (PlacePart(1), Once(1)),
        (ProductionPlace, "PostalCode") => (PlacePart(2), Once(2)),
        (ProductionPlace, "CountryName") => (PlacePart(3), Once(3)),
        (SignerRole, "ClaimedRoles") => (ClaimedRoles, Once(0)),
        (ClaimedRoles, "ClaimedRole") => (ClaimedRole, Repeated),
        (OtherProperty, _) => (OtherProperty, Repeated),

        (Cert(party), "CertDigest") => (CertDigest(party), Once(0)),
        (Cert(party), "IssuerSerial") => (IssuerSerial(party), Once(1)),
        (CertDigest(party), "DigestMethod") => (CertDigestMethod(party), Once(0)),
        (CertDigest(party), "DigestValue") => (CertDigestValue(party), Once(1)),
        (IssuerSerial(party), "X509IssuerName") => (IssuerName(party), Once(0)),
        (IssuerSerial(party), "X509SerialNumber") => (SerialNumber(party), Once(1)),

        (UnsignedProperties, "UnsignedSignatureProperties") => {
            (UnsignedSignatureProperties, Once(0))
        }
        (UnsignedSignatureProperties, "CompleteCertificateRefs") => (CertificateRefs, Once(0)),
        (UnsignedSignatureProperties, "CompleteRevocationRefs") => (RevocationRefs, Once(1)),
        (UnsignedSignatureProperties, "CertificateValues") => (CertificateValues, Once(2)),
        (UnsignedSignatureProperties, "RevocationValues") => (RevocationValues, Once(3)),
        (CertificateRefs, "CertRefs") => (CertRefs, Once(0)),
        (CertificateRefs | CertRefs, "Cert") => (Cert(Party::Responder), Once(0)),
        (RevocationRefs, "OCSPRefs") => (OcspRefs, Once(0)),
        (OcspRefs, "OCSPRef") => (OcspRef, Once(0)),
        (OcspRef, "OCSPIdentifier") => (OcspIdentifier, Once(0)),
        (OcspRef, "DigestAlgAndValue") => (OcspDigest, Once(1)),
        (OcspIdentifier, "ResponderID") => (ResponderId, Once(0)),
        (OcspIdentifier, "ProducedAt") => (ProducedAt, Once(1)),
        (OcspDigest, "DigestMethod") => (OcspDigestMethod, Once(0)),
        (OcspDigest, "DigestValue") => (OcspDigestValue, Once(1)),
        (CertificateValues, "EncapsulatedX509Certificate") => (ResponderCertificate, Once(0)),
        (RevocationValues, "OCSPValues") => (OcspValues, Once(0)),
        (RevocationValues | OcspValues, "EncapsulatedOCSPValue") => (OcspValue, Once(0)),
        _ => return None,
    })
}

/// An open element, and the slots that its children have taken.
pub(super) struct Parent {
    pub(super) node: Node,
    /// One bit for each slot.
    taken_slots: u8,
}

impl Parent {
    pub(super) fn new(node: Node) -> Parent {
        Parent {
            node,
            taken_slots: 0,
        }
    }

    /// Finds the place of `element` as the next child, or refuses it.
    #[inline]
    pub(super) fn admit(&mut self, element: Element<'_>) -> Result<Node, Finding> {
        // What is within an ignored property may be of any namespace.
        if self.node != Node::OtherProperty && !is_known_namespace(element.namespace()) {
            return Err(unexpected(element));
        }
        let Some((node, occurs)) = child(self.node, element.local_name()) else {
            return Err(unexpected(element));
        };
        if let Occurs::Once(slot) | Occurs::InOrder(slot) = occurs {
            let slot_bit = 1 << slot;
            if self.taken_slots & slot_bit != 0 {
                let message = format!("the element {} may stand only once", Quoted(element.name()));
                return Err(Finding::new(Code::ElementRepeated, message));
            }
            let follows_later_slot = self.taken_slots >> slot != 0;
            if matches!(occurs, Occurs::InOrder(_)) && follows_later_slot {
                return Err(unexpected(element));
            }
            self.taken_slots |= slot_bit;
        }
        Ok(node)
    }
}

/// The finding for an element that the grammar has no place for.
#[cold]
pub(super) fn unexpected(element: Element<'_>) -> Finding {
    let name = Quoted(element.name());
    let namespace = Quoted(element.namespace());
    let message = if is_known_namespace(element.namespace()) {
        format!("the element {name} does not belong here")
    } else {
        format!("the element {name} of the namespace {namespace} does not belong here")
    };
    Finding::new(Code::ElementUnexpected, message)
}
