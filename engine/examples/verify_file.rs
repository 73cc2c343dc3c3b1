//! Verifies one container, and says who signed it and when.
//!
//! ```sh
//! cargo run --example verify_file -- corpus/samples/agreement-1.3.ddoc corpus/samples/trust.pem
//! ```

use std::error::Error;
use std::time::SystemTime;

use sigsweep_engine::{Severity, Timestamp, TrustStore, Verifier};

fn main() -> Result<(), Box<dyn Error>> {
    let mut arguments = std::env::args_os().skip(1);
    let container = arguments
        .next()
        .ok_or("usage: verify_file CONTAINER [TRUSTED_CERTIFICATE...]")?;
    let mut trust = TrustStore::builtin();
    arguments.try_for_each(|path| trust.add_path(path))?;

    let verifier = Verifier::builder().clock(now).build(&trust);
    let report = verifier.verify_file(container);
    println!("{}", report.verdict);
    for signature in &report.signatures {
        // Names come from the document, so they are printed escaped.
        let name = signature.signer.as_ref().map_or("", |signer| &signer.name);
        let time = signature
            .proven_time
            .map_or("no proven time".to_owned(), |time| time.to_string());
        println!("  {} {name:?}, {time}", signature.indication);
    }
    for finding in report
        .all_findings()
        .filter(|finding| finding.severity == Severity::Error)
    {
        println!("  {}: {finding}", finding.code);
    }
    Ok(())
}

/// The library reads no clock of its own.
fn now() -> Timestamp {
    let elapsed = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default();
    Timestamp::from_unix(elapsed.as_secs().cast_signed()).expect("the year is before 10000")
}
