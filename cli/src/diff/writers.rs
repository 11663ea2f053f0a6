//! Changes as Markdown, JSON and HTML.

use std::{collections::BTreeMap, io::Write};

use anyhow::Result;
use expressly_codegen::{Change, ChangeKind, Line};
use expressly_ifc::{
    Severity,
    report::{
        json,
        page::{Group, Page},
    },
};
use serde::Serialize;

use super::{Counted, Listing, breaks, hunks, reach};
use crate::terminal::safe;

const COLUMNS: [&str; 8] = ["Path", "Change", "Item", "Old", "New", "Breaks", "XML", "Instances"];

fn cells(&(change, instances): &Counted<'_>) -> Vec<String> {
    let [old, new] =
        [change.before(), change.after()].map(|text| text.unwrap_or_default().to_owned());
    let (kind, xml) = (
        change
            .aspect()
            .map_or(change.kind().to_string(), |aspect| format!("{} {aspect}", change.kind())),
        if change.affects_xml() { "yes" } else { "no" },
    );
    let instances = instances.map(|count| count.to_string()).unwrap_or_default();
    vec![
        change.path().into(),
        kind,
        change.item().to_string(),
        old,
        new,
        breaks(change),
        xml.into(),
        instances,
    ]
}

fn shown(listing: &Listing<'_>) -> usize {
    COLUMNS.len() - usize::from(listing.changes.iter().all(|(_, instances)| instances.is_none()))
}

pub(super) fn markdown(out: &mut dyn Write, listing: &Listing<'_>) -> Result<()> {
    let escape = |text: &str| {
        safe(text)
            .chars()
            .flat_map(|symbol| {
                "\\|*_<[`".contains(symbol).then_some('\\').into_iter().chain([symbol])
            })
            .collect::<String>()
    };
    writeln!(out, "# {}\n\n{}.", escape(&listing.title()), listing.summary())?;
    let shown = shown(listing);
    if !listing.changes.is_empty() {
        writeln!(out, "\n| {} |\n|{}", COLUMNS[..shown].join(" | "), "---|".repeat(shown))?;
    }
    for change in &listing.changes {
        let mut cells = cells(change);
        if cells.iter().any(|cell| cell.contains('\n')) {
            cells[3..5].fill("see below".into());
        }
        writeln!(
            out,
            "| {} |",
            cells[..shown].iter().map(|cell| escape(cell)).collect::<Vec<_>>().join(" | ")
        )?;
    }
    for (change, _) in listing.changes.iter().filter(|(change, _)| !change.lines().is_empty()) {
        writeln!(out, "\n## {}\n\n````diff", escape(change.path()))?;
        hunks(change)
            .into_iter()
            .try_for_each(|(mark, line)| writeln!(out, "{mark} {}", safe(line)))?;
        writeln!(out, "````")?;
        reach(change, usize::MAX)
            .into_iter()
            .try_for_each(|reach| writeln!(out, "\nIt {}.", escape(&reach)))?;
    }
    Ok(())
}

#[derive(Serialize)]
struct Object<'a> {
    change: String,
    item: String,
    path: &'a str,
    aspect: Option<&'a str>,
    old: Option<&'a str>,
    new: Option<&'a str>,
    /// Each line of the logic, after `- `, `+ ` or two spaces.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    lines: Vec<String>,
    #[serde(skip_serializing_if = "<[_]>::is_empty")]
    reaches: &'a [String],
    breaks_files: bool,
    breaks_api: bool,
    affects_xml: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    instances: Option<usize>,
}

fn marked(line: &Line) -> (char, &str) {
    match line {
        Line::Same(text) => (' ', text),
        Line::Removed(text) => ('-', text),
        Line::Added(text) => ('+', text),
    }
}

pub(super) fn json(out: &mut dyn Write, listing: &Listing<'_>) -> Result<()> {
    let objects = listing.changes.iter().map(|&(change, instances)| Object {
        change: change.kind().to_string(),
        item: change.item().to_string(),
        path: change.path(),
        aspect: change.aspect(),
        old: change.before(),
        new: change.after(),
        lines: change
            .lines()
            .iter()
            .map(marked)
            .map(|(mark, text)| format!("{mark} {text}"))
            .collect(),
        reaches: change.reaches(),
        breaks_files: change.breaks_files(),
        breaks_api: change.breaks_api(),
        affects_xml: change.affects_xml(),
        instances,
    });
    write!(out, r#"{{"old":"{}","new":"{}","changes":"#, listing.old, listing.new)?;
    json::array(out, objects)?;
    Ok(writeln!(out, "}}")?)
}

pub(super) fn html(out: &mut dyn Write, listing: &Listing<'_>) -> Result<()> {
    let mut groups = BTreeMap::new();
    for counted @ (change, _) in &listing.changes {
        let badge = match change.kind() {
            ChangeKind::Added => "added",
            ChangeKind::Removed => "removed",
            ChangeKind::Renamed => "renamed",
            ChangeKind::Moved => "moved",
            _ => "modified",
        };
        let group = || Group::new(badge, change.item().to_string(), "");
        let (group, mut cells) =
            (groups.entry((change.item(), change.kind())).or_insert_with(group), cells(counted));
        if cells.iter().any(|cell| cell.contains('\n')) {
            cells[3..5].fill(String::new());
        }
        group.push(cells);
        if !change.lines().is_empty() {
            group.compare(
                change.lines().iter().map(marked),
                reach(change, 40).map(|own| format!("It {own}.")).unwrap_or_default(),
            );
        }
    }
    let page = Page::new(format!("Changes from {}", listing.title()), "changes", &COLUMNS)
        .figure(listing.changes.len(), "changes", None)
        .figure(listing.count(Change::breaks_files), "break files", Some(Severity::Error))
        .figure(listing.count(Change::breaks_api), "break the API", Some(Severity::Warning))
        .figure(listing.count(Change::affects_xml), "affect XML", None)
        .hide(&["Item"])
        .hide(&COLUMNS[shown(listing)..])
        .filters(&["Change", "Item", "Breaks", "XML"])
        .groups(groups.into_values());
    Ok(page.write(out)?)
}
