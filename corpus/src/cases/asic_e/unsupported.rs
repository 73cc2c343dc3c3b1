//! Packages that may well be sound, but use something that is not read.

use super::{MANIFEST, document};
use crate::asic::{DataFile, Entry, Extended, Simple, Zip};
use crate::cases::Expect::{Indeterminate, Invalid, Unreadable, Warning};
use crate::cases::edit::{insert_before, replace};
use crate::cases::xades::SIGNATURE_FILE;
use crate::cases::{Catalogue, Expect, OTHER_DOCUMENT};
use crate::cms::TimestampToken;

const UNSUPPORTED: Expect = Indeterminate("feature-unsupported");
const XML_RECORD: &str = "<EvidenceRecord xmlns=\"urn:ietf:params:xml:ns:ers\" Version=\"1.0\"/>";

pub(super) fn add(cases: &mut Catalogue, sign: impl Fn(Extended) -> Zip) {
    let signed = sign(Extended::new(document()));
    add_evidence_records(cases, &signed);
    add_profiles(cases, &signed);
    add_packing(cases, &signed);
}

/// No record is read, so these have no more than the start of one.
fn add_evidence_records(cases: &mut Catalogue, signed: &Zip) {
    let stamped = Simple::new(document()).stamp(TimestampToken::new(cases.pki));
    let unchecked = Warning("property-unchecked");
    let alone = Indeterminate("algorithm-unsupported");
    for (label, record) in [
        (
            "asn1-record",
            Entry::new("META-INF/evidencerecord.ers", *b"\x30\x03\x02\x01\x01"),
        ),
        (
            "xml-record",
            Entry::new("META-INF/evidencerecord001.xml", XML_RECORD),
        ),
        ("renamed-record", Entry::new("META-INF/proof", XML_RECORD)),
    ] {
        let with_record = |zip: Zip| zip.with(record.clone());
        cases.add_asic_e(unchecked, label, with_record(signed.clone()));
        cases.add_asic_s(unchecked, label, with_record(stamped.zip()));
        cases.add_asic_e(alone, label, with_record(Extended::new(document()).zip()));
        cases.add_asic_s(alone, label, with_record(Simple::new(document()).zip()));
    }
    let beside_signature = signed.clone().edit(SIGNATURE_FILE, |xml| {
        insert_before(xml, "</asic:XAdESSignatures>", XML_RECORD)
    });
    cases.add_asic_e(unchecked, "record-beside-signature", beside_signature);
    let misnamed = Entry::new("META-INF/signature-evidence.xml", XML_RECORD);
    cases.add_asic_e(
        UNSUPPORTED,
        "record-as-signature-file",
        signed.clone().with(misnamed),
    );
    cases.add_bytes(UNSUPPORTED, "xml-record", "er.xml", XML_RECORD.into());
}

fn add_profiles(cases: &mut Catalogue, signed: &Zip) {
    let of_type = |media_type: &str| signed.clone().edit("mimetype", |_| media_type.into());
    let office = of_type("application/vnd.oasis.opendocument.text");
    let with_doctype = signed.clone().edit(MANIFEST, |xml| {
        let doctype = "<!DOCTYPE manifest:manifest \
            PUBLIC \"-//OpenOffice.org//DTD Manifest 1.0//EN\" \"Manifest.dtd\">";
        insert_before(xml, "<manifest:manifest", doctype)
    });
    let lithuanian = (signed.clone())
        .with(Entry::new("META-INF/relations.xml", "<Relationships/>"))
        .edit(MANIFEST, |xml| replace(xml, "text/plain", ""));
    let with_unsigned = |name: &str| {
        let listing = format!("<manifest:file-entry manifest:full-path=\"{name}\"/>");
        let zip = lithuanian.clone().with(Entry::new(name, OTHER_DOCUMENT));
        zip.edit(MANIFEST, |xml| {
            insert_before(xml, "</manifest:manifest>", &listing)
        })
    };
    for (label, zip) in [
        ("adoc", of_type("application/vnd.lt.archyvai.adoc-2008")),
        ("opendocument", office.clone()),
        ("no-mimetype", signed.clone().without("mimetype")),
        ("manifest-doctype", with_doctype.clone()),
        ("lithuanian", with_unsigned("metadata/unsignable.xml")),
    ] {
        cases.add_asic_e(UNSUPPORTED, label, zip);
    }

    // What can be shown wrong still is.
    let forged = with_doctype.edit("document.txt", str::to_uppercase);
    let case = cases.add_asic_e(Invalid("data-digest-mismatch"), "manifest-doctype", forged);
    case.other_errors = &["feature-unsupported"];
    let case = cases.add_asic_e(
        Invalid("data-file-unsigned"),
        "lithuanian",
        with_unsigned("annex.txt"),
    );
    case.other_errors = &["feature-unsupported"];
    let unsigned = office.clone().without(SIGNATURE_FILE);
    cases.add_asic_e(Unreadable("unknown-format"), "opendocument", unsigned);

    let file = DataFile::new("letter.odt", "application/octet-stream", office.build());
    let stamped = Simple::new(file).stamp(TimestampToken::new(cases.pki));
    cases.add_asic_s(
        Warning("property-unchecked"),
        "signed-opendocument",
        stamped.zip(),
    );
}

/// Only the headers are changed, since the data of such an entry is never read.
fn add_packing(cases: &mut Catalogue, signed: &Zip) {
    // Offsets from the version that is needed, where both kinds of header start to be alike.
    const FLAGS: usize = 2;
    const METHOD: usize = 4;
    const LOCAL: (&[u8], usize) = (b"PK\x03\x04", 4);
    const DIRECTORY: (&[u8], usize) = (b"PK\x01\x02", 6);
    let mut add = |expect, label, headers: &[(&[u8], usize)], field: usize, value: u8| {
        let bytes = &mut cases.add_asic_e(expect, label, signed.clone()).bytes;
        for (signature, offset) in headers {
            let last = bytes.windows(4).rposition(|window| window == *signature);
            bytes[last.expect("there is a header") + offset + field] = value;
        }
    };
    add(UNSUPPORTED, "encrypted", &[LOCAL, DIRECTORY], FLAGS, 1);
    add(UNSUPPORTED, "bzip2", &[LOCAL, DIRECTORY], METHOD, 12);
    add(UNSUPPORTED, "ppmd", &[LOCAL, DIRECTORY], METHOD, 98);
    add(
        Unreadable("zip-malformed"),
        "method-damaged",
        &[DIRECTORY],
        METHOD,
        98,
    );
}
