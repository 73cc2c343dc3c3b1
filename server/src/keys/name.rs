//! The subject of a key's certificate, and the string by which a request selects it (RFC 4514).

use x509_parser::x509::X509Name;

use crate::der;

/// The keywords of RFC 4514, and those that OpenSSL, Java and Windows add.
const KEYWORDS: [(&[&str], &str); 17] = [
    (&["CN"], "2.5.4.3"),
    (&["SN", "SURNAME"], "2.5.4.4"),
    (&["SERIALNUMBER"], "2.5.4.5"),
    (&["C"], "2.5.4.6"),
    (&["L"], "2.5.4.7"),
    (&["ST", "S"], "2.5.4.8"),
    (&["STREET"], "2.5.4.9"),
    (&["O"], "2.5.4.10"),
    (&["OU"], "2.5.4.11"),
    (&["TITLE", "T"], "2.5.4.12"),
    (&["POSTALCODE"], "2.5.4.17"),
    (&["GN", "G", "GIVENNAME"], "2.5.4.42"),
    (&["PSEUDONYM"], "2.5.4.65"),
    (&["ORGANIZATIONIDENTIFIER"], "2.5.4.97"),
    (&["EMAILADDRESS", "EMAIL", "E"], "1.2.840.113549.1.9.1"),
    (&["UID"], "0.9.2342.19200300.100.1.1"),
    (&["DC"], "0.9.2342.19200300.100.1.25"),
];

/// Each attribute's object identifier and folded value. They are sorted, as tools print them in either order.
#[derive(Debug, PartialEq, Eq)]
pub struct Name(Vec<(String, String)>);

impl Name {
    pub fn of(subject: &X509Name<'_>) -> Name {
        let attributes = subject.iter_attributes();
        Name::sorted(
            attributes
                .map(|it| (it.attr_type().to_id_string(), folded(it.attr_value().data)))
                .collect(),
        )
    }

    pub fn parse(text: &str) -> Option<Name> {
        let mut is_escaped = false;
        let is_separator = |c| {
            let separates = !is_escaped && matches!(c, ',' | '+');
            is_escaped = !is_escaped && c == '\\';
            separates
        };
        text.split(is_separator)
            .map(parse_attribute)
            .collect::<Option<_>>()
            .map(Name::sorted)
    }

    fn sorted(mut attributes: Vec<(String, String)>) -> Name {
        attributes.sort_unstable();
        Name(attributes)
    }
}

fn parse_attribute(text: &str) -> Option<(String, String)> {
    let (kind, value) = text.split_once('=')?;
    let kind = kind.trim().to_ascii_uppercase();
    let known = KEYWORDS
        .iter()
        .find(|(keywords, _)| keywords.contains(&&*kind));
    let oid = known.map_or(kind.trim_start_matches("OID."), |(_, oid)| oid);
    let value = match value.trim().strip_prefix('#') {
        Some(encoded) => der::split(&hex::decode(encoded).ok()?)?
            .first()?
            .content
            .to_vec(),
        None => unescaped(value.as_bytes())?,
    };
    Some((oid.to_owned(), folded(&value)))
}

fn unescaped(mut text: &[u8]) -> Option<Vec<u8>> {
    let mut bytes = Vec::new();
    while let Some(&byte) = text.split_off_first() {
        match text
            .get(..2)
            .filter(|_| byte == b'\\')
            .and_then(|digits| hex::decode(digits).ok())
        {
            Some(decoded) => {
                bytes.extend(decoded);
                text = &text[2..];
            }
            None if byte == b'\\' => bytes.push(*text.split_off_first()?),
            None => bytes.push(byte),
        }
    }
    Some(bytes)
}

/// Letter case and the length of a space do not matter (RFC 5280 section 7.1).
fn folded(value: &[u8]) -> String {
    String::from_utf8_lossy(value)
        .split_whitespace()
        .collect::<Vec<_>>()
        .join(" ")
        .to_lowercase()
}

#[cfg(test)]
mod tests {
    use super::Name;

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
