//! `expressly convert`.

use anyhow::{Result, ensure};

use crate::{Status, arguments::Convert, input, terminal};

pub(crate) fn run(command: &Convert) -> Result<Status> {
    let name = command.output.to_string_lossy().to_lowercase();
    ensure!(
        [".ifc", ".ifczip", ".ifcxml", ".zip"].iter().any(|extension| name.ends_with(extension)),
        "{}: the extension must name a format: .ifc, .ifczip, .ifcxml or .ifcxml.zip",
        command.output.display()
    );
    let warnings = input::open_one(&command.input, &command.reading)?.save(&command.output)?;
    warnings
        .iter()
        .for_each(|warning| terminal::warn(&format!("{}: {warning}", command.input.display())));
    Ok(Status::Clean)
}
