//! The requests. An optional input that is not declared here is answered with `NotSupported`.

use sigsweep_engine::Timestamp;

use super::component::{Bytes, Unhandled, components};
use super::documents::{Base64Data, InputDocuments, NameId, Prefix, SignatureObject, Transforms};

components! {
    VerifyRequest {
        profiles: Vec<String> = "profile" Base "Profile",
        inputs: Option<InputDocuments> = "inDocs" Core "InputDocuments",
        options: Option<VerifyOptions> = "optInp" Core "OptionalInputs",
        signatures: Vec<SignatureObject> = "sigObj" Core "SignatureObject",
        id: Option<String> = "reqID" Attribute "RequestID",
    }
    SignRequest {
        profiles: Vec<String> = "profile" Base "Profile",
        inputs: Option<InputDocuments> = "inDocs" Core "InputDocuments",
        options: Option<SignOptions> = "optInp" Core "OptionalInputs",
        id: Option<String> = "reqID" Attribute "RequestID",
    }
    PendingRequest {
        profiles: Vec<String> = "profile" Base "Profile",
        identity: Option<ClaimedIdentity> = "claimedIdentity" Core "ClaimedIdentity",
        id: Option<String> = "reqID" Attribute "RequestID",
    }
}

/// Declares optional inputs, each list starting with those that verifying and signing share.
macro_rules! options {
    ($($name:ident { $($own:tt)* })*) => {
        components! {$(
            $name {
                policies: Vec<Unhandled> = "policy" Base "ServicePolicy",
                language: Option<String> = "lang" Base "Language",
                others: Vec<Unhandled> = "other" Base "Other",
                identity: Option<ClaimedIdentity> = "claimedIdentity" Core "ClaimedIdentity",
                add_timestamp: Vec<String> = "addTimestamp" Core "AddTimestamp",
                is_asynchronous: Option<bool> = "enforceAsync" Core "EnforceAsynchronousProcessing",
                nonce: Option<u128> = "nonce" Core "Nonce",
                $($own)*
            }
        )*}
    };
}

options! {
    VerifyOptions {
        time: Option<UseVerificationTime> = "useVerificationTime" Core "UseVerificationTime",
        return_time: Option<bool> = "returnVerificationTime" Core "ReturnVerificationTimeInfo",
        key_info: Vec<AdditionalKeyInfo> = "addKeyInfo" Core "AdditionalKeyInfo",
        return_details: Option<bool> = "returnProcDetails" Core "ReturnProcessingDetails",
        return_signing_time: Option<bool> = "returnSigningTime" Core "ReturnSigningTimeInfo",
        return_signer: Option<bool> = "returnSigner" Core "ReturnSignerIdentity",
        return_timestamped: Vec<String> = "returnTimestamped" Core "ReturnTimestampedSignature",
        verify_manifests: Option<bool> = "verifyManifests" Core "VerifyManifests",
    }
    SignOptions {
        signature_type: Option<String> = "sigType" Core "SignatureType",
        keys: Vec<KeySelector> = "keySel" Core "KeySelector",
        properties: Option<PropertiesHolder> = "props" Core "Properties",
        objects: Vec<IncludeObject> = "incObj" Core "IncludeObject",
        includes_content: Option<bool> = "incContent" Core "IncludeEContent",
        placement: Option<SignaturePlacement> = "sigPlacement" Core "SignaturePlacement",
        references: Option<SignedReferences> = "signedRefs" Core "SignedReferences",
        algorithm: Option<String> = "sigAlgo" Core "SignatureAlgorithm",
    }
}

components! {
    ClaimedIdentity {
        name: Option<NameId> = "name" Core "Name",
    }
    UseVerificationTime {
        is_now: Option<bool> = "currTime" Core "CurrentTime",
        time: Option<Timestamp> = "specTime" Core "SpecificTime",
    }
    AdditionalKeyInfo {
        certificate: Option<Base64Data> = "cert" Core "X509Certificate",
        crl: Option<Base64Data> = "crl" Core "X509CRL",
        response: Option<Base64Data> = "ocsp" Core "OCSPResponse",
    }
    KeySelector {
        digest: Option<X509Digest> = "x509Digest" Core "X509Digest",
        subject: Option<String> = "sub" Core "X509SubjectName",
        key_identifier: Option<Bytes> = "ski" Core "X509SKI",
        certificate: Option<Bytes> = "cert" Core "X509Certificate",
        name: Option<String> = "name" Core "KeyName",
    }
    X509Digest {
        value: Option<Bytes> = "value" Text "",
        algorithm: Option<String> = "alg" Attribute "Algorithm",
    }
    PropertiesHolder {
        signed: Option<Properties> = "signedProps" Core "SignedProperties",
        unsigned: Option<Properties> = "unsignedProps" Core "UnsignedProperties",
    }
    Properties {
        list: Vec<Property> = "prop" Core "Property",
    }
    Property {
        id: Option<String> = "id" Core "Identifier",
        value: Option<Base64Data> = "val" Core "Value",
    }
    IncludeObject {
        data: Option<String> = "whichData" Attribute "WhichData",
        has_tags: Option<bool> = "hasObjectTagsAndAttributesSet" Attribute "HasObjectTagsAndAttributesSet",
        id: Option<String> = "objId" Attribute "ObjId",
        has_reference: Option<bool> = "createRef" Attribute "createReference",
    }
    SignaturePlacement {
        after: Option<String> = "xPathAfter" Core "XPathAfter",
        first_child_of: Option<String> = "xPathFirstChildOf" Core "XPathFirstChildOf",
        prefixes: Vec<Prefix> = "nsDecl" Core "NsPrefixMapping",
        data: Option<String> = "whichData" Attribute "WhichData",
        is_enveloped: Option<bool> = "createEnvelopedSignature" Attribute "CreateEnvelopedSignature",
    }
    SignedReferences {
        list: Vec<SignedReference> = "signedRef" Core "SignedReference",
    }
    SignedReference {
        transforms: Option<Transforms> = "transforms" Core "Transforms",
        document: Option<String> = "whichDoc" Attribute "WhichDocument",
        uri: Option<String> = "refURI" Attribute "RefURI",
        id: Option<String> = "refId" Attribute "RefId",
    }
}
