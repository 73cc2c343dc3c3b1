//! What protects the data files: the signatures, tokens and evidence records in META-INF.
//!
//! The standard tells them by their names. An entry with any other name is told by its content, so
//! that renaming a signature does not hide it.

use super::manifest::FILE_LIST;
use super::package::{Entry, Package};
use crate::formats::cms;
use crate::formats::uri::{DSIG, EVIDENCE_RECORD_SYNTAX};
use crate::input::Content;
use crate::limits::Limits;
use crate::report::{Code, Finding, Findings, Format, Quoted};
use crate::xml::Reader;

/// How many entries are named for one cause.
const MOST_NAMED: usize = 10;

#[derive(Default)]
pub(super) struct Protection<'p> {
    /// The files of XAdES signatures.
    pub(super) signature_files: Vec<&'p Entry>,
    pub(super) has_timestamps: bool,
    has_cades: bool,
    evidence_records: Vec<&'p Entry>,
    /// Entries that may be signed, but not in a way that ASiC defines.
    other_signed: Vec<&'p Entry>,
}

/// What an entry in META-INF is.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    Xades,
    Cades,
    Timestamp,
    EvidenceRecord,
    /// An ASiCEvidenceRecordManifest, which shows that there is a record.
    RecordManifest,
    OtherSigned,
}

impl<'p> Protection<'p> {
    pub(super) fn find(
        package: &'p Package<'_>,
        format: Format,
        limits: &Limits,
    ) -> Protection<'p> {
        let mut kinds = package.metadata().map(|(name, _)| kind_by_name(name));
        let has_file_list = format == Format::AsicE && kinds.any(|kind| kind == Some(Kind::Xades));
        let mut protection = Protection::default();
        let mut record_manifests = Vec::new();
        for (name, entry) in package.metadata() {
            // It will be read as the list of files, and a second look would cost time.
            if has_file_list && entry.name == FILE_LIST {
                continue;
            }
            match kind_by_name(name).or_else(|| kind_by_content(package, entry, limits)) {
                Some(Kind::Xades) => protection.signature_files.push(entry),
                Some(Kind::Cades) => protection.has_cades = true,
                Some(Kind::Timestamp) => protection.has_timestamps = true,
                Some(Kind::EvidenceRecord) => protection.evidence_records.push(entry),
                Some(Kind::RecordManifest) => record_manifests.push(entry),
                Some(Kind::OtherSigned) => protection.other_signed.push(entry),
                None => {}
            }
        }
        if protection.evidence_records.is_empty() {
            protection.evidence_records = record_manifests;
        }
        protection
    }

    pub(super) fn has_signatures(&self) -> bool {
        !self.signature_files.is_empty()
    }

    /// Whether there is a signature or a token for the verdict to rest on.
    pub(super) fn has_grounds(&self) -> bool {
        self.has_signatures() || self.has_timestamps || self.has_cades
    }

    pub(super) fn is_empty(&self) -> bool {
        !self.has_grounds() && self.evidence_records.is_empty() && self.other_signed.is_empty()
    }

    /// What cannot be checked is reported, so that it is not taken to have passed.
    pub(super) fn report(&self, format: Format, findings: &mut Findings) {
        let mut unsupported = |what: &str| {
            let message = format!("{what} in an {format} container are not supported");
            findings.add(Code::AlgorithmUnsupported, message);
        };
        if self.has_cades {
            unsupported("CAdES signatures");
        }
        if self.has_timestamps && format == Format::AsicE {
            unsupported("time-stamp tokens");
        }
        if !self.evidence_records.is_empty() && !self.has_grounds() {
            unsupported("evidence records");
        }

        for entry in self.evidence_records.iter().take(MOST_NAMED) {
            let message = format!(
                "the evidence record in {} is not checked",
                Quoted(&entry.name)
            );
            findings.add(Code::PropertyUnchecked, message);
        }
        let code = if self.has_grounds() {
            Code::PropertyUnchecked
        } else {
            Code::FeatureUnsupported
        };
        for entry in self.other_signed.iter().take(MOST_NAMED) {
            let name = Quoted(&entry.name);
            findings.add(
                code,
                format!("{name} may hold a signature, which is not checked"),
            );
        }
        let files = self.signature_files.iter();
        let renamed = files.filter(|entry| kind_by_name(&entry.name).is_none());
        for entry in renamed.take(MOST_NAMED) {
            let name = Quoted(&entry.name);
            let message = format!("{name} holds signatures, but is not named as a signature file");
            findings.add(Code::EncodingNonstandard, message);
        }
    }
}

/// Whether an entry would count as a signature, a token or a record if it stood in META-INF, and
/// stands at the root or in a folder whose name is spelled much like that.
pub(super) fn is_named_as_protection(path: &str) -> bool {
    let path = path.to_ascii_lowercase().replace('\\', "/");
    match path.split_once("meta-inf/") {
        Some((_, name)) => kind_by_name(name).is_some(),
        None => path.starts_with("signatures") && path.ends_with(".xml"),
    }
}

fn kind_by_name(name: &str) -> Option<Kind> {
    let name = name.to_ascii_lowercase();
    if name.ends_with(".tst") {
        Some(Kind::Timestamp)
    } else if name.ends_with(".p7s") {
        Some(Kind::Cades)
    } else if name.contains("evidencerecordmanifest") {
        Some(Kind::RecordManifest)
    } else if name.contains("evidencerecord") || name.ends_with(".ers") {
        Some(Kind::EvidenceRecord)
    } else {
        (name.contains("signature") && name.ends_with(".xml")).then_some(Kind::Xades)
    }
}

fn kind_by_content(package: &Package<'_>, entry: &Entry, limits: &Limits) -> Option<Kind> {
    match package.look_into(entry, |content| look(content, limits)) {
        Ok(kind) => kind,
        // It is XML, and there is no telling what the rest of it holds.
        Err(cause) if matches!(cause.code, Code::XmlDoctype | Code::LimitExceeded) => {
            Some(Kind::OtherSigned)
        }
        // It is no XML. Damage to the ZIP is reported when the entry is read to its end.
        Err(_) => None,
    }
}

fn look(mut content: Content<'_>, limits: &Limits) -> Result<Option<Kind>, Finding> {
    /// Enough for the start of a SignedData, in DER or in PEM.
    const HEAD: usize = 512;
    let mut cursor = content.cursor();
    if cms::is_start(cursor.peek(HEAD)?) {
        return Ok(Some(Kind::OtherSigned));
    }
    let mut reader = Reader::new(cursor, limits)?;
    reader.next_child()?;
    let root = reader.element();
    if root.is(EVIDENCE_RECORD_SYNTAX, "EvidenceRecord") {
        return Ok(Some(Kind::EvidenceRecord));
    }
    if root.is(DSIG, "Signature") || root.local_name() == "XAdESSignatures" {
        return Ok(Some(Kind::Xades));
    }
    // Any other signed XML, such as a policy, need not be about the data files.
    let mut depth = 1_usize;
    while depth > 0 {
        if !reader.next_child()? {
            depth -= 1;
        } else if reader.element().is(DSIG, "Signature") {
            return Ok(Some(Kind::OtherSigned));
        } else {
            depth += 1;
        }
    }
    Ok(None)
}
