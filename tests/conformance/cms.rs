//! Public CMS signatures and time-stamp tokens: each has its integrity, and none is valid without
//! trust.

use sigsweep_engine::{Format, Level, TrustStore, Verdict};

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

/// No trust is given, so every token is refused for its authority. None may be for its imprint.
#[test]
#[ignore = "needs the public cases"]
fn every_archive_time_stamp_has_its_imprint() {
    const FAULTS: [&str; 4] = [
        "is over",
        "changed or gone",
        "no readable",
        "is not checked",
    ];
    let mut archived = 0;
    for (set, column) in [("cms", "content"), ("eu", "detached")] {
        for row in rows(set) {
            let file = folder(set).join("files").join(&row["file"]);
            let mut builder = builder();
            if row[column] != "-" {
                builder = builder.detached(file.with_file_name(&row[column]));
            }
            let report = builder.build(&TrustStore::default()).verify_file(&file);
            let mut levels = report.signatures.iter().map(|signature| signature.level);
            if report.format != Some(Format::Cms)
                || !levels.any(|level| level == Some(Level::Archival))
            {
                continue;
            }
            archived += 1;
            for finding in report.all_findings() {
                let is_fault = FAULTS.iter().any(|fault| finding.message.contains(fault));
                assert!(!is_fault, "{}: {finding}", row["file"]);
            }
        }
    }
    assert!(archived > 0);
}
