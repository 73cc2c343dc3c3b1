//! Rules of paths and CRLs that no generated case can show: they need another trust store, or are
//! about the wording of a finding.

use sigsweep_corpus::asic::{DataFile, Extended, Xades};
use sigsweep_corpus::cms::{SignedData, SignerInfo};
use sigsweep_corpus::pki::general_name::{GeneralName, name_constraints, subject_alt_name};
use sigsweep_corpus::pki::{Credential, Crl, Profile, Purpose, Signer, policy};
use sigsweep_corpus::{Edition, SIGNING_TIME, Service, VALIDATION_TIME};
use sigsweep_engine::{Report, Timestamp, TrustStore};

use crate::support::*;

const NONE: [&str; 0] = [];
const CA_NAME: &str = "TEST ANCHORED CA";

/// A CA under the root, always with the same name and key.
fn ca(change: impl FnOnce(&mut Profile)) -> Credential {
    let mut profile = Profile::modern(CA_NAME, Purpose::Authority);
    change(&mut profile);
    PKI.root().issue(profile, PKI.spare_key(0))
}

/// It has no policy, and an e-mail address at `out.example`.
fn signer_under(ca: &Credential, crls: Vec<Vec<u8>>) -> Signer {
    let profile = Profile {
        policies: Vec::new(),
        other_extensions: vec![subject_alt_name(&[GeneralName::Rfc822("me@out.example")])],
        ..Profile::modern("TEST SIGNER", Purpose::Signing)
    };
    Signer {
        crls,
        ..Signer::new(ca.issue(profile, PKI.signer_key(1)))
    }
}

fn verify(signer: &Signer, anchors: &[&Credential]) -> Report {
    let mut trust = TrustStore::default();
    for anchor in anchors {
        trust.add_bytes(&anchor.certificate.der, "anchor").unwrap();
    }
    let signed_data = SignedData::new("text", SignerInfo::new(signer.clone()));
    builder().build(&trust).verify_bytes(&signed_data.build())
}

fn only_for(domain: &'static str) -> Vec<u8> {
    name_constraints(&[GeneralName::Rfc822(domain)], &[])
}

#[test]
fn the_constraints_of_an_anchor_count() {
    for (extension, expected) in [
        (only_for("out.example"), None),
        (only_for("in.example"), Some("issuer-not-entitled")),
        (policy::constraints(Some(2), None), None),
        (
            policy::constraints(Some(0), None),
            Some("certificate-policy-missing"),
        ),
    ] {
        let ca = ca(|ca| ca.other_extensions = vec![extension]);
        let signer = signer_under(&ca, vec![Crl::default().sign(&ca)]);
        assert_eq!(errors(&verify(&signer, &[&ca])), expected.as_slice());
    }
}

#[test]
fn an_anchor_that_forbids_a_path_does_not_lend_it_its_dates() {
    let expired = ca(|ca| ca.not_after = SIGNING_TIME);
    let constrained = ca(|ca| ca.other_extensions = vec![only_for("in.example")]);
    let signer = signer_under(&expired, vec![Crl::default().sign(&expired)]);
    let report = verify(&signer, &[&expired, &constrained]);
    assert_eq!(errors(&report), ["issuer-out-of-validity"]);
}

#[test]
fn a_path_goes_past_a_listed_ca_only_if_the_list_has_merely_run_out() {
    let mut signer = Signer::with_crl(&PKI, PKI.modern_signer(0));
    signer.intermediates.push(PKI.issuer().certificate.clone());
    signer.crls.push(Crl::default().sign(PKI.root()));
    let scratch = Scratch::new();
    scratch
        .write(
            "a.p7m",
            SignedData::new("text", SignerInfo::new(signer)).build(),
        )
        .write("root.der", &PKI.root().certificate.der)
        .write("signer.der", PKI.list_signer().certificate.der);
    let stale = Edition {
        issued: SIGNING_TIME,
        next_update: SIGNING_TIME.replace_year(2021).ok(),
        ..Edition::default()
    };
    let verify = |services: &[Service]| {
        scratch.write("list.xml", stale.list(&PKI, services)).run(
            "verify a.p7m --at 2023-01-01 --no-builtin-trust --trust root.der --trust list.xml \
             --trust-list-signer signer.der",
        )
    };
    let mut services = Service::all(&PKI);
    verify(&services).exits(0);
    services[0].statuses.push(("withdrawn", SIGNING_TIME));
    verify(&services).exits(1).prints("issuer-out-of-validity");
}

#[test]
fn a_crl_key_must_share_an_anchor_with_the_certificate() {
    let ca = ca(|_| {});
    let profile = Profile {
        serial: 2,
        ..Profile::modern(CA_NAME, Purpose::Authority)
    };
    let sibling = PKI.root().issue(profile.clone(), PKI.spare_key(1));
    let namesake = Credential::self_signed(profile, PKI.spare_key(2));
    let with_crl_of = |key| signer_under(&ca, vec![Crl::default().sign(key)]);

    let report = verify(&with_crl_of(&sibling), &[&ca, &sibling, PKI.root()]);
    assert_eq!(errors(&report), NONE);
    let report = verify(&with_crl_of(&sibling), &[&ca, &sibling]);
    assert_eq!(errors(&report), ["revocation-missing"]);
    let report = verify(&with_crl_of(&namesake), &[&ca, &namesake, PKI.root()]);
    assert_eq!(errors(&report), ["revocation-missing"]);
}

#[test]
fn a_crl_that_cannot_be_used_hides_none_that_can() {
    let clock = || Timestamp::from_unix(VALIDATION_TIME.unix_timestamp()).unwrap();
    let verifier = builder().clock(clock).build(&TRUST);
    let with = |crls: &[&Crl]| {
        let signer = Signer {
            crls: crls.iter().map(|crl| crl.sign(PKI.issuer())).collect(),
            ..Signer::new(PKI.modern_signer(0))
        };
        errors(&verifier.verify_bytes(&SignedData::new("text", SignerInfo::new(signer)).build()))
    };
    let future = Crl {
        this_update: VALIDATION_TIME.replace_year(2029).unwrap(),
        ..Crl::default()
    };
    assert_eq!(with(&[&future]), ["evidence-from-future"]);
    assert_eq!(with(&[&future, &Crl::default()]), NONE);
}

#[test]
fn a_missing_status_names_what_is_wrong_with_the_crls() {
    for (label, cause) in [
        (
            "crl-extension-unknown",
            "unknown critical extension 2.999.2",
        ),
        ("crl-forged", "not signed by a key that may sign it"),
        ("crl-of-compromises", "only some reasons"),
        ("delta-of-newer-base", "lacks the complete CRL"),
        ("crl-issuer-on-own-list", "not itself shown to be good"),
    ] {
        let report = VERIFIER.verify_bytes(&case(&format!("revocation-missing_cms-{label}")).bytes);
        let mut findings = report.all_findings();
        assert!(
            findings.any(|finding| finding.message.contains(cause)),
            "{report:#?}"
        );
    }
}

#[test]
fn a_response_about_255_says_nothing_of_minus_one() {
    let with_negative_serial = |negative_serial| {
        let credential = PKI.modern_signer_with(0, |profile| {
            profile.serial = 255;
            profile.negative_serial = negative_serial;
        });
        let xades = Xades::long_term(&PKI, Signer::new(credential));
        let file = DataFile::new("a", "text/plain", b"text".to_vec());
        errors(&VERIFIER.verify_bytes(&Extended::new(file).signature(xades).zip().build()))
    };
    assert_eq!(with_negative_serial(false), NONE);
    assert!(with_negative_serial(true).contains(&"revocation-missing"));
}
