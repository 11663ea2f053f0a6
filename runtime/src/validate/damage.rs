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
    let is_wanted = |index: Option<u32>| only.is_none() || index == only;
    let standing = |finding: &Finding| {
        let Some(index) = finding.index() else {
            return (!store.origin.header_is_rewritten(finding.offset)).then(|| finding.clone());
        };
        // An edited record is written afresh, with a value for each attribute.
        let (head, edited) =
            (store.heads[index as usize], store.places[index as usize].is(Place::EDITED));
        let is_mended = match finding.kind {
            FindingKind::Syntax => edited,
            FindingKind::Instance => {
                edited && usize::from(head.len) == store.shape(index).fields.len()
            }
            _ => false,
        };
        (head.shape != VACANT && !is_mended).then(|| store.record(index).blame(finding.clone()))
    };
    let wanted = store.diagnostics.iter().filter(|finding| is_wanted(finding.index()));
    let mut findings: Vec<Finding> = wanted.filter_map(standing).collect();
    for &(number, index) in store.shadowed().iter().filter(|(_, index)| is_wanted(Some(*index))) {
        let first = store.find(number).and_then(|first| store.record(first).line());
        let message = format!(
            "the number #{number} is already used on line {}; references lead there",
            first.unwrap_or_default()
        );
        findings.push(store.record(index).blame(Finding::error(FindingKind::Instance, message)));
    }
    if !store.suspects.is_empty() {
        let parts = match only {
            Some(index) => std::iter::once(index as usize..index as usize + 1).collect(),
            // An edit may have copied such a value.
            None if store.is_edited => parallel::ranges(store.heads.len(), 1 << 16),
            None => store.suspects.clone(),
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
                token @ [b'@', b'0'..=b'9', ..] if store.origin.is_edition_3 => {
                    format!("{}, which no REFERENCE section names", raw_excerpt(token))
                }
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
        Content::List { start, len } | Content::Gapped { start, len } => {
            store.list(start, len).iter().for_each(|&member| each_leaf(store, member, visit))
        }
        Content::Typed { inner, .. } => each_leaf(store, store.cells[inner as usize], visit),
        _ => visit(cell),
    }
}
