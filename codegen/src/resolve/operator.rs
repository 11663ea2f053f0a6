//! Typing the binary operators (ISO 10303-11, 12.1 to 12.6 and 12.10).

use super::Resolver;
use crate::{schema::*, span::Span};

impl Resolver<'_> {
    /// The type of arithmetic on these operands.
    pub(super) fn numeric(&self, operands: &[&Expr]) -> Ty {
        let types = || operands.iter().map(|operand| self.schema.underlying(&operand.ty));
        match () {
            () if types().all(|ty| matches!(ty, Ty::Integer)) => Ty::Integer,
            () if types().any(|ty| matches!(ty, Ty::Real)) => Ty::Real,
            () => Ty::Number,
        }
    }

    pub(super) fn binary(
        &mut self,
        operator: Operator,
        left: Expr,
        right: Expr,
        span: Span,
    ) -> Expr {
        use Operator::*;
        // Published schemas break long type names into pieces.
        if let (Add, Some(a), Some(b)) = (operator, left.as_text(), right.as_text()) {
            return Expr::literal(Literal::Text([a, b].concat()), span);
        }
        let what = format!("an operand of `{}`", operator.text());
        let mut both = |sorts: Sorts, ty: Ty| {
            self.check(&left, sorts, &what);
            self.check(&right, sorts, &what);
            ty
        };
        let ty = match operator {
            And | Or | Xor => both(Sorts::LOGICAL, Ty::Logical),
            Divide => both(Sorts::NUMBER, Ty::Real),
            Quotient | Modulo => both(Sorts::NUMBER, Ty::Integer),
            Like => both(Sorts::TEXT, Ty::Logical),
            // A negative exponent gives a fraction.
            Power => match both(Sorts::NUMBER, Ty::Real) {
                _ if right.as_integer().is_some_and(|exponent| exponent >= 0) => {
                    self.numeric(&[&left])
                }
                real => real,
            },
            Join => match (both(Sorts::ENTITY, Ty::GenericEntity), &left.ty, &right.ty) {
                (_, &Ty::Named(a), &Ty::Named(b)) if self.schema.is_subtype(a, b) => Ty::Named(a),
                (_, &Ty::Named(a), &Ty::Named(b)) if self.schema.is_subtype(b, a) => Ty::Named(b),
                (any, ..) => any,
            },
            In => {
                self.check(&right, Sorts::AGGREGATE, "what follows IN");
                let member =
                    Expr { ty: self.member_type(&right.ty), ..Expr::literal(Literal::Unset, span) };
                self.comparable(operator, &left, &member, span);
                Ty::Logical
            }
            Add | Subtract | Multiply => self.overloaded(operator, &left, &right, span),
            Equal | NotEqual | Less | AtMost | Greater | AtLeast | Same | NotSame => {
                self.comparable(operator, &left, &right, span);
                Ty::Logical
            }
        };
        Expr::new(Kind::Binary(operator), vec![left, right], ty, span)
    }

    pub(super) fn comparable(&mut self, operator: Operator, left: &Expr, right: &Expr, span: Span) {
        let schema = &self.schema;
        if !schema.sorts(&left.ty).meets(schema.sorts(&right.ty)) {
            let [left, right] = [left, right].map(|operand| schema.describe(&operand.ty));
            self.report
                .error(span, format!("`{}` cannot compare {left} with {right}", operator.text()));
        }
        let ordered = Sorts::NUMBER | Sorts::LOGICAL | Sorts::TEXT | Sorts::BINARY | Sorts::ITEM;
        // `<=` and `>=` also test for subsets (12.6.5, 12.6.6).
        let ordered = if matches!(operator, Operator::AtMost | Operator::AtLeast) {
            ordered | Sorts::AGGREGATE
        } else {
            ordered
        };
        if operator.orders() && !schema.sorts(&left.ty).meets(ordered) {
            let message = format!(
                "`{}` does not apply to {}, which has no order",
                operator.text(),
                schema.describe(&left.ty)
            );
            self.report.error(span, message);
        }
        for (value, other) in [(left, right), (right, left)] {
            if let (Kind::Item(item), &Ty::Named(id)) = (&other.kind, schema.underlying(&value.ty))
                && let Form::Enumeration { items, .. } = &schema[id].form
                && !items.contains(item)
                && !matches!(value.kind, Kind::Item(_))
            {
                let report = self.report.warn(
                    other.span,
                    format!("`{}` has no item `{item}`, so these are never equal", schema[id].name),
                );
                report.suggest(item, items.iter().map(String::as_str));
            }
        }
    }

    /// `+`, `-` and `*` apply to numbers and aggregates, and `+` also to strings and binaries.
    fn overloaded(&mut self, operator: Operator, left: &Expr, right: &Expr, span: Span) -> Ty {
        let schema = &self.schema;
        let (a, b) = (schema.sorts(&left.ty), schema.sorts(&right.ty));
        let adds = operator == Operator::Add;
        if a == Sorts::AGGREGATE || (b == Sorts::AGGREGATE && (adds || a.meets(b))) {
            let (whole, other) = if a == Sorts::AGGREGATE { (left, right) } else { (right, left) };
            let (own, others) = (self.kind_of(&whole.ty), self.kind_of(&other.ty));
            let kind = if own == others
                || schema.aggregate(&other.ty).is_none() && a == Sorts::AGGREGATE
            {
                own
            } else {
                AggregateKind::Any
            };
            let mut of = self.member_type(&whole.ty);
            if adds {
                let added = match schema.is_member_of(&other.ty, &whole.ty) {
                    Some(true) => other.ty.clone(),
                    Some(false) => self.member_type(&other.ty),
                    None => Ty::ANY,
                };
                of = schema.join(&of, &added);
            }
            return Ty::aggregate(if own == AggregateKind::Set { own } else { kind }, of);
        }
        let either = |sorts: Sorts| (a == sorts || b == sorts) && a.meets(sorts) && b.meets(sorts);
        match () {
            () if a.meets(Sorts::AGGREGATE)
                || (adds
                    && b.meets(Sorts::AGGREGATE)
                    && a != Sorts::NUMBER
                    && a != Sorts::TEXT) =>
            {
                Ty::ANY
            }
            () if either(Sorts::NUMBER) => self.numeric(&[left, right]),
            () if adds && either(Sorts::TEXT) => Ty::TEXT,
            () if adds && either(Sorts::BINARY) => Ty::Binary(None),
            () if a.meets(Sorts::NUMBER) && b.meets(Sorts::NUMBER) => Ty::ANY,
            () if adds && a.meets(Sorts::TEXT) && b.meets(Sorts::TEXT) => Ty::ANY,
            () => {
                let [left, right] = [left, right].map(|operand| schema.describe(&operand.ty));
                self.report.error(
                    span,
                    format!("`{}` does not apply to {left} and {right}", operator.text()),
                );
                Ty::Unset
            }
        }
    }
}
