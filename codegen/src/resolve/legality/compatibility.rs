//! Whether two types can have a value in common (ISO 10303-11, 12.11).

use crate::schema::*;

pub(super) struct Compatibility<'a> {
    schema: &'a Schema,
    /// For each entity, one of those that supertypes and subtypes link it to. A complex instance may be of any of them.
    clans: Vec<usize>,
}

impl<'a> Compatibility<'a> {
    pub(super) fn new(schema: &'a Schema) -> Self {
        let mut clans = vec![usize::MAX; schema.declarations.len()];
        for start in schema.type_ids() {
            let mut pending = vec![start];
            while let Some(next) = pending.pop() {
                if clans[next.0] == usize::MAX {
                    clans[next.0] = start.0;
                    pending.extend(schema[next].supertypes.iter().chain(&schema[next].family));
                }
            }
        }
        Self { schema, clans }
    }

    /// False only if they surely have none. The kind of an aggregate does not count.
    pub(super) fn meet(&self, a: &Ty, b: &Ty) -> bool {
        self.meet_within(a, b, 8)
    }

    fn meet_within(&self, a: &Ty, b: &Ty, depth: usize) -> bool {
        let schema = self.schema;
        let is_open = |id: TypeId| matches!(schema[id].form, Form::Select { extensible: true, .. });
        match (schema.underlying(a), schema.underlying(b)) {
            (Ty::Named(x), Ty::Named(y)) if x == y => true,
            _ if depth == 0 => true,
            (&Ty::Named(select), other) | (other, &Ty::Named(select))
                if schema.select_members(select).is_some() =>
            {
                let leaves = schema.leaves(select);
                is_open(select)
                    || leaves.is_empty()
                    || leaves
                        .into_iter()
                        .any(|leaf| self.meet_within(&Ty::Named(leaf), other, depth - 1))
            }
            (&Ty::Named(x), &Ty::Named(y)) => match (&schema[x].form, &schema[y].form) {
                (Form::Entity, Form::Entity) => self.clans[x.0] == self.clans[y.0],
                // An extension has all the items of its base, or its base all of its own.
                (
                    Form::Enumeration { items, extensible },
                    Form::Enumeration { items: others, extensible: also },
                ) => (*extensible || *also) && items.iter().any(|item| others.contains(item)),
                _ => false,
            },
            (Ty::Aggregate(x), Ty::Aggregate(y)) => self.meet_within(&x.of, &y.of, depth - 1),
            (a, b) => schema.sorts(a).meets(schema.sorts(b)),
        }
    }
}
