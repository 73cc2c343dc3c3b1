//! Object identifiers that are given at run time.

use std::fmt;

use const_oid::ObjectIdentifier;
use der::{Any, Tag};
use x509_parser::asn1_rs;

/// An object identifier that a user gives, such as the policy of a TSA.
///
/// `const-oid` cannot hold all of these. It refuses a second arc above 39, as in the example arc
/// 2.999, and any arc of more than 32 bits.
#[derive(Clone, Debug)]
pub struct Oid {
    dotted: String,
    encoded: Any,
}

impl Oid {
    /// Reads the dotted form, such as `2.999.3`.
    pub fn parse(dotted: &str) -> Option<Oid> {
        let arcs = dotted.split('.').map(|arc| arc.parse().ok());
        let arcs: Vec<u64> = arcs.collect::<Option<_>>()?;
        let [first, second, ref rest @ ..] = arcs[..] else {
            return None;
        };

        // The first two arcs are encoded as one, which only the last root leaves unbounded.
        if !matches!((first, second), (0 | 1, ..40) | (2, _)) {
            return None;
        }
        let joined = (first * 40).checked_add(second)?;
        let content = asn1_rs::Oid::from_relative(&[&[joined], rest].concat()).ok()?;
        Some(Oid {
            dotted: dotted.to_owned(),
            encoded: Any::new(Tag::ObjectIdentifier, content.as_bytes()).ok()?,
        })
    }

    pub(crate) fn is(&self, known: ObjectIdentifier) -> bool {
        self.encoded.value() == known.as_bytes()
    }

    pub(crate) fn to_any(&self) -> Any {
        self.encoded.clone()
    }
}

impl fmt::Display for Oid {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.dotted)
    }
}

#[cfg(test)]
mod tests {
    use super::Oid;
    use crate::asn1::oids;

    #[test]
    fn large_arcs_are_encoded() {
        let oid = Oid::parse("2.999.4294967296").unwrap();
        assert_eq!(hex::encode(oid.to_any().value()), "88379080808000");
    }

    #[test]
    fn a_known_identifier_is_recognised_in_any_spelling() {
        assert!(
            Oid::parse("1.2.840.113549.1.9.05")
                .unwrap()
                .is(oids::SIGNING_TIME)
        );
    }

    #[test]
    fn what_is_no_identifier_is_refused() {
        for text in [
            "",
            "1",
            "1.40",
            "3.1",
            "1.2.",
            "1.2.x",
            "2.18446744073709551615",
        ] {
            assert!(Oid::parse(text).is_none(), "{text}");
        }
    }
}
