//! Changes to the unsigned elements around what is signed. None may switch off a check.

use super::{SIGNATURE_FILE, self_contained, unwrap};
use crate::Edit;
use crate::asic::{Extended, Xades};
use crate::cases::Expect::{Indeterminate, Invalid, Valid, Warning};
use crate::cases::asic_e::document;
use crate::cases::edit::{
    corrupt, element, insert_before, remove, remove_attribute, repeat, replace,
};
use crate::cases::signers::usual;
use crate::cases::{Catalogue, varied};
use crate::pki::Signer;
use crate::xmldsig::{Document, Form, Signature, markup};

const QUALIFYING: &str = "xades:QualifyingProperties";
const SIGNED: &str = "xades:SignedProperties";

/// Ways to take `SignedProperties` from their place that leave their digest as it is.
const DISPLACEMENTS: [(&str, Edit); 5] = [
    ("unwrapped", |xml| unwrap(xml, QUALIFYING)),
    ("wrapper-renamed", |xml| {
        xml.replace(QUALIFYING, "xades:Other")
    }),
    ("wrapper-in-other-namespace", |xml| {
        xml.replace(QUALIFYING, "ds:QualifyingProperties")
    }),
    ("object-nested", |xml| {
        let object = element(xml, "ds:Object");
        replace(xml, object, &markup::element("ds:Object", object))
    }),
    ("properties-in-key-info", |xml| {
        insert_before(&remove(xml, SIGNED), "</ds:KeyInfo>", element(xml, SIGNED))
    }),
];

pub(super) fn add(cases: &mut Catalogue) {
    add_displaced(cases);
    add_decoys(cases);
    add_signed_key_info(cases);
    add_xml_tokens(cases);
}

/// The same signature, made for another certificate than the one that it carries.
fn for_other_certificate(sound: &Xades) -> Xades {
    varied(sound, |xades| {
        xades.edit_properties = |xml| corrupt(xml, "ds:DigestValue");
    })
}

fn add_displaced(cases: &mut Catalogue) {
    let sound = self_contained(cases.pki);
    let swapped = for_other_certificate(&sound);
    let mismatch = Invalid("certificate-digest-mismatch");
    for (label, displace) in DISPLACEMENTS {
        cases.add_edited_xades(Valid, label, &sound, displace);
        cases.add_edited_xades(mismatch, label, &swapped, displace);
    }

    let untyped = varied(&swapped, |xades| {
        xades.signature.edit_signed_info = |xml| remove_attribute(xml, "Type");
    });
    cases.add_edited_xades(mismatch, "unwrapped-untyped", &untyped, |xml| {
        unwrap(xml, QUALIFYING)
    });
    let zip = Extended::new(document()).signature(swapped).zip();
    let outside = zip.edit(SIGNATURE_FILE, |xml| {
        insert_before(&remove(xml, SIGNED), "</asic:", element(xml, SIGNED))
    });
    cases.add_asic_e(mismatch, "properties-outside", outside);

    let changed = Invalid("properties-digest-mismatch");
    cases.add_edited_xades(changed, "unwrapped", &sound, |xml| {
        replace(&unwrap(xml, QUALIFYING), "2020-06-15T", "2020-06-14T")
    });
    cases.add_edited_xades(
        Warning("property-unchecked"),
        "evidence-displaced",
        &sound,
        |xml| unwrap(xml, "xades:UnsignedProperties"),
    );

    let unknown = varied(&sound, |xades| {
        xades.edit_properties = |xml| xml.replace(SIGNED, "asic:SignedProperties");
    });
    let unsupported = Indeterminate("feature-unsupported");
    cases.add_xades(unsupported, "unknown-xades-version", unknown.clone());
    cases.add_plain_xades(unsupported, "unknown-xades-version", unknown);
}

fn decoy(xml: &str) -> String {
    remove_attribute(element(xml, SIGNED), "Id")
}

fn add_decoys(cases: &mut Catalogue) {
    let sound = self_contained(cases.pki);
    let unsigned = Invalid("properties-unsigned");
    let beside_decoy: Edit = |xml| {
        let signed = element(xml, SIGNED);
        insert_before(&replace(xml, signed, &decoy(xml)), "</ds:KeyInfo>", signed)
    };
    cases.add_edited_xades(unsigned, "decoy", &sound, beside_decoy);
    cases.add_edited_xades(unsigned, "within-decoy", &sound, |xml| {
        let signed = element(xml, SIGNED);
        let around = insert_before(&decoy(xml), "</xades:SignedProperties>", signed);
        replace(xml, signed, &around)
    });

    // Only the text of this element is read.
    let hide: Edit = |xml| {
        let path = ["ds:KeyValue", "ds:RSAKeyValue", "ds:Modulus"];
        let hidden = markup::nested(&path, element(xml, SIGNED));
        insert_before(&remove(xml, SIGNED), "</ds:KeyInfo>", &hidden)
    };
    cases.add_edited_xades(unsigned, "hidden", &sound, hide);
    let untyped = varied(&sound, |xades| {
        xades.signature.edit_signed_info = |xml| remove_attribute(xml, "Type");
    });
    cases
        .add_plain_xades(unsigned, "hidden-untyped", untyped)
        .edit(hide);
}

fn add_signed_key_info(cases: &mut Catalogue) {
    let signature = Signature {
        signs_key_info: true,
        ..Signature::exclusive(usual(cases.pki))
    };
    let document = Document::new(Form::Enveloped, signature);
    cases.add_xml(Valid, "key-info-signed", document.clone());
    let case = cases.add_xml(Invalid("signature-malformed"), "key-info-moved", document);
    case.edit(|xml| {
        let signed = element(xml, "ds:KeyInfo");
        let substitute = remove_attribute(signed, "Id") + &markup::element("ds:Object", signed);
        replace(xml, signed, &substitute)
    });
}

/// XML time-stamp tokens that also sign XAdES properties.
fn add_xml_tokens(cases: &mut Catalogue) {
    const TST_INFO: &str = "<TstInfo xmlns=\"urn:oasis:names:tc:dss:1.0:core:schema\">\
        <CreationTime>2020-06-15T12:00:00Z</CreationTime></TstInfo>";
    let mut token = Xades::basic(Signer::new(cases.pki.tsa().clone()));
    // The second reference stands for the stamped data.
    token.signature.edit_signed_info = |xml| {
        let typed = "Type=\"urn:oasis:names:tc:dss:1.0:core:schema:XMLTimeStampToken\" ";
        insert_before(&repeat(xml, "ds:Reference"), "URI=", typed)
    };
    let sound = token.enveloping(TST_INFO);
    let changed = replace(&sound, "<xades:SigningTime>2", "<xades:SigningTime>1");
    let swapped = for_other_certificate(&token).enveloping(TST_INFO);
    for (expect, xml) in [
        (Valid, sound),
        (Invalid("properties-digest-mismatch"), changed),
        (Invalid("certificate-digest-mismatch"), swapped),
    ] {
        cases.add_bytes(expect, "xml-token-with-properties", "tst.xml", xml.into());
    }
}
