//! What stands between the records: the keywords that open and close sections, and the sections of edition 3.

use std::ops::Range;

use super::records::{Records, Stop, Summary};
use crate::{
    Finding, FindingKind,
    header::bare_schema_name,
    message::excerpt,
    store::{Store, cell::Content},
    token::scan::{self, byte},
};

/// A chunk cannot know which section it is in, so it only lists these, and their order is checked afterwards.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Mark {
    Data,
    EndSection,
    End,
    /// The first of a run of records.
    Records,
}

/// What a chunk has found of sections.
#[derive(Default)]
pub(super) struct Sections {
    pub(super) marks: Vec<(usize, Mark)>,
    /// The data sections that have parameters: where they are, their name, and their schema.
    named: Vec<(usize, String, String)>,
    /// The sections that are not read.
    others: Vec<(usize, &'static str)>,
    /// Each `#1` or `@1` that a REFERENCE section names.
    pub(super) external: Vec<Range<usize>>,
}

const KEYWORDS: [(&[u8], Mark); 3] =
    [(b"END-ISO-10303-21", Mark::End), (b"ENDSEC", Mark::EndSection), (b"DATA", Mark::Data)];

/// The sections of edition 3, and what becomes of them.
const OTHERS: [(&str, &str); 3] = [
    ("ANCHOR", "is kept, but not read"),
    ("REFERENCE", "names what lies in other files, which is not fetched and so is unknown"),
    ("SIGNATURE", "is kept, but not verified"),
];

fn keyword_at(text: &[u8], at: usize) -> Option<(usize, Mark)> {
    let &(word, mark) = KEYWORDS.iter().find(|(word, _)| scan::has_word(text, at, word))?;
    Some((at + word.len(), mark)).filter(|&(end, _)| scan::name_end(text, end) == end)
}

pub(super) fn starts_statement(text: &[u8], at: usize) -> bool {
    scan::starts_record(text, at) || keyword_at(text, at).is_some()
}

impl Records<'_> {
    /// Reads a keyword that opens or closes a section.
    #[cold]
    pub(super) fn statement(&mut self, start: usize) -> Result<usize, Stop> {
        let text = self.parser.text;
        let Some((end, mark)) = keyword_at(text, start) else {
            // A signature follows its keyword at once.
            return Ok(
                match OTHERS.iter().find(|own| text[start..].starts_with(own.0.as_bytes())) {
                    Some(&(name, fate)) => self.other_section(start, name, fate),
                    None => self.junk(start, "a record"),
                },
            );
        };
        self.parser.note_lower_case(start..end);
        self.summary.sections.marks.push((start, mark));
        let next = self.parser.skip(end);
        if mark != Mark::Data || byte(text, next) != b'(' {
            return Ok(self.semicolon(end));
        }
        let used = self.parser.used;
        let parameters = self.parser.list(next).inspect(|_| self.data_parameters(start));
        self.parser.discard(used);
        match parameters {
            Ok(end) => Ok(self.semicolon(end)),
            Err(fault) => self.give_up(&fault, start),
        }
    }

    fn data_parameters(&mut self, at: usize) {
        let parser = &self.parser;
        if let [name, schemas] = parser.stack[..]
            && let Content::List { start, len: 1 } = schemas.content()
            && let Some((name, schema)) =
                parser.decoded(name).zip(parser.decoded(parser.members(start, 1)[0]))
        {
            return self.summary.sections.named.push((at, name, schema));
        }
        let message = "DATA takes no parameters, or else a name and a list of one schema";
        self.parser.notes.push(Finding::warning(FindingKind::Header, message.into()).at(at));
    }

    /// Passes over a section of edition 3, and notes the names that a REFERENCE section gives.
    fn other_section(&mut self, start: usize, name: &'static str, fate: &str) -> usize {
        let (text, mut at) = (self.parser.text, start + name.len());
        let past = |at: usize, closer: u8| {
            memchr::memchr(closer, &text[at + 1..]).map_or(text.len(), |len| at + len + 2)
        };
        let mut external = Vec::new();
        while at < text.len() && !text[at..].starts_with(b"ENDSEC") {
            at = match text[at] {
                _ if name == "SIGNATURE" => at + 1,
                b'D' if matches!(keyword_at(text, at), Some((_, Mark::Data))) => break,
                b'<' => past(at, b'>'),
                b'\'' => past(at, b'\''),
                b'#' | b'@' if name == "REFERENCE" => {
                    let end = scan::digits_end(text, at + 1);
                    let (equals, _) = (self.parser.skip(end), external.push(at..end));
                    if byte(text, equals) != b'='
                        || byte(text, self.parser.skip(equals + 1)) != b'<'
                    {
                        external.pop();
                        break;
                    }
                    end
                }
                _ => self.parser.skip(at).max(scan::name_end(text, at)).max(at + 1),
            };
        }
        let message = format!("the {name} section {fate}");
        self.parser.notes.push(Finding::warning(FindingKind::Syntax, message).at(start));
        self.summary.sections.others.push((start, name));
        self.summary.sections.external.append(&mut external);
        if text[at..].starts_with(b"ENDSEC") {
            return self.semicolon(at + 6);
        }
        let message = format!(
            "expected `ENDSEC;` to close the {name} section, found {}",
            self.parser.found(at)
        );
        match at == text.len() && name != "SIGNATURE" {
            true => self.parser.note_loss(at, message),
            false => self.parser.note(at, message),
        }
        at
    }
}

/// Checks the sections of the whole file.
pub(super) fn check(store: &mut Store, summaries: &[(usize, Summary)]) -> Vec<Finding> {
    let all = || summaries.iter().map(|(_, summary)| &summary.sections);
    let mut findings = order(store, all().flat_map(|own| &own.marks));
    let (schemas, mut names) = (store.header.schema_names(), foldhash::HashSet::default());
    for (at, name, schema) in all().flat_map(|own| &own.named) {
        let section = format!("the data section '{}'", excerpt(name));
        let mut warn = |problem: &str| {
            findings
                .push(Finding::warning(FindingKind::Header, format!("{section} {problem}")).at(*at))
        };
        if !schemas.contains(&bare_schema_name(schema)) {
            warn(&format!(
                "is of the schema {}, which FILE_SCHEMA does not name; read as {}",
                excerpt(schema),
                store.scope.name()
            ));
        }
        if !names.insert(name) {
            warn("has the name of an earlier one");
        }
        store.origin.extras.push((*at, format!("the name of {section}")));
    }
    let others = all().flat_map(|own| &own.others);
    store.origin.is_signed = others.clone().any(|own| own.1 == "SIGNATURE");
    store.origin.extras.extend(others.map(|&(at, name)| (at, format!("the {name} section"))));
    findings
}

/// Checks the order of sections, and finds the place for new records.
fn order<'a>(store: &mut Store, marks: impl Iterator<Item = &'a (usize, Mark)>) -> Vec<Finding> {
    let mut findings = Vec::new();
    let mut complain =
        |at, text: &str| findings.push(Finding::error(FindingKind::Syntax, text.into()).at(at));
    let (mut inside, mut ended, mut has_data, mut close) = (false, false, false, None);
    for &(at, mark) in marks {
        match mark {
            _ if ended => complain(at, "the file goes on after `END-ISO-10303-21;`"),
            Mark::Records if !inside => complain(at, "expected `DATA;` before the records"),
            Mark::Data | Mark::End if inside => {
                complain(at, "expected `ENDSEC;` to close the data section")
            }
            Mark::EndSection if !inside => complain(at, "`ENDSEC;` closes no section"),
            _ => {}
        }
        match mark {
            Mark::Records | Mark::Data => (close, has_data) = (None, true),
            Mark::EndSection | Mark::End => close = close.or(Some(at)),
        }
        (inside, ended) = (matches!(mark, Mark::Records | Mark::Data), mark == Mark::End);
    }
    if !ended {
        let last = scan::without_padding(store.source()).trim_ascii_end().len().saturating_sub(1);
        let message = "the file ends without `END-ISO-10303-21;`, so it may have been cut short";
        let is_loss = inside || !has_data;
        findings.push(Finding {
            is_loss,
            ..Finding::error(FindingKind::Syntax, message.into()).at(last)
        });
    }
    // The last record of a file that is cut short might swallow whatever came after it.
    let last_record = || {
        store.extent(None, 0..store.heads.len()).last().and_then(|last| store.record(last).offset())
    };
    store.origin.insert_at = close.or_else(last_record).unwrap_or(store.origin.len);
    store.origin.has_data_section = has_data;
    findings
}
