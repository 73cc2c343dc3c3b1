//! A start tag, checked and with its names resolved.

use super::attributes::{Attribute, Attributes};
use super::scope::Scope;

/// The element that has just been opened.
#[derive(Clone, Copy)]
pub(crate) struct Element<'e> {
    pub(super) scope: &'e Scope,
    pub(super) attributes: &'e Attributes,
}

impl<'e> Element<'e> {
    /// The name as written, with any prefix.
    #[inline]
    pub(crate) fn name(self) -> &'e str {
        self.scope.name()
    }

    #[inline]
    pub(crate) fn local_name(self) -> &'e str {
        self.scope.local_name()
    }

    /// The namespace URI, or the empty string for none.
    #[inline]
    pub(crate) fn namespace(self) -> &'e str {
        self.scope.namespace()
    }

    /// The normalised value of the attribute with this name as written.
    #[inline]
    pub(crate) fn attribute(self, name: &str) -> Option<&'e str> {
        self.attributes()
            .find(|attribute| attribute.name == name)
            .map(|attribute| attribute.value)
    }

    /// The values of the attributes with this local name, in any namespace.
    #[inline]
    pub(crate) fn attributes_called(self, local_name: &str) -> impl Iterator<Item = &'e str> {
        self.attributes()
            .filter(move |attribute| attribute.local_name() == local_name)
            .map(|attribute| attribute.value)
    }

    /// The values by which a reference may point to it. With no DTD to say so, those are of any
    /// attribute called `Id`, `ID` or `id`, and of the identifier attributes of SAML 1.1.
    #[inline]
    pub(crate) fn identifiers(self) -> impl Iterator<Item = &'e str> {
        self.attributes()
            .filter(|attribute| is_identifier(attribute.local_name()))
            .map(|attribute| attribute.value)
    }

    /// The values of all its attributes.
    pub(crate) fn attribute_values(self) -> impl Iterator<Item = &'e str> {
        self.attributes().map(|attribute| attribute.value)
    }

    /// The namespace that `prefix` is bound to at this element.
    pub(crate) fn namespace_of(self, prefix: &str) -> Option<&'e str> {
        let namespace = self.scope.resolve(prefix).ok()?;
        Some(self.scope.uri(&namespace))
    }

    /// Its place among all elements in document order. The root is 1.
    #[inline]
    pub(crate) fn number(self) -> u64 {
        self.scope.opened()
    }

    /// The names from the root down to it, such as `/order/item`, cut short if they are very long.
    pub(crate) fn path(self) -> String {
        const LONGEST: usize = 400;
        self.scope
            .names()
            .flat_map(|name| ["/", name])
            .flat_map(str::chars)
            .take(LONGEST)
            .collect()
    }

    /// The local names of the elements around it, from its parent up.
    pub(crate) fn ancestors(self) -> impl Iterator<Item = &'e str> {
        let names = self.scope.names().rev().skip(1);
        names.map(|name| name.split_once(':').map_or(name, |(_, local)| local))
    }

    #[inline]
    pub(crate) fn is(self, namespace: &str, local_name: &str) -> bool {
        self.local_name() == local_name && self.namespace() == namespace
    }

    /// Whether the tag itself has an `xmlns` attribute.
    pub(crate) fn declares_default_namespace(self) -> bool {
        self.scope
            .declarations()
            .any(|(prefix, _)| prefix.is_empty())
    }

    /// How many namespaces are in force at it, or 0 if it declares none.
    pub(crate) fn namespaces_if_declaring(self) -> usize {
        if self.scope.declarations().len() > 0 {
            self.scope.binding_count()
        } else {
            0
        }
    }

    /// Whether it declares a namespace or uses a prefix.
    #[inline]
    pub(super) fn may_render_namespaces(self) -> bool {
        self.scope.declarations().len() > 0
            || !self.scope.prefix().is_empty()
            || self.attributes.any_has_prefix()
    }

    /// The attributes other than namespace declarations, in canonical order.
    #[inline]
    pub(super) fn attributes(self) -> impl Iterator<Item = Attribute<'e>> {
        self.attributes.iter(self.scope)
    }
}

#[inline]
fn is_identifier(local_name: &str) -> bool {
    matches!(
        local_name,
        "Id" | "ID" | "id" | "AssertionID" | "RequestID" | "ResponseID"
    )
}
