//! Public XML signatures: each has its integrity, and none is valid without trust.

use sigsweep_engine::{Level, Report, TrustStore, Verdict};

use super::{Row, folder, integrity, rows};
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

/// The report on each file with XML signatures among the European cases, with its row.
fn european_reports() -> impl Iterator<Item = (Row, Report)> {
    rows("eu").into_iter().filter_map(|row| {
        let path = folder("eu").join("files").join(&row["file"]);
        let bytes = std::fs::read(&path).unwrap();
        let is_xml_or_zip = bytes.starts_with(b"PK") || bytes[..4].contains(&b'<');
        let is_ber = bytes[0] == 0x30;
        if !is_xml_or_zip || is_ber || row["feature"].contains("cades-in-asic") {
            return None;
        }
        let report = builder().build(&TrustStore::default()).verify_file(path);
        Some((row, report))
    })
}

#[test]
#[ignore = "needs the public cases"]
fn a_sound_european_file_is_not_failed_for_what_is_unsupported() {
    // These break a rule of a profile, or have a time-stamp that is over something else.
    let rightly_failed = [
        "asic-e-without-manifest",
        "asic-e-media-type",
        "bdoc-1.0",
        "-copied-",
        "arcTst132",
    ];
    let mut wrong = Vec::new();
    for (row, report) in european_reports() {
        let is_as_expected = if row["integrity"].contains("broken") {
            integrity(&report) == "broken"
        } else {
            let mut causes = rightly_failed.iter();
            let is_excused =
                causes.any(|cause| row["feature"] == *cause || row["file"].contains(cause));
            integrity(&report) != "broken"
                && (report.verdict == Verdict::Indeterminate || is_excused)
        };
        if !is_as_expected {
            wrong.push(format!(
                "{}: {} {:?}",
                row["file"],
                report.verdict,
                errors(&report)
            ));
        }
    }
    assert!(wrong.is_empty(), "{wrong:#?}");
}

#[test]
#[ignore = "needs the public cases"]
fn real_archive_time_stamps_of_xades_1_3_2_hold() {
    // The first has an Object that SignedInfo refers to, which version 1.4.1 would hash again.
    let names = ["X-RO_TRA-6", "X-UK_ELD-5"];
    let is_archived = |row: &Row| names.iter().any(|name| row["file"].contains(name));
    let archived: Vec<_> = european_reports()
        .filter(|(row, _)| is_archived(row))
        .collect();
    assert_eq!(archived.len(), names.len());
    for (_, report) in archived {
        assert_eq!(report.signatures[0].level, Some(Level::Archival));
        let mut messages = report.all_findings().map(|finding| &finding.message);
        let is_mismatch = |message: &str| message.contains("has the digest");
        assert!(!messages.any(|message| is_mismatch(message)), "{report:#?}");
    }
}
