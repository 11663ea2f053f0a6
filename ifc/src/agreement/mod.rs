//! What IFC demands in prose: the form of a GlobalId, and that quantity sets follow their templates.

mod applicability;
mod quantity_sets;
mod template;

use expressly_runtime::{AnyModel, Finding, Severity, Value};

pub use self::template::{Template, Templates};
use crate::{GlobalId, vocabulary::Kind};

/// The names of the rules that findings of the kind `agreement` can have.
pub const AGREEMENT_RULES: &[&str] = &[
    "GlobalId.Form",
    "BaseQuantities.SetName",
    "BaseQuantities.AppliesTo",
    "BaseQuantities.QuantityName",
    "BaseQuantities.QuantityKind",
    "BaseQuantities.Method",
    "Template.SetName",
    "Template.AppliesTo",
    "Template.QuantityName",
    "Template.QuantityKind",
];

/// Checks all that the schema demands, and IFC's agreements as well. The findings are in file order.
///
/// The agreements are the form of each GlobalId, the standard's base quantities (IFC4 and IFC4.3),
/// and any template that the model links to a quantity set.
pub fn validate(model: &AnyModel) -> Vec<Finding> {
    validate_with(model, &Templates::default())
}

/// Like [`validate`], and also checks each quantity set against the template of its name in
/// `templates`, which takes the place of a standard one.
pub fn validate_with(model: &AnyModel, templates: &Templates) -> Vec<Finding> {
    model.validate_with(|| [global_ids(model), quantity_sets::check(model, templates)].concat())
}

fn global_ids(model: &AnyModel) -> Vec<Finding> {
    let root = Kind::of(model.schema(), "IfcRoot");
    let id = root.slot("GlobalId");
    let check = |instance| {
        let Value::String(text) = id.value(instance) else { return None };
        // The schema itself demands the length.
        let error = text.parse::<GlobalId>().err().filter(|_| text.chars().count() == 22)?;
        Some(
            Finding::agreement(Severity::Error, instance, "GlobalId.Form", error.0)
                .with_attribute("GlobalId"),
        )
    };
    root.all(model).filter_map(check).collect()
}
