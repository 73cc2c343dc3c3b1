//! The requests. An optional input that is not declared here is answered with `NotSupported`.

use sigsweep_engine::Timestamp;

use super::component::components;
use super::documents::{Base64Data, InputDocuments, NameId, Prefix, SignatureObject, Transforms};
use super::values::{Bytes, Unsupported};

pub enum Request {
    Verify(VerifyRequest),
    Sign(SignRequest),
    Pending(PendingRequest),
}

impl Request {
    pub fn profiles(&self) -> &[String] {
        match self {
            Request::Verify(request) => &request.profiles,
            Request::Sign(request) => &request.profiles,
            Request::Pending(request) => &request.profiles,
        }
    }

    pub fn claimed_identity(&self) -> Option<&ClaimedIdentity> {
        match self {
            Request::Verify(request) => request.options.as_ref()?.claimed_identity.as_ref(),
            Request::Sign(request) => request.options.as_ref()?.claimed_identity.as_ref(),
            Request::Pending(request) => request.claimed_identity.as_ref(),
        }
    }

    pub fn enforces_asynchronous_processing(&self) -> bool {
        let flag = match self {
            Request::Verify(VerifyRequest {
                options: Some(options),
                ..
            }) => options.enforce_async,
            Request::Sign(SignRequest {
                options: Some(options),
                ..
            }) => options.enforce_async,
            _ => None,
        };
        flag == Some(true)
    }
}

components! {
    /// Section 4.3.3.
    VerifyRequest {
        profiles: Vec<String> = "profile" BASE "Profile",
        inputs: Option<InputDocuments> = "inDocs" CORE "InputDocuments",
        options: Option<VerifyOptions> = "optInp" CORE "OptionalInputs",
        signature_objects: Vec<SignatureObject> = "sigObj" CORE "SignatureObject",
        request_id: Option<String> = "reqID" ATTRIBUTE "RequestID",
    }

    /// Section 4.3.1.
    SignRequest {
        profiles: Vec<String> = "profile" BASE "Profile",
        inputs: Option<InputDocuments> = "inDocs" CORE "InputDocuments",
        options: Option<SignOptions> = "optInp" CORE "OptionalInputs",
        request_id: Option<String> = "reqID" ATTRIBUTE "RequestID",
    }

    /// Section 4.3.5.
    PendingRequest {
        profiles: Vec<String> = "profile" BASE "Profile",
        claimed_identity: Option<ClaimedIdentity> = "claimedIdentity" CORE "ClaimedIdentity",
        request_id: Option<String> = "reqID" ATTRIBUTE "RequestID",
    }
}

/// Declares optional inputs, each list starting with those that verifying and signing share.
macro_rules! optional_inputs {
    ($($(#[$doc:meta])* $name:ident { $($own:tt)* })*) => {
        components! {$(
            $(#[$doc])*
            $name {
                policies: Vec<Unsupported> = "policy" BASE "ServicePolicy",
                language: Option<String> = "lang" BASE "Language",
                others: Vec<Unsupported> = "other" BASE "Other",
                claimed_identity: Option<ClaimedIdentity> =
                    "claimedIdentity" CORE "ClaimedIdentity",
                add_timestamp: Vec<String> = "addTimestamp" CORE "AddTimestamp",
                enforce_async: Option<bool> = "enforceAsync" CORE "EnforceAsynchronousProcessing",
                nonce: Option<u128> = "nonce" CORE "Nonce",
                $($own)*
            }
        )*}
    };
}

optional_inputs! {
    /// Section 4.4.5, OptionalInputsVerify.
    VerifyOptions {
        verification_time: Option<UseVerificationTime> =
            "useVerificationTime" CORE "UseVerificationTime",
        return_verification_time: Option<bool> =
            "returnVerificationTime" CORE "ReturnVerificationTimeInfo",
        additional_key_info: Vec<AdditionalKeyInfo> = "addKeyInfo" CORE "AdditionalKeyInfo",
        return_details: Option<bool> = "returnProcDetails" CORE "ReturnProcessingDetails",
        return_signing_time: Option<bool> = "returnSigningTime" CORE "ReturnSigningTimeInfo",
        return_signer: Option<bool> = "returnSigner" CORE "ReturnSignerIdentity",
        return_timestamped: Vec<String> = "returnTimestamped" CORE "ReturnTimestampedSignature",
        verify_manifests: Option<bool> = "verifyManifests" CORE "VerifyManifests",
    }

    /// Section 4.4.4, OptionalInputsSign.
    SignOptions {
        signature_type: Option<String> = "sigType" CORE "SignatureType",
        key_selectors: Vec<KeySelector> = "keySel" CORE "KeySelector",
        properties: Option<PropertiesHolder> = "props" CORE "Properties",
        include_objects: Vec<IncludeObject> = "incObj" CORE "IncludeObject",
        include_e_content: Option<bool> = "incContent" CORE "IncludeEContent",
        placement: Option<SignaturePlacement> = "sigPlacement" CORE "SignaturePlacement",
        signed_references: Option<SignedReferences> = "signedRefs" CORE "SignedReferences",
        signature_algorithm: Option<String> = "sigAlgo" CORE "SignatureAlgorithm",
    }
}

components! {
    /// Section 4.4.9.
    ClaimedIdentity {
        name: Option<NameId> = "name" CORE "Name",
    }

    /// Section 4.4.24.
    UseVerificationTime {
        current_time: Option<bool> = "currTime" CORE "CurrentTime",
        specific_time: Option<Timestamp> = "specTime" CORE "SpecificTime",
    }

    /// Section 4.4.27.
    AdditionalKeyInfo {
        certificate: Option<Base64Data> = "cert" CORE "X509Certificate",
        crl: Option<Base64Data> = "crl" CORE "X509CRL",
        ocsp_response: Option<Base64Data> = "ocsp" CORE "OCSPResponse",
    }

    /// Section 4.4.12.
    KeySelector {
        digest: Option<X509Digest> = "x509Digest" CORE "X509Digest",
        subject: Option<String> = "sub" CORE "X509SubjectName",
        key_identifier: Option<Bytes> = "ski" CORE "X509SKI",
        certificate: Option<Bytes> = "cert" CORE "X509Certificate",
        key_name: Option<String> = "name" CORE "KeyName",
    }

    /// Section 4.4.13.
    X509Digest {
        value: Option<Bytes> = "value" TEXT "",
        algorithm: Option<String> = "alg" ATTRIBUTE "Algorithm",
    }

    /// Section 4.4.14.
    PropertiesHolder {
        signed: Option<Properties> = "signedProps" CORE "SignedProperties",
        unsigned: Option<Properties> = "unsignedProps" CORE "UnsignedProperties",
    }

    /// Section 4.4.15.
    Properties {
        list: Vec<Property> = "prop" CORE "Property",
    }

    /// Section 4.4.16.
    Property {
        identifier: Option<String> = "id" CORE "Identifier",
        value: Option<Base64Data> = "val" CORE "Value",
    }

    /// Section 4.4.17.
    IncludeObject {
        which_data: Option<String> = "whichData" ATTRIBUTE "WhichData",
        has_object_tags: Option<bool> =
            "hasObjectTagsAndAttributesSet" ATTRIBUTE "HasObjectTagsAndAttributesSet",
        object_id: Option<String> = "objId" ATTRIBUTE "ObjId",
        create_reference: Option<bool> = "createRef" ATTRIBUTE "createReference",
    }

    /// Section 4.4.18.
    SignaturePlacement {
        xpath_after: Option<String> = "xPathAfter" CORE "XPathAfter",
        xpath_first_child_of: Option<String> = "xPathFirstChildOf" CORE "XPathFirstChildOf",
        prefixes: Vec<Prefix> = "nsDecl" CORE "NsPrefixMapping",
        which_data: Option<String> = "whichData" ATTRIBUTE "WhichData",
        create_enveloped_signature: Option<bool> =
            "createEnvelopedSignature" ATTRIBUTE "CreateEnvelopedSignature",
    }

    /// Section 4.4.20.
    SignedReferences {
        list: Vec<SignedReference> = "signedRef" CORE "SignedReference",
    }

    /// Section 4.4.21.
    SignedReference {
        transforms: Option<Transforms> = "transforms" CORE "Transforms",
        which_document: Option<String> = "whichDoc" ATTRIBUTE "WhichDocument",
        ref_uri: Option<String> = "refURI" ATTRIBUTE "RefURI",
        ref_id: Option<String> = "refId" ATTRIBUTE "RefId",
    }
}
