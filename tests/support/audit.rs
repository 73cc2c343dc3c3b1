//! Archives for the tests of reports.

use sigsweep_corpus::ddoc::{Container, Content, Signature, Version};

use super::{PKI, Scratch, edit, forged, good, good_of};

pub const HOSTILE_FILE: &str =
    "<img src=x onerror=\"document.title='attacked'\">&amp;\u{1}\n\u{202e}\u{ffff}]]>.ddoc";
/// [`HOSTILE_FILE`] as a reader must see it.
pub const HOSTILE_FILE_SHOWN: &str =
    r#"<img src=x onerror="document.title='attacked'">&amp;\u{1}\n\u{202e}\u{ffff}]]>.ddoc"#;
pub const HOSTILE_SIGNER: &str = "</script></td><script>document.title='attacked'</script><!--";

/// An archive with every format, a damaged file, and a forgery with hostile names.
pub fn archive() -> Scratch {
    let signer = PKI.signer_with(1, |profile| {
        profile.subject.common_name = HOSTILE_SIGNER.to_owned()
    });
    let container = Container::new(Version::V1_3)
        .file("<b>.txt", Content::Base64(b"The parties agree.".to_vec()));
    let hostile =
        String::from_utf8(container.signature(Signature::with(signer)).build(&PKI)).unwrap();
    let scratch = Scratch::new();
    for version in Version::ALL {
        scratch.write(format!("archive/good-{version}.ddoc"), good_of(version));
    }
    scratch.write(
        format!("archive/{HOSTILE_FILE}"),
        edit(&hostile, "VGhlIHBh", "VGhlIHBi"),
    );
    scratch
        .write("archive/Põhja.ddoc", forged())
        .write("archive/torn.ddoc", &good()[..400]);
    scratch
}

/// Adds a run to `audit.db`.
pub fn audit(scratch: &Scratch, options: &str) -> super::Run {
    scratch.verify(&format!("archive --ledger audit.db {options}"))
}
