//! The components that carry documents and signatures, in requests and responses alike.

use super::component::{Bytes, Unhandled, components};
use crate::outcome::{self, Outcome, required};

components! {
    Base64Data {
        value: Option<Bytes> = "val" Base "Value",
        mime_type: Option<String> = "mimeType" Attribute "MimeType",
        id: Option<String> = "ID" Attribute "ID",
    }
    InputDocuments {
        documents: Vec<Document> = "doc" Core "Document",
        transformed: Vec<TransformedData> = "transformed" Core "TransformedData",
        hashes: Vec<DocumentHash> = "docHash" Core "DocumentHash",
    }
    Document {
        data: Option<Base64Data> = "b64Data" Core "Base64Data",
        id: Option<String> = "ID" Attribute "ID",
        uri: Option<String> = "refURI" Attribute "RefURI",
        kind: Option<String> = "refType" Attribute "RefType",
        schemas: Vec<Unhandled> = "schemaRefs" Attribute "SchemaRefs",
    }
    TransformedData {
        transforms: Option<Transforms> = "transforms" Core "Transforms",
        data: Option<Base64Data> = "b64Data" Core "Base64Data",
        id: Option<String> = "ID" Attribute "ID",
        uri: Option<String> = "refURI" Attribute "RefURI",
        kind: Option<String> = "refType" Attribute "RefType",
        schemas: Vec<Unhandled> = "schemaRefs" Attribute "SchemaRefs",
        position: Option<usize> = "whichRef" Attribute "WhichReference",
    }
    DocumentHash {
        transforms: Option<Transforms> = "transforms" Core "Transforms",
        digests: Vec<DigestInfo> = "dis" Core "DigestInfos",
        id: Option<String> = "ID" Attribute "ID",
        uri: Option<String> = "refURI" Attribute "RefURI",
        kind: Option<String> = "refType" Attribute "RefType",
        schemas: Vec<Unhandled> = "schemaRefs" Attribute "SchemaRefs",
        position: Option<usize> = "whichRef" Attribute "WhichReference",
    }
    DigestInfo {
        algorithm: Option<String> = "alg" Base "DigestMethod",
        value: Option<Bytes> = "val" Base "DigestValue",
    }
    Transforms {
        steps: Vec<Transform> = "transform" Dsig "Transform",
    }
    Transform {
        paths: Vec<String> = "xPath" Dsig "XPath",
        prefixes: Vec<Prefix> = "nsDecl" Dsig "NsPrefixMapping",
        algorithm: Option<String> = "alg" Attribute "Algorithm",
    }
    Prefix {
        uri: Option<String> = "uri" List "NamespaceURI",
        prefix: Option<String> = "pre" List "NamespacePrefix",
    }
    SignatureObject {
        data: Option<Base64Data> = "b64Sig" Core "Base64Signature",
        pointer: Option<SignaturePtr> = "sigPtr" Core "SignaturePtr",
        schemas: Vec<Unhandled> = "schemaRefs" Attribute "SchemaRefs",
    }
    SignaturePtr {
        prefixes: Vec<Prefix> = "nsDecl" Base "NsPrefixMapping",
        data: Option<String> = "whichData" Attribute "WhichData",
        path: Option<String> = "xPath" Attribute "XPath",
        language: Option<String> = "xPathQual" Attribute "XPathQualifier",
    }
    DocumentWithSignature {
        document: Option<Document> = "doc" Core "Document",
    }
    NameId {
        value: Option<String> = "value" Text "",
        qualifier: Option<String> = "nameQual" Attribute "NameQualifier",
        format: Option<String> = "format" Attribute "Format",
        provided_id: Option<String> = "provId" Attribute "SPProvidedID",
    }
}

impl InputDocuments {
    /// Looking one up takes time for each, and real requests have a few.
    const MOST: usize = 1000;

    /// Those of a request, which may have none.
    pub fn of(inputs: &Option<InputDocuments>) -> outcome::Result<&InputDocuments> {
        static NONE: InputDocuments = InputDocuments {
            documents: vec![],
            transformed: vec![],
            hashes: vec![],
        };
        match inputs.as_ref().unwrap_or(&NONE) {
            inputs if inputs.count() > Self::MOST => {
                Err(Outcome::not_supported("more than 1,000 input documents"))
            }
            inputs => Ok(inputs),
        }
    }

    pub fn count(&self) -> usize {
        self.documents.len() + self.transformed.len() + self.hashes.len()
    }

    /// The place of the one Document that has this ID, or whose data has.
    pub fn position(&self, id: &Option<String>) -> outcome::Result<usize> {
        required(id, "WhichData")?;
        let has_id = |document: &Document| {
            document.id == *id || document.data.iter().any(|data| data.id == *id)
        };
        let mut found = (0..self.documents.len()).filter(|&index| has_id(&self.documents[index]));
        let only = found.next().filter(|_| found.next().is_none());
        only.ok_or_else(|| {
            Outcome::bad_request("an ID that is referred to must be that of exactly one Document")
        })
    }
}

pub fn bytes_of(data: &Option<Base64Data>) -> outcome::Result<&[u8]> {
    Ok(&required(
        &required(data, "Base64Data")?.value,
        "the Value of Base64Data",
    )?
    .0)
}

impl DocumentHash {
    /// Each digest with the URI of its algorithm.
    pub fn listed(&self) -> outcome::Result<Vec<(&str, &[u8])>> {
        let mut listed = Vec::new();
        for DigestInfo { algorithm, value } in &self.digests {
            listed.push((
                &**required(algorithm, "DigestMethod")?,
                &*required(value, "DigestValue")?.0,
            ));
        }
        Ok(listed)
    }
}

impl Base64Data {
    pub fn new(bytes: impl Into<Vec<u8>>, mime_type: &str) -> Base64Data {
        Base64Data {
            value: Some(Bytes(bytes.into())),
            mime_type: Some(mime_type.to_owned()),
            ..Base64Data::default()
        }
    }
}

impl SignatureObject {
    pub fn holding(bytes: impl Into<Vec<u8>>, mime_type: &str) -> SignatureObject {
        SignatureObject {
            data: Some(Base64Data::new(bytes, mime_type)),
            ..SignatureObject::default()
        }
    }
}

impl DocumentWithSignature {
    /// The document, and a pointer to the element in it that has this number in document order.
    pub fn with_pointer(
        xml: String,
        signature: u64,
        uri: Option<String>,
    ) -> (DocumentWithSignature, SignatureObject) {
        let id = || Some("signed-document".to_owned());
        let data = Some(Base64Data {
            id: id(),
            ..Base64Data::new(xml, "application/xml")
        });
        let document = Some(Document {
            data,
            uri: uri.or(Some(String::new())),
            ..Document::default()
        });
        let pointer = Some(SignaturePtr {
            data: id(),
            path: Some(format!("(//*)[{signature}]")),
            ..Default::default()
        });
        (
            DocumentWithSignature { document },
            SignatureObject {
                pointer,
                ..SignatureObject::default()
            },
        )
    }
}
