//! The part of XPath that pointers and placement take.
//!
//! ```text
//! expression = steps | "(" steps ")" predicate* step*
//! steps      = step+
//! step       = ("/" | "//") name-test predicate*
//! name-test  = "*" | name | prefix ":" ("*" | name)
//! predicate  = "[" (number | "last()" | "local-name()=" literal | attribute) "]"
//! attribute  = "@" name-test ("=" literal)?
//! ```

use roxmltree::{Document, Node};

use super::message::Prefix;
use super::outcome::{Outcome, Result};

/// Each step and each predicate may cost a pass over the document.
const MAX_PARTS: usize = 32;

/// The one element that `path` selects.
pub fn select<'a>(
    document: &'a Document<'a>,
    path: &str,
    prefixes: &[Prefix],
) -> Result<Node<'a, 'a>> {
    let mut evaluator = Evaluator {
        rest: path,
        prefixes,
        parts: 0,
    };
    let Some(selected) = evaluator.expression(document.root()) else {
        return Err(Outcome::not_supported(format_args!(
            "the XPath {path:.200}, or a prefix without a mapping,"
        )));
    };
    match selected[..] {
        [element] => Ok(element),
        _ => Err(Outcome::bad_request(format_args!(
            "the XPath must select one element, but selects {}",
            selected.len()
        ))),
    }
}

struct NameTest<'p> {
    namespace: NamespaceTest<'p>,
    /// `None` matches any.
    local_name: Option<&'p str>,
}

enum NamespaceTest<'p> {
    Any,
    Absent,
    Uri(&'p str),
}

impl NameTest<'_> {
    fn matches(&self, namespace: Option<&str>, local_name: &str) -> bool {
        // `xmlns=""` puts an element in no namespace.
        let namespace = namespace.filter(|uri| !uri.is_empty());
        let has_namespace = match self.namespace {
            NamespaceTest::Any => true,
            NamespaceTest::Absent => namespace.is_none(),
            NamespaceTest::Uri(uri) => namespace == Some(uri),
        };
        has_namespace && self.local_name.is_none_or(|wanted| wanted == local_name)
    }

    fn matches_element(&self, node: &Node<'_, '_>) -> bool {
        node.is_element() && self.matches(node.tag_name().namespace(), node.tag_name().name())
    }
}

enum Predicate<'p> {
    /// From 1.
    Position(usize),
    Last,
    LocalName(&'p str),
    Attribute {
        name: NameTest<'p>,
        value: Option<&'p str>,
    },
}

impl Predicate<'_> {
    fn holds(&self, node: &Node<'_, '_>, position: usize, last: usize) -> bool {
        match self {
            Predicate::Position(wanted) => position == *wanted,
            Predicate::Last => position == last,
            Predicate::LocalName(name) => node.tag_name().name() == *name,
            Predicate::Attribute { name, value } => node.attributes().any(|attribute| {
                name.matches(attribute.namespace(), attribute.name())
                    && value.is_none_or(|value| value == attribute.value())
            }),
        }
    }
}

/// Each predicate counts positions among the nodes that the one before it has left.
fn filter(nodes: &mut Vec<Node<'_, '_>>, predicates: &[Predicate<'_>]) {
    for predicate in predicates {
        let last = nodes.len();
        let mut position = 0;
        nodes.retain(|node| {
            position += 1;
            predicate.holds(node, position, last)
        });
    }
}

/// The children of `parents` that pass a step, in document order.
fn children<'a>(
    parents: &[Node<'a, 'a>],
    name: &NameTest<'_>,
    predicates: &[Predicate<'_>],
) -> Vec<Node<'a, 'a>> {
    let mut selected = Vec::new();
    for parent in parents {
        let mut children = parent
            .children()
            .filter(|node| name.matches_element(node))
            .collect();
        filter(&mut children, predicates);
        selected.append(&mut children);
    }
    selected.sort_unstable();
    selected
}

/// `nodes` is in document order, so a node within an earlier one has been gathered already.
fn descendants_or_self<'a>(nodes: &[Node<'a, 'a>]) -> Vec<Node<'a, 'a>> {
    let mut all: Vec<Node<'a, 'a>> = Vec::new();
    for node in nodes {
        if all.last().is_none_or(|last| last < node) {
            all.extend(node.descendants());
        }
    }
    all
}

/// Evaluates as it reads. A method gives `None` if the expression is outside the subset.
struct Evaluator<'p> {
    rest: &'p str,
    prefixes: &'p [Prefix],
    parts: usize,
}

impl<'p> Evaluator<'p> {
    fn expression<'a>(&mut self, root: Node<'a, 'a>) -> Option<Vec<Node<'a, 'a>>> {
        let is_grouped = self.accept("(");
        if !self.rest.trim_start().starts_with('/') {
            return None;
        }
        let mut nodes = self.steps(vec![root])?;
        if is_grouped {
            self.expect(")")?;
            filter(&mut nodes, &self.predicates()?);
            nodes = self.steps(nodes)?;
        }
        self.rest.trim().is_empty().then_some(nodes)
    }

    fn steps<'a>(&mut self, mut nodes: Vec<Node<'a, 'a>>) -> Option<Vec<Node<'a, 'a>>> {
        loop {
            if self.accept("//") {
                nodes = descendants_or_self(&nodes);
            } else if !self.accept("/") {
                return Some(nodes);
            }
            let name = self.name_test()?;
            let predicates = self.predicates()?;
            nodes = children(&nodes, &name, &predicates);
        }
    }

    /// Counts what the predicates belong to as one part, and each of them as another.
    fn predicates(&mut self) -> Option<Vec<Predicate<'p>>> {
        self.count_part()?;
        let mut predicates = Vec::new();
        while self.accept("[") {
            self.count_part()?;
            predicates.push(self.predicate()?);
            self.expect("]")?;
        }
        Some(predicates)
    }

    fn predicate(&mut self) -> Option<Predicate<'p>> {
        if self.accept("@") {
            let name = self.name_test()?;
            let value = if self.accept("=") {
                Some(self.literal()?)
            } else {
                None
            };
            Some(Predicate::Attribute { name, value })
        } else if self.accept("last()") {
            Some(Predicate::Last)
        } else if self.accept("local-name()") {
            self.expect("=")?;
            Some(Predicate::LocalName(self.literal()?))
        } else {
            Some(Predicate::Position(self.word()?.parse().ok()?))
        }
    }

    fn name_test(&mut self) -> Option<NameTest<'p>> {
        if self.accept("*") {
            return Some(NameTest {
                namespace: NamespaceTest::Any,
                local_name: None,
            });
        }
        // `.` and `..` are steps along other axes.
        let first = self.word().filter(|word| !word.starts_with('.'))?;
        if !self.accept(":") {
            return Some(NameTest {
                namespace: NamespaceTest::Absent,
                local_name: Some(first),
            });
        }
        let namespace = NamespaceTest::Uri(self.resolve(first)?);
        let local_name = if self.accept("*") {
            None
        } else {
            Some(self.word()?)
        };
        Some(NameTest {
            namespace,
            local_name,
        })
    }

    fn resolve(&self, prefix: &str) -> Option<&'p str> {
        let mapping = self
            .prefixes
            .iter()
            .find(|mapping| mapping.prefix.as_deref() == Some(prefix));
        let mapped = mapping.and_then(|mapping| mapping.uri.as_deref());
        let predefined = (prefix == "xml").then_some(roxmltree::NS_XML_URI);
        mapped.or(predefined)
    }

    /// A name or a number.
    fn word(&mut self) -> Option<&'p str> {
        let text = self.rest.trim_start();
        let is_name_character = |c: char| c.is_alphanumeric() || matches!(c, '_' | '-' | '.');
        self.rest = text.trim_start_matches(is_name_character);
        let word = &text[..text.len() - self.rest.len()];
        (!word.is_empty()).then_some(word)
    }

    fn literal(&mut self) -> Option<&'p str> {
        let quote = ["'", "\""].into_iter().find(|quote| self.accept(quote))?;
        let (value, rest) = self.rest.split_once(quote)?;
        self.rest = rest;
        Some(value)
    }

    /// Reads `token` if it comes next.
    fn accept(&mut self, token: &str) -> bool {
        let Some(rest) = self.rest.trim_start().strip_prefix(token) else {
            return false;
        };
        self.rest = rest;
        true
    }

    fn expect(&mut self, token: &str) -> Option<()> {
        self.accept(token).then_some(())
    }

    fn count_part(&mut self) -> Option<()> {
        self.parts += 1;
        (self.parts <= MAX_PARTS).then_some(())
    }
}

#[cfg(test)]
mod tests {
    use sigsweep_sign::element_number;

    use super::*;
    use crate::dss::outcome::Minor;

    fn selected(path: &str) -> std::result::Result<u64, Option<Minor>> {
        let xml = "<a xmlns:q='u'><b><b k='1'/><q:c/></b><b q:k='2'><q:c/></b></a>";
        let document = Document::parse(xml).unwrap();
        let prefixes = [Prefix {
            prefix: Some("p".into()),
            uri: Some("u".into()),
        }];
        select(&document, path, &prefixes)
            .map(element_number)
            .map_err(|outcome| outcome.minor)
    }

    #[test]
    fn the_subset_selects_as_xpath_does() {
        let paths = [
            "/*",
            "/a/b[1]",
            "//b[@k]",
            "//b[1]/p:*",
            "//*[ @p:k = \"2\" ]",
            "/a/b[last()]//*[local-name()='c']",
        ];
        for (number, path) in (1..).zip(paths) {
            assert_eq!(selected(path), Ok(number), "{path}");
            assert_eq!(selected(&format!("(//*)[{number}]")), Ok(number));
        }
        assert_eq!(selected("(//b)[3]/p:c"), Ok(6));
    }

    #[test]
    fn a_path_must_select_one_element() {
        assert_eq!(selected("//p:c[1]"), Err(None));
        assert_eq!(selected("//c"), Err(None));
    }

    #[test]
    fn the_rest_is_not_supported() {
        for path in [
            "a",
            "/",
            "/a/..",
            "//q:c",
            "/a/child::b",
            "/a | /b",
            "//b[1 + 1]",
            "id('x')",
            &"/a".repeat(40),
        ] {
            assert_eq!(selected(path), Err(Some(Minor::NotSupported)), "{path}");
        }
    }
}
