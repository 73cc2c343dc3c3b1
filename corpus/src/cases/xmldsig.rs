//! XML signatures outside any container.

use super::Expect::{self, Indeterminate, Invalid, Unreadable, Valid, Warning};
use super::edit::{element, remove, repeat, replace, set_content, spoil};
use super::signers::usual;
use super::{Case, Catalogue, OTHER_DOCUMENT};
use crate::ddoc::Edit;
use crate::pki::{Curve, Purpose, Signer};
use crate::xmldsig::Canonicalization::{Exclusive, Inclusive10, Inclusive11};
use crate::xmldsig::{Document, Form, KeyInfo, Signature};

impl Catalogue<'_> {
    pub(super) fn add_xml(&mut self, expect: Expect, label: &str, document: Document) -> &mut Case {
        let case = self.add_bytes(
            expect,
            &format!("xml-{label}"),
            "xml",
            document.build().into(),
        );
        case.beside.extend(document.detached_file());
        case
    }
}

pub(super) fn add(cases: &mut Catalogue) {
    let signature = Signature::new(usual(cases.pki));
    add_forms(cases, &signature);
    add_changes(cases, &signature);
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
            cases.add_xml(
                expect,
                &format!("{label}-{name}"),
                Document::new(
                    form,
                    Signature {
                        method,
                        ..signature.clone()
                    },
                ),
            );
        }
    }
    let filter_last = |xml: &str| {
        let filter = element(xml, "ds:Transform");
        replace(
            &replace(xml, filter, ""),
            "</ds:Transforms>",
            &format!("{filter}</ds:Transforms>"),
        )
    };
    let late = Signature {
        method: Exclusive,
        edit_signed_info: filter_last,
        ..signature.clone()
    };
    cases.add_xml(Valid, "filtered-last", Document::new(Form::Filtered, late));
    let mut cosigned = Document::new(Form::Filtered, signature.clone());
    cosigned.signatures.push(Signature::new(Signer::in_force(
        cases.pki,
        cases.pki.ecdsa_signer(Curve::P256),
    )));
    cases.add_xml(Valid, "two-signatures", cosigned);
}

fn add_changes(cases: &mut Catalogue, signature: &Signature) {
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
            .then(|xml| replace(xml, "12.50", "92.50"));
    }
    cases
        .add_xml(altered, "base64", document(Form::Base64))
        .then(|xml| spoil(xml, "ds:Object"));
    let detached = |label| document(Form::Detached(format!("xml-{label}.bin")));
    cases
        .add_xml(
            Indeterminate("detached-file-missing"),
            "detached",
            detached("missing"),
        )
        .beside
        .clear();
    cases
        .add_xml(altered, "detached", detached("changed"))
        .beside[0]
        .1 = OTHER_DOCUMENT.into();

    let mut change =
        |expect, label, form, edit: Edit| cases.add_xml(expect, label, document(form)).then(edit);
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
        replace(
            xml,
            signed,
            &format!("<kept>{signed}</kept>{}", replace(signed, "12.50", "92.50")),
        )
    });
    change(
        Invalid("reference-unresolved"),
        "part-removed",
        Form::Part,
        |xml| remove(xml, "part"),
    );
    change(
        Invalid("signature-value-mismatch"),
        "altered",
        Form::Enveloped,
        |xml| spoil(xml, "ds:SignatureValue"),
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
            replace(
                xml,
                "</ds:Signature>",
                "<ds:Object><total>92.50</total></ds:Object></ds:Signature>",
            )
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
            let hidden = format!(
                "<ds:KeyValue><ds:RSAKeyValue><ds:Modulus>{}</ds:Modulus></ds:RSAKeyValue></ds:KeyValue></ds:KeyInfo>",
                element(xml, "ds:Manifest")
            );
            replace(
                &replace(&remove(xml, "ds:Manifest"), "</ds:KeyInfo>", &hidden),
                "12.50",
                "92.50",
            )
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
        set_content(
            xml,
            &["remark"],
            &("<a>".repeat(5000) + &"</a>".repeat(5000)),
        )
    });
    let cut = cases.add_xml(
        Invalid("certificate-malformed"),
        "cut",
        document(Form::Enveloped),
    );
    cut.then(|xml| set_content(xml, &["ds:X509Certificate"], "MIIB"));
    cut.also = &["signer-key-missing"];
}

/// Faults that the signer signed.
fn add_signed_faults(cases: &mut Catalogue, signature: &Signature) {
    let mut sign = |expect, label, edit_signed_info: Edit| {
        cases.add_xml(
            expect,
            label,
            Document::new(
                Form::Enveloped,
                Signature {
                    edit_signed_info,
                    ..signature.clone()
                },
            ),
        );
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
    let empty = Signature {
        edit_signed_info: |xml| remove(xml, "ds:Reference"),
        ..signature.clone()
    };
    cases
        .add_xml(
            Invalid("signature-malformed"),
            "no-reference",
            Document::new(Form::Enveloped, empty),
        )
        .also = &["data-file-unsigned"];
    let other_filter = Signature {
        edit_signed_info: |xml| set_content(xml, &["ds:XPath"], "false()"),
        ..signature.clone()
    };
    cases.add_xml(
        unsupported,
        "other-xpath",
        Document::new(Form::Filtered, other_filter),
    );
}

fn add_keys(cases: &mut Catalogue, signature: &Signature) {
    let pki = cases.pki;
    let meant_for = |purpose| Signer::in_force(pki, pki.signer_with(1, |it| it.purpose = purpose));
    let (rsa, ecdsa) = (
        signature.signer.clone(),
        Signer::new(pki.ecdsa_signer(Curve::P384)),
    );
    for (expect, label, signer, key_info) in [
        (
            Indeterminate("key-uncertified"),
            "rsa",
            rsa.clone(),
            KeyInfo::KeyValue,
        ),
        (
            Indeterminate("key-uncertified"),
            "ecdsa",
            ecdsa,
            KeyInfo::KeyValue,
        ),
        (
            Indeterminate("signer-key-missing"),
            "no-key-info",
            rsa,
            KeyInfo::Absent,
        ),
        (
            Indeterminate("key-usage-forbids"),
            "encryption-key",
            meant_for(Purpose::Encryption),
            KeyInfo::Evidence,
        ),
        (
            Valid,
            "authentication-key",
            meant_for(Purpose::Authentication),
            KeyInfo::Evidence,
        ),
    ] {
        cases.add_xml(
            expect,
            label,
            Document::new(
                Form::Enveloped,
                Signature {
                    key_info,
                    ..Signature::new(signer)
                },
            ),
        );
    }
}
