//! Sound containers with the oddities of real ones.

use time::Duration;

use super::{Catalogue, WRONG_DIGEST, document, plain, with_file, with_signature};
use crate::cases::Expect::{Valid, Warning};
use crate::cases::edit::{remove_attribute, replace, set_content};
use crate::ddoc::Version::{V1_0, V1_1, V1_2, V1_3};
use crate::ddoc::{Confirmation, DIGIDOC_XMLNS, DSIG_XMLNS, Signature};
use crate::pki::{DigestInfo, Key, Profile, Purpose, StringType};
use crate::{Digest, Edit};

pub(super) fn add(cases: &mut Catalogue) {
    add_layouts(cases);
    add_namespaces(cases);
    add_signers(cases);
    add_confirmations(cases);
    add_resaved(cases);
}

fn add_layouts(cases: &mut Catalogue) {
    cases.add_file(Valid, "one-line-body", document().one_line());
    cases.add_file(Valid, "id-with-letter-o", document().id("DO"));
    let wrong_size = document().edit_start_tag(|tag| replace(tag, "Size=\"", "Size=\"1"));
    cases.add_ddoc(Valid, "wrong-size", with_file(V1_2, wrong_size));
    cases.add_signature(Valid, "first-signature-is-s3", Signature::by(0).number(3));
    cases.add_signature(
        Valid,
        "several-roles",
        Signature::by(0).role("Author").role("Approver"),
    );
    let slash = Signature::by(0).edit_signed_info(|xml| replace(xml, "v1.1.1#", "v1.1.1/#"));
    cases.add_signature(Valid, "reference-type-with-slash", slash);
    let at_sign = Signature::by(0).edit_signed_info(|xml| replace(xml, "#D0-MIME", "#D0@MimeType"));
    cases.add_ddoc(
        Valid,
        "mime-reference-with-at-sign",
        with_signature(V1_0, at_sign),
    );
    cases
        .add_ddoc(Valid, "wrong-key-value", plain(V1_3))
        .edit(|xml| set_content(xml, &["Modulus"], WRONG_DIGEST));
}

fn add_namespaces(cases: &mut Catalogue) {
    let bare_file = document().edit_start_tag(|tag| remove_attribute(tag, "xmlns"));
    cases.add_file(
        Warning("data-file-namespace-missing"),
        "signed-without",
        bare_file,
    );
    cases
        .add_ddoc(Valid, "data-file-inherits-namespace", plain(V1_3))
        .edit(|xml| replace(xml, &format!("<DataFile{DIGIDOC_XMLNS}"), "<DataFile"));

    let bare_properties = Signature::by(0).edit_properties(|xml| remove_attribute(xml, "xmlns"));
    cases.add_signature(Valid, "properties-without-namespace", bare_properties);
    for version in [V1_1, V1_2] {
        let label = format!("{version}-signed-parts-inherit-namespace");
        cases.add_ddoc(Valid, &label, plain(version)).edit(|xml| {
            let undeclare = |xml: &str, tag| replace(xml, &format!("{tag}{DSIG_XMLNS}"), tag);
            undeclare(&undeclare(xml, "<SignedInfo"), "<SignedProperties")
        });
    }
    let bare_serial = Signature::by(0).edit_properties(|xml| xml.replace(DSIG_XMLNS, ""));
    cases.add_signature(
        Warning("issuer-serial-namespace-missing"),
        "signer",
        bare_serial,
    );
}

fn add_signers(cases: &mut Catalogue) {
    let pki = cases.pki;
    let mut add = |label, signer| {
        cases.add_signature(Valid, label, Signature::with(signer));
    };

    let key = Key::Rsa(pki.signer_key(0).rsa().clone().with_exponent(1_000_000_007));
    let profile = Profile::new("TEST SIGNER 0", Purpose::Signing);
    add("odd-exponent", pki.issuer().issue(profile, key));
    let signer = pki.signer_with(1, |profile| profile.negative_modulus = true);
    add("negative-modulus", signer);

    let named = |string_type| {
        pki.signer_with(0, |profile| {
            profile.subject.common_name = "TEST SIGNER ÕÄÖÜ".into();
            profile.subject.string_type = string_type;
        })
    };
    add("utf8-name", named(StringType::Utf8));
    add("bmp-name", named(StringType::Bmp));
    add("teletex-name", named(StringType::Teletex));

    let certified_with = |digest| pki.signer_with(1, |profile| profile.digest = digest);
    add("sha256-certificate", certified_with(Digest::Sha256));
    add("sha384-certificate", certified_with(Digest::Sha384));

    let signer = pki.signer_with(0, |profile| profile.serial |= 1 << 126);
    add("long-serial", signer);
    let signer = pki.signer_with(0, |profile| {
        profile.purpose = Purpose::SigningAndAuthentication;
    });
    add("further-key-usage", signer);
    let signer = pki.signer_with(0, |profile| {
        profile.not_after = Signature::DEFAULT_TIME + Duration::DAY;
    });
    add("expired-since", signer);

    let without_null = Signature::by(0).digest_info(DigestInfo::WithoutNull);
    cases.add_signature(Valid, "digest-info-without-null", without_null);
}

fn add_confirmations(cases: &mut Catalogue) {
    let pki = cases.pki;
    let confirmed = |version, confirmation| {
        with_signature(version, Signature::by(0).confirmation(confirmation))
    };
    let mut add = |label, confirmation| {
        cases.add_ddoc(Valid, label, confirmed(V1_3, confirmation));
    };
    let edited = |edit| Confirmation::default().edit_response(edit);

    let wrapped = edited(|response, _| response.nonce_wrapped = true);
    add("nonce-wrapped", wrapped);
    let raw = edited(|response, _| response.nonce_wrapped = false);
    add("nonce-raw", raw);

    let profile = Profile::new("TEST DELEGATED RESPONDER", Purpose::OcspSigning);
    let delegate = pki.issuer().issue(profile, pki.spare_key(0));
    for (label, responder) in [
        ("responder-listed-under-root", pki.responder().clone()),
        ("responder-delegated-unlisted", delegate),
        ("responder-is-the-ca", pki.issuer().clone()),
    ] {
        add(label, Confirmation::by(responder));
    }

    let by_key = edited(|response, own| response.responder_key_hash = Some(own.key_hash.clone()));
    add("responder-by-key-hash", by_key);
    let sha256 = edited(|response, _| response.digest = Digest::Sha256);
    add("sha256-response", sha256);
    let carrying = edited(|response, own| response.certificate = Some(own.clone()));
    add("response-with-certificate", carrying);
    let lasting =
        edited(|response, _| response.next_update = Some(response.produced_at + Duration::DAY));
    add("response-with-next-update", lasting);
    let ahead = edited(|response, _| response.this_update += Duration::SECOND);
    add("this-update-a-second-late", ahead);

    let unused_bits = edited(|response, _| response.declared_unused_bits = 2);
    cases.add_ddoc(
        Valid,
        "response-with-unused-bits",
        confirmed(V1_0, unused_bits),
    );
    let late_claim = Signature::by(0)
        .edit_properties(|xml| set_content(xml, &["SigningTime"], "2045-01-01T00:00:00Z"));
    cases.add_signature(Valid, "claimed-time-after-expiry", late_claim);
}

/// Files that were saved again without a change to their canonical form.
fn add_resaved(cases: &mut Catalogue) {
    let accented = || Signature::by(0).role("Tõlk");
    let mut resave = |label: &str, edit: Edit| {
        let label = format!("resaved-{label}");
        cases.add_signature(Valid, &label, accented()).edit(edit);
    };
    resave("byte-order-marks", |xml| "\u{feff}".repeat(3) + xml);
    resave("crlf", |xml| xml.replace('\n', "\r\n"));
    resave("single-quotes", |xml| xml.replace('"', "'"));
    resave("comment", |xml| {
        replace(xml, "</DataFile>", "<!-- seen --></DataFile>")
    });
    resave("cdata", |xml| replace(xml, "Tõlk", "<![CDATA[Tõlk]]>"));
    resave("character-reference", |xml| replace(xml, "õ", "&#245;"));
    resave("attribute-order", |xml| {
        let reordered = "MimeType=\"text/plain\"\n  Id=\"D0\"";
        replace(xml, r#"Id="D0" MimeType="text/plain""#, reordered)
    });

    let case = cases.add_signature(Valid, "resaved-latin1", accented());
    case.edit_into_bytes(|xml| {
        let latin1 = |character| u8::try_from(character).expect("the text fits ISO 8859-1");
        let declared = replace(xml, "UTF-8", "ISO-8859-1");
        declared.chars().map(latin1).collect()
    });
    let case = cases.add_signature(Valid, "resaved-utf16", accented());
    case.edit_into_bytes(|xml| {
        let declared = format!("\u{feff}{}", replace(xml, "UTF-8", "UTF-16"));
        declared.encode_utf16().flat_map(u16::to_le_bytes).collect()
    });
}
