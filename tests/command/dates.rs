//! What the clock, `--at` and `--algorithm-expiry` do to a verdict.

use sigsweep_corpus::asic::{DataFile, Extended, Ocsp, Xades};
use sigsweep_corpus::cms::TimestampToken;
use sigsweep_corpus::pki::{Credential, Crl, Profile, Purpose, Signer};
use sigsweep_corpus::{SIGNING_TIME, VALIDATION_TIME};
use sigsweep_engine::Timestamp;

use crate::support::*;

fn packaged(xades: Xades) -> Vec<u8> {
    let file = DataFile::new("a", "text/plain", vec![1]);
    Extended::new(file).signature(xades).zip().build()
}

#[test]
fn evidence_from_after_both_the_clock_and_the_given_time_proves_nothing() {
    let later = SIGNING_TIME.replace_year(2026).unwrap();
    let signer = Signer::new(PKI.modern_signer(0));
    let ocsp = Some(Ocsp {
        time: later,
        ..Ocsp::new(&PKI)
    });
    let stamped = Xades::timestamped(&PKI, signer.clone());
    let crl = Crl {
        this_update: later,
        ..Crl::default()
    };
    let mut with_crl = stamped.clone();
    with_crl.signature.signer.crls.push(crl.sign(PKI.issuer()));
    let signatures = [
        Xades {
            stamp: Some(TimestampToken::new(&PKI).at(later)),
            ocsp: ocsp.clone(),
            ..stamped.clone()
        },
        Xades {
            ocsp: ocsp.clone(),
            ..Xades::time_marked(&PKI, signer)
        },
        Xades { ocsp, ..stamped },
        with_crl,
    ];

    fn in_2025() -> Timestamp {
        Timestamp::from_unix(VALIDATION_TIME.unix_timestamp()).unwrap()
    }
    fn in_2027() -> Timestamp {
        Timestamp::parse("2027-01-01T00:00:00Z").unwrap()
    }
    for container in signatures.map(packaged) {
        let errors_with = |clock: fn() -> Timestamp, at| {
            let verifier = builder().clock(clock).at(at).build(&TRUST);
            errors(&verifier.verify_bytes(&container))
        };
        assert_eq!(errors_with(in_2025, in_2025()), ["evidence-from-future"]);
        assert_eq!(errors_with(in_2025, in_2027()), [""; 0]);
        assert_eq!(errors_with(in_2027, in_2025()), [""; 0]);
    }
}

#[test]
fn the_command_goes_by_the_clock_of_the_machine() {
    let profile = Profile {
        not_after: SIGNING_TIME.replace_year(9999).unwrap(),
        ..Profile::modern("TEST LASTING TSA", Purpose::TimeStamping)
    };
    let authority = Credential::self_signed(profile, PKI.spare_key(0));
    let token = TimestampToken {
        authority: Signer::new(authority.clone()),
        ..TimestampToken::new(&PKI).at(SIGNING_TIME.replace_year(9000).unwrap())
    };
    let scratch = Scratch::new();
    scratch
        .write("a", "data")
        .write("a.tst", token.over("data"))
        .write("tsa.der", authority.certificate.der);
    let verify = |more| scratch.verify(&format!("a.tst --trust tsa.der {more}"));
    verify("").exits(1).prints("evidence-from-future");
    verify("--at 9001-01-01").exits(0);
}

#[test]
fn a_user_can_move_the_date_of_each_algorithm() {
    let scratch = Scratch::new();
    scratch
        .write("2010.ddoc", good())
        .write("2024.ddoc", &case("algorithm-expired_digidoc").bytes)
        .write("2020.asice", &case("valid_asice-p256-sha256").bytes);
    let verify = |file, expiries: &[&str]| {
        let options: Vec<_> = expiries
            .iter()
            .map(|one| format!("--algorithm-expiry {one}"))
            .collect();
        scratch.verify(&format!("{file} {}", options.join(" ")))
    };
    verify("2024.ddoc", &["SHA-1=never"])
        .exits(1)
        .prints("rsa-under-2048");
    verify("2024.ddoc", &["SHA-1=never", "rsa-under-2048=2.1.2024"]).exits(0);
    verify("2010.ddoc", &["sha1=2011-01-01"]).exits(0);
    verify("2010.ddoc", &["sha1=2010-01-01"])
        .exits(1)
        .prints("algorithm-expired");
    for name in ["sha256", "p256", "rsa-under-3072"] {
        verify("2020.asice", &[&format!("{name}=2021-01-01")]).exits(0);
        verify("2020.asice", &[&format!("{name}=2020-01-01")])
            .exits(1)
            .prints(name);
    }
    verify("2020.asice", &["p384=2020-01-01"]).exits(0);

    verify("2010.ddoc", &["md5=never"])
        .exits(2)
        .says("the algorithms are sha1");
    verify("2010.ddoc", &["sha1=now"])
        .exits(2)
        .says("NAME=DATE");
}

#[test]
fn a_ledger_reuses_no_record_that_another_table_or_another_day_could_change() {
    let scratch = Scratch::new();
    scratch.write("a/good.ddoc", good()).write(
        "a/renew.asics",
        &case("valid_asics-tsa-about-to-expire").bytes,
    );
    let night = |more| {
        let arguments = format!("a --ledger l.db --changed-only --at 2024-01-01 {more}");
        scratch.verify(&arguments).exits(0)
    };
    night("");
    // The authority's certificate has expired by the machine's clock.
    night("").says("1 container not read");
    night("--algorithm-expiry sha1=never").never_says("not read");
}
