//! Parsing a parenthesised list of values into cells (ISO 10303-21, clause 12).

use std::ops::Range;

use crate::{
    Finding, FindingKind, Schema,
    message::raw_excerpt,
    schema::{Keywords, Scope},
    store::cell::{Cell, Content},
    token::scan::{self, byte},
    token::string::{self, Flaw},
};

/// Why a list could not be parsed, and where.
pub(super) enum Fault {
    Expected(usize, &'static str),
    UnclosedString(usize),
    TooDeep(usize),
    /// The cells ran out, which means that the record reaches past its chunk.
    Full,
}

/// An open parenthesis.
struct Open {
    /// Where its values start on the stack.
    first: usize,
    /// How many references had been met when it opened.
    references: usize,
    /// For a typed value: where the type's name starts, and the type if the schema has it.
    typed: Option<(usize, Option<u16>)>,
}

pub(super) struct Parser<'a> {
    pub(super) text: &'a [u8],
    /// `None` in the header, which is read before the schema is known.
    schema: Option<&'static Schema>,
    keywords: Option<&'static Keywords>,
    max_depth: usize,
    pub(super) cells: &'a mut [Cell],
    /// The index in the store of `cells[0]`.
    pub(super) base: usize,
    pub(super) used: usize,
    /// Values whose list is still open.
    pub(super) stack: Vec<Cell>,
    opens: Vec<Open>,
    references: usize,
    /// Flaws in what could be read all the same.
    pub(super) notes: Vec<Finding>,
    pub(super) met_malformed: bool,
    pub(super) met_comment: bool,
    /// Whether the text may have UTF-8, constants and value instances.
    pub(super) is_edition_3: bool,
    /// No comment ends within this range, and one ends at its end unless that is the text's.
    comment_free: Range<usize>,
}

impl<'a> Parser<'a> {
    pub(super) fn new(
        text: &'a [u8],
        scope: Option<Scope>,
        max_depth: usize,
        cells: &'a mut [Cell],
        base: usize,
    ) -> Self {
        Self {
            text,
            schema: scope.map(|own| own.schema),
            keywords: scope.map(Scope::keywords),
            max_depth,
            cells,
            base,
            used: 0,
            stack: Vec::new(),
            opens: Vec::new(),
            references: 0,
            notes: Vec::new(),
            met_malformed: false,
            met_comment: false,
            is_edition_3: false,
            comment_free: 0..0,
        }
    }

    #[cold]
    pub(super) fn note(&mut self, at: usize, message: String) {
        self.notes.push(Finding::error(FindingKind::Syntax, message).at(at));
    }

    #[cold]
    pub(super) fn note_loss(&mut self, at: usize, message: String) {
        self.notes.push(Finding::error(FindingKind::Syntax, message).at(at).losing());
    }

    #[cold]
    pub(super) fn note_lower_case(&mut self, span: Range<usize>) {
        let word = &self.text[span.clone()];
        if word.iter().any(u8::is_ascii_lowercase) {
            self.note(span.start, format!("{} must be written in upper case", raw_excerpt(word)));
        }
    }

    /// Skips white space, print directives and comments. It stops at a comment that is never closed.
    #[inline(always)]
    pub(super) fn skip(&mut self, mut at: usize) -> usize {
        loop {
            match byte(self.text, at) {
                b'/' if let Some(end) = self.comment_end(at) => at = end,
                b'\\' if scan::is_directive(self.text, at) => at += 3,
                other if other <= b' ' && scan::is_space(other) => at += 1,
                _ => return at,
            }
        }
    }

    #[cold]
    pub(super) fn comment_end(&mut self, at: usize) -> Option<usize> {
        let inside = at + 2;
        if byte(self.text, at + 1) != b'*' {
            return None;
        }
        if !self.comment_free.contains(&inside) {
            let close = scan::comment_close(self.text, inside);
            self.comment_free = inside..close.unwrap_or(self.text.len());
        }
        self.met_comment = true;
        let star = self.comment_free.end;
        memchr::memchr(b'/', &self.text[star..]).map(|len| star + len + 1)
    }

    /// Moves the top of the stack, from `first`, into the cells, and returns where it went.
    #[inline(always)]
    pub(super) fn commit(&mut self, first: usize) -> Result<usize, Fault> {
        let (values, start) = (&self.stack[first..], self.used);
        let cells = self.cells.get_mut(start..start + values.len()).ok_or(Fault::Full)?;
        // Most lists are so short that calling memcpy costs more than the copy.
        match *values {
            [a] => cells[0] = a,
            [a, b] => cells[..2].copy_from_slice(&[a, b]),
            [a, b, c] => cells[..3].copy_from_slice(&[a, b, c]),
            [a, b, c, d] => cells[..4].copy_from_slice(&[a, b, c, d]),
            _ => cells.copy_from_slice(values),
        }
        self.used += values.len();
        self.stack.truncate(first);
        Ok(self.base + start)
    }

    /// Forgets all that was parsed since `used` cells were in use.
    pub(super) fn discard(&mut self, used: usize) {
        self.cells[used..self.used].fill(Cell::UNSET);
        self.used = used;
        self.stack.clear();
        self.opens.clear();
    }

    /// Parses the list that opens at `at`, leaves its values on the stack, and returns its end.
    #[inline]
    pub(super) fn list(&mut self, mut at: usize) -> Result<usize, Fault> {
        let text = self.text;
        if byte(text, at) != b'(' {
            return Err(Fault::Expected(at, "`(`"));
        }
        at += 1;
        let bottom = self.stack.len();
        loop {
            let start = at;
            let mut cell = match byte(text, at) {
                b'#' => self.reference(&mut at),
                b'0'..=b'9' | b'-' | b'+' => self.number(&mut at),
                b'$' => (at += 1, Some(Cell::UNSET)).1,
                b'*' => (at += 1, Some(Cell::DERIVED)).1,
                b'\'' => Some(self.string(&mut at)?),
                b'.' => self.item(&mut at),
                b'"' => self.binary(&mut at),
                b'(' => {
                    at = self.open(at, None)?;
                    continue;
                }
                b'A'..=b'Z' | b'a'..=b'z' | b'!' if let Some((paren, ty)) = self.type_name(at) => {
                    at = self.open(paren, Some((start, ty)))?;
                    continue;
                }
                b')' if self.stack.len() == self.opens.last().map_or(bottom, |open| open.first) => {
                    match self.close(&mut at)? {
                        None => return Ok(at),
                        list => list,
                    }
                }
                _ => {
                    at = self.skip(at);
                    if at > start {
                        continue;
                    }
                    None
                }
            };
            if cell.is_none() || !matches!(byte(text, at), b',' | b')') {
                cell = Some(self.irregular(cell, start, &mut at)?);
            }
            loop {
                self.stack.extend(cell);
                if byte(text, at) != b',' {
                    at = self.skip(at);
                }
                match byte(text, at) {
                    b',' => break at += 1,
                    b')' => cell = self.close(&mut at)?,
                    _ => return Err(Fault::Expected(at, "`,` or `)`")),
                }
                if cell.is_none() {
                    return Ok(at);
                }
            }
        }
    }

    /// Handles a value that is malformed, or that no delimiter follows at once.
    #[cold]
    fn irregular(
        &mut self,
        cell: Option<Cell>,
        start: usize,
        at: &mut usize,
    ) -> Result<Cell, Fault> {
        let delimited = matches!(byte(self.text, start), b'\'' | b'"' | b')');
        let end = if delimited { *at } else { scan::bare_end(self.text, *at) };
        match cell {
            Some(cell) if end == *at => Ok(cell),
            _ if scan::ends_value(self.text, end) && end - start < Cell::MAX_TOKEN => {
                *at = end;
                Ok(self.named_value(start..end).unwrap_or_else(|| {
                    self.met_malformed = true;
                    Cell::malformed(start..end)
                }))
            }
            _ => Err(Fault::Expected(start, "a value")),
        }
    }

    /// A value instance such as `@1`, or one of the schema's constants such as `@PI` or `#ORIGIN`.
    fn named_value(&mut self, span: Range<usize>) -> Option<Cell> {
        let token = &self.text[span.clone()];
        let is_named = match token {
            [b'@', digits @ ..] if digits.iter().all(u8::is_ascii_digit) => false,
            [b'@' | b'#', b'A'..=b'Z' | b'_', ..] => true,
            _ => return None,
        };
        if !self.is_edition_3
            || token.len() < 2
            || scan::name_end(self.text, span.start + 1) != span.end
        {
            return None;
        } else if scan::parse_real(token).is_some() {
            return Some(Cell::real(span));
        } else if is_named {
            let message =
                format!("the constant {} is kept, but its value is unknown", raw_excerpt(token));
            self.notes.push(Finding::warning(FindingKind::Syntax, message).at(span.start));
        }
        Some(Cell::elsewhere(span))
    }

    /// The text of a string that has been parsed.
    pub(super) fn decoded(&self, cell: Cell) -> Option<String> {
        let (Content::PlainText(token) | Content::EncodedText(token)) = cell.content() else {
            return None;
        };
        let len = token.len.unwrap_or_else(|| scan::token_len(self.text, token.start));
        Some(string::decode(&self.text[token.start..][..len]).text)
    }

    /// The members of a list that has been parsed.
    pub(super) fn members(&self, start: u32, len: u32) -> &[Cell] {
        &self.cells[start as usize - self.base..][..len as usize]
    }

    #[inline(always)]
    fn open(&mut self, at: usize, typed: Option<(usize, Option<u16>)>) -> Result<usize, Fault> {
        if self.opens.len() + 1 >= self.max_depth {
            return Err(Fault::TooDeep(at));
        }
        self.opens.push(Open { first: self.stack.len(), references: self.references, typed });
        Ok(at + 1)
    }

    /// Closes the innermost parenthesis and returns its value; `None` for the outermost.
    #[inline(always)]
    fn close(&mut self, at: &mut usize) -> Result<Option<Cell>, Fault> {
        *at += 1;
        let Some(Open { first, references, typed }) = self.opens.pop() else { return Ok(None) };
        let len = self.stack.len() - first;
        Ok(Some(match typed {
            None if len <= Cell::MAX_LIST && references == self.references => {
                Cell::plain_list(self.commit(first)?, len)
            }
            None if len <= Cell::MAX_LIST => Cell::list(self.commit(first)?, len),
            Some((_, Some(ty))) if len == 1 => Cell::typed(ty, self.commit(first)?),
            Some((start, _)) if *at - start < Cell::MAX_TOKEN => {
                self.stack.truncate(first);
                self.met_malformed |= len != 1;
                if len == 1 { Cell::foreign(start..*at) } else { Cell::malformed(start..*at) }
            }
            _ => return Err(Fault::Expected(*at - 1, "a shorter value")),
        }))
    }

    #[inline(always)]
    fn reference(&mut self, at: &mut usize) -> Option<Cell> {
        let start = *at + 1;
        let (end, number) = scan::unsigned(self.text, start);
        (*at, self.references) = (end, self.references + 1);
        match end - start {
            0 => None,
            1..=Cell::DIGITS => Some(Cell::number(number)),
            _ => scan::parse::<u64>(&self.text[start..end]).map(|_| Cell::large_number(start..end)),
        }
    }

    #[inline(always)]
    fn number(&mut self, at: &mut usize) -> Option<Cell> {
        let (text, start) = (self.text, *at);
        let digits = start + usize::from(text[start] < b'0');
        let whole = scan::digits_end(text, digits);
        *at = whole;
        if !(1..=Cell::DIGITS).contains(&(whole - digits)) {
            return self.unusual_number(start, at);
        }
        match byte(text, whole) {
            b'.' => *at = scan::digits_end(text, whole + 1),
            b'E' | b'e' => return self.unusual_number(start, at),
            _ => {
                let magnitude = scan::unsigned(text, digits).1 as i64;
                return Some(Cell::integer(if text[start] == b'-' {
                    -magnitude
                } else {
                    magnitude
                }));
            }
        }
        if byte(text, *at) | 0x20 == b'e' {
            let exponent = *at + 1 + usize::from(matches!(byte(text, *at + 1), b'-' | b'+'));
            let end = scan::digits_end(text, exponent);
            // Two digits of exponent cannot overflow.
            if text[*at] == b'e' || !(1..=2).contains(&(end - exponent)) {
                return self.unusual_number(start, at);
            }
            *at = end;
        }
        Some(Cell::real(start..*at))
    }

    /// A number that is very large, or written as the standard does not allow.
    #[cold]
    fn unusual_number(&mut self, start: usize, at: &mut usize) -> Option<Cell> {
        *at = scan::bare_end(self.text, start);
        let token = &self.text[start..*at];
        if !token.iter().all(|byte| b"0123456789+-.Ee".contains(byte)) {
            return None;
        }
        scan::parse::<f64>(token).filter(|value| value.is_finite())?;
        let digits = start + usize::from(matches!(token[0], b'+' | b'-'));
        let whole = scan::digits_end(self.text, digits);
        if whole == *at {
            return scan::parse::<i64>(token).map(|_| Cell::large_integer(start..*at));
        }
        if whole == digits || self.text[whole] != b'.' || token.contains(&b'e') {
            let shown = raw_excerpt(token);
            self.note(start, format!("the real {shown} must be written as digits, a point, and any exponent after an E"));
        }
        Some(Cell::real(start..*at))
    }

    #[inline(always)]
    fn string(&mut self, at: &mut usize) -> Result<Cell, Fault> {
        let start = *at + 1;
        let end = scan::plain_text_end(self.text, start);
        if byte(self.text, end) == b'\'' && matches!(byte(self.text, end + 1), b',' | b')') {
            *at = end + 1;
            return Ok(Cell::text(start..end, true));
        }
        self.encoded_string(at, end)
    }

    #[inline(never)]
    fn encoded_string(&mut self, at: &mut usize, plain_end: usize) -> Result<Cell, Fault> {
        let start = *at + 1;
        let end = scan::string_end(self.text, start).ok_or(Fault::UnclosedString(*at))?;
        if end != plain_end
            && !string::is_regular(&self.text[plain_end..end])
            && let string::Decoded { text, flaw: Some(flaw) } =
                string::decode(&self.text[start..end])
            && !(self.is_edition_3 && flaw == Flaw::RawUtf8)
        {
            self.note_flaw(*at, &text, flaw);
        }
        *at = end + 1;
        Ok(Cell::text(start..end, end == plain_end))
    }

    fn note_flaw(&mut self, at: usize, text: &str, flaw: Flaw) {
        let message =
            format!("the string {}; read as '{}'", flaw.describe(), crate::message::excerpt(text));
        let make = if flaw.is_error() { Finding::error } else { Finding::warning };
        self.notes.push(make(FindingKind::Syntax, message).at(at));
    }

    #[inline(always)]
    fn item(&mut self, at: &mut usize) -> Option<Cell> {
        let (text, start) = (self.text, *at + 1);
        let end = scan::upper_name_end(text, start);
        let symbol = match text.get(start..=end) {
            Some(b"F.") => Some(0),
            Some(b"T.") => Some(2),
            Some([.., b'.']) => {
                self.schema.and_then(|own| own.index().items.get_in(text, start, end))
            }
            _ => None,
        };
        let Some(symbol) = symbol else { return self.unusual_item(at) };
        *at = end + 1;
        Some(Cell::item(symbol))
    }

    #[cold]
    fn unusual_item(&mut self, at: &mut usize) -> Option<Cell> {
        let start = *at;
        if byte(self.text, start + 1).is_ascii_digit() {
            return self.unusual_number(start, at);
        }
        let end = scan::name_end(self.text, start + 1);
        if end == start + 1 || byte(self.text, end) != b'.' {
            return None;
        }
        *at = end + 1;
        self.note_lower_case(start..*at);
        let symbol = self.schema.and_then(|schema| schema.find_item(&self.text[start + 1..end]));
        Some(symbol.map_or(Cell::foreign(start..*at), Cell::item))
    }

    #[cold]
    fn binary(&mut self, at: &mut usize) -> Option<Cell> {
        let start = *at + 1;
        let end = start + memchr::memchr3(b'"', b';', b'\'', &self.text[start..])?;
        if self.text[end] != b'"' {
            return None;
        }
        *at = end + 1;
        string::is_binary(&self.text[start..end]).then(|| {
            self.note_lower_case(start..end);
            Cell::binary(start..end)
        })
    }

    /// The declaration whose name starts at `at`, and the end of that name.
    #[inline(always)]
    pub(super) fn keyword(&mut self, at: usize) -> (Option<u16>, usize) {
        let end = scan::upper_name_end(self.text, at);
        if let Some(keywords) = self.keywords
            && !byte(self.text, end).is_ascii_lowercase()
            && let Some(id) = keywords.get_in(self.text, at, end)
        {
            return (Some(id), end);
        }
        let end = scan::name_end(self.text, at);
        self.note_lower_case(at..end);
        (self.keywords.and_then(|all| all.get(&self.text[at..end].to_ascii_uppercase())), end)
    }

    /// For a typed value at `at`: its parenthesis, and its type if the schema has it.
    #[inline(always)]
    fn type_name(&mut self, at: usize) -> Option<(usize, Option<u16>)> {
        let notes = self.notes.len();
        let (id, end) = self.keyword(at);
        let paren = self.skip(end);
        if byte(self.text, paren) != b'(' {
            self.notes.truncate(notes);
            return None;
        }
        Some((paren, id.filter(|&id| self.schema.is_some_and(|schema| !schema.is_entity(id)))))
    }

    /// Says what went wrong, for a fault that costs only its own statement.
    pub(super) fn explain(&self, fault: &Fault) -> Option<(usize, String)> {
        Some(match *fault {
            Fault::UnclosedString(at) => (at, "the string is never closed".into()),
            Fault::Expected(at, what) => (at, format!("expected {what}, found {}", self.found(at))),
            Fault::TooDeep(_) | Fault::Full => return None,
        })
    }

    pub(super) fn found(&self, at: usize) -> String {
        match self.text.get(at..).unwrap_or_default() {
            [] => "the end of the file".into(),
            [b'/', b'*', ..] => "a comment that is never closed".into(),
            rest => {
                let rest = &rest[..rest.len().min(40)];
                format!("`{}`", raw_excerpt(&rest[..scan::bare_end(rest, 0).max(1)]))
            }
        }
    }

    /// After a fault at `at`, the next place where `starts` sees a statement begin: at the start
    /// of a line or after a semicolon, outside strings and comments.
    pub(super) fn recover(
        &mut self,
        mut at: usize,
        starts: impl Fn(&[u8], usize) -> bool,
    ) -> usize {
        let text = self.text;
        let before =
            text[..at.min(text.len())].iter().rev().find(|byte| !matches!(byte, b' ' | b'\t'));
        let mut fresh = matches!(before, Some(b'\n' | b'\r' | b';'));
        // An apostrophe opens a string only where a value may start.
        let mut value_may_start = false;
        while let Some(&found) = text.get(at) {
            if fresh && starts(text, at) {
                break;
            }
            at = match found {
                b'\'' if value_may_start => scan::string_end(text, at + 1).unwrap_or(at) + 1,
                b'/' if let Some(end) = self.comment_end(at) => {
                    at = end;
                    continue;
                }
                _ => at + 1,
            };
            fresh = matches!(found, b'\n' | b'\r' | b';') || (fresh && scan::is_space(found));
            value_may_start =
                matches!(found, b',' | b'(') || (value_may_start && scan::is_space(found));
        }
        at.min(text.len())
    }
}
