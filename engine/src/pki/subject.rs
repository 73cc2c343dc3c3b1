//! All that a certificate says of its holder. Only an audit of how it was issued needs more than a name.

use std::borrow::Cow;

use x509_parser::certificate::X509CertificateParser;
use x509_parser::nom::Parser;

use super::Certificate;
use super::asn1::{self, Fields, Malformed, OID, SET, context};
use super::name::text;

const DIRECTORY_ATTRIBUTES: &[u8] = b"\x55\x1d\x09";
const ALTERNATIVE_NAMES: &[u8] = b"\x55\x1d\x11";
const QC_STATEMENTS: &[u8] = b"\x2b\x06\x01\x05\x05\x07\x01\x03";
/// 1.2.752.201.5.1.
pub(super) const AUTH_CONTEXT: &[u8] = b"\x2a\x85\x70\x81\x49\x05\x01";
const ETSI_STATEMENT: &[u8] = b"\x04\x00\x8e\x46\x01";

/// A name's type, as a dotted object identifier or the number of a GeneralName's tag, and its value as text.
pub(crate) type Named<'c> = (String, Cow<'c, str>);

#[derive(Default)]
pub(crate) struct Subject<'c> {
    pub(crate) distinguished: Vec<Named<'c>>,
    pub(crate) alternative: Vec<Named<'c>>,
    pub(crate) directory: Vec<Named<'c>>,
    /// The type and content of each authentication context (RFC 7773 section 2).
    pub(crate) contexts: Vec<(&'c [u8], &'c [u8])>,
    /// Whether it says that it is qualified (ETSI EN 319 412-5).
    pub(crate) is_qualified: bool,
    /// Whether it says that its key is in a qualified device.
    pub(crate) is_on_device: bool,
}

impl<'c> Subject<'c> {
    pub(crate) fn of(certificate: &'c Certificate) -> asn1::Result<Subject<'c>> {
        let mut parser = X509CertificateParser::new().with_deep_parse_extensions(false);
        let (_, parsed) = parser
            .parse(certificate.der())
            .map_err(|_| Malformed("the certificate"))?;
        let names = certificate.subject().attributes()?.into_iter();
        let distinguished = names
            .map(|(oid, value)| (asn1::dotted(oid), text(value)))
            .collect();
        let mut subject = Subject {
            distinguished,
            ..Subject::default()
        };
        for extension in parsed.extensions() {
            let read = match extension.oid.as_bytes() {
                ALTERNATIVE_NAMES => Subject::add_alternative_name,
                DIRECTORY_ATTRIBUTES => Subject::add_directory_attribute,
                AUTH_CONTEXT => Subject::add_context,
                QC_STATEMENTS => Subject::add_statement,
                _ => continue,
            };
            let mut items = Fields(extension.value).sequence("an extension")?;
            while !items.is_empty() {
                read(&mut subject, &mut items)?;
            }
        }
        Ok(subject)
    }

    fn add_alternative_name(&mut self, items: &mut Fields<'c>) -> asn1::Result<()> {
        const NAME: &str = "subjectAltName";
        let name = items.any(NAME)?;
        self.alternative.push(if name.tag == context(0) {
            let mut other = name.fields();
            let oid = other.required(OID, NAME)?.content;
            (
                asn1::dotted(oid),
                text(other.required(context(0), NAME)?.fields().any(NAME)?),
            )
        } else {
            ((name.tag & 0x1f).to_string(), text(name))
        });
        Ok(())
    }

    fn add_directory_attribute(&mut self, items: &mut Fields<'c>) -> asn1::Result<()> {
        const NAME: &str = "subjectDirectoryAttributes";
        let mut attribute = items.sequence(NAME)?;
        let oid = asn1::dotted(attribute.required(OID, NAME)?.content);
        for value in attribute.required(SET, NAME)?.items()? {
            // RFC 3739 has a date of birth as a time, where SAML has only the date.
            let date = value
                .time()
                .map(|time| time.to_string()[.."2000-01-01".len()].to_owned());
            self.directory
                .push((oid.clone(), date.map_or_else(|| text(value), Cow::Owned)));
        }
        Ok(())
    }

    fn add_context(&mut self, items: &mut Fields<'c>) -> asn1::Result<()> {
        const NAME: &str = "AuthenticationContext";
        const UTF8_STRING: u8 = 0x0c;
        let mut pair = items.sequence(NAME)?;
        let kind = pair.required(UTF8_STRING, NAME)?.content;
        self.contexts.push((
            kind,
            pair.optional(UTF8_STRING, NAME)?
                .map_or(&[], |info| info.content),
        ));
        pair.end(NAME)
    }

    fn add_statement(&mut self, items: &mut Fields<'c>) -> asn1::Result<()> {
        let statement = items.algorithm("QCStatement")?.strip_prefix(ETSI_STATEMENT);
        self.is_qualified |= statement == Some(&[1]);
        self.is_on_device |= statement == Some(&[4]);
        Ok(())
    }
}
