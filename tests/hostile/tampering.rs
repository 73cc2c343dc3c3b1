//! Every small change to a valid container leaves it not valid, or reporting just what it did.

use std::ops::Range;

use base64::prelude::{BASE64_STANDARD, Engine};
use sigsweep_corpus::ddoc::{Container, Content, Signature, Version};
use sigsweep_engine::{Code, Format, Report, Verdict};

use crate::support::*;

#[derive(Clone, Debug)]
pub enum Mutation {
    /// Replaces a range by other bytes.
    Splice(Range<usize>, Vec<u8>),
    Move(Range<usize>, usize),
    Swap(Range<usize>, Range<usize>),
}

impl Mutation {
    pub fn apply(&self, bytes: &[u8]) -> Vec<u8> {
        let part = |range: Range<usize>| &bytes[range];
        match self.clone() {
            Mutation::Splice(range, new) => {
                [&bytes[..range.start], &new, &bytes[range.end..]].concat()
            }
            Mutation::Move(from, to) if to < from.start => {
                Mutation::Swap(to..to, from).apply(bytes)
            }
            Mutation::Move(from, to) => Mutation::Swap(from, to..to).apply(bytes),
            Mutation::Swap(a, b) => [
                part(0..a.start),
                part(b.clone()),
                part(a.end..b.start),
                part(a),
                &bytes[b.end..],
            ]
            .concat(),
        }
    }
}

/// At every offset: each bit flipped, the byte deleted, and bytes of several kinds inserted.
pub fn byte_mutations(bytes: &[u8]) -> impl Iterator<Item = Mutation> {
    (0..bytes.len()).flat_map(move |at| {
        let flips = (0..8).map(move |bit| Mutation::Splice(at..at + 1, vec![bytes[at] ^ 1 << bit]));
        let insertions = [b'A', b'0', b' ', b'<'].map(|byte| Mutation::Splice(at..at, vec![byte]));
        flips
            .chain(insertions)
            .chain([Mutation::Splice(at..at + 1, Vec::new())])
    })
}

/// Every element dropped, copied and moved to every tag boundary, and swapped with every other.
pub fn element_mutations(xml: &[u8]) -> Vec<Mutation> {
    let (mut open, mut elements, mut gaps) = (Vec::new(), Vec::new(), Vec::new());
    for start in (0..xml.len()).filter(|&at| xml[at] == b'<' && !matches!(xml[at + 1], b'?' | b'!'))
    {
        let end = start + xml[start..].iter().position(|&byte| byte == b'>').unwrap() + 1;
        gaps.push(start);
        match (xml[start + 1], xml[end - 2]) {
            (b'/', _) => elements.push(open.pop().unwrap()..end),
            (_, b'/') => elements.push(start..end),
            _ => open.push(start),
        }
    }
    let mut mutations = Vec::new();
    for element in &elements {
        mutations.push(Mutation::Splice(element.clone(), Vec::new()));
        mutations.extend(
            gaps.iter()
                .map(|&gap| Mutation::Splice(gap..gap, xml[element.clone()].to_vec())),
        );
        let outside = gaps.iter().filter(|gap| !element.contains(gap));
        mutations.extend(outside.map(|&gap| Mutation::Move(element.clone(), gap)));
        let later = elements.iter().filter(|other| other.start >= element.end);
        mutations.extend(later.map(|other| Mutation::Swap(element.clone(), other.clone())));
    }
    mutations
}

/// Dropping a whole signature leaves the others as valid as they were, and no format can show that it was there.
#[track_caller]
pub fn assert_same_claims(original: &Report, mutated: &Report, mutation: &Mutation) {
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
    let claims = |one: &sigsweep_engine::Signature| {
        (
            one.id.clone(),
            one.signer.clone(),
            one.claimed_time,
            one.proven_time,
            one.roles.clone(),
            one.place.clone(),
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

/// Tries one in `one_in` of the mutations of each version, and gives the numbers tried and still valid.
fn tamper(one_in: u32) -> (usize, usize) {
    let (mut random, mut tried, mut valid) = (fastrand::Rng::with_seed(9), 0, 0);
    for version in Version::ALL {
        let container = Container::new(version)
            .file("a.txt", Content::Base64(TEXT.into()))
            .file("b.xml", Content::Embedded(XML.into()));
        let bytes = container
            .signature(Signature::by(0).role("Witness"))
            .signature(Signature::by(1))
            .build(&PKI);
        let original = VERIFIER.verify_bytes(&bytes);
        assert!(original.verdict == Verdict::Valid && still_shows_the_content(&bytes));
        for mutation in byte_mutations(&bytes)
            .chain(element_mutations(&bytes))
            .filter(|_| random.u32(..one_in) == 0)
        {
            let mutated = mutation.apply(&bytes);
            let report = VERIFIER.verify_bytes(&mutated);
            assert!(
                report
                    .all_findings()
                    .all(|finding| finding.code != Code::InternalError),
                "{mutation:?}"
            );
            tried += 1;
            if report.verdict == Verdict::Valid {
                valid += 1;
                assert_same_claims(&original, &report, &mutation);
                assert!(
                    still_shows_the_content(&mutated),
                    "{version:?} {mutation:?}"
                );
            }
        }
    }
    (tried, valid)
}

#[test]
fn a_sample_of_mutations_forges_nothing() {
    let (tried, valid) = tamper(60);
    assert!(tried > 10_000 && valid > 0);
}

#[test]
#[ignore = "takes minutes"]
fn exhaustive_mutations_forge_nothing() {
    let (tried, valid) = tamper(1);
    println!("DigiDoc: {tried} mutations, of which {valid} are still valid and report the same");
    assert!(tried > 600_000);
}
