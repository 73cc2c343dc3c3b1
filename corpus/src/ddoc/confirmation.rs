//! The validity confirmation: `UnsignedProperties`, with an OCSP response bound to the signature
//! value.

use time::UtcDateTime;

use super::Version;
use super::markup::{self, leaf, parent};
use crate::pki::ocsp::Response;
use crate::pki::{Certificate, Credential};
use crate::{Digest, Pki, text};

/// A signature's validity confirmation. The default is a sound one from the listed responder.
#[derive(Clone, Debug)]
pub struct Confirmation {
    responder: Option<Credential>,
    edit_response: fn(&mut Response, &Certificate),
    edit_der: fn(&mut Vec<u8>),
}

impl Default for Confirmation {
    fn default() -> Confirmation {
        Confirmation {
            responder: None,
            edit_response: |_, _| {},
            edit_der: |_| {},
        }
    }
}

impl Confirmation {
    /// A confirmation from another responder.
    pub fn by(responder: Credential) -> Confirmation {
        Confirmation {
            responder: Some(responder),
            ..Confirmation::default()
        }
    }

    /// Changes the response before it is signed. `edit` is also given the responder's certificate.
    pub fn edit_response(self, edit: fn(&mut Response, &Certificate)) -> Confirmation {
        Confirmation {
            edit_response: edit,
            ..self
        }
    }

    /// Changes the signed OCSPResponse before its digest is listed.
    pub fn edit_der(self, edit: fn(&mut Vec<u8>)) -> Confirmation {
        Confirmation {
            edit_der: edit,
            ..self
        }
    }

    pub(super) fn to_xml(
        &self,
        pki: &Pki,
        version: Version,
        number: usize,
        signer: &Certificate,
        signature_value: &[u8],
        time: UtcDateTime,
    ) -> String {
        let Credential {
            certificate: responder,
            key,
        } = self.responder.as_ref().unwrap_or(pki.responder());
        let mut response =
            Response::good(signer, responder, time, Digest::Sha1.of(signature_value));
        (self.edit_response)(&mut response, responder);
        let mut signed = response.sign(key);
        (self.edit_der)(&mut signed.whole);

        // Version 1.3 added two wrappers that XAdES requires, and dropped an attribute that it
        // forbids.
        let is_xades = version == Version::V1_3;
        let wrapped = |name, xml: String| if is_xades { parent(name, &xml) } else { xml };
        let target = if is_xades {
            String::new()
        } else {
            format!(" Target=\"#S{number}\"")
        };

        let cert = markup::cert(version, &format!("S{number}-RESPONDER_CERTINFO"), responder);
        let digested = if version == Version::V1_0 {
            &signed.basic
        } else {
            &signed.whole
        };
        let certificate = encapsulated(
            "EncapsulatedX509Certificate",
            &format!("S{number}-RESPONDER_CERT"),
            &responder.der,
        );
        let value = encapsulated(
            "EncapsulatedOCSPValue",
            &format!("N{number}"),
            &signed.whole,
        );
        let ocsp_refs = parent("OCSPRefs", &ocsp_ref(version, number, &response, digested));
        let children = [
            parent("CompleteCertificateRefs", &wrapped("CertRefs", cert)),
            parent("CompleteRevocationRefs", &ocsp_refs),
            parent("CertificateValues", &certificate),
            parent("RevocationValues", &wrapped("OCSPValues", value)),
        ];
        let properties = parent("UnsignedSignatureProperties", &children.concat());
        format!("<UnsignedProperties{target}>\n{properties}</UnsignedProperties>")
    }
}

fn ocsp_ref(version: Version, number: usize, response: &Response, digested: &[u8]) -> String {
    let responder = leaf("ResponderID", &response.responder_name.to_string());
    let time = leaf("ProducedAt", &version.write_time(response.produced_at));
    let identifier =
        format!("<OCSPIdentifier URI=\"#N{number}\">\n{responder}{time}</OCSPIdentifier>\n");
    let digest = markup::digest_of("DigestAlgAndValue", digested);
    parent("OCSPRef", &(identifier + &digest))
}

fn encapsulated(name: &str, id: &str, der: &[u8]) -> String {
    let lines = text::base64_lines(der);
    format!("<{name} Id=\"{id}\">\n{lines}</{name}>\n")
}
