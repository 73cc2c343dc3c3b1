//! A regression stays open until it is mended or accepted.

use sigsweep_corpus::ddoc::{Content, Version};

use crate::support::*;

/// Containers that all differ, after their first night.
pub fn audited(names: &[&str]) -> Scratch {
    let scratch = Scratch::new();
    for (number, name) in names.iter().enumerate() {
        scratch.write(format!("a/{name}"), numbered(number));
    }
    night(&scratch);
    scratch
}

pub fn night(scratch: &Scratch) -> &Scratch {
    scratch.verify("a --ledger l.db").says("recorded as run");
    scratch
}

/// The path and gravest change of each open regression. The exit status must agree.
#[track_caller]
pub fn open(scratch: &Scratch) -> Vec<String> {
    let status = scratch.run("ledger status l.db --format jsonl");
    let alarms = status.records();
    status.exits(i32::from(!alarms.is_empty()));
    let outline = |alarm: &serde_json::Value| {
        let kind = alarm["changes"].as_array().unwrap().last().unwrap();
        format!(
            "{} {}",
            alarm["path"].as_str().unwrap(),
            kind.as_str().unwrap()
        )
    };
    alarms.iter().map(outline).collect()
}

pub const NONE: [&str; 0] = [];

#[test]
fn a_swap_on_the_night_that_a_ca_is_added_is_a_regression() {
    let scratch = Scratch::new();
    scratch
        .write("a/1.ddoc", numbered(1))
        .write("a/2.ddoc", numbered(2))
        .run("verify a --ledger l.db")
        .exits(1);
    night(scratch.write("a/1.ddoc", numbered(9)));
    scratch
        .run("diff l.db")
        .exits(1)
        .says("1 regression")
        .prints("content-changed a/1.ddoc: content changed, was indeterminate");
    assert_eq!(open(&scratch), ["a/1.ddoc verdict-changed"]);

    night(scratch.write("a/1.ddoc", numbered(1)));
    scratch
        .run("diff l.db")
        .exits(0)
        .says("1 content-changed; 0 regressions");
    assert_eq!(open(&scratch), NONE);
}

#[test]
fn a_later_run_swallows_no_alarm_and_mending_ends_each() {
    let scratch = audited(&["0.ddoc", "1.ddoc", "2.ddoc", "few/3.ddoc"]);
    assert_eq!(open(&scratch), NONE);
    scratch
        .write("a/0.ddoc", forged())
        .write("a/1.ddoc", numbered(9))
        .remove("a/2.ddoc")
        .write("a/x.ddoc", forged());
    for _ in 0..3 {
        let expected = [
            "a/0.ddoc verdict-changed",
            "a/1.ddoc content-changed",
            "a/2.ddoc missing",
            "a/x.ddoc new",
        ];
        assert_eq!(open(night(&scratch)), expected);
    }
    scratch.run("diff l.db").exits(0);
    scratch
        .run("ledger status l.db")
        .prints("now invalid (data-digest-mismatch); since run 2")
        .says("4 open regressions");
    scratch
        .verify("a --ledger l.db --metrics m.prom")
        .says("sigsweep ledger status l.db");
    assert!(
        scratch
            .read("m.prom")
            .contains("\nsigsweep_open_regressions 4\n")
    );
    scratch.run("report l.db").prints("Open regressions");

    for number in 0..3 {
        scratch.write(format!("a/{number}.ddoc"), numbered(number));
    }
    assert_eq!(open(night(scratch.remove("a/x.ddoc"))), NONE);
}

#[test]
fn other_bytes_do_not_mend_whatever_came_between() {
    let damages: [fn(&Scratch) -> &Scratch; 3] = [
        |scratch| scratch.write("a/0.ddoc", forged()),
        |scratch| scratch.remove("a/0.ddoc"),
        // It is found, and cannot be read.
        |scratch| {
            #[cfg(unix)]
            std::os::unix::fs::symlink("nowhere", scratch.remove("a/0.ddoc").path("a/0.ddoc"))
                .unwrap();
            scratch
        },
    ];
    for damage in damages {
        let scratch = audited(&["0.ddoc", "1.ddoc"]);
        night(damage(&scratch));
        let _ = std::fs::remove_file(scratch.path("a/0.ddoc"));
        night(scratch.write("a/0.ddoc", numbered(9)))
            .run("diff l.db")
            .exits(1);
        assert_eq!(open(&scratch), ["a/0.ddoc content-changed"]);
    }
}

#[test]
fn a_swap_that_was_undone_raises_an_alarm_when_it_is_done_again() {
    let scratch = audited(&["0.ddoc"]);
    for (number, is_open) in [(9, true), (0, false), (9, true)] {
        assert_eq!(
            open(night(scratch.write("a/0.ddoc", numbered(number)))).len(),
            usize::from(is_open)
        );
    }
}

#[test]
fn a_newcomer_that_may_be_genuine_is_mended_by_trust_and_not_by_deletion() {
    let scratch = audited(&["0.ddoc"]);
    let hashcode = |text: &[u8]| ddoc(Version::V1_3, "a", Content::Hashcode(text.into()));
    assert_eq!(
        open(night(
            scratch
                .write("a/1.ddoc", hashcode(b"1"))
                .write("a/2.ddoc", hashcode(b"2"))
        ))
        .len(),
        2
    );
    scratch
        .remove("a/2.ddoc")
        .verify("a --ledger l.db --allow-hashcode")
        .exits(0);
    assert_eq!(open(&scratch), ["a/2.ddoc missing"]);
}

#[test]
fn an_acceptance_covers_one_state_and_the_report_shows_its_note() {
    let scratch = audited(&["0.ddoc", "1.ddoc", "10.ddoc"]);
    night(
        scratch
            .write("a/0.ddoc", forged())
            .remove("a/1.ddoc")
            .write("a/10.ddoc", numbered(9)),
    );
    scratch
        .run("ledger accept l.db a/0.ddoc a/typo.ddoc --note x")
        .exits(2)
        .says("nothing at a/typo.ddoc");
    scratch
        .run("ledger accept l.db a/0.ddoc")
        .exits(2)
        .says("--note");
    assert_eq!(open(&scratch).len(), 3);

    let absolute = scratch.path("a/1.ddoc");
    let accept = format!(
        "ledger accept l.db ./a/0.ddoc {} --note <b>Known</b>",
        absolute.display()
    );
    scratch.run(&accept).exits(0).says("accepted 2 problems");
    assert_eq!(open(night(&scratch)), ["a/10.ddoc content-changed"]);
    scratch
        .run("ledger accept l.db a/ --note Signed-anew")
        .exits(0)
        .says("accepted 1 problem");
    assert_eq!(open(night(&scratch)), NONE);
    scratch
        .run("ledger accept l.db a --note again")
        .exits(2)
        .says("nothing to accept");
    scratch
        .run("ledger status l.db --show-all")
        .exits(0)
        .prints(": <b>Known</b>")
        .says("3 problems accepted");
    let page = scratch
        .run("report l.db")
        .prints("Signed-anew")
        .never_says("<b>Known")
        .stdout;
    assert_eq!(
        page.matches("&#60;b&#62;Known").count(),
        3,
        "twice as accepted, and once among the problems"
    );

    assert_eq!(
        open(night(scratch.write("a/0.ddoc", forged() + "\n"))),
        ["a/0.ddoc content-changed"]
    );
    scratch
        .run("ledger status l.db")
        .says("2 problems accepted");
    // Both the version that was accepted and the one before it are at home here.
    for number in [2, 9] {
        assert_eq!(
            open(night(scratch.write("a/10.ddoc", numbered(number)))).len(),
            1
        );
    }
}

#[test]
fn a_problem_of_the_first_night_is_no_regression_but_can_have_a_note() {
    let scratch = Scratch::new();
    assert_eq!(
        open(night(
            scratch
                .write("a/0.ddoc", forged())
                .write("a/1.ddoc", good())
        )),
        NONE
    );
    scratch.run("ledger status l.db").says("1 not valid");
    scratch
        .run("ledger accept l.db a/1.ddoc --note x")
        .exits(2)
        .says("nothing to accept");
    scratch
        .run("ledger accept l.db a --note Came-so")
        .exits(0)
        .prints("invalid         a/0.ddoc");
    night(scratch.rename("a/0.ddoc", "a/moved.ddoc"))
        .run("report l.db")
        .prints("Accepted: <bdi>Came-so");
}

#[test]
fn a_disk_that_stays_away_keeps_its_alarm_until_it_is_back_or_accepted() {
    let scratch = audited(&["0.ddoc", "1.ddoc"]);
    scratch.rename("a", "away");
    for _ in 0..2 {
        scratch.verify("a --ledger l.db").exits(2);
        assert_eq!(open(&scratch), ["a unreachable"]);
    }
    assert_eq!(open(night(scratch.rename("away", "a"))), NONE);

    scratch
        .rename("a", "away")
        .verify("a --ledger l.db")
        .exits(2);
    scratch
        .run("ledger accept l.db a --note Under-repair")
        .exits(0);
    scratch.verify("a --ledger l.db").exits(2);
    assert_eq!(open(&scratch), NONE);
    scratch.run("report l.db").prints("Under-repair");
    assert_eq!(
        open(night(
            scratch.rename("away", "a").write("a/1.ddoc", numbered(9))
        )),
        ["a/1.ddoc content-changed"]
    );
}

#[test]
fn a_damaged_bundle_that_is_deleted_is_missing() {
    let scratch = Scratch::new();
    night(
        scratch
            .write("a/0.ddoc", good())
            .write("a/b.tgz", &bundles::gzip(b"")[..8]),
    );
    assert_eq!(open(night(scratch.remove("a/b.tgz"))), ["a/b.tgz missing"]);
}

#[test]
fn a_new_forgery_that_is_only_out_of_sight_keeps_its_alarm() {
    let hidden = |hide: fn(&Scratch) -> Run| {
        let scratch = audited(&["x/0.ddoc"]);
        hide(night(scratch.write("a/n.ddoc", forged()))).exits(0);
        open(&scratch)
    };
    assert_eq!(
        hidden(|scratch| scratch.verify("a --ledger l.db --exclude n.ddoc")),
        ["a/n.ddoc missing"]
    );
    assert_eq!(
        hidden(|scratch| scratch.verify("a/x --ledger l.db")),
        ["a/n.ddoc missing"]
    );
    assert_eq!(
        hidden(|scratch| scratch
            .rename("a/n.ddoc", "a/n.rar")
            .verify("a --ledger l.db")),
        ["a/n.ddoc missing"]
    );
}

#[test]
fn what_is_approved_for_one_document_does_not_mend_the_loss_of_another() {
    let scratch = audited(&["p.ddoc", "q.ddoc", "r.ddoc"]);
    night(night(scratch.rename("a/q.ddoc", "q.ddoc")).rename("q.ddoc", "a/q.ddoc"));
    night(scratch.remove("a/p.ddoc"))
        .run("ledger prune l.db --keep-last 1")
        .exits(0);
    night(night(scratch.rename("a/q.ddoc", "a/p.ddoc")).rename("a/p.ddoc", "a/s.ddoc"));
    assert_eq!(open(&scratch), ["a/s.ddoc content-changed"]);
}

#[test]
fn a_member_appended_to_a_tar_under_an_old_name_is_a_swap() {
    let scratch = Scratch::new();
    let first = numbered(1);
    let second = numbered(2);
    let members = [("x.ddoc", first.as_bytes()), ("x.ddoc", second.as_bytes())];
    night(
        night(scratch.write("a/b.tar", bundles::tar(&members[..1])))
            .write("a/b.tar", bundles::tar(&members)),
    );
    assert_eq!(open(&scratch), ["a/b.tar#x.ddoc content-changed"]);
}

#[test]
fn a_newcomer_that_is_damaged_first_is_still_a_loss_when_it_is_deleted() {
    let scratch = audited(&["0.ddoc"]);
    let hashcode = ddoc(Version::V1_3, "a", Content::Hashcode(vec![1]));
    night(
        night(night(scratch.write("a/n.ddoc", hashcode)).write("a/n.ddoc", "")).remove("a/n.ddoc"),
    );
    assert_eq!(open(&scratch), ["a/n.ddoc missing"]);
}

#[test]
fn the_original_mends_a_swap_wherever_it_is_put_back() {
    for name in ["a/b.ddoc", "a/z.ddoc"] {
        let scratch = audited(&["p.ddoc"]);
        night(
            night(scratch.write("a/p.ddoc", numbered(9)))
                .remove("a/p.ddoc")
                .write(name, numbered(0)),
        );
        assert_eq!(open(&scratch), NONE);
    }
}

#[test]
fn a_damaged_bundle_keeps_its_alarm_until_it_is_whole_and_each_new_loss_raises_one() {
    let documents = [0, 1, 2].map(|number| (format!("{number}.ddoc"), numbered(number)));
    let tar = |order: [usize; 3]| {
        bundles::tar(&order.map(|at| (documents[at].0.as_str(), documents[at].1.as_bytes())))
    };
    let scratch = Scratch::new();
    let whole = tar([0, 1, 2]);
    let member = (whole.len() - 1024) / 3;
    let with = |bytes: &[u8]| open(night(scratch.write("a/b.tar", bytes)));
    assert_eq!(with(&whole), NONE);
    for lengths in [[3, 2], [2, 3]] {
        assert!(
            lengths
                .iter()
                .all(|members| !with(&whole[..members * member]).is_empty())
        );
        assert_eq!(with(&whole), NONE);
    }
    with(&whole[..2 * member]);
    scratch
        .run("ledger accept l.db a/b.tar --note The-last-is-lost")
        .exits(0);
    assert_eq!(with(&tar([2, 1, 0])[..2 * member]), ["a/b.tar unreachable"]);
}
