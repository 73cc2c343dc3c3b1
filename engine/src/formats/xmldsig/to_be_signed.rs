//! An XML signature before it has a value, as a remote signer is given it: the bytes of its
//! SignedInfo and of its XAdES Object, without the document around them.

use super::model::Signature;
use super::outputs::TransformOutputs;
use super::signed_properties;
use super::transforms::{Form, ReferenceTarget, Select, TransformChain};
use crate::crypto::{DigestAlgorithm, SignatureAlgorithm};
use crate::formats::signature_parts::{CertId, Reference, absent};
use crate::formats::uri::SIGNED_PROPERTIES;
use crate::input::Blob;
use crate::limits::{Budget, Limits};
use crate::report::{Code, Finding};
use crate::xml::{Canonicalization, Method};

/// A SignedInfo, with the XAdES properties that it signs once those have been added.
pub(crate) struct XmlToBeSigned {
    signature: Signature,
    /// Whether the SignedInfo is as its own CanonicalizationMethod writes it.
    pub(crate) is_canonical: bool,
}

impl XmlToBeSigned {
    /// Reads a document whose root is SignedInfo.
    pub(crate) fn read(
        signed_info: &[u8],
        limits: &Limits,
        budget: &mut Budget<'_>,
    ) -> Result<XmlToBeSigned, Finding> {
        let xml = Blob::borrowed(signed_info);
        let signature = Signature::read_part("SignedInfo", &xml, limits, budget)?;
        let Some(method) = &signature.canonicalization else {
            return Err(absent("CanonicalizationMethod"));
        };
        let is_canonical = match method.canonicalization() {
            Some(canonicalization) => is_canonical(signed_info, canonicalization, limits)?,
            None => false,
        };
        Ok(XmlToBeSigned {
            signature,
            is_canonical,
        })
    }

    pub(crate) fn algorithm(&self) -> Result<SignatureAlgorithm, Finding> {
        self.signature.method.get("SignatureMethod")
    }

    /// The digests of what it signs, its properties aside.
    pub(crate) fn data_digests(
        &self,
    ) -> impl Iterator<Item = Result<(DigestAlgorithm, &[u8]), Finding>> {
        let references = self.signature.references.iter();
        references
            .filter(|reference| !is_to_properties(reference))
            .map(|reference| reference.digest.get("a Reference"))
    }

    pub(crate) fn refers_to_properties(&self) -> bool {
        self.signature.references.iter().any(is_to_properties)
    }

    /// Takes the properties from a document whose root is Object, if SignedInfo signs them.
    pub(crate) fn add_object(&mut self, object: &[u8], limits: &Limits) -> Result<(), Finding> {
        let budget = &mut Budget::new(limits);
        let xml = Blob::borrowed(object);
        let with_object = Signature::read_part("Object", &xml, limits, budget)?;

        let reference = self.properties_reference()?;
        let chain = properties_chain(reference)?;
        let is_self_contained = ignores_outer_namespaces(&chain);
        let (algorithm, signed) = reference.digest.get("a Reference")?;
        let mut outputs = TransformOutputs::default();
        outputs.request_digest(chain.clone(), algorithm);
        outputs.compute(xml.cursor(), limits, budget)?;
        let (found, output) = outputs.digest(chain, algorithm)?;

        // The Id must be that of SignedProperties, and not of some other element.
        if !(output.element()).is_some_and(|element| with_object.has_properties_at(element)) {
            return Err(signed_properties::unsigned());
        }
        if *found == *signed {
            self.signature.signed_properties = with_object.signed_properties;
            Ok(())
        } else if is_self_contained {
            Err(Finding::mismatch(
                Code::PropertiesDigestMismatch,
                "SignedProperties",
                &found,
                signed,
            ))
        } else {
            let message = "the digest of SignedProperties depends on the namespaces of the \
                document, which is not at hand";
            Err(Finding::new(Code::AlgorithmUnsupported, message))
        }
    }

    /// Exactly one reference must be to the properties.
    fn properties_reference(&self) -> Result<&Reference, Finding> {
        let references = self.signature.references.iter();
        let mut to_properties = references.filter(|reference| is_to_properties(reference));
        let reference = to_properties
            .next()
            .ok_or_else(signed_properties::unsigned)?;
        if to_properties.next().is_some() {
            let message = "more than one Reference is to SignedProperties";
            return Err(Finding::new(Code::ReferenceRepeated, message));
        }
        Ok(reference)
    }

    pub(crate) fn signing_time(&self) -> Option<&str> {
        self.signature.properties().signing_time.as_deref()
    }

    /// Each Cert of SigningCertificate.
    pub(crate) fn certificates(&self) -> &[CertId] {
        &self.signature.properties().certificates
    }

    /// Whether the properties name a signature policy, or say that one is implied.
    pub(crate) fn has_policy(&self) -> bool {
        let properties = self.signature.properties();
        let policy = properties.policy.as_ref();
        let is_named = policy.is_some_and(|policy| !policy.identifier.is_empty());
        is_named || properties.has_implied_policy
    }
}

/// Whether `canonicalization` writes the root element of `xml` as the very same bytes.
fn is_canonical(
    xml: &[u8],
    canonicalization: Canonicalization,
    limits: &Limits,
) -> Result<bool, Finding> {
    const ROOT_ELEMENT: u64 = 1;
    let chain = TransformChain::canonical(ROOT_ELEMENT, canonicalization);
    // This becomes `None` at the first difference.
    let mut unmatched = Some(xml);
    let mut compare = |bytes: &[u8]| {
        unmatched = unmatched.and_then(|rest| rest.strip_prefix(bytes));
        Ok(())
    };
    TransformOutputs::stream(&chain, Blob::borrowed(xml).cursor(), limits, &mut compare)?;
    Ok(unmatched.is_some_and(<[u8]>::is_empty))
}

fn is_to_properties(reference: &Reference) -> bool {
    let uri = reference.same_document_uri();
    let is_to_fragment = uri.is_some_and(|uri| uri.starts_with('#'));
    is_to_fragment && reference.kind.as_deref() == Some(SIGNED_PROPERTIES)
}

/// A reference signs the properties only if it selects an element by its Id and keeps the markup.
fn properties_chain(reference: &Reference) -> Result<TransformChain, Finding> {
    // No Signature stands around the Object, and no element has this number.
    const NO_OWNER: u64 = 0;
    if let ReferenceTarget::SameDocument(chain) = ReferenceTarget::of(reference, NO_OWNER)?
        && matches!(chain.select, Select::Id(_))
        && matches!(chain.form, Form::Canonical(_))
    {
        return Ok(chain);
    }
    Err(signed_properties::unsigned())
}

/// Only exclusive canonicalisation without a prefix list takes no namespace that an element does
/// not use from the document around it.
fn ignores_outer_namespaces(chain: &TransformChain) -> bool {
    let Form::Canonical(canonicalization) = &chain.form else {
        return false;
    };
    matches!(&canonicalization.method, Method::Exclusive(prefixes) if prefixes.is_empty())
}
