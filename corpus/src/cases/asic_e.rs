//! The ZIP, the manifest and the data files of ASiC-E.

mod names;
mod unsupported;

use super::Expect::{self, Invalid, Unreadable, Unsigned, Valid, Warning};
use super::edit::{corrupt_part, replace};
use super::{Case, Catalogue, DOCUMENT, OTHER_DOCUMENT, varied};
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
    names::add(cases, sign);
    unsupported::add(cases, sign);
}

fn add_sound(cases: &mut Catalogue, sign: impl Fn(Extended) -> Zip) {
    let pki = cases.pki;
    let plain = || sign(Extended::new(document()));
    let text = |name| DataFile::new(name, "text/plain", OTHER_DOCUMENT);
    let generated = Data::Generated {
        size: 300_000,
        seed: 0,
    };
    let long = DataFile::new("long.bin", "application/octet-stream", generated);
    let zip64 = varied(&plain(), |zip| zip.zip64 = true);
    let cosigned = Extended::new(document())
        .file(text("annex.txt"))
        .signature(Xades::time_marked(pki, Signer::new(pki.modern_signer(1))))
        .signature(Xades::archival(
            pki,
            Signer::new(pki.ecdsa_signer(Curve::P384)),
        ));
    for (label, zip) in [
        ("deflated", sign(Extended::new(long)).deflated()),
        ("zip64", zip64.clone()),
        ("zip64-deflated", zip64.deflated()),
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

    let mut last = plain();
    let mut deflated = plain();
    last.entries.rotate_left(1);
    deflated.entries[0].deflated = true;
    cases.add_asic_e(Warning("mimetype-misplaced"), "last", last);
    cases.add_asic_e(Warning("mimetype-misplaced"), "deflated", deflated);
}

fn add_zip_faults(cases: &mut Catalogue, sign: impl Fn(Extended) -> Zip) {
    let malformed = Unreadable("zip-malformed");
    let plain = sign(Extended::new(document()));
    let twin = Entry::new("document.txt", OTHER_DOCUMENT);
    cases.add_asic_e(malformed, "repeated", plain.clone().with(twin.clone()));
    let climbing = Entry::new("META-INF/../document.txt", OTHER_DOCUMENT);
    cases.add_asic_e(malformed, "climbing", plain.clone().with(climbing));
    let note = Entry::new("META-INF/note", "unread");
    let mut unread = plain.clone().with(note).build();
    corrupt_part(&mut unread, b"unread");
    cases.add_bytes(malformed, "asice-unread-entry", "asice", unread);
    let hidden = varied(&twin, |entry| entry.placement = Placement::Hidden);
    let hiding = varied(&plain, |zip| zip.entries.insert(1, hidden));
    cases.add_asic_e(malformed, "hidden", hiding);

    // Both files are signed and read back intact, but one's header and data are also the other's
    // data.
    let inner = Zip::new([Entry::new("document.txt", DOCUMENT)]);
    let outer = DataFile::new("outer.zip", "application/zip", inner.build());
    let mut overlapping = sign(Extended::new(outer).file(document()));
    overlapping.entries[3].placement = Placement::Overlapping;
    cases.add_asic_e(malformed, "overlapping", overlapping);

    let case = cases.add_asic_e(malformed, "local-name", plain.clone());
    corrupt_part(&mut case.bytes, b"META-INF/signatures0");
    // The manifest is not signed, so only the checksum shows this change from version 1.0 to 1.1.
    let case = cases.add_asic_e(malformed, "checksum", plain.clone());
    corrupt_part(&mut case.bytes, b"version=\"1.0");
    let case = cases.add_asic_e(malformed, "truncated", plain);
    case.bytes.truncate(3000);
}

fn add_file_faults(cases: &mut Catalogue, sign: impl Fn(Extended) -> Zip) {
    let annex = DataFile::new("annex.txt", "text/plain", OTHER_DOCUMENT);
    let one = sign(Extended::new(document()));
    let two = sign(Extended::new(document()).file(annex));
    let with_manifest_of =
        |zip: &Zip, other: &Zip| zip.clone().without(MANIFEST).with(other.entries[1].clone());
    let added = Entry::new("annex.txt", OTHER_DOCUMENT);
    let manifest_edit = |old, new| one.clone().edit(MANIFEST, |xml| replace(xml, old, new));
    let mut add = |expect, label, zip| {
        cases.add_asic_e(expect, label, zip);
    };

    let changed = |text: &str| replace(text, "nobody", "anyone");
    let zip = one.clone().edit("document.txt", changed);
    add(Invalid("data-digest-mismatch"), "changed", zip);
    let zip = with_manifest_of(&one, &two).with(added.clone());
    add(Invalid("data-file-unsigned"), "listed", zip);
    let zip = with_manifest_of(&two, &one).without("annex.txt");
    add(Invalid("reference-unresolved"), "removed", zip);
    let zip = sign(Extended::default());
    add(Unreadable("layout-invalid"), "none", zip);

    let zip = one.clone().without(MANIFEST);
    add(Invalid("manifest-missing"), "removed", zip);
    let mismatch = Invalid("manifest-mismatch");
    add(mismatch, "lists-too-much", with_manifest_of(&one, &two));
    add(mismatch, "lists-too-little", with_manifest_of(&two, &one));
    let zip = manifest_edit("text/plain", "text/html");
    add(Invalid("mime-type-mismatch"), "manifest", zip);
    let zip = manifest_edit("</manifest:manifest>", "");
    add(Unreadable("xml-malformed"), "manifest", zip);
    let case = cases.add_asic_e(Invalid("data-file-unsigned"), "unlisted", one.with(added));
    case.other_errors = &["manifest-mismatch"];
}
