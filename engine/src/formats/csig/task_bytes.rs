//! What a task's bytes say, and how those that were signed may differ from those that were requested.

use crate::asn1::Malformed;
use crate::crypto::{Digest, DigestAlgorithm, EcdsaEncoding, SignatureAlgorithm};
use crate::csig::{AdesType, SignTask, SignatureType};
use crate::formats::uri::{DSIG, SIGNED_PROPERTIES};
use crate::formats::xmldsig::XmlToBeSigned;
use crate::input::Blob;
use crate::limits::{Budget, Limits};
use crate::pki::SignedAttributes;
use crate::report::{Code, Finding, Quoted};
use crate::xml::Node;

pub(super) enum TaskBytes<'t> {
    /// A SignedInfo, also as a tree.
    Xml(Box<XmlToBeSigned>, Node),
    Attributes(SignedAttributes<'t>),
    /// CMS may sign the content itself.
    Content(&'t [u8]),
}

impl<'t> TaskBytes<'t> {
    /// Section 4.1.1.
    pub(super) fn read(task: &'t SignTask, limits: &Limits) -> Result<Self, Finding> {
        let attributes = SignedAttributes::parse(&task.bytes).and_then(|attributes| {
            let is_whole = attributes.content_type.is_some() && attributes.message_digest.is_some();
            is_whole
                .then_some(attributes)
                .ok_or(Malformed("contentType and messageDigest"))
        });
        let read = match (task.kind, attributes) {
            (SignatureType::Xml, _) | (SignatureType::Asic, Err(_)) => {
                Self::read_xml(&task.bytes, limits)
            }
            (_, Ok(attributes)) => Ok(TaskBytes::Attributes(attributes)),
            (SignatureType::Cms, Err(_)) if !task.bytes.is_empty() => {
                Ok(TaskBytes::Content(&task.bytes))
            }
            (_, Err(Malformed(field))) => Err(malformed(format!("expected {field}"))),
        };
        read.map_err(|why| {
            why.within(format_args!(
                "ToBeSignedBytes of the type {}",
                task.kind.as_str()
            ))
        })
    }

    fn read_xml(bytes: &[u8], limits: &Limits) -> Result<Self, Finding> {
        let read = || {
            let budget = &mut Budget::new(limits);
            let tree = Node::parse(Blob::borrowed(bytes).cursor(), limits, budget)?;
            let parts = XmlToBeSigned::read(bytes, limits, budget)?;
            let faults = parts
                .data_digests()
                .filter_map(Result::err)
                .chain(parts.algorithm().err());
            let fault = faults
                .into_iter()
                .find(|why| why.code != Code::AlgorithmUnsupported);
            match fault {
                Some(why) => Err(why),
                None if parts.data_digests().next().is_none() => {
                    Err(malformed("no Reference is to a document".into()))
                }
                None => Ok(TaskBytes::Xml(Box::new(parts), tree)),
            }
        };
        read().map_err(|why| why.recoded_within_limits(Code::CsigTaskBytesMalformed))
    }

    pub(super) fn is_canonical(&self, encoded: &[u8]) -> bool {
        match self {
            TaskBytes::Xml(parts, _) => parts.is_canonical,
            TaskBytes::Attributes(attributes) => attributes.is_der(encoded),
            TaskBytes::Content(_) => true,
        }
    }

    /// The signature algorithm that the bytes themselves name, if they do.
    pub(super) fn algorithm(&self) -> Option<Result<SignatureAlgorithm, Finding>> {
        match self {
            TaskBytes::Xml(parts, _) => Some(parts.algorithm()),
            TaskBytes::Attributes(attributes) => attributes.protected_algorithm(),
            TaskBytes::Content(_) => None,
        }
    }

    /// One URI names ECDSA in both formats, which write its value differently.
    pub(super) fn in_its_format(&self, algorithm: SignatureAlgorithm) -> SignatureAlgorithm {
        match (self, algorithm) {
            (TaskBytes::Xml(..), _) => algorithm,
            (_, SignatureAlgorithm::Ecdsa(digest, _)) => {
                SignatureAlgorithm::Ecdsa(digest, EcdsaEncoding::Der)
            }
            _ => algorithm,
        }
    }

    /// The digests of the documents that it stands for.
    pub(super) fn digests(&self) -> Vec<Result<Digest, Finding>> {
        let given = |algorithm, value| {
            let wrong = || {
                malformed("a document's digest does not have the length of its algorithm".into())
            };
            Digest::given(algorithm, value).ok_or_else(wrong)
        };
        match self {
            TaskBytes::Xml(parts, _) => parts
                .data_digests()
                .map(|stated| stated.and_then(|(algorithm, value)| given(algorithm, value)))
                .collect(),
            // Only the finished signature names the algorithm.
            TaskBytes::Attributes(attributes) => {
                let value = attributes.message_digest.unwrap_or_default();
                let algorithm = DigestAlgorithm::ALL
                    .into_iter()
                    .find(|algorithm| algorithm.length() == value.len());
                vec![given(algorithm.unwrap_or(DigestAlgorithm::Sha256), value)]
            }
            TaskBytes::Content(content) => vec![Ok(DigestAlgorithm::Sha256.digest(content))],
        }
    }

    /// The documents' digests, for a record.
    pub(super) fn covers(&self) -> Vec<String> {
        let named = |digest: Digest| format!("{}:{}", digest.algorithm().name(), digest.to_hex());
        self.digests().into_iter().flatten().map(named).collect()
    }

    /// The certificate is issued after the request, so the service must be free to add what refers to it. That is the
    /// signing time, the certificate's digest and the protection of the algorithm, and for EPES a missing policy.
    pub(super) fn check_changes(
        &self,
        requested: &TaskBytes<'_>,
        ades: AdesType,
    ) -> Result<(), Finding> {
        let (signed, wanted) = (self.covers(), requested.covers());
        if signed != wanted {
            let (signed, wanted) = (signed.join(" "), wanted.join(" "));
            let message = format!(
                "{} was signed, but {} was requested",
                Quoted(&signed),
                Quoted(&wanted)
            );
            return Err(Finding::new(Code::CsigDocumentChanged, message));
        }
        let is_same = match (self, requested) {
            (TaskBytes::Xml(_, signed), TaskBytes::Xml(_, wanted)) => {
                let is_fixed =
                    |child: &&Node| ades == AdesType::None || !is_properties_reference(child);
                (&signed.attributes, &signed.text) == (&wanted.attributes, &wanted.text)
                    && signed
                        .children
                        .iter()
                        .filter(is_fixed)
                        .eq(wanted.children.iter().filter(is_fixed))
            }
            (TaskBytes::Attributes(signed), TaskBytes::Attributes(wanted)) => {
                let may_add_policy = ades == AdesType::WithPolicy && wanted.policy.is_none();
                signed.content_type == wanted.content_type
                    && (may_add_policy || signed.policy == wanted.policy)
                    && sorted(&signed.others) == sorted(&wanted.others)
            }
            (TaskBytes::Content(_), TaskBytes::Content(_)) => true,
            _ => false,
        };
        is_same
            .then_some(())
            .ok_or_else(|| changed("ToBeSignedBytes"))
    }
}

fn is_properties_reference(node: &Node) -> bool {
    node.is(DSIG, "Reference")
        && node.attribute("Type") == Some(SIGNED_PROPERTIES)
        && node
            .attribute("URI")
            .is_some_and(|uri| uri.starts_with('#'))
}

fn sorted<T: Ord + Clone>(items: &[T]) -> Vec<T> {
    let mut items = items.to_vec();
    items.sort_unstable();
    items
}

fn malformed(message: String) -> Finding {
    Finding::new(Code::CsigTaskBytesMalformed, message)
}

pub(super) fn changed(element: &str) -> Finding {
    let allowed = "the signing time, the certificate reference and the algorithm protection";
    Finding::new(
        Code::CsigTaskBytesChanged,
        format!("{element} differs from the request's in more than {allowed}"),
    )
}
