//! From the typed schema to its outline.

use std::collections::BTreeSet;

use super::{Algorithm, Attribute, Declaration, Entity, Form, Outline, Rule, Subtypes, Type};
use crate::{
    schema::{self, AlgorithmId, AlgorithmKind, Bound, DomainRule, Kind, Role, Schema, Ty, TypeId},
    words::{self, fingerprint, notation},
};

impl Schema {
    /// A declaration's name, with its schema's in front where another schema has the same name.
    pub(crate) fn outline_name(&self, id: TypeId) -> String {
        let name = &self[id].name;
        match id
            .0
            .checked_sub(1)
            .is_some_and(|before| self[TypeId(before)].name.eq_ignore_ascii_case(name))
        {
            true => format!("{}.{name}", self[id].schemas[0]),
            false => name.clone(),
        }
    }
}

impl Outline {
    pub(crate) fn of(schema: &Schema) -> Self {
        let users = users(schema);
        let ordered = ordered(schema);
        let declarations =
            schema.type_ids().map(|id| declaration(schema, id, ordered.contains(&id)));
        let algorithms = super::reach::of_algorithms(schema)
            .into_iter()
            .zip(schema.algorithm_ids())
            .map(|(reaches, id)| Algorithm { reaches, ..algorithm(schema, id, &users[id.0]) });
        Self {
            name: schema.names[0].clone(),
            xml: Default::default(),
            counts_types: counts_types(schema),
            declarations: declarations.map(|each| (each.name.to_ascii_lowercase(), each)).collect(),
            algorithms: algorithms.map(|each| (each.name.to_ascii_lowercase(), each)).collect(),
        }
    }
}

fn names(schema: &Schema, ids: &[TypeId]) -> Vec<String> {
    ids.iter().map(|&id| schema.outline_name(id)).collect()
}

fn declaration(schema: &Schema, id: TypeId, ordered: bool) -> Declaration {
    let own = &schema[id];
    let form = match &own.form {
        schema::Form::Defined(underlying) => Form::Defined(ty(schema, underlying)),
        schema::Form::Enumeration { items, .. } => Form::Enumeration(items.clone()),
        schema::Form::Select { members, .. } => Form::Select(names(schema, members)),
        schema::Form::Entity => Form::Entity(Entity {
            is_abstract: own.is_abstract,
            supertypes: names(schema, &own.supertypes),
            constraints: own.constraints.iter().map(|each| subtypes(schema, each)).collect(),
            attributes: own
                .attributes
                .iter()
                .map(|&each| attribute(schema, &schema[each]))
                .collect(),
        }),
    };
    let extensible = matches!(
        own.form,
        schema::Form::Enumeration { extensible: true, .. }
            | schema::Form::Select { extensible: true, .. }
    );
    let unique = own.unique.iter().map(|rule| {
        let names = rule
            .attributes
            .iter()
            .map(|&each| format!(".{}", schema[each].name.to_ascii_lowercase()));
        let fingerprint = names.collect::<Vec<_>>().join(" ");
        Rule {
            label: rule.label.clone(),
            unique: true,
            sentence: words::unique_sentence(schema, rule),
            fingerprint,
            logic: Vec::new(),
        }
    });
    let domain = own.rules.iter().map(|each| {
        rule(
            schema,
            Some(id),
            each,
            (
                fingerprint::of_expression(schema, &each.condition),
                notation::of_expression(schema, &each.condition),
            ),
        )
    });
    Declaration {
        name: schema.outline_name(id),
        form,
        extensible,
        ordered,
        rules: unique.chain(domain).collect(),
    }
}

fn rule(
    schema: &Schema,
    owner: Option<TypeId>,
    rule: &DomainRule,
    (fingerprint, logic): (String, Vec<String>),
) -> Rule {
    Rule {
        label: rule.label.clone(),
        unique: false,
        sentence: words::domain_sentence(schema, owner, rule),
        fingerprint,
        logic,
    }
}

fn subtypes(schema: &Schema, constraint: &schema::Subtypes) -> Subtypes {
    let all =
        |parts: &[schema::Subtypes]| parts.iter().map(|part| subtypes(schema, part)).collect();
    match constraint {
        schema::Subtypes::Entity(id) => Subtypes::Entity(schema.outline_name(*id)),
        schema::Subtypes::OneOf(parts) => Subtypes::OneOf(all(parts)),
        schema::Subtypes::And(parts) => Subtypes::And(all(parts)),
        schema::Subtypes::AndOr(parts) => Subtypes::AndOr(all(parts)),
        schema::Subtypes::TotalOver(ids) => {
            Subtypes::TotalOver(names(schema, ids).into_iter().map(Subtypes::Entity).collect())
        }
    }
}

fn attribute(schema: &Schema, attribute: &schema::Attribute) -> Attribute {
    let (derived, inverse) = match &attribute.role {
        Role::Explicit => (None, None),
        Role::Derived(value) => (Some(fingerprint::of_expression(schema, value)), None),
        Role::Inverse(_, of) => (None, Some(schema[*of].name.clone())),
    };
    let redeclares = attribute
        .redeclares
        .map(|first| (schema.outline_name(schema[first].entity), schema[first].name.clone()));
    Attribute {
        name: attribute.name.clone(),
        ty: ty(schema, &attribute.ty),
        optional: attribute.optional,
        derived,
        logic: if let Role::Derived(value) = &attribute.role {
            notation::of_expression(schema, value)
        } else {
            Vec::new()
        },
        inverse,
        redeclares,
    }
}

fn ty(schema: &Schema, own: &Ty) -> Type {
    let bound = |bound: &Bound| match bound {
        Bound::Open => "?".into(),
        Bound::At(value) => value.to_string(),
        Bound::Computed(bound) => words::term(schema, bound),
    };
    match own {
        Ty::Named(id) => Type::Named(schema.outline_name(*id)),
        Ty::String(Some((width, fixed))) | Ty::Binary(Some((width, fixed))) => {
            Type::Sized { base: schema.describe(own), width: bound(width), fixed: *fixed }
        }
        Ty::Aggregate(aggregate) => Type::Aggregate {
            kind: aggregate.kind.keyword().into(),
            low: bound(&aggregate.low),
            high: bound(&aggregate.high),
            optional: aggregate.optional,
            unique: aggregate.unique,
            of: Box::new(ty(schema, &aggregate.of)),
        },
        _ => Type::Named(schema.describe(own)),
    }
}

fn algorithm(schema: &Schema, id: AlgorithmId, users: &BTreeSet<TypeId>) -> Algorithm {
    let own = &schema[id];
    let parameters: Vec<String> =
        own.parameters.iter().map(|&each| ty(schema, &schema[each].ty).to_string()).collect();
    let (parameters, result, entities) =
        (parameters.join(", "), ty(schema, &own.result), names(schema, &own.entities));
    let (kind, signature) = match own.kind {
        AlgorithmKind::Function => ("function", format!("({parameters}) : {result}")),
        AlgorithmKind::Procedure => ("procedure", format!("({parameters})")),
        AlgorithmKind::Constant => ("constant", result.to_string()),
        AlgorithmKind::Rule => ("rule", format!("FOR ({})", entities.join(", "))),
    };
    Algorithm {
        name: own.name.clone(),
        kind: kind.into(),
        signature,
        fingerprint: fingerprint::of_algorithm(schema, own, None),
        logic: notation::of_algorithm(schema, own, None),
        reaches: Vec::new(),
        entities,
        used_by: users.iter().map(|&user| schema.outline_name(user)).collect(),
        rules: own
            .rules
            .iter()
            .map(|each| {
                rule(
                    schema,
                    None,
                    each,
                    (
                        fingerprint::of_algorithm(schema, own, Some(each)),
                        notation::of_algorithm(schema, own, Some(each)),
                    ),
                )
            })
            .collect(),
    }
}

/// The enumerations whose items are compared by their order.
fn ordered(schema: &Schema) -> BTreeSet<TypeId> {
    let mut found = BTreeSet::new();
    let mut visit = |expression: &schema::Expr| {
        let orders = matches!(expression.kind, Kind::Interval(_))
            || matches!(expression.kind, Kind::Binary(operator) if operator.orders());
        for operand in expression.operands.iter().filter(|_| orders) {
            if let &Ty::Named(id) = schema.underlying(&operand.ty)
                && matches!(schema[id].form, schema::Form::Enumeration { .. })
            {
                found.insert(id);
            }
        }
    };
    schema.each_expression(&mut |root| root.walk(&mut visit));
    found
}

/// For each algorithm, the declarations whose rules, bounds or derivations lead to it.
fn users(schema: &Schema) -> Vec<BTreeSet<TypeId>> {
    let graph = schema.call_graph();
    let mut users = vec![BTreeSet::new(); graph.len()];
    for id in schema.type_ids() {
        let mut pending: Vec<AlgorithmId> = schema
            .algorithm_ids()
            .filter(|&rule| schema[rule].entities.contains(&id))
            .flat_map(|rule| graph[rule.0].clone())
            .collect();
        schema[id].rules.iter().for_each(|rule| rule.condition.callees(&mut pending));
        let own = if let schema::Form::Defined(ty) = &schema[id].form { Some(ty) } else { None };
        let types = schema[id].attributes.iter().map(|&attribute| &schema[attribute].ty).chain(own);
        types.flat_map(Ty::bounds).for_each(|bound| bound.callees(&mut pending));
        for &attribute in &schema[id].attributes {
            if let Role::Derived(value) = &schema[attribute].role {
                value.callees(&mut pending);
            }
        }
        while let Some(next) = pending.pop() {
            if users[next.0].insert(id) {
                pending.extend(&graph[next.0]);
            }
        }
    }
    users
}

/// Whether TYPEOF is used other than to look for given names in it, or to compare it with another.
fn counts_types(schema: &Schema) -> bool {
    let mut found = false;
    let is_types = |part: &schema::Expr| part.kind == Kind::Builtin(schema::Builtin::Typeof);
    schema.each_expression(&mut |root| {
        found |= is_types(root);
        root.walk(&mut |part| {
            let is_plain = match part.as_binary() {
                Some((schema::Operator::In, name, _)) => name.as_text().is_some(),
                Some((schema::Operator::Equal | schema::Operator::NotEqual, left, right)) => {
                    is_types(left) && is_types(right)
                }
                _ => part.as_type_filter().is_some(),
            };
            found |= !is_plain && part.operands.iter().any(is_types);
        })
    });
    found
}
