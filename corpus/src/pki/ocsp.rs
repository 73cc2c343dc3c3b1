//! OCSP responses (RFC 6960).

use time::UtcDateTime;

use super::{Certificate, Key, Name, RevocationReason, der};
use crate::{Digest, oid};

/// What a response about one certificate is to say.
#[derive(Clone, Debug)]
pub struct Response {
    /// The responder's name.
    pub responder_name: Name,
    /// If present, this names the responder instead.
    pub responder_key_hash: Option<Vec<u8>>,
    /// When the response was signed.
    pub produced_at: UtcDateTime,
    /// The SHA-1 of the name of the certificate's issuer.
    pub issuer_name_hash: Vec<u8>,
    /// The SHA-1 of the key of the certificate's issuer.
    pub issuer_key_hash: Vec<u8>,
    /// The certificate's serial number.
    pub serial: u128,
    /// The certificate's status.
    pub status: Status,
    /// A further statement about the same certificate, which follows the first.
    pub second_status: Option<Status>,
    /// Why it was revoked, if the status says so.
    pub revocation_reason: Option<RevocationReason>,
    /// When the status was known to hold.
    pub this_update: UtcDateTime,
    /// When it ceases to hold.
    pub next_update: Option<UtcDateTime>,
    /// The earliest expiry of the certificates that the responder remembers.
    pub archive_cutoff: Option<UtcDateTime>,
    /// Whether the single response has a critical extension that no verifier knows.
    pub unknown_critical_extension: bool,
    /// The nonce.
    pub nonce: Option<Vec<u8>>,
    /// Whether the nonce has an OCTET STRING of its own inside the extension's. Older responders
    /// left it out.
    pub nonce_wrapped: bool,
    /// The hash function of the signature.
    pub digest: Digest,
    /// The count of unused bits that the signature's BIT STRING declares. All its bits are used
    /// regardless.
    pub declared_unused_bits: u8,
    /// The responder's certificate, if the response carries it.
    pub certificate: Option<Certificate>,
}

/// A certificate's status.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    /// In force.
    Good,
    /// Revoked at this time.
    Revoked(UtcDateTime),
    /// Not known to the responder.
    Unknown,
}

/// An encoded response.
#[derive(Clone, Debug)]
pub struct SignedResponse {
    /// The OCSPResponse.
    pub whole: Vec<u8>,
    /// The BasicOCSPResponse within it.
    pub basic: Vec<u8>,
}

impl Response {
    /// The answer of `responder` that `subject` was in force at `time`.
    pub fn good(
        subject: &Certificate,
        responder: &Certificate,
        time: UtcDateTime,
        nonce: Vec<u8>,
    ) -> Response {
        Response {
            responder_name: responder.subject.clone(),
            responder_key_hash: None,
            produced_at: time,
            issuer_name_hash: Digest::Sha1.of(subject.issuer.to_der()),
            issuer_key_hash: subject.issuer_key_hash.clone(),
            serial: subject.serial,
            status: Status::Good,
            second_status: None,
            revocation_reason: None,
            this_update: time,
            next_update: None,
            archive_cutoff: None,
            unknown_critical_extension: false,
            nonce: Some(nonce),
            nonce_wrapped: true,
            digest: Digest::Sha1,
            declared_unused_bits: 0,
            certificate: None,
        }
    }

    /// Encodes the response and signs it with `key`.
    pub fn sign(&self, key: &Key) -> SignedResponse {
        const SUCCESSFUL: u8 = 0;
        let signed = self.response_data();
        let certificates = self
            .certificate
            .as_ref()
            .map(|responder| der::constructed(0, &der::sequence(&[&responder.der])));
        let basic = der::sequence(&[
            &signed,
            &key.signature_algorithm(self.digest),
            &der::bit_string(self.declared_unused_bits, &key.sign(&signed, self.digest)),
            &certificates.unwrap_or_default(),
        ]);
        let body = der::sequence(&[
            &der::oid(oid::OCSP_BASIC_RESPONSE),
            &der::octet_string(&basic),
        ]);
        let whole = der::sequence(&[
            &der::value(der::ENUMERATED, &[SUCCESSFUL]),
            &der::constructed(0, &body),
        ]);
        SignedResponse { whole, basic }
    }

    fn response_data(&self) -> Vec<u8> {
        let responder = match &self.responder_key_hash {
            Some(hash) => der::constructed(2, &der::octet_string(hash)),
            None => der::constructed(1, &self.responder_name.to_der()),
        };
        let second = self
            .second_status
            .map(|status| self.single_response(status));
        let extensions = self.nonce.as_ref().map(|nonce| {
            let content = if self.nonce_wrapped {
                &der::octet_string(nonce)
            } else {
                nonce
            };
            let extension = der::extension(oid::OCSP_NONCE, false, content);
            der::constructed(1, &der::sequence(&[&extension]))
        });
        der::sequence(&[
            &responder,
            &der::generalized_time(self.produced_at),
            &der::sequence(&[
                &self.single_response(self.status),
                &second.unwrap_or_default(),
            ]),
            &extensions.unwrap_or_default(),
        ])
    }

    fn single_response(&self, status: Status) -> Vec<u8> {
        let certificate_id = der::sequence(&[
            &der::algorithm(Digest::Sha1.oid()),
            &der::octet_string(&self.issuer_name_hash),
            &der::octet_string(&self.issuer_key_hash),
            &der::unsigned(&self.serial.to_be_bytes()),
        ]);
        let status = match status {
            Status::Good => der::primitive(0, &[]),
            Status::Revoked(time) => {
                let reason = self.revocation_reason.map(|reason| {
                    der::constructed(0, &der::value(der::ENUMERATED, &[reason as u8]))
                });
                der::constructed(
                    1,
                    &[der::generalized_time(time), reason.unwrap_or_default()].concat(),
                )
            }
            Status::Unknown => der::primitive(2, &[]),
        };
        let next_update = self
            .next_update
            .map(|time| der::constructed(0, &der::generalized_time(time)));
        der::sequence(&[
            &certificate_id,
            &status,
            &der::generalized_time(self.this_update),
            &next_update.unwrap_or_default(),
            &self.single_extensions(),
        ])
    }

    fn single_extensions(&self) -> Vec<u8> {
        let mut extensions = Vec::new();
        if let Some(time) = self.archive_cutoff {
            extensions.extend(der::extension(
                oid::OCSP_ARCHIVE_CUTOFF,
                false,
                &der::generalized_time(time),
            ));
        }
        if self.unknown_critical_extension {
            extensions.extend(der::extension(oid::UNKNOWN_EXTENSION, true, der::NULL));
        }
        if extensions.is_empty() {
            return extensions;
        }
        der::constructed(1, &der::sequence(&[&extensions]))
    }
}

/// The unsigned reply of a responder that cannot answer at present.
pub fn try_later() -> Vec<u8> {
    const TRY_LATER: u8 = 3;
    der::sequence(&[&der::value(der::ENUMERATED, &[TRY_LATER])])
}
