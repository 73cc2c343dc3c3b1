//! The few valid containers that the repository keeps, for a first run without generating anything.

use crate::Pki;
use crate::asic::{self, Xades};
use crate::cms::{SignedData, SignerInfo, Stamp};
use crate::csig::Exchange;
use crate::ddoc::{Container, Content, DataFile, Place, Signature, Version};
use crate::pki::Signer;
use time::macros::utc_datetime;

const AGREEMENT: &[u8] = b"The undersigned agree that this is a sample.\n";

/// The name and bytes of each file in `corpus/samples`.
pub fn samples(pki: &Pki) -> Vec<(String, Vec<u8>)> {
    let text = |name, content| DataFile::new(name, content).mime_type("text/plain");
    let agreement = text("agreement.txt", Content::Base64(AGREEMENT.to_vec()));
    let minutes = text(
        "minutes.txt",
        Content::Detached(b"These minutes are kept beside their signature.\n".to_vec()),
    );
    let invoice = Content::Embedded(
        r#"<invoice xmlns="urn:example:invoice"><total>12.50</total></invoice>"#.into(),
    );
    let place = Place {
        city: "Sampleton".into(),
        ..Place::default()
    };
    let witness = Signature::by(1).role("Witness").place(place);

    let mut containers = Vec::from(Version::ALL.map(|version| {
        let container = Container::new(version)
            .data_file(agreement.clone())
            .signatures(1)
            .signature(witness.clone());
        (format!("agreement-{version}.ddoc"), container)
    }));
    containers.push((
        "invoice-embedded.ddoc".into(),
        Container::new(Version::V1_3)
            .file("invoice.xml", invoice)
            .signatures(1),
    ));
    containers.push((
        "minutes-detached.ddoc".into(),
        Container::new(Version::V1_3)
            .data_file(minutes)
            .signatures(1),
    ));

    let mut files = vec![("trust.pem".to_owned(), pki.trust_pem().into_bytes())];
    for (name, container) in containers {
        files.push((name, container.build(pki)));
        files.extend(container.detached_files());
    }
    files.extend(later_formats(pki, agreement));
    files.push((
        "sign-response.xml".into(),
        Exchange::new(pki).response(pki).into(),
    ));
    files
}

/// Each proves its own time and carries its revocation evidence, and so stays valid.
fn later_formats(pki: &Pki, agreement: DataFile) -> [(String, Vec<u8>); 3] {
    let signed = asic::Extended::new(asic::DataFile::new(
        "agreement.txt",
        "text/plain",
        AGREEMENT,
    ))
    .signature(Xades::long_term(pki, Signer::new(pki.modern_signer(0))));
    let ddoc = Container::new(Version::V1_3)
        .data_file(agreement)
        .signatures(1)
        .build(pki);
    let wrapped = asic::Simple::new(asic::DataFile::new(
        "agreement.ddoc",
        "application/x-ddoc",
        ddoc,
    ))
    .stamp(Stamp::new(pki).at(utc_datetime!(2018-03-01 12:00)));
    let stamped = SignerInfo {
        stamp: Some(Stamp::new(pki)),
        ..SignerInfo::new(Signer::in_force(pki, pki.modern_signer(0)))
    };
    [
        ("agreement.asice".into(), signed.zip().build()),
        ("agreement-stamped.asics".into(), wrapped.zip().build()),
        (
            "agreement.txt.p7m".into(),
            SignedData::new(AGREEMENT, stamped).build(),
        ),
    ]
}
