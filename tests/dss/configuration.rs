//! Configurations that the server refuses to start with.

use sigsweep_corpus::pki::{Curve, Profile, Purpose};

use super::client::configured;
use super::messages::sha256;
use crate::support::*;

#[track_caller]
fn refusal(scratch: &Scratch, config: &str) -> Run {
    scratch.write("bad.toml", config);
    scratch
        .run("serve --listen 127.0.0.1:0 --config bad.toml")
        .exits(2)
}

#[test]
fn an_unsafe_configuration_does_not_start() {
    let scratch = configured();
    let config = scratch.read("dss.toml");
    let signing_key = "'first.pem'\nprivate_key = 'first.key'";
    let tsa_key = "'tsa.pem'\nprivate_key = 'tsa.key'";
    let seal_token = hex::encode(sha256("seal"));
    let clerk_token = hex::encode(sha256("clerk"));
    for (from, to, cause) in [
        (
            "'first.key'",
            "'tsa.key'",
            "not that of the first certificate",
        ),
        (signing_key, tsa_key, "is for time-stamps"),
        (tsa_key, signing_key, "timeStamping purpose"),
        ("['third']", "['fourth']", "no key is called fourth"),
        ("token_sha256", "token", "unknown field `token`"),
        ("token_sha256", "certificate_sha256", "needs client_ca"),
        (&seal_token, &clerk_token, "credential of another"),
    ] {
        refusal(&scratch, &edit(&config, from, to)).says(cause);
    }

    // It is refused before anything is bound.
    let beyond_loopback = scratch.run("serve --listen 0.0.0.0:0 --config dss.toml");
    beyond_loopback.exits(2).says("--allow-insecure");

    let profile = Profile::modern("TEST", Purpose::Encryption);
    let encrypting = PKI.issuer().issue(profile, PKI.ecdsa_key(Curve::P256, 10));
    scratch.write("first.pem", encrypting.certificate.to_pem());
    refusal(&scratch, &config).says("key usage");
}

#[test]
fn a_mistake_in_the_configuration_gives_no_secret_away() {
    let scratch = configured();
    for (config, cause) in [
        (
            "[callers]\nclerk = 'SECRET, expected nothing'",
            "line 2: expected",
        ),
        (
            "[keys.a]\ncertificate = 'first.pem'\nprivate_key = '-----BEGIN SECRET'",
            "must be the path",
        ),
        (
            "[timestamps]\nurl = 'http://user:SECRET@127.0.0.1/'",
            "a password",
        ),
        (
            "[timestamps]\nurl = 'http://127.0.0.1:99999/SECRET'",
            "port",
        ),
    ] {
        refusal(&scratch, config).says(cause).never_says("SECRET");
    }
}
