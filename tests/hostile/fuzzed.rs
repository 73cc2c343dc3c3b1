//! The fuzz targets' checks, on their seeds, on mutations of those, and on what once broke one.

use sigsweep_engine::internals;

use crate::support::*;

#[path = "../fuzz/checks.rs"]
mod checks;

type Check = fn(&[u8]);

const TARGETS: &[(&str, Check)] = &[
    ("xml", checks::xml),
    ("canonical", checks::canonical),
    ("certificate", checks::certificate),
    ("ocsp", checks::ocsp),
    ("bundle", checks::bundle),
    ("container", checks::container),
    ("crl", checks::crl),
    ("trusted_list", checks::trusted_list),
    ("cms", checks::container),
    ("xml_signature", checks::container),
    ("asic", checks::container),
    ("csig", checks::container),
    ("csig_parts", checks::csig_part),
    #[cfg(feature = "serve")]
    ("dss_json", checks::dss_json),
    #[cfg(feature = "serve")]
    ("dss_xml", checks::dss_xml),
];

#[test]
fn mutated_seeds_break_no_check() {
    let mut random = fastrand::Rng::with_seed(8);
    let all_seeds = sigsweep_corpus::fuzz_seeds(&PKI);
    for (target, check) in TARGETS {
        let seeds: Vec<_> = all_seeds
            .iter()
            .filter(|(owner, _)| owner == target)
            .collect();
        for _ in 0..1500 {
            let (_, seed) = random.choice(&seeds).expect("every target has seeds");
            check(&mutate(seed, &mut random));
        }
    }
}

/// Overwrites up to three bytes, each with a random byte or with another of the seed's own.
fn mutate(seed: &[u8], random: &mut fastrand::Rng) -> Vec<u8> {
    let mut bytes = seed.to_vec();
    for _ in 0..random.usize(..4).min(bytes.len()) {
        let at = random.usize(..bytes.len());
        bytes[at] = if random.bool() {
            random.u8(..)
        } else {
            bytes[random.usize(..bytes.len())]
        };
    }
    bytes
}

#[test]
fn a_crl_with_bytes_after_it_is_refused() {
    let crl = sigsweep_corpus::pki::Crl::default().sign(PKI.issuer());
    assert!(internals::is_crl(&crl));
    for trailer in [&crl[..], &[0]] {
        let extended = [&crl, trailer].concat();
        assert!(!internals::is_crl(&extended));
        checks::crl(&extended);
    }
}
