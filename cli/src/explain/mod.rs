//! `expressly explain` and `expressly xsd`.

use std::io::Write;

use anyhow::{Context, Result};
use expressly_codegen::{ChangeKind, Diff, Outline, XmlMapping};

use crate::{
    Status,
    arguments::{Explain, Xsd},
    diff::text::write_changes,
    outlines, output,
    terminal::BOLD,
};

pub(crate) fn explain(command: &Explain) -> Result<Status> {
    let name = &command.name;
    let releases = expressly_ifc::releases()
        .map(|(_, schema)| outlines::built_in(schema))
        .collect::<Result<Vec<_>>>()?;
    let asked = command.schema.as_deref().map(outlines::load).transpose()?;
    let newest =
        || releases.iter().rfind(|release| release.explain(name).is_ok()).or(releases.last());
    let outline = asked
        .as_ref()
        .or_else(newest)
        .context("this build has no release; name a schema with --schema")?;
    let text = outline.explain(name)?;
    if let Some(file) = &command.diagram {
        let diagram = outline.diagram(name)?;
        output::write(Some(file), |out| Ok(out.write_all(diagram.as_bytes())?))?;
    }
    if command.xsd {
        let fragment = outline.xsd_fragment(name)?;
        return output::write(None, |out| Ok(out.write_all(fragment.as_bytes())?))
            .map(|()| Status::Clean);
    }
    output::write_styled(None, |out| {
        for line in text.lines() {
            if line.is_empty() || line.starts_with(' ') {
                writeln!(out, "{line}")
            } else {
                writeln!(out, "{BOLD}{line}{BOLD:#}")
            }?;
        }
        let is_release =
            releases.iter().any(|release| release.name().eq_ignore_ascii_case(outline.name()));
        // The text starts with the name as it is declared.
        if is_release {
            history(out, &releases, text.split(':').next().unwrap_or(name))
        } else {
            Ok(())
        }
    })?;
    Ok(Status::Clean)
}

fn history(out: &mut dyn Write, releases: &[Outline], name: &str) -> Result<()> {
    let (owner, label) =
        name.split_once('.').map_or((name, None), |(owner, label)| (owner, Some(label)));
    let diffs: Vec<Diff> = releases.windows(2).map(|pair| Diff::new(&pair[0], &pair[1])).collect();
    let renames = || {
        diffs.iter().flat_map(Diff::changes).filter(|change| change.kind() == ChangeKind::Renamed)
    };
    let alias = renames().find_map(|change| {
        [change.before(), change.after()]
            .contains(&Some(owner))
            .then_some([change.before(), change.after()])
    });
    let owners: Vec<&str> =
        [owner].into_iter().chain(alias.into_iter().flatten().flatten()).collect();
    for (pair, diff) in releases.windows(2).zip(&diffs) {
        let mut changes = owners.iter().find_map(|owner| diff.of(owner).ok());
        let is_new = |change: &&expressly_codegen::Change| {
            owners.contains(&change.path())
                && matches!(change.kind(), ChangeKind::Added | ChangeKind::Removed)
        };
        if let Some(changes) = &mut changes {
            // What it inherits is no history of something that came or went just then.
            let whole = changes.iter().copied().find(is_new);
            let is_of_rule = |change: &&expressly_codegen::Change, label| {
                change.path() == name
                    || (change.before() == Some(label) && change.path().starts_with(owner))
            };
            changes.retain(|change| {
                whole.map_or_else(
                    || label.is_none_or(|label| is_of_rule(change, label)),
                    |whole| whole == *change,
                )
            });
        }
        writeln!(out, "\n{BOLD}From {} to {}{BOLD:#}", pair[0].name(), pair[1].name())?;
        match changes {
            None => writeln!(out, "  in neither")?,
            Some(changes) if changes.is_empty() => writeln!(out, "  no change")?,
            Some(changes) => write_changes(
                out,
                &changes.into_iter().map(|change| (change, None)).collect::<Vec<_>>(),
            )?,
        }
    }
    Ok(())
}

pub(crate) fn xsd(command: &Xsd) -> Result<Status> {
    let mut outline = outlines::load(&command.schema)?;
    if let Some(file) = &command.xml_mapping {
        outline.set_xml_mapping(XmlMapping::read(file)?);
    }
    command
        .output
        .iter()
        .try_for_each(|file| output::ensure_distinct(file, command.schema.as_ref()))?;
    let xsd = outline.xsd();
    output::write(command.output.as_deref(), |out| Ok(out.write_all(xsd.as_bytes())?))?;
    Ok(Status::Clean)
}
