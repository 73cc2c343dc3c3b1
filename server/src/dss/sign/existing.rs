//! Adds time-stamps to a signature that comes as the input, without verifying it (section 5.3.2).

use sigsweep_sign::{XMLDSIG_NAMESPACE, find_sole_signature, parse_xml};

use super::job::{CMS_SIGNATURE, OptionalInput, SignJob, XML_SIGNATURE};
use crate::dss::message::{CMS_MIME_TYPE, Document, SignatureObject, XML_MIME_TYPE};
use crate::dss::outcome::Result;

pub enum ExistingSignature<'a> {
    Cms(&'a Document),
    Xml(&'a Document),
}

impl<'a> ExistingSignature<'a> {
    /// The sole input, if it is a signature and only needs a time-stamp.
    ///
    /// A RefURI, or another SignatureType than its own, asks to sign it like any other document.
    pub fn find(job: &SignJob<'a>) -> Option<ExistingSignature<'a>> {
        let document = job.inputs.sole_document()?;
        if job.timestampers.is_empty() || document.ref_uri.is_some() {
            return None;
        }
        let allows = |own_type: &str| {
            job.options
                .signature_type
                .as_deref()
                .is_none_or(|asked| asked == own_type)
        };
        // Section 5.3.2.1: a CMS signature is known by its MimeType.
        if document.mime_type() == Some(CMS_MIME_TYPE) {
            allows(CMS_SIGNATURE).then_some(ExistingSignature::Cms(document))
        } else if allows(XML_SIGNATURE) && document.bytes().is_ok_and(is_xml_signature) {
            Some(ExistingSignature::Xml(document))
        } else {
            None
        }
    }

    pub fn add_timestamps(self, job: &SignJob<'_>) -> Result<SignatureObject> {
        job.allow_only(&[OptionalInput::AddTimestamp])?;
        match self {
            ExistingSignature::Cms(document) => {
                let mut cms = document.bytes()?.to_vec();
                for timestamper in &job.timestampers {
                    cms = timestamper.add_to_cms(&cms)?;
                }
                Ok(SignatureObject::holding(cms, CMS_MIME_TYPE))
            }
            ExistingSignature::Xml(document) => {
                let mut xml = document.bytes()?.to_vec();
                let signature_number = find_sole_signature(&xml, None)?;
                for timestamper in &job.timestampers {
                    xml = timestamper.add_to_xml(&xml, signature_number)?.into_bytes();
                }
                Ok(SignatureObject::holding(xml, XML_MIME_TYPE))
            }
        }
    }
}

fn is_xml_signature(bytes: &[u8]) -> bool {
    parse_xml(bytes).is_ok_and(|xml| {
        xml.root_element()
            .has_tag_name((XMLDSIG_NAMESPACE, "Signature"))
    })
}
