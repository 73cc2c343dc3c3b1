//! Starting points for the fuzz targets.

use std::io::{Cursor, Write};

use base64::prelude::{BASE64_STANDARD, Engine};

use crate::csig::{Ades, Exchange, Task};
use crate::{Case, Pki, Service, cases, trusted_list};

/// XML with one of everything, in a few bytes.
const MARKUP: &str = "<?xml version='1.0' encoding='ISO-8859-1'?><?p d?><!--c--><a xmlns='u:a' xmlns:b='u:b' \
    b:c='&#9;\"' xml:lang='et'>\r\n<b:d xmlns=''/><e>QUJD\n&amp;&#xF5;<![CDATA[<]]></e><f xmlns:b='u:c' b:g=''></f></a>";

const JSON_REQUEST: &str = r#"{"reqID":"r","profile":["u"],"inDocs":{"doc":[{"ID":"d","refURI":"","b64Data":{"val":"QQ=="}}],
    "docHash":[{"dis":[{"alg":"u","val":"QQ=="}],"whichRef":0,"transforms":{"transform":[{"alg":"u","xPath":["/"]}]}}]},
    "optInp":{"nonce":1,"returnSigner":true,"useVerificationTime":{"specTime":"2020-01-01T00:00:00Z"}},
    "sigObj":[{"sigPtr":{"whichData":"d","xPath":"//a","nsDecl":[{"pre":"p","uri":"u"}]}}]}"#;
const XML_REQUEST: &str = "<VerifyRequest xmlns='http://docs.oasis-open.org/dss-x/ns/core' RequestID='r' \
    xmlns:b='http://docs.oasis-open.org/dss-x/ns/base'><b:Profile>u</b:Profile><InputDocuments><Document ID='d'>\
    <Base64Data><b:Value>QQ==</b:Value></Base64Data></Document></InputDocuments><OptionalInputs><Nonce>1</Nonce>\
    <UseVerificationTime><SpecificTime>2020-01-01T00:00:00Z</SpecificTime></UseVerificationTime></OptionalInputs>\
    <SignatureObject><SignaturePtr WhichData='d' XPath='//a'/></SignatureObject></VerifyRequest>";

/// Each seed with the name of the target that it is for.
pub fn fuzz_seeds(pki: &Pki) -> Vec<(&'static str, Vec<u8>)> {
    let cases: Vec<_> = cases(pki)
        .into_iter()
        .filter(|case| case.bytes.len() < 32_000)
        .collect();
    let containers: Vec<_> = cases.iter().map(|case| case.bytes.clone()).collect();
    let wide: Vec<u8> = MARKUP.encode_utf16().flat_map(u16::to_le_bytes).collect();
    let mut seeds = Vec::new();
    for target in ["xml", "canonical"] {
        seeds.extend(
            [MARKUP.into(), wide.clone(), containers[0].clone()].map(|bytes| (target, bytes)),
        );
    }
    let soap = "<s:Envelope xmlns:s='http://www.w3.org/2003/05/soap-envelope'><s:Header><a s:mustUnderstand='0'/></s:Header>";
    seeds.extend(
        [
            JSON_REQUEST.into(),
            format!("{{\"verifyReq\":{JSON_REQUEST}}}"),
        ]
        .map(|it| ("dss_json", it.into())),
    );
    seeds.extend(
        [
            XML_REQUEST.into(),
            format!("{soap}<s:Body>{XML_REQUEST}</s:Body></s:Envelope>"),
        ]
        .map(|it| ("dss_xml", it.into())),
    );
    seeds.push(("certificate", pki.trust_pem().into()));
    for xml in containers
        .iter()
        .map(|bytes| String::from_utf8_lossy(bytes))
    {
        seeds.extend(value_of(&xml, "X509Certificate").map(|der| ("certificate", der)));
        seeds.extend(value_of(&xml, "EncapsulatedOCSPValue").map(|der| ("ocsp", der)));
        seeds.extend(value_of(&xml, "ds:X509Certificate").map(|der| ("certificate", der)));
        seeds.extend(value_of(&xml, "xades:EncapsulatedOCSPValue").map(|der| ("ocsp", der)));
        seeds.extend(value_of(&xml, "ds:X509CRL").map(|der| ("crl", der)));
    }
    seeds.extend(
        cases
            .iter()
            .filter_map(|case| Some((format_target(case)?, case.bytes.clone()))),
    );
    seeds.extend(csig_parts(pki).map(|bytes| ("csig_parts", bytes)));
    seeds.push(("trusted_list", trusted_list(pki, &Service::all(pki)).into()));
    seeds.extend(bundles().into_iter().map(|bytes| ("bundle", bytes)));
    seeds.extend(containers.into_iter().map(|bytes| ("container", bytes)));
    seeds.sort_unstable();
    seeds.dedup();
    seeds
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

/// What a response has in base64, which a mutation of the response seldom leaves readable.
fn csig_parts(pki: &Pki) -> impl Iterator<Item = Vec<u8>> {
    let tasks = [
        Task::new("XML", Ades::Epes),
        Task::new("PDF", Ades::Epes),
        Task::new("PDF", Ades::None),
    ];
    tasks.into_iter().flat_map(|task| {
        let mut exchange = Exchange {
            tasks: vec![task],
            ..Exchange::new(pki)
        };
        exchange.identity.is_qualified = true;
        let response = exchange.response(pki);
        let parts = [
            "csig:Request",
            "csig:Assertion",
            "csig:X509Certificate",
            "csig:ToBeSignedBytes",
            "csig:AdESObjectBytes",
        ];
        (0..).zip(parts).filter_map(move |(number, name)| {
            Some([vec![number], value_of(&response, name)?].concat())
        })
    })
}

fn value_of(xml: &str, element: &str) -> Option<Vec<u8>> {
    let (_, text) = xml
        .split_once(&format!("</{element}>"))?
        .0
        .rsplit_once('>')?;
    BASE64_STANDARD.decode(text.replace('\n', "")).ok()
}

fn bundles() -> Vec<Vec<u8>> {
    let names = ["a.ddoc".to_owned(), format!("{}/b.ddoc", "long".repeat(30))];
    let write = || -> std::io::Result<Vec<Vec<u8>>> {
        let (mut tar, mut zip) = (
            tar::Builder::new(Vec::new()),
            zip::ZipWriter::new(Cursor::new(Vec::new())),
        );
        for (name, method) in names.iter().zip([
            zip::CompressionMethod::Stored,
            zip::CompressionMethod::Deflated,
        ]) {
            let mut header = tar::Header::new_gnu();
            header.set_size(MARKUP.len() as u64);
            tar.append_pax_extensions([("mtime", b"1".as_slice())])?;
            tar.append_data(&mut header, name, MARKUP.as_bytes())?;
            let options = zip::write::SimpleFileOptions::default().compression_method(method);
            zip.start_file(name, options.large_file(name.len() > 9))?;
            zip.write_all(MARKUP.as_bytes())?;
        }
        let (tar, mut gzip) = (
            tar.into_inner()?,
            flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::none()),
        );
        gzip.write_all(&tar)?;
        Ok(vec![
            gzip.finish()?,
            zstd::encode_all(tar.as_slice(), 1)?,
            tar,
            zip.finish()?.into_inner(),
        ])
    };
    write().expect("memory takes any write")
}
