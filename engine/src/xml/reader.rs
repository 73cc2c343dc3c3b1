//! Turns bytes into well-formed events. `quick-xml` reads the markup; this adds the checks that it
//! leaves out.

use quick_xml::events::{BytesStart, Event as Token};
use quick_xml::parser::{ElementParser, Parser};

use super::attributes::Attributes;
use super::bare_tag::{self, BareStart};
use super::cursor::DocumentCursor;
use super::markup::{
    canonical_instruction, check_xml_declaration, refuse_declaration, tokenizer_error,
};
use super::scope::Scope;
use super::text::TextScanner;
use super::{Element, Text, chars, encoding, malformed, not_utf8};
use crate::input::Cursor;
use crate::limits::{Limit, Limits};
use crate::report::{Finding, Quoted};

const CDATA: &[u8] = b"<![CDATA[";

/// One piece of a document. An empty-element tag gives a `Start` and an `End`, and a CDATA section
/// is text.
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

/// Which event the reader stands at. The event's data is in the reader's buffers.
#[derive(Clone, Copy, PartialEq, Eq)]
enum EventKind {
    /// No event has been read, or the last markup was the XML declaration.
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

/// A pull parser that checks well-formedness and namespaces, in bounded memory.
pub(crate) struct Reader<'a> {
    input: DocumentCursor<'a>,
    limits: &'a Limits,
    /// A copy of the markup being read.
    markup: Vec<u8>,
    scope: Scope,
    attributes: Attributes,
    text: TextScanner,
    /// The content of the current comment or processing instruction.
    comment_or_instruction: String,
    current: EventKind,
    /// Where the current event began.
    position: u64,
    /// Where the first `<` is.
    start: u64,
    /// Whether common tags may bypass `quick-xml`'s reader. Only tests turn this off.
    has_fast_path: bool,
    seen_root: bool,
    skipped_junk: bool,
}

impl<'a> Reader<'a> {
    pub(crate) fn new(cursor: Cursor<'a>, limits: &'a Limits) -> Result<Reader<'a>, Finding> {
        let start = encoding::find_start(cursor)?;
        Ok(Reader {
            start: start.cursor.position(),
            input: DocumentCursor::new(start.cursor, limits),
            limits,
            markup: Vec::with_capacity(256),
            scope: Scope::new(),
            attributes: Attributes::default(),
            text: TextScanner::default(),
            comment_or_instruction: String::new(),
            current: EventKind::Nothing,
            position: 0,
            has_fast_path: true,
            seen_root: false,
            skipped_junk: start.skipped_junk,
        })
    }

    /// Sends every tag the long way, so that tests can compare the two.
    #[cfg(feature = "internals")]
    pub(crate) fn without_short_cuts(self) -> Reader<'a> {
        Reader {
            has_fast_path: false,
            ..self
        }
    }

    /// Whether bytes other than byte order marks and white space stood before the first `<`.
    pub(crate) fn skipped_junk(&self) -> bool {
        self.skipped_junk
    }

    // Always inlined, so that the event stays in registers: passing it through memory costs 3 % of
    // a small container.
    #[inline(always)]
    pub(crate) fn next(&mut self) -> Result<Event<'_>, Finding> {
        self.step().map_err(|finding| *finding)?;
        Ok(self.event())
    }

    /// Moves to the next event. The error is boxed so that the result fits in a register.
    #[inline(never)]
    fn step(&mut self) -> Result<(), Box<Finding>> {
        self.current = self.advance().map_err(|finding| self.locate(finding))?;
        Ok(())
    }

    /// The event that [`Self::next`] gave last.
    #[inline(always)]
    pub(crate) fn event(&self) -> Event<'_> {
        match self.current {
            EventKind::Start | EventKind::EmptyStart => Event::Start(self.element()),
            EventKind::End => Event::End(self.scope.name()),
            EventKind::Text => Event::Text(self.text.piece(&self.input)),
            EventKind::Comment => Event::Comment(&self.comment_or_instruction),
            EventKind::Instruction => Event::Instruction(&self.comment_or_instruction),
            EventKind::Nothing | EventKind::Eof => Event::Eof,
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

    /// Reads up to the next child of the current element and says whether there is one. Text
    /// between is dropped.
    pub(crate) fn next_child(&mut self) -> Result<bool, Finding> {
        loop {
            match self.next()? {
                Event::Start(_) => return Ok(true),
                Event::End(_) | Event::Eof => return Ok(false),
                Event::Text(_) | Event::Comment(_) | Event::Instruction(_) => {}
            }
        }
    }

    /// Reads the text of the current element, up to its end tag, onto `text`. Text in its children
    /// counts too.
    pub(crate) fn read_text(&mut self, text: &mut Vec<u8>) -> Result<(), Finding> {
        let mut depth = 1_usize;
        while depth > 0 {
            if self.read_to_tag(text)? {
                depth += 1;
            } else {
                depth -= 1;
            }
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
            if self.next_child()? {
                depth += 1;
            } else {
                depth -= 1;
            }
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
        self.input.raw = keep.then(Vec::new);
    }

    /// The current event as it stands in the file.
    pub(crate) fn raw(&self) -> &[u8] {
        self.input.raw.as_deref().unwrap_or_default()
    }

    /// Adds the current position to a finding about the input.
    #[cold]
    pub(crate) fn locate(&self, finding: Finding) -> Finding {
        let position = if self.current == EventKind::Text {
            self.input.position()
        } else {
            self.position
        };
        finding.within(format_args!("at byte {position}"))
    }

    #[inline]
    fn advance(&mut self) -> Result<EventKind, Finding> {
        if let Some(raw) = &mut self.input.raw {
            raw.clear();
        }
        match self.current {
            EventKind::EmptyStart => return Ok(EventKind::End),
            EventKind::End => self.scope.close(),
            _ => {}
        }
        loop {
            self.position = self.input.position();
            let window = self.input.peek(bare_tag::LOOKAHEAD)?;
            if window.is_empty() {
                return self.end_of_input();
            }
            if self.text.in_cdata {
                break;
            }
            match window {
                [b'<', b'!', ..] if !window.starts_with(b"<!--") => {
                    // XML section 2.7: a CDATA section may stand wherever character data may.
                    if !window.starts_with(CDATA) || self.scope.depth() == 0 {
                        return Err(refuse_declaration(window));
                    }
                    self.input.advance(CDATA.len());
                    self.text.in_cdata = true;
                    break;
                }
                [b'<', ..] => {
                    self.current = EventKind::Nothing;
                    let kind = match self.read_common_tag()? {
                        Some(kind) => kind,
                        None => self.read_any_markup()?,
                    };
                    if kind != EventKind::Nothing {
                        return Ok(kind);
                    }
                }
                _ if self.scope.depth() == 0 => self.skip_space_outside_root()?,
                _ => break,
            }
        }
        // Only text leaves the loop. This is set first, so that `locate` points into the text.
        self.current = EventKind::Text;
        self.text.scan(&mut self.input)?;
        Ok(EventKind::Text)
    }

    /// XML section 2.8: the only text outside the root element is white space.
    fn skip_space_outside_root(&mut self) -> Result<(), Finding> {
        let window = self.input.window();
        let spaces = window
            .iter()
            .take_while(|&&byte| chars::is_space(byte))
            .count();
        if spaces == 0 {
            return Err(malformed("text stands outside the root element"));
        }
        self.input.advance(spaces);
        Ok(())
    }

    /// XML section 2.1: a document has a root element, and it is closed.
    fn end_of_input(&self) -> Result<EventKind, Finding> {
        if self.scope.depth() > 0 {
            Err(malformed(format_args!(
                "the file ends inside the element {}",
                Quoted(self.scope.name())
            )))
        } else if self.seen_root {
            Ok(EventKind::Eof)
        } else {
            Err(malformed("the file has no root element"))
        }
    }

    /// Reads a tag below the root that lies whole in the window. With `None`, nothing was consumed.
    #[inline]
    fn read_common_tag(&mut self) -> Result<Option<EventKind>, Finding> {
        let window = self.input.window();
        if self.scope.depth() == 0 || !self.has_fast_path {
            return Ok(None);
        }
        if let Some(length) = bare_tag::end_length(window, self.scope.name()) {
            self.input.advance(length);
            return Ok(Some(EventKind::End));
        }
        if let Some(tag) = BareStart::recognise(window) {
            self.attributes.open_bare(
                tag.name(),
                tag.local_offset,
                &mut self.scope,
                self.limits,
            )?;
            self.scope.resolve_element_name()?;
            self.input.advance(tag.length());
            return Ok(Some(EventKind::Start));
        }
        if window.get(1).is_some_and(u8::is_ascii_alphabetic)
            && let Some(end) = ElementParser::Outside.feed(window)
        {
            return self.read_start_tag(end).map(Some);
        }
        Ok(None)
    }

    /// Reads the start tag or empty-element tag whose `>` is at `end` in the window.
    #[inline]
    fn read_start_tag(&mut self, end: usize) -> Result<EventKind, Finding> {
        self.markup.clear();
        self.markup.extend_from_slice(&self.input.window()[1..end]);
        let content = str::from_utf8(&self.markup).map_err(|_| not_utf8())?;
        let (content, kind) = match content.strip_suffix('/') {
            Some(content) => (content, EventKind::EmptyStart),
            None => (content, EventKind::Start),
        };
        let first_space = content.bytes().position(chars::is_space);
        let tag = BytesStart::from_content(content, first_space.unwrap_or(content.len()));
        self.attributes.open(&tag, &mut self.scope, self.limits)?;
        self.input.advance(end + 1);
        Ok(kind)
    }

    /// Reads any one piece of markup. The XML declaration is no event.
    #[inline(never)]
    fn read_any_markup(&mut self) -> Result<EventKind, Finding> {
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
                // XML section 2.1: there is exactly one root element.
                if self.scope.depth() == 0 && self.seen_root {
                    return Err(malformed("a second root element follows the first"));
                }
                self.seen_root = true;
                self.attributes.open(tag, &mut self.scope, self.limits)?;
                if matches!(token, Token::Empty(_)) {
                    EventKind::EmptyStart
                } else {
                    EventKind::Start
                }
            }
            Token::End(name) => {
                check_end_tag(name, &self.scope)?;
                EventKind::End
            }
            Token::Comment(comment) => {
                self.comment_or_instruction = comment.xml10_content().into_owned();
                chars::check_chars(&self.comment_or_instruction)?;
                EventKind::Comment
            }
            Token::PI(instruction) => {
                self.comment_or_instruction =
                    canonical_instruction(instruction.target(), instruction.content())?;
                EventKind::Instruction
            }
            Token::Decl(declaration) => {
                // XML section 2.8: the declaration comes first.
                if self.position != self.start {
                    let message = "an XML declaration stands after the start of the document";
                    return Err(malformed(message));
                }
                check_xml_declaration(declaration)?;
                EventKind::Nothing
            }
            _ => return Err(malformed("expected a tag")),
        })
    }
}

/// XML section 3.1: an end tag has the name of the element that is open.
fn check_end_tag(name: &str, scope: &Scope) -> Result<(), Finding> {
    let found = Quoted(name);
    if scope.depth() == 0 {
        return Err(malformed(format_args!("{found} was never opened")));
    }
    if name != scope.name() {
        let expected = Quoted(scope.name());
        return Err(malformed(format_args!(
            "expected the end of {expected}, found the end of {found}"
        )));
    }
    Ok(())
}
