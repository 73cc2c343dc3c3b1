//! The unsigned properties of XAdES: its time-stamps and its validation data.

use super::Xades;
use super::xades::SignedDataObjects;
use crate::cms::TimestampToken;
use crate::xmldsig::Canonicalization;
use crate::xmldsig::markup::{self, element, encoded, optional};

/// A `TimeStampValidationData` property. Each item is in DER.
#[derive(Clone, Debug, Default)]
pub struct TimestampValidationData {
    /// How many archive time-stamps stand before it, and so do not cover it.
    pub after_archive_stamps: usize,
    /// Its certificates.
    pub certificates: Vec<Vec<u8>>,
    /// Its CRLs.
    pub crls: Vec<Vec<u8>>,
    /// Its OCSP responses.
    pub responses: Vec<Vec<u8>>,
}

impl Xades {
    /// The properties of the levels T and LT. `value_element` holds `value`.
    pub(super) fn long_term_properties(&self, value_element: &str, value: &[u8]) -> Vec<String> {
        let mut properties = Vec::new();
        for stamp in self.stamp.iter().chain(&self.further_stamps) {
            let token = stamp.over(self.canonical(value_element));
            properties.push(self.stamp_element("xades:SignatureTimeStamp", &token));
        }
        properties.push(self.certificate_values());
        properties.push(self.revocation_values(value));
        properties.retain(|property| !property.is_empty());
        properties
    }

    /// Adds the archive time-stamps, and the validation data among them, to `unsigned`. `signed`
    /// has `SignedProperties`, `SignedInfo`, `SignatureValue` and `KeyInfo`.
    ///
    /// EN 319 132-1, clause 5.5.2.2: what each reference yields, then the signature's own elements.
    pub(super) fn archive(
        &self,
        data: &SignedDataObjects,
        signed: &[&String],
        unsigned: &mut Vec<String>,
    ) {
        unsigned.extend(self.validation_data_after(0));
        for (position, stamp) in self.archive_stamps.iter().enumerate() {
            let is_legacy = position < self.legacy_archive_stamps;
            let mut elements = vec![&data.element];
            elements.extend(signed);
            elements.extend(&*unsigned);
            // Version 1.3.2 does not repeat an Object that a reference has yielded.
            if !is_legacy || data.object != data.element {
                elements.push(&data.object);
            }
            let token = self.token_over(stamp, data, &elements);
            let prefix = if is_legacy { "xades" } else { "xades141" };
            unsigned.push(self.stamp_element(&format!("{prefix}:ArchiveTimeStamp"), &token));
            unsigned.extend(self.validation_data_after(position + 1));
        }
    }

    fn token_over(
        &self,
        stamp: &TimestampToken,
        data: &SignedDataObjects,
        elements: &[&String],
    ) -> Vec<u8> {
        let mut imprint = stamp.digest.stream();
        for file in data.files {
            file.data.for_each_piece(|piece| imprint.update(piece));
        }
        for element in elements.iter().filter(|element| !element.is_empty()) {
            imprint.update(self.canonical(element).as_bytes());
        }
        stamp.with_imprint(imprint.finish().as_ref().to_vec())
    }

    fn validation_data_after(&self, archive_stamps: usize) -> impl Iterator<Item = String> {
        self.validation_data
            .iter()
            .filter(move |data| data.after_archive_stamps == archive_stamps)
            .map(|data| {
                let values = certificate_values(&data.certificates)
                    + &revocation_values(&data.crls, &data.responses);
                element("xades141:TimeStampValidationData", &values)
            })
    }

    fn stamp_element(&self, name: &str, token: &[u8]) -> String {
        let method = match self.signature.method {
            Canonicalization::Inclusive10 => String::new(),
            named => markup::algorithm("CanonicalizationMethod", named.uri()),
        };
        let token = encoded("xades:EncapsulatedTimeStamp", token);
        element(name, &(method + &token))
    }

    fn certificate_values(&self) -> String {
        let responder = self.ocsp.as_ref().map(|ocsp| &ocsp.responder.certificate);
        let certificates = self.signature.signer.intermediates.iter().chain(responder);
        certificate_values(certificates.map(|certificate| &certificate.der))
    }

    fn revocation_values(&self, signature_value: &[u8]) -> String {
        let signer = &self.signature.signer;
        let mut responses = Vec::new();
        if let Some(ocsp) = &self.ocsp {
            let marked_value = self.time_mark.then_some(signature_value);
            responses.push(ocsp.to_der(signer.certificate(), marked_value));
        }
        if let Some(ocsp) = &self.ocsp_of_ca {
            responses.push(ocsp.to_der(&signer.intermediates[0], None));
        }
        revocation_values(&signer.crls, &responses)
    }
}

/// Empty if there are no certificates to carry.
fn certificate_values<'a>(certificates: impl IntoIterator<Item = &'a Vec<u8>>) -> String {
    let values = each_encoded("xades:EncapsulatedX509Certificate", certificates);
    optional("xades:CertificateValues", &values)
}

/// Empty if there are no CRLs or responses to carry.
fn revocation_values(crls: &[Vec<u8>], responses: &[Vec<u8>]) -> String {
    let crls = each_encoded("xades:EncapsulatedCRLValue", crls);
    let responses = each_encoded("xades:EncapsulatedOCSPValue", responses);
    let values = optional("xades:CRLValues", &crls) + &optional("xades:OCSPValues", &responses);
    optional("xades:RevocationValues", &values)
}

fn each_encoded<'a>(name: &str, items: impl IntoIterator<Item = &'a Vec<u8>>) -> String {
    items.into_iter().map(|der| encoded(name, der)).collect()
}
