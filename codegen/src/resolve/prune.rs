//! Cutting several schemas down to what one of them can see.

use std::{collections::HashMap, sync::Arc};

use crate::schema::*;

/// The new number of everything that stays.
struct Numbers {
    types: HashMap<TypeId, TypeId>,
    attributes: HashMap<AttributeId, AttributeId>,
    algorithms: HashMap<AlgorithmId, AlgorithmId>,
}

/// Takes out the items that have no new number.
fn keep<T, Id: std::hash::Hash + Eq>(
    items: &mut Vec<T>,
    id: fn(usize) -> Id,
    numbers: &HashMap<Id, Id>,
) {
    let mut ids = (0..).map(id);
    items.retain(|_| ids.next().is_some_and(|own| numbers.contains_key(&own)));
}

pub(super) fn prune(schema: &mut Schema, root: usize) {
    let mut interface = schema.interfaces.swap_remove(root);
    let visible = Needs::new(schema).visible(&interface);
    let attributes = visible.types.iter().flat_map(|&id| &schema[id].attributes);
    let numbers = Numbers {
        attributes: attributes.copied().zip((0..).map(AttributeId)).collect(),
        types: visible.types.into_iter().zip((0..).map(TypeId)).collect(),
        algorithms: visible.algorithms.into_iter().zip((0..).map(AlgorithmId)).collect(),
    };
    keep(&mut schema.declarations, TypeId, &numbers.types);
    keep(&mut schema.attributes, AttributeId, &numbers.attributes);
    keep(&mut schema.algorithms, AlgorithmId, &numbers.algorithms);
    schema.declarations.iter_mut().for_each(|own| numbers.declaration(own));
    schema.attributes.iter_mut().for_each(|own| numbers.attribute(own));
    schema.algorithms.iter_mut().for_each(|own| numbers.algorithm(own));
    schema.variables.iter_mut().for_each(|own| numbers.ty(&mut own.ty));
    interface.types.iter_mut().for_each(|own| own.1 = numbers.types[&own.1]);
    interface.algorithms.iter_mut().for_each(|own| *own = numbers.algorithms[own]);
    schema.names.sort_by_key(|name| *name != interface.name);
    schema.interfaces = vec![interface];
}

impl Numbers {
    fn all(&self, ids: &mut Vec<TypeId>) {
        *ids = ids.iter().filter_map(|id| self.types.get(id).copied()).collect();
    }

    fn declaration(&self, own: &mut Declaration) {
        [&mut own.supertypes, &mut own.lineage, &mut own.family]
            .into_iter()
            .for_each(|ids| self.all(ids));
        match &mut own.form {
            Form::Defined(underlying) => self.ty(underlying),
            Form::Select { members, .. } => self.all(members),
            _ => {}
        }
        own.constraints.iter_mut().for_each(|constraint| self.subtypes(constraint));
        let keys = own.unique.iter_mut().flat_map(|rule| &mut rule.attributes);
        own.attributes.iter_mut().chain(keys).for_each(|id| *id = self.attributes[id]);
        own.rules.iter_mut().for_each(|rule| self.expression(&mut rule.condition));
    }

    /// A subtype that is gone is a choice among none, which no instance makes (annex C).
    fn subtypes(&self, constraint: &mut Subtypes) {
        let is_gone = |part: &Subtypes| matches!(part, Subtypes::OneOf(none) if none.is_empty());
        match constraint {
            Subtypes::Entity(id) => {
                *constraint = self
                    .types
                    .get(id)
                    .copied()
                    .map_or(Subtypes::OneOf(Vec::new()), Subtypes::Entity)
            }
            Subtypes::TotalOver(ids) => self.all(ids),
            Subtypes::And(parts) => parts.iter_mut().for_each(|part| self.subtypes(part)),
            Subtypes::OneOf(parts) | Subtypes::AndOr(parts) => {
                parts.iter_mut().for_each(|part| self.subtypes(part));
                parts.retain(|part| !is_gone(part));
            }
        }
    }

    fn attribute(&self, own: &mut Attribute) {
        (own.entity, own.redeclares) =
            (self.types[&own.entity], own.redeclares.map(|id| self.attributes[&id]));
        self.ty(&mut own.ty);
        match &mut own.role {
            Role::Derived(value) => self.expression(value),
            Role::Inverse(entity, of) => (*entity, *of) = (self.types[entity], self.attributes[of]),
            Role::Explicit => {}
        }
    }

    fn algorithm(&self, own: &mut Algorithm) {
        self.ty(&mut own.result);
        self.all(&mut own.entities);
        own.each_expression_mut(&mut |root| self.expression(root));
        Statement::rewrite(&mut own.body, &mut |statement| {
            if let Statement::Call(id, _) = statement {
                *id = self.algorithms[id];
            }
        });
    }

    /// Only the type of an expression can name what is gone, and then it is an entity.
    fn ty(&self, ty: &mut Ty) {
        let bound = |bound: &mut Bound| {
            if let Bound::Computed(value) = bound {
                self.expression(Arc::make_mut(value));
            }
        };
        match ty {
            Ty::Named(id) => *ty = self.types.get(id).copied().map_or(Ty::GenericEntity, Ty::Named),
            Ty::String(Some((width, _))) | Ty::Binary(Some((width, _))) => bound(width),
            Ty::Aggregate(aggregate) => {
                let aggregate = Arc::make_mut(aggregate);
                [&mut aggregate.low, &mut aggregate.high].into_iter().for_each(bound);
                self.ty(&mut aggregate.of);
            }
            _ => {}
        }
    }

    fn expression(&self, root: &mut Expr) {
        root.rewrite(&mut |part| {
            self.ty(&mut part.ty);
            let is_known = match &mut part.kind {
                Kind::Call(id) => self.algorithms.get(id).map(|new| *id = *new).is_some(),
                Kind::Group(id) | Kind::Construct(id) | Kind::Extent(id) => {
                    self.types.get(id).map(|new| *id = *new).is_some()
                }
                Kind::Attribute(_, ids) => {
                    *ids = ids.iter().filter_map(|id| self.attributes.get(id).copied()).collect();
                    !ids.is_empty()
                }
                _ => true,
            };
            // No instance can have an attribute of an entity that is gone.
            if !is_known {
                (part.kind, part.operands) = (Kind::Literal(Literal::Unset), Vec::new());
            }
        });
    }
}
