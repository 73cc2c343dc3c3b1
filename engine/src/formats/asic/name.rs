//! The names of entries, and the other ways in which signing software spells them.

use crate::formats::foreign::feature_unsupported;
use crate::input::{CodePage, display_name, zip};
use crate::report::{Code, Finding, Quoted, Remedy};

/// An entry's name as text. It has only this one reading, so no two entries can be confused.
pub(super) struct Name {
    pub(super) text: String,
    /// The code page that it was read in, if it is not in UTF-8 as ASiC demands.
    pub(super) code_page: Option<CodePage>,
}

impl Name {
    /// Many tools write UTF-8 without saying so. A name that is neither valid nor marked as that is
    /// in `code_page`, as the ZIP libraries of Windows write it.
    pub(super) fn of(record: &zip::Entry<'_>, code_page: CodePage) -> Name {
        if !record.is_marked_utf8
            && str::from_utf8(record.name).is_err()
            && let Some(text) = code_page.decode(record.name)
        {
            return Name {
                text,
                code_page: Some(code_page),
            };
        }
        Name {
            text: display_name(record.name).into_owned(),
            code_page: None,
        }
    }
}

/// Says why `name` is not read as `wanted`, if other software could well read it so.
pub(super) fn unsupported_spelling(
    name: &str,
    code_page: Option<CodePage>,
    wanted: &str,
) -> Option<Finding> {
    if name == wanted {
        return None;
    }
    if name.contains('\\') && name.replace('\\', "/") == wanted {
        return Some(backslash(name));
    }
    let code_page = code_page?;
    let ascii = |text: &str| text.replace(|character: char| !character.is_ascii(), "");
    (!wanted.is_ascii() && ascii(name) == ascii(wanted)).then(|| {
        let message = format!(
            "the entry that should be {} is {} in code page {code_page}",
            Quoted(wanted),
            Quoted(name)
        );
        Finding::new(Code::FeatureUnsupported, message).with_remedy(Remedy::NameCodePage)
    })
}

/// APPNOTE section 4.4.17.1 allows only slashes. Readers differ on whether a backslash makes a
/// folder, and so on what such a container holds.
pub(super) fn backslash(name: &str) -> Finding {
    let name = Quoted(name);
    feature_unsupported(format_args!("the backslash in the entry name {name}"))
}

/// Some signers write `/a.txt` or `./a.txt` for a file at the root of the container. Gives the path
/// without that start, if it has one.
pub(super) fn without_root(path: &str) -> Option<&str> {
    let relative = path.strip_prefix("./").or_else(|| path.strip_prefix('/'))?;
    // After two slashes comes a host.
    (!relative.starts_with('/')).then_some(relative)
}
