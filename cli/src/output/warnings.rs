//! Which warnings text shows without `--show-all`, and how often.

use std::collections::BTreeMap;
use std::io::Write;

use sigsweep_engine::Code;

use crate::terminal::style::FAINT;

/// The warnings about a document's age or form, which take nothing from what its verdict says.
/// Every other warning limits what was proven, so a new one is shown until it is listed here.
const QUIET: &[Code] = &[
    Code::Sha1Used,
    Code::OldFormat,
    Code::DataFileNamespaceMissing,
    Code::IssuerSerialNamespaceMissing,
    Code::ContentNotBase64,
    Code::ClaimedTimeMalformed,
    Code::OcspReferenceInexact,
    Code::MimetypeMisplaced,
    Code::CsigTimeNotUtc,
    Code::CsigRequestIdShort,
    Code::CsigSignMessageMarkup,
    Code::CsigTaskInputMalformed,
    Code::CsigTaskBytesNotCanonical,
];

/// Whether text shows `warning` by default.
pub fn limits_proof(warning: Code) -> bool {
    !QUIET.contains(&warning)
}

/// Keeps a warning that a whole archive shares from burying the problems in it.
#[derive(Default)]
pub struct WarningQuota {
    /// How many valid containers have had each warning.
    seen: BTreeMap<Code, u64>,
}

impl WarningQuota {
    /// Enough to show where in an archive a warning arises. The summary counts them all.
    const CONTAINERS: u64 = 20;

    /// What to write of a rendered record, which is listed only for the sake of `warnings`. It is
    /// left out if each of them has had its turn, and the first time a line says so.
    pub fn admit(&mut self, mut output: Vec<u8>, warnings: &[Code]) -> Vec<u8> {
        for &warning in warnings {
            *self.seen.entry(warning).or_default() += 1;
        }
        let counts = warnings.iter().map(|warning| self.seen[warning]);
        if counts.min().is_some_and(|rarest| rarest > Self::CONTAINERS) {
            output.clear();
        }
        for warning in warnings {
            if self.seen[warning] == Self::CONTAINERS + 1 {
                let _ = writeln!(
                    output,
                    "{FAINT}From here on, valid containers are not listed for {warning}; \
                     --show-all lists them.{FAINT:#}"
                );
            }
        }
        output
    }
}
