//! A time-stamping authority on a CRL, in every place where a token can stand.

use sigsweep_corpus::asic::{DataFile, Extended, Simple, Xades};
use sigsweep_corpus::cms::{SignedData, SignerInfo, TimestampToken};
use sigsweep_corpus::pki::RevocationReason::{CessationOfOperation, KeyCompromise};
use sigsweep_corpus::pki::{Credential, Crl, Profile, Purpose, Signer};
use sigsweep_corpus::{SIGNING_TIME, VALIDATION_TIME};

use crate::support::*;

const DATA: &str = "The parties agree.";

/// Writes a container of each kind with a token by `authority`, and gives their names.
fn write_containers(authority: &Credential, scratch: &Scratch) -> [&'static str; 4] {
    let token = TimestampToken {
        authority: Signer::new(authority.clone()),
        ..TimestampToken::new(&PKI)
    };
    let signer = Signer::with_crl(&PKI, PKI.modern_signer(0));
    let file = DataFile::new("a", "text/plain", DATA.as_bytes().to_vec());

    let mut cades = SignerInfo::new(signer.clone());
    cades.stamp = Some(token.clone());
    let mut xades = Xades::timestamped(&PKI, signer);
    xades.stamp = Some(token.clone());
    let extended = Extended::new(file.clone()).signature(xades);
    let simple = Simple::new(file).stamp(token.clone());
    scratch
        .write("a", DATA)
        .write("a.tst", token.over(DATA))
        .write("a.p7m", SignedData::new(DATA, cades).build())
        .write("a.asice", extended.zip().build())
        .write("a.asics", simple.zip().build());
    ["a.tst", "a.p7m", "a.asice", "a.asics"]
}

#[test]
fn a_token_falls_to_an_earlier_revocation_or_to_any_compromise() {
    let scratch = Scratch::new();
    let profile = Profile::modern("TEST CERTIFIED TSA", Purpose::TimeStamping);
    let authority = PKI.issuer().issue(profile, PKI.spare_key(0));
    let containers = write_containers(&authority, &scratch);

    let before = SIGNING_TIME.replace_year(2019).unwrap();
    let after = VALIDATION_TIME;
    let untrusted = Some("timestamp-authority-untrusted");
    for (time, reason, expected) in [
        (
            before,
            Some(CessationOfOperation),
            Some("certificate-revoked"),
        ),
        (after, Some(CessationOfOperation), None),
        (after, Some(KeyCompromise), untrusted),
        (after, None, untrusted),
    ] {
        let crl = Crl {
            revoked: vec![(authority.certificate.serial, time)],
            reason,
            ..Crl::default()
        };
        let verifier = builder().build(&with_crl(&TRUST, &crl.sign(PKI.issuer())));
        for name in containers {
            let found = errors(&verifier.verify_file(scratch.path(name)));
            assert_eq!(found, expected.as_slice(), "{name}: {reason:?} at {time}");
        }
    }
}
