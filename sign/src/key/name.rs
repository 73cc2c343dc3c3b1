//! Compares the subject of a certificate with a name that is given as a string (RFC 4514).

use const_oid::ObjectIdentifier;
use x509_parser::x509::X509Name;

use crate::asn1::{ber, oids};

/// The keywords of RFC 4514, and those that OpenSSL, Java and Windows add.
const KEYWORDS: [(&[&str], ObjectIdentifier); 17] = [
    (&["CN"], oids::COMMON_NAME),
    (&["SN", "SURNAME"], oids::SURNAME),
    (&["SERIALNUMBER"], oids::SERIAL_NUMBER),
    (&["C"], oids::COUNTRY),
    (&["L"], oids::LOCALITY),
    (&["ST", "S"], oids::STATE_OR_PROVINCE),
    (&["STREET"], oids::STREET_ADDRESS),
    (&["O"], oids::ORGANIZATION),
    (&["OU"], oids::ORGANIZATIONAL_UNIT),
    (&["TITLE", "T"], oids::TITLE),
    (&["POSTALCODE"], oids::POSTAL_CODE),
    (&["GN", "G", "GIVENNAME"], oids::GIVEN_NAME),
    (&["PSEUDONYM"], oids::PSEUDONYM),
    (&["ORGANIZATIONIDENTIFIER"], oids::ORGANIZATION_IDENTIFIER),
    (&["EMAILADDRESS", "EMAIL", "E"], oids::EMAIL_ADDRESS),
    (&["UID"], oids::USER_ID),
    (&["DC"], oids::DOMAIN_COMPONENT),
];

/// The attributes of a name. They are sorted, because tools print them in either order.
#[derive(Debug, PartialEq, Eq)]
pub struct DistinguishedName(Vec<Attribute>);

#[derive(Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Attribute {
    dotted_type: String,
    folded_value: String,
}

impl DistinguishedName {
    pub fn from_x509(name: &X509Name<'_>) -> DistinguishedName {
        let attributes = name.iter_attributes().map(|attribute| Attribute {
            dotted_type: attribute.attr_type().to_id_string(),
            folded_value: fold(attribute.attr_value().data),
        });
        DistinguishedName::sorted(attributes.collect())
    }

    pub fn parse(text: &str) -> Option<DistinguishedName> {
        let mut is_escaped = false;
        let is_separator = |character| {
            let separates = !is_escaped && matches!(character, ',' | '+');
            is_escaped = !is_escaped && character == '\\';
            separates
        };
        let attributes = text.split(is_separator).map(parse_attribute);
        attributes
            .collect::<Option<_>>()
            .map(DistinguishedName::sorted)
    }

    fn sorted(mut attributes: Vec<Attribute>) -> DistinguishedName {
        attributes.sort_unstable();
        DistinguishedName(attributes)
    }
}

fn parse_attribute(text: &str) -> Option<Attribute> {
    let (attribute_type, value) = text.split_once('=')?;
    Some(Attribute {
        dotted_type: parse_type(attribute_type),
        folded_value: fold(&parse_value(value)?),
    })
}

/// A type is a keyword or a dotted identifier, which some tools start with `OID.`.
fn parse_type(text: &str) -> String {
    let text = text.trim().to_ascii_uppercase();
    match KEYWORDS
        .iter()
        .find(|(keywords, _)| keywords.contains(&text.as_str()))
    {
        Some((_, oid)) => oid.to_string(),
        None => text.trim_start_matches("OID.").to_owned(),
    }
}

/// RFC 4514 section 2.4: a value is `#` and its BER in hexadecimal, or else a string with escapes.
fn parse_value(text: &str) -> Option<Vec<u8>> {
    let Some(digits) = text.trim().strip_prefix('#') else {
        return unescape(text.as_bytes());
    };
    let encoded = hex::decode(digits).ok()?;
    Some(ber::split(&encoded)?.first()?.content.to_vec())
}

/// A backslash stands before two hexadecimal digits, or before a character that means itself.
fn unescape(mut text: &[u8]) -> Option<Vec<u8>> {
    let mut bytes = Vec::new();
    while let Some(&byte) = text.split_off_first() {
        if byte != b'\\' {
            bytes.push(byte);
        } else if let Some(Ok(decoded)) = text.get(..2).map(hex::decode) {
            bytes.extend(decoded);
            text = &text[2..];
        } else {
            bytes.push(*text.split_off_first()?);
        }
    }
    Some(bytes)
}

/// RFC 5280 section 7.1: letter case and the length of a space do not matter.
fn fold(value: &[u8]) -> String {
    let text = String::from_utf8_lossy(value);
    let words: Vec<_> = text.split_whitespace().collect();
    words.join(" ").to_lowercase()
}

#[cfg(test)]
mod tests {
    use super::DistinguishedName as Name;

    #[test]
    fn every_spelling_gives_the_same_name() {
        let name = Name::parse(r"CN=Jüri\, Inc.,organizationIdentifier=NTREE-1").unwrap();
        for other in [
            r"2.5.4.97=#0c074e545245452d31, cn = J\C3\BCri\2C  INC.",
            r"OID.2.5.4.97=NTREE-1+CN=Jüri\, Inc.",
        ] {
            assert_eq!(Name::parse(other).unwrap(), name, "{other}");
        }
    }

    #[test]
    fn other_names_stay_apart() {
        assert_ne!(Name::parse("CN=Seal B"), Name::parse("CN=SealB"));
        assert_ne!(Name::parse(r"CN=A\,O=B"), Name::parse("CN=A,O=B"));
        assert_eq!(Name::parse("CN=A\\"), None);
    }
}
