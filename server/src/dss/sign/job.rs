//! A SignRequest with its defaults filled in.

use crate::dss::context::RequestContext;
use crate::dss::message::{InputDocuments, SignOptions};
use crate::dss::outcome::{Outcome, Result};
use crate::dss::timestamp::Timestamper;

// The signature types of section 9.1 that are no time-stamp tokens.
pub const XML_SIGNATURE: &str = "urn:ietf:rfc:3275";
pub const CMS_SIGNATURE: &str = "urn:ietf:rfc:3369";

pub struct SignJob<'a> {
    pub inputs: &'a InputDocuments,
    pub options: &'a SignOptions,
    /// One for each AddTimestamp.
    pub timestampers: Vec<Timestamper<'a>>,
    pub context: &'a RequestContext<'a>,
}

/// The optional inputs that only some types of signature have a use for, by their names in XML.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum OptionalInput {
    KeySelector,
    SignatureAlgorithm,
    Properties,
    IncludeObject,
    SignaturePlacement,
    SignedReferences,
    IncludeEContent,
    AddTimestamp,
}

impl SignJob<'_> {
    /// Refuses an optional input that would otherwise be passed over in silence.
    pub fn allow_only(&self, supported: &[OptionalInput]) -> Result<()> {
        let options = self.options;
        let inputs = [
            (
                OptionalInput::KeySelector,
                !options.key_selectors.is_empty(),
            ),
            (
                OptionalInput::SignatureAlgorithm,
                options.signature_algorithm.is_some(),
            ),
            (OptionalInput::Properties, options.properties.is_some()),
            (
                OptionalInput::IncludeObject,
                !options.include_objects.is_empty(),
            ),
            (
                OptionalInput::SignaturePlacement,
                options.placement.is_some(),
            ),
            (
                OptionalInput::SignedReferences,
                options.signed_references.is_some(),
            ),
            (
                OptionalInput::IncludeEContent,
                options.include_e_content == Some(true),
            ),
            (
                OptionalInput::AddTimestamp,
                !options.add_timestamp.is_empty(),
            ),
        ];
        for (input, is_given) in inputs {
            if is_given && !supported.contains(&input) {
                return Err(Outcome::not_supported(format_args!(
                    "{input:?} in such a request"
                )));
            }
        }
        Ok(())
    }
}
