//! `expressly check` and `expressly generate`.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use expressly_codegen::{Diagnostic, Error, Generator, Runtime, Source, XmlMapping};

use crate::{
    Status,
    arguments::{Check, Generate},
    output,
    terminal::{self, count},
};

pub(crate) fn sources(paths: &[PathBuf]) -> Result<Vec<Source>> {
    Ok(crate::input::matching(paths)
        .iter()
        .map(Source::read_all)
        .collect::<Result<Vec<_>, _>>()?
        .concat())
}

pub(crate) fn check(command: &Check) -> Result<Status> {
    let sources = sources(&command.schemas)?;
    let diagnostics = expressly_codegen::check(&sources);
    let errors = diagnostics.iter().filter(|diagnostic| diagnostic.is_error()).count();
    output::write_styled(None, |out| {
        diagnostics
            .iter()
            .try_for_each(|diagnostic| writeln!(out, "{}\n", diagnostic.to_ansi()))?;
        let (files, warnings) =
            (count(sources.len(), "file"), count(diagnostics.len() - errors, "warning"));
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

/// Where the crate is to get the runtime, which is not on crates.io.
fn runtime(command: &Generate) -> Result<Runtime> {
    let has = |runtime: &Path, folder| runtime.join("..").join(folder).join("Cargo.toml").is_file();
    let built_from = Path::new(env!("CARGO_MANIFEST_DIR")).with_file_name("runtime");
    Ok(match (&command.runtime_path, &command.runtime_git) {
        (Some(path), _) => {
            ensure!(
                path.join("Cargo.toml").is_file(),
                "{} is not the folder of expressly-runtime: it has no Cargo.toml",
                path.display()
            );
            ensure!(
                !command.bin || has(path, "command"),
                "--bin needs the folder `command` beside {}",
                path.display()
            );
            Runtime::Path(std::path::absolute(path).with_context(|| path.display().to_string())?)
        }
        (_, Some(address)) => Runtime::Git(address.clone()),
        _ if has(&built_from, "runtime") && has(&built_from, "command") => {
            terminal::say(&format!(
                "The crate takes expressly-runtime from {}; for other machines, use --runtime-git URL.",
                terminal::safe(&built_from.to_string_lossy())
            ));
            Runtime::Path(built_from)
        }
        _ => {
            terminal::warn(
                "the sources that this command was built from are gone, and expressly-runtime is not on crates.io, so the \
                 crate will not build; add --runtime-git URL with the URL of Expressly, or --runtime-path CHECKOUT/runtime",
            );
            Runtime::Registry
        }
    })
}

pub(crate) fn generate(command: Generate) -> Result<Status> {
    let mut generator = Generator::new()
        .runtime(runtime(&command)?)
        .threads(rayon::current_num_threads().min(8))
        .validator(command.bin)
        .keep_going(command.keep_going);
    generator =
        crate::input::matching(&command.schemas).into_iter().fold(generator, Generator::file);
    generator = command.root.into_iter().fold(generator, Generator::root);
    generator = command.package.into_iter().fold(generator, Generator::package);
    generator = command.docs.into_iter().fold(generator, Generator::docs);
    if let Some(file) = command.xml_mapping {
        generator = generator.xml_mapping(XmlMapping::read(file)?);
    }
    let generated = match generator.generate() {
        Err(error @ Error::Schema(_)) => {
            explained::<()>(Err(error)).unwrap_or_else(|error| terminal::error(&error.to_string()));
            if !command.keep_going {
                terminal::say(
                    "--keep-going generates the rest, if the errors are in rules, derivations or functions.",
                );
            }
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
    if generated.undecidable().len() > 0 {
        terminal::warn("these can never be decided, and are reported so wherever they apply:");
        generated.undecidable().for_each(|(name, cause)| {
            terminal::say(&format!("  {name} (the error is in {cause})"))
        });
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
