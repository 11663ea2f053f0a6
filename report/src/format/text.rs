//! The text report, which reads like a compiler's.

use std::io::{Result, Write};

use anstyle::{AnsiColor, Style};
use expressly_runtime::Severity;

use crate::findings::{Entry, File};
use crate::text::{count, safe};

const BOLD: Style = Style::new().bold();
const DIM: Style = Style::new().dimmed();
const RED: Style = AnsiColor::Red.on_default().bold();
const YELLOW: Style = AnsiColor::Yellow.on_default().bold();
const GREEN: Style = AnsiColor::Green.on_default().bold();
const CYAN: Style = AnsiColor::Cyan.on_default();

/// How much of a record is shown.
const WIDTH: usize = 160;

pub(crate) fn write(out: &mut dyn Write, reports: &[File], shown: usize) -> Result<()> {
    for report in reports.iter().filter(|report| report.schema.is_some()) {
        for group in report.groups() {
            let Entry { severity, kind, group: name, .. } = group[0];
            let (style, total) =
                (if group[0].is_error() { RED } else { YELLOW }, count(group.len(), "finding"));
            let title = if name == kind { total } else { format!("{} ({total})", safe(name)) };
            writeln!(out, "{style}{severity}[{kind}]{style:#}: {BOLD}{title}{BOLD:#}")?;
            group.iter().take(shown).try_for_each(|entry| finding(out, &report.file, entry))?;
            if group.len() > shown && shown > 0 {
                writeln!(
                    out,
                    "  {DIM}... and {} more; --show N shows more{DIM:#}",
                    group.len() - shown
                )?;
            }
            writeln!(out)?;
        }
        writeln!(out, "{}", summary(report))?;
    }
    if reports.len() > 1 {
        let unread = reports.iter().filter(|report| report.schema.is_none()).count();
        let failing =
            reports.iter().filter(|report| report.count(Severity::Error) > 0).count() - unread;
        writeln!(
            out,
            "\n{BOLD}{}: {failing} with errors, {unread} not read{BOLD:#}",
            count(reports.len(), "file")
        )?;
    }
    Ok(())
}

fn finding(out: &mut dyn Write, file: &str, entry: &Entry) -> Result<()> {
    let place = entry
        .line
        .zip(entry.column)
        .map(|(line, column)| format!(":{line}:{column}"))
        .unwrap_or_default();
    writeln!(out, "  {CYAN}-->{CYAN:#} {}{place}", safe(file))?;
    if let Some(record) = &entry.record {
        let start = &record[..record.floor_char_boundary(WIDTH)];
        let joined: String = start.lines().map(str::trim_start).collect();
        writeln!(
            out,
            "   {CYAN}|{CYAN:#} {}{}",
            safe(&joined),
            if start.len() < record.len() { " ..." } else { "" }
        )?;
    }
    let rule = entry.rule.as_ref().map(|rule| format!("{rule}: ")).unwrap_or_default();
    writeln!(out, "   {CYAN}={CYAN:#} {rule}{}", safe(&entry.message))?;
    if let Some(element) = &entry.element {
        writeln!(out, "   {CYAN}={CYAN:#} {DIM}in {element}{DIM:#}")?;
    }
    Ok(())
}

pub(crate) fn summary(report: &File) -> String {
    let (schema, style) = (
        report.schema.map_or("", |schema| schema.name()),
        if report.count(Severity::Error) > 0 { RED } else { GREEN },
    );
    format!(
        "{}: {schema}, {}: {style}{}{style:#}",
        safe(&report.file),
        count(report.instances, "instance"),
        report.tally()
    )
}
