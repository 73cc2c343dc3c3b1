//! What CAdES adds to a signature: validation data, archive time-stamps, and evidence that is not
//! read.

use time::Duration;

use crate::cases::Expect::{Valid, Warning};
use crate::cases::signers::usual;
use crate::cases::{Catalogue, DOCUMENT, varied};
use crate::cms::{
    Addition, ArchiveForm, HashIndex, SignedData, SignerInfo, TimestampToken, ValidationData,
};
use crate::pki::{Signer, der};
use crate::{SIGNING_TIME, oid};

pub(super) fn add(cases: &mut Catalogue) {
    let stamped = SignerInfo {
        stamp: Some(TimestampToken::new(cases.pki)),
        ..SignerInfo::new(usual(cases.pki))
    };
    add_archived(cases, &stamped);
    add_places_of_evidence(cases, &stamped);
    add_unread_evidence(cases, &stamped);
}

fn with(info: &SignerInfo, addition: Addition) -> SignedData {
    SignedData::new(DOCUMENT, varied(info, |info| info.additions.push(addition)))
}

fn add_archived(cases: &mut Catalogue, stamped: &SignerInfo) {
    let renewal = TimestampToken::new(cases.pki).at(SIGNING_TIME + Duration::days(365));
    for (label, form) in [
        ("v2", ArchiveForm::V2),
        ("v3", ArchiveForm::V3(HashIndex::V3)),
    ] {
        let mut data = with(stamped, Addition::ArchiveStamp(form, renewal.clone()));
        cases.add_cms(Valid, &format!("archived-{label}"), data.clone());
        data.detached = true;
        let case = cases.add_cms(Valid, &format!("archived-{label}-detached"), data);
        case.put_data_beside(DOCUMENT);
    }
}

/// The signer's only CRL stands in each place other than the SignedData.
fn add_places_of_evidence(cases: &mut Catalogue, stamped: &SignerInfo) {
    let crl = ValidationData::of_crl(stamped.signer.crls[0].clone());
    let bare = varied(stamped, |info| {
        info.signer = Signer::new(info.signer.credential.clone());
    });
    let in_attribute = with(&bare, Addition::Values(crl.clone()));
    cases.add_cms(Valid, "evidence-in-attribute", in_attribute);
    for (label, addition) in [
        ("evidence-in-token", Addition::InSignedData(crl.clone())),
        ("evidence-in-token-attribute", Addition::Values(crl)),
    ] {
        let mut token = TimestampToken::new(cases.pki);
        token.additions.push(addition);
        let info = varied(&bare, |info| info.stamp = Some(token));
        cases.add_cms(Valid, label, SignedData::new(DOCUMENT, info));
    }
}

fn add_unread_evidence(cases: &mut Catalogue, stamped: &SignerInfo) {
    let token = TimestampToken::new(cases.pki).over(DOCUMENT);
    let other = der::sequence(&[&der::unsigned(&[1])]);
    let no_list = der::sequence(&[&der::constructed(0, &[])]);
    for (label, kind, value) in [
        ("archive-stamp-v1", oid::ARCHIVE_TIME_STAMP, &token),
        ("stamp-over-references", oid::CERT_CRL_TIME_STAMP, &token),
        ("stamp-over-cades-c", oid::ESC_TIME_STAMP, &token),
        ("long-term-validation", oid::LONG_TERM_VALIDATION, &other),
        ("evidence-record", oid::ER_INTERNAL, &other),
        ("evidence-record-external", oid::ER_EXTERNAL, &other),
        ("malformed-values", oid::REVOCATION_VALUES, &no_list),
    ] {
        let data = with(stamped, Addition::Attribute(kind, value.clone()));
        cases.add_cms(Warning("property-unchecked"), label, data);
    }
}
