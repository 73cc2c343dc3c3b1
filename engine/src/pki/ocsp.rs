//! Reads an OCSP response (RFC 6960 section 4.2.1). Nothing here is believed yet.

use super::Certificate;
use super::asn1::{
    self, ENUMERATED, Fields, INTEGER, Malformed, OCTET_STRING, OID, SEQUENCE, context,
};
use super::name::Name;
use super::signed::Signed;
use crate::crypto::DigestAlgorithm;
use crate::report::{Code, Finding, Quoted, Timestamp};

const BASIC_RESPONSE: &[u8] = b"\x2b\x06\x01\x05\x05\x07\x30\x01\x01";
const NONCE: &[u8] = b"\x2b\x06\x01\x05\x05\x07\x30\x01\x02";

pub(crate) struct Response<'a> {
    /// The BasicOCSPResponse inside it.
    pub(crate) basic: &'a [u8],
    pub(crate) produced_at: Timestamp,
    /// The nonce extension's value, in whatever wrapping it has.
    pub(crate) nonce: Option<&'a [u8]>,
    pub(super) signed: Signed<'a>,
    pub(super) responder: ResponderId<'a>,
    pub(super) answers: Vec<Answer<'a>>,
    pub(super) certificates: Vec<&'a [u8]>,
    pub(super) unknown_critical: Option<&'a [u8]>,
}

#[derive(Clone, Copy)]
pub(super) enum ResponderId<'a> {
    Name(Name<'a>),
    KeyHash(&'a [u8]),
}

impl ResponderId<'_> {
    pub(super) fn names(self, certificate: &Certificate) -> bool {
        match self {
            ResponderId::Name(name) => name.matches(certificate.subject()),
            ResponderId::KeyHash(hash) => {
                *hash == *DigestAlgorithm::Sha1.digest(certificate.key_bits())
            }
        }
    }

    pub(super) fn name(self) -> String {
        match self {
            ResponderId::Name(name) => name.label(),
            ResponderId::KeyHash(hash) => hash
                .iter()
                .take(20)
                .fold("with key hash ".to_owned(), |text, byte| {
                    text + &format!("{byte:02x}")
                }),
        }
    }

    pub(super) fn label(self) -> String {
        match self {
            ResponderId::Name(_) => Quoted(&self.name()).to_string(),
            ResponderId::KeyHash(_) => self.name(),
        }
    }
}

/// A SingleResponse.
pub(super) struct Answer<'a> {
    pub(super) hash_algorithm: &'a [u8],
    pub(super) issuer_name_hash: &'a [u8],
    pub(super) issuer_key_hash: &'a [u8],
    pub(super) serial: &'a [u8],
    pub(super) status: Status,
    pub(super) this_update: Timestamp,
    pub(super) next_update: Option<Timestamp>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Status {
    Good,
    Revoked(Timestamp),
    Unknown,
}

impl<'a> Response<'a> {
    /// Real responses have one answer and at most three certificates; each further one may cost a signature check.
    const MOST_ITEMS: usize = 32;

    pub(crate) fn parse(der: &'a [u8]) -> Result<Response<'a>, Finding> {
        let cause = match Self::read(der) {
            Ok(Ok(response)) => return Ok(response),
            Ok(Err(status)) => format!("the OCSP response is an error reply with status {status}"),
            Err(Malformed(field)) => format!("the OCSP response is malformed at {field}"),
        };
        Err(Finding::new(Code::OcspMalformed, cause))
    }

    /// Whether its nonce is the DigestInfo of `signature_value`, as a BDOC time-mark has it.
    pub(crate) fn marks(&self, signature_value: &[u8]) -> bool {
        let read = |nonce| -> asn1::Result<_> {
            let mut info = Fields(nonce).sequence("nonce")?;
            Ok((
                DigestAlgorithm::from_oid(info.algorithm("nonce")?),
                info.required(OCTET_STRING, "nonce")?.content,
            ))
        };
        matches!(self.nonce.map(read), Some(Ok((Some(algorithm), digest))) if *digest == *algorithm.digest(signature_value))
    }

    /// Whether its ResponderID fits `certificate`.
    pub(crate) fn names_responder(&self, certificate: &Certificate) -> bool {
        self.responder.names(certificate)
    }

    /// The response, or the status of an error reply.
    fn read(der: &'a [u8]) -> asn1::Result<Result<Response<'a>, u8>> {
        let mut whole = Fields(der);
        let mut outer = whole.sequence("OCSPResponse")?;
        whole.end("the end of OCSPResponse")?;
        if outer.0.starts_with(&[SEQUENCE]) {
            // CMS carries only the basic part.
            return Self::read_basic(der).map(Ok);
        }
        match *outer.required(ENUMERATED, "responseStatus")?.content {
            [0] => {}
            [status] => return Ok(Err(status)),
            _ => return Err(Malformed("responseStatus")),
        }
        let mut bytes = outer.explicit_sequence(0, "responseBytes")?;
        if bytes.required(OID, "responseType")?.content != BASIC_RESPONSE {
            return Err(Malformed("responseType"));
        }
        Self::read_basic(bytes.required(OCTET_STRING, "response")?.content).map(Ok)
    }

    fn read_basic(basic: &'a [u8]) -> asn1::Result<Response<'a>> {
        let mut fields = Fields(basic).sequence("BasicOCSPResponse")?;
        let data = fields.required(SEQUENCE, "tbsResponseData")?;
        let signed = Signed {
            content: data.raw,
            algorithm: fields.required(SEQUENCE, "signatureAlgorithm")?.content,
            signature: fields.bit_string("signature")?,
        };
        let certificates = Self::items(fields.explicit_sequence(0, "certs")?, |certs| {
            Ok(certs.required(SEQUENCE, "certs")?.raw)
        })?;

        let mut data = data.fields();
        data.optional(context(0), "version")?;
        let responder = match data.any("responderID")? {
            id if id.tag == context(1) => {
                ResponderId::Name(Name(id.fields().required(SEQUENCE, "byName")?.raw))
            }
            id if id.tag == context(2) => {
                ResponderId::KeyHash(id.fields().required(OCTET_STRING, "byKey")?.content)
            }
            _ => return Err(Malformed("responderID")),
        };
        let produced_at = data.generalized_time("producedAt")?;
        let answers = Self::items(data.sequence("responses")?, read_answer)?;
        let extensions = Self::items(
            data.explicit_sequence(1, "responseExtensions")?,
            Fields::extension,
        )?;
        data.end("the end of tbsResponseData")?;
        let nonce = extensions
            .iter()
            .find(|extension| extension.oid == NONCE)
            .map(|nonce| nonce.value);
        let unknown_critical = extensions
            .iter()
            .find(|extension| extension.critical && extension.oid != NONCE)
            .map(|unknown| unknown.oid);
        Ok(Response {
            basic,
            produced_at,
            nonce,
            signed,
            responder,
            answers,
            certificates,
            unknown_critical,
        })
    }

    fn items<T>(
        mut list: Fields<'a>,
        read: impl Fn(&mut Fields<'a>) -> asn1::Result<T>,
    ) -> asn1::Result<Vec<T>> {
        let mut items = Vec::new();
        while !list.is_empty() && items.len() < Self::MOST_ITEMS {
            items.push(read(&mut list)?);
        }
        list.end("a list of more than 32 items").map(|()| items)
    }
}

fn read_answer<'a>(answers: &mut Fields<'a>) -> asn1::Result<Answer<'a>> {
    let mut fields = answers.sequence("SingleResponse")?;
    let mut id = fields.sequence("certID")?;
    Ok(Answer {
        hash_algorithm: id.algorithm("hashAlgorithm")?,
        issuer_name_hash: id.required(OCTET_STRING, "issuerNameHash")?.content,
        issuer_key_hash: id.required(OCTET_STRING, "issuerKeyHash")?.content,
        serial: id.required(INTEGER, "serialNumber")?.content,
        status: match fields.any("certStatus")? {
            status if status.tag == 0x80 => Status::Good,
            status if status.tag == context(1) => {
                Status::Revoked(status.fields().generalized_time("revocationTime")?)
            }
            status if status.tag == 0x82 => Status::Unknown,
            _ => return Err(Malformed("certStatus")),
        },
        this_update: fields.generalized_time("thisUpdate")?,
        next_update: (fields.optional(context(0), "nextUpdate")?)
            .map(|time| time.fields().generalized_time("nextUpdate"))
            .transpose()?,
    })
}
