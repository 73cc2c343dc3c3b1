//! A folder or bundle under another name.

/// Paths that started with `from` now start with `to`.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Renaming {
    pub from: String,
    pub to: String,
}

impl Renaming {
    /// What is left of two paths without the names that they end in alike. `None` if the file names differ.
    pub fn between(old: &str, new: &str) -> Option<Renaming> {
        let is_separator = |byte: &u8| matches!(byte, b'/' | b'#');
        let starts_a_name =
            |path: &str, at: usize| path.as_bytes()[..at].last().is_none_or(is_separator);
        let alike = old
            .bytes()
            .rev()
            .zip(new.bytes().rev())
            .take_while(|(one, other)| one == other)
            .count();
        let shared = (1..=alike).rev().find(|shared| {
            starts_a_name(old, old.len() - shared) && starts_a_name(new, new.len() - shared)
        })?;
        Some(Renaming {
            from: old[..old.len() - shared].to_owned(),
            to: new[..new.len() - shared].to_owned(),
        })
    }

    /// An input that takes the place of another is taken for another spelling or a new mount point. Among several,
    /// their last names must tell which is which.
    pub(super) fn of_inputs(old: &[String], new: &[String]) -> Vec<Renaming> {
        let only_in = |these: &[String], those: &[String]| -> Vec<String> {
            let is_shared = |input: &&str| {
                those
                    .iter()
                    .any(|other| other.trim_end_matches('/') == *input)
            };
            let inputs = these.iter().map(|input| input.trim_end_matches('/'));
            inputs
                .filter(|input| !is_shared(input))
                .map(str::to_owned)
                .collect()
        };
        let dropped = only_in(old, new);
        let added = only_in(new, old);
        if let ([from], [to]) = (&dropped[..], &added[..]) {
            return vec![Renaming {
                from: from.clone(),
                to: to.clone(),
            }];
        }
        let only_named = |inputs: &[String], name: &str| {
            let mut namesakes = inputs
                .iter()
                .filter(|input| input.rsplit('/').next() == Some(name));
            namesakes
                .next()
                .cloned()
                .filter(|_| namesakes.next().is_none())
        };
        let names = dropped.iter().filter_map(|input| input.rsplit('/').next());
        names
            .filter_map(|name| {
                Some(Renaming {
                    from: only_named(&dropped, name)?,
                    to: only_named(&added, name)?,
                })
            })
            .collect()
    }

    /// What `path` was called before.
    pub(super) fn undo(&self, path: &str) -> Option<String> {
        is_within(path, &self.to).then(|| [&self.from, &path[self.to.len()..]].concat())
    }
}

/// Whether `path` is `place`, or lies in that folder or bundle.
pub(super) fn is_within(path: &str, place: &str) -> bool {
    path.strip_prefix(place)
        .is_some_and(|rest| rest.is_empty() || rest.starts_with(['/', '#']))
}

/// Without the places that another of them contains or repeats.
pub fn outermost(mut places: Vec<String>) -> Vec<String> {
    places.sort_by_key(String::len);
    let mut kept: Vec<String> = Vec::new();
    for place in places {
        if !kept.iter().any(|outer| is_within(&place, outer)) {
            kept.push(place);
        }
    }
    kept.sort_unstable();
    kept
}

#[cfg(test)]
mod tests {
    use super::Renaming;

    #[test]
    fn only_whole_names_are_shared() {
        let between =
            |old, new| Renaming::between(old, new).map(|it| format!("{} {}", it.from, it.to));
        assert_eq!(
            between("old/õ/1.ddoc", "sold/õ/1.ddoc").unwrap(),
            "old/ sold/"
        );
        assert_eq!(between("a/1.ddoc", "./a/1.ddoc").unwrap(), " ./");
        assert_eq!(between("a/1.ddoc", "a.zip#1.ddoc").unwrap(), "a/ a.zip#");
        assert_eq!(between("a/1.ddoc", "b/11.ddoc"), None);
    }
}
