//! CMS signatures (section 5.2).

use sigsweep_sign::CmsSignatureBuilder;

use super::inputs::SoleInput;
use super::job::{OptionalInput, SignJob};
use super::key_selection::select_key;
use super::properties;
use crate::dss::message::{CMS_MIME_TYPE, SignatureObject};
use crate::dss::outcome::{Outcome, Result};

pub fn sign(job: &SignJob<'_>) -> Result<SignatureObject> {
    job.allow_only(&[
        OptionalInput::KeySelector,
        OptionalInput::SignatureAlgorithm,
        OptionalInput::Properties,
        OptionalInput::IncludeEContent,
        OptionalInput::AddTimestamp,
    ])?;
    let selected = select_key(job)?;
    let key = selected.key;
    let algorithm = selected.preferred_digest_algorithm();

    // [DSS-5.2.2-1]: the signature is detached, unless IncludeEContent asks for the Document.
    let includes_content = job.options.include_e_content == Some(true);
    let mut builder = match SoleInput::of(job.inputs, &selected.digest_algorithms)? {
        SoleInput::Document(bytes) if includes_content => {
            CmsSignatureBuilder::attached(key, algorithm, bytes)
        }
        SoleInput::Document(bytes) => CmsSignatureBuilder::detached(key, algorithm.digest(bytes)),
        SoleInput::Hash(_) if includes_content => {
            return Err(Outcome::bad_request("IncludeEContent needs a Document"));
        }
        SoleInput::Hash(digest) => CmsSignatureBuilder::detached(key, digest),
    };
    let attributes = properties::for_cms(job.options)?;
    builder.add_attributes(attributes.signed, attributes.unsigned);

    let signed = builder.sign(job.context.now)?;
    job.context
        .log_signature("cms", key.name(), &signed.signature_value);

    let mut cms = signed.der;
    for timestamper in &job.timestampers {
        cms = timestamper.add_to_cms(&cms)?;
    }
    Ok(SignatureObject::holding(cms, CMS_MIME_TYPE))
}
