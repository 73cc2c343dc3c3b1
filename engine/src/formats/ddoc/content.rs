//! The digests of SK-XML 1.0, which signs a data file's content rather than its element.

use super::element_digest::CandidateDigests;
use crate::crypto::{Digest, DigestAlgorithm, Hasher};
use crate::xml::{Base64Decoder, Canonicalizer, Event, Method, Text};

/// Hashes the decoded bytes of an EMBEDDED_BASE64 file.
pub(super) struct Base64Content {
    decoder: Base64Decoder,
    hasher: Hasher,
}

impl Base64Content {
    pub(super) fn new() -> Base64Content {
        Base64Content {
            decoder: Base64Decoder::default(),
            hasher: Hasher::new(DigestAlgorithm::Sha1),
        }
    }

    pub(super) fn write(&mut self, event: Event<'_>) {
        if let Event::Text(text) = event {
            self.hasher.update(self.decoder.push(text.bytes));
        }
    }

    /// Gives `None` if the text was not base64.
    pub(super) fn finish(mut self) -> Option<Digest> {
        self.hasher.update(self.decoder.finish()?);
        Some(self.hasher.finish())
    }
}

/// Hashes embedded XML "in its original format", from its first character that is not white space.
///
/// That is the text as it stands in the file. So that a re-saved file keeps its verdict, the same
/// text with normalised line ends is accepted too, and so is its canonical form.
pub(super) struct EmbeddedContent {
    raw: Hasher,
    with_line_feeds: Hasher,
    canonical: Canonicalizer<Hasher>,
    /// Whether the leading white space is over.
    has_started: bool,
}

impl EmbeddedContent {
    pub(super) fn new() -> EmbeddedContent {
        let hasher = || Hasher::new(DigestAlgorithm::Sha1);
        let method = Method::Standalone {
            inherit_default: false,
        };
        let canonical = Canonicalizer::new(method, hasher()).for_content();
        EmbeddedContent {
            raw: hasher(),
            with_line_feeds: hasher(),
            canonical,
            has_started: false,
        }
    }

    /// `raw` is the text of `event` as it stands in the file.
    pub(super) fn write(&mut self, mut event: Event<'_>, mut raw: &[u8]) {
        if !self.has_started {
            raw = raw.trim_ascii_start();
            if let Event::Text(text) = event {
                event = Event::Text(Text {
                    bytes: text.bytes.trim_ascii_start(),
                    base64_symbols: None,
                });
            }
            self.has_started = !raw.is_empty();
        }
        self.canonical.write(event);
        self.raw.update(raw);
        self.hash_with_line_feeds(raw);
    }

    /// Hashes `raw` as if each CR LF, and each CR by itself, were one LF.
    fn hash_with_line_feeds(&mut self, raw: &[u8]) {
        for (index, piece) in raw.split(|&byte| byte == b'\r').enumerate() {
            let follows_lone_return = index > 0 && !piece.starts_with(b"\n");
            if follows_lone_return {
                self.with_line_feeds.update(b"\n");
            }
            self.with_line_feeds.update(piece);
        }
    }

    /// The length of its canonical form, which no re-saving changes.
    pub(super) fn size(&self) -> u64 {
        self.canonical.sink().length()
    }

    pub(super) fn finish(self) -> CandidateDigests {
        let others = vec![
            self.with_line_feeds.finish(),
            self.canonical.into_sink().finish(),
        ];
        CandidateDigests::new(self.raw.finish(), others)
    }
}
