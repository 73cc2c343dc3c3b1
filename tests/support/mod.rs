//! What the tests share: a PKI, containers, bundles, and a scratch folder to run the binary in.

pub mod audit;
pub mod browser;
pub mod bundles;
pub mod random_xml;
#[cfg(unix)]
pub mod resources;
mod scratch;

use std::collections::BTreeSet;
use std::fs;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use sigsweep_corpus::ddoc::{Container, Content, Version};
use sigsweep_corpus::{Case, DEFAULT_SEED, Pki, VALIDATION_TIME};
use sigsweep_engine::{Report, Severity, Timestamp, TrustStore, Verifier, VerifierBuilder};

pub use self::scratch::{Run, Scratch};

pub static PKI: LazyLock<Pki> = LazyLock::new(|| Pki::new(DEFAULT_SEED));
pub static CASES: LazyLock<Vec<Case>> = LazyLock::new(|| sigsweep_corpus::cases(&PKI));
pub static TRUST: LazyLock<TrustStore> = LazyLock::new(|| {
    let mut store = TrustStore::default();
    store
        .add_bytes(PKI.trust_pem().as_bytes(), "the test PKI")
        .unwrap();
    store
});
pub static VERIFIER: LazyLock<Verifier> = LazyLock::new(|| builder().build(&TRUST));

pub fn project_file(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("..").join(name)
}

/// The path and the text of each Rust file under `folder`.
pub fn rust_sources(folder: &Path) -> Vec<(PathBuf, String)> {
    let mut sources = Vec::new();
    for entry in fs::read_dir(folder).unwrap() {
        let path = entry.unwrap().path();
        if path.is_dir() {
            sources.extend(rust_sources(&path));
        } else if path.extension().is_some_and(|extension| extension == "rs") {
            let source = fs::read_to_string(&path).unwrap();
            sources.push((path, source));
        }
    }
    sources
}

/// The settings under which the [`CASES`] have their verdicts.
pub fn builder() -> VerifierBuilder {
    Verifier::builder().at(Timestamp::from_unix(VALIDATION_TIME.unix_timestamp()).unwrap())
}

/// `trust` with one more CRL.
pub fn with_crl(trust: &TrustStore, crl: &[u8]) -> TrustStore {
    let scratch = Scratch::new();
    let mut trust = trust.clone();
    trust
        .add_crls(scratch.write("a.crl", crl).path("a.crl"))
        .unwrap();
    trust
}

/// The case whose name is `name`.
#[track_caller]
pub fn case(name: &str) -> &'static Case {
    CASES
        .iter()
        .find(|case| case.name == name)
        .unwrap_or_else(|| panic!("no case is called {name}"))
}

/// A valid container with one data file and one signature.
pub fn ddoc(version: Version, name: &str, content: Content) -> String {
    String::from_utf8(
        Container::new(version)
            .file(name, content)
            .signatures(1)
            .build(&PKI),
    )
    .unwrap()
}

pub fn good_of(version: Version) -> String {
    ddoc(
        version,
        "leping õ.txt",
        Content::Base64(b"The parties agree. ".repeat(9)),
    )
}

pub fn good() -> String {
    good_of(Version::V1_3)
}

/// [`good`] with its content changed after signing.
pub fn forged() -> String {
    edit(&good(), "VGhlIHBh", "VGhlIHBi")
}

/// A valid container whose bytes are those of no other number.
pub fn numbered(number: usize) -> String {
    format!("{}<!--{number}-->", good())
}

/// Replaces the first `from`, which must be there.
#[track_caller]
pub fn edit(text: &str, from: &str, to: &str) -> String {
    assert!(text.contains(from), "no {from:?} to replace");
    text.replacen(from, to, 1)
}

/// The first element of this name, with its tags.
#[track_caller]
pub fn element<'x>(xml: &'x str, name: &str) -> &'x str {
    let start = [">", " "]
        .iter()
        .filter_map(|after| xml.find(&format!("<{name}{after}")))
        .min()
        .unwrap();
    let end_tag = format!("</{name}>");
    &xml[start..start + xml[start..].find(&end_tag).unwrap() + end_tag.len()]
}

pub fn utf16(text: &str, unit: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(unit).collect()
}

pub fn codes(report: &Report, severity: Severity) -> BTreeSet<&'static str> {
    report
        .all_findings()
        .filter(|finding| finding.severity == severity)
        .map(|finding| finding.code.as_str())
        .collect()
}

pub fn errors(report: &Report) -> Vec<&'static str> {
    codes(report, Severity::Error).into_iter().collect()
}

/// Gives its bytes a few at a time, as a pipe may.
pub struct Trickle<'a> {
    bytes: &'a [u8],
    random: fastrand::Rng,
}

impl<'a> Trickle<'a> {
    pub fn new(bytes: &'a [u8], seed: u64) -> Trickle<'a> {
        Trickle {
            bytes,
            random: fastrand::Rng::with_seed(seed),
        }
    }
}

impl Read for Trickle<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let most = if self.random.u8(..8) == 0 { 700 } else { 9 };
        let length = self.random.usize(1..most).min(buffer.len());
        self.bytes.read(&mut buffer[..length])
    }
}
