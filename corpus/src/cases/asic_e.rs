//! The ZIP, the manifest and the data files of ASiC-E.

use super::Expect::{self, Invalid, Unreadable, Unsigned, Valid, Warning};
use super::edit::{replace, spoil_part};
use super::{Case, Catalogue, DOCUMENT, OTHER_DOCUMENT};
use crate::asic::{Data, DataFile, Entry, Extended, Placement, Xades, Zip};
use crate::pki::{Curve, Signer};

const MANIFEST: &str = "META-INF/manifest.xml";

impl Catalogue<'_> {
    pub(super) fn add_asic_e(&mut self, expect: Expect, label: &str, zip: Zip) -> &mut Case {
        self.add_bytes(expect, &format!("asice-{label}"), "asice", zip.build())
    }
}

pub(super) fn document() -> DataFile {
    DataFile::new("document.txt", "text/plain", DOCUMENT)
}

pub(super) fn add(cases: &mut Catalogue) {
    let signature = Xades::long_term(cases.pki, Signer::new(cases.pki.modern_signer(0)));
    let sign = |container: Extended| container.signature(signature.clone()).zip();
    add_sound(cases, sign);
    add_zip_faults(cases, sign);
    add_file_faults(cases, sign);
}

fn add_sound(cases: &mut Catalogue, sign: impl Fn(Extended) -> Zip) {
    let pki = cases.pki;
    let plain = || sign(Extended::new(document()));
    let text = |name| DataFile::new(name, "text/plain", OTHER_DOCUMENT);
    let long = DataFile::new(
        "long.bin",
        "application/octet-stream",
        Data::Generated {
            size: 300_000,
            seed: 0,
        },
    );
    let cosigned = Extended::new(document())
        .file(text("annex.txt"))
        .signature(Xades::time_marked(pki, Signer::new(pki.modern_signer(1))))
        .signature(Xades::archival(
            pki,
            Signer::new(pki.ecdsa_signer(Curve::P384)),
        ));
    for (label, zip) in [
        ("deflated", sign(Extended::new(long)).deflated()),
        (
            "zip64",
            Zip {
                zip64: true,
                ..plain()
            },
        ),
        (
            "zip64-deflated",
            Zip {
                zip64: true,
                ..plain().deflated()
            },
        ),
        ("folder-entry", plain().with(Entry::new("META-INF/", ""))),
        (
            "empty-file",
            sign(Extended::new(DataFile::new("empty.txt", "text/plain", ""))),
        ),
        (
            "escaped-name",
            sign(Extended::new(text("õun & a+b 100%.txt"))),
        ),
        (
            "file-in-folder",
            sign(Extended::new(text("annexes/first.txt"))),
        ),
        ("three-signatures", sign(cosigned)),
    ] {
        cases.add_asic_e(Valid, label, zip);
    }
    cases.add_asic_e(Unsigned, "no-signature", Extended::new(document()).zip());

    let (mut last, mut deflated) = (plain(), plain());
    last.entries.rotate_left(1);
    deflated.entries[0].deflated = true;
    cases.add_asic_e(Warning("mimetype-misplaced"), "last", last);
    cases.add_asic_e(Warning("mimetype-misplaced"), "deflated", deflated);
}

fn add_zip_faults(cases: &mut Catalogue, sign: impl Fn(Extended) -> Zip) {
    let (malformed, plain) = (Unreadable("zip-malformed"), sign(Extended::new(document())));
    let twin = Entry::new("document.txt", OTHER_DOCUMENT);
    cases.add_asic_e(malformed, "repeated", plain.clone().with(twin.clone()));
    cases.add_asic_e(
        malformed,
        "climbing",
        plain
            .clone()
            .with(Entry::new("META-INF/../document.txt", OTHER_DOCUMENT)),
    );
    let mut unread = plain
        .clone()
        .with(Entry::new("META-INF/note", "unread"))
        .build();
    spoil_part(&mut unread, b"unread");
    cases.add_bytes(malformed, "asice-unread-entry", "asice", unread);
    let mut hiding = plain.clone();
    hiding.entries.insert(
        1,
        Entry {
            placement: Placement::Hidden,
            ..twin
        },
    );
    cases.add_asic_e(malformed, "hidden", hiding);

    // Both files are signed and read back intact, but one's header and data are also the other's data.
    let outer = DataFile::new(
        "outer.zip",
        "application/zip",
        Zip::new([Entry::new("document.txt", DOCUMENT)]).build(),
    );
    let mut overlapping = sign(Extended::new(outer).file(document()));
    overlapping.entries[3].placement = Placement::Overlapping;
    cases.add_asic_e(malformed, "overlapping", overlapping);

    spoil_part(
        &mut cases
            .add_asic_e(malformed, "local-name", plain.clone())
            .bytes,
        b"META-INF/signatures0",
    );
    // The manifest's declaration is not signed, so only the checksum shows this change from version 1.0 to 1.1.
    spoil_part(
        &mut cases.add_asic_e(malformed, "checksum", plain.clone()).bytes,
        b"version=\"1.0",
    );
    cases
        .add_asic_e(malformed, "truncated", plain)
        .bytes
        .truncate(3000);
}

fn add_file_faults(cases: &mut Catalogue, sign: impl Fn(Extended) -> Zip) {
    let annex = DataFile::new("annex.txt", "text/plain", OTHER_DOCUMENT);
    let (one, two) = (
        sign(Extended::new(document())),
        sign(Extended::new(document()).file(annex)),
    );
    let with_manifest_of =
        |zip: &Zip, other: &Zip| zip.clone().without(MANIFEST).with(other.entries[1].clone());
    let added = Entry::new("annex.txt", OTHER_DOCUMENT);
    let manifest_edit = |old, new| one.clone().edit(MANIFEST, |xml| replace(xml, old, new));
    for (expect, label, zip) in [
        (
            Invalid("data-digest-mismatch"),
            "changed",
            one.clone()
                .edit("document.txt", |text| replace(text, "nobody", "anyone")),
        ),
        (
            Invalid("data-file-unsigned"),
            "listed",
            with_manifest_of(&one, &two).with(added.clone()),
        ),
        (
            Invalid("reference-unresolved"),
            "removed",
            with_manifest_of(&two, &one).without("annex.txt"),
        ),
        (
            Unreadable("layout-invalid"),
            "none",
            sign(Extended::default()),
        ),
        (
            Invalid("manifest-missing"),
            "removed",
            one.clone().without(MANIFEST),
        ),
        (
            Invalid("manifest-mismatch"),
            "lists-too-much",
            with_manifest_of(&one, &two),
        ),
        (
            Invalid("manifest-mismatch"),
            "lists-too-little",
            with_manifest_of(&two, &one),
        ),
        (
            Invalid("mime-type-mismatch"),
            "manifest",
            manifest_edit("text/plain", "text/html"),
        ),
        (
            Unreadable("xml-malformed"),
            "manifest",
            manifest_edit("</manifest:manifest>", ""),
        ),
    ] {
        cases.add_asic_e(expect, label, zip);
    }
    cases
        .add_asic_e(Invalid("data-file-unsigned"), "unlisted", one.with(added))
        .also = &["manifest-mismatch"];
}
