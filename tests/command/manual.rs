//! The help that the binary carries: `explain`, completions and man pages.

use sigsweep_engine::Code;

use crate::support::*;

#[test]
fn every_code_is_listed_and_explained() {
    let scratch = Scratch::new();
    let list = scratch.run("explain").exits(0).stdout;
    assert_eq!(list.lines().count(), Code::ALL.len());
    for (code, line) in Code::ALL.iter().zip(list.lines()) {
        // The command has words of its own only where it names a flag.
        let says = |line: &str, text: &str| line.ends_with(text) || line.contains(" --");
        assert!(line.starts_with(code.as_str()) && says(line, code.meaning()));
        let page = scratch.run(&format!("explain {code}")).exits(0).stdout;
        let lines: Vec<_> = page.lines().collect();
        assert!(
            says(lines[2], code.meaning()) && says(lines[4], code.advice()),
            "{page}"
        );
    }
}

#[test]
fn a_near_miss_gets_a_suggestion() {
    let scratch = Scratch::new();
    scratch
        .run("explain SHA1_USED:")
        .exits(0)
        .prints("a warning");
    scratch
        .run("explain data-digets-mismatch")
        .exits(2)
        .says("did you mean data-digest-mismatch");
    scratch
        .run("explain revoked")
        .exits(0)
        .prints("sub-indication")
        .prints("See also: certificate-revoked");
    scratch
        .run("explain indeterminat")
        .exits(2)
        .says("did you mean indeterminate");
    scratch.run("explain zebra").exits(2).says("lists them all");
}

#[test]
fn verdicts_and_the_other_words_of_the_output_are_explained() {
    let scratch = Scratch::new();
    for verdict in sigsweep_engine::Verdict::ALL {
        scratch
            .run(&format!("explain {verdict}"))
            .exits(0)
            .prints("a verdict")
            .prints(verdict.meaning());
    }
    scratch
        .run("explain indeterminate")
        .prints("What to do:")
        .prints("--trust");
    for word in [
        "TOTAL-FAILED",
        "NO_POE",
        "broken",
        "LT-TM",
        "moved",
        "bundle-depth",
        "signed-office",
        "regression",
    ] {
        assert!(
            scratch
                .run(&format!("explain {word}"))
                .exits(0)
                .stdout
                .starts_with(word)
        );
    }
}

#[test]
fn completions_know_the_commands_and_codes() {
    let scratch = Scratch::new();
    for shell in ["bash", "zsh", "fish", "powershell", "elvish"] {
        scratch
            .run(&format!("completions {shell}"))
            .exits(0)
            .prints("extract")
            .prints("allow-hashcode");
    }
    scratch
        .run("completions bash")
        .prints("data-digest-mismatch");
}

#[test]
fn every_page_that_the_main_one_names_is_written() {
    let scratch = Scratch::new();
    let main = scratch.run("man").exits(0).prints(".TH sigsweep 1").stdout;
    scratch.run("man --to man1").exits(0);
    assert_eq!(scratch.read("man1/sigsweep.1"), main);
    let commands: Vec<_> = main
        .lines()
        .filter_map(|line| line.strip_prefix(r"sigsweep\-")?.strip_suffix("(1)"))
        .collect();
    assert!(commands.contains(&"verify"));
    for command in commands {
        let page = scratch.run(&format!("man {command}")).exits(0).stdout;
        assert_eq!(scratch.read(&format!("man1/sigsweep-{command}.1")), page);
    }
    assert!(
        scratch
            .read("man1/sigsweep-ledger-accept.1")
            .contains("note")
    );
    scratch.run("man zebra").exits(2).says("no command");
}
