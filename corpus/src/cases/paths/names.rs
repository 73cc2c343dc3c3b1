//! Name constraints of each form.

use super::{changed_signer_under, intermediate};
use crate::Pki;
use crate::cases::Catalogue;
use crate::cases::Expect::{self, Indeterminate, Valid};
use crate::pki::general_name::GeneralName::{
    self, Dns, IpAddress, RegisteredId, Rfc822, SmtpUtf8Mailbox, Uri,
};
use crate::pki::general_name::{name_constraints, subject_alt_name};
use crate::pki::{Credential, Name, Profile, Purpose, Signer};

const REFUSED: Expect = Indeterminate("issuer-not-entitled");

pub(super) fn add(cases: &mut Catalogue) {
    add_each_form(cases);
    add_mailboxes(cases);
    add_mixed_forms(cases);
    add_directory_names(cases);
}

fn constrained(pki: &Pki, permitted: &[GeneralName], excluded: &[GeneralName]) -> [Credential; 1] {
    let constraints = name_constraints(permitted, excluded);
    [intermediate(pki, |ca| {
        ca.other_extensions.push(constraints)
    })]
}

/// A signer under `cas` with these alternative names.
fn also_named(pki: &Pki, cas: &[Credential], names: &[GeneralName]) -> Signer {
    changed_signer_under(pki, cas, |signer| {
        signer.other_extensions.push(subject_alt_name(names));
    })
}

fn add_each_form(cases: &mut Catalogue) {
    let pki = cases.pki;
    let mut add = |form: &str, base: GeneralName, [inside, outside]: [GeneralName; 2]| {
        let base = [base];
        let permitting = constrained(pki, &base, &[]);
        let excluding = constrained(pki, &[], &base);
        let both = [inside, outside];
        let (inside, outside) = both.split_at(1);
        for (expect, label, cas, names) in [
            (Valid, "permitted", &permitting, inside),
            (REFUSED, "not-permitted", &permitting, &both[..]),
            (Valid, "not-excluded", &excluding, outside),
            (REFUSED, "excluded", &excluding, &both[..]),
        ] {
            let label = format!("{form}-{label}");
            cases.add_cms_signer(expect, &label, also_named(pki, cas, names));
        }
    };
    let names = ["me@in.example", "me@within.example"].map(Rfc822);
    add("mailbox", Rfc822("in.example"), names);
    let names = ["www.IN.example", "within.example"].map(Dns);
    add("dns-name", Dns("in.example"), names);
    let names = ["https://www.in.example/", "https://in.example/"].map(Uri);
    add("uri", Uri(".in.example"), names);
    let names = [IpAddress(&[192, 0, 2, 1]), IpAddress(&[198, 51, 100, 1])];
    add(
        "address",
        IpAddress(&[192, 0, 2, 0, 255, 255, 255, 0]),
        names,
    );
}

/// An e-mail address can stand in three places.
fn add_mailboxes(cases: &mut Catalogue) {
    let pki = cases.pki;
    let cas = constrained(pki, &[Rfc822("in.example")], &[]);
    for (expect, mailbox) in [(Valid, "me@in.example"), (REFUSED, "me@out.example")] {
        let signer = also_named(pki, &cas, &[Rfc822(mailbox)]);
        cases.add_signer(expect, "intermediate-for-one-domain", signer);
        let signer = changed_signer_under(pki, &cas, |signer| signer.subject.email = Some(mailbox));
        cases.add_cms_signer(expect, "mailbox-in-subject", signer);
    }
    for (expect, mailbox) in [(Valid, "õie@in.example"), (REFUSED, "õie@out.example")] {
        let signer = also_named(pki, &cas, &[SmtpUtf8Mailbox(mailbox)]);
        cases.add_cms_signer(expect, "international-mailbox", signer);
    }
}

fn add_mixed_forms(cases: &mut Catalogue) {
    let pki = cases.pki;
    let cas = constrained(pki, &[Dns("in.example")], &[RegisteredId]);
    let signer = also_named(pki, &cas, &[Rfc822("me@out.example")]);
    cases.add_cms_signer(Valid, "name-of-unconstrained-form", signer);
    let signer = also_named(pki, &cas, &[RegisteredId]);
    cases.add_cms_signer(REFUSED, "name-of-form-without-rules", signer);

    let cas = constrained(pki, &[Uri("in.example")], &[]);
    let signer = also_named(pki, &cas, &[Uri("urn:in.example")]);
    cases.add_cms_signer(REFUSED, "uri-without-host", signer);

    // The lower CA cannot permit more than the upper one does.
    let [upper] = constrained(pki, &[Dns("in.example")], &[]);
    let mut profile = Profile::modern("TEST LOWER CA", Purpose::Authority);
    profile.other_extensions = vec![name_constraints(&[Dns("example")], &[])];
    let cas = [upper.issue(profile, pki.spare_key(1)), upper];
    for (expect, name) in [(Valid, "in.example"), (REFUSED, "out.example")] {
        let signer = also_named(pki, &cas, &[Dns(name)]);
        cases.add_cms_signer(expect, "constraints-of-two-cas", signer);
    }
}

fn add_directory_names(cases: &mut Catalogue) {
    let pki = cases.pki;
    let cas = constrained(pki, &[], &[GeneralName::directory("TEST ÕIE")]);
    for (expect, name) in [(Valid, "TEST OIE"), (REFUSED, "test  õie")] {
        let signer = also_named(pki, &cas, &[GeneralName::directory(name)]);
        cases.add_cms_signer(expect, "alternative-directory-name", signer);
    }
    let disguised = Name::new("TEST O\u{303}I\u{ad}Ｅ");
    let signer = changed_signer_under(pki, &cas, |signer| signer.subject = disguised);
    cases.add_cms_signer(REFUSED, "name-in-other-unicode", signer);
}
