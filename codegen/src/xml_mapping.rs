//! How a schema's XML encoding (ISO 10303-28) is named, and where it departs from the plain mapping.

use std::{collections::BTreeMap, path::Path};

use serde::{Deserialize, Serialize};

use crate::Error;

/// A schema's XML namespace, and the attributes that depart from the plain mapping.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct XmlMapping {
    pub(crate) root: Option<String>,
    pub(crate) prefix: Option<String>,
    pub(crate) namespace: Option<String>,
    /// Parts of other namespaces that are read as this schema's.
    pub(crate) reads: Vec<String>,
    pub(crate) read_only: bool,
    /// By `entity.attribute` in lower case.
    pub(crate) departures: BTreeMap<String, Departure>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Departure {
    /// An explicit attribute that is left out, because its inverse is written.
    Hidden,
    /// An inverse attribute that is written.
    Nested,
    /// The same, with room for one member.
    NestedOne,
    /// A list of lists that is written as one list in an XML attribute.
    Flat,
    /// A list of simple values that is written as elements.
    Tagged,
    /// A list of lists that is written as an element of words for each inner list.
    Rows,
}

impl XmlMapping {
    /// Reads a mapping file: a keyword and its value on each line.
    pub fn read(path: impl AsRef<Path>) -> Result<Self, Error> {
        let mut mapping = Self::default();
        mapping.add_file(path.as_ref(), true)?;
        Ok(mapping)
    }

    /// An included file gives only its departures.
    fn add_file(&mut self, path: &Path, is_main: bool) -> Result<(), Error> {
        let source = crate::Source::read(path)?;
        let lines = source.text().lines().map(str::trim).zip(1..);
        for (line, number) in lines.filter(|(line, _)| !line.is_empty() && !line.starts_with('#')) {
            let (keyword, value) = line
                .split_once(char::is_whitespace)
                .map_or((line, ""), |(keyword, value)| (keyword, value.trim()));
            let is_name = |name: &str| {
                !name.is_empty()
                    && name
                        .chars()
                        .all(|symbol| symbol.is_ascii_alphanumeric() || "_-".contains(symbol))
            };
            let is_address = !value.is_empty() && !value.contains(['"', '<', '&', ' ']);
            match (keyword, serde_json::from_value(keyword.into())) {
                (_, Ok(departure))
                    if value
                        .split_once('.')
                        .is_some_and(|(entity, name)| is_name(entity) && is_name(name)) =>
                {
                    self.departures.insert(value.to_ascii_lowercase(), departure);
                }
                (_, Err(_)) if !is_main => {}
                ("root", _) if is_name(value) => self.root = Some(value.into()),
                ("prefix", _) if is_name(value) => self.prefix = Some(value.into()),
                ("namespace", _) if is_address => self.namespace = Some(value.into()),
                ("reads", _) if is_address => self.reads.push(value.into()),
                ("read-only", _) => self.read_only = true,
                ("include", _) => self.add_file(&path.with_file_name(value), false)?,
                _ => {
                    return Err(Error::Usage(format!(
                        "{}:{number}: `{}` is no line of an XML mapping",
                        path.display(),
                        line.escape_debug()
                    )));
                }
            }
        }
        Ok(())
    }

    pub(crate) fn departure(&self, entity: &str, attribute: &str) -> Option<Departure> {
        self.departures.get(&format!("{entity}.{attribute}").to_ascii_lowercase()).copied()
    }
}
