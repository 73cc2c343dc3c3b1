//! What each layer of the engine costs by itself: `cargo bench -p sigsweep-benches`.

use std::hint::black_box;

use base64::prelude::{BASE64_STANDARD, Engine};
use criterion::{Criterion, Throughput, criterion_group, criterion_main};
use sigsweep_corpus::ddoc::{Container, Content, Version};
use sigsweep_corpus::{DEFAULT_SEED, Digest, Pki};
use sigsweep_engine::{TrustStore, Verdict, Verifier, internals};

const MEGABYTE: u64 = 1_000_000;

fn container(pki: &Pki, version: Version, size: u64, signatures: usize) -> String {
    let container = Container::new(version)
        .file("data.bin", Content::Random { size, seed: 1 })
        .signatures(signatures);
    String::from_utf8(container.build(pki)).expect("the generator writes UTF-8")
}

fn verifier(pki: &Pki) -> Verifier {
    let mut trust = TrustStore::default();
    trust
        .add_bytes(pki.trust_pem().as_bytes(), "generated")
        .expect("the generated store is sound");
    Verifier::new(&trust)
}

fn canonicalisation(criterion: &mut Criterion) {
    let pki = Pki::new(DEFAULT_SEED);
    let base64 = container(&pki, Version::V1_3, MEGABYTE, 0);
    let documents = [
        ("base64 with CRLF", base64.replace('\n', "\r\n")),
        ("base64", base64),
        ("markup", container(&pki, Version::V1_3, 0, 50)),
    ];
    let mut group = criterion.benchmark_group("canonicalise and hash");
    for (name, xml) in documents {
        group.throughput(Throughput::Bytes(xml.len() as u64));
        group.bench_function(name, |bench| {
            bench.iter(|| internals::canonical_sha1(xml.as_bytes()).expect("well-formed"))
        });
    }
}

fn hashing(criterion: &mut Criterion) {
    let bytes = vec![0x5a; MEGABYTE as usize];
    let mut group = criterion.benchmark_group("SHA-1");
    group.throughput(Throughput::Bytes(MEGABYTE));
    group.bench_function("one stream", |bench| {
        bench.iter(|| internals::sha1(black_box(&bytes)))
    });
}

fn rsa(criterion: &mut Criterion) {
    let pki = Pki::new(DEFAULT_SEED);
    for signer in [pki.signer(0), pki.signer(1)] {
        let signature = signer.key.sign(b"message", Digest::Sha1);
        let prepare = || {
            internals::rsa_sha1_check(&signer.certificate.der).expect("the certificate is sound")
        };
        let ready = prepare();
        let mut group = criterion.benchmark_group(format!("RSA-{}", signature.len() * 8));
        group.bench_function("ready key", |bench| {
            bench.iter(|| assert!(ready(b"message", &signature)))
        });
        group.bench_function("new certificate", |bench| {
            bench.iter(|| assert!(prepare()(b"message", &signature)))
        });
    }
}

fn ocsp(criterion: &mut Criterion) {
    let pki = Pki::new(DEFAULT_SEED);
    let xml = container(&pki, Version::V1_3, 0, 1);
    let verifier = verifier(&pki);
    let signer = pki.signer(0).certificate.der;
    let (before_end_tag, _) = xml
        .split_once("</EncapsulatedOCSPValue>")
        .expect("a response");
    let (_, text) = before_end_tag.rsplit_once('>').expect("a start tag");
    let response = BASE64_STANDARD
        .decode(text.replace('\n', ""))
        .expect("base64");
    let mut group = criterion.benchmark_group("OCSP");
    group.bench_function("parse", |bench| {
        bench.iter(|| internals::parse_ocsp(&response).expect("sound"))
    });
    group.bench_function("check", |bench| {
        bench.iter(|| internals::check_ocsp(&verifier, &signer, &response).expect("good"))
    });
}

fn whole_container(criterion: &mut Criterion) {
    let pki = Pki::new(DEFAULT_SEED);
    let verifier = verifier(&pki);
    let mut group = criterion.benchmark_group("container with two signatures");
    for (version, size) in [
        (Version::V1_3, 4000),
        (Version::V1_3, MEGABYTE),
        (Version::V1_0, MEGABYTE),
    ] {
        let xml = container(&pki, version, size, 2);
        group.throughput(Throughput::Bytes(xml.len() as u64));
        group.bench_function(format!("{} with {size} bytes", version.format()), |bench| {
            bench.iter(|| {
                let report = verifier.verify_bytes(xml.as_bytes());
                assert_eq!(report.verdict, Verdict::Valid);
            });
        });
    }
}

criterion_group!(
    layers,
    canonicalisation,
    hashing,
    rsa,
    ocsp,
    whole_container
);
criterion_main!(layers);
