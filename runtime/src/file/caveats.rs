//! What whoever saves a model should know of the file.

use crate::{
    Finding, FindingKind, ReadOptions, Result, Severity,
    message::excerpt,
    part21,
    store::{Origin, Store, cell::Place},
};

/// Warnings that hold in every format.
pub(super) fn general(store: &Store) -> Vec<Finding> {
    let renumbered = store
        .extent(None, 0..store.heads.len())
        .filter(|&index| store.places[index as usize].is(Place::RENUMBERED));
    let message = "it shared its number with another record, and has this one now, so that references can lead to it";
    let mut warnings: Vec<Finding> = renumbered
        .map(|index| {
            store.record(index).blame(Finding::warning(FindingKind::Instance, message.into()))
        })
        .collect();
    if store.origin.is_partial {
        let message = "what could not be read from the XML is left out";
        let is_loss =
            store.diagnostics.iter().any(|own| own.is_loss && own.kind == FindingKind::Syntax);
        warnings.push(Finding { is_loss, ..Finding::warning(FindingKind::Syntax, message.into()) });
    }
    store.finish(warnings)
}

/// Warnings for ISO 10303-21.
pub(super) fn clear_text(store: &Store) -> Result<Vec<Finding>> {
    let unnamed = (!store.origin.spellings.is_empty()).then(|| {
        let message = "the values of an unknown entity stand in the order of the XML, and their names are left out";
        Finding::warning(FindingKind::Instance, message.into())
    });
    let is_changed = store.is_edited || store.origin.header_edited.contains(&true);
    let signature = (store.origin.is_signed && is_changed).then(|| {
        Finding::warning(
            FindingKind::Syntax,
            "the SIGNATURE section does not cover the edits".into(),
        )
    });
    Ok(header(store)
        .chain(schema(store))
        .chain(unnamed)
        .chain(signature)
        .chain(misreading(store)?)
        .collect())
}

/// What is wrong with the header entities that are written afresh.
fn header(store: &Store) -> impl Iterator<Item = Finding> {
    let origin = &store.origin;
    let is_absent =
        |fault: &str| store.header.time_stamp.is_empty() && fault.starts_with("the time stamp");
    store.header.faults().into_iter().filter_map(move |(entity, fault)| {
        let message = match origin.header_is_ours {
            true if is_absent(&fault) => return None,
            true => format!("{fault}; it is changed to fit"),
            false if origin.header_edited[entity] => fault,
            false => return None,
        };
        Some(Finding::warning(FindingKind::Header, message))
    })
}

fn schema(store: &Store) -> Option<Finding> {
    let (names, own) = (store.header.schema_names(), store.schema.name());
    let shown = |names: &[String]| {
        if names.is_empty() { "no schema".into() } else { excerpt(&names.join(", ")) }
    };
    let message = match &store.origin.former_schemas {
        _ if !names
            .iter()
            .any(|name| store.schema.answers_to(name) || store.schema.stands_in_for(name)) =>
        {
            format!("the file names {}, though the model is of {own}", shown(&names))
        }
        Some(former) => {
            format!("the file named {}, and now names {own}, as which it was edited", shown(former))
        }
        None => return None,
    };
    Some(Finding::warning(FindingKind::Header, message))
}

/// A string or comment that is never closed ends wherever the text after it happens to let it, so
/// an edit to a damaged file can change what is read. Only reading the result again tells.
fn misreading(store: &Store) -> Result<Option<Finding>> {
    let is_damage = |finding: &Finding| {
        finding.kind == FindingKind::Syntax && finding.severity == Severity::Error
    };
    if !store.is_edited || !store.diagnostics.iter().any(is_damage) {
        return Ok(None);
    }
    let mut text = Vec::new();
    part21::write(store, &mut text)?;
    let mut options = ReadOptions::new().limits(store.limits).schema(store.schema);
    options.encoding = store.origin.transcoded.as_ref().map(|source| source.encoding.name().into());
    let records = |store: &Store| {
        let mut all: Vec<_> = (store.extent(None, 0..store.heads.len()))
            .map(|index| {
                (
                    store.record(index).number(),
                    store.heads[index as usize].len,
                    store.record(index).entity_name(),
                )
            })
            .collect();
        all.sort();
        all
    };
    let (own, read) =
        (records(store), records(&part21::read(text, Origin::default(), &[], &options)?));
    let same = own.iter().zip(&read).take_while(|(own, read)| own == read).count();
    let first = [own.get(same), read.get(same)].into_iter().flatten().map(|record| record.0).min();
    Ok(first.map(|number| {
        let message = format!("#{number} will not be read as it is in the model, because damaged text in the file runs into the edits; remove or replace the damaged records");
        Finding::warning(FindingKind::Syntax, message)
    }))
}
