//! Adds a time-stamp over the signature value to a finished signature (section 5.3.2).

use base64::prelude::{BASE64_STANDARD, Engine};
use roxmltree::Node;
use sigsweep_engine::service::canonical_element;

use super::{Stamping, TokenKind};
use crate::der::{self, OCTET_STRING, Read, SET, context};
use crate::keys::Hash;
use crate::outcome::{Minor, Outcome, Result};
use crate::service::random_id;
use crate::sign::{Reference, attribute};
use crate::tree::{self, DSIG, Gap, XADES};

fn inappropriate(what: &str) -> Outcome {
    Outcome::refusal(
        Minor::InappropriateSignature,
        format!("expected {what} to time-stamp"),
    )
}

impl Stamping<'_> {
    /// Every signer gets a token. All else keeps its bytes.
    pub fn add_to_cms(&self, ber: &[u8]) -> Result<Vec<u8>> {
        if self.kind != TokenKind::Rfc3161 {
            return Err(Outcome::not_supported("an XML token on a CMS signature"));
        }
        let parts = || {
            let [kind, content] = der::fields(ber)?[..] else {
                return None;
            };
            let mut fields = der::fields(content.content)
                .filter(|_| kind.raw == der::oid("1.2.840.113549.1.7.2"))?;
            let signers = der::split(fields.pop().filter(|last| last.tag == SET)?.content)?;
            Some((kind, fields, signers)).filter(|parts| !parts.2.is_empty())
        };
        let (kind, fields, signers) =
            parts().ok_or_else(|| inappropriate("CMS SignedData in DER or BER"))?;
        let signers = signers
            .into_iter()
            .map(|signer| self.add_to_signer(signer))
            .collect::<Result<Vec<_>>>()?;
        let data = der::sequence(&[&joined(&fields), &der::value(SET, &[&der::sorted(signers)])]);
        Ok(der::sequence(&[
            kind.raw,
            &der::value(context(0), &[&data]),
        ]))
    }

    fn add_to_signer(&self, signer: Read<'_>) -> Result<Vec<u8>> {
        let malformed = || inappropriate("a SignerInfo");
        let mut fields = der::split(signer.content).ok_or_else(malformed)?;
        let earlier = fields
            .pop_if(|last| last.tag == context(1))
            .map_or(&[][..], |unsigned| unsigned.content);
        let value = fields
            .last()
            .filter(|last| fields.len() >= 5 && last.tag == OCTET_STRING)
            .ok_or_else(malformed)?;
        let mut unsigned: Vec<_> = der::split(earlier)
            .ok_or_else(malformed)?
            .iter()
            .map(|it| it.raw.to_vec())
            .collect();
        let token = self.rfc3161(Hash::Sha256, &Hash::Sha256.of(value.content))?;
        unsigned.push(attribute(&der::oid("1.2.840.113549.1.9.16.2.14"), &token));
        Ok(der::sequence(&[
            &joined(&fields),
            &der::value(context(1), &[&der::sorted(unsigned)]),
        ]))
    }

    /// For a document with one signature, whose number comes back too. A change to one could break another.
    pub fn add_to_only(&self, xml: &[u8], pointed_to: Option<u64>) -> Result<(String, u64)> {
        let document = tree::parse_input(xml)?;
        let is_signature = |node: &Node<'_, '_>| node.has_tag_name((DSIG, "Signature"));
        let first = document
            .descendants()
            .find(is_signature)
            .ok_or_else(|| inappropriate("an XML signature"))?;
        let number = tree::number(first);
        let has_another = document
            .descendants()
            .filter(is_signature)
            .any(|other| other.range().start >= first.range().end);
        if has_another || pointed_to.is_some_and(|element| element != number) {
            return Err(Outcome::not_supported(
                "time-stamping a document with several signatures",
            ));
        }
        self.add_to_xml(document.input_text(), number)
            .map(|xml| (xml, number))
    }

    /// For the Signature with this number in document order.
    pub fn add_to_xml(&self, xml: &str, number: u64) -> Result<String> {
        let document = tree::parse_input(xml.as_bytes())?;
        let signature = document
            .descendants()
            .filter(Node::is_element)
            .nth(number as usize - 1);
        let parts = signature
            .and_then(|signature| Some((signature, child(signature, DSIG, "SignatureValue")?)));
        let (signature, value) = parts.ok_or_else(|| inappropriate("a SignatureValue"))?;
        let stamps = || {
            signature
                .descendants()
                .filter(|node| node.tag_name().name().ends_with("TimeStamp"))
        };
        // XAdES points to the signature, and an XML token to its value.
        for element in [
            Some(signature),
            (self.kind == TokenKind::Xml).then_some(value),
        ]
        .into_iter()
        .flatten()
        {
            if element.attribute("Id").is_none() {
                if element == value && stamps().next().is_some() {
                    return Err(Outcome::not_supported(
                        "an XML token on a stamped SignatureValue that has no Id",
                    ));
                }
                return self.add_to_xml(
                    &Gap::in_start_tag(element).fill(&tree::attribute("Id", Some(&random_id()))),
                    number,
                );
            }
        }
        let (xades, gap) = unsigned_properties(signature);
        let gap = gap.enclosed(
            "xades:SignatureTimeStamp",
            &format!(" xmlns:xades=\"{xades}\" xmlns:ds=\"{DSIG}\""),
        );
        if let (TokenKind::Xml, Some(id)) = (self.kind, value.attribute("Id")) {
            // Anything else could be a pointer, and have the authority sign some other element.
            if !tree::is_name(id) {
                return Err(inappropriate("a SignatureValue whose Id is a name"));
            }
            return self.xml(
                vec![Reference::to_element(id, None)],
                gap.enclosed("xades:XMLTimeStamp", ""),
            );
        }
        let canonical = canonical_element(xml.as_bytes(), tree::number(value))
            .map_err(|why| Outcome::bad_request(why.message))?;
        let token =
            BASE64_STANDARD.encode(self.rfc3161(Hash::Sha256, &Hash::Sha256.of(&canonical))?);
        Ok(gap.fill(&format!(
            "<ds:CanonicalizationMethod Algorithm=\"http://www.w3.org/2001/10/xml-exc-c14n#\"/>\
             <xades:EncapsulatedTimeStamp>{token}</xades:EncapsulatedTimeStamp>"
        )))
    }
}

fn joined(values: &[Read<'_>]) -> Vec<u8> {
    values.iter().flat_map(|value| value.raw).copied().collect()
}

fn child<'a>(parent: Node<'a, 'a>, namespace: &str, name: &str) -> Option<Node<'a, 'a>> {
    parent
        .children()
        .find(|node| node.has_tag_name((namespace, name)))
}

/// The signature's version of XAdES, and the end of its UnsignedSignatureProperties, made as far as they are missing.
fn unsigned_properties(signature: Node<'_, '_>) -> (String, Gap) {
    let objects = signature
        .children()
        .filter(|node| node.has_tag_name((DSIG, "Object")));
    let qualifying = objects
        .flat_map(|object| object.children())
        .find(|it| it.tag_name().name() == "QualifyingProperties");
    let xades = qualifying
        .and_then(|element| element.tag_name().namespace())
        .unwrap_or(XADES);
    let unsigned = qualifying.and_then(|element| child(element, xades, "UnsignedProperties"));
    let declaration = tree::attribute("xmlns:xades", Some(xades));
    let within_unsigned = match (qualifying, unsigned) {
        (_, Some(unsigned)) => match child(unsigned, xades, "UnsignedSignatureProperties") {
            Some(list) => return (tree::escape(xades), Gap::last_in(list)),
            None => Gap::first_in(unsigned),
        },
        (Some(qualifying), None) => {
            Gap::last_in(qualifying).enclosed("xades:UnsignedProperties", &declaration)
        }
        (None, None) => {
            let target = tree::attribute(
                "Target",
                Some(&format!(
                    "#{}",
                    signature.attribute("Id").unwrap_or_default()
                )),
            );
            Gap::last_in(signature)
                .enclosed("ds:Object", &format!(" xmlns:ds=\"{DSIG}\""))
                .enclosed(
                    "xades:QualifyingProperties",
                    &(declaration.clone() + &target),
                )
                .enclosed("xades:UnsignedProperties", "")
        }
    };
    (
        tree::escape(xades),
        within_unsigned.enclosed("xades:UnsignedSignatureProperties", &declaration),
    )
}
