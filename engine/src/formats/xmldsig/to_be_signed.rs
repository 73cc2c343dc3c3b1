//! A signature that is still in parts, as a remote signer has it: the bytes of its SignedInfo and of its XAdES Object.

use super::core_validation::properties_unsigned;
use super::model::Signature;
use super::outputs::TransformOutputs;
use super::transforms::{Form, Omit, ReferenceTarget, Select, TransformChain};
use crate::crypto::{DigestAlgorithm, SignatureAlgorithm};
use crate::formats::signature_parts::{CertId, Reference, absent};
use crate::formats::uri::SIGNED_PROPERTIES;
use crate::input::Blob;
use crate::limits::{Budget, Limits};
use crate::report::{Code, Finding};
use crate::xml::Method;

pub(crate) struct XmlToBeSigned {
    signature: Signature,
    /// Whether the SignedInfo is as its own CanonicalizationMethod writes it.
    pub(crate) is_canonical: bool,
}

impl XmlToBeSigned {
    pub(crate) fn read(
        signed_info: &[u8],
        limits: &Limits,
        budget: &mut Budget<'_>,
    ) -> Result<XmlToBeSigned, Finding> {
        let (xml, mut signature) = (Blob::borrowed(signed_info), Signature::default());
        signature.read_part("SignedInfo", &xml, limits, budget)?;
        let method = signature
            .canonicalization
            .as_ref()
            .ok_or_else(|| absent("CanonicalizationMethod"))?;
        let mut rest = Some(signed_info);
        if let Some(form) = method.canonicalization().map(Form::Canonical) {
            let chain = TransformChain {
                select: Select::Element(1),
                omit: Omit::Nothing,
                form,
            };
            TransformOutputs::stream(&chain, xml.cursor(), limits, &mut |bytes| {
                rest = rest.and_then(|rest| rest.strip_prefix(bytes));
                Ok(())
            })?;
        }
        Ok(XmlToBeSigned {
            signature,
            is_canonical: rest == Some(&[]),
        })
    }

    pub(crate) fn algorithm(&self) -> Result<SignatureAlgorithm, Finding> {
        self.signature.method.get("SignatureMethod")
    }

    /// The digests of what it signs, its properties aside.
    pub(crate) fn data_digests(
        &self,
    ) -> impl Iterator<Item = Result<(DigestAlgorithm, &[u8]), Finding>> {
        let references = self
            .signature
            .references
            .iter()
            .filter(|reference| !is_to_properties(reference));
        references.map(|reference| reference.digest.get("a Reference"))
    }

    pub(crate) fn refers_to_properties(&self) -> bool {
        self.signature.references.iter().any(is_to_properties)
    }

    /// Takes in the Object, if exactly one reference is to properties, and that is to its SignedProperties and holds.
    pub(crate) fn add_object(&mut self, object: &[u8], limits: &Limits) -> Result<(), Finding> {
        let budget = &mut Budget::new(limits);
        let (xml, mut holder) = (Blob::borrowed(object), Signature::default());
        holder.read_part("Object", &xml, limits, budget)?;
        let mut references = self
            .signature
            .references
            .iter()
            .filter(|reference| is_to_properties(reference));
        let reference = references.next().ok_or_else(properties_unsigned)?;
        if references.next().is_some() {
            return Err(Finding::new(
                Code::ReferenceRepeated,
                "more than one Reference is to SignedProperties",
            ));
        }
        let ReferenceTarget::SameDocument(
            chain @ TransformChain {
                select: Select::Id(_),
                form: Form::Canonical(_),
                ..
            },
        ) = ReferenceTarget::of(reference, 0)?
        else {
            return Err(properties_unsigned());
        };
        let is_exclusive = matches!(&chain.form, Form::Canonical(form) if form.method == Method::Exclusive([].into()));
        let ((algorithm, signed), mut products) = (
            reference.digest.get("a Reference")?,
            TransformOutputs::default(),
        );
        products.request_digest(chain.clone(), algorithm);
        products.compute(xml.cursor(), limits, budget)?;
        let (digest, product) = products.digest(chain, algorithm)?;
        if product.span.is_empty() || Some(product.span.start) != holder.properties().signed {
            Err(properties_unsigned())
        } else if *digest == *signed {
            self.signature.properties = holder.properties;
            Ok(())
        } else if is_exclusive {
            Err(Finding::mismatch(
                Code::PropertiesDigestMismatch,
                "SignedProperties",
                &digest,
                signed,
            ))
        } else {
            let message = "the digest of SignedProperties depends on the namespaces of the document, which is not at hand";
            Err(Finding::new(Code::AlgorithmUnsupported, message))
        }
    }

    pub(crate) fn signing_time(&self) -> Option<&str> {
        self.signature.properties().signing_time.as_deref()
    }

    pub(crate) fn certificates(&self) -> &[CertId] {
        &self.signature.properties().certificates
    }

    pub(crate) fn has_policy(&self) -> bool {
        let properties = self.signature.properties();
        properties
            .policy
            .as_ref()
            .is_some_and(|policy| !policy.identifier.is_empty())
            || properties.has_implied_policy
    }
}

fn is_to_properties(reference: &Reference) -> bool {
    reference.kind.as_deref() == Some(SIGNED_PROPERTIES)
        && reference
            .same_document_uri()
            .is_some_and(|uri| uri.starts_with('#'))
}
