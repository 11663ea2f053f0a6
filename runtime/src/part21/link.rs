//! What follows parsing: resolving references, and the findings that span chunks.

use std::ops::Range;

use foldhash::HashMap;

use super::{records::Summary, sections};
use crate::{
    Finding, FindingKind,
    message::nearest,
    message::raw_excerpt,
    parallel,
    schema::shape::UNKNOWN,
    store::{
        Store,
        cell::{Cell, Content, Token},
        numbers::Numbers,
    },
    token::scan,
};

pub(super) fn link(store: &mut Store, summaries: Vec<(usize, Summary)>) {
    store.count = summaries.iter().map(|(_, summary)| summary.records).sum();
    store.highest = summaries.iter().map(|(_, summary)| summary.highest).max().unwrap_or(0);
    let numbers = Numbers::new(store);
    store.origin.has_comments |= summaries.iter().any(|(_, summary)| summary.met_comment);
    let mut findings = sections::check(store, &summaries);
    resolve(store, &numbers, &summaries);
    let external: Vec<_> = summaries.iter().flat_map(|(_, own)| &own.sections.external).collect();
    if store.origin.is_edition_3 || !external.is_empty() {
        findings.extend(resolve_external(store, &numbers, &external));
    }
    store.keep_numbers(numbers);

    // Findings at one place keep their order, which must not depend on where chunks end.
    let (mut hints, mut notes) = (HashMap::default(), Vec::new());
    for (first, summary) in summaries {
        let instance = |record: usize| store.record((first + record) as u32);
        for (record, name) in summary.unknown {
            if store.text[name.start] == b'!' {
                let message = "a user-defined entity is kept, but not checked";
                findings.push(
                    instance(record).blame(Finding::warning(FindingKind::Instance, message.into())),
                );
                continue;
            }
            let message = unknown_entity(store, &store.text[name], &mut hints);
            findings.push(
                instance(record).blame(Finding::error(FindingKind::Instance, message).losing()),
            );
        }
        notes.extend(summary.notes.into_iter().map(|(record, note)| match record {
            Some(record) => instance(record).blame(note),
            None => note,
        }));
    }
    store.diagnostics.extend(findings.into_iter().chain(notes));
}

/// Replaces each reference by number with the index of its target, and notes where one has none.
fn resolve(store: &mut Store, numbers: &Numbers, summaries: &[(usize, Summary)]) {
    let has_unknown = summaries.iter().any(|(_, summary)| !summary.unknown.is_empty());
    let (text, heads) = (&store.text, &store.heads);
    let (mut rest, mut done) = (&mut store.cells[..], 0);
    let job = |(first, summary): &(usize, Summary)| {
        let cells = &mut rest.split_off_mut(..summary.cells.end - done).unwrap_or_default()
            [summary.cells.start - done..];
        done = summary.cells.end;
        (cells, summary.cells.start, *first..first + summary.records, summary.met_malformed)
    };
    let found = parallel::map(
        summaries.iter().map(job).collect(),
        |(cells, base, records, met_malformed)| {
            let (mut highest, mut bad) = (0, Vec::new());
            let mut record = records.start;
            for (at, cell) in cells.iter_mut().enumerate() {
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
                    None => {
                        highest = highest.max(number);
                        record += heads[record..records.end]
                            .iter()
                            .take_while(|head| head.end() <= base + at)
                            .count();
                        bad.extend(
                            (bad.last() != Some(&(record..record + 1)))
                                .then_some(record..record + 1),
                        );
                    }
                }
            }
            if met_malformed {
                bad = vec![records];
            }
            (highest, bad)
        },
    );
    for (highest, bad) in found {
        store.highest = store.highest.max(highest);
        store.suspects.extend(bad);
    }
}

/// Holds the references that lead nowhere, and the value instances, against the names of the REFERENCE section.
fn resolve_external(store: &mut Store, numbers: &Numbers, names: &[&Range<usize>]) -> Vec<Finding> {
    let (text, mut known, mut findings) = (&store.text, HashMap::default(), Vec::new());
    let key = |start: usize| (text[start], scan::unsigned(text, start + 1).1);
    for &name in names {
        let (sign, number) = key(name.start);
        store.highest = store.highest.max(number);
        if known.insert((sign, number), name).is_some()
            || (sign == b'#' && numbers.get(number).is_some())
        {
            let message = format!("{} is named twice", raw_excerpt(&text[name.clone()]));
            findings.push(Finding::error(FindingKind::Instance, message).at(name.start));
        }
    }
    for cell in &mut store.cells {
        match cell.content() {
            Content::Number(number) if let Some(&name) = known.get(&(b'#', number)) => {
                *cell = Cell::elsewhere(name.clone());
            }
            Content::Elsewhere(Token { start, len: Some(len) })
                if text[start + 1].is_ascii_digit() && !known.contains_key(&key(start)) =>
            {
                *cell = Cell::malformed(start..start + len);
                store.suspects = parallel::ranges(store.heads.len(), 1 << 16);
            }
            _ => {}
        }
    }
    findings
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
