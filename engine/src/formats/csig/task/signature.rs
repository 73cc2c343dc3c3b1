//! What the signature of a task must be, by itself (section 4.1.1).

use super::TaskValidator;
use super::to_be_signed::ToBeSigned;
use crate::crypto::{DigestAlgorithm, DigestSet, EcdsaEncoding, PublicKey, SignatureAlgorithm};
use crate::csig::{AdesType, TaskSignature};
use crate::formats::signature_parts::unsupported;
use crate::formats::uri;
use crate::formats::xmldsig::XmlToBeSigned;
use crate::report::{Code, Finding, Findings, Judgement, Quoted};
use crate::validation::{
    BasicSignature, CertificateReferences, SignatureValue, SignerIdentifier, Syntax,
    ValidationData, check_signing_certificate,
};

impl<'t> TaskValidator<'t> {
    /// Section 4.1.1: the result has a signature value, and canonical bytes that agree with it on
    /// the algorithm. Gives the algorithm of the value, and adds to `digests` all that it relies
    /// on.
    pub(super) fn check_structure(
        &self,
        signed: Option<&ToBeSigned<'_>>,
        digests: &mut DigestSet,
        findings: &mut Findings,
    ) -> Option<SignatureAlgorithm> {
        let signature = self.result.signature.as_ref();
        let Some(signature) = signature.filter(|signature| !signature.value.is_empty()) else {
            let message = "the task has no Base64Signature";
            findings.add(Code::CsigTaskSignatureMissing, message);
            return None;
        };
        let signed = signed?;
        if !signed.is_canonical(&self.result.bytes) {
            let message = "ToBeSignedBytes is not as a verifier would write it";
            findings.add(Code::CsigTaskBytesNotCanonical, message);
        }

        for digest in signed.document_digests() {
            digests.extend(findings.note(digest).map(|digest| digest.algorithm()));
        }
        let algorithm = findings.note(self.signature_algorithm(signature, signed))?;
        digests.insert(algorithm.digest_algorithm());

        if let Some(signed_algorithm) = signed.algorithm()
            && findings.note(signed_algorithm)? != algorithm
        {
            let stated = Quoted(signature.algorithm.as_deref().unwrap_or_default());
            let message = format!("the value has the Type {stated}, unlike what it signs");
            findings.add(Code::CsigTaskAlgorithmMismatch, message);
        }
        Some(algorithm)
    }

    /// Section 4.1.1: the value's Type names its algorithm, but is optional. The signed bytes or
    /// the request may name it instead.
    fn signature_algorithm(
        &self,
        signature: &TaskSignature,
        signed: &ToBeSigned<'_>,
    ) -> Result<SignatureAlgorithm, Finding> {
        let from_uri = |name: &str| match uri::signature_algorithm(name) {
            Some(algorithm) => Ok(signed.with_value_encoding(algorithm)),
            None => Err(unsupported("signature algorithm", name)),
        };
        if let Some(name) = &signature.algorithm {
            from_uri(name)
        } else if let Some(algorithm) = signed.algorithm() {
            algorithm
        } else if let Some(name) = self.requested_algorithm() {
            from_uri(name)
        } else {
            Ok(signed.with_value_encoding(self.default_algorithm()))
        }
    }

    /// The profile's default is RSA with SHA-256. An elliptic-curve key can only mean ECDSA.
    fn default_algorithm(&self) -> SignatureAlgorithm {
        match self.signer.map(|signer| signer.certificate.key()) {
            Some(Ok(PublicKey::Ec(_))) => {
                SignatureAlgorithm::Ecdsa(DigestAlgorithm::Sha256, EcdsaEncoding::Joined)
            }
            _ => SignatureAlgorithm::RsaPkcs1(DigestAlgorithm::Sha256),
        }
    }

    /// Section 4.1.1.1: the SignedInfo of a XAdES signature covers the properties in
    /// AdESObjectBytes. Adds those properties to `signed_info`, and gives the Object's bytes.
    pub(super) fn attach_xades_object(
        &self,
        signed_info: &mut XmlToBeSigned,
    ) -> Result<&'t [u8], Finding> {
        // A service that has changed nothing in the Object need not return it.
        let returned = self.result.ades_object.bytes.as_deref();
        let requested = self
            .requested
            .and_then(|task| task.ades_object.bytes.as_deref());
        let object = returned.or(requested).ok_or_else(certificate_unsigned)?;
        if !signed_info.refers_to_properties() {
            return Err(certificate_unsigned());
        }
        signed_info
            .add_object(object, self.limits)
            .map_err(object_fault)?;
        Ok(object)
    }

    /// Sections 3.2 and 4.1.1: the value verifies over the returned bytes, under the first
    /// certificate of the chain.
    pub(super) fn check_signature_value(
        &self,
        algorithm: Option<SignatureAlgorithm>,
        judgement: &mut Judgement,
    ) {
        let value = match (algorithm, &self.result.signature) {
            (Some(algorithm), Some(signature)) => {
                let digest = algorithm.digest_algorithm().digest(&self.result.bytes);
                Ok(SignatureValue::new(algorithm, digest, &signature.value))
            }
            // The check of the structure has already reported the reason.
            _ => Err(Vec::new()),
        };
        let signature = BasicSignature {
            syntax: Syntax::SignTask,
            signer: SignerIdentifier::Sole(self.signer),
            references: CertificateReferences::NONE,
            value,
        };
        let no_data = ValidationData::default();
        self.validator
            .identify_signer(&signature, &no_data, judgement);
    }

    /// Section 4.1.1: a BES signature covers the digest of the signer's certificate, and an EPES
    /// signature covers a policy too. A digest that is there must be right for any AdESType.
    pub(super) fn check_ades_type(
        &self,
        signed: &ToBeSigned<'_>,
        has_xades_object: bool,
        findings: &mut Findings,
    ) -> Option<()> {
        let signer = &self.signer?.certificate;
        let references = signed.certificate_references();
        check_signing_certificate(self.validator.profile, signer, &references, findings);

        let ades = self.result.ades;
        if ades == AdesType::None {
            return Some(());
        }
        if matches!(signed, ToBeSigned::Xml { .. }) && !has_xades_object {
            return None;
        }
        if references.is_empty() {
            findings.push(certificate_unsigned());
        }
        if ades == AdesType::WithPolicy && !signed.has_policy() {
            let message = "the task is EPES, but what was signed names no signature policy";
            findings.add(Code::CsigPolicyUnsigned, message);
        }
        Some(())
    }
}

fn certificate_unsigned() -> Finding {
    let message = "the task is AdES, but what was signed has no digest of the certificate";
    Finding::new(Code::CsigCertificateUnsigned, message)
}

/// An Object that cannot be read is a fault of its task. The response is still readable.
fn object_fault(mut fault: Finding) -> Finding {
    if fault.code.is_unreadable() {
        fault = fault.recoded_within_limits(Code::CsigTaskBytesMalformed);
    }
    fault.within("AdESObjectBytes")
}
