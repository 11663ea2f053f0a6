//! Checking each model, and writing a report.

use anyhow::{Context, Result, anyhow};
use expressly_report::{Allow, Baseline, Format, Report, Verdict};
use expressly_runtime::{AnyModel, ErrorKind, Finding};

use crate::{
    arguments::{self, Reading, ReportFormat, Status, Validation},
    input::{self, Schemas},
    output, terminal,
};

/// What a program checks.
pub trait Checks: Schemas {
    /// The names of its rules that are in no schema.
    const RULES: &[&str] = &[];

    /// Validates a model, and adds its findings and `more` to the report.
    fn add(&self, report: &mut Report, file: &str, model: &AnyModel, more: Vec<Finding>);

    /// What the user should know of a model that was validated without `--schema`.
    fn remark(&self, _model: &AnyModel) -> Option<String> {
        None
    }

    /// The lines that say what to do about a file of a schema that the program lacks.
    fn way_out(&self, _file: &str) -> Option<String> {
        None
    }
}

pub fn merged(mut findings: Vec<Finding>, more: Vec<Finding>) -> Vec<Finding> {
    if !more.is_empty() {
        findings.extend(more);
        Finding::sort(&mut findings);
    }
    findings
}

pub fn run<C: Checks>(command: &Validation, reading: &Reading, checks: &C) -> Result<Status> {
    let file = command.output.as_deref();
    let (options, format) = (reading.options(checks)?, arguments::format(command.format, file));
    let (mut report, mut way_out) = (empty_report(command, format, checks)?, None);
    let files = input::expand(&command.models, C::EXTENSIONS);
    for written in command.output.iter().chain(&command.write_baseline) {
        files.iter().try_for_each(|(model, _)| output::ensure_distinct(written, model))?;
    }
    let bar = terminal::progress(files.iter().map(|(path, _)| input::size(path)).sum());
    for (at, (path, problem)) in files.iter().enumerate() {
        let (name, size) = (path.to_string_lossy(), input::size(path));
        bar.set_message(terminal::safe(&name).into_owned());
        let opened = problem.clone().map_or_else(
            || input::open(path, &options, checks),
            |problem| Err((ErrorKind::Io, problem)),
        );
        bar.inc(size / 2);
        match opened {
            Ok(model) => {
                let derived = if command.derived { model.validate_derived() } else { Vec::new() };
                checks.add(&mut report, &name, &model, derived);
                if let Some(remark) = checks.remark(&model).filter(|_| reading.schema.is_none()) {
                    bar.suspend(|| terminal::warn(&format!("{name}: {remark}")));
                }
                if at + 1 == files.len() {
                    // The process is about to end, which frees it faster.
                    std::mem::forget(model);
                }
            }
            Err((kind, message)) => {
                bar.suspend(|| terminal::error(&message));
                way_out =
                    way_out.or_else(|| checks.way_out(&name).filter(|_| kind == ErrorKind::Schema));
                report.add_unreadable(&name, kind, message);
            }
        }
        bar.inc(size - size / 2);
    }
    drop(bar);
    way_out.iter().for_each(|lines| terminal::say(lines));
    if let Some(path) = &command.write_baseline {
        let baseline = report
            .accepted()
            .map_err(|cause| anyhow!("{} is not written, because {cause}", path.display()))?;
        output::write(Some(path), |out| Ok(baseline.write(out)?))?;
    }
    let write = |format| output::write(file, |out| Ok(report.write(format, out)?));
    match format {
        ReportFormat::Text => {
            output::write_styled(file, |out| Ok(report.write(Format::Ansi, out)?))
        }
        ReportFormat::Json => write(Format::Json),
        ReportFormat::Html => write(Format::Html),
        ReportFormat::Sarif => write(Format::Sarif),
        ReportFormat::Junit => write(Format::Junit),
    }?;
    if file.is_some() {
        report.summaries().for_each(|summary| terminal::say(&summary));
    }
    Ok(match report.verdict() {
        Verdict::Passed => Status::Clean,
        Verdict::Failed => Status::ErrorsFound,
        Verdict::Incomplete => Status::Failed,
    })
}

fn empty_report<C: Checks>(
    command: &Validation,
    format: ReportFormat,
    checks: &C,
) -> Result<Report> {
    let report = Report::new()
        .allow(Allow::new(&command.allow, &checks.all(), C::RULES).context("--allow")?)
        .show(if format == ReportFormat::Text { command.show } else { 0 })
        .deny_warnings(command.deny_warnings);
    Ok(match (&command.baseline, &command.write_baseline) {
        (Some(path), _) => report.baseline(
            Baseline::read(path)
                .context("cannot read the baseline (--write-baseline makes one)")?,
        ),
        (_, Some(_)) => report.accept_all(),
        _ => report,
    })
}
