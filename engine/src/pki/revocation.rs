//! Shows from the OCSP responses and CRLs at hand that no certificate on a path was revoked.

use std::sync::Arc;

use super::confirmation::{answer_about, check_answer, find_responder};
use super::ocsp::{Response, Status};
use super::{Certificate, Crl, Known, Path, Registry};
use crate::report::{Code, Finding, Findings, Timestamp};

/// The time at which a signature is judged.
#[derive(Clone, Copy)]
pub(crate) enum Moment {
    /// A time-stamp shows that the signature existed then.
    Proven(Timestamp),
    /// The caller's, for want of proof.
    Given(Timestamp),
}

impl Moment {
    pub(crate) fn time(self) -> Timestamp {
        let (Moment::Proven(time) | Moment::Given(time)) = self;
        time
    }
}

impl std::fmt::Display for Moment {
    /// A given time is usually that of the run. Spelling it out would change the record every night.
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Moment::Proven(time) => time.fmt(f),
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

    /// Checks the links of `path` from `first` on. Gives the responder that vouched for the first of them, if one did.
    pub(crate) fn check(&self, path: &Path, first: usize, findings: &mut Findings) -> Option<Arc<Certificate>> {
        let responders: Vec<_> = path.links.iter().skip(first).map(|link| self.check_link(link, findings)).collect();
        responders.into_iter().next().flatten()
    }

    /// A revocation that some evidence shows, for a certificate that needs none in its favour.
    pub(super) fn find_revocation(&self, link: &Known) -> Option<Finding> {
        self.words(link).find_map(|word| if let Word::Against(finding) = word { Some(finding) } else { None })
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
            warning.into_iter().for_each(|warning| findings.push(warning));
            return responder;
        }
        let (holder, moment) = (link.certificate.label(), self.moment);
        let is_only_old = |finding: &Finding| {
            matches!(finding.code, Code::RevocationMissing | Code::OcspStale | Code::OcspBeforeTimestamp)
        };
        match doubt.filter(|doubt| !(self.is_waived && is_only_old(doubt))) {
            Some(doubt) => findings.push(doubt),
            None if self.is_waived => {
                findings.add(Code::RevocationWaived, format!("the status of {holder} was not checked"))
            }
            None => {
                let advice = "give its issuer's CRL with --crl, or waive this with --allow-missing-revocation";
                findings.add(
                    Code::RevocationMissing,
                    format!("nothing shows the status of {holder} at {moment}; {advice}"),
                );
            }
        }
        None
    }

    fn words(&self, link: &Known) -> impl Iterator<Item = Word> {
        let by_ocsp = self.evidence.responses.iter().filter_map(move |response| self.ask_ocsp(response, link));
        let crls = self.evidence.crls.iter().chain(self.registry.crls());
        by_ocsp.chain(
            crls.filter(move |crl| crl.is_by_issuer_of(link))
                .filter_map(move |crl| self.ask_crl(crl, &link.certificate)),
        )
    }

    fn ask_ocsp(&self, response: &Response<'_>, link: &Known) -> Option<Word> {
        let answer = match answer_about(response, link) {
            Ok(answer) => answer?,
            Err(finding) => return Some(Word::Unusable(finding)),
        };
        let responder = match find_responder(response, link, &self.evidence.certificates, self.registry) {
            Ok(responder) => responder,
            Err(finding) => return Some(Word::Unusable(finding)),
        };
        let (produced_at, time, holder) = (response.produced_at, self.moment.time(), link.certificate.label());
        let is_revoked_later = matches!(answer.status, Status::Revoked(revoked) if revoked > time);
        Some(match (check_answer(answer, response, &link.certificate), self.moment) {
            (Err(finding), _) if finding.code != Code::CertificateRevoked => Word::Unusable(finding),
            (Err(finding), _) if !is_revoked_later => Word::Against(finding),
            (_, Moment::Proven(_)) if produced_at < time => Word::Unusable(Finding::new(
                Code::OcspBeforeTimestamp,
                format!("the OCSP response is from {produced_at}, before the time-stamp of {time}"),
            )),
            _ if produced_at.max(answer.next_update.unwrap_or(produced_at)) < time => Word::Unusable(Finding::new(
                Code::RevocationMissing,
                format!("the OCSP response about {holder} is from {produced_at}, and does not reach {}", self.moment),
            )),
            (_, Moment::Proven(_)) if produced_at.unix() - time.unix() >= Self::LATE_SECONDS => {
                let message = format!("the OCSP response is from {produced_at}, and the time-stamp from {time}");
                Word::Good(Some(responder), Some(Finding::new(Code::OcspLate, message)))
            }
            _ => Word::Good(Some(responder), None),
        })
    }

    fn ask_crl(&self, crl: &Crl, certificate: &Certificate) -> Option<Word> {
        let time = self.moment.time();
        if let Some(revoked) = crl.revocation_of(certificate).filter(|&revoked| revoked <= time) {
            let message = format!("the certificate of {} was revoked or suspended at {revoked}", certificate.label());
            return Some(Word::Against(Finding::new(Code::CertificateRevoked, message)));
        }
        let reaches = crl.this_update.max(crl.next_update.unwrap_or(crl.this_update)) >= time;
        (reaches && crl.would_list(certificate)).then_some(Word::Good(None, None))
    }
}
