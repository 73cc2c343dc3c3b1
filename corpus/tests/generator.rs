//! What users of the generator rely on. Whether its containers are right is for verifiers to say.

use std::collections::{BTreeMap, HashSet};
use std::fs;
use std::path::Path;

use sigsweep_corpus::{DEFAULT_SEED, Pki, Workload, cases, samples};

fn files_in(folder: &Path) -> BTreeMap<String, Vec<u8>> {
    let mut files = BTreeMap::new();
    for entry in fs::read_dir(folder).unwrap().map(Result::unwrap) {
        let name = entry.file_name().into_string().unwrap();
        files.insert(name, fs::read(entry.path()).unwrap());
    }
    files
}

#[test]
fn committed_samples_are_what_the_generator_writes() {
    let committed = files_in(&Path::new(env!("CARGO_MANIFEST_DIR")).join("samples"));
    let generated = BTreeMap::from_iter(samples(&Pki::new(DEFAULT_SEED)));
    assert!(
        committed == generated,
        "run `cargo run -p sigsweep-corpus -- samples corpus/samples`"
    );
}

#[test]
fn the_seed_alone_decides_the_bytes() {
    assert!(cases(&Pki::new(7)) == cases(&Pki::new(7)));
    assert_ne!(Pki::new(7).trust_pem(), Pki::new(8).trust_pem());
}

#[test]
fn cases_can_share_a_folder() {
    let mut names = HashSet::new();
    for case in cases(&Pki::new(DEFAULT_SEED)) {
        let detached = case.beside.iter().map(|(name, _)| name.clone());
        for name in detached.chain([case.file_name(), case.name.clone()]) {
            assert!(names.insert(name.clone()), "{name} is used twice");
        }
    }
}

#[test]
fn signers_have_distinct_keys_of_alternating_size() {
    let pki = Pki::new(DEFAULT_SEED);
    let moduli: Vec<_> = (0..60)
        .map(|number| pki.signer_key(number).rsa().modulus())
        .collect();
    let lengths: Vec<_> = moduli.iter().map(Vec::len).collect();
    assert_eq!(lengths, [128, 256].repeat(30));
    assert_eq!(HashSet::<_>::from_iter(&moduli).len(), 60);
}

#[test]
fn a_workload_is_repeatable_and_reuses_its_signers() {
    let workload = Workload {
        containers: 4,
        ..Workload::SMALL
    }
    .scaled(10);
    let [first, second] = [(); 2].map(|()| {
        let folder = tempfile::tempdir().unwrap();
        workload
            .write_to(&Pki::new(DEFAULT_SEED), folder.path())
            .unwrap();
        files_in(&folder.path().join("containers/000"))
    });
    assert!(first == second);
    assert_eq!(first.len(), 40);

    let pieces = first.values().flat_map(|bytes| {
        str::from_utf8(bytes)
            .unwrap()
            .split("<X509Certificate>")
            .skip(1)
    });
    let certificates: Vec<_> = pieces.map(|rest| rest.split_once('<').unwrap().0).collect();
    assert_eq!(certificates.len(), 80);
    assert!((17..=20).contains(&HashSet::<_>::from_iter(certificates).len()));
}
