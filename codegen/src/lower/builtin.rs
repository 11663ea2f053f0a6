//! Lowering the built-in constants, functions and procedures.

use super::{
    Lowerer,
    comparison::is_simple_type,
    ir::{
        Argument::{self, *},
        Node, Op, Repr,
    },
};
use crate::schema::{AggregateKind, Bound, Builtin, Expr, Kind, Role, Ty};

impl Lowerer<'_> {
    pub(super) fn builtin(self, builtin: Builtin, call: &Expr) -> Node {
        let (operands, natural) = (&call.operands, self.natural(call));
        let result = match builtin {
            Builtin::Insert | Builtin::Remove => Repr::Agg,
            Builtin::Value => Repr::Dynamic,
            _ => natural,
        };
        let on = |repr, name, arguments: &[Argument]| {
            self.lower(&operands[0], repr).method(name, arguments, result)
        };
        let second = |repr| self.loose(&operands[1], repr);
        match builtin {
            Builtin::Pi | Builtin::ConstE => Node::new(result, Op::Constant(builtin.name())),
            Builtin::Abs => on(result, "abs", &[]),
            Builtin::Acos => on(result, "acos", &[]),
            Builtin::Asin => on(result, "asin", &[]),
            Builtin::Atan => on(result, "atan", &[second(result)]),
            Builtin::Cos => on(result, "cos", &[]),
            Builtin::Exp => on(result, "exp", &[]),
            Builtin::Log => on(result, "log", &[]),
            Builtin::Log2 => on(result, "log2", &[]),
            Builtin::Log10 => on(result, "log10", &[]),
            Builtin::Sin => on(result, "sin", &[]),
            Builtin::Sqrt => on(result, "sqrt", &[]),
            Builtin::Tan => on(result, "tan", &[]),
            Builtin::Odd => on(Repr::Int, "odd", &[]),
            Builtin::Blength => on(Repr::Dynamic, "bit_length", &[]),
            Builtin::Length => on(Repr::Text, "length", &[]),
            Builtin::Format => on(Repr::Dynamic, "format", &[Cx, second(Repr::Text)]),
            Builtin::Value => on(Repr::Text, "value", &[]),
            Builtin::Hibound | Builtin::Lobound
                if let Some(bound) = self.declared_bound(builtin, &operands[0]) =>
            {
                on(Repr::Agg, "declared_bound", &[Loose(bound)])
            }
            Builtin::Hibound => on(Repr::Agg, "hibound", &[Cx]),
            Builtin::Lobound => on(Repr::Agg, "lobound", &[Cx]),
            Builtin::Hiindex => on(Repr::Agg, "hiindex", &[]),
            Builtin::Loindex => on(Repr::Agg, "loindex", &[]),
            Builtin::Sizeof => self.size(call, &operands[0]),
            Builtin::ValueIn => on(Repr::Agg, "value_in", &[Cx, Value(self.plain(&operands[1]))]),
            Builtin::ValueUnique => on(Repr::Agg, "value_unique", &[Cx]),
            Builtin::Insert => on(
                Repr::Agg,
                "insert",
                &[
                    Cx,
                    self.member(&operands[1], &operands[0].ty),
                    self.loose(&operands[2], Repr::Int),
                ],
            ),
            Builtin::Remove => on(Repr::Agg, "remove", &[Cx, second(Repr::Int)]),
            Builtin::Nvl => on(result, "or_else", &[Lazy(self.lower(&operands[1], result))]),
            Builtin::Typeof => on(Repr::Dynamic, "type_names", &[Cx]),
            Builtin::Rolesof => on(Repr::Ref, "roles", &[Cx]),
            Builtin::Usedin => {
                match operands[1].as_text().and_then(|role| self.schema.role(role)) {
                    Some((entity, attribute)) => {
                        on(Repr::Ref, "used_in", &[Cx, Type(entity), Attribute(attribute)])
                    }
                    None => on(
                        Repr::Ref,
                        "used_in_role",
                        &[Cx, Value(self.lower(&operands[1], Repr::Text))],
                    ),
                }
            }
            Builtin::Exists => match &operands[0].kind {
                Kind::Attribute(_, ids) if ids.len() == 1 => {
                    self.holder_of(&operands[0]).method("has", [Cx, Attribute(ids[0])], result)
                }
                _ => on(self.natural(&operands[0]), "exists", &[]),
            },
        }
    }

    /// A value in a file knows its bounds, and so does an ARRAY. Any other has those of its declaration.
    fn declared_bound(self, builtin: Builtin, value: &Expr) -> Option<Node> {
        let schema = self.schema;
        let (ty, in_scope) = match &value.kind {
            &Kind::Variable(id) => (&schema[id].ty, matches!(value.ty, Ty::Aggregate(_))),
            Kind::Index if value.root().is_some() => (&value.ty, false),
            Kind::Call(id) => (&schema[*id].result, false),
            Kind::Attribute(_, ids)
                if ids.iter().all(|&id| !matches!(schema[id].role, Role::Explicit)) =>
            {
                (&value.ty, false)
            }
            _ => return None,
        };
        let declared = schema.aggregate(ty).filter(|own| own.kind != AggregateKind::Array)?;
        match if builtin == Builtin::Hibound { &declared.high } else { &declared.low } {
            &Bound::At(bound) if bound > 0 || builtin == Builtin::Hibound => {
                Some(Node::integer(bound))
            }
            Bound::Computed(bound) if in_scope => Some(self.lower(bound, Repr::Int)),
            _ => None,
        }
    }

    fn size(self, call: &Expr, aggregate: &Expr) -> Node {
        if let Some(query) = self.counted(call) {
            return self.query("count", query, Repr::Int);
        }
        if let Some((value, names)) = aggregate.as_type_filter()
            && !names.iter().filter_map(Expr::as_text).any(is_simple_type)
        {
            let mut types = Vec::new();
            for ty in names.iter().filter_map(|name| self.schema.qualified(name.as_text()?)) {
                types.extend((!types.contains(&ty)).then_some(ty));
            }
            return match types.is_empty() {
                true => Node::integer(0),
                false => Node::cx().method(
                    "count_types",
                    [Value(self.typed(value)), Types(types)],
                    Repr::Int,
                ),
            };
        }
        self.lower(aggregate, Repr::Agg).method("size", [], Repr::Int)
    }
}
