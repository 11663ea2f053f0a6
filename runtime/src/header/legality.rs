//! What the header schema demands of the values (ISO 10303-21, 8.2).

use super::{Header, is_time_stamp, time};
use crate::message::excerpt;

/// The most characters that a string may have, and a schema's name.
const WIDTH: usize = 256;
const SCHEMA_WIDTH: usize = 1024;

const LEVELS: [&str; 7] = ["2;1", "2;2", "3;1", "3;2", "4;1", "4;2", "4;3"];

impl Header {
    /// Each fault, with the position of its entity in [`ENTITIES`](super::ENTITIES).
    pub(crate) fn faults(&self) -> Vec<(usize, String)> {
        let mut faults = Vec::new();
        if !LEVELS.contains(&&*self.implementation_level) {
            let (level, known) = (excerpt(&self.implementation_level), LEVELS.join(", "));
            faults.push((0, format!("the implementation level '{level}' is none of {known}")));
        }
        if !is_time_stamp(&self.time_stamp) {
            let stamp = excerpt(&self.time_stamp);
            faults.push((
                1,
                format!("the time stamp '{stamp}' is no date and time such as 2024-01-31T09:30:00"),
            ));
        }
        let one = std::slice::from_ref;
        for (entity, name, texts, most) in [
            (0, "description", &self.description[..], WIDTH),
            (1, "name", one(&self.name), WIDTH),
            (1, "author", &self.author, WIDTH),
            (1, "organization", &self.organization, WIDTH),
            (1, "preprocessor_version", one(&self.preprocessor_version), WIDTH),
            (1, "originating_system", one(&self.originating_system), WIDTH),
            (1, "authorization", one(&self.authorization), WIDTH),
            (2, "schema_identifiers", &self.schemas, SCHEMA_WIDTH),
        ] {
            let len = texts.iter().map(|text| text.chars().count()).max().filter(|&len| len > most);
            let message =
                |len| format!("the header's {name} may have {most} characters, but has {len}");
            faults.extend(len.map(|len| (entity, message(len))));
        }
        let mut seen = foldhash::HashSet::default();
        if let Some(name) = self.schemas.iter().find(|&name| !seen.insert(name)) {
            faults.push((2, format!("FILE_SCHEMA names {} twice", excerpt(name))));
        }
        faults
    }

    /// The header with all that one which we make must have. `description` is the schema's usual one; a
    /// line that starts with the same word takes its place.
    ///
    /// A string that is too wide goes on in the next member of its list, or else is cut.
    pub(crate) fn completed(&self, description: &str) -> Self {
        let mut header = self.clone();
        let keyword =
            description.split(|symbol: char| !symbol.is_alphanumeric()).next().unwrap_or_default();
        if !keyword.is_empty() && !header.description.iter().any(|line| line.contains(keyword)) {
            header.description.retain(|line| !line.is_empty());
            header.description.insert(0, description.into());
        }
        if !is_time_stamp(&header.time_stamp) {
            header.time_stamp = time::now();
        }
        let width = |text: &str| text.char_indices().nth(WIDTH).map_or(text.len(), |(at, _)| at);
        for list in [&mut header.description, &mut header.author, &mut header.organization] {
            for text in std::mem::take(list) {
                let mut rest = &*text;
                while let (first, more) = rest.split_at(width(rest))
                    && !more.is_empty()
                {
                    list.push(first.into());
                    rest = more;
                }
                list.push(rest.into());
            }
        }
        let Self { name, preprocessor_version, originating_system, authorization, .. } =
            &mut header;
        for system in [&mut *preprocessor_version, &mut *originating_system] {
            if system.is_empty() {
                *system = concat!("Expressly ", env!("CARGO_PKG_VERSION")).into();
            }
        }
        for text in [name, preprocessor_version, originating_system, authorization] {
            text.truncate(width(text));
        }
        header
    }
}
