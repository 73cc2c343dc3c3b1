//! The manual says what the code does.

use sigsweep_engine::{Code, Limit, Limits};

use crate::support::*;

fn page(name: &str) -> String {
    std::fs::read_to_string(project_file(name)).unwrap()
}

#[test]
fn the_first_command_of_the_readme_verifies_the_samples() {
    let readme = page("README.md");
    let arguments = readme
        .lines()
        .find_map(|line| line.strip_prefix("cargo run --release -- "))
        .unwrap();
    Run::of(
        Scratch::new()
            .command(arguments)
            .current_dir(project_file("")),
    )
    .exits(0)
    .says(" valid");
    // With a second default in the workspace, Cargo would run neither.
    let defaults = ["engine", "cli", "sign", "server", "corpus", "benches"]
        .map(|name| page(&format!("{name}/Cargo.toml")));
    assert_eq!(defaults.concat().matches("default-run").count(), 1);
}

#[test]
fn the_queries_of_the_ledger_page_find_rows() {
    let scratch = Scratch::new();
    scratch
        .write("a/good.ddoc", good())
        .write("a/bad.ddoc", "abc");
    scratch.verify("a --ledger l.db").exits(1);
    let ledger = rusqlite::Connection::open(scratch.path("l.db")).unwrap();
    let page = page("docs/ledger.md").replace("/srv/archive/2010/lease.ddoc", "a/good.ddoc");
    let queries: Vec<_> = page
        .lines()
        .filter(|line| line.starts_with("SELECT "))
        .collect();
    assert_eq!(queries.len(), 4);
    for query in queries {
        assert!(
            ledger.prepare(query).unwrap().exists([]).unwrap(),
            "{query}"
        );
    }
}

#[test]
fn every_code_is_documented_with_its_meaning() {
    let findings = page("docs/findings.md");
    let explained = Scratch::new().run("explain").exits(0).stdout;
    for (code, line) in Code::ALL.iter().zip(explained.lines()) {
        let (_, meaning) = line.rsplit_once("  ").unwrap();
        let row = findings
            .lines()
            .find(|line| line.starts_with(&format!("| `{code}` |")));
        assert!(row.is_some_and(|row| row.contains(meaning)), "{code}");
    }
}

#[test]
fn every_csig_code_has_its_requirement() {
    let requirements = page("docs/csig.md");
    for code in Code::ALL
        .iter()
        .filter(|code| code.as_str().starts_with("csig-"))
    {
        assert!(
            requirements
                .lines()
                .any(|row| row.starts_with('|') && row.contains(&format!("`{code}`"))),
            "{code}"
        );
    }
}

#[test]
fn the_table_of_clauses_names_checks_and_tests_that_exist() {
    let tests = rust_sources(&project_file("tests"));
    let is_test = |name: &str| {
        let heading = format!("fn {name}()");
        CASES.iter().any(|case| case.name == name)
            || tests.iter().any(|(_, source)| source.contains(&heading))
    };
    let page = page("docs/validation.md");
    let rows: Vec<_> = page
        .lines()
        .filter(|line| line.starts_with("| 5."))
        .collect();
    assert!(!rows.is_empty());
    for row in rows {
        let cells: Vec<_> = row.split('|').collect();
        let names_in = |cell: usize| cells[cell].split('`').skip(1).step_by(2);
        for path in names_in(3) {
            assert!(project_file("engine/src").join(path).exists(), "{path}");
        }
        assert!(names_in(4).count() > 0 && names_in(4).all(is_test), "{row}");
    }
}

#[test]
fn every_limit_is_documented_with_its_value() {
    let limits = page("docs/limits.md");
    for &limit in Limit::ALL {
        let value = Limits::default().get(limit);
        let value = if value.is_multiple_of(1 << 20) {
            format!("{}M", value >> 20)
        } else {
            value.to_string()
        };
        assert!(
            limits.contains(&format!("| `{limit}` | {value} | {}", limit.meaning())),
            "{limit}"
        );
    }
}
