//! Sends `tracing` events to standard error.

use std::{fmt, io};

use sigsweep_engine::Remedy;
use tracing::Level;
use tracing::field::{Field, Visit};
use tracing_subscriber::field::{RecordFields, VisitOutput};
use tracing_subscriber::filter::Targets;
use tracing_subscriber::fmt::FormatFields;
use tracing_subscriber::fmt::format::{DefaultFields, DefaultVisitor, Writer};
use tracing_subscriber::prelude::*;

use crate::advice;

/// `verbosity` counts `-v`. `RUST_LOG` overrides it.
pub fn init(verbosity: u8) {
    let level = match verbosity {
        0 => Level::WARN,
        1 => Level::INFO,
        2 => Level::DEBUG,
        _ => Level::TRACE,
    };
    let from_environment = std::env::var("RUST_LOG")
        .ok()
        .filter(|text| !text.is_empty())
        .map(|text| text.parse::<Targets>());
    let filter = match &from_environment {
        Some(Ok(filter)) => filter.clone(),
        // A server always logs the signatures that it makes.
        _ => Targets::new()
            .with_default(level)
            .with_target("sigsweep_dss", level.max(Level::INFO)),
    };
    let layer = tracing_subscriber::fmt::layer()
        .fmt_fields(FieldsWithAdvice)
        .with_writer(io::stderr)
        .log_internal_errors(false);
    tracing_subscriber::registry()
        .with(layer)
        .with(filter)
        .init();
    if let Some(Err(error)) = from_environment {
        tracing::warn!(%error, "ignoring RUST_LOG");
    }
}

/// Writes an event's fields as usual, but turns a `remedy` into advice at the end of the message.
struct FieldsWithAdvice;

impl<'w> FormatFields<'w> for FieldsWithAdvice {
    fn format_fields<R: RecordFields>(&self, writer: Writer<'w>, fields: R) -> fmt::Result {
        let Some(remedy) = remedy_in(&fields) else {
            return DefaultFields::new().format_fields(writer, fields);
        };
        let ending = advice::ending(remedy);
        let mut line = DefaultVisitor::new(writer, true);
        fields.record(
            &mut |field: &Field, value: &dyn fmt::Debug| match field.name() {
                "message" => line.record_debug(field, &format_args!("{value:?}{ending}")),
                "remedy" => {}
                _ => line.record_debug(field, value),
            },
        );
        line.finish()
    }
}

fn remedy_in(fields: &impl RecordFields) -> Option<Remedy> {
    let mut spelling = None;
    fields.record(&mut |field: &Field, value: &dyn fmt::Debug| {
        if field.name() == "remedy" {
            spelling = Some(format!("{value:?}"));
        }
    });
    let spelling = spelling?;
    Remedy::ALL
        .iter()
        .copied()
        .find(|remedy| remedy.as_str() == spelling)
}
