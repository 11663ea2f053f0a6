//! `expressly validate`: checks each model, sifts its findings, and writes a report.

mod baseline;
mod html;
mod json;
mod junit;
mod report;
mod sarif;
mod text;

use std::path::Path;

use anyhow::{Result, anyhow, bail, ensure};
use expressly_ifc::{
    AnyModel, Finding, Owners, Schema, Severity, Templates, runtime::message::nearest,
};

use self::{
    baseline::Baseline,
    report::{Entry, Report},
};
use crate::{
    Status,
    arguments::{self, ReportFormat, Validate},
    input, output, terminal,
};

pub(crate) fn run(command: &Validate) -> Result<Status> {
    let (options, format) =
        (command.reading.options()?, arguments::format(command.format, command.output.as_deref()));
    command.allow.iter().try_for_each(|name| check_allowed(name))?;
    let templates = templates(&command.templates)?;
    let known = command.baseline.as_deref().map(Baseline::read).transpose()?;
    let files = input::expand(&command.models);
    for written in command.output.iter().chain(&command.write_baseline) {
        files.iter().try_for_each(|(model, _)| output::ensure_distinct(written, model))?;
    }
    let bar = terminal::progress(files.iter().map(|(path, _)| input::size(path)).sum());
    let (mut reports, mut recorded) = (Vec::new(), Baseline::default());
    for (path, problem) in &files {
        bar.set_message(terminal::safe(&path.to_string_lossy()).into_owned());
        let size = input::size(path);
        let opened = problem.clone().map_or_else(
            || input::open(path, &options),
            |problem| Err((expressly_ifc::ErrorKind::Io, problem)),
        );
        bar.inc(size / 2);
        reports.push(match opened {
            Ok(model) => {
                let shown = if format == ReportFormat::Text { command.show } else { 0 };
                let mut report = check(path, &model, &templates, command);
                if command.write_baseline.is_some() {
                    recorded.record(&report);
                }
                known
                    .iter()
                    .chain(command.write_baseline.as_ref().map(|_| &recorded))
                    .for_each(|baseline| baseline.sift(&mut report));
                report.quote_records(&model, shown);
                if reports.len() + 1 == files.len() {
                    // The process is about to end, which frees it faster.
                    std::mem::forget(model);
                }
                report
            }
            Err((kind, message)) => {
                bar.suspend(|| terminal::error(&message));
                Report::unreadable(path, kind, message)
            }
        });
        bar.inc(size - size / 2);
    }
    drop(bar);
    if let Some(path) = &command.write_baseline {
        if let Some(Report { file, .. }) = reports.iter().find(|report| report.schema.is_none()) {
            bail!("{} is not written, because {file} was not read", path.display());
        }
        recorded.write(path)?;
    }
    let file = command.output.as_deref();
    match format {
        ReportFormat::Text => {
            output::write_styled(file, |out| text::write(out, &reports, command.show))
        }
        ReportFormat::Json => output::write(file, |out| json::write(out, &reports)),
        ReportFormat::Html => output::write(file, |out| html::write(out, &reports)),
        ReportFormat::Sarif => output::write(file, |out| sarif::write(out, &reports)),
        ReportFormat::Junit => {
            output::write(file, |out| junit::write(out, &reports, command.deny_warnings))
        }
    }?;
    if file.is_some() {
        reports
            .iter()
            .filter(|report| report.schema.is_some())
            .for_each(|report| terminal::say(&text::summary(report)));
    }
    let status = |report: &Report| match report.schema {
        None => Status::Failed,
        Some(_) => Status::errors_if(
            report.count(Severity::Error) > 0
                || (command.deny_warnings && !report.entries.is_empty()),
        ),
    };
    Ok(reports.iter().map(status).max().unwrap_or(Status::Clean))
}

fn check(path: &Path, model: &AnyModel, templates: &Templates, command: &Validate) -> Report {
    let mut findings = expressly_ifc::validate_with(model, templates);
    let (total, mut owners) = (findings.len(), Owners::new(model));
    findings
        .retain(|finding| !command.allow.iter().any(|name| allows(name, finding, model.schema())));
    let named = command.baseline.is_some() || command.write_baseline.is_some();
    Report {
        file: path.to_string_lossy().into_owned(),
        schema: Some(model.schema()),
        instances: model.len(),
        allowed: total - findings.len(),
        known: 0,
        entries: findings
            .iter()
            .map(|finding| Entry::new(finding, model, &mut owners, named))
            .collect(),
    }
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

fn allows(name: &str, finding: &Finding, schema: &'static Schema) -> bool {
    let group = report::group_name(finding);
    let is_inherited = || {
        let ((above, attribute), (entity, own)) =
            name.split_once('.').zip(group.split_once('.'))?;
        let is_same = finding.rule().is_none() && own.eq_ignore_ascii_case(attribute);
        Some(is_same && schema.find_declaration(entity)?.is_a(schema.find_declaration(above)?))
    };
    is_inherited() == Some(true)
        || [&group, group.split('.').next().unwrap_or_default(), finding.kind().as_str()]
            .iter()
            .any(|own| own.eq_ignore_ascii_case(name))
}

/// A misspelt `--allow` would allow nothing without a sound.
fn check_allowed(name: &str) -> Result<()> {
    const OTHERS: &str = "syntax header instance attribute inverse where unique global agreement limit GlobalId.Form \
        BaseQuantities.SetName BaseQuantities.AppliesTo BaseQuantities.QuantityName BaseQuantities.QuantityKind \
        BaseQuantities.Method Template.SetName Template.AppliesTo Template.QuantityName Template.QuantityKind";
    let schemas = || expressly_ifc::releases().map(|(_, schema)| schema);
    let rules = || {
        schemas().flat_map(|schema| schema.rules()).map(|rule| rule.name()).chain(OTHERS.split(' '))
    };
    let (owner, member) =
        name.split_once('.').map_or((name, None), |(owner, member)| (owner, Some(member)));
    let is_attribute = |schema: &'static Schema| {
        schema
            .find_declaration(owner)
            .is_some_and(|entity| member.is_none_or(|member| entity.attribute(member).is_ok()))
    };
    let is_rule = |rule: &str| {
        rule.eq_ignore_ascii_case(name)
            || rule.split('.').next().is_some_and(|own| own.eq_ignore_ascii_case(name))
    };
    if !rules().any(is_rule) && !schemas().any(is_attribute) {
        bail!(
            "--allow: there is no rule `{name}`{}",
            nearest(name, rules())
                .map(|near| format!("; did you mean {near}?"))
                .unwrap_or_default()
        );
    }
    Ok(())
}
