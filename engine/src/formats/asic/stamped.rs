//! An ASiC-S container with time-stamps.
//!
//! The first token stamps the data file. Each later one stamps an archive manifest, which lists the
//! digests of the data file and of the earlier tokens and manifests.

use foldhash::HashMap;

use super::manifest::ArchiveManifest;
use super::package::{Entry, Package};
use super::wrapped;
use crate::crypto::{DigestAlgorithm, DigestSet};
use crate::formats::context::Context;
use crate::formats::foreign::doctype_as_unsupported;
use crate::formats::signature_parts::DigestAlgAndValue;
use crate::input::Blob;
use crate::limits::{Budget, Limit, Limits};
use crate::pki::TimestampToken;
use crate::report::{
    self, Check, Code, DataFile, Finding, Findings, Judgement, Quoted, Report, Timestamp,
};
use crate::validation::{Profile, Scope, TimestampData, check_imprint};

/// Each archive manifest with its own entry, by the name of the token that stamps it.
type Manifests<'p> = HashMap<&'p str, (&'p Entry, ArchiveManifest)>;

pub(super) fn verify(
    package: &Package<'_>,
    files: Vec<DataFile>,
    mut findings: Findings,
    context: Context<'_>,
    budget: &mut Budget<'_>,
) -> Result<Report, Finding> {
    let limits = &context.settings.limits;
    let data_file = package.data_files().next();
    let data_file =
        data_file.ok_or_else(|| Finding::new(Code::LayoutInvalid, "there is no data file"))?;
    let manifests = read_manifests(package, limits, budget, &mut findings)?;
    let entries: Vec<_> = package
        .metadata()
        .filter(|(name, _)| is_token(name))
        .collect();
    limits.check(Limit::Signatures, entries.len())?;

    let chain = TokenChain {
        package,
        data_file,
        manifests,
        positions: (entries.iter().enumerate())
            .map(|(position, (_, entry))| (entry.name.as_str(), position))
            .collect(),
    };
    let mut tokens = Vec::new();
    for (name, entry) in entries {
        tokens.push(chain.check(name, entry, package.load(entry, budget)?)?);
    }

    if !tokens
        .iter()
        .any(|token| includes(&token.covered, data_file))
    {
        let name = Quoted(&data_file.name);
        let message = format!("no time-stamp covers the data file {name}");
        findings.add(Code::DataFileUnsigned, message);
    }

    let timestamps = tokens.iter().map(|token| chain.extract(token)).collect();
    let (validated, proofs) = context
        .validator(&Profile::ASIC_S)
        .validate_timestamps(timestamps);
    let mut results = Vec::new();
    for (timestamp, token) in validated.into_iter().zip(&tokens) {
        let covered = token.covered.iter();
        results.push(report::Signature {
            covers: covered
                .map(|entry| format!("file:{}", entry.name))
                .collect(),
            ..timestamp.conclude(token.name.to_owned())
        });
    }
    results.sort_by_key(|timestamp| timestamp.claimed_time);
    let report = Report::stamped(findings, files, results);
    wrapped::join(report, package, &proofs, context)
}

fn is_token(name: &str) -> bool {
    name.to_ascii_lowercase().ends_with(".tst")
}

fn includes(entries: &[&Entry], wanted: &Entry) -> bool {
    entries.iter().any(|entry| entry.name == wanted.name)
}

fn read_manifests<'p>(
    package: &'p Package<'_>,
    limits: &Limits,
    budget: &mut Budget<'_>,
    findings: &mut Findings,
) -> Result<Manifests<'p>, Finding> {
    let mut manifests = Manifests::default();
    for (name, entry) in package.metadata() {
        if !name.starts_with("ASiCArchiveManifest") {
            continue;
        }
        let manifest = ArchiveManifest::read(&package.load(entry, budget)?, limits, budget)
            .map_err(|cause| doctype_as_unsupported(cause).within(Quoted(&entry.name)))?;
        match package.resolve(&manifest.token) {
            Ok(token) if is_token(&token.name) && !manifests.contains_key(&*token.name) => {
                manifests.insert(&token.name, (entry, manifest));
            }
            _ => {
                let name = Quoted(&entry.name);
                let message = format!("{name} has no time-stamp token of its own");
                findings.add(Code::ReferenceUnresolved, message);
            }
        }
    }
    Ok(manifests)
}

/// A token that has been compared with the files that it should cover.
struct TokenFile<'p> {
    /// Within META-INF.
    name: &'p str,
    entry: &'p Entry,
    ber: Blob<'p>,
    time: Timestamp,
    judgement: Judgement,
    /// The entries that it refers to, whether or not their digests hold.
    covered: Vec<&'p Entry>,
    /// Those of its manifest's references.
    digests: DigestSet,
}

/// The tokens of one container, and what they stamp.
struct TokenChain<'p> {
    package: &'p Package<'p>,
    data_file: &'p Entry,
    manifests: Manifests<'p>,
    /// The position of each token, by the name of its entry.
    positions: HashMap<&'p str, usize>,
}

impl<'p> TokenChain<'p> {
    fn check(
        &self,
        name: &'p str,
        entry: &'p Entry,
        ber: Blob<'p>,
    ) -> Result<TokenFile<'p>, Finding> {
        let token = TimestampToken::parse(ber.bytes())
            .map_err(|cause| cause.within(Quoted(name)).recoded(Code::CmsMalformed))?;
        let mut covered = Vec::new();
        let mut digests = DigestSet::default();
        let mut judgement = Judgement::new();
        judgement.check(Check::DataDigests, |findings| {
            let Some((manifest_entry, manifest)) = self.manifests.get(&*entry.name) else {
                covered.push(self.data_file);
                return findings.note(self.check_imprint(&token, self.data_file));
            };
            covered.push(manifest_entry);
            let imprint = findings.note(self.check_imprint(&token, manifest_entry));
            for (uri, digest) in &manifest.references {
                digests.extend(findings.note(self.check_reference(uri, digest, &mut covered)));
            }
            if !includes(&covered, self.data_file) {
                let name = Quoted(&manifest_entry.name);
                let message = format!("{name} does not list the data file");
                findings.add(Code::TimestampSkipsData, message);
            }
            imprint
        });

        Ok(TokenFile {
            name,
            entry,
            time: token.gen_time,
            ber,
            judgement,
            covered,
            digests,
        })
    }

    /// What the validator needs of a token.
    fn extract<'t>(&self, file: &'t TokenFile<'_>) -> TimestampData<'t> {
        let position_of = |entry: &Entry| self.positions.get(&*entry.name).copied();
        let scope = Scope::Files {
            data_file: includes(&file.covered, self.data_file),
            timestamps: file
                .covered
                .iter()
                .copied()
                .filter_map(position_of)
                .collect(),
        };

        let timestamp =
            TimestampData::rfc3161(file.ber.bytes(), file.time, file.judgement.clone(), scope);
        let position = self.positions[&*file.entry.name];
        timestamp.at_position(position).relying_on(file.digests)
    }

    fn check_imprint(&self, token: &TimestampToken<'_>, entry: &Entry) -> Result<(), Finding> {
        let file = self.package.digest(entry, token.imprint_algorithm()?)?;
        check_imprint(token, &file.digest, Quoted(&entry.name))
    }

    /// Checks a DataObjectReference of a manifest, and gives the algorithm of its digest.
    fn check_reference(
        &self,
        uri: &str,
        digest: &DigestAlgAndValue,
        covered: &mut Vec<&'p Entry>,
    ) -> Result<DigestAlgorithm, Finding> {
        let entry = self.package.resolve(uri)?;
        covered.push(entry);
        let (algorithm, stamped) = digest.get("a DataObjectReference")?;
        let found = self.package.digest(entry, algorithm)?.digest;
        if *found != *stamped {
            let code = Code::DataDigestMismatch;
            return Err(Finding::mismatch(
                code,
                Quoted(&entry.name),
                &found,
                stamped,
            ));
        }
        Ok(algorithm)
    }
}
