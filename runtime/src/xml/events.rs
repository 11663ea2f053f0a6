//! XML as a stream of elements. No DTD is read and no entity resolved but the five built-in ones.

use quick_xml::{Reader, events::Event};

use crate::message::excerpt;

/// A start tag.
pub(super) struct Element {
    /// Without its prefix.
    pub(super) name: String,
    /// Names keep their prefixes.
    pub(super) attributes: Vec<(String, String)>,
    pub(super) offset: usize,
    /// Whether its end has been read.
    pub(super) closed: bool,
    /// The text and the processing instructions inside it so far.
    pub(super) text: String,
    pub(super) instructions: Vec<String>,
    /// A child that was read ahead.
    pub(super) ahead: Option<Box<Element>>,
    depth: usize,
}

/// Why reading cannot go on.
pub(super) enum Halt {
    Malformed(usize, String),
    TooDeep(usize),
}

impl Element {
    /// An attribute by its name without a prefix.
    pub(super) fn get(&self, name: &str) -> Option<&str> {
        let is_it = |own: &str| own.rsplit(':').next() == Some(name) && !own.starts_with("xmlns");
        self.attributes.iter().find(|(own, _)| is_it(own)).map(|(_, value)| &**value)
    }

    /// The name in `xsi:type`.
    pub(super) fn stated_type(&self) -> Option<&str> {
        self.attributes
            .iter()
            .find(|(own, _)| own.ends_with(":type"))
            .and_then(|(_, value)| value.rsplit(':').next())
    }

    pub(super) fn is_nil(&self) -> bool {
        matches!(self.get("nil"), Some("true" | "1"))
    }

    /// The attributes that hold values, not those that XML and ISO 10303-28 add.
    pub(super) fn values(&self) -> impl Iterator<Item = (&str, &str)> {
        const OWN: [&str; 9] =
            ["id", "ref", "href", "pos", "path", "xmlns", "itemType", "cType", "arraySize"];
        self.attributes
            .iter()
            .map(|(name, value)| (&**name, &**value))
            .filter(|(name, _)| !name.contains(':') && !OWN.contains(name))
    }
}

pub(super) struct Events<'a> {
    text: &'a str,
    /// Where in the text the reader started, and how often it has started afresh.
    start: usize,
    restarts: usize,
    reader: Reader<&'a [u8]>,
    max_depth: usize,
    /// Flaws that do not stop the reading: the offset, whether it is an error, and the message.
    pub(super) notes: Vec<(usize, bool, String)>,
}

impl<'a> Events<'a> {
    pub(super) fn new(text: &'a str, max_depth: usize) -> (Self, Element) {
        let mut reader = Reader::from_str(text);
        reader.config_mut().allow_dangling_amp = true;
        (
            Self { text, start: 0, restarts: 0, reader, max_depth, notes: Vec::new() },
            Self::element(String::new(), Vec::new(), 0, false, 0),
        )
    }

    /// After a mistake at `mistake` in the element that starts at `element`, goes on at the next
    /// start tag with that element's indentation. False if the layout shows none.
    pub(super) fn restart(&mut self, element: usize, mistake: usize) -> bool {
        // Each mistake may have had the rest of the text searched for its end.
        const MOST: usize = 100;
        let before = self.text.get(..element).unwrap_or_default();
        let line = before.trim_end_matches([' ', '\t']);
        let opening = format!("\n{}<", &before[line.len()..]);
        let rest =
            self.text.get(mistake..).filter(|_| line.ends_with('\n') && self.restarts < MOST);
        let tags = rest.into_iter().flat_map(|rest| rest.match_indices(&opening));
        let mut names = tags.map(|(at, _)| mistake + at + opening.len());
        let Some(name) = names.find(|&at| self.text[at..].starts_with(char::is_alphabetic)) else {
            return false;
        };
        (self.start, self.restarts) = (name - 1, self.restarts + 1);
        let mut config = self.reader.config().clone();
        config.allow_unmatched_ends = true;
        self.reader = Reader::from_str(&self.text[self.start..]);
        *self.reader.config_mut() = config;
        true
    }

    fn element(
        name: String,
        attributes: Vec<(String, String)>,
        offset: usize,
        closed: bool,
        depth: usize,
    ) -> Element {
        Element {
            name,
            attributes,
            offset,
            closed,
            text: String::new(),
            instructions: Vec::new(),
            ahead: None,
            depth,
        }
    }

    /// The next element inside `parent`; `None` at its end.
    pub(super) fn child(&mut self, parent: &mut Element) -> Result<Option<Element>, Halt> {
        if let Some(child) = parent.ahead.take() {
            return Ok(Some(*child));
        }
        while !parent.closed {
            let offset = self.start + self.reader.buffer_position() as usize;
            let malformed = |error: &dyn std::fmt::Display| {
                Halt::Malformed(offset, excerpt(&error.to_string()))
            };
            let event = self.reader.read_event().map_err(|error| malformed(&error))?;
            match &event {
                Event::Start(_) | Event::Empty(_) if parent.depth >= self.max_depth => {
                    return Err(Halt::TooDeep(offset));
                }
                Event::Start(tag) | Event::Empty(tag) => {
                    let mut attributes = Vec::new();
                    for attribute in tag.attributes().with_checks(false) {
                        let attribute = attribute.map_err(|error| malformed(&error))?;
                        let raw =
                            attribute.value.replace("\r\n", " ").replace(['\r', '\n', '\t'], " ");
                        attributes.push((attribute.key.0.to_owned(), self.unescape(raw, offset)));
                    }
                    let name = tag.name().0.rsplit(':').next().unwrap_or_default().to_owned();
                    return Ok(Some(Self::element(
                        name,
                        attributes,
                        offset,
                        matches!(event, Event::Empty(_)),
                        parent.depth + 1,
                    )));
                }
                Event::Text(text) => parent.text.push_str(&text.xml10_content()),
                Event::CData(text) => parent.text.push_str(&text.xml10_content()),
                Event::GeneralRef(name) => parent
                    .text
                    .push_str(&self.unescape(format!("&{};", name.xml10_content()), offset)),
                Event::PI(instruction) if instruction.target() == super::LENGTHS => {
                    parent.instructions.push(instruction.content().into())
                }
                Event::DocType(_) => self.notes.push((
                    offset,
                    false,
                    "the DOCTYPE is ignored; no DTD or entity is resolved".into(),
                )),
                Event::End(_) => parent.closed = true,
                Event::Eof if parent.depth == 0 => parent.closed = true,
                Event::Eof => {
                    return Err(Halt::Malformed(
                        offset,
                        format!("the file ends inside <{}>", excerpt(&parent.name)),
                    ));
                }
                _ => {}
            }
        }
        Ok(None)
    }

    /// Reads the next child ahead, so that the caller can look at it.
    pub(super) fn peek<'e>(
        &mut self,
        parent: &'e mut Element,
    ) -> Result<Option<&'e Element>, Halt> {
        parent.ahead = self.child(parent)?.map(Box::new);
        Ok(parent.ahead.as_deref())
    }

    /// Reads to the end of an element.
    pub(super) fn skip(&mut self, element: Element) -> Result<(), Halt> {
        let mut open = vec![element];
        while let Some(last) = open.last_mut() {
            match self.child(last)? {
                Some(child) => open.push(child),
                None => _ = open.pop(),
            }
        }
        Ok(())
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
