//! Files as editors, shells and browsers leave them, and names made to mislead.

use sigsweep_corpus::ddoc::{Container, Content, Signature, Version};

use crate::support::*;

fn encodings(text: &str) -> Vec<Vec<u8>> {
    let marked = format!("\u{feff}{text}");
    let crlf = text.replace('\n', "\r\n");
    vec![
        text.replace('\n', "\r").into(),
        text.replace('\n', " \n\n").into(),
        text.trim_end().into(),
        utf16(&marked.replace('\n', "\r\n"), u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(text, u16::to_le_bytes),
        encoding_rs::WINDOWS_1257.encode(&crlf).0.into(),
        marked.into(),
        crlf.into(),
    ]
}

#[test]
fn a_list_in_any_form_names_the_same_files() {
    let scratch = Scratch::new();
    scratch
        .write("leping õš.ddoc", good())
        .write("b.ddoc", good());
    let quoted = b"\"b.ddoc\"\n".to_vec();
    for list in encodings("leping õš.ddoc\nb.ddoc\n") {
        let outline = scratch
            .write("list", &list)
            .verify("--files-from list")
            .outline();
        assert_eq!(
            outline,
            ["leping õš.ddoc valid", "b.ddoc valid"],
            "{list:?}"
        );
    }
    assert_eq!(
        scratch
            .write("list", quoted)
            .verify("--files-from list")
            .outline(),
        ["b.ddoc valid"]
    );
    scratch
        .write("list", b"b.ddoc\nt\x84ht.ddoc\n")
        .verify("--files-from list")
        .exits(1)
        .says("not UTF-8");
}

#[test]
fn a_pem_file_in_any_form_gives_the_same_trust() {
    let scratch = Scratch::new();
    scratch.write("good.ddoc", good());
    let mailed = format!(
        "Certificates of the õ series:\n{}-- \nThe archive\n",
        PKI.trust_pem()
    );
    for pem in encodings(&mailed) {
        scratch.write("trust.pem", pem).verify("good.ddoc").exits(0);
    }
}

#[test]
fn something_else_under_a_containers_name_is_named_for_what_it_is() {
    let scratch = Scratch::new();
    let in_code_page = encoding_rs::WINDOWS_1257.encode(&good()).0.into_owned();
    let others: [(&[u8], &str); 8] = [
        (
            b"<?xml version='1.0'?>\
              <denc:EncryptedData xmlns:denc='http://www.w3.org/2001/04/xmlenc#'/>",
            "encrypted container (.cdoc)",
        ),
        (b"CDOC\x02\0\0", "encrypted CDOC 2"),
        (b"%PDF-1.4\n1 0 obj << >>", "a PDF"),
        (
            b"\xef\xbb\xbf\r\n<!doctype HTML><title>404</title>",
            "HTML page",
        ),
        (
            b"<?xml version='1.0'?>\n<!DOCTYPE html PUBLIC '' ''><html/>",
            "HTML page",
        ),
        (b"<HTML><BODY>Session expired<br>", "HTML page"),
        (&[0; 4096], "zero bytes"),
        (&in_code_page, "legacy code page"),
    ];
    for (bytes, what) in others {
        scratch
            .write("a.ddoc", bytes)
            .verify("a.ddoc")
            .exits(1)
            .prints("\"unreadable\"")
            .prints(what);
    }
}

#[cfg(unix)]
#[test]
fn no_name_can_forge_a_line_or_steer_a_terminal() {
    let scratch = Scratch::new();
    let signer = Signature::by(0)
        .name("TEST\nvalid         forged\u{1b}[2K\u{202e}")
        .role("\u{9b}2J\u{2028}valid");
    let container = Container::new(Version::V1_3)
        .file("\u{202e}fdp.exe\u{85}", Content::Base64(vec![1]))
        .signature(signer);
    let name = "a/x\nvalid         y\r\u{1b}]0;\u{7}\u{2066}.ddoc";
    scratch.verify("a --ledger l.db");
    scratch
        .write(name, container.build(&PKI))
        .write(format!("{name}.txt"), "")
        .run("verify a --ledger l.db");
    let commands = [
        "verify a -vv --show-all",
        "verify a --format jsonl",
        "verify a --format csv",
        "diff l.db",
        "report l.db --format csv",
    ];
    let mut runs = Vec::from(commands.map(|arguments| scratch.run(arguments)));
    runs.extend(
        ["inspect", "extract --to out", "trust --trust"]
            .map(|arguments| Run::of(scratch.command(arguments).arg(name))),
    );
    for run in runs {
        for line in run.stdout.lines().chain(run.stderr.lines()) {
            assert!(!line.starts_with("valid "), "{line:?}");
            assert!(
                !line.contains(|c: char| c.is_control() || "\u{202e}\u{2028}\u{2066}".contains(c)),
                "{line:?}"
            );
        }
    }
}
