//! The message for the signer (section 3.1.2): its form, and the proof that it was shown.

use super::assertions::Facts;
use super::message_rules::check_uris;
use crate::csig::{MessageContent, MessageFormat, NameId, SignMessage};
use crate::formats::evidence::unsupported;
use crate::formats::uri;
use crate::report::{Code, Finding, Findings, Quoted};
use crate::xml::decode_base64;

/// The attribute in which an identity provider gives the digest of the message that it showed.
const SHOWN_DIGEST: &str = "urn:oid:1.2.752.201.3.14";

pub(super) fn check_form(message: &SignMessage, identity_provider: &NameId, findings: &mut Findings) {
    check_uris("DisplayEntity", &message.display_entity, findings);
    match &message.content {
        MessageContent::Encrypted(_) if message.display_entity.as_ref() != Some(&identity_provider.value) => {
            let expected = Quoted(&identity_provider.value);
            findings.add(Code::CsigDisplayEntityMismatch, format!("expected the DisplayEntity {expected}"));
        }
        MessageContent::Encrypted(_) => {}
        MessageContent::Plain(bytes) => match str::from_utf8(bytes) {
            Err(error) => findings.add(Code::CsigSignMessageEncoding, format!("the sign message has an {error}")),
            Ok(html) if message.format == MessageFormat::Html => {
                if let Some(markup) = forbidden_markup(html) {
                    findings.add(Code::CsigSignMessageMarkup, format!("the sign message has {}", Quoted(markup)));
                }
            }
            Ok(_) => {}
        },
    }
}

/// The first tag or entity that the profile does not list in its section 2.1.3.8.1.
fn forbidden_markup(html: &str) -> Option<&str> {
    let is_allowed = |markup: &&str| match markup.strip_prefix('<') {
        Some(tag) => tag.split_once('>').is_some_and(|(tag, _)| is_allowed_tag(tag.trim_matches('/'))),
        None => ["&amp;", "&gt;", "&lt;", "&quot;", "&nbsp;"].iter().any(|entity| markup.starts_with(entity)),
    };
    html.match_indices(['<', '&']).map(|(at, _)| &html[at..]).find(|markup| !is_allowed(markup))
}

fn is_allowed_tag(tag: &str) -> bool {
    const WITH_STYLE: [&str; 12] = ["h1", "h2", "h3", "h4", "div", "span", "p", "table", "tr", "td", "b", "strong"];
    const BARE: [&str; 6] = ["i", "u", "br", "ol", "ul", "li"];
    let tag = tag.trim_ascii_end().to_ascii_lowercase();
    let Some((name, attributes)) = tag.split_once(|c: char| c.is_ascii_whitespace()) else {
        return WITH_STYLE.contains(&&*tag) || BARE.contains(&&*tag);
    };
    let value = attributes.split_once('=').filter(|(name, _)| name.trim_ascii() == "style").map(|(_, value)| value);
    let is_quoted = |value: &str, quote| matches!(value.split(quote).collect::<Vec<_>>()[..], ["", _, ""]);
    WITH_STYLE.contains(&name)
        && !tag.contains(['<', '\\'])
        && !tag.contains("url(")
        && value.map(str::trim_ascii).is_some_and(|value| is_quoted(value, '"') || is_quoted(value, '\''))
}

/// The level without the ending by which identity providers said, until 2020, that they had shown a message.
pub(super) fn without_shown_mark(assurance_level: &str) -> Option<&str> {
    assurance_level.strip_suffix("-sigmessage").or_else(|| assurance_level.strip_suffix("-sigm"))
}

/// Where the identity provider's own assertion is included, that must be the proof.
pub(super) fn check_shown(message: &SignMessage, assurance_level: &str, facts: &Facts<'_>, findings: &mut Findings) {
    if let MessageContent::Plain(bytes) = &message.content {
        facts.values(SHOWN_DIGEST).try_for_each(|proof| findings.note(check_digest(proof, bytes)));
    }
    let has_digest = |facts: &Facts<'_>| facts.values(SHOWN_DIGEST).any(|proof| split_proof(proof).is_some());
    if !message.must_show || without_shown_mark(assurance_level).is_some() {
        return;
    }
    match facts.asserted() {
        Some(asserted) if !has_digest(&asserted) => findings.add(
            Code::CsigSignMessageNotShown,
            format!("the sign message had to be shown, but the assertion has no digest of it in {SHOWN_DIGEST}"),
        ),
        None if !has_digest(facts) => {
            findings.add(Code::CsigSignMessageUnproven, "nothing in the response says that the sign message was shown");
        }
        _ => {}
    }
}

/// The URI of a digest algorithm, and a digest.
fn split_proof(proof: &str) -> Option<(&str, Vec<u8>)> {
    let (algorithm, digest) = proof.trim_ascii().split_once(';')?;
    Some((algorithm, decode_base64(digest.as_bytes()).filter(|digest| !digest.is_empty())?))
}

fn check_digest(proof: &str, message: &[u8]) -> Result<(), Finding> {
    let mismatch = || {
        let found = Quoted(proof);
        Finding::new(
            Code::CsigSignMessageMismatch,
            format!("{found} was shown, which is no digest of the sign message"),
        )
    };
    let (name, shown) = split_proof(proof).ok_or_else(mismatch)?;
    let algorithm = uri::digest_algorithm(name).ok_or_else(|| unsupported("sign message digest", name))?;
    if *algorithm.digest(message) == *shown { Ok(()) } else { Err(mismatch()) }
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
