//! The HTML that the profile allows in a sign message.

/// These tags may have a `style` attribute, and no other.
const STYLED_TAGS: [&str; 12] = [
    "h1", "h2", "h3", "h4", "div", "span", "p", "table", "tr", "td", "b", "strong",
];
/// These tags may have no attribute.
const BARE_TAGS: [&str; 6] = ["i", "u", "br", "ol", "ul", "li"];
const ENTITIES: [&str; 5] = ["&amp;", "&gt;", "&lt;", "&quot;", "&nbsp;"];

/// Gives the rest of `html` from the first tag or entity that is not allowed.
pub(super) fn forbidden_markup(html: &str) -> Option<&str> {
    html.match_indices(['<', '&'])
        .map(|(start, _)| &html[start..])
        .find(|rest| !starts_with_allowed_markup(rest))
}

fn starts_with_allowed_markup(html: &str) -> bool {
    let Some(after_bracket) = html.strip_prefix('<') else {
        return ENTITIES.iter().any(|entity| html.starts_with(entity));
    };
    after_bracket
        .split_once('>')
        .is_some_and(|(tag, _)| is_allowed_tag(tag))
}

/// `tag` is what stands between the angle brackets.
fn is_allowed_tag(tag: &str) -> bool {
    let tag = tag.trim_matches('/').trim_ascii_end().to_ascii_lowercase();
    match tag.split_once(|character: char| character.is_ascii_whitespace()) {
        Some((name, attributes)) => STYLED_TAGS.contains(&name) && is_lone_style(attributes),
        None => STYLED_TAGS.contains(&tag.as_str()) || BARE_TAGS.contains(&tag.as_str()),
    }
}

/// Whether `attributes` are one quoted `style` that refers to nothing outside the message.
fn is_lone_style(attributes: &str) -> bool {
    // In CSS, a backslash could spell `url(` in another way.
    if attributes.contains(['<', '\\']) || attributes.contains("url(") {
        return false;
    }
    let Some((name, value)) = attributes.split_once('=') else {
        return false;
    };
    let value = value.trim_ascii();
    name.trim_ascii() == "style" && (is_quoted(value, '"') || is_quoted(value, '\''))
}

/// Whether `quote` stands at both ends of `value`, and nowhere else.
fn is_quoted(value: &str, quote: char) -> bool {
    value
        .strip_prefix(quote)
        .and_then(|rest| rest.strip_suffix(quote))
        .is_some_and(|inner| !inner.contains(quote))
}

#[cfg(test)]
mod tests {
    use super::forbidden_markup;

    #[test]
    fn the_listed_markup_is_allowed() {
        let html = "<H1 style='color: red'>A &amp; B</H1>\
            <p style = \"font-family: 'X'\">1<br/>2<br />&nbsp;</p>";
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
