//! Sound containers of every version and content type.

use super::Expect::{Unsigned, Valid, Warning};
use super::{Catalogue, detached, document, edit, holding, plain, signed};
use crate::Pki;
use crate::ddoc::Version::{V1_0, V1_2, V1_3};
use crate::ddoc::{
    Container, Content, DIGIDOC_XMLNS, DSIG_XMLNS, DataFile, Place, Signature, Version, XADES_XMLNS,
};

const ORDER: &str =
    "<order number=\"7\">\n<item>Nuts &amp; bolts, 5 &lt; 6</item>\n<note></note>\n</order>";

const NAMESPACED: &str = concat!(
    r#"<a:order xmlns="urn:example:plain" xmlns:a="urn:example:z" xmlns:b="urn:example:y" id="1" b:k="2" a:k="3">"#,
    r#"<item xml:lang="et">õun</item><a:item xmlns:a="urn:example:x"></a:item><item xmlns=""></item>"#,
    "</a:order>",
);

/// The same element in a loose and in the canonical form.
const LOOSE_AND_CANONICAL: (&str, &str) = (
    "<order  b='\"2\"' xmlns:x='urn:example:x' a = '1&#9;'><!-- note --><x:item xmlns:x='urn:example:x'/>\
     <![CDATA[1 < 2]]>&#228;><?keep this?></order >",
    "<order xmlns:x=\"urn:example:x\" a=\"1&#x9;\" b=\"&quot;2&quot;\"><x:item></x:item>\
     1 &lt; 2ä&gt;<?keep this?></order>",
);

pub(super) fn add(cases: &mut Catalogue) {
    for version in Version::ALL {
        add_base64(cases, version);
        add_embedded(cases, version);
        let label = format!("{version}-detached");
        cases.add(Valid, &label, holding(version, detached(&label)));
        let label = format!("{version}-detached-misspelt");
        cases.add(Valid, &label, holding(version, detached(&label).misspelt()));
        cases.add(
            Valid,
            &format!("{version}-role-and-place"),
            signed(version, with_role_and_place()),
        );
        cases.add(
            Unsigned,
            &version.to_string(),
            Container::new(version).data_file(document()),
        );
    }
    cases.add(Warning("sha1-used"), "1.3", plain(V1_3));
    cases.add(Warning("old-format"), "1.2", plain(V1_2));
    cases
        .add(Warning("filename-unsigned"), "1.0-renamed", plain(V1_0))
        .then(|xml| xml.replace("document.txt", "other.txt"));
}

fn add_base64(cases: &mut Catalogue, version: Version) {
    cases.add(Valid, &format!("{version}-base64"), plain(version));
    let empty = DataFile::new("empty.bin", Content::Base64(Vec::new()));
    cases.add(
        Valid,
        &format!("{version}-base64-empty"),
        holding(version, empty),
    );
    let several = Container::new(version)
        .data_file(document())
        .file(
            "random.bin",
            Content::Random {
                size: 100_000,
                seed: cases.pki.seed(),
            },
        )
        .file("õun & pirn.txt", Content::Base64(b"fruit".to_vec()));
    cases.add(
        Valid,
        &format!("{version}-three-files-three-signatures"),
        several.signatures(3),
    );
}

fn add_embedded(cases: &mut Catalogue, version: Version) {
    let (loose, canonical) = LOOSE_AND_CANONICAL;
    let contents = [
        ("plain", Content::Embedded(ORDER.into())),
        ("padded", Content::Embedded(format!("\n  {ORDER}\n"))),
        ("namespaces", Content::Embedded(NAMESPACED.into())),
        (
            "not-canonical",
            Content::EmbeddedAs {
                written: loose.into(),
                canonical: canonical.into(),
            },
        ),
        ("digidoc", nested_container(cases.pki, version)),
    ];
    for (kind, content) in contents {
        cases.add(
            Valid,
            &format!("{version}-embedded-{kind}"),
            holding(version, DataFile::new("inner.xml", content)),
        );
    }
}

/// A whole container as the content of another of its version, with the same Ids.
fn nested_container(pki: &Pki, version: Version) -> Content {
    let inner =
        String::from_utf8(plain(version).build(pki)).expect("containers are generated in UTF-8");
    let written = edit::element(&inner, "SignedDoc").to_owned();
    // It is canonical already, but for declarations that repeat the namespace in scope.
    let mut canonical = written.replace(DIGIDOC_XMLNS, "");
    for (tag, xmlns) in [
        ("<SignedInfo", DSIG_XMLNS),
        ("<SignedProperties", DSIG_XMLNS),
        ("<SignedProperties", XADES_XMLNS),
    ] {
        canonical = canonical.replace(&format!("{tag}{xmlns}"), tag);
    }
    Content::EmbeddedAs { written, canonical }
}

fn with_role_and_place() -> Signature {
    let place = Place {
        city: "Näidisküla".into(),
        state: "Testshire".into(),
        postal_code: "00000".into(),
        country: "Nowhere".into(),
    };
    Signature::by(1).role("Research & development").place(place)
}
