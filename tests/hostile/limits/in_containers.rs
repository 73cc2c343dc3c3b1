//! Floods, bombs and huge keys within one container.

use std::io::Write;

use base64::prelude::{BASE64_STANDARD, Engine};
use sigsweep_corpus::asic::{DataFile, Entry, Simple};
use sigsweep_corpus::cms::{SignedData, SignerInfo, TimestampToken};
use sigsweep_corpus::ddoc::{Content, Version};
use sigsweep_corpus::pki::Signer;
use sigsweep_engine::Limit;

use super::assert_refused;
use crate::support::*;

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
