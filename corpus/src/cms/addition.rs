//! What is added to a signature once it has been made. Nothing here is signed by the signer.

use super::{ArchiveForm, SignerInfo, TimestampToken};
use crate::oid;
use crate::pki::ocsp::SignedResponse;
use crate::pki::{Certificate, der};

/// One step in the later life of a signature.
#[derive(Clone, Debug)]
pub enum Addition {
    /// A time-stamp over the signature value.
    SignatureStamp(TimestampToken),
    /// Validation data in the attributes certificate-values and revocation-values.
    Values(ValidationData),
    /// Validation data in the `certificates` and `crls` of the SignedData. That breaks an earlier
    /// archive time-stamp of version 2, but not one of version 3.
    InSignedData(ValidationData),
    /// An archive time-stamp over all that is there so far.
    ArchiveStamp(ArchiveForm, TimestampToken),
    /// A signature over the signature value.
    Countersignature(Box<SignerInfo>),
    /// Any other unsigned attribute, by its type and its encoded value.
    Attribute(&'static [u32], Vec<u8>),
}

/// Certificates and revocation data.
#[derive(Clone, Debug, Default)]
pub struct ValidationData {
    /// Certificates.
    pub certificates: Vec<Certificate>,
    /// Encoded CRLs.
    pub crls: Vec<Vec<u8>>,
    /// OCSP responses. A SignedData holds the whole one, and revocation-values the basic one.
    pub ocsp_responses: Vec<SignedResponse>,
}

impl ValidationData {
    /// One encoded CRL.
    pub fn of_crl(crl: Vec<u8>) -> ValidationData {
        ValidationData {
            crls: vec![crl],
            ..ValidationData::default()
        }
    }

    /// One OCSP response.
    pub fn of_response(response: SignedResponse) -> ValidationData {
        ValidationData {
            ocsp_responses: vec![response],
            ..ValidationData::default()
        }
    }

    pub(super) fn encoded_certificates(&self) -> impl Iterator<Item = Vec<u8>> {
        self.certificates.iter().map(|each| each.der.clone())
    }

    /// Each as a RevocationInfoChoice (RFC 5940, section 3).
    pub(super) fn revocation_choices(&self) -> impl Iterator<Item = Vec<u8>> {
        let responses = self.ocsp_responses.iter().map(|response| {
            let format = der::oid(oid::RI_OCSP_RESPONSE);
            der::constructed(1, &[format, response.whole.clone()].concat())
        });
        self.crls.iter().cloned().chain(responses)
    }

    /// RFC 5126, section 6.3.3. `None` if it would be empty.
    pub(super) fn certificate_values(&self) -> Option<Vec<u8>> {
        let certificates: Vec<u8> = self.encoded_certificates().flatten().collect();
        (!certificates.is_empty()).then(|| der::sequence(&[&certificates]))
    }

    /// RFC 5126, section 6.3.4. `None` if it would be empty.
    pub(super) fn revocation_values(&self) -> Option<Vec<u8>> {
        let list = |number, items: Vec<u8>| {
            if items.is_empty() {
                return items;
            }
            der::constructed(number, &der::sequence(&[&items]))
        };
        let responses = self.ocsp_responses.iter();
        let responses = responses.flat_map(|response| response.basic.clone());
        let lists = [list(0, self.crls.concat()), list(1, responses.collect())].concat();
        (!lists.is_empty()).then(|| der::sequence(&[&lists]))
    }
}
