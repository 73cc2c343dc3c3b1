//! Compares content that is inside a container with a file outside it that has its name.

use std::io;

use super::detached::{Beside, DetachedResolver, Location, unreadable};
use super::file_digest::FileDigest;
use crate::report::Finding;

/// How a file with the content's name compares with it.
pub(crate) enum Namesake {
    Absent,
    Same,
    Differs,
    Unreadable(Finding),
    /// The place where it would be cannot be searched.
    NotSearched(Finding),
}

/// How much a search for a sibling may cost.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Search {
    Thorough,
    /// No pass over a bundle for this one name. Most attached content has no namesake, so that
    /// would be a pass for each container.
    Quick,
}

impl DetachedResolver<'_> {
    /// The document of a request, or the file that the user has given for `name` in particular.
    pub(crate) fn given_namesake(&mut self, name: &str, content: &FileDigest) -> Namesake {
        let algorithm = content.digest.algorithm();
        if let Beside::Request(request) = &self.beside
            && let Some(digest) = request.digest_without_use(name, algorithm)
        {
            return if digest == content.digest {
                Namesake::Same
            } else {
                Namesake::Differs
            };
        }
        let Some(path) = self.paths.path_for(name) else {
            return Namesake::Absent;
        };
        let location = Location::File(path);
        let namesake = Namesake::of(self.digest_at(&location, algorithm), name, content);
        if let Namesake::Differs = namesake {
            self.note_refused(&location);
        }
        namesake
    }

    /// Looks beside the container and in the user's folders. As for detached content, one file that
    /// is the same is enough.
    pub(crate) fn namesake(
        &mut self,
        name: &str,
        content: &FileDigest,
        search: Search,
    ) -> Namesake {
        let algorithm = content.digest.algorithm();
        let mut outcome = Namesake::Absent;
        for location in self.places_to_look(name) {
            let file = match (&location, &self.beside) {
                (Location::Beside(_), Beside::Request(_)) => continue,
                (Location::Beside(_), Beside::Siblings(siblings)) if search == Search::Quick => {
                    siblings.digest_if_quick(name, algorithm)
                }
                _ => self.digest_at(&location, algorithm),
            };
            match (Namesake::of(file, name, content), &outcome) {
                (Namesake::Same, _) => return Namesake::Same,
                (Namesake::Absent, _) | (_, Namesake::Differs) => {}
                (found, _) => outcome = found,
            }
        }
        outcome
    }
}

impl Namesake {
    fn of(file: io::Result<Option<FileDigest>>, name: &str, content: &FileDigest) -> Namesake {
        match file {
            Ok(None) => Namesake::Absent,
            Ok(Some(file)) if file.digest == content.digest => {
                file.relied_on();
                Namesake::Same
            }
            Ok(Some(_)) => Namesake::Differs,
            Err(error) if error.kind() == io::ErrorKind::Unsupported => {
                Namesake::NotSearched(unreadable(name, &error))
            }
            Err(error) => Namesake::Unreadable(unreadable(name, &error)),
        }
    }
}
