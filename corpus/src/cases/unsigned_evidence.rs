//! Bad evidence that anyone can add to a sound signature.

use time::Duration;

use super::Expect::{Indeterminate, Warning};
use super::edit::flip_last_bit;
use super::signers::usual;
use super::{Catalogue, DOCUMENT, varied};
use crate::SIGNING_TIME;
use crate::asic::{Ocsp, Xades};
use crate::cms::{Addition, SignedData, SignerInfo, TimestampToken, ValidationData};
use crate::pki::ocsp::{self, Status};
use crate::pki::{Credential, Profile, Purpose, Signer, der};

const DROPPED: super::Expect = Warning("evidence-dropped");

pub(super) fn add(cases: &mut Catalogue) {
    add_tokens(cases);
    add_responses(cases);
    add_undecodable(cases);
}

/// Each is dated before the good one, so that it would set the time if it counted.
fn add_tokens(cases: &mut Catalogue) {
    let pki = cases.pki;
    let earlier = TimestampToken::new(pki).at(SIGNING_TIME - Duration::DAY);
    let profile = Profile::modern("TEST UNKNOWN TSA", Purpose::TimeStamping);
    let mut crowded = earlier.clone();
    crowded.authority.intermediates = (0..300)
        .map(|number| {
            varied(&pki.root().certificate, |junk| {
                junk.der = der::sequence(&[&der::unsigned(&u16::to_be_bytes(number))])
            })
        })
        .collect();
    let unknown = Signer::new(Credential::self_signed(profile, pki.spare_key(0)));
    let by_unknown = varied(&earlier, |stamp| stamp.authority = unknown);
    for (label, bad) in [
        ("unknown-tsa", by_unknown.clone()),
        ("crowded-token", crowded),
        (
            "other-imprint",
            varied(&earlier, |stamp| stamp.edit_imprint = flip_last_bit),
        ),
        (
            "no-token",
            varied(&earlier, |stamp| {
                stamp.edit_token = |token| *token = der::sequence(&[])
            }),
        ),
    ] {
        let mut info = SignerInfo::new(usual(pki));
        info.stamp = Some(TimestampToken::new(pki));
        info.additions = vec![Addition::SignatureStamp(bad.clone())];
        cases.add_cms(DROPPED, label, SignedData::new(DOCUMENT, info));

        let mut xades = Xades::timestamped(pki, usual(pki));
        xades.further_stamps = vec![bad.clone()];
        cases.add_xades(DROPPED, label, xades);

        let mut marked = Xades::time_marked(pki, Signer::new(pki.modern_signer(0)));
        marked.stamp = Some(bad);
        cases.add_xades(DROPPED, label, marked);
    }

    // It names the time-mark policy, but its token is all that could date it.
    let mut xades = Xades::time_marked(pki, usual(pki));
    xades.ocsp = Some(varied(&Ocsp::new(pki), |ocsp| {
        ocsp.edit_response = |response| response.nonce = None
    }));
    xades.stamp = Some(by_unknown);
    cases.add_xades(
        Indeterminate("timestamp-authority-untrusted"),
        "no-time-mark",
        xades,
    );
}

/// Each stands beside a good CRL.
fn add_responses(cases: &mut Catalogue) {
    let pki = cases.pki;
    let sound = Ocsp::new(pki);
    let try_later = varied(&sound, |ocsp| {
        ocsp.edit_der = |der| *der = ocsp::try_later()
    });
    let forged = Ocsp {
        edit_response: |response| response.status = Status::Revoked(SIGNING_TIME),
        edit_der: |der| flip_last_bit(der),
        ..sound.clone()
    };
    for (label, bad) in [
        ("try-later", try_later.clone()),
        ("forged-revocation", forged),
        (
            "no-response",
            varied(&sound, |ocsp| {
                ocsp.edit_der = |der| *der = der::sequence(&[])
            }),
        ),
    ] {
        let signer = usual(pki);
        let mut info = SignerInfo::new(signer.clone());
        info.additions = vec![Addition::InSignedData(ValidationData {
            ocsp_responses: vec![bad.about(signer.certificate())],
            ..ValidationData::default()
        })];
        cases.add_cms(DROPPED, label, SignedData::new(DOCUMENT, info));

        let mut xades = Xades::timestamped(pki, signer);
        xades.ocsp = Some(bad);
        cases.add_xades(DROPPED, label, xades);
    }

    let mut xades = Xades::timestamped(pki, Signer::new(pki.modern_signer(0)));
    xades.ocsp = Some(try_later);
    cases.add_xades(Indeterminate("revocation-missing"), "only-try-later", xades);
}

fn add_undecodable(cases: &mut Catalogue) {
    let pki = cases.pki;
    let no_crl = varied(&usual(pki), |signer| signer.crls.push(der::sequence(&[])));
    cases.add_signer(DROPPED, "no-crl", no_crl);
    let junk = varied(&pki.root().certificate, |junk| {
        junk.der = der::sequence(&[])
    });
    let no_certificate = varied(&usual(pki), |signer| signer.intermediates.push(junk));
    cases.add_signer(DROPPED, "no-certificate", no_certificate);
}
