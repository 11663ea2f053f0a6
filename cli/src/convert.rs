//! `expressly convert`.

use std::path::Path;

use anyhow::{Result, ensure};
use expressly_ifc::AnyModel;

use crate::{Status, arguments::Convert, input, terminal};

pub(crate) fn run(command: &Convert) -> Result<Status> {
    ensure_format(&command.output)?;
    let model = input::open_one(&command.input, &command.reading)?.model;
    let has_losses = save(&model, &command.input, &command.output)?;
    let mut named = model.header().schemas.iter().filter_map(|name| expressly_ifc::release(name));
    if let (Some(asked), Some(own)) = (&command.reading.schema, named.next())
        && own != model.schema()
    {
        terminal::warn(&format!(
            "--schema only says how to read, so the file is still {}; to move it, use `expressly migrate --to {asked}`",
            own.name()
        ));
    }
    Ok(input::incomplete_if(has_losses, false))
}

pub(crate) fn ensure_format(output: &Path) -> Result<()> {
    let name = output.to_string_lossy().to_lowercase();
    ensure!(
        [".ifc", ".ifczip", ".ifcxml", ".zip", ".ifc.gz", ".ifcxml.gz"]
            .iter()
            .any(|extension| name.ends_with(extension)),
        "{}: the extension must name a format: .ifc, .ifczip, .ifcxml, .ifcxml.zip or .ifc.gz",
        output.display()
    );
    Ok(())
}

/// Saves the model that came from `input`, and warns of what the format cannot hold. Returns whether
/// records that could not be read are left out.
pub(crate) fn save(model: &AnyModel, input: &Path, output: &Path) -> Result<bool> {
    let warnings = model.save(output)?;
    for warning in &warnings {
        terminal::warn(&format!("{}: {warning}", input.display()));
    }
    Ok(warnings.iter().any(|warning| warning.is_loss()))
}
