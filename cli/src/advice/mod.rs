//! Which flag would help. The engine names none: it gives a [`Remedy`], and this words it.

mod codes;
mod spelling;

use std::fmt::Display;

use sigsweep_engine::{Finding, Record, Remedy};

pub use self::codes::{advice_for, meaning_of, policy_flag};
pub use self::spelling::{near_misses, no_such_code, normalised, parse_code};

/// The words that continue a message whose remedy is `remedy`.
pub fn ending(remedy: Remedy) -> &'static str {
    match remedy {
        Remedy::TrustCertificate => "; if you trust it, add its certificate with --trust",
        Remedy::TrustSender => "; if you trust it, add it with --trust",
        Remedy::GiveCrl => "; give its issuer's CRL with --crl",
        Remedy::GiveCrlOrWaive => {
            "; give its issuer's CRL with --crl, or waive this with --allow-missing-revocation"
        }
        Remedy::NameDetachedFile => "; name it with --detached NAME=PATH",
        Remedy::GiveRequest => "; give its file or its folder with --detached",
        Remedy::CheckGivenRequest => " with --detached",
        Remedy::UseSpool => "; --spool DIR keeps it on disk instead",
        Remedy::IncludeFile => "; add that with --include",
        Remedy::NameListSigner => " with --trust-list-signer",
        Remedy::NameCodePage => ", which --zip-code-page changes",
        _ => "",
    }
}

/// Ends the message of each finding in the flag that would help.
///
/// Every record passes here once, on its way out of the engine. One that is read back from a
/// ledger has its advice already and no remedy, so it stays as it is.
pub fn with_advice(mut record: Record) -> Record {
    let report = &mut record.report;
    let signatures = report.signatures.iter_mut().chain(&mut report.timestamps);
    let of_signatures = signatures.flat_map(|signature| &mut signature.findings);
    report
        .findings
        .iter_mut()
        .chain(of_signatures)
        .for_each(add_advice);
    record
}

/// Ends the message of `finding` in the flag that would help, if one would.
pub fn add_advice(finding: &mut Finding) {
    if let Some(remedy) = finding.remedy() {
        finding.message.to_mut().push_str(ending(remedy));
    }
}

/// An error of the engine as the command reports it.
pub fn error_with_advice(error: impl Display, remedy: Option<Remedy>) -> anyhow::Error {
    anyhow::anyhow!("{error}{}", remedy.map_or("", ending))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_remedy_names_a_flag() {
        for &remedy in Remedy::ALL {
            assert!(ending(remedy).contains(" --"), "{remedy}");
        }
    }
}
