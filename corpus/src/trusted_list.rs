//! Trusted lists (ETSI TS 119 612).

use time::UtcDateTime;
use time::macros::utc_datetime;

use crate::asic::properties::{self, XADES};
use crate::pki::{Certificate, Credential, Signer};
use crate::xmldsig::markup::{
    DECLARATION, DS, ENVELOPED, element, encoded, nested, optional, transform,
};
use crate::xmldsig::{Canonicalization, Scope, Signature};
use crate::{Pki, text};

const SCOPE: Scope = Scope::new(&[("", "http://uri.etsi.org/02231/v2#"), DS, XADES]);

/// What a list says about itself.
#[derive(Clone, Debug)]
pub struct Edition {
    /// Its territory, which the schema lets it leave out.
    pub territory: Option<&'static str>,
    /// The last word of its type's URI.
    pub list_type: &'static str,
    /// Its place among the editions of that list.
    pub sequence_number: u64,
    /// When it is issued.
    pub issued: UtcDateTime,
    /// When the next is due, unless the list is closed.
    pub next_update: Option<UtcDateTime>,
}

/// The first edition of a national list, of December 2024.
impl Default for Edition {
    fn default() -> Edition {
        Edition {
            territory: Some("ZZ"),
            list_type: "EUgeneric",
            sequence_number: 1,
            issued: utc_datetime!(2024-12-01 0:00),
            next_update: Some(utc_datetime!(2040-01-01 0:00)),
        }
    }
}

/// A service in a trusted list.
#[derive(Clone, Debug)]
pub struct Service {
    /// What it does.
    pub kind: ServiceKind,
    /// Its certificate.
    pub certificate: Certificate,
    /// The last word of each status URI, such as `granted` or `withdrawn`, and when it began. The
    /// oldest comes first.
    pub statuses: Vec<(&'static str, UtcDateTime)>,
}

/// What a service does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ServiceKind {
    /// It issues certificates.
    Authority,
    /// It answers OCSP requests.
    Responder,
    /// It issues time-stamps.
    TimeStamping,
}

impl Service {
    /// The issuing CA, the responder and the time-stamping authority, in that order: under
    /// supervision from 2000, and granted from July 2016.
    pub fn all(pki: &Pki) -> Vec<Service> {
        let service = |kind, owner: &Credential| Service {
            kind,
            certificate: owner.certificate.clone(),
            statuses: vec![
                ("undersupervision", utc_datetime!(2000-01-01 0:00)),
                ("granted", utc_datetime!(2016-06-30 22:00)),
            ],
        };
        vec![
            service(ServiceKind::Authority, pki.issuer()),
            service(ServiceKind::Responder, pki.responder()),
            service(ServiceKind::TimeStamping, pki.tsa()),
        ]
    }

    fn to_xml(&self) -> String {
        let (current, earlier) = self.statuses.split_last().expect("a service has a status");
        let certificate = encoded("X509Certificate", &self.certificate.der);
        let information = element("ServiceInformation", &self.fields(&certificate, current));
        // Clause 5.6.3: the history names a key, but repeats no certificate.
        let key_id = encoded("X509SKI", &self.certificate.key_hash);
        let mut history = String::new();
        for status in earlier.iter().rev() {
            history += &element("ServiceHistoryInstance", &self.fields(&key_id, status));
        }
        let history = optional("ServiceHistory", &history);
        element("TSPService", &(information + &history))
    }

    /// What the current entry and those of the history have in common.
    fn fields(&self, digital_id: &str, &(status, since): &(&str, UtcDateTime)) -> String {
        let kind = match self.kind {
            ServiceKind::Authority => "CA/QC",
            ServiceKind::Responder => "Certstatus/OCSP/QC",
            ServiceKind::TimeStamping => "TSA/QTST",
        };
        let type_uri = format!("http://uri.etsi.org/TrstSvc/Svctype/{kind}");
        let status_uri = format!("http://uri.etsi.org/TrstSvc/TrustedList/Svcstatus/{status}");
        let fields = [
            element("ServiceTypeIdentifier", &type_uri),
            named("ServiceName", &self.certificate.subject.common_name),
            nested(&["ServiceDigitalIdentity", "DigitalId"], digital_id),
            element("ServiceStatus", &status_uri),
            element("StatusStartingTime", &text::date_time(since)),
        ];
        fields.join("\n")
    }
}

/// The default [`Edition`] of a list of `services`.
pub fn trusted_list(pki: &Pki, services: &[Service]) -> String {
    Edition::default().list(pki, services)
}

impl Edition {
    /// A list of `services`, signed by [`Pki::list_signer`].
    pub fn list(&self, pki: &Pki, services: &[Service]) -> String {
        const END_TAG: &str = "</TrustServiceStatusList>";
        let list = format!(
            "<TrustServiceStatusList Id=\"list\" TSLTag=\"http://uri.etsi.org/19612/TSLTag\">\
             {}{}{END_TAG}",
            self.scheme_information(),
            provider_list(services)
        );
        let signature = enveloped_signature(&list, pki.list_signer(), self.issued);
        let declared = SCOPE.canonical(&list, Canonicalization::Inclusive10);
        let signed = declared.replace(END_TAG, &(signature + END_TAG));
        format!("{DECLARATION}{signed}\n")
    }

    fn scheme_information(&self) -> String {
        const TYPES: &str = "http://uri.etsi.org/TrstSvc/TrustedList/TSLType";
        let next_update = self.next_update.map(text::date_time).unwrap_or_default();
        let fields = [
            element("TSLVersionIdentifier", "5"),
            element("TSLSequenceNumber", &self.sequence_number.to_string()),
            element("TSLType", &format!("{TYPES}/{}", self.list_type)),
            named("SchemeOperatorName", "TEST LIST OPERATOR"),
            named("SchemeName", "ZZ:TEST LIST"),
            optional("SchemeTerritory", self.territory.unwrap_or_default()),
            element("HistoricalInformationPeriod", "65535"),
            element("ListIssueDateTime", &text::date_time(self.issued)),
            element("NextUpdate", &optional("dateTime", &next_update)),
        ];
        element("SchemeInformation", &fields.join("\n"))
    }
}

fn enveloped_signature(list: &str, operator: Credential, time: UtcDateTime) -> String {
    let properties = properties::signed("S0", &operator.certificate, time, "", "");
    let signature = Signature::exclusive(Signer::new(operator));
    let method = signature.method;
    let transforms = transform(ENVELOPED) + &transform(method.uri());
    let references = signature.reference("", &transforms, SCOPE.canonical(list, method))
        + &properties::reference("S0", &properties, SCOPE, method, signature.signer.digest);
    let parts = signature.sign(SCOPE, &references);
    parts.to_xml(" Id=\"S0\"", &properties::object("S0", &properties))
}

fn provider_list(services: &[Service]) -> String {
    let information = element("TSPInformation", &named("TSPName", "TEST PROVIDER"));
    let services: String = services.iter().map(Service::to_xml).collect();
    let provider = information + &element("TSPServices", &services);
    nested(
        &["TrustServiceProviderList", "TrustServiceProvider"],
        &provider,
    )
}

fn named(element_name: &str, name: &str) -> String {
    element(
        element_name,
        &format!("<Name xml:lang=\"en\">{}</Name>", text::escape_text(name)),
    )
}
