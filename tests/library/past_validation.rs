//! What a later time-stamp proves about earlier evidence (EN 319 102-1 clause 5.6), in every form
//! of archive time-stamp.

use sigsweep_corpus::SIGNING_TIME;
use sigsweep_corpus::asic::{DataFile, Extended, Ocsp, Simple, Xades};
use sigsweep_corpus::cms::{
    Addition, ArchiveForm, HashIndex, SignedData, SignerInfo, TimestampToken, ValidationData,
};
use sigsweep_corpus::pki::RevocationReason::KeyCompromise;
use sigsweep_corpus::pki::{Credential, Crl, Profile, Purpose, Signer};
use sigsweep_engine::{Report, Timestamp, TrustStore};

use crate::support::*;

const DATA: &str = "The parties agree.";
const FORMS: [&str; 4] = ["XAdES 1.3.2", "XAdES 1.4.1", "CAdES v2", "CAdES v3"];

/// A signature of 2020, with its time-stamp and its OCSP response, and then archive time-stamps.
#[derive(Clone)]
struct History {
    signer: Signer,
    stamp: Option<TimestampToken>,
    ocsp: Option<Ocsp>,
    renewals: Vec<TimestampToken>,
}

impl History {
    fn new() -> History {
        History {
            signer: Signer::new(PKI.modern_signer(0)),
            stamp: Some(TimestampToken::new(&PKI)),
            ocsp: Some(Ocsp::new(&PKI)),
            renewals: Vec::new(),
        }
    }

    fn stamped_by(authority: &Credential) -> History {
        History {
            stamp: Some(token(authority, 2020)),
            ..History::new()
        }
    }

    fn renewed(&self, authority: &Credential, year: i32) -> History {
        let mut renewed = self.clone();
        renewed.renewals.push(token(authority, year));
        renewed
    }

    fn xades(&self, legacy_archive_stamps: usize) -> Vec<u8> {
        let xades = Xades {
            stamp: self.stamp.clone(),
            ocsp: self.ocsp.clone(),
            archive_stamps: self.renewals.clone(),
            legacy_archive_stamps,
            ..Xades::timestamped(&PKI, self.signer.clone())
        };
        Extended::new(file()).signature(xades).zip().build()
    }

    fn cades(&self, form: ArchiveForm) -> Vec<u8> {
        let mut info = SignerInfo::new(self.signer.clone());
        info.stamp = self.stamp.clone();
        if let Some(ocsp) = &self.ocsp {
            let response = ocsp.about(&self.signer.credential.certificate);
            let mut data = ValidationData::of_response(response);
            data.certificates.push(ocsp.responder.certificate.clone());
            info.additions.push(Addition::Values(data));
        }
        for renewal in &self.renewals {
            info.additions
                .push(Addition::ArchiveStamp(form, renewal.clone()));
        }
        SignedData::new(DATA, info).build()
    }

    /// One for each of [`FORMS`].
    fn reports(&self, trust: &TrustStore) -> [Report; 4] {
        let verifier = builder().build(trust);
        [
            self.xades(self.renewals.len()),
            self.xades(0),
            self.cades(ArchiveForm::V2),
            self.cades(ArchiveForm::V3(HashIndex::V3)),
        ]
        .map(|container| verifier.verify_bytes(&container))
    }

    /// `expected` are all the findings, so none means that no evidence was dropped either.
    #[track_caller]
    fn assert_findings(&self, trust: &TrustStore, expected: &[&str]) {
        for (form, report) in FORMS.iter().zip(self.reports(trust)) {
            let mut found: Vec<_> = report.all_findings().map(|one| one.code.as_str()).collect();
            found.dedup();
            assert_eq!(
                found, expected,
                "{form}: {:#?}",
                report.signatures[0].findings
            );
        }
    }
}

/// The first token is dropped, so the signature is dated only by its renewal, which is too late for
/// its OCSP response.
const NOT_RESCUED: &[&str] = &["evidence-dropped", "revocation-missing"];

fn file() -> DataFile {
    DataFile::new("a", "text/plain", DATA.as_bytes().to_vec())
}

fn instant(year: i32) -> Option<Timestamp> {
    Timestamp::from_unix(SIGNING_TIME.replace_year(year).unwrap().unix_timestamp())
}

fn token(authority: &Credential, year: i32) -> TimestampToken {
    TimestampToken {
        authority: Signer::new(authority.clone()),
        ..TimestampToken::new(&PKI).at(SIGNING_TIME.replace_year(year).unwrap())
    }
}

/// A service that is not in the trust store, and whose certificate expires in `year`.
fn certified(purpose: Purpose, year: i32) -> Credential {
    let profile = Profile {
        not_after: SIGNING_TIME.replace_year(year).unwrap(),
        ..Profile::modern(&format!("TEST SERVICE UNTIL {year}"), purpose)
    };
    PKI.issuer().issue(profile, PKI.spare_key(0))
}

/// The trust store, with a CRL that says nothing else of use.
fn with_compromise_in_2022(service: &Credential) -> TrustStore {
    let since = SIGNING_TIME.replace_year(2022).unwrap();
    let crl = Crl {
        this_update: since,
        revoked: vec![(service.certificate.serial, since)],
        reason: Some(KeyCompromise),
        is_delta: true,
        ..Crl::default()
    };
    with_crl(&TRUST, &crl.sign(PKI.issuer()))
}

#[test]
fn a_token_outlives_a_compromise_if_it_was_renewed_before() {
    let authority = certified(Purpose::TimeStamping, 2030);
    let trust = with_compromise_in_2022(&authority);
    let history = History::stamped_by(&authority);
    let refused = &["timestamp-authority-untrusted"];
    history.assert_findings(&trust, refused);
    history
        .renewed(PKI.tsa(), 2021)
        .assert_findings(&trust, &[]);
    history
        .renewed(PKI.tsa(), 2022)
        .assert_findings(&trust, NOT_RESCUED);
    history
        .renewed(&authority, 2021)
        .assert_findings(&trust, refused);
}

#[test]
fn a_token_outlives_its_certificate_through_a_chain_of_renewals() {
    let history = History::stamped_by(&certified(Purpose::TimeStamping, 2022));
    let expired = &["timestamp-authority-expired"];
    history.assert_findings(&TRUST, expired);
    history
        .renewed(PKI.tsa(), 2022)
        .assert_findings(&TRUST, &[]);
    history
        .renewed(PKI.tsa(), 2023)
        .assert_findings(&TRUST, NOT_RESCUED);

    let once = history.renewed(&certified(Purpose::TimeStamping, 2024), 2021);
    once.assert_findings(&TRUST, expired);
    let twice = once.renewed(&certified(Purpose::TimeStamping, 2030), 2023);
    twice.assert_findings(&TRUST, &[]);
    for report in twice.reports(&TRUST) {
        let signature = &report.signatures[0];
        assert_eq!(signature.proven_time, instant(2020));
        assert_eq!(signature.renew_by, instant(2030));
    }
}

#[test]
fn a_response_outlives_a_compromise_if_it_was_archived_before() {
    let responder = certified(Purpose::OcspSigning, 2030);
    let trust = with_compromise_in_2022(&responder);
    let mut history = History::new();
    history.ocsp = Some(Ocsp {
        responder,
        ..Ocsp::new(&PKI)
    });
    let refused = &["responder-untrusted"];
    history.assert_findings(&trust, refused);
    history
        .renewed(PKI.tsa(), 2021)
        .assert_findings(&trust, &[]);
    history
        .renewed(PKI.tsa(), 2022)
        .assert_findings(&trust, refused);
}

#[test]
fn a_response_that_was_added_after_the_archive_time_stamp_is_not_rescued() {
    let responder = certified(Purpose::OcspSigning, 2030);
    let verifier = builder().build(&with_compromise_in_2022(&responder));
    let ocsp = Ocsp {
        responder,
        ..Ocsp::new(&PKI)
    };
    let signer = PKI.modern_signer(0);
    let mut added = ValidationData::of_response(ocsp.about(&signer.certificate));
    added.certificates.push(ocsp.responder.certificate.clone());
    for form in [ArchiveForm::V2, ArchiveForm::V3(HashIndex::V3)] {
        let mut info = SignerInfo::new(Signer::new(signer.clone()));
        info.stamp = Some(TimestampToken::new(&PKI));
        info.additions = vec![
            Addition::ArchiveStamp(form, token(PKI.tsa(), 2021)),
            Addition::Values(added.clone()),
        ];
        let report = verifier.verify_bytes(&SignedData::new(DATA, info).build());
        assert_eq!(errors(&report), ["responder-untrusted"], "{form:?}");
        assert!(
            report
                .all_findings()
                .any(|one| one.message.contains("compromised"))
        );
    }
}

#[test]
fn an_archive_time_stamp_dates_a_signature_that_has_no_other() {
    let expiry = SIGNING_TIME.replace_year(2022).unwrap();
    let mut signer = Signer::new(PKI.modern_signer_with(0, |profile| profile.not_after = expiry));
    let crl = Crl {
        this_update: expiry,
        ..Crl::default()
    };
    signer.crls.push(crl.sign(PKI.issuer()));
    let history = History {
        signer,
        stamp: None,
        ocsp: None,
        renewals: Vec::new(),
    };
    history.assert_findings(&TRUST, &["time-not-proven", "certificate-expired"]);
    let renewed = history.renewed(PKI.tsa(), 2021);
    renewed.assert_findings(&TRUST, &[]);
    for report in renewed.reports(&TRUST) {
        assert_eq!(report.signatures[0].proven_time, instant(2021));
    }
}

#[test]
fn an_asic_s_renews_its_own_tokens_and_those_inside_it() {
    let authority = certified(Purpose::TimeStamping, 2022);
    let inner = History::stamped_by(&authority).xades(0);
    let wrapped = DataFile::new("a.asice", "application/vnd.etsi.asic-e+zip", inner);
    let stamped = Simple::new(file()).stamp(token(&authority, 2020));
    for container in [stamped, Simple::new(wrapped)] {
        let errors_if_renewed_in = |year| {
            let renewed = container.clone().stamp(token(PKI.tsa(), year));
            errors(&VERIFIER.verify_bytes(&renewed.zip().build()))
        };
        assert_eq!(errors_if_renewed_in(2021), [""; 0]);
        assert_ne!(errors_if_renewed_in(2023), [""; 0]);
    }
}
