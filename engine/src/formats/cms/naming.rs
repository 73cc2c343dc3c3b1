//! What a CMS file's name says about its content, and the comparison of attached content with a
//! file of that name.

use crate::crypto::DigestAlgorithm;
use crate::formats::context::Context;
use crate::formats::triage::has_ending;
use crate::report::{Code, Finding, Format, Quoted, Report};
use crate::resolve::{DetachedResolver, FileDigest, Namesake, Search, Surroundings};

/// The endings which tell a reader that the signed file is the one beside it.
const DETACHED_ENDINGS: &[&str] = &[".p7s", ".sig", ".sign", ".sgn", ".tst", ".tsr"];
/// The endings which say that the content is inside, or do not say where it is.
const OTHER_ENDINGS: &[&str] = &[".p7m", ".p7", ".pkcs7", ".cms"];

#[derive(Clone, Copy)]
pub(super) struct Naming<'n> {
    /// By custom, `letter.pdf.p7s` signs `letter.pdf`. `None` if the name has no such ending.
    stem: Option<&'n str>,
    /// Whether the name is that of a detached signature.
    says_detached: bool,
    /// Whether a file of that name has turned out to be the content of an outer SignedData.
    is_settled: bool,
}

/// The outcome of comparing attached content with a file that is taken for it.
pub(super) enum Comparison {
    NoFile,
    Same,
    NotSame(Finding),
}

impl<'n> Naming<'n> {
    pub(super) fn of(file_name: &'n str) -> Naming<'n> {
        let stem = file_name.rsplit_once('.').map(|(stem, _)| stem);
        Naming {
            stem: stem.filter(|stem| !stem.is_empty()),
            says_detached: has_ending(file_name.as_bytes(), DETACHED_ENDINGS),
            is_settled: false,
        }
    }

    pub(super) fn content_name(self) -> &'n str {
        self.stem.unwrap_or("content")
    }

    /// That of a SignedData which is the content, if the name has an ending for it too.
    pub(super) fn of_inner(self) -> Option<Naming<'n>> {
        let stem = self.stem?;
        let mut endings = [DETACHED_ENDINGS, OTHER_ENDINGS].into_iter();
        let has_another = endings.any(|endings| has_ending(stem.as_bytes(), endings));
        has_another.then(|| Naming::of(stem))
    }

    /// The same, but no file is compared any more.
    pub(super) fn settled(self) -> Naming<'n> {
        Naming {
            is_settled: true,
            ..self
        }
    }

    /// Compares attached `content` with the file that a reader would take for it. Otherwise a
    /// forger could move the true text inside a detached signature, and put any text beside it.
    pub(super) fn compare(
        self,
        content: &FileDigest,
        resolver: &mut DetachedResolver<'_>,
    ) -> Comparison {
        let is_named_by_user = resolver.note_signed(content);
        if self.is_settled {
            return Comparison::NoFile;
        }
        let name = self.content_name();
        let differs = |code, what| {
            let message = format!("{what} {} is not the content that is signed", Quoted(name));
            Comparison::NotSame(Finding::new(code, message))
        };
        match resolver.given_namesake(name, content) {
            Namesake::Absent => {}
            Namesake::Same => return Comparison::Same,
            Namesake::Differs => {
                return differs(Code::DetachedDigestMismatch, "the file given for");
            }
            Namesake::Unreadable(cause) | Namesake::NotSearched(cause) => {
                return Comparison::NotSame(cause);
            }
        }
        if self.stem.is_none() {
            return Comparison::NoFile;
        }

        // Where the user has named the true file, that is the one which is relied on.
        let is_relied_on = self.says_detached && !is_named_by_user;
        let search = if is_relied_on {
            Search::Thorough
        } else {
            Search::Quick
        };
        match (resolver.namesake(name, content, search), is_relied_on) {
            (Namesake::Same, _) => Comparison::Same,
            (Namesake::Differs, true) => differs(Code::DetachedDigestMismatch, "the file"),
            (Namesake::Differs, false) => differs(Code::SiblingDiffers, "the file"),
            (Namesake::Unreadable(cause), true) => Comparison::NotSame(cause),
            (Namesake::NotSearched(cause), true) => {
                Comparison::NotSame(cause.recoded(Code::PropertyUnchecked).with_remedy(None))
            }
            _ => Comparison::NoFile,
        }
    }
}

/// Completes the report on a container of another format. Under the name of a detached CMS
/// signature, any sound container would seem to vouch for the file beside it.
pub(crate) fn check_borrowed_name(report: Report, context: Context<'_>) -> Report {
    if !has_ending(context.name.as_bytes(), DETACHED_ENDINGS) {
        return report;
    }
    let (Some(name), Surroundings::Siblings(siblings)) =
        (Naming::of(context.name).stem, context.surroundings)
    else {
        return report;
    };
    let is_compared = match report.format {
        None | Some(Format::Cms | Format::TimestampToken) => true,
        Some(Format::XmlSignature) => report.files.iter().any(|file| file.name == name),
        Some(_) => false,
    };
    if is_compared || !matches!(siblings.digest(name, DigestAlgorithm::Sha256), Ok(Some(_))) {
        return report;
    }
    let name = Quoted(name);
    let message = format!("it has the name of a signature over {name}, but is of another format");
    report.with_finding(Finding::new(Code::DetachedFileUnsigned, message))
}
