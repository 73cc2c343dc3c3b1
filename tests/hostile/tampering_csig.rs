//! A small change to a csig response is not valid or changes no claim, even if the service then signs it.

use base64::prelude::{BASE64_STANDARD, Engine};
use sigsweep_corpus::csig::{Ades, Exchange, Task};
use sigsweep_engine::{Code, Report, Verdict};

use super::tampering::{Mutation, byte_mutations, element_mutations};
use crate::support::*;

/// What a response has in base64. The assertion is left out: nothing but the service vouches for its signer.
const PARTS: [&str; 5] = [
    "csig:Request",
    "csig:X509Certificate",
    "csig:ToBeSignedBytes",
    "csig:AdESObjectBytes",
    "csig:Base64Signature",
];

struct Tampering {
    random: fastrand::Rng,
    tried: usize,
    valid: usize,
}

impl Tampering {
    fn part(&mut self, part: &[u8], one_in: u32, pack: impl Fn(Vec<u8>) -> Vec<u8>) {
        let original = VERIFIER.verify_bytes(&pack(part.to_vec()));
        assert_eq!(original.verdict, Verdict::Valid, "{original:#?}");
        let elements = if part.starts_with(b"<") {
            element_mutations(part)
        } else {
            Vec::new()
        };
        for mutation in byte_mutations(part)
            .chain(elements)
            .filter(|_| self.random.u32(..one_in) == 0)
        {
            let report = VERIFIER.verify_bytes(&pack(mutation.apply(part)));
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
            }
        }
    }

    /// A service that is careless or dishonest signs whatever it is given.
    fn within(&mut self, exchange: &Exchange, name: &str, one_in: u32) {
        let unsigned = exchange.unsigned_response(&PKI);
        let text = element(&unsigned, name).split(['<', '>']).nth(2).unwrap();
        let part = BASE64_STANDARD.decode(text.replace('\n', "")).unwrap();
        self.part(&part, one_in, |part| {
            exchange
                .sign_response(&edit(&unsigned, text, &BASE64_STANDARD.encode(part)))
                .into()
        });
    }
}

#[track_caller]
fn assert_same_claims(original: &Report, mutated: &Report, mutation: &Mutation) {
    let claims = |report: &Report| {
        let signatures = report
            .signatures
            .iter()
            .map(|one| (one.signer.clone(), one.claimed_time, one.covers.clone()));
        (
            report.format,
            report.exchange.clone(),
            signatures.collect::<Vec<_>>(),
        )
    };
    assert_eq!(claims(mutated), claims(original), "{mutation:?}");
}

fn tamper(one_in: u32) -> (usize, usize) {
    let mut tampering = Tampering {
        random: fastrand::Rng::with_seed(11),
        tried: 0,
        valid: 0,
    };
    // The filter lets anything into the message that is called a signature.
    let exchange = Exchange {
        filters: true,
        ..Exchange::new(&PKI)
    };
    tampering.part(exchange.request().as_bytes(), one_in, |bytes| bytes);
    tampering.part(exchange.response(&PKI).as_bytes(), one_in, |bytes| bytes);
    PARTS
        .iter()
        .for_each(|name| tampering.within(&exchange, name, one_in));
    let pades = Exchange {
        tasks: vec![Task::new("PDF", Ades::Bes)],
        ..exchange
    };
    tampering.within(&pades, "csig:ToBeSignedBytes", one_in);
    (tampering.tried, tampering.valid)
}

#[test]
fn a_sample_of_mutations_forges_nothing() {
    let (tried, valid) = tamper(150);
    assert!(tried > 2500 && valid > 0, "{tried}");
}

#[test]
#[ignore = "takes minutes"]
fn exhaustive_mutations_forge_nothing() {
    let (tried, valid) = tamper(1);
    println!("csig: {tried} mutations, of which {valid} are still valid and report the same");
    assert!(tried > 400_000);
}
