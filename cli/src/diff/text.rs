//! Changes as coloured text.

use std::io::Write;

use anyhow::Result;
use expressly_codegen::ChangeKind;

use super::{Counted, Listing, breaks, hunks, reach};
use crate::terminal::{BOLD, CYAN, DIM, GREEN, RED, YELLOW, count, safe};

pub(super) fn write(out: &mut dyn Write, listing: &Listing<'_>) -> Result<()> {
    writeln!(out, "{BOLD}{}{BOLD:#}", safe(&listing.title()))?;
    write_changes(out, &listing.changes)?;
    Ok(writeln!(out, "{}", listing.summary())?)
}

pub(crate) fn write_changes(out: &mut dyn Write, changes: &[Counted<'_>]) -> Result<()> {
    for &(change, instances) in changes {
        let style = match change.kind() {
            ChangeKind::Added => GREEN,
            ChangeKind::Removed => RED,
            ChangeKind::Modified => YELLOW,
            _ => CYAN,
        };
        let (detail, breaks) = (change.detail(), breaks(change));
        write!(
            out,
            "  {style}{:8}{style:#} {:9} {BOLD}{}{BOLD:#}",
            change.kind(),
            change.item(),
            change.path()
        )?;
        if !detail.is_empty() {
            write!(out, ": {}", safe(&detail))?;
        }
        if !breaks.is_empty() {
            write!(out, " {RED}[breaks {breaks}]{RED:#}")?;
        }
        if change.affects_xml() {
            write!(out, " {DIM}[XML]{DIM:#}")?;
        }
        writeln!(
            out,
            "{}",
            instances
                .map(|instances| format!(" ({})", count(instances, "instance")))
                .unwrap_or_default()
        )?;
        let lines = hunks(change);
        for &(mark, line) in
            lines.iter().filter(|_| !lines.iter().all(|own| detail.contains(own.1)))
        {
            let style = [('-', RED), ('+', GREEN)]
                .iter()
                .find(|own| own.0 == mark)
                .map_or(DIM, |own| own.1.effects(Default::default()));
            writeln!(out, "      {style}{mark} {}{style:#}", safe(line))?;
        }
        reach(change, 8).into_iter().try_for_each(|reach| writeln!(out, "      {reach}"))?;
    }
    Ok(())
}
