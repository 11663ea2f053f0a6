//! `expressly properties`.

mod rows;
mod text;

use std::{
    collections::BTreeSet,
    path::Path,
    sync::{
        Mutex,
        atomic::{AtomicUsize, Ordering::Relaxed},
    },
};

use anyhow::{Result, anyhow};
use expressly_ifc::{AnyModel, IfcQuery, Instance, Property};

use crate::{
    Status,
    arguments::{self, Properties, TableFormat},
    filter::{self, Names},
    input, output,
    table::{self, Table},
    terminal::{self, count},
};

/// The properties that a command asks for, and what was met on the way.
struct Selection<'a> {
    sets: Names<'a>,
    names: Names<'a>,
    problems: Mutex<BTreeSet<String>>,
    objects: AtomicUsize,
    values: AtomicUsize,
}

impl Selection<'_> {
    fn properties<'m>(&self, file: &Path, object: Instance<'m>) -> Vec<Property<'m>> {
        let complain = |error| {
            if let Ok(mut problems) = self.problems.lock() {
                problems.insert(format!("{}: {error}", file.display()));
            }
        };
        let mut all = object.properties().map_err(complain).unwrap_or_default();
        all.retain(|each| {
            self.sets.admits(each.set().unwrap_or_default()) && self.names.admits(each.name())
        });
        all.iter()
            .flat_map(Property::readings)
            .filter_map(|each| each.unit().err())
            .for_each(complain);
        self.objects.fetch_add(usize::from(!all.is_empty()), Relaxed);
        self.values.fetch_add(all.len(), Relaxed);
        all
    }

    fn summary(&self) -> String {
        format!(
            "{} of {}.",
            count(self.values.load(Relaxed), "value"),
            count(self.objects.load(Relaxed), "object")
        )
    }
}

pub(crate) fn run(command: &Properties) -> Result<Status> {
    let (file, models) = (command.output.as_deref(), input::expand(&command.models));
    let format = arguments::format(command.format, file);
    table::ensure_writable(format, file.is_some())?;
    for (model, problem) in &models {
        problem.iter().try_for_each(|problem| Err(anyhow!("{problem}")))?;
        file.into_iter().try_for_each(|file| output::ensure_distinct(file, model))?;
    }
    let are_several = models.len() > 1 || command.models.iter().any(|path| path.is_dir());
    let selection = Selection {
        sets: Names::new("set", &command.set),
        names: Names::new("property", &command.property),
        problems: Mutex::default(),
        objects: AtomicUsize::default(),
        values: AtomicUsize::default(),
    };
    // One model is in memory at a time.
    let mut has_losses = false;
    let mut each_model = |write: &mut dyn FnMut(&Path, &[Instance<'_>]) -> Result<()>| {
        models.iter().try_for_each(|(path, _)| {
            let input::Opened { model, has_losses: own } = input::open_one(path, &command.reading)?;
            has_losses |= own;
            write(path, &objects(&model, &command.entity, are_several)?)?;
            input::release_memory(model, models.len());
            anyhow::Ok(())
        })
    };
    if format == TableFormat::Text {
        output::write_styled(file, |out| {
            each_model(&mut |path, objects| {
                let all =
                    objects.iter().map(|&object| (object, selection.properties(path, object)));
                text::write(out, are_several.then_some(path), all)
            })?;
            Ok(writeln!(out, "{}", selection.summary())?)
        })?;
    } else {
        output::write(file, |out| {
            let (mut table, mut columns) =
                (Table::new(out, format, &command.spreadsheet)?, Some(rows::columns(are_several)));
            each_model(&mut |path, objects| {
                // Not before the first model has opened, so that a failure leaves no output.
                columns
                    .take()
                    .into_iter()
                    .try_for_each(|columns| table.begin("Properties", columns))?;
                let name = path.to_string_lossy();
                table.rows(objects, |&object, emit| {
                    rows::emit(&name, object, &selection.properties(path, object), emit)
                })
            })?;
            table.finish()
        })?;
        terminal::say(&selection.summary());
    }
    selection.sets.warn_of_missing();
    selection.names.warn_of_missing();
    let problems = selection.problems.into_inner().unwrap_or_default();
    terminal::first_few(problems.iter(), |problem| terminal::error(problem));
    Ok(input::incomplete_if(has_losses, !problems.is_empty()))
}

/// The objects and the project. Types and materials are listed only when `--entity` names them.
fn objects<'m>(
    model: &'m AnyModel,
    names: &[String],
    are_several: bool,
) -> Result<Vec<Instance<'m>>> {
    let (schema, usual) = (model.schema(), ["IfcObject", "IfcContext"]);
    let known: Vec<_> =
        expressly_ifc::releases().map(|(_, other)| other).filter(|_| are_several).collect();
    let entities = match names {
        [] => usual.iter().filter_map(|name| schema.declaration(name).ok()).collect(),
        _ => filter::entities(names, schema, &known)?,
    };
    Ok(model.instances().filter(|own| entities.iter().any(|&entity| own.is_a(entity))).collect())
}
