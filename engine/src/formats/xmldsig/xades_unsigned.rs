//! Reads the unsigned properties of XAdES, and notes the evidence that is not read.

use super::model::{Signature, TimestampKind, XadesTimestamp};
use super::parser::DocumentParser;
use crate::formats::uri::{ETSI_FAMILY, EVIDENCE_RECORD_SYNTAX, XADES_1_3_2, XADES_1_4_1};
use crate::limits::Limit;
use crate::report::{Code, Finding, Quoted};
use crate::xml::{Element, Event};

/// How many kinds of unread evidence are named. A real signature has up to four.
const MOST_KINDS_NAMED: usize = 8;
const EVIDENCE_RECORD: &str = "evidence record";

impl DocumentParser<'_, '_> {
    /// Reads a child of UnsignedSignatureProperties.
    pub(super) fn unsigned_property(&mut self, signature: &mut Signature) -> Result<(), Finding> {
        let element = self.reader.element();
        let position = signature.unsigned.elements.len();
        self.limits.check(Limit::Carried, position + 1)?;
        match (self.xades_name(), element.namespace()) {
            ("SignatureTimeStamp", _) => self.timestamp(TimestampKind::Signature, signature),
            ("ArchiveTimeStamp", XADES_1_3_2) => {
                self.timestamp(TimestampKind::Archive132, signature)
            }
            ("ArchiveTimeStamp", XADES_1_4_1) => {
                self.timestamp(TimestampKind::Archive141, signature)
            }
            (name, _) => {
                signature.unsigned.elements.push(element.number());
                if is_validation_data(name) {
                    return self.carried_values(&mut signature.carried);
                }
                // References to evidence prove nothing, and a signature gets a result of its own.
                let is_reference = name.ends_with("Refs") || name.ends_with("RefsV2");
                if !is_reference && name != "CounterSignature" && !self.is_at_sought_element() {
                    self.note_unread();
                }
                self.search_element()
            }
        }
    }

    fn timestamp(&mut self, kind: TimestampKind, signature: &mut Signature) -> Result<(), Finding> {
        let unsigned = &mut signature.unsigned;
        let mut timestamp = XadesTimestamp {
            kind,
            lists_its_input: false,
            canonicalization: None,
            tokens: Vec::new(),
            xml_tokens: Vec::new(),
            position: unsigned.elements.len(),
            crls_before: signature.carried.crls.len(),
            responses_before: signature.carried.responses.len(),
        };
        unsigned.elements.push(self.reader.element().number());
        while self.reader.next_child()? {
            match self.reader.element().local_name() {
                "CanonicalizationMethod" => timestamp.canonicalization = Some(self.transform()?),
                "EncapsulatedTimeStamp" => timestamp.tokens.push(self.base64()?),
                "XMLTimeStamp" => timestamp.xml_tokens.extend(self.xml_tokens()?),
                "Include" | "HashDataInfo" => {
                    timestamp.lists_its_input = true;
                    self.search_content()?;
                }
                _ => self.search_element()?,
            }
            let count = timestamp.tokens.len() + timestamp.xml_tokens.len();
            self.limits.check(Limit::Carried, count)?;
        }
        if kind == TimestampKind::Signature {
            unsigned.signature_timestamps.push(timestamp);
        } else {
            unsigned.archive_timestamps.push(timestamp);
        }
        Ok(())
    }

    /// Reads an XMLTimeStamp. Its signatures are not kept as the document's. Anyone can append one,
    /// so an element out of its place there spoils only the time-stamp.
    fn xml_tokens(&mut self) -> Result<Vec<Signature>, Finding> {
        let depth = self.reader.element().ancestors().count();
        let earlier = self.document.signatures.len();
        let signatures_open = self.signatures_open;
        let innermost = self.innermost.clone();
        let outcome = self.search_content();
        let tokens = self.document.signatures.split_off(earlier);
        let Err(cause) = outcome else {
            return Ok(tokens);
        };
        let is_misplaced = matches!(cause.code, Code::ElementUnexpected | Code::ElementRepeated);
        let (true, Event::Start(misplaced)) = (is_misplaced, self.reader.event()) else {
            return Err(cause);
        };
        for _ in depth..=misplaced.ancestors().count() {
            self.reader.skip()?;
        }
        self.signatures_open = signatures_open;
        self.innermost = innermost;
        self.note_unread_kind("malformed XML time-stamp".to_owned());
        Ok(Vec::new())
    }

    /// For an element that is only searched. If it is evidence within a signature, of a kind that
    /// is not supported or out of its place, the report says so.
    #[inline]
    pub(super) fn note_if_evidence(&mut self) {
        let element = self.reader.element();
        if self.signatures_open == 0 {
            self.document.has_evidence_record |= is_evidence_record(element);
        } else if is_evidence(element) {
            self.note_unread();
        }
    }

    fn note_unread(&mut self) {
        let element = self.reader.element();
        let kind = if is_evidence_record(element) {
            EVIDENCE_RECORD.to_owned()
        } else {
            Quoted(element.local_name()).to_string()
        };
        self.note_unread_kind(kind);
    }

    fn note_unread_kind(&mut self, kind: String) {
        // An evidence record is named however many other kinds there are.
        let noted = &mut self.innermost.unread_evidence;
        if !noted.contains(&kind) && (noted.len() < MOST_KINDS_NAMED || kind == EVIDENCE_RECORD) {
            noted.push(kind);
        }
    }
}

fn is_validation_data(name: &str) -> bool {
    matches!(
        name,
        "CertificateValues" | "RevocationValues" | "TimeStampValidationData" | "AnyValidationData"
    )
}

fn is_evidence(element: Element<'_>) -> bool {
    let name = element.local_name();
    let is_token = matches!(name, "EncapsulatedTimeStamp" | "XMLTimeStamp");
    let is_property = || (name.contains("TimeStamp") && !is_token) || is_validation_data(name);
    (element.namespace().starts_with(ETSI_FAMILY) && is_property()) || is_evidence_record(element)
}

/// A record of RFC 6283, or an element by which XAdES holds records of either syntax.
fn is_evidence_record(element: Element<'_>) -> bool {
    element.is(EVIDENCE_RECORD_SYNTAX, "EvidenceRecord")
        || (element.namespace().starts_with(ETSI_FAMILY)
            && element.local_name().contains("EvidenceRecord"))
}
