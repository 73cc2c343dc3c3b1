//! Recognises signed content that has a signature of its own, in a form that is not verified there.

use memchr::memmem;

use super::head::{HEAD, text_of};
use super::xml::SignatureTags;
use crate::formats::cms;

/// What a message calls the signature in content that starts with `head`. `read` hands over all of
/// the content, and is called only if the start does not tell.
pub(in crate::formats) fn unread_signature(
    head: &[u8],
    read: impl FnOnce(&mut dyn FnMut(&[u8])),
) -> Option<&'static str> {
    let text = text_of(head);
    if !text.is_empty() && !text.starts_with(b"<") {
        return cms_in_text(&text);
    }
    // An XML signature may stand anywhere, and any amount of white space may come first.
    let mut tags = SignatureTags::default();
    let mut start = Vec::new();
    read(&mut |piece| {
        tags.look_at(piece);
        if start.len() < HEAD {
            start.extend(piece);
            start = text_of(&start);
        }
    });
    if tags.is_found {
        Some("an XML signature")
    } else {
        cms_in_text(&start)
    }
}

fn cms_in_text(text: &[u8]) -> Option<&'static str> {
    let mut blocks = memmem::find_iter(text, "-----BEGIN ");
    if cms::is_smime(text) {
        Some("an S/MIME message")
    } else if cms::starts_as_signed_data(text)
        || blocks.any(|at| cms::starts_as_signed_data(&text[at..]))
    {
        Some("CMS amid other text or in another encoding")
    } else {
        None
    }
}
