//! ASiC-S: its layout, chains of time-stamps, and the containers that it wraps.

use time::macros::utc_datetime;

use super::Expect::{self, Invalid, Unreadable, Valid, Warning};
use super::asic_e::document;
use super::edit::{corrupt_part, flip_last_bit, replace};
use super::{Case, Catalogue, DOCUMENT, OTHER_DOCUMENT, ddoc};
use crate::Digest;
use crate::asic::{DataFile, Entry, Extended, Simple, Xades, Zip};
use crate::cms::TimestampToken;
use crate::ddoc::Version;
use crate::pki::Signer;

impl Catalogue<'_> {
    pub(super) fn add_asic_s(&mut self, expect: Expect, label: &str, zip: Zip) -> &mut Case {
        self.add_bytes(expect, &format!("asics-{label}"), "asics", zip.build())
    }
}

pub(super) fn add(cases: &mut Catalogue) {
    add_own_data(cases);
    add_wrapped(cases);
}

fn change_document(zip: Zip) -> Zip {
    zip.edit("document.txt", |text| replace(text, "nobody", "anyone"))
}

/// Containers whose data file is no container itself.
fn add_own_data(cases: &mut Catalogue) {
    let pki = cases.pki;
    let mut add = |expect, label, zip| {
        cases.add_asic_s(expect, label, zip);
    };
    let second = TimestampToken {
        digest: Digest::Sha384,
        ..TimestampToken::new(pki).at(utc_datetime!(2022-01-01 0:00))
    };
    let third = TimestampToken {
        digest: Digest::Sha512,
        ..TimestampToken::new(pki).at(utc_datetime!(2024-01-01 0:00))
    };
    let xades = Xades::long_term(pki, Signer::new(pki.modern_signer(0)));
    let once = || Simple::new(document()).stamp(TimestampToken::new(pki));
    let twice = || once().stamp(second.clone());
    let signed = Simple::new(document()).signature(xades.clone());

    let with_folder = once().zip().with(Entry::new("META-INF/", ""));
    add(Valid, "deflated", with_folder.deflated());
    add(Valid, "two-stamps", twice().zip());
    add(Valid, "three-stamps", twice().stamp(third.clone()).zip());
    add(Valid, "xades", signed.zip());
    let skipping = once().stamp_without_data(second.clone());
    add(Warning("timestamp-skips-data"), "second", skipping.zip());

    let other_imprint = Invalid("timestamp-imprint-mismatch");
    add(other_imprint, "file-changed", change_document(once().zip()));
    let manifest = "META-INF/ASiCArchiveManifest.xml";
    let respaced = twice().zip().edit(manifest, |xml| format!("{xml}\n"));
    add(other_imprint, "manifest-changed", respaced);

    // The new first token is sound, but is not the one that the second one's manifest lists.
    let other_digest = Invalid("data-digest-mismatch");
    let replacement = Entry::new("META-INF/timestamp.tst", second.over(DOCUMENT));
    let replaced = twice().zip().without(&replacement.name).with(replacement);
    add(other_digest, "first-token-replaced", replaced);

    let mut altered = second.clone();
    altered.edit_token = |token| flip_last_bit(token);
    let zip = once().stamp(altered).stamp(third).zip();
    add(
        Invalid("timestamp-signature-mismatch"),
        "second-of-three",
        zip,
    );
    add(other_digest, "xades", change_document(signed.zip()));

    let layout = Unreadable("layout-invalid");
    let annex = Entry::new("annex.txt", OTHER_DOCUMENT);
    add(layout, "two-files", once().zip().with(annex));
    add(layout, "no-file", once().zip().without("document.txt"));
    add(layout, "token-and-signature", once().signature(xades).zip());
}

fn add_wrapped(cases: &mut Catalogue) {
    let pki = cases.pki;
    let mut add = |expect, label, zip| {
        cases.add_asic_s(expect, label, zip);
    };
    let wrap = |name: &str, bytes: Vec<u8>, time| {
        let file = DataFile::new(name, "application/octet-stream", bytes);
        Simple::new(file)
            .stamp(TimestampToken::new(pki).at(time))
            .zip()
    };
    let signer = || Signer::new(pki.modern_signer(0));
    // Estonia retired SHA-1 at the start of July 2018.
    let in_time = utc_datetime!(2018-06-30 23:59:59);
    let just_late = utc_datetime!(2018-07-01 0:00:01);
    let late = utc_datetime!(2021-01-01 0:00);

    let ddoc = ddoc::plain(Version::V1_3).build(pki);
    let stamped = wrap("inner.ddoc", ddoc.clone(), in_time);
    add(Valid, "asics", wrap("inner.asics", stamped.build(), late));
    add(Valid, "ddoc-before-2018-07-01", stamped);
    let stamped_late = wrap("inner.ddoc", ddoc.clone(), just_late);
    add(Warning("sha1-used"), "ddoc-after-2018-07-01", stamped_late);

    let time_mark = Xades::time_marked(pki, signer());
    let bdoc = Extended::new(document()).signature(time_mark).zip();
    add(Valid, "bdoc", wrap("inner.bdoc", bdoc.build(), late));
    let deflated = wrap("inner.bdoc", bdoc.clone().deflated().build(), late).deflated();
    add(Valid, "bdoc-deflated", deflated);

    let mismatch = Invalid("data-digest-mismatch");
    let mut forged = ddoc;
    corrupt_part(&mut forged, b"document");
    let stamped = wrap("inner.ddoc", forged.clone(), in_time);
    let wrapped_twice = wrap("inner.asics", stamped.build(), late);
    add(mismatch, "ddoc-wrapped-twice", wrapped_twice);
    add(mismatch, "ddoc", stamped);
    let file = DataFile::new("inner.ddoc", "application/x-ddoc", forged);
    let signed = Simple::new(file).signature(Xades::long_term(pki, signer()));
    add(mismatch, "ddoc-under-xades", signed.zip());

    // Neither its name nor its first entry shows that this is a container.
    let mut disguised = change_document(bdoc);
    disguised.entries.rotate_left(1);
    let renamed = wrap("inner.bin", disguised.build(), late).deflated();
    add(mismatch, "bdoc-renamed", renamed);
}
