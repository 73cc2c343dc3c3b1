//! As for DigiDoc, for the formats that came after it: a small change is not valid, or changes no claim.

use sigsweep_corpus::asic::{Data, DataFile, Entry, Extended, Simple, Xades, Zip};
use sigsweep_corpus::cms::Stamp;
use sigsweep_corpus::pki::Signer;
use sigsweep_engine::{Code, Report, Verdict};

use super::tampering::{Mutation, byte_mutations, element_mutations};
use crate::support::*;

const TEXT: &str = "The parties agree on 100 euros.";

struct Tampering {
    one_in: u32,
    random: fastrand::Rng,
    tried: usize,
    valid: usize,
}

impl Tampering {
    /// Mutates `part`, which `pack` makes a container of. Whatever stays valid must still have `signed` in it.
    fn part(&mut self, part: &[u8], signed: &str, pack: impl Fn(Vec<u8>) -> Vec<u8>) {
        let original = VERIFIER.verify_bytes(&pack(part.to_vec()));
        assert_eq!(original.verdict, Verdict::Valid, "{original:#?}");
        let elements = if part.starts_with(b"<") {
            element_mutations(part)
        } else {
            Vec::new()
        };
        for mutation in byte_mutations(part)
            .chain(elements)
            .filter(|_| self.random.u32(..self.one_in) == 0)
        {
            let mutated = pack(mutation.apply(part));
            let report = VERIFIER.verify_bytes(&mutated);
            assert!(
                report
                    .all_findings()
                    .all(|finding| finding.code != Code::InternalError),
                "{mutation:?}"
            );
            self.tried += 1;
            if report.verdict == Verdict::Valid {
                self.valid += 1;
                assert_same_claims(&original, &report, &mutation);
                assert!(
                    mutated
                        .windows(signed.len())
                        .any(|window| window == signed.as_bytes()),
                    "{mutation:?}"
                );
            }
        }
    }

    /// A change to a ZIP's bytes seldom gets past its checksums, so each entry is also changed and packed anew.
    fn zip(&mut self, zip: &Zip) {
        self.part(&zip.build(), TEXT, |bytes| bytes);
        for (index, entry) in zip.entries.iter().enumerate() {
            let Data::Bytes(bytes) = &entry.data else {
                panic!("{} is generated", entry.name)
            };
            self.part(bytes, TEXT, |bytes| {
                let mut zip = zip.clone();
                zip.entries[index] = Entry::new(&entry.name, bytes);
                zip.build()
            });
        }
    }
}

/// Unsigned evidence can be taken away, so a signature may lose its proven time, but never get another.
#[track_caller]
fn assert_same_claims(original: &Report, mutated: &Report, mutation: &Mutation) {
    assert_eq!(
        (mutated.format, &mutated.files),
        (original.format, &original.files),
        "{mutation:?}"
    );
    for found in mutated.signatures_and_timestamps() {
        let is_known = original.signatures_and_timestamps().any(|known| {
            (&found.signer, found.claimed_time, &found.roles)
                == (&known.signer, known.claimed_time, &known.roles)
                && found
                    .proven_time
                    .is_none_or(|time| Some(time) == known.proven_time)
        });
        assert!(is_known, "{mutation:?} gives {found:#?}");
    }
}

fn tamper(one_in: u32) -> (usize, usize) {
    let mut tampering = Tampering {
        one_in,
        random: fastrand::Rng::with_seed(10),
        tried: 0,
        valid: 0,
    };
    for (name, signed) in [
        ("time-not-proven_xml-enveloped-c14n10", "12.50"),
        ("valid_xml-enveloping-exclusive", "12.50"),
        ("valid_cms-ber", "undersigned"),
        ("valid_cms-stamped-before-expiry", "undersigned"),
    ] {
        tampering.part(&case(name).bytes, signed, |bytes| bytes);
    }
    let (file, signer) = (
        || DataFile::new("a.txt", "text/plain", TEXT),
        || Signer::new(PKI.modern_signer(0)),
    );
    tampering.zip(
        &Extended::new(file())
            .signature(Xades::time_marked(&PKI, signer()))
            .zip(),
    );
    tampering.zip(
        &Extended::new(file())
            .signature(Xades::long_term(&PKI, signer()))
            .zip(),
    );
    tampering.zip(
        &Simple::new(file())
            .stamp(Stamp::new(&PKI))
            .stamp(Stamp::new(&PKI))
            .zip(),
    );
    (tampering.tried, tampering.valid)
}

#[test]
fn a_sample_of_mutations_forges_nothing() {
    let (tried, valid) = tamper(80);
    assert!(tried > 8000 && valid > 0);
}

#[test]
#[ignore = "takes minutes"]
fn exhaustive_mutations_forge_nothing() {
    let (tried, valid) = tamper(1);
    println!(
        "ASiC, XML and CMS: {tried} mutations, of which {valid} are still valid and report the same"
    );
    assert!(tried > 600_000);
}
