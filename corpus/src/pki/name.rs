//! Distinguished names.

use std::fmt;

use super::der;
use crate::oid;

/// A code that ISO 3166 leaves to private use.
const COUNTRY: &str = "ZZ";
const ORGANISATION: &str = "SIGSWEEP TEST PKI";

/// A name within the generator's invented organisation.
#[derive(Clone, Debug)]
pub struct Name {
    /// The commonName attribute.
    pub common_name: String,
    /// How the common name is encoded.
    pub string_type: StringType,
    /// The serialNumber attribute, where real certificates hold a personal code.
    pub id_code: Option<String>,
    /// The emailAddress attribute.
    pub email: Option<&'static str>,
}

/// The ASN.1 string types that hold more than ASCII.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum StringType {
    /// UTF8String.
    Utf8,
    /// BMPString, which is UTF-16 without surrogates.
    Bmp,
    /// TeletexString, filled with ISO 8859-1 as is the custom.
    Teletex,
}

impl Name {
    /// A name with only a common name of its own.
    pub fn new(common_name: impl Into<String>) -> Name {
        Name {
            common_name: common_name.into(),
            string_type: StringType::Utf8,
            id_code: None,
            email: None,
        }
    }

    pub(crate) fn to_der(&self) -> Vec<u8> {
        let rdn = |kind, value: Vec<u8>| der::set_of([der::sequence(&[&der::oid(kind), &value])]);
        let printable = |text: &str| der::value(der::PRINTABLE_STRING, text.as_bytes());
        let serial_number = match &self.id_code {
            Some(code) => rdn(oid::SERIAL_NUMBER, printable(code)),
            None => Vec::new(),
        };
        let email = self.email.map_or_else(Vec::new, |email| {
            rdn(
                oid::EMAIL_ADDRESS,
                der::value(der::IA5_STRING, email.as_bytes()),
            )
        });
        der::sequence(&[
            &rdn(oid::COUNTRY_NAME, printable(COUNTRY)),
            &rdn(oid::ORGANIZATION_NAME, printable(ORGANISATION)),
            &rdn(oid::COMMON_NAME, self.string_type.encode(&self.common_name)),
            &serial_number,
            &email,
        ])
    }
}

impl fmt::Display for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(email) = self.email {
            write!(f, "emailAddress={email},")?;
        }
        if let Some(code) = &self.id_code {
            write!(f, "serialNumber={code},")?;
        }
        write!(f, "CN={},O={ORGANISATION},C={COUNTRY}", self.common_name)
    }
}

impl StringType {
    fn encode(self, text: &str) -> Vec<u8> {
        let latin1 =
            |character| u8::try_from(character).expect("a Teletex name must fit ISO 8859-1");
        match self {
            StringType::Utf8 => der::value(der::UTF8_STRING, text.as_bytes()),
            StringType::Bmp => {
                let bytes: Vec<_> = text.encode_utf16().flat_map(u16::to_be_bytes).collect();
                der::value(der::BMP_STRING, &bytes)
            }
            StringType::Teletex => {
                let bytes: Vec<_> = text.chars().map(latin1).collect();
                der::value(der::TELETEX_STRING, &bytes)
            }
        }
    }
}
