//! Time-stamp tokens, each tried in CMS, in XAdES, in ASiC-S and by itself.

use time::Duration;
use time::macros::utc_datetime;

use super::Expect::{self, Indeterminate, Invalid, Unreadable, Valid};
use super::edit::{corrupt_part, flip_last_bit};
use super::{Catalogue, DOCUMENT, asic_e, signers, varied};
use crate::asic::{Simple, Xades};
use crate::cms::{SignedData, SignerInfo, TimestampToken};
use crate::pki::{
    Credential, Crl, Curve, Profile, Purpose, RevocationReason, Signer, TSA_NAME, der,
};
use crate::{Digest, Pki, VALIDATION_TIME, oid};

const MISMATCH: Expect = Invalid("timestamp-signature-mismatch");

impl Catalogue<'_> {
    pub(super) fn add_in_each_format(
        &mut self,
        expect: Expect,
        label: &str,
        stamp: TimestampToken,
    ) {
        let signer = signers::usual(self.pki);
        let mut info = SignerInfo::new(signer.clone());
        info.stamp = Some(stamp.clone());
        self.add_cms(expect, label, SignedData::new(DOCUMENT, info));

        let mut xades = Xades::timestamped(self.pki, signer);
        xades.stamp = Some(stamp.clone());
        self.add_xades(expect, label, xades);

        let container = Simple::new(asic_e::document()).stamp(stamp.clone()).zip();
        // By itself, a token that cannot be decoded is not known to be one.
        if matches!(expect, Invalid("timestamp-malformed")) {
            self.add_asic_s(Unreadable("cms-malformed"), label, container);
        } else {
            self.add_asic_s(expect, label, container);
            self.add_token(expect, label, &stamp)
                .put_data_beside(DOCUMENT);
        }
    }
}

pub(super) fn add(cases: &mut Catalogue) {
    add_sound(cases);
    add_token_faults(cases);
    add_authority_faults(cases);
    add_certified_authorities(cases);
}

fn signed_by(pki: &Pki, authority: Credential) -> TimestampToken {
    TimestampToken {
        authority: Signer::with_crl(pki, authority),
        ..TimestampToken::new(pki)
    }
}

/// An authority that is not in the trust store, but has a path to it.
fn unlisted_authority(pki: &Pki, purpose: Purpose) -> Credential {
    let profile = Profile::modern("TEST UNLISTED TSA", purpose);
    pki.issuer().issue(profile, pki.ecdsa_key(Curve::P256, 2))
}

fn add_sound(cases: &mut Catalogue) {
    let pki = cases.pki;
    let sound = TimestampToken::new(pki);
    let ber = TimestampToken {
        ber: true,
        digest: Digest::Sha512,
        ..sound.clone()
    };
    let bare = varied(&sound, |stamp| stamp.carries_certificate = false);
    let certified = signed_by(pki, unlisted_authority(pki, Purpose::TimeStamping));
    cases.add_in_each_format(Valid, "stamp", sound);
    cases.add_in_each_format(Valid, "stamp-ber-sha512", ber);
    cases.add_in_each_format(Valid, "stamp-without-certificate", bare);
    cases.add_in_each_format(Valid, "stamp-by-certified-tsa", certified);
}

fn add_token_faults(cases: &mut Catalogue) {
    let sound = TimestampToken::new(cases.pki);
    let edited = |edit_token| TimestampToken {
        edit_token,
        ..sound.clone()
    };

    let empty = edited(|token| *token = der::sequence(&[]));
    cases.add_in_each_format(Invalid("timestamp-malformed"), "empty-sequence", empty);
    let other = varied(&sound, |stamp| stamp.edit_imprint = flip_last_bit);
    cases.add_in_each_format(
        Invalid("timestamp-imprint-mismatch"),
        "other-imprint",
        other,
    );
    let unnamed = varied(&sound, |stamp| stamp.names_certificate = false);
    cases.add_in_each_format(
        Indeterminate("timestamp-authority-unnamed"),
        "no-attribute",
        unnamed,
    );
    let extended = varied(&sound, |stamp| stamp.unknown_critical_extension = true);
    cases.add_in_each_format(
        Indeterminate("critical-extension-unknown"),
        "tst-info",
        extended,
    );
    let altered = edited(|token| flip_last_bit(token));
    cases.add_in_each_format(MISMATCH, "altered-value", altered);
    // This makes the 14th of the 15th.
    let backdated = edited(|token| corrupt_part(token, b"20200615"));
    cases.add_in_each_format(MISMATCH, "backdated", backdated);
}

fn add_authority_faults(cases: &mut Catalogue) {
    let pki = cases.pki;
    let impostor = varied(pki.tsa(), |tsa| tsa.key = pki.spare_key(0));
    cases.add_in_each_format(MISMATCH, "other-key", signed_by(pki, impostor));

    let untrusted = Indeterminate("timestamp-authority-untrusted");
    let profile = Profile::modern(TSA_NAME, Purpose::TimeStamping);
    let namesake = Credential::self_signed(profile, pki.spare_key(0));
    cases.add_in_each_format(untrusted, "namesake", signed_by(pki, namesake));
    let unentitled = unlisted_authority(pki, Purpose::SigningAndAuthentication);
    cases.add_in_each_format(untrusted, "without-purpose", signed_by(pki, unentitled));

    let out_of_validity = Indeterminate("timestamp-authority-out-of-validity");
    let early = TimestampToken::new(pki).at(utc_datetime!(2004-01-01 0:00));
    cases.add_in_each_format(out_of_validity, "too-early", early);
}

/// Authorities that are not in the trust store, and must show more than those that are.
fn add_certified_authorities(cases: &mut Catalogue) {
    let pki = cases.pki;
    let certified = |profile| signed_by(pki, pki.issuer().issue(profile, pki.spare_key(0)));

    let untrusted = Indeterminate("timestamp-authority-untrusted");
    let both = [oid::TIME_STAMPING, oid::CLIENT_AUTHENTICATION];
    for (label, purposes, is_critical) in [
        ("several-purposes", &both[..], true),
        ("purpose-not-critical", &both[..1], false),
    ] {
        let purposes: Vec<_> = purposes
            .iter()
            .flat_map(|purpose| der::oid(purpose))
            .collect();
        let extension = der::extension(
            oid::EXTENDED_KEY_USAGE,
            is_critical,
            &der::sequence(&[&purposes]),
        );
        let mut profile = Profile::modern("TEST CUSTOMER", Purpose::SigningAndAuthentication);
        profile.other_extensions.push(extension);
        cases.add_in_each_format(untrusted, label, certified(profile));
    }

    let mut stolen = certified(Profile::modern(
        "TEST COMPROMISED TSA",
        Purpose::TimeStamping,
    ));
    let crl = Crl {
        revoked: vec![(stolen.authority.certificate().serial, VALIDATION_TIME)],
        reason: Some(RevocationReason::KeyCompromise),
        ..Crl::default()
    };
    stolen.authority.crls = vec![crl.sign(pki.issuer())];
    cases.add_in_each_format(untrusted, "crl-in-token", stolen);

    let until = |not_after| Profile {
        not_after,
        ..Profile::modern("TEST UNLISTED TSA", Purpose::TimeStamping)
    };
    cases.add_in_each_format(
        Valid,
        "tsa-about-to-expire",
        certified(until(VALIDATION_TIME)),
    );
    let expired = certified(until(VALIDATION_TIME - Duration::SECOND));
    cases.add_in_each_format(
        Indeterminate("timestamp-authority-expired"),
        "no-later-proof",
        expired,
    );
}
