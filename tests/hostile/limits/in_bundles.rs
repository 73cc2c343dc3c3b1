//! Bombs, huge headers and deep nesting in tar, zip and 7z bundles.

use std::io::{Read, Write, repeat};

use sigsweep_engine::Limit;

use super::assert_refused;
use crate::support::*;

/// `start`, then `length` copies of `filler`, as the one member of a tar.zst.
fn bomb(kind: tar::EntryType, start: &[u8], filler: u8, length: u64) -> Vec<u8> {
    let mut header = tar::Header::new_gnu();
    header.set_entry_type(kind);
    header.set_size(start.len() as u64 + length);
    let mut builder = tar::Builder::new(zstd::Encoder::new(Vec::new(), 1).unwrap());
    builder
        .append_data(
            &mut header,
            "bomb.ddoc",
            start.chain(repeat(filler).take(length)),
        )
        .unwrap();
    builder.into_inner().unwrap().finish().unwrap()
}

#[test]
fn a_certificate_of_400_megabytes_is_refused() {
    let xml = good();
    let start = &xml.as_bytes()[..xml.find("</X509Certificate>").unwrap()];
    assert_refused(
        Scratch::new().write(
            "b.tar.zst",
            bomb(tar::EntryType::Regular, start, b'A', 400_000_000),
        ),
        "b.tar.zst",
        Limit::FieldBytes,
    );
}

#[test]
fn bombs_nested_bundles_and_huge_headers_are_refused() {
    let scratch = Scratch::new();
    let xml = good();
    let start = &xml.as_bytes()[..xml.find("</DataFile>").unwrap()];
    assert_refused(
        scratch.write(
            "b.tar.zst",
            bomb(tar::EntryType::Regular, start, b'A', 300_000_000),
        ),
        "b.tar.zst",
        Limit::Expansion,
    );
    for kind in [tar::EntryType::GNULongName, tar::EntryType::XHeader] {
        assert_refused(
            scratch.write("b.tar.zst", bomb(kind, b"", b'a', 300_000_000)),
            "b.tar.zst",
            Limit::HeaderBytes,
        );
    }

    let mut zip = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    zip.start_file("bomb.ddoc", zip::write::SimpleFileOptions::default())
        .unwrap();
    zip.write_all(&[start, &vec![b'A'; 80_000_000]].concat())
        .unwrap();
    assert_refused(
        scratch.write("b.zip", zip.finish().unwrap().into_inner()),
        "b.zip",
        Limit::Expansion,
    );

    for (inner_name, inner) in bundles::every_kind(&[("a.ddoc", xml.as_bytes())]) {
        for (name, outer) in bundles::every_kind(&[(inner_name, &inner)]) {
            scratch
                .write(name, outer)
                .verify(&format!("{name} --limit bundle-depth=1"))
                .exits(1)
                .prints("bundle-depth=1");
            let outline = scratch.verify(name).exits(0).outline();
            assert_eq!(outline, [format!("{name}#{inner_name}#a.ddoc valid")]);
        }
    }
}

#[test]
fn zip_entries_that_share_their_data_are_refused() {
    let zip = bundles::stored_zip(&[("a.ddoc", good().as_bytes())]);
    let find = |magic: &[u8]| zip.windows(4).position(|window| window == magic).unwrap();
    let directory = find(b"PK\x01\x02");
    let end = find(b"PK\x05\x06");
    let record = &zip[directory..end];
    let sizes = [
        &9_u16.to_le_bytes().repeat(2)[..],
        &(9 * record.len() as u32).to_le_bytes(),
    ]
    .concat();
    let overlapping = [
        &zip[..directory],
        &record.repeat(9),
        &zip[end..end + 8],
        &sizes,
        &zip[end + 16..],
    ]
    .concat();
    Scratch::new()
        .write("b.zip", overlapping)
        .verify("b.zip")
        .exits(1)
        .prints("overlap");
}

#[test]
fn bombs_in_the_newer_bundles_and_in_bundles_of_bundles_are_refused() {
    let scratch = Scratch::new();
    let xml = good();
    let bomb = [
        &xml.as_bytes()[..xml.find("</DataFile>").unwrap()],
        &vec![b'A'; 70_000_000],
    ]
    .concat();
    assert_refused(
        scratch.write("b.ddoc.bz2", bundles::bzip2(&bomb)),
        "b.ddoc.bz2",
        Limit::Expansion,
    );
    assert_refused(
        scratch.write("b.7z", bundles::seven_zip(&[("b.ddoc", &bomb)])),
        "b.7z",
        Limit::Expansion,
    );

    let mut header = tar::Header::new_gnu();
    header.set_size(bomb[..9216].len() as u64);
    let mut sparse = tar::Builder::new(Vec::new());
    sparse
        .append_pax_extensions([
            ("GNU.sparse.size", &b"999999999999999"[..]),
            ("GNU.sparse.map", b"0,9216"),
        ])
        .unwrap();
    sparse
        .append_data(&mut header, "b.ddoc", &bomb[..9216])
        .unwrap();
    scratch
        .write("b.tar", sparse.into_inner().unwrap())
        .verify("b.tar --sha256")
        .exits(1)
        .prints("\"sha256\":null");

    // No member is large, and no level expands much.
    let level = |inner: &[u8], name: &str| {
        let names: Vec<_> = (0..40).map(|number| format!("{number}{name}")).collect();
        bundles::zstd(&bundles::tar(
            &names
                .iter()
                .map(|name| (name.as_str(), inner))
                .collect::<Vec<_>>(),
        ))
    };
    let nested = (0..3).fold(level(&[0; 1 << 20], ".txt"), |inner, _| {
        level(&inner, ".tzst")
    });
    assert_refused(
        scratch.write("b.tzst", nested),
        "b.tzst",
        Limit::BundleExpansion,
    );
}

#[test]
fn a_dictionary_past_the_limit_is_not_allocated() {
    let scratch = Scratch::new();
    let large = vec![b'a'; 3_000_000];
    let mut xz =
        lzma_rust2::XzWriter::new(Vec::new(), lzma_rust2::XzOptions::with_preset(3)).unwrap();
    xz.write_all(b"text").unwrap();
    let mut seven_zip = sevenz_rust2::ArchiveWriter::new(std::io::Cursor::new(Vec::new())).unwrap();
    seven_zip
        .push_archive_entry(
            sevenz_rust2::ArchiveEntry::new_file("a.ddoc"),
            Some(&large[..]),
        )
        .unwrap();
    for bytes in [
        xz.finish().unwrap(),
        bundles::zstd(&large),
        seven_zip.finish().unwrap().into_inner(),
    ] {
        scratch
            .write("b", bytes)
            .verify("b --limit dictionary-bytes=64K")
            .exits(1)
            .prints("dictionary-bytes=65536");
    }
}

#[test]
fn a_small_7z_with_a_huge_directory_is_refused() {
    let bundle = bundles::seven_zip(&[
        (&"a".repeat(6_000_000), b"?"),
        ("a.ddoc", good().as_bytes()),
    ]);
    let scratch = Scratch::new();
    assert_refused(scratch.write("b.7z", bundle), "b.7z", Limit::BufferedBytes);
    scratch.verify("b.7z --limit buffered-bytes=128M").exits(0);
}
