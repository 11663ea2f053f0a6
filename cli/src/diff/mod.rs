//! `expressly diff`.

pub(crate) mod text;
mod usage;
mod writers;

use anyhow::Result;
use expressly_codegen::{Change, Diff, Line};

use self::usage::Usage;
use crate::{
    Status,
    arguments::{self, Break, DiffFormat},
    input, outlines, output,
    terminal::count,
};

/// A change, with the number of a model's instances that it touches if a model was given.
pub(crate) type Counted<'a> = (&'a Change, Option<usize>);

struct Listing<'a> {
    old: &'a str,
    new: &'a str,
    /// What the changes were narrowed to.
    scope: String,
    changes: Vec<Counted<'a>>,
}

impl Listing<'_> {
    fn title(&self) -> String {
        format!("{} to {}{}", self.old, self.new, self.scope)
    }

    fn count(&self, test: fn(&Change) -> bool) -> usize {
        self.changes.iter().filter(|(change, _)| test(change)).count()
    }

    fn summary(&self) -> String {
        let (files, api, xml) = (
            self.count(Change::breaks_files),
            self.count(Change::breaks_api),
            self.count(Change::affects_xml),
        );
        format!(
            "{}: {files} break files, {api} break the API, {xml} affect XML",
            count(self.changes.len(), "change")
        )
    }
}

pub(crate) fn run(command: &arguments::Diff) -> Result<Status> {
    let file = command.output.as_deref();
    let inputs = [&command.old, &command.new]
        .map(std::path::Path::new)
        .into_iter()
        .chain(command.model.as_deref());
    inputs.zip(std::iter::repeat(file)).try_for_each(|(read, written)| {
        written.map_or(Ok(()), |written| output::ensure_distinct(written, read))
    })?;
    let (old, new) = (outlines::load(&command.old)?, outlines::load(&command.new)?);
    let diff = Diff::new(&old, &new);
    let changes = command
        .entity
        .as_deref()
        .map_or_else(|| Ok(diff.changes().iter().collect()), |name| diff.of(name))?;
    let opened =
        command.model.as_deref().map(|path| input::open_one(path, &command.reading)).transpose()?;
    let has_losses = opened.as_ref().is_some_and(|opened| opened.has_losses);
    let usage = opened.map(|opened| Usage::of(&opened.model));
    let counted = changes
        .into_iter()
        .map(|change| (change, usage.as_ref().map(|usage| usage.touched_by(change))));
    let scope = [
        command.entity.as_ref().map(|name| format!(", for {name}")),
        command.model.as_ref().map(|path| format!(", as it touches {}", path.display())),
    ];
    let listing = Listing {
        old: old.name(),
        new: new.name(),
        scope: scope.into_iter().flatten().collect(),
        changes: counted.filter(|(_, count)| *count != Some(0)).collect(),
    };
    match arguments::format(command.format, file) {
        DiffFormat::Text => output::write_styled(file, |out| text::write(out, &listing)),
        DiffFormat::Markdown => output::write(file, |out| writers::markdown(out, &listing)),
        DiffFormat::Json => output::write(file, |out| writers::json(out, &listing)),
        DiffFormat::Html => output::write(file, |out| writers::html(out, &listing)),
    }?;
    let is_denied = |denied: &Break| {
        listing.count(if *denied == Break::Files {
            Change::breaks_files
        } else {
            Change::breaks_api
        }) > 0
    };
    Ok(input::incomplete_if(has_losses, command.deny.iter().any(is_denied)))
}

/// The lines of a change's logic that differ, each after its mark, with two lines around them.
fn hunks(change: &Change) -> Vec<(char, &str)> {
    let (lines, mut shown) = (change.lines(), Vec::new());
    for (at, line) in lines.iter().enumerate() {
        let is_near = lines
            .iter()
            .take(at + 3)
            .skip(at.saturating_sub(2))
            .any(|own| !matches!(own, Line::Same(_)));
        match line {
            Line::Removed(text) => shown.push(('-', &**text)),
            Line::Added(text) => shown.push(('+', text)),
            Line::Same(text) if is_near => shown.push((' ', text)),
            Line::Same(_) => {
                shown.extend((shown.last() != Some(&(' ', "..."))).then_some((' ', "...")))
            }
        }
    }
    shown
}

/// `reaches a, b and 3 more`, if it reaches any.
fn reach(change: &Change, most: usize) -> Option<String> {
    let all = Some(change.reaches()).filter(|all| !all.is_empty())?;
    let more =
        if all.len() > most { format!(" and {} more", all.len() - most) } else { String::new() };
    Some(format!("reaches {}{more}", all[..most.min(all.len())].join(", ")))
}

/// `files, API`, or nothing.
fn breaks(change: &Change) -> String {
    let marks = [(change.breaks_files(), "files"), (change.breaks_api(), "API")];
    marks.iter().filter(|mark| mark.0).map(|mark| mark.1).collect::<Vec<_>>().join(", ")
}
