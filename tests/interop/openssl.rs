//! CMS and time-stamps against the `openssl` command, in both directions.

use std::fs;
use std::process::Command;

use sigsweep_corpus::{Case, VALIDATION_TIME};

use crate::support::*;

const CONFIGURATION: &str = "\
[req]
distinguished_name = name
[name]
[authority]
basicConstraints = critical, CA:true
keyUsage = critical, keyCertSign, cRLSign
subjectKeyIdentifier = hash
[signer]
keyUsage = critical, digitalSignature, nonRepudiation
subjectKeyIdentifier = hash
[root]
database = root.index
[intermediate]
database = intermediate.index
";

/// The name of each signer under the intermediate, and its key.
const SIGNERS: [(&str, &str); 4] = [
    ("rsa", "rsa:2048"),
    ("p256", "ec -pkeyopt ec_paramgen_curve:P-256"),
    ("p384", "ec -pkeyopt ec_paramgen_curve:P-384"),
    ("p521", "ec -pkeyopt ec_paramgen_curve:P-521"),
];

/// Runs a command line, whose words are separated by spaces, in the scratch folder.
pub(super) fn tool(scratch: &Scratch, line: &str) -> Run {
    let mut words = line.split_whitespace();
    Run::of(
        Command::new(words.next().unwrap())
            .args(words)
            .current_dir(scratch.path("")),
    )
}

/// A folder with `root.pem`, `intermediate.pem` and the [`SIGNERS`], their keys and CRLs, all made
/// by OpenSSL.
pub(super) fn fresh_pki() -> Scratch {
    let scratch = Scratch::new();
    scratch
        .write("openssl.cnf", CONFIGURATION)
        .write("root.index", "")
        .write("intermediate.index", "");
    let certify = |name: &str, key: &str, rest: &str| {
        let subject =
            format!("-subj /CN=TEST-{name} -newkey {key} -keyout {name}.key -out {name}.pem");
        tool(
            &scratch,
            &format!("openssl req -config openssl.cnf -x509 -noenc -days 2 {subject} {rest}"),
        )
        .exits(0);
    };
    certify("root", SIGNERS[0].1, "-extensions authority");
    certify(
        "intermediate",
        SIGNERS[2].1,
        "-extensions authority -CA root.pem -CAkey root.key",
    );
    for (name, key) in SIGNERS {
        certify(
            name,
            key,
            "-extensions signer -CA intermediate.pem -CAkey intermediate.key",
        );
    }
    let as_ca = |name: &str, action: &str| {
        let identity = format!("-name {name} -cert {name}.pem -keyfile {name}.key");
        tool(
            &scratch,
            &format!("openssl ca -config openssl.cnf -md sha256 {identity} {action}"),
        )
        .exits(0);
    };
    as_ca("root", "-gencrl -crldays 1 -out root.crl");
    as_ca("intermediate", "-gencrl -crldays 1 -out intermediate.crl");
    for (name, _) in SIGNERS {
        as_ca("intermediate", &format!("-revoke {name}.pem"));
    }
    as_ca("intermediate", "-gencrl -crldays 1 -out revoked.crl");
    scratch
}

/// Checks a sound signature under [`fresh_pki`] with each kind of revocation evidence.
#[track_caller]
pub(super) fn assert_sound(scratch: &Scratch, input: &str, label: &str) {
    for (flags, verdict, code) in [
        ("--allow-missing-revocation", "valid", "revocation-waived"),
        ("", "indeterminate", "revocation-missing"),
        (
            "--crl intermediate.crl",
            "indeterminate",
            "revocation-missing",
        ),
        (
            "--crl root.crl --crl intermediate.crl",
            "valid",
            "time-not-proven",
        ),
    ] {
        assert_judged(scratch, &format!("{input} {flags}"), (verdict, code), label);
    }
    // That is `invalid` only if the signature claims a time after the revocation.
    let revoked = format!("verify {input} --crl root.crl --crl revoked.crl --trust root.pem");
    scratch.run(&revoked).exits(1).prints("certificate-revoked");
}

#[track_caller]
pub(super) fn assert_altered(scratch: &Scratch, input: &str, label: &str) {
    assert_judged(
        scratch,
        &format!("{input} --allow-missing-revocation"),
        ("invalid", "-mismatch"),
        label,
    );
}

#[track_caller]
fn assert_judged(scratch: &Scratch, arguments: &str, (verdict, code): (&str, &str), label: &str) {
    let run = scratch.run(&format!(
        "verify {arguments} --trust root.pem --format jsonl"
    ));
    let as_expected = matches!(&run.records()[..], [record] if record["verdict"] == verdict)
        && run.stdout.contains(code);
    assert!(
        as_expected,
        "{label}: `{arguments}` should be {verdict} with {code}: {run:?}"
    );
    run.exits(i32::from(verdict != "valid"));
}

/// The generated cases with these extensions that are valid, or else have one of these `faults`.
pub(super) fn generated(extensions: &[&str], faults: &[&str]) -> Vec<&'static Case> {
    let own = || {
        CASES
            .iter()
            .filter(|case| extensions.contains(&case.extension))
    };
    for fault in faults {
        assert!(
            own().any(|case| case.code == Some(fault)),
            "no case has {fault}"
        );
    }
    own()
        .filter(|case| {
            case.verdict == "valid" || case.code.is_some_and(|code| faults.contains(&code))
        })
        .collect()
}

/// Checks that a peer accepts just the valid ones of `cases`, which it finds in a folder with the
/// generated PKI.
#[track_caller]
pub(super) fn assert_peer_agrees(cases: Vec<&Case>, peer: impl Fn(&Scratch, &Case) -> Run) {
    assert!(cases.iter().any(|case| case.verdict == "valid"));
    let disagreement = |case: &Case| {
        let scratch = Scratch::new();
        PKI.write_to(&scratch.path("")).unwrap();
        case.write_to(&scratch.path("")).unwrap();
        let run = peer(&scratch, case);
        ((run.code == Some(0)) != (case.verdict == "valid"))
            .then(|| format!("{}: {:.600}", case.name, run.stderr))
    };
    let wrong: Vec<_> = cases.into_iter().filter_map(disagreement).collect();
    assert!(wrong.is_empty(), "{wrong:#?}");
}

#[test]
#[ignore = "needs openssl"]
fn it_agrees_on_generated_cms() {
    let faults = [
        "data-digest-mismatch",
        "signature-value-mismatch",
        "certificate-expired",
        "certificate-not-yet-valid",
        "certificate-revoked",
        "certificate-signature-mismatch",
        "cms-malformed",
        "critical-extension-unknown",
        "issuer-not-entitled",
        "issuer-out-of-validity",
        "issuer-unknown",
        "revocation-missing",
    ];
    let mut cases = generated(&["p7m", "bin.p7s"], &faults);
    let not_for_openssl = [
        // It reads no time-stamp.
        "stamped-before",
        "tst-info",
        // It reads only the newest full CRL, and only in the SignedData.
        "dropped-from-crl",
        "by-delta",
        "evidence-in-",
        // It reads no OCSP response.
        "signature_cms-ocsp",
        "cms-this-update",
        "soon-after-expiry",
        "within-cut-off",
        "valid_cms-crl-key-status-by-ocsp",
        // It refuses the whole file for a certificate or a CRL that it cannot decode.
        "dropped_cms-no-crl",
        "dropped_cms-no-certificate",
        // It would take the file beside it for the content of the outer layer.
        "nested-one-ending",
        // It verifies signed attributes only as they are stored.
        "attributes-signed-sorted",
        // It ignores the date of a revocation, and the entries on a list of another scope.
        "valid_cms-crl-key-revoked-later",
        "certificate-revoked_cms-crl-point-other",
        // It reads a delta CRL only if asked to, and if freshestCRL announces one.
        "delta-renews",
        "valid_cms-delta-lifts-hold",
        // It compares the host of a URI with its case, and lacks the last step of RFC 5280 6.3.3.
        "crl-point-same",
        "crl-point-named-as-issuer",
        // It takes a CRL with two issuingDistributionPoints to have none.
        "crl-extension-twice",
        // It lets no CRL issuer give its own status.
        "valid_cms-crl-issuer-on-own-list",
        // It is given the root, under which that key has a path.
        "crl-key-without-path",
        // It does not normalise Unicode in names, and folds the case of ASCII letters only.
        "alternative-directory-name",
        "name-in-other-unicode",
        // It tries only one path.
        "expired-path-beside-good",
        // It wants the sign of a serial number in the SignerInfo too.
        "valid_cms-own-serial-negative",
        // This one is no CMS.
        "asic-s-named-p7s",
    ];
    cases.retain(|case| {
        !not_for_openssl
            .iter()
            .any(|label| case.name.contains(label))
    });
    assert_peer_agrees(cases, |scratch, case| {
        // It asks for a CRL even about the certificate that it trusts.
        let root_crl = sigsweep_corpus::pki::Crl::default().sign(PKI.root());
        scratch.write("root.crl", root_crl);
        let root_crl = tool(scratch, "openssl crl -inform DER -in root.crl")
            .exits(0)
            .stdout;
        scratch.write(
            "store.pem",
            scratch.read("pki/root.pem") + &scratch.read("pki/issuer.pem") + &root_crl,
        );
        let content = case
            .beside
            .first()
            .map(|(name, _)| format!("-content {name}"))
            .unwrap_or_default();
        let file = case.file_name();
        let time = VALIDATION_TIME.unix_timestamp();
        // Without -extended_crl, OpenSSL 3.0.19 takes a delta CRL for a full one, against RFC 5280
        // section 5.2.4.
        let trust =
            format!("-CAfile store.pem -purpose any -crl_check_all -extended_crl -attime {time}");
        tool(
            scratch,
            &format!(
                "openssl cms -verify -binary -inform DER -in {file} {content} {trust} -out content"
            ),
        )
    });
}

#[test]
#[ignore = "needs openssl"]
fn it_agrees_on_generated_tokens() {
    let faults = [
        "timestamp-imprint-mismatch",
        "timestamp-signature-mismatch",
        "timestamp-authority-untrusted",
    ];
    let mut cases = generated(&["bin.tst"], &faults);
    // It takes a certificate for expired in the last second of its validity.
    cases.retain(|case| !case.name.contains("about-to-expire"));
    // It reads no CRL unless it is told to.
    cases.retain(|case| !case.name.contains("crl-in-token"));
    assert_peer_agrees(cases, |scratch, case| {
        let token = case.file_name();
        let data = &case.beside[0].0;
        let time = VALIDATION_TIME.unix_timestamp();
        let trust = format!("-CAfile pki/root.pem -untrusted trust.pem -attime {time}");
        tool(
            scratch,
            &format!("openssl ts -verify -token_in -in {token} -data {data} {trust}"),
        )
    });
}

#[test]
#[ignore = "needs openssl"]
fn its_signatures_verify_until_revoked_or_altered() {
    let scratch = fresh_pki();
    // Several of the pieces that `-stream` cuts, with line ends that must stay as they are.
    let content = "The parties agree.\r\n\n".repeat(700);
    for (signers, options) in [
        ("rsa", ""),
        ("rsa", "-md sha1"),
        ("rsa", "-md sha224 -cades"),
        ("rsa", "-noattr"),
        ("rsa", "-keyid"),
        ("rsa", "-outform PEM"),
        ("rsa", "-keyopt rsa_padding_mode:pss"),
        (
            "rsa",
            "-md sha384 -keyopt rsa_padding_mode:pss -keyopt rsa_pss_saltlen:20",
        ),
        ("p256", ""),
        ("p384", "-md sha512 -noattr"),
        ("p521", "-md sha512"),
        ("rsa p384", ""),
    ] {
        let signers: Vec<_> = signers
            .split(' ')
            .map(|name| format!("-signer {name}.pem -inkey {name}.key"))
            .collect();
        for layout in ["-nodetach", "-nodetach -stream", ""] {
            // OpenSSL 3.0 fails to encode a PSS signature while streaming.
            if options.contains("pss") && layout.contains("-stream") {
                continue;
            }
            let label = format!("{} {options} {layout}", signers.join(" "));
            scratch.write("content.txt", &content);
            let sign = "openssl cms -sign -binary -in content.txt -certfile intermediate.pem \
                        -outform DER -out signed.p7";
            tool(&scratch, &format!("{sign} {label}")).exits(0);
            let input = if layout.is_empty() {
                "signed.p7 --detached content.txt"
            } else {
                "signed.p7"
            };
            let input = &format!("{input} --algorithm-expiry sha1=never");
            assert_sound(&scratch, input, &label);
            alter(
                &scratch,
                if layout.is_empty() {
                    "content.txt"
                } else {
                    "signed.p7"
                },
            );
            assert_altered(&scratch, input, &label);
        }
    }
}

/// Changes the signed content in a file, where it may be in base64.
fn alter(scratch: &Scratch, name: &str) {
    let mut bytes = fs::read(scratch.path(name)).unwrap();
    let find = |word: &[u8]| bytes.windows(word.len()).position(|window| window == word);
    // Base64 has three spellings of "parties", by where it starts.
    let at = [b"partie", b"cGFydG", b"YXJ0aW", b"cnRpZX"]
        .into_iter()
        .find_map(|word| find(word))
        .unwrap();
    bytes[at] = b'Z';
    scratch.write(name, bytes);
}
