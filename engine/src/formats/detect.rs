//! Sends a container to the format that reads it. A new format gets a branch in each function here,
//! and one in [`open`](super::open).

use std::cell::RefCell;

use super::context::{Context, Settings, Verified};
use super::foreign::{not_a_container, not_verified};
use super::named_files::{comparing_embedded, trying_stand_in};
use super::open::{Expectation, Opened, open};
use super::sink::DataSink;
use super::triage::{self, ASIC_ENDINGS, DIGIDOC_ENDINGS, has_ending};
use super::{asic, cms, csig, ddoc, xmldsig};
use crate::csig::Direction;
use crate::input::{Blob, Content, zip};
use crate::limits::Limit;
use crate::report::{Code, Finding, Report, Verdict};

pub(crate) fn verify(content: Content<'_>, context: Context<'_>) -> Verified {
    if context.settings.detached.is_empty() {
        return verify_any(content, context);
    }
    let named_files = RefCell::default();
    let context = Context {
        named_files: Some(&named_files),
        ..context
    };
    let mut verified = comparing_embedded(
        content,
        context,
        |content| verify_any(content, context),
        |verified| Some(&verified.report),
    );
    verified.usage.named_files = named_files.into_inner();
    verified
}

fn verify_any(content: Content<'_>, context: Context<'_>) -> Verified {
    let verify_opened = |opened: Opened<'_, '_>| match opened {
        Opened::DigiDoc(reader) => Ok(ddoc::verify(reader, context)),
        Opened::Zip(zip) => Ok(asic::verify(zip, context).into()),
        Opened::Cms(file) => Ok(trying_stand_in(
            context,
            |context| cms::verify(file, context),
            |verified| Some(&verified.report),
        )),
        Opened::Xml {
            xml,
            description,
            direction,
        } => verify_xml(xml, direction, context)?.ok_or_else(|| not_a_container(&description)),
    };
    let opened = open(
        content,
        context.settings,
        Expectation::Container,
        verify_opened,
    );
    let mut verified = opened.unwrap_or_else(|cause| not_verified(None, cause).into());
    verified.report = cms::check_borrowed_name(verified.report, context);
    verified
}

/// `None` if it is no signed document.
fn verify_xml(
    xml: &Blob<'_>,
    direction: Option<Direction>,
    context: Context<'_>,
) -> Result<Option<Verified>, Finding> {
    // A piece of a DigiDoc is not what its name promises, even if it is a signature.
    if has_ending(context.name.as_bytes(), DIGIDOC_ENDINGS) {
        return Ok(None);
    }
    // A request to a validation service asks about the signature, and not about the exchange.
    if context.request.is_none()
        && let Some(direction) = direction
        && let Some(report) = csig::verify(xml, direction, context)
    {
        return Ok(Some(report.into()));
    }
    trying_stand_in(
        context,
        |context| xmldsig::verify(xml, context),
        |outcome| Some(&outcome.as_ref().ok()?.as_ref()?.report),
    )
}

/// Verifies the data file of another container, which starts with `head`. `None` if that is a plain
/// document, rather than a DigiDoc, an ASiC container or a SignedData with signers.
pub(super) fn verify_wrapped(
    content: Content<'_>,
    head: &[u8],
    context: Context<'_>,
) -> Option<Report> {
    let verify = |content: Content<'_>| verify_if_container(content, head, context);
    comparing_embedded(content, context, verify, Option::as_ref)
}

fn verify_if_container(content: Content<'_>, head: &[u8], context: Context<'_>) -> Option<Report> {
    let name = context.name.as_bytes();
    // The start counts too, since a container that is too large to hold must not pass for a plain
    // document.
    let is_expected = has_ending(name, DIGIDOC_ENDINGS)
        || has_ending(name, ASIC_ENDINGS)
        || triage::starts_as_asic(head);
    let is_cms = cms::starts_as_signed_data(head);
    let expectation = if is_expected || is_cms {
        Expectation::Container
    } else {
        Expectation::AnyFile
    };

    let limits = &context.settings.limits;
    let unless_too_deep = |verify: &mut dyn FnMut() -> Report| match limits
        .check(Limit::Wrapping, context.wrapping)
    {
        Ok(()) => verify(),
        Err(cause) => Report::unreadable(None, cause),
    };
    let outcome = open(
        content,
        context.settings,
        expectation,
        |opened| match opened {
            Opened::DigiDoc(reader) => Ok(unless_too_deep(&mut || {
                ddoc::verify(reader, context).report
            })),
            Opened::Zip(zip) if is_expected || zip::is_package(zip) => {
                Ok(unless_too_deep(&mut || asic::verify(zip, context)))
            }
            Opened::Cms(file) if is_cms => {
                Ok(unless_too_deep(&mut || cms::verify(file, context).report))
            }
            _ => Err(not_a_container("neither a DigiDoc nor an ASiC container")),
        },
    );
    if is_expected || is_cms {
        let report = outcome.unwrap_or_else(|cause| Report::unreadable(None, cause));
        // A list of certificates is a document like any other.
        return (!is_cms || report.verdict != Verdict::Unsigned).then_some(report);
    }
    // An office document is a package too.
    outcome.ok().filter(|report| !is_of_unknown_format(report))
}

fn is_of_unknown_format(report: &Report) -> bool {
    let mut codes = report.findings.iter().map(|finding| finding.code);
    report.format.is_none() && codes.all(|code| code == Code::UnknownFormat)
}

/// Gives a container's data files to `sink`. `name` is the container's file name.
pub(crate) fn extract(
    content: Content<'_>,
    name: &str,
    settings: &Settings,
    sink: &mut dyn DataSink,
) -> Result<(), Finding> {
    let limits = &settings.limits;
    open(
        content,
        settings,
        Expectation::Container,
        |opened| match opened {
            Opened::DigiDoc(reader) => ddoc::extract(reader, limits, sink),
            Opened::Zip(zip) => asic::extract(zip, settings, sink),
            Opened::Cms(file) => cms::extract(file, name, limits, sink),
            Opened::Xml {
                xml, description, ..
            } => {
                let is_signed = xmldsig::extract(xml, limits, sink)?;
                if is_signed {
                    Ok(())
                } else {
                    Err(not_a_container(&description))
                }
            }
        },
    )
}
