//! The extensions that say which of a service's certificates are qualified, and for what (ETSI TS
//! 119 612 section 5.5.9). They are kept as the list gives them, and change no verdict.

use crate::report::{Code, Finding};
use crate::xml::Reader;

/// The text of an element. It is `None` if it is too long, or has an element within it, such as the
/// list's own signature. That does not make the list unusable, since no verdict rests on it.
type Text = Option<String>;

#[derive(Debug, Default, PartialEq, Eq)]
pub(super) struct ServiceExtensions {
    /// The URI of each AdditionalServiceInformation, such as the one that ends in `ForeSeals`.
    pub(super) additional_information: Vec<Text>,
    pub(super) qualifications: Vec<QualificationElement>,
}

/// Qualifiers that apply to the certificates which meet some criteria.
#[derive(Debug, Default, PartialEq, Eq)]
pub(super) struct QualificationElement {
    /// Their URIs, such as the one that ends in `QCWithQSCD`.
    pub(super) qualifiers: Vec<String>,
    pub(super) criteria: CriteriaList,
}

#[derive(Debug, Default, PartialEq, Eq)]
pub(super) struct CriteriaList {
    /// How many of the criteria must hold: `all`, `atLeastOne` or `none`.
    pub(super) assert: String,
    pub(super) criteria: Vec<Criterion>,
}

#[derive(Debug, PartialEq, Eq)]
pub(super) enum Criterion {
    /// The name of each bit, and the value that it must have.
    KeyUsage(Vec<(String, Text)>),
    /// The identifiers of certificate policies.
    PolicySet(Vec<Text>),
    /// The identifiers of key purposes.
    ExtendedKeyUsage(Vec<Text>),
    /// The identifiers of attributes in the subject's name.
    SubjectAttributes(Vec<Text>),
    List(CriteriaList),
    /// An element of this name, which is not understood.
    Unknown(String),
}

impl ServiceExtensions {
    /// Reads the ServiceInformationExtensions that `reader` has just opened.
    pub(super) fn read(&mut self, reader: &mut Reader<'_>) -> Result<(), Finding> {
        each_child(reader, "Extension", |reader| self.read_extension(reader))
    }

    fn read_extension(&mut self, reader: &mut Reader<'_>) -> Result<(), Finding> {
        while reader.next_child()? {
            match reader.element().local_name() {
                "AdditionalServiceInformation" => each_child(reader, "URI", |reader| {
                    self.additional_information.push(read_text(reader)?);
                    Ok(())
                })?,
                "Qualifications" => each_child(reader, "QualificationElement", |reader| {
                    self.qualifications
                        .push(QualificationElement::read(reader)?);
                    Ok(())
                })?,
                _ => reader.skip()?,
            }
        }
        Ok(())
    }
}

impl QualificationElement {
    fn read(reader: &mut Reader<'_>) -> Result<QualificationElement, Finding> {
        let mut element = QualificationElement::default();
        while reader.next_child()? {
            match reader.element().local_name() {
                "Qualifiers" => each_child(reader, "Qualifier", |reader| {
                    element.qualifiers.push(attribute(reader, "uri"));
                    reader.skip()
                })?,
                "CriteriaList" => element.criteria = CriteriaList::read(reader)?,
                _ => reader.skip()?,
            }
        }
        Ok(element)
    }
}

impl CriteriaList {
    /// The reader's limit on depth bounds the recursion.
    fn read(reader: &mut Reader<'_>) -> Result<CriteriaList, Finding> {
        let mut list = CriteriaList {
            assert: attribute(reader, "assert"),
            criteria: Vec::new(),
        };
        list.read_criteria(reader)?;
        Ok(list)
    }

    fn read_criteria(&mut self, reader: &mut Reader<'_>) -> Result<(), Finding> {
        while reader.next_child()? {
            match reader.element().local_name() {
                "Description" => reader.skip()?,
                "otherCriteriaList" => self.read_criteria(reader)?,
                _ => self.criteria.push(Criterion::read(reader)?),
            }
        }
        Ok(())
    }
}

impl Criterion {
    fn read(reader: &mut Reader<'_>) -> Result<Criterion, Finding> {
        Ok(match reader.element().local_name() {
            "KeyUsage" => Criterion::KeyUsage(read_key_usage_bits(reader)?),
            "PolicySet" => Criterion::PolicySet(read_identifiers(reader, "PolicyIdentifier")?),
            "ExtendedKeyUsage" => {
                Criterion::ExtendedKeyUsage(read_identifiers(reader, "KeyPurposeId")?)
            }
            "CertSubjectDNAttribute" => {
                Criterion::SubjectAttributes(read_identifiers(reader, "AttributeOID")?)
            }
            "CriteriaList" => Criterion::List(CriteriaList::read(reader)?),
            other => {
                let name = other.to_owned();
                reader.skip()?;
                Criterion::Unknown(name)
            }
        })
    }
}

fn read_key_usage_bits(reader: &mut Reader<'_>) -> Result<Vec<(String, Text)>, Finding> {
    let mut bits = Vec::new();
    each_child(reader, "KeyUsageBit", |reader| {
        bits.push((attribute(reader, "name"), read_text(reader)?));
        Ok(())
    })?;
    Ok(bits)
}

/// Reads the XAdES Identifier in each child called `name`.
fn read_identifiers(reader: &mut Reader<'_>, name: &str) -> Result<Vec<Text>, Finding> {
    let mut identifiers = Vec::new();
    each_child(reader, name, |reader| {
        each_child(reader, "Identifier", |reader| {
            identifiers.push(read_text(reader)?);
            Ok(())
        })
    })?;
    Ok(identifiers)
}

/// Has `read` read each child called `name` to its end, and skips the others.
fn each_child<'r>(
    reader: &mut Reader<'r>,
    name: &str,
    mut read: impl FnMut(&mut Reader<'r>) -> Result<(), Finding>,
) -> Result<(), Finding> {
    while reader.next_child()? {
        if reader.element().local_name() == name {
            read(reader)?;
        } else {
            reader.skip()?;
        }
    }
    Ok(())
}

fn attribute(reader: &Reader<'_>, name: &str) -> String {
    let value = reader.element().attribute(name);
    value.unwrap_or_default().to_owned()
}

/// Reads an element to its end, whatever it holds.
fn read_text(reader: &mut Reader<'_>) -> Result<Text, Finding> {
    let mut text = Vec::new();
    match reader.read_to_tag(&mut text) {
        Ok(false) => {
            return Ok(Some(
                String::from_utf8_lossy(text.trim_ascii()).into_owned(),
            ));
        }
        // A child has started.
        Ok(true) => reader.skip()?,
        Err(cause) if cause.code == Code::LimitExceeded => {}
        Err(cause) => return Err(cause),
    }
    reader.skip()?;
    Ok(None)
}
