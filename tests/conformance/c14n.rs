//! Published canonical forms.

use std::fs;

use sigsweep_engine::internals::{Algorithm, canonicalize_part};

use super::{folder, rows};

#[test]
#[ignore = "needs the public cases"]
fn every_row_holds() {
    for row in rows("c14n") {
        let read =
            |column: &str| fs::read(folder("c14n").join("files").join(&row[column])).unwrap();
        let prefixes = row["prefix_list"]
            .split(' ')
            .filter(|&prefix| prefix != "-");
        let algorithm = match row["algorithm"].trim_end_matches("-comments") {
            "c14n10" => Algorithm::Inclusive10,
            "c14n11" => Algorithm::Inclusive11,
            "exc-c14n" => Algorithm::Exclusive(
                prefixes
                    .map(|prefix| prefix.replace("#default", ""))
                    .collect(),
            ),
            other => panic!("{other} is no algorithm"),
        };
        let apex = Some(row["apex"].as_str()).filter(|&apex| apex != "(document)");
        let found = canonicalize_part(
            &read("input"),
            apex,
            algorithm,
            row["algorithm"].ends_with("-comments"),
        );
        assert_eq!(
            String::from_utf8(found.unwrap()),
            String::from_utf8(read("output")),
            "{}",
            row["output"]
        );
    }
}
