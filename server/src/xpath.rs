//! The part of XPath that pointers and placement take: child and descendant steps, with simple predicates.

use roxmltree::{Document, Node};

use crate::message::Prefix;
use crate::outcome::{Outcome, Result};

/// Each step and predicate may cost a pass over the document.
const MOST_PARTS: usize = 32;

/// The one element that `path` selects.
pub fn select<'a>(
    document: &'a Document<'a>,
    path: &str,
    prefixes: &[Prefix],
) -> Result<Node<'a, 'a>> {
    let mut parser = Parser {
        rest: path,
        prefixes,
        parts: 0,
    };
    let unsupported = || {
        Outcome::not_supported(format_args!(
            "the XPath {path:.200}, or a prefix without a mapping,"
        ))
    };
    match parser.expression(document.root()).ok_or_else(unsupported)?[..] {
        [only] => Ok(only),
        ref all => Err(Outcome::bad_request(format!(
            "the XPath must select one element, but selects {}",
            all.len()
        ))),
    }
}

/// `None` stands for any.
struct Name<'p> {
    namespace: Option<Option<&'p str>>,
    local: Option<&'p str>,
}

impl Name<'_> {
    fn fits(&self, namespace: Option<&str>, local: &str) -> bool {
        self.namespace
            .is_none_or(|own| own == namespace.filter(|uri| !uri.is_empty()))
            && self.local.is_none_or(|own| own == local)
    }
}

enum Predicate<'p> {
    Position(usize),
    Last,
    Attribute(Name<'p>, Option<&'p str>),
    LocalName(&'p str),
}

impl Predicate<'_> {
    fn filter(&self, nodes: &mut Vec<Node<'_, '_>>) {
        let (count, mut position) = (nodes.len(), 0);
        nodes.retain(|node| {
            position += 1;
            match self {
                Predicate::Position(wanted) => position == *wanted,
                Predicate::Last => position == count,
                Predicate::LocalName(name) => node.tag_name().name() == *name,
                Predicate::Attribute(name, value) => node.attributes().any(|attribute| {
                    name.fits(attribute.namespace(), attribute.name())
                        && value.is_none_or(|it| it == attribute.value())
                }),
            }
        });
    }
}

/// Evaluates as it reads. `None` means that the expression is outside the subset.
struct Parser<'p> {
    rest: &'p str,
    prefixes: &'p [Prefix],
    parts: usize,
}

impl<'p> Parser<'p> {
    fn expression<'a>(&mut self, root: Node<'a, 'a>) -> Option<Vec<Node<'a, 'a>>> {
        let is_grouped = self.takes("(");
        self.rest.trim_start().starts_with('/').then_some(())?;
        let mut nodes = self.steps(vec![root])?;
        if is_grouped {
            self.expect(")")?;
            self.predicates()?
                .iter()
                .for_each(|predicate| predicate.filter(&mut nodes));
            nodes = self.steps(nodes)?;
        }
        self.rest.trim().is_empty().then_some(nodes)
    }

    fn steps<'a>(&mut self, mut nodes: Vec<Node<'a, 'a>>) -> Option<Vec<Node<'a, 'a>>> {
        loop {
            if self.takes("//") {
                nodes = with_descendants(&nodes);
            } else if !self.takes("/") {
                return Some(nodes);
            }
            let (name, predicates) = (self.name()?, self.predicates()?);
            let is_named = |node: &Node<'_, '_>| {
                name.fits(node.tag_name().namespace(), node.tag_name().name())
            };
            let children = |parent: Node<'a, 'a>| {
                let mut children: Vec<_> = parent
                    .children()
                    .filter(Node::is_element)
                    .filter(is_named)
                    .collect();
                predicates
                    .iter()
                    .for_each(|predicate| predicate.filter(&mut children));
                children
            };
            nodes = nodes.into_iter().flat_map(children).collect();
            nodes.sort_unstable();
        }
    }

    fn predicates(&mut self) -> Option<Vec<Predicate<'p>>> {
        let mut predicates = Vec::new();
        while self.count_part()? && self.takes("[") {
            predicates.push(if self.takes("@") {
                Predicate::Attribute(
                    self.name()?,
                    if self.takes("=") {
                        Some(self.literal()?)
                    } else {
                        None
                    },
                )
            } else if self.takes("last()") {
                Predicate::Last
            } else if self.takes("local-name()") {
                Predicate::LocalName(self.expect("=").and_then(|()| self.literal())?)
            } else {
                Predicate::Position(self.word()?.parse().ok()?)
            });
            self.expect("]")?;
        }
        Some(predicates)
    }

    fn count_part(&mut self) -> Option<bool> {
        self.parts += 1;
        (self.parts <= MOST_PARTS).then_some(true)
    }

    fn name(&mut self) -> Option<Name<'p>> {
        if self.takes("*") {
            return Some(Name {
                namespace: None,
                local: None,
            });
        }
        let first = self.word().filter(|word| !word.starts_with('.'))?;
        if !self.takes(":") {
            return Some(Name {
                namespace: Some(None),
                local: Some(first),
            });
        }
        let mapped = self
            .prefixes
            .iter()
            .find(|mapping| mapping.prefix.as_deref() == Some(first));
        let implied = (first == "xml").then_some(roxmltree::NS_XML_URI);
        let namespace = mapped
            .and_then(|mapping| mapping.uri.as_deref())
            .or(implied)?;
        Some(Name {
            namespace: Some(Some(namespace)),
            local: if self.takes("*") {
                None
            } else {
                Some(self.word()?)
            },
        })
    }

    fn word(&mut self) -> Option<&'p str> {
        let text = self.rest.trim_start();
        let word;
        (word, self.rest) = text.split_at(
            text.find(|c: char| !c.is_alphanumeric() && !"_-.".contains(c))
                .unwrap_or(text.len()),
        );
        Some(word).filter(|word| !word.is_empty())
    }

    fn literal(&mut self) -> Option<&'p str> {
        let (quote, value) = (
            ["'", "\""].into_iter().find(|quote| self.takes(quote))?,
            self.rest,
        );
        let (value, rest) = value.split_once(quote)?;
        self.rest = rest;
        Some(value)
    }

    fn takes(&mut self, token: &str) -> bool {
        self.rest
            .trim_start()
            .strip_prefix(token)
            .map(|rest| self.rest = rest)
            .is_some()
    }

    fn expect(&mut self, token: &str) -> Option<()> {
        self.takes(token).then_some(())
    }
}

/// `nodes` is in document order, so one within an earlier one has been gathered already.
fn with_descendants<'a>(nodes: &[Node<'a, 'a>]) -> Vec<Node<'a, 'a>> {
    let mut all: Vec<Node<'a, 'a>> = Vec::new();
    for node in nodes {
        if all.last().is_none_or(|last| last < node) {
            all.extend(node.descendants());
        }
    }
    all
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::outcome::Minor;

    fn selected(path: &str) -> std::result::Result<u64, Option<Minor>> {
        let document =
            Document::parse("<a xmlns:q='u'><b><b k='1'/><q:c/></b><b q:k='2'><q:c/></b></a>")
                .unwrap();
        let prefixes = [Prefix {
            prefix: Some("p".into()),
            uri: Some("u".into()),
        }];
        select(&document, path, &prefixes)
            .map(crate::tree::number)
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
        assert_eq!(
            (selected("//p:c[1]"), selected("//c")),
            (Err(None), Err(None))
        );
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
