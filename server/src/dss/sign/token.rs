//! A time-stamp token over the inputs, as a SignatureType of its own (sections 9.1.2 and 9.1.3).

use sigsweep_sign::DigestAlgorithm;

use super::inputs::SoleInput;
use super::job::SignJob;
use super::references::{self, EmbeddedDocuments};
use crate::dss::message::{SignatureObject, TOKEN_MIME_TYPE, XML_MIME_TYPE};
use crate::dss::outcome::Result;
use crate::dss::timestamp::{Timestamper, TokenType};

pub fn issue(job: &SignJob<'_>, token_type: TokenType) -> Result<SignatureObject> {
    job.allow_only(&[])?;
    let timestamper = Timestamper::new(token_type, job.options.nonce, job.context)?;
    match token_type {
        TokenType::Rfc3161 => {
            let imprint = match SoleInput::of(job.inputs, &DigestAlgorithm::ALL)? {
                SoleInput::Document(bytes) => DigestAlgorithm::Sha256.digest(bytes),
                SoleInput::Hash(digest) => digest,
            };
            Ok(SignatureObject::holding(
                timestamper.rfc3161_token(&imprint)?,
                TOKEN_MIME_TYPE,
            ))
        }
        TokenType::Xml => {
            let embedded = EmbeddedDocuments::default();
            let references = references::collect(job, DigestAlgorithm::Sha256, &embedded)?;
            Ok(SignatureObject::holding(
                timestamper.xml_token(references)?,
                XML_MIME_TYPE,
            ))
        }
    }
}
