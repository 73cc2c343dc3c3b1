//! The budgets of path validation: how long a path may be, how many signatures the search checks,
//! and how much work names, policies and CRL signers can cause.
//!
//! The documents are XML signatures, which keep their certificates in the order given. CMS would
//! sort them.

use sigsweep_corpus::pki::general_name::{GeneralName, name_constraints, subject_alt_name};
use sigsweep_corpus::pki::{Credential, Crl, ISSUER_NAME, Profile, Purpose, Signer, policy};
use sigsweep_corpus::xmldsig::{Document, Form, Signature};
use sigsweep_engine::{Report, Verdict};

use crate::support::*;

const MOST_CARRIED_CAS_IN_A_PATH: u64 = 8;
const MOST_SIGNATURE_CHECKS: u64 = 100;

const NAMESAKE: &str = "TEST NAMESAKE CA";

/// A CA certificate for the spare key of this number.
fn issue_ca(issuer: &Credential, name: &str, serial: u64, key: u64) -> Credential {
    let profile = Profile {
        serial: serial.into(),
        ..Profile::modern(name, Purpose::Authority)
    };
    issuer.issue(profile, PKI.spare_key(key))
}

fn self_signed_namesake(key: u64) -> Credential {
    let profile = Profile::modern(NAMESAKE, Purpose::Authority);
    Credential::self_signed(profile, PKI.spare_key(key))
}

/// The namesake that the trusted CA has certified. It has key 0.
fn certified_namesake() -> Credential {
    issue_ca(PKI.issuer(), NAMESAKE, 1, 0)
}

/// Namesakes with keys 0 to `size - 1`, each certified by every other one.
fn mesh(size: u64) -> Vec<Credential> {
    let mut certified = Vec::new();
    for issuer_key in 0..size {
        let issuer = self_signed_namesake(issuer_key);
        for key in (0..size).filter(|&key| key != issuer_key) {
            let serial = 1 + issuer_key * size + key;
            certified.push(issue_ca(&issuer, NAMESAKE, serial, key));
        }
    }
    certified
}

/// Verifies a signature that carries `others` and then `path`, with a CRL for each step of `path`.
/// The first CA of `path` has certified the signer.
fn verify(others: &[Credential], path: &[Credential]) -> Report {
    let profile = Profile::modern("TEST SIGNER 1", Purpose::Signing);
    let carried = others.iter().chain(path);
    let crl_issuers = path.iter().chain([PKI.issuer()]);
    let signer = Signer {
        intermediates: carried.map(|ca| ca.certificate.clone()).collect(),
        crls: crl_issuers.map(|ca| Crl::default().sign(ca)).collect(),
        ..Signer::new(path[0].issue(profile, PKI.signer_key(1)))
    };
    verify_signer(signer)
}

fn verify_signer(signer: Signer) -> Report {
    let document = Document::new(Form::Enveloped, Signature::new(signer));
    VERIFIER.verify_bytes(document.build().as_bytes())
}

#[track_caller]
fn assert_valid(report: &Report) {
    assert_eq!(report.verdict, Verdict::Valid, "{:?}", errors(report));
}

#[track_caller]
fn assert_no_path(report: &Report) {
    assert_eq!(report.verdict, Verdict::Indeterminate);
    assert_eq!(errors(report), ["issuer-unknown"]);
}

#[test]
fn the_longest_path_is_valid_and_a_longer_one_is_not() {
    let through = |length: u64| {
        let mut path = Vec::new();
        for level in 1..=length {
            let issuer = path.first().unwrap_or(PKI.issuer());
            let ca = issue_ca(issuer, &format!("TEST CA {level}"), level, level);
            path.insert(0, ca);
        }
        verify(&[], &path)
    };
    assert_valid(&through(MOST_CARRIED_CAS_IN_A_PATH));
    assert_no_path(&through(MOST_CARRIED_CAS_IN_A_PATH + 1));
}

#[test]
fn an_issuer_behind_decoys_is_found_only_within_the_budget() {
    // A decoy has the issuer's name but not its key, so it costs one signature check.
    let decoy = |number| issue_ca(PKI.issuer(), NAMESAKE, 2 + number, 1);
    let behind = |count: u64| {
        let decoys: Vec<_> = (0..count).map(decoy).collect();
        verify(&decoys, &[certified_namesake()])
    };
    assert_valid(&behind(MOST_SIGNATURE_CHECKS - 1));
    assert_no_path(&behind(MOST_SIGNATURE_CHECKS));
}

#[test]
fn one_budget_covers_every_branch_of_the_search() {
    // No certificate here has more than 21 candidate issuers, but the dead ends add up.
    let behind_mesh = |size| verify(&mesh(size), &[certified_namesake()]);
    assert_valid(&behind_mesh(3));
    assert_no_path(&behind_mesh(5));
}

#[test]
fn a_mesh_of_namesakes_gets_a_verdict() {
    // Without a budget, the search would walk tens of millions of paths through these.
    assert_no_path(&verify(&mesh(14), &[self_signed_namesake(0)]));
}

#[test]
fn names_are_compared_with_constraints_only_within_the_budget() {
    let with = |count: usize| {
        let names = vec![GeneralName::Dns("in.example"); count];
        let mut upper = Profile::modern("TEST UPPER CA", Purpose::Authority);
        upper.other_extensions = vec![name_constraints(&names, &[])];
        let upper = PKI.issuer().issue(upper, PKI.spare_key(0));
        let mut lower = Profile::modern("TEST LOWER CA", Purpose::Authority);
        lower.other_extensions = vec![subject_alt_name(&names)];
        verify(&[], &[upper.issue(lower, PKI.spare_key(1)), upper])
    };
    assert_valid(&with(300));
    assert_eq!(errors(&with(3000)), ["issuer-not-entitled"]);
}

#[test]
fn policies_that_all_map_to_each_other_do_not_multiply() {
    // The standard's policy tree would have 20 to the power of 8 leaves here.
    let mut profile = Profile::modern("", Purpose::Authority);
    profile
        .policies
        .extend((1..20).map(|arc| &*vec![2, 999, 1, arc].leak()));
    let policies = &profile.policies;
    let from = |&issuer| policies.iter().map(move |&subject| [issuer, subject]);
    let pairs: Vec<_> = policies.iter().flat_map(from).collect();
    profile.other_extensions = vec![policy::mappings(&pairs), policy::constraints(Some(0), None)];

    let mut path = Vec::new();
    for level in 1..=MOST_CARRIED_CAS_IN_A_PATH {
        profile.subject.common_name = format!("TEST CA {level}");
        let issuer = path.first().unwrap_or(PKI.issuer());
        let ca = issuer.issue(profile.clone(), PKI.spare_key(level));
        path.insert(0, ca);
    }
    assert_valid(&verify(&[], &path));
}

#[test]
fn crl_keys_that_only_vouch_for_each_other_show_nothing() {
    // Each has the issuing CA's name, so each list is about all the other keys too.
    let key = |number| issue_ca(PKI.issuer(), ISSUER_NAME, number, number);
    let keys: Vec<_> = (1..=14).map(key).collect();
    let report = verify_signer(Signer {
        intermediates: keys.iter().map(|key| key.certificate.clone()).collect(),
        crls: keys.iter().map(|key| Crl::default().sign(key)).collect(),
        ..Signer::new(PKI.modern_signer(0))
    });
    assert_eq!(errors(&report), ["revocation-missing"]);
}
