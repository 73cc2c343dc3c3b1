//! ASiC, XML signatures and CMS.

use std::convert::identity;

use sigsweep_corpus::asic::{Data, DataFile, Entry, Extended, Simple, Xades, Zip};
use sigsweep_corpus::cms::TimestampToken;
use sigsweep_corpus::pki::Signer;
use sigsweep_engine::Report;

use super::{Mutation, Sampler};
use crate::support::*;

const TEXT: &str = "The parties agree on 100 euros.";

/// Mutates `part`, which `pack` makes a container of. Whatever stays valid must still have `signed`
/// in it.
fn mutate_part(
    sampler: &mut Sampler,
    part: &[u8],
    signed: &str,
    pack: impl Fn(Vec<u8>) -> Vec<u8>,
) {
    sampler.mutate(part, pack, |original, survivor| {
        let mutation = survivor.mutation;
        assert_same_claims(original, survivor.report, mutation);
        let mut windows = survivor.bytes.windows(signed.len());
        assert!(
            windows.any(|window| window == signed.as_bytes()),
            "{mutation:?}"
        );
    });
}

/// A change to a ZIP's bytes seldom gets past its checksums, so each entry is also changed and
/// packed anew.
fn mutate_zip(sampler: &mut Sampler, zip: &Zip) {
    mutate_part(sampler, &zip.build(), TEXT, identity);
    for (index, entry) in zip.entries.iter().enumerate() {
        let Data::Bytes(bytes) = &entry.data else {
            panic!("{} is generated", entry.name)
        };
        mutate_part(sampler, bytes, TEXT, |bytes| {
            let mut zip = zip.clone();
            zip.entries[index] = Entry::new(&entry.name, bytes);
            zip.build()
        });
    }
}

/// Unsigned evidence can be taken away, so a signature may lose its proven time, but never get
/// another.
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

fn tamper(one_in: u32) -> Sampler {
    let mut sampler = Sampler::new(one_in, 10);
    for (name, signed) in [
        ("time-not-proven_xml-enveloped-c14n10", "12.50"),
        ("valid_xml-enveloping-exclusive", "12.50"),
        ("valid_cms-ber", "undersigned"),
        ("valid_cms-stamped-before-expiry", "undersigned"),
    ] {
        mutate_part(&mut sampler, &case(name).bytes, signed, identity);
    }
    let file = || DataFile::new("a.txt", "text/plain", TEXT);
    let signer = || Signer::new(PKI.modern_signer(0));
    let time_marked = Extended::new(file()).signature(Xades::time_marked(&PKI, signer()));
    let long_term = Extended::new(file()).signature(Xades::long_term(&PKI, signer()));
    let stamped_twice = Simple::new(file())
        .stamp(TimestampToken::new(&PKI))
        .stamp(TimestampToken::new(&PKI));
    for zip in [time_marked.zip(), long_term.zip(), stamped_twice.zip()] {
        mutate_zip(&mut sampler, &zip);
    }
    sampler
}

#[test]
fn a_sample_of_mutations_forges_nothing() {
    let sampler = tamper(80);
    assert!(sampler.tried > 8000 && sampler.still_valid > 0);
}

#[test]
#[ignore = "takes minutes"]
fn exhaustive_mutations_forge_nothing() {
    let sampler = tamper(1);
    sampler.print_counts("ASiC, XML and CMS");
    assert!(sampler.tried > 600_000);
}
