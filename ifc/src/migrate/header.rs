//! The view definition of a migrated model.

use expressly_migrate::{__private::Parts, Outcome};

use super::has;

/// States a view of the new release, in place of the source's.
pub(super) fn name_the_view(parts: &mut Parts) {
    let (schema, mut description) =
        (parts.model.schema(), parts.model.header().description.clone());
    let is_view = |line: &String| line.trim_start().starts_with("ViewDefinition");
    let is_reference =
        description.iter().any(|line| is_view(line) && line.contains("ReferenceView"));
    let view = match (has(schema, "IfcCalendarDate"), has(schema, "IfcAlignment"), is_reference) {
        (true, ..) => "CoordinationView_V2.0",
        (_, false, true) => "ReferenceView_V1.2",
        (_, false, false) => "DesignTransferView_V1.0",
        (_, true, true) => "ReferenceView",
        (_, true, false) => "DesignTransferView",
    };
    let outcome =
        if description.iter().any(is_view) { Outcome::Converted } else { Outcome::Filled };
    description.retain(|line| !is_view(line) && !line.is_empty());
    description.insert(0, format!("ViewDefinition [{view}]"));
    parts.model.edit_header(|header| header.description = description);
    parts.notes.add(outcome, "The view definition", format!("is {view}"), None);
}
