//! The JSON report: one object for each file, each on one line.

use std::io::{Result, Write};

use serde::Serialize;

use crate::findings::{Entry, File};

#[derive(Serialize)]
struct Object<'a> {
    file: &'a str,
    schema: Option<&'a str>,
    instances: usize,
    allowed: usize,
    in_baseline: usize,
    findings: &'a [Entry],
}

pub(crate) fn write(out: &mut dyn Write, reports: &[File]) -> Result<()> {
    reports.iter().try_for_each(
        |&File { ref file, schema, instances, allowed, known, ref entries }| {
            let schema = schema.map(|schema| schema.name());
            crate::json::line(
                out,
                &Object { file, schema, instances, allowed, in_baseline: known, findings: entries },
            )
        },
    )
}
