//! What all report formats are made from: one file's findings, with the elements that they belong to.

use std::collections::BTreeMap;

use expressly_runtime::{
    AnyModel, ErrorKind, Finding, FindingKind, Handle, Instance, Schema, Severity,
};
use serde::Serialize;

use crate::{
    Elements,
    text::{count, safe},
};

pub(crate) struct File {
    pub(crate) file: String,
    /// `None` if the file could not be read; its one entry then says why.
    pub(crate) schema: Option<&'static Schema>,
    pub(crate) instances: usize,
    /// How many findings are left out as allowed, and as in the baseline.
    pub(crate) allowed: usize,
    pub(crate) known: usize,
    pub(crate) entries: Vec<Entry>,
}

/// A finding, with the keys that the JSON has.
#[derive(Default, Serialize)]
pub(crate) struct Entry {
    pub(crate) severity: &'static str,
    pub(crate) kind: &'static str,
    pub(crate) rule: Option<String>,
    pub(crate) instance: Option<u64>,
    pub(crate) entity: Option<String>,
    pub(crate) attribute: Option<String>,
    pub(crate) global_id: Option<String>,
    pub(crate) line: Option<u64>,
    pub(crate) column: Option<u64>,
    pub(crate) message: String,
    pub(crate) element: Option<Element>,
    #[serde(skip)]
    pub(crate) utf16_column: Option<u64>,
    #[serde(skip)]
    pub(crate) group: String,
    /// The instance's name, which tells one part of an element from another.
    #[serde(skip)]
    pub(crate) name: Option<String>,
    #[serde(skip)]
    pub(crate) record: Option<String>,
    #[serde(skip)]
    handle: Option<Handle>,
}

#[derive(Serialize)]
pub(crate) struct Element {
    pub(crate) instance: u64,
    pub(crate) entity: String,
    pub(crate) name: Option<String>,
    pub(crate) global_id: Option<String>,
    #[serde(skip)]
    id_label: &'static str,
}

/// What findings are grouped under, and what may be allowed: the rule, or else the attribute, or else the kind.
pub(crate) fn group_name(finding: &Finding) -> String {
    match (finding.rule(), finding.entity().zip(finding.attribute()), finding.kind()) {
        (Some(rule), ..) => rule.into(),
        (_, Some((entity, attribute)), FindingKind::Attribute | FindingKind::Inverse) => {
            format!("{entity}.{attribute}")
        }
        (.., kind) => kind.to_string(),
    }
}

impl Entry {
    pub(crate) fn new<'m>(
        finding: &Finding,
        model: &'m AnyModel,
        elements: &mut dyn Elements<'m>,
    ) -> Self {
        let instance = finding.handle().and_then(|handle| model.instance(handle).ok());
        let owner = instance.and_then(|instance| elements.owner(instance));
        let element = |owner: Instance<'m>| Element {
            instance: owner.number(),
            entity: owner.entity_name().into(),
            name: elements.name(owner).map(Into::into),
            global_id: elements.id(owner).map(Into::into),
            id_label: elements.id_label(),
        };
        let name = |instance: Instance| {
            let attribute = instance.find_attribute("name")?;
            instance.get(attribute).ok()?.as_str().map(String::from)
        };
        Self {
            severity: finding.severity().as_str(),
            kind: finding.kind().as_str(),
            rule: finding.rule().map(Into::into),
            instance: finding.number(),
            entity: finding.entity().map(Into::into),
            attribute: finding.attribute().map(Into::into),
            global_id: instance.and_then(|instance| elements.id(instance)).map(Into::into),
            line: finding.line(),
            column: finding.column(),
            utf16_column: finding.utf16_column(),
            message: finding.message().into(),
            element: owner.map(element),
            group: group_name(finding),
            name: instance.and_then(name),
            record: None,
            handle: finding.handle(),
        }
    }

    pub(crate) fn is_error(&self) -> bool {
        self.severity == Severity::Error.as_str()
    }

    /// `#12 IfcWall`, or nothing.
    pub(crate) fn subject(&self) -> String {
        self.instance
            .zip(self.entity.as_ref())
            .map(|(number, entity)| format!("#{number} {entity}"))
            .unwrap_or_default()
    }

    /// The message with its instance and element, on one line.
    pub(crate) fn sentence(&self) -> String {
        let subject = self.instance.map(|_| self.subject() + ": ").unwrap_or_default();
        let element =
            self.element.as_ref().map(|element| format!(" (in {element})")).unwrap_or_default();
        format!("{subject}{}{element}", self.message)
    }
}

impl std::fmt::Display for Element {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&self.entity)?;
        self.name.iter().try_for_each(|name| write!(f, " '{}'", safe(name)))?;
        self.global_id.iter().try_for_each(|id| write!(f, ", {} {}", self.id_label, safe(id)))
    }
}

impl File {
    pub(crate) fn unreadable(file: String, kind: ErrorKind, message: String) -> Self {
        let kind = match kind {
            ErrorKind::Limit => FindingKind::Limit,
            ErrorKind::Schema => FindingKind::Header,
            _ => FindingKind::Syntax,
        };
        let entry = Entry {
            severity: Severity::Error.as_str(),
            kind: kind.as_str(),
            group: "unreadable".into(),
            message,
            ..Entry::default()
        };
        Self { file, schema: None, instances: 0, allowed: 0, known: 0, entries: vec![entry] }
    }

    pub(crate) fn count(&self, severity: Severity) -> usize {
        self.entries.iter().filter(|entry| entry.severity == severity.as_str()).count()
    }

    /// The entries by group: errors first, then in the order of each group's first.
    pub(crate) fn groups(&self) -> Vec<Vec<&Entry>> {
        let (mut numbers, mut groups) = (BTreeMap::new(), Vec::<Vec<&Entry>>::new());
        for entry in &self.entries {
            let number =
                *numbers.entry((entry.severity, entry.kind, &entry.group)).or_insert(groups.len());
            groups.resize_with(groups.len().max(number + 1), Vec::new);
            groups[number].push(entry);
        }
        groups.sort_by_key(|group| !group[0].is_error());
        groups
    }

    /// Gives the first `shown` entries of each group the text of their records.
    pub(crate) fn quote_records(&mut self, model: &AnyModel, shown: usize) {
        let mut counts = BTreeMap::new();
        for entry in &mut self.entries {
            let count = counts.entry((entry.severity, entry.kind, &entry.group)).or_insert(0);
            *count += 1;
            if *count <= shown {
                entry.record = entry
                    .handle
                    .and_then(|handle| model.instance(handle).ok())
                    .map(|instance| instance.to_string());
            }
        }
    }

    /// What a rule demands, if it is one of the schema's.
    pub(crate) fn demand(&self, entry: &Entry) -> Option<&'static str> {
        let name = entry.rule.as_deref()?;
        self.schema?.rules().find(|rule| rule.name() == name).map(|rule| rule.sentence())
    }

    /// `3 errors, 1 warning`, and what was left out.
    pub(crate) fn tally(&self) -> String {
        let mut parts = vec![
            count(self.count(Severity::Error), "error"),
            count(self.count(Severity::Warning), "warning"),
        ];
        parts.extend((self.allowed > 0).then(|| format!("{} allowed", self.allowed)));
        parts.extend((self.known > 0).then(|| format!("{} in the baseline", self.known)));
        parts.join(", ")
    }
}
