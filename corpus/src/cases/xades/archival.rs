//! Archive time-stamps of both versions, and evidence that is not read.

use time::macros::utc_datetime;

use super::signer;
use crate::asic::{TimestampValidationData, Xades};
use crate::cases::Expect::{Valid, Warning};
use crate::cases::edit::{insert_before, replace};
use crate::cases::signers::usual;
use crate::cases::{Catalogue, varied};
use crate::cms::TimestampToken;

pub(super) fn add(cases: &mut Catalogue) {
    add_versions(cases);
    add_unread(cases);
}

fn add_versions(cases: &mut Catalogue) {
    let pki = cases.pki;
    let legacy = Xades {
        legacy_archive_stamps: 1,
        ..Xades::archival(pki, signer(pki))
    };
    let renewed = varied(&legacy, |xades| {
        xades.further_stamps.push(TimestampToken::new(pki));
        let renewal = TimestampToken::new(pki).at(utc_datetime!(2023-01-01 0:00));
        xades.archive_stamps.push(renewal);
        xades.validation_data.push(TimestampValidationData {
            after_archive_stamps: 1,
            certificates: vec![pki.tsa().certificate.der.clone()],
            crls: usual(pki).crls,
            responses: Vec::new(),
        });
    });
    for (label, xades) in [
        ("lta-1.3.2", legacy),
        ("lta-both-versions", renewed.clone()),
    ] {
        cases.add_xades(Valid, label, xades.clone());
        cases.add_plain_xades(Valid, label, xades);
    }
    // Both versions cover an Object that only holds what a reference selects.
    let with_manifest = varied(&renewed, |xades| xades.has_manifest = true);
    cases.add_xades(Valid, "lta-ds-manifest", with_manifest);
}

fn with_property(xml: &str, property: &str) -> String {
    insert_before(xml, "</xades:UnsignedSignatureProperties>", property)
}

fn add_unread(cases: &mut Catalogue) {
    let pki = cases.pki;
    let unchecked = Warning("property-unchecked");
    let sound = Xades::long_term(pki, signer(pki));
    cases.add_edited_xades(unchecked, "sealed-by-record", &sound, |xml| {
        let records = "<SealingEvidenceRecords xmlns=\"http://uri.etsi.org/19132/v1.1.1#\">\
            <ASN1EvidenceRecord>MAA=</ASN1EvidenceRecord></SealingEvidenceRecords>";
        with_property(xml, records)
    });
    cases.add_edited_xades(unchecked, "record-in-object", &sound, |xml| {
        let object =
            "<ds:Object><EvidenceRecord xmlns=\"urn:ietf:params:xml:ns:ers\"/></ds:Object>";
        insert_before(xml, "</ds:Signature>", object)
    });
    cases.add_edited_xades(unchecked, "unknown-property", &sound, |xml| {
        with_property(xml, "<Proof xmlns=\"urn:example:proof\"/>")
    });

    let archival = Xades::archival(pki, signer(pki));
    cases.add_edited_xades(unchecked, "archive-of-1.2.2", &archival, |xml| {
        let declaration = " xmlns:xades141=\"http://uri.etsi.org/01903/v1.2.2#\"";
        let start = "<xades141:ArchiveTimeStamp";
        replace(xml, start, &format!("{start}{declaration}"))
    });
    let over_other_input = varied(&archival, |xades| {
        xades.archive_stamps[0].edit_imprint = |imprint| imprint.reverse();
    });
    cases.add_edited_xades(unchecked, "archive-distributed", &over_other_input, |xml| {
        let include = "<xades:Include URI=\"#elsewhere\"/>";
        insert_before(xml, "</xades141:ArchiveTimeStamp>", include)
    });
}
