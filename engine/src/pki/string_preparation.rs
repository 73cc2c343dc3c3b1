//! Prepares the text in a name for comparison (RFC 4518 section 2, as RFC 5280 section 7.1 asks).

use unicode_normalization::UnicodeNormalization;

/// A form in which matching strings are equal. `None` if the text could not be decoded.
pub(super) fn prepare(text: &str) -> Option<String> {
    if text.contains(char::REPLACEMENT_CHARACTER) {
        return None;
    }
    let mapped = text.chars().filter(|&c| !is_mapped_to_nothing(c));
    let folded: String = if text.is_ascii() {
        mapped.map(|c| c.to_ascii_lowercase()).collect()
    } else {
        // Normalising can give capitals, as from the sign for degrees Celsius, so it comes first.
        let mut folded = String::with_capacity(text.len());
        mapped.nfkd().for_each(|c| push_folded(c, &mut folded));
        folded.nfkc().collect()
    };
    let words: Vec<_> = folded.split_whitespace().collect();
    Some(words.join(" "))
}

/// Section 2.2: controls, soft hyphens, joiners, variation selectors and marks of direction.
fn is_mapped_to_nothing(c: char) -> bool {
    c.is_control() && !c.is_whitespace()
        || matches!(
            c,
            '\u{ad}'
                | '\u{34f}'
                | '\u{6dd}'
                | '\u{70f}'
                | '\u{1806}'
                | '\u{180b}'..='\u{180e}'
                | '\u{200b}'..='\u{200f}'
                | '\u{202a}'..='\u{202e}'
                | '\u{2060}'..='\u{2063}'
                | '\u{206a}'..='\u{206f}'
                | '\u{fe00}'..='\u{fe0f}'
                | '\u{feff}'
                | '\u{fff9}'..='\u{fffc}'
                | '\u{1d173}'..='\u{1d17a}'
                | '\u{e0001}'
                | '\u{e0020}'..='\u{e007f}'
        )
}

/// Folds the case of `c`. Going by way of its capital joins `ß` with `ss` and `ς` with `σ`, but
/// would also join the dotless `ı` with `i`, which case folding keeps apart.
fn push_folded(c: char, folded: &mut String) {
    if c == 'ı' {
        folded.push(c);
    } else {
        let capitals = c.to_lowercase().flat_map(char::to_uppercase);
        folded.extend(capitals.flat_map(char::to_lowercase));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn what_only_looks_different_is_equal() {
        for (one, other) in [
            ("  Two\t\u{a0}Words ", "two words"),
            ("O\u{303}ie", "õie"),
            ("STRASSE", "Straße"),
            ("ΟΔΟΣ", "οδος"),
            ("Ｅｖｉｌ ﬁrm", "evil firm"),
            ("ev\u{ad}i\u{200b}l\0", "evil"),
        ] {
            assert_eq!(prepare(one).unwrap(), prepare(other).unwrap());
        }
    }

    #[test]
    fn other_letters_and_other_words_stay_apart() {
        for (one, other) in [("õ", "o"), ("ı", "i"), ("a b", "ab")] {
            assert_ne!(prepare(one), prepare(other));
        }
    }
}
