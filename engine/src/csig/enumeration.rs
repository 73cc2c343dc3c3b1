//! Attributes whose value is one of a closed set, as in `xs:enumeration`.

use super::fields::{Result, malformed};
use crate::report::Quoted;
use crate::xml::Node;

/// A type with a fixed spelling for each value. The `enumeration!` macro implements it.
pub(super) trait Enumeration: Copy + 'static {
    const SPELLINGS: &'static [(&'static str, Self)];

    /// The value of `attribute`, or `None` if `node` does not have it.
    fn read(node: &Node, attribute: &str) -> Result<Option<Self>> {
        let Some(text) = node.attribute(attribute) else {
            return Ok(None);
        };
        if let Some(&(_, value)) = Self::SPELLINGS.iter().find(|(word, _)| *word == text) {
            return Ok(Some(value));
        }
        let words: Vec<_> = Self::SPELLINGS.iter().map(|&(word, _)| word).collect();
        Err(malformed(format!(
            "expected one of {} in {attribute}, found {}",
            words.join(", "),
            Quoted(text)
        )))
    }
}

/// Declares a public enum from its variants and their spellings.
macro_rules! enumeration {
    (
        $(#[$meta:meta])*
        $name:ident { $($(#[$variant_meta:meta])* $variant:ident = $word:literal,)* }
    ) => {
        $(#[$meta])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
        pub enum $name {
            $($(#[$variant_meta])* $variant,)*
        }

        impl $name {
            /// The spelling in messages.
            pub fn as_str(self) -> &'static str {
                match self { $($name::$variant => $word,)* }
            }
        }

        impl $crate::csig::enumeration::Enumeration for $name {
            const SPELLINGS: &'static [(&'static str, $name)] = &[$(($word, $name::$variant),)*];
        }
    };
}
pub(super) use enumeration;
