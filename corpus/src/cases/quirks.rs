//! Sound containers with the oddities of real ones.

use time::Duration;

use super::Expect::{Valid, Warning};
use super::edit::{remove_attribute, replace, set_content};
use super::{Catalogue, WRONG_DIGEST, document, holding, plain, signed};
use crate::Digest;
use crate::ddoc::Version::{V1_0, V1_1, V1_2, V1_3};
use crate::ddoc::{Confirmation, DIGIDOC_XMLNS, DSIG_XMLNS, Signature};
use crate::pki::{DigestInfo, Key, Profile, Purpose, StringType};

pub(super) fn add(cases: &mut Catalogue) {
    add_layouts(cases);
    add_namespaces(cases);
    add_signers(cases);
    add_confirmations(cases);
    add_resaved(cases);
}

fn add_layouts(cases: &mut Catalogue) {
    cases.add(Valid, "one-line-body", holding(V1_3, document().one_line()));
    cases.add(
        Valid,
        "id-with-letter-o",
        holding(V1_3, document().id("DO")),
    );
    let wrong_size = document().edit_start_tag(|tag| replace(tag, "Size=\"", "Size=\"1"));
    cases.add(Valid, "wrong-size", holding(V1_2, wrong_size));
    cases.add(
        Valid,
        "first-signature-is-s3",
        signed(V1_3, Signature::by(0).number(3)),
    );
    cases.add(
        Valid,
        "several-roles",
        signed(V1_3, Signature::by(0).role("Author").role("Approver")),
    );
    let slash = Signature::by(0).edit_signed_info(|xml| replace(xml, "v1.1.1#", "v1.1.1/#"));
    cases.add(Valid, "reference-type-with-slash", signed(V1_3, slash));
    let at_sign = Signature::by(0).edit_signed_info(|xml| replace(xml, "#D0-MIME", "#D0@MimeType"));
    cases.add(Valid, "mime-reference-with-at-sign", signed(V1_0, at_sign));
    cases
        .add(Valid, "wrong-key-value", plain(V1_3))
        .then(|xml| set_content(xml, &["Modulus"], WRONG_DIGEST));
}

fn add_namespaces(cases: &mut Catalogue) {
    let bare_file = document().edit_start_tag(|tag| remove_attribute(tag, "xmlns"));
    cases.add(
        Warning("data-file-namespace-missing"),
        "signed-without",
        holding(V1_3, bare_file),
    );
    cases
        .add(Valid, "data-file-inherits-namespace", plain(V1_3))
        .then(|xml| replace(xml, &format!("<DataFile{DIGIDOC_XMLNS}"), "<DataFile"));

    let bare_properties = Signature::by(0).edit_properties(|xml| remove_attribute(xml, "xmlns"));
    cases.add(
        Valid,
        "properties-without-namespace",
        signed(V1_3, bare_properties),
    );
    for version in [V1_1, V1_2] {
        cases
            .add(
                Valid,
                &format!("{version}-signed-parts-inherit-namespace"),
                plain(version),
            )
            .then(|xml| {
                let xml = replace(xml, &format!("<SignedInfo{DSIG_XMLNS}"), "<SignedInfo");
                replace(
                    &xml,
                    &format!("<SignedProperties{DSIG_XMLNS}"),
                    "<SignedProperties",
                )
            });
    }
    let bare_serial = Signature::by(0).edit_properties(|xml| xml.replace(DSIG_XMLNS, ""));
    cases.add(
        Warning("issuer-serial-namespace-missing"),
        "signer",
        signed(V1_3, bare_serial),
    );
}

fn add_signers(cases: &mut Catalogue) {
    let pki = cases.pki;
    let named = |string_type| {
        pki.signer_with(0, |it| {
            it.subject.common_name = "TEST SIGNER ÕÄÖÜ".into();
            it.subject.string_type = string_type;
        })
    };
    let odd_exponent = Key::Rsa(pki.signer_key(0).rsa().clone().with_exponent(1_000_000_007));
    let signers = [
        (
            "odd-exponent",
            pki.issuer().issue(
                Profile::new("TEST SIGNER 0", Purpose::Signing),
                odd_exponent,
            ),
        ),
        (
            "negative-modulus",
            pki.signer_with(1, |it| it.negative_modulus = true),
        ),
        ("utf8-name", named(StringType::Utf8)),
        ("bmp-name", named(StringType::Bmp)),
        ("teletex-name", named(StringType::Teletex)),
        (
            "sha256-certificate",
            pki.signer_with(1, |it| it.digest = Digest::Sha256),
        ),
        (
            "sha384-certificate",
            pki.signer_with(1, |it| it.digest = Digest::Sha384),
        ),
        (
            "long-serial",
            pki.signer_with(0, |it| it.serial |= 1 << 126),
        ),
        (
            "further-key-usage",
            pki.signer_with(0, |it| it.purpose = Purpose::SigningAndAuthentication),
        ),
        (
            "expired-since",
            pki.signer_with(0, |it| {
                it.not_after = Signature::DEFAULT_TIME + Duration::DAY
            }),
        ),
    ];
    for (label, signer) in signers {
        cases.add(Valid, label, signed(V1_3, Signature::with(signer)));
    }
    cases.add(
        Valid,
        "digest-info-without-null",
        signed(V1_3, Signature::by(0).digest_info(DigestInfo::WithoutNull)),
    );
}

fn add_confirmations(cases: &mut Catalogue) {
    let pki = cases.pki;
    let delegate = pki.issuer().issue(
        Profile::new("TEST DELEGATED RESPONDER", Purpose::OcspSigning),
        pki.spare_key(0),
    );
    let usual = Confirmation::default;
    let confirmations = [
        (
            "nonce-wrapped",
            usual().edit_response(|it, _| it.nonce_wrapped = true),
        ),
        (
            "nonce-raw",
            usual().edit_response(|it, _| it.nonce_wrapped = false),
        ),
        (
            "responder-listed-under-root",
            Confirmation::by(pki.responder().clone()),
        ),
        ("responder-delegated-unlisted", Confirmation::by(delegate)),
        (
            "responder-is-the-ca",
            Confirmation::by(pki.issuer().clone()),
        ),
        (
            "responder-by-key-hash",
            usual().edit_response(|it, own| it.responder_key_hash = Some(own.key_hash.clone())),
        ),
        (
            "sha256-response",
            usual().edit_response(|it, _| it.digest = Digest::Sha256),
        ),
        (
            "response-with-certificate",
            usual().edit_response(|it, own| it.certificate = Some(own.clone())),
        ),
        (
            "response-with-next-update",
            usual().edit_response(|it, _| it.next_update = Some(it.produced_at + Duration::DAY)),
        ),
        (
            "this-update-a-second-late",
            usual().edit_response(|it, _| it.this_update += Duration::SECOND),
        ),
    ];
    for (label, confirmation) in confirmations {
        cases.add(
            Valid,
            label,
            signed(V1_3, Signature::by(0).confirmation(confirmation)),
        );
    }
    let unused_bits = usual().edit_response(|it, _| it.declared_unused_bits = 2);
    cases.add(
        Valid,
        "response-with-unused-bits",
        signed(V1_0, Signature::by(0).confirmation(unused_bits)),
    );
    let late_claim = Signature::by(0)
        .edit_properties(|xml| set_content(xml, &["SigningTime"], "2045-01-01T00:00:00Z"));
    cases.add(Valid, "claimed-time-after-expiry", signed(V1_3, late_claim));
}

/// Files that were saved again without a change to their canonical form.
fn add_resaved(cases: &mut Catalogue) {
    let accented = || signed(V1_3, Signature::by(0).role("Tõlk"));
    cases
        .add(Valid, "resaved-byte-order-marks", accented())
        .then(|xml| "\u{feff}".repeat(3) + xml);
    cases
        .add(Valid, "resaved-crlf", accented())
        .then(|xml| xml.replace('\n', "\r\n"));
    cases
        .add(Valid, "resaved-single-quotes", accented())
        .then(|xml| xml.replace('"', "'"));
    cases
        .add(Valid, "resaved-comment", accented())
        .then(|xml| replace(xml, "</DataFile>", "<!-- seen --></DataFile>"));
    cases
        .add(Valid, "resaved-cdata", accented())
        .then(|xml| replace(xml, "Tõlk", "<![CDATA[Tõlk]]>"));
    cases
        .add(Valid, "resaved-character-reference", accented())
        .then(|xml| replace(xml, "õ", "&#245;"));
    cases
        .add(Valid, "resaved-attribute-order", accented())
        .then(|xml| {
            replace(
                xml,
                r#"Id="D0" MimeType="text/plain""#,
                "MimeType=\"text/plain\"\n  Id=\"D0\"",
            )
        });
    cases
        .add(Valid, "resaved-latin1", accented())
        .then_encode(|xml| {
            let declared = replace(xml, "UTF-8", "ISO-8859-1");
            declared
                .chars()
                .map(|character| u8::try_from(character).expect("the text fits ISO 8859-1"))
                .collect()
        });
    cases
        .add(Valid, "resaved-utf16", accented())
        .then_encode(|xml| {
            format!("\u{feff}{}", replace(xml, "UTF-8", "UTF-16"))
                .encode_utf16()
                .flat_map(u16::to_le_bytes)
                .collect()
        });
}
