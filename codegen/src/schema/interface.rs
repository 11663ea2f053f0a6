//! What each of several schemas can see (ISO 10303-11, clause 11).

use std::collections::BTreeSet;

use super::*;

/// What one EXPRESS schema declares or imports.
#[derive(Clone, Default)]
pub(crate) struct Interface {
    pub(crate) name: String,
    /// Each declaration, under its name in this schema.
    pub(crate) types: Vec<(String, TypeId)>,
    pub(crate) algorithms: Vec<AlgorithmId>,
    /// The positions of this schema and of all that it imports from, at any remove.
    pub(crate) sources: BTreeSet<usize>,
}

/// That, with all that it implicitly interfaces (11.4).
#[derive(Default)]
pub(crate) struct Visible {
    pub(crate) types: BTreeSet<TypeId>,
    pub(crate) algorithms: BTreeSet<AlgorithmId>,
}

#[derive(Clone, Copy)]
enum Item {
    Type(TypeId),
    Algorithm(AlgorithmId),
}

/// What each declaration and algorithm brings along.
pub(crate) struct Needs<'a> {
    schema: &'a Schema,
    of_types: Vec<Vec<Item>>,
    of_algorithms: Vec<Vec<Item>>,
}

struct Gatherer<'a>(&'a Schema, Vec<Item>);

impl Gatherer<'_> {
    fn ty(&mut self, ty: &Ty) {
        ty.bounds().into_iter().for_each(|bound| self.expression(bound));
        self.1.extend(ty.innermost().map(Item::Type));
    }

    fn expression(&mut self, root: &Expr) {
        let schema = self.0;
        root.walk(&mut |part| {
            self.1.extend(part.ty.innermost().filter(|&id| !schema.is_entity(id)).map(Item::Type));
            self.1.extend(match (&part.kind, &part.ty) {
                (&Kind::Call(id), _) => Some(Item::Algorithm(id)),
                (&Kind::Group(id) | &Kind::Construct(id) | &Kind::Extent(id), _) => Some(Item::Type(id)),
                (Kind::Item(item), Ty::Item) => {
                    let has_it = |&id: &TypeId| matches!(&schema[id].form, Form::Enumeration { items, .. } if items.contains(item));
                    schema.type_ids().find(has_it).map(Item::Type)
                }
                _ => None,
            });
        });
    }

    /// Neither an entity's subtypes nor the entities in a SELECT come along.
    fn declaration(mut self, own: &Declaration) -> Vec<Item> {
        let schema = self.0;
        self.1.extend(own.supertypes.iter().copied().map(Item::Type));
        match &own.form {
            Form::Defined(underlying) => self.ty(underlying),
            Form::Select { members, .. } => self.1.extend(
                members.iter().filter(|&&id| !schema.is_entity(id)).map(|&id| Item::Type(id)),
            ),
            _ => {}
        }
        for attribute in own.attributes.iter().map(|&id| &schema[id]) {
            self.ty(&attribute.ty);
            match attribute.role {
                Role::Derived(ref value) => self.expression(value),
                Role::Inverse(_, of) => self.1.push(Item::Type(schema[of].entity)),
                Role::Explicit => {}
            }
        }
        own.rules.iter().for_each(|rule| self.expression(&rule.condition));
        self.1
    }

    fn algorithm(mut self, own: &Algorithm) -> Vec<Item> {
        let schema = self.0;
        let variables = own.parameters.iter().chain(own.locals.iter().map(|local| &local.0));
        variables.map(|&id| &schema[id].ty).chain([&own.result]).for_each(|ty| self.ty(ty));
        own.each_expression(&mut |root| self.expression(root));
        Statement::walk(&own.body, &mut |statement| {
            self.1.extend(if let Statement::Call(id, _) = statement {
                Some(Item::Algorithm(*id))
            } else {
                None
            })
        });
        self.1.extend(own.entities.iter().copied().map(Item::Type));
        self.1
    }
}

impl<'a> Needs<'a> {
    pub(crate) fn new(schema: &'a Schema) -> Self {
        Self {
            schema,
            of_types: schema
                .declarations
                .iter()
                .map(|own| Gatherer(schema, Vec::new()).declaration(own))
                .collect(),
            of_algorithms: schema
                .algorithms
                .iter()
                .map(|own| Gatherer(schema, Vec::new()).algorithm(own))
                .collect(),
        }
    }

    pub(crate) fn visible(&self, interface: &Interface) -> Visible {
        let (schema, mut visible) = (self.schema, Visible::default());
        let types = interface.types.iter().map(|own| Item::Type(own.1));
        let mut pending: Vec<Item> =
            types.chain(interface.algorithms.iter().copied().map(Item::Algorithm)).collect();
        while !pending.is_empty() {
            while let Some(next) = pending.pop() {
                match next {
                    Item::Type(id) if visible.types.insert(id) => {
                        pending.extend(&self.of_types[id.0])
                    }
                    Item::Algorithm(id) if visible.algorithms.insert(id) => {
                        pending.extend(&self.of_algorithms[id.0])
                    }
                    _ => {}
                }
            }
            // A global rule comes along once all its entities have, from a schema that is interfaced at all.
            let applies = |&id: &AlgorithmId| {
                let own = &schema[id];
                own.kind == AlgorithmKind::Rule
                    && !visible.algorithms.contains(&id)
                    && interface.sources.contains(&own.home)
                    && own.entities.iter().all(|entity| visible.types.contains(entity))
            };
            pending.extend(schema.algorithm_ids().filter(applies).map(Item::Algorithm));
        }
        visible
    }
}
