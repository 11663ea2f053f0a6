//! The rules and restrictions of expressions, statements and built-ins (ISO 10303-11, clauses 12 to 16).

use super::Judge;
use crate::schema::{
    AggregateKind::{Any, Array, List},
    *,
};

impl Judge<'_> {
    fn kind(&self, value: &Expr) -> AggregateKind {
        self.schema.aggregate(&value.ty).map_or(Any, |own| own.kind)
    }

    pub(super) fn integer(&mut self, value: &Expr, clause: &str, what: &str) {
        // A power with an unknown exponent is typed as a real, but may be whole.
        if matches!(self.schema.underlying(&value.ty), Ty::Real)
            && !value.any(&|part| part.kind == Kind::Binary(Operator::Power))
        {
            self.forbid(value.span, clause, format!("{what} must be an INTEGER, not a REAL"));
        }
    }

    /// An item has a warning of its own where its enumeration is wrong.
    fn meeting(&mut self, wanted: &Ty, value: &Expr, clause: &str) {
        if !matches!(value.kind, Kind::Item(_))
            && self.schema.sorts(wanted).meets(self.schema.sorts(&value.ty))
            && !self.types.meet(wanted, &value.ty)
        {
            let [wanted, found] = [wanted, &value.ty].map(|ty| self.schema.describe(ty));
            self.forbid(
                value.span,
                clause,
                format!("a value of type {found} is never one of type {wanted}"),
            );
        }
    }

    fn member(&mut self, whole: &Expr, value: &Expr, clause: &str) {
        if let Some(own) = self.schema.aggregate(&whole.ty).filter(|own| {
            !matches!(value.kind, Kind::Item(_)) && !self.types.meet(&own.of, &value.ty)
        }) {
            let [wanted, found] = [&own.of, &value.ty].map(|ty| self.schema.describe(ty));
            self.forbid(
                value.span,
                clause,
                format!("a value of type {found} is never a member of type {wanted}"),
            );
        }
    }

    pub(super) fn assignment(&mut self, ty: &Ty, value: &Expr) {
        self.meeting(ty, value, "13.3");
        match (self.schema.underlying(ty), &value.kind) {
            (
                Ty::Integer,
                Kind::Literal(_) | Kind::Variable(_) | Kind::Attribute(..) | Kind::Call(_),
            ) => self.integer(value, "13.3", "the value"),
            (&Ty::Named(id), Kind::Item(item)) if matches!(&self.schema[id].form, Form::Enumeration { items, .. } if !items.contains(item)) => {
                self.forbid(
                    value.span,
                    "13.3",
                    format!("`{}` has no item `{item}`", self.schema[id].name),
                )
            }
            _ => {}
        }
    }

    fn arguments(&mut self, id: AlgorithmId, arguments: &[Expr]) {
        let schema = self.schema;
        schema[id]
            .parameters
            .iter()
            .zip(arguments)
            .for_each(|(&own, value)| self.assignment(&schema[own].ty, value));
    }

    pub(super) fn statement(&mut self, statement: &Statement, algorithm: &Algorithm) {
        let schema = self.schema;
        match statement {
            Statement::Assign(target, value) => {
                self.assignment(&target.ty, value);
                let mut steps = std::iter::successors(Some(target), |own| own.operands.first());
                let is_computed = |&id: &AttributeId| !matches!(schema[id].role, Role::Explicit);
                if let Some(Kind::Attribute(name, _)) = steps.find_map(|own| {
                    matches!(&own.kind, Kind::Attribute(_, ids) if ids.iter().all(is_computed))
                        .then_some(&own.kind)
                }) {
                    self.forbid(
                        target.span,
                        "13.3",
                        format!("`{name}` is derived or inverse, so assigning to it does nothing"),
                    );
                }
            }
            Statement::Return(Some(value)) => self.assignment(&algorithm.result, value),
            Statement::Call(id, arguments) => self.arguments(*id, arguments),
            Statement::Case(selector, actions, _) => actions
                .iter()
                .flat_map(|own| &own.0)
                .for_each(|label| self.meeting(&selector.ty, label, "13.4")),
            _ => {}
        }
    }

    pub(super) fn expression(&mut self, whole: &Expr) {
        let (schema, operands) = (self.schema, &whole.operands[..]);
        match whole.kind {
            Kind::Binary(operator) => self.binary(operator, &operands[0], &operands[1], whole),
            Kind::Builtin(builtin) => self.builtin(builtin, operands),
            Kind::Call(id) => self.arguments(id, operands),
            Kind::Construct(id) => schema
                .constructor(id)
                .zip(operands)
                .for_each(|(own, value)| self.assignment(&schema[own].ty, value)),
            Kind::Group(entity) if !self.types.meet(&operands[0].ty, &Ty::Named(entity)) => {
                let message = format!(
                    "`{}` is never a part of {}, so this is `?`",
                    schema[entity].name,
                    schema.describe(&operands[0].ty)
                );
                self.forbid(whole.span, "12.7.4", message)
            }
            Kind::Index => {
                operands[1..].iter().for_each(|index| self.integer(index, "12.6.1", "an index"));
                let range = schema.aggregate(&operands[0].ty).map(|own| {
                    (if own.kind == Array { &own.low } else { &Bound::At(1) }, &own.high)
                });
                if let (Some((low, high)), Some(index)) = (range, operands[1].as_integer())
                    && (matches!(low, Bound::At(low) if index < *low && self.kind(&operands[0]) != Any)
                        || matches!(high, Bound::At(high) if index > *high))
                {
                    self.forbid(
                        operands[1].span,
                        "12.6.1",
                        "the index is outside the bounds, so this is `?`",
                    );
                }
            }
            Kind::Repeated if operands[1].as_integer().is_some_and(|count| count < 0) => {
                self.forbid(operands[1].span, "12.9", "a repetition cannot be negative")
            }
            Kind::Repeated => self.integer(&operands[1], "12.9", "a repetition"),
            // Values of defined types or entities may be members of one SELECT.
            Kind::Aggregate => {
                let mut simple =
                    operands.iter().filter(|own| !matches!(own.ty, Ty::Named(_) | Ty::Item));
                if let Some(first) = simple.next()
                    && let Some(other) = simple.find(|own| !self.types.meet(&first.ty, &own.ty))
                {
                    let [first, found] = [first, other].map(|own| schema.describe(&own.ty));
                    self.forbid(
                        other.span,
                        "12.9",
                        format!("an aggregate cannot have members of both {first} and {found}"),
                    );
                }
            }
            _ => {}
        }
    }

    fn binary(&mut self, operator: Operator, left: &Expr, right: &Expr, whole: &Expr) {
        use Operator::*;
        let (schema, kinds) = (self.schema, [self.kind(left), self.kind(right)]);
        let has = |wanted: &[AggregateKind]| {
            kinds.into_iter().find(|kind| wanted.contains(kind)).map(AggregateKind::keyword)
        };
        match operator {
            Add if kinds[0] == Array => {
                self.forbid(whole.span, "12.6.3", "`+` does not apply to an ARRAY")
            }
            Add | Subtract
                if schema.is_member_of(&right.ty, &left.ty) == Some(true)
                    && (operator == Add || !matches!(kinds[0], List | Array)) =>
            {
                self.member(left, right, "12.6")
            }
            Subtract if matches!(kinds[0], List | Array) => self.forbid(
                whole.span,
                "12.6.4",
                format!("`-` applies to a BAG or a SET, not to {}", kinds[0].keyword()),
            ),
            Multiply | AtMost | AtLeast if let Some(kind) = has(&[List, Array]) => self.forbid(
                whole.span,
                "12.6",
                format!("`{}` applies to a BAG or a SET, not to {kind}", operator.text()),
            ),
            Add | Subtract | Multiply
                if schema.is_member_of(&right.ty, &left.ty) == Some(false) =>
            {
                self.meeting(&left.ty, right, "12.6")
            }
            In if schema
                .aggregate(&right.ty)
                .is_some_and(|own| schema.sorts(&own.of).meets(schema.sorts(&left.ty)))
                && !matches!(right.kind, Kind::Aggregate) =>
            {
                self.member(right, left, "12.2.3")
            }
            Equal | NotEqual | Less | AtMost | Greater | AtLeast | Same | NotSame => {
                match (&left.kind, &left.ty, &right.ty) {
                    (Kind::Item(item), Ty::Item, Ty::Item) => self.forbid(
                        left.span,
                        "12.7.2",
                        format!("several enumerations have `{item}`, so it must name its type"),
                    ),
                    (Kind::Item(_), ..) => {}
                    _ => self.meeting(&left.ty, right, "12.2"),
                }
            }
            Join if matches!(left.kind, Kind::Construct(_)) && left.kind == right.kind => {
                self.forbid(right.span, "12.10", "an instance cannot have one entity twice")
            }
            _ => {}
        }
    }

    fn builtin(&mut self, builtin: Builtin, operands: &[Expr]) {
        let name = builtin.name();
        match builtin {
            Builtin::Odd => self.integer(&operands[0], "15.19", "the argument of ODD"),
            Builtin::Nvl
                if !self.types.meet(&operands[0].ty, &operands[1].ty)
                    && !matches!(operands[1].kind, Kind::Item(_)) =>
            {
                self.forbid(
                    operands[1].span,
                    "15.18",
                    "the arguments of NVL must be of compatible types",
                )
            }
            Builtin::ValueIn => self.member(&operands[0], &operands[1], "15.28"),
            Builtin::Usedin | Builtin::Rolesof
                if !self.schema.sorts(&operands[0].ty).meets(Sorts::ENTITY) =>
            {
                self.forbid(operands[0].span, "15", format!("{name} applies to an entity instance"))
            }
            Builtin::Insert | Builtin::Remove if !matches!(self.kind(&operands[0]), List | Any) => {
                self.forbid(
                    operands[0].span,
                    "16",
                    format!(
                        "{name} applies to a LIST, not to {}",
                        self.kind(&operands[0]).keyword()
                    ),
                )
            }
            Builtin::Insert => self.member(&operands[0], &operands[1], "16.1"),
            _ => {}
        }
    }
}
