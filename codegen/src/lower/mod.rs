//! Lowering: choosing a Rust type for every value and a runtime operation for every operator.
//!
//! All optimisation happens here. The emitter only prints what it is given.

mod algorithm;
mod builtin;
mod comparison;
mod expression;
pub(crate) mod ir;
pub(crate) mod references;
mod repeats;

use std::collections::HashSet;

use self::ir::{Argument, Node, Op, Repr};
use crate::schema::*;

/// What is known about a schema as a whole.
pub(crate) struct Lowering<'a> {
    schema: &'a Schema,
    /// Variables whose TYPEOF is asked for, which therefore keep their values' own types.
    typed_at_run_time: HashSet<VariableId>,
    recursive: HashSet<AlgorithmId>,
    /// The attributes that an inverse attribute or a USEDIN follows backwards.
    pub(crate) indexed: HashSet<AttributeId>,
}

/// Lowers the expressions of one rule, derivation or algorithm.
#[derive(Clone, Copy)]
struct Lowerer<'a> {
    whole: &'a Lowering<'a>,
    schema: &'a Schema,
    this: Repr,
}

impl<'a> Lowering<'a> {
    pub(crate) fn new(schema: &'a Schema) -> Self {
        let (mut typed_at_run_time, mut indexed) = (HashSet::new(), HashSet::new());
        for attribute in &schema.attributes {
            if let Role::Inverse(_, of) = attribute.role {
                indexed.insert(of);
            }
        }
        schema.each_expression(&mut |root| {
            root.walk(&mut |expression| match (&expression.kind, &expression.operands[..]) {
                (Kind::Builtin(Builtin::Typeof), [Expr { kind: Kind::Variable(variable), .. }]) => {
                    _ = typed_at_run_time.insert(*variable)
                }
                (Kind::Builtin(Builtin::Usedin), [_, role]) => {
                    indexed.extend(role.as_text().and_then(|role| Some(schema.role(role)?.1)))
                }
                _ => {}
            })
        });
        Self { schema, typed_at_run_time, recursive: recursive(schema), indexed }
    }

    fn lowerer(&self, this: Repr) -> Lowerer<'_> {
        Lowerer { whole: self, schema: self.schema, this }
    }

    /// A WHERE rule of an entity or a type.
    pub(crate) fn rule(&self, owner: TypeId, rule: &DomainRule) -> Node {
        let this = if self.schema.is_entity(owner) { Repr::Ref } else { Repr::Dynamic };
        self.with_names(self.lowerer(this).lower(&rule.condition, Repr::Logical))
    }

    pub(crate) fn derivation(&self, value: &Expr, ty: &Ty) -> Node {
        let lowerer = self.lowerer(Repr::Ref);
        self.with_names(lowerer.tagged(lowerer.stored(value, ty, true, lowerer.repr(ty)), ty))
    }

    /// The explicit attribute whose size a derivation is, if it is no more than that.
    pub(crate) fn counted_attribute(&self, value: &Expr, ty: &Ty) -> Option<AttributeId> {
        let (Kind::Builtin(Builtin::Sizeof | Builtin::Hiindex), [list]) =
            (&value.kind, &value.operands[..])
        else {
            return None;
        };
        let (Kind::Attribute(_, ids), lowerer) = (&list.kind, self.lowerer(Repr::Ref)) else {
            return None;
        };
        let is_plain = ids.len() == 1
            && lowerer.holder_of(list).op == Op::This
            && lowerer.repr(ty) == Repr::Int;
        is_plain.then(|| ids[0])
    }

    fn with_names(&self, mut node: Node) -> Node {
        repeats::Namer { schema: self.schema, names: 0 }.expression(&mut node);
        node
    }

    /// The value that no two instances may share.
    pub(crate) fn key(&self, rule: &UniqueRule) -> Node {
        let value = |&id| {
            let attribute = Argument::Attribute(self.schema.original(id));
            Node::new(Repr::Ref, Op::This).generic("get", [Argument::Cx, attribute], Repr::Dynamic)
        };
        match &rule.attributes[..] {
            [only] => value(only),
            all => Node::cx()
                .method("list", [Argument::Values(all.iter().map(value).collect())], Repr::Agg)
                .convert(Repr::Dynamic),
        }
    }

    pub(crate) fn bound(&self, bound: &Expr) -> Node {
        self.lowerer(Repr::Ref).lower(bound, Repr::Int)
    }
}

/// The algorithms that can call themselves. A cycle through a derived attribute needs no guard
/// here, because the runtime guards every derivation.
fn recursive(schema: &Schema) -> HashSet<AlgorithmId> {
    let graph = schema.call_graph();
    let reaches_itself = |start: &AlgorithmId| {
        let (mut seen, mut pending) = (HashSet::new(), vec![*start]);
        while let Some(next) = pending.pop() {
            pending.extend(graph[next.0].iter().filter(|&&callee| seen.insert(callee)));
        }
        seen.contains(start)
    };
    schema.algorithm_ids().filter(reaches_itself).collect()
}

impl Lowerer<'_> {
    fn repr(self, ty: &Ty) -> Repr {
        match *self.schema.underlying(ty) {
            Ty::Integer => Repr::Int,
            Ty::Real | Ty::Number => Repr::Real,
            Ty::Boolean | Ty::Logical => Repr::Truth,
            Ty::String(_) => Repr::Text,
            Ty::Aggregate(_) => Repr::Agg,
            Ty::Item => Repr::Item,
            Ty::Named(id) if matches!(self.schema[id].form, Form::Enumeration { .. }) => Repr::Item,
            _ if self.schema.sorts(ty) == Sorts::ENTITY => Repr::Ref,
            _ => Repr::Dynamic,
        }
    }

    fn variable_repr(self, variable: VariableId) -> Repr {
        match self.repr(&self.schema[variable].ty) {
            Repr::Ref => Repr::Ref,
            _ if self.whole.typed_at_run_time.contains(&variable) => Repr::Dynamic,
            repr => repr,
        }
    }

    /// A dynamic value that knows its defined type.
    fn tagged(self, node: Node, ty: &Ty) -> Node {
        match *ty {
            Ty::Named(id)
                if !self.schema.is_entity(id) && self.schema.select_members(id).is_none() =>
            {
                node.convert(Repr::Dynamic).method("of_type", [Argument::Type(id)], Repr::Dynamic)
            }
            _ => node.convert(Repr::Dynamic),
        }
    }

    /// A value as a variable of type `ty` holds it: an aggregate takes that type's kind and first
    /// index. `in_scope` says whether the type's bounds can be evaluated here.
    fn stored(self, value: &Expr, ty: &Ty, in_scope: bool, want: Repr) -> Node {
        let Some(target) = self.schema.aggregate(ty).filter(|_| !matches!(value.ty, Ty::Unset))
        else {
            return self.lower(value, want);
        };
        let (name, arguments) = match (target.kind, &target.low) {
            (AggregateKind::Array, &Bound::At(low)) => {
                ("into_array", vec![Argument::Loose(Node::integer(low))])
            }
            (AggregateKind::Array, Bound::Computed(low)) if in_scope => {
                ("into_array", vec![Argument::Loose(self.lower(low, Repr::Int))])
            }
            (kind, _)
                if self.schema.aggregate(&value.ty).is_some_and(|source| source.kind == kind) =>
            {
                return self.lower(value, want);
            }
            (AggregateKind::Any, _) => return self.lower(value, want),
            (AggregateKind::Array, _) => {
                ("into_array", vec![Argument::Value(Node::unset(Repr::Int))])
            }
            (AggregateKind::List, _) => ("into_list", Vec::new()),
            (AggregateKind::Bag, _) => ("into_bag", Vec::new()),
            (AggregateKind::Set, _) => ("into_set", vec![Argument::Cx]),
        };
        let mut node = self.lower(value, Repr::Agg);
        match &mut node.op {
            Op::Method { name: own @ "list", .. } if name == "into_list" => *own = "ordered",
            _ => node = node.method(name, arguments, Repr::Agg),
        }
        if want == Repr::Dynamic { self.tagged(node, ty) } else { node.convert(want) }
    }
}
