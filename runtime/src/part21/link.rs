//! What follows parsing: resolving references, and the findings that span chunks.

use foldhash::HashMap;

use super::records::{Mark, Summary};
use crate::{
    Finding, FindingKind, Result,
    message::nearest,
    message::raw_excerpt,
    parallel,
    schema::shape::UNKNOWN,
    store::{
        Store,
        cell::{Cell, Content},
        numbers::Numbers,
    },
    token::scan,
};

pub(super) fn link(store: &mut Store, summaries: Vec<(usize, Summary)>) -> Result<()> {
    store.count = summaries.iter().map(|(_, summary)| summary.records).sum();
    store.highest = summaries.iter().map(|(_, summary)| summary.highest).max().unwrap_or(0);
    store.has_bad_values = summaries.iter().any(|(_, summary)| summary.met_malformed);
    store.numbers = Numbers::new(&store.heads, &store.places, store.highest)?;
    resolve(store, summaries.iter().any(|(_, summary)| !summary.unknown.is_empty()));

    let mut findings = sections(store, summaries.iter().flat_map(|(_, summary)| &summary.marks));
    let mut hints = HashMap::default();
    for (first, summary) in summaries {
        let instance = |record: usize| store.record((first + record) as u32);
        for (record, name) in summary.unknown {
            let message = unknown_entity(store, &store.text[name], &mut hints);
            findings.push(
                instance(record).blame(Finding::error(FindingKind::Instance, message).losing()),
            );
        }
        findings.extend(summary.notes.into_iter().map(|(record, note)| match record {
            Some(record) => instance(record).blame(note),
            None => note,
        }));
    }
    store.diagnostics.append(&mut findings);
    Ok(())
}

/// Replaces each reference by number with the index of its target.
fn resolve(store: &mut Store, has_unknown: bool) {
    let (numbers, text, heads) = (&store.numbers, &store.text, &store.heads);
    let dangling = parallel::map(store.cells.chunks_mut(1 << 15).collect(), |cells| {
        let mut highest = None;
        for cell in cells {
            let number = match cell.content() {
                Content::Number(number) => number,
                Content::LargeNumber(token) => {
                    let digits = &text[token.start..scan::digits_end(text, token.start)];
                    scan::parse(digits).unwrap_or(u64::MAX)
                }
                _ => continue,
            };
            match numbers.get(number) {
                Some(index) if has_unknown && heads[index as usize].shape == UNKNOWN => {
                    *cell = Cell::stranger(index)
                }
                Some(index) => *cell = Cell::instance(index),
                None => highest = highest.max(Some(number)),
            }
        }
        highest
    });
    if let Some(highest) = dangling.into_iter().flatten().max() {
        (store.highest, store.has_bad_values) = (store.highest.max(highest), true);
    }
}

fn unknown_entity<'a>(
    store: &Store,
    name: &'a [u8],
    hints: &mut HashMap<&'a [u8], Option<&'static str>>,
) -> String {
    // Searching for a near name is slow, and a file of another schema has many unknown ones.
    if hints.len() < 200 && !hints.contains_key(name) {
        let entities = store
            .schema
            .declarations()
            .map(|known| known.id)
            .filter(|&id| store.schema.is_entity(id) && store.scope.sees(id));
        hints.insert(
            name,
            nearest(&String::from_utf8_lossy(name), entities.map(|id| store.scope.keyword(id))),
        );
    }
    let hint = hints.get(name).copied().flatten().map(|near| format!("; did you mean {near}?"));
    format!(
        "{} has no entity {}{}",
        store.scope.name(),
        raw_excerpt(name),
        hint.unwrap_or_default()
    )
}

/// Checks the order of sections, and finds the place for new records.
fn sections<'a>(store: &mut Store, marks: impl Iterator<Item = &'a (usize, Mark)>) -> Vec<Finding> {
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
