//! A standard's own Markdown pages, one for each declaration.

use std::collections::HashMap;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Section {
    Definition,
    /// Attributes, or an enumeration's items.
    Members,
    Rules,
}

/// Text by page, section and heading, the names in lower case.
#[derive(Clone, Debug, Default)]
pub(crate) struct Prose(HashMap<(String, Section, String), String>);

impl Prose {
    pub(super) fn add(&mut self, name: &str, page: &str) {
        let (mut section, mut heading) = (Some(Section::Definition), String::new());
        for line in page.trim_start_matches('\u{feff}').lines().map(str::trim) {
            match line.split_once(' ') {
                Some(("#", _)) => {}
                Some(("##", title)) => {
                    heading.clear();
                    section = match &*title.replace(' ', "").to_ascii_lowercase() {
                        "attributes" | "items" => Some(Section::Members),
                        "whererules" | "formalpropositions" => Some(Section::Rules),
                        _ => None,
                    };
                }
                Some(("###", title)) if section != Some(Section::Definition) => {
                    heading = title.to_ascii_lowercase()
                }
                _ => {
                    if let (Some(section), Some(line)) = (section, for_rustdoc(line)) {
                        let text = self
                            .0
                            .entry((name.to_ascii_lowercase(), section, heading.clone()))
                            .or_default();
                        if !(line.is_empty() && text.ends_with("\n\n")) {
                            text.extend([&line, "\n"]);
                        }
                    }
                }
            }
        }
    }

    pub(crate) fn get(&self, name: &str, section: Section, heading: &str) -> Option<&str> {
        let text =
            self.0.get(&(name.to_ascii_lowercase(), section, heading.to_ascii_lowercase()))?;
        Some(text.trim()).filter(|text| !text.is_empty())
    }
}

/// Drops figures and style marks, and disarms what rustdoc would take for a test, a link or a tag.
fn for_rustdoc(line: &str) -> Option<String> {
    if line.starts_with("![")
        || line.starts_with("{ .")
        || line.starts_with("<!--")
        || line.starts_with("```")
        || line.starts_with("~~~")
    {
        return None;
    }
    let line = line
        .replace('\t', " ")
        .replace('[', "\\[")
        .replace(']', "\\]")
        .replace('<', "&lt;")
        .replace("://", ":\\//");
    Some(line.split(' ').filter(|word| !word.is_empty()).collect::<Vec<_>>().join(" "))
}
