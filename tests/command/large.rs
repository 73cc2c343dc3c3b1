//! Containers that are too large for memory, wherever they come from.

use sigsweep_corpus::asic::{DataFile, Simple};
use sigsweep_corpus::cms::{SignedData, SignerInfo, TimestampToken};
use sigsweep_corpus::pki::Signer;

use crate::support::*;

const SMALL_MEMORY: &str = "--limit buffered-bytes=200K";

fn content(length: usize) -> Vec<u8> {
    let mut bytes = vec![0; length];
    fastrand::Rng::with_seed(1).fill(&mut bytes);
    bytes
}

fn cms(length: usize, is_ber: bool) -> Vec<u8> {
    let mut signed_data = SignedData::new(
        content(length),
        SignerInfo::new(Signer::new(PKI.modern_signer(0))),
    );
    signed_data.ber = is_ber;
    signed_data.build()
}

fn asics(name: &str, bytes: Vec<u8>) -> sigsweep_corpus::asic::Zip {
    Simple::new(DataFile::new(name, "a/b", bytes))
        .stamp(TimestampToken::new(&PKI))
        .zip()
}

/// The records without their paths.
fn findings(run: &Run) -> Vec<serde_json::Value> {
    run.records()
        .iter()
        .map(|record| {
            serde_json::json!([record["verdict"], record["findings"], record["signatures"]])
        })
        .collect()
}

#[test]
fn plain_files_are_read_in_pieces_and_streams_are_spooled() {
    let asic = asics("a.bin", content(1_000_000)).build();
    for (name, bytes) in [
        ("der.p7m", cms(1_000_000, false)),
        ("ber.p7m", cms(1_000_000, true)),
        ("a.asics", asic),
    ] {
        let scratch = Scratch::new();
        let expected = findings(
            &scratch
                .write(name, &bytes)
                .verify(name)
                .prints("\"integrity\":\"intact\""),
        );
        assert_eq!(
            findings(&scratch.verify(&format!("{name} --no-mmap {SMALL_MEMORY}"))),
            expected
        );

        std::fs::create_dir(scratch.path("spool")).unwrap();
        let spooled = format!("{SMALL_MEMORY} --spool spool");
        assert_eq!(
            findings(&scratch.verify_piped(&format!("- {spooled}"), &bytes)),
            expected
        );
        scratch
            .verify_piped(&format!("- {SMALL_MEMORY}"), &bytes)
            .prints("limit-exceeded")
            .prints("--spool");
        let zip_in_zip = (
            "nested.zip",
            bundles::zip(&[("b.zip", &bundles::zip(&[(name, &bytes)]))]),
        );
        for (bundle, packed) in bundles::every_kind(&[(name, &bytes)])
            .into_iter()
            .chain([zip_in_zip])
        {
            assert_eq!(
                findings(
                    &scratch
                        .write(bundle, packed)
                        .verify(&format!("{bundle} {spooled}"))
                ),
                expected,
                "{bundle}"
            );
        }
        // A stored entry needs no spool.
        assert_eq!(
            findings(&scratch.verify(&format!("stored64.zip {SMALL_MEMORY}"))),
            expected
        );
        assert_eq!(std::fs::read_dir(scratch.path("spool")).unwrap().count(), 0);
    }
}

#[test]
fn long_content_is_extracted_whole_and_any_change_around_it_is_noticed() {
    for is_ber in [false, true] {
        let scratch = Scratch::new();
        let bytes = cms(300_000, is_ber);
        scratch
            .write("a.bin.p7m", &bytes)
            .run("extract a.bin.p7m --to out --no-mmap")
            .exits(0);
        assert!(std::fs::read(scratch.path("out/a.bin")).unwrap() == content(300_000));

        let is_intact = |bytes: &[u8]| {
            let report = VERIFIER.verify_bytes(bytes);
            assert!(!errors(&report).contains(&"internal-error"));
            report
                .signatures
                .first()
                .is_some_and(|one| one.integrity == sigsweep_engine::Integrity::Intact)
        };
        assert!(is_intact(&bytes));
        let start = bytes
            .windows(8)
            .position(|window| window == &content(8)[..])
            .unwrap();
        for at in [start, start + 5000, 299_000] {
            let mut changed = bytes.clone();
            changed[at] ^= 1;
            assert!(!is_intact(&changed) && !is_intact(&bytes[..at]), "{at}");
        }
        // Whatever a changed header lets pass must have the content that was signed, and a shorter
        // length must not.
        for (at, bit) in (0..start).flat_map(|at| [(at, 1), (at, 0x80)]) {
            let mut changed = bytes.clone();
            changed[at] ^= bit;
            if is_intact(&changed) {
                assert_eq!(
                    VERIFIER.verify_bytes(&changed).files[0].size,
                    Some(300_000),
                    "{at}"
                );
            }
        }
    }
}

#[test]
fn a_spool_that_fails_is_named_and_the_run_goes_on() {
    let scratch = Scratch::new();
    scratch
        .write("a/a.p7m.gz", bundles::gzip(&cms(1_000_000, false)))
        .write("a/b.ddoc", good());
    scratch
        .verify("a --spool absent")
        .exits(2)
        .says("cannot spool to absent");
    let mut command = scratch.verify_command(&format!("a --spool . {SMALL_MEMORY}"));
    let run = Run::of(resources::with_room(&mut command, 500_000)).prints("cannot spool to .");
    assert_eq!(
        run.outline(),
        ["a/a.p7m.gz#a.p7m unreadable io-error", "a/b.ddoc valid"]
    );
}

#[test]
fn a_wrapped_container_that_cannot_be_held_does_not_pass_for_a_plain_document() {
    let inner = asics(
        "forged.ddoc",
        format!("{}<!--{}-->", forged(), "a".repeat(300_000)).into(),
    )
    .build();
    let scratch = Scratch::new();
    scratch.write("a.asics", asics("data.bin", inner).deflated().build());
    scratch
        .verify(&format!("a.asics {SMALL_MEMORY}"))
        .exits(1)
        .prints("limit-exceeded");
    scratch
        .verify("a.asics --limit buffered-bytes=300K --limit field-bytes=1M --spool .")
        .exits(1)
        .prints("data-digest-mismatch");
}
