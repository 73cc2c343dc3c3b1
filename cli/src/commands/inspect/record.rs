//! A container and its signatures, for a person.

use std::io::{self, Write};

use sigsweep_engine::{
    CertificateInfo, DataFile, DdocTimestamp, Indication, Record, Report, Severity, Signature,
};

use super::exchange;
use super::fields::{field, optional_field, write_checks, write_findings};
use crate::terminal::Safe;
use crate::terminal::style::{self, BAD, DOUBTFUL, FAINT, GOOD, STRONG};
use crate::wording::counted;

pub(super) fn write_record(out: &mut dyn Write, record: &Record) -> io::Result<()> {
    let (report, colour) = (&record.report, style::of_verdict(record.report.verdict));
    writeln!(out, "{STRONG}{}{STRONG:#}", Safe(&record.path))?;
    field(
        out,
        "verdict",
        format_args!("{colour}{}{colour:#}", report.verdict),
    )?;
    optional_field(out, "format", report.format)?;
    optional_field(out, "size", record.size.map(|size| counted(size, "byte")))?;
    report
        .files
        .iter()
        .try_for_each(|file| write_file(out, file))?;
    for wrapped in &report.wrapped {
        field(
            out,
            "wraps",
            wrapped
                .format
                .map_or("an unreadable container", |format| format.as_str()),
        )?;
        wrapped
            .files
            .iter()
            .try_for_each(|file| write_file(out, file))?;
    }
    optional_field(out, "time-stamped", time_stamped(report))?;
    report
        .exchange
        .iter()
        .try_for_each(|exchange| exchange::write(out, exchange))?;
    write_findings(out, &report.findings)?;
    report
        .signatures
        .iter()
        .try_for_each(|signature| write_signature(out, "Signature", signature))?;
    report
        .timestamps
        .iter()
        .try_for_each(|timestamp| write_signature(out, "Time-stamp", timestamp))?;
    if let Some(error) = report
        .all_findings()
        .find(|finding| finding.severity == Severity::Error)
    {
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

fn write_file(out: &mut dyn Write, file: &DataFile) -> io::Result<()> {
    let size = file
        .size
        .map_or("size unknown".to_owned(), |size| counted(size, "byte"));
    let media_type = Safe(file.mime_type.as_deref().unwrap_or("no media type"));
    field(
        out,
        "data file",
        format_args!("{} ({media_type}, {size})", Safe(&file.name)),
    )
}

fn write_signature(out: &mut dyn Write, kind: &str, signature: &Signature) -> io::Result<()> {
    writeln!(out, "\n{STRONG}{kind} {}{STRONG:#}", Safe(&signature.id))?;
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
    signature
        .covers
        .iter()
        .try_for_each(|part| field(out, "covers", Safe(part)))?;
    if let Some(signer) = &signature.signer {
        field(out, relation, Safe(&signer.name))?;
        optional_field(out, "id code", signer.id_code.as_deref().map(Safe))?;
    }
    signature
        .roles
        .iter()
        .try_for_each(|role| field(out, "role", Safe(role)))?;
    optional_field(out, "place", signature.place.as_deref().map(Safe))?;
    optional_field(out, "claimed time", signature.claimed_time)?;
    field(
        out,
        "proven time",
        signature
            .proven_time
            .map_or("none".to_owned(), |time| time.to_string()),
    )?;
    for (depth, certificate) in signature.chain.iter().enumerate() {
        write_certificate(
            out,
            if depth == 0 { "certificate" } else { "CA" },
            certificate,
        )?;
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
    field(
        out,
        label,
        format_args!(
            "{}, issued by {}",
            Safe(&identity.name),
            Safe(&identity.issuer)
        ),
    )?;
    field(
        out,
        "",
        format_args!("{FAINT}serial {serial}, from {not_before} until {not_after}{FAINT:#}"),
    )
}
