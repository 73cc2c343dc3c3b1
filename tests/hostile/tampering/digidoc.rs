//! DigiDoc, in every version.

use std::convert::identity;

use base64::prelude::{BASE64_STANDARD, Engine};
use sigsweep_corpus::ddoc::{Container, Content, Signature, Version};
use sigsweep_engine::{Format, Report};

use super::{Mutation, Sampler};
use crate::support::*;

/// Dropping a whole signature leaves the others as valid as they were, and no format can show that
/// it was there.
#[track_caller]
fn assert_same_claims(original: &Report, mutated: &Report, mutation: &Mutation) {
    // SK-XML 1.0 does not sign names, and says so.
    let names_are_signed = original.format != Some(Format::SkXml10);
    let files = |report: &Report| {
        let mut files: Vec<_> = report
            .files
            .iter()
            .map(|file| {
                (
                    names_are_signed.then(|| file.name.clone()),
                    file.mime_type.clone(),
                    file.size,
                )
            })
            .collect();
        files.sort();
        files
    };
    assert_eq!(
        (mutated.format, files(mutated)),
        (original.format, files(original)),
        "{mutation:?}"
    );
    let claims = |signature: &sigsweep_engine::Signature| {
        (
            signature.id.clone(),
            signature.signer.clone(),
            signature.claimed_time,
            signature.proven_time,
            signature.roles.clone(),
            signature.place.clone(),
        )
    };
    let mut unmatched: Vec<_> = original.signatures.iter().map(claims).collect();
    for signature in &mutated.signatures {
        let index = unmatched
            .iter()
            .position(|known| *known == claims(signature));
        unmatched.swap_remove(index.unwrap_or_else(|| panic!("{mutation:?} gives {signature:#?}")));
    }
}

const TEXT: &[u8] = b"The parties agree on 100 euros.";
const XML: &str = "<sum unit=\"euro\">100</sum>";

/// Read by a plain search of the text, so that the verifier is not its own witness.
fn still_shows_the_content(bytes: &[u8]) -> bool {
    let text: String = String::from_utf8_lossy(bytes).split_whitespace().collect();
    let holds = |body: &str| text.contains(&format!(">{body}</DataFile>"));
    // The last symbol has spare bits, and 1.0 signs the decoded bytes.
    let encoded = BASE64_STANDARD.encode(TEXT);
    let is_text = |body: &str| {
        body.len() >= 42
            && body[..41] == encoded[..41]
            && body[42..].bytes().all(|byte| byte == b'=')
    };
    holds(&XML.replace(' ', "")) && text.split(['<', '>']).any(is_text)
}

/// Tries one in `one_in` of the mutations of each version.
fn tamper(one_in: u32) -> Sampler {
    let mut sampler = Sampler::new(one_in, 9);
    for version in Version::ALL {
        let bytes = Container::new(version)
            .file("a.txt", Content::Base64(TEXT.into()))
            .file("b.xml", Content::Embedded(XML.into()))
            .signature(Signature::by(0).role("Witness"))
            .signature(Signature::by(1))
            .build(&PKI);
        assert!(still_shows_the_content(&bytes));
        sampler.mutate(&bytes, identity, |original, survivor| {
            let mutation = survivor.mutation;
            assert_same_claims(original, survivor.report, mutation);
            assert!(
                still_shows_the_content(survivor.bytes),
                "{version:?} {mutation:?}"
            );
        });
    }
    sampler
}

#[test]
fn a_sample_of_mutations_forges_nothing() {
    let sampler = tamper(60);
    assert!(sampler.tried > 10_000 && sampler.still_valid > 0);
}

#[test]
#[ignore = "takes minutes"]
fn exhaustive_mutations_forge_nothing() {
    let sampler = tamper(1);
    sampler.print_counts("DigiDoc");
    assert!(sampler.tried > 600_000);
}
