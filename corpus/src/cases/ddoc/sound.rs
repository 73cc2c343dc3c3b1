//! Sound containers of every version and content type.

use super::{Catalogue, detached, document, plain, with_file, with_signature};
use crate::Pki;
use crate::cases::Expect::{Unsigned, Valid, Warning};
use crate::cases::edit;
use crate::ddoc::Version::{V1_0, V1_2, V1_3};
use crate::ddoc::{
    Container, Content, DIGIDOC_XMLNS, DSIG_XMLNS, DataFile, Place, Signature, Version, XADES_XMLNS,
};

const ORDER: &str =
    "<order number=\"7\">\n<item>Nuts &amp; bolts, 5 &lt; 6</item>\n<note></note>\n</order>";

const NAMESPACED: &str = concat!(
    r#"<a:order xmlns="urn:example:plain" xmlns:a="urn:example:z" "#,
    r#"xmlns:b="urn:example:y" id="1" b:k="2" a:k="3">"#,
    r#"<item xml:lang="et">õun</item>"#,
    r#"<a:item xmlns:a="urn:example:x"></a:item><item xmlns=""></item>"#,
    "</a:order>",
);

const NOT_CANONICAL: &str = "<order  b='\"2\"' xmlns:x='urn:example:x' a = '1&#9;'><!-- note -->\
    <x:item xmlns:x='urn:example:x'/><![CDATA[1 < 2]]>&#228;><?keep this?></order >";
const CANONICALISED: &str = "<order xmlns:x=\"urn:example:x\" a=\"1&#x9;\" b=\"&quot;2&quot;\">\
    <x:item></x:item>1 &lt; 2ä&gt;<?keep this?></order>";

pub(super) fn add(cases: &mut Catalogue) {
    for version in Version::ALL {
        add_base64(cases, version);
        add_embedded(cases, version);
        let label = format!("{version}-detached");
        cases.add_ddoc(Valid, &label, with_file(version, detached(&label)));
        let label = format!("{version}-detached-misspelt");
        cases.add_ddoc(
            Valid,
            &label,
            with_file(version, detached(&label).misspelt()),
        );
        cases.add_ddoc(
            Valid,
            &format!("{version}-role-and-place"),
            with_signature(version, with_role_and_place()),
        );
        cases.add_ddoc(
            Unsigned,
            &version.to_string(),
            Container::new(version).data_file(document()),
        );
    }
    cases.add_ddoc(Warning("sha1-used"), "1.3", plain(V1_3));
    cases.add_ddoc(Warning("old-format"), "1.2", plain(V1_2));
    cases
        .add_ddoc(Warning("filename-unsigned"), "1.0-renamed", plain(V1_0))
        .edit(|xml| xml.replace("document.txt", "other.txt"));
}

fn add_base64(cases: &mut Catalogue, version: Version) {
    cases.add_ddoc(Valid, &format!("{version}-base64"), plain(version));
    let empty = DataFile::new("empty.bin", Content::Base64(Vec::new()));
    cases.add_ddoc(
        Valid,
        &format!("{version}-base64-empty"),
        with_file(version, empty),
    );
    let random = Content::Random {
        size: 100_000,
        seed: cases.pki.seed(),
    };
    let several = Container::new(version)
        .data_file(document())
        .file("random.bin", random)
        .file("õun & pirn.txt", Content::Base64(b"fruit".to_vec()));
    cases.add_ddoc(
        Valid,
        &format!("{version}-three-files-three-signatures"),
        several.signatures(3),
    );
}

fn add_embedded(cases: &mut Catalogue, version: Version) {
    let contents = [
        ("plain", Content::Embedded(ORDER.into())),
        ("padded", Content::Embedded(format!("\n  {ORDER}\n"))),
        ("namespaces", Content::Embedded(NAMESPACED.into())),
        (
            "not-canonical",
            Content::EmbeddedAs {
                written: NOT_CANONICAL.into(),
                canonical: CANONICALISED.into(),
            },
        ),
        ("digidoc", nested_container(cases.pki, version)),
    ];
    for (kind, content) in contents {
        cases.add_ddoc(
            Valid,
            &format!("{version}-embedded-{kind}"),
            with_file(version, DataFile::new("inner.xml", content)),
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
