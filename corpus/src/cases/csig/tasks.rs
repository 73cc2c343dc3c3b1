//! Results that are not the signature that was asked for.

use time::Duration;

use super::Exchanges;
use crate::cases::Expect::{self, Indeterminate, Invalid, Warning};
use crate::cases::edit::{element, remove, repeat, replace, set_content, spoil};
use crate::cases::{Case, OTHER_DOCUMENT};
use crate::cms::attributes;
use crate::csig::{Ades, Form, Task};
use crate::pki::der;
use crate::xmldsig::markup::{self, DECLARATION};

impl Exchanges<'_, '_> {
    fn task(&mut self, expect: Expect, label: &str, task: Task) -> &mut Case {
        self.add(expect, label, |exchange| exchange.tasks = vec![task])
    }
}

fn xades() -> Task {
    Task::new("XML", Ades::Bes)
}

fn pades() -> Task {
    Task::new("PDF", Ades::Bes)
}

pub(super) fn add(exchanges: &mut Exchanges) {
    add_values(exchanges);
    add_changes(exchanges);
    add_ades(exchanges);
}

fn add_values(exchanges: &mut Exchanges) {
    exchanges.response(Invalid("csig-task-signature-missing"), "absent", |xml| {
        remove(xml, "csig:Base64Signature")
    });
    exchanges.response(Invalid("signature-value-mismatch"), "task", |xml| {
        spoil(xml, "csig:Base64Signature")
    });
    exchanges.response(Indeterminate("algorithm-unsupported"), "task", |xml| {
        replace(xml, "rsa-sha256", "rsa-md5")
    });
    exchanges.request(Invalid("csig-algorithm-not-requested"), "sha512", |xml| {
        replace(xml, "rsa-sha256", "rsa-sha512")
    });
    exchanges.add(
        Invalid("csig-task-algorithm-mismatch"),
        "protection",
        |exchange| {
            let protect_sha384 = |all: &mut Vec<Vec<u8>>| {
                let last_arc = all[2].len() - der::NULL.len() - 1;
                all[2][last_arc] += 1;
            };
            exchange.tasks = vec![Task {
                edit_attributes: protect_sha384,
                ..pades()
            }];
        },
    );
    exchanges.request(Invalid("csig-task-type-mismatch"), "kind", |xml| {
        replace(xml, "\"XML\"", "\"ASiC\"")
    });
    exchanges.request(Invalid("csig-task-type-mismatch"), "ades", |xml| {
        replace(xml, "\"BES\"", "\"EPES\"")
    });
    exchanges.request(Indeterminate("csig-rules-unconfirmed"), "absent", |xml| {
        replace(
            xml,
            " SigType",
            " ProcessingRules=\"urn:example:rules\" SigType",
        )
    });
    let malformed = Invalid("csig-task-bytes-malformed");
    exchanges.task(
        malformed,
        "xml",
        Task {
            form: Form::Content,
            ..xades()
        },
    );
    exchanges.task(
        malformed,
        "no-content-type",
        Task {
            edit_attributes: |all| drop(all.remove(0)),
            ..pades()
        },
    );
    let valueless = |all: &mut Vec<Vec<u8>>| all.push(attributes::attribute(&[2, 999, 3], &[]));
    exchanges.task(
        malformed,
        "attribute-without-value",
        Task {
            edit_attributes: valueless,
            ..pades()
        },
    );
    exchanges.response(malformed, "object", |xml| {
        set_content(xml, &["csig:AdESObjectBytes"], "PGEvPg==")
    });
    let declared = Task {
        edit_signed_info: |xml| DECLARATION.to_owned() + xml,
        ..xades()
    };
    exchanges.task(
        Warning("csig-task-bytes-not-canonical"),
        "declaration",
        declared,
    );
}

fn add_changes(exchanges: &mut Exchanges) {
    let content = Task {
        form: Form::Content,
        ..Task::new("CMS", Ades::None)
    };
    for (label, task) in [
        ("xml", xades()),
        ("pdf", pades()),
        ("asic", Task::new("ASiC", Ades::None)),
        ("content", content),
    ] {
        exchanges.task(
            Invalid("csig-document-changed"),
            label,
            Task {
                signed: OTHER_DOCUMENT,
                ..task
            },
        );
    }
    let added = Task {
        edit_signed_info: |xml| repeat(xml, "ds:Reference"),
        ..xades()
    };
    exchanges.task(Invalid("csig-document-changed"), "added-reference", added);

    let changed = Invalid("csig-task-bytes-changed");
    exchanges.task(
        changed,
        "uri",
        Task {
            edit_signed_info: |xml| replace(xml, "document.txt", "other.txt"),
            ..xades()
        },
    );
    let with_role = |xml: &str| xml.to_owned() + "<xades:SignerRole></xades:SignerRole>";
    exchanges.task(
        changed,
        "added-property",
        Task {
            edit_object: with_role,
            ..xades()
        },
    );
    let smuggled = |xml: &str| {
        let both = ["xades:SignaturePolicyImplied", "xades:SignaturePolicyId"]
            .map(|name| markup::element(name, ""));
        xml.to_owned() + &markup::element("xades:SignaturePolicyIdentifier", &both.concat())
    };
    exchanges.task(
        changed,
        "policy-beside-implied",
        Task {
            edit_object: smuggled,
            ..xades()
        },
    );
    exchanges.task(
        changed,
        "added-text",
        Task {
            edit_object: |xml| xml.to_owned() + "I agree to more.",
            ..xades()
        },
    );
    let other_policy = |xml: &str| replace(xml, "2.999.1", "2.999.2");
    exchanges.task(
        changed,
        "other-policy",
        Task {
            edit_object: other_policy,
            ..Task::new("XML", Ades::Epes)
        },
    );
    exchanges.request(changed, "target", |xml| {
        set_content(xml, &["csig:SignatureId"], "other")
    });
    let with_attribute =
        |all: &mut Vec<Vec<u8>>| all.push(attributes::attribute(&[2, 999, 3], der::NULL));
    exchanges.task(
        changed,
        "added-attribute",
        Task {
            edit_attributes: with_attribute,
            ..pades()
        },
    );
    let retyped = |all: &mut Vec<Vec<u8>>| all[0] = attributes::content_type(&[2, 999, 4]);
    exchanges.task(
        changed,
        "content-type",
        Task {
            edit_attributes: retyped,
            ..pades()
        },
    );
    // A reference to a second document must not pass for the one that the service may add.
    let disguised = |xml: &str| {
        let reference = replace(
            element(xml, "ds:Reference"),
            "URI",
            "Type=\"http://uri.etsi.org/01903#SignedProperties\" URI",
        );
        replace(xml, "</ds:SignedInfo>", &(reference + "</ds:SignedInfo>"))
    };
    exchanges.task(
        Invalid("csig-document-changed"),
        "disguised",
        Task {
            edit_signed_info: disguised,
            ..xades()
        },
    );
    let within = |xml: &str| {
        replace(
            xml,
            "</ds:SignedInfo>",
            &(last_reference(xml).replace("#properties", "#annex") + "</ds:SignedInfo>"),
        )
    };
    exchanges.task(
        Invalid("reference-repeated"),
        "disguised",
        Task {
            edit_signed_info: within,
            ..xades()
        },
    );
    let elsewhere = Task {
        edit_signed_info: |xml| replace(xml, "#properties", "#annex"),
        ..xades()
    };
    exchanges.task(Invalid("reference-unresolved"), "disguised", elsewhere);
}

fn last_reference(xml: &str) -> &str {
    element(
        &xml[xml.rfind("<ds:Reference").expect("there is a reference")..],
        "ds:Reference",
    )
}

fn add_ades(exchanges: &mut Exchanges) {
    let (unsigned, other) = (
        Invalid("csig-certificate-unsigned"),
        exchanges.cases.pki.modern_signer(0).certificate,
    );
    exchanges.task(
        unsigned,
        "xml",
        Task {
            edit_object: |xml| remove(xml, "xades:SigningCertificateV2"),
            ..xades()
        },
    );
    exchanges.task(
        unsigned,
        "pdf",
        Task {
            edit_attributes: |all| all.truncate(3),
            ..pades()
        },
    );
    exchanges.response(unsigned, "no-object", |xml| remove(xml, "csig:AdESObject"));
    exchanges.add(Invalid("csig-policy-unsigned"), "pdf", |exchange| {
        exchange.tasks = vec![Task {
            edit_attributes: |all| all.truncate(4),
            ..Task::new("PDF", Ades::Epes)
        }];
    });
    exchanges.both(Invalid("csig-policy-unsigned"), "xml", |xml| {
        replace(xml, "\"BES\"", "\"EPES\"")
    });
    for (label, task) in [("xml", xades()), ("pdf", pades())] {
        exchanges.task(
            Invalid("certificate-digest-mismatch"),
            label,
            Task {
                certificate: Some(other.clone()),
                ..task
            },
        );
    }
    let other_digest = |xml: &str| {
        replace(
            xml,
            last_reference(xml),
            &spoil(last_reference(xml), "ds:DigestValue"),
        )
    };
    exchanges.task(
        Invalid("properties-digest-mismatch"),
        "object",
        Task {
            edit_signed_info: other_digest,
            ..xades()
        },
    );
    let inclusive = Task {
        edit_signed_info: |xml| remove(xml, "ds:Transforms"),
        ..xades()
    };
    exchanges.task(
        Indeterminate("algorithm-unsupported"),
        "inclusive-properties",
        inclusive,
    );
    for (label, task, shift) in [
        ("early", xades(), -Duration::HOUR),
        ("late", Task::new("PDF", Ades::None), Duration::HOUR),
    ] {
        exchanges.task(
            Invalid("csig-signing-time"),
            label,
            Task {
                time: task.time + shift,
                ..task
            },
        );
    }
}
