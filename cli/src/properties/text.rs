//! Objects with their properties, for the terminal.

use std::{io::Write, path::Path};

use anyhow::Result;
use expressly_ifc::{IfcInstance, Instance, Property, Source};

use crate::terminal::{BOLD, CYAN, DIM, aligned, safe};

pub(super) fn write<'m>(
    out: &mut dyn Write,
    mut file: Option<&Path>,
    objects: impl Iterator<Item = (Instance<'m>, Vec<Property<'m>>)>,
) -> Result<()> {
    for (object, properties) in objects.filter(|(_, all)| !all.is_empty()) {
        if let Some(file) = file.take() {
            writeln!(out, "{CYAN}{}{CYAN:#}\n", safe(&file.to_string_lossy()))?;
        }
        let name = object.root_name().map(|name| format!(" '{}'", safe(&name))).unwrap_or_default();
        let id = object.root_id().unwrap_or_else(|| format!("#{}", object.number()).into());
        writeln!(out, "{BOLD}{}{name}{BOLD:#} {DIM}{}{DIM:#}", object.entity_name(), safe(&id))?;
        let cells =
            |each: &Property| vec![safe(each.name()).into(), safe(&each.to_string()).into()];
        let mut lines = aligned(&properties.iter().map(cells).collect::<Vec<_>>(), &[]).into_iter();
        for set in properties.chunk_by(|a, b| a.set_instance() == b.set_instance()) {
            let source =
                (set[0].source() == Source::Type).then(|| format!(" {DIM}(from its type){DIM:#}"));
            writeln!(
                out,
                "  {}{}",
                safe(set[0].set().unwrap_or("(unnamed set)")),
                source.unwrap_or_default()
            )?;
            lines.by_ref().take(set.len()).try_for_each(|line| writeln!(out, "    {line}"))?;
        }
        writeln!(out)?;
    }
    Ok(())
}
