//! The fuzz targets' checks, on their seeds, on mutations of those, and on what once broke one.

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
    let (mut random, seeds) = (
        fastrand::Rng::with_seed(8),
        sigsweep_corpus::fuzz_seeds(&PKI),
    );
    for (target, check) in TARGETS {
        let own: Vec<_> = seeds.iter().filter(|(owner, _)| owner == target).collect();
        for _ in 0..1500 {
            let mut bytes = random
                .choice(&own)
                .expect("every target has seeds")
                .1
                .clone();
            for _ in 0..random.usize(..4).min(bytes.len()) {
                let at = random.usize(..bytes.len());
                bytes[at] = if random.bool() {
                    random.u8(..)
                } else {
                    bytes[random.usize(..bytes.len())]
                };
            }
            check(&bytes);
        }
    }
}

#[test]
fn a_crl_with_bytes_after_it_is_refused() {
    let crl = sigsweep_corpus::pki::Crl::default().sign(PKI.issuer());
    checks::crl(&crl.repeat(2));
}
