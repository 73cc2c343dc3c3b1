//! Input past a limit gets a record that names it, in bounded memory, and the run goes on.

use std::io::{Read, Write, repeat};

use base64::prelude::{BASE64_STANDARD, Engine};
use sigsweep_corpus::asic::{DataFile, Entry, Simple};
use sigsweep_corpus::cms::{SignedData, SignerInfo, TimestampToken};
use sigsweep_corpus::ddoc::{Content, Version};
use sigsweep_corpus::pki::Signer;
use sigsweep_engine::Limit;

use crate::support::*;

/// Verifies `name` and then a good file, with at most 256 MiB of data.
#[track_caller]
fn assert_refused(scratch: &Scratch, name: &str, limit: Limit) {
    let mut command = scratch
        .write("good.ddoc", good())
        .verify_command(&format!("{name} good.ddoc --jobs 2"));
    let run = Run::of(resources::with_memory(&mut command, 256 << 20)).exits(1);
    let records = run.records();
    assert_eq!(records[0]["verdict"], "unreadable");
    assert!(
        records[0]
            .to_string()
            .contains(&format!("past the limit {limit}=")),
        "{}",
        records[0]
    );
    assert_eq!(run.outline().last().unwrap(), "good.ddoc valid");
}

fn embedding(xml: &str) -> String {
    edit(
        &ddoc(Version::V1_3, "a.xml", Content::Embedded("<a></a>".into())),
        "<a></a>",
        xml,
    )
}

fn joined(count: usize, piece: impl Fn(usize) -> String) -> String {
    (0..count).map(piece).collect()
}

/// [`good`] with the signer's RSA numbers replaced.
fn with_key(modulus: &[u8], exponent: &[u8]) -> String {
    let xml = good();
    let der = PKI.signer(0).certificate.der;
    let tagged = |tag: u8, content: &[u8]| match content.len() {
        short @ ..128 => [&[tag, short as u8], content].concat(),
        long @ ..256 => [&[tag, 0x81, long as u8], content].concat(),
        long => [&[tag, 0x82][..], &(long as u16).to_be_bytes(), content].concat(),
    };
    let key_info = |n: &[u8], e: &[u8]| {
        let numbers = tagged(
            0x30,
            &[tagged(2, &[&[0], n].concat()), tagged(2, e)].concat(),
        );
        tagged(
            0x30,
            &[
                &b"\x30\x0d\x06\x09\x2a\x86\x48\x86\xf7\x0d\x01\x01\x01\x05\x00"[..],
                &tagged(3, &[&[0][..], &numbers].concat()),
            ]
            .concat(),
        )
    };
    let old = key_info(
        &PKI.signer(0).key.rsa().modulus(),
        &PKI.signer(0).key.rsa().exponent(),
    );
    let at = der
        .windows(old.len())
        .position(|window| window == old)
        .unwrap();
    let signed_end = 8 + usize::from(u16::from_be_bytes([der[6], der[7]]));
    let signed = tagged(
        0x30,
        &[
            &der[8..at],
            &key_info(modulus, exponent),
            &der[at + old.len()..signed_end],
        ]
        .concat(),
    );
    let certificate = BASE64_STANDARD.encode(tagged(0x30, &[&signed, &der[signed_end..]].concat()));
    edit(
        &xml,
        element(&xml, "X509Certificate"),
        &format!("<X509Certificate>{certificate}</X509Certificate>"),
    )
}

#[test]
fn floods_of_markup_and_huge_keys_are_refused() {
    let scratch = Scratch::new();
    let xml = good();
    let before = |tag: &str, flood: String| edit(&xml, tag, &(flood + tag));
    let cases = [
        (Limit::Depth, embedding(&"<a>".repeat(3_000_000))),
        (
            Limit::Attributes,
            embedding(&format!("<a{}/>", joined(200_000, |n| format!(" a{n}=''")))),
        ),
        (
            Limit::FieldBytes,
            embedding(&format!(
                "<a{}/>",
                joined(2_000_000, |n| format!(" a{n}=''"))
            )),
        ),
        (
            Limit::Namespaces,
            embedding(&format!(
                "<a{}/>",
                joined(100_000, |n| format!(" xmlns:a{n}='u'"))
            )),
        ),
        (
            Limit::Namespaces,
            embedding(
                &format!("<a{}>", joined(100, |n| format!(" xmlns:a{n}='u'"))).repeat(20_000),
            ),
        ),
        (
            Limit::NameBytes,
            embedding(&format!("<a xmlns='{}'/>", "u".repeat(1_000_000))),
        ),
        (
            Limit::FieldBytes,
            embedding(&format!("<!--{}", "a".repeat(20_000_000))),
        ),
        (
            Limit::Signatures,
            before("</SignedDoc>", "<Signature/>".repeat(2_000_000)),
        ),
        (
            Limit::DataFiles,
            before("<Signature ", "<DataFile/>".repeat(2_000_000)),
        ),
        (
            Limit::BufferedBytes,
            before("</SignedInfo>", "<Reference/>".repeat(2_000_000)),
        ),
        (Limit::RsaBits, with_key(&[0xff; 30_000], &[1, 0, 1])),
        (
            Limit::RsaExponentBits,
            with_key(&[0xff; 128], &[0x7f; 30_000]),
        ),
    ];
    for (limit, xml) in cases {
        assert_refused(scratch.write("flood.ddoc", xml), "flood.ddoc", limit);
    }
}

#[test]
fn floods_in_xml_signatures_are_refused() {
    let scratch = Scratch::new();
    let xml = str::from_utf8(&case("time-not-proven_xml-enveloped-c14n10").bytes).unwrap();
    let before = |tag: &str, flood: String| edit(xml, tag, &(flood + tag));
    let exclusive = "http://www.w3.org/2001/10/xml-exc-c14n#";
    let variant = |n| {
        let list = format!("<InclusiveNamespaces xmlns='{exclusive}' PrefixList='p{n}'/>");
        let transform =
            format!("<ds:Transform Algorithm='{exclusive}'>{list}</ds:Transform></ds:Transforms>");
        edit(element(xml, "ds:Reference"), "</ds:Transforms>", &transform)
    };
    let cases = [
        (Limit::Depth, before("</record>", "<a>".repeat(3_000_000))),
        (
            Limit::Signatures,
            before(
                "</record>",
                "<Signature xmlns='http://www.w3.org/2000/09/xmldsig#'/>".repeat(500_000),
            ),
        ),
        (
            Limit::BufferedBytes,
            before("</ds:SignedInfo>", "<ds:Reference/>".repeat(2_000_000)),
        ),
        (
            Limit::Carried,
            before(
                "</ds:X509Data>",
                "<ds:X509CRL>AAAA</ds:X509CRL>".repeat(1_000_000),
            ),
        ),
        (
            Limit::Overlap,
            before("</ds:SignedInfo>", joined(1000, variant)),
        ),
    ];
    for (limit, xml) in cases {
        assert_refused(scratch.write("flood.xml", xml), "flood.xml", limit);
    }
}

#[test]
fn floods_and_bombs_in_asic_and_cms_are_refused() {
    let scratch = Scratch::new();
    let stamped = |name: &str, bytes| {
        Simple::new(DataFile::new(name, "a/b", bytes))
            .stamp(TimestampToken::new(&PKI))
            .zip()
    };
    let nested = (0..6).fold(good().into_bytes(), |inner, _| {
        stamped("inner.asics", inner).build()
    });
    let bomb = stamped("blank.bin", vec![0; 80_000_000]).deflated();
    let mut crowded = stamped("a.txt", vec![1]);
    crowded.zip64 = true;
    crowded
        .entries
        .extend((0..70_000).map(|n| Entry::new(&n.to_string(), "")));
    let signer = SignerInfo::new(Signer {
        crls: (0..300_u16)
            .map(|n| [&[0x30, 2][..], &n.to_be_bytes()].concat())
            .collect(),
        ..Signer::new(PKI.modern_signer(0))
    });
    for (limit, bytes) in [
        (Limit::Wrapping, nested),
        (Limit::Expansion, bomb.build()),
        (Limit::DataFiles, crowded.build()),
        (Limit::Carried, SignedData::new("text", signer).build()),
    ] {
        assert_refused(scratch.write("flood.asics", bytes), "flood.asics", limit);
    }
}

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
fn an_asic_entry_has_one_name_and_no_stowaway() {
    let mut inner = zip::ZipArchive::new(std::io::Cursor::new(
        &case("valid_asice-folder-entry").bytes,
    ))
    .unwrap();
    let mut zip = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    (0..inner.len()).for_each(|index| {
        zip.raw_copy_file(inner.by_index_raw(index).unwrap())
            .unwrap()
    });
    let mut options = zip::write::FullFileOptions::default();
    options
        .add_extra_field(0x7777, b"\x01....document.txt", false)
        .unwrap();
    zip.start_file("META-INF/note", options).unwrap();
    zip.write_all(&[b'a'; 9000]).unwrap();
    let bytes = zip.finish().unwrap().into_inner();
    assert!(errors(&VERIFIER.verify_bytes(&bytes)).is_empty());

    let places = |magic: &'static [u8]| {
        (0..bytes.len())
            .filter(|&at| bytes[at..].starts_with(magic))
            .collect::<Vec<_>>()
    };
    let fields = places(b"\x77\x77\x11\0");
    assert_eq!(fields.len(), 2, "one in each header");
    for &at in &fields {
        let mut renamed = bytes.clone();
        renamed[at..at + 2].copy_from_slice(&0x7075_u16.to_le_bytes());
        assert_eq!(errors(&VERIFIER.verify_bytes(&renamed)), ["zip-malformed"]);
    }

    // An empty deflate stream, with the size and checksum of one, and the old bytes left behind it.
    let mut emptied = bytes.clone();
    let data = fields[0] + 21;
    emptied[data..data + 2].copy_from_slice(&[3, 0]);
    let record = *places(b"PK\x01\x02").last().unwrap();
    [16, 24]
        .into_iter()
        .for_each(|field| emptied[record + field..][..4].fill(0));
    assert!(
        VERIFIER.verify_bytes(&emptied).findings[0]
            .message
            .contains("after the end of its compressed data")
    );
}

#[test]
fn a_limit_can_be_raised_and_lowered() {
    let scratch = Scratch::new();
    scratch.write(
        "deep.ddoc",
        ddoc(
            Version::V1_3,
            "a.xml",
            Content::Embedded("<a>".repeat(100_000) + &"</a>".repeat(100_000)),
        ),
    );
    scratch.verify("deep.ddoc --limit depth=1M").exits(0);
    scratch
        .verify("deep.ddoc --limit depth=1M --limit signatures=0")
        .exits(1)
        .prints("signatures=0");
    scratch
        .verify("deep.ddoc --limit height=9")
        .exits(2)
        .says("the limits are depth, attributes");
    let zip = bundles::stored_zip(&[("a.ddoc", good().repeat(40).as_bytes())]);
    scratch
        .verify_piped("- --limit buffered-bytes=100K", &zip)
        .exits(1)
        .prints("buffered-bytes=102400");
}

#[test]
fn floods_in_a_csig_message_are_refused() {
    let scratch = Scratch::new();
    let response = str::from_utf8(&case("valid_csig-version-1.5").bytes).unwrap();
    for (limit, end_tag, flood) in [
        (
            Limit::ListItems,
            "</saml:Attribute>",
            "<saml:AttributeValue/>".repeat(2000),
        ),
        (
            Limit::BufferedBytes,
            "</dss:Other>",
            "<a b=''/>".repeat(2_000_000),
        ),
        (
            Limit::Signatures,
            "</csig:SignTasks>",
            "<csig:SignTaskData/>".repeat(10_001),
        ),
    ] {
        assert_refused(
            scratch.write("flood.xml", edit(response, end_tag, &(flood + end_tag))),
            "flood.xml",
            limit,
        );
    }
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
fn no_limit_can_be_raised_so_far_that_the_stack_overflows() {
    let stamped = |bytes| {
        Simple::new(DataFile::new("inner.asics", "a/b", bytes))
            .stamp(TimestampToken::new(&PKI))
            .zip()
    };
    let wrapped = |levels, build: fn(sigsweep_corpus::asic::Zip) -> Vec<u8>| {
        (0..levels).fold(good().into_bytes(), |inner, _| build(stamped(inner)))
    };
    let signatures = "<Signature xmlns='http://www.w3.org/2000/09/xmldsig#'><Object>".repeat(9000);
    let scratch = Scratch::new();
    scratch
        .write("a/1.p7m", signatures)
        .write("a/2.asics", wrapped(300, |zip| zip.build()));
    scratch.write("a/3.asics", wrapped(70, |zip| zip.deflated().build()));
    scratch.write(
        "a/4.tar",
        (0..2000).fold(good().into_bytes(), |inner, _| {
            bundles::tar(&[("x.tar", &inner)])
        }),
    );
    scratch.write("a/5.asics", wrapped(60, |zip| zip.build()));
    let run = scratch
        .verify("a --limit depth=1G --limit wrapping=1M --limit bundle-depth=1M")
        .exits(1);
    let records = run
        .says("the limit wrapping goes no higher than 64")
        .records();
    assert!(
        records[..4]
            .iter()
            .all(|record| record.to_string().contains("cannot be raised further"))
    );
    assert_eq!(records[4]["verdict"], "valid");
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
