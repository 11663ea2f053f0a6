//! The report as SARIF 2.1.0, for code-scanning tools.

use std::{
    collections::BTreeMap,
    io::{Result, Write},
    path::Path,
};

use serde_json::{Value, json};

use crate::{
    baseline::fingerprint,
    findings::{Entry, File},
};

/// GitHub shows this many results of a run, and rejects a run with five times as many.
const MOST_RESULTS: usize = 5000;

/// Whether to keep each entry. Rules take turns, and in each turn errors come first.
fn kept<'a>(entries: impl Iterator<Item = &'a Entry>) -> Vec<bool> {
    let mut counts = BTreeMap::new();
    let turn = |(at, entry): (usize, &'a Entry)| {
        let count = counts.entry((&entry.group, entry.severity)).or_insert(0_usize);
        *count += 1;
        (*count, !entry.is_error(), at)
    };
    let mut order: Vec<_> = entries.enumerate().map(turn).collect();
    order.sort_unstable();
    let mut kept = vec![false; order.len()];
    order.iter().take(MOST_RESULTS).for_each(|&(.., at)| kept[at] = true);
    kept
}

pub(crate) fn write(out: &mut dyn Write, reports: &[File]) -> Result<()> {
    let (read, unread): (Vec<&File>, Vec<&File>) =
        reports.iter().partition(|report| report.schema.is_some());
    let entries =
        || read.iter().flat_map(|&report| report.entries.iter().map(move |entry| (report, entry)));
    let mut rules = BTreeMap::new();
    for (report, entry) in entries() {
        let description = || {
            report
                .demand(entry)
                .map_or_else(|| format!("{} ({})", entry.group, entry.kind), String::from)
        };
        rules.entry(&entry.group).or_insert_with(|| {
            let text = json!({"text": description()});
            json!({"id": entry.group, "shortDescription": text, "fullDescription": text, "help": text})
        });
    }
    let failure = |report: &&File| json!({"level": "error", "message": message(&report.entries[0].message), "locations": [location(report, &report.entries[0])]});
    let driver = json!({"name": "Expressly", "version": env!("CARGO_PKG_VERSION"), "rules": rules.values().collect::<Vec<_>>()});
    let kept = kept(entries().map(|(_, entry)| entry));
    let mut notifications: Vec<_> = unread.iter().map(failure).collect();
    if let rest @ 1.. = kept.len().saturating_sub(MOST_RESULTS) {
        let text =
            format!("{rest} of {} findings are left out; --format json lists them all", kept.len());
        notifications.push(json!({"level": "warning", "message": message(&text)}));
    }
    let invocation = json!({"executionSuccessful": unread.is_empty(), "toolExecutionNotifications": notifications});
    write!(
        out,
        r#"{{"$schema":"https://json.schemastore.org/sarif-2.1.0.json","version":"2.1.0","runs":[{{"tool":{{"driver":"#
    )?;
    crate::json::value(out, &driver)?;
    write!(out, r#"}},"invocations":"#)?;
    crate::json::value(out, &[invocation])?;
    write!(out, r#","columnKind":"utf16CodeUnits","results":"#)?;
    // Findings that are alike in all that lasts are told apart by their order.
    let mut counts = BTreeMap::new();
    let numbered = entries().map(|(report, entry)| {
        let print = fingerprint(entry);
        let count = counts.entry((&report.file, print)).or_insert(0_usize);
        *count += 1;
        (report, entry, print, *count)
    });
    let result = |(report, entry, print, count): (&File, &Entry, u64, usize)| {
        json!({
            "ruleId": entry.group,
            "level": entry.severity,
            "message": message(&entry.sentence()),
            "locations": [location(report, entry)],
            "partialFingerprints": {"primaryLocationLineHash": format!("{print:016x}:{count}")},
            "properties": {"kind": entry.kind, "instance": entry.instance, "entity": entry.entity, "element": entry.element},
        })
    };
    crate::json::array(
        out,
        numbered.zip(kept).filter(|(_, is_kept)| *is_kept).map(|(own, _)| result(own)),
    )?;
    writeln!(out, "}}]}}")
}

/// Brackets would make a link, and text from a model must stay text (SARIF 3.11.6).
fn message(text: &str) -> Value {
    json!({"text": text.replace("](", "\\](")})
}

fn location(report: &File, entry: &Entry) -> Value {
    // GitHub wants a region, so a finding on the model as a whole stands at its start.
    let (line, column) = entry.line.zip(entry.utf16_column).unwrap_or((1, 1));
    let region =
        json!({"startLine": line, "startColumn": column, "endLine": line, "endColumn": column + 1});
    json!({"physicalLocation": {"artifactLocation": {"uri": uri(&report.file)}, "region": region}})
}

fn uri(file: &str) -> String {
    let (path, is_absolute) =
        (file.replace(std::path::MAIN_SEPARATOR, "/"), Path::new(file).is_absolute());
    let is_plain = |byte: u8| {
        byte.is_ascii_alphanumeric() || b"-._~/".contains(&byte) || (is_absolute && byte == b':')
    };
    let encoded: String = path
        .trim_start_matches("./")
        .bytes()
        .map(|byte| if is_plain(byte) { char::from(byte).into() } else { format!("%{byte:02X}") })
        .collect();
    if is_absolute { format!("file:///{}", encoded.trim_start_matches('/')) } else { encoded }
}
