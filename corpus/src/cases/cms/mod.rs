//! CMS SignedData, and time-stamp tokens by themselves.

mod cades;
mod files;

use time::macros::utc_datetime;

use super::Expect::{self, Indeterminate, Invalid, Unreadable, Unsigned, Valid, Warning};
use super::edit::corrupt_part;
use super::signers::usual;
use super::{Case, Catalogue, DOCUMENT, OTHER_DOCUMENT, varied};
use crate::cms::attributes::attribute;
use crate::cms::{Addition, AttributeOrder, SignedData, SignerInfo, TimestampToken};
use crate::pki::{Crl, Curve, Purpose, Signer, der};
use crate::{Digest, SIGNING_TIME, oid};

impl Catalogue<'_> {
    pub(super) fn add_cms(&mut self, expect: Expect, label: &str, data: SignedData) -> &mut Case {
        let extension = if data.detached { "bin.p7s" } else { "p7m" };
        self.add_bytes(expect, &format!("cms-{label}"), extension, data.build())
    }

    pub(super) fn add_token(
        &mut self,
        expect: Expect,
        label: &str,
        stamp: &TimestampToken,
    ) -> &mut Case {
        let token = stamp.over(DOCUMENT);
        self.add_bytes(expect, &format!("token-{label}"), "bin.tst", token)
    }
}

pub(super) fn add(cases: &mut Catalogue) {
    let info = SignerInfo::new(usual(cases.pki));
    let sound = SignedData::new(DOCUMENT, info.clone());
    add_layouts(cases, &sound);
    add_changes(cases, &sound);
    add_replayed_attributes(cases, &sound);
    add_sound_signers(cases, &info);
    add_signer_faults(cases, &info);
    add_tokens(cases);
    cades::add(cases);
    files::add(cases, &sound);
}

fn ber(data: &SignedData) -> SignedData {
    varied(data, |data| data.ber = true)
}

fn detached(data: &SignedData) -> SignedData {
    varied(data, |data| data.detached = true)
}

fn without_attributes(data: &SignedData) -> SignedData {
    varied(data, |data| data.signers[0].time = None)
}

fn cosigned(data: &SignedData, second: Signer) -> SignedData {
    varied(data, |data| data.signers.push(SignerInfo::new(second)))
}

fn add_layouts(cases: &mut Catalogue, sound: &SignedData) {
    let pki = cases.pki;
    cases.add_cms(Warning("time-not-proven"), "attached", sound.clone());
    cases.add_cms(Valid, "ber", ber(sound));
    let ber_attributes = varied(sound, |data| data.signers[0].ber_attributes = true);
    cases.add_cms(Valid, "ber-attributes", ber_attributes);
    for (label, order) in [
        ("attributes-signed-sorted", AttributeOrder::StoredUnsorted),
        ("attributes-signed-unsorted", AttributeOrder::Unsorted),
    ] {
        let data = varied(sound, |data| data.signers[0].attribute_order = order);
        cases.add_cms(Valid, label, data);
    }
    cases.add_cms(Valid, "no-attributes", without_attributes(sound));
    cases.add_cms(Valid, "empty", varied(sound, |data| data.content.clear()));
    let second = Signer {
        digest: Digest::Sha384,
        ..Signer::with_crl(pki, pki.ecdsa_signer(Curve::P384))
    };
    cases.add_cms(Valid, "two-signers", cosigned(sound, second));
    for (label, data) in [
        ("detached", sound.clone()),
        ("detached-ber", ber(sound)),
        ("detached-no-attributes", without_attributes(sound)),
    ] {
        let case = cases.add_cms(Valid, label, detached(&data));
        case.put_data_beside(DOCUMENT);
    }
    let unsigned = varied(sound, |data| data.signers.clear());
    cases.add_cms(Unsigned, "no-signers", unsigned);
}

fn add_changes(cases: &mut Catalogue, sound: &SignedData) {
    let pki = cases.pki;
    let altered = Invalid("data-digest-mismatch");
    let mismatch = Invalid("signature-value-mismatch");
    for (expect, label, data) in [
        (altered, "attached", sound.clone()),
        (altered, "ber", ber(sound)),
        (mismatch, "no-attributes", without_attributes(sound)),
    ] {
        let case = cases.add_cms(expect, label, data);
        corrupt_part(&mut case.bytes, b"undersigned");
    }
    let case = cases.add_cms(mismatch, "claimed-time", sound.clone());
    corrupt_part(&mut case.bytes, b"200615120000");

    let mut impostor = Signer::with_crl(pki, pki.modern_signer(1));
    impostor.credential.key = pki.spare_key(0);
    cases.add_cms(mismatch, "one-of-two", cosigned(sound, impostor));

    let missing = Indeterminate("detached-file-missing");
    cases.add_cms(missing, "detached", detached(sound));
    let case = cases.add_cms(altered, "detached", detached(sound));
    case.put_data_beside(OTHER_DOCUMENT);

    let case = cases.add_cms(Unreadable("cms-malformed"), "truncated", sound.clone());
    case.bytes.truncate(1000);
    let case = cases.add_cms(Unreadable("cms-malformed"), "ber-unended", ber(sound));
    case.bytes.pop();
}

/// A signature over attributes also verifies once they are presented as the content.
fn add_replayed_attributes(cases: &mut Catalogue, sound: &SignedData) {
    let replayed = Invalid("signature-malformed");
    let attributes = sound.signers[0].signed_attributes(sound, SIGNING_TIME);
    let content = der::value(der::SET, &attributes);
    let disguised = varied(&without_attributes(sound), |data| {
        data.content = content.clone()
    });
    cases.add_cms(replayed, "attributes-as-content", disguised.clone());
    let case = cases.add_cms(replayed, "attributes-as-file", detached(&disguised));
    case.put_data_beside(&content);

    // Long content is read by other code, and its messageDigest may stand far in.
    let filler = attribute(oid::UNKNOWN_CONTENT_TYPE, &der::octet_string(&[0; 270_000]));
    let long = der::value(der::SET, &[filler, attributes].concat());
    let long = varied(&disguised, |data| data.content = long);
    cases.add_cms(replayed, "attributes-as-long-content", long);

    // Under attributes of its own, such content is signed for what it is.
    let quoted = varied(sound, |data| data.content = content);
    cases.add_cms(Valid, "attributes-under-attributes", quoted);
}

fn add_sound_signers(cases: &mut Catalogue, sound: &SignerInfo) {
    let pki = cases.pki;
    let mut add = |expect, label, info| {
        cases.add_cms(expect, label, SignedData::new(DOCUMENT, info));
    };
    let stamped = |signer| SignerInfo {
        stamp: Some(TimestampToken::new(pki)),
        ..SignerInfo::new(signer)
    };
    let afterwards = utc_datetime!(2022-01-01 0:00);

    let by_key_id = varied(sound, |info| info.by_key_id = true);
    add(Valid, "key-identifier", by_key_id);

    let expired = pki.signer_with(1, |profile| profile.not_after = afterwards);
    let expired = Signer::with_crl(pki, expired);
    add(Valid, "stamped-before-expiry", stamped(expired));

    let mut revoked = sound.signer.clone();
    let crl = Crl {
        this_update: afterwards,
        revoked: vec![(revoked.certificate().serial, afterwards)],
        ..Crl::default()
    };
    revoked.crls = vec![crl.sign(pki.issuer())];
    add(Valid, "stamped-before-revocation", stamped(revoked));

    let countersigner = stamped(Signer::with_crl(pki, pki.modern_signer(1)));
    let countersigned = varied(sound, |info| {
        info.additions = vec![Addition::Countersignature(countersigner.into())];
    });
    add(Valid, "countersigned", countersigned);
}

fn add_signer_faults(cases: &mut Catalogue, sound: &SignerInfo) {
    let pki = cases.pki;
    let mut add = |expect, label, info| {
        cases.add_cms(expect, label, SignedData::new(DOCUMENT, info));
    };
    for (label, purpose) in [
        ("encryption-key", Purpose::Encryption),
        ("responder-key", Purpose::OcspSigning),
    ] {
        let credential = pki.modern_signer_with(0, |profile| profile.purpose = purpose);
        let info = SignerInfo::new(Signer::with_crl(pki, credential));
        add(Indeterminate("key-usage-forbids"), label, info);
    }

    let info = varied(sound, |info| info.carries_certificate = false);
    add(Indeterminate("signer-key-missing"), "no-certificate", info);

    let other = pki.modern_signer(1).certificate;
    let info = varied(sound, |info| info.signed_certificate = other);
    add(Invalid("certificate-digest-mismatch"), "other", info);

    let info = SignerInfo {
        signed_content_type: Some(oid::UNKNOWN_CONTENT_TYPE),
        ..sound.clone()
    };
    add(Invalid("signature-malformed"), "content-type", info);
}

fn add_tokens(cases: &mut Catalogue) {
    let stamp = TimestampToken::new(cases.pki);
    cases.add_token(Indeterminate("detached-file-missing"), "alone", &stamp);
    let mismatch = Invalid("timestamp-imprint-mismatch");
    let case = cases.add_token(mismatch, "file-changed", &stamp);
    case.put_data_beside(OTHER_DOCUMENT);
}
