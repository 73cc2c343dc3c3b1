//! XML signatures outside any container.

use super::Expect::{self, Indeterminate, Invalid, Unreadable, Valid, Warning};
use super::edit::{corrupt, element, insert_before, remove, repeat, replace, set_content};
use super::signers::usual;
use super::{Case, Catalogue, OTHER_DOCUMENT, varied};
use crate::Edit;
use crate::pki::{Curve, Purpose, Signer};
use crate::xmldsig::Canonicalization::{Exclusive, Inclusive10, Inclusive11};
use crate::xmldsig::{Document, Form, KeyInfo, Signature, markup};

impl Catalogue<'_> {
    pub(super) fn add_xml(&mut self, expect: Expect, label: &str, document: Document) -> &mut Case {
        let bytes = document.build().into();
        let case = self.add_bytes(expect, &format!("xml-{label}"), "xml", bytes);
        case.beside.extend(document.detached_file());
        case
    }
}

pub(super) fn add(cases: &mut Catalogue) {
    let signature = Signature::new(usual(cases.pki));
    add_forms(cases, &signature);
    add_changed_data(cases, &signature);
    add_changed_markup(cases, &signature);
    add_signed_faults(cases, &signature);
    add_keys(cases, &signature);
}

fn add_forms(cases: &mut Catalogue, signature: &Signature) {
    for (name, method) in [
        ("c14n10", Inclusive10),
        ("c14n11", Inclusive11),
        ("exclusive", Exclusive),
    ] {
        for (expect, label, form) in [
            (Warning("time-not-proven"), "enveloped", Form::Enveloped),
            (Warning("partly-signed"), "part", Form::Part),
            (Valid, "filtered", Form::Filtered),
            (Valid, "enveloping", Form::Enveloping),
            (Valid, "base64", Form::Base64),
            (Valid, "manifest", Form::Manifest),
            (
                Valid,
                "detached",
                Form::Detached(format!("xml-detached-{name}.bin")),
            ),
        ] {
            let signature = varied(signature, |signature| signature.method = method);
            let document = Document::new(form, signature);
            cases.add_xml(expect, &format!("{label}-{name}"), document);
        }
    }
    let filter_last = |xml: &str| {
        let filter = element(xml, "ds:Transform");
        insert_before(&replace(xml, filter, ""), "</ds:Transforms>", filter)
    };
    let late = Signature {
        method: Exclusive,
        edit_signed_info: filter_last,
        ..signature.clone()
    };
    cases.add_xml(Valid, "filtered-last", Document::new(Form::Filtered, late));
    let mut cosigned = Document::new(Form::Filtered, signature.clone());
    let second = Signer::with_crl(cases.pki, cases.pki.ecdsa_signer(Curve::P256));
    cosigned.signatures.push(Signature::new(second));
    cases.add_xml(Valid, "two-signatures", cosigned);
}

fn add_changed_data(cases: &mut Catalogue, signature: &Signature) {
    let document = |form| Document::new(form, signature.clone());
    let altered = Invalid("data-digest-mismatch");
    for (label, form) in [
        ("enveloped", Form::Enveloped),
        ("filtered", Form::Filtered),
        ("part", Form::Part),
        ("enveloping", Form::Enveloping),
        ("manifest", Form::Manifest),
    ] {
        cases
            .add_xml(altered, label, document(form))
            .edit(|xml| replace(xml, "12.50", "92.50"));
    }
    cases
        .add_xml(altered, "base64", document(Form::Base64))
        .edit(|xml| corrupt(xml, "ds:Object"));
    let detached = |label| document(Form::Detached(format!("xml-{label}.bin")));
    let missing = Indeterminate("detached-file-missing");
    let case = cases.add_xml(missing, "detached", detached("missing"));
    case.beside.clear();
    let case = cases.add_xml(altered, "detached", detached("changed"));
    case.beside[0].1 = OTHER_DOCUMENT.into();
}

fn add_changed_markup(cases: &mut Catalogue, signature: &Signature) {
    let document = |form| Document::new(form, signature.clone());
    let altered = Invalid("data-digest-mismatch");
    let mut change =
        |expect, label, form, edit: Edit| cases.add_xml(expect, label, document(form)).edit(edit);
    change(Valid, "comment-changed", Form::Enveloped, |xml| {
        replace(xml, "<!-- unsigned -->", "<!-- other -->")
    });
    change(altered, "instruction-added", Form::Enveloped, |xml| {
        replace(xml, "<record", "<?style other?><record")
    });
    change(Invalid("duplicate-id"), "twin-after", Form::Part, |xml| {
        replace(xml, "<remark>", "<remark Id=\"data\">")
    });
    change(Invalid("duplicate-id"), "saml-twin", Form::Part, |xml| {
        replace(xml, "<remark>", "<remark AssertionID=\"data\">")
    });
    change(Invalid("duplicate-id"), "wrapped", Form::Part, |xml| {
        let signed = element(xml, "part");
        let forged = replace(signed, "12.50", "92.50");
        replace(xml, signed, &format!("<kept>{signed}</kept>{forged}"))
    });
    change(
        Invalid("reference-unresolved"),
        "part-removed",
        Form::Part,
        |xml| remove(xml, "part"),
    );
    change(
        Indeterminate("feature-unsupported"),
        "id-of-other-name",
        Form::Part,
        |xml| replace(xml, " Id=\"data\"", " ref=\"data\""),
    );
    change(
        Invalid("signature-value-mismatch"),
        "altered",
        Form::Enveloped,
        |xml| corrupt(xml, "ds:SignatureValue"),
    );
    change(
        Invalid("signature-malformed"),
        "no-value",
        Form::Enveloped,
        |xml| remove(xml, "ds:SignatureValue"),
    );
    change(
        Unreadable("xml-malformed"),
        "text-before",
        Form::Enveloped,
        |xml| format!("Pay 100. {xml}"),
    );
    change(
        Warning("partly-signed"),
        "object-added",
        Form::Enveloped,
        |xml| {
            let object = "<ds:Object><total>92.50</total></ds:Object>";
            insert_before(xml, "</ds:Signature>", object)
        },
    );
    change(
        Warning("partly-signed"),
        "object-wrapped",
        Form::Enveloping,
        |xml| {
            let signed = element(xml, "ds:Object");
            replace(
                xml,
                signed,
                &format!("<ds:Object>Pay 100.{signed}</ds:Object>"),
            )
        },
    );
    change(
        Indeterminate("algorithm-unsupported"),
        "manifest-hidden",
        Form::Manifest,
        |xml| {
            let path = ["ds:KeyValue", "ds:RSAKeyValue", "ds:Modulus"];
            let hidden = markup::nested(&path, element(xml, "ds:Manifest"));
            let moved = insert_before(&remove(xml, "ds:Manifest"), "</ds:KeyInfo>", &hidden);
            replace(&moved, "12.50", "92.50")
        },
    );
    change(
        Unreadable("element-repeated"),
        "signed-info",
        Form::Enveloped,
        |xml| repeat(xml, "ds:SignedInfo"),
    );
    change(
        Unreadable("xml-malformed"),
        "unclosed",
        Form::Enveloped,
        |xml| replace(xml, "</record>", ""),
    );
    change(Unreadable("xml-doctype"), "empty", Form::Enveloped, |xml| {
        replace(xml, "<record", "<!DOCTYPE record><record")
    });
    change(
        Unreadable("xml-encoding"),
        "unknown",
        Form::Enveloped,
        |xml| replace(xml, "UTF-8", "X-UNKNOWN"),
    );
    change(Unreadable("limit-exceeded"), "depth", Form::Part, |xml| {
        let deep = "<a>".repeat(5000) + &"</a>".repeat(5000);
        set_content(xml, &["remark"], &deep)
    });
    let cut = cases.add_xml(
        Invalid("certificate-malformed"),
        "cut",
        document(Form::Enveloped),
    );
    cut.edit(|xml| set_content(xml, &["ds:X509Certificate"], "MIIB"));
    cut.other_errors = &["signer-key-missing"];
}

/// Faults that the signer signed.
fn add_signed_faults(cases: &mut Catalogue, signature: &Signature) {
    let edited = |form, edit: Edit| {
        let signature = varied(signature, |signature| signature.edit_signed_info = edit);
        Document::new(form, signature)
    };
    let mut sign = |expect, label, edit| {
        cases.add_xml(expect, label, edited(Form::Enveloped, edit));
    };
    let unsupported = Indeterminate("algorithm-unsupported");
    sign(unsupported, "md5-digest", |xml| {
        replace(xml, "xmlenc#sha256", "xmldsig-more#md5")
    });
    sign(unsupported, "hmac", |xml| {
        replace(xml, "#rsa-sha256", "#hmac-sha256")
    });
    sign(unsupported, "other-canonicalisation", |xml| {
        replace(xml, Inclusive10.uri(), "urn:example:canonical")
    });
    sign(unsupported, "xslt", |xml| {
        replace(
            xml,
            "2000/09/xmldsig#enveloped-signature",
            "TR/1999/REC-xslt-19991116",
        )
    });
    let empty = edited(Form::Enveloped, |xml| remove(xml, "ds:Reference"));
    let case = cases.add_xml(Invalid("signature-malformed"), "no-reference", empty);
    case.other_errors = &["data-file-unsigned"];
    let other_filter = edited(Form::Filtered, |xml| {
        set_content(xml, &["ds:XPath"], "false()")
    });
    cases.add_xml(unsupported, "other-xpath", other_filter);
}

fn add_keys(cases: &mut Catalogue, signature: &Signature) {
    let pki = cases.pki;
    let mut add = |expect, label, signer, key_info| {
        let signature = Signature {
            key_info,
            ..Signature::new(signer)
        };
        cases.add_xml(expect, label, Document::new(Form::Enveloped, signature));
    };
    let rsa = signature.signer.clone();
    let ecdsa = Signer::new(pki.ecdsa_signer(Curve::P384));
    let uncertified = Indeterminate("key-uncertified");
    add(uncertified, "rsa", rsa.clone(), KeyInfo::KeyValue);
    add(uncertified, "ecdsa", ecdsa, KeyInfo::KeyValue);
    let missing = Indeterminate("signer-key-missing");
    add(missing, "no-key-info", rsa, KeyInfo::Absent);

    let forbidden = Indeterminate("key-usage-forbids");
    for (expect, label, purpose) in [
        (forbidden, "encryption-key", Purpose::Encryption),
        (Valid, "authentication-key", Purpose::Authentication),
    ] {
        let credential = pki.modern_signer_with(0, |profile| profile.purpose = purpose);
        let signer = Signer::with_crl(pki, credential);
        add(expect, label, signer, KeyInfo::Evidence);
    }
}
