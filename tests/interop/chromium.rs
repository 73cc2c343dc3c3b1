//! The HTML report in a real browser.

use serde_json::json;

use crate::support::audit::*;
use crate::support::browser::Browser;
use crate::support::*;

/// The second run of an archive with 33 problems, one of which has hostile names and is among the
/// changes.
fn report() -> Scratch {
    let scratch = archive();
    scratch
        .verify("archive/good-1.3.ddoc --ledger audit.db")
        .exits(0);
    for number in 0..30 {
        scratch.write(format!("archive/junk-{number:02}.ddoc"), "junk");
    }
    audit(&scratch, "").exits(1);
    scratch.run("report audit.db --output audit.html").exits(0);
    scratch
}

/// The paths that a reader sees in a section.
fn visible(browser: &mut Browser, section: &str) -> Vec<String> {
    let cells = format!("[...document.querySelectorAll('#{section} .path')]");
    let paths = browser.evaluate(&format!(
        "{cells}.filter(node => node.checkVisibility()).map(node => node.textContent)"
    ));
    serde_json::from_value(paths).unwrap()
}

fn search(browser: &mut Browser, text: &str) -> Vec<String> {
    browser.evaluate(
        "{ const box = document.querySelector('[name=text]'); box.focus(); box.select(); }",
    );
    browser.call("Input.insertText", json!({"text": text}));
    visible(browser, "problems")
}

fn choose(browser: &mut Browser, name: &str, value: &str) -> Vec<String> {
    browser.evaluate(&format!(
        "{{ const list = document.querySelector('[name={name}]');
            list.value = '{value}';
            list.dispatchEvent(new Event('input', {{bubbles: true}})); }}"
    ));
    visible(browser, "problems")
}

#[test]
#[ignore = "needs chromium"]
fn hostile_names_stay_text_and_nothing_else_loads_or_runs() {
    let scratch = report();
    let mut browser = Browser::start();
    browser.open(&scratch.path("audit.html"));
    for section in ["changes", "problems"] {
        assert_eq!(
            visible(&mut browser, section)[0],
            format!("archive/{HOSTILE_FILE_SHOWN}")
        );
    }
    assert_eq!(
        browser.evaluate("document.querySelector('#problems bdi').innerText"),
        HOSTILE_SIGNER
    );
    assert_eq!(
        browser.evaluate("document.querySelectorAll('script, img, b').length"),
        1
    );
    assert_eq!(
        browser.evaluate("getComputedStyle(document.querySelector('.totals')).display"),
        "grid"
    );
    assert_eq!(
        browser.events("Network.requestWillBeSent").len(),
        1,
        "only the page itself"
    );
    for complaint in ["Log.entryAdded", "Runtime.exceptionThrown"] {
        assert!(
            browser.events(complaint).is_empty(),
            "{:?}",
            browser.events(complaint)
        );
    }

    // Had the escaping failed, the security policy would still hold.
    scratch.write(
        "edited.html",
        edit(
            &scratch.read("audit.html"),
            "<main>",
            "<script>document.title='x'</script>",
        ),
    );
    browser.open(&scratch.path("edited.html"));
    assert!(
        browser
            .evaluate("document.title")
            .as_str()
            .unwrap()
            .starts_with("Signature audit")
    );
}

#[test]
#[ignore = "needs chromium"]
fn problems_are_paged_filtered_and_printed_whole() {
    let scratch = report();
    let mut browser = Browser::start();
    let browser = &mut browser;
    let status = |browser: &mut Browser| {
        browser.evaluate("document.querySelector('#problems output').value")
    };
    browser.open(&scratch.path("audit.html"));
    assert_eq!(visible(browser, "problems").len(), 25);
    browser.evaluate("document.querySelector('#problems button:last-child').click()");
    assert_eq!(
        visible(browser, "problems").last().unwrap(),
        "archive/torn.ddoc"
    );
    assert_eq!(status(browser), "26–33 of 33 listed");

    browser.evaluate(
        "addEventListener('beforeprint', () => window.printed = \
         document.querySelectorAll('tr[data-verdict]:not([hidden])').length)",
    );
    browser.call("Page.printToPDF", json!({}));
    assert_eq!(browser.evaluate("window.printed"), 33);
    assert_eq!(visible(browser, "problems").len(), 8);

    assert_eq!(search(browser, "PÕHJA"), ["archive/Põhja.ddoc"]);
    assert_eq!(status(browser), "1–1 of 1 matching, among 33 listed");
    assert_eq!(
        search(browser, "</script>"),
        [format!("archive/{HOSTILE_FILE_SHOWN}")]
    );
    assert_eq!(search(browser, "ddoc junk-1").len(), 10);
    assert!(choose(browser, "verdict", "invalid").is_empty());
    assert_eq!(status(browser), "No listed row matches");
    assert_eq!(search(browser, " ").len(), 2);
    choose(browser, "verdict", "");
    assert_eq!(
        choose(browser, "cause", "xml-malformed"),
        ["archive/torn.ddoc"]
    );
}

#[test]
#[ignore = "needs chromium"]
fn without_scripts_every_row_shows_and_no_dead_control_does() {
    let scratch = report();
    let mut browser = Browser::start();
    browser.call(
        "Emulation.setScriptExecutionDisabled",
        json!({"value": true}),
    );
    browser.open(&scratch.path("audit.html"));
    assert_eq!(visible(&mut browser, "problems").len(), 33);
    let controls = "[...document.querySelectorAll('input, select, button')]";
    assert_eq!(
        browser.evaluate(&format!("{controls}.some(node => node.checkVisibility())")),
        false
    );
}
