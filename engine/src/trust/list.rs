//! Reads the services of a trusted list (ETSI TS 119 612) into the store. The caller has checked
//! the list's signature.

use std::sync::Arc;

use super::edition::ListEdition;
use super::qualifiers::ServiceExtensions;
use super::service::{Role, ServiceStatus, TrustService};
use super::store::{TrustEntry, TrustStore};
use crate::input::Blob;
use crate::limits::Limits;
use crate::report::{Code, Finding, Timestamp};
use crate::xml::{self, Reader};

const NAMESPACE: &str = "http://uri.etsi.org/02231/v2#";

/// The elements from the TrustServiceProviderList down to a service. No service is read elsewhere,
/// least of all within the list's signature, which is not itself signed.
const SERVICE_PATH: [&str; 3] = ["TrustServiceProvider", "TSPServices", "TSPService"];

/// One edition of a list, with the certificates of its services.
pub(super) struct TrustedList {
    pub(super) source: String,
    pub(super) edition: Arc<ListEdition>,
    pub(super) entries: Vec<TrustEntry>,
}

/// A ServiceInformation or a ServiceHistoryInstance, as far as it has been read.
#[derive(Default)]
struct ServiceInstance {
    service_type: String,
    status: String,
    since: Option<Timestamp>,
    certificates: Vec<Vec<u8>>,
    extensions: ServiceExtensions,
}

/// Trusts the CAs, responders and time-stamping authorities in `xml`. `source` names the list.
pub(crate) fn add_services(
    store: &mut TrustStore,
    xml: &Blob<'_>,
    source: &str,
) -> Result<(), Finding> {
    let limits = Limits::default();
    let mut reader = Reader::new(xml.cursor(), &limits)?;
    let mut edition = None;
    let mut services = Vec::new();
    if !reader.next_child()? || name(&reader) != "TrustServiceStatusList" {
        return Err(malformed("the root element is not that of a trusted list"));
    }
    while reader.next_child()? {
        match name(&reader) {
            "SchemeInformation" => edition = Some(ListEdition::read(&mut reader)?),
            "TrustServiceProviderList" => find_services(&mut reader, &SERVICE_PATH, &mut services)?,
            _ => reader.skip()?,
        }
    }
    reader.finish()?;

    let mut list = TrustedList {
        source: source.to_owned(),
        edition: Arc::new(edition.ok_or_else(|| malformed("the list has no SchemeInformation"))?),
        entries: Vec::new(),
    };
    for instances in services {
        list.add_service(instances)?;
    }
    if list.entries.is_empty() {
        return Err(malformed(
            "the list has no CA, responder or time-stamping service; \
             one that only points to others is not followed",
        ));
    }
    store.add_list(list);
    Ok(())
}

impl TrustedList {
    fn add_service(&mut self, mut instances: Vec<ServiceInstance>) -> Result<(), Finding> {
        // The first instance is the current one, and the only one that has certificates.
        let Some(current) = instances.first_mut() else {
            return Ok(());
        };
        let Some(role) = Role::of_service_type(&current.service_type) else {
            return Ok(());
        };
        let certificates = std::mem::take(&mut current.certificates);
        let history = instances.into_iter().map(ServiceInstance::into_status);
        let history = history.collect::<Result<_, _>>()?;
        let service = Arc::new(TrustService::new(role, history, self.edition.clone()));

        let source = &self.source;
        for der in certificates {
            match TrustEntry::new(&der, Some(service.clone()), source) {
                Ok(entry) => self.entries.push(entry),
                Err(why) => {
                    tracing::warn!(source, %why, "leaving out a certificate of a trusted list");
                }
            }
        }
        Ok(())
    }
}

fn find_services(
    reader: &mut Reader<'_>,
    path: &[&str],
    services: &mut Vec<Vec<ServiceInstance>>,
) -> Result<(), Finding> {
    while reader.next_child()? {
        match path {
            [last] if name(reader) == *last => services.push(read_service(reader)?),
            [first, rest @ ..] if name(reader) == *first => find_services(reader, rest, services)?,
            _ => reader.skip()?,
        }
    }
    Ok(())
}

fn read_service(reader: &mut Reader<'_>) -> Result<Vec<ServiceInstance>, Finding> {
    let mut instances = Vec::new();
    while reader.next_child()? {
        match name(reader) {
            "ServiceInformation" => instances.push(ServiceInstance::read(reader)?),
            "ServiceHistory" => read_history(reader, &mut instances)?,
            _ => reader.skip()?,
        }
    }
    Ok(instances)
}

fn read_history(
    reader: &mut Reader<'_>,
    instances: &mut Vec<ServiceInstance>,
) -> Result<(), Finding> {
    while reader.next_child()? {
        match name(reader) {
            "ServiceHistoryInstance" => instances.push(ServiceInstance::read(reader)?),
            _ => reader.skip()?,
        }
    }
    Ok(())
}

impl ServiceInstance {
    fn read(reader: &mut Reader<'_>) -> Result<ServiceInstance, Finding> {
        let mut instance = ServiceInstance::default();
        instance.read_children(reader, 0)?;
        Ok(instance)
    }

    /// `depth` counts the elements between the instance and these children.
    fn read_children(&mut self, reader: &mut Reader<'_>, depth: usize) -> Result<(), Finding> {
        while reader.next_child()? {
            match (name(reader), depth) {
                ("ServiceDigitalIdentity", 0) | ("DigitalId", 1) => {
                    self.read_children(reader, depth + 1)?;
                }
                ("ServiceInformationExtensions", 0) => self.extensions.read(reader)?,
                ("ServiceTypeIdentifier", _) => self.service_type = read_value(reader)?,
                ("ServiceStatus", _) => self.status = read_value(reader)?,
                ("StatusStartingTime", _) => self.since = Timestamp::parse(&read_value(reader)?),
                ("X509Certificate", _) => {
                    let der = xml::decode_base64(read_value(reader)?.as_bytes());
                    self.certificates.extend(der);
                }
                _ => reader.skip()?,
            }
        }
        Ok(())
    }

    fn into_status(self) -> Result<ServiceStatus, Finding> {
        let since = self.since;
        Ok(ServiceStatus {
            since: since.ok_or_else(|| malformed("a status has no starting time"))?,
            service_type: self.service_type,
            status: self.status,
            extensions: self.extensions,
        })
    }
}

/// Reads the text of an element that may have no children.
///
/// A list's signature is left out of what it signs, wherever it stands. Within a value it could
/// therefore add text of its own.
pub(super) fn read_value(reader: &mut Reader<'_>) -> Result<String, Finding> {
    let mut text = Vec::new();
    if reader.read_to_tag(&mut text)? {
        return Err(malformed("an element stands within a value of the list"));
    }
    Ok(String::from_utf8_lossy(text.trim_ascii()).into_owned())
}

/// The local name of the element just opened, or the empty string if it is of another namespace.
pub(super) fn name<'r>(reader: &'r Reader<'_>) -> &'r str {
    let element = reader.element();
    if element.namespace() == NAMESPACE {
        element.local_name()
    } else {
        ""
    }
}

pub(super) fn malformed(message: &'static str) -> Finding {
    Finding::new(Code::UnknownFormat, message)
}

#[cfg(test)]
mod tests;
