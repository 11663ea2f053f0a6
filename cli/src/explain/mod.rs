//! `expressly explain` and `expressly xsd`.

mod sets;

use std::io::Write;

use anyhow::{Context, Result, bail};
use expressly_codegen::{ChangeKind, Diff, Documentation, Outline, XmlMapping};

use crate::{
    Status,
    arguments::{Explain, Xsd},
    diff::text::write_changes,
    outlines, output,
    terminal::{BOLD, aligned, safe},
};

pub(crate) fn explain(command: &Explain) -> Result<Status> {
    let docs = command.docs.as_ref().map(Documentation::read).transpose()?.unwrap_or_default();
    let releases = expressly_ifc::releases()
        .map(|(_, schema)| outlines::built_in(schema))
        .collect::<Result<Vec<_>>>()?;
    let asked = command.schema.as_deref().map(outlines::load).transpose()?;
    let schemas = || {
        expressly_ifc::releases()
            .map(|(_, own)| own)
            .filter(|own| asked.as_ref().is_none_or(|asked| asked.name() == own.name()))
    };
    let standard =
        |name: &str| schemas().filter_map(|own| Some((own, sets::find(own, name)?))).last();
    let is_known = |name: &str| {
        standard(name).is_some()
            || asked
                .as_ref()
                .map_or(&releases[..], std::slice::from_ref)
                .iter()
                .any(|own| own.explain(name).is_ok())
    };
    let name = match docs
        .find(&command.name)
        .into_iter()
        .filter(|own| is_known(own))
        .collect::<Vec<_>>()[..]
    {
        _ if is_known(&command.name) => &command.name,
        [] => &command.name,
        [only] => only,
        // The standard often gives an entity and its type one name.
        [first, ref others @ ..] if others.iter().all(|own| own.starts_with(first)) => first,
        ref several => bail!("`{}` is the name of {}", command.name, several.join(" and of ")),
    };
    if let Some((schema, set)) =
        standard(name).filter(|_| command.diagram.is_none() && !command.xsd)
    {
        return output::write_styled(None, |out| print(out, &sets::explain(schema, set, &docs)))
            .map(|()| Status::Clean);
    }
    let newest =
        || releases.iter().rfind(|release| release.explain(name).is_ok()).or(releases.last());
    let outline = asked
        .as_ref()
        .or_else(newest)
        .context("this build has no release; name a schema with --schema")?;
    let text = outline.explain(name).map_err(|error| {
        let near = schemas().flat_map(expressly_ifc::sets::StandardSet::all).map(|set| set.name());
        match expressly_ifc::runtime::message::nearest(name, near) {
            Some(near) => anyhow::anyhow!("no standard set is named {name}; did you mean {near}?"),
            None => error.into(),
        }
    })?;
    let text = completed(&text, outline, &docs);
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
        print(out, &text)?;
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

fn print(out: &mut dyn Write, text: &str) -> Result<()> {
    let line = |line: &str| {
        if line.is_empty() || line.starts_with(' ') {
            writeln!(out, "{}", safe(line))
        } else {
            writeln!(out, "{BOLD}{}{BOLD:#}", safe(line))
        }
    };
    Ok(text.lines().try_for_each(line)?)
}

fn section(title: &str, body: &str) -> String {
    if body.trim().is_empty() { String::new() } else { format!("\n{title}\n{body}") }
}

/// Each line of a text, indented and broken between words.
fn filled(text: &str) -> String {
    let mut out = String::new();
    for paragraph in text.lines() {
        let mut column = 0;
        for word in paragraph.split_whitespace() {
            let len = word.chars().count();
            let (gap, start) = if column == 0 {
                ("  ", 2)
            } else if column + len >= 100 {
                ("\n  ", 2)
            } else {
                (" ", column + 1)
            };
            out.extend([gap, word]);
            column = start + len;
        }
        out.push('\n');
    }
    out
}

fn natural_names(docs: &Documentation, name: &str) -> String {
    let rows: Vec<_> =
        docs.names(name).map(|(tag, name)| vec![format!("  {tag}"), name.into()]).collect();
    section("Names", &(aligned(&rows, &[]).join("\n") + "\n"))
}

/// What the schema tells, with what the standard's templates and documentation add.
fn completed(text: &str, outline: &Outline, docs: &Documentation) -> String {
    let (heading, rest) = text.split_once('\n').unwrap_or((text, ""));
    let name = heading.split(':').next().unwrap_or_default();
    let prose = name
        .split_once('.')
        .map_or_else(|| docs.definition(name), |(owner, label)| docs.description(owner, label));
    // The prose is kept as rustdoc wants it.
    let prose =
        prose.unwrap_or_default().replace("&lt;", "<").replace("&nbsp;", " ").replace('\\', "");
    let ancestry = outline.ancestry(name);
    let concepts = ancestry
        .iter()
        .filter(|own| !docs.concepts(own).is_empty())
        .map(|own| filled(&format!("{own}: {}", docs.concepts(own).join(", "))));
    let sets = expressly_ifc::release(outline.name())
        .map(|schema| sets::applying(schema, &ancestry))
        .unwrap_or_default();
    let (names, definition, concepts) = (
        natural_names(docs, name),
        section("Definition", &filled(&prose)),
        section("Concepts", &concepts.collect::<String>()),
    );
    if name.contains('.') {
        format!("{heading}\n{rest}{definition}")
    } else {
        format!("{heading}\n{names}{definition}{rest}{sets}{concepts}")
    }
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
