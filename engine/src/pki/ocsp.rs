//! An OCSP response (RFC 6960 section 4.2.1).

use x509_parser::x509::ReasonCode;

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
    /// The bytes that it was read from.
    pub(crate) encoded: &'a [u8],
    /// The encoded BasicOCSPResponse inside it.
    pub(crate) basic: &'a [u8],
    pub(crate) responder_id: ResponderId<'a>,
    pub(crate) produced_at: Timestamp,
    pub(crate) responses: Vec<SingleResponse<'a>>,
    /// The nonce extension's value, in whatever wrapping it has.
    pub(crate) nonce: Option<&'a [u8]>,
    /// Some responders have it here, for all their single responses.
    pub(crate) archive_cutoff: Option<Timestamp>,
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
    /// Section 4.4.4: the responder still knows of certificates that expired at this time or later.
    pub(crate) archive_cutoff: Option<Timestamp>,
    /// Some critical extension that is not understood.
    pub(crate) unknown_critical: Option<Oid<'a>>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum CertStatus {
    Good,
    Revoked {
        since: Timestamp,
        reason: Option<ReasonCode>,
    },
    Unknown,
}

/// Why some bytes are no usable response.
pub(crate) enum UnusableResponse {
    ErrorReply { status: u8 },
    Malformed(Malformed),
}

impl From<Malformed> for UnusableResponse {
    fn from(field: Malformed) -> UnusableResponse {
        UnusableResponse::Malformed(field)
    }
}

impl<'a> OcspResponse<'a> {
    /// Whether the key of `responder` signed it. An error means that the question cannot be
    /// answered.
    pub(crate) fn is_signed_by(&self, responder: &Certificate) -> Result<bool, Finding> {
        self.signed.verifies_under(responder.key())
    }

    pub(crate) fn signature_digest(&self) -> Option<DigestAlgorithm> {
        self.signed.digest_algorithm()
    }

    /// Whether it says of any certificate that it is revoked.
    pub(crate) fn reports_revocation(&self) -> bool {
        let mut statuses = self.responses.iter().map(|single| single.status);
        statuses.any(|status| matches!(status, CertStatus::Revoked { .. }))
    }

    /// Reads an OCSPResponse, or a bare BasicOCSPResponse as CMS carries it.
    pub(crate) fn parse(der: &'a [u8]) -> Result<OcspResponse<'a>, UnusableResponse> {
        const SUCCESSFUL: u8 = 0;
        let mut whole = Fields(der);
        let mut fields = whole.sequence("OCSPResponse")?;
        whole.end("the end of OCSPResponse")?;
        if fields.next_is(SEQUENCE) {
            return Ok(Self::read_basic(der, der)?);
        }
        match *fields.required(ENUMERATED, "responseStatus")?.content {
            [SUCCESSFUL] => {}
            [status] => return Err(UnusableResponse::ErrorReply { status }),
            _ => return Err(Malformed("responseStatus").into()),
        }
        let mut response_bytes = fields.explicit_sequence(0, "responseBytes")?;
        if response_bytes.oid("responseType")? != oid::OCSP_BASIC {
            return Err(Malformed("responseType").into());
        }
        let basic = response_bytes.octet_string("response")?;
        Ok(Self::read_basic(der, basic)?)
    }

    fn read_basic(encoded: &'a [u8], basic: &'a [u8]) -> asn1::Result<OcspResponse<'a>> {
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
        let extensions = Extensions::read(extensions)?;
        data.end("the end of tbsResponseData")?;

        Ok(OcspResponse {
            encoded,
            basic,
            responder_id,
            produced_at,
            responses,
            nonce: extensions.nonce,
            archive_cutoff: extensions.archive_cutoff,
            unknown_critical: extensions.unknown_critical,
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
        let status = CertStatus::read(&mut fields)?;
        let this_update = fields.generalized_time("thisUpdate")?;
        let next_update = match fields.optional(context(0), "nextUpdate")? {
            Some(time) => Some(time.fields().generalized_time("nextUpdate")?),
            None => None,
        };
        let extensions = Extensions::read(fields.explicit_sequence(1, "singleExtensions")?)?;
        fields.end("the end of SingleResponse")?;
        Ok(SingleResponse {
            hash_algorithm: cert_id.algorithm("hashAlgorithm")?,
            issuer_name_hash: cert_id.octet_string("issuerNameHash")?,
            issuer_key_hash: cert_id.octet_string("issuerKeyHash")?,
            serial_number: cert_id.required(INTEGER, "serialNumber")?.content,
            status,
            this_update,
            next_update,
            archive_cutoff: extensions.archive_cutoff,
            unknown_critical: extensions.unknown_critical,
        })
    }

    pub(crate) fn has_serial_of(&self, certificate: &Certificate) -> bool {
        certificate.has_serial_number(self.serial_number)
    }
}

impl CertStatus {
    fn read(fields: &mut Fields<'_>) -> asn1::Result<CertStatus> {
        const GOOD: u8 = context_primitive(0);
        const REVOKED: u8 = context(1);
        const UNKNOWN: u8 = context_primitive(2);
        const REASON: &str = "revocationReason";
        let status = fields.any("certStatus")?;
        match status.tag {
            GOOD => Ok(CertStatus::Good),
            REVOKED => {
                let mut info = status.fields();
                let since = info.generalized_time("revocationTime")?;
                let reason = match info.optional(context(0), REASON)? {
                    Some(reason) => reason.fields().required(ENUMERATED, REASON)?.content.last(),
                    None => None,
                };
                let reason = reason.copied().map(ReasonCode);
                Ok(CertStatus::Revoked { since, reason })
            }
            UNKNOWN => Ok(CertStatus::Unknown),
            _ => Err(Malformed("certStatus")),
        }
    }
}

/// Those of a response, or of a single response (section 4.4).
#[derive(Default)]
struct Extensions<'a> {
    nonce: Option<&'a [u8]>,
    archive_cutoff: Option<Timestamp>,
    unknown_critical: Option<Oid<'a>>,
}

impl<'a> Extensions<'a> {
    fn read(list: Fields<'a>) -> asn1::Result<Extensions<'a>> {
        let mut found = Extensions::default();
        for extension in read_list(list, Extension::read)? {
            match extension.name {
                oid::OCSP_NONCE => found.nonce = found.nonce.or(Some(extension.value)),
                oid::OCSP_ARCHIVE_CUTOFF => {
                    let time = Fields(extension.value).generalized_time("archiveCutoff")?;
                    found.archive_cutoff = Some(time);
                }
                name if extension.critical => found.unknown_critical = Some(name),
                _ => {}
            }
        }
        Ok(found)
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

impl From<UnusableResponse> for Finding {
    fn from(unusable: UnusableResponse) -> Finding {
        let message = match unusable {
            UnusableResponse::ErrorReply { status } => {
                format!("the OCSP response is an error reply with status {status}")
            }
            UnusableResponse::Malformed(Malformed(field)) => {
                format!("the OCSP response is malformed at {field}")
            }
        };
        Finding::new(Code::OcspMalformed, message)
    }
}
