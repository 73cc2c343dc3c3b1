//! When a status was given, and what it is worth for the time of the signature.

use time::{Duration, UtcDateTime};

use super::Expect::{self, Indeterminate, Invalid, Valid, Warning};
use super::paths::{intermediate, signer_under};
use super::signers::usual;
use super::{Catalogue, DOCUMENT, asic_e, varied};
use crate::SIGNING_TIME;
use crate::asic::{Ocsp, Simple, Xades};
use crate::cms::{Addition, SignedData, SignerInfo, TimestampToken, ValidationData};
use crate::ddoc::{self, Confirmation};
use crate::pki::RevocationReason::{CertificateHold, Superseded};
use crate::pki::ocsp::Response;
use crate::pki::{Crl, Signer};
use crate::xmldsig::{Document, Form, Signature};

const PREDATES: Expect = Warning("status-predates-signature");
const STALE: Expect = Indeterminate("ocsp-stale");

impl Catalogue<'_> {
    /// Adds time-stamped signatures outside ASiC-E, in CMS and in XAdES, that carry `ocsp`.
    fn add_unpackaged(&mut self, expect: Expect, label: &str, signer: &Signer, ocsp: Ocsp) {
        let response = ocsp.about(signer.certificate());
        let mut info = SignerInfo::new(signer.clone());
        info.stamp = Some(TimestampToken::new(self.pki));
        info.additions = vec![Addition::InSignedData(ValidationData {
            ocsp_responses: vec![response],
            ..ValidationData::default()
        })];
        self.add_cms(expect, label, SignedData::new(DOCUMENT, info));
        let mut xades = Xades::long_term(self.pki, signer.clone());
        xades.ocsp = Some(ocsp);
        self.add_plain_xades(expect, label, xades);
    }

    /// Adds those, and one in ASiC-E.
    fn add_stamped_status(&mut self, expect: Expect, label: &str, signer: &Signer, ocsp: Ocsp) {
        self.add_unpackaged(expect, label, signer, ocsp.clone());
        let mut xades = Xades::long_term(self.pki, signer.clone());
        xades.ocsp = Some(ocsp);
        self.add_xades(expect, label, xades);
    }

    fn add_marked_status(&mut self, expect: Expect, label: &str, edit: fn(&mut Response)) {
        let mut xades = Xades::time_marked(self.pki, Signer::new(self.pki.modern_signer(0)));
        xades.ocsp = Some(varied(&Ocsp::new(self.pki), |ocsp| {
            ocsp.edit_response = edit
        }));
        self.add_xades(expect, label, xades);
    }
}

pub(super) fn add(cases: &mut Catalogue) {
    add_early_statuses(cases);
    add_stale_time_marks(cases);
    add_statuses_after_expiry(cases);
    add_critical_extensions(cases);
    add_later_revocations(cases);
    add_ended_suspensions(cases);
}

fn add_early_statuses(cases: &mut Catalogue) {
    let pki = cases.pki;
    let signer = Signer::new(pki.modern_signer(0));
    let early = |lead: Duration, next_update| Ocsp {
        time: SIGNING_TIME - lead,
        next_update,
        ..Ocsp::new(pki)
    };
    let too_early = Indeterminate("ocsp-before-timestamp");
    let missing = Indeterminate("revocation-missing");

    let in_force = early(Duration::HOUR, Some(SIGNING_TIME));
    cases.add_unpackaged(PREDATES, "ocsp", &signer, in_force.clone());
    let mut xades = Xades::long_term(pki, signer.clone());
    xades.ocsp = Some(in_force);
    let simple = Simple::new(asic_e::document()).signature(xades.clone());
    cases.add_asic_s(PREDATES, "ocsp", simple.zip());
    cases.add_xades(too_early, "in-force", xades);

    let open_ended = early(Duration::SECOND, None);
    cases.add_unpackaged(too_early, "no-next-update", &signer, open_ended);
    let lapsed = early(Duration::HOUR, Some(SIGNING_TIME - Duration::SECOND));
    cases.add_stamped_status(missing, "ocsp-lapsed", &signer, lapsed);
    cases.add_stamped_status(
        missing,
        "ocsp-long-before",
        &signer,
        early(Duration::WEEK, None),
    );

    let from_cache = varied(&Ocsp::new(pki), |ocsp| {
        ocsp.edit_response = |response| response.this_update -= Duration::DAY;
    });
    cases.add_stamped_status(PREDATES, "this-update", &signer, from_cache);

    let crl = Crl {
        this_update: SIGNING_TIME - Duration::days(170),
        ..Crl::default()
    };
    let signer = varied(&signer, |signer| signer.crls = vec![crl.sign(pki.issuer())]);
    cases.add_xades(PREDATES, "crl", Xades::timestamped(pki, signer));
}

fn add_stale_time_marks(cases: &mut Catalogue) {
    cases.add_marked_status(STALE, "a-year-old", |response| {
        response.this_update -= Duration::days(365);
    });
    cases.add_marked_status(STALE, "years-old-in-force", |response| {
        response.this_update -= Duration::days(1000);
        response.next_update = Some(response.produced_at + Duration::DAY);
    });
    cases.add_marked_status(PREDATES, "a-day-old", |response| {
        response.this_update -= Duration::DAY;
    });
    let confirmation = Confirmation::default()
        .edit_response(|response, _| response.this_update -= Duration::days(365));
    let signature = ddoc::Signature::by(0).confirmation(confirmation);
    cases.add_signature(STALE, "a-year-old", signature);
}

fn add_statuses_after_expiry(cases: &mut Catalogue) {
    const EXPIRY: UtcDateTime = SIGNING_TIME.saturating_add(Duration::DAY);
    let pki = cases.pki;
    let signer = Signer::new(pki.modern_signer_with(0, |profile| profile.not_after = EXPIRY));
    let mut add = |expect, label, delay: Duration, edit_response| {
        let ocsp = Ocsp {
            time: EXPIRY + delay,
            edit_response,
            ..Ocsp::new(pki)
        };
        cases.add_stamped_status(expect, label, &signer, ocsp);
    };
    let year = Duration::days(365);
    add(Valid, "soon-after-expiry", Duration::DAY, |_| {});
    add(STALE, "long-after-expiry", year, |_| {});
    add(Valid, "within-cut-off", year, |response| {
        response.archive_cutoff = Some(EXPIRY)
    });
    add(STALE, "before-cut-off", year, |response| {
        response.archive_cutoff = Some(EXPIRY + Duration::SECOND);
    });
}

fn add_critical_extensions(cases: &mut Catalogue) {
    let unknown = Indeterminate("critical-extension-unknown");
    let edit: fn(&mut Response) = |response| response.unknown_critical_extension = true;
    let signer = Signer::new(cases.pki.modern_signer(0));
    let ocsp = varied(&Ocsp::new(cases.pki), |ocsp| ocsp.edit_response = edit);
    cases.add_stamped_status(unknown, "single-response", &signer, ocsp);
    cases.add_marked_status(unknown, "single-response", edit);
    let confirmation = Confirmation::default()
        .edit_response(|response, _| response.unknown_critical_extension = true);
    let signature = ddoc::Signature::by(0).confirmation(confirmation);
    cases.add_signature(unknown, "single-response", signature);
}

/// A revocation after the signature was made, which only a time-stamp can show.
fn add_later_revocations(cases: &mut Catalogue) {
    let pki = cases.pki;
    let ca = intermediate(pki, |_| {});
    let of_signer = (usual(pki), pki.modern_signer(0).certificate.serial);
    let of_ca = (
        signer_under(pki, std::slice::from_ref(&ca)),
        ca.certificate.serial,
    );
    for (code, label, (mut signer, serial)) in [
        (
            "certificate-revoked-no-poe",
            "signer-revoked-later",
            of_signer,
        ),
        ("issuer-revoked-no-poe", "ca-revoked-later", of_ca),
    ] {
        let crl = Crl {
            this_update: SIGNING_TIME + Duration::WEEK,
            revoked: vec![(serial, SIGNING_TIME + Duration::DAY)],
            reason: Some(Superseded),
            ..Crl::default()
        };
        signer.crls.push(crl.sign(pki.issuer()));
        let expect = Indeterminate(code);
        let document = Document::new(Form::Enveloped, Signature::new(signer.clone()));
        cases.add_xml(expect, label, document);
        let signed_data = SignedData::new(DOCUMENT, SignerInfo::new(signer.clone()));
        cases.add_cms(expect, label, signed_data);
        cases.add_xades(expect, label, Xades::basic(signer.clone()));
        cases.add_xades(Valid, label, Xades::timestamped(pki, signer));
    }
}

/// A CRL that has the signer suspended, beside a good OCSP response.
fn add_ended_suspensions(cases: &mut Catalogue) {
    let pki = cases.pki;
    for (expect, label, this_update) in [
        (Valid, "suspension-ended", SIGNING_TIME - Duration::DAY),
        (
            Invalid("certificate-revoked"),
            "still-suspended",
            SIGNING_TIME + Duration::DAY,
        ),
    ] {
        let mut signer = Signer::new(pki.modern_signer(0));
        let crl = Crl {
            this_update,
            revoked: vec![(signer.certificate().serial, SIGNING_TIME - Duration::WEEK)],
            reason: Some(CertificateHold),
            ..Crl::default()
        };
        signer.crls.push(crl.sign(pki.issuer()));
        cases.add_xades(expect, label, Xades::long_term(pki, signer.clone()));
        cases.add_xades(expect, label, Xades::time_marked(pki, signer));
    }
}
