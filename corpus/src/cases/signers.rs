//! Algorithms and signers' certificates, each tried in XML, CMS and XAdES.

use time::macros::utc_datetime;
use time::{Duration, UtcDateTime};

use super::Expect::{self, Indeterminate, Invalid, Valid};
use super::edit::flip_last_bit;
use super::{Catalogue, DOCUMENT, varied};
use crate::Digest::{Sha224, Sha256, Sha384, Sha512};
use crate::asic::Xades;
use crate::cms::{SignedData, SignerInfo};
use crate::oid::{self, CLIENT_AUTHENTICATION, EMAIL_PROTECTION, Oid, SERVER_AUTHENTICATION};
use crate::pki::Curve::{P256, P384, P521};
use crate::pki::extensions::key_purposes;
use crate::pki::{Credential, Crl, Profile, Purpose, Signer, der};
use crate::xmldsig::{Document, Form, Signature};
use crate::{Pki, ddoc};

/// Before any signature is made or judged.
pub(super) const BEFORE_SIGNING: UtcDateTime = utc_datetime!(2019-01-01 0:00);
/// After every signature is made and judged.
const AFTER_VALIDATION: UtcDateTime = utc_datetime!(2026-01-01 0:00);

impl Catalogue<'_> {
    /// Adds an XML signature, a CMS signature and a time-stamped XAdES signature by `signer`.
    pub(super) fn add_signer(&mut self, expect: Expect, label: &str, signer: Signer) {
        if matches!(expect, Invalid("certificate-revoked")) {
            // Only a signature that claims a time can be shown to be younger than a revocation.
            self.add_plain_xades(expect, label, Xades::basic(signer.clone()));
        } else {
            let document = Document::new(Form::Enveloped, Signature::new(signer.clone()));
            self.add_xml(expect, label, document);
        }
        let signed_data = SignedData::new(DOCUMENT, SignerInfo::new(signer.clone()));
        self.add_cms(expect, label, signed_data);
        self.add_xades(expect, label, Xades::timestamped(self.pki, signer));
    }

    /// Adds only the CMS signature, for a variation of a rule that is tried in each format already.
    pub(super) fn add_cms_signer(&mut self, expect: Expect, label: &str, signer: Signer) {
        let signed_data = SignedData::new(DOCUMENT, SignerInfo::new(signer));
        self.add_cms(expect, label, signed_data);
    }
}

pub(super) fn add(cases: &mut Catalogue) {
    add_algorithms(cases);
    add_wrong_keys(cases);
    add_certificate_faults(cases);
    add_key_purposes(cases);
}

/// A signer whose CRL holds whether or not a time is proven.
pub(super) fn usual(pki: &Pki) -> Signer {
    Signer::with_crl(pki, pki.modern_signer(0))
}

/// Adds a CRL from before [`BEFORE_SIGNING`]. A newer one may have dropped a certificate that
/// expired then.
pub(super) fn with_early_crl(pki: &Pki, mut signer: Signer) -> Signer {
    let crl = Crl {
        this_update: BEFORE_SIGNING - Duration::DAY,
        ..Crl::default()
    };
    signer.crls.push(crl.sign(pki.issuer()));
    signer
}

fn add_algorithms(cases: &mut Catalogue) {
    let pki = cases.pki;
    let rsa = |digest| Signer {
        digest,
        ..usual(pki)
    };
    let pss = |digest| Signer {
        pss: true,
        ..rsa(digest)
    };
    let ecdsa = |curve, digest| Signer {
        digest,
        ..Signer::with_crl(pki, pki.ecdsa_signer(curve))
    };

    for (label, signer) in [
        ("rsa-sha224", rsa(Sha224)),
        ("rsa-sha384", rsa(Sha384)),
        ("rsa-sha512", rsa(Sha512)),
        ("pss-sha256", pss(Sha256)),
        ("pss-sha512", pss(Sha512)),
        ("p256-sha256", ecdsa(P256, Sha256)),
        ("p384-sha256", ecdsa(P384, Sha256)),
        ("p384-sha512", ecdsa(P384, Sha512)),
        ("p521-sha512", ecdsa(P521, Sha512)),
    ] {
        cases.add_signer(Valid, label, signer);
    }
}

fn add_wrong_keys(cases: &mut Catalogue) {
    let pki = cases.pki;
    let with_key = |key, owner| Signer::with_crl(pki, Credential { key, ..owner });
    let rsa = with_key(pki.signer_key(3), pki.modern_signer(0));
    let pss = varied(&rsa, |signer| signer.pss = true);
    let ecdsa = with_key(pki.ecdsa_key(P256, 1), pki.ecdsa_signer(P256));
    let mismatch = Invalid("signature-value-mismatch");
    cases.add_signer(mismatch, "other-pss-key", pss);
    cases.add_signer(mismatch, "other-rsa-key", rsa);
    cases.add_signer(mismatch, "other-ecdsa-key", ecdsa);
}

fn add_certificate_faults(cases: &mut Catalogue) {
    let pki = cases.pki;
    let certified =
        |change: fn(&mut Profile)| Signer::with_crl(pki, pki.modern_signer_with(0, change));

    let expired = with_early_crl(pki, certified(|profile| profile.not_after = BEFORE_SIGNING));
    cases.add_signer(Indeterminate("certificate-expired"), "signer", expired);

    let premature = certified(|profile| profile.not_before = AFTER_VALIDATION);
    cases.add_signer(Invalid("certificate-not-yet-valid"), "signer", premature);

    let extended = certified(|profile| profile.unknown_critical_extension = true);
    cases.add_signer(
        Indeterminate("critical-extension-unknown"),
        "signer",
        extended,
    );

    let mut altered = usual(pki);
    flip_last_bit(&mut altered.credential.certificate.der);
    cases.add_signer(
        Indeterminate("certificate-signature-mismatch"),
        "signer",
        altered,
    );
}

/// Each of these certificates has nonRepudiation, so only its purposes can count against it.
fn add_key_purposes(cases: &mut Catalogue) {
    let pki = cases.pki;
    let certified = |purposes: &[Oid], is_qualified: bool| {
        pki.modern_signer_with(0, |profile| {
            profile.purpose = Purpose::SigningAndAuthentication;
            profile.other_extensions = vec![key_purposes(purposes, false)];
            if is_qualified {
                let statements = der::sequence(&[&der::sequence(&[&der::oid(oid::QC_COMPLIANCE)])]);
                let extension = der::extension(oid::QC_STATEMENTS, false, &statements);
                profile.other_extensions.push(extension);
            }
        })
    };
    let forbidden = Indeterminate("key-usage-forbids");
    let tls = [SERVER_AUTHENTICATION, CLIENT_AUTHENTICATION];
    let client = [CLIENT_AUTHENTICATION];
    let client_and_mail = [CLIENT_AUTHENTICATION, EMAIL_PROTECTION];
    for (expect, label, credential) in [
        (forbidden, "tls-server", certified(&tls, false)),
        (forbidden, "qualified-tls-server", certified(&tls, true)),
        (forbidden, "tls-client", certified(&client, false)),
        (Valid, "qualified-tls-client", certified(&client, true)),
        (
            Valid,
            "tls-client-and-mail",
            certified(&client_and_mail, false),
        ),
    ] {
        let container = ddoc::Container::new(ddoc::Version::V1_3)
            .file("document.txt", ddoc::Content::Base64(DOCUMENT.to_vec()))
            .signature(ddoc::Signature::with(credential.clone()));
        cases.add_bytes(expect, label, "ddoc", container.build(pki));
        cases.add_signer(expect, label, Signer::with_crl(pki, credential));
    }
}
