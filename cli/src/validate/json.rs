//! The JSON report: one object for each file, each on one line.

use std::io::Write;

use anyhow::Result;
use serde::Serialize;

use super::report::{Entry, Report};

#[derive(Serialize)]
struct File<'a> {
    file: &'a str,
    schema: Option<&'a str>,
    instances: usize,
    allowed: usize,
    in_baseline: usize,
    findings: &'a [Entry],
}

pub(super) fn write(out: &mut dyn Write, reports: &[Report]) -> Result<()> {
    reports.iter().try_for_each(
        |&Report { ref file, schema, instances, allowed, known, ref entries }| {
            let schema = schema.map(|schema| schema.name());
            crate::json::line(
                out,
                &File { file, schema, instances, allowed, in_baseline: known, findings: entries },
            )
        },
    )
}
