//! The components that carry documents and signatures, in requests and responses alike.

use super::component::components;
use super::values::{Bytes, Unsupported};
use crate::dss::outcome::{self, Minor, Outcome, required};

pub const XML_MIME_TYPE: &str = "application/xml";
pub const CMS_MIME_TYPE: &str = "application/pkcs7-signature";
pub const TOKEN_MIME_TYPE: &str = "application/vnd.etsi.timestamp-token";

/// Looking one up takes time for each, and real requests have a few.
const MAX_INPUTS: usize = 1000;

components! {
    /// Section 4.2.5.
    Base64Data {
        value: Option<Bytes> = "val" BASE "Value",
        mime_type: Option<String> = "mimeType" ATTRIBUTE "MimeType",
        id: Option<String> = "ID" ATTRIBUTE "ID",
    }

    /// Section 4.5.1.
    InputDocuments {
        documents: Vec<Document> = "doc" CORE "Document",
        transformed: Vec<TransformedData> = "transformed" CORE "TransformedData",
        hashes: Vec<DocumentHash> = "docHash" CORE "DocumentHash",
    }

    /// Section 4.5.3.
    Document {
        data: Option<Base64Data> = "b64Data" CORE "Base64Data",
        id: Option<String> = "ID" ATTRIBUTE "ID",
        ref_uri: Option<String> = "refURI" ATTRIBUTE "RefURI",
        ref_type: Option<String> = "refType" ATTRIBUTE "RefType",
        schema_refs: Vec<Unsupported> = "schemaRefs" ATTRIBUTE "SchemaRefs",
    }

    /// Section 4.5.4.
    TransformedData {
        transforms: Option<Transforms> = "transforms" CORE "Transforms",
        data: Option<Base64Data> = "b64Data" CORE "Base64Data",
        id: Option<String> = "ID" ATTRIBUTE "ID",
        ref_uri: Option<String> = "refURI" ATTRIBUTE "RefURI",
        ref_type: Option<String> = "refType" ATTRIBUTE "RefType",
        schema_refs: Vec<Unsupported> = "schemaRefs" ATTRIBUTE "SchemaRefs",
        which_reference: Option<usize> = "whichRef" ATTRIBUTE "WhichReference",
    }

    /// Section 4.5.5.
    DocumentHash {
        transforms: Option<Transforms> = "transforms" CORE "Transforms",
        digests: Vec<DigestInfo> = "dis" CORE "DigestInfos",
        id: Option<String> = "ID" ATTRIBUTE "ID",
        ref_uri: Option<String> = "refURI" ATTRIBUTE "RefURI",
        ref_type: Option<String> = "refType" ATTRIBUTE "RefType",
        schema_refs: Vec<Unsupported> = "schemaRefs" ATTRIBUTE "SchemaRefs",
        which_reference: Option<usize> = "whichRef" ATTRIBUTE "WhichReference",
    }

    /// Section 4.2.2.
    DigestInfo {
        algorithm: Option<String> = "alg" BASE "DigestMethod",
        value: Option<Bytes> = "val" BASE "DigestValue",
    }

    /// Section 4.6.2.
    Transforms {
        steps: Vec<Transform> = "transform" DSIG "Transform",
    }

    /// Section 4.6.3.
    Transform {
        xpaths: Vec<String> = "xPath" DSIG "XPath",
        prefixes: Vec<Prefix> = "nsDecl" DSIG "NsPrefixMapping",
        algorithm: Option<String> = "alg" ATTRIBUTE "Algorithm",
    }

    /// Section 4.1.1, NsPrefixMapping.
    Prefix {
        uri: Option<String> = "uri" NS_LIST "NamespaceURI",
        prefix: Option<String> = "pre" NS_LIST "NamespacePrefix",
    }

    /// Section 4.5.6.
    SignatureObject {
        signature: Option<Base64Data> = "b64Sig" CORE "Base64Signature",
        pointer: Option<SignaturePtr> = "sigPtr" CORE "SignaturePtr",
        schema_refs: Vec<Unsupported> = "schemaRefs" ATTRIBUTE "SchemaRefs",
    }

    /// Section 4.2.6.
    SignaturePtr {
        prefixes: Vec<Prefix> = "nsDecl" BASE "NsPrefixMapping",
        which_data: Option<String> = "whichData" ATTRIBUTE "WhichData",
        xpath: Option<String> = "xPath" ATTRIBUTE "XPath",
        xpath_qualifier: Option<String> = "xPathQual" ATTRIBUTE "XPathQualifier",
    }

    /// Section 4.4.19.
    DocumentWithSignature {
        document: Option<Document> = "doc" CORE "Document",
    }

    /// Section 4.6.1.
    NameId {
        value: Option<String> = "value" TEXT "",
        qualifier: Option<String> = "nameQual" ATTRIBUTE "NameQualifier",
        format: Option<String> = "format" ATTRIBUTE "Format",
        provided_id: Option<String> = "provId" ATTRIBUTE "SPProvidedID",
    }
}

impl InputDocuments {
    /// Those of a request, which may have none.
    pub fn checked(inputs: &Option<InputDocuments>) -> outcome::Result<&InputDocuments> {
        static NONE: InputDocuments = InputDocuments {
            documents: Vec::new(),
            transformed: Vec::new(),
            hashes: Vec::new(),
        };
        let inputs = inputs.as_ref().unwrap_or(&NONE);
        if inputs.count() > MAX_INPUTS {
            return Err(Outcome::not_supported("more than 1,000 input documents"));
        }
        Ok(inputs)
    }

    pub fn count(&self) -> usize {
        self.documents.len() + self.transformed.len() + self.hashes.len()
    }

    /// The Document, if there is one and no other input.
    pub fn sole_document(&self) -> Option<&Document> {
        self.documents.first().filter(|_| self.count() == 1)
    }

    /// The index of the one Document that a WhichData names, by its own ID or that of its data.
    pub fn find_document(&self, which_data: &Option<String>) -> outcome::Result<usize> {
        required(which_data, "WhichData")?;
        let is_named = |document: &Document| {
            document.id == *which_data
                || document
                    .data
                    .as_ref()
                    .is_some_and(|data| data.id == *which_data)
        };
        let mut found = self
            .documents
            .iter()
            .enumerate()
            .filter(|(_, document)| is_named(document));
        match (found.next(), found.next()) {
            (Some((index, _)), None) => Ok(index),
            _ => Err(Outcome::bad_request(
                "an ID that is referred to must be that of exactly one Document",
            )),
        }
    }
}

/// [DSS-5.1.2-3] and section 6.1.2: at most one input may omit its RefURI.
pub fn check_omitted_ref_uris(omitted: usize) -> outcome::Result<()> {
    if omitted > 1 {
        let rule = "only one input may lack a RefURI";
        return Err(Outcome::requester_error(
            Minor::MoreThanOneRefUriOmitted,
            rule,
        ));
    }
    Ok(())
}

impl Document {
    pub fn bytes(&self) -> outcome::Result<&[u8]> {
        required(&self.data, "Base64Data")?.bytes()
    }

    pub fn mime_type(&self) -> Option<&str> {
        self.data.as_ref()?.mime_type.as_deref()
    }
}

impl TransformedData {
    pub fn bytes(&self) -> outcome::Result<&[u8]> {
        required(&self.data, "Base64Data")?.bytes()
    }
}

impl DocumentHash {
    /// Each digest, after the URI of its algorithm.
    pub fn digests_by_uri(&self) -> outcome::Result<Vec<(&str, &[u8])>> {
        let mut digests = Vec::new();
        for info in &self.digests {
            let algorithm = required(&info.algorithm, "DigestMethod")?;
            let Bytes(value) = required(&info.value, "DigestValue")?;
            digests.push((algorithm.as_str(), value.as_slice()));
        }
        Ok(digests)
    }
}

impl Base64Data {
    fn new(bytes: impl Into<Vec<u8>>, mime_type: &str) -> Base64Data {
        Base64Data {
            value: Some(Bytes(bytes.into())),
            mime_type: Some(mime_type.to_owned()),
            id: None,
        }
    }

    pub fn bytes(&self) -> outcome::Result<&[u8]> {
        let Bytes(bytes) = required(&self.value, "the Value of Base64Data")?;
        Ok(bytes)
    }
}

/// The ID by which a SignaturePtr in a response names the DocumentWithSignature.
const SIGNED_DOCUMENT_ID: &str = "signed-document";

impl SignatureObject {
    pub fn holding(signature: impl Into<Vec<u8>>, mime_type: &str) -> SignatureObject {
        SignatureObject {
            signature: Some(Base64Data::new(signature, mime_type)),
            ..SignatureObject::default()
        }
    }

    /// Points to the element with this number in the response's [`DocumentWithSignature`].
    pub fn pointing_to(signature_number: u64) -> SignatureObject {
        let pointer = SignaturePtr {
            which_data: Some(SIGNED_DOCUMENT_ID.to_owned()),
            xpath: Some(format!("(//*)[{signature_number}]")),
            ..SignaturePtr::default()
        };
        SignatureObject {
            pointer: Some(pointer),
            ..SignatureObject::default()
        }
    }
}

impl DocumentWithSignature {
    /// [DSS-6.3.1-7]: it has a same-document RefURI, which is the empty one by default.
    pub fn new(xml: String, ref_uri: Option<String>) -> DocumentWithSignature {
        let data = Base64Data {
            id: Some(SIGNED_DOCUMENT_ID.to_owned()),
            ..Base64Data::new(xml, XML_MIME_TYPE)
        };
        let document = Document {
            data: Some(data),
            ref_uri: Some(ref_uri.unwrap_or_default()),
            ..Document::default()
        };
        DocumentWithSignature {
            document: Some(document),
        }
    }
}
