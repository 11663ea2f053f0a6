//! Quantity set templates: the standard's base quantities, and those that a model holds.

use std::{collections::BTreeMap, sync::LazyLock};

use expressly_runtime::{AnyModel, Instance, Schema};

use crate::{
    QuantityKind,
    sets::{Form, SetTemplate},
    vocabulary::{Kind, Slot},
};

/// What a quantity set of some name may hold, and what it may be attached to.
#[derive(Clone, Debug, PartialEq)]
pub struct Template {
    name: String,
    pub(super) applies_to: Vec<String>,
    pub(super) quantities: BTreeMap<String, Option<QuantityKind>>,
}

impl Template {
    /// The name of the sets that it is for.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The entities that it applies to, each perhaps with a predefined type (`IfcSlab/FLOOR`).
    /// None means any.
    pub fn applies_to(&self) -> impl Iterator<Item = &str> {
        self.applies_to.iter().map(String::as_str)
    }

    /// Its quantities in alphabetical order, each with its kind if the template states one. A part of
    /// a complex quantity is named `Whole/Part`.
    pub fn quantities(&self) -> impl Iterator<Item = (&str, Option<QuantityKind>)> {
        self.quantities.iter().map(|(name, kind)| (&**name, *kind))
    }
}

/// Quantity set templates by name.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Templates(BTreeMap<String, Template>);

impl Templates {
    /// The standard's base quantities for a release; none for IFC2x3, which has no such templates.
    pub fn standard(schema: &Schema) -> &'static Self {
        static ALL: LazyLock<Vec<(&str, Templates)>> = LazyLock::new(|| {
            crate::releases().map(|(_, own)| (own.name(), Templates::generated(own))).collect()
        });
        static NONE: Templates = Templates(BTreeMap::new());
        ALL.iter().find(|(name, _)| *name == schema.name()).map_or(&NONE, |(_, own)| own)
    }

    fn generated(schema: &Schema) -> Self {
        let quantity = |&(name, form): &(&str, Form)| {
            (name.into(), if let Form::Quantity(kind) = form { Some(kind) } else { None })
        };
        let template = |set: &SetTemplate| Template {
            name: set.name.into(),
            applies_to: entities(set.applies_to),
            quantities: set.members.iter().map(quantity).collect(),
        };
        SetTemplate::all(schema)
            .iter()
            .filter(|set| set.name.starts_with("Qto_"))
            .map(template)
            .collect()
    }

    /// The quantity set templates among a model's IfcPropertySetTemplate instances.
    pub fn from_model(model: &AnyModel) -> Self {
        let reader = Reader::new(model.schema());
        reader.set.all(model).filter_map(|template| reader.read(template)).collect()
    }

    /// The template of that name.
    pub fn get(&self, name: &str) -> Option<&Template> {
        self.0.get(name)
    }

    /// All templates, in the order of their names.
    pub fn iter(&self) -> impl Iterator<Item = &Template> {
        self.0.values()
    }
}

impl FromIterator<Template> for Templates {
    /// A later template takes the place of an earlier one of the same name.
    fn from_iter<I: IntoIterator<Item = Template>>(templates: I) -> Self {
        Self(templates.into_iter().map(|template| (template.name.clone(), template)).collect())
    }
}

fn entities(list: &str) -> Vec<String> {
    list.split(',').map(str::trim).filter(|entity| !entity.is_empty()).map(String::from).collect()
}

/// Reads IfcPropertySetTemplate instances.
pub(super) struct Reader {
    set: Kind,
    name: Slot,
    set_type: Slot,
    applicable: Slot,
    members: Slot,
    simple_type: Slot,
    parts: Slot,
}

impl Reader {
    pub(super) fn new(schema: &'static Schema) -> Self {
        let set = Kind::of(schema, "IfcPropertySetTemplate");
        Self {
            name: set.slot("Name"),
            set_type: set.slot("TemplateType"),
            applicable: set.slot("ApplicableEntity"),
            members: set.slot("HasPropertyTemplates"),
            simple_type: Slot::of(schema, "IfcSimplePropertyTemplate", "TemplateType"),
            parts: Slot::of(schema, "IfcComplexPropertyTemplate", "HasPropertyTemplates"),
            set,
        }
    }

    /// `None` for a template of properties.
    pub(super) fn read(&self, template: Instance<'_>) -> Option<Template> {
        let name = self.name.text(template)?.into_owned();
        let mut pending: Vec<_> =
            self.members.many(template).map(|member| (String::new(), member)).collect();
        let (mut quantities, mut opened) = (BTreeMap::new(), foldhash::HashSet::default());
        while let Some((whole, member)) = pending.pop() {
            let path = format!("{whole}{}", self.name.text(member).unwrap_or_default().trim());
            let stated = self.simple_type.text(member);
            let is_stated = |kind: &QuantityKind| {
                stated
                    .as_ref()
                    .and_then(|name| name.strip_prefix("Q_"))
                    .is_some_and(|name| name.eq_ignore_ascii_case(kind.as_str()))
            };
            if self.parts.one(member).is_none() {
                quantities.insert(path, QuantityKind::ALL.into_iter().find(is_stated));
            } else if path.len() < 1000 && opened.insert(member) {
                pending.extend(self.parts.many(member).map(|part| (format!("{path}/"), part)));
            }
        }
        let is_for_quantities =
            self.set_type.text(template).is_some_and(|kind| kind.starts_with("QTO_"));
        (is_for_quantities || name.starts_with("Qto_") || quantities.values().any(Option::is_some))
            .then(|| Template {
                name,
                applies_to: entities(&self.applicable.text(template).unwrap_or_default()),
                quantities,
            })
    }
}
