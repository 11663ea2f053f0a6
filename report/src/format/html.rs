//! The report as one HTML page.

use std::{
    collections::BTreeMap,
    io::{Result, Write},
};

use expressly_runtime::Severity;

use crate::findings::File;
use crate::{
    page::{Group, Page},
    text::count,
};

pub(crate) fn write(out: &mut dyn Write, reports: &[File], id_label: &'static str) -> Result<()> {
    let several = reports.len() > 1;
    let mut groups = BTreeMap::new();
    for report in reports {
        for entries in report.groups() {
            let first = entries[0];
            let group =
                groups.entry((first.severity, &first.group, first.kind)).or_insert_with(|| {
                    Group::new(
                        first.severity,
                        &first.group,
                        report.demand(first).unwrap_or_default(),
                    )
                });
            group.rows.extend(entries.iter().map(|entry| {
                let element = entry.element.as_ref();
                vec![
                    report.file.clone(),
                    entry.line.map(|line| line.to_string()).unwrap_or_default(),
                    entry.subject(),
                    entry.message.clone(),
                    element.map(|element| element.entity.clone()).unwrap_or_default(),
                    element.and_then(|element| element.name.clone()).unwrap_or_default(),
                    element.and_then(|element| element.global_id.clone()).unwrap_or_default(),
                    entry.severity.into(),
                    entry.kind.into(),
                ]
            }));
        }
    }
    let mut groups: Vec<Group> = groups.into_values().collect();
    groups.sort_by_key(|group| (group.badge, std::cmp::Reverse(group.rows.len())));
    let total = |severity| reports.iter().map(|report| report.count(severity)).sum::<usize>();
    let line = |report: &File| match report.schema {
        Some(schema) => format!(
            "{}: {}, {}: {}",
            report.file,
            schema.name(),
            count(report.instances, "instance"),
            report.tally()
        ),
        None => format!("{}: not read", report.file),
    };
    let subject =
        if let [only] = reports { only.file.clone() } else { count(reports.len(), "model") };
    let columns =
        ["File", "Line", "Instance", "Finding", "Element", "Name", id_label, "Severity", "Kind"];
    let has_elements =
        reports.iter().flat_map(|report| &report.entries).any(|entry| entry.element.is_some());
    let is_wanted = |name: &&str| {
        (several || *name != "File") && (has_elements || !columns[4..7].contains(name))
    };
    Page::new(format!("Validation of {subject}"), "findings", &columns)
        .lines(reports.iter().map(line))
        .figure(total(Severity::Error), "errors", Some(Severity::Error))
        .figure(total(Severity::Warning), "warnings", Some(Severity::Warning))
        .figure(groups.len(), "rules broken", None)
        .figure(reports.iter().map(|report| report.instances).sum(), "instances", None)
        .hide(&["Severity", "Kind"])
        .hide(&Vec::from_iter(columns.into_iter().filter(|name| !is_wanted(name))))
        .filters(&Vec::from_iter(
            ["Severity", "Kind", "Element", "File"].into_iter().filter(is_wanted),
        ))
        .groups(groups)
        .write(out)
}
