//! A start tag, checked and with its names resolved.

use std::borrow::Cow;
use std::ops::Range;

use quick_xml::XmlVersion;
use quick_xml::events::BytesStart;
use quick_xml::events::attributes::Attribute as RawAttribute;

use super::scope::{Namespace, Scope};
use super::{chars, malformed};
use crate::limits::{Limit, Limits};
use crate::report::{Finding, Quoted};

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
            .filter(move |attribute| attribute.expanded_name().1 == local_name)
            .map(|attribute| attribute.value)
    }

    /// What a reference may know it by. With no DTD to say so, that is any attribute called `Id`, `ID` or `id`,
    /// or one of those of SAML 1.1.
    #[inline]
    pub(crate) fn identifiers(self) -> impl Iterator<Item = &'e str> {
        self.attributes()
            .filter(|attribute| {
                matches!(
                    attribute.expanded_name().1,
                    "Id" | "ID" | "id" | "AssertionID" | "RequestID" | "ResponseID"
                )
            })
            .map(|attribute| attribute.value)
    }

    pub(crate) fn namespace_of(self, prefix: &str) -> Option<&'e str> {
        self.scope
            .resolve(prefix)
            .ok()
            .map(|namespace| self.scope.uri(&namespace))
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
    pub(super) fn may_show_namespaces(self) -> bool {
        self.scope.declarations().len() > 0
            || !self.scope.prefix().is_empty()
            || self
                .attributes
                .spans
                .iter()
                .any(|span| span.local_offset > 0)
    }

    /// The attributes other than namespace declarations, in canonical order.
    #[inline]
    pub(super) fn attributes(self) -> impl Iterator<Item = Attribute<'e>> {
        self.attributes
            .spans
            .iter()
            .map(move |span| span.view(&self.attributes.text, self.scope))
    }
}

#[derive(Clone, Copy)]
pub(super) struct Attribute<'e> {
    pub(super) name: &'e str,
    pub(super) value: &'e str,
    pub(super) namespace: &'e str,
    local_offset: usize,
}

impl<'e> Attribute<'e> {
    pub(super) fn prefix(&self) -> &'e str {
        &self.name[..self.local_offset.saturating_sub(1)]
    }

    /// Canonical XML sorts attributes by this, and no two of one element may share it.
    pub(super) fn expanded_name(&self) -> (&'e str, &'e str) {
        (self.namespace, &self.name[self.local_offset..])
    }
}

/// The attributes of the latest start tag, in buffers that every tag reuses.
#[derive(Default)]
pub(super) struct Attributes {
    text: String,
    spans: Vec<Span>,
}

struct Span {
    name: Range<usize>,
    value_end: usize,
    local_offset: usize,
    namespace: Namespace,
}

impl Span {
    #[inline]
    fn view<'e>(&self, text: &'e str, scope: &'e Scope) -> Attribute<'e> {
        Attribute {
            name: &text[self.name.clone()],
            value: &text[self.name.end..self.value_end],
            namespace: scope.uri(&self.namespace),
            local_offset: self.local_offset,
        }
    }
}

impl Attributes {
    /// Checks `tag`, opens its element in `scope` and takes its attributes.
    #[inline]
    pub(super) fn open(
        &mut self,
        tag: &BytesStart<'_>,
        scope: &mut Scope,
        limits: &Limits,
    ) -> Result<(), Finding> {
        let name = tag.name().into_inner();
        self.open_bare(name, chars::check_name(name)?, scope, limits)?;
        if tag.len() > name.len() {
            self.read(tag, scope, limits)?;
            self.resolve_and_sort(scope)?;
        }
        scope.settle()
    }

    /// Opens an element whose name has been checked, with no attributes so far. [`Scope::settle`] must follow.
    #[inline]
    pub(super) fn open_bare(
        &mut self,
        name: &str,
        local_offset: usize,
        scope: &mut Scope,
        limits: &Limits,
    ) -> Result<(), Finding> {
        limits.check(Limit::NameBytes, name.len())?;
        limits.check(Limit::Depth, scope.depth() + 1)?;
        scope.open(name, local_offset);
        self.text.clear();
        self.spans.clear();
        Ok(())
    }

    fn read(
        &mut self,
        tag: &BytesStart<'_>,
        scope: &mut Scope,
        limits: &Limits,
    ) -> Result<(), Finding> {
        for attribute in tag.attributes().with_checks(false) {
            let attribute =
                attribute.map_err(|error| malformed(format_args!("bad attribute: {error}")))?;
            let name = attribute.key.into_inner();
            // quick-xml lets an attribute follow the closing quote of another without a space.
            let offset = name.as_ptr().addr() - tag.as_ptr().addr();
            if !tag.as_bytes()[..offset]
                .last()
                .copied()
                .is_some_and(chars::is_space)
            {
                return Err(malformed(format_args!(
                    "no space stands before the attribute {}",
                    Quoted(name)
                )));
            }
            limits.check(Limit::NameBytes, name.len())?;
            let (local_offset, value) = (chars::check_name(name)?, normalized(&attribute)?);
            if name == "xmlns" || name.starts_with("xmlns:") {
                limits.check(Limit::NameBytes, value.len())?;
                limits.check(Limit::Namespaces, scope.binding_count() + 1)?;
                scope.declare(name.strip_prefix("xmlns:").unwrap_or(""), &value)?;
            } else {
                limits.check(Limit::Attributes, self.spans.len() + 1)?;
                if name.starts_with("xml:") {
                    limits.check(Limit::NameBytes, value.len())?;
                    limits.check(Limit::Namespaces, scope.binding_count() + 1)?;
                    scope.bequeath(name, &value);
                }
                let start = self.text.len();
                self.text.extend([name, &value]);
                let (name, value_end) = (start..start + name.len(), self.text.len());
                self.spans.push(Span {
                    name,
                    value_end,
                    local_offset,
                    namespace: Namespace::default(),
                });
            }
        }
        Ok(())
    }

    fn resolve_and_sort(&mut self, scope: &Scope) -> Result<(), Finding> {
        for span in self.spans.iter_mut().filter(|span| span.local_offset > 0) {
            span.namespace = scope.resolve(span.view(&self.text, scope).prefix())?;
        }
        if self.spans.len() < 2 {
            return Ok(());
        }
        let key = |span: &Span| span.view(&self.text, scope).expanded_name();
        self.spans.sort_unstable_by_key(key);
        match self
            .spans
            .windows(2)
            .find(|pair| key(&pair[0]) == key(&pair[1]))
        {
            Some(pair) => Err(malformed(format_args!(
                "the attribute {} is repeated",
                Quoted(key(&pair[0]).1)
            ))),
            None => Ok(()),
        }
    }
}

/// XML 1.0 section 3.3.3.
fn normalized<'t>(attribute: &RawAttribute<'t>) -> Result<Cow<'t, str>, Finding> {
    let is_plain = |byte: u8| (b' '..=b'~').contains(&byte) & (byte != b'&') & (byte != b'<');
    if attribute
        .value
        .bytes()
        .fold(true, |plain, byte| plain & is_plain(byte))
    {
        return Ok(attribute.value.clone());
    }
    if attribute.value.contains('<') {
        return Err(malformed("an attribute value contains \"<\""));
    }
    let value = attribute
        .normalized_value(XmlVersion::Explicit1_0)
        .map_err(|error| {
            malformed(format_args!(
                "bad attribute value: {}",
                Quoted(&error.to_string())
            ))
        })?;
    chars::check_chars(&value)?;
    Ok(value)
}
