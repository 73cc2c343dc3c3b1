//! What a finding code is, and how it is read and written. `catalogue` lists the codes.

mod catalogue;

use std::fmt;

use serde::{Deserialize, Deserializer, Serialize, Serializer};

pub use self::catalogue::Code;
use super::text_form::from_text;
use super::verdict::SubIndication;

/// What a finding does to the verdict, mildest first.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Effect {
    /// The verdict stays as it is.
    #[default]
    Warns,
    /// Something cannot be shown right.
    Undecided(SubIndication),
    /// Something is shown wrong.
    Fails(SubIndication),
    /// The container could not be read to its end.
    Unreadable,
}

/// Defines [`Code`] from rows of a variant, its text form, its effect, its meaning and its advice.
macro_rules! codes {
    ($($variant:ident $name:literal $effect:expr, $meaning:literal, $advice:expr;)*) => {
        /// The cause of a [`Finding`](crate::Finding). Its text form never changes.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[non_exhaustive]
        pub enum Code {
            $(#[doc = $meaning] $variant,)*
        }

        impl Code {
            /// Every code that this version can report.
            pub const ALL: &'static [Code] = &[$(Code::$variant,)*];

            /// The code as it stands in records, such as `data-digest-mismatch`.
            pub fn as_str(self) -> &'static str {
                match self { $(Code::$variant => $name,)* }
            }

            /// What the finding means, in a sentence.
            pub fn meaning(self) -> &'static str {
                match self { $(Code::$variant => $meaning,)* }
            }

            /// What the keeper of the document can do about it.
            pub fn advice(self) -> &'static str {
                match self { $(Code::$variant => $advice,)* }
            }

            pub(crate) fn effect(self) -> Effect {
                match self { $(Code::$variant => $effect,)* }
            }
        }
    };
}
use codes;

impl Code {
    /// The code with this text form, if this version knows it.
    pub fn from_name(name: &str) -> Option<Code> {
        Code::ALL.iter().copied().find(|code| code.as_str() == name)
    }
}

impl fmt::Display for Code {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.as_str())
    }
}

impl Serialize for Code {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(self.as_str())
    }
}

impl<'de> Deserialize<'de> for Code {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Code, D::Error> {
        from_text(deserializer, Code::from_name)
    }
}
