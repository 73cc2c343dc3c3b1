//! Edits of generated XML. Each panics if its target is absent, so that a case cannot silently stay sound.

use std::ops::Range;

pub(super) fn replace(xml: &str, old: &str, new: &str) -> String {
    assert!(xml.contains(old), "no {old:?} to replace");
    xml.replacen(old, new, 1)
}

/// The first element of this name, tags included.
pub(super) fn element<'a>(xml: &'a str, name: &str) -> &'a str {
    &xml[span(xml, name)]
}

pub(super) fn remove(xml: &str, name: &str) -> String {
    splice(xml, span(xml, name), "")
}

pub(super) fn repeat(xml: &str, name: &str) -> String {
    splice(xml, span(xml, name), &element(xml, name).repeat(2))
}

pub(super) fn remove_last(xml: &str, name: &str) -> String {
    let (before, last) = xml.split_at(
        start_tags(xml, name)
            .last()
            .unwrap_or_else(|| panic!("no <{name}>")),
    );
    before.to_owned() + &remove(last, name)
}

/// Replaces the content of the element that `path` leads to, each name being sought within the one before.
pub(super) fn set_content(xml: &str, path: &[&str], content: &str) -> String {
    let Some((name, rest)) = path.split_first() else {
        return content.to_owned();
    };
    let whole = span(xml, name);
    let start_tag_length = xml[whole.clone()].find('>').expect("a start tag ends") + 1;
    let inner = whole.start + start_tag_length..whole.end - "</>".len() - name.len();
    splice(xml, inner.clone(), &set_content(&xml[inner], rest, content))
}

pub(super) fn remove_attribute(xml: &str, name: &str) -> String {
    let opening = format!(" {name}=\"");
    let (before, rest) = xml
        .split_once(&opening)
        .unwrap_or_else(|| panic!("no attribute {name}"));
    before.to_owned() + rest.split_once('"').expect("an attribute value ends").1
}

/// Changes the first base64 digit in the first element of this name.
pub(super) fn spoil(xml: &str, name: &str) -> String {
    let start = span(xml, name).start;
    let at = start + xml[start..].find('>').expect("a start tag ends") + 1;
    splice(
        xml,
        at..at + 1,
        if xml[at..].starts_with('A') { "B" } else { "A" },
    )
}

/// Spoils the first occurrence of `part`.
pub(super) fn spoil_part(bytes: &mut [u8], part: &[u8]) {
    let at = bytes
        .windows(part.len())
        .position(|window| window == part)
        .expect("the part is there");
    flip_last_bit(&mut bytes[at..at + part.len()]);
}

/// Spoils a digest, or the signature that ends a DER structure.
pub(super) fn flip_last_bit(bytes: &mut [u8]) {
    *bytes.last_mut().expect("there are bytes to spoil") ^= 1;
}

fn start_tags<'a>(xml: &'a str, name: &'a str) -> impl Iterator<Item = usize> + 'a {
    let opens = move |&at: &usize| {
        xml[at + 1..]
            .strip_prefix(name)
            .is_some_and(|rest| rest.starts_with([' ', '>']))
    };
    xml.match_indices('<').map(|(at, _)| at).filter(opens)
}

fn span(xml: &str, name: &str) -> Range<usize> {
    let start = start_tags(xml, name)
        .next()
        .unwrap_or_else(|| panic!("no <{name}>"));
    let end_tag = format!("</{name}>");
    start..start + xml[start..].find(&end_tag).expect("an element ends") + end_tag.len()
}

fn splice(xml: &str, range: Range<usize>, new: &str) -> String {
    [&xml[..range.start], new, &xml[range.end..]].concat()
}
