use sigsweep_corpus::asic::{TimestampValidationData, Xades};
use sigsweep_corpus::cms::TimestampToken;
use sigsweep_corpus::pki::Signer;
use sigsweep_corpus::{DEFAULT_SEED, Pki};

use super::all_of;
use crate::formats::xmldsig::Document;
use crate::input::Blob;
use crate::limits::{Budget, Limits};
use crate::validation::Scope;

#[test]
fn an_archive_time_stamp_covers_only_the_evidence_before_it() {
    let pki = Pki::new(DEFAULT_SEED);
    let added_after = |after_archive_stamps, crl: &str, response: &str| TimestampValidationData {
        after_archive_stamps,
        certificates: Vec::new(),
        crls: vec![crl.into()],
        responses: vec![response.into()],
    };
    let xades = Xades {
        archive_stamps: vec![TimestampToken::new(&pki); 2],
        validation_data: vec![
            added_after(0, "a", "A"),
            added_after(1, "b", "B"),
            added_after(2, "c", "C"),
        ],
        ..Xades::timestamped(&pki, Signer::new(pki.modern_signer(0)))
    };
    let xml = xades.enveloping("data");
    let limits = Limits::default();
    let budget = &mut Budget::new(&limits);
    let document = Document::read(&Blob::borrowed(xml.as_bytes()), &limits, budget).unwrap();

    let scopes = |fits| -> Vec<_> {
        let all = all_of(&document.signatures[0]);
        all.map(|stamped| stamped.scope(fits)).collect()
    };
    let first = Scope::archive(0..2, ["a", "A"].map(str::as_bytes));
    let second = Scope::archive(0..4, ["a", "b", "A", "B"].map(str::as_bytes));
    assert_eq!(scopes(true), [Scope::SignatureValue, first, second]);
    assert_eq!(scopes(false)[2], Scope::archive([], []));
}
