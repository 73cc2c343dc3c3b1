//! Well-formedness and canonical form.

use sigsweep_engine::Code;
use sigsweep_engine::internals::{canonicalize, canonicalize_stream};

use crate::support::{Trickle, random_xml};

pub const MALFORMED: &[&str] = &[
    "<a>",
    "<a></b>",
    "<a/><a/>",
    "<a/>text",
    "<a/><![CDATA[]]>",
    "<a/></a>",
    "<a><![CDATA[</a>",
    "<a>]]></a>",
    "<a>&</a>",
    "<a>&x;</a>",
    "<a>&#0;</a>",
    "<a>&#xD800;</a>",
    "<a>&#+65;</a>",
    "<a>\u{1}</a>",
    "<a>\u{ffff}</a>",
    "<a><!-- -- --></a>",
    "<a><!-- \u{1} --></a>",
    "<a><!ELEMENT a ANY></a>",
    "<a><?xml version='1.0'?></a>",
    "<a><?XML x?></a>",
    "<a><??></a>",
    "<?xml?><a/>",
    "<?xml version='1.0'?><?xml version='1.0'?><a/>",
    "<!-- only -->",
    "< a/>",
    "<1/>",
    "<a b/>",
    "<a b=c/>",
    "<a b='<'/>",
    "<a b='&'/>",
    "<a b='&#1;'/>",
    "<a b='1'c='2'/>",
    "<a b='1' b='2'/>",
    "<a / >",
    "<a></a b='c'>",
    "<p:a/>",
    "<a p:b=''/>",
    "<a:b:c xmlns:a='urn:a'/>",
    "<a xmlns:p=''/>",
    "<a xmlns='urn:a' xmlns='urn:a'/>",
    "<a xmlns:xml='urn:a'/>",
    "<a xmlns:p='urn:a' xmlns:q='urn:a' p:b='' q:b=''/>",
];

#[test]
fn malformed_xml_is_refused() {
    for xml in MALFORMED {
        assert_eq!(
            canonicalize(xml.as_bytes()).map_err(|finding| finding.code),
            Err(Code::XmlMalformed),
            "{xml}"
        );
    }
}

#[test]
fn bytes_that_are_not_text_are_named_as_that() {
    let unpaired_surrogate = b"\xff\xfe<\0a\0>\0\0\xd8<\0/\0a\0>\0";
    for xml in [
        &b"<a>\xf5</a>"[..],
        b"<a>x\xc3</a>",
        b"<a b='\xf5'/>",
        b"<a>\xed\xa0\x80</a>",
        unpaired_surrogate,
    ] {
        assert_eq!(
            canonicalize(xml).map_err(|finding| finding.code),
            Err(Code::XmlEncoding),
            "{xml:?}"
        );
    }
}

#[test]
fn the_canonical_form_follows_the_recommendation() {
    let xml = "<?p  x?><!--c-->\
               <e b:z='1' xmlns='' y=\"\t&#9;'\" xmlns:b='urn:a' xmlns:a='urn:b' a:a='2'>\
               <f xmlns:a='urn:b' xmlns='urn:c'/>\r\n<![CDATA[<&>]]>&#13;</e><?q?>";
    let expected = "<?p x?>\n\
                    <e xmlns:a=\"urn:b\" xmlns:b=\"urn:a\" y=\" &#x9;'\" b:z=\"1\" a:a=\"2\">\
                    <f xmlns=\"urn:c\"></f>\n&lt;&amp;&gt;&#xD;</e>\n<?q?>";
    assert_eq!(
        String::from_utf8(canonicalize(xml.as_bytes()).unwrap()).unwrap(),
        expected
    );
}

#[test]
fn the_canonical_form_is_stable_and_independent_of_read_boundaries() {
    for seed in 0..500 {
        let xml = random_xml::document(seed);
        let canonical = canonicalize(xml.as_bytes()).unwrap();
        assert_eq!(canonicalize(&canonical).unwrap(), canonical, "seed {seed}");
        assert_eq!(
            canonicalize_stream(Trickle::new(xml.as_bytes(), seed)).unwrap(),
            canonical,
            "seed {seed}"
        );
    }
}

#[test]
fn anything_may_straddle_the_end_of_a_window() {
    let written = "\r\n😀&amp;<![CDATA[]]]>]<b c='d'/>";
    let canonical = "\n😀&amp;]]<b c=\"d\"></b>";
    for filler in ["A", "."] {
        for length in 65_490..65_540 {
            let lead = filler.repeat(length);
            let found = canonicalize(format!("<a>{lead}{written}</a>").as_bytes()).unwrap();
            assert!(
                found == format!("<a>{lead}{canonical}</a>").as_bytes(),
                "after {length} of {filler}"
            );
        }
    }
}
