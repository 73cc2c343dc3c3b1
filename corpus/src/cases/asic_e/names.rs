//! Entry names that are not as the standard has them.

use super::{MANIFEST, document};
use crate::asic::{DataFile, Entry, Extended, Zip};
use crate::cases::Expect::{Indeterminate, Invalid, Unreadable, Unsigned, Valid, Warning};
use crate::cases::edit::replace;
use crate::cases::xades::SIGNATURE_FILE;
use crate::cases::{Catalogue, DOCUMENT, OTHER_DOCUMENT};

pub(super) fn add(cases: &mut Catalogue, sign: impl Fn(Extended) -> Zip) {
    let holding = |name: &str| sign(Extended::new(DataFile::new(name, "text/plain", DOCUMENT)));
    add_code_pages(cases, holding);
    add_folders(cases, holding);
    add_signature_names(cases, &sign(Extended::new(document())));
}

fn renamed(zip: &Zip, old: &str, new: &str) -> Zip {
    zip.clone().change(old, |entry| entry.name = new.into())
}

fn add_code_pages(cases: &mut Catalogue, holding: impl Fn(&str) -> Zip) {
    const NAME: &str = "müük.txt";
    let mut add = |expect, label, zip| {
        cases.add_asic_e(expect, label, zip);
    };
    let legacy = |name, bytes: &[u8]| {
        holding(name).change(name, |entry| entry.legacy_name = Some(bytes.into()))
    };
    let in_437 = legacy(NAME, b"m\x81\x81k.txt");
    let with_alias = |alias: &str| {
        let zip = in_437.clone();
        zip.change(NAME, |entry| entry.alias = Some(alias.into()))
    };

    let nonstandard = Warning("encoding-nonstandard");
    add(nonstandard, "name-in-cp437", in_437.clone());
    add(nonstandard, "name-in-cp437-with-alias", with_alias(NAME));
    add(
        Valid,
        "name-in-unmarked-utf8",
        legacy(NAME, NAME.as_bytes()),
    );
    let unsupported = Indeterminate("feature-unsupported");
    add(
        unsupported,
        "name-in-cp775",
        legacy("õun.txt", b"\xe4un.txt"),
    );

    let malformed = Unreadable("zip-malformed");
    add(malformed, "other-alias", with_alias("other.txt"));
    let twin = Entry::new(NAME, OTHER_DOCUMENT);
    add(malformed, "name-in-two-encodings", in_437.with(twin));
}

fn add_folders(cases: &mut Catalogue, holding: impl Fn(&str) -> Zip) {
    let unsupported = Indeterminate("feature-unsupported");
    let plain = holding("a.txt");
    let zip = renamed(&plain, SIGNATURE_FILE, "META-INF\\signatures0.xml");
    cases.add_asic_e(unsupported, "backslash-in-metadata", zip);
    let zip = renamed(&holding("a/b.txt"), "a/b.txt", "a\\b.txt");
    cases.add_asic_e(unsupported, "backslash-in-data", zip);
    cases.add_asic_e(Valid, "name-with-signed-backslash", holding("a\\b.txt"));

    let from_root = |xml: &str| replace(xml, "\"a.txt", "\"/a.txt");
    cases.add_asic_e(
        Valid,
        "listed-from-root",
        plain.clone().edit(MANIFEST, from_root),
    );
    let twin = plain.with(Entry::new("./a.txt", OTHER_DOCUMENT));
    let case = cases.add_asic_e(Invalid("data-file-unsigned"), "twin-from-dot", twin);
    case.other_errors = &["manifest-mismatch"];
}

/// A signature file is never passed over, whatever it is called.
fn add_signature_names(cases: &mut Catalogue, signed: &Zip) {
    let mut add = |expect, label, zip| {
        cases.add_asic_e(expect, label, zip);
    };
    let named = |name| renamed(signed, SIGNATURE_FILE, name);
    let odd = named("META-INF/s0.xades");
    add(
        Warning("encoding-nonstandard"),
        "name-of-signature",
        odd.clone(),
    );
    let forged = odd.edit("document.txt", str::to_uppercase);
    add(Invalid("data-digest-mismatch"), "name-of-signature", forged);

    let unsupported = Indeterminate("feature-unsupported");
    add(
        unsupported,
        "folder-in-lower-case",
        named("meta-inf/signatures0.xml"),
    );
    add(unsupported, "signature-at-root", named("signatures0.xml"));
    let other_root = |xml: &str| xml.replace("asic:XAdESSignatures", "asic:Other");
    let unknown = named("META-INF/s0").edit("META-INF/s0", other_root);
    let beside = signed.clone().with(unknown.entries[3].clone());
    add(unsupported, "unknown-signature-alone", unknown);
    add(
        Warning("property-unchecked"),
        "unknown-signature-beside",
        beside,
    );

    let note = Entry::new("META-INF/note.xml", "<note/>");
    add(
        Unsigned,
        "other-metadata",
        signed.clone().without(SIGNATURE_FILE).with(note),
    );
}
