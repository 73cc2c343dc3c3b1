//! Puts a VerifyRequest to the engine.

use sigsweep_engine::{
    DocumentContent, Format, InputDocument, RequestInputs, RequestReport, Timestamp, Verifier,
};

use super::retrieve::RetrievedSignature;
use crate::dss::message::{InputDocuments, VerifyOptions, check_omitted_ref_uris};
use crate::dss::outcome::{Outcome, Result};

/// Each item may have to be parsed, and tried in a path.
const MAX_ADDITIONAL_KEY_INFO: usize = 256;

/// Verifies `signature` with nothing but what the request supplies.
pub fn verify(
    verifier: &Verifier,
    signature: &RetrievedSignature<'_>,
    inputs: &InputDocuments,
    options: &VerifyOptions,
    verification_time: Timestamp,
) -> Result<RequestReport> {
    if options.additional_key_info.len() > MAX_ADDITIONAL_KEY_INFO {
        return Err(Outcome::not_supported(
            "more than 256 items of AdditionalKeyInfo",
        ));
    }
    let mut request = RequestInputs::at(verification_time);
    request.documents = detached_inputs(inputs, signature.document_index)?;
    request.signature = signature.element_number;
    request.reports_manifests = options.verify_manifests == Some(true);
    // Section 4.4.27.
    for info in &options.additional_key_info {
        if let Some(certificate) = &info.certificate {
            request.certificates.push(certificate.bytes()?);
        }
        if let Some(crl) = &info.crl {
            request.crls.push(crl.bytes()?);
        }
        if let Some(response) = &info.ocsp_response {
            request.ocsp_responses.push(response.bytes()?);
        }
    }
    let verification = verifier.verify_request(signature.bytes, &request);

    // [DSS-6.2.1-1] and [DSS-6.2.1-2]. Only the engine can tell that the signature is CMS.
    let is_cms = matches!(
        verification.report.format,
        Some(Format::Cms | Format::TimestampToken)
    );
    let suits_cms = request.documents.len() <= 1
        && inputs.transformed.is_empty()
        && verification.uses_all_documents;
    if is_cms && !suits_cms {
        return Err(Outcome::bad_request(
            "a detached CMS signature takes one Document or DocumentHash, and an attached one \
             takes none",
        ));
    }
    Ok(verification)
}

/// Section 6.1.2: every input but the Document that holds the signature.
fn detached_inputs(
    inputs: &InputDocuments,
    host_index: Option<usize>,
) -> Result<Vec<InputDocument<'_>>> {
    let mut detached = Vec::new();
    for (index, document) in inputs.documents.iter().enumerate() {
        if Some(index) != host_index {
            let mut input = InputDocument::new(DocumentContent::Whole(document.bytes()?));
            input.uri = document.ref_uri.as_deref();
            input.reference_type = document.ref_type.as_deref();
            detached.push(input);
        }
    }
    for transformed in &inputs.transformed {
        let mut input = InputDocument::new(DocumentContent::Transformed(transformed.bytes()?));
        input.uri = transformed.ref_uri.as_deref();
        input.reference_type = transformed.ref_type.as_deref();
        input.position = transformed.which_reference;
        detached.push(input);
    }
    for hash in &inputs.hashes {
        let mut input = InputDocument::new(DocumentContent::Digests(hash.digests_by_uri()?));
        input.uri = hash.ref_uri.as_deref();
        input.reference_type = hash.ref_type.as_deref();
        input.position = hash.which_reference;
        detached.push(input);
    }
    check_omitted_ref_uris(detached.iter().filter(|input| input.uri.is_none()).count())?;
    Ok(detached)
}
