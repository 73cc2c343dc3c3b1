//! Public CMS signatures and time-stamp tokens: each has its integrity, and none is valid without
//! trust.

use sigsweep_engine::{TrustStore, Verdict};

use super::{folder, integrity, rows};
use crate::support::{builder, errors};

#[test]
#[ignore = "needs the public cases"]
fn every_row_holds() {
    let files = folder("cms").join("files");
    let mut wrong = Vec::new();
    for row in rows("cms") {
        let builder = if row["content"] == "-" {
            builder()
        } else {
            builder().detached(files.join(&row["content"]))
        };
        let report = builder
            .build(&TrustStore::default())
            .verify_file(files.join(&row["file"]));
        if integrity(&report) != row["expect"] || report.verdict == Verdict::Valid {
            wrong.push(format!(
                "{}: {} {:?}",
                row["file"],
                integrity(&report),
                errors(&report)
            ));
        }
    }
    assert!(wrong.is_empty(), "{wrong:#?}");
}
