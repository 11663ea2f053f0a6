//! `expressly quantities`.

mod table;
mod text;
mod writers;

use std::io::{self, IsTerminal};

use anyhow::{Result, ensure};
use expressly_ifc::{AnyModel, Severity, TakeOff, runtime::message::nearest, take_off::Quantity};

use self::table::Table;
use crate::{
    Status,
    arguments::{self, Grouping, Quantities, TableFormat},
    input, output, terminal,
};

/// How many of the take-off's complaints are shown.
const COMPLAINTS: usize = 10;

pub(crate) fn run(command: &Quantities) -> Result<Status> {
    let file = command.output.as_deref();
    let format = arguments::format(command.format, file);
    ensure!(
        format != TableFormat::Xlsx || file.is_some() || !io::stdout().is_terminal(),
        "XLSX is not for a terminal; name a file with -o"
    );
    file.into_iter().try_for_each(|file| output::ensure_distinct(file, &command.model))?;
    let model = input::open_one(&command.model, &command.reading)?;
    let take_off = filtered(&model, command)?;
    for finding in take_off.findings().iter().take(COMPLAINTS) {
        let complain =
            if finding.severity() == Severity::Error { terminal::error } else { terminal::warn };
        complain(&format!("{}: {finding}", command.model.display()));
    }
    if take_off.findings().len() > COMPLAINTS {
        terminal::say(&format!("... and {} more", take_off.findings().len() - COMPLAINTS));
    }

    let mut groupings = command.group_by.clone();
    groupings.extend(groupings.is_empty().then_some(Grouping::Entity));
    let totals = || Table::totals(&take_off, &groupings);
    let either = || if command.group_by.is_empty() { Table::detail(&take_off) } else { totals() };
    let coverage = text::coverage(&take_off, command.set.len() + command.quantity.len() > 0);
    match format {
        TableFormat::Text => {
            output::write_styled(file, |out| text::write(out, &take_off, &groupings, &coverage))
        }
        TableFormat::Csv => output::write(file, |out| writers::csv(out, either())),
        TableFormat::Json => output::write(file, |out| writers::json(out, either())),
        TableFormat::Xlsx => output::write(file, |out| {
            writers::xlsx(out, [("Totals", totals()), ("Detail", Table::detail(&take_off))])
        }),
    }?;
    if format != TableFormat::Text {
        terminal::say(&coverage);
    }
    Ok(Status::errors_if(
        take_off.findings().iter().any(|finding| finding.severity() == Severity::Error),
    ))
}

fn filtered<'m>(model: &'m AnyModel, command: &Quantities) -> Result<TakeOff<'m>> {
    let entities = command
        .entity
        .iter()
        .map(|name| model.schema().declaration(name))
        .collect::<Result<Vec<_>, _>>()?;
    let mut take_off = TakeOff::new(model);
    take_off.retain_elements(|element| {
        entities.is_empty() || entities.iter().any(|&entity| element.instance().is_a(entity))
    });
    keep(&mut take_off, "set", &command.set, |quantity| quantity.set().unwrap_or_default());
    keep(&mut take_off, "quantity", &command.quantity, |quantity| quantity.name());
    Ok(take_off)
}

/// Keeps the quantities with one of the wanted names, and warns of a name that none has.
fn keep(
    take_off: &mut TakeOff<'_>,
    what: &str,
    wanted: &[String],
    name_of: for<'a> fn(&'a Quantity<'_>) -> &'a str,
) {
    if wanted.is_empty() {
        return;
    }
    let names: std::collections::BTreeSet<&str> =
        take_off.elements().iter().flat_map(|element| element.quantities()).map(name_of).collect();
    for missing in
        wanted.iter().filter(|wanted| !names.iter().any(|name| name.eq_ignore_ascii_case(wanted)))
    {
        let hint = nearest(missing, names.iter().copied())
            .map(|near| format!("; did you mean {near}?"))
            .unwrap_or_default();
        terminal::warn(&format!("no {what} is named {missing}{hint}"));
    }
    take_off.retain_quantities(|quantity| {
        wanted.iter().any(|wanted| wanted.eq_ignore_ascii_case(name_of(quantity)))
    });
}
