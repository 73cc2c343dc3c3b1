//! The XAdES Object of a task as a tree, to compare the one that was signed with the one that was requested.

use super::task_bytes::changed;
use crate::csig::{AdesType, SignTask};
use crate::formats::uri::XADES_FAMILY;
use crate::limits::Limits;
use crate::report::{Code, Finding};
use crate::xml::Node;

const OF_SIGNATURE: &str = "SignedSignatureProperties";
const POLICY: &str = "SignaturePolicyIdentifier";

/// The default has no properties.
#[derive(Default)]
pub(super) struct AdesObject(Node);

impl AdesObject {
    pub(super) fn parse(xml: &[u8], limits: &Limits) -> Result<AdesObject, Finding> {
        let tree = Node::from_bytes(xml, limits);
        tree.map(AdesObject).map_err(|why| {
            why.recoded_within_limits(Code::CsigTaskBytesMalformed)
                .within("AdESObjectBytes")
        })
    }

    pub(super) fn signing_time(&self) -> Option<&str> {
        let mut properties = self
            .signed_properties()
            .filter(|(group, _)| is_xades(group, OF_SIGNATURE));
        properties
            .find(|(_, property)| is_xades(property, "SigningTime"))
            .map(|(_, time)| &*time.text)
    }

    /// The service sets the signing time and the certificate. Where the request names no policy it may add one for
    /// EPES, and may always say that one is implied.
    pub(super) fn check_changes(
        &self,
        requested: &AdesObject,
        task: &SignTask,
    ) -> Result<(), Finding> {
        let target = xades(&self.0, "QualifyingProperties")
            .find_map(|properties| properties.attribute("Target"));
        let target = target.and_then(|target| target.strip_prefix('#'));
        if task
            .ades_object
            .signature_id
            .as_deref()
            .is_some_and(|id| target != Some(id))
        {
            return Err(Finding::new(
                Code::CsigTaskBytesChanged,
                "the properties' Target is not the requested SignatureId",
            ));
        }
        let has_policy = requested
            .signed_properties()
            .any(|(_, property)| is_xades(property, POLICY));
        let is_the_services = |property: &Node| {
            let is_implied = matches!(&property.children[..], [only] if is_xades(only, "SignaturePolicyImplied"));
            ["SigningTime", "SigningCertificate", "SigningCertificateV2"]
                .iter()
                .any(|name| is_xades(property, name))
                || !has_policy
                    && is_xades(property, POLICY)
                    && (task.ades == AdesType::WithPolicy || is_implied)
        };
        let [signed, wanted] = [self, requested].map(|object| {
            let all = object.signed_properties();
            let fixed = all.filter(|(group, property)| {
                !(is_xades(group, OF_SIGNATURE) && is_the_services(property))
            });
            fixed
                .map(|(group, property)| (&group.namespace, &group.name, property))
                .collect::<Vec<_>>()
        });
        let mut holders = self
            .signed()
            .chain(self.signed().flat_map(|signed| &signed.children));
        let has_stray_text = holders.any(|holder| !holder.text.trim_ascii().is_empty());
        if signed == wanted && !has_stray_text {
            Ok(())
        } else {
            Err(changed("AdESObjectBytes"))
        }
    }

    fn signed(&self) -> impl Iterator<Item = &Node> {
        xades(&self.0, "QualifyingProperties")
            .flat_map(|properties| xades(properties, "SignedProperties"))
    }

    /// Each with the group that it stands in.
    fn signed_properties(&self) -> impl Iterator<Item = (&Node, &Node)> {
        let groups = self.signed().flat_map(|signed| &signed.children);
        groups.flat_map(|group| group.children.iter().map(move |property| (group, property)))
    }
}

fn xades<'n>(parent: &'n Node, name: &'static str) -> impl Iterator<Item = &'n Node> {
    parent
        .children
        .iter()
        .filter(move |child| is_xades(child, name))
}

fn is_xades(node: &Node, name: &str) -> bool {
    node.name == name && node.namespace.starts_with(XADES_FAMILY)
}
