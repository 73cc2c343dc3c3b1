//! Faults in who signed: the authentication, its assertion and the certificate.

use time::Duration;

use super::Exchanges;
use crate::Edit;
use crate::cases::Expect::{Indeterminate, Invalid, Warning};
use crate::cases::edit::{element, remove, remove_last, replace, set_content};
use crate::csig::{ASSURANCE_LEVEL, IDENTITY_PROVIDER, SignMessage};
use crate::pki::{Credential, Profile, Purpose, Signer};
use crate::xmldsig::Signature;

pub(super) fn add(exchanges: &mut Exchanges) {
    add_authentications(exchanges);
    add_assertions(exchanges);
    add_chains(exchanges);
    add_contexts(exchanges);
    add_names(exchanges);
}

fn add_authentications(exchanges: &mut Exchanges) {
    let missing = Invalid("csig-assertion-info-missing");
    exchanges.add_edited_response(missing, "absent", |xml| {
        remove(xml, "csig:SignerAssertionInfo")
    });
    exchanges.add_edited_response(missing, "empty", |xml| {
        set_content(xml, &["csig:ContextInfo"], "")
    });
    exchanges.add(
        Invalid("csig-identity-provider-mismatch"),
        "other",
        |exchange| exchange.identity.provider = "https://other.invalid",
    );
    exchanges.add(Invalid("csig-assurance-mismatch"), "lower", |exchange| {
        exchange.identity.assurance_level = "http://id.elegnamnden.se/loa/1.0/loa2";
    });
    exchanges.add_edited_request(Invalid("csig-assurance-mismatch"), "mark-lost", |xml| {
        replace(xml, "loa3", "loa3-sigmessage")
    });
    exchanges.add_edited_request(Invalid("csig-signer-mismatch"), "other", |xml| {
        replace(xml, "TEST-77", "TEST-78")
    });
    exchanges.add_edited_request(Invalid("csig-signer-mismatch"), "spaced", |xml| {
        replace(xml, "TEST-77", "TEST-77 ")
    });
    exchanges.add_edited_request(Indeterminate("csig-signer-unconfirmed"), "other", |xml| {
        replace(xml, "752.29.4.13", "999.4")
    });
    exchanges.add(
        Warning("csig-sign-message-unproven"),
        "no-assertion",
        |exchange| exchange.includes_assertion = false,
    );
}

fn add_assertions(exchanges: &mut Exchanges) {
    exchanges.add_edited_response(Invalid("csig-assertion-malformed"), "other-xml", |xml| {
        set_content(xml, &["csig:Assertion"], "PGEvPg==")
    });
    exchanges.add(Invalid("csig-assertion-altered"), "indented", |exchange| {
        exchange.identity.tamper_with_assertion =
            |xml| replace(xml, "<saml:AuthnStatement", "\n<saml:AuthnStatement");
    });
    exchanges.add(
        Invalid("csig-assertion-altered"),
        "reference-dangles",
        |exchange| {
            exchange.identity.edit_assertion = |xml| replace(xml, "_assertion", "_other");
            exchange.identity.tamper_with_assertion = |xml| replace(xml, "_other", "_assertion");
        },
    );
    exchanges.add(
        Invalid("csig-sign-message-not-shown"),
        "level-not-asserted",
        |exchange| {
            exchange.identity.assurance_level = "http://id.elegnamnden.se/loa/1.0/loa3-sigmessage";
            exchange.identity.edit_assertion =
                |xml| remove(&remove_last(xml, "saml:Attribute"), "saml:AuthnStatement");
        },
    );
    exchanges.add(
        Invalid("csig-sign-message-not-shown"),
        "encrypted-and-no-digest",
        |exchange| {
            exchange.sign_message = SignMessage::Encrypted;
            exchange.identity.edit_assertion = |xml| replace(xml, "#sha256;", "#sha256;AAAA");
        },
    );
    let mut assertion = |expect, label, edit: Edit| {
        exchanges.add(expect, label, |exchange| {
            exchange.identity.edit_assertion = edit
        });
    };
    let mismatch = Invalid("csig-assertion-mismatch");
    assertion(mismatch, "id", |xml| replace(xml, "_assertion", "_other"));
    assertion(mismatch, "issuer", |xml| {
        replace(xml, IDENTITY_PROVIDER, "https://other.invalid")
    });
    assertion(mismatch, "level", |xml| {
        replace(xml, ASSURANCE_LEVEL, "urn:example:level")
    });
    assertion(mismatch, "instant", |xml| xml.replace("T12:00", "T11:00"));
    assertion(Invalid("csig-sign-message-not-shown"), "no-digest", |xml| {
        remove_last(xml, "saml:Attribute")
    });
    assertion(
        Invalid("csig-sign-message-mismatch"),
        "other-digest",
        |xml| {
            let (before, digest) = xml.split_once("#sha256;").expect("there is a digest");
            format!("{before}#sha256;AAAA{}", &digest[4..])
        },
    );
    assertion(
        Indeterminate("algorithm-unsupported"),
        "message-digest",
        |xml| replace(xml, "#sha256;", "#ripemd160;"),
    );
    exchanges.add_edited_response(Invalid("csig-assertion-mismatch"), "attribute", |xml| {
        replace(xml, "TEST-77", "TEST-78")
    });
}

fn add_chains(exchanges: &mut Exchanges) {
    let pki = exchanges.cases.pki;
    exchanges.add_edited_response(Invalid("csig-chain-missing"), "absent", |xml| {
        remove(xml, "csig:SignatureCertificateChain")
    });
    exchanges.add(
        Invalid("csig-chain-order"),
        "stranger-between",
        |exchange| exchange.identity.issuers.insert(1, pki.requester()),
    );
    exchanges.add_edited_response(Invalid("csig-chain-root-missing"), "cut", |xml| {
        remove_last(xml, "csig:X509Certificate")
    });
    exchanges.add_edited_response(Invalid("certificate-malformed"), "chain", |xml| {
        set_content(xml, &["csig:X509Certificate"], "AAAA")
    });

    let authority = |name| Profile::modern(name, Purpose::Authority);
    let stranger = Credential::self_signed(authority("TEST STRANGE ROOT"), pki.spare_key(0));
    exchanges.add(Indeterminate("issuer-unknown"), "own-root", |exchange| {
        exchange.identity.issuers = vec![stranger]
    });
    let below = pki
        .issuer()
        .issue(authority("TEST CENTRAL CA"), pki.spare_key(0));
    exchanges.add(
        Warning("revocation-not-carried"),
        "intermediate",
        |exchange| exchange.identity.issuers.insert(0, below),
    );
    let not_entitled = Indeterminate("issuer-not-entitled");
    let by_ca = Signature::exclusive(Signer::new(pki.issuer().clone()));
    exchanges.add(not_entitled, "requester-is-ca", |exchange| {
        exchange.requester = Some(by_ca.clone())
    });
    exchanges.add(not_entitled, "service-is-ca", |exchange| {
        exchange.service = Some(by_ca)
    });
    exchanges.add(Indeterminate("certificate-expired"), "signer", |exchange| {
        exchange.identity.edit_profile =
            |profile| profile.not_after = profile.not_before + Duration::MINUTE;
    });
    exchanges.add(Indeterminate("key-usage-forbids"), "signer", |exchange| {
        exchange.identity.edit_profile = |profile| profile.purpose = Purpose::Encryption;
    });
}

fn add_contexts(exchanges: &mut Exchanges) {
    exchanges.add(Invalid("csig-auth-context-missing"), "absent", |exchange| {
        exchange.identity.context_type = None
    });
    exchanges.add(
        Indeterminate("csig-auth-context-unsupported"),
        "other-type",
        |exchange| {
            exchange.identity.context_type = Some("urn:example:context");
        },
    );
    let edits: [(_, _, Edit); 7] = [
        ("csig-auth-context-missing", "no-info", |xml| {
            remove(xml, "AuthContextInfo")
        }),
        ("csig-auth-context-malformed", "cut", |xml| {
            xml[..xml.len() / 2].into()
        }),
        ("csig-auth-context-mismatch", "provider", |xml| {
            replace(xml, IDENTITY_PROVIDER, "https://other.invalid")
        }),
        ("csig-auth-context-mismatch", "level", |xml| {
            replace(xml, "loa3", "loa4")
        }),
        ("csig-auth-context-mismatch", "instant", |xml| {
            replace(xml, "T12:00", "T11:00")
        }),
        ("csig-auth-context-mismatch", "assertion", |xml| {
            replace(xml, "_assertion", "_other")
        }),
        ("csig-auth-context-mismatch", "attribute", |xml| {
            replace(xml, "TEST-77", "TEST-78")
        }),
    ];
    for (code, label, edit) in edits {
        exchanges.add(Invalid(code), label, |exchange| {
            exchange.identity.edit_context = edit
        });
    }
}

fn add_names(exchanges: &mut Exchanges) {
    exchanges.add(Invalid("csig-name-unfounded"), "other-person", |exchange| {
        exchange.identity.edit_profile = |profile| profile.subject.id_code = Some("TEST-78".into());
        exchange.edit_request = |xml| remove(xml, "csig:RequestedCertAttribute");
    });
    exchanges.add(
        Indeterminate("csig-signer-unconfirmed"),
        "unmapped-person",
        |exchange| {
            exchange.identity.edit_profile =
                |profile| profile.subject.id_code = Some("TEST-78".into());
            exchange.identity.edit_context = |xml| remove(xml, "AttributeMapping");
            exchange.edit_request = |xml| remove(xml, "csig:RequestedCertAttribute");
        },
    );
    exchanges.add(
        Invalid("csig-name-unfounded"),
        "foreign-number",
        |exchange| {
            exchange.identity.edit_profile =
                |profile| profile.subject.id_code = Some("PNONO-TEST-77".into());
            exchange.edit_request = |xml| remove(xml, "csig:RequestedCertAttribute");
        },
    );
    exchanges.add_edited_request(Invalid("csig-name-source-mismatch"), "unlisted", |xml| {
        set_content(xml, &["csig:SamlAttributeName"], "urn:oid:2.999.5")
    });
    exchanges.add_edited_request(Invalid("csig-name-source-mismatch"), "order", |xml| {
        let own = element(xml, "csig:SamlAttributeName");
        let preferred = "<csig:SamlAttributeName Order=\"-1\">\
            urn:oid:0.9.2342.19200300.100.1.3</csig:SamlAttributeName>";
        replace(xml, own, &format!("{own}{preferred}"))
    });
    exchanges.add(Invalid("csig-name-missing"), "rdn", |exchange| {
        exchange.identity.edit_profile = |profile| profile.subject.id_code = None
    });
    exchanges.add_edited_request(Invalid("csig-name-missing"), "san", |xml| {
        replace(xml, "Ref=\"1\"", "Ref=\"2\"")
    });
    exchanges.add_edited_request(Invalid("csig-name-missing"), "sda", |xml| {
        replace(xml, "7.9.1\"", "7.9.3\"")
    });
    exchanges.add_edited_request(Warning("csig-certificate-type-mismatch"), "qc", |xml| {
        replace(xml, "\"PKC\"", "\"QC\"")
    });
}
