//! The proof that the identity provider showed the sign message to the signer.

use crate::crypto::{Digest, DigestAlgorithm};
use crate::csig::{Assertion, MessageContent, SignMessage};
use crate::formats::csig::signer::SignerAttributes;
use crate::formats::signature_parts::unsupported;
use crate::report::{Code, Finding, Findings, Quoted};
use crate::xml::decode_base64;

/// The attribute in which an identity provider gives the digest of the message that it showed.
const SIGN_MESSAGE_DIGEST: &str = "urn:oid:1.2.752.201.3.14";

/// Older identity providers say that they have shown a message by a suffix on the assurance level.
/// Gives the level without it, if it has one.
pub(crate) fn strip_sigmessage_suffix(assurance_level: &str) -> Option<&str> {
    assurance_level
        .strip_suffix("-sigmessage")
        .or_else(|| assurance_level.strip_suffix("-sigm"))
}

/// Section 3.1.2: a message that is marked MustShow was shown.
///
/// If the response includes the identity provider's own `assertion`, the proof must be in that.
/// Otherwise there is only the service's word, in the `stated_level` or the `attributes`.
pub(crate) fn check_shown(
    sign_message: &SignMessage,
    assertion: Option<&Assertion>,
    stated_level: &str,
    attributes: &SignerAttributes<'_>,
    findings: &mut Findings,
) {
    if let MessageContent::Plain(bytes) = &sign_message.content {
        findings.note(check_digests(bytes, attributes));
    }
    if !sign_message.must_show {
        return;
    }
    if let Some(assertion) = assertion {
        if !asserts_display(assertion) {
            let message = format!(
                "the sign message had to be shown, but the assertion has no digest in \
                {SIGN_MESSAGE_DIGEST}"
            );
            findings.add(Code::CsigSignMessageNotShown, message);
        }
    } else if !proves_display(Some(stated_level), attributes) {
        let message = "nothing in the response says that the sign message was shown";
        findings.add(Code::CsigSignMessageUnproven, message);
    }
}

/// The profile: each digest of what was shown is that of the sign message.
fn check_digests(sign_message: &[u8], attributes: &SignerAttributes<'_>) -> Result<(), Finding> {
    let Some(values) = attributes.get(SIGN_MESSAGE_DIGEST) else {
        return Ok(());
    };
    // The message is hashed once under each algorithm, however many values there are.
    let digests = DigestAlgorithm::ALL.map(|algorithm| algorithm.digest(sign_message));
    for value in values {
        let shown = parse_digest(value)?;
        if !digests.iter().any(|digest| **digest == *shown) {
            return Err(digest_mismatch(value));
        }
    }
    Ok(())
}

fn asserts_display(assertion: &Assertion) -> bool {
    let authentication = assertion.authentication.as_ref();
    let level = authentication.and_then(|statement| statement.assurance_level.as_deref());
    proves_display(level, &SignerAttributes::of(&assertion.attributes))
}

fn proves_display(assurance_level: Option<&str>, attributes: &SignerAttributes<'_>) -> bool {
    let has_suffix = assurance_level.and_then(strip_sigmessage_suffix).is_some();
    has_suffix || attributes.values(SIGN_MESSAGE_DIGEST).any(is_digest)
}

/// A digest under an unknown algorithm still says that some message was shown.
fn is_digest(value: &str) -> bool {
    match parse_digest(value) {
        Ok(_) => true,
        Err(fault) => fault.code == Code::AlgorithmUnsupported,
    }
}

/// The profile: the value is the URI of an algorithm, a semicolon and a digest in base64.
fn parse_digest(value: &str) -> Result<Digest, Finding> {
    let (uri, base64) = value
        .trim_ascii()
        .split_once(';')
        .filter(|(uri, _)| !uri.is_empty())
        .ok_or_else(|| digest_mismatch(value))?;
    let algorithm =
        DigestAlgorithm::from_uri(uri).ok_or_else(|| unsupported("sign message digest", uri))?;
    decode_base64(base64.as_bytes())
        .and_then(|bytes| Digest::given(algorithm, &bytes))
        .ok_or_else(|| digest_mismatch(value))
}

fn digest_mismatch(value: &str) -> Finding {
    let message = format!(
        "the digest of what was shown is {}, which is not that of the sign message",
        Quoted(value)
    );
    Finding::new(Code::CsigSignMessageMismatch, message)
}
