//! Compares signed content with the other files that have its name.

use std::{io, mem};

use foldhash::HashSet;

use super::detached::{Beside, DetachedResolver, Location, is_plain_name, unreadable};
use super::file_digest::FileDigest;
use crate::input::display_path;
use crate::report::{Code, Finding, Quoted};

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

/// Files of a signed name besides the one that was checked. A true copy must not hide a forged one.
#[derive(Default)]
pub(super) struct OtherCopies<'a> {
    compared: HashSet<Location<'a>>,
    warnings: Vec<Finding>,
}

impl<'a> DetachedResolver<'a> {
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
        match namesake {
            Namesake::Differs => self.note_refused(&location),
            Namesake::Same => self.compare_other_copies(name, &location, content),
            _ => {}
        }
        namesake
    }

    /// Looks beside the container and in the user's folders. As for detached content, one file that
    /// is the same is enough, and any that differs then gives a warning.
    pub(crate) fn namesake(
        &mut self,
        name: &str,
        content: &FileDigest,
        search: Search,
    ) -> Namesake {
        let mut outcome = Namesake::Absent;
        for location in self.places_to_look(name) {
            match (self.compare_at(&location, name, content, search), &outcome) {
                (Namesake::Same, _) => {
                    self.compare_other_copies(name, &location, content);
                    return Namesake::Same;
                }
                (Namesake::Absent, _) | (_, Namesake::Differs) => {}
                (found, _) => outcome = found,
            }
        }
        outcome
    }

    /// The warnings about other copies, for the container's report.
    pub(crate) fn take_warnings(&mut self) -> Vec<Finding> {
        mem::take(&mut self.other_copies.warnings)
    }

    /// Warns of each file called `name` that differs from `content`, which is at `checked`.
    pub(super) fn compare_other_copies(
        &mut self,
        name: &str,
        checked: &Location<'a>,
        content: &FileDigest,
    ) {
        if self.paths.is_empty() {
            return;
        }
        for location in self.places_to_look(name) {
            if location != *checked
                && self.other_copies.compared.insert(location.clone())
                && let Namesake::Differs = self.compare_at(&location, name, content, Search::Quick)
            {
                self.other_copies.warnings.push(differs(name, &location));
            }
        }
    }

    /// Beside the container, and in the user's folders.
    fn places_to_look(&self, name: &str) -> Vec<Location<'a>> {
        let beside = match &self.beside {
            _ if !is_plain_name(name) => return Vec::new(),
            Beside::Request(request) if request.index_of(name).is_some() => return Vec::new(),
            Beside::Request(_) => None,
            Beside::Siblings(_) => Some(Location::Beside(name.to_owned())),
        };
        let folders = self.paths.unnamed.iter().filter(|path| path.is_dir());
        let in_folders = folders.map(|folder| Location::InFolder(folder, name.to_owned()));
        beside.into_iter().chain(in_folders).collect()
    }

    fn compare_at(
        &mut self,
        location: &Location<'a>,
        name: &str,
        content: &FileDigest,
        search: Search,
    ) -> Namesake {
        let algorithm = content.digest.algorithm();
        let key = (location.clone(), algorithm);
        if let Some(Ok(known)) = self.digests.get(&key) {
            return Namesake::of(Ok(*known), name, content);
        }
        let file = match (location, &self.beside) {
            (Location::Beside(_), Beside::Siblings(siblings)) if search == Search::Quick => {
                siblings.digest_if_quick(name, algorithm)
            }
            _ => self.digest_at(location, algorithm),
        };
        if let Ok(Some(file)) = file {
            self.digests.insert(key, Ok(Some(file)));
        }
        Namesake::of(file, name, content)
    }
}

fn differs(name: &str, location: &Location<'_>) -> Finding {
    let place = match location {
        Location::InFolder(folder, _) => format!("in {}", Quoted(&display_path(folder))),
        Location::Beside(_) | Location::File(_) => "beside the container".to_owned(),
    };
    let name = Quoted(name);
    let message = format!("the file {name} {place} differs from the one that was checked");
    Finding::new(Code::SiblingDiffers, message)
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
