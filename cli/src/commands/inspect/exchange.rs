//! A csig exchange, for a person.

use std::io::{self, Write};

use sigsweep_engine::{Exchange, SignMessage};

use super::fields::{field, optional_field, write_checks};
use crate::terminal::Escaped;
use crate::terminal::style::{FAINT, STRONG};

pub(super) fn write(out: &mut dyn Write, exchange: &Exchange) -> io::Result<()> {
    writeln!(
        out,
        "\n{STRONG}Exchange{STRONG:#} {FAINT}(as its messages claim){FAINT:#}"
    )?;
    for (label, value) in [
        ("request id", &exchange.request_id),
        ("version", &exchange.version),
        ("result", &exchange.result),
        ("cause", &exchange.result_minor),
        ("requester", &exchange.requester),
        ("signing service", &exchange.service),
        ("id provider", &exchange.identity_provider),
        ("assurance", &exchange.assurance_level),
    ] {
        optional_field(out, label, value.as_deref().map(Escaped))?;
    }
    optional_field(out, "requested", exchange.request_time)?;
    optional_field(out, "authenticated", exchange.authentication_time)?;
    optional_field(out, "answered", exchange.response_time)?;
    let label = if exchange.authentication_time.is_some() {
        "signer"
    } else {
        "asked of"
    };
    for (index, (name, value)) in exchange.signer_attributes.iter().enumerate() {
        field(
            out,
            if index == 0 { label } else { "" },
            format_args!("{}: {}", Escaped(name), Escaped(&shortened(value))),
        )?;
    }
    for task in &exchange.tasks {
        field(out, "task", Escaped(task))?;
    }
    if let Some(message) = &exchange.sign_message {
        write_sign_message(out, message)?;
    }
    write_checks(out, &exchange.checks)
}

/// Some attributes are whole tokens or certificates.
fn shortened(value: &str) -> String {
    const LONGEST: usize = 100;
    value
        .char_indices()
        .nth(LONGEST)
        .map_or(value.to_owned(), |(end, _)| format!("{}...", &value[..end]))
}

/// Markup is shown and not rendered, as it could hide words. The bar keeps a line from passing for
/// one of the report's.
fn write_sign_message(out: &mut dyn Write, message: &SignMessage) -> io::Result<()> {
    let duty = if message.must_show {
        "must be shown"
    } else {
        "may be shown"
    };
    let form = if message.text.is_some() {
        ""
    } else {
        ", encrypted for the identity provider"
    };
    field(
        out,
        "sign message",
        format_args!("{}, {duty}{form}", Escaped(&message.mime_type)),
    )?;
    let mut lines = message.text.iter().flat_map(|text| text.lines());
    lines.try_for_each(|line| field(out, "", format_args!("{FAINT}|{FAINT:#} {}", Escaped(line))))
}
