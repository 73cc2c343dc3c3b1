//! The OCSP responses that a XAdES signature carries.

use time::{Duration, UtcDateTime};

use crate::pki::ocsp::{Response, SignedResponse};
use crate::pki::{Certificate, Credential, der};
use crate::{Digest, Pki, SIGNING_TIME};

/// The description of a signature's OCSP response.
#[derive(Clone, Debug)]
pub struct Ocsp {
    /// Who signs it.
    pub responder: Credential,
    /// When it is produced.
    pub time: UtcDateTime,
    /// When it ceases to hold.
    pub next_update: Option<UtcDateTime>,
    /// A change to the response before it is signed.
    pub edit_response: fn(&mut Response),
    /// A change to the finished response.
    pub edit_der: fn(&mut Vec<u8>),
}

impl Ocsp {
    /// A good status from the listed responder, a second after [`SIGNING_TIME`].
    pub fn new(pki: &Pki) -> Ocsp {
        Ocsp {
            responder: pki.responder().clone(),
            time: SIGNING_TIME + Duration::SECOND,
            next_update: None,
            edit_response: |_| {},
            edit_der: |_| {},
        }
    }

    /// The response about `subject`. In a time-mark, the nonce is a DigestInfo of the signature
    /// value, `marked_value`.
    pub(super) fn to_der(&self, subject: &Certificate, marked_value: Option<&[u8]>) -> Vec<u8> {
        self.sign(subject, marked_value).whole
    }

    /// The same for CMS. `edit_der` changes only the whole response.
    pub fn about(&self, subject: &Certificate) -> SignedResponse {
        self.sign(subject, None)
    }

    fn sign(&self, subject: &Certificate, marked_value: Option<&[u8]>) -> SignedResponse {
        let digest = Digest::Sha256;
        let digest_info = |value| {
            der::sequence(&[
                &der::algorithm(digest.oid()),
                &der::octet_string(&digest.of(value)),
            ])
        };
        let mut response = Response {
            next_update: self.next_update,
            nonce: marked_value.map(digest_info),
            nonce_wrapped: false,
            digest,
            ..Response::good(subject, &self.responder.certificate, self.time, Vec::new())
        };
        (self.edit_response)(&mut response);
        let mut signed = response.sign(&self.responder.key);
        (self.edit_der)(&mut signed.whole);
        signed
    }
}
