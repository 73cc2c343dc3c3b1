//! All that a certificate says about its holder. Only an audit of how the certificate was issued
//! needs more than a name.

use std::borrow::Cow;

use x509_parser::certificate::X509CertificateParser;
use x509_parser::nom::Parser;

use super::certificate::Certificate;
use super::name::text;
use crate::asn1::{self, Fields, Malformed, Oid, SET, UTF8_STRING, context, oid};

/// A name's type, and its value as text. The type is a dotted object identifier, or the number of
/// a GeneralName's tag.
pub(crate) type TypedName<'c> = (String, Cow<'c, str>);

#[derive(Default)]
pub(crate) struct Subject<'c> {
    pub(crate) distinguished: Vec<TypedName<'c>>,
    pub(crate) alternative: Vec<TypedName<'c>>,
    pub(crate) directory: Vec<TypedName<'c>>,
    /// The type and content of each authentication context.
    pub(crate) contexts: Vec<(&'c [u8], &'c [u8])>,
    /// Whether it says that it is a qualified certificate.
    pub(crate) is_qualified: bool,
    /// Whether it says that its key is in a qualified device.
    pub(crate) is_on_device: bool,
}

impl<'c> Subject<'c> {
    pub(crate) fn of(certificate: &'c Certificate) -> asn1::Result<Subject<'c>> {
        let (_, parsed) = X509CertificateParser::new()
            .with_deep_parse_extensions(false)
            .parse(certificate.der())
            .map_err(|_| Malformed("the certificate"))?;
        let mut subject = Subject::default();
        for (name, value) in certificate.subject().attributes()? {
            subject.distinguished.push((name.to_string(), text(value)));
        }
        for extension in parsed.extensions() {
            let read_item = match Oid(extension.oid.as_bytes()) {
                oid::SUBJECT_ALT_NAME => Subject::add_alternative_name,
                oid::SUBJECT_DIRECTORY_ATTRIBUTES => Subject::add_directory_attribute,
                oid::AUTH_CONTEXT => Subject::add_context,
                oid::QC_STATEMENTS => Subject::add_statement,
                _ => continue,
            };
            let mut items = Fields(extension.value).sequence("an extension")?;
            while !items.is_empty() {
                read_item(&mut subject, &mut items)?;
            }
        }
        Ok(subject)
    }

    /// RFC 5280 section 4.2.1.6.
    fn add_alternative_name(&mut self, items: &mut Fields<'c>) -> asn1::Result<()> {
        const NAME: &str = "subjectAltName";
        const OTHER_NAME: u8 = context(0);
        const TAG_NUMBER: u8 = 0x1f;
        let name = items.any(NAME)?;
        if name.tag == OTHER_NAME {
            let mut fields = name.fields();
            let type_id = fields.oid(NAME)?;
            let value = fields.required(context(0), NAME)?.fields().any(NAME)?;
            self.alternative.push((type_id.to_string(), text(value)));
        } else {
            let number = name.tag & TAG_NUMBER;
            self.alternative.push((number.to_string(), text(name)));
        }
        Ok(())
    }

    /// RFC 5280 section 4.2.1.8.
    fn add_directory_attribute(&mut self, items: &mut Fields<'c>) -> asn1::Result<()> {
        const NAME: &str = "subjectDirectoryAttributes";
        let mut attribute = items.sequence(NAME)?;
        let name = attribute.oid(NAME)?.to_string();
        for value in attribute.required(SET, NAME)?.items()? {
            let text = match value.time() {
                // RFC 3739 has a date of birth as a time, where SAML has only the date.
                Some(time) => Cow::Owned(time.to_string()[.."2000-01-01".len()].to_owned()),
                None => text(value),
            };
            self.directory.push((name.clone(), text));
        }
        Ok(())
    }

    /// RFC 7773 section 2.
    fn add_context(&mut self, items: &mut Fields<'c>) -> asn1::Result<()> {
        const NAME: &str = "AuthenticationContext";
        let mut fields = items.sequence(NAME)?;
        let context_type = fields.required(UTF8_STRING, NAME)?.content;
        let context_info = fields.optional(UTF8_STRING, NAME)?;
        let context_info = context_info.map_or(&[][..], |info| info.content);
        self.contexts.push((context_type, context_info));
        fields.end(NAME)
    }

    /// ETSI EN 319 412-5 sections 4.2.1 and 4.2.2.
    fn add_statement(&mut self, items: &mut Fields<'c>) -> asn1::Result<()> {
        match items.sequence("QCStatement")?.oid("QCStatement")? {
            oid::QC_COMPLIANCE => self.is_qualified = true,
            oid::QC_SSCD => self.is_on_device = true,
            _ => {}
        }
        Ok(())
    }
}
