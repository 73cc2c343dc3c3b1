//! Every small change to a valid document leaves it not valid, or reporting just what it did.

mod asic_xml_cms;
mod csig;
mod digidoc;
mod mutation;

use sigsweep_engine::{Code, Report, Verdict};

use self::mutation::{Mutation, byte_mutations, element_mutations};
use crate::support::VERIFIER;

/// Verifies a seeded sample of mutations, and counts them.
struct Sampler {
    one_in: u32,
    random: fastrand::Rng,
    tried: usize,
    still_valid: usize,
}

/// A mutated document that is still valid.
struct Survivor<'a> {
    mutation: &'a Mutation,
    bytes: &'a [u8],
    report: &'a Report,
}

impl Sampler {
    fn new(one_in: u32, seed: u64) -> Sampler {
        Sampler {
            one_in,
            random: fastrand::Rng::with_seed(seed),
            tried: 0,
            still_valid: 0,
        }
    }

    /// Mutates `part`, which `pack` makes a document of. `check` is given the report on the
    /// original, and each survivor.
    fn mutate(
        &mut self,
        part: &[u8],
        pack: impl Fn(Vec<u8>) -> Vec<u8>,
        check: impl Fn(&Report, Survivor),
    ) {
        let original = VERIFIER.verify_bytes(&pack(part.to_vec()));
        assert_eq!(original.verdict, Verdict::Valid, "{original:#?}");
        let is_xml = part.starts_with(b"<");
        let elements = if is_xml {
            element_mutations(part)
        } else {
            Vec::new()
        };
        for mutation in byte_mutations(part).chain(elements) {
            if self.random.u32(..self.one_in) != 0 {
                continue;
            }
            let bytes = pack(mutation.apply(part));
            let report = VERIFIER.verify_bytes(&bytes);
            let mut codes = report.all_findings().map(|finding| finding.code);
            assert!(
                codes.all(|code| code != Code::InternalError),
                "{mutation:?}"
            );
            self.tried += 1;
            if report.verdict == Verdict::Valid {
                self.still_valid += 1;
                let survivor = Survivor {
                    mutation: &mutation,
                    bytes: &bytes,
                    report: &report,
                };
                check(&original, survivor);
            }
        }
    }

    fn print_counts(&self, formats: &str) {
        println!(
            "{formats}: {} mutations, of which {} are still valid and report the same",
            self.tried, self.still_valid
        );
    }
}
