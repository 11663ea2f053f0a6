//! Lowering comparisons and IN. Tests of types and of counts become direct tests here.

use super::{
    Lowerer,
    expression::is_literal,
    ir::{Argument::*, Node, Repr},
};
use crate::{
    resolve::lint::SIMPLE_TYPES,
    schema::{
        Builtin, Expr, Kind,
        Operator::{self, *},
        Ty,
    },
};

impl Lowerer<'_> {
    pub(super) fn comparison(self, operator: Operator, left: &Expr, right: &Expr) -> Node {
        if let Some(node) = self.count_test(operator, left, right) {
            return node;
        }
        let name = match operator {
            Less => "lt",
            AtMost => "le",
            Greater => "gt",
            AtLeast => "ge",
            NotEqual | NotSame => "ne",
            _ => "eq",
        };
        let (is_equality, is_identity) =
            (matches!(name, "eq" | "ne"), matches!(operator, Same | NotSame));
        let signed = |node: Node| if name == "ne" { node.negated() } else { node };
        let dynamic = |value: &Expr| self.lower(value, Repr::Dynamic);
        if let (Some(a), Some(b), true) =
            (left.argument_of(Builtin::Typeof), right.argument_of(Builtin::Typeof), is_equality)
        {
            return signed(dynamic(a).method("same_types", [Cx, Value(dynamic(b))], Repr::Logical));
        }
        let repr = match (self.natural(left), self.natural(right)) {
            (Repr::Int, Repr::Int) => Repr::Int,
            (Repr::Int | Repr::Real, Repr::Int | Repr::Real) => Repr::Real,
            (Repr::Int | Repr::Real, _) | (_, Repr::Int | Repr::Real) if !is_equality => Repr::Real,
            (Repr::Logical | Repr::Truth, Repr::Logical | Repr::Truth) => Repr::Truth,
            (Repr::Text, Repr::Text) => Repr::Text,
            (Repr::Item, Repr::Item) if is_equality => Repr::Item,
            (Repr::Ref, Repr::Ref) if is_identity => {
                return signed(self.plain(left).method(
                    "same",
                    [Cx, Value(self.plain(right))],
                    Repr::Logical,
                ));
            }
            _ if is_equality => {
                let name = if is_identity { "same" } else { "equal" };
                return signed(Node::cx().method(
                    name,
                    [Value(self.plain(left)), Value(self.plain(right))],
                    Repr::Logical,
                ));
            }
            (Repr::Item, Repr::Item)
                if let Some(&Ty::Named(ty)) =
                    [&left.ty, &right.ty].into_iter().find(|ty| matches!(ty, Ty::Named(_))) =>
            {
                let position =
                    |item| self.plain(item).method("position", [Cx, Type(ty)], Repr::Int);
                return position(left).method(name, [Value(position(right))], Repr::Logical);
            }
            _ => {
                return match operator {
                    AtMost => {
                        dynamic(left).method("at_most", [Cx, Value(dynamic(right))], Repr::Logical)
                    }
                    AtLeast => {
                        dynamic(right).method("at_most", [Cx, Value(dynamic(left))], Repr::Logical)
                    }
                    _ => {
                        let order = Node::cx().method(
                            "order",
                            [Value(dynamic(left)), Value(dynamic(right))],
                            Repr::Int,
                        );
                        order.method(name, [Loose(Node::integer(0))], Repr::Logical)
                    }
                };
            }
        };
        self.lower(left, repr).method(name, [self.loose(right, repr)], Repr::Logical)
    }

    /// `SIZEOF(QUERY(..))` against nothing or everything is a loop that stops early and builds nothing.
    fn count_test(self, operator: Operator, left: &Expr, right: &Expr) -> Option<Node> {
        let Some(query) = self.counted(left) else {
            return if matches!(operator, Equal | NotEqual) && self.counted(right).is_some() {
                self.count_test(operator, right, left)
            } else {
                None
            };
        };
        let name = match (operator, right.as_integer()) {
            (Equal | AtMost, Some(0)) | (Less, Some(1)) => "none",
            (NotEqual | Greater, Some(0)) | (AtLeast, Some(1)) => "any",
            (Equal, _)
                if right
                    .argument_of(Builtin::Sizeof)
                    .is_some_and(|whole| whole.same_as(query.1)) =>
            {
                "all"
            }
            _ => return None,
        };
        Some(self.query(name, query, Repr::Logical))
    }

    pub(super) fn membership(self, value: &Expr, aggregate: &Expr) -> Node {
        if let Some(typed) = aggregate.argument_of(Builtin::Typeof) {
            return match value.as_text().map(|name| (name, self.schema.qualified(name))) {
                Some((_, Some(ty))) => {
                    self.typed(typed).method("is", [Cx, Type(ty)], Repr::Logical)
                }
                Some((name, None)) if !is_simple_type(name) => {
                    Node::cx().method("undeclared", [Name(name.into())], Repr::Logical)
                }
                _ => self.lower(typed, Repr::Dynamic).method(
                    "is_named",
                    [Cx, Value(self.lower(value, Repr::Text))],
                    Repr::Logical,
                ),
            };
        }
        let (repr, options) = (self.natural(value), &aggregate.operands);
        if aggregate.kind == Kind::Aggregate
            && matches!(repr, Repr::Int | Repr::Real | Repr::Text | Repr::Item)
            && !options.is_empty()
            && options.iter().all(|option| is_literal(option) && self.natural(option) == repr)
        {
            return self.plain(value).method(
                "among",
                [Literals(options.iter().map(|option| self.plain(option)).collect())],
                Repr::Logical,
            );
        }
        self.lower(aggregate, Repr::Agg).method(
            "contains",
            [Cx, Value(self.plain(value))],
            Repr::Logical,
        )
    }

    /// The argument of TYPEOF.
    pub(super) fn typed(self, value: &Expr) -> Node {
        self.lower(value, if self.natural(value) == Repr::Ref { Repr::Ref } else { Repr::Dynamic })
    }
}

pub(super) fn is_simple_type(name: &str) -> bool {
    SIMPLE_TYPES.iter().any(|simple| simple.eq_ignore_ascii_case(name))
}
