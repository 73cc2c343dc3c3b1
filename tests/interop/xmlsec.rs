//! XML signatures against `xmlsec1`, in both directions.

use std::io::Cursor;
use std::process::Command;

use sigsweep_corpus::{Case, Service, VALIDATION_TIME, Workload, trusted_list};

use super::openssl::{
    assert_altered, assert_peer_agrees, assert_sound, fresh_pki, generated, tool,
};
use crate::support::*;

const DSIG: &str = "http://www.w3.org/2000/09/xmldsig#";
const EXCLUSIVE: &str = "http://www.w3.org/2001/10/xml-exc-c14n#";
const IDS: &str = "--id-attr:Id part --id-attr:Id SignedProperties";
/// It counts a bare file name as remote. No reference here has a scheme or a host.
const FILES_TOO: &str = "--enabled-reference-uris empty,same-doc,local,remote";
/// It looks for neither intermediates nor a proven time in XAdES properties, so it cannot judge the
/// certificate of such a signature.
const WITHOUT_PATH: &str = "--insecure";

/// Each method, and its prefix list.
const CANONICALISATIONS: [(&str, &str); 8] = [
    ("http://www.w3.org/TR/2001/REC-xml-c14n-20010315", ""),
    (
        "http://www.w3.org/TR/2001/REC-xml-c14n-20010315#WithComments",
        "",
    ),
    ("http://www.w3.org/2006/12/xml-c14n11", ""),
    ("http://www.w3.org/2006/12/xml-c14n11#WithComments", ""),
    (EXCLUSIVE, ""),
    (EXCLUSIVE, "unused #default"),
    ("http://www.w3.org/2001/10/xml-exc-c14n#WithComments", ""),
    (
        "http://www.w3.org/2001/10/xml-exc-c14n#WithComments",
        "unused",
    ),
];

/// The signer, and the ends of the signature method's and the digest method's URIs.
const ALGORITHMS: [(&str, &str, &str); 7] = [
    ("rsa", "2000/09/xmldsig#rsa-sha1", "2000/09/xmldsig#sha1"),
    (
        "rsa",
        "2001/04/xmldsig-more#rsa-sha224",
        "2001/04/xmlenc#sha512",
    ),
    (
        "rsa",
        "2001/04/xmldsig-more#rsa-sha256",
        "2001/04/xmlenc#sha256",
    ),
    (
        "rsa",
        "2001/04/xmldsig-more#rsa-sha512",
        "2001/04/xmldsig-more#sha224",
    ),
    (
        "p256",
        "2001/04/xmldsig-more#ecdsa-sha256",
        "2001/04/xmldsig-more#sha384",
    ),
    (
        "p384",
        "2001/04/xmldsig-more#ecdsa-sha384",
        "2001/04/xmlenc#sha256",
    ),
    (
        "p521",
        "2001/04/xmldsig-more#ecdsa-sha512",
        "2001/04/xmlenc#sha512",
    ),
];

const INHERITED: &str = concat!(
    r#"xmlns="urn:example:a" xmlns:unused="urn:example:unused" "#,
    r#"xmlns:b="urn:example:b" xml:lang="et""#,
);
const CONTENT: &str = "\n<!-- a comment --><total b:unit='EUR' net='a&#9;b'>12.50</total>\
    <?check done?><b:paid xmlns=''><by/></b:paid><![CDATA[a < b]]> õ&#13;\n";

fn verify(scratch: &Scratch, file: &str, options: &str) -> Run {
    let mut command = Command::new("xmlsec1");
    command
        .current_dir(scratch.path(""))
        .args(["--verify", "--verification-time"]);
    command.arg(format!("{} 00:00:00", VALIDATION_TIME.date()));
    // It takes a CRL only from a CA that is itself trusted.
    let trust = "--trusted-pem pki/root.pem --trusted-pem pki/issuer.pem --enabled-key-data x509";
    let run = Run::of(command.args(format!("{trust} {IDS} {options} {file}").split_whitespace()));
    // It counts a manifest's failed references, but does not fail for them.
    if run.stderr.contains("Manifests References (ok/all): 0/1") {
        Run {
            code: Some(1),
            ..run
        }
    } else {
        run
    }
}

/// Version 1.2 of xmlsec1 has no RSA-PSS.
fn without_pss(mut cases: Vec<&Case>) -> Vec<&Case> {
    cases.retain(|case| !case.name.contains("pss"));
    cases
}

#[test]
#[ignore = "needs xmlsec1"]
fn it_agrees_on_generated_xml() {
    let faults = [
        "data-digest-mismatch",
        "signature-value-mismatch",
        "certificate-expired",
    ];
    let mut cases = without_pss(generated(&["xml"], &faults));
    // It fails on any item of KeyInfo that it cannot decode.
    cases.retain(|case| case.code != Some("evidence-dropped"));
    assert_peer_agrees(cases, |scratch, case| {
        // It fails on the CRL of an intermediate and on one that is superseded. They are not
        // signed, and can go.
        if ["intermediate", "name-permitted", "suspension-lifted"]
            .iter()
            .any(|label| case.name.contains(label))
        {
            let xml = scratch.read(&case.file_name());
            let crls = &xml[xml.find("<ds:X509CRL>").unwrap()..xml.find("</ds:X509Data>").unwrap()];
            scratch.write(case.file_name(), edit(&xml, crls, ""));
        }
        let last = if case.name.ends_with("two-signatures") {
            "--id-attr:Id Signature --node-id S1"
        } else {
            ""
        };
        verify(scratch, &case.file_name(), &format!("{FILES_TOO} {last}"))
    });
}

#[test]
#[ignore = "needs xmlsec1"]
fn it_agrees_on_the_signatures_in_generated_containers() {
    let faults = [
        "data-digest-mismatch",
        "properties-digest-mismatch",
        "signature-value-mismatch",
    ];
    let mut cases = without_pss(generated(&["asice", "bdoc"], &faults));
    // It knows no rule of ASiC, and has none of the leniencies.
    let beyond_it = [
        "no-uri",
        "ecdsa-padded",
        "uri-from-root",
        "name-of-signature",
        // The test unpacks a backslash as a slash.
        "signed-backslash",
    ];
    cases.retain(|case| !beyond_it.iter().any(|label| case.name.contains(label)));
    assert_peer_agrees(cases, |scratch, case| {
        let mut archive = zip::ZipArchive::new(Cursor::new(&case.bytes)).unwrap();
        archive.extract(scratch.path("")).unwrap();
        let files = (0..).map(|number| format!("META-INF/signatures{number}.xml"));
        let counter = if case.name.ends_with("countersigned") {
            "--id-attr:Id Signature --node-id S0-counter"
        } else {
            ""
        };
        let options = format!("{FILES_TOO} {WITHOUT_PATH} --id-attr:Id SignatureValue {counter}");
        let runs = files
            .take_while(|file| scratch.path(file).exists())
            .map(|file| verify(scratch, &file, &options));
        runs.max_by_key(|run| run.code != Some(0)).unwrap()
    });
}

#[test]
#[ignore = "needs xmlsec1"]
fn it_agrees_on_generated_xades_outside_containers() {
    let cases = generated(&["xades"], &["properties-digest-mismatch"]);
    assert_peer_agrees(cases, |scratch, case| {
        verify(scratch, &case.file_name(), WITHOUT_PATH)
    });
}

#[test]
#[ignore = "needs xmlsec1"]
fn it_accepts_the_trusted_list_and_the_enveloped_workload() {
    let scratch = Scratch::new();
    let workload = Workload {
        sizes: sigsweep_corpus::workload::Sizes::Fixed(50_000),
        ..Workload::ENVELOPED
    };
    workload.write_to(&PKI, &scratch.path("")).unwrap();
    verify(&scratch, "containers/000/000000.xml", FILES_TOO).exits(0);

    let list = trusted_list(&PKI, &Service::all(&PKI));
    scratch.write("operator.pem", PKI.list_signer().certificate.to_pem());
    scratch
        .write("list.xml", &list)
        .write("altered.xml", edit(&list, "granted", "withdrawn"));
    verify(&scratch, "list.xml", "--trusted-pem operator.pem").exits(0);
    verify(&scratch, "altered.xml", "--trusted-pem operator.pem").exits(1);
}

#[test]
#[ignore = "needs xmlsec1 and openssl"]
fn its_signatures_verify_until_revoked_or_altered() {
    let scratch = fresh_pki();
    // Seven algorithms against eight methods, so that each form meets every one of both.
    let mut algorithms = ALGORITHMS.iter().cycle();
    for form in [
        "enveloped",
        "part",
        "enveloping",
        "detached",
        "detached-xml",
    ] {
        for canonicalisation in CANONICALISATIONS {
            let &(signer, signature_method, digest_method) = algorithms.next().unwrap();
            let label = format!("{form} {canonicalisation:?} {signature_method}");
            scratch.write(
                "template.xml",
                template(form, canonicalisation, signature_method, digest_method),
            );
            scratch.write(
                "content.xml",
                format!("<?first?><!-- before --><record {INHERITED}>{CONTENT}</record>"),
            );
            let key = format!("--privkey-pem {signer}.key,{signer}.pem,intermediate.pem");
            tool(
                &scratch,
                &format!("xmlsec1 --sign {key} {IDS} {FILES_TOO} --output signed.xml template.xml"),
            )
            .exits(0);

            let (input, holder) = match form {
                "detached" => (
                    "signed.xml --detached content.xml=content.xml",
                    "content.xml",
                ),
                "detached-xml" => ("signed.xml", "content.xml"),
                _ => ("signed.xml", "signed.xml"),
            };
            let input = &format!("{input} --algorithm-expiry sha1=never");
            assert_sound(&scratch, input, &label);
            scratch.write(holder, edit(&scratch.read(holder), "12.50", "92.50"));
            assert_altered(&scratch, input, &label);
        }
    }
}

fn template(
    form: &str,
    (method, prefixes): (&str, &str),
    signature_method: &str,
    digest_method: &str,
) -> String {
    let list = match prefixes {
        "" => String::new(),
        _ => format!("<InclusiveNamespaces xmlns='{EXCLUSIVE}' PrefixList='{prefixes}'/>"),
    };
    let canonicalise = format!("<ds:Transform Algorithm='{method}'>{list}</ds:Transform>");
    let transforms = |first: &str| format!("<ds:Transforms>{first}{canonicalise}</ds:Transforms>");
    let signature = |attributes: &str, uri: &str, transforms: &str, object: &str| {
        format!(
            "<ds:Signature xmlns:ds='{DSIG}' {attributes}><ds:SignedInfo><!-- in SignedInfo -->\n\
             <ds:CanonicalizationMethod Algorithm='{method}'>{list}</ds:CanonicalizationMethod>\n\
             <ds:SignatureMethod Algorithm='http://www.w3.org/{signature_method}'/>\n\
             <ds:Reference URI=\"{uri}\">{transforms}\
             <ds:DigestMethod Algorithm='http://www.w3.org/{digest_method}'/>\
             <ds:DigestValue/></ds:Reference>\n\
             </ds:SignedInfo><ds:SignatureValue/><ds:KeyInfo><ds:X509Data/></ds:KeyInfo>\
             {object}</ds:Signature>"
        )
    };
    match form {
        // The signature comes first here, and last in the next.
        "enveloped" => {
            let transforms = transforms(&format!(
                "<ds:Transform Algorithm='{DSIG}enveloped-signature'/>"
            ));
            format!(
                "<?first?><record {INHERITED}>{}{CONTENT}</record><!-- after -->",
                signature("", "", &transforms, "")
            )
        }
        // Unlike a bare name, an XPointer keeps comments.
        "part" => {
            let signature = signature("", "#xpointer(id('data'))", &transforms(""), "");
            format!(
                "<record {INHERITED} xml:id='record'><part Id='data'>{CONTENT}</part>\
                 {signature}</record>"
            )
        }
        "enveloping" => signature(
            INHERITED,
            "#data",
            &transforms(""),
            &format!("<ds:Object Id='data'>{CONTENT}</ds:Object>"),
        ),
        "detached" => signature(INHERITED, "content.xml", "", ""),
        _ => signature(INHERITED, "content.xml", &transforms(""), ""),
    }
}
