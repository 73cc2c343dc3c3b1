//! Reads the services of a trusted list (ETSI TS 119 612) into the store. The caller has checked
//! the list's signature.

use std::sync::Arc;

use super::qualifiers::ServiceExtensions;
use super::service::{Role, ServiceStatus, TrustService};
use super::store::TrustStore;
use crate::input::Blob;
use crate::limits::Limits;
use crate::report::{Code, Finding, Timestamp};
use crate::xml::{self, Reader};

const NAMESPACE: &str = "http://uri.etsi.org/02231/v2#";

/// The elements from the root down to a service. Nothing is read elsewhere, least of all within the
/// list's signature, which is not itself signed.
const SERVICE_PATH: [&str; 5] = [
    "TrustServiceStatusList",
    "TrustServiceProviderList",
    "TrustServiceProvider",
    "TSPServices",
    "TSPService",
];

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
    let mut services = Vec::new();
    find_services(&mut reader, &SERVICE_PATH, &mut services)?;

    let mut added = 0;
    for instances in services {
        added += add_service(store, instances, source)?;
    }
    if added == 0 {
        return Err(malformed(
            "the list has no CA, responder or time-stamping service; \
             one that only points to others is not followed",
        ));
    }
    Ok(())
}

/// Gives the number of certificates that were added.
fn add_service(
    store: &mut TrustStore,
    mut instances: Vec<ServiceInstance>,
    source: &str,
) -> Result<usize, Finding> {
    // The first instance is the current one, and the only one that has certificates.
    let Some(current) = instances.first_mut() else {
        return Ok(0);
    };
    let Some(role) = Role::of_service_type(&current.service_type) else {
        return Ok(0);
    };
    let certificates = std::mem::take(&mut current.certificates);
    let history = instances.into_iter().map(ServiceInstance::into_status);
    let service = Arc::new(TrustService::new(role, history.collect::<Result<_, _>>()?));

    let mut added = 0;
    for der in certificates {
        match store.add(&der, Some(service.clone()), source) {
            Ok(()) => added += 1,
            Err(why) => tracing::warn!(source, %why, "leaving out a certificate of a trusted list"),
        }
    }
    Ok(added)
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
fn read_value(reader: &mut Reader<'_>) -> Result<String, Finding> {
    let mut text = Vec::new();
    if reader.read_to_tag(&mut text)? {
        return Err(malformed("an element stands within a value of the list"));
    }
    Ok(String::from_utf8_lossy(text.trim_ascii()).into_owned())
}

/// The local name of the element just opened, or the empty string if it is of another namespace.
fn name<'r>(reader: &'r Reader<'_>) -> &'r str {
    let element = reader.element();
    if element.namespace() == NAMESPACE {
        element.local_name()
    } else {
        ""
    }
}

fn malformed(message: &'static str) -> Finding {
    Finding::new(Code::UnknownFormat, message)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::trust::qualifiers::{CriteriaList, Criterion, QualificationElement};

    const SERVICE: &str = r#"<TSPService xmlns="http://uri.etsi.org/02231/v2#" xmlns:q="urn:q">
      <ServiceInformation>
        <ServiceTypeIdentifier>http://uri.etsi.org/TrstSvc/Svctype/CA/QC</ServiceTypeIdentifier>
        <ServiceStatus>urn:status/withdrawn</ServiceStatus>
        <StatusStartingTime>2020-01-01T00:00:00Z</StatusStartingTime>
      </ServiceInformation>
      <ServiceHistory><ServiceHistoryInstance>
        <ServiceTypeIdentifier>http://uri.etsi.org/TrstSvc/Svctype/CA/PKC</ServiceTypeIdentifier>
        <ServiceStatus>urn:status/granted</ServiceStatus>
        <StatusStartingTime>2016-07-01T00:00:00Z</StatusStartingTime>
        <ServiceInformationExtensions>
          <Extension><AdditionalServiceInformation>
            <URI>urn:ForeSeals</URI>
          </AdditionalServiceInformation></Extension>
          <Extension><q:Qualifications><q:QualificationElement>
            <q:Qualifiers><q:Qualifier uri="urn:QCWithQSCD"/></q:Qualifiers>
            <q:CriteriaList assert="all">
              <q:KeyUsage><q:KeyUsageBit name="nonRepudiation">true</q:KeyUsageBit></q:KeyUsage>
              <q:CriteriaList assert="none"><q:PolicySet><q:PolicyIdentifier>
                <q:Identifier>1.2.3</q:Identifier><q:Description>A policy</q:Description>
              </q:PolicyIdentifier></q:PolicySet></q:CriteriaList>
              <q:Description>Seals on a device</q:Description>
              <q:otherCriteriaList><q:Novel/></q:otherCriteriaList>
            </q:CriteriaList>
          </q:QualificationElement></q:Qualifications></Extension>
        </ServiceInformationExtensions>
      </ServiceHistoryInstance></ServiceHistory>
    </TSPService>"#;

    fn read(xml: &str) -> Result<TrustService, Finding> {
        let xml = Blob::borrowed(xml.as_bytes());
        let limits = Limits::default();
        let mut reader = Reader::new(xml.cursor(), &limits)?;
        reader.next_child()?;
        let instances = read_service(&mut reader)?.into_iter();
        let history: Result<_, _> = instances.map(ServiceInstance::into_status).collect();
        Ok(TrustService::new(Role::Issuer, history?))
    }

    #[test]
    fn each_status_keeps_its_own_type_and_qualifiers() {
        let service = read(SERVICE).unwrap();
        let [older, current] = &service.history[..] else {
            panic!("expected two statuses");
        };
        assert!(older.service_type.ends_with("/CA/PKC"));
        assert_eq!(older.status, "urn:status/granted");
        assert_eq!(
            older.extensions.additional_information,
            [Some("urn:ForeSeals".into())]
        );
        let other_policies = CriteriaList {
            assert: "none".into(),
            criteria: vec![Criterion::PolicySet(vec![Some("1.2.3".into())])],
        };
        let expected = QualificationElement {
            qualifiers: vec!["urn:QCWithQSCD".into()],
            criteria: CriteriaList {
                assert: "all".into(),
                criteria: vec![
                    Criterion::KeyUsage(vec![("nonRepudiation".into(), Some("true".into()))]),
                    Criterion::List(other_policies),
                    Criterion::Unknown("Novel".into()),
                ],
            },
        };
        assert_eq!(older.extensions.qualifications, [expected]);
        assert!(current.service_type.ends_with("/CA/QC"));
        assert_eq!(current.extensions, ServiceExtensions::default());
    }

    #[test]
    fn a_service_is_approved_only_while_its_status_says_so() {
        let service = read(SERVICE).unwrap();
        let is_approved_in = |year: u32| {
            service.is_approved_at(Timestamp::parse(&format!("{year}-06-01T00:00:00Z")).unwrap())
        };
        assert_eq!([2015, 2018, 2021].map(is_approved_in), [false, true, false]);
    }

    #[test]
    fn a_qualifier_that_is_not_plain_text_is_unknown_and_spoils_nothing_else() {
        let too_long = "1".repeat(5 << 20);
        for value in [
            "urn:Fore<Signature><a/>unsigned</Signature>Seals",
            &too_long,
        ] {
            let service = read(&SERVICE.replace("urn:ForeSeals", value)).unwrap();
            let extensions = &service.history[0].extensions;
            assert_eq!(extensions.additional_information, [None]);
            assert_eq!(extensions.qualifications.len(), 1);
        }
    }
}
