//! Decides whether an OCSP response can be believed, and what it says about a signer (RFC 6960 section 3.2).

use std::sync::Arc;

use super::asn1::{dotted, significant};
use super::ocsp::{Answer, Response, Status};
use super::validation::{check_critical_extensions, out_of_validity};
use super::{Certificate, Known, Moment, Registry, algorithm};
use crate::report::{Code, Finding, Remedy};

/// How far a responder's thisUpdate may run ahead of its own producedAt. Real ones differ by a second.
const CLOCK_TOLERANCE_SECONDS: i64 = 300;

/// The certificate under which `response` verifies, and which was entitled to answer for `signer` at that time.
///
/// It is one that the store lists as a responder, or the signer's CA, or one that this CA issued for OCSP signing.
/// The last kind is looked for in `carried` and in the response, neither of which gives trust by itself.
pub(crate) fn find_responder(
    response: &Response<'_>,
    signer: &Known,
    carried: &[Arc<Known>],
    registry: &Registry,
) -> Result<Arc<Certificate>, Finding> {
    let mut search = Search {
        response,
        obstacle: None,
        tried: false,
    };
    let listed = registry.responders(response).iter();
    let own_ca = signer
        .issuers()
        .iter()
        .filter(|issuer| response.names_responder(issuer));
    if let Some(responder) = listed
        .chain(own_ca)
        .find(|candidate| search.accepts(candidate))
    {
        return Ok(responder.clone());
    }
    let enclosed = response
        .certificates
        .iter()
        .filter_map(|der| registry.load(der).ok());
    let (delegates, strangers): (Vec<_>, Vec<_>) = (carried.iter().cloned().chain(enclosed))
        .filter(|known| response.names_responder(&known.certificate))
        .partition(|known| is_delegate(known, signer));
    if let Some(responder) = delegates
        .iter()
        .find(|delegate| search.accepts(&delegate.certificate))
    {
        return Ok(responder.certificate.clone());
    }
    if let Some(obstacle) = search.obstacle {
        return Err(obstacle);
    }
    let responder = response.responder.label();
    if !search.tried
        || strangers
            .iter()
            .any(|stranger| response.signed.is_by(&stranger.certificate) == Ok(true))
    {
        let message = format!(
            "the OCSP responder {responder} is neither in the trust store nor authorised by the signer's CA"
        );
        return Err(Finding::new(Code::ResponderUntrusted, message)
            .lacking(&response.responder.name())
            .with_remedy(Remedy::TrustCertificate));
    }
    let message =
        format!("the OCSP response does not verify under the key of the responder {responder}");
    Err(Finding::new(Code::OcspSignatureMismatch, message))
}

/// RFC 6960 section 4.2.2.2. The signer's CA is in the store, or else was carried and is checked here.
fn is_delegate(responder: &Known, signer: &Known) -> bool {
    let issued = |ca: &Arc<Certificate>| {
        responder
            .issuers()
            .iter()
            .any(|issuer| Arc::ptr_eq(issuer, ca))
            || ca.is_named_as_issuer_by(&responder.certificate)
                && responder.certificate.signed().is_by(ca) == Ok(true)
    };
    responder.certificate.usage.signs_ocsp && signer.issuers().iter().any(issued)
}

/// Tries entitled responders in turn. One name can mean several keys, and one key several periods.
struct Search<'r> {
    response: &'r Response<'r>,
    tried: bool,
    /// Why a responder that may have signed it was not accepted.
    obstacle: Option<Finding>,
}

impl Search<'_> {
    fn accepts(&mut self, candidate: &Certificate) -> bool {
        self.tried = true;
        self.examine(candidate).unwrap_or_else(|finding| {
            self.obstacle = Some(finding.within("the OCSP response"));
            false
        })
    }

    fn examine(&self, candidate: &Certificate) -> Result<bool, Finding> {
        if !self.response.signed.is_by(candidate)? {
            return Ok(false);
        }
        if !candidate.is_valid_at(self.response.produced_at) {
            return Err(out_of_validity(
                Code::ResponderOutOfValidity,
                candidate,
                Moment::Proven(self.response.produced_at),
            ));
        }
        check_critical_extensions(candidate)?;
        self.response.unknown_critical.map_or(Ok(true), |oid| {
            Err(Finding::new(
                Code::CriticalExtensionUnknown,
                format!("unknown critical extension {}", dotted(oid)),
            ))
        })
    }
}

/// The response must be about `signer`. If it is `believed`, it must also say that the certificate was good then.
pub(crate) fn check_status(
    response: &Response<'_>,
    signer: &Known,
    believed: bool,
) -> Result<(), Finding> {
    if let Some(answer) = answer_about(response, signer)? {
        return if believed {
            check_answer(answer, response, &signer.certificate)
        } else {
            Ok(())
        };
    }
    let (serial, holder) = (&signer.certificate.info.serial, signer.certificate.label());
    let message = format!(
        "the OCSP response is not about the certificate of {holder}, serial number {serial}"
    );
    Err(Finding::new(Code::OcspCertificateMismatch, message))
}

/// Of several answers about `signer`, one that is not `good` counts.
pub(super) fn answer_about<'r>(
    response: &'r Response<'r>,
    signer: &Known,
) -> Result<Option<&'r Answer<'r>>, Finding> {
    let mut found: Option<&Answer<'_>> = None;
    for answer in &response.answers {
        if is_about(answer, signer)? && found.is_none_or(|earlier| earlier.status == Status::Good) {
            found = Some(answer);
        }
    }
    Ok(found)
}

/// With no trusted issuer there is no key to compare, but then the signature cannot pass anyway.
fn is_about(answer: &Answer<'_>, signer: &Known) -> Result<bool, Finding> {
    if significant(answer.serial) != significant(signer.certificate.serial()) {
        return Ok(false);
    }
    let algorithm = algorithm::digest(answer.hash_algorithm)
        .map_err(|why| why.within("the OCSP certificate id"))?;
    Ok(
        *answer.issuer_name_hash == *algorithm.digest(signer.certificate.issuer().0)
            && signer
                .issuers()
                .first()
                .is_none_or(|ca| *answer.issuer_key_hash == *algorithm.digest(ca.key_bits())),
    )
}

pub(super) fn check_answer(
    answer: &Answer<'_>,
    response: &Response<'_>,
    signer: &Certificate,
) -> Result<(), Finding> {
    let (holder, produced_at, this_update) =
        (signer.label(), response.produced_at, answer.this_update);
    let (code, message) = match (answer.status, answer.next_update) {
        (Status::Revoked(time), _) => (
            Code::CertificateRevoked,
            format!("the certificate of {holder} was revoked or suspended at {time}"),
        ),
        (Status::Unknown, _) => (
            Code::CertificateStatusUnknown,
            format!("the OCSP responder did not know the certificate of {holder}"),
        ),
        (Status::Good, Some(next_update)) if next_update < produced_at => (
            Code::OcspStale,
            format!(
                "the OCSP status ran out at {next_update}, before it was given at {produced_at}"
            ),
        ),
        (Status::Good, _) if this_update.unix() > produced_at.unix() + CLOCK_TOLERANCE_SECONDS => (
            Code::OcspStale,
            format!("the OCSP status is for {this_update}, after it was given at {produced_at}"),
        ),
        (Status::Good, _) => return Ok(()),
    };
    Err(Finding::new(code, message))
}
