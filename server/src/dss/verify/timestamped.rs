//! Gives a verified signature back with a time-stamp (section 6.3.3).

use sigsweep_engine::Format;
use sigsweep_sign::find_sole_signature;

use super::retrieve::RetrievedSignature;
use crate::dss::message::{
    AugmentedSignature, CMS_MIME_TYPE, DocumentWithSignature, SignatureObject, XML_MIME_TYPE,
};
use crate::dss::outcome::{Outcome, Result};
use crate::dss::timestamp::Timestamper;

/// Section 6.3.2: the signature comes back in the form in which it came.
pub fn timestamped_signature(
    timestamper: &Timestamper<'_>,
    signature: &RetrievedSignature<'_>,
    format: Option<Format>,
) -> Result<AugmentedSignature> {
    let mut output = AugmentedSignature {
        type_uri: Some(timestamper.token_type.uri().to_owned()),
        ..AugmentedSignature::default()
    };
    match format {
        Some(Format::Cms) => {
            let cms = timestamper.add_to_cms(signature.bytes)?;
            output
                .signature_objects
                .push(SignatureObject::holding(cms, CMS_MIME_TYPE));
        }
        Some(Format::XmlSignature) => {
            let number = find_sole_signature(signature.bytes, signature.element_number)?;
            let xml = timestamper.add_to_xml(signature.bytes, number)?;
            if signature.document_index.is_some() {
                output.documents.push(DocumentWithSignature::new(xml, None));
            } else {
                // [DSS-6.3.1-4]: a Base64Signature comes back as one.
                output
                    .signature_objects
                    .push(SignatureObject::holding(xml, XML_MIME_TYPE));
            }
            // [DSS-6.3.1-5] and [DSS-6.3.1-6]: there is a pointer only if the request had one.
            if signature.has_pointer {
                output
                    .signature_objects
                    .push(SignatureObject::pointing_to(number));
            }
        }
        _ => {
            return Err(Outcome::not_supported(
                "time-stamping anything but an XML or CMS signature",
            ));
        }
    }
    Ok(output)
}
