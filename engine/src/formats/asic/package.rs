//! The entries of a container: finding them by name or by URI, reading them and hashing them.

use std::cell::{Cell, RefCell};

use super::directory;
use super::name::{self, Name};
use crate::crypto::DigestAlgorithm;
use crate::formats::foreign::feature_unsupported;
use crate::formats::uri;
use crate::formats::xmldsig::UriResolver;
use crate::input::zip::Location;
use crate::input::{Blob, CodePage, Content};
use crate::limits::{Budget, Limit, Limits};
use crate::report::{Code, Finding, Quoted};
use crate::resolve::FileDigest;

/// The entry that names the format.
pub(super) const MIMETYPE: &str = "mimetype";
/// The folder of the signatures, tokens and manifests.
pub(super) const META_INF: &str = "META-INF/";

/// A container whose ZIP structure has been checked.
pub(super) struct Package<'p> {
    zip: &'p Blob<'p>,
    limits: &'p Limits,
    /// In the directory's order, without folders.
    entries: Vec<Entry>,
    /// Indices into `entries`, sorted by name.
    by_name: Vec<usize>,
}

/// A file in the container.
pub(super) struct Entry {
    pub(super) name: String,
    /// The code page that its name was read in, if that is not in UTF-8.
    pub(super) code_page: Option<CodePage>,
    location: Location,
    /// The digests computed so far, so that it is hashed once for each algorithm.
    digests: RefCell<Vec<FileDigest>>,
    /// How often it has been read.
    reads: Cell<usize>,
}

impl Entry {
    pub(super) fn new(name: Name, location: Location) -> Entry {
        Entry {
            name: name.text,
            code_page: name.code_page,
            location,
            digests: RefCell::default(),
            reads: Cell::new(0),
        }
    }

    /// Its size once it is inflated.
    pub(super) fn size(&self) -> u64 {
        self.location.size
    }

    pub(super) fn is_first_and_stored(&self) -> bool {
        self.location.header_offset == 0 && self.location.is_stored()
    }

    fn cached_digest(&self, algorithm: DigestAlgorithm) -> Option<FileDigest> {
        let digests = self.digests.borrow();
        digests
            .iter()
            .find(|file| file.digest.algorithm() == algorithm)
            .copied()
    }

    /// Names this entry in a finding of damage to the ZIP. Any other finding is left as it is.
    fn attribute_damage(&self, cause: Finding) -> Finding {
        if cause.code == Code::BundleDamaged {
            as_container_fault(cause.within(Quoted(&self.name)))
        } else {
            cause
        }
    }
}

pub(super) fn is_data_file_name(name: &str) -> bool {
    name != MIMETYPE && !name.starts_with(META_INF)
}

/// The ZIP reader reports damage under the code for a bundle. A container has a code of its own.
fn as_container_fault(finding: Finding) -> Finding {
    if finding.code == Code::BundleDamaged {
        Finding::new(Code::ZipMalformed, finding.message)
    } else {
        finding
    }
}

/// The indices of `entries`, sorted by name. Readers differ on which of two entries with one name
/// counts, so that is refused.
fn index_by_name(entries: &[Entry]) -> Result<Vec<usize>, Finding> {
    let mut by_name: Vec<usize> = (0..entries.len()).collect();
    by_name.sort_unstable_by_key(|&index| &entries[index].name);
    for pair in by_name.windows(2) {
        let name = &entries[pair[0]].name;
        if *name == entries[pair[1]].name {
            let message = format!("two entries have the name {}", Quoted(name));
            return Err(Finding::new(Code::ZipMalformed, message));
        }
    }
    Ok(by_name)
}

impl<'p> Package<'p> {
    /// Reads and checks the directory. No entry is inflated yet. `code_page` is that of legacy
    /// names, if the user has given one.
    pub(super) fn open(
        zip: &'p Blob<'p>,
        code_page: Option<CodePage>,
        limits: &'p Limits,
        budget: &mut Budget<'_>,
    ) -> Result<Package<'p>, Finding> {
        let code_page = code_page.unwrap_or(CodePage::OF_ZIP);
        let entries =
            directory::read(zip, code_page, limits, budget).map_err(as_container_fault)?;
        let by_name = index_by_name(&entries)?;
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
        let name_of = |&index: &usize| self.entries[index].name.as_str();
        let position = self.by_name.binary_search_by_key(&name, name_of).ok()?;
        Some(&self.entries[self.by_name[position]])
    }

    /// The entry that a URI names.
    pub(super) fn resolve(&self, uri: &str) -> Result<&Entry, Finding> {
        self.entry_at(uri).ok_or_else(|| {
            let name = uri::decode(uri);
            let name = Quoted(&name);
            match uri.split_once('#') {
                Some((file, _)) if self.entry_at(file).is_some() => {
                    feature_unsupported(format_args!("the reference {name} to a part of a file"))
                }
                _ => {
                    let message = format!("{name} was signed, but is not in the container");
                    Finding::new(Code::ReferenceUnresolved, message)
                }
            }
        })
    }

    /// Writers escape different characters, and some none at all. The order of the readings is
    /// fixed, so a URI leads to the same entry wherever it is used.
    fn entry_at(&self, uri: &str) -> Option<&Entry> {
        let named = |uri: &str| self.entry(&uri::decode(uri)).or_else(|| self.entry(uri));
        named(uri).or_else(|| named(name::without_root(uri)?))
    }

    /// As [`Self::resolve`]. A reference with no URI means the data file, if there is only one.
    pub(super) fn resolve_reference(&self, uri: Option<&str>) -> Result<&Entry, Finding> {
        if uri.is_none()
            && let Some(entry) = self.only_data_file()
        {
            return Ok(entry);
        }
        self.resolve(uri.unwrap_or_default())
    }

    fn only_data_file(&self) -> Option<&Entry> {
        let mut files = self.data_files();
        let first = files.next()?;
        files.next().is_none().then_some(first)
    }

    /// Reads the metadata that nothing needed, since a streaming reader would find an entry that is
    /// hidden in it.
    pub(super) fn check_unread(&self) -> Result<(), Finding> {
        for (_, entry) in self.metadata() {
            if entry.reads.get() == 0 {
                self.read(entry, |mut content| Ok(content.cursor().drain(|_| {})?))?;
            }
        }
        Ok(())
    }

    pub(super) fn entries(&self) -> impl Iterator<Item = &Entry> {
        self.entries.iter()
    }

    pub(super) fn data_files(&self) -> impl Iterator<Item = &Entry> {
        self.entries
            .iter()
            .filter(|entry| is_data_file_name(&entry.name))
    }

    /// The entries under META-INF, with their names there.
    pub(super) fn metadata(&self) -> impl Iterator<Item = (&str, &Entry)> {
        self.entries
            .iter()
            .filter_map(|entry| Some((entry.name.strip_prefix(META_INF)?, entry)))
    }

    /// The bytes of an entry as they lie in the ZIP, which may be compressed.
    fn stored_bytes(&self, entry: &Entry) -> Result<Blob<'p>, Finding> {
        let location = &entry.location;
        let bytes = self.zip.slice(location.offset, location.compressed_size);
        bytes.ok_or_else(|| {
            Finding::new(Code::ZipMalformed, "an entry runs past the end of the file")
        })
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
        let mut stream = entry.location.open(&stored, self.limits)?;
        read(Content::Stream(&mut stream)).map_err(|cause| entry.attribute_damage(cause))
    }

    /// As [`Self::read`], for a look that may end early. The entry does not count as read.
    pub(super) fn look_into<T>(
        &self,
        entry: &Entry,
        look: impl FnOnce(Content<'_>) -> Result<T, Finding>,
    ) -> Result<T, Finding> {
        let reads = entry.reads.get();
        let found = self.read(entry, look);
        entry.reads.set(reads);
        found
    }

    /// Brings an entry into memory, for one that must be read twice or out of order.
    pub(super) fn load(
        &self,
        entry: &Entry,
        budget: &mut Budget<'_>,
    ) -> Result<Blob<'static>, Finding> {
        let size = usize::try_from(entry.size()).unwrap_or(usize::MAX);
        budget.spend(size)?;
        entry.reads.update(|reads| reads + 1);
        let stored = self.stored_bytes(entry)?;
        let bytes = entry.location.load(&stored, self.limits).map_err(|error| {
            let cause = Finding::from(error).within(Quoted(&entry.name));
            as_container_fault(cause)
        })?;
        Ok(Blob::owned(bytes))
    }

    /// An entry as it lies in the ZIP, if it is not compressed.
    pub(super) fn in_place(&self, entry: &Entry) -> Option<Blob<'p>> {
        if !entry.location.is_stored() {
            return None;
        }
        self.stored_bytes(entry).ok()
    }

    /// Hashes an entry, unless it has been hashed with `algorithm` before.
    pub(super) fn digest(
        &self,
        entry: &Entry,
        algorithm: DigestAlgorithm,
    ) -> Result<FileDigest, Finding> {
        if let Some(cached) = entry.cached_digest(algorithm) {
            return Ok(cached);
        }
        let digest = self.read(entry, |content| Ok(FileDigest::of(content, algorithm)?))?;
        let digest = digest.relied_on();
        entry.digests.borrow_mut().push(digest);
        Ok(digest)
    }
}

impl UriResolver for &Package<'_> {
    fn digest(
        &mut self,
        uri: Option<&str>,
        algorithm: DigestAlgorithm,
        _expected: &[u8],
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
