//! Signatures with several items of evidence that disagree, or of which some are spoilt.

use sigsweep_corpus::SIGNING_TIME;
use sigsweep_corpus::asic::{DataFile, Extended, Ocsp, Xades};
use sigsweep_corpus::cms::{Addition, SignedData, SignerInfo, TimestampToken, ValidationData};
use sigsweep_corpus::pki::RevocationReason::{self, CertificateHold, KeyCompromise, Superseded};
use sigsweep_corpus::pki::ocsp::{Response, Status};
use sigsweep_corpus::pki::{Certificate, Credential, Crl, Profile, Purpose, Signer};
use sigsweep_engine::{Report, TrustStore};

use crate::support::*;

fn all_codes(report: &Report) -> Vec<&'static str> {
    report.all_findings().map(|one| one.code.as_str()).collect()
}

fn service(name: &str, purpose: Purpose, key: u64) -> Credential {
    PKI.issuer()
        .issue(Profile::modern(name, purpose), PKI.spare_key(key))
}

/// A list from the signing day in `year`, which revokes `subject` from then.
fn revoking(
    issuer: &Credential,
    subject: &Certificate,
    year: i32,
    reason: RevocationReason,
) -> Vec<u8> {
    let since = SIGNING_TIME.replace_year(year).unwrap();
    let crl = Crl {
        this_update: since,
        next_update: since,
        revoked: vec![(subject.serial, since)],
        reason: Some(reason),
        ..Crl::default()
    };
    crl.sign(issuer)
}

fn saying(responder: &Credential, edit_response: fn(&mut Response)) -> Ocsp {
    Ocsp {
        responder: responder.clone(),
        edit_response,
        ..Ocsp::new(&PKI)
    }
}

/// A time-stamped CMS signature that carries `responses`, each about the certificate beside it.
fn stamped(signer: Signer, responses: &[(&Ocsp, &Certificate)]) -> SignerInfo {
    let mut data = ValidationData::default();
    for (ocsp, subject) in responses {
        data.ocsp_responses.push(ocsp.about(subject));
        data.certificates.push(ocsp.responder.certificate.clone());
    }
    SignerInfo {
        stamp: Some(TimestampToken::new(&PKI)),
        additions: vec![Addition::InSignedData(data)],
        ..SignerInfo::new(signer)
    }
}

fn codes_of(info: &SignerInfo, trust: &TrustStore) -> Vec<&'static str> {
    let container = SignedData::new("text", info.clone()).build();
    all_codes(&builder().build(trust).verify_bytes(&container))
}

fn codes_with(responses: &[&Ocsp], trust: &TrustStore) -> Vec<&'static str> {
    let signer = PKI.modern_signer(0);
    let about_signer: Vec<_> = responses
        .iter()
        .map(|ocsp| (*ocsp, &signer.certificate))
        .collect();
    codes_of(&stamped(Signer::new(signer.clone()), &about_signer), trust)
}

#[test]
fn the_worst_statement_of_a_response_counts() {
    let both = saying(PKI.responder(), |response| {
        response.status = Status::Unknown;
        response.second_status = Some(Status::Revoked(SIGNING_TIME));
    });
    assert_eq!(
        codes_with(&[&both, &Ocsp::new(&PKI)], &TRUST),
        ["certificate-revoked"]
    );
}

#[test]
fn the_compromise_of_a_responder_does_not_undo_its_report() {
    let responder = service("TEST DELEGATE", Purpose::OcspSigning, 0);
    let report = saying(&responder, |response| {
        response.status = Status::Revoked(SIGNING_TIME)
    });
    let trust = with_crl(
        &TRUST,
        &revoking(PKI.issuer(), &responder.certificate, 2022, KeyCompromise),
    );
    assert_eq!(
        codes_with(&[&report, &Ocsp::new(&PKI)], &trust),
        ["responder-untrusted"]
    );
}

#[test]
fn a_revoked_responder_cannot_revoke_an_authority() {
    let responder = service("TEST DELEGATE", Purpose::OcspSigning, 0);
    let authority = service("TEST CERTIFIED TSA", Purpose::TimeStamping, 1);
    let report = saying(&responder, |response| {
        response.status = Status::Revoked(SIGNING_TIME)
    });
    let signer = Signer::with_crl(&PKI, PKI.modern_signer(0));
    let mut info = stamped(signer, &[(&report, &authority.certificate)]);
    info.stamp.as_mut().unwrap().authority = Signer::new(authority);
    assert_eq!(codes_of(&info, &TRUST), ["timestamp-authority-untrusted"]);
    let trust = with_crl(
        &TRUST,
        &revoking(PKI.issuer(), &responder.certificate, 2018, KeyCompromise),
    );
    assert_eq!(codes_of(&info, &trust), [""; 0]);
}

#[test]
fn a_status_from_after_the_compromise_of_its_ca_does_not_count() {
    let mut trust = with_crl(
        &TRUST,
        &revoking(PKI.root(), &PKI.issuer().certificate, 2021, KeyCompromise),
    );
    trust
        .add_bytes(&PKI.root().certificate.der, "root")
        .unwrap();
    let later = |responder: &Credential| Ocsp {
        time: SIGNING_TIME.replace_year(2022).unwrap(),
        ..saying(responder, |_| {})
    };
    let delegate = service("TEST DELEGATE", Purpose::OcspSigning, 0);
    for responder in [PKI.issuer(), &delegate] {
        assert_eq!(codes_with(&[&saying(responder, |_| {})], &trust), [""; 0]);
        assert_eq!(
            codes_with(&[&later(responder)], &trust),
            ["issuer-revoked-no-poe"]
        );
    }
    assert_eq!(
        codes_with(&[&later(PKI.responder())], &trust),
        ["ocsp-late"]
    );
}

#[test]
fn the_best_status_counts_and_no_fault_is_hidden() {
    let in_year = |year| Ocsp {
        time: SIGNING_TIME.replace_year(year).unwrap(),
        ..Ocsp::new(&PKI)
    };
    assert_eq!(
        codes_with(&[&in_year(2021), &in_year(2020)], &TRUST),
        [""; 0]
    );

    let early = Ocsp {
        time: SIGNING_TIME.replace_hour(11).unwrap(),
        ..Ocsp::new(&PKI)
    };
    let unknown = saying(PKI.responder(), |response| {
        response.status = Status::Unknown
    });
    assert_eq!(
        codes_with(&[&unknown, &early], &TRUST),
        ["ocsp-before-timestamp", "evidence-dropped"]
    );

    let signer = PKI.modern_signer(0).certificate;
    let suspended = with_crl(
        &TRUST,
        &revoking(PKI.issuer(), &signer, 2017, CertificateHold),
    );
    assert_eq!(
        codes_with(&[&in_year(2021)], &suspended),
        ["certificate-revoked"]
    );
    assert_eq!(
        codes_with(&[&in_year(2018), &in_year(2021)], &suspended),
        ["ocsp-late"]
    );
}

#[test]
fn a_token_of_an_unknown_authority_leaves_a_revocation_in_doubt() {
    let signer = PKI.modern_signer(0);
    let trust = with_crl(
        &TRUST,
        &revoking(PKI.issuer(), &signer.certificate, 2021, Superseded),
    );
    let mut info = stamped(Signer::new(signer), &[]);
    let profile = Profile::modern("TEST UNKNOWN TSA", Purpose::TimeStamping);
    info.stamp.as_mut().unwrap().authority =
        Signer::new(Credential::self_signed(profile, PKI.spare_key(0)));
    let later = TimestampToken::new(&PKI).at(SIGNING_TIME.replace_year(2023).unwrap());
    info.additions.push(Addition::SignatureStamp(later));
    assert_eq!(
        codes_of(&info, &trust),
        ["evidence-dropped", "certificate-revoked-no-poe"]
    );
}

#[test]
fn a_retired_certificate_of_a_ca_does_not_hide_its_present_one() {
    let certified = |serial| {
        let profile = Profile {
            serial,
            ..Profile::modern("TEST RENEWED CA", Purpose::Authority)
        };
        PKI.issuer().issue(profile, PKI.spare_key(0))
    };
    for serials in [[1, 2], [2, 1]] {
        let [first, second] = serials.map(certified);
        let profile = Profile::modern("TEST SIGNER", Purpose::Signing);
        let mut signer = Signer::with_crl(&PKI, first.issue(profile, PKI.signer_key(1)));
        signer.crls.push(Crl::default().sign(&first));
        signer.intermediates = vec![first.certificate, second.certificate];
        let trust = with_crl(
            &TRUST,
            &revoking(PKI.issuer(), &certified(1).certificate, 2019, Superseded),
        );
        let info = stamped(signer, &[]);
        assert_eq!(codes_of(&info, &trust), [""; 0]);
    }
}

#[test]
fn a_time_mark_holds_beside_a_spoilt_copy_and_a_later_token() {
    let packaged = |xades: Xades| {
        let file = DataFile::new("a", "text/plain", vec![1]);
        Extended::new(file).signature(xades).zip()
    };
    let mut marked = Xades::time_marked(&PKI, Signer::new(PKI.modern_signer(0)));
    let with_copy = packaged(marked.clone()).edit("META-INF/signatures0.xml", |xml| {
        let sound = element(xml, "xades:EncapsulatedOCSPValue");
        let at = sound.rfind("</").unwrap() - 12;
        let other = if &sound[at..=at] == "A" { "B" } else { "A" };
        let spoilt = [&sound[..at], other, &sound[at + 1..]].concat();
        edit(xml, sound, &(spoilt + sound))
    });
    assert_eq!(
        all_codes(&VERIFIER.verify_bytes(&with_copy.build())),
        ["evidence-dropped"]
    );

    marked.stamp = Some(TimestampToken::new(&PKI).at(SIGNING_TIME.replace_year(2021).unwrap()));
    let report = VERIFIER.verify_bytes(&packaged(marked).build());
    assert_eq!(all_codes(&report), ["policy-violated"]);
    assert_eq!(report.signatures[0].proven_time.unwrap().year(), 2020);
}
