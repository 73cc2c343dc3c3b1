//! Counts the verdicts in a folder or bundle, on every processor.
//!
//! ```sh
//! cargo run --example sweep -- corpus/samples corpus/samples/trust.pem
//! ```

use std::collections::BTreeMap;
use std::error::Error;

use sigsweep_engine::{Batch, TrustStore, Verifier};

fn main() -> Result<(), Box<dyn Error>> {
    let mut arguments = std::env::args_os().skip(1);
    let archive = arguments
        .next()
        .ok_or("usage: sweep ARCHIVE [TRUSTED_CERTIFICATE...]")?;
    let mut trust = TrustStore::builtin();
    arguments.try_for_each(|path| trust.add_path(path))?;

    let mut counts = BTreeMap::new();
    let totals = Batch::new(&Verifier::new(&trust)).run([archive], |record| {
        *counts.entry(record.report.verdict).or_insert(0_u64) += 1;
        Ok(())
    })?;
    for (verdict, count) in counts {
        println!("{count} {verdict}");
    }
    println!("{} passed over", totals.passed_over);
    Ok(())
}
