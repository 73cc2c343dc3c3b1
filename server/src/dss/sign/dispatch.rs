//! Chooses what to make of a SignRequest, and builds the SignResponse.

use super::existing::ExistingSignature;
use super::job::{CMS_SIGNATURE, SignJob, XML_SIGNATURE};
use super::{cms, token, xml};
use crate::dss::context::RequestContext;
use crate::dss::message::{
    DocumentWithSignature, InputDocuments, OptionalOutputs, Response, SignOptions, SignRequest,
    SignatureObject,
};
use crate::dss::outcome::{Major, Outcome, Result};
use crate::dss::timestamp::{Timestamper, TokenType};

pub fn sign(request: &SignRequest, context: &RequestContext<'_>) -> Result<Response> {
    let inputs = InputDocuments::checked(&request.inputs)?;
    if inputs.count() == 0 {
        return Err(Outcome::bad_request("there is nothing to sign"));
    }
    let defaults = SignOptions::default();
    let options = request.options.as_ref().unwrap_or(&defaults);
    let signature_type = options.signature_type.as_deref().unwrap_or(XML_SIGNATURE);
    let token_type = TokenType::parse(signature_type);

    // A Nonce belongs to the token if one is asked for, and otherwise to AddTimestamp.
    let nonce = if token_type.is_some() {
        None
    } else {
        options.nonce
    };
    let timestampers = Timestamper::for_each_type(&options.add_timestamp, nonce, context)?;
    let job = SignJob {
        inputs,
        options,
        timestampers,
        context,
    };

    if let Some(token_type) = token_type {
        return Ok(success(token::issue(&job, token_type)?, None));
    }
    if ![XML_SIGNATURE, CMS_SIGNATURE].contains(&signature_type) {
        let what = format!("the signature type {signature_type:.200}");
        return Err(Outcome::not_supported(what));
    }
    if let Some(existing) = ExistingSignature::find(&job) {
        Ok(success(existing.add_timestamps(&job)?, None))
    } else if signature_type == CMS_SIGNATURE {
        Ok(success(cms::sign(&job)?, None))
    } else {
        let (signature, document) = xml::sign(&job)?;
        Ok(success(signature, document))
    }
}

fn success(signature: SignatureObject, document: Option<DocumentWithSignature>) -> Response {
    let outputs = document.map(|document| OptionalOutputs {
        documents: vec![document],
        ..OptionalOutputs::default()
    });
    Response {
        outputs,
        signature_objects: vec![signature],
        ..Outcome::new(Major::Success, None).into()
    }
}
