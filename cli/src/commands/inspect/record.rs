//! A container and its signatures, for a person.

use std::io::{self, Write};

use sigsweep_engine::{
    CertificateInfo, DataFile, DdocTimestamp, Indication, Record, Report, Severity, Signature,
};

use super::exchange;
use super::fields::{field, optional_field, write_checks, write_findings};
use crate::terminal::Escaped;
use crate::terminal::style::{self, BAD, DOUBTFUL, FAINT, GOOD, STRONG};
use crate::wording::counted;

pub(super) fn write_record(out: &mut dyn Write, record: &Record) -> io::Result<()> {
    let report = &record.report;
    let colour = style::of_verdict(report.verdict);
    writeln!(out, "{STRONG}{}{STRONG:#}", Escaped(&record.path))?;
    field(
        out,
        "verdict",
        format_args!("{colour}{}{colour:#}", report.verdict),
    )?;
    optional_field(out, "format", report.format)?;
    optional_field(out, "size", record.size.map(|size| counted(size, "byte")))?;
    write_files(out, &report.files)?;
    for wrapped in &report.wrapped {
        let format = wrapped.format.map(|format| format.as_str());
        field(out, "wraps", format.unwrap_or("an unreadable container"))?;
        write_files(out, &wrapped.files)?;
    }
    optional_field(out, "time-stamped", time_stamped(report))?;
    if let Some(exchange) = &report.exchange {
        exchange::write(out, exchange)?;
    }
    write_findings(out, &report.findings)?;
    for signature in &report.signatures {
        write_signature(out, "Signature", signature)?;
    }
    for timestamp in &report.timestamps {
        write_signature(out, "Time-stamp", timestamp)?;
    }
    let mut findings = report.all_findings();
    if let Some(error) = findings.find(|finding| finding.severity == Severity::Error) {
        writeln!(
            out,
            "\nFor what to do, run: sigsweep explain {}",
            error.code
        )?;
    }
    Ok(())
}

/// The record says `none` until a token passes, which would read as if there were no token.
fn time_stamped(report: &Report) -> Option<&'static str> {
    let has_token = |indication| {
        report
            .timestamps
            .iter()
            .any(|token| token.indication == indication)
    };
    Some(match report.ddoc_timestamp? {
        DdocTimestamp::Absent if has_token(Indication::Indeterminate) => {
            "not proven: it has a token that is not trusted"
        }
        DdocTimestamp::Absent if !report.timestamps.is_empty() => {
            "not proven: it has a token that does not hold"
        }
        other => other.as_str(),
    })
}

fn write_files(out: &mut dyn Write, files: &[DataFile]) -> io::Result<()> {
    for file in files {
        let name = Escaped(&file.name);
        let media_type = Escaped(file.mime_type.as_deref().unwrap_or("no media type"));
        let size = match file.size {
            Some(size) => counted(size, "byte"),
            None => "size unknown".to_owned(),
        };
        field(out, "data file", format!("{name} ({media_type}, {size})"))?;
    }
    Ok(())
}

fn write_signature(out: &mut dyn Write, kind: &str, signature: &Signature) -> io::Result<()> {
    writeln!(out, "\n{STRONG}{kind} {}{STRONG:#}", Escaped(&signature.id))?;
    // Until it passes, the name is only what the certificate says.
    let (colour, relation) = match signature.indication {
        Indication::TotalPassed => (GOOD, "signed by"),
        Indication::TotalFailed => (BAD, "in the name of"),
        _ => (DOUBTFUL, "in the name of"),
    };
    let reason = signature
        .sub_indication
        .map(|reason| format!(" ({reason})"))
        .unwrap_or_default();
    field(
        out,
        "result",
        format_args!("{colour}{}{colour:#}{reason}", signature.indication),
    )?;
    field(out, "integrity", signature.integrity)?;
    optional_field(out, "level", signature.level)?;
    for part in &signature.covers {
        field(out, "covers", Escaped(part))?;
    }
    if let Some(signer) = &signature.signer {
        field(out, relation, Escaped(&signer.name))?;
        optional_field(out, "id code", signer.id_code.as_deref().map(Escaped))?;
    }
    for role in &signature.roles {
        field(out, "role", Escaped(role))?;
    }
    optional_field(out, "place", signature.place.as_deref().map(Escaped))?;
    optional_field(out, "claimed time", signature.claimed_time)?;
    match signature.proven_time {
        Some(time) => field(out, "proven time", time)?,
        None => field(out, "proven time", "none")?,
    }
    for (depth, certificate) in signature.chain.iter().enumerate() {
        let label = if depth == 0 { "certificate" } else { "CA" };
        write_certificate(out, label, certificate)?;
    }
    if let Some(responder) = &signature.responder {
        write_certificate(out, "OCSP responder", responder)?;
    }
    write_checks(out, &signature.checks)?;
    write_findings(out, &signature.findings)
}

fn write_certificate(
    out: &mut dyn Write,
    label: &str,
    certificate: &CertificateInfo,
) -> io::Result<()> {
    let CertificateInfo {
        identity,
        serial,
        not_before,
        not_after,
        ..
    } = certificate;
    let name = Escaped(&identity.name);
    let issuer = Escaped(&identity.issuer);
    field(out, label, format_args!("{name}, issued by {issuer}"))?;
    field(
        out,
        "",
        format_args!("{FAINT}serial {serial}, from {not_before} until {not_after}{FAINT:#}"),
    )
}
