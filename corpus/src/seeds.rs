//! Starting points for the fuzz targets.

use std::io::{self, Cursor, Write};

use base64::prelude::{BASE64_STANDARD, Engine};
use flate2::write::GzEncoder;
use zip::CompressionMethod;
use zip::write::SimpleFileOptions;

use crate::csig::{Ades, Exchange, Task};
use crate::{Case, Pki, Service, cases, trusted_list};

/// XML with one of everything, in a few bytes.
const MARKUP: &str = "<?xml version='1.0' encoding='ISO-8859-1'?><?p d?><!--c-->\
    <a xmlns='u:a' xmlns:b='u:b' b:c='&#9;\"' xml:lang='et'>\r\n<b:d xmlns=''/>\
    <e>QUJD\n&amp;&#xF5;<![CDATA[<]]></e><f xmlns:b='u:c' b:g=''></f></a>";

const JSON_REQUEST: &str = concat!(
    r#"{"reqID":"r","profile":["u"],"#,
    r#""inDocs":{"doc":[{"ID":"d","refURI":"","b64Data":{"val":"QQ=="}}],"#,
    "\n    ",
    r#""docHash":[{"dis":[{"alg":"u","val":"QQ=="}],"whichRef":0,"#,
    r#""transforms":{"transform":[{"alg":"u","xPath":["/"]}]}}]},"#,
    "\n    ",
    r#""optInp":{"nonce":1,"returnSigner":true,"#,
    r#""useVerificationTime":{"specTime":"2020-01-01T00:00:00Z"}},"#,
    "\n    ",
    r#""sigObj":[{"sigPtr":{"whichData":"d","xPath":"//a","nsDecl":[{"pre":"p","uri":"u"}]}}]}"#,
);

const XML_REQUEST: &str = "\
    <VerifyRequest xmlns='http://docs.oasis-open.org/dss-x/ns/core' RequestID='r' \
    xmlns:b='http://docs.oasis-open.org/dss-x/ns/base'><b:Profile>u</b:Profile>\
    <InputDocuments><Document ID='d'><Base64Data><b:Value>QQ==</b:Value></Base64Data></Document>\
    </InputDocuments><OptionalInputs><Nonce>1</Nonce>\
    <UseVerificationTime><SpecificTime>2020-01-01T00:00:00Z</SpecificTime></UseVerificationTime>\
    </OptionalInputs><SignatureObject><SignaturePtr WhichData='d' XPath='//a'/></SignatureObject>\
    </VerifyRequest>";

/// The elements that hold DER in base64, each with the target that reads it.
const DER_ELEMENTS: [(&str, &str); 5] = [
    ("X509Certificate", "certificate"),
    ("ds:X509Certificate", "certificate"),
    ("EncapsulatedOCSPValue", "ocsp"),
    ("xades:EncapsulatedOCSPValue", "ocsp"),
    ("ds:X509CRL", "crl"),
];

/// The size in bytes from which a case is no longer a seed.
const SIZE_LIMIT: usize = 32_000;

/// Each seed with the name of the target that it is for.
pub fn fuzz_seeds(pki: &Pki) -> Vec<(&'static str, Vec<u8>)> {
    let mut cases = cases(pki);
    cases.retain(|case| case.bytes.len() < SIZE_LIMIT);
    let mut seeds = Vec::new();
    for case in &cases {
        seeds.extend(seeds_from(case));
    }
    let utf16: Vec<u8> = MARKUP.encode_utf16().flat_map(u16::to_le_bytes).collect();
    for target in ["xml", "canonical"] {
        let documents = [MARKUP.into(), utf16.clone(), cases[0].bytes.clone()];
        seeds.extend(documents.map(|bytes| (target, bytes)));
    }
    seeds.extend(dss_requests().map(|(target, request)| (target, request.into())));
    seeds.push(("certificate", pki.trust_pem().into()));
    seeds.extend(csig_parts(pki).into_iter().map(|part| ("csig_parts", part)));
    seeds.push(("trusted_list", trusted_list(pki, &Service::all(pki)).into()));
    let bundles = bundles().expect("writing to memory does not fail");
    seeds.extend(bundles.map(|bytes| ("bundle", bytes)));
    seeds.sort_unstable();
    seeds.dedup();
    seeds
}

/// The whole case, and the DER structures within it.
fn seeds_from(case: &Case) -> Vec<(&'static str, Vec<u8>)> {
    let mut seeds = vec![("container", case.bytes.clone())];
    if let Some(target) = format_target(case) {
        seeds.push((target, case.bytes.clone()));
    }
    let xml = String::from_utf8_lossy(&case.bytes);
    for (element, target) in DER_ELEMENTS {
        if let Some(der) = decoded_content(&xml, element) {
            seeds.push((target, der));
        }
    }
    seeds
}

/// A request in JSON and in XML, each bare and wrapped.
fn dss_requests() -> [(&'static str, String); 4] {
    let soap = format!(
        "<s:Envelope xmlns:s='http://www.w3.org/2003/05/soap-envelope'>\
         <s:Header><a s:mustUnderstand='0'/></s:Header><s:Body>{XML_REQUEST}</s:Body></s:Envelope>"
    );
    [
        ("dss_json", JSON_REQUEST.into()),
        ("dss_json", format!("{{\"verifyReq\":{JSON_REQUEST}}}")),
        ("dss_xml", XML_REQUEST.into()),
        ("dss_xml", soap),
    ]
}

fn format_target(case: &Case) -> Option<&'static str> {
    match case.extension {
        "xml" => Some("xml_signature"),
        "csig.xml" | "b64" => Some("csig"),
        "p7m" | "bin.p7s" | "bin.tst" => Some("cms"),
        // A mutation of a deflated entry seldom gets past the inflater.
        "asice" | "bdoc" | "asics" if !case.name.contains("deflated") => Some("asic"),
        _ => None,
    }
}

/// What a response has in base64, which a mutation of the response seldom leaves readable. The
/// first byte of each tells the target which part it is.
fn csig_parts(pki: &Pki) -> Vec<Vec<u8>> {
    const PARTS: [&str; 5] = [
        "csig:Request",
        "csig:Assertion",
        "csig:X509Certificate",
        "csig:ToBeSignedBytes",
        "csig:AdESObjectBytes",
    ];
    let mut exchange = Exchange::new(pki);
    exchange.identity.is_qualified = true;
    let mut seeds = Vec::new();
    for task in [
        Task::new("XML", Ades::Epes),
        Task::new("PDF", Ades::Epes),
        Task::new("PDF", Ades::None),
    ] {
        exchange.tasks = vec![task];
        let response = exchange.response(pki);
        for (number, element) in (0..).zip(PARTS) {
            if let Some(part) = decoded_content(&response, element) {
                seeds.push([vec![number], part].concat());
            }
        }
    }
    seeds
}

/// The bytes that the first `element` holds in base64.
fn decoded_content(xml: &str, element: &str) -> Option<Vec<u8>> {
    let (before_end_tag, _) = xml.split_once(&format!("</{element}>"))?;
    let (_, text) = before_end_tag.rsplit_once('>')?;
    BASE64_STANDARD.decode(text.replace('\n', "")).ok()
}

/// The same two members in a tar, plain and compressed, and in a zip.
fn bundles() -> io::Result<[Vec<u8>; 4]> {
    let long_name = format!("{}/b.ddoc", "long".repeat(30));
    let mut tar = tar::Builder::new(Vec::new());
    let mut zip = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, method, zip64) in [
        ("a.ddoc", CompressionMethod::Stored, false),
        (&long_name, CompressionMethod::Deflated, true),
    ] {
        let mut header = tar::Header::new_gnu();
        header.set_size(MARKUP.len() as u64);
        tar.append_pax_extensions([("mtime", b"1".as_slice())])?;
        tar.append_data(&mut header, name, MARKUP.as_bytes())?;
        let options = SimpleFileOptions::default().compression_method(method);
        zip.start_file(name, options.large_file(zip64))?;
        zip.write_all(MARKUP.as_bytes())?;
    }
    let tar = tar.into_inner()?;
    let mut gzip = GzEncoder::new(Vec::new(), flate2::Compression::none());
    gzip.write_all(&tar)?;
    let zstd = zstd::encode_all(tar.as_slice(), 1)?;
    Ok([gzip.finish()?, zstd, tar, zip.finish()?.into_inner()])
}
