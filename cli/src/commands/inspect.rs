//! `sigsweep inspect`: everything about one container, for a person.

mod exchange;
mod fields;
mod record;

use std::path::PathBuf;

use clap::Args;
use sigsweep_engine::{Plan, Verdict};

use self::record::write_record;
use crate::Status;
use crate::advice::with_advice;
use crate::args::{TrustOptions, VerifierOptions};
use crate::location::Location;
use crate::output::Destination;

const EXAMPLES: &str = "\
Examples:
  sigsweep inspect lease.ddoc
  sigsweep inspect '2009.tar.zst#03/lease.ddoc' --trust our-ca.pem";

/// The arguments of `sigsweep inspect`.
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct InspectArgs {
    /// A container, BUNDLE#MEMBER as records show it, or - for standard input
    file: PathBuf,

    #[command(flatten)]
    trust: TrustOptions,

    #[command(flatten)]
    verifier: VerifierOptions,
}

pub fn run(args: &InspectArgs) -> anyhow::Result<Status> {
    let verifier = args.verifier.builder()?.build(&args.trust.load()?);
    let mut location = Location::parse(&args.file)?;
    let mut out = Destination::open(None)?.styled(true);
    let mut status = Status::Clean;
    Location::batch(&verifier).run_with(
        [location.input()],
        |candidate| {
            if location.wants(candidate) {
                Plan::Verify
            } else {
                Plan::Skip
            }
        },
        with_advice,
        |record| {
            if record.report.verdict != Verdict::Valid {
                status = Status::Problems;
            }
            write_record(&mut out, &record)
        },
    )?;
    location.ensure_found()?;
    out.finish()?;
    Ok(status)
}
