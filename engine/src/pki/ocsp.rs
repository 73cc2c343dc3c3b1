//! An OCSP response (RFC 6960 section 4.2.1).

use super::certificate::Certificate;
use super::name::Name;
use super::signed::Signed;
use crate::asn1::{
    self, ENUMERATED, Fields, INTEGER, Malformed, Oid, SEQUENCE, context, context_primitive, oid,
};
use crate::crypto::DigestAlgorithm;
use crate::report::{Code, Finding, Timestamp};

/// Real responses have one answer and at most three certificates. Each further item may cost a
/// signature check.
const MOST_ITEMS: usize = 32;

pub(crate) struct OcspResponse<'a> {
    /// The encoded BasicOCSPResponse inside it.
    pub(crate) basic: &'a [u8],
    pub(crate) responder_id: ResponderId<'a>,
    pub(crate) produced_at: Timestamp,
    pub(crate) responses: Vec<SingleResponse<'a>>,
    /// The nonce extension's value, in whatever wrapping it has.
    pub(crate) nonce: Option<&'a [u8]>,
    /// Some critical extension that is not understood.
    pub(crate) unknown_critical: Option<Oid<'a>>,
    pub(crate) certificates: Vec<&'a [u8]>,
    signed: Signed<'a>,
}

#[derive(Clone, Copy)]
pub(crate) enum ResponderId<'a> {
    ByName(Name<'a>),
    /// The SHA-1 of the responder's key.
    ByKey(&'a [u8]),
}

/// What a response says about one certificate.
pub(crate) struct SingleResponse<'a> {
    pub(crate) hash_algorithm: Oid<'a>,
    pub(crate) issuer_name_hash: &'a [u8],
    pub(crate) issuer_key_hash: &'a [u8],
    serial_number: &'a [u8],
    pub(crate) status: CertStatus,
    pub(crate) this_update: Timestamp,
    pub(crate) next_update: Option<Timestamp>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum CertStatus {
    Good,
    /// Since this time.
    Revoked(Timestamp),
    Unknown,
}

/// Why some bytes are no usable response.
enum Unusable {
    ErrorReply { status: u8 },
    Malformed(Malformed),
}

impl From<Malformed> for Unusable {
    fn from(field: Malformed) -> Unusable {
        Unusable::Malformed(field)
    }
}

impl<'a> OcspResponse<'a> {
    /// Reads an OCSPResponse, or a bare BasicOCSPResponse as CMS carries it.
    pub(crate) fn parse(der: &'a [u8]) -> Result<OcspResponse<'a>, Finding> {
        let message = match Self::read(der) {
            Ok(response) => return Ok(response),
            Err(Unusable::ErrorReply { status }) => {
                format!("the OCSP response is an error reply with status {status}")
            }
            Err(Unusable::Malformed(Malformed(field))) => {
                format!("the OCSP response is malformed at {field}")
            }
        };
        Err(Finding::new(Code::OcspMalformed, message))
    }

    /// Whether the key of `responder` signed it. An error means that the question cannot be
    /// answered.
    pub(crate) fn is_signed_by(&self, responder: &Certificate) -> Result<bool, Finding> {
        self.signed.verifies_under(responder.key())
    }

    fn read(der: &'a [u8]) -> Result<OcspResponse<'a>, Unusable> {
        const SUCCESSFUL: u8 = 0;
        let mut whole = Fields(der);
        let mut fields = whole.sequence("OCSPResponse")?;
        whole.end("the end of OCSPResponse")?;
        if fields.next_is(SEQUENCE) {
            return Ok(Self::read_basic(der)?);
        }
        match *fields.required(ENUMERATED, "responseStatus")?.content {
            [SUCCESSFUL] => {}
            [status] => return Err(Unusable::ErrorReply { status }),
            _ => return Err(Malformed("responseStatus").into()),
        }
        let mut response_bytes = fields.explicit_sequence(0, "responseBytes")?;
        if response_bytes.oid("responseType")? != oid::OCSP_BASIC {
            return Err(Malformed("responseType").into());
        }
        Ok(Self::read_basic(response_bytes.octet_string("response")?)?)
    }

    fn read_basic(basic: &'a [u8]) -> asn1::Result<OcspResponse<'a>> {
        let mut fields = Fields(basic).sequence("BasicOCSPResponse")?;
        let response_data = fields.required(SEQUENCE, "tbsResponseData")?;
        let signed = Signed {
            content: response_data.raw,
            algorithm: fields.required(SEQUENCE, "signatureAlgorithm")?.content,
            signature: fields.bit_string("signature")?,
        };
        let certificates = read_list(fields.explicit_sequence(0, "certs")?, |certs| {
            Ok(certs.required(SEQUENCE, "certs")?.raw)
        })?;

        let mut data = response_data.fields();
        data.optional(context(0), "version")?;
        let responder_id = ResponderId::read(&mut data)?;
        let produced_at = data.generalized_time("producedAt")?;
        let responses = read_list(data.sequence("responses")?, SingleResponse::read)?;
        let extensions = data.explicit_sequence(1, "responseExtensions")?;
        let extensions = read_list(extensions, Extension::read)?;
        data.end("the end of tbsResponseData")?;

        let is_nonce = |extension: &&Extension<'_>| extension.name == oid::OCSP_NONCE;
        let nonce = extensions.iter().find(is_nonce);
        let unknown_critical = extensions
            .iter()
            .find(|extension| extension.critical && !is_nonce(extension));
        Ok(OcspResponse {
            basic,
            responder_id,
            produced_at,
            responses,
            nonce: nonce.map(|nonce| nonce.value),
            unknown_critical: unknown_critical.map(|extension| extension.name),
            certificates,
            signed,
        })
    }
}

impl<'a> ResponderId<'a> {
    fn read(data: &mut Fields<'a>) -> asn1::Result<ResponderId<'a>> {
        const BY_NAME: u8 = context(1);
        const BY_KEY: u8 = context(2);
        let id = data.any("responderID")?;
        match id.tag {
            BY_NAME => {
                let name = id.fields().required(SEQUENCE, "byName")?;
                Ok(ResponderId::ByName(Name(name.raw)))
            }
            BY_KEY => Ok(ResponderId::ByKey(id.fields().octet_string("byKey")?)),
            _ => Err(Malformed("responderID")),
        }
    }

    pub(crate) fn identifies(self, certificate: &Certificate) -> bool {
        match self {
            ResponderId::ByName(name) => name.matches(certificate.subject()),
            ResponderId::ByKey(hash) => {
                *hash == *DigestAlgorithm::Sha1.digest(certificate.key_bits())
            }
        }
    }
}

impl<'a> SingleResponse<'a> {
    fn read(responses: &mut Fields<'a>) -> asn1::Result<SingleResponse<'a>> {
        let mut fields = responses.sequence("SingleResponse")?;
        let mut cert_id = fields.sequence("certID")?;
        Ok(SingleResponse {
            hash_algorithm: cert_id.algorithm("hashAlgorithm")?,
            issuer_name_hash: cert_id.octet_string("issuerNameHash")?,
            issuer_key_hash: cert_id.octet_string("issuerKeyHash")?,
            serial_number: cert_id.required(INTEGER, "serialNumber")?.content,
            status: CertStatus::read(&mut fields)?,
            this_update: fields.generalized_time("thisUpdate")?,
            next_update: match fields.optional(context(0), "nextUpdate")? {
                Some(time) => Some(time.fields().generalized_time("nextUpdate")?),
                None => None,
            },
        })
    }

    pub(crate) fn has_serial_of(&self, certificate: &Certificate) -> bool {
        asn1::without_leading_zeros(self.serial_number) == certificate.serial()
    }
}

impl CertStatus {
    fn read(fields: &mut Fields<'_>) -> asn1::Result<CertStatus> {
        const GOOD: u8 = context_primitive(0);
        const REVOKED: u8 = context(1);
        const UNKNOWN: u8 = context_primitive(2);
        let status = fields.any("certStatus")?;
        match status.tag {
            GOOD => Ok(CertStatus::Good),
            REVOKED => {
                let time = status.fields().generalized_time("revocationTime")?;
                Ok(CertStatus::Revoked(time))
            }
            UNKNOWN => Ok(CertStatus::Unknown),
            _ => Err(Malformed("certStatus")),
        }
    }
}

struct Extension<'a> {
    name: Oid<'a>,
    critical: bool,
    value: &'a [u8],
}

impl<'a> Extension<'a> {
    fn read(extensions: &mut Fields<'a>) -> asn1::Result<Extension<'a>> {
        let mut fields = extensions.sequence("extension")?;
        Ok(Extension {
            name: fields.oid("extnID")?,
            critical: fields.flag("critical")?,
            value: fields.octet_string("extnValue")?,
        })
    }
}

fn read_list<'a, T>(
    mut list: Fields<'a>,
    read_item: impl Fn(&mut Fields<'a>) -> asn1::Result<T>,
) -> asn1::Result<Vec<T>> {
    let mut items = Vec::new();
    while !list.is_empty() && items.len() < MOST_ITEMS {
        items.push(read_item(&mut list)?);
    }
    list.end("a list of more than 32 items")?;
    Ok(items)
}
