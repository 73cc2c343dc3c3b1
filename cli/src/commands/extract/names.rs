//! Turns the names in a container into file names. The rules are the same on every system, as
//! folders get copied.

use std::collections::HashMap;

use crate::terminal::needs_escaping;

/// In bytes: what Linux file systems allow, and never more than Windows does.
const LONGEST_NAME: usize = 255;
/// What follows a dot further from the end than this is not worth keeping as an extension.
const LONGEST_EXTENSION: usize = 16;

/// Gives each data file a name of its own, even where the file system ignores letter case.
#[derive(Default)]
pub struct Names {
    /// Each name given, in lower case, with the last number tried for its namesakes.
    taken: HashMap<String, u64>,
}

impl Names {
    /// A safe file name for `name`, numbered if an earlier data file has it.
    pub fn assign(&mut self, name: &str) -> String {
        let name = sanitised(name);
        let mut candidate = fit(&name, "");
        let first = candidate.to_lowercase();
        while self.taken.contains_key(&candidate.to_lowercase()) {
            let number = self.taken.entry(first.clone()).or_default();
            *number += 1;
            candidate = fit(&name, &format!(" ({number})"));
        }
        self.taken.insert(candidate.to_lowercase(), 1);
        candidate
    }
}

/// One plain component of a path, which is neither hidden nor a device.
fn sanitised(name: &str) -> String {
    let last = name.rsplit(['/', '\\']).next().unwrap_or_default();
    let plain = last.replace(|c| needs_escaping(c) || r#"<>:"|?*"#.contains(c), "_");
    // Windows drops dots and spaces from the end.
    match plain.trim_start().trim_end_matches(['.', ' ']) {
        "" => "unnamed".to_owned(),
        // Programs take hidden files for their settings, and a leading hyphen for an option.
        name if name.starts_with(['.', '-']) || is_device(name) => format!("_{name}"),
        name => name.to_owned(),
    }
}

/// Windows reserves these names, whatever their extension.
fn is_device(name: &str) -> bool {
    const DEVICES: [&str; 6] = ["CON", "PRN", "AUX", "NUL", "CONIN$", "CONOUT$"];
    let stem = name.split('.').next().unwrap_or_default();
    let stem = stem.trim_end().to_ascii_uppercase();
    let port = stem.strip_prefix("COM").or(stem.strip_prefix("LPT"));
    let is_digit = |text: &str| text.chars().count() == 1 && text.chars().all(char::is_numeric);
    DEVICES.contains(&stem.as_str()) || port.is_some_and(is_digit)
}

/// Puts `suffix` before the extension, and shortens what is before that as far as need be.
fn fit(name: &str, suffix: &str) -> String {
    let dot = name
        .rfind('.')
        .filter(|dot| name.len() - dot <= LONGEST_EXTENSION);
    let (stem, extension) = name.split_at(dot.unwrap_or(name.len()));
    let room = LONGEST_NAME - suffix.len() - extension.len();
    if stem.len() <= room {
        return [stem, suffix, extension].concat();
    }
    // The mark keeps the cut from leaving a dot, a space or a device's name at the end.
    [
        &stem[..stem.floor_char_boundary(room - 1)],
        "~",
        suffix,
        extension,
    ]
    .concat()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_become_one_plain_component() {
        for (name, expected) in [
            ("leping õ.tar.gz", "leping õ.tar.gz"),
            ("../../a.txt", "a.txt"),
            (r"C:\Users\a.txt", "a.txt"),
            ("C:a.txt:stream", "C_a.txt_stream"),
            ("..", "unnamed"),
            ("a/", "unnamed"),
            (".profile", "_.profile"),
            ("-rf", "_-rf"),
            ("nul .txt", "_nul .txt"),
            ("Com¹", "_Com¹"),
            ("common.txt", "common.txt"),
            ("a\n\u{202e}fdp.exe. ", "a__fdp.exe"),
        ] {
            assert_eq!(Names::default().assign(name), expected);
        }
    }

    #[test]
    fn namesakes_are_numbered() {
        let mut names = Names::default();
        let given =
            ["a.txt", "a (2).txt", "A.TXT", "x/a.txt", "a (2).txt"].map(|name| names.assign(name));
        assert_eq!(
            given,
            [
                "a.txt",
                "a (2).txt",
                "A (3).TXT",
                "a (4).txt",
                "a (2) (2).txt"
            ]
        );
    }

    #[test]
    fn long_names_keep_their_extension_and_stay_apart() {
        let mut names = Names::default();
        let [first, second] =
            ["a", "b"].map(|end| names.assign(&format!("{}{end}.pdf", "õ".repeat(300))));
        assert!(first.ends_with("õ~.pdf") && second.ends_with("õ~ (2).pdf"));
        assert!(first.len() <= LONGEST_NAME && second.len() <= LONGEST_NAME);
    }
}
