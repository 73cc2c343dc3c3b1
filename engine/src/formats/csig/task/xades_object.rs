//! Compares the XAdES Object that was signed with the one that was requested (section 4.1.1.1).

use super::to_be_signed::{forbidden_change, parse_signing_time};
use crate::csig::{AdesType, SignTask};
use crate::formats::uri::XADES_FAMILY;
use crate::limits::Limits;
use crate::report::{Code, Finding, Timestamp};
use crate::xml::Node;

const POLICY_IDENTIFIER: &str = "SignaturePolicyIdentifier";
/// The service always has the right to set these properties.
const SET_BY_SERVICE: [&str; 3] = ["SigningTime", "SigningCertificate", "SigningCertificateV2"];

/// The `ds:Object` in a task's AdESObjectBytes, as a tree. The default has no properties.
#[derive(Default)]
pub(super) struct XadesObject(Node);

impl XadesObject {
    pub(super) fn parse(xml: &[u8], limits: &Limits) -> Result<XadesObject, Finding> {
        let root = Node::from_bytes(xml, limits).map_err(|fault| {
            fault
                .recoded_within_limits(Code::CsigTaskBytesMalformed)
                .within("AdESObjectBytes")
        })?;
        Ok(XadesObject(root))
    }

    /// The SigningTime, if there is one that can be read.
    pub(super) fn signing_time(&self) -> Option<Timestamp> {
        let property = self
            .properties()
            .find(|property| property.is_signature_property("SigningTime"))?;
        parse_signing_time(&property.element.text).ok()
    }

    /// Section 4.1.1.1: the `requested` Object is the base of this one. The service sets the
    /// signing time and the certificate. If the request names no policy, the service may add one
    /// for EPES, and may always say that one is implied.
    pub(super) fn check_changes(
        &self,
        requested: &XadesObject,
        task: &SignTask,
    ) -> Result<(), Finding> {
        self.check_target(task)?;

        let has_requested_policy = requested
            .properties()
            .any(|property| is_xades(property.element, POLICY_IDENTIFIER));
        let is_fixed = |property: &SignedProperty<'_>| {
            let is_added_policy = !has_requested_policy && property.is_addable_policy(task.ades);
            !property.is_set_by_service() && !is_added_policy
        };
        let signed_properties = self.properties().filter(is_fixed);
        let requested_properties = requested.properties().filter(is_fixed);
        if !signed_properties.eq(requested_properties) || self.has_stray_text() {
            return Err(forbidden_change("AdESObjectBytes"));
        }
        Ok(())
    }

    /// Section 4.1.1.1: the Target of QualifyingProperties is made from the SignatureId.
    fn check_target(&self, task: &SignTask) -> Result<(), Finding> {
        let Some(signature_id) = task.ades_object.signature_id.as_deref() else {
            return Ok(());
        };
        let target = xades_children(&self.0, "QualifyingProperties")
            .find_map(|properties| properties.attribute("Target"));
        if target.and_then(|target| target.strip_prefix('#')) != Some(signature_id) {
            let message = "the properties' Target is not the requested SignatureId";
            return Err(Finding::new(Code::CsigTaskBytesChanged, message));
        }
        Ok(())
    }

    /// Text between the properties is signed too, but a comparison of the properties misses it.
    fn has_stray_text(&self) -> bool {
        let mut parents = self.signed_properties_elements().chain(self.groups());
        parents.any(|parent| !parent.text.trim_ascii().is_empty())
    }

    fn signed_properties_elements(&self) -> impl Iterator<Item = &Node> {
        xades_children(&self.0, "QualifyingProperties")
            .flat_map(|properties| xades_children(properties, "SignedProperties"))
    }

    /// The children of SignedProperties, such as SignedSignatureProperties.
    fn groups(&self) -> impl Iterator<Item = &Node> {
        self.signed_properties_elements()
            .flat_map(|element| &element.children)
    }

    fn properties(&self) -> impl Iterator<Item = SignedProperty<'_>> {
        self.groups().flat_map(|group| {
            let elements = group.children.iter();
            elements.map(move |element| SignedProperty { group, element })
        })
    }
}

/// One signed property, and the group that it stands in.
struct SignedProperty<'o> {
    group: &'o Node,
    element: &'o Node,
}

impl SignedProperty<'_> {
    fn is_signature_property(&self, name: &str) -> bool {
        is_xades(self.group, "SignedSignatureProperties") && is_xades(self.element, name)
    }

    fn is_set_by_service(&self) -> bool {
        SET_BY_SERVICE
            .iter()
            .any(|name| self.is_signature_property(name))
    }

    /// Whether this is a policy that the service may add to a request that names none.
    fn is_addable_policy(&self, ades: AdesType) -> bool {
        let is_implied = match &self.element.children[..] {
            [only] => is_xades(only, "SignaturePolicyImplied"),
            _ => false,
        };
        self.is_signature_property(POLICY_IDENTIFIER)
            && (ades == AdesType::WithPolicy || is_implied)
    }
}

/// Only the name of the group counts, because its other properties may differ.
impl PartialEq for SignedProperty<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.group.namespace == other.group.namespace
            && self.group.name == other.group.name
            && self.element == other.element
    }
}

fn xades_children<'n>(parent: &'n Node, name: &'static str) -> impl Iterator<Item = &'n Node> {
    let children = parent.children.iter();
    children.filter(move |child| is_xades(child, name))
}

/// Whether `node` has this name in the namespace of any version of XAdES.
fn is_xades(node: &Node, name: &str) -> bool {
    node.name == name && node.namespace.starts_with(XADES_FAMILY)
}
