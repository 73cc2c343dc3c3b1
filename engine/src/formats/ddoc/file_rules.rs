//! The rules for data files, whoever signed them. They are those of the specification's section
//! "Original data files (DataFile)", and step 4.

use super::container::Container;
use super::data_file::{ContentType, DataFile};
use super::element_digest::CandidateDigests;
use super::hashcode;
use super::version::DataFileCoverage;
use crate::crypto::DigestAlgorithm;
use crate::formats::context::Context;
use crate::report::{self, Base64, Code, Finding, Findings, Quoted};
use crate::resolve::{DetachedResolver, DocumentUsage};

/// The data files of one container, once they have been checked.
pub(super) struct CheckedFiles {
    /// In the container's order.
    pub(super) files: Vec<CheckedFile>,
    /// Which of the documents that the caller gave were used.
    pub(super) usage: DocumentUsage,
}

/// What the report and the signatures' references need to know of a data file.
pub(super) struct CheckedFile {
    pub(super) report: report::DataFile,
    /// Whether its content was at hand, or the user waived that.
    pub(super) is_accounted_for: bool,
}

/// Checks each data file, and hashes those that are detached.
pub(super) fn check(
    container: &Container,
    context: Context<'_>,
    findings: &mut Findings,
) -> CheckedFiles {
    let coverage = container.version.coverage;
    let is_signed = !container.signatures.is_empty();
    if is_signed && coverage == DataFileCoverage::ContentAndType {
        let message = "this version does not sign the names of its data files";
        findings.add(Code::FilenameUnsigned, message);
    }
    let mut validator = DataFileValidator {
        detached: context.detached_resolver(),
        coverage,
        is_signed,
        allows_hashcode: context.settings.allow_hashcode,
        findings,
    };
    let files = container.files.iter().map(|file| validator.check(file));
    let files = files.collect();
    let warnings = validator.detached.take_warnings();
    validator.findings.extend(warnings);
    CheckedFiles {
        files,
        usage: validator.detached.into_usage(),
    }
}

/// Checks the data files of one container.
struct DataFileValidator<'a> {
    detached: DetachedResolver<'a>,
    coverage: DataFileCoverage,
    /// Without a signature, nothing relies on content that is kept elsewhere.
    is_signed: bool,
    allows_hashcode: bool,
    findings: &'a mut Findings,
}

impl DataFileValidator<'_> {
    fn check(&mut self, file: &DataFile) -> CheckedFile {
        let name = file.name.as_deref().unwrap_or_default();
        self.check_attributes(file, name);
        let mut size = file.declared_size;
        let is_accounted_for = match &file.content_type {
            Ok(ContentType::Base64) => {
                size = Some(file.body.decoded_size());
                self.accepts_base64(file, name)
            }
            Ok(ContentType::Embedded) => true,
            Ok(ContentType::Detached) => {
                let found_size = self.check_detached(file, name);
                size = found_size.or(size);
                found_size.is_some()
            }
            Ok(ContentType::Hashcode) => {
                let found_size = self.find_hashcode_content(file);
                size = found_size.or(size);
                self.accepts_hashcode(file, name, found_size.is_some())
            }
            Err(unknown) => {
                let fault = format!("has the unknown ContentType {}", Quoted(unknown));
                self.report_malformed(name, &fault);
                false
            }
        };
        let report = report::DataFile {
            name: name.to_owned(),
            mime_type: file.mime_type.clone(),
            size,
        };
        CheckedFile {
            report,
            is_accounted_for,
        }
    }

    fn check_attributes(&mut self, file: &DataFile, name: &str) {
        // Id is the letter D and a sequence number.
        let id = file.id.as_deref().unwrap_or_default();
        if !is_data_file_id(id) {
            let message = format!(
                "the data file {} has the Id {}, expected D and a number",
                Quoted(name),
                Quoted(id)
            );
            self.findings.add(Code::DataFileIdInvalid, message);
        }
        // The schema requires Filename and MimeType.
        let name_or_id = file.name.as_deref().unwrap_or(id);
        if file.name.is_none() {
            self.report_malformed(name_or_id, "has no Filename");
        }
        if file.mime_type.is_none() {
            self.report_malformed(name_or_id, "has no MimeType");
        }
        // Filename is a name without a path.
        if has_path(name) {
            let message = format!("the data file name {} contains a path", Quoted(name));
            self.findings.add(Code::FilenameHasPath, message);
        }
    }

    /// Version 1.0 signs the decoded bytes, so its text must decode. Later versions sign the text
    /// itself, so there a stray character is reported but the digest can still be checked.
    fn accepts_base64(&mut self, file: &DataFile, name: &str) -> bool {
        if self.coverage == DataFileCoverage::ContentAndType && file.digests.is_none() {
            self.report_malformed(name, "is not base64");
            return false;
        }
        if file.body.has_non_base64 {
            let message = format!("the data file {} is not clean base64", Quoted(name));
            self.findings.add(Code::ContentNotBase64, message);
        }
        true
    }

    /// Step 4: the file that Filename names must have the digest in DigestValue. Gives the size of
    /// that file, if it was found.
    fn check_detached(&mut self, file: &DataFile, name: &str) -> Option<u64> {
        let stated = self.stated_digest(file, name)?;
        // A name with a path could lead anywhere, so it is never looked up.
        if !self.is_signed || has_path(name) {
            return None;
        }
        let found = self.detached.digest(name, DigestAlgorithm::Sha1, stated);
        let found = self.findings.note(found)?;
        if *found.digest != *stated {
            let message = format!(
                "the file {} has the digest {}, but {} was signed",
                Quoted(name),
                found.digest,
                Base64(stated)
            );
            self.findings.add(Code::DetachedDigestMismatch, message);
        }
        Some(found.size)
    }

    /// Gives the size of the content, if it is among the files that the user has named.
    fn find_hashcode_content(&self, file: &DataFile) -> Option<u64> {
        let stated = file.stated_digest.as_deref().filter(|_| self.is_signed)?;
        self.detached.find_named_file(|candidate| {
            hashcode::is_content(candidate, file, stated, self.coverage).unwrap_or(false)
        })
    }

    /// Without its content, a HASHCODE counts only if the user allows that.
    fn accepts_hashcode(&mut self, file: &DataFile, name: &str, has_content: bool) -> bool {
        let stated = self.stated_digest(file, name);
        if stated.is_none() || !self.is_signed {
            return false;
        }
        if has_content {
            return true;
        }
        let code = if self.allows_hashcode {
            Code::HashcodeAccepted
        } else {
            Code::ContentAbsent
        };
        let name = Quoted(name);
        let message = format!("the container has only the digest of {name}, not its content");
        self.findings.add(code, message);
        self.allows_hashcode
    }

    /// The digest that stands in for content kept elsewhere. DigestType can only be SHA-1.
    fn stated_digest<'f>(&mut self, file: &'f DataFile, name: &str) -> Option<&'f [u8]> {
        if file.body.has_content {
            let message = format!(
                "the data file {} says that its content is elsewhere, yet has some",
                Quoted(name)
            );
            self.findings.add(Code::UnexpectedBody, message);
        }
        if let Some(digest_type) = &file.digest_type
            && !is_sha1(digest_type)
        {
            let message = format!(
                "the data file {} has the DigestType {}, expected sha1",
                Quoted(name),
                Quoted(digest_type)
            );
            self.findings
                .push(Finding::new(Code::AlgorithmUnsupported, message));
            return None;
        }
        if file.stated_digest.is_none() {
            self.report_malformed(name, "has no DigestValue in base64");
        }
        file.stated_digest.as_deref()
    }

    fn report_malformed(&mut self, name: &str, fault: &str) {
        let message = format!("the data file {} {fault}", Quoted(name));
        self.findings.add(Code::DataFileMalformed, message);
    }
}

/// What a reference to a data file's content must hold.
pub(super) enum ExpectedDigest<'a> {
    /// The digests that were computed while the element was read.
    Computed(&'a CandidateDigests),
    /// The DigestValue attribute: that of a HASHCODE, or in 1.0 that of an external file, which is
    /// checked apart.
    Stated(&'a [u8]),
}

impl DataFile {
    /// Gives `None` if the file has a fault that leaves nothing to compare.
    pub(super) fn expected_digest(&self) -> Option<ExpectedDigest<'_>> {
        match (&self.digests, &self.content_type) {
            (Some(digests), _) => Some(ExpectedDigest::Computed(digests)),
            (None, Ok(ContentType::Hashcode | ContentType::Detached)) => {
                self.stated_digest.as_deref().map(ExpectedDigest::Stated)
            }
            (None, _) => None,
        }
    }
}

/// Some software wrote the letter O for the zero of its first file, and other verifiers accept it.
fn is_data_file_id(id: &str) -> bool {
    let Some(number) = id.strip_prefix('D') else {
        return false;
    };
    let is_decimal = !number.is_empty() && number.bytes().all(|byte| byte.is_ascii_digit());
    is_decimal || number == "O"
}

fn has_path(name: &str) -> bool {
    name.contains(['/', '\\'])
}

fn is_sha1(name: &str) -> bool {
    name.eq_ignore_ascii_case("sha1") || name.eq_ignore_ascii_case("sha-1")
}
