//! The rules and restrictions of types and declarations (ISO 10303-11, clauses 8 to 10).

use std::collections::HashSet;

use super::Judge;
use crate::{schema::*, span::Span};

/// The type label at the bottom of any aggregates, if that is GENERIC.
fn generic(ty: &Ty) -> Option<Option<&str>> {
    match ty {
        Ty::Aggregate(aggregate) => generic(&aggregate.of),
        Ty::Generic(label) => Some(label.as_deref()),
        _ => None,
    }
}

fn repeated<T: Copy + Eq + std::hash::Hash>(all: impl IntoIterator<Item = T>) -> Option<T> {
    let mut seen = HashSet::new();
    all.into_iter().find(|&each| !seen.insert(each))
}

impl Judge<'_> {
    /// `is_general` says that the type may stand for several, as a parameter's may.
    fn ty(&mut self, ty: &Ty, span: Span, is_general: bool) {
        for bound in ty.bounds() {
            self.integer(bound, "8.2", "a bound or a width");
        }
        let mut levels = std::iter::successors(Some(ty), |ty| {
            if let Ty::Aggregate(outer) = ty { Some(&outer.of) } else { None }
        });
        let problem = levels.find_map(|level| match level {
            Ty::Generic(_) | Ty::GenericEntity if !is_general => {
                Some(("9.5.3", "a generic type is only for an algorithm, or an abstract entity"))
            }
            Ty::Aggregate(own) => match own.kind {
                AggregateKind::Any if !is_general => {
                    Some(("9.5.3.1", "AGGREGATE is only for an algorithm, or an abstract entity"))
                }
                AggregateKind::Array if !is_general && matches!(own.low, Bound::Open) => {
                    Some(("8.2.1", "an ARRAY must have bounds"))
                }
                AggregateKind::Array => None,
                _ if own.optional => Some(("8.2", "only the members of an ARRAY can be OPTIONAL")),
                AggregateKind::List => None,
                _ => own
                    .unique
                    .then_some(("8.2", "only the members of an ARRAY or a LIST can be UNIQUE")),
            },
            _ => None,
        });
        problem.into_iter().for_each(|(clause, message)| self.forbid(span, clause, message));
    }

    fn name(&mut self, name: &str, span: Span) {
        if Builtin::ALL.iter().any(|own| own.name().eq_ignore_ascii_case(name)) {
            self.forbid(
                span,
                "7.2",
                format!("`{name}` is reserved for a built-in function, procedure or constant"),
            );
        }
    }

    pub(super) fn declaration(&mut self, id: TypeId) {
        let (schema, own) = (self.schema, &self.schema[id]);
        self.name(&own.name, own.span);
        match &own.form {
            Form::Defined(underlying) => self.ty(underlying, own.span, false),
            // Published schemas have SELECTs that contain each other, among other members.
            Form::Select { members, extensible: false }
                if !members.is_empty() && schema.leaves(id).is_empty() && self.is_in_itself(id) =>
            {
                self.forbid(
                    own.span,
                    "8.4.2",
                    format!("`{}` is a member of itself, and has no values", own.name),
                )
            }
            _ => {}
        }
        for &id in &own.attributes {
            let attribute = &schema[id];
            self.ty(&attribute.ty, attribute.span, own.is_abstract);
            if let Role::Derived(value) = &attribute.role {
                self.assignment(&attribute.ty, value);
                let is_itself =
                    matches!(&value.kind, Kind::Attribute(_, ids) if *ids == [schema.original(id)]);
                if is_itself
                    && attribute.redeclares.is_none()
                    && value.operands[0].kind == Kind::This
                {
                    self.forbid(
                        value.span,
                        "9.2.1.2",
                        format!("`{}` is derived from itself", attribute.name),
                    );
                }
            }
            let is_renamed = attribute
                .redeclares
                .is_some_and(|first| !schema[first].name.eq_ignore_ascii_case(&attribute.name));
            let clashes = |other: AttributeId| {
                schema.original(other) != schema.original(id)
                    && schema[other].name.eq_ignore_ascii_case(&attribute.name)
            };
            if is_renamed && schema.inherited(attribute.entity).any(clashes) {
                self.forbid(
                    attribute.span,
                    "9.2.3.4",
                    format!("`{}` is the name of another attribute", attribute.name),
                );
            }
        }
        let unique = own.unique.iter().map(|rule| (&rule.label, own.span));
        for (label, span) in
            unique.chain(own.rules.iter().map(|rule| (&rule.label, rule.condition.span)))
        {
            if own.attributes.iter().any(|&id| schema[id].name.eq_ignore_ascii_case(label)) {
                self.forbid(
                    span,
                    "10.3",
                    format!("the label `{label}` is also the name of an attribute"),
                );
            }
        }
        for rule in own.rules.iter().filter(|rule| {
            !rule.condition.any(&|part| {
                matches!(part.kind, Kind::This | Kind::Faulty(_) | Kind::Literal(Literal::Unset))
            })
        }) {
            let (clause, what) = if schema.is_entity(id) {
                ("9.2.2.2", "SELF or an attribute")
            } else {
                ("9.1", "SELF")
            };
            self.forbid(rule.condition.span, clause, format!("the rule does not refer to {what}"));
        }
        for twice in own.unique.iter().filter_map(|rule| repeated(rule.attributes.iter().copied()))
        {
            self.forbid(
                own.span,
                "9.2.2.1",
                format!("a UNIQUE rule lists `{}` twice", schema[twice].name),
            );
        }
        own.constraints.iter().for_each(|constraint| self.subtypes(constraint, own.span));
    }

    fn is_in_itself(&self, select: TypeId) -> bool {
        let (mut seen, mut pending) = (HashSet::new(), vec![select]);
        while let Some(next) = pending.pop() {
            pending.extend(
                self.schema
                    .select_members(next)
                    .into_iter()
                    .flatten()
                    .filter(|&&own| seen.insert(own)),
            );
        }
        seen.contains(&select)
    }

    fn subtypes(&mut self, constraint: &Subtypes, span: Span) {
        let (Subtypes::OneOf(parts) | Subtypes::And(parts) | Subtypes::AndOr(parts)) = constraint
        else {
            return;
        };
        let entities = parts
            .iter()
            .filter_map(|part| if let Subtypes::Entity(id) = part { Some(*id) } else { None });
        if let Some(twice) = repeated(entities) {
            self.forbid(
                span,
                "9.2.5",
                format!("a supertype expression lists `{}` twice", self.schema[twice].name),
            );
        }
        parts.iter().for_each(|part| self.subtypes(part, span));
    }

    pub(super) fn algorithm(&mut self, own: &Algorithm) {
        let schema = self.schema;
        self.name(&own.name, own.span);
        let labels: Vec<&str> =
            own.parameters.iter().filter_map(|&id| generic(&schema[id].ty)?).collect();
        own.parameters.iter().for_each(|&id| self.ty(&schema[id].ty, schema[id].span, true));
        let locals = own.locals.iter().map(|local| (&schema[local.0].ty, schema[local.0].span));
        for (ty, span) in locals.chain([(&own.result, own.span)]) {
            self.ty(ty, span, own.kind != AlgorithmKind::Constant);
            if let Some(Some(label)) =
                generic(ty).filter(|label| label.is_some_and(|label| !labels.contains(&label)))
            {
                self.forbid(
                    span,
                    "9.5.3.4",
                    format!("no parameter declares the type label `{label}`"),
                );
            }
        }
        for (variable, initial) in &own.locals {
            initial.iter().for_each(|initial| self.assignment(&schema[*variable].ty, initial));
        }
        let mut returns = false;
        Statement::walk(&own.body, &mut |statement| {
            returns |= matches!(statement, Statement::Return(_));
            self.statement(statement, own);
        });
        if own.kind == AlgorithmKind::Function && !returns {
            self.forbid(own.span, "9.5.1", format!("the function `{}` has no RETURN", own.name));
        }
        if let Some(twice) = repeated(own.entities.iter().copied()) {
            self.forbid(own.span, "9.6", format!("FOR lists `{}` twice", schema[twice].name));
        }
    }
}
