//! What CAdES archive time-stamps cover and prove, and one SignedData inside another.

use sigsweep_corpus::cms::Addition::{
    ArchiveStamp, Countersignature, InSignedData, SignatureStamp, Values,
};
use sigsweep_corpus::cms::{
    Addition, ArchiveForm, AttributeOrder, HashIndex, SignedData, SignerInfo, TimestampToken,
    ValidationData,
};
use sigsweep_corpus::pki::{Crl, Profile, Purpose, RevocationReason, Signer};
use sigsweep_corpus::{Digest, SIGNING_TIME};
use sigsweep_engine::{Format, Level, Limit, Limits, Report, Verdict};

use crate::support::*;

const TEXT: &[u8] = b"The parties agree. ";
/// Enough to be read in pieces.
const LONG: usize = 15_000;
const V3: ArchiveForm = ArchiveForm::V3(HashIndex::V3);
const FORMS: [ArchiveForm; 5] = [
    ArchiveForm::V2,
    ArchiveForm::V2BareAttributes,
    ArchiveForm::V3(HashIndex::V1),
    ArchiveForm::V3(HashIndex::V2),
    V3,
];

fn token(year: i32) -> TimestampToken {
    TimestampToken::new(&PKI).at(SIGNING_TIME.replace_year(year).unwrap())
}

fn crl(year: i32) -> ValidationData {
    let crl = Crl {
        this_update: SIGNING_TIME.replace_year(year).unwrap(),
        ..Crl::default()
    };
    ValidationData::of_crl(crl.sign(PKI.issuer()))
}

/// A signature with a time-stamp of 2020, and then `additions`.
fn signer(additions: Vec<Addition>) -> SignerInfo {
    SignerInfo {
        stamp: Some(token(2020)),
        additions,
        ..SignerInfo::new(Signer::with_crl(&PKI, PKI.modern_signer(0)))
    }
}

fn verify(data: &SignedData) -> Report {
    let scratch = Scratch::new();
    scratch
        .write("a", &data.content)
        .write("a.p7s", data.build());
    VERIFIER.verify_file(scratch.path("a.p7s"))
}

/// An archive time-stamp that does not hold leaves a finding, even where the verdict stays.
#[track_caller]
fn assert_flawless(report: &Report, label: &str) {
    let findings: Vec<_> = report.all_findings().collect();
    assert!(findings.is_empty(), "{label}: {findings:#?}");
    assert_eq!(report.verdict, Verdict::Valid, "{label}");
}

#[track_caller]
fn assert_says(report: &Report, text: &str) {
    let mut findings = report.all_findings();
    assert!(
        findings.any(|finding| finding.message.contains(text)),
        "no finding says {text:?}: {report:#?}"
    );
}

/// Changes the last byte of the first `part`.
fn alter(bytes: &mut [u8], part: &[u8]) {
    let start = bytes.windows(part.len()).position(|found| found == part);
    bytes[start.unwrap() + part.len() - 1] ^= 1;
}

#[test]
fn every_form_holds_over_every_kind_of_content() {
    for form in FORMS {
        let by_sha512 = TimestampToken {
            digest: Digest::Sha512,
            ..token(2022)
        };
        let stamps = vec![
            ArchiveStamp(form, token(2021)),
            ArchiveStamp(form, by_sha512),
        ];
        for repeats in [1, LONG] {
            for (detached, ber) in [(false, false), (false, true), (true, false), (true, true)] {
                let report = verify(&SignedData {
                    detached,
                    ber,
                    ..SignedData::new(TEXT.repeat(repeats), signer(stamps.clone()))
                });
                assert_flawless(&report, &format!("{form:?} {repeats} {detached} {ber}"));
                assert_eq!(report.signatures[0].level, Some(Level::Archival));
            }
        }
    }
}

#[test]
fn evidence_may_be_added_between_archive_time_stamps_and_after_them() {
    for form in FORMS {
        for attribute_order in [AttributeOrder::Der, AttributeOrder::StoredUnsorted] {
            let mut info = signer(vec![
                Values(crl(2020)),
                ArchiveStamp(form, token(2021)),
                Values(crl(2022)),
                Countersignature(signer(Vec::new()).into()),
                ArchiveStamp(form, token(2023)),
                Values(crl(2024)),
            ]);
            info.attribute_order = attribute_order;
            let report = verify(&SignedData::new(TEXT, info));
            assert_flawless(&report, &format!("{form:?} {attribute_order:?}"));
        }
    }
}

#[test]
fn only_version_3_survives_an_addition_to_the_signed_data() {
    let added_to = |form| {
        let additions = vec![ArchiveStamp(form, token(2021)), InSignedData(crl(2022))];
        verify(&SignedData::new(TEXT, signer(additions)))
    };
    assert_flawless(&added_to(V3), "v3");
    assert_says(&added_to(ArchiveForm::V2), "the time-stamp of 2021");
}

#[test]
fn version_2_holds_when_der_was_stamped_and_ber_is_stored() {
    for repeats in [1, LONG] {
        let info = signer(vec![ArchiveStamp(ArchiveForm::V2InDer, token(2021))]);
        let mut data = SignedData::new(TEXT.repeat(repeats), info);
        data.ber = true;
        data.signers[0].attribute_order = AttributeOrder::StoredUnsorted;
        data.signers[0].additions.insert(0, Values(crl(2020)));
        assert_flawless(&verify(&data), "V2InDer");
    }
}

#[test]
fn a_change_to_covered_evidence_is_noticed() {
    for form in FORMS {
        for add in [Values, InSignedData] {
            let evidence = crl(2019);
            let additions = vec![add(evidence.clone()), ArchiveStamp(form, token(2021))];
            let mut bytes = SignedData::new(TEXT, signer(additions)).build();
            alter(&mut bytes, &evidence.crls[0]);
            assert_says(&VERIFIER.verify_bytes(&bytes), "time-stamp of 2021");
        }
    }
}

#[test]
fn an_archive_time_stamp_over_something_else_is_noticed() {
    for form in FORMS {
        let mut other = token(2021);
        other.edit_imprint = |imprint| imprint[0] ^= 1;
        let data = SignedData::new(TEXT, signer(vec![ArchiveStamp(form, other)]));
        assert_says(&verify(&data), "the time-stamp of 2021");
    }
}

#[test]
fn an_archive_time_stamp_saves_only_the_tokens_that_it_covers() {
    let profile = Profile::modern("TEST CERTIFIED TSA", Purpose::TimeStamping);
    let authority = PKI.issuer().issue(profile, PKI.spare_key(0));
    let compromise = Crl {
        this_update: SIGNING_TIME.replace_year(2024).unwrap(),
        revoked: vec![(
            authority.certificate.serial,
            SIGNING_TIME.replace_year(2023).unwrap(),
        )],
        reason: Some(RevocationReason::KeyCompromise),
        ..Crl::default()
    };
    let scratch = Scratch::new();
    scratch.write("issuer.crl", compromise.sign(PKI.issuer()));
    let mut trust = TRUST.clone();
    trust.add_crls(scratch.path("issuer.crl")).unwrap();
    let verifier = builder().build(&trust);

    let first = SignatureStamp(TimestampToken {
        authority: Signer::new(authority),
        ..token(2020)
    });
    for form in FORMS {
        let proven_year = |additions| {
            let info = SignerInfo {
                stamp: None,
                ..signer(additions)
            };
            let report = verifier.verify_bytes(&SignedData::new(TEXT, info).build());
            report.signatures[0].proven_time.map(|time| time.year())
        };
        let archive = ArchiveStamp(form, token(2021));
        let covered = proven_year(vec![first.clone(), archive.clone()]);
        assert_eq!(covered, Some(2020), "{form:?}");
        // The forger has added a backdated token since.
        assert_eq!(
            proven_year(vec![archive, first.clone()]),
            Some(2021),
            "{form:?}"
        );
    }
}

#[test]
fn the_work_on_archive_time_stamps_is_bounded() {
    let stamps = (0..40).map(|_| ArchiveStamp(V3, token(2021)));
    let bytes = SignedData::new(TEXT, signer(stamps.collect())).build();
    let mut limits = Limits::default();
    limits.set(Limit::BufferedBytes, bytes.len() as u64);
    let report = builder().limits(limits).build(&TRUST).verify_bytes(&bytes);
    assert_says(&report, "the evidence under the archive time-stamps");
}

#[test]
fn an_inner_signature_is_in_the_record_however_long_its_content() {
    for (repeats, ber) in [(1, false), (LONG, false), (LONG, true)] {
        let undated = SignerInfo::new(Signer::with_crl(&PKI, PKI.modern_signer(1)));
        let mut inner = SignedData::new(TEXT.repeat(repeats), undated).build();
        let around = |inner: &[u8]| {
            let outer = SignedData::new(inner, signer(Vec::new()));
            VERIFIER.verify_bytes(&SignedData { ber, ..outer }.build())
        };

        let report = around(&inner);
        assert_flawless(&report, "sound");
        let [outer_signature, inner_signature] = &report.signatures[..] else {
            panic!("{report:#?}");
        };
        assert_eq!(inner_signature.id, "inner.S0");
        assert!(outer_signature.proven_time.is_some());
        assert_eq!(inner_signature.proven_time, outer_signature.proven_time);
        assert_eq!(report.wrapped[0].format, Some(Format::Cms));
        let size = (TEXT.len() * repeats) as u64;
        assert_eq!(report.wrapped[0].files[0].size, Some(size));

        alter(&mut inner, TEXT);
        assert_eq!(errors(&around(&inner)), ["data-digest-mismatch"]);
    }
}

#[test]
fn a_digidoc_inside_cms_is_verified() {
    for (inner, verdict) in [(good(), Verdict::Valid), (forged(), Verdict::Invalid)] {
        let report = VERIFIER.verify_bytes(&SignedData::new(inner, signer(Vec::new())).build());
        assert_eq!((report.verdict, report.signatures.len()), (verdict, 2));
    }
}

#[test]
fn a_time_stamp_on_a_broken_signature_proves_nothing_about_the_content() {
    let undated = SignerInfo::new(Signer::with_crl(&PKI, PKI.modern_signer(1)));
    let inner = SignedData::new(TEXT, undated).build();
    let mut outer = signer(Vec::new());
    outer.signer.credential.key = PKI.spare_key(0);
    let report = VERIFIER.verify_bytes(&SignedData::new(inner, outer).build());
    assert_eq!(report.signatures[1].proven_time, None);
}
