//! Turns bytes into well-formed events. `quick-xml` reads the markup; this adds the checks that it leaves out.

use quick_xml::events::{BytesDecl, BytesStart, Event as Token};
use quick_xml::parser::{ElementParser, Parser};

use super::bare_tag::{self, BareStart};
use super::element::Attributes;
use super::input::Input;
use super::scope::Scope;
use super::text::TextScanner;
use super::{Element, Text, chars, encoding, malformed, not_utf8};
use crate::input::Cursor;
use crate::limits::{Limit, Limits};
use crate::report::{Code, Finding, Quoted};

const CDATA: &[u8] = b"<![CDATA[";

/// An empty-element tag gives a `Start` and an `End`. CDATA sections are text.
#[derive(Clone, Copy)]
pub(crate) enum Event<'e> {
    Start(Element<'e>),
    /// The name as written.
    End(&'e str),
    Text(Text<'e>),
    Comment(&'e str),
    /// A processing instruction: its target, then a space and its data if it has any.
    Instruction(&'e str),
    /// The end of a well-formed document.
    Eof,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Current {
    Nothing,
    Start,
    /// The start of an empty element, whose end follows without reading.
    EmptyStart,
    End,
    Text,
    Comment,
    Instruction,
    Eof,
}

pub(crate) struct Reader<'a> {
    input: Input<'a>,
    limits: &'a Limits,
    markup: Vec<u8>,
    scope: Scope,
    attributes: Attributes,
    text: TextScanner,
    /// The content of the current comment or processing instruction.
    remark: String,
    current: Current,
    /// Where the current event began.
    position: u64,
    /// Where the first `<` is.
    start: u64,
    takes_short_cuts: bool,
    seen_root: bool,
    skipped_junk: bool,
}

impl<'a> Reader<'a> {
    pub(crate) fn new(cursor: Cursor<'a>, limits: &'a Limits) -> Result<Reader<'a>, Finding> {
        let start = encoding::find_start(cursor)?;
        Ok(Reader {
            start: start.cursor.position(),
            input: Input::new(start.cursor, limits),
            limits,
            markup: Vec::with_capacity(256),
            scope: Scope::new(),
            attributes: Attributes::default(),
            text: TextScanner::default(),
            remark: String::new(),
            current: Current::Nothing,
            position: 0,
            takes_short_cuts: true,
            seen_root: false,
            skipped_junk: start.skipped_junk,
        })
    }

    /// Sends every tag the long way, so that tests can compare the two.
    #[cfg(feature = "internals")]
    pub(crate) fn without_short_cuts(self) -> Reader<'a> {
        Reader {
            takes_short_cuts: false,
            ..self
        }
    }

    /// Whether bytes other than byte order marks and white space stood before the first `<`.
    pub(crate) fn skipped_junk(&self) -> bool {
        self.skipped_junk
    }

    // Always inlined, so that the event stays in registers: passing it through memory costs 3 % of a small container.
    #[inline(always)]
    pub(crate) fn next(&mut self) -> Result<Event<'_>, Finding> {
        self.step().map_err(|finding| *finding)?;
        Ok(self.event())
    }

    #[inline(never)]
    fn step(&mut self) -> Result<(), Box<Finding>> {
        self.current = self.advance().map_err(|finding| self.locate(finding))?;
        Ok(())
    }

    /// The event that [`Self::next`] gave last.
    #[inline(always)]
    pub(crate) fn event(&self) -> Event<'_> {
        match self.current {
            Current::Start | Current::EmptyStart => Event::Start(self.element()),
            Current::End => Event::End(self.scope.name()),
            Current::Text => Event::Text(self.text.piece(&self.input)),
            Current::Comment => Event::Comment(&self.remark),
            Current::Instruction => Event::Instruction(&self.remark),
            Current::Nothing | Current::Eof => Event::Eof,
        }
    }

    /// The element that was opened last. Its attributes last until the next start tag.
    #[inline]
    pub(crate) fn element(&self) -> Element<'_> {
        Element {
            scope: &self.scope,
            attributes: &self.attributes,
        }
    }

    /// Reads up to the next child of the current element and says whether there is one. Text between is dropped.
    pub(crate) fn next_child(&mut self) -> Result<bool, Finding> {
        loop {
            match self.next()? {
                Event::Start(_) => return Ok(true),
                Event::End(_) | Event::Eof => return Ok(false),
                Event::Text(_) | Event::Comment(_) | Event::Instruction(_) => {}
            }
        }
    }

    /// Reads the text of the current element, up to its end tag, onto `text`. Text in its children counts too.
    pub(crate) fn read_text(&mut self, text: &mut Vec<u8>) -> Result<(), Finding> {
        let mut depth = 1_usize;
        while depth > 0 {
            depth = if self.read_to_tag(text)? {
                depth + 1
            } else {
                depth - 1
            };
        }
        Ok(())
    }

    /// Reads text onto `text` up to the next tag, and says whether that starts an element.
    pub(crate) fn read_to_tag(&mut self, text: &mut Vec<u8>) -> Result<bool, Finding> {
        let limits = self.limits;
        loop {
            match self.next()? {
                Event::Start(_) => return Ok(true),
                Event::End(_) | Event::Eof => return Ok(false),
                Event::Text(piece) => {
                    limits.check(Limit::FieldBytes, text.len() + piece.bytes.len())?;
                    text.extend_from_slice(piece.bytes);
                }
                Event::Comment(_) | Event::Instruction(_) => {}
            }
        }
    }

    /// Reads past the rest of the current element.
    pub(crate) fn skip(&mut self) -> Result<(), Finding> {
        let mut depth = 1_usize;
        while depth > 0 {
            depth = if self.next_child()? {
                depth + 1
            } else {
                depth - 1
            };
        }
        Ok(())
    }

    /// Reads what follows the root element, which must be well-formed too.
    pub(crate) fn finish(&mut self) -> Result<(), Finding> {
        while !matches!(self.next()?, Event::Eof) {}
        Ok(())
    }

    /// Starts or stops keeping each event's bytes for [`Self::raw`].
    pub(crate) fn keep_raw(&mut self, keep: bool) {
        self.input.tap = keep.then(Vec::new);
    }

    /// The current event as it stands in the file.
    pub(crate) fn raw(&self) -> &[u8] {
        self.input.tap.as_deref().unwrap_or_default()
    }

    /// Adds the current position to a finding about the input.
    #[cold]
    pub(crate) fn locate(&self, finding: Finding) -> Finding {
        let position = if self.current == Current::Text {
            self.input.position()
        } else {
            self.position
        };
        finding.within(format_args!("at byte {position}"))
    }

    #[inline]
    fn advance(&mut self) -> Result<Current, Finding> {
        if let Some(tap) = &mut self.input.tap {
            tap.clear();
        }
        match self.current {
            Current::EmptyStart => return Ok(Current::End),
            Current::End => self.scope.close(),
            _ => {}
        }
        loop {
            self.position = self.input.position();
            match self.input.peek(bare_tag::LOOKAHEAD)? {
                [] => return self.end_of_input(),
                _ if self.text.in_cdata => {}
                window @ [b'<', b'!', ..] if !window.starts_with(b"<!--") => {
                    if !window.starts_with(CDATA) || self.scope.depth() == 0 {
                        return Err(refuse_declaration(window));
                    }
                    self.input.advance(CDATA.len());
                    self.text.in_cdata = true;
                }
                [b'<', ..] => {
                    self.current = Current::Nothing;
                    match self
                        .read_usual_tag()?
                        .map_or_else(|| self.read_any_markup(), Ok)?
                    {
                        Current::Nothing => continue,
                        current => return Ok(current),
                    }
                }
                window if self.scope.depth() == 0 => {
                    match window
                        .iter()
                        .take_while(|&&byte| chars::is_space(byte))
                        .count()
                    {
                        0 => return Err(malformed("text stands outside the root element")),
                        spaces => self.input.advance(spaces),
                    };
                    continue;
                }
                _ => {}
            }
            self.current = Current::Text;
            self.text.scan(&mut self.input)?;
            return Ok(Current::Text);
        }
    }

    fn end_of_input(&self) -> Result<Current, Finding> {
        if self.scope.depth() > 0 {
            Err(malformed(format_args!(
                "the file ends inside the element {}",
                Quoted(self.scope.name())
            )))
        } else if self.seen_root {
            Ok(Current::Eof)
        } else {
            Err(malformed("the file has no root element"))
        }
    }

    /// Reads a tag below the root that lies whole in the window. With `None`, nothing was consumed.
    #[inline]
    fn read_usual_tag(&mut self) -> Result<Option<Current>, Finding> {
        let window = self.input.window();
        if self.scope.depth() == 0 || !self.takes_short_cuts {
            return Ok(None);
        }
        let (length, current) =
            if let Some(length) = bare_tag::end_length(window, self.scope.name()) {
                (length, Current::End)
            } else if let Some(tag) = BareStart::recognise(window) {
                self.attributes.open_bare(
                    tag.name(),
                    tag.local_offset,
                    &mut self.scope,
                    self.limits,
                )?;
                self.scope.settle()?;
                (tag.length(), Current::Start)
            } else if window.get(1).is_some_and(u8::is_ascii_alphabetic)
                && let Some(end) = ElementParser::Outside.feed(window)
            {
                self.markup.clear();
                self.markup.extend_from_slice(&window[1..end]);
                let content = str::from_utf8(&self.markup).map_err(|_| not_utf8())?;
                let (content, current) = content
                    .strip_suffix('/')
                    .map_or((content, Current::Start), |rest| {
                        (rest, Current::EmptyStart)
                    });
                let name_length = content
                    .bytes()
                    .position(chars::is_space)
                    .unwrap_or(content.len());
                self.attributes.open(
                    &BytesStart::from_content(content, name_length),
                    &mut self.scope,
                    self.limits,
                )?;
                (end + 1, current)
            } else {
                return Ok(None);
            };
        self.input.advance(length);
        Ok(Some(current))
    }

    /// Reads any one piece of markup. The XML declaration is no event.
    #[inline(never)]
    fn read_any_markup(&mut self) -> Result<Current, Finding> {
        self.input.begin_markup();
        self.markup.clear();
        let mut tokenizer = quick_xml::Reader::from_reader(&mut self.input);
        tokenizer.config_mut().check_comments = true;
        // It sees only this piece, so tags are matched here.
        tokenizer.config_mut().allow_unmatched_ends = true;
        let token = tokenizer
            .read_event_into(&mut self.markup)
            .map_err(tokenizer_error)?;
        self.limits.check(Limit::FieldBytes, token.len())?;
        Ok(match &token {
            Token::Start(tag) | Token::Empty(tag) => {
                if self.scope.depth() == 0 && self.seen_root {
                    return Err(malformed("a second root element follows the first"));
                }
                self.seen_root = true;
                self.attributes.open(tag, &mut self.scope, self.limits)?;
                if matches!(token, Token::Empty(_)) {
                    Current::EmptyStart
                } else {
                    Current::Start
                }
            }
            Token::End(name) if self.scope.depth() == 0 => {
                return Err(malformed(format_args!("{} was never opened", Quoted(name))));
            }
            Token::End(name) if **name != *self.scope.name() => {
                let (expected, found) = (Quoted(self.scope.name()), Quoted(name));
                return Err(malformed(format_args!(
                    "expected the end of {expected}, found the end of {found}"
                )));
            }
            Token::End(_) => Current::End,
            Token::Comment(comment) => {
                self.remark = comment.xml10_content().into_owned();
                chars::check_chars(&self.remark)?;
                Current::Comment
            }
            Token::PI(instruction) => {
                self.remark = canonical_instruction(instruction.target(), instruction.content())?;
                Current::Instruction
            }
            Token::Decl(declaration) if self.position == self.start => {
                check_declaration(declaration)?;
                Current::Nothing
            }
            Token::Decl(_) => {
                return Err(malformed(
                    "an XML declaration stands after the start of the document",
                ));
            }
            _ => return Err(malformed("expected a tag")),
        })
    }
}

#[cold]
fn refuse_declaration(window: &[u8]) -> Finding {
    if window
        .get(..9)
        .is_some_and(|start| start.eq_ignore_ascii_case(b"<!DOCTYPE"))
    {
        Finding::new(
            Code::XmlDoctype,
            "the document has a DOCTYPE, which is refused",
        )
    } else {
        malformed("\"<!\" starts neither a comment nor a CDATA section inside an element")
    }
}

fn check_declaration(declaration: &BytesDecl<'_>) -> Result<(), Finding> {
    let version = declaration.version().map_err(tokenizer_error)?;
    if !version.starts_with("1.") {
        return Err(malformed(format_args!(
            "expected XML version 1.0, found {}",
            Quoted(&version)
        )));
    }
    declaration
        .encoding()
        .transpose()
        .map_err(|error| malformed(format_args!("bad XML declaration: {error}")))?;
    Ok(())
}

fn canonical_instruction(target: &str, data: &str) -> Result<String, Finding> {
    if chars::check_name(target)? > 0 || target.eq_ignore_ascii_case("xml") {
        return Err(malformed(format_args!(
            "{} cannot name a processing instruction",
            Quoted(target)
        )));
    }
    chars::check_chars(data)?;
    Ok(match data.trim_ascii_start() {
        "" => target.to_owned(),
        data => format!(
            "{target} {}",
            data.replace("\r\n", "\n").replace('\r', "\n")
        ),
    })
}

#[cold]
fn tokenizer_error(error: quick_xml::Error) -> Finding {
    match error {
        quick_xml::Error::Io(error) => Finding::from_io(&error, Code::IoError),
        quick_xml::Error::Encoding(_) => not_utf8(),
        quick_xml::Error::Syntax(error) => malformed(error),
        other => malformed(Quoted(&other.to_string())),
    }
}
