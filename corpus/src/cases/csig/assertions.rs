//! The conditions of an included assertion, and a signature on it that cannot be checked.
//!
//! The signer is authenticated at 12:00:20 and the response is from 12:00:21. Clocks may differ by
//! a minute.

use super::Exchanges;
use crate::cases::Expect::{Indeterminate, Invalid, Valid, Warning};
use crate::cases::edit::{element, insert_before, remove, repeat, replace, set_content};
use crate::cases::{Case, Expect};
use crate::{Edit, text};

const UNMET: Expect = Invalid("csig-assertion-conditions");
const UNCHECKED: Expect = Indeterminate("csig-assertion-unchecked");

pub(super) fn add(exchanges: &mut Exchanges) {
    add_periods(exchanges);
    add_confirmations(exchanges);
    add_audiences(exchanges);
    add_other_conditions(exchanges);
    add_signatures(exchanges);
}

impl Exchanges<'_, '_> {
    /// Changes the assertion before it is signed.
    fn add_edited_assertion(&mut self, expect: Expect, label: &str, edit: Edit) -> &mut Case {
        self.add(expect, &format!("assertion-{label}"), |exchange| {
            exchange.identity.edit_assertion = edit
        })
    }
}

fn add_periods(exchanges: &mut Exchanges) {
    /// Gives the Conditions other times of the same day.
    fn valid(xml: &str, from: &str, until: &str) -> String {
        let xml = replace(xml, "T12:00:20Z\" NotOn", &format!("T{from}Z\" NotOn"));
        replace(
            &xml,
            "T12:05:20Z\"><saml:A",
            &format!("T{until}Z\"><saml:A"),
        )
    }
    exchanges.add_edited_assertion(UNMET, "expired", |xml| valid(xml, "11:50:00", "11:59:19"));
    exchanges.add(UNMET, "assertion-expired-with-mark", |exchange| {
        exchange.identity.edit_assertion = |xml| valid(xml, "11:50:00", "11:59:19");
        exchange.identity.tamper_with_assertion = |xml| format!("\u{feff}{xml}");
        exchange.edit_response = |xml| set_content(xml, &["csig:AuthType"], "PKI");
    });
    exchanges.add_edited_assertion(Valid, "expired-within-skew", |xml| {
        valid(xml, "11:50:00", "11:59:30")
    });
    exchanges.add_edited_assertion(UNCHECKED, "expired-before-response", |xml| {
        valid(xml, "11:50:00", "11:59:20")
    });
    exchanges.add_edited_assertion(UNMET, "early", |xml| valid(xml, "12:01:22", "12:05:00"));
    exchanges.add_edited_assertion(Valid, "early-within-skew", |xml| {
        valid(xml, "12:01:21", "12:05:00")
    });
    exchanges.add_edited_assertion(UNMET, "never-valid", |xml| {
        valid(xml, "12:00:30", "12:00:10")
    });
    exchanges.add_edited_assertion(Valid, "unconditional", |xml| {
        remove(&remove(xml, "saml:Conditions"), "saml:Subject")
    });
    let malformed = Invalid("csig-assertion-malformed");
    exchanges.add_edited_assertion(malformed, "no-time", |xml| valid(xml, "noon", "12:05:00"));
    exchanges.add_edited_assertion(malformed, "two-conditions", |xml| {
        repeat(xml, "saml:Conditions")
    });
}

fn add_confirmations(exchanges: &mut Exchanges) {
    /// Lets the first confirmation run out long before.
    fn expired(xml: &str) -> String {
        replace(xml, "T12:05:20Z\" Recipient", "T11:05:20Z\" Recipient")
    }
    exchanges.add_edited_assertion(UNMET, "confirmation-expired", expired);
    exchanges.add_edited_assertion(Valid, "one-confirmation-of-two", |xml| {
        expired(&repeat(xml, "saml:SubjectConfirmation"))
    });
}

fn add_audiences(exchanges: &mut Exchanges) {
    fn for_another(xml: &str) -> String {
        set_content(xml, &["saml:Audience"], "https://other.invalid/metadata")
    }
    exchanges.add_edited_assertion(UNMET, "other-audience", for_another);
    exchanges.add_edited_assertion(Valid, "one-audience-of-two", |xml| {
        for_another(&repeat(xml, "saml:Audience"))
    });
    exchanges.add_edited_assertion(UNMET, "one-restriction-of-two", |xml| {
        for_another(&repeat(xml, "saml:AudienceRestriction"))
    });
}

fn add_other_conditions(exchanges: &mut Exchanges) {
    fn with(xml: &str, name: &str) -> String {
        insert_before(xml, "</saml:Conditions>", &format!("<{name}></{name}>"))
    }
    exchanges.add_edited_assertion(UNCHECKED, "unknown-condition", |xml| {
        with(xml, "saml:Condition")
    });
    exchanges.add_edited_assertion(Valid, "conditions-of-use", |xml| {
        with(&with(xml, "saml:OneTimeUse"), "saml:ProxyRestriction")
    });
    exchanges.add_edited_response(Warning("property-unchecked"), "encrypted", |xml| {
        let encrypted = "<EncryptedAssertion xmlns=\"urn:oasis:names:tc:SAML:2.0:assertion\"/>";
        set_content(
            xml,
            &["csig:Assertion"],
            &text::base64(encrypted.as_bytes()),
        )
    });
}

fn add_signatures(exchanges: &mut Exchanges) {
    let tamperings: [(_, _, Edit); 5] = [
        (UNCHECKED, "assertion-doctype", |xml| {
            insert_before(xml, "<saml:Assertion", "<!DOCTYPE Assertion>")
        }),
        (UNCHECKED, "assertion-unknown-algorithm", |xml| {
            replace(xml, "#rsa-sha256", "#rsa-unheard-of")
        }),
        (UNCHECKED, "assertion-without-key", |xml| {
            remove(xml, "ds:KeyInfo")
        }),
        (Valid, "assertion-without-signature", |xml| {
            remove(xml, "ds:Signature")
        }),
        (
            Invalid("csig-assertion-altered"),
            "period-extended",
            |xml| {
                let conditions = element(xml, "saml:Conditions");
                replace(xml, conditions, &replace(conditions, "T12:05", "T13:05"))
            },
        ),
    ];
    for (expect, label, tamper) in tamperings {
        exchanges.add(expect, label, |exchange| {
            exchange.identity.tamper_with_assertion = tamper
        });
    }
}
