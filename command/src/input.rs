//! Finding and opening models.

use std::{
    fs, io,
    path::{Path, PathBuf},
};

use anyhow::{Result, anyhow};
use expressly_runtime::{AnyModel, ErrorKind, Finding, Limits, ReadOptions, Schema};

use crate::{
    arguments::{Reading, Status},
    terminal,
};

/// The schemas that a program has.
pub trait Schemas {
    /// Those of the files to take from a folder.
    const EXTENSIONS: &[&str];

    fn all(&self) -> Vec<&'static Schema>;

    /// Applies `--schema`.
    fn choose(&self, name: &str, options: ReadOptions) -> Result<ReadOptions>;

    /// What to add to the error that a file names another schema.
    fn advice(&self, _message: &str) -> &'static str {
        "; to read it as one of those, use --schema"
    }
}

impl Reading {
    pub fn options(&self, schemas: &impl Schemas) -> Result<ReadOptions> {
        let mut limits = Limits::default();
        limits.nesting = self.max_nesting.map_or(limits.nesting, usize::from);
        limits.file_size = self.max_file_size.unwrap_or(limits.file_size);
        limits.unpacked_size = self.max_unpacked_size.unwrap_or(limits.unpacked_size);
        limits.depth = self.max_depth.unwrap_or(limits.depth);
        limits.work = self.max_work.unwrap_or(limits.work);
        let options =
            self.encoding.iter().fold(ReadOptions::new().limits(limits), ReadOptions::encoding);
        match &self.schema {
            Some(name) => schemas.choose(name, options),
            None => Ok(options),
        }
    }
}

pub fn is_stdin(path: &Path) -> bool {
    path == Path::new("-")
}

pub fn size(path: &Path) -> u64 {
    fs::metadata(path).map_or(0, |metadata| metadata.len())
}

/// Opens a model. An error says which flag would help.
pub fn open(
    path: &Path,
    options: &ReadOptions,
    schemas: &impl Schemas,
) -> Result<AnyModel, (ErrorKind, String)> {
    let opened = if is_stdin(path) {
        AnyModel::read(io::stdin().lock(), &schemas.all(), options)
    } else {
        AnyModel::open(path, &schemas.all(), options)
    };
    opened.map_err(|error| {
        let message = format!("{}{error}", if is_stdin(path) { "standard input: " } else { "" });
        let limits = ["nesting", "file size", "unpacked size"];
        let hint = match limits.iter().find(|limit| message.contains(&format!("the {limit} limit")))
        {
            _ if error.kind() == ErrorKind::Schema => schemas.advice(&message).into(),
            Some(limit) if error.kind() == ErrorKind::Limit => {
                format!("; --max-{} raises it", limit.replace(' ', "-"))
            }
            _ => String::new(),
        };
        (error.kind(), message + &hint)
    })
}

/// A model, and whether records of its file could not be read.
pub struct Opened {
    pub model: AnyModel,
    pub has_losses: bool,
}

/// Opens the model for a command other than `validate`, and warns if the file is damaged.
pub fn open_one(path: &Path, reading: &Reading, schemas: &impl Schemas) -> Result<Opened> {
    let bar = terminal::progress(size(path))
        .with_message(terminal::safe(&path.to_string_lossy()).into_owned());
    let model =
        open(path, &reading.options(schemas)?, schemas).map_err(|(_, message)| anyhow!(message))?;
    drop(bar);
    Ok(Opened { has_losses: warn_of_damage(path, &model), model })
}

/// Frees a model, unless it is the only one: the end of the process does that faster.
pub fn release_memory(model: AnyModel, models: usize) {
    if models == 1 {
        std::mem::forget(model);
    }
}

/// Returns whether records were lost.
pub fn warn_of_damage(path: &Path, model: &AnyModel) -> bool {
    let damage = model.diagnostics();
    let worst = damage.iter().min_by_key(|finding| (!finding.is_loss(), finding.severity()));
    if let Some(worst) = worst {
        let flaws = terminal::count(damage.len(), "flaw");
        terminal::warn(&format!(
            "{} has {flaws}, which `expressly validate` lists; {worst}",
            path.display()
        ));
    }
    worst.is_some_and(Finding::is_loss)
}

/// The status of a command whose result may lack what could not be read.
pub fn incomplete_if(has_losses: bool, has_errors: bool) -> Status {
    if has_losses {
        terminal::error("some records could not be read, so the result may be incomplete");
    }
    Status::errors_if(has_losses || has_errors)
}

/// The arguments with their `*` and `?` expanded, which a Windows shell leaves to the program. One that
/// names a file, or matches none, stays as it is.
pub fn matching(arguments: &[PathBuf]) -> Vec<PathBuf> {
    let options = glob::MatchOptions {
        case_sensitive: !cfg!(windows),
        require_literal_separator: true,
        require_literal_leading_dot: true,
    };
    let matches = |argument: &PathBuf| {
        let pattern =
            argument.to_str().filter(|own| own.contains(['*', '?']) && !argument.exists())?;
        let found = glob::glob_with(&pattern.replace('[', "[[]"), options).ok()?;
        // A folder that cannot be searched is named, so that opening it gives the reason.
        let found: Vec<_> =
            found.map(|own| own.unwrap_or_else(|error| error.path().into())).collect();
        (!found.is_empty()).then_some(found)
    };
    arguments.iter().flat_map(|own| matches(own).unwrap_or_else(|| vec![own.clone()])).collect()
}

/// Each argument that is a file, and the models in each that is a folder, in order. A folder that
/// cannot be searched, or holds no model, comes with the reason.
pub fn expand(arguments: &[PathBuf], extensions: &[&str]) -> Vec<(PathBuf, Option<String>)> {
    let mut found = Vec::new();
    for argument in &matching(arguments) {
        let before = found.len();
        if argument.is_dir() && !is_stdin(argument) {
            search(argument, extensions, &mut found)
        } else {
            found.push((argument.clone(), None))
        }
        if found.len() == before {
            found.push((
                argument.clone(),
                Some(format!(
                    "{}: the folder holds no {} file",
                    argument.display(),
                    extensions
                        .iter()
                        .filter(|own| own.matches('.').count() == 1)
                        .copied()
                        .collect::<Vec<_>>()
                        .join(", ")
                )),
            ));
        }
    }
    found
}

fn search(folder: &Path, extensions: &[&str], found: &mut Vec<(PathBuf, Option<String>)>) {
    let mut entries = match fs::read_dir(folder).and_then(Iterator::collect::<io::Result<Vec<_>>>) {
        Ok(entries) => entries,
        Err(error) => {
            return found.push((folder.into(), Some(format!("{}: {error}", folder.display()))));
        }
    };
    entries.sort_by_key(fs::DirEntry::file_name);
    for entry in entries {
        let name = entry.file_name().to_string_lossy().to_lowercase();
        // A link to a folder is not followed, since it may lead back here.
        match entry.file_type().is_ok_and(|kind| kind.is_dir()) {
            _ if name.starts_with('.') => {}
            true => search(&entry.path(), extensions, found),
            false if extensions.iter().any(|extension| name.ends_with(extension)) => {
                found.push((entry.path(), None))
            }
            false => {}
        }
    }
}
