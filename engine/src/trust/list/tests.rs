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

const SCHEME: &str = r#"<SchemeInformation xmlns="http://uri.etsi.org/02231/v2#">
  <TSLSequenceNumber>7</TSLSequenceNumber>
  <SchemeTerritory>zz</SchemeTerritory>
  <PointersToOtherTSL><OtherTSLPointer><SchemeTerritory>EU</SchemeTerritory></OtherTSLPointer>
  </PointersToOtherTSL>
  <ListIssueDateTime>2021-01-01T00:00:00Z</ListIssueDateTime>
  <NextUpdate><dateTime>2021-07-01T00:00:00Z</dateTime></NextUpdate>
</SchemeInformation>"#;

fn read_edition(xml: &str) -> Result<ListEdition, Finding> {
    let xml = Blob::borrowed(xml.as_bytes());
    let limits = Limits::default();
    let mut reader = Reader::new(xml.cursor(), &limits)?;
    reader.next_child()?;
    ListEdition::read(&mut reader)
}

#[test]
fn a_list_has_its_own_territory_and_must_have_a_number_and_dates() {
    let edition = read_edition(SCHEME).unwrap();
    assert_eq!(edition.to_string(), r#"the trusted list "ZZ" number 7"#);
    for (value, element) in [
        (">7<", "TSLSequenceNumber"),
        (">2021-01-01T00:00:00Z<", "ListIssueDateTime"),
        (">2021-07-01T00:00:00Z<", "NextUpdate"),
    ] {
        let fault = read_edition(&SCHEME.replace(value, ">soon<")).unwrap_err();
        assert!(fault.message.contains(element), "{fault}");
    }
}

fn read(xml: &str) -> Result<TrustService, Finding> {
    let xml = Blob::borrowed(xml.as_bytes());
    let limits = Limits::default();
    let mut reader = Reader::new(xml.cursor(), &limits)?;
    reader.next_child()?;
    let instances = read_service(&mut reader)?.into_iter();
    let history: Result<_, _> = instances.map(ServiceInstance::into_status).collect();
    let edition = Arc::new(read_edition(SCHEME)?);
    Ok(TrustService::new(Role::Issuer, history?, edition))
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
        let time = Timestamp::parse(&format!("{year}-06-01T00:00:00Z")).unwrap();
        service.approval_at(time).is_ok()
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
