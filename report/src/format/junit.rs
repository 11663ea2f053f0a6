//! The report as JUnit XML: a suite for each file, and a case for each rule with findings.

use std::io::{Result, Write};

use crate::findings::{Entry, File};
use crate::{page::escape, text::count};

/// libxml2, and so GitLab, refuses a text of over 10 MB.
const MOST_LINES: usize = 1000;

pub(crate) fn write(out: &mut dyn Write, reports: &[File], deny_warnings: bool) -> Result<()> {
    writeln!(out, r#"<?xml version="1.0" encoding="UTF-8"?>"#)?;
    writeln!(out, r#"<testsuites name="expressly validate">"#)?;
    for report in reports {
        let (file, groups, errors) =
            (escape(&report.file), report.groups(), usize::from(report.schema.is_none()));
        let fails = |group: &&Vec<&Entry>| group[0].is_error() || deny_warnings;
        let (tests, failures) = (groups.len().max(1), groups.iter().filter(fails).count() - errors);
        writeln!(
            out,
            r#"  <testsuite name="{file}" tests="{tests}" failures="{failures}" errors="{errors}" skipped="0">"#
        )?;
        if groups.is_empty() {
            writeln!(out, r#"    <testcase classname="{file}" name="all rules"/>"#)?;
        }
        let mut names = std::collections::HashSet::new();
        for group in &groups {
            let (first, total) = (group[0], count(group.len(), "finding"));
            let element = if errors > 0 {
                "error"
            } else if fails(&group) {
                "failure"
            } else {
                "system-out"
            };
            let attributes = if fails(&group) {
                format!(r#" type="{}" message="{total}: {}""#, first.kind, escape(&first.message))
            } else {
                String::new()
            };
            // Cases of one name hide each other.
            let name = match names.insert(&first.group) {
                true => first.group.clone(),
                false => format!("{} ({} {})", first.group, first.kind, first.severity),
            };
            write!(
                out,
                "    <testcase classname=\"{file}\" name=\"{}\">\n      <{element}{attributes}>",
                escape(&name)
            )?;
            for entry in group.iter().take(MOST_LINES) {
                writeln!(
                    out,
                    "{file}{}: {}",
                    entry.line.map(|line| format!(":{line}")).unwrap_or_default(),
                    escape(&entry.sentence())
                )?;
            }
            if let rest @ 1.. = group.len().saturating_sub(MOST_LINES) {
                writeln!(out, "and {rest} more, which --format json lists")?;
            }
            writeln!(out, "</{element}>\n    </testcase>")?;
        }
        writeln!(out, "  </testsuite>")?;
    }
    writeln!(out, "</testsuites>")
}
