//! What a CRL from the user does to time-marks, and to the responders behind any OCSP response.

use sigsweep_corpus::SIGNING_TIME;
use sigsweep_corpus::asic::{DataFile, Extended, Ocsp, Xades};
use sigsweep_corpus::ddoc::{Confirmation, Container, Content, Signature, Version};
use sigsweep_corpus::pki::RevocationReason::{self, KeyCompromise, Superseded};
use sigsweep_corpus::pki::{Credential, Crl, Profile, Purpose, Signer};
use sigsweep_engine::TrustStore;

use crate::support::*;

/// Its certificate is brief, so that a later CRL does not show it to have been good.
fn signer() -> Credential {
    let expiry = SIGNING_TIME.replace_day(20).unwrap();
    PKI.modern_signer_with(0, |profile| profile.not_after = expiry)
}

/// A DigiDoc, a BDOC time-mark and a time-stamped ASiC-E, each with a response by `responder`.
fn containers(responder: &Credential) -> [Vec<u8>; 3] {
    let signature = Signature::with(signer())
        .at(SIGNING_TIME)
        .confirmation(Confirmation::by(responder.clone()));
    let digidoc = Container::new(Version::V1_3)
        .file("a", Content::Base64(vec![1]))
        .signature(signature);
    let packaged = |mut xades: Xades| {
        xades.ocsp = Some(Ocsp {
            responder: responder.clone(),
            ..Ocsp::new(&PKI)
        });
        let file = DataFile::new("a", "text/plain", vec![1]);
        Extended::new(file).signature(xades).zip().build()
    };
    let signer = Signer::new(signer());
    [
        digidoc.build(&PKI),
        packaged(Xades::time_marked(&PKI, signer.clone())),
        packaged(Xades::long_term(&PKI, signer)),
    ]
}

/// The list of `issuer` on which `subject` is revoked from the signing day in `year`.
fn revoking(
    issuer: &Credential,
    subject: &Credential,
    year: i32,
    reason: RevocationReason,
) -> Vec<u8> {
    let since = SIGNING_TIME.replace_year(year).unwrap();
    let crl = Crl {
        this_update: since,
        next_update: since,
        revoked: vec![(subject.certificate.serial, since)],
        reason: Some(reason),
        ..Crl::default()
    };
    crl.sign(issuer)
}

#[track_caller]
fn assert_errors(containers: &[Vec<u8>], trust: &TrustStore, crl: Vec<u8>, expected: &[&str]) {
    let verifier = builder().build(&with_crl(trust, &crl));
    for (index, container) in containers.iter().enumerate() {
        let found = errors(&verifier.verify_bytes(container));
        assert_eq!(found, expected, "container {index}");
    }
}

fn with_root() -> TrustStore {
    let mut trust = TRUST.clone();
    trust
        .add_bytes(&PKI.root().certificate.der, "root")
        .unwrap();
    trust
}

#[test]
fn a_crl_overrules_a_time_mark() {
    let all = containers(PKI.responder());

    let since = |year| revoking(PKI.issuer(), &signer(), year, KeyCompromise);
    assert_errors(&all, &TRUST, since(2019), &["certificate-revoked"]);
    assert_errors(&all, &TRUST, since(2021), &[]);

    let of_ca = || revoking(PKI.root(), PKI.issuer(), 2019, Superseded);
    assert_errors(&all, &with_root(), of_ca(), &["certificate-revoked"]);
    assert_errors(&all, &TRUST, of_ca(), &["crl-unverifiable"]);
}

#[test]
fn a_responder_falls_to_an_earlier_revocation_or_to_any_compromise() {
    let profile = Profile::modern("TEST DELEGATED RESPONDER", Purpose::OcspSigning);
    let delegate = PKI.issuer().issue(profile, PKI.spare_key(0));
    let [digidoc, _, stamped] = containers(&delegate);
    let listed = containers(PKI.responder());
    for (all, issuer, responder, trust) in [
        (&[digidoc, stamped][..], PKI.issuer(), &delegate, &*TRUST),
        (&listed, PKI.root(), PKI.responder(), &with_root()),
        // The built-in store has no roots either.
        (&listed, PKI.root(), PKI.responder(), &TRUST),
    ] {
        let crl = |year, reason| revoking(issuer, responder, year, reason);
        let untrusted = &["responder-untrusted"];
        assert_errors(all, trust, crl(2019, Superseded), untrusted);
        assert_errors(all, trust, crl(2021, Superseded), &[]);
        assert_errors(all, trust, crl(2021, KeyCompromise), untrusted);
    }
}

#[test]
fn only_the_crl_of_its_own_issuer_counts_against_a_responder() {
    let all = containers(PKI.responder());
    let forger = Credential {
        key: PKI.spare_key(0),
        ..PKI.root().clone()
    };
    for issuer in [PKI.issuer(), &forger] {
        let crl = revoking(issuer, PKI.responder(), 2019, KeyCompromise);
        assert_errors(&all, &with_root(), crl, &[]);
    }
}
