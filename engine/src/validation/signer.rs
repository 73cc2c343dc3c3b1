//! Identification of the signing certificate (EN 319 102-1 clause 5.2.3): the one under whose key
//! the signature value verifies. Signatures and time-stamp tokens share this search.

use std::cmp::Reverse;
use std::sync::Arc;

use super::basic_signature::{BasicSignature, SignatureValue, SignerIdentifier, Syntax};
use super::data::ValidationData;
use crate::crypto::PublicKey;
use crate::pki::{Certificate, SignerInfo};
use crate::report::{CertificateInfo, Check, Code, Finding, Findings, Judgement};
use crate::trust::{CachedCertificate, Role, TrustIndex};

/// How many carried certificates with a SignerInfo's identifier are tried. A real identifier fits
/// one or two.
const MOST_CANDIDATES: usize = 4;

/// Who made a signature, as far as its value shows. Trust plays no part yet.
#[derive(Clone)]
pub(crate) enum Signer {
    /// The value verifies under this certificate.
    Verified(Arc<CachedCertificate>),
    /// The value was not verified, and this is the likeliest certificate. It is still validated, so
    /// that the report shows every fault.
    Unverified(Arc<CachedCertificate>),
    /// The value verifies only under a key that has no certificate.
    BareKey,
    Unknown,
}

enum SignerFailure {
    NoCertificate,
    /// The value, or the key, cannot be used.
    Unverifiable(Vec<Finding>),
    /// No candidate's key made the value.
    Mismatch {
        first_tried: Arc<CertificateInfo>,
        last_tried: Arc<CertificateInfo>,
    },
    BareKeyMismatch,
}

impl Signer {
    pub(crate) fn certificate(&self) -> Option<&Arc<CachedCertificate>> {
        match self {
            Signer::Verified(certificate) | Signer::Unverified(certificate) => Some(certificate),
            Signer::BareKey | Signer::Unknown => None,
        }
    }
}

/// Identifies the signer, and reports that as the check of the signature value.
pub(super) fn check(
    signature: &BasicSignature<'_>,
    data: &ValidationData<'_>,
    trust: &TrustIndex,
    judgement: &mut Judgement,
) -> Signer {
    let mut signer = Signer::Unknown;
    judgement.check(Check::SignatureValue, |findings| {
        signer = identify(signature, &data.certificates, trust, findings);
        matches!(signer, Signer::Verified(_) | Signer::BareKey).then_some(())
    });
    signer
}

/// Looks for the signer among the `carried` certificates, and then in the trust store.
pub(super) fn identify(
    signature: &BasicSignature<'_>,
    carried: &[Arc<CachedCertificate>],
    trust: &TrustIndex,
    findings: &mut Findings,
) -> Signer {
    let search = SignerSearch {
        signature,
        carried,
        trust,
    };
    let mut candidates = search.candidates().peekable();
    let likeliest = candidates.peek().cloned();
    match search.verify(likeliest.as_deref(), candidates) {
        Ok(signer) => signer,
        Err(failure) => {
            failure.report(signature, findings);
            likeliest.map_or(Signer::Unknown, Signer::Unverified)
        }
    }
}

struct SignerSearch<'a> {
    signature: &'a BasicSignature<'a>,
    carried: &'a [Arc<CachedCertificate>],
    trust: &'a TrustIndex,
}

impl SignerSearch<'_> {
    /// The certificates that the signature points to, the likeliest first.
    fn candidates(&self) -> impl Iterator<Item = Arc<CachedCertificate>> {
        let (carried, signer_info) = match self.signature.signer {
            SignerIdentifier::Sole(certificate) => (Vec::from_iter(certificate), None),
            SignerIdentifier::KeyInfo { certificates, .. } => {
                (self.key_info_candidates(certificates), None)
            }
            SignerIdentifier::SignerInfo(info) => (self.signer_info_candidates(info), Some(info)),
        };
        let trusted = signer_info
            .into_iter()
            .flat_map(|info| self.trusted_candidates(info));
        carried.into_iter().cloned().chain(trusted)
    }

    /// Those in KeyInfo and those that were signed for, or all if KeyInfo has none. KeyInfo may
    /// have the CAs too, in any order.
    fn key_info_candidates(&self, in_key_info: usize) -> Vec<&Arc<CachedCertificate>> {
        let is_signed_for =
            |certificate: &Certificate| self.signature.references.include(certificate);
        let is_leaf = |certificate: &Certificate| {
            let mut others = self.carried.iter();
            !others.any(|other| certificate.is_named_as_issuer_by(&other.certificate))
        };

        let mut candidates = Vec::new();
        for (index, carried) in self.carried.iter().enumerate() {
            if index < in_key_info || in_key_info == 0 || is_signed_for(&carried.certificate) {
                candidates.push(carried);
            }
        }
        if candidates.len() > 1 {
            candidates.sort_by_cached_key(|candidate| {
                let certificate = &candidate.certificate;
                Reverse((is_leaf(certificate), is_signed_for(certificate)))
            });
        }
        candidates
    }

    fn signer_info_candidates(&self, info: &SignerInfo<'_>) -> Vec<&Arc<CachedCertificate>> {
        self.carried
            .iter()
            .filter(|carried| info.identifies(&carried.certificate))
            .take(MOST_CANDIDATES)
            .collect()
    }

    /// A signer who is in the trust store need not send a certificate along.
    fn trusted_candidates(
        &self,
        info: &SignerInfo<'_>,
    ) -> impl Iterator<Item = Arc<CachedCertificate>> {
        let roles: &[Role] = match self.signature.syntax {
            Syntax::TimestampToken(_) => &[Role::Timestamping],
            _ => &[Role::Other, Role::Issuer],
        };
        roles
            .iter()
            .flat_map(|&role| self.trust.anchors(role))
            .filter(|anchor| info.identifies(&anchor.certificate))
            .filter_map(|anchor| self.trust.load(anchor.certificate.der()).ok())
    }

    fn verify(
        &self,
        likeliest: Option<&CachedCertificate>,
        candidates: impl Iterator<Item = Arc<CachedCertificate>>,
    ) -> Result<Signer, SignerFailure> {
        if let SignerIdentifier::KeyInfo { key_value, .. } = self.signature.signer {
            return self.verify_by_key(likeliest, candidates, key_value);
        }
        let likeliest = likeliest.ok_or(SignerFailure::NoCertificate)?;
        let value = self.value()?;
        let mut last_tried = None;
        for candidate in candidates {
            // The signature names this certificate, so a key that cannot be tried leaves it open.
            let key = candidate.certificate.key()?;
            if value.verifies_under(key) && self.may_be_signer(&candidate.certificate) {
                return Ok(Signer::Verified(candidate));
            }
            last_tried = Some(candidate);
        }
        Err(mismatch(
            likeliest,
            last_tried.as_deref().unwrap_or(likeliest),
        ))
    }

    /// KeyInfo is only a hint, so any key that verifies the value will do: that of a candidate, one
    /// in the trust store, or the bare key.
    fn verify_by_key(
        &self,
        likeliest: Option<&CachedCertificate>,
        mut candidates: impl Iterator<Item = Arc<CachedCertificate>>,
        key_value: Option<&Result<PublicKey, Finding>>,
    ) -> Result<Signer, SignerFailure> {
        let value = self.value()?;
        let verifies = |certificate: &Certificate| {
            certificate.key().is_ok_and(|key| value.verifies_under(key))
        };
        if let Some(signer) = candidates.find(|candidate| verifies(&candidate.certificate)) {
            return Ok(Signer::Verified(signer));
        }

        // A store may have hundreds of CAs, which are tried only for want of any certificate.
        let cas = self.trust.anchors(Role::Issuer);
        let cas = cas.take_while(|_| likeliest.is_none());
        let trusted = (self.trust.anchors(Role::Other).chain(cas))
            .filter(|anchor| verifies(&anchor.certificate))
            .find_map(|anchor| self.trust.load(anchor.certificate.der()).ok());
        if let Some(signer) = trusted {
            return Ok(Signer::Verified(signer));
        }

        match (likeliest, key_value) {
            (_, Some(Ok(key))) if value.verifies_under(key) => Ok(Signer::BareKey),
            (Some(likeliest), _) => {
                likeliest.certificate.key()?;
                Err(mismatch(likeliest, likeliest))
            }
            (None, Some(Ok(_))) => Err(SignerFailure::BareKeyMismatch),
            (None, Some(Err(cause))) => Err(cause.clone().into()),
            (None, None) => Err(SignerFailure::NoCertificate),
        }
    }

    fn value(&self) -> Result<&SignatureValue<'_>, SignerFailure> {
        let value = self.signature.value.as_ref();
        value.map_err(|causes| SignerFailure::Unverifiable(causes.clone()))
    }

    /// RFC 3161 section 2.4.2: a token's signingCertificate attribute identifies its authority. A
    /// signature's is compared afterwards, in a check of its own.
    fn may_be_signer(&self, certificate: &Certificate) -> bool {
        match self.signature.syntax {
            Syntax::TimestampToken(_) => self.signature.references.check(certificate).is_empty(),
            _ => true,
        }
    }
}

fn mismatch(first_tried: &CachedCertificate, last_tried: &CachedCertificate) -> SignerFailure {
    SignerFailure::Mismatch {
        first_tried: first_tried.certificate.info.clone(),
        last_tried: last_tried.certificate.info.clone(),
    }
}

impl From<Finding> for SignerFailure {
    fn from(cause: Finding) -> SignerFailure {
        SignerFailure::Unverifiable(vec![cause])
    }
}

impl SignerFailure {
    fn report(self, signature: &BasicSignature<'_>, findings: &mut Findings) {
        match self {
            SignerFailure::NoCertificate => findings.extend(certificate_missing(signature)),
            SignerFailure::Unverifiable(causes) => findings.extend(causes),
            SignerFailure::Mismatch {
                first_tried,
                last_tried,
            } => findings.push(value_mismatch(signature.syntax, &first_tried, &last_tried)),
            SignerFailure::BareKeyMismatch => findings.add(
                Code::SignatureValueMismatch,
                "SignatureValue is not a signature over SignedInfo by its KeyValue",
            ),
        }
    }
}

fn certificate_missing(signature: &BasicSignature<'_>) -> Option<Finding> {
    Some(match (&signature.signer, signature.syntax) {
        (SignerIdentifier::Sole(_), _) => return None,
        (SignerIdentifier::KeyInfo { .. }, _) => Finding::new(
            Code::SignerKeyMissing,
            "the signature carries no certificate or key, and none in the trust store fits",
        ),
        (SignerIdentifier::SignerInfo(_), Syntax::TimestampToken(_)) => Finding::new(
            Code::TimestampAuthorityUntrusted,
            "the time-stamping authority's certificate is not at hand",
        ),
        (SignerIdentifier::SignerInfo(_), _) => Finding::new(
            Code::SignerKeyMissing,
            "the signer's certificate is neither carried nor in the trust store",
        ),
    })
}

fn value_mismatch(syntax: Syntax, first: &CertificateInfo, last: &CertificateInfo) -> Finding {
    let signer = first.label();
    let message = match syntax {
        Syntax::XmlSignature => {
            format!("SignatureValue is not a signature over SignedInfo by the key of {signer}")
        }
        Syntax::Cms => format!("the signature was not made over this with the key of {signer}"),
        Syntax::SignTask => {
            format!("Base64Signature is not a signature over ToBeSignedBytes by {signer}")
        }
        Syntax::TimestampToken(time) => {
            let authority = last.label();
            let message = format!(
                "the time-stamp of {time} was not signed under the certificate of {authority}"
            );
            return Finding::new(Code::TimestampSignatureMismatch, message);
        }
    };
    Finding::new(Code::SignatureValueMismatch, message)
}
