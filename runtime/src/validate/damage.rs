//! What reading found wrong, as it stands after any edits.

use crate::{
    Finding, FindingKind,
    message::{listing, raw_excerpt},
    parallel,
    schema::shape::VACANT,
    store::{
        Store,
        cell::{Cell, Content, Place},
    },
};

/// The findings of reading, for the whole file or for one instance.
pub(super) fn damage(store: &Store, only: Option<u32>) -> Vec<Finding> {
    let stands = |finding: &&Finding| match finding.index() {
        index if only.is_some() && index != only => false,
        None => !store.origin.header_is_rewritten(finding.offset),
        // An edited record is written afresh, without its flaws of syntax.
        Some(index) => {
            let edited = store.places[index as usize].is(Place::EDITED);
            store.heads[index as usize].shape != VACANT
                && !(edited && finding.kind == FindingKind::Syntax)
        }
    };
    let mut findings: Vec<Finding> = store.diagnostics.iter().filter(stands).cloned().collect();
    if store.has_bad_values {
        let parts = match only {
            Some(index) => std::iter::once(index as usize..index as usize + 1).collect(),
            None => parallel::ranges(store.heads.len(), 1 << 16),
        };
        let found = parallel::map(parts, |part| {
            let mut findings = Vec::new();
            store.extent(None, part).for_each(|index| bad_values(store, index, &mut findings));
            findings
        });
        findings.extend(found.into_iter().flatten());
    }
    findings
}

fn bad_values(store: &Store, index: u32, findings: &mut Vec<Finding>) {
    for (at, &cell) in store.values(store.heads[index as usize]).iter().enumerate() {
        let (mut dangling, mut malformed) = (Vec::new(), None);
        each_leaf(store, cell, &mut |leaf| match leaf.content() {
            Content::Number(number) => dangling.push(format!("#{number}")),
            Content::LargeNumber(token) => {
                dangling.push(format!("#{}", raw_excerpt(store.token(token))))
            }
            Content::Malformed(token) => malformed = malformed.or(Some(token)),
            _ => {}
        });
        if dangling.is_empty() && malformed.is_none() {
            continue;
        }
        let attribute = store.shape(index).fields.get(at).map(|field| field.name);
        let name = attribute.map_or_else(|| format!("value {}", at + 1), String::from);
        let mut report = |finding: Finding| {
            findings.push(Finding { attribute, ..store.record(index).blame(finding) })
        };
        if let Some(token) = malformed {
            let found = match store.token(token) {
                [] => "an empty place; a value that is not given is written $".into(),
                token => format!("`{}`, which is not a value", raw_excerpt(token)),
            };
            report(
                Finding::error(FindingKind::Syntax, format!("{name} has {found}")).at(token.start),
            );
        }
        if !dangling.is_empty() {
            let numbers = listing(dangling.len(), dangling.into_iter());
            report(Finding::error(
                FindingKind::Attribute,
                format!("{name} refers to {numbers}, which the file does not have"),
            ));
        }
    }
}

fn each_leaf(store: &Store, cell: Cell, visit: &mut impl FnMut(Cell)) {
    match cell.content() {
        Content::List { start, len } => {
            store.list(start, len).iter().for_each(|&member| each_leaf(store, member, visit))
        }
        Content::Typed { inner, .. } => each_leaf(store, store.cells[inner as usize], visit),
        _ => visit(cell),
    }
}
