//! XML as a stream of elements. No DTD is read and no entity resolved but the five built-in ones.

use bumpalo::Bump;
use quick_xml::{
    Reader,
    events::{BytesStart, Event},
};

use crate::message::excerpt;

/// A start tag.
#[derive(Default)]
pub(super) struct Element<'a> {
    /// Without its prefix.
    pub(super) name: &'a str,
    pub(super) offset: usize,
    pub(super) id: Option<&'a str>,
    /// The id that it refers to.
    pub(super) target: Option<&'a str>,
    /// The name in `xsi:type`.
    pub(super) stated_type: Option<&'a str>,
    pub(super) is_nil: bool,
    /// The attributes that hold values.
    pub(super) values: Vec<(&'a str, &'a str)>,
    /// What ISO 10303-28 says of its layout, such as `pos`, and our processing instructions.
    layout: Vec<(&'a str, &'a str)>,
    /// The text before its first child.
    pub(super) text: &'a str,
    has_children: bool,
    /// Whether its end has been read.
    pub(super) closed: bool,
    pub(super) depth: usize,
}

/// Why reading cannot go on.
pub(super) enum Halt {
    Malformed(usize, String),
    TooDeep(usize),
}

impl<'a> Element<'a> {
    /// Stands for an element at this depth, some of whose children have been read.
    pub(super) fn inside(depth: usize) -> Self {
        Self { depth, has_children: true, ..Self::default() }
    }

    pub(super) fn layout(&self, name: &'static str) -> impl Iterator<Item = &'a str> {
        self.layout.iter().filter(move |own| own.0 == name).map(|own| own.1)
    }

    /// The numbers in `pos` or `arraySize`.
    pub(super) fn numbers(&self, name: &'static str) -> Vec<usize> {
        self.layout(name).next().map_or(Vec::new(), numbers)
    }

    fn take_attribute(&mut self, key: &'a str, value: &'a str) {
        let name = local(key);
        let has_prefix = name.len() < key.len();
        match name {
            _ if key.starts_with("xmlns") => {}
            "id" => self.id = self.id.or(Some(value)),
            "ref" => self.target = Some(value),
            "href" => self.target = self.target.or(Some(value.trim_start_matches('#'))),
            "nil" if has_prefix => self.is_nil = matches!(value, "true" | "1"),
            "type" if has_prefix => self.stated_type = Some(local(value)),
            "pos" | "arraySize" | "extraBits" => self.layout.push((name, value)),
            "path" | "itemType" | "cType" => {}
            _ if has_prefix => {}
            _ => self.values.push((name, value)),
        }
    }
}

pub(super) fn numbers(text: &str) -> Vec<usize> {
    text.split_whitespace().map_while(|word| word.parse().ok()).collect()
}

/// A name without its prefix.
fn local(name: &str) -> &str {
    name.bytes().rposition(|byte| byte == b':').map_or(name, |at| &name[at + 1..])
}

pub(super) struct Events<'a> {
    pub(super) text: &'a str,
    /// Holds the few texts that are not in the document as they stand.
    bump: &'a Bump,
    /// Where in the text the reader started, and how often it has started afresh.
    start: usize,
    restarts: usize,
    reader: Reader<&'a [u8]>,
    /// A child that was read ahead.
    ahead: Option<Element<'a>>,
    pub(super) max_depth: usize,
    /// Flaws that do not stop the reading: the offset, whether it is an error, and the message.
    pub(super) notes: Vec<(usize, bool, String)>,
}

impl<'a> Events<'a> {
    pub(super) fn new(text: &'a str, bump: &'a Bump, max_depth: usize) -> Self {
        let mut reader = Reader::from_str(text);
        reader.config_mut().allow_dangling_amp = true;
        Self {
            text,
            bump,
            start: 0,
            restarts: 0,
            reader,
            ahead: None,
            max_depth,
            notes: Vec::new(),
        }
    }

    /// After a mistake at `mistake` in the element that starts at `element`, goes on at the next
    /// start tag with that element's indentation. False if the layout shows none.
    pub(super) fn restart(&mut self, element: usize, mistake: usize) -> bool {
        // Each mistake may have had the rest of the text searched for its end.
        const MOST: usize = 100;
        let Some(tag) = self.next_like(element, mistake).filter(|_| self.restarts < MOST) else {
            return false;
        };
        (self.start, self.restarts, self.ahead) = (tag, self.restarts + 1, None);
        let mut config = self.reader.config().clone();
        config.allow_unmatched_ends = true;
        self.reader = Reader::from_str(&self.text[self.start..]);
        *self.reader.config_mut() = config;
        true
    }

    /// The first start tag after `from` that begins a line with the indentation of the one at `element`.
    pub(super) fn next_like(&self, element: usize, from: usize) -> Option<usize> {
        let before = self.text.get(..element)?;
        let line =
            Some(before.trim_end_matches([' ', '\t'])).filter(|line| line.ends_with('\n'))?;
        let opening = format!("\n{}<", &before[line.len()..]);
        let tags = memchr::memmem::find_iter(self.text.as_bytes().get(from..)?, &opening);
        tags.map(|at| from + at + opening.len() - 1)
            .find(|&at| self.text[at + 1..].starts_with(char::is_alphabetic))
    }

    /// Where the next thing after white space starts.
    pub(super) fn next_offset(&self) -> usize {
        self.text.len() - self.reader.get_ref().trim_ascii_start().len()
    }

    /// Goes on at a later offset, inside the same element.
    pub(super) fn jump(&mut self, offset: usize) {
        self.start = offset - self.reader.buffer_position() as usize;
        *self.reader.get_mut() = &self.text.as_bytes()[offset..];
    }

    /// Where a piece of the document, which the reader has lent, starts in it.
    fn offset_of(&self, part: &str) -> usize {
        part.as_ptr().addr() - self.text.as_ptr().addr()
    }

    /// Such a piece, for as long as the document lasts.
    fn keep(&self, part: &str) -> &'a str {
        &self.text[self.offset_of(part)..][..part.len()]
    }

    /// The next element inside `parent`; `None` at its end.
    #[inline]
    pub(super) fn child(&mut self, parent: &mut Element<'a>) -> Result<Option<Element<'a>>, Halt> {
        match self.ahead.is_some() || parent.closed {
            true => Ok(self.ahead.take()),
            false => self.read_child(parent),
        }
    }

    fn read_child(&mut self, parent: &mut Element<'a>) -> Result<Option<Element<'a>>, Halt> {
        // The text so far, once it is more than one piece of the document.
        let mut pieces = String::new();
        self.reader.config_mut().trim_text_start = parent.has_children;
        let child = loop {
            let (text, before) = (self.text, self.start + self.reader.buffer_position() as usize);
            let offset =
                || text.len() - text.get(before..).unwrap_or_default().trim_ascii_start().len();
            let event = self.reader.read_event().map_err(|error| malformed(offset(), &error))?;
            let piece = match event {
                Event::Start(_) | Event::Empty(_) if parent.depth >= self.max_depth => {
                    return Err(Halt::TooDeep(offset()));
                }
                Event::Start(tag) => break Some(self.element(&tag, false, parent.depth + 1)?),
                Event::Empty(tag) => break Some(self.element(&tag, true, parent.depth + 1)?),
                Event::End(_) => break None,
                Event::Eof if parent.depth == 0 => break None,
                Event::Eof => {
                    let problem = format!("the file ends inside <{}>", excerpt(parent.name));
                    return Err(Halt::Malformed(offset(), problem));
                }
                Event::Text(_) | Event::CData(_) if parent.has_children => continue,
                Event::Text(text) => text.xml10_content(),
                Event::CData(text) => text.xml10_content(),
                Event::GeneralRef(name) => {
                    self.unescape(format!("&{};", name.xml10_content()), offset()).into()
                }
                Event::PI(instruction) if instruction.target() == super::LENGTHS => {
                    parent.layout.push((super::LENGTHS, self.keep(instruction.content())));
                    continue;
                }
                Event::DocType(_) => {
                    let message = "the DOCTYPE is ignored; no DTD or entity is resolved";
                    self.notes.push((offset(), false, message.into()));
                    continue;
                }
                _ => continue,
            };
            match piece {
                std::borrow::Cow::Borrowed(piece)
                    if parent.text.is_empty() && pieces.is_empty() =>
                {
                    parent.text = piece
                }
                piece => pieces.extend([std::mem::take(&mut parent.text), &*piece]),
            }
        };
        // White space before a child is only layout, and a document with CR has it at every element.
        if !pieces.is_empty() && (child.is_none() || !pieces.trim_ascii().is_empty()) {
            parent.text = self.bump.alloc_str(&pieces);
        }
        parent.has_children |= child.is_some();
        parent.closed = child.is_none();
        Ok(child)
    }

    #[inline]
    fn element(
        &mut self,
        tag: &BytesStart<'_>,
        closed: bool,
        depth: usize,
    ) -> Result<Element<'a>, Halt> {
        let name = self.keep(tag.name().0);
        let offset = self.offset_of(name) - 1;
        let mut element =
            Element { name: local(name), offset, closed, depth, ..Element::default() };
        for attribute in tag.attributes().with_checks(false) {
            let attribute = attribute.map_err(|error| malformed(offset, &error))?;
            let mut value = self.keep(&attribute.value);
            if value
                .bytes()
                .fold(false, |found, byte| found | (byte < b' ') | (byte == b'&') | (byte == b'<'))
            {
                value = self.normalize(value, offset);
            }
            element.take_attribute(self.keep(attribute.key.0), value);
        }
        Ok(element)
    }

    #[cold]
    fn normalize(&mut self, value: &str, offset: usize) -> &'a str {
        if value.contains('<') {
            let message = format!(
                "the attribute value '{}' has a `<`, which XML wants as `&lt;`",
                excerpt(value)
            );
            self.notes.push((offset, false, message));
        }
        let spaced = value.replace("\r\n", " ").replace(['\r', '\n', '\t'], " ");
        self.bump.alloc_str(&self.unescape(spaced, offset))
    }

    /// Reads the next child ahead, and returns its name.
    #[inline]
    pub(super) fn peek(&mut self, parent: &mut Element<'a>) -> Result<Option<&'a str>, Halt> {
        if self.ahead.is_none() && !parent.closed {
            self.ahead = self.read_child(parent)?;
        }
        Ok(self.ahead.as_ref().map(|child| child.name))
    }

    /// Reads to the end of an element.
    pub(super) fn skip(&mut self, element: &mut Element<'a>) -> Result<(), Halt> {
        let mut open = Vec::new();
        loop {
            match self.child(open.last_mut().unwrap_or(element))? {
                Some(child) => open.push(child),
                None if open.pop().is_none() => return Ok(()),
                None => {}
            }
        }
    }

    fn unescape(&mut self, raw: String, offset: usize) -> String {
        if !raw.contains('&') {
            return raw;
        }
        quick_xml::escape::unescape(&raw).map(Into::into).unwrap_or_else(|_| {
            self.notes.push((
                offset,
                true,
                format!(
                    "'{}' has an entity or character reference that is not resolved",
                    excerpt(&raw)
                ),
            ));
            raw.clone()
        })
    }
}

#[cold]
fn malformed(offset: usize, error: &dyn std::fmt::Display) -> Halt {
    Halt::Malformed(offset, excerpt(&error.to_string()))
}
