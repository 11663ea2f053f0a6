//! `expressly convert`.

use std::path::Path;

use anyhow::{Result, ensure};
use expressly_ifc::AnyModel;

use crate::{Status, arguments::Convert, input, terminal};

pub(crate) fn run(command: &Convert) -> Result<Status> {
    ensure_format(&command.output)?;
    save(&input::open_one(&command.input, &command.reading)?, &command.input, &command.output)?;
    Ok(Status::Clean)
}

pub(crate) fn ensure_format(output: &Path) -> Result<()> {
    let name = output.to_string_lossy().to_lowercase();
    ensure!(
        [".ifc", ".ifczip", ".ifcxml", ".zip"].iter().any(|extension| name.ends_with(extension)),
        "{}: the extension must name a format: .ifc, .ifczip, .ifcxml or .ifcxml.zip",
        output.display()
    );
    Ok(())
}

/// Saves the model that came from `input`, and warns of what the format cannot hold.
pub(crate) fn save(model: &AnyModel, input: &Path, output: &Path) -> Result<()> {
    for warning in model.save(output)? {
        terminal::warn(&format!("{}: {warning}", input.display()));
    }
    Ok(())
}
