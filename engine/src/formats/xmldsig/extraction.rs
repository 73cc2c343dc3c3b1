//! Gives out the parts of a document that its signatures cover, as the bytes that are hashed.

use super::model::Document;
use super::outputs::TransformOutputs;
use super::transforms::{Form, ReferenceTarget, Select, TransformChain};
use crate::formats::{DataSink, uri};
use crate::input::Blob;
use crate::limits::{Budget, Limit, Limits};
use crate::report::Finding;

/// Writes each signed part to `sink` once. Gives `false` if the document has no signature at all.
pub(crate) fn extract(
    xml: &Blob<'_>,
    limits: &Limits,
    sink: &mut dyn DataSink,
) -> Result<bool, Finding> {
    let document = Document::read(xml, limits, &mut Budget::new(limits))?;
    let mut written: Vec<TransformChain> = Vec::new();
    for signature in &document.signatures {
        for reference in &signature.references {
            let name = uri::decode(reference.uri.as_deref().unwrap_or_default());
            let chain = match ReferenceTarget::of(reference, signature.span.start) {
                Ok(ReferenceTarget::SameDocument(chain)) => chain,
                Ok(_) => {
                    sink.omit(&name, "it is detached: it is kept outside the document")?;
                    continue;
                }
                Err(cause) => {
                    sink.omit(&name, &cause.message)?;
                    continue;
                }
            };
            if written.contains(&chain) {
                continue;
            }
            // Each part takes a pass of its own.
            limits.check(Limit::Overlap, written.len() + 1)?;
            write_part(&chain, xml, limits, sink)?;
            written.push(chain);
        }
    }
    let is_signed = !document.signatures.is_empty();
    Ok(is_signed)
}

/// Writes what `chain` makes of the document, as a file that is named after the Id that it selects.
fn write_part(
    chain: &TransformChain,
    xml: &Blob<'_>,
    limits: &Limits,
    sink: &mut dyn DataSink,
) -> Result<(), Finding> {
    let stem = match &chain.select {
        Select::Id(id) => id,
        Select::Document | Select::Element(_) => "document",
    };
    let extension = match chain.form {
        Form::Canonical(_) => "xml",
        Form::Decoded => "bin",
    };
    sink.begin(&format!("{stem}.{extension}"))?;
    let mut write = |bytes: &[u8]| Ok(sink.write(bytes)?);
    TransformOutputs::stream(chain, xml.cursor(), limits, &mut write)?;
    Ok(sink.end()?)
}
