//! Who signed an OCSP response, and whether they were entitled to (RFC 6960 sections 3.2 and
//! 4.2.2.2).

use std::fmt::{self, Write};
use std::sync::Arc;

use crate::pki::{KeyPurpose, OcspResponse, ResponderId};
use crate::report::{Code, Finding, Quoted, Remedy};
use crate::trust::{CachedCertificate, TrustIndex};
use crate::validation::path::{
    Link, PathCertificate, UnknownCriticalExtension, check_critical_extensions,
};
use crate::validation::proofs::ValidationTime;
use crate::validation::validity::{self, Holder, OutOfValidity};

pub(crate) enum ResponderFailure {
    /// Nobody who is entitled to answer signed the response.
    Unauthorised(ResponderName),
    /// It names an entitled responder, whose key did not sign it.
    SignatureMismatch(ResponderName),
    /// The responder's key, or the algorithm, cannot be used.
    Unverifiable(Finding),
    OutOfValidity(OutOfValidity),
    CertificateExtension(UnknownCriticalExtension),
    /// The response has a critical extension with this identifier, which is not understood.
    ResponseExtension(String),
}

/// Finds the certificate under which `response` verifies, and which was then entitled to answer for
/// the subject of `link`.
pub(crate) fn find(
    response: &OcspResponse<'_>,
    link: &Link,
    carried: &[Arc<CachedCertificate>],
    trust: &TrustIndex,
) -> Result<PathCertificate, ResponderFailure> {
    let id = response.responder_id;
    let mut search = ResponderSearch {
        response,
        has_tried_any: false,
        last_failure: None,
    };

    // Section 4.2.2.2 (1) and (2): a responder that the user trusts, or the CA itself.
    let trusted = trust.responders(id).iter().cloned();
    let own_ca = link.issuers.iter().filter(|issuer| id.identifies(issuer));
    let entitled = trusted.map(PathCertificate::Anchor).chain(own_ca.cloned());
    if let Some(responder) = search.first_accepted(entitled) {
        return Ok(responder);
    }

    // Section 4.2.2.2 (3): one that the CA has certified for the purpose.
    let enclosed = response.certificates.iter();
    let enclosed = enclosed.filter_map(|der| trust.load(der).ok());
    let (delegates, strangers): (Vec<_>, Vec<_>) = (carried.iter().cloned().chain(enclosed))
        .filter(|candidate| id.identifies(&candidate.certificate))
        .partition(|candidate| is_delegate(candidate, link));
    let delegates = delegates.iter().map(|each| each.certificate.clone());
    if let Some(responder) = search.first_accepted(delegates.map(PathCertificate::Carried)) {
        return Ok(responder);
    }

    if let Some(failure) = search.last_failure {
        return Err(failure);
    }
    let has_signed = |stranger: &Arc<CachedCertificate>| {
        response.is_signed_by(&stranger.certificate) == Ok(true)
    };
    if search.has_tried_any && !strangers.iter().any(has_signed) {
        Err(ResponderFailure::SignatureMismatch(id.into()))
    } else {
        Err(ResponderFailure::Unauthorised(id.into()))
    }
}

/// Whether the CA of `link` issued `responder` for signing OCSP responses.
fn is_delegate(responder: &CachedCertificate, link: &Link) -> bool {
    let certificate = &responder.certificate;
    let is_issued_by = |ca: &PathCertificate| {
        // The cache has verified its signature under the CAs of the trust store already.
        let mut verified = responder.trusted_issuers.iter().flatten();
        verified.any(|anchor| Arc::ptr_eq(&anchor.certificate, ca))
            || ca.is_named_as_issuer_by(certificate) && certificate.is_signed_by(ca) == Ok(true)
    };
    certificate.extensions.has_purpose(KeyPurpose::OcspSigning)
        && link.issuers.iter().any(is_issued_by)
}

/// Tries entitled responders in turn. One name can mean several keys, and one key several periods.
struct ResponderSearch<'r> {
    response: &'r OcspResponse<'r>,
    has_tried_any: bool,
    /// Why a responder that may have signed the response was not accepted.
    last_failure: Option<ResponderFailure>,
}

impl ResponderSearch<'_> {
    fn first_accepted(
        &mut self,
        candidates: impl Iterator<Item = PathCertificate>,
    ) -> Option<PathCertificate> {
        for candidate in candidates {
            self.has_tried_any = true;
            let outcome = match self.response.is_signed_by(&candidate) {
                Ok(true) => self.check(&candidate),
                Ok(false) => continue,
                Err(cause) => Err(ResponderFailure::Unverifiable(cause)),
            };
            match outcome {
                Ok(()) => return Some(candidate),
                Err(failure) => self.last_failure = Some(failure),
            }
        }
        None
    }

    /// `responder` signed the response, and must have been fit to at that time.
    fn check(&self, responder: &PathCertificate) -> Result<(), ResponderFailure> {
        let produced_at = ValidationTime::Proven(self.response.produced_at);
        validity::check(responder, Holder::Responder, produced_at)
            .map_err(ResponderFailure::OutOfValidity)?;
        check_critical_extensions(responder).map_err(ResponderFailure::CertificateExtension)?;
        match self.response.unknown_critical {
            Some(extension) => Err(ResponderFailure::ResponseExtension(extension.to_string())),
            None => Ok(()),
        }
    }
}

/// What a response calls its responder, for a message.
pub(crate) struct ResponderName {
    text: String,
    is_from_document: bool,
}

impl From<ResponderId<'_>> for ResponderName {
    fn from(id: ResponderId<'_>) -> ResponderName {
        const SHA1_BYTES: usize = 20;
        let text = match id {
            ResponderId::ByName(name) => name.label(),
            ResponderId::ByKey(hash) => {
                let mut text = "with key hash ".to_owned();
                for byte in hash.iter().take(SHA1_BYTES) {
                    write!(text, "{byte:02x}").expect("a String takes any text");
                }
                text
            }
        };
        ResponderName {
            text,
            is_from_document: matches!(id, ResponderId::ByName(_)),
        }
    }
}

impl fmt::Display for ResponderName {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.is_from_document {
            Quoted(&self.text).fmt(f)
        } else {
            f.write_str(&self.text)
        }
    }
}

impl From<ResponderFailure> for Finding {
    fn from(failure: ResponderFailure) -> Finding {
        let in_response = |cause: Finding| cause.within("the OCSP response");
        match failure {
            ResponderFailure::Unauthorised(responder) => {
                let message = format!(
                    "the OCSP responder {responder} is neither in the trust store nor authorised \
                     by the signer's CA"
                );
                Finding::new(Code::ResponderUntrusted, message)
                    .lacking(&responder.text)
                    .with_remedy(Remedy::TrustCertificate)
            }
            ResponderFailure::SignatureMismatch(responder) => {
                let message = format!(
                    "the OCSP response does not verify under the key of the responder {responder}"
                );
                Finding::new(Code::OcspSignatureMismatch, message)
            }
            ResponderFailure::Unverifiable(cause) => in_response(cause),
            ResponderFailure::OutOfValidity(failure) => in_response(failure.into()),
            ResponderFailure::CertificateExtension(unknown) => in_response(unknown.into()),
            ResponderFailure::ResponseExtension(extension) => {
                let message = format!("unknown critical extension {extension}");
                in_response(Finding::new(Code::CriticalExtensionUnknown, message))
            }
        }
    }
}
