//! Parsing the records of one chunk. A record that cannot be read costs only itself.

use std::ops::Range;

use super::{
    sections::{Mark, Sections, starts_statement},
    values::{Fault, Parser},
};
use crate::{
    Finding, FindingKind,
    schema::{
        Scope,
        shape::{Shapes, UNKNOWN},
    },
    store::{
        Store,
        cell::{Cell, Head, Place},
    },
    token::scan::{self, byte},
};

/// Why a chunk was given up.
pub(super) enum Stop {
    /// The next chunk's start was guessed inside a string, a comment or a record.
    Overrun,
    TooDeep(usize),
    TooManyCombinations,
}

/// What a chunk holds besides its records.
#[derive(Default)]
pub(super) struct Summary {
    pub(super) end: usize,
    pub(super) records: usize,
    /// Where its cells are in the store.
    pub(super) cells: Range<usize>,
    pub(super) highest: u64,
    pub(super) sections: Sections,
    /// Findings, each with its record's position in the chunk.
    pub(super) notes: Vec<(Option<usize>, Finding)>,
    pub(super) unknown: Vec<(usize, Range<usize>)>,
    pub(super) met_malformed: bool,
    pub(super) met_comment: bool,
}

pub(super) struct Records<'a> {
    pub(super) parser: Parser<'a>,
    pub(super) scope: Scope,
    pub(super) shapes: &'a Shapes,
    pub(super) heads: &'a mut [Head],
    pub(super) places: &'a mut [Place],
    pub(super) summary: Summary,
}

impl Records<'_> {
    /// Parses from `at` until a statement begins exactly at one of `stops`, which are in order.
    pub(super) fn run(mut self, mut at: usize, mut stops: &[usize]) -> Result<Summary, Stop> {
        loop {
            at = self.parser.skip(at);
            while *stops.first().ok_or(Stop::Overrun)? < at {
                stops = &stops[1..];
            }
            if stops[0] == at {
                break;
            }
            let record = self.summary.records;
            at = if self.parser.text[at] == b'#' { self.record(at)? } else { self.statement(at)? };
            if !self.parser.notes.is_empty() {
                let record = Some(record).filter(|&record| record < self.summary.records);
                self.summary.notes.extend(self.parser.notes.drain(..).map(|note| (record, note)));
            }
        }
        let Parser { base, used, met_malformed, met_comment, .. } = self.parser;
        Ok(Summary {
            end: at,
            cells: base..base + used,
            met_malformed,
            met_comment,
            ..self.summary
        })
    }

    #[inline(always)]
    fn record(&mut self, start: usize) -> Result<usize, Stop> {
        let text = self.parser.text;
        let (digits_end, mut number) = scan::unsigned(text, start + 1);
        let equals = self.parser.skip(digits_end);
        if byte(text, equals) != b'=' || digits_end == start + 1 {
            return Ok(self.junk(start, "a record such as `#1=NAME(...);`"));
        }
        if digits_end - start > 20 {
            match scan::parse(&text[start + 1..digits_end]) {
                Some(large) => number = large,
                None => return Ok(self.junk(start, "an instance number that fits in 64 bits")),
            }
        }
        let (used, mut head) = (self.parser.used, Head { start: 0, shape: UNKNOWN, len: 0 });
        let name = self.parser.skip(equals + 1);
        let body = match byte(text, name) {
            b'(' => self.complex(name, &mut head)?,
            _ => self.simple(name, &mut head).map(|end| (end, 0)),
        };
        let (end, flags) = match body {
            Ok((end, flags)) => (self.semicolon(end), flags),
            Err(fault) => {
                self.parser.discard(used);
                (self.give_up(&fault, start)?, Place::DAMAGED)
            }
        };
        let index = self.summary.records;
        *self.heads.get_mut(index).ok_or(Stop::Overrun)? = head;
        self.places[index] = Place::new(number, start, flags);
        self.summary.records += 1;
        self.summary.highest = self.summary.highest.max(number);
        if !matches!(self.summary.sections.marks.last(), Some((_, Mark::Records))) {
            self.summary.sections.marks.push((start, Mark::Records));
        }
        Ok(end)
    }

    /// Reads an entity's name, and returns the entity if the schema has it.
    #[inline(always)]
    fn entity(&mut self, at: usize) -> Result<(Option<u16>, usize), Fault> {
        let (id, end) = self.parser.keyword(at);
        let entity = id.filter(|&id| self.scope.schema.is_entity(id));
        if entity.is_none() {
            if end == at {
                return Err(Fault::Expected(at, "the name of an entity"));
            }
            self.summary.unknown.push((self.summary.records, at..end));
        }
        Ok((entity, self.parser.skip(end)))
    }

    #[inline(always)]
    fn simple(&mut self, at: usize, head: &mut Head) -> Result<usize, Fault> {
        let (entity, paren) = self.entity(at)?;
        head.shape = entity.map_or(UNKNOWN, Shapes::simple);
        let end = self.parser.list(paren)?;
        let (found, shape) = (self.parser.stack.len(), self.shapes.get(head.shape));
        if found != shape.fields.len()
            && let Some(entity) = entity
        {
            self.wrong_count(entity, shape.fields.len(), found);
        }
        self.finish(head, at)?;
        Ok(end)
    }

    #[inline(always)]
    fn finish(&mut self, head: &mut Head, at: usize) -> Result<(), Fault> {
        let len =
            self.parser.stack.len().try_into().map_err(|_| Fault::Expected(at, "fewer values"))?;
        (head.start, head.len) = (self.parser.commit(0)? as u32, len);
        Ok(())
    }

    #[cold]
    fn wrong_count(&mut self, entity: u16, expected: usize, found: usize) {
        let (name, plural) =
            (self.scope.schema.table(entity).name, if expected == 1 { "" } else { "s" });
        self.misfit(format!("{name} takes {expected} value{plural}, but the record has {found}"));
    }

    fn misfit(&mut self, message: String) {
        self.parser.notes.push(Finding::error(FindingKind::Instance, message));
    }

    /// Reads `(A(..)B(..))`, and puts the values in the order of the combined shape.
    #[cold]
    fn complex(&mut self, at: usize, head: &mut Head) -> Result<Result<(usize, u64), Fault>, Stop> {
        let (end, parts) = match self.parts(at) {
            Ok(parsed) => parsed,
            Err(fault) => return Ok(Err(fault)),
        };
        let Some(entities) = parts.iter().map(|part| part.0).collect::<Option<Vec<u16>>>() else {
            return Ok(self.finish(head, at).map(|()| (end, 0)));
        };
        let keyword = |&entity: &u16| {
            self.scope.keyword(entity).bytes().map(|byte| byte.to_ascii_uppercase())
        };
        if let Some(pair) = entities.windows(2).find(|pair| keyword(&pair[0]).gt(keyword(&pair[1])))
        {
            let [first, second] = [pair[0], pair[1]].map(|entity| self.scope.keyword(entity));
            let message = format!(
                "a complex instance lists its entities in alphabetical order, but {first} stands before {second}"
            );
            self.parser.notes.push(Finding::warning(FindingKind::Syntax, message));
        }
        let mut distinct = entities.clone();
        distinct.sort_unstable();
        distinct.dedup();
        head.shape = self.shapes.combine(&distinct).ok_or(Stop::TooManyCombinations)?;
        let (schema, shape) = (self.scope.schema, self.shapes.get(head.shape));
        let (written, mut flags) = (std::mem::take(&mut self.parser.stack), 0);
        if distinct.len() < entities.len() {
            self.misfit("the complex instance names an entity twice".into());
            flags = Place::DAMAGED;
        }
        for &entity in &shape.entities {
            let expected = shape.part(schema, entity).count();
            match parts.iter().find(|part| part.0 == Some(entity)) {
                Some((_, values)) if values.len() == expected => {
                    self.parser.stack.extend(&written[values.clone()]);
                    continue;
                }
                Some((_, values)) => self.wrong_count(entity, expected, values.len()),
                None => {
                    let name = schema.table(entity).name;
                    self.misfit(format!("the complex instance lacks its supertype {name}"));
                    if expected == 0 {
                        continue;
                    }
                }
            }
            flags = Place::DAMAGED;
        }
        if flags != 0 {
            self.parser.stack.clear();
            self.parser.notes.last_mut().into_iter().for_each(|note| note.is_loss = true);
        }
        Ok(self.finish(head, at).map(|()| (end, flags)))
    }

    fn parts(&mut self, open: usize) -> Result<(usize, Vec<Part>), Fault> {
        let (mut at, mut parts) = (self.parser.skip(open + 1), Vec::new());
        while parts.is_empty() || byte(self.parser.text, at) != b')' {
            let (entity, paren) = self.entity(at)?;
            let first = self.parser.stack.len();
            let end = self.parser.list(paren)?;
            parts.push((entity, first..self.parser.stack.len()));
            at = self.parser.skip(end);
        }
        Ok((at + 1, parts))
    }

    #[inline(always)]
    pub(super) fn semicolon(&mut self, at: usize) -> usize {
        let next = self.parser.skip(at);
        if byte(self.parser.text, next) == b';' {
            return next + 1;
        }
        let message = format!("expected `;`, found {}", self.parser.found(next));
        if starts_statement(self.parser.text, next) {
            self.parser.note(at, message);
            return at;
        }
        self.pass_over(at, next, message)
    }

    /// Complains at `at`, and goes on at the first statement from `from`. What lies between is a loss if it may be a record.
    #[cold]
    fn pass_over(&mut self, at: usize, from: usize, message: String) -> usize {
        let next = self.parser.recover(from, starts_statement);
        match self.parser.text[at..next].iter().any(|byte| matches!(byte, b'=' | b'(' | b',')) {
            true => self.parser.note_loss(at, message),
            false => self.parser.note(at, message),
        }
        next
    }

    #[cold]
    pub(super) fn give_up(&mut self, fault: &Fault, start: usize) -> Result<usize, Stop> {
        let Some((at, problem)) = self.parser.explain(fault) else {
            return Err(if let Fault::TooDeep(at) = *fault {
                Stop::TooDeep(at)
            } else {
                Stop::Overrun
            });
        };
        // A record that is cut short is only noticed at the start of the next one.
        let next = self.parser.recover(at.max(start + 1), starts_statement);
        self.parser.note_loss(
            if next == at { start } else { at },
            problem + "; the record's values are lost",
        );
        Ok(next)
    }

    #[cold]
    pub(super) fn junk(&mut self, at: usize, expected: &str) -> usize {
        self.pass_over(at, at + 1, format!("expected {expected}, found {}", self.parser.found(at)))
    }
}

/// One entity of a complex instance, and where its values are on the stack.
type Part = (Option<u16>, Range<usize>);

/// Where the record that starts at `start` ends, found by reading it again.
pub(super) fn record_end(store: &Store, start: usize, next: usize) -> usize {
    let text = &store.source()[..next];
    let mut cells = vec![Cell::UNSET; super::chunks::capacity(&text[start..]).cells];
    let mut records = Records {
        parser: Parser::new(text, Some(store.scope), store.limits.nesting(), &mut cells, 0),
        scope: store.scope,
        shapes: &store.shapes,
        heads: &mut [Head::default()],
        places: &mut [Place::default()],
        summary: Summary::default(),
    };
    records.parser.is_edition_3 = store.origin.is_edition_3;
    records.record(start).unwrap_or(next)
}
