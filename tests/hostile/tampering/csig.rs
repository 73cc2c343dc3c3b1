//! A small change to a csig response is not valid or changes no claim, even if the service then
//! signs it.

use std::convert::identity;

use base64::prelude::{BASE64_STANDARD, Engine};
use sigsweep_corpus::csig::{Ades, Exchange, Task};
use sigsweep_engine::Report;

use super::{Sampler, Survivor};
use crate::support::*;

/// What a response has in base64. The assertion is left out: nothing but the service vouches for
/// its signer.
const PARTS: [&str; 5] = [
    "csig:Request",
    "csig:X509Certificate",
    "csig:ToBeSignedBytes",
    "csig:AdESObjectBytes",
    "csig:Base64Signature",
];

/// Mutates the content of element `name`, and has the result signed: a service that is careless or
/// dishonest signs whatever it is given.
fn mutate_before_signing(sampler: &mut Sampler, exchange: &Exchange, name: &str) {
    let unsigned = exchange.unsigned_response(&PKI);
    let text = element(&unsigned, name).split(['<', '>']).nth(2).unwrap();
    let part = BASE64_STANDARD.decode(text.replace('\n', "")).unwrap();
    let pack = |part| {
        let response = edit(&unsigned, text, &BASE64_STANDARD.encode(part));
        exchange.sign_response(&response).into()
    };
    sampler.mutate(&part, pack, assert_same_claims);
}

fn assert_same_claims(original: &Report, survivor: Survivor) {
    let claims = |report: &Report| {
        let signatures = report.signatures.iter().map(|signature| {
            (
                signature.signer.clone(),
                signature.claimed_time,
                signature.covers.clone(),
            )
        });
        (
            report.format,
            report.exchange.clone(),
            signatures.collect::<Vec<_>>(),
        )
    };
    let mutation = survivor.mutation;
    assert_eq!(claims(survivor.report), claims(original), "{mutation:?}");
}

fn tamper(one_in: u32) -> Sampler {
    let mut sampler = Sampler::new(one_in, 11);
    // The filter lets anything into the message that is called a signature.
    let exchange = Exchange {
        filters: true,
        ..Exchange::new(&PKI)
    };
    for message in [exchange.request(), exchange.response(&PKI)] {
        sampler.mutate(message.as_bytes(), identity, assert_same_claims);
    }
    for name in PARTS {
        mutate_before_signing(&mut sampler, &exchange, name);
    }
    let pades = Exchange {
        tasks: vec![Task::new("PDF", Ades::Bes)],
        ..exchange
    };
    mutate_before_signing(&mut sampler, &pades, "csig:ToBeSignedBytes");
    sampler
}

#[test]
fn a_sample_of_mutations_forges_nothing() {
    let sampler = tamper(150);
    assert!(
        sampler.tried > 2500 && sampler.still_valid > 0,
        "{}",
        sampler.tried
    );
}

#[test]
#[ignore = "takes minutes"]
fn exhaustive_mutations_forge_nothing() {
    let sampler = tamper(1);
    sampler.print_counts("csig");
    assert!(sampler.tried > 400_000);
}
