//! `expressly extract`.

use std::collections::HashSet;

use anyhow::{Context, Result, bail, ensure};
use expressly_ifc::{AnyModel, GlobalId, Handle, IfcEdit, IfcInstance, IfcModel, Removal};

use crate::{
    Status,
    arguments::Extract,
    convert, input,
    terminal::{self, count},
};

pub(crate) fn run(command: &Extract) -> Result<Status> {
    convert::ensure_format(&command.output)?;
    let input::Opened { mut model, has_losses } =
        input::open_one(&command.input, &command.reading)?;
    let (kept, dropped) = (
        chosen(&model, &command.keep).context("--keep")?,
        chosen(&model, &command.drop).context("--drop")?,
    );
    ensure!(command.keep.is_empty() || !kept.is_empty(), "the model has nothing that --keep names");
    let mut removals = Vec::new();
    if !kept.is_empty() {
        removals.push(model.keep_only(kept)?);
    }
    let dropped: Vec<Handle> =
        dropped.into_iter().filter(|&own| model.instance(own).is_ok()).collect();
    removals.push(model.delete(dropped)?);
    convert::save(&model, &command.input, &command.output)?;

    let sum = |of: fn(&Removal) -> usize| removals.iter().map(of).sum::<usize>();
    terminal::say(&format!(
        "Removed {} ({}); {} left.",
        count(sum(|each| each.objects), "object"),
        count(sum(|each| each.instances), "instance"),
        count(model.len(), "instance"),
    ));
    if let moved @ 1.. = sum(|each| each.moved) {
        terminal::say(&format!(
            "{} lost a whole or a space, and moved to the structure above it.",
            count(moved, "element")
        ));
    }
    input::release_memory(model, 1);
    Ok(input::incomplete_if(has_losses, false))
}

/// The objects that entity names and GlobalIds stand for.
fn chosen(model: &AnyModel, names: &[String]) -> Result<Vec<Handle>> {
    let (schema, mut all) = (model.schema(), Vec::new());
    let (ids, entities): (Vec<_>, Vec<_>) = names.iter().partition(|name| {
        schema.declaration(name).is_err()
            && (name.parse::<GlobalId>().is_ok() || model.by_global_id(name).is_some())
    });
    let definition = schema.declaration("IfcObjectDefinition")?;
    if !ids.is_empty() {
        // A faulty model may give one GlobalId to several objects, and the name then means them all.
        let (wanted, mut found) =
            (ids.iter().map(|id| id.as_str()).collect::<HashSet<_>>(), HashSet::new());
        for object in model.instances_of(definition.name())? {
            if let Some(&id) = object.root_id().and_then(|id| wanted.get(&*id)) {
                found.insert(id);
                all.push(object.handle());
            }
        }
        if let Some(id) = ids.iter().find(|id| !found.contains(id.as_str())) {
            bail!("no object has the GlobalId {id}");
        }
    }
    for name in entities {
        let (entity, before) = (schema.declaration(name)?, all.len());
        if !entity.is_a(definition) {
            bail!(
                "{} is no object or type; name an entity such as IfcWall, or a GlobalId",
                entity.name()
            );
        }
        all.extend(model.instances_of(entity.name())?.map(|own| own.handle()));
        if all.len() == before {
            terminal::warn(&format!("the model has no {}", entity.name()));
        }
    }
    all.sort();
    Ok(all)
}
