//! `expressly quantities`.

mod glossary;
mod html;
mod notes;
mod rows;
mod text;

use anyhow::{Result, anyhow};
use expressly_ifc::{
    AnyModel, Severity, TakeOff,
    take_off::{Options, UnitSystem},
};

use self::{glossary::Glossary, notes::Notes};
use crate::{
    Status,
    arguments::{self, Grouping, Quantities, TableFormat, TakeOffFormat, Units},
    filter::{self, Names},
    input, output,
    table::{self, Table},
    terminal,
};

pub(crate) fn run(command: &Quantities) -> Result<Status> {
    let file = command.output.as_deref();
    let format = arguments::format(command.format, file);
    let table_format = match format {
        TakeOffFormat::Text | TakeOffFormat::Html => TableFormat::Text,
        TakeOffFormat::Csv => TableFormat::Csv,
        TakeOffFormat::Json => TableFormat::Json,
        TakeOffFormat::Xlsx => TableFormat::Xlsx,
    };
    table::ensure_writable(table_format, file.is_some())?;
    // A total that lacks one of its models is no total, so any that cannot be read stops the job.
    let (mut models, mut has_losses) = (Vec::new(), false);
    for (path, problem) in input::expand(&command.models) {
        problem.into_iter().try_for_each(|problem| Err(anyhow!(problem)))?;
        file.into_iter().try_for_each(|file| output::ensure_distinct(file, &path))?;
        let opened = input::open_one(&path, &command.reading)?;
        has_losses |= opened.has_losses;
        models.push((path.to_string_lossy().into_owned(), opened.model));
    }
    let (take_off, notes) = selected(&models, command)?;
    let glossary = Glossary::new(command, &take_off)?;
    terminal::first_few(take_off.findings_by_file(), |(file, finding)| {
        let complain =
            if finding.severity() == Severity::Error { terminal::error } else { terminal::warn };
        complain(&format!("{file}: {finding}"));
    });
    let warnings: Vec<String> = take_off.warnings().iter().map(ToString::to_string).collect();
    terminal::first_few(warnings.iter(), |warning| terminal::warn(warning));

    let mut groupings = Vec::new();
    for &grouping in
        command.group_by.iter().chain(command.group_by.is_empty().then_some(&Grouping::Entity))
    {
        groupings.extend((!groupings.contains(&grouping)).then_some(grouping));
    }
    match format {
        TakeOffFormat::Text => output::write_styled(file, |out| {
            text::write(out, &take_off, &groupings, &notes, &glossary)
        }),
        TakeOffFormat::Html => {
            let names: Vec<&str> = models.iter().map(|(name, _)| name.as_str()).collect();
            output::write(file, |out| {
                Ok(html::page(&names, &take_off, &groupings, &notes, &glossary).write(out)?)
            })
        }
        _ => output::write(file, |out| {
            let (mut table, is_book) = (
                Table::new(out, table_format, &command.spreadsheet)?,
                format == TakeOffFormat::Xlsx,
            );
            if is_book || !command.group_by.is_empty() {
                rows::totals(&mut table, &take_off, &groupings, &glossary)?;
            }
            if is_book || command.group_by.is_empty() {
                rows::detail(&mut table, &take_off, &glossary)?;
            }
            if is_book {
                let findings =
                    take_off.findings_by_file().map(|(file, finding)| format!("{file}: {finding}"));
                rows::remarks(
                    &mut table,
                    &findings.chain(warnings).chain(notes.caveats.clone()).collect::<Vec<_>>(),
                )?;
            }
            table.finish()
        }),
    }?;
    if format != TakeOffFormat::Text {
        notes.lines().for_each(terminal::say);
    }
    let status = input::incomplete_if(
        has_losses,
        take_off.findings().iter().any(|finding| finding.severity() == Severity::Error),
    );
    // The process is about to end, which frees them faster.
    std::mem::forget(take_off);
    std::mem::forget(models);
    Ok(status)
}

fn selected<'m>(
    models: &'m [(String, AnyModel)],
    command: &Quantities,
) -> Result<(TakeOff<'m>, Notes)> {
    let schemas: Vec<_> = models.iter().map(|(_, model)| model.schema()).collect();
    let entities = schemas.iter().map(|schema| filter::entities(&command.entity, schema, &schemas));
    let entities = entities.collect::<Result<Vec<_>>>()?;
    let options = Options::new()
        .parts(command.parts)
        .from_properties(command.from_properties)
        .split_materials(command.split_materials)
        .units(match command.units {
            Units::Si => UnitSystem::Si,
            Units::Project => UnitSystem::Project,
            Units::Imperial => UnitSystem::Imperial,
        });
    let mut take_off =
        TakeOff::of_models(models.iter().map(|(name, model)| (name.as_str(), model)), options);
    take_off.retain_elements(|element| {
        let own = schemas.iter().position(|&schema| schema == element.instance().schema());
        command.entity.is_empty()
            || own.is_some_and(|own| {
                entities[own].iter().any(|&entity| element.instance().is_a(entity))
            })
    });
    let (sets, names) =
        (Names::new("set", &command.set), Names::new("quantity", &command.quantity));
    take_off.retain_quantities(|each| {
        sets.admits(each.set().unwrap_or_default()) && names.admits(each.name())
    });
    let in_properties =
        take_off.only_in_properties(|set, name| sets.wants(set) && names.wants(name));
    sets.warn_of_missing();
    names.warn_of_missing();
    let notes = Notes::new(&take_off, command, in_properties);
    Ok((take_off, notes))
}
