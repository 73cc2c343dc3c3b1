//! An ASiC-S container with time-stamps.
//!
//! The first token stamps the data file. Each later one stamps an archive manifest, which lists the digests of the
//! data file and of the earlier tokens and manifests.

use foldhash::HashMap;

use super::manifest::ArchiveManifest;
use super::package::{Entry, Package};
use super::wrapped;
use crate::formats::{Context, standing};
use crate::limits::{Budget, Limit};
use crate::pki::Token;
use crate::report::{self, Check, Code, DataFile, Finding, Findings, Quoted, Report};

pub(super) fn judge(
    package: &Package<'_>,
    files: Vec<DataFile>,
    mut findings: Findings,
    context: Context<'_>,
    budget: &mut Budget<'_>,
) -> Result<Report, Finding> {
    let limits = &context.policy.limits;
    let data_file = package
        .data_files()
        .next()
        .ok_or_else(|| Finding::new(Code::LayoutInvalid, "there is no data file"))?;
    let mut manifests = HashMap::default();
    for (_, entry) in package
        .metadata()
        .filter(|(name, _)| name.starts_with("ASiCArchiveManifest"))
    {
        let manifest = ArchiveManifest::read(&package.load(entry, budget)?, limits, budget)
            .map_err(|why| why.within(Quoted(&entry.name)))?;
        match package
            .resolve(&manifest.token)
            .ok()
            .filter(|token| is_token(&token.name))
        {
            Some(token) if !manifests.contains_key(&token.name) => {
                drop(manifests.insert(&token.name, (entry, manifest)))
            }
            _ => findings.add(
                Code::ReferenceUnresolved,
                format!("{} has no time-stamp token of its own", Quoted(&entry.name)),
            ),
        }
    }

    let tokens: Vec<_> = package
        .metadata()
        .filter(|(name, _)| is_token(name))
        .collect();
    limits.check(Limit::Signatures, tokens.len())?;
    let mut stamps = Vec::new();
    for (name, entry) in tokens {
        let ber = package.load(entry, budget)?;
        let token = Token::parse(ber.bytes())
            .map_err(|why| Finding::new(Code::CmsMalformed, why.within(Quoted(name)).message))?;
        let (mut subject, manifest) = (
            Subject {
                package,
                token: &token,
                covers: Vec::new(),
            },
            manifests.get(&entry.name),
        );
        let check = |findings: &mut Findings| match manifest {
            Some((entry, manifest)) => subject.check_manifest(entry, manifest, data_file, findings),
            None => subject.check_imprint(data_file, findings),
        };
        let stamp = standing::judge_token(
            name.to_owned(),
            &token,
            check,
            Check::DataDigests,
            &context.policy.registry,
        );
        stamps.push(report::Signature {
            covers: subject.covers,
            ..stamp
        });
    }
    stamps.sort_by_key(|stamp| stamp.claimed_time);

    let covering = || {
        stamps
            .iter()
            .filter(|stamp| stamp.covers.contains(&label(data_file)))
    };
    if covering().next().is_none() {
        findings.add(
            Code::DataFileUnsigned,
            format!(
                "no time-stamp covers the data file {}",
                Quoted(&data_file.name)
            ),
        );
    }
    let stamped_at = covering().filter_map(|stamp| stamp.proven_time).min();
    wrapped::join(
        Report::stamped(findings, files, stamps),
        package,
        stamped_at,
        context,
    )
}

fn is_token(name: &str) -> bool {
    name.to_ascii_lowercase().ends_with(".tst")
}

fn label(entry: &Entry) -> String {
    format!("file:{}", entry.name)
}

/// What one token is compared with.
struct Subject<'s> {
    package: &'s Package<'s>,
    token: &'s Token<'s>,
    covers: Vec<String>,
}

impl Subject<'_> {
    fn check_imprint(&mut self, entry: &Entry, findings: &mut Findings) -> Option<()> {
        self.covers.push(label(entry));
        let measured = findings.note(
            self.token
                .imprint_algorithm()
                .and_then(|algorithm| self.package.measure(entry, algorithm)),
        )?;
        findings.note(
            self.token
                .check_imprint(&measured.digest, &Quoted(&entry.name).to_string()),
        )
    }

    fn check_manifest(
        &mut self,
        entry: &Entry,
        manifest: &ArchiveManifest,
        data_file: &Entry,
        findings: &mut Findings,
    ) -> Option<()> {
        let imprint = self.check_imprint(entry, findings);
        for (uri, digest) in &manifest.references {
            let mut check = || {
                let entry = self.package.resolve(uri)?;
                self.covers.push(label(entry));
                let (algorithm, stamped) = digest.get("a DataObjectReference")?;
                let found = self.package.measure(entry, algorithm)?.digest;
                if *found == *stamped {
                    Ok(())
                } else {
                    Err(Finding::mismatch(
                        Code::DataDigestMismatch,
                        Quoted(&entry.name),
                        &found,
                        stamped,
                    ))
                }
            };
            findings.note(check());
        }
        if !self.covers.contains(&label(data_file)) {
            findings.add(
                Code::TimestampSkipsData,
                format!("{} does not list the data file", Quoted(&entry.name)),
            );
        }
        imprint
    }
}
