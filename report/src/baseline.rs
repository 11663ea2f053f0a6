//! Baselines: the findings that a legacy model is known to have.
//!
//! A finding is known by what it breaks and by its element's identifier, never by an instance number
//! or a line. So it is still known after a re-export, and after an upgrade.

use std::{
    collections::BTreeMap,
    fs,
    io::{self, Write},
    path::Path,
};

use serde::{Deserialize, Serialize};

use crate::{
    Error,
    findings::{Entry, File},
    json,
};

/// The version of the file. A reader takes this one and all earlier ones.
const FORMAT: u32 = 1;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
struct Key {
    kind: String,
    rule: Option<String>,
    entity: Option<String>,
    attribute: Option<String>,
    name: Option<String>,
    element: Option<String>,
}

#[derive(Serialize, Deserialize)]
struct Known {
    file: String,
    #[serde(flatten)]
    key: Key,
    count: usize,
}

#[derive(Deserialize)]
struct Version {
    format: u32,
}

#[derive(Deserialize)]
struct Stored {
    files: Vec<String>,
    findings: Vec<Known>,
}

/// The findings that models are known to have, so that only new ones fail.
/// [`Report::accepted`](crate::Report::accepted) makes one.
#[derive(Clone, Debug, Default)]
pub struct Baseline(BTreeMap<String, BTreeMap<Key, usize>>);

fn key(entry: &Entry) -> Key {
    // Only its message tells a stray word from a file that is cut short.
    let is_between_records = entry.kind == "syntax" && entry.instance.is_none() && entry.is_error();
    Key {
        kind: entry.kind.into(),
        rule: entry.rule.clone(),
        entity: entry.entity.clone(),
        attribute: entry.attribute.clone(),
        name: if is_between_records { Some(entry.message.clone()) } else { entry.name.clone() },
        element: entry.element.as_ref().and_then(|element| element.global_id.clone()),
    }
}

/// What a finding is known by, as one number that no release may change.
pub(crate) fn fingerprint(entry: &Entry) -> u64 {
    let Key { kind, rule, entity, attribute, name, element } = key(entry);
    let parts = [Some(kind), rule, entity, attribute, name, element].map(Option::unwrap_or_default);
    // FNV-1a, since the standard library's hashers may change.
    let step = |hash: u64, byte| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3);
    parts.join("\0").bytes().fold(0xcbf2_9ce4_8422_2325, step)
}

fn portable(file: &str) -> String {
    file.replace('\\', "/").trim_start_matches("./").into()
}

impl Baseline {
    /// Reads a baseline of this release or an earlier one.
    pub fn read(path: impl AsRef<Path>) -> Result<Self, Error> {
        let (path, shown) = (path.as_ref(), path.as_ref().display());
        let bytes = fs::read(path).map_err(|cause| Error::Io { path: path.into(), cause })?;
        let text = &expressly_runtime::__private::plain_text(&bytes);
        let damaged = |error| Error::Baseline(format!("{shown} is not a baseline: {error}"));
        let Version { format } = serde_json::from_str(text).map_err(damaged)?;
        if format > FORMAT {
            return Err(Error::Baseline(format!(
                "the baseline {shown} has format {format}, and this release reads up to {FORMAT}"
            )));
        }
        let Stored { files, findings } = serde_json::from_str(text).map_err(damaged)?;
        let mut baseline = Self(files.into_iter().map(|file| (file, BTreeMap::new())).collect());
        for Known { file, key, count } in findings {
            let known = baseline.0.entry(file).or_default().entry(key).or_default();
            *known = known.saturating_add(count);
        }
        Ok(baseline)
    }

    /// Writes one finding a line, in order, so that a change is a small diff.
    pub fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        let all = self.0.iter().flat_map(|(file, keys)| {
            keys.iter().map(|(key, &count)| Known { file: file.clone(), key: key.clone(), count })
        });
        write!(out, "{{\"format\":{FORMAT},\"files\":")?;
        json::array(out, self.0.keys())?;
        write!(out, ",\"findings\":")?;
        json::array(out, all)?;
        writeln!(out, "}}")
    }

    pub(crate) fn record(&mut self, report: &File) {
        let mut counts = BTreeMap::new();
        report.entries.iter().for_each(|entry| *counts.entry(key(entry)).or_default() += 1);
        self.0.insert(portable(&report.file), counts);
    }

    /// The findings known for the same path, or else for the only file of the same name, or else
    /// for the baseline's only file.
    fn known_for(&self, file: &str) -> Option<&BTreeMap<Key, usize>> {
        let (file, name) =
            (portable(file), |path: &str| path.rsplit('/').next().map(str::to_owned));
        let namesakes: Vec<_> = self
            .0
            .iter()
            .filter(|(other, _)| self.0.len() == 1 || name(other) == name(&file))
            .collect();
        self.0.get(&file).or(if let [(_, only)] = namesakes[..] { Some(only) } else { None })
    }

    /// Leaves out of a report what is known.
    pub(crate) fn sift(&self, report: &mut File) {
        let (mut left, total) =
            (self.known_for(&report.file).cloned().unwrap_or_default(), report.entries.len());
        report.entries.retain(|entry| {
            left.get_mut(&key(entry)).filter(|count| **count > 0).map(|count| *count -= 1).is_none()
        });
        report.known += total - report.entries.len();
    }
}
