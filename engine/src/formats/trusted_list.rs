//! Trusted lists (ETSI TS 119 612): their services join the store, each for the times at which it was in good standing.

use super::xmldsig::{Document, Verification};
use super::{Context, Policy};
use crate::input::Blob;
use crate::limits::{Budget, Limits};
use crate::pki::{Role, Standing, TrustStore};
use crate::report::{Code, Finding, Remedy, Timestamp};
use crate::xml::{self, Reader};

const NAMESPACE: &str = "http://uri.etsi.org/02231/v2#";

/// The way from the root to a service. Nothing is read elsewhere, least of all within the signature, which is not signed.
const SERVICE_PATH: [&str; 5] = [
    "TrustServiceStatusList",
    "TrustServiceProviderList",
    "TrustServiceProvider",
    "TSPServices",
    "TSPService",
];

/// The last part of each status under which a service may be relied on, since eIDAS and before it.
const GOOD_STATUSES: [&str; 6] = [
    "granted",
    "recognisedatnationallevel",
    "undersupervision",
    "supervisionincessation",
    "accredited",
    "setbynationallaw",
];

pub(crate) fn add(store: &mut TrustStore, xml: &[u8], source: &str) -> Result<(), Finding> {
    let xml = Blob::borrowed(xml);
    check_signature(&xml, store)?;
    add_services(store, &xml, source)
}

pub(crate) fn add_services(
    store: &mut TrustStore,
    xml: &Blob<'_>,
    source: &str,
) -> Result<(), Finding> {
    let limits = Limits::default();
    let (mut reader, mut services) = (Reader::new(xml.cursor(), &limits)?, Vec::new());
    find_services(&mut reader, &SERVICE_PATH, &mut services)?;
    let mut added = 0;
    for periods in &services {
        // The first period is the current one, and the only one that has certificates.
        let Some((current, role)) = periods
            .first()
            .and_then(|current| Some((current, current.role?)))
        else {
            continue;
        };
        let standing = |period: &Period| {
            Some(Standing {
                since: period.since?,
                is_good: period.is_good && period.role == Some(role),
            })
        };
        let history: Vec<_> = periods
            .iter()
            .map(standing)
            .collect::<Option<_>>()
            .ok_or_else(|| fault("a status has no starting time"))?;
        for der in &current.certificates {
            match store.add(der, Some(role), &history, source) {
                Ok(()) => added += 1,
                Err(why) => {
                    tracing::warn!(source, %why, "leaving out a certificate of a trusted list")
                }
            }
        }
    }
    if added == 0 {
        Err(fault(
            "the list has no CA, responder or time-stamping service; one that only points to others is not followed",
        ))
    } else {
        Ok(())
    }
}

fn fault(message: &'static str) -> Finding {
    Finding::new(Code::UnknownFormat, message)
}

fn check_signature(xml: &Blob<'_>, store: &TrustStore) -> Result<(), Finding> {
    if store.list_signers.is_empty() {
        return Err(
            fault("it is a trusted list; name the certificate that signs it")
                .with_remedy(Remedy::NameListSigner),
        );
    }
    let policy = Policy::without_trust();
    let mut budget = Budget::new(&policy.limits);
    let document = Document::read(xml, &policy.limits, &mut budget)?;
    let [signature] = &document.signatures[..] else {
        return Err(fault("a trusted list must have exactly one signature"));
    };
    let verification = Verification::prepare(&document, xml, Context::alone(&policy), &mut budget)?;
    verification
        .covers_document(signature)
        .map_err(|why| why.within("the list's signature does not hold"))?;
    let verifies = verification.value_check(signature)?;
    if store
        .list_signers
        .iter()
        .any(|signer| signer.key().is_ok_and(&verifies))
    {
        Ok(())
    } else {
        Err(fault(
            "the list's signature is not by any signer that was named",
        ))
    }
}

/// A ServiceInformation or a ServiceHistoryInstance.
#[derive(Default)]
struct Period {
    role: Option<Role>,
    is_good: bool,
    since: Option<Timestamp>,
    certificates: Vec<Vec<u8>>,
}

/// The local name of the next child, or the empty string if it is of another namespace.
fn next_name(reader: &mut Reader<'_>) -> Result<Option<String>, Finding> {
    let name = |element: xml::Element<'_>| {
        if element.namespace() == NAMESPACE {
            element.local_name().to_owned()
        } else {
            String::new()
        }
    };
    Ok(reader.next_child()?.then(|| name(reader.element())))
}

fn find_services(
    reader: &mut Reader<'_>,
    path: &[&str],
    services: &mut Vec<Vec<Period>>,
) -> Result<(), Finding> {
    while let Some(name) = next_name(reader)? {
        match path {
            [last] if name == *last => {
                let mut periods = Vec::new();
                read_periods(reader, &mut periods, "ServiceInformation")?;
                services.push(periods);
            }
            [first, rest @ ..] if name == *first => find_services(reader, rest, services)?,
            _ => reader.skip()?,
        }
    }
    Ok(())
}

fn read_periods(
    reader: &mut Reader<'_>,
    periods: &mut Vec<Period>,
    wanted: &str,
) -> Result<(), Finding> {
    while let Some(name) = next_name(reader)? {
        match name.as_str() {
            name if name == wanted => {
                let mut period = Period::default();
                period.read(reader, 0)?;
                periods.push(period);
            }
            "ServiceHistory" if wanted == "ServiceInformation" => {
                read_periods(reader, periods, "ServiceHistoryInstance")?
            }
            _ => reader.skip()?,
        }
    }
    Ok(())
}

impl Period {
    fn read(&mut self, reader: &mut Reader<'_>, depth: usize) -> Result<(), Finding> {
        while let Some(name) = next_name(reader)? {
            if let ("ServiceDigitalIdentity", 0) | ("DigitalId", 1) = (name.as_str(), depth) {
                self.read(reader, depth + 1)?;
                continue;
            }
            if ![
                "ServiceTypeIdentifier",
                "ServiceStatus",
                "StatusStartingTime",
                "X509Certificate",
            ]
            .contains(&&*name)
            {
                reader.skip()?;
                continue;
            }
            let bytes = read_value(reader)?;
            let text = String::from_utf8_lossy(bytes.trim_ascii());
            match name.as_str() {
                "ServiceTypeIdentifier" => {
                    self.role = text
                        .split_once("/Svctype/")
                        .and_then(|(_, kind)| role_of(kind))
                }
                "ServiceStatus" => {
                    self.is_good = text
                        .rsplit('/')
                        .next()
                        .is_some_and(|status| GOOD_STATUSES.contains(&status))
                }
                "StatusStartingTime" => self.since = Timestamp::parse(&text),
                _ => self.certificates.extend(xml::decode_base64(&bytes)),
            }
        }
        Ok(())
    }
}

/// The signature is left out of what it signs wherever it stands, so within a value it could add text of its own.
fn read_value(reader: &mut Reader<'_>) -> Result<Vec<u8>, Finding> {
    let mut text = Vec::new();
    if reader.read_to_tag(&mut text)? {
        return Err(fault("an element stands within a value of the list"));
    }
    Ok(text)
}

fn role_of(kind: &str) -> Option<Role> {
    match kind {
        "CA/QC" | "CA/PKC" | "NationalRootCA-QC" => Some(Role::Issuer),
        "Certstatus/OCSP" | "Certstatus/OCSP/QC" => Some(Role::Responder),
        _ => (kind == "TSA" || kind.starts_with("TSA/")).then_some(Role::Timestamping),
    }
}
