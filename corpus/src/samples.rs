//! The few valid containers that the repository keeps, for a first run without generating anything.
//!
//! Each proves its own time and carries its revocation evidence, and so stays valid.

use time::macros::utc_datetime;

use crate::Pki;
use crate::asic::{self, Xades};
use crate::cms::{SignedData, SignerInfo, TimestampToken};
use crate::csig::Exchange;
use crate::ddoc::{Container, Content, DataFile, Place, Signature, Version};
use crate::pki::Signer;

const AGREEMENT: &[u8] = b"The undersigned agree that this is a sample.\n";
const MINUTES: &[u8] = b"These minutes are kept beside their signature.\n";
const INVOICE: &str = r#"<invoice xmlns="urn:example:invoice"><total>12.50</total></invoice>"#;

/// The name and bytes of each file in `corpus/samples`.
pub fn samples(pki: &Pki) -> Vec<(String, Vec<u8>)> {
    let mut files = vec![("trust.pem".to_owned(), pki.trust_pem().into_bytes())];
    for (name, container) in digidoc_containers() {
        files.push((name, container.build(pki)));
        files.extend(container.detached_files());
    }
    let sign_response = Exchange::new(pki).response(pki);
    files.extend([
        ("agreement.asice".into(), asic_e(pki)),
        ("agreement-stamped.asics".into(), asic_s(pki)),
        ("agreement.txt.p7m".into(), cms(pki)),
        ("sign-response.xml".into(), sign_response.into()),
    ]);
    files
}

fn digidoc_containers() -> Vec<(String, Container)> {
    let place = Place {
        city: "Sampleton".into(),
        ..Place::default()
    };
    let witness = Signature::by(1).role("Witness").place(place);
    let mut containers = Vec::new();
    for version in Version::ALL {
        let witnessed = signed(version, agreement()).signature(witness.clone());
        containers.push((format!("agreement-{version}.ddoc"), witnessed));
    }
    let invoice = DataFile::new("invoice.xml", Content::Embedded(INVOICE.into()));
    let minutes = text_file("minutes.txt", Content::Detached(MINUTES.to_vec()));
    for (name, file) in [
        ("invoice-embedded.ddoc", invoice),
        ("minutes-detached.ddoc", minutes),
    ] {
        containers.push((name.into(), signed(Version::V1_3, file)));
    }
    containers
}

fn asic_e(pki: &Pki) -> Vec<u8> {
    let file = asic::DataFile::new("agreement.txt", "text/plain", AGREEMENT);
    let signature = Xades::long_term(pki, Signer::new(pki.modern_signer(0)));
    asic::Extended::new(file).signature(signature).zip().build()
}

/// A DigiDoc container, time-stamped before Estonia retired SHA-1.
fn asic_s(pki: &Pki) -> Vec<u8> {
    let ddoc = signed(Version::V1_3, agreement()).build(pki);
    let file = asic::DataFile::new("agreement.ddoc", "application/x-ddoc", ddoc);
    let stamp = TimestampToken::new(pki).at(utc_datetime!(2018-03-01 12:00));
    asic::Simple::new(file).stamp(stamp).zip().build()
}

fn cms(pki: &Pki) -> Vec<u8> {
    let signer = SignerInfo {
        stamp: Some(TimestampToken::new(pki)),
        ..SignerInfo::new(Signer::with_crl(pki, pki.modern_signer(0)))
    };
    SignedData::new(AGREEMENT, signer).build()
}

fn signed(version: Version, file: DataFile) -> Container {
    Container::new(version).data_file(file).signatures(1)
}

fn agreement() -> DataFile {
    text_file("agreement.txt", Content::Base64(AGREEMENT.to_vec()))
}

fn text_file(name: &str, content: Content) -> DataFile {
    DataFile::new(name, content).mime_type("text/plain")
}
