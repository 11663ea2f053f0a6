//! The report as one HTML page.

use std::{collections::BTreeMap, io::Write};

use anyhow::Result;
use expressly_ifc::Severity;

use super::report::Report;
use crate::{
    page::{Figure, Group, Page},
    terminal::count,
};

pub(super) fn write(out: &mut dyn Write, reports: &[Report]) -> Result<()> {
    let several = reports.len() > 1;
    let mut groups = BTreeMap::new();
    for report in reports {
        for entries in report.groups() {
            let first = entries[0];
            let group =
                groups.entry((first.severity, &first.group, first.kind)).or_insert_with(|| Group {
                    title: first.group.clone(),
                    badge: first.severity,
                    note: report.demand(first).unwrap_or_default().into(),
                    rows: Vec::new(),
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
    let line = |report: &Report| match report.schema {
        Some(schema) => format!(
            "{}: {}, {}: {}",
            report.file,
            schema.name(),
            count(report.instances, "instance"),
            report.tally()
        ),
        None => format!("{}: not read", report.file),
    };
    let page = Page {
        title: format!(
            "Validation of {}",
            if let [only] = reports { only.file.clone() } else { count(reports.len(), "model") }
        ),
        lines: reports.iter().map(line).collect(),
        figures: vec![
            Figure { label: "errors", value: total(Severity::Error), tone: "error" },
            Figure { label: "warnings", value: total(Severity::Warning), tone: "warning" },
            Figure { label: "rules broken", value: groups.len(), tone: "" },
            Figure {
                label: "instances",
                value: reports.iter().map(|report| report.instances).sum(),
                tone: "",
            },
        ],
        noun: "findings",
        columns: &[
            "File", "Line", "Instance", "Finding", "Element", "Name", "GlobalId", "Severity",
            "Kind",
        ],
        shown: (usize::from(!several)..7).collect(),
        filters: [7, 8, 4].into_iter().chain(several.then_some(0)).collect(),
        groups,
    };
    page.write(out)
}
