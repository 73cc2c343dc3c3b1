//! A container that is the attached content of a SignedData: most often a .p7m inside a .p7m.

use super::content::FileContent;
use super::encoding::starts_as_signed_data;
use super::naming::{Comparison, Naming};
use super::signers::Signers;
use super::standalone::{not_read, verify_named};
use crate::formats::context::Context;
use crate::formats::detect;
use crate::formats::triage::{starts_as_container, unread_signature};
use crate::input::{Blob, Content};
use crate::limits::Limit;
use crate::report::{Code, Finding, Indication, Report, Signature, Timestamp, Verdict};
use crate::resolve::{NoSiblings, Surroundings};

/// Adds to the `outer` report what is found in its attached content. `comparison` is that of the
/// content with the file of its name.
pub(super) fn join(
    outer: Report,
    content: &FileContent<'_, '_>,
    naming: Naming<'_>,
    mut comparison: Comparison,
    context: Context<'_>,
) -> Report {
    let context = Context {
        outer_proofs: &context.outer_proofs.with_container(proven_time(&outer)),
        wrapping: context.wrapping + 1,
        ..context
    };
    let head = content.signed_data.start_of_content();
    let mut report = outer;
    if starts_as_signed_data(&head) {
        // Where the name has one ending for two layers, the file may be the content of either.
        let inner_naming = naming.of_inner().unwrap_or(match comparison {
            Comparison::Same => naming.settled(),
            _ => naming,
        });
        let inner = match hold(content, context) {
            Ok(file) => verify_named(&file, inner_naming, context).report,
            Err(cause) => not_read(cause),
        };
        // A list of certificates is a document like any other.
        if inner.verdict != Verdict::Unsigned {
            report = wrap(report, inner);
            if naming.of_inner().is_none() {
                comparison = Comparison::NoFile;
            }
        }
    } else if starts_as_container(&head) {
        if let Some(inner) = verify_other(content, &head, context) {
            report = wrap(report, inner);
        }
    } else if let Some(what) = unread_signature(&head, |sink| {
        // Content that cannot be read has been reported by the signers.
        let _ = content.encoded.read_content(content.signed_data, sink);
    }) {
        let message = format!("the content holds {what}, which is not checked");
        report = report.with_finding(Finding::new(Code::PropertyUnchecked, message));
    } else if naming.of_inner().is_some() {
        let message = "the content is named as CMS, but is no SignedData, and is not checked";
        report = report.with_finding(Finding::new(Code::PropertyUnchecked, message));
    }
    match comparison {
        Comparison::NotSame(finding) => report.with_finding(finding),
        Comparison::NoFile | Comparison::Same => report,
    }
}

/// When the content is proven to have existed. A time-stamp covers a signature value, and that
/// covers the content only if it is no countersignature and has passed: an untrusted signer can fit
/// an ECDSA key to a value that was stamped long ago.
fn proven_time(outer: &Report) -> Option<Timestamp> {
    let is_over_content = |signature: &&Signature| {
        signature.indication == Indication::TotalPassed && !Signers::is_countersignature(signature)
    };
    let signatures = outer.signatures.iter().filter(is_over_content);
    signatures.filter_map(|each| each.proven_time).min()
}

fn hold<'c>(content: &FileContent<'c, '_>, context: Context<'_>) -> Result<Blob<'c>, Finding> {
    let settings = context.settings;
    settings.limits.check(Limit::Wrapping, context.wrapping)?;
    content.encoded.hold_content(content.signed_data, settings)
}

/// Verifies a DigiDoc or an ASiC container as if it were the data file of an ASiC-S.
fn verify_other(
    content: &FileContent<'_, '_>,
    head: &[u8],
    context: Context<'_>,
) -> Option<Report> {
    let context = Context {
        name: content.name,
        surroundings: Surroundings::Siblings(&NoSiblings),
        ..context
    };
    match hold(content, context) {
        Ok(file) => detect::verify_wrapped(Content::Blob(file), head, context),
        Err(cause) => Some(not_read(cause)),
    }
}

/// Each layer counts its signatures from `S0`, so the inner ones get a prefix.
fn wrap(outer: Report, mut inner: Report) -> Report {
    for signature in &mut inner.signatures {
        signature.id.insert_str(0, "inner.");
    }
    outer.wrapping(inner)
}
