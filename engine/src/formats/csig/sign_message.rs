//! The message for the signer (section 3.1.2): its form, and the proof that it was shown.

use super::facts::Facts;
use super::message_rules::check_uris;
use crate::crypto::{Digest, DigestAlgorithm, InitOnce};
use crate::csig::{Assertion, MessageContent, MessageFormat, NameId, SignMessage};
use crate::formats::signature_parts::unsupported;

use crate::report::{Code, Finding, Findings, Quoted};
use crate::xml::decode_base64;

/// The attribute in which an identity provider gives the digest of the message that it showed.
const SHOWN_DIGEST: &str = "urn:oid:1.2.752.201.3.14";

pub(super) fn check_form(
    message: &SignMessage,
    identity_provider: &NameId,
    findings: &mut Findings,
) {
    check_uris("DisplayEntity", &message.display_entity, findings);
    match &message.content {
        MessageContent::Encrypted(_)
            if message.display_entity.as_ref() != Some(&identity_provider.value) =>
        {
            let expected = Quoted(&identity_provider.value);
            findings.add(
                Code::CsigDisplayEntityMismatch,
                format!("expected the DisplayEntity {expected}"),
            );
        }
        MessageContent::Encrypted(_) => {}
        MessageContent::Plain(bytes) => match str::from_utf8(bytes) {
            Err(error) => findings.add(
                Code::CsigSignMessageEncoding,
                format!("the sign message has an {error}"),
            ),
            Ok(html) if message.format == MessageFormat::Html => {
                if let Some(markup) = forbidden_markup(html) {
                    findings.add(
                        Code::CsigSignMessageMarkup,
                        format!("the sign message has {}", Quoted(markup)),
                    );
                }
            }
            Ok(_) => {}
        },
    }
}

/// The first tag or entity that the profile does not list in its section 2.1.3.8.1.
fn forbidden_markup(html: &str) -> Option<&str> {
    let is_allowed = |markup: &&str| match markup.strip_prefix('<') {
        Some(tag) => tag
            .split_once('>')
            .is_some_and(|(tag, _)| is_allowed_tag(tag.trim_matches('/'))),
        None => ["&amp;", "&gt;", "&lt;", "&quot;", "&nbsp;"]
            .iter()
            .any(|entity| markup.starts_with(entity)),
    };
    html.match_indices(['<', '&'])
        .map(|(at, _)| &html[at..])
        .find(|markup| !is_allowed(markup))
}

fn is_allowed_tag(tag: &str) -> bool {
    const WITH_STYLE: [&str; 12] = [
        "h1", "h2", "h3", "h4", "div", "span", "p", "table", "tr", "td", "b", "strong",
    ];
    const BARE: [&str; 6] = ["i", "u", "br", "ol", "ul", "li"];
    let tag = tag.trim_ascii_end().to_ascii_lowercase();
    let Some((name, attributes)) = tag.split_once(|c: char| c.is_ascii_whitespace()) else {
        return WITH_STYLE.contains(&&*tag) || BARE.contains(&&*tag);
    };
    let value = attributes
        .split_once('=')
        .filter(|(name, _)| name.trim_ascii() == "style")
        .map(|(_, value)| value);
    let is_quoted =
        |value: &str, quote| matches!(value.split(quote).collect::<Vec<_>>()[..], ["", _, ""]);
    WITH_STYLE.contains(&name)
        && !tag.contains(['<', '\\'])
        && !tag.contains("url(")
        && value
            .map(str::trim_ascii)
            .is_some_and(|value| is_quoted(value, '"') || is_quoted(value, '\''))
}

/// The level without the ending by which identity providers said, until 2020, that they had shown a message.
pub(super) fn without_shown_mark(assurance_level: &str) -> Option<&str> {
    assurance_level
        .strip_suffix("-sigmessage")
        .or_else(|| assurance_level.strip_suffix("-sigm"))
}

/// Where the identity provider's own assertion is included, that must be the proof. Otherwise there is only the
/// service's word, in the `stated_level` or the `facts`.
pub(super) fn check_shown(
    message: &SignMessage,
    assertion: Option<&Assertion>,
    stated_level: &str,
    facts: &Facts<'_>,
    findings: &mut Findings,
) {
    if let MessageContent::Plain(bytes) = &message.content {
        let cell = InitOnce::new();
        let digests =
            || cell.get_or_init(|| DigestAlgorithm::ALL.map(|algorithm| algorithm.digest(bytes)));
        facts
            .values(SHOWN_DIGEST)
            .try_for_each(|proof| findings.note(check_digest(proof, digests())));
    }
    let is_proven = |level: Option<&str>, facts: &Facts<'_>| {
        let is_digest = |proof| {
            read_proof(proof)
                .err()
                .is_none_or(|why| why.code == Code::AlgorithmUnsupported)
        };
        level.and_then(without_shown_mark).is_some() || facts.values(SHOWN_DIGEST).any(is_digest)
    };
    match assertion {
        _ if !message.must_show => {}
        Some(Assertion {
            authentication,
            attributes,
            ..
        }) => {
            let mut asserted = Facts::default();
            asserted.fill(attributes);
            if !is_proven(
                authentication
                    .as_ref()
                    .and_then(|it| it.assurance_level.as_deref()),
                &asserted,
            ) {
                let message = format!(
                    "the sign message had to be shown, but the assertion has no digest in {SHOWN_DIGEST}"
                );
                findings.add(Code::CsigSignMessageNotShown, message);
            }
        }
        None if is_proven(Some(stated_level), facts) => {}
        None => findings.add(
            Code::CsigSignMessageUnproven,
            "nothing in the response says that the sign message was shown",
        ),
    }
}

/// The URI of an algorithm, a semicolon and a digest in base64.
fn read_proof(proof: &str) -> Result<Digest, Finding> {
    let (name, digest) = proof
        .trim_ascii()
        .split_once(';')
        .filter(|(name, _)| !name.is_empty())
        .ok_or_else(|| other_message(proof))?;
    let algorithm =
        DigestAlgorithm::from_uri(name).ok_or_else(|| unsupported("sign message digest", name))?;
    let digest =
        decode_base64(digest.as_bytes()).and_then(|digest| Digest::given(algorithm, &digest));
    digest.ok_or_else(|| other_message(proof))
}

/// `digests` are those of the message, under every algorithm.
fn check_digest(proof: &str, digests: &[Digest]) -> Result<(), Finding> {
    let shown = read_proof(proof)?;
    if digests.iter().any(|digest| **digest == *shown) {
        Ok(())
    } else {
        Err(other_message(proof))
    }
}

fn other_message(proof: &str) -> Finding {
    let message = format!(
        "the digest of what was shown is {}, which is not that of the sign message",
        Quoted(proof)
    );
    Finding::new(Code::CsigSignMessageMismatch, message)
}

#[cfg(test)]
mod tests {
    use super::forbidden_markup;

    #[test]
    fn the_listed_markup_is_allowed() {
        let html = "<H1 style='color: red'>A &amp; B</H1><p style = \"font-family: 'X'\">1<br/>2<br />&nbsp;</p>";
        assert_eq!(forbidden_markup(html), None);
    }

    #[test]
    fn other_markup_is_found() {
        for markup in [
            "<script>",
            "<a href='x'>",
            "<i style='a'>",
            "<p onclick='x'>",
            "<p style='a' onclick='x'>",
            "<p style='background: URL(x)'>",
            "<!-- -->",
            "<p",
            "&#60;",
        ] {
            assert_eq!(forbidden_markup(&format!("<b>a</b>{markup}")), Some(markup));
        }
    }
}
