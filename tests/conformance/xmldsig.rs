//! Public XML signatures: each has its integrity, and none is valid without trust.

use sigsweep_engine::{TrustStore, Verdict};

use super::{folder, integrity, rows};
use crate::support::{builder, errors};

#[test]
#[ignore = "needs the public cases"]
fn every_row_holds() {
    let files = folder("xmldsig").join("files");
    let mut wrong = Vec::new();
    for row in rows("xmldsig") {
        let external = row["needs"]
            .split(',')
            .filter_map(|need| need.strip_prefix("uri:")?.rsplit_once('='));
        let builder = external.fold(builder(), |builder, (uri, path)| {
            builder.detached_as(uri, files.join(path))
        });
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
