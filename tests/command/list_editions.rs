//! Which of several trusted lists counts, and for what times.

use sigsweep_corpus::{Edition, SIGNING_TIME, Service, VALIDATION_TIME};
use sigsweep_engine::TrustStore;

use crate::support::*;

const LISTS_ALONE: &str = "--no-builtin-trust --trust-list-signer signer.der";
/// The places of the CA, the responder and the time-stamping authority in [`Service::all`].
const EACH_SERVICE: [usize; 3] = [0, 1, 2];

fn signed_in_2020() -> Scratch {
    let scratch = Scratch::new();
    scratch
        .write("a.asice", &case("valid_asice-zip64").bytes)
        .write("signer.der", PKI.list_signer().certificate.der);
    scratch
}

fn numbered(sequence_number: u64) -> Edition {
    Edition {
        sequence_number,
        ..Edition::default()
    }
}

/// It was issued in 2019, and the next was due on this day of June 2020. The signature is from the
/// 15th.
fn due_on(day: u8) -> Edition {
    Edition {
        issued: SIGNING_TIME.replace_year(2019).unwrap(),
        next_update: Some(SIGNING_TIME.replace_day(day).unwrap()),
        ..Edition::default()
    }
}

fn granting(edition: &Edition) -> String {
    edition.list(&PKI, &Service::all(&PKI))
}

fn withdrawing(edition: &Edition, service: usize, year: i32) -> String {
    let mut services = Service::all(&PKI);
    let since = SIGNING_TIME.replace_year(year).unwrap();
    services[service].statuses.push(("withdrawn", since));
    edition.list(&PKI, &services)
}

/// Verifies under both lists, whose order must not matter.
#[track_caller]
fn under_both(one: &str, other: &str) -> Run {
    let scratch = signed_in_2020();
    scratch.write("1.xml", one).write("2.xml", other);
    let [first, second] = ["1.xml --trust 2.xml", "2.xml --trust 1.xml"]
        .map(|lists| scratch.run(&format!("verify a.asice {LISTS_ALONE} --trust {lists}")));
    assert_eq!((first.code, &first.stdout), (second.code, &second.stdout));
    first
}

fn under(list: &str, options: &str) -> Run {
    let scratch = signed_in_2020();
    scratch.write("list.xml", list);
    scratch.run(&format!(
        "verify a.asice {LISTS_ALONE} --trust list.xml {options}"
    ))
}

#[test]
fn the_list_with_the_highest_number_wins() {
    for service in EACH_SERVICE {
        let withdrawal = withdrawing(&numbered(10), service, 2019);
        under_both(&granting(&numbered(9)), &withdrawal)
            .exits(1)
            .prints("good standing");
        under_both(&granting(&numbered(11)), &withdrawal).exits(0);
    }
}

#[test]
fn a_service_that_the_newest_list_leaves_out_is_not_trusted() {
    let without_ca = numbered(2).list(&PKI, &Service::all(&PKI)[1..]);
    under_both(&granting(&numbered(1)), &without_ca)
        .exits(1)
        .prints("issuer-unknown");
}

#[test]
fn the_date_decides_only_between_equal_numbers() {
    let reissued = Edition {
        issued: VALIDATION_TIME,
        ..numbered(1)
    };
    under_both(&withdrawing(&numbered(1), 0, 2019), &granting(&reissued)).exits(0);
    under_both(&withdrawing(&numbered(2), 0, 2019), &granting(&reissued))
        .exits(1)
        .says("has a higher number, though it is older");
}

#[test]
fn two_lists_that_claim_one_edition_count_where_they_agree() {
    let edition = Edition::default();
    under_both(&granting(&edition), &granting(&edition)).exits(0);
    under_both(&granting(&edition), &withdrawing(&edition, 0, 2019))
        .exits(1)
        .says("claims to be the same edition");
}

#[test]
fn only_a_list_of_the_same_territory_and_kind_supersedes() {
    let responder = &Service::all(&PKI)[1..2];
    let mut newer = [numbered(2), numbered(2), numbered(2)];
    newer[0].territory = Some("ZZ_T");
    newer[1].territory = None;
    newer[2].list_type = "EUlistofthelists";
    for edition in newer {
        under_both(&granting(&numbered(1)), &edition.list(&PKI, responder)).exits(0);
    }

    let nameless = |number| Edition {
        territory: None,
        ..numbered(number)
    };
    under_both(&granting(&nameless(1)), &withdrawing(&nameless(2), 0, 2019)).exits(1);
}

#[test]
fn a_list_speaks_only_until_its_next_update() {
    // It has long run out, but had not when the document was signed.
    under(&granting(&due_on(16)), "").exits(0);
    for service in EACH_SERVICE {
        let mut others = Service::all(&PKI);
        let stale = due_on(14).list(&PKI, &[others.remove(service)]);
        let elsewhere = Edition {
            territory: Some("YY"),
            ..Edition::default()
        };
        under_both(&stale, &elsewhere.list(&PKI, &others))
            .exits(1)
            .prints("trusted-list-expired");
        under_both(&stale, &granting(&elsewhere)).exits(0);
    }
    under(&granting(&due_on(14)), "--trust trust.pem")
        .exits(0)
        .never_says("service-withdrawn");
}

#[test]
fn a_closed_list_speaks_only_until_it_was_issued() {
    for (year, exit) in [(2021, 0), (2019, 1)] {
        let closed = Edition {
            issued: SIGNING_TIME.replace_year(year).unwrap(),
            next_update: None,
            ..Edition::default()
        };
        under(&granting(&closed), "").exits(exit);
    }
}

#[test]
fn a_withdrawn_service_that_is_also_given_by_itself_gets_a_warning() {
    let edition = Edition::default();
    for service in EACH_SERVICE {
        let before = withdrawing(&edition, service, 2019);
        let run = under(&before, "--trust trust.pem").exits(0);
        assert_eq!(run.stdout.matches("warning service-withdrawn").count(), 1);
        under(&before, "--trust trust.pem --deny service-withdrawn").exits(1);
        under(&withdrawing(&edition, service, 2021), "--trust trust.pem")
            .exits(0)
            .never_says("service-withdrawn");
    }
}

#[test]
fn the_ca_and_the_responder_of_a_time_mark_go_by_the_list_too() {
    let scratch = signed_in_2020();
    let verify = |list: String, options: &str| {
        scratch.write("a.ddoc", good()).write("list.xml", list);
        scratch.run(&format!(
            "verify a.ddoc {LISTS_ALONE} --trust list.xml {options}"
        ))
    };
    for service in [0, 1] {
        let withdrawal = || withdrawing(&Edition::default(), service, 2003);
        verify(withdrawal(), "").exits(1).prints("good standing");
        verify(withdrawal(), "--trust trust.pem")
            .exits(0)
            .prints("warning service-withdrawn");
    }
    let stale = Edition {
        next_update: SIGNING_TIME.replace_year(2003).ok(),
        ..Edition::default()
    };
    verify(granting(&stale), "")
        .exits(1)
        .prints("trusted-list-expired");
}

#[test]
fn a_list_that_has_run_out_blocks_no_other_path_but_a_withdrawal_does() {
    let scratch = signed_in_2020();
    scratch.write("root.der", &PKI.root().certificate.der);
    let verify = |list: String| {
        scratch.write("list.xml", list);
        scratch.verify("a.asice --trust-list-signer signer.der --trust list.xml --trust root.der")
    };
    // Of the three services, only the authority is not given by itself.
    let given = [PKI.issuer(), PKI.responder()].map(|owner| owner.certificate.to_pem());
    scratch.write("trust.pem", given.concat());
    verify(granting(&due_on(14))).exits(0);
    verify(withdrawing(&due_on(14), 2, 2019)).exits(1);
}

#[test]
fn the_fingerprint_follows_what_is_trusted() {
    let scratch = signed_in_2020();
    let fingerprint = |lists: &[&str]| {
        let mut store = TRUST.clone();
        store.add_list_signer(scratch.path("signer.der")).unwrap();
        for list in lists {
            store.add_bytes(list.as_bytes(), "list").unwrap();
        }
        store.fingerprint()
    };
    let old = &*granting(&numbered(1));
    let new = &*withdrawing(&numbered(2), 0, 2019);
    assert_eq!(fingerprint(&[old, new]), fingerprint(&[new]));
    assert_eq!(fingerprint(&[new, old]), fingerprint(&[new]));
    for other in [&[][..], &[new], &[&granting(&due_on(14))]] {
        assert_ne!(fingerprint(other), fingerprint(&[old]));
    }

    // Ledgers hold this value.
    assert_eq!(
        TrustStore::builtin().fingerprint(),
        "1aa7c8b7c345a68eac24dd53f6626b667de708b22536ad38726a996dc2ad087f"
    );
}

#[test]
fn the_trust_command_tells_which_lists_count() {
    let scratch = signed_in_2020();
    let of = |territory, next_update| Edition {
        territory: Some(territory),
        next_update,
        ..numbered(2)
    };
    let far_off = VALIDATION_TIME.replace_year(9000).unwrap();
    scratch
        .write("lists/old.xml", granting(&numbered(1)))
        .write("lists/new.xml", granting(&of("ZZ", Some(far_off))))
        .write(
            "lists/stale.xml",
            granting(&of("YY", Some(VALIDATION_TIME))),
        )
        .write("lists/closed.xml", granting(&of("XX", None)));
    let run = scratch
        .run(&format!("trust {LISTS_ALONE} --trust lists"))
        .exits(0)
        .says("\"ZZ\" number 1, which is superseded by lists/new.xml")
        .says("\"ZZ\" number 2, which is current")
        .says("\"YY\" number 2, which has run out")
        .says("\"XX\" number 2, which is closed");
    assert!(!run.stdout.contains("old.xml"));
}
