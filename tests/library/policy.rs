//! The user's policy, against every generated case.

use sigsweep_corpus::asic::{DataFile, Extended, Ocsp, Simple, Xades};
use sigsweep_corpus::cms::TimestampToken;
use sigsweep_corpus::csig::Exchange;
use sigsweep_corpus::pki::Signer;
use sigsweep_corpus::{Digest, SIGNING_TIME};
use sigsweep_engine::{
    Check, Code, Indication, Outcome, Policy, PolicyError, Report, Severity, SubIndication,
    Verdict, Verifier,
};

use crate::support::*;

fn verifier(denied: &[Code], allowed: &[Code]) -> Verifier {
    let mut policy = Policy::default();
    denied.iter().for_each(|&code| policy.deny(code).unwrap());
    allowed.iter().for_each(|&code| policy.allow(code).unwrap());
    builder().policy(policy).build(&TRUST)
}

fn indications(report: &Report) -> Vec<Indication> {
    let all = report.signatures_and_timestamps();
    all.map(|signature| signature.indication).collect()
}

#[test]
fn denying_every_code_leaves_valid_only_what_has_no_warning() {
    let scratch = Scratch::new();
    let strict = verifier(Code::ALL, &[]);
    for case in CASES.iter() {
        let path = case.write_to(&scratch.path("")).unwrap();
        let usual = VERIFIER.verify_file(&path);
        let report = strict.verify_file(&path);
        if codes(&usual, Severity::Warning).is_empty() {
            assert_eq!(report, usual, "{}", case.name);
            continue;
        }
        let expected = match usual.verdict {
            Verdict::Valid | Verdict::Unsigned => Verdict::Indeterminate,
            graver => graver,
        };
        assert_eq!(report.verdict, expected, "{}", case.name);
        assert!(codes(&report, Severity::Warning).is_empty());
        let judged = report.signatures_and_timestamps();
        for (signature, before) in judged.zip(usual.signatures_and_timestamps()) {
            assert_eq!(signature.integrity, before.integrity, "{}", case.name);
            let has_passed = signature.indication == Indication::TotalPassed;
            assert!(!has_passed || signature.findings.is_empty());
            assert_eq!(signature.sub_indication.is_none(), has_passed);
        }
    }
}

#[test]
fn allowing_all_that_can_be_passes_only_what_has_no_other_error() {
    let scratch = Scratch::new();
    let lenient = verifier(&[], Policy::ALLOWABLE);
    let is_allowed = |code: &&str| Policy::ALLOWABLE.contains(&Code::from_name(code).unwrap());
    let mut passed = Vec::new();
    for case in CASES.iter() {
        let path = case.write_to(&scratch.path("")).unwrap();
        let usual = VERIFIER.verify_file(&path);
        let report = lenient.verify_file(&path);
        let (allowed, others): (Vec<_>, Vec<_>) = errors(&usual).into_iter().partition(is_allowed);
        assert_eq!(errors(&report), others, "{}", case.name);
        if allowed.is_empty() {
            assert_eq!(report, usual, "{}", case.name);
        } else if others.is_empty() {
            assert_eq!(report.verdict, Verdict::Valid, "{}", case.name);
            let mut checks = report.signatures.iter().flat_map(|it| &it.checks);
            assert!(checks.all(|&(_, outcome)| outcome == Outcome::Passed));
            passed.extend(allowed);
        } else {
            assert_ne!(report.verdict, Verdict::Valid, "{}", case.name);
        }
    }
    for code in Policy::ALLOWABLE {
        assert!(passed.contains(&code.as_str()), "no case passes {code}");
    }
}

#[test]
fn a_response_from_before_the_time_stamp_must_still_be_recent() {
    let lenient = verifier(&[], &[Code::OcspBeforeTimestamp]);
    for (time, expected) in [
        (SIGNING_TIME.replace_hour(11), Verdict::Valid),
        (SIGNING_TIME.replace_year(2019), Verdict::Indeterminate),
    ] {
        let mut ocsp = Ocsp::new(&PKI);
        ocsp.time = time.unwrap();
        let mut xades = Xades::long_term(&PKI, Signer::new(PKI.modern_signer(0)));
        xades.ocsp = Some(ocsp);
        let file = DataFile::new("a.txt", "text/plain", b"text".to_vec());
        let bytes = Extended::new(file).signature(xades).zip().build();
        assert_eq!(
            VERIFIER.verify_bytes(&bytes).verdict,
            Verdict::Indeterminate
        );
        assert_eq!(lenient.verify_bytes(&bytes).verdict, expected);
    }
}

#[test]
fn a_denied_warning_gives_its_reason_and_undoes_its_check() {
    let bytes = &case("time-not-proven_cms-attached").bytes;
    let report = verifier(&[Code::TimeNotProven], &[]).verify_bytes(bytes);
    let signature = &report.signatures[0];
    assert_eq!(signature.indication, Indication::Indeterminate);
    assert_eq!(signature.sub_indication, Some(SubIndication::NoPoe));
    let undecided = signature.checks.iter().filter(|it| it.1 != Outcome::Passed);
    assert!(undecided.eq(&[(Check::Validity, Outcome::Undecided)]));
}

#[test]
fn a_policy_reaches_a_wrapped_container_and_spares_the_token_around_it() {
    let wrapped = |name, case_name| {
        let file = DataFile::new(name, "text/plain", case(case_name).bytes.clone());
        let stamped = Simple::new(file).stamp(TimestampToken::new(&PKI));
        stamped.zip().build()
    };
    let report =
        verifier(&[Code::OldFormat], &[]).verify_bytes(&wrapped("inner.ddoc", "old-format_1.2"));
    assert_eq!(
        indications(&report),
        [Indication::Indeterminate, Indication::TotalPassed]
    );

    let without_manifest = wrapped("inner.asice", "manifest-missing_asice-removed");
    let report = VERIFIER.verify_bytes(&without_manifest);
    assert_eq!(report.verdict, Verdict::Invalid);
    let report = verifier(&[], &[Code::ManifestMissing]).verify_bytes(&without_manifest);
    assert_eq!(report.verdict, Verdict::Valid);
}

#[test]
fn a_csig_task_rests_on_its_exchange_and_its_messages() {
    use Indication::{Indeterminate, TotalPassed};

    let bytes = &case("csig-same-sender_csig-response").bytes;
    let report = verifier(&[Code::CsigSameSender], &[]).verify_bytes(bytes);
    assert_eq!(
        indications(&report),
        [TotalPassed, TotalPassed, Indeterminate]
    );
    let checks = &report.exchange.unwrap().checks;
    assert!(checks.contains(&(Check::Request, Outcome::Undecided)));

    let mut exchange = Exchange::new(&PKI);
    exchange.service.as_mut().unwrap().signer.digest = Digest::Sha1;
    let bytes = exchange.response(&PKI).into_bytes();
    let report = verifier(&[Code::Sha1Used], &[]).verify_bytes(&bytes);
    assert_eq!(
        indications(&report),
        [Indeterminate, TotalPassed, Indeterminate]
    );
}

#[test]
fn no_other_code_can_be_allowed_and_none_can_be_both() {
    for &code in Code::ALL {
        let mut policy = Policy::default();
        if Policy::ALLOWABLE.contains(&code) {
            policy.allow(code).unwrap();
            assert_eq!(policy.deny(code), Err(PolicyError::Contradiction(code)));
        } else {
            assert_eq!(policy.allow(code), Err(PolicyError::NotAllowable(code)));
            assert_eq!(policy, Policy::default());
        }
    }
}
