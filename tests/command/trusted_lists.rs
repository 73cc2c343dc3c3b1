//! Trusted lists and CRLs as sources of trust.

use sigsweep_corpus::cms::{SignedData, SignerInfo};
use sigsweep_corpus::pki::{Crl, Profile, Purpose, RevocationReason, Signer};
use sigsweep_corpus::{SIGNING_TIME, Service, ServiceKind, VALIDATION_TIME, trusted_list};

use crate::support::*;

const UNDER_LIST: &str =
    "verify a.asice --no-builtin-trust --trust list.xml --trust-list-signer signer.der";

fn listing(services: &[Service]) -> Scratch {
    let scratch = Scratch::new();
    scratch
        .write("a.asice", &case("valid_asice-zip64").bytes)
        .write("list.xml", trusted_list(&PKI, services));
    scratch.write("signer.der", PKI.list_signer().certificate.der);
    scratch
}

#[test]
fn a_list_counts_only_as_its_named_signer_signed_it() {
    let scratch = listing(&Service::all(&PKI));
    scratch.run(UNDER_LIST).exits(0);
    scratch
        .run("verify a.asice --trust list.xml")
        .exits(2)
        .says("--trust-list-signer");
    scratch
        .run("verify a.asice --trust list.xml --trust-list-signer trust.pem")
        .exits(2)
        .says("cannot trust list.xml");
    scratch.write(
        "list.xml",
        edit(&scratch.read("list.xml"), "TEST PROVIDER", "TEST PRETENDER"),
    );
    scratch
        .run(UNDER_LIST)
        .exits(2)
        .says("cannot trust list.xml");
}

#[test]
fn a_service_counts_while_its_status_was_good() {
    for index in 0..3 {
        for (withdrawn, exit) in [
            (VALIDATION_TIME, 0),
            (SIGNING_TIME.replace_year(2019).unwrap(), 1),
        ] {
            let mut services = Service::all(&PKI);
            services[index].statuses.push(("withdrawn", withdrawn));
            listing(&services).run(UNDER_LIST).exits(exit);
        }
    }
}

#[test]
fn a_withdrawal_cannot_be_hidden() {
    let mut services = Service::all(&PKI);
    let (_, since) = services[0].statuses[1];
    services[0].statuses.push(("withdrawn", since));
    let scratch = listing(&services);
    scratch.run(UNDER_LIST).exits(1).prints("good standing");

    // The signature is not signed, wherever it stands.
    let list = scratch.read("list.xml");
    let signature = element(&list, "ds:Signature");
    let padded = edit(
        signature,
        "</ds:Signature>",
        "<ds:Object>/granted</ds:Object></ds:Signature>",
    );
    for inserted in [signature, &padded] {
        scratch.write(
            "list.xml",
            edit(
                &edit(&list, signature, ""),
                "/withdrawn",
                &format!("/withdrawn{inserted}"),
            ),
        );
        scratch
            .run(UNDER_LIST)
            .exits(2)
            .says("cannot trust list.xml");
    }
}

#[test]
fn a_crl_speaks_against_trusted_certificates_too() {
    let scratch = Scratch::new();
    scratch
        .write("a.asice", &case("valid_asice-zip64").bytes)
        .write("root.der", &PKI.root().certificate.der);
    let compromised = RevocationReason::KeyCompromise;
    let retired = RevocationReason::CessationOfOperation;
    let before = SIGNING_TIME.replace_year(2019).unwrap();
    for (holder, time, reason, exit, text) in [
        (PKI.issuer(), before, retired, 1, "certificate-revoked"),
        (PKI.issuer(), VALIDATION_TIME, retired, 0, "valid"),
        (
            PKI.tsa(),
            VALIDATION_TIME,
            compromised,
            1,
            "timestamp-authority-untrusted",
        ),
        (PKI.tsa(), VALIDATION_TIME, retired, 0, "valid"),
    ] {
        let crl = Crl {
            revoked: vec![(holder.certificate.serial, time)],
            reason: Some(reason),
            ..Crl::default()
        };
        scratch.write("root.crl", crl.sign(PKI.root()));
        scratch
            .verify("a.asice --trust root.der --crl root.crl")
            .exits(exit)
            .prints(text);
    }
}

#[test]
fn a_responder_whose_key_is_compromised_is_not_believed() {
    let scratch = Scratch::new();
    let responder = Profile::modern("TEST DELEGATED RESPONDER", Purpose::OcspSigning);
    // It is too old to speak for the signer itself.
    let long_ago = SIGNING_TIME.replace_year(2019).unwrap();
    let crl = Crl {
        this_update: long_ago,
        next_update: long_ago,
        revoked: vec![(responder.serial, long_ago)],
        reason: Some(RevocationReason::KeyCompromise),
        is_delta: false,
    };
    scratch
        .write("a.asice", &case("valid_asice-delegated-responder").bytes)
        .write("ca.crl", crl.sign(PKI.issuer()));
    scratch
        .verify("a.asice --crl ca.crl")
        .exits(1)
        .prints("responder-untrusted");
}

#[test]
fn a_lapsed_ca_in_the_store_does_not_hide_its_renewal() {
    let scratch = Scratch::new();
    let profile = Profile::modern("TEST INTERMEDIATE CA", Purpose::Authority);
    let lapsed = PKI.issuer().issue(
        Profile {
            not_after: SIGNING_TIME,
            ..profile
        },
        PKI.spare_key(0),
    );
    scratch
        .write("a.p7m", &case("valid_cms-intermediate").bytes)
        .write("old.der", lapsed.certificate.der);
    scratch
        .verify("a.p7m --at 2025-01-01T00:00:00Z --trust old.der")
        .exits(0);
}

#[test]
fn a_service_has_only_the_role_that_it_is_listed_for() {
    let mut services = Service::all(&PKI);
    services[0].kind = ServiceKind::TimeStamping;
    listing(&services)
        .run(UNDER_LIST)
        .exits(1)
        .prints("issuer-unknown");
}

#[test]
fn a_signature_without_evidence_needs_a_crl_or_a_waiver() {
    let scratch = Scratch::new();
    let signer = PKI.modern_signer(0);
    let revoking = Crl {
        revoked: vec![(signer.certificate.serial, SIGNING_TIME)],
        ..Crl::default()
    };
    scratch.write(
        "a.p7m",
        SignedData::new("text", SignerInfo::new(Signer::new(signer))).build(),
    );
    scratch
        .write("good.crl", Crl::default().sign(PKI.issuer()))
        .write("revoking.crl", revoking.sign(PKI.issuer()));
    scratch.write("foreign.crl", Crl::default().sign(PKI.root()));
    let verify =
        |options: &str| scratch.verify(&format!("a.p7m --at 2025-01-01T00:00:00Z {options}"));
    verify("").exits(1).prints("revocation-missing");
    verify("--crl foreign.crl")
        .exits(1)
        .prints("revocation-missing");
    verify("--crl good.crl").exits(0).prints("time-not-proven");
    verify("--allow-missing-revocation")
        .exits(0)
        .prints("revocation-waived");
    verify("--crl good.crl --crl revoking.crl --allow-missing-revocation")
        .exits(1)
        .prints("revoked");
    verify("--crl trust.pem")
        .exits(2)
        .says("cannot trust trust.pem");
    scratch
        .verify("a.p7m --allow-missing-revocation --at 2099-01-01T00:00:00Z")
        .exits(1)
        .prints("OUT_OF_BOUNDS");
}
