//! A standard's own documentation: its prose, its names in other languages, and its concepts.

mod markdown;
mod xml;

use std::{collections::BTreeMap, fs, path::Path};

pub(crate) use self::markdown::{Prose, Section};
use crate::Error;

/// A language's tag, such as `de-DE`, and a name in that language.
type Translation = (String, String);

/// What a folder of a standard's documentation says. Names are matched in any letter case.
///
/// The folder may hold, at any depth: a Markdown page for each declaration, named after it; buildingSMART's
/// documentation source (`DocEntity.xml` and the like); and mvdXML files.
#[derive(Clone, Debug, Default)]
pub struct Documentation {
    pub(crate) prose: Prose,
    /// By name in lower case: the name as it is spelled, and its translations.
    names: BTreeMap<String, (String, Vec<Translation>)>,
    /// By the identifier of a property or a quantity: its name, and its translations.
    members: BTreeMap<String, (String, Vec<Translation>)>,
    /// By a set's name in lower case: the identifiers of its members.
    sets: BTreeMap<String, Vec<String>>,
    concepts: BTreeMap<String, Vec<String>>,
}

/// The translation for a tag such as `de` or `de-DE`: that of this very tag, or else one of the same language.
fn pick<'a>(all: &'a [Translation], tag: &str) -> Option<&'a str> {
    let language =
        |tag: &str| tag.split(['-', '_']).next().unwrap_or_default().to_ascii_lowercase();
    let exact = all.iter().find(|own| own.0.eq_ignore_ascii_case(tag));
    exact.or_else(|| all.iter().find(|own| language(&own.0) == language(tag))).map(|own| &*own.1)
}

impl Documentation {
    /// Reads all that it knows under a folder.
    pub fn read(folder: impl AsRef<Path>) -> Result<Self, Error> {
        let (mut all, mut pending) = (Self::default(), vec![folder.as_ref().to_owned()]);
        while let Some(folder) = pending.pop() {
            let entry = |entry: std::io::Result<fs::DirEntry>| {
                entry.and_then(|own| Ok((own.path(), own.file_type()?.is_dir())))
            };
            let mut entries: Vec<_> = fs::read_dir(&folder)
                .and_then(|all| all.map(entry).collect())
                .map_err(Error::io(&folder))?;
            entries.sort();
            for (path, is_folder) in entries {
                let stem = |path: &Path| {
                    path.file_stem().unwrap_or_default().to_string_lossy().into_owned()
                };
                let text = || {
                    fs::read(&path)
                        .map(|bytes| String::from_utf8_lossy(&bytes).into_owned())
                        .map_err(Error::io(&path))
                };
                let damaged = |error| Error::Usage(format!("{}: {error}", path.display()));
                match (
                    &*stem(&path),
                    &*path.extension().unwrap_or_default().to_string_lossy().to_lowercase(),
                ) {
                    _ if is_folder => pending.push(path),
                    ("Documentation", "md") => all.prose.add(&stem(&folder), &text()?),
                    (name, "md") => all.prose.add(name, &text()?),
                    (name, "xml") if name.starts_with("Doc") => {
                        all.add_source(&text()?).map_err(damaged)?
                    }
                    (_, "mvdxml") => all.add_concepts(&text()?).map_err(damaged)?,
                    _ => {}
                }
            }
        }
        Ok(all)
    }

    /// The prose that defines a declaration, as Markdown.
    pub fn definition(&self, name: &str) -> Option<&str> {
        self.prose.get(name, Section::Definition, "")
    }

    /// The prose on an attribute, an item or a rule of a declaration.
    pub fn description(&self, owner: &str, member: &str) -> Option<&str> {
        [Section::Members, Section::Rules]
            .into_iter()
            .find_map(|section| self.prose.get(owner, section, member))
    }

    /// The names of a declaration or a set in natural languages, each after its language's tag.
    pub fn names(&self, name: &str) -> impl Iterator<Item = (&str, &str)> + use<'_> {
        self.names
            .get(&name.to_ascii_lowercase())
            .into_iter()
            .flat_map(|own| &own.1)
            .map(|(tag, name)| (&**tag, &**name))
    }

    /// The declarations and sets that have this name in some language.
    pub fn find(&self, natural_name: &str) -> Vec<&str> {
        let wanted = natural_name.trim().to_lowercase();
        self.names
            .values()
            .filter(|own| own.1.iter().any(|each| each.1.to_lowercase() == wanted))
            .map(|own| &*own.0)
            .collect()
    }

    /// The name of a declaration or a set in a language such as `de`.
    pub fn translate(&self, name: &str, language: &str) -> Option<&str> {
        pick(&self.names.get(&name.to_ascii_lowercase())?.1, language)
    }

    /// The same for a property or a quantity. In a set that is not documented, it is what most sets call it.
    pub fn translate_member(&self, set: &str, member: &str, language: &str) -> Option<&str> {
        let translated = |id: &String| {
            self.members
                .get(id)
                .filter(|own| own.0 == member)
                .and_then(|own| pick(&own.1, language))
        };
        if let Some(ids) = self.sets.get(&set.to_ascii_lowercase()) {
            return ids.iter().find_map(translated);
        }
        let all: Vec<&str> = self
            .sets
            .values()
            .flatten()
            .filter(|id| id.starts_with(member))
            .filter_map(translated)
            .collect();
        all.iter()
            .copied()
            .find(|name| all.iter().filter(|other| *other == name).count() * 2 > all.len())
    }

    /// Whether anything has a name in this language.
    pub fn has_language(&self, language: &str) -> bool {
        self.names.values().chain(self.members.values()).any(|own| pick(&own.1, language).is_some())
    }

    /// The names of the concepts that are defined for an entity itself.
    pub fn concepts(&self, entity: &str) -> &[String] {
        self.concepts.get(&entity.to_ascii_lowercase()).map_or(&[], Vec::as_slice)
    }
}
