//! The ToBeSignedBytes of a task (section 4.1.1): what they say, and how those that were signed may
//! differ from those that were requested.

use crate::asn1::Malformed;
use crate::crypto::{Digest, DigestAlgorithm, EcdsaEncoding, SignatureAlgorithm};
use crate::csig::{AdesType, DateTime, SignTask, SignatureType};
use crate::formats::signature_parts::CertId;
use crate::formats::uri::{DSIG, SIGNED_PROPERTIES};
use crate::formats::xmldsig::XmlToBeSigned;
use crate::input::Blob;
use crate::limits::{Budget, Limits};
use crate::pki::SignedAttributes;
use crate::report::{Code, Finding, Quoted, Timestamp};
use crate::validation::CertificateReferences;
use crate::xml::Node;

/// The decoded ToBeSignedBytes of a request or a response.
pub(crate) enum ToBeSigned<'t> {
    /// The SignedInfo of an XML signature.
    Xml {
        signed_info: Box<XmlToBeSigned>,
        /// The same element as a tree, for comparison with another.
        tree: Node,
    },
    /// The signed attributes of a CMS or PDF signature.
    Attributes(SignedAttributes<'t>),
    /// The content itself, which a CMS signature without signed attributes covers.
    Content(&'t [u8]),
}

impl<'t> ToBeSigned<'t> {
    /// Section 4.1.1: the bytes are a SignedInfo for XML, and signed attributes for PDF. The
    /// section is silent on ASiC and CMS, so each may have either form that its format can sign.
    pub(crate) fn read(task: &'t SignTask, limits: &Limits) -> Result<Self, Finding> {
        let bytes = &task.bytes;
        let decoded = match task.kind {
            SignatureType::Xml => Self::read_xml(bytes, limits),
            SignatureType::Pdf => Self::read_attributes(bytes),
            SignatureType::Asic => {
                Self::read_attributes(bytes).or_else(|_| Self::read_xml(bytes, limits))
            }
            SignatureType::Cms => match Self::read_attributes(bytes) {
                Err(_) if !bytes.is_empty() => Ok(ToBeSigned::Content(bytes)),
                attributes => attributes,
            },
        };
        let kind = task.kind.as_str();
        decoded.map_err(|fault| fault.within(format_args!("ToBeSignedBytes of the type {kind}")))
    }

    fn read_attributes(bytes: &'t [u8]) -> Result<Self, Finding> {
        let attributes = SignedAttributes::parse(bytes)
            .map_err(|Malformed(field)| malformed(&format!("expected {field}")))?;
        if attributes.content_type.is_none() || attributes.message_digest.is_none() {
            return Err(malformed("expected contentType and messageDigest"));
        }
        Ok(ToBeSigned::Attributes(attributes))
    }

    fn read_xml(bytes: &[u8], limits: &Limits) -> Result<Self, Finding> {
        let recode = |fault: Finding| fault.recoded_within_limits(Code::CsigTaskBytesMalformed);
        let budget = &mut Budget::new(limits);
        let tree = Node::parse(Blob::borrowed(bytes).cursor(), limits, budget).map_err(recode)?;
        let signed_info = XmlToBeSigned::read(bytes, limits, budget).map_err(recode)?;
        check_signed_info(&signed_info).map_err(recode)?;
        Ok(ToBeSigned::Xml {
            signed_info: Box::new(signed_info),
            tree,
        })
    }

    /// Whether `encoded`, which this was read from, is as a verifier would write it again.
    pub(super) fn is_canonical(&self, encoded: &[u8]) -> bool {
        match self {
            ToBeSigned::Xml { signed_info, .. } => signed_info.is_canonical,
            ToBeSigned::Attributes(attributes) => attributes.is_der(encoded),
            ToBeSigned::Content(_) => true,
        }
    }

    /// The signature algorithm that the bytes themselves name, if they name one.
    pub(super) fn algorithm(&self) -> Option<Result<SignatureAlgorithm, Finding>> {
        match self {
            ToBeSigned::Xml { signed_info, .. } => Some(signed_info.algorithm()),
            ToBeSigned::Attributes(attributes) => attributes.protected_algorithm(),
            ToBeSigned::Content(_) => None,
        }
    }

    /// Adapts the algorithm that a URI names to this format. One URI names ECDSA in both XML and
    /// CMS, but CMS writes the value in DER.
    pub(super) fn with_value_encoding(&self, algorithm: SignatureAlgorithm) -> SignatureAlgorithm {
        let is_cms = !matches!(self, ToBeSigned::Xml { .. });
        match algorithm {
            SignatureAlgorithm::Ecdsa(digest, _) if is_cms => {
                SignatureAlgorithm::Ecdsa(digest, EcdsaEncoding::Der)
            }
            _ => algorithm,
        }
    }

    pub(super) fn signing_time(&self) -> Option<Result<Timestamp, Finding>> {
        match self {
            ToBeSigned::Xml { signed_info, .. } => {
                signed_info.signing_time().map(parse_signing_time)
            }
            ToBeSigned::Attributes(attributes) => attributes.signing_time.map(Ok),
            ToBeSigned::Content(_) => None,
        }
    }

    /// As [`Self::signing_time`], but a malformed time counts as none.
    pub(super) fn readable_signing_time(&self) -> Option<Timestamp> {
        self.signing_time()?.ok()
    }

    /// The signed references to the signer's certificate.
    pub(super) fn certificate_references(&self) -> CertificateReferences<'_> {
        match self {
            ToBeSigned::Xml { signed_info, .. } => CertId::references(signed_info.certificates()),
            ToBeSigned::Attributes(attributes) => CertificateReferences::of_cms(attributes),
            ToBeSigned::Content(_) => CertificateReferences::NONE,
        }
    }

    pub(super) fn has_policy(&self) -> bool {
        match self {
            ToBeSigned::Xml { signed_info, .. } => signed_info.has_policy(),
            ToBeSigned::Attributes(attributes) => attributes.has_policy(),
            ToBeSigned::Content(_) => false,
        }
    }

    /// The digests of the documents that the bytes stand for.
    pub(super) fn document_digests(&self) -> Vec<Result<Digest, Finding>> {
        match self {
            ToBeSigned::Xml { signed_info, .. } => signed_info
                .data_digests()
                .map(|stated| stated.and_then(|(algorithm, value)| stated_digest(algorithm, value)))
                .collect(),
            ToBeSigned::Attributes(attributes) => {
                // Only the finished signature names the algorithm, so the length has to tell it.
                let value = attributes.message_digest.unwrap_or_default();
                let algorithm = DigestAlgorithm::ALL
                    .into_iter()
                    .find(|algorithm| algorithm.length() == value.len())
                    .unwrap_or(DigestAlgorithm::Sha256);
                vec![stated_digest(algorithm, value)]
            }
            ToBeSigned::Content(content) => vec![Ok(DigestAlgorithm::Sha256.digest(content))],
        }
    }

    /// The documents' digests, as a record lists them.
    pub(crate) fn covers(&self) -> Vec<String> {
        let readable = self.document_digests().into_iter().flatten();
        readable
            .map(|digest| format!("{}:{}", digest.algorithm().name(), digest.to_hex()))
            .collect()
    }

    /// Section 4.1.1: the service may alter the bytes, because it issues the certificate after the
    /// request. It may set the signing time, the certificate's digest and the algorithm protection,
    /// and for EPES a missing policy. Everything else must be as it was `requested`.
    pub(super) fn check_changes(
        &self,
        requested: &ToBeSigned<'_>,
        ades: AdesType,
    ) -> Result<(), Finding> {
        let signed_digests = self.covers();
        let requested_digests = requested.covers();
        if signed_digests != requested_digests {
            let message = format!(
                "{} was signed, but {} was requested",
                Quoted(&signed_digests.join(" ")),
                Quoted(&requested_digests.join(" "))
            );
            return Err(Finding::new(Code::CsigDocumentChanged, message));
        }
        let is_as_requested = match (self, requested) {
            (Self::Xml { tree: signed, .. }, ToBeSigned::Xml { tree, .. }) => {
                signed_info_matches(signed, tree, ades)
            }
            (Self::Attributes(signed), ToBeSigned::Attributes(requested)) => {
                attributes_match(signed, requested, ades)
            }
            // Their digests are equal.
            (Self::Content(_), ToBeSigned::Content(_)) => true,
            _ => false,
        };
        if !is_as_requested {
            return Err(forbidden_change("ToBeSignedBytes"));
        }
        Ok(())
    }
}

/// A SignedInfo must be complete, and must refer to a document. An unsupported algorithm does not
/// make it malformed, and is reported where the algorithm is needed.
fn check_signed_info(signed_info: &XmlToBeSigned) -> Result<(), Finding> {
    let digest_faults = signed_info.data_digests().filter_map(Result::err);
    let mut faults = digest_faults.chain(signed_info.algorithm().err());
    if let Some(fault) = faults.find(|fault| fault.code != Code::AlgorithmUnsupported) {
        return Err(fault);
    }
    if signed_info.data_digests().next().is_none() {
        return Err(malformed("no Reference is to a document"));
    }
    Ok(())
}

fn stated_digest(algorithm: DigestAlgorithm, value: &[u8]) -> Result<Digest, Finding> {
    Digest::given(algorithm, value)
        .ok_or_else(|| malformed("a document's digest does not have the length of its algorithm"))
}

pub(super) fn parse_signing_time(text: &str) -> Result<Timestamp, Finding> {
    Ok(DateTime::parse(text, "SigningTime")?.instant)
}

/// In XAdES, the service sets the reference to SignedProperties. Nothing else may differ.
fn signed_info_matches(signed: &Node, requested: &Node, ades: AdesType) -> bool {
    let is_fixed = |child: &&Node| ades == AdesType::None || !is_properties_reference(child);
    let signed_children = signed.children.iter().filter(is_fixed);
    let requested_children = requested.children.iter().filter(is_fixed);
    signed.attributes == requested.attributes
        && signed.text == requested.text
        && signed_children.eq(requested_children)
}

fn is_properties_reference(node: &Node) -> bool {
    let is_same_document = |uri: &str| uri.starts_with('#');
    node.is(DSIG, "Reference")
        && node.attribute("Type") == Some(SIGNED_PROPERTIES)
        && node.attribute("URI").is_some_and(is_same_document)
}

/// Compares the attributes that the service may not set. They are a set, so they have no order.
fn attributes_match(
    signed: &SignedAttributes<'_>,
    requested: &SignedAttributes<'_>,
    ades: AdesType,
) -> bool {
    let may_add_policy = ades == AdesType::WithPolicy && requested.policy.is_none();
    signed.content_type == requested.content_type
        && (may_add_policy || signed.policy == requested.policy)
        && sorted(&signed.others) == sorted(&requested.others)
}

fn sorted<T: Ord + Clone>(items: &[T]) -> Vec<T> {
    let mut items = items.to_vec();
    items.sort_unstable();
    items
}

fn malformed(message: &str) -> Finding {
    Finding::new(Code::CsigTaskBytesMalformed, message.to_owned())
}

/// The finding for a change to `element` that the service had no right to make.
pub(super) fn forbidden_change(element: &str) -> Finding {
    let allowed = "the signing time, the certificate reference and the algorithm protection";
    let message = format!("{element} differs from the request's in more than {allowed}");
    Finding::new(Code::CsigTaskBytesChanged, message)
}
