//! `expressly validate`: checks each model, and writes a report.

use anyhow::{Context, Result, anyhow, ensure};
use expressly_ifc::{
    Agreements, ErrorKind, Owners, Templates,
    report::{Allow, Baseline, Format, Report, Verdict},
};

use crate::{
    Status,
    arguments::{self, Agreement, ReportFormat, Validate},
    input, output, terminal,
};

pub(crate) fn run(command: &Validate) -> Result<Status> {
    let file = command.output.as_deref();
    let (options, format) = (command.reading.options()?, arguments::format(command.format, file));
    let mut report = empty_report(command, format)?;
    let asks = |one| command.agreements.iter().any(|&own| own == one || own == Agreement::All);
    let agreements = Agreements::new()
        .templates(templates(&command.templates)?)
        .property_sets(asks(Agreement::PropertySets))
        .units(asks(Agreement::Units));
    let files = input::expand(&command.models);
    for written in command.output.iter().chain(&command.write_baseline) {
        files.iter().try_for_each(|(model, _)| output::ensure_distinct(written, model))?;
    }
    let bar = terminal::progress(files.iter().map(|(path, _)| input::size(path)).sum());
    for (at, (path, problem)) in files.iter().enumerate() {
        let (name, size) = (path.to_string_lossy(), input::size(path));
        bar.set_message(terminal::safe(&name).into_owned());
        let opened = problem
            .clone()
            .map_or_else(|| input::open(path, &options), |problem| Err((ErrorKind::Io, problem)));
        bar.inc(size / 2);
        match opened {
            Ok(model) => {
                let findings = agreements.validate(&model);
                report.add_with(&name, &model, findings, &mut Owners::new(&model));
                if at + 1 == files.len() {
                    // The process is about to end, which frees it faster.
                    std::mem::forget(model);
                }
            }
            Err((kind, message)) => {
                bar.suspend(|| terminal::error(&message));
                report.add_unreadable(&name, kind, message);
            }
        }
        bar.inc(size - size / 2);
    }
    drop(bar);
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

fn empty_report(command: &Validate, format: ReportFormat) -> Result<Report> {
    let schemas: Vec<_> = expressly_ifc::releases().map(|(_, schema)| schema).collect();
    let report = Report::new()
        .allow(
            Allow::new(&command.allow, &schemas, expressly_ifc::AGREEMENT_RULES)
                .context("--allow")?,
        )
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

fn templates(paths: &[std::path::PathBuf]) -> Result<Templates> {
    let mut all = Vec::new();
    for path in paths {
        let model =
            input::open(path, &Default::default()).map_err(|(_, message)| anyhow!(message))?;
        input::warn_of_damage(path, &model);
        let found = Templates::from_model(&model);
        ensure!(
            found.iter().next().is_some(),
            "{} holds no IfcPropertySetTemplate for quantities",
            path.display()
        );
        all.extend(found.iter().cloned());
    }
    Ok(all.into_iter().collect())
}
