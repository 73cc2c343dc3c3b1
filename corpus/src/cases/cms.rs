//! CMS SignedData, and time-stamp tokens by themselves.

use time::macros::utc_datetime;

use super::Expect::{self, Indeterminate, Invalid, Unreadable, Unsigned, Valid, Warning};
use super::edit::spoil_part;
use super::signers::usual;
use super::{Case, Catalogue, DOCUMENT, OTHER_DOCUMENT};
use crate::cms::{SignedData, SignerInfo, Stamp};
use crate::pki::{Credential, Crl, Curve, Purpose, Signer, der};
use crate::{Digest, SIGNING_TIME};

impl Catalogue<'_> {
    pub(super) fn add_cms(&mut self, expect: Expect, label: &str, data: SignedData) -> &mut Case {
        self.add_bytes(
            expect,
            &format!("cms-{label}"),
            if data.detached { "bin.p7s" } else { "p7m" },
            data.build(),
        )
    }

    pub(super) fn add_token(&mut self, expect: Expect, label: &str, stamp: &Stamp) -> &mut Case {
        self.add_bytes(
            expect,
            &format!("token-{label}"),
            "bin.tst",
            stamp.over(DOCUMENT),
        )
    }
}

pub(super) fn add(cases: &mut Catalogue) {
    let info = SignerInfo::new(usual(cases.pki));
    add_layouts(cases, &info);
    add_signers(cases, &info);
    let stamp = Stamp::new(cases.pki);
    cases.add_token(Indeterminate("detached-file-missing"), "alone", &stamp);
    cases
        .add_token(
            Invalid("timestamp-imprint-mismatch"),
            "file-changed",
            &stamp,
        )
        .accompany(OTHER_DOCUMENT);
}

fn add_layouts(cases: &mut Catalogue, info: &SignerInfo) {
    let pki = cases.pki;
    let attached = || SignedData::new(DOCUMENT, info.clone());
    let detached = || SignedData {
        detached: true,
        ..attached()
    };
    let ber = || SignedData {
        ber: true,
        ..attached()
    };
    let bare = || {
        SignedData::new(
            DOCUMENT,
            SignerInfo {
                time: None,
                ..info.clone()
            },
        )
    };
    let with = |second| SignedData {
        signers: vec![info.clone(), SignerInfo::new(second)],
        ..attached()
    };
    let second = Signer {
        digest: Digest::Sha384,
        ..Signer::in_force(pki, pki.ecdsa_signer(Curve::P384))
    };
    let impostor = Signer::in_force(
        pki,
        Credential {
            key: pki.spare_key(0),
            ..pki.modern_signer(1)
        },
    );

    cases.add_cms(Warning("time-not-proven"), "attached", attached());
    cases.add_cms(Valid, "ber", ber());
    cases.add_cms(
        Valid,
        "ber-attributes",
        SignedData::new(
            DOCUMENT,
            SignerInfo {
                ber_attributes: true,
                ..info.clone()
            },
        ),
    );
    cases.add_cms(Valid, "no-attributes", bare());
    cases.add_cms(
        Valid,
        "empty",
        SignedData {
            content: Vec::new(),
            ..attached()
        },
    );
    cases.add_cms(Valid, "two-signers", with(second));
    cases
        .add_cms(Valid, "detached", detached())
        .accompany(DOCUMENT);
    cases
        .add_cms(
            Valid,
            "detached-ber",
            SignedData {
                ber: true,
                ..detached()
            },
        )
        .accompany(DOCUMENT);
    cases
        .add_cms(
            Valid,
            "detached-no-attributes",
            SignedData {
                detached: true,
                ..bare()
            },
        )
        .accompany(DOCUMENT);
    cases.add_cms(
        Unsigned,
        "no-signers",
        SignedData {
            signers: Vec::new(),
            ..attached()
        },
    );

    let (altered, mismatch) = (
        Invalid("data-digest-mismatch"),
        Invalid("signature-value-mismatch"),
    );
    spoil_part(
        &mut cases.add_cms(altered, "attached", attached()).bytes,
        b"undersigned",
    );
    spoil_part(
        &mut cases.add_cms(altered, "ber", ber()).bytes,
        b"undersigned",
    );
    spoil_part(
        &mut cases.add_cms(mismatch, "no-attributes", bare()).bytes,
        b"undersigned",
    );
    spoil_part(
        &mut cases.add_cms(mismatch, "claimed-time", attached()).bytes,
        b"200615120000",
    );
    let attributes = der::value(der::SET, &info.signed_attributes(&attached(), SIGNING_TIME));
    cases.add_cms(
        Invalid("signature-malformed"),
        "attributes-as-content",
        SignedData {
            content: attributes,
            ..bare()
        },
    );
    cases.add_cms(mismatch, "one-of-two", with(impostor));
    cases.add_cms(
        Indeterminate("detached-file-missing"),
        "detached",
        detached(),
    );
    cases
        .add_cms(altered, "detached", detached())
        .accompany(OTHER_DOCUMENT);
    cases
        .add_cms(Unreadable("cms-malformed"), "truncated", attached())
        .bytes
        .truncate(1000);
    cases
        .add_cms(Unreadable("cms-malformed"), "ber-unended", ber())
        .bytes
        .pop();
}

fn add_signers(cases: &mut Catalogue, info: &SignerInfo) {
    let pki = cases.pki;
    let usual = || info.clone();
    let meant_for = |purpose| {
        SignerInfo::new(Signer::in_force(
            pki,
            pki.signer_with(1, |it| it.purpose = purpose),
        ))
    };
    let stamped = |signer| SignerInfo {
        stamp: Some(Stamp::new(pki)),
        ..SignerInfo::new(signer)
    };
    let afterwards = utc_datetime!(2022-01-01 0:00);
    let since_expired = Signer::in_force(pki, pki.signer_with(1, |it| it.not_after = afterwards));
    let revoked = vec![(info.signer.certificate().serial, afterwards)];
    let crls = vec![
        Crl {
            this_update: afterwards,
            revoked,
            ..Crl::default()
        }
        .sign(pki.issuer()),
    ];
    let other_certificate = pki.modern_signer(1).certificate;
    for (expect, label, info) in [
        (
            Valid,
            "key-identifier",
            SignerInfo {
                by_key_id: true,
                ..usual()
            },
        ),
        (Valid, "stamped-before-expiry", stamped(since_expired)),
        (
            Valid,
            "stamped-before-revocation",
            stamped(Signer {
                crls,
                ..usual().signer
            }),
        ),
        (
            Warning("property-unchecked"),
            "archive-stamp",
            SignerInfo {
                archive_stamp: Some(Stamp::new(pki)),
                ..usual()
            },
        ),
        (
            Indeterminate("key-usage-forbids"),
            "encryption-key",
            meant_for(Purpose::Encryption),
        ),
        (
            Indeterminate("key-usage-forbids"),
            "responder-key",
            meant_for(Purpose::OcspSigning),
        ),
        (
            Indeterminate("signer-key-missing"),
            "no-certificate",
            SignerInfo {
                carries_certificate: false,
                ..usual()
            },
        ),
        (
            Invalid("certificate-digest-mismatch"),
            "other",
            SignerInfo {
                signed_certificate: other_certificate,
                ..usual()
            },
        ),
        (
            Invalid("signature-malformed"),
            "content-type",
            SignerInfo {
                signed_content_type: Some(&[2, 999, 4]),
                ..usual()
            },
        ),
    ] {
        cases.add_cms(expect, label, SignedData::new(DOCUMENT, info));
    }
}
