//! Parsing and checking the header section (ISO 10303-21, clause 8).

use std::ops::Range;

use super::values::{Fault, Parser};
use crate::{
    Error, ErrorKind, Finding, FindingKind, Header, Limits, Result,
    header::ENTITIES,
    message::raw_excerpt,
    store::{
        Origin,
        cell::{Cell, Content},
    },
    token::scan::{self, byte},
};

pub(super) const MAGIC: &[u8] = b"ISO-10303-21";

#[derive(Default)]
pub(super) struct Parsed {
    pub(super) header: Header,
    /// Where each of [`ENTITIES`] stands.
    pub(super) spans: [Option<Range<usize>>; 3],
    /// Where its ENDSEC stands, or should.
    pub(super) close: usize,
    pub(super) end: usize,
    pub(super) findings: Vec<Finding>,
    /// The other entities, as messages name them.
    pub(super) extras: Vec<(usize, String)>,
    pub(super) has_comments: bool,
}

fn starts_statement(text: &[u8], at: usize) -> bool {
    let words: [&[u8]; 3] = [b"FILE_", b"ENDSEC", b"DATA;"];
    scan::starts_record(text, at) || words.iter().any(|word| scan::has_word(text, at, word))
}

pub(super) fn parse(text: &[u8], origin: &Origin, limits: &Limits) -> Result<Parsed> {
    let parsed = parse_as(text, origin, limits, false)?;
    if parsed.header.is_edition_3() { parse_as(text, origin, limits, true) } else { Ok(parsed) }
}

fn parse_as(text: &[u8], origin: &Origin, limits: &Limits, is_edition_3: bool) -> Result<Parsed> {
    let mut cells = vec![Cell::UNSET; text.len().min(1 << 14)];
    let mut parser = Parser::new(text, None, limits.nesting(), &mut cells, 0);
    parser.is_edition_3 = is_edition_3;
    let (mut parsed, mut is_read) = (Parsed::default(), [false; 3]);
    let mut at = parser.skip(if text.starts_with(b"\xEF\xBB\xBF") { 3 } else { 0 });
    if !scan::has_word(text, at, MAGIC) && !scan::has_word(text, at, b"HEADER;") {
        let why =
            if at == text.len() { "it is empty" } else { "it does not start with `ISO-10303-21;`" };
        return Err(Error::new(ErrorKind::Format, format!("not an exchange file: {why}")));
    }
    at = expect(&mut parser, at, MAGIC);
    at = expect(&mut parser, at, b"HEADER");
    loop {
        let name = &text[at..scan::name_end(text, at)];
        let ends = |word: &[u8]| name.eq_ignore_ascii_case(word);
        if at == text.len() || ends(b"ENDSEC") || ends(b"DATA") || scan::starts_record(text, at) {
            break;
        }
        let which = ENTITIES.iter().position(|entity| name.eq_ignore_ascii_case(entity.as_bytes()));
        parser.note_lower_case(at..at + name.len());
        let paren = parser.skip(at + name.len());
        let (list, end) = match parser.list(paren) {
            Ok(end) => (true, semicolon(&mut parser, end)),
            Err(Fault::TooDeep(at)) => return Err(super::too_deep(text, origin, limits, at)),
            Err(fault) => {
                let (place, problem) =
                    parser.explain(&fault).unwrap_or((at, "too many values".into()));
                parser.note(place, problem);
                (false, parser.recover(place.max(at + 1), starts_statement))
            }
        };
        match which {
            Some(which) => {
                let before = parsed.findings.len();
                parsed.entity(which, at..end, list.then_some(&parser));
                is_read[which] |= list && parsed.findings.len() == before;
            }
            None if list => parsed.extra(&raw_excerpt(name).to_ascii_uppercase(), at, &parser),
            None => {}
        }
        parser.discard(0);
        at = parser.skip(end);
    }
    parsed.close = at;
    parsed.end = expect(&mut parser, at, b"ENDSEC");
    for (entity, _) in ENTITIES.iter().zip(&parsed.spans).filter(|(_, span)| span.is_none()) {
        parser.notes.push(
            Finding::error(FindingKind::Header, format!("the header has no {entity}")).at(at),
        );
    }
    for (which, fault) in parsed.header.faults().into_iter().filter(|own| is_read[own.0]) {
        parsed.warn(parsed.spans[which].as_ref().map_or(at, |span| span.start), fault);
    }
    parsed.findings.append(&mut parser.notes);
    parsed.has_comments = parser.met_comment;
    Ok(parsed)
}

/// Reads `word;`, or notes its absence. Returns the start of what follows.
fn expect(parser: &mut Parser, at: usize, word: &[u8]) -> usize {
    if !scan::has_word(parser.text, at, word) {
        let word = String::from_utf8_lossy(word);
        parser.note(at, format!("expected `{word};`, found {}", parser.found(at)));
        return at;
    }
    parser.note_lower_case(at..at + word.len());
    let end = semicolon(parser, at + word.len());
    parser.skip(end)
}

fn semicolon(parser: &mut Parser, at: usize) -> usize {
    let next = parser.skip(at);
    if byte(parser.text, next) == b';' {
        return next + 1;
    }
    parser.note(at, format!("expected `;`, found {}", parser.found(next)));
    at
}

enum Slot<'a> {
    One(&'a mut String),
    Many(&'a mut Vec<String>),
}

impl Parsed {
    /// Takes in another entity, whose values are on the parser's stack.
    fn extra(&mut self, name: &str, at: usize, parser: &Parser) {
        self.extras.push((at, format!("the header entity {name}")));
        if self.spans[2].is_none() {
            self.warn(at, format!("{name} must stand after FILE_SCHEMA"));
        }
        let is_text = |cell: Cell| parser.decoded(cell).is_some();
        let each = |cell: Cell, test: &dyn Fn(Cell) -> bool| matches!(cell.content(), Content::List { start, len: len @ 1.. } if parser.members(start, len).iter().all(|&own| test(own)));
        let is_optional_text = |cell: Cell| cell == Cell::UNSET || is_text(cell);
        let (fits, wanted) = match (name, &parser.stack[..]) {
            ("SECTION_LANGUAGE", values) => (
                matches!(*values, [section, language] if is_optional_text(section) && is_text(language)),
                "a section's name or $, and a language",
            ),
            ("SECTION_CONTEXT", values) => (
                matches!(*values, [section, contexts] if is_optional_text(section) && each(contexts, &is_text)),
                "a section's name or $, and a list of strings",
            ),
            ("FILE_POPULATION", values) => (
                matches!(*values, [schema, method, sections]
                    if is_text(schema) && is_text(method) && (sections == Cell::UNSET || each(sections, &is_text))),
                "a schema, a method, and a list of sections or $",
            ),
            ("SCHEMA_POPULATION", values) => (
                matches!(*values, [files] if each(files, &|file| each(file, &is_optional_text))),
                "a list of files, each a list of strings",
            ),
            _ if name.starts_with('!') => {
                let is_malformed = |cell: &Cell| matches!(cell.content(), Content::Malformed(_));
                (
                    !parser.stack.iter().chain(&parser.cells[..parser.used]).any(is_malformed),
                    "well-formed values",
                )
            }
            _ => {
                return self.warn(
                    at,
                    format!("there is no header entity {name}; one of your own starts with `!`"),
                );
            }
        };
        if !fits {
            self.warn(at, format!("{name} takes {wanted}"));
        }
    }

    fn warn(&mut self, at: usize, message: String) {
        self.findings.push(Finding::warning(FindingKind::Header, message).at(at));
    }

    /// Takes in one of [`ENTITIES`], whose values are on the parser's stack if they could be read.
    fn entity(&mut self, which: usize, span: Range<usize>, parser: Option<&Parser>) {
        let (entity, at) = (ENTITIES[which], span.start);
        let mut complain =
            |message| self.findings.push(Finding::error(FindingKind::Header, message).at(at));
        if self.spans[which].is_some() {
            return complain(format!("the header has a second {entity}, which is ignored"));
        }
        if self.spans[which..].iter().any(Option::is_some) {
            complain(format!("the header must have {} in this order", ENTITIES.join(", ")));
        }
        self.spans[which] = Some(span);
        let Some(parser) = parser else { return };
        let header = &mut self.header;
        let slots = match which {
            0 => vec![
                ("description", Slot::Many(&mut header.description)),
                ("implementation_level", Slot::One(&mut header.implementation_level)),
            ],
            1 => vec![
                ("name", Slot::One(&mut header.name)),
                ("time_stamp", Slot::One(&mut header.time_stamp)),
                ("author", Slot::Many(&mut header.author)),
                ("organization", Slot::Many(&mut header.organization)),
                ("preprocessor_version", Slot::One(&mut header.preprocessor_version)),
                ("originating_system", Slot::One(&mut header.originating_system)),
                ("authorization", Slot::One(&mut header.authorization)),
            ],
            _ => vec![("schema_identifiers", Slot::Many(&mut header.schemas))],
        };
        if slots.len() != parser.stack.len() {
            complain(format!(
                "{entity} takes {} values, but has {}",
                slots.len(),
                parser.stack.len()
            ));
        }
        let string = |&cell: &Cell| parser.decoded(cell);
        for ((name, slot), cell) in slots.into_iter().zip(&parser.stack) {
            match (slot, cell.content()) {
                (Slot::One(slot), _) if let Some(text) = string(cell) => *slot = text,
                (Slot::One(_), _) => complain(format!("{entity}'s {name} must be a string")),
                (Slot::Many(slot), content) => {
                    let (members, is_list) = match content {
                        Content::List { start, len } => (parser.members(start, len), true),
                        _ => (std::slice::from_ref(cell), false),
                    };
                    *slot = members.iter().filter_map(string).collect();
                    if !is_list || slot.is_empty() || slot.len() < members.len() {
                        complain(format!(
                            "{entity}'s {name} must be a list of one or more strings"
                        ));
                    }
                }
            }
        }
    }
}
