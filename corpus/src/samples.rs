//! The few valid containers that the repository keeps, for a first run without generating anything.

use crate::Pki;
use crate::ddoc::{Container, Content, DataFile, Place, Signature, Version};

/// The name and bytes of each file in `corpus/samples`.
pub fn samples(pki: &Pki) -> Vec<(String, Vec<u8>)> {
    let text = |name, content| DataFile::new(name, content).mime_type("text/plain");
    let agreement = text("agreement.txt", Content::Base64(b"The undersigned agree that this is a sample.\n".to_vec()));
    let minutes = text("minutes.txt", Content::Detached(b"These minutes are kept beside their signature.\n".to_vec()));
    let invoice = Content::Embedded(r#"<invoice xmlns="urn:example:invoice"><total>12.50</total></invoice>"#.into());
    let place = Place { city: "Sampleton".into(), ..Place::default() };
    let witness = Signature::by(1).role("Witness").place(place);

    let mut containers = Vec::from(Version::ALL.map(|version| {
        let container = Container::new(version).data_file(agreement.clone()).signatures(1).signature(witness.clone());
        (format!("agreement-{version}.ddoc"), container)
    }));
    containers.push((
        "invoice-embedded.ddoc".into(),
        Container::new(Version::V1_3).file("invoice.xml", invoice).signatures(1),
    ));
    containers.push(("minutes-detached.ddoc".into(), Container::new(Version::V1_3).data_file(minutes).signatures(1)));

    let mut files = vec![("trust.pem".to_owned(), pki.trust_pem().into_bytes())];
    for (name, container) in containers {
        files.push((name, container.build(pki)));
        files.extend(container.detached_files());
    }
    files
}
