//! ASiC-S: its layout, chains of time-stamps, and the containers that it wraps.

use time::macros::utc_datetime;

use super::Expect::{self, Invalid, Unreadable, Valid, Warning};
use super::asic_e::document;
use super::edit::{flip_last_bit, replace, spoil_part};
use super::{Case, Catalogue, OTHER_DOCUMENT, plain};
use crate::Digest;
use crate::asic::{DataFile, Entry, Extended, Simple, Xades, Zip};
use crate::cms::Stamp;
use crate::ddoc::Version;
use crate::pki::Signer;

impl Catalogue<'_> {
    pub(super) fn add_asic_s(&mut self, expect: Expect, label: &str, zip: Zip) -> &mut Case {
        self.add_bytes(expect, &format!("asics-{label}"), "asics", zip.build())
    }
}

pub(super) fn add(cases: &mut Catalogue) {
    add_own(cases);
    add_wrapped(cases);
}

fn add_own(cases: &mut Catalogue) {
    let pki = cases.pki;
    let second = Stamp {
        digest: Digest::Sha384,
        ..Stamp::new(pki).at(utc_datetime!(2022-01-01 0:00))
    };
    let third = Stamp {
        digest: Digest::Sha512,
        ..Stamp::new(pki).at(utc_datetime!(2024-01-01 0:00))
    };
    let xades = Xades::long_term(pki, Signer::new(pki.modern_signer(0)));
    let once = || Simple::new(document()).stamp(Stamp::new(pki));
    let twice = || once().stamp(second.clone());
    let signed = Simple::new(document()).signature(xades.clone());
    let changed = |zip: Zip| zip.edit("document.txt", |text| replace(text, "nobody", "anyone"));
    let respaced = twice()
        .zip()
        .edit("META-INF/ASiCArchiveManifest.xml", |xml| format!("{xml}\n"));
    let spoilt_between = once()
        .stamp(Stamp {
            edit_token: |token| flip_last_bit(token),
            ..second.clone()
        })
        .stamp(third.clone());
    // The new first token is sound, but is not the one that the second one's manifest lists.
    let replacement = Entry::new("META-INF/timestamp.tst", second.over(super::DOCUMENT));
    let replaced = twice().zip().without(&replacement.name).with(replacement);
    let (layout, imprint) = (
        Unreadable("layout-invalid"),
        Invalid("timestamp-imprint-mismatch"),
    );
    for (expect, label, zip) in [
        (
            Valid,
            "deflated",
            once().zip().with(Entry::new("META-INF/", "")).deflated(),
        ),
        (Valid, "two-stamps", twice().zip()),
        (Valid, "three-stamps", twice().stamp(third).zip()),
        (Valid, "xades", signed.zip()),
        (
            Warning("timestamp-skips-data"),
            "second",
            once().stamp_without_data(second.clone()).zip(),
        ),
        (imprint, "file-changed", changed(once().zip())),
        (imprint, "manifest-changed", respaced),
        (
            Invalid("data-digest-mismatch"),
            "first-token-replaced",
            replaced,
        ),
        (
            Invalid("timestamp-signature-mismatch"),
            "second-of-three",
            spoilt_between.zip(),
        ),
        (
            Invalid("data-digest-mismatch"),
            "xades",
            changed(signed.zip()),
        ),
        (
            layout,
            "two-files",
            once().zip().with(Entry::new("annex.txt", OTHER_DOCUMENT)),
        ),
        (layout, "no-file", once().zip().without("document.txt")),
        (layout, "token-and-signature", once().signature(xades).zip()),
    ] {
        cases.add_asic_s(expect, label, zip);
    }
}

fn add_wrapped(cases: &mut Catalogue) {
    let pki = cases.pki;
    let wrap = |name: &str, bytes: Vec<u8>, time| {
        Simple::new(DataFile::new(name, "application/octet-stream", bytes))
            .stamp(Stamp::new(pki).at(time))
            .zip()
    };
    let (in_time, late) = (
        utc_datetime!(2018-06-30 23:59:59),
        utc_datetime!(2021-01-01 0:00),
    );
    let ddoc = plain(Version::V1_3).build(pki);
    let mut forged = ddoc.clone();
    spoil_part(&mut forged, b"document");
    let bdoc = Extended::new(document())
        .signature(Xades::time_marked(pki, Signer::new(pki.modern_signer(0))))
        .zip();
    let stamped = wrap("inner.ddoc", ddoc.clone(), in_time);
    let signed_forgery = Simple::new(DataFile::new(
        "inner.ddoc",
        "application/x-ddoc",
        forged.clone(),
    ))
    .signature(Xades::long_term(pki, Signer::new(pki.modern_signer(0))));
    let stamped_forgery = wrap("inner.ddoc", forged, in_time);
    let mut disguised = bdoc
        .clone()
        .edit("document.txt", |text| replace(text, "nobody", "anyone"));
    disguised.entries.rotate_left(1);
    for (expect, label, zip) in [
        (Valid, "asics", wrap("inner.asics", stamped.build(), late)),
        (Valid, "ddoc-before-2018-07-01", stamped),
        (
            Warning("sha1-used"),
            "ddoc-after-2018-07-01",
            wrap("inner.ddoc", ddoc, utc_datetime!(2018-07-01 0:00:01)),
        ),
        (Valid, "bdoc", wrap("inner.bdoc", bdoc.build(), late)),
        (
            Valid,
            "bdoc-deflated",
            wrap("inner.bdoc", bdoc.deflated().build(), late).deflated(),
        ),
        (
            Invalid("data-digest-mismatch"),
            "ddoc-wrapped-twice",
            wrap("inner.asics", stamped_forgery.build(), late),
        ),
        (Invalid("data-digest-mismatch"), "ddoc", stamped_forgery),
        (
            Invalid("data-digest-mismatch"),
            "ddoc-under-xades",
            signed_forgery.zip(),
        ),
        (
            Invalid("data-digest-mismatch"),
            "bdoc-renamed",
            wrap("inner.bin", disguised.build(), late).deflated(),
        ),
    ] {
        cases.add_asic_s(expect, label, zip);
    }
}
