//! What steps 6 and 7 need from a signature: its value, and what it signs about its certificate.

use std::sync::Arc;

use super::signature::Signature;
use crate::crypto::{DigestAlgorithm, SignatureAlgorithm};
use crate::formats::signature_parts::absent;
use crate::report::Finding;
use crate::trust::CachedCertificate;
use crate::validation::{
    BasicSignature, CertificateReference, CertificateReferences, SignatureValue, SignerIdentifier,
    Syntax,
};

/// `certificate` is the one in KeyInfo, if it could be read.
pub(super) fn extract<'s>(
    signature: &'s Signature,
    certificate: Option<&'s Arc<CachedCertificate>>,
) -> BasicSignature<'s> {
    let signed = &signature.signer_reference;
    let reference = CertificateReference {
        // XAdES lets the serial number be left out, but DigiDoc does not.
        serial: match signed.serial.as_deref() {
            None => Err(absent("the signer's serial number")),
            serial => Ok(serial),
        },
        ..signed.reference()
    };
    BasicSignature {
        syntax: Syntax::XmlSignature,
        signer: SignerIdentifier::Sole(certificate),
        references: CertificateReferences::AnyOf(vec![reference]),
        value: signature_value(signature),
    }
}

/// The format allows one canonicalisation and one signature algorithm.
fn signature_value(signature: &Signature) -> Result<SignatureValue<'_>, Vec<Finding>> {
    let Some(signed_info) = &signature.signed_info else {
        return Err(vec![absent("SignedInfo")]);
    };
    let canonicalization = signature.canonicalization.get("CanonicalizationMethod");
    let method = signature.method.get("SignatureMethod");
    match (
        canonicalization,
        method,
        signature.value.get("SignatureValue"),
    ) {
        (Ok(()), Ok(()), Ok(bytes)) => Ok(SignatureValue {
            algorithm: SignatureAlgorithm::RsaPkcs1(DigestAlgorithm::Sha1),
            digest: signed_info.usual,
            other_digests: signed_info.others[..].into(),
            bytes,
        }),
        (canonicalization, method, value) => {
            let faults = [canonicalization.err(), method.err(), value.err()];
            Err(faults.into_iter().flatten().collect())
        }
    }
}
