//! Finding and opening models.

use std::{
    fs, io,
    path::{Path, PathBuf},
};

use anyhow::{Result, anyhow};
use expressly_ifc::{AnyModel, ErrorKind, Limits, ReadOptions, Schema, Severity};

use crate::{arguments::Reading, terminal};

const EXTENSIONS: [&str; 4] = [".ifc", ".ifczip", ".ifcxml", ".ifcxml.zip"];

pub(crate) fn release(name: &str) -> Result<&'static Schema> {
    let known = || expressly_ifc::releases().map(|(short, _)| short).collect::<Vec<_>>().join(", ");
    expressly_ifc::release(name)
        .ok_or_else(|| anyhow!("unknown release `{name}`; at hand: {}", known()))
}

impl Reading {
    pub(crate) fn options(&self) -> Result<ReadOptions> {
        let mut limits = Limits::default();
        limits.nesting = self.max_nesting.map_or(limits.nesting, usize::from);
        limits.file_size = self.max_file_size.unwrap_or(limits.file_size);
        limits.unpacked_size = self.max_unpacked_size.unwrap_or(limits.unpacked_size);
        limits.depth = self.max_depth.unwrap_or(limits.depth);
        limits.work = self.max_work.unwrap_or(limits.work);
        let options =
            self.encoding.iter().fold(ReadOptions::new().limits(limits), ReadOptions::encoding);
        Ok(self
            .schema
            .as_deref()
            .map(release)
            .transpose()?
            .into_iter()
            .fold(options, ReadOptions::schema))
    }
}

pub(crate) fn is_stdin(path: &Path) -> bool {
    path == Path::new("-")
}

pub(crate) fn size(path: &Path) -> u64 {
    fs::metadata(path).map_or(0, |metadata| metadata.len())
}

/// Opens a model. An error says which flag would help.
pub(crate) fn open(path: &Path, options: &ReadOptions) -> Result<AnyModel, (ErrorKind, String)> {
    let opened = if is_stdin(path) {
        expressly_ifc::read_with(io::stdin().lock(), options)
    } else {
        expressly_ifc::open_with(path, options)
    };
    opened.map_err(|error| {
        let message = format!("{}{error}", if is_stdin(path) { "standard input: " } else { "" });
        let limits = ["nesting", "file size", "unpacked size"];
        let hint = match limits.iter().find(|limit| message.contains(&format!("the {limit} limit")))
        {
            _ if error.kind() == ErrorKind::Schema => {
                "; to read it as one of those, use --schema".into()
            }
            Some(limit) if error.kind() == ErrorKind::Limit => {
                format!("; --max-{} raises it", limit.replace(' ', "-"))
            }
            _ => String::new(),
        };
        (error.kind(), message + &hint)
    })
}

/// Opens the model for a command other than `validate`, and warns if the file is damaged.
pub(crate) fn open_one(path: &Path, reading: &Reading) -> Result<AnyModel> {
    let bar = terminal::progress(size(path))
        .with_message(terminal::safe(&path.to_string_lossy()).into_owned());
    let model = open(path, &reading.options()?).map_err(|(_, message)| anyhow!(message))?;
    drop(bar);
    warn_of_damage(path, &model);
    Ok(model)
}

/// Frees a model, unless it is the only one: the end of the process does that faster.
pub(crate) fn release_memory(model: AnyModel, models: usize) {
    if models == 1 {
        std::mem::forget(model);
    }
}

pub(crate) fn warn_of_damage(path: &Path, model: &AnyModel) {
    let damage = model.diagnostics();
    if let Some(worst) =
        damage.iter().find(|finding| finding.severity() == Severity::Error).or(damage.first())
    {
        let flaws = terminal::count(damage.len(), "flaw");
        terminal::warn(&format!(
            "{} has {flaws}, which `expressly validate` lists; {worst}",
            path.display()
        ));
    }
}

/// Each argument that is a file, and the models in each that is a folder, in order. A folder that
/// cannot be searched, or holds no model, comes with the reason.
pub(crate) fn expand(arguments: &[PathBuf]) -> Vec<(PathBuf, Option<String>)> {
    let mut found = Vec::new();
    for argument in arguments {
        let before = found.len();
        if argument.is_dir() && !is_stdin(argument) {
            search(argument, &mut found)
        } else {
            found.push((argument.clone(), None))
        }
        if found.len() == before {
            found.push((
                argument.clone(),
                Some(format!(
                    "{}: the folder holds no {} file",
                    argument.display(),
                    EXTENSIONS[..3].join(", ")
                )),
            ));
        }
    }
    found
}

fn search(folder: &Path, found: &mut Vec<(PathBuf, Option<String>)>) {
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
            true => search(&entry.path(), found),
            false if EXTENSIONS.iter().any(|extension| name.ends_with(extension)) => {
                found.push((entry.path(), None))
            }
            false => {}
        }
    }
}
