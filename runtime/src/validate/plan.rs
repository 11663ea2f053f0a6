//! What is to be checked, worked out once for each shape and each named type.

use std::sync::{Mutex, OnceLock, PoisonError};

use super::sieve::Sieve;
use crate::{
    Schema,
    schema::{
        AggregateKind, Shape,
        tables::{
            AggregateType, Bound, Check, Derivation, EntityCheck, Form, Role, Rule, Type,
            TypeCheck, Width,
        },
    },
};

/// The checks for every instance of one shape.
pub(super) struct Plan {
    /// For each position in the record, what each of its declarations expects.
    pub(super) fields: Vec<Vec<Expected>>,
    pub(super) sieves: Vec<Sieve>,
    /// The inverse attributes that have bounds.
    pub(super) inverses: Vec<(u16, Bound, Bound)>,
    /// For each of those: the attribute that it follows backwards, and with how many referrers through that it is surely right.
    pub(super) harmless: Vec<(u16, Option<usize>)>,
    /// Whether an instance that nothing refers to can break one of those bounds.
    pub(super) needs_referrers: bool,
    pub(super) rules: Vec<(&'static Rule, EntityCheck)>,
    pub(super) keys: Vec<(&'static Rule, Derivation)>,
    pub(super) derived: Vec<(u16, Expected)>,
}

/// A type with its chain of defined types flattened.
pub(super) struct Expected {
    pub(super) ty: Type,
    pub(super) sort: Sort,
    /// The WHERE rules along the chain. A rule of a SELECT inside a SELECT names that type,
    /// and applies only to its values.
    pub(super) rules: Vec<(Option<u16>, &'static Rule, TypeCheck)>,
}

pub(super) enum Sort {
    Integer,
    Real,
    Number,
    Boolean,
    Logical,
    String(Option<&'static Width>),
    Binary(Option<&'static Width>),
    Item(&'static [u16]),
    Instance(u16),
    Select(u16),
    Aggregate(&'static AggregateType, Box<Expected>),
    Any,
}

impl Expected {
    fn new(schema: &Schema, ty: Type) -> Self {
        let mut rules = Vec::new();
        let mut gather = |guard: Option<u16>, id: u16| {
            for rule in schema.table(id).rules {
                if let Check::Type(check) = rule.check {
                    rules.push((guard, rule, check));
                }
            }
        };
        let mut inner = ty;
        let sort = loop {
            break match inner {
                Type::Integer => Sort::Integer,
                Type::Real => Sort::Real,
                Type::Number => Sort::Number,
                Type::Boolean => Sort::Boolean,
                Type::Logical => Sort::Logical,
                Type::String(width) => Sort::String(width),
                Type::Binary(width) => Sort::Binary(width),
                Type::Generic => Sort::Any,
                Type::Aggregate(aggregate) => {
                    Sort::Aggregate(aggregate, Box::new(Self::new(schema, aggregate.of)))
                }
                Type::Named(id) => {
                    gather(None, id);
                    match schema.table(id).form {
                        Form::Entity => Sort::Instance(id),
                        Form::Enumeration(items) => Sort::Item(items),
                        Form::Select(_) => {
                            nested_selects(schema, id)
                                .into_iter()
                                .for_each(|nested| gather(Some(nested), nested));
                            Sort::Select(id)
                        }
                        Form::Defined(underlying) => {
                            inner = underlying;
                            continue;
                        }
                    }
                }
            };
        };
        Self { ty, sort, rules }
    }
}

fn nested_selects(schema: &Schema, select: u16) -> Vec<u16> {
    let (mut found, mut next) = (vec![select], 0);
    while let Some(&id) = found.get(next) {
        let members = match &schema.table(id).form {
            Form::Select(members) => *members,
            Form::Defined(Type::Named(renamed)) => std::slice::from_ref(renamed),
            _ => &[],
        };
        for &member in members {
            if schema.is_select(member) && !found.contains(&member) {
                found.push(member);
            }
        }
        next += 1;
    }
    found.split_off(1)
}

impl Plan {
    pub(super) fn new(schema: &Schema, shape: &Shape) -> Self {
        let expected = |&id: &u16| Expected::new(schema, schema.attribute_table(id).ty);
        let mut plan = Self {
            fields: shape
                .fields
                .iter()
                .map(|field| field.declarations.iter().map(expected).collect())
                .collect(),
            sieves: Vec::new(),
            inverses: Vec::new(),
            harmless: Vec::new(),
            needs_referrers: false,
            rules: Vec::new(),
            keys: Vec::new(),
            derived: Vec::new(),
        };
        plan.sieves = shape
            .fields
            .iter()
            .zip(&plan.fields)
            .map(|(field, own)| Sieve::new(field, own))
            .collect();
        for &id in &shape.computed {
            let table = schema.attribute_table(id);
            let (low, high) = match (table.role, table.ty) {
                (Role::Inverse { .. }, Type::Aggregate(ty)) => (ty.low, ty.high),
                (Role::Inverse { .. }, _) => (Bound::At(1), Bound::At(1)),
                _ => {
                    plan.derived.push((id, expected(&id)));
                    continue;
                }
            };
            if let (Role::Inverse { attribute, .. }, false) =
                (table.role, matches!((low, high), (Bound::At(0), Bound::Open)))
            {
                let is_bag =
                    matches!(table.ty, Type::Aggregate(ty) if ty.kind == AggregateKind::Bag);
                plan.harmless.push((
                    attribute,
                    match (low, high) {
                        (Bound::At(0), Bound::At(most))
                            if !is_bag && schema.attribute_table(attribute).indexed =>
                        {
                            most.try_into().ok()
                        }
                        _ => None,
                    },
                ));
                plan.inverses.push((id, low, high));
                plan.needs_referrers |= !matches!(low, Bound::At(0));
            }
        }
        for rule in shape.entities.iter().flat_map(|&entity| schema.table(entity).rules) {
            match rule.check {
                Check::Entity(check) => plan.rules.push((rule, check)),
                Check::Unique(key) => plan.keys.push((rule, key)),
                Check::Type(_) | Check::Global(_) => {}
            }
        }
        plan
    }
}

/// What is to be checked in the models of one schema, each part worked out when first needed.
pub(super) struct Plans {
    schema: &'static Schema,
    entities: Box<[OnceLock<Box<Plan>>]>,
    types: Box<[OnceLock<Box<Expected>>]>,
}

impl Plans {
    /// A schema lasts as long as the program, and so do its plans.
    pub(super) fn of(schema: &'static Schema) -> &'static Self {
        static ALL: Mutex<Vec<&Plans>> = Mutex::new(Vec::new());
        let mut all = ALL.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(plans) = all.iter().find(|plans| plans.schema == schema) {
            return plans;
        }
        let declarations = schema.tables.declarations;
        let plans = Box::leak(Box::new(Self {
            schema,
            entities: declarations.iter().map(|_| OnceLock::new()).collect(),
            types: declarations.iter().map(|_| OnceLock::new()).collect(),
        }));
        all.push(plans);
        plans
    }

    /// The plan for a plain instance of `entity`, whose shape this is.
    #[inline]
    pub(super) fn entity(&self, entity: u16, shape: &Shape) -> &Plan {
        self.entities[usize::from(entity)].get_or_init(|| Box::new(Plan::new(self.schema, shape)))
    }

    /// What is expected of a value that names its own type.
    #[inline]
    pub(super) fn named(&self, ty: u16) -> &Expected {
        self.types[usize::from(ty)]
            .get_or_init(|| Box::new(Expected::new(self.schema, Type::Named(ty))))
    }
}
