//! What IFC demands in prose: the form of a GlobalId, that sets follow their templates, and
//! that units are what their names say.

mod applicability;
mod hints;
mod property_sets;
mod quantity_sets;
mod template;
mod units;

use expressly_runtime::{AnyModel, Finding, Instance, Severity};

pub use self::template::{Template, Templates};
use crate::{GlobalId, vocabulary::Slot};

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
    "PropertySets.SetName",
    "PropertySets.AppliesTo",
    "PropertySets.PropertyName",
    "PropertySets.PropertyKind",
    "PropertySets.DataType",
    "PropertySets.EnumeratedValue",
    "Units.Name",
    "Units.Factor",
    "Units.Base",
];

/// Which agreements to check besides those that [`validate`] always does.
///
/// ```no_run
/// let model = expressly_ifc::open("house.ifc")?;
/// let findings = expressly_ifc::Agreements::new().property_sets(true).units(true).validate(&model);
/// # Ok::<(), expressly_ifc::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Agreements {
    templates: Templates,
    property_sets: bool,
    units: bool,
}

impl Agreements {
    /// Those of [`validate`] alone.
    pub fn new() -> Self {
        Self::default()
    }

    /// Checks each quantity set against the template of its name, as [`validate_with`] does.
    #[must_use]
    pub fn templates(self, templates: Templates) -> Self {
        Self { templates, ..self }
    }

    /// Checks each set named `Pset_...` against the standard's template: `PropertySets.*`.
    #[must_use]
    pub fn property_sets(self, property_sets: bool) -> Self {
        Self { property_sets, ..self }
    }

    /// Checks the names, factors and bases of the project's conversion-based units: `Units.*`.
    #[must_use]
    pub fn units(self, units: bool) -> Self {
        Self { units, ..self }
    }

    /// Checks all that the schema demands, and these agreements. The findings are in file order.
    pub fn validate(&self, model: &AnyModel) -> Vec<Finding> {
        let id = Slot::of(model.schema(), "IfcRoot", "GlobalId");
        model.validate_with_strings(id.0, &global_id, || {
            let mut findings = quantity_sets::check(model, &self.templates);
            findings.extend(
                self.property_sets.then(|| property_sets::check(model)).into_iter().flatten(),
            );
            findings.extend(self.units.then(|| units::check(model)).into_iter().flatten());
            findings
        })
    }
}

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
    Agreements::new().templates(templates.clone()).validate(model)
}

fn global_id(instance: Instance<'_>, text: &str) -> Option<Finding> {
    // The schema itself demands the length.
    let error = text.parse::<GlobalId>().err().filter(|_| text.chars().count() == 22)?;
    Some(
        Finding::agreement(Severity::Error, instance, "GlobalId.Form", error.0)
            .with_attribute("GlobalId"),
    )
}
