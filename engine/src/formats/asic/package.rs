//! The ZIP structure of a container. Any two readers must find the same entries in it, or it is refused.

use std::cell::{Cell, RefCell};
use std::ops::ControlFlow;

use crate::crypto::DigestAlgorithm;
use crate::formats::uri;
use crate::formats::xmldsig::UriResolver;
use crate::input::zip::{self, Location};
use crate::input::{Blob, Content, display_name};
use crate::limits::{Budget, Limit, Limits};
use crate::report::{Code, Finding, Quoted};
use crate::resolve::FileDigest;

const METADATA: &str = "META-INF/";

pub(super) struct Package<'p> {
    zip: &'p Blob<'p>,
    limits: &'p Limits,
    /// In the directory's order, without folders.
    entries: Vec<Entry>,
    /// Indices into `entries`, sorted by name.
    by_name: Vec<usize>,
}

pub(super) struct Entry {
    pub(super) name: String,
    location: Location,
    /// It is hashed once for each algorithm.
    measured: RefCell<Vec<FileDigest>>,
    reads: Cell<usize>,
}

impl Entry {
    pub(super) fn size(&self) -> u64 {
        self.location.size
    }

    pub(super) fn is_first_and_stored(&self) -> bool {
        self.location.header_offset == 0 && self.location.is_stored()
    }

    fn is_data_file(&self) -> bool {
        self.name != "mimetype" && !self.name.starts_with(METADATA)
    }
}

/// The code for damage to a ZIP is that of a bundle, until it is known to be a container.
fn as_container_fault(finding: Finding) -> Finding {
    if finding.code == Code::BundleDamaged {
        Finding::new(Code::ZipMalformed, finding.message)
    } else {
        finding
    }
}

fn malformed(message: String) -> Finding {
    Finding::new(Code::ZipMalformed, message)
}

/// How unpacking an entry could show something else than was verified.
fn disguise(entry: &zip::Entry<'_>, name: &str, location: &Location) -> Option<&'static str> {
    /// An empty deflate stream takes two to five bytes.
    const LONGEST_NOTHING: u64 = 16;
    match name {
        _ if entry.is_link => Some("is a link"),
        _ if entry.alias.is_some() => Some("has a second name"),
        _ if name.starts_with(METADATA) && leads_out(name) => Some("leads out of its folder"),
        _ if name.ends_with('/')
            && (location.size > 0 || location.compressed_size > LONGEST_NOTHING) =>
        {
            Some("is a folder with content")
        }
        _ => None,
    }
}

pub(super) fn leads_out(name: &str) -> bool {
    name.starts_with('/') || name.split(['/', '\\']).any(|part| part == "..")
}

impl<'p> Package<'p> {
    pub(super) fn open(
        zip: &'p Blob<'p>,
        limits: &'p Limits,
        budget: &mut Budget<'_>,
    ) -> Result<Package<'p>, Finding> {
        let (mut entries, mut locations, mut failure) = (Vec::new(), Vec::new(), None);
        let mut take = |entry: zip::Entry<'_>| {
            let name = budget.keep(&display_name(entry.name))?;
            budget.spend_item()?;
            let location = entry
                .location
                .clone()
                .map_err(|why| why.within(Quoted(&name)))?;
            if location.is_for_bundles_only() {
                let message = format!("the entry {} is neither stored nor deflated", Quoted(&name));
                return Err(Finding::new(Code::UnknownFormat, message));
            }
            location
                .check_local_header(zip, entry.name)
                .map_err(|why| why.within(Quoted(&name)))?;
            locations.push(location);
            if let Some(what) = disguise(&entry, &name, &location) {
                return Err(malformed(format!("the entry {} {what}", Quoted(&name))));
            }
            if !name.ends_with('/') {
                entries.push(Entry {
                    name,
                    location,
                    measured: RefCell::default(),
                    reads: Cell::new(0),
                });
            }
            Ok(())
        };
        let directory = zip::for_each_entry(zip, |entry| {
            failure = take(entry).err();
            if failure.is_some() {
                ControlFlow::Break(())
            } else {
                ControlFlow::Continue(())
            }
        });
        failure
            .map_or(directory, Err)
            .and_then(|start| zip::check_tiling(zip, &mut locations, start, limits))
            .map_err(as_container_fault)?;

        let mut by_name: Vec<usize> = (0..entries.len()).collect();
        by_name.sort_unstable_by_key(|&index| &entries[index].name);
        if let Some(pair) = by_name
            .windows(2)
            .find(|pair| entries[pair[0]].name == entries[pair[1]].name)
        {
            return Err(malformed(format!(
                "two entries have the name {}",
                Quoted(&entries[pair[0]].name)
            )));
        }
        let package = Package {
            zip,
            limits,
            entries,
            by_name,
        };
        limits.check(Limit::DataFiles, package.data_files().count())?;
        Ok(package)
    }

    pub(super) fn entry(&self, name: &str) -> Option<&Entry> {
        let found = self
            .by_name
            .binary_search_by_key(&name, |&index| &self.entries[index].name)
            .ok()?;
        Some(&self.entries[self.by_name[found]])
    }

    /// The entry that a URI names. Writers escape different characters, and some none at all.
    pub(super) fn resolve(&self, uri: &str) -> Result<&Entry, Finding> {
        let name = uri::decode(uri);
        self.entry(&name)
            .or_else(|| self.entry(uri))
            .ok_or_else(|| {
                Finding::new(
                    Code::ReferenceUnresolved,
                    format!("{} was signed, but is not in the container", Quoted(&name)),
                )
            })
    }

    /// As [`Self::resolve`]. A reference with no URI means the data file, if there is only one.
    pub(super) fn resolve_reference(&self, uri: Option<&str>) -> Result<&Entry, Finding> {
        let mut files = self.data_files();
        let only = uri
            .is_none()
            .then(|| files.next().filter(|_| files.next().is_none()))
            .flatten();
        only.map_or_else(|| self.resolve(uri.unwrap_or_default()), Ok)
    }

    /// Reads the metadata that nothing needed, as a streaming reader would find an entry that is hidden in it.
    pub(super) fn check_unread(&self) -> Result<(), Finding> {
        let mut unread = self
            .metadata()
            .map(|(_, entry)| entry)
            .filter(|entry| entry.reads.get() == 0);
        unread.try_for_each(|entry| {
            self.read(entry, |mut content| Ok(content.cursor().drain(|_| {})?))
        })
    }

    pub(super) fn data_files(&self) -> impl Iterator<Item = &Entry> {
        self.entries.iter().filter(|entry| entry.is_data_file())
    }

    /// The entries under META-INF, with their names there.
    pub(super) fn metadata(&self) -> impl Iterator<Item = (&str, &Entry)> {
        self.entries
            .iter()
            .filter_map(|entry| Some((entry.name.strip_prefix(METADATA)?, entry)))
    }

    fn stored_bytes(&self, entry: &Entry) -> Result<Blob<'p>, Finding> {
        let Location {
            offset,
            compressed_size,
            ..
        } = entry.location;
        self.zip
            .slice(offset, compressed_size)
            .ok_or_else(|| malformed("an entry runs past the end of the file".to_owned()))
    }

    /// Streams an entry. Its size and checksum are checked if it is read to its end.
    pub(super) fn read<T>(
        &self,
        entry: &Entry,
        read: impl FnOnce(Content<'_>) -> Result<T, Finding>,
    ) -> Result<T, Finding> {
        entry.reads.update(|reads| reads + 1);
        self.limits.check(Limit::Overlap, entry.reads.get())?;
        let stored = self.stored_bytes(entry)?;
        let result = read(Content::Stream(
            &mut entry.location.open(&stored, self.limits)?,
        ));
        result.map_err(|why| {
            if why.code == Code::BundleDamaged {
                as_container_fault(why.within(Quoted(&entry.name)))
            } else {
                why
            }
        })
    }

    /// An entry that must be read twice or out of order.
    pub(super) fn load(
        &self,
        entry: &Entry,
        budget: &mut Budget<'_>,
    ) -> Result<Blob<'static>, Finding> {
        let size = usize::try_from(entry.size()).unwrap_or(usize::MAX);
        budget.spend(size)?;
        entry.reads.update(|reads| reads + 1);
        let stored = self.stored_bytes(entry)?;
        let bytes = entry
            .location
            .load(&stored, self.limits)
            .map_err(|why| as_container_fault(Finding::from(why).within(Quoted(&entry.name))))?;
        Ok(Blob::owned(bytes))
    }

    /// An entry as it lies in the ZIP, if it is not compressed.
    pub(super) fn in_place(&self, entry: &Entry) -> Option<Blob<'p>> {
        self.stored_bytes(entry)
            .ok()
            .filter(|_| entry.location.is_stored())
    }

    pub(super) fn digest(
        &self,
        entry: &Entry,
        algorithm: DigestAlgorithm,
    ) -> Result<FileDigest, Finding> {
        if let Some(known) = entry
            .measured
            .borrow()
            .iter()
            .find(|known| known.digest.algorithm() == algorithm)
        {
            return Ok(*known);
        }
        let measured = self
            .read(entry, |content| Ok(FileDigest::of(content, algorithm)?))?
            .relied_on();
        entry.measured.borrow_mut().push(measured);
        Ok(measured)
    }
}

impl UriResolver for &Package<'_> {
    fn digest(
        &mut self,
        uri: Option<&str>,
        algorithm: DigestAlgorithm,
        _: &[u8],
    ) -> Result<FileDigest, Finding> {
        Package::digest(self, self.resolve_reference(uri)?, algorithm)
    }

    fn read(
        &mut self,
        uri: Option<&str>,
        read: &mut dyn FnMut(Content<'_>) -> Result<(), Finding>,
    ) -> Result<(), Finding> {
        Package::read(self, self.resolve_reference(uri)?, read)
    }
}
