//! A name of any form (RFC 5280 section 4.2.1.6).

use super::name::Name;
use crate::asn1::{self, Fields, UTF8_STRING, Value, context, context_primitive, oid};

#[derive(Clone, Copy)]
pub(crate) enum GeneralName<'a> {
    Rfc822(&'a [u8]),
    Dns(&'a [u8]),
    Directory(Name<'a>),
    Uri(&'a [u8]),
    IpAddress(&'a [u8]),
    /// A name of another form, or one that is not encoded as its form demands.
    Other(Value<'a>),
}

/// A name in a form in which it equals every name that it matches (sections 7.1 to 7.5).
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct NormalizedName {
    form: u8,
    bytes: Vec<u8>,
}

// The number of each form's tag.
const OTHER_NAME: u8 = 0;
const RFC822_NAME: u8 = 1;
const DNS_NAME: u8 = 2;
const DIRECTORY_NAME: u8 = 4;
const URI: u8 = 6;
const IP_ADDRESS: u8 = 7;

impl<'a> GeneralName<'a> {
    pub(super) fn read(value: Value<'a>) -> GeneralName<'a> {
        match value.tag {
            tag if tag == context_primitive(RFC822_NAME) => GeneralName::Rfc822(value.content),
            tag if tag == context_primitive(DNS_NAME) => GeneralName::Dns(value.content),
            tag if tag == context(DIRECTORY_NAME) => GeneralName::Directory(Name(value.content)),
            tag if tag == context_primitive(URI) => GeneralName::Uri(value.content),
            tag if tag == context_primitive(IP_ADDRESS) => GeneralName::IpAddress(value.content),
            _ => GeneralName::Other(value),
        }
    }

    /// Reads the members of a GeneralNames.
    pub(super) fn read_all(names: Fields<'a>) -> asn1::Result<Vec<GeneralName<'a>>> {
        let values = names.values("GeneralNames");
        values.map(|value| value.map(GeneralName::read)).collect()
    }

    /// Reads the value of an extension that is a GeneralNames.
    pub(super) fn read_extension(value: &'a [u8]) -> asn1::Result<Vec<GeneralName<'a>>> {
        let mut value = Fields(value);
        let names = value.sequence("GeneralNames")?;
        value.end("GeneralNames")?;
        GeneralName::read_all(names)
    }

    /// Its encoding, without the tag of its form.
    pub(crate) fn content(self) -> &'a [u8] {
        use GeneralName::{Directory, Dns, IpAddress, Other, Rfc822, Uri};
        match self {
            Rfc822(bytes) | Dns(bytes) | Uri(bytes) | IpAddress(bytes) => bytes,
            Directory(name) => name.0,
            Other(value) => value.content,
        }
    }

    /// The number of its tag, which tells its form.
    pub(crate) fn form(self) -> u8 {
        const TAG_NUMBER: u8 = 0x1f;
        match self {
            GeneralName::Rfc822(_) => RFC822_NAME,
            GeneralName::Dns(_) => DNS_NAME,
            GeneralName::Directory(_) => DIRECTORY_NAME,
            GeneralName::Uri(_) => URI,
            GeneralName::IpAddress(_) => IP_ADDRESS,
            GeneralName::Other(value) => value.tag & TAG_NUMBER,
        }
    }

    /// What the standard calls its form.
    pub(crate) fn form_name(self) -> &'static str {
        const NAMES: [&str; 9] = [
            "otherName",
            "rfc822Name",
            "dNSName",
            "x400Address",
            "directoryName",
            "ediPartyName",
            "uniformResourceIdentifier",
            "iPAddress",
            "registeredID",
        ];
        NAMES.get(usize::from(self.form())).unwrap_or(&"name")
    }

    /// The address in an otherName that holds an internationalised one (RFC 9598).
    pub(super) fn smtp_utf8_mailbox(self) -> Option<&'a [u8]> {
        const NAME: &str = "otherName";
        let mut fields = match self {
            GeneralName::Other(value) if value.tag == context(OTHER_NAME) => value.fields(),
            _ => return None,
        };
        if fields.oid(NAME).ok()? != oid::SMTP_UTF8_MAILBOX {
            return None;
        }
        // One that cannot be read is an empty address, which no constraint allows.
        let value = fields.required(context(0), NAME);
        let mailbox = value.and_then(|value| value.fields().required(UTF8_STRING, NAME));
        Some(mailbox.map_or(&[], |mailbox| mailbox.content))
    }

    /// `None` if it is malformed.
    pub(crate) fn normalized(self) -> Option<NormalizedName> {
        let bytes = match self {
            GeneralName::Directory(name) => name.normalized()?,
            GeneralName::Dns(name) => name.to_ascii_lowercase(),
            GeneralName::Uri(uri) => with_lowercase_scheme_and_host(uri),
            GeneralName::Rfc822(bytes) | GeneralName::IpAddress(bytes) => bytes.to_vec(),
            GeneralName::Other(value) => value.raw.to_vec(),
        };
        let form = self.form();
        Some(NormalizedName { form, bytes })
    }
}

impl NormalizedName {
    pub(crate) fn of(name: Name<'_>) -> Option<NormalizedName> {
        GeneralName::Directory(name).normalized()
    }

    pub(super) fn is_directory_name(&self) -> bool {
        self.form == DIRECTORY_NAME
    }

    /// This directory name with one more relative name, whose attributes are given.
    pub(super) fn joined(&self, attributes: Fields<'_>) -> asn1::Result<NormalizedName> {
        let mut joined = self.clone();
        super::name::push_normalized(attributes, &mut joined.bytes)?;
        Ok(joined)
    }
}

/// Section 7.4: only the case of the rest matters.
fn with_lowercase_scheme_and_host(uri: &[u8]) -> Vec<u8> {
    let mut uri = uri.to_vec();
    if let Some(scheme_end) = memchr::memmem::find(&uri, b"://") {
        let host_start = scheme_end + "://".len();
        let host_length = memchr::memchr3(b'/', b'?', b'#', &uri[host_start..]);
        let host_end = host_length.map_or(uri.len(), |length| host_start + length);
        uri[..host_end].make_ascii_lowercase();
    }
    uri
}
