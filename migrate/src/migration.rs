//! The result of a migration, and its stages.

use expressly_runtime::{
    __private::records::{Attachments, own_header},
    AnyModel, Finding, Header, ReadOptions, Result, Schema,
};
use foldhash::HashMap;

use crate::note::{Note, Notes, Outcome};

/// A model in its new schema, and the report of how it got there.
#[derive(Debug)]
pub struct Migration {
    from: &'static Schema,
    model: AnyModel,
    notes: Vec<Note>,
    elements: HashMap<u64, Element>,
    findings: Vec<Finding>,
}

/// The object of the source that an instance is, or belongs to.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Element {
    /// Its entity in the source.
    pub entity: String,
    /// What identifies it across files: in IFC, the GlobalId.
    pub id: String,
    /// Its name, which may be empty.
    pub name: String,
}

impl Migration {
    /// The schema of the source.
    pub fn source_schema(&self) -> &'static Schema {
        self.from
    }

    /// The result.
    pub fn model(&self) -> &AnyModel {
        &self.model
    }

    /// The result, to edit or to keep.
    pub fn into_model(self) -> AnyModel {
        self.model
    }

    /// All that was lost, filled in or converted, in that order.
    pub fn notes(&self) -> &[Note] {
        &self.notes
    }

    /// Whether the result lacks anything that the source has.
    pub fn has_loss(&self) -> bool {
        self.notes.iter().any(|note| note.outcome() == Outcome::Lost)
    }

    /// The element behind one of a note's numbers, where the schema has such a notion.
    pub fn element(&self, number: u64) -> Option<&Element> {
        self.elements.get(&number)
    }

    /// What validating the result finds. The source's own faults are among it.
    pub fn findings(&self) -> &[Finding] {
        &self.findings
    }
}

/// The new model as text, which needs the source no more.
pub struct Rewritten {
    pub(crate) schemas: [&'static Schema; 2],
    pub(crate) header: Header,
    pub(crate) attachments: Attachments,
    pub(crate) text: String,
    pub(crate) notes: Notes,
    pub(crate) elements: HashMap<u64, Element>,
}

/// A migration whose model may still be edited.
pub struct Parts {
    /// The result.
    pub model: AnyModel,
    /// The report.
    pub notes: Notes,
    /// The model's findings, if they are known and no edit has outdated them.
    pub findings: Option<Vec<Finding>>,
    from: &'static Schema,
    elements: HashMap<u64, Element>,
}

impl Rewritten {
    /// Reads the text as a model.
    pub fn read(self) -> Result<Parts> {
        let Self { schemas: [from, to], header, attachments, text, notes, elements } = self;
        let mut model = AnyModel::read(text.as_bytes(), &[to], &ReadOptions::new())?;
        attachments.attach_to(&mut model);
        own_header(&mut model);
        model.edit_header(|own| {
            own.description = header.description;
            (own.name, own.author) = (header.name, header.author);
            (own.organization, own.authorization) = (header.organization, header.authorization);
            own.originating_system = header.originating_system;
        });
        Ok(Parts { model, notes, findings: None, from, elements })
    }
}

impl Parts {
    /// Validates the model, and closes the report.
    pub fn finish(self) -> Migration {
        let Self { model, notes, findings, from, elements } = self;
        let findings = findings.unwrap_or_else(|| model.validate());
        Migration { from, model, notes: notes.finish(), elements, findings }
    }
}
