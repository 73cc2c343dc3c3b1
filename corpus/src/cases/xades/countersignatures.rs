//! Countersignatures, which must cover the value of the signature that they stand in.

use super::{SIGNATURE_FILE, self_contained, unwrap};
use crate::Edit;
use crate::asic::{Extended, Xades};
use crate::cases::Expect::{Invalid, Valid};
use crate::cases::asic_e::document;
use crate::cases::edit::{element, insert_before, remove, remove_attribute, replace};
use crate::cases::{Catalogue, varied};
use crate::xmldsig::markup;

const WRAPPER: &str = "xades:CounterSignature";

pub(super) fn add(cases: &mut Catalogue) {
    let pki = cases.pki;
    let countersigned_by = |countersignature| Xades {
        countersignature: Some(Box::new(countersignature)),
        ..self_contained(pki)
    };
    let plain = self_contained(pki);
    let typed = countersigned_by(varied(&plain, |xades| {
        xades.signature.edit_signed_info = |xml| {
            let typed = "Type=\"http://uri.etsi.org/01903#CountersignedSignature\" ";
            insert_before(xml, "URI=", typed)
        };
    }));
    let untyped = countersigned_by(plain);

    cases.add_plain_xades(Valid, "countersigned", untyped.clone());
    let zip = Extended::new(document()).signature(typed.clone()).zip();
    let beside = zip.edit(SIGNATURE_FILE, |xml| {
        let countersignature = unwrap(element(xml, WRAPPER), WRAPPER);
        insert_before(&remove(xml, WRAPPER), "</asic:", &countersignature)
    });
    cases.add_asic_e(Valid, "beside-the-countersigned", beside);

    let edits: [(&str, &Xades, Edit); 5] = [
        ("transplanted", &untyped, transplant),
        ("wrapper-deleted", &untyped, |xml| {
            unwrap(&transplant(xml), WRAPPER)
        }),
        ("under-a-namesake", &untyped, |xml| {
            let start = "<xades:CounterSignature>";
            let opened = replace(
                &transplant(xml),
                start,
                &format!("{start}<xades:Signature>"),
            );
            insert_before(&opened, "</xades:CounterSignature>", "</xades:Signature>")
        }),
        ("outer-wrappers-renamed", &untyped, |xml| {
            transplant(xml).replace("xades:Unsigned", "xades:Other")
        }),
        ("known-by-its-type", &typed, |xml| {
            let renamed = transplant(xml).replace("xades:Unsigned", "xades:Other");
            unwrap(&renamed, WRAPPER)
        }),
    ];
    for (label, xades, edit) in edits {
        cases.add_edited_xades(Invalid("countersignature-unbound"), label, xades, edit);
    }
}

/// Points the countersignature at a copy of the value that it signed, as someone must who takes it
/// from another signature.
fn transplant(xml: &str) -> String {
    let value = element(xml, "ds:SignatureValue");
    let copy = markup::element("ds:Object", value);
    replace(xml, value, &(remove_attribute(value, "Id") + &copy))
}
