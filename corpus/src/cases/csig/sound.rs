//! Exchanges with nothing wrong, in every version and form.

use time::Duration;

use super::Exchanges;
use crate::cases::Expect::{Unsigned, Valid, Warning};
use crate::cases::edit::{insert_before, remove, remove_attribute, replace, set_content};
use crate::csig::{Ades, Exchange, SignMessage, Task, ToBeSignedKind};
use crate::pki::{Credential, Curve, Profile, Purpose};
use crate::xmldsig::{Canonicalization, KeyInfo, Signature};
use crate::{Digest, SIGNING_TIME, text};

pub(super) fn add(exchanges: &mut Exchanges) {
    add_versions(exchanges);
    add_tasks(exchanges);
    add_forms(exchanges);
    add_habits(exchanges);
}

fn add_versions(exchanges: &mut Exchanges) {
    exchanges.add(Warning("time-only-claimed"), "version-1.1", |_| {});
    for version in ["1.2", "1.3", "1.4", "1.5"] {
        exchanges.add(Valid, &format!("version-{version}"), |exchange| {
            exchange.version = version
        });
    }
    exchanges.add_both_edited(Valid, "version-absent", |xml| {
        remove_attribute(xml, "Version")
    });
    exchanges.add(Valid, "1.4-features", |exchange| {
        exchange.version = "1.4";
        exchange.edit_request = |xml| {
            let level = "<saml:AuthnContextClassRef>urn:example:level</saml:AuthnContextClassRef>";
            let xml = insert_before(xml, "<saml:AuthnContextClassRef>", level);
            let profile = "<csig:AuthnProfile>card</csig:AuthnProfile>";
            insert_before(&xml, "<csig:SignRequester", profile)
        };
    });
    exchanges.add(Valid, "1.5-no-window", |exchange| {
        exchange.version = "1.5";
        exchange.edit_request =
            |xml| remove_attribute(&remove_attribute(xml, "NotBefore"), "NotOnOrAfter");
    });
    let apart = exchanges.changed(|exchange| {
        exchange.version = "1.4";
        exchange.embeds_request = false;
    });
    let case = exchanges.add_text(Valid, "response-apart", apart.response(exchanges.cases.pki));
    case.put_request_beside(apart.request());
}

fn add_tasks(exchanges: &mut Exchanges) {
    let kinds = ["XML", "PDF", "CMS", "ASiC"];
    let mut every: Vec<_> = kinds
        .iter()
        .flat_map(|kind| [Ades::None, Ades::Bes, Ades::Epes].map(|ades| Task::new(kind, ades)))
        .collect();
    every.push(Task {
        to_be_signed: ToBeSignedKind::Attributes,
        ..Task::new("ASiC", Ades::Bes)
    });
    every.push(Task {
        to_be_signed: ToBeSignedKind::Content,
        ..Task::new("CMS", Ades::None)
    });
    let two = vec![Task::new("XML", Ades::Bes), Task::new("PDF", Ades::Bes)];
    let key = exchanges.cases.pki.ecdsa_key(Curve::P256, 1);
    exchanges.add(Valid, "every-task", |exchange| exchange.tasks = every);
    exchanges.add(Valid, "ecdsa", |exchange| {
        exchange.tasks = two.clone();
        exchange.identity.key = key.clone();
    });
    exchanges.add(Valid, "pss", |exchange| {
        exchange.tasks = two.clone();
        exchange.pss = true;
        exchange.digest = Digest::Sha384;
    });
    exchanges.add(Warning("sha1-used"), "task", |exchange| {
        exchange.digest = Digest::Sha1
    });
    exchanges.add(Valid, "no-algorithm-named", |exchange| {
        exchange.identity.key = key;
        exchange.tasks = vec![Task {
            to_be_signed: ToBeSignedKind::Content,
            ..Task::new("CMS", Ades::None)
        }];
        exchange.edit_request = |xml| remove(xml, "csig:RequestedSignatureAlgorithm");
        exchange.edit_response = |xml| remove_attribute(xml, "Type");
    });
    exchanges.add_both_edited(Valid, "lone-task-without-id", |xml| {
        remove_attribute(xml, "SignTaskId")
    });
    exchanges.add_both_edited(Valid, "rules", |xml| {
        replace(
            xml,
            " SigType",
            " ProcessingRules=\"urn:example:rules\" SigType",
        )
    });
}

fn add_forms(exchanges: &mut Exchanges) {
    let request = exchanges.sound.request();
    let response = exchanges.sound.response(exchanges.cases.pki);
    let posted = text::base64(response.as_bytes())
        .replace('+', "%2B")
        .replace('=', "%3D");
    for (label, form) in [
        ("request", text::base64_lines(request.as_bytes())),
        ("response", text::base64(response.as_bytes())),
        (
            "post",
            format!("Binding=POST%2FXML%2F1.0&RelayState=1&EidSignResponse={posted}"),
        ),
    ] {
        exchanges
            .add_text(Valid, &format!("form-{label}"), form)
            .extension = "b64";
    }
    exchanges.add_text(Valid, "request-alone", request);
    let unsigned = exchanges.changed(|exchange| exchange.requester = None);
    exchanges.add_text(Unsigned, "request-alone", unsigned.request());
}

/// What real requesters and services do.
fn add_habits(exchanges: &mut Exchanges) {
    exchanges.add(Valid, "inclusive-and-filtered", |exchange| {
        exchange.filters = true;
        service(exchange).method = Canonicalization::Inclusive10;
    });
    exchanges.add(Valid, "no-key-info", |exchange| {
        service(exchange).key_info = KeyInfo::Absent;
    });
    exchanges.add(Valid, "key-certified-anew", |exchange| {
        let credential = &mut service(exchange).signer.credential;
        let profile = Profile::modern("TEST RENEWED SERVICE", Purpose::SigningAndAuthentication);
        *credential = Credential::self_signed(profile, credential.key.clone());
    });
    exchanges.add(Valid, "encrypted-message", |exchange| {
        exchange.sign_message = SignMessage::Encrypted
    });
    exchanges.add(Valid, "html-message", |exchange| {
        exchange.sign_message = SignMessage::Plain("text/html", "<b>A &amp; B</b>")
    });
    exchanges.add(Valid, "shown-by-level", |exchange| {
        exchange.identity.assurance_level = "http://id.elegnamnden.se/loa/1.0/loa3-sigmessage";
        exchange.identity.edit_assertion = |xml| replace(xml, "1.2.752.201.3.14", "2.999.3");
    });
    exchanges.add(Warning("revocation-not-carried"), "bare", |exchange| {
        exchange.sign_message = SignMessage::Absent;
        exchange.includes_assertion = false;
        exchange.edit_request =
            |xml| remove(&remove(xml, "csig:Signer"), "csig:CertRequestProperties");
    });
    exchanges.add(Valid, "semantics-identifier", |exchange| {
        exchange.identity.edit_profile =
            |profile| profile.subject.id_code = Some("PNOSE-TEST-77".into());
    });
    exchanges.add(Valid, "semantics-identifier-throughout", |exchange| {
        let prefixed = |xml: &str| replace(xml, "TEST-77", "PNOSE-TEST-77");
        exchange.identity.edit_profile =
            |profile| profile.subject.id_code = Some("PNOSE-TEST-77".into());
        exchange.identity.edit_context = prefixed;
        exchange.edit_response = prefixed;
    });
    exchanges.add(Valid, "ca-clock-ahead", |exchange| {
        exchange.identity.edit_profile =
            |profile| profile.not_before = SIGNING_TIME + Duration::MINUTE;
    });
    exchanges.add_edited_response(Warning("property-unchecked"), "not-saml", |xml| {
        let xml = set_content(xml, &["csig:AuthType"], "PKI");
        set_content(&xml, &["csig:Assertion"], "MAA=")
    });
    let rewritten = exchanges.changed(|exchange| {
        exchange.tamper_with_request = |xml| replace(xml, "<dss:Other>", "\n<dss:Other>")
    });
    let original = exchanges.sound.request();
    let case = exchanges.add_text(
        Valid,
        "response-with-rewritten-copy",
        rewritten.response(exchanges.cases.pki),
    );
    case.put_request_beside(original);
    exchanges.add(Valid, "qualified", |exchange| {
        exchange.identity.is_qualified = true;
        exchange.edit_request = |xml| replace(xml, "\"PKC\"", "\"QC/SSCD\"");
    });
    exchanges.add_edited_response(Valid, "clock-behind", |xml| {
        set_content(xml, &["csig:ResponseTime"], "2020-06-15T11:59:40")
    });
    exchanges.add_edited_request(Warning("csig-time-not-utc"), "request", |xml| {
        set_content(xml, &["csig:RequestTime"], "2020-06-15T14:00:00.062+02:00")
    });
}

fn service(exchange: &mut Exchange) -> &mut Signature {
    exchange
        .service
        .as_mut()
        .expect("a sound response is signed")
}
