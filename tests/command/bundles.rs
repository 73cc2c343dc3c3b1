//! Bundles, read in place.

use sigsweep_corpus::ddoc::{Content, Version};

use crate::support::*;

#[test]
fn every_kind_gives_its_members_in_order_from_a_file_or_a_pipe() {
    let good = good();
    let forged = forged();
    let large = ddoc(
        Version::V1_3,
        "large",
        Content::Random {
            size: 5_000_000,
            seed: 1,
        },
    );
    let long_name = format!("{}/õ.ddoc", "long".repeat(40));
    let members = [
        ("z.ddoc", &good),
        ("note.txt", &good),
        ("in/large.ddoc", &large),
        ("in/forged.DDOC", &forged),
        (&long_name, &good),
    ];
    let expected = |bundle: &str| {
        [
            "z.ddoc valid",
            "in/large.ddoc valid",
            "in/forged.DDOC invalid",
            &format!("{long_name} valid"),
        ]
        .map(|line| format!("{bundle}#{line}"))
    };
    let scratch = Scratch::new();
    for (name, bytes) in bundles::every_kind(&members.map(|(name, text)| (name, text.as_bytes()))) {
        scratch.write(name, &bytes).write("unnamed", &bytes);
        let run = scratch
            .verify(name)
            .exits(1)
            .says("1 other file passed over");
        assert_eq!(run.outline(), expected(name));
        assert_eq!(run.records()[1]["size"], large.len());
        assert_eq!(
            scratch.verify("unnamed --no-mmap").outline(),
            expected("unnamed")
        );
        assert_eq!(scratch.verify_piped("-", &bytes).outline(), expected("-"));
    }
}

#[test]
fn a_bundle_in_a_folder_is_opened_and_filtered() {
    let scratch = Scratch::new();
    let good = good();
    let members = ["a.ddoc", "drafts/old/b.ddoc", "c.bin"].map(|name| (name, good.as_bytes()));
    for (name, bytes) in bundles::every_kind(&members) {
        scratch.write(format!("{name}.d/{name}"), bytes);
        let found = |options: &str| {
            scratch
                .verify(&format!("{name}.d {options}"))
                .exits(0)
                .outline()
        };
        assert_eq!(
            found("--exclude drafts"),
            [format!("{name}.d/{name}#a.ddoc valid")]
        );
        assert_eq!(
            found("--include *.bin"),
            [format!("{name}.d/{name}#c.bin valid")]
        );
        assert_eq!(found("--all-files").len(), 3);
    }
}

#[test]
fn compressed_streams_may_be_joined() {
    let tar = bundles::tar(&[("a.ddoc", good().as_bytes()), ("b.ddoc", good().as_bytes())]);
    for (_, compress) in bundles::COMPRESSORS {
        let joined: Vec<u8> = tar.chunks(3000).flat_map(compress).collect();
        assert_eq!(
            Scratch::new()
                .write("b", joined)
                .verify("b")
                .exits(0)
                .outline(),
            ["b#a.ddoc valid", "b#b.ddoc valid"]
        );
    }
}

#[test]
fn zeros_may_pad_a_compressed_tar() {
    let padded = [
        bundles::gzip(&bundles::tar(&[("a.ddoc", good().as_bytes())])),
        vec![0; 100_000],
    ]
    .concat();
    assert_eq!(
        Scratch::new()
            .write("b.tgz", padded)
            .verify("b.tgz")
            .exits(0)
            .outline(),
        ["b.tgz#a.ddoc valid"]
    );
}

#[test]
fn a_container_is_not_taken_for_a_bundle() {
    let scratch = Scratch::new();
    let zip = bundles::zip(&[("text.txt", b"no container")]);
    scratch.write("zip.ddoc", &zip).write("letter.docx", &zip);
    let at = good().find("<SignedDoc").unwrap();
    scratch.write(
        "mustard",
        edit(
            &good(),
            "<SignedDoc",
            &format!("<!--{}mustard--><SignedDoc", " ".repeat(252 - at)),
        ),
    );
    let expected = [
        "zip.ddoc unreadable unknown-format",
        "letter.docx unreadable unknown-format",
        "mustard valid",
    ];
    assert_eq!(
        scratch
            .verify("zip.ddoc letter.docx mustard")
            .exits(1)
            .outline(),
        expected
    );
}

#[test]
fn a_link_is_passed_over_only_if_its_target_was_verified() {
    let mut builder = tar::Builder::new(Vec::new());
    for name in ["a.ddoc", "b.bak"] {
        let mut header = tar::Header::new_gnu();
        header.set_size(good().len() as u64);
        builder
            .append_data(&mut header, name, good().as_bytes())
            .unwrap();
    }
    let hard = tar::EntryType::Link;
    let symbolic = tar::EntryType::Symlink;
    for (kind, name, target) in [
        (hard, "c.ddoc", "a.ddoc"),
        (hard, "d.ddoc", "b.bak"),
        (symbolic, "e.ddoc", "absent"),
    ] {
        let mut header = tar::Header::new_gnu();
        header.set_entry_type(kind);
        header.set_size(0);
        builder.append_link(&mut header, name, target).unwrap();
    }
    let mut header = tar::Header::new_gnu();
    header.set_size(0);
    builder.append_data(&mut header, "f.txt", &[][..]).unwrap();
    header.set_entry_type(hard);
    builder.append_link(&mut header, "g.ddoc", "f.txt").unwrap();
    let scratch = Scratch::new();
    let by_content = scratch
        .write("b.tar", builder.into_inner().unwrap())
        .verify("b.tar --by-content")
        .outline();
    assert_eq!(
        by_content[1..],
        [
            "b.tar#b.bak valid",
            "b.tar#e.ddoc unreadable io-error",
            "b.tar#g.ddoc unreadable io-error"
        ]
    );
    let run = scratch.verify("b.tar --exclude g.ddoc").says("c.ddoc");
    assert_eq!(
        run.outline(),
        [
            "b.tar#a.ddoc valid",
            "b.tar#d.ddoc unreadable io-error",
            "b.tar#e.ddoc unreadable io-error"
        ]
    );
}

#[test]
fn a_forgery_is_found_in_every_kind_of_bundle_and_in_a_lone_compressed_file() {
    let scratch = Scratch::new();
    let forged = forged();
    let mut expected = Vec::new();
    for (name, bytes) in bundles::every_kind(&[("x.ddoc", forged.as_bytes())]) {
        scratch.write(format!("a/{}", name.to_uppercase()), bytes);
        expected.push(format!("a/{}#x.ddoc invalid", name.to_uppercase()));
    }
    for (ending, compress) in bundles::COMPRESSORS {
        let name = format!("x.ddoc.{ending}");
        let bytes = compress(forged.as_bytes());
        scratch
            .write(format!("a/{name}"), &bytes)
            .write(format!("a/log.{ending}"), compress(b"No container."));
        scratch.write(format!("a/empty.{ending}"), compress(b""));
        expected.push(format!("a/{name}#x.ddoc invalid"));
        scratch
            .run(&format!("inspect a/{name}"))
            .exits(1)
            .prints("data-digest-mismatch");
        assert_eq!(scratch.verify_piped("-", &bytes).outline(), ["-#- invalid"]);
        scratch
            .verify(&format!("a/log.{ending}"))
            .exits(1)
            .prints("unknown-format");
        scratch
            .write("cut", &bytes[..bytes.len() - 3])
            .verify("cut")
            .exits(1)
            .prints("bundle-damaged");
    }
    expected.sort_unstable();
    assert_eq!(
        scratch
            .verify("a")
            .exits(1)
            .says("8 other files passed over")
            .outline(),
        expected
    );

    let mut sharded: Vec<_> = (0..3)
        .flat_map(|shard| {
            scratch
                .verify(&format!("a --shard {shard}/3 --ledger {shard}.db"))
                .outline()
        })
        .collect();
    sharded.sort_unstable();
    assert_eq!(sharded, expected);
    scratch
        .run("merge 0.db 1.db 2.db --ledger l.db")
        .says("8 other files passed over");
}

#[test]
fn a_detached_file_is_found_in_an_inner_bundle_and_beside_a_compressed_file() {
    let container = ddoc(
        Version::V1_3,
        "a.txt",
        Content::Detached(b"Agreed.".to_vec()),
    );
    let scratch = Scratch::new();
    scratch
        .write("a/a.txt", "Agreed.")
        .write("a/a.ddoc.gz", bundles::gzip(container.as_bytes()));
    for (name, inner) in
        bundles::every_kind(&[("a.ddoc", container.as_bytes()), ("a.txt", b"Agreed.")])
    {
        scratch.write(format!("a/{name}.zip"), bundles::zip(&[(name, &inner)]));
    }
    scratch.verify("a").exits(0).says("9 valid");
}

/// A zip of one stored entry, with its name and a field of both its headers then changed.
fn patched_zip(name: &[u8], bytes: &[u8], patch: impl Fn(&mut [u8])) -> Vec<u8> {
    let stand_in = "n".repeat(name.len());
    let options =
        zip::write::SimpleFileOptions::default().compression_method(zip::CompressionMethod::Stored);
    let mut zip = bundles::zip_with(&[(&stand_in, bytes)], options);
    let directory = zip
        .windows(4)
        .rposition(|magic| magic == b"PK\x01\x02")
        .unwrap();
    // From the flags to the sizes, both headers are alike.
    for (flags, name_start) in [(6, 30), (directory + 8, directory + 46)] {
        zip[name_start..][..name.len()].copy_from_slice(name);
        patch(&mut zip[flags..][..20]);
    }
    zip
}

#[test]
fn a_deflate64_entry_is_read() {
    // Blocks that are not compressed are the same in both kinds of deflate. The peers' tests have
    // real ones.
    let forged = forged();
    let mut blocks = flate2::write::DeflateEncoder::new(Vec::new(), flate2::Compression::none());
    std::io::Write::write_all(&mut blocks, forged.as_bytes()).unwrap();
    let zip = patched_zip(b"x.ddoc", &blocks.finish().unwrap(), |fields| {
        fields[2] = 9;
        fields[8..12].copy_from_slice(&crc32fast::hash(forged.as_bytes()).to_le_bytes());
        fields[16..20].copy_from_slice(&(forged.len() as u32).to_le_bytes());
    });
    assert_eq!(
        Scratch::new().write("b.zip", zip).verify("b.zip").outline(),
        ["b.zip#x.ddoc invalid"]
    );
}

#[test]
fn legacy_zip_names_are_decoded_in_the_code_page_that_is_given() {
    let scratch = Scratch::new();
    scratch.write(
        "b.zip",
        patched_zip(b"M\x84\x84rus P\xe4lva.ddoc", good().as_bytes(), |_| ()),
    );
    assert_eq!(
        scratch.verify("b.zip").says("--zip-code-page").outline(),
        ["b.zip#Määrus PΣlva.ddoc valid"]
    );
    assert_eq!(
        scratch
            .verify("b.zip --zip-code-page 775 -q")
            .never_says("WARN")
            .outline(),
        ["b.zip#Määrus Põlva.ddoc valid"]
    );
    scratch.write(
        "b.zip",
        patched_zip(b"P\xf5lva.ddoc", good().as_bytes(), |_| ()),
    );
    assert_eq!(
        scratch
            .verify("b.zip --zip-code-page windows-1257")
            .outline(),
        ["b.zip#Põlva.ddoc valid"]
    );
    scratch
        .verify("b.zip --zip-code-page 12")
        .exits(2)
        .says("such as 775");
}

#[test]
fn what_is_encrypted_has_a_record_if_it_is_named_as_a_container_and_is_counted_otherwise() {
    let scratch = Scratch::new();
    for name in ["x.ddoc", "x.txt"] {
        scratch.write(
            format!("a/{name}.zip"),
            patched_zip(name.as_bytes(), b"?", |fields| fields[0] |= 1),
        );
    }
    for options in ["", "--by-content"] {
        let run = scratch
            .verify(&format!("a {options}"))
            .says("1  encrypted files or bundles")
            .prints("is encrypted");
        assert_eq!(
            run.outline(),
            ["a/x.ddoc.zip#x.ddoc unreadable unknown-format"]
        );
    }
}

#[test]
fn macos_metadata_is_passed_over_but_its_name_hides_nothing() {
    let metadata = b"\0\x05\x16\x07\0\x02\0\0Mac OS X";
    let forged = forged();
    let members = [
        ("__MACOSX/._a.ddoc", &metadata[..]),
        ("__MACOSX/._b.ddoc", forged.as_bytes()),
        ("._c.zip", metadata),
    ];
    let scratch = Scratch::new();
    for (name, bytes) in members {
        scratch.write(format!("a/{name}"), bytes);
    }
    for (name, bytes) in bundles::every_kind(&members) {
        scratch.write(format!("a/{name}"), bytes);
    }
    for options in ["", "--by-content"] {
        let outline = scratch
            .verify(&format!("a {options}"))
            .says("18  macOS metadata")
            .outline();
        assert!(
            outline.len() == 9
                && outline
                    .iter()
                    .all(|line| line.ends_with("._b.ddoc invalid")),
            "{outline:?}"
        );
    }
}

#[test]
fn sparse_members_are_read_in_each_format() {
    let zip = bundles::stored_zip(&[("blank", &[0; 4096]), ("x.ddoc", forged().as_bytes())]);
    let size = zip.len();
    let tail = zip.len() - 3072;
    let stored = [&zip[..512], &zip[3072..]].concat();
    let pax = |records: &[(&str, String)], name: &str, data: &[u8]| {
        let mut builder = tar::Builder::new(Vec::new());
        let records: Vec<_> = records
            .iter()
            .map(|(key, value)| (format!("GNU.sparse.{key}"), value))
            .collect();
        builder
            .append_pax_extensions(
                records
                    .iter()
                    .map(|(key, value)| (key.as_str(), value.as_bytes())),
            )
            .unwrap();
        let mut header = tar::Header::new_ustar();
        header.set_size(data.len() as u64);
        builder.append_data(&mut header, name, data).unwrap();
        builder
    };
    let mut old = tar::Header::new_gnu();
    old.set_entry_type(tar::EntryType::GNUSparse);
    old.set_size(stored.len() as u64);
    let gnu = old.as_gnu_mut().unwrap();
    gnu.set_real_size(size as u64);
    for (region, (offset, length)) in gnu.sparse.iter_mut().zip([(0, 512), (3072, tail as u64)]) {
        region.set_offset(offset);
        region.set_length(length);
    }
    let mut old_gnu = tar::Builder::new(Vec::new());
    old_gnu
        .append_data(&mut old, "in.zip", &stored[..])
        .unwrap();
    let regions = [
        ("offset", 0),
        ("numbytes", 512),
        ("offset", 3072),
        ("numbytes", tail),
        ("size", size),
    ];
    let name = ("name", "in.zip".to_owned());
    let map = format!("{:\0<512}", format!("2\n0\n512\n3072\n{tail}\n"));
    for mut builder in [
        old_gnu,
        pax(
            &regions.map(|(key, value)| (key, value.to_string())),
            "in.zip",
            &stored,
        ),
        pax(
            &[
                ("size", size.to_string()),
                ("map", format!("0,512,3072,{tail}")),
                name.clone(),
            ],
            "Sparse.0/z",
            &stored,
        ),
        pax(
            &[("major", "1".into()), ("realsize", size.to_string()), name],
            "Sparse.0/z",
            &[map.as_bytes(), &stored].concat(),
        ),
    ] {
        let mut header = tar::Header::new_gnu();
        header.set_size(good().len() as u64);
        builder
            .append_data(&mut header, "after.ddoc", good().as_bytes())
            .unwrap();
        let scratch = Scratch::new();
        let tar = builder.into_inner().unwrap();
        for bytes in [bundles::gzip(&tar), tar] {
            assert_eq!(
                scratch.write("b", bytes).verify("b").outline(),
                ["b#in.zip#x.ddoc invalid", "b#after.ddoc valid"]
            );
            assert_eq!(
                scratch.verify("b --exclude in.zip").outline(),
                ["b#after.ddoc valid"]
            );
        }
    }
}
