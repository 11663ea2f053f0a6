//! What a model uses of its schema, for counting the instances that a change touches.

use std::collections::{BTreeSet, HashMap};

use expressly_codegen::{Change, Subject};
use expressly_ifc::{
    AnyModel, Schema, Value,
    runtime::{Attribute, AttributeKind, Declaration, DeclarationKind},
};

/// A value's declared type, with its own type, entity or item.
type Use = (Declaration, Option<Declaration>, Option<&'static str>);

/// Instances that use the same things are counted together.
pub(super) struct Usage {
    schema: &'static Schema,
    counts: HashMap<(Vec<Declaration>, BTreeSet<Use>), usize>,
}

fn gather(value: Value<'_>, declared: Declaration, uses: &mut BTreeSet<Use>) {
    match value {
        Value::Unset => {}
        Value::Aggregate(members) => members.for_each(|member| gather(member, declared, uses)),
        Value::Instance(instance) => {
            uses.extend(instance.entities().map(|entity| (declared, Some(entity), None)))
        }
        Value::Enumeration(item) => _ = uses.insert((declared, None, Some(item))),
        Value::Typed(own, inner) => {
            uses.insert((declared, Some(own), None));
            gather(*inner, own, uses);
        }
        _ => _ = uses.insert((declared, None, None)),
    }
}

impl Usage {
    pub(super) fn of(model: &AnyModel) -> Self {
        let (mut counts, mut typed) =
            (HashMap::new(), HashMap::<Vec<Declaration>, Vec<(Attribute, Declaration)>>::new());
        for instance in model.instances() {
            let explicit = || {
                instance
                    .attributes()
                    .filter(|attribute| attribute.kind() == AttributeKind::Explicit)
            };
            let with_types = || {
                explicit()
                    .filter_map(|attribute| Some((attribute, attribute.named_type()?)))
                    .filter(|(_, ty)| ty.kind() != DeclarationKind::Entity)
                    .collect()
            };
            let (entities, mut uses) = (instance.entities().collect::<Vec<_>>(), BTreeSet::new());
            for &(attribute, declared) in
                typed.entry(entities.clone()).or_insert_with(with_types).iter()
            {
                gather(instance.get(attribute).unwrap_or(Value::Unset), declared, &mut uses);
            }
            *counts.entry((entities, uses)).or_default() += 1;
        }
        Self { schema: model.schema(), counts }
    }

    pub(super) fn touched_by(&self, change: &Change) -> usize {
        let find = |name: &str| self.schema.find_declaration(name);
        // A value is of a nested SELECT only if its own type is in it.
        let is_of = |&(declared, own, _): &Use, ty: Declaration| match ty.kind() {
            DeclarationKind::Entity => false,
            DeclarationKind::Select => ty.is_a(declared) && own.is_some_and(|own| own.is_a(ty)),
            _ => declared.is_a(ty),
        };
        let touches =
            |subject: &Subject, entities: &[Declaration], uses: &BTreeSet<Use>| match subject {
                Subject::Entity(name) => {
                    find(name).is_some_and(|entity| entities.iter().any(|own| own.is_a(entity)))
                }
                Subject::Type(name) => {
                    find(name).is_some_and(|ty| uses.iter().any(|each| is_of(each, ty)))
                }
                Subject::Choice(name, choice) => find(name).is_some_and(|ty| {
                    let is_chosen = |&(_, own, item): &Use| {
                        item == Some(choice)
                            || own.zip(find(choice)).is_some_and(|(own, member)| own.is_a(member))
                    };
                    uses.iter().any(|each| is_of(each, ty) && is_chosen(each))
                }),
                _ => false,
            };
        let touched = self.counts.iter().filter(|((entities, uses), _)| {
            change.subjects().iter().any(|subject| touches(subject, entities, uses))
        });
        touched.map(|(_, count)| count).sum()
    }
}
