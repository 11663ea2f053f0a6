//! `expressly check` and `expressly generate`.

use std::path::PathBuf;

use anyhow::{Context, Result, bail, ensure};
use expressly_codegen::{Diagnostic, Error, Generator, Runtime, Source, XmlMapping};

use crate::{
    Status,
    arguments::{Check, Generate},
    output,
    terminal::{self, count},
};

pub(crate) fn sources(paths: &[PathBuf]) -> Result<Vec<Source>> {
    Ok(paths.iter().map(Source::read).collect::<Result<_, _>>()?)
}

pub(crate) fn check(command: &Check) -> Result<Status> {
    let diagnostics = expressly_codegen::check(&sources(&command.schemas)?);
    let errors = diagnostics.iter().filter(|diagnostic| diagnostic.is_error()).count();
    output::write_styled(None, |out| {
        diagnostics
            .iter()
            .try_for_each(|diagnostic| writeln!(out, "{}\n", diagnostic.to_ansi()))?;
        let (files, warnings) =
            (count(command.schemas.len(), "file"), count(diagnostics.len() - errors, "warning"));
        Ok(writeln!(out, "{files} checked: {}, {warnings}", count(errors, "error"))?)
    })?;
    Ok(Status::errors_if(errors > 0 || (command.deny_warnings && !diagnostics.is_empty())))
}

/// Shows a schema's errors in full, and makes any other error one line.
pub(crate) fn explained<T>(result: Result<T, Error>) -> Result<T> {
    match result {
        Err(Error::Schema(diagnostics)) => {
            let errors: Vec<&Diagnostic> =
                diagnostics.iter().filter(|diagnostic| diagnostic.is_error()).collect();
            errors.iter().for_each(|error| terminal::say(&format!("{}\n", error.to_ansi())));
            bail!("the schema has {}", count(errors.len(), "error"))
        }
        other => Ok(other?),
    }
}

pub(crate) fn generate(command: Generate) -> Result<Status> {
    let runtime = match (command.runtime_path, command.runtime_git) {
        (Some(path), _) => {
            ensure!(
                path.join("Cargo.toml").is_file(),
                "{} is not the folder of expressly-runtime: it has no Cargo.toml",
                path.display()
            );
            Runtime::Path(std::path::absolute(&path).with_context(|| path.display().to_string())?)
        }
        (_, Some(address)) => Runtime::Git(address),
        _ => Runtime::Registry,
    };
    let mut generator =
        command.schemas.into_iter().fold(Generator::new().runtime(runtime), Generator::file);
    generator = command.package.into_iter().fold(generator, Generator::package);
    generator = command.docs.into_iter().fold(generator, Generator::docs);
    if let Some(file) = command.xml_mapping {
        generator = generator.xml_mapping(XmlMapping::read(file)?);
    }
    let generated = match generator.generate() {
        Err(error @ Error::Schema(_)) => {
            explained::<()>(Err(error)).unwrap_or_else(|error| terminal::error(&error.to_string()));
            return Ok(Status::ErrorsFound);
        }
        other => other?,
    };
    if !generated.warnings().is_empty() {
        terminal::warn(&format!(
            "the schema has {}, which `expressly check` shows",
            count(generated.warnings().len(), "warning")
        ));
    }
    let written = count(generated.write(&command.out)?.len(), "file");
    output::write(None, |out| {
        Ok(writeln!(
            out,
            "{}: {written} written or removed",
            terminal::safe(&command.out.to_string_lossy())
        )?)
    })?;
    Ok(Status::Clean)
}
