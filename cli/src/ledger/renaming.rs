//! A folder or bundle under another name.

use super::paths::is_within;

/// Paths that started with `from` now start with `to`.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Renaming {
    pub from: String,
    pub to: String,
}

impl Renaming {
    fn new(from: &str, to: &str) -> Renaming {
        Renaming {
            from: from.to_owned(),
            to: to.to_owned(),
        }
    }

    /// The renaming that turns `old` into `new`: what is left of each without the names that both
    /// end in. `None` if the file names differ.
    pub fn between(old: &str, new: &str) -> Option<Renaming> {
        let from_the_end = old.bytes().rev().zip(new.bytes().rev());
        let alike = from_the_end.take_while(|(one, other)| one == other).count();
        let is_whole_names = |&length: &usize| {
            starts_a_name(old, old.len() - length) && starts_a_name(new, new.len() - length)
        };
        let shared = (1..=alike).rev().find(is_whole_names)?;
        Some(Renaming::new(
            &old[..old.len() - shared],
            &new[..new.len() - shared],
        ))
    }

    /// An input that takes the place of another is taken for another spelling or a new mount point.
    /// Among several, their last names must tell which is which.
    pub(super) fn of_inputs(old: &[String], new: &[String]) -> Vec<Renaming> {
        let dropped = only_in(old, new);
        let added = only_in(new, old);
        if let ([from], [to]) = (&dropped[..], &added[..]) {
            return vec![Renaming::new(from, to)];
        }
        let mut renamings = Vec::new();
        for name in dropped.iter().map(|input| last_name(input)) {
            if let Some(from) = only_one_named(&dropped, name)
                && let Some(to) = only_one_named(&added, name)
            {
                renamings.push(Renaming::new(from, to));
            }
        }
        renamings
    }

    /// What `path` was called before.
    pub(super) fn undo(&self, path: &str) -> Option<String> {
        is_within(path, &self.to).then(|| [&self.from, &path[self.to.len()..]].concat())
    }
}

fn starts_a_name(path: &str, at: usize) -> bool {
    matches!(path.as_bytes()[..at].last(), None | Some(b'/' | b'#'))
}

/// The inputs among `these` that are not among `those`, without any closing slash.
fn only_in<'a>(these: &'a [String], those: &[String]) -> Vec<&'a str> {
    let is_shared = |input: &str| {
        those
            .iter()
            .any(|other| other.trim_end_matches('/') == input)
    };
    let inputs = these.iter().map(|input| input.trim_end_matches('/'));
    inputs.filter(|input| !is_shared(input)).collect()
}

fn last_name(input: &str) -> &str {
    input.rsplit('/').next().unwrap_or_default()
}

fn only_one_named<'a>(inputs: &[&'a str], name: &str) -> Option<&'a str> {
    let mut namesakes = inputs.iter().filter(|input| last_name(input) == name);
    let first = namesakes.next()?;
    namesakes.next().is_none().then_some(first)
}

#[cfg(test)]
mod tests {
    use super::Renaming;

    #[test]
    fn only_whole_names_are_shared() {
        let between = |old, new| {
            Renaming::between(old, new).map(|Renaming { from, to }| format!("{from} {to}"))
        };
        assert_eq!(
            between("old/õ/1.ddoc", "sold/õ/1.ddoc").unwrap(),
            "old/ sold/"
        );
        assert_eq!(between("a/1.ddoc", "./a/1.ddoc").unwrap(), " ./");
        assert_eq!(between("a/1.ddoc", "a.zip#1.ddoc").unwrap(), "a/ a.zip#");
        assert_eq!(between("a/1.ddoc", "b/11.ddoc"), None);
    }
}
