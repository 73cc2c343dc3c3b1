//! A SignedData as a file: its encodings, one inside another, what lies beside it, and CMS of other
//! kinds.

use time::macros::utc_datetime;

use crate::asic::{DataFile, Simple};
use crate::cases::Expect::{Indeterminate, Invalid, Unreadable, Valid, Warning};
use crate::cases::edit::corrupt_part;
use crate::cases::{Catalogue, DOCUMENT, OTHER_DOCUMENT, varied};
use crate::cms::{SignedData, SignerInfo, TimestampToken};
use crate::pki::{Purpose, Signer, der};
use crate::xmldsig::{Document, Form, Signature};
use crate::{Digest, oid, text};

pub(super) fn add(cases: &mut Catalogue, sound: &SignedData) {
    add_text_forms(cases, sound);
    add_siblings(cases, sound);
    add_nested(cases, sound);
    add_nested_with_proof(cases, sound);
    add_mixed_layers(cases, sound);
    add_unread_layers(cases, sound);
    add_unsupported(cases, sound);
}

fn base64(bytes: &[u8]) -> Vec<u8> {
    text::base64_lines(bytes).into()
}

fn pem(bytes: &[u8]) -> Vec<u8> {
    text::pem("PKCS7", bytes).into()
}

fn pem_after_text(bytes: &[u8]) -> Vec<u8> {
    [b"subject=CN=Signer\n".into(), pem(bytes)].concat()
}

fn smime(bytes: &[u8]) -> Vec<u8> {
    let header = "MIME-Version: 1.0\nContent-Type: application/pkcs7-mime; smime-type=signed-data\n\
        Content-Transfer-Encoding: base64\n\n";
    [header.into(), base64(bytes)].concat()
}

fn around(outer: &SignedData, content: Vec<u8>) -> Vec<u8> {
    varied(outer, |data| data.content = content).build()
}

fn add_text_forms(cases: &mut Catalogue, sound: &SignedData) {
    let der = sound.build();
    let one_line = format!("\u{feff}{}", text::base64(&der));
    cases.add_bytes(Valid, "cms-base64", "txt.p7m", base64(&der));
    cases.add_bytes(Valid, "cms-base64-one-line", "txt.p7m", one_line.into());
    cases.add_bytes(Valid, "cms-pem-after-text", "txt.p7m", pem_after_text(&der));
    let unsupported = Indeterminate("feature-unsupported");
    cases.add_bytes(unsupported, "cms-smime", "txt.p7m", smime(&der));
    let spoilt = [base64(&der), b"?".into()].concat();
    cases.add_bytes(Unreadable("cms-malformed"), "cms-base64", "txt.p7m", spoilt);
}

fn add_siblings(cases: &mut Catalogue, sound: &SignedData) {
    let mismatch = Invalid("detached-digest-mismatch");
    for (expect, label, extension, beside) in [
        (Valid, "cms-attached-p7s", "bin.p7s", DOCUMENT),
        (mismatch, "cms-attached-p7s", "bin.p7s", OTHER_DOCUMENT),
        (mismatch, "cms-attached-sig", "bin.sig", OTHER_DOCUMENT),
        (Warning("sibling-differs"), "cms", "bin.p7m", OTHER_DOCUMENT),
    ] {
        let case = cases.add_bytes(expect, label, extension, sound.build());
        case.put_data_beside(beside);
    }
}

fn add_nested(cases: &mut Catalogue, sound: &SignedData) {
    let in_pieces = varied(sound, |data| data.ber = true);
    let mut altered = sound.build();
    corrupt_part(&mut altered, b"undersigned");
    for (expect, inner) in [
        (Valid, sound.build()),
        (Invalid("data-digest-mismatch"), altered),
    ] {
        for (label, bytes) in [
            ("der", around(sound, inner.clone())),
            ("ber", around(&in_pieces, inner.clone())),
            ("pem", around(sound, pem(&inner))),
            ("base64", base64(&around(sound, base64(&inner)))),
        ] {
            cases.add_bytes(expect, &format!("cms-nested-{label}"), "p7m.p7m", bytes);
        }
    }

    let cut = around(sound, sound.build()[..1000].into());
    cases.add_bytes(Unreadable("cms-malformed"), "cms-nested", "p7m.p7m", cut);
    let too_deep = (0..6).fold(DOCUMENT.into(), |inner, _| around(sound, inner));
    cases.add_bytes(
        Unreadable("limit-exceeded"),
        "cms-nested",
        "p7m.p7m",
        too_deep,
    );

    // With one ending for two layers, the file beside it is taken for the innermost content.
    let twice = around(sound, sound.build());
    for (expect, beside) in [
        (Valid, DOCUMENT),
        (Invalid("detached-digest-mismatch"), OTHER_DOCUMENT),
    ] {
        let case = cases.add_bytes(expect, "cms-nested-one-ending", "bin.p7s", twice.clone());
        case.put_data_beside(beside);
    }
}

/// The inner signer's certificate has expired, and only the outer signature can prove a time.
fn add_nested_with_proof(cases: &mut Catalogue, sound: &SignedData) {
    let pki = cases.pki;
    let expired = pki.modern_signer_with(1, |profile| {
        profile.not_after = utc_datetime!(2022-01-01 0:00);
    });
    let inner = SignerInfo::new(Signer::with_crl(pki, expired));
    let inner = SignedData::new(DOCUMENT, inner).build();
    let stamped = varied(sound, |data| {
        data.signers[0].stamp = Some(TimestampToken::new(pki));
    });
    for (expect, label, outer) in [
        (Valid, "cms-nested-stamped", &stamped),
        (Indeterminate("certificate-expired"), "cms-nested", sound),
    ] {
        cases.add_bytes(expect, label, "p7m.p7m", around(outer, inner.clone()));
    }

    let unfit = pki.modern_signer_with(0, |profile| profile.purpose = Purpose::Encryption);
    let not_passed = varied(&stamped, |data| {
        data.signers[0] = SignerInfo {
            stamp: Some(TimestampToken::new(pki)),
            ..SignerInfo::new(Signer::with_crl(pki, unfit))
        };
    });
    let expired = Indeterminate("certificate-expired");
    let bytes = around(&not_passed, inner);
    let case = cases.add_bytes(expired, "cms-nested-outer-not-passed", "p7m.p7m", bytes);
    case.other_errors = &["key-usage-forbids"];
}

/// CMS inside a container of another format, and around one.
fn add_mixed_layers(cases: &mut Catalogue, sound: &SignedData) {
    let stamp = TimestampToken::new(cases.pki);
    let in_asic_s = |name: &str, bytes: Vec<u8>| {
        let file = DataFile::new(name, "application/octet-stream", bytes);
        Simple::new(file).stamp(stamp.clone()).zip()
    };
    let mut altered = sound.build();
    corrupt_part(&mut altered, b"undersigned");
    for (expect, inner) in [
        (Valid, sound.build()),
        (Invalid("data-digest-mismatch"), altered),
    ] {
        let container = in_asic_s("a.txt.p7m", inner);
        let signed_again = around(sound, container.build());
        cases.add_asic_s(expect, "around-cms", container);
        cases.add_bytes(expect, "cms-around-asic-s", "asics.p7m", signed_again);
    }
    let misnamed = in_asic_s("a.txt", DOCUMENT.into()).build();
    cases.add_bytes(Valid, "asic-s-named-p7s", "bin.p7s", misnamed.clone());
    let unsigned = Indeterminate("detached-file-unsigned");
    for (label, extension) in [
        ("asic-s-named-p7s", "bin.p7s"),
        ("asic-s-named-sig", "bin.sig"),
        ("asic-s-named-sign", "bin.sign"),
        ("asic-s-named-sgn", "bin.sgn"),
    ] {
        let case = cases.add_bytes(unsigned, label, extension, misnamed.clone());
        case.put_data_beside(OTHER_DOCUMENT);
    }

    let unchecked = Warning("property-unchecked");
    cases.add_bytes(unchecked, "cms-named-twice", "p7m.p7m", sound.build());
}

/// Content with a signature of its own, in a form that is not verified inside CMS.
fn add_unread_layers(cases: &mut Catalogue, sound: &SignedData) {
    let inner = sound.build();
    let in_utf16 = base64(&inner).into_iter().flat_map(|byte| [byte, 0]);
    let signature = Signature::new(sound.signers[0].signer.clone());
    let xml = Document::new(Form::Enveloped, signature).build();
    for (label, content) in [
        ("pem-after-text", pem_after_text(&inner)),
        (
            "pem-after-blank-lines",
            [vec![b'\n'; 5000], pem(&inner)].concat(),
        ),
        ("utf-16", [0xff, 0xfe].into_iter().chain(in_utf16).collect()),
        ("smime", smime(&inner)),
        ("signed-xml", xml.into()),
    ] {
        let label = format!("cms-around-{label}");
        cases.add_bytes(
            Warning("property-unchecked"),
            &label,
            "p7m",
            around(sound, content),
        );
    }
}

fn add_unsupported(cases: &mut Catalogue, sound: &SignedData) {
    let unsupported = Indeterminate("feature-unsupported");
    let content_info = |content_type| {
        let fields = der::sequence(&[&der::unsigned(&[0]), &der::octet_string(DOCUMENT)]);
        der::sequence(&[&der::oid(content_type), &der::constructed(0, &fields)])
    };
    let algorithms = der::sequence(&[&der::algorithm(Digest::Sha256.oid())]);
    let chain = der::sequence(&[&der::sequence(&[
        &TimestampToken::new(cases.pki).over(DOCUMENT)
    ])]);
    let record = der::sequence(&[&der::unsigned(&[1]), &algorithms, &der::sequence(&[&chain])]);
    cases.add_bytes(unsupported, "evidence-record", "ers", record);

    let enveloped = content_info(oid::ENVELOPED_DATA);
    for (label, bytes) in [
        ("cms-enveloped", enveloped.clone()),
        ("cms-enveloped-pem", pem(&enveloped)),
        (
            "cms-time-stamped-data",
            content_info(oid::TIME_STAMPED_DATA),
        ),
    ] {
        cases.add_bytes(unsupported, label, "p7m", bytes);
    }
    // An encrypted document can be signed like any other.
    cases.add_bytes(Valid, "cms-over-enveloped", "p7m", around(sound, enveloped));

    let typed = SignedData {
        content_type: oid::UNKNOWN_CONTENT_TYPE,
        content: der::unsigned(&[1]),
        ..sound.clone()
    };
    cases.add_cms(Valid, "other-content-type", typed.clone());
    let string = der::octet_string(&typed.content);
    let case = cases.add_cms(unsupported, "pkcs7-content", typed);
    retag(&mut case.bytes, &string, der::SEQUENCE);

    let by_key_id = varied(sound, |data| data.signers[0].by_key_id = true);
    let key_id = der::primitive(0, &sound.signers[0].signer.certificate().key_hash);
    let case = cases.add_cms(unsupported, "signer-identifier", by_key_id);
    retag(&mut case.bytes, &key_id, der::primitive(2, &[])[0]);
    case.other_errors = &["signer-key-missing"];
}

/// Gives another tag to the last `value` in `bytes`.
fn retag(bytes: &mut [u8], value: &[u8], tag: u8) {
    let position = bytes.windows(value.len()).rposition(|found| found == value);
    bytes[position.expect("the value was written")] = tag;
}
