//! Shows from the OCSP responses and CRLs at hand that no certificate on a path was revoked.

use std::sync::Arc;

use super::confirmation::{answer_about, check_answer, find_responder};
use super::crl::Revocation;
use super::ocsp::{Response, Status};
use super::{Certificate, Crl, Known, Path, Registry};
use crate::report::{Code, Finding, Findings, Remedy, Timestamp};

/// The time at which a signature is judged.
#[derive(Clone, Copy)]
pub(crate) enum Moment {
    /// A time-stamp shows that the signature existed then.
    Proven(Timestamp),
    /// The caller's, for want of proof.
    Given(Timestamp),
    /// That of a csig message, which has no room for proof or for revocation evidence.
    Claimed(Timestamp),
}

impl Moment {
    pub(crate) fn time(self) -> Timestamp {
        let (Moment::Proven(time) | Moment::Given(time) | Moment::Claimed(time)) = self;
        time
    }
}

impl std::fmt::Display for Moment {
    /// A given time is usually that of the run. Spelling it out would change the record every night.
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Moment::Proven(time) | Moment::Claimed(time) => time.fmt(f),
            Moment::Given(_) => f.write_str("the validation time"),
        }
    }
}

/// What a document carries besides its signature. None of it is trusted for being there.
#[derive(Default)]
pub(crate) struct Evidence<'a> {
    pub(crate) certificates: Vec<Arc<Known>>,
    pub(crate) responses: Vec<Response<'a>>,
    pub(crate) crls: Vec<Crl>,
}

impl Evidence<'_> {
    pub(crate) fn has_revocation(&self) -> bool {
        !(self.responses.is_empty() && self.crls.is_empty())
    }
}

/// Decides the status of certificates at one moment.
pub(crate) struct Inquiry<'a> {
    pub(crate) evidence: &'a Evidence<'a>,
    pub(crate) registry: &'a Registry,
    pub(crate) moment: Moment,
    /// Whether a certificate may go without evidence. Evidence against it still counts.
    pub(crate) is_waived: bool,
}

/// What one response or list says about one certificate.
enum Word {
    /// With the responder, if it was one.
    Good(Option<Arc<Certificate>>, Option<Finding>),
    Against(Finding),
    /// It is about the certificate but settles nothing, for this reason.
    Unusable(Finding),
}

impl Inquiry<'_> {
    /// A later response makes a suspension in between possible.
    const LATE_SECONDS: i64 = 15 * 60;
    /// A responder that works from a CRL gives the time of that, and real CAs issue one daily.
    const OLDEST_STATUS_SECONDS: i64 = 2 * 24 * 3600;

    /// Checks the links of `path` from `first` on. Gives the responder that vouched for the first of them, if one did.
    pub(crate) fn check(
        &self,
        path: &Path,
        first: usize,
        findings: &mut Findings,
    ) -> Option<Arc<Certificate>> {
        let responders: Vec<_> = path
            .links
            .iter()
            .skip(first)
            .map(|link| self.check_link(link, findings))
            .collect();
        let anchor = self.as_issued(path.anchor(self.moment.time()));
        anchor
            .and_then(|anchor| self.find_revocation(&anchor))
            .into_iter()
            .for_each(|finding| findings.push(finding));
        responders.into_iter().next().flatten()
    }

    /// A certificate of the store with those that issued it, if a CRL could speak of it.
    pub(super) fn as_issued(&self, trusted: &Certificate) -> Option<Arc<Known>> {
        self.crls()
            .next()
            .and_then(|_| self.registry.load(trusted.der()).ok())
    }

    /// Whether a CRL says that others may have the key of `link`, so that no date that it signed can be believed.
    pub(super) fn is_compromised(&self, link: &Known) -> bool {
        self.crls_for(link)
            .filter_map(|crl| crl.revocation_of(&link.certificate))
            .any(Revocation::is_compromise)
    }

    fn crls(&self) -> impl Iterator<Item = &Crl> {
        self.evidence.crls.iter().chain(self.registry.crls())
    }

    fn crls_for(&self, link: &Known) -> impl Iterator<Item = &Crl> {
        self.crls().filter(move |crl| crl.is_by_issuer_of(link))
    }

    /// A revocation that some evidence shows, for a certificate that needs none in its favour.
    pub(super) fn find_revocation(&self, link: &Known) -> Option<Finding> {
        self.words(link).find_map(|word| {
            if let Word::Against(finding) = word {
                Some(finding)
            } else {
                None
            }
        })
    }

    fn check_link(&self, link: &Known, findings: &mut Findings) -> Option<Arc<Certificate>> {
        let (mut good, mut doubt) = (None, None);
        for word in self.words(link) {
            match word {
                Word::Against(finding) => {
                    findings.push(finding);
                    return None;
                }
                Word::Good(responder, warning) => good = good.or(Some((responder, warning))),
                Word::Unusable(finding) => doubt = doubt.or(Some(finding)),
            }
        }
        if let Some((responder, warning)) = good {
            warning
                .into_iter()
                .for_each(|warning| findings.push(warning));
            return responder;
        }
        let (holder, moment) = (link.certificate.label(), self.moment);
        let is_only_old = |finding: &Finding| {
            matches!(
                finding.code,
                Code::RevocationMissing | Code::OcspStale | Code::OcspBeforeTimestamp
            )
        };
        let is_claimed = matches!(moment, Moment::Claimed(_));
        match doubt.filter(|doubt| !((self.is_waived || is_claimed) && is_only_old(doubt))) {
            Some(doubt) => findings.push(doubt),
            None if is_claimed => {
                let message = format!("nothing shows the status of {holder}");
                findings.push(
                    Finding::new(Code::RevocationNotCarried, message).with_remedy(Remedy::GiveCrl),
                );
            }
            None if self.is_waived => findings.add(
                Code::RevocationWaived,
                format!("the status of {holder} was not checked"),
            ),
            None => {
                let message = format!("nothing shows the status of {holder} at {moment}");
                findings.push(
                    Finding::new(Code::RevocationMissing, message)
                        .with_remedy(Remedy::GiveCrlOrWaive),
                );
            }
        }
        None
    }

    fn words(&self, link: &Known) -> impl Iterator<Item = Word> {
        let by_ocsp = self
            .evidence
            .responses
            .iter()
            .filter_map(move |response| self.ask_ocsp(response, link));
        by_ocsp.chain(
            self.crls_for(link)
                .filter_map(move |crl| self.ask_crl(crl, link)),
        )
    }

    fn ask_ocsp(&self, response: &Response<'_>, link: &Known) -> Option<Word> {
        let answer = match answer_about(response, link) {
            Ok(answer) => answer?,
            Err(finding) => return Some(Word::Unusable(finding)),
        };
        let responder =
            match find_responder(response, link, &self.evidence.certificates, self.registry) {
                Ok(responder) => responder,
                Err(finding) => return Some(Word::Unusable(finding)),
            };
        if self.is_compromised(&Known {
            certificate: responder.clone(),
            issuers: link.issuers.clone(),
        }) {
            let message = format!(
                "the key of the OCSP responder {} was revoked as compromised",
                responder.label()
            );
            return Some(Word::Unusable(Finding::new(
                Code::ResponderUntrusted,
                message,
            )));
        }
        let (produced_at, time, holder) = (
            response.produced_at,
            self.moment.time(),
            link.certificate.label(),
        );
        let is_revoked_later = matches!(answer.status, Status::Revoked(revoked) if revoked > time);
        let lasts_until = answer.next_update.map_or(
            produced_at
                .unix()
                .min(answer.this_update.unix() + Self::OLDEST_STATUS_SECONDS),
            Timestamp::unix,
        );
        // A CA's status is cached, and is shared by many signatures.
        let is_leaf = !link.certificate.usage.signs_certificates();
        Some(
            match (
                check_answer(answer, response, &link.certificate),
                self.moment,
            ) {
                (Err(finding), _) if finding.code != Code::CertificateRevoked => {
                    Word::Unusable(finding)
                }
                (Err(finding), _) if !is_revoked_later => Word::Against(finding),
                (_, Moment::Proven(_)) if is_leaf && produced_at < time => {
                    Word::Unusable(Finding::new(
                        Code::OcspBeforeTimestamp,
                        format!(
                            "the OCSP response is from {produced_at}, before the time-stamp of {time}"
                        ),
                    ))
                }
                _ if lasts_until < time.unix() || responder.info.not_after < time => {
                    Word::Unusable(Finding::new(
                        Code::RevocationMissing,
                        format!(
                            "the OCSP response about {holder} is for {}, and does not reach {}",
                            answer.this_update, self.moment
                        ),
                    ))
                }
                (_, Moment::Proven(_))
                    if produced_at.unix() - time.unix() >= Self::LATE_SECONDS =>
                {
                    let message = format!(
                        "the OCSP response is from {produced_at}, and the time-stamp from {time}"
                    );
                    Word::Good(Some(responder), Some(Finding::new(Code::OcspLate, message)))
                }
                _ => Word::Good(Some(responder), None),
            },
        )
    }

    fn ask_crl(&self, crl: &Crl, link: &Known) -> Option<Word> {
        let (time, certificate) = (self.moment.time(), &link.certificate);
        // Whoever has a stolen key can claim any time.
        let is_claimed = matches!(self.moment, Moment::Claimed(_));
        let applies = |revocation: &Revocation| {
            revocation.time <= time || is_claimed && revocation.is_compromise()
        };
        if let Some(revocation) = crl.revocation_of(certificate).filter(applies) {
            let lifts = |later: &Crl| {
                crl.this_update < later.this_update
                    && later.this_update <= time
                    && later.would_list(certificate)
                    && later.revocation_of(certificate).is_none()
            };
            if revocation.is_suspension() && self.crls_for(link).any(lifts) {
                return None;
            }
            let revoked = revocation.time;
            let message = format!(
                "the certificate of {} was revoked or suspended at {revoked}",
                certificate.label()
            );
            return Some(Word::Against(Finding::new(
                Code::CertificateRevoked,
                message,
            )));
        }
        let reaches = crl
            .this_update
            .max(crl.next_update.unwrap_or(crl.this_update))
            >= time;
        (reaches && crl.would_list(certificate)).then_some(Word::Good(None, None))
    }
}
