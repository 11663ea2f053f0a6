//! `expressly quantities`.

mod rows;
mod text;

use anyhow::Result;
use expressly_ifc::{AnyModel, Severity, TakeOff};

use crate::{
    Status,
    arguments::{self, Grouping, Quantities, TableFormat},
    filter::{self, Names},
    input, output,
    table::{self, Table},
    terminal,
};

pub(crate) fn run(command: &Quantities) -> Result<Status> {
    let file = command.output.as_deref();
    let format = arguments::format(command.format, file);
    table::ensure_writable(format, file.is_some())?;
    file.into_iter().try_for_each(|file| output::ensure_distinct(file, &command.model))?;
    let model = input::open_one(&command.model, &command.reading)?;
    let take_off = filtered(&model, command)?;
    terminal::first_few(take_off.findings().iter(), |finding| {
        let complain =
            if finding.severity() == Severity::Error { terminal::error } else { terminal::warn };
        complain(&format!("{}: {finding}", command.model.display()));
    });

    let mut groupings = command.group_by.clone();
    groupings.extend(groupings.is_empty().then_some(Grouping::Entity));
    let coverage = text::coverage(&take_off, command.set.len() + command.quantity.len() > 0);
    if format == TableFormat::Text {
        output::write_styled(file, |out| text::write(out, &take_off, &groupings, &coverage))?;
    } else {
        output::write(file, |out| {
            let mut table = Table::new(out, format, &command.spreadsheet)?;
            if format == TableFormat::Xlsx || !command.group_by.is_empty() {
                rows::totals(&mut table, &take_off, &groupings)?;
            }
            if format == TableFormat::Xlsx || command.group_by.is_empty() {
                rows::detail(&mut table, &take_off)?;
            }
            table.finish()
        })?;
        terminal::say(&coverage);
    }
    Ok(Status::errors_if(
        take_off.findings().iter().any(|finding| finding.severity() == Severity::Error),
    ))
}

fn filtered<'m>(model: &'m AnyModel, command: &Quantities) -> Result<TakeOff<'m>> {
    let entities = filter::entities(&command.entity, model.schema(), &[])?;
    let mut take_off = TakeOff::new(model);
    take_off.retain_elements(|element| {
        entities.is_empty() || entities.iter().any(|&entity| element.instance().is_a(entity))
    });
    let (sets, names) =
        (Names::new("set", &command.set), Names::new("quantity", &command.quantity));
    take_off.retain_quantities(|each| {
        sets.admits(each.set().unwrap_or_default()) && names.admits(each.name())
    });
    sets.warn_of_missing();
    names.warn_of_missing();
    Ok(take_off)
}
