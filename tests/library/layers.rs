//! The engine's layers, as `docs/architecture.md` lists them.

use crate::support::*;

/// Each module may use those in its own row and in the rows before it.
const LAYERS: &[&[&str]] = &[
    &["report", "limits"],
    &["asn1", "crypto", "input", "xml"],
    &["pki", "csig"],
    &["trust"],
    &["validation"],
    &["resolve"],
    &["formats"],
    &["verifier", "trust_files", "xml_signing"],
    &["batch"],
    &["internals", "lib"],
];

#[track_caller]
fn layer_of(module: &str) -> usize {
    let layer = LAYERS.iter().position(|row| row.contains(&module));
    layer.unwrap_or_else(|| panic!("{module} is in no layer"))
}

/// The modules that a file names after `crate::`, outside its comments.
fn modules_used(source: &str) -> impl Iterator<Item = &str> {
    let code = source
        .lines()
        .filter(|line| !line.trim_start().starts_with("//"));
    let paths = code.flat_map(|line| line.split("crate::").skip(1));
    paths.filter_map(|path| path.split([':', ';', ' ', ')']).next())
}

#[test]
fn each_layer_uses_only_those_before_it() {
    let root = project_file("engine/src");
    let mut uses = 0;
    for (path, source) in rust_sources(&root) {
        let top = path.strip_prefix(&root).unwrap().iter().next().unwrap();
        let module = top.to_str().unwrap().trim_end_matches(".rs");
        for used in modules_used(&source) {
            let is_allowed = layer_of(used) <= layer_of(module);
            assert!(is_allowed, "{} uses {used}", path.display());
            uses += 1;
        }
    }
    assert!(uses > 100, "only {uses} uses were found");
}
