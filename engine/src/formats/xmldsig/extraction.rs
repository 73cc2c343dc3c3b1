//! Gives out the parts of a document that its signatures cover, as the very bytes that were hashed.

use super::model::Document;
use super::outputs::TransformOutputs;
use super::transforms::{Form, ReferenceTarget, Select, TransformChain};
use crate::formats::{DataSink, uri};
use crate::input::Blob;
use crate::limits::{Budget, Limit, Limits};
use crate::report::Finding;

/// Says whether the document has a signature at all.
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
                other => {
                    let reason = other.err().map_or(
                        "it is detached: it is kept outside the document".into(),
                        |why| why.message,
                    );
                    sink.omit(&name, &reason)?;
                    continue;
                }
            };
            if written.contains(&chain) {
                continue;
            }
            // Each takes a pass of its own.
            limits.check(Limit::Overlap, written.len() + 1)?;
            let stem = if let Select::Id(id) = &chain.select {
                id
            } else {
                "document"
            };
            sink.begin(&format!(
                "{stem}.{}",
                if chain.form == Form::Decoded {
                    "bin"
                } else {
                    "xml"
                }
            ))?;
            TransformOutputs::stream(&chain, xml.cursor(), limits, &mut |bytes| {
                Ok(sink.write(bytes)?)
            })?;
            sink.end()?;
            written.push(chain);
        }
    }
    Ok(!document.signatures.is_empty())
}
