//! One signature to make, or that was made (section 4.1).

use super::enumeration::{Enumeration, enumeration};
use super::fields::{self, Fields, Result};
use super::{DSS, NAMESPACE};
use crate::report::{Code, Finding};
use crate::xml::Node;

/// A `SignTaskData` (section 4.1.1).
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SignTask {
    /// What ties a result to its task. A lone task needs none.
    pub id: Option<String>,
    /// The format of the signature.
    pub kind: SignatureType,
    /// What the signature must cover besides the document.
    pub ades: AdesType,
    /// The URI of further rules that the service must follow, or says that it followed.
    pub processing_rules: Option<String>,
    /// What is to be signed or, in a response, what was.
    pub bytes: Vec<u8>,
    /// What a XAdES signature needs besides.
    pub ades_object: AdesObject,
    /// The result.
    pub signature: Option<TaskSignature>,
    /// The content of `OtherSignTaskData`.
    pub other: Vec<Node>,
}

enumeration! {
    /// A `SigType`.
    SignatureType {
        /// The bytes are a `SignedInfo`.
        Xml = "XML",
        /// The bytes are signed attributes.
        Pdf = "PDF",
        /// The bytes are signed attributes, or the content itself.
        Cms = "CMS",
        /// The bytes are as for XML or as for PDF.
        Asic = "ASiC",
    }
}

enumeration! {
    /// An `AdESType`.
    AdesType {
        /// Nothing more.
        None = "None",
        /// The signer's certificate.
        Basic = "BES",
        /// The signer's certificate and a signature policy.
        WithPolicy = "EPES",
    }
}

/// An `AdESObject` (section 4.1.1.1). The default is what applies without the element.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct AdesObject {
    /// The Id of the `ds:Signature` that is being made.
    pub signature_id: Option<String>,
    /// The `ds:Object` that holds the qualifying properties.
    pub bytes: Option<Vec<u8>>,
    /// The content of `OtherAdESData`.
    pub other: Vec<Node>,
}

/// A `Base64Signature`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct TaskSignature {
    /// The URI of its algorithm.
    pub algorithm: Option<String>,
    /// The signature value.
    pub value: Vec<u8>,
}

impl SignTask {
    /// The tasks within an `InputDocuments` or a `SignatureObject`.
    pub(super) fn read_all(holder: &Node) -> Result<Vec<SignTask>> {
        let tasks = holder
            .all(DSS, "Other")
            .find_map(|other| other.first(NAMESPACE, "SignTasks"));
        match tasks {
            Some(tasks) => fields::list(tasks, NAMESPACE, "SignTaskData", SignTask::read),
            None => Ok(Vec::new()),
        }
    }

    fn read(node: &Node) -> Result<SignTask> {
        fields::only_attributes(
            node,
            &["SignTaskId", "SigType", "AdESType", "ProcessingRules"],
        )?;
        let kind = SignatureType::read(node, "SigType")
            .map_err(|why| why.recoded(Code::CsigTaskTypeInvalid))?;
        let signature = |node: &Node| {
            Ok(TaskSignature {
                algorithm: fields::uri_attribute(node, "Type"),
                value: fields::binary(node)?,
            })
        };
        Fields::of(node, |fields| {
            Ok(SignTask {
                id: fields::string_attribute(node, "SignTaskId"),
                kind: kind.ok_or_else(|| {
                    Finding::new(Code::CsigTaskTypeInvalid, "a task has no SigType")
                })?,
                ades: AdesType::read(node, "AdESType")?.unwrap_or(AdesType::None),
                processing_rules: fields::uri_attribute(node, "ProcessingRules"),
                bytes: fields.required(NAMESPACE, "ToBeSignedBytes", fields::binary)?,
                ades_object: fields
                    .optional(NAMESPACE, "AdESObject", AdesObject::read)?
                    .unwrap_or_default(),
                signature: fields.optional(NAMESPACE, "Base64Signature", signature)?,
                other: fields.anything("OtherSignTaskData")?,
            })
        })
    }
}

impl AdesObject {
    fn read(node: &Node) -> Result<AdesObject> {
        Fields::of(node, |fields| {
            Ok(AdesObject {
                signature_id: fields.optional(NAMESPACE, "SignatureId", fields::string)?,
                bytes: fields.optional(NAMESPACE, "AdESObjectBytes", fields::binary)?,
                other: fields.anything("OtherAdESData")?,
            })
        })
    }
}
