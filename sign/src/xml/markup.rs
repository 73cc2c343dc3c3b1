//! Writes text and attributes so that no input can become markup.

/// Escapes text for the content of an element, or for an attribute in double quotes.
///
/// A character that XML cannot hold at all becomes U+FFFD.
pub fn escape_xml(text: &str) -> String {
    let mut escaped = String::with_capacity(text.len());
    for character in text.chars() {
        match character {
            '&' | '<' | '>' | '"' | '\t' | '\n' | '\r' => {
                escaped += &format!("&#{};", u32::from(character));
            }
            '\0'..' ' | '\u{fffe}' | '\u{ffff}' => escaped.push(char::REPLACEMENT_CHARACTER),
            _ => escaped.push(character),
        }
    }
    escaped
}

/// An attribute, with the space before it.
pub fn attribute(name: &str, value: &str) -> String {
    format!(" {name}=\"{}\"", escape_xml(value))
}

/// Those of the attributes that have a value.
pub fn optional_attributes(attributes: &[(&str, Option<&str>)]) -> String {
    attributes
        .iter()
        .filter_map(|&(name, value)| Some(attribute(name, value?)))
        .collect()
}

/// Whether it could be a prefix or an Id.
pub fn is_name(text: &str) -> bool {
    let is_name_character = |c: char| c.is_alphanumeric() || matches!(c, '_' | '-' | '.');
    !text.is_empty() && text.chars().all(is_name_character)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_value_cannot_leave_its_attribute() {
        assert_eq!(
            attribute("a", "\"/><b\n\0"),
            " a=\"&#34;/&#62;&#60;b&#10;\u{fffd}\""
        );
    }
}
