//! Reads and checks the attributes of a start tag.

use std::borrow::Cow;
use std::ops::Range;

use quick_xml::XmlVersion;
use quick_xml::events::BytesStart;
use quick_xml::events::attributes::Attribute as RawAttribute;

use super::scope::{Namespace, Scope};
use super::{chars, malformed};
use crate::limits::{Limit, Limits};
use crate::report::{Finding, Quoted};

/// An attribute with its namespace resolved and its value normalised.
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

    #[inline]
    pub(super) fn local_name(&self) -> &'e str {
        &self.name[self.local_offset..]
    }

    /// Canonical XML sorts attributes by this, and no two of one element may share it.
    pub(super) fn expanded_name(&self) -> (&'e str, &'e str) {
        (self.namespace, self.local_name())
    }
}

/// The attributes of the latest start tag, in buffers that every tag reuses.
#[derive(Default)]
pub(super) struct Attributes {
    text: String,
    spans: Vec<Span>,
}

/// Where one attribute lies in [`Attributes::text`]. Its value follows its name directly.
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
    #[inline]
    pub(super) fn iter<'e>(&'e self, scope: &'e Scope) -> impl Iterator<Item = Attribute<'e>> {
        self.spans
            .iter()
            .map(move |span| span.view(&self.text, scope))
    }

    #[inline]
    pub(super) fn any_has_prefix(&self) -> bool {
        self.spans.iter().any(|span| span.local_offset > 0)
    }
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
        scope.resolve_element_name()
    }

    /// Opens an element whose name has been checked, with no attributes so far.
    /// [`Scope::resolve_element_name`] must follow.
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

    /// Gives the tag's namespace declarations to `scope`, and keeps its other attributes.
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
            check_space_before(name, tag)?;
            limits.check(Limit::NameBytes, name.len())?;
            let local_offset = chars::check_name(name)?;
            let value = normalized(&attribute)?;

            if name == "xmlns" || name.starts_with("xmlns:") {
                check_room_in_scope(&value, scope, limits)?;
                scope.declare(name.strip_prefix("xmlns:").unwrap_or(""), &value)?;
                continue;
            }
            limits.check(Limit::Attributes, self.spans.len() + 1)?;
            if name.starts_with("xml:") {
                check_room_in_scope(&value, scope, limits)?;
                scope.push_xml_attribute(name, &value);
            }
            let start = self.text.len();
            self.text.extend([name, &value]);
            self.spans.push(Span {
                name: start..start + name.len(),
                value_end: self.text.len(),
                local_offset,
                namespace: Namespace::default(),
            });
        }
        Ok(())
    }

    /// Resolves prefixes, now that the tag's declarations are known, and sorts canonically.
    fn resolve_and_sort(&mut self, scope: &Scope) -> Result<(), Finding> {
        for span in self.spans.iter_mut().filter(|span| span.local_offset > 0) {
            span.namespace = scope.resolve(span.view(&self.text, scope).prefix())?;
        }
        if self.spans.len() < 2 {
            return Ok(());
        }
        let key = |span: &Span| span.view(&self.text, scope).expanded_name();
        self.spans.sort_unstable_by_key(key);
        // Namespaces section 6.3: no two attributes have the same expanded name.
        for pair in self.spans.windows(2) {
            if key(&pair[0]) == key(&pair[1]) {
                let name = Quoted(pair[0].view(&self.text, scope).local_name());
                return Err(malformed(format_args!("the attribute {name} is repeated")));
            }
        }
        Ok(())
    }
}

/// XML section 3.1: white space stands before each attribute, which `quick-xml` does not check.
/// `name` is a slice of `tag`.
#[inline]
fn check_space_before(name: &str, tag: &BytesStart<'_>) -> Result<(), Finding> {
    let offset = name.as_ptr().addr() - tag.as_ptr().addr();
    let previous = tag.as_bytes()[..offset].last().copied();
    if previous.is_some_and(chars::is_space) {
        return Ok(());
    }
    let name = Quoted(name);
    Err(malformed(format_args!(
        "no space stands before the attribute {name}"
    )))
}

/// Bounds what the scope keeps for descendants: a namespace, or the value of an `xml:` attribute.
#[inline]
fn check_room_in_scope(value: &str, scope: &Scope, limits: &Limits) -> Result<(), Finding> {
    limits.check(Limit::NameBytes, value.len())?;
    limits.check(Limit::Namespaces, scope.binding_count() + 1)
}

/// XML section 3.3.3: references are resolved, and literal white space becomes spaces.
fn normalized<'t>(attribute: &RawAttribute<'t>) -> Result<Cow<'t, str>, Finding> {
    let is_plain = |byte: u8| (b' '..=b'~').contains(&byte) & (byte != b'&') & (byte != b'<');
    // Without an early exit, the compiler checks many bytes at a time.
    let bytes = attribute.value.bytes();
    if bytes.fold(true, |plain, byte| plain & is_plain(byte)) {
        return Ok(attribute.value.clone());
    }
    if attribute.value.contains('<') {
        return Err(malformed("an attribute value contains \"<\""));
    }
    let value = attribute
        .normalized_value(XmlVersion::Explicit1_0)
        .map_err(|error| {
            let error = error.to_string();
            malformed(format_args!("bad attribute value: {}", Quoted(&error)))
        })?;
    chars::check_chars(&value)?;
    Ok(value)
}
