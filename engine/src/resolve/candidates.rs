//! The places where a detached file may be, and which of them are meant for the container.

use super::detached::{Beside, DetachedResolver, Location, is_plain_name};

pub(super) struct Candidate<'a> {
    pub(super) location: Location<'a>,
    /// Whether a file there is meant for this container, so that a wrong digest is a fault. Any
    /// other file may be meant for another container, and counts only if its digest is right.
    pub(super) is_meant: bool,
}

impl Candidate<'_> {
    pub(super) fn is_given_file(&self) -> bool {
        matches!(self.location, Location::File(_))
    }
}

impl<'a> DetachedResolver<'a> {
    /// Where to look for `name`, in order.
    pub(super) fn candidates(&self, name: &str) -> Vec<Candidate<'a>> {
        let meant = |location| Candidate {
            location,
            is_meant: true,
        };
        // No other file may stand in for a document that a request has brought.
        if let Beside::Request(request) = &self.beside
            && request.index_of(name).is_some()
            && is_plain_name(name)
        {
            return vec![meant(Location::Beside(name.to_owned()))];
        }
        let is_on_trial = self
            .named_files
            .is_some_and(|usage| usage.borrow().stand_in_for.as_deref() == Some(name));
        let stand_in = is_on_trial.then(|| self.paths.only_file()).flatten();
        if let Some(path) = self.paths.path_for(name).or(stand_in) {
            return vec![meant(Location::File(path))];
        }
        let mut candidates = Vec::new();
        if is_plain_name(name) {
            candidates.push(meant(Location::Beside(name.to_owned())));
        }
        for path in &self.paths.unnamed {
            if !path.is_dir() {
                candidates.push(Candidate {
                    location: Location::File(path),
                    is_meant: path.file_name() == Some(name.as_ref()),
                });
            } else if is_plain_name(name) {
                candidates.push(meant(Location::InFolder(path, name.to_owned())));
            }
        }
        candidates
    }
}
