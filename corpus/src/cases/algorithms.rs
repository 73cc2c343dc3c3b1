//! Digests and keys that expired at the start of 2024, on each side of that date.

use time::macros::utc_datetime;
use time::{Duration, UtcDateTime};

use super::Expect::{self, Indeterminate, Valid, Warning};
use super::signers::usual;
use super::{Catalogue, DOCUMENT, varied};
use crate::Digest::Sha1;
use crate::Pki;
use crate::asic::{Ocsp, Xades};
use crate::cms::{SignedData, SignerInfo, TimestampToken};
use crate::ddoc::Signature;
use crate::pki::{Credential, Crl, Profile, Purpose, Signer};
use crate::xmldsig::{self, Document, Form};

const EXPIRY: UtcDateTime = utc_datetime!(2024-01-01 0:00);
const JUST_BEFORE: UtcDateTime = utc_datetime!(2023-12-31 23:59:59);
const EXPIRED: Expect = Indeterminate("algorithm-expired");

impl Catalogue<'_> {
    /// Adds a CMS signature and a XAdES signature by `signer`, with `stamp` on each.
    fn add_stamped(&mut self, expect: Expect, label: &str, signer: Signer, stamp: TimestampToken) {
        let mut info = SignerInfo::new(signer.clone());
        info.stamp = Some(stamp.clone());
        self.add_cms(expect, label, SignedData::new(DOCUMENT, info));
        let mut xades = Xades::timestamped(self.pki, signer);
        xades.stamp = Some(stamp);
        self.add_xades(expect, label, xades);
    }
}

pub(super) fn add(cases: &mut Catalogue) {
    add_signers(cases);
    add_tokens(cases);
    add_statuses(cases);
    add_time_marks(cases);
}

fn add_signers(cases: &mut Catalogue) {
    let pki = cases.pki;
    let stamp = |time| TimestampToken::new(pki).at(time);
    let sha1 = varied(&usual(pki), |signer| signer.digest = Sha1);
    let short_key = pki.signer_with(0, |profile| profile.digest = crate::Digest::Sha256);
    for (label, signer, in_time) in [
        ("sha1", sha1, Warning("sha1-used")),
        ("rsa-1024", Signer::with_crl(pki, short_key), Valid),
        (
            "sha1-certificate",
            Signer::with_crl(pki, pki.signer(1)),
            Valid,
        ),
        ("rsa-1024-ca", under_short_ca(pki), Valid),
    ] {
        cases.add_stamped(EXPIRED, label, signer.clone(), stamp(EXPIRY));
        cases.add_stamped(
            in_time,
            &format!("{label}-in-time"),
            signer.clone(),
            stamp(JUST_BEFORE),
        );
        let undated = Document::new(Form::Enveloped, xmldsig::Signature::new(signer));
        cases.add_xml(EXPIRED, label, undated);
    }
    cases.add_stamped(Valid, "strong-in-2024", usual(pki), stamp(EXPIRY));
}

/// A strong signer, whose CA has a short key.
fn under_short_ca(pki: &Pki) -> Signer {
    let profile = Profile::modern("TEST SHORT CA", Purpose::Authority);
    let ca = pki.issuer().issue(profile, pki.signer_key(0));
    let profile = Profile::modern("TEST SIGNER", Purpose::Signing);
    let mut signer = Signer::with_crl(pki, ca.issue(profile, pki.signer_key(1)));
    signer.crls.push(Crl::default().sign(&ca));
    signer.intermediates.push(ca.certificate);
    signer
}

fn add_tokens(cases: &mut Catalogue) {
    let pki = cases.pki;
    let sound = TimestampToken::new(pki);
    let profile = Profile::modern("TEST SHORT TSA", Purpose::TimeStamping);
    let short_key = Signer::new(pki.issuer().issue(profile, pki.signer_key(0)));
    for (label, stamp) in [
        ("sha1-imprint", varied(&sound, |stamp| stamp.digest = Sha1)),
        (
            "sha1-token",
            varied(&sound, |stamp| stamp.authority.digest = Sha1),
        ),
        (
            "rsa-1024-tsa",
            varied(&sound, |stamp| stamp.authority = short_key),
        ),
    ] {
        cases.add_in_each_format(EXPIRED, label, stamp.clone().at(EXPIRY));
        cases.add_in_each_format(Valid, &format!("{label}-in-time"), stamp.at(JUST_BEFORE));
    }
}

fn add_statuses(cases: &mut Catalogue) {
    let pki = cases.pki;
    let profile = Profile::modern("TEST SHORT RESPONDER", Purpose::OcspSigning);
    let short_key: Credential = pki.issuer().issue(profile, pki.signer_key(0));
    let sound = Ocsp::new(pki);
    let sha1 = varied(&sound, |ocsp| {
        ocsp.edit_response = |response| response.digest = Sha1
    });
    let short = varied(&sound, |ocsp| ocsp.responder = short_key);
    for (label, ocsp) in [("sha1-ocsp", sha1), ("rsa-1024-responder", short)] {
        let answered_at = |time| Xades {
            stamp: Some(TimestampToken::new(pki).at(JUST_BEFORE)),
            ocsp: Some(Ocsp {
                time,
                ..ocsp.clone()
            }),
            ..Xades::long_term(pki, Signer::new(pki.modern_signer(0)))
        };
        cases.add_xades(EXPIRED, label, answered_at(EXPIRY));
        cases.add_xades(Valid, &format!("{label}-in-time"), answered_at(JUST_BEFORE));
    }
}

fn add_time_marks(cases: &mut Catalogue) {
    let pki = cases.pki;
    let mut xades = Xades::time_marked(pki, Signer::new(pki.modern_signer(0)));
    xades.ocsp = Some(Ocsp {
        time: EXPIRY,
        edit_response: |response| response.digest = Sha1,
        ..Ocsp::new(pki)
    });
    cases.add_xades(EXPIRED, "sha1-time-mark", xades);

    cases.add_signature(EXPIRED, "digidoc", Signature::by(0).at(EXPIRY));
    let in_time = Signature::by(0).at(EXPIRY - Duration::HOUR);
    cases.add_signature(Valid, "digidoc-in-time", in_time);
}
