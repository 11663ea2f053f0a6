//! Lowering names, qualifiers, initializers and the arithmetic and logical operators.

use super::{
    Lowerer,
    ir::{
        Argument::{self, *},
        LONGEST_TUPLE, Local, Node, Op, Repr,
    },
};
use crate::schema::{self, AggregateKind, Expr, Kind, Literal, Operator, Role, Sorts, Ty, TypeId};

/// With more candidates than this, an attribute is found by name.
const MOST_LISTED: usize = 24;

impl Lowerer<'_> {
    /// The runtime type in which an expression is cheapest.
    pub(super) fn natural(self, expression: &Expr) -> Repr {
        match (&expression.kind, self.repr(&expression.ty)) {
            (
                Kind::Variable(_) | Kind::This | Kind::Attribute(..) | Kind::Index | Kind::Call(_),
                repr,
            ) => repr,
            (Kind::Builtin(schema::Builtin::Nvl), repr) => repr,
            (_, Repr::Truth) => Repr::Logical,
            (_, repr) => repr,
        }
    }

    pub(super) fn plain(self, expression: &Expr) -> Node {
        self.lower(expression, self.natural(expression))
    }

    pub(super) fn loose(self, expression: &Expr, repr: Repr) -> Argument {
        Loose(self.lower(expression, repr))
    }

    /// A value that becomes a member of an aggregate of type `whole`.
    pub(super) fn member(self, value: &Expr, whole: &Ty) -> Argument {
        let of = self.schema.aggregate(whole).map_or(&Ty::Generic(None), |aggregate| &aggregate.of);
        Value(self.stored(value, of, false, self.holder(value, of)))
    }

    /// The runtime type in which `value` goes where `ty` is declared, keeping its own type if that is open.
    pub(super) fn holder(self, value: &Expr, ty: &Ty) -> Repr {
        match (self.repr(ty), self.natural(value)) {
            (Repr::Dynamic, Repr::Ref) => Repr::Ref,
            (Repr::Dynamic, _) => Repr::Dynamic,
            (_, natural) => natural,
        }
    }

    pub(super) fn lower(self, expression: &Expr, want: Repr) -> Node {
        // Reading can give any runtime type at once.
        let read = match (want, self.natural(expression)) {
            (Repr::Dynamic | Repr::Logical | Repr::Real, _) | (_, Repr::Dynamic) => want,
            (_, natural) => natural,
        };
        let node = self.node(expression, read);
        match expression.kind {
            _ if want != Repr::Dynamic => node.convert(want),
            Kind::Attribute(..) | Kind::This => node.convert(want),
            _ => self.tagged(node, &expression.ty),
        }
    }

    fn node(self, expression: &Expr, read: Repr) -> Node {
        let (natural, operands) = (self.natural(expression), &expression.operands[..]);
        match &expression.kind {
            Kind::Literal(literal) => Node::new(natural, Op::Literal(literal.clone())),
            Kind::Item(item) => Node::new(Repr::Item, Op::Item(item.clone())),
            Kind::This => Node::new(self.this, Op::This),
            &Kind::Variable(variable) => {
                Node::new(self.variable_repr(variable), Op::Local(Local::Variable(variable)))
            }
            &Kind::Extent(entity) => Node::cx().method("extent", [Type(entity)], Repr::Agg),
            Kind::Attribute(name, candidates) => {
                let (method, attribute) = match &candidates[..] {
                    &[only] => ("get", Attribute(only)),
                    all if all.len() <= MOST_LISTED => ("get_any", Attributes(all.to_vec())),
                    _ => ("get_named", Name(name.clone())),
                };
                self.holder_of(expression).generic(method, [Cx, attribute], read)
            }
            &Kind::Group(entity) => {
                match (self.lower(&operands[0], Repr::Ref), &operands[0].kind) {
                    (this, Kind::This) if self.is_surely(&operands[0], entity) => this,
                    (of, _) => of.method("group", [Cx, Type(entity)], Repr::Ref),
                }
            }
            Kind::Index => self.index(&operands[0], &operands[1..], read),
            Kind::Not => self.lower(&operands[0], Repr::Logical).negated(),
            Kind::Negate => {
                Node::new(natural, Op::Prefix('-', self.lower(&operands[0], natural).into()))
            }
            &Kind::Binary(operator) => {
                self.binary(operator, &operands[0], &operands[1], expression)
            }
            &Kind::Interval([low, high]) => {
                let sides = [
                    self.comparison(low, &operands[0], &operands[1]),
                    self.comparison(high, &operands[1], &operands[2]),
                ];
                Node::cx().method("interval", sides.map(Value), Repr::Logical)
            }
            Kind::Aggregate | Kind::Repeated => self.initializer(expression),
            &Kind::Query(variable) => {
                self.query("query", (variable, &operands[0], &operands[1]), Repr::Agg)
            }
            &Kind::Builtin(builtin) => self.builtin(builtin, expression),
            &Kind::Call(id) => Node::new(
                self.repr(&self.schema[id].result),
                Op::Call(id, self.arguments(id, operands)),
            ),
            Kind::Construct(_) => self.construct(&[expression]),
            Kind::Faulty(cause) => Node::cx().generic("faulty", [Piece(cause.clone())], read),
        }
    }

    pub(super) fn arguments(self, id: schema::AlgorithmId, arguments: &[Expr]) -> Vec<Node> {
        let argument = |(&parameter, value): (&schema::VariableId, _)| {
            self.stored(value, &self.schema[parameter].ty, false, self.variable_repr(parameter))
        };
        self.schema[id].parameters.iter().zip(arguments).map(argument).collect()
    }

    fn is_surely(self, value: &Expr, entity: TypeId) -> bool {
        matches!(value.ty, Ty::Named(own) if self.schema.is_subtype(own, entity))
    }

    /// The instance of `instance.attribute`. A group qualifier that only names the attribute's own
    /// entity is dropped, since reading the attribute tests the same.
    pub(super) fn holder_of(self, attribute: &Expr) -> Node {
        let of = &attribute.operands[0];
        match (&attribute.kind, &of.kind) {
            (Kind::Attribute(_, ids), &Kind::Group(entity))
                if ids.iter().all(|&id| self.schema[id].entity == entity) =>
            {
                self.lower(&of.operands[0], Repr::Ref)
            }
            _ => self.lower(of, Repr::Ref),
        }
    }

    fn index(self, of: &Expr, indexes: &[Expr], read: Repr) -> Node {
        let index = |at: usize| self.loose(&indexes[at.min(indexes.len() - 1)], Repr::Int);
        match (self.natural(of), indexes.len()) {
            (Repr::Agg, _) => self.plain(of).generic("at", [Cx, index(0)], read),
            (Repr::Dynamic, 1) => self.plain(of).method("element", [Cx, index(0)], Repr::Dynamic),
            _ => self.lower(of, Repr::Dynamic).method(
                "slice",
                [Cx, index(0), index(1)],
                Repr::Dynamic,
            ),
        }
    }

    /// A method of an aggregate that takes a QUERY's condition.
    pub(super) fn query(
        self,
        name: &'static str,
        (variable, source, condition): (schema::VariableId, &Expr, &Expr),
        repr: Repr,
    ) -> Node {
        let mut test = self.lower(condition, Repr::Logical);
        let fixed = self.hoist(variable, condition, &mut test);
        let test = Closure(Local::Variable(variable), self.variable_repr(variable), test);
        let query = self.lower(source, Repr::Agg).method(name, [Cx, test], repr);
        match fixed {
            Some(fixed) => Node::new(repr, Op::With(Local::Fixed, Box::new([fixed, query]))),
            None => query,
        }
    }

    /// Where a condition compares each member with something that does not depend on it, takes
    /// that out of `test`, to be evaluated once.
    fn hoist(
        self,
        variable: schema::VariableId,
        condition: &Expr,
        test: &mut Node,
    ) -> Option<Node> {
        let (operator, _, right) = condition.as_binary()?;
        let is_comparison = matches!(
            operator,
            Operator::Equal
                | Operator::NotEqual
                | Operator::Less
                | Operator::AtMost
                | Operator::Greater
                | Operator::AtLeast
        );
        let is_fixed = is_comparison
            && !self.is_cheap(right)
            && !right.any(&|part| part.kind == Kind::Variable(variable));
        let Op::Method { name: "eq" | "ne" | "lt" | "le" | "gt" | "ge", arguments, .. } =
            &mut test.op
        else {
            return None;
        };
        match &mut arguments[..] {
            [Loose(other)] if is_fixed && !matches!(other.op, Op::Literal(_)) => {
                Some(std::mem::replace(other, Node::new(other.repr, Op::Local(Local::Fixed))))
            }
            _ => None,
        }
    }

    fn initializer(self, aggregate: &Expr) -> Node {
        let (elements, empty) = (&aggregate.operands, Node::new(Repr::Agg, Op::Constant("EMPTY")));
        if elements.is_empty() || elements.iter().any(|element| element.kind == Kind::Repeated) {
            return elements.iter().fold(empty, |so_far, element| {
                let (value, count) = match element.kind {
                    Kind::Repeated => {
                        (&element.operands[0], self.loose(&element.operands[1], Repr::Int))
                    }
                    _ => (element, Loose(Node::integer(1))),
                };
                so_far.method("repeat", [Cx, self.member(value, &aggregate.ty), count], Repr::Agg)
            });
        }
        let repr =
            self.schema.aggregate(&aggregate.ty).map_or(Repr::Dynamic, |ty| self.repr(&ty.of));
        Node::cx().method(
            "list",
            [Values(elements.iter().map(|element| self.lower(element, repr)).collect())],
            Repr::Agg,
        )
    }

    /// `A(..) || B(..)` becomes one instance, not one for each part.
    fn construct(self, parts: &[&Expr]) -> Node {
        let entity = |part: &&Expr| {
            if let Kind::Construct(entity) = part.kind { Some(entity) } else { None }
        };
        let all: Vec<TypeId> = parts.iter().filter_map(entity).collect();
        let is_leaf = |&&id: &&TypeId| {
            !all.iter().any(|&other| other != id && self.schema.is_subtype(other, id))
        };
        let leaves: Vec<TypeId> = all.iter().filter(is_leaf).copied().collect();
        let mut values = Vec::new();
        for (&entity, part) in all.iter().zip(parts) {
            for (id, value) in self.schema.constructor(entity).zip(&part.operands) {
                let ty = &self.schema[id].ty;
                values.push((id, self.stored(value, ty, false, self.holder(value, ty))));
            }
        }
        let blank = match leaves[..] {
            [leaf] if self.is_whole_record(leaf, values.iter().map(|own| own.0)) => {
                let values = Tuple(values.into_iter().map(|own| own.1).collect());
                return Node::cx().method("instance", [Type(leaf), values], Repr::Ref);
            }
            [leaf] => Node::cx().method("construct", [Type(leaf)], Repr::Ref),
            _ => Node::cx().method("construct_complex", [Types(leaves)], Repr::Ref),
        };
        values.into_iter().fold(blank, |node, (id, value)| {
            node.method("having", [Cx, Attribute(id), Value(value)], Repr::Ref)
        })
    }

    /// Whether these are all the explicit attributes of an entity, in the order of its record, and fit a tuple.
    fn is_whole_record(
        self,
        entity: TypeId,
        given: impl ExactSizeIterator<Item = schema::AttributeId>,
    ) -> bool {
        let lineage = &self.schema[entity].lineage;
        (1..=LONGEST_TUPLE).contains(&given.len())
            && lineage.iter().all(|&own| self.schema[own].supertypes.len() < 2)
            && lineage.iter().flat_map(|&own| self.schema.constructor(own)).eq(given)
    }

    fn binary(self, operator: Operator, left: &Expr, right: &Expr, whole: &Expr) -> Node {
        use Operator::*;
        let natural = self.natural(whole);
        let infix = |symbol, repr| self.lower(left, repr).infix(symbol, self.lower(right, repr));
        let method = |name, repr, result| {
            self.lower(left, repr).method(name, [self.loose(right, repr)], result)
        };
        let whole_number = |operand: &Expr| match self.natural(operand) {
            Repr::Int => self.plain(operand),
            _ => self.lower(operand, Repr::Real).method("truncate", [], Repr::Int),
        };
        match (operator, natural) {
            // After a call, a branch costs nothing, and may keep a probe from reading an attribute.
            (And | Or, _)
                if !self.is_cheap(right)
                    || left.any(&|part| {
                        matches!(
                            part.kind,
                            Kind::Call(_)
                                | Kind::Binary(Same | NotSame)
                                | Kind::Builtin(schema::Builtin::Usedin)
                        )
                    }) =>
            {
                let name = if operator == And { "and" } else { "or" };
                self.lower(left, Repr::Logical).method(
                    name,
                    [Lazy(self.lower(right, Repr::Logical))],
                    Repr::Logical,
                )
            }
            (And, _) => infix('&', Repr::Logical),
            (Or, _) => infix('|', Repr::Logical),
            (Xor, _) => infix('^', Repr::Logical),
            (Add, Repr::Int | Repr::Real) => infix('+', natural),
            (Subtract, Repr::Int | Repr::Real) => infix('-', natural),
            (Multiply, Repr::Int | Repr::Real) => infix('*', natural),
            (Divide, _) => infix('/', Repr::Real),
            (Quotient, _) => {
                whole_number(left).method("quotient", [Loose(whole_number(right))], Repr::Int)
            }
            (Modulo, _) => {
                whole_number(left).method("modulo", [Loose(whole_number(right))], Repr::Int)
            }
            (Power, _) => method("pow", natural, natural),
            (Add, Repr::Text) => self.lower(left, natural).method(
                "concat",
                [Cx, self.loose(right, natural)],
                natural,
            ),
            (Add | Subtract | Multiply, _) => {
                self.on_aggregates(operator, left, right, &whole.ty).unwrap_or_else(|| {
                    let name = match operator {
                        Add => "sum",
                        Subtract => "difference",
                        _ => "product",
                    };
                    self.lower(left, Repr::Dynamic).method(
                        name,
                        [Cx, Value(self.lower(right, Repr::Dynamic))],
                        Repr::Dynamic,
                    )
                })
            }
            (Join, _) => {
                let mut parts = vec![right];
                let mut first = left;
                while let Some((Join, rest, part)) = first.as_binary() {
                    parts.insert(0, part);
                    first = rest;
                }
                parts.insert(0, first);
                match parts.iter().all(|part| matches!(part.kind, Kind::Construct(_))) {
                    true => self.construct(&parts),
                    false => self.lower(left, Repr::Ref).method(
                        "join",
                        [Cx, Value(self.lower(right, Repr::Ref))],
                        Repr::Ref,
                    ),
                }
            }
            (Like, _) => self.lower(left, Repr::Text).method(
                "like",
                [Cx, self.loose(right, Repr::Text)],
                Repr::Logical,
            ),
            (In, _) => self.membership(left, right),
            _ => self.comparison(operator, left, right),
        }
    }

    /// `None` where the types do not tell which operation is meant.
    fn on_aggregates(
        self,
        operator: Operator,
        left: &Expr,
        right: &Expr,
        result: &Ty,
    ) -> Option<Node> {
        let schema = self.schema;
        if operator == Operator::Add
            && schema.aggregate(&right.ty).is_some()
            && !schema.sorts(&left.ty).meets(Sorts::AGGREGATE)
        {
            return Some(self.plain(right).method(
                "prepend",
                [Cx, self.member(left, result)],
                Repr::Agg,
            ));
        }
        let whole = || Value(self.lower(right, Repr::Agg));
        let (name, argument) = match (operator, schema.is_member_of(&right.ty, &left.ty)) {
            (Operator::Multiply, _) if schema.aggregate(result).is_some() => {
                ("intersection", whole())
            }
            (Operator::Add, Some(true)) => ("plus", self.member(right, result)),
            (Operator::Add, Some(false)) => ("union", whole()),
            (Operator::Subtract, Some(true)) => ("minus", self.member(right, result)),
            (Operator::Subtract, Some(false)) => ("difference", whole()),
            _ => return None,
        };
        Some(self.lower(left, Repr::Agg).method(name, [Cx, argument], Repr::Agg))
    }

    /// Whether evaluating it needlessly costs next to nothing, and cannot meet a limit.
    fn is_cheap(self, expression: &Expr) -> bool {
        let (mut reads, mut simple) = (0, true);
        expression.walk(&mut |part| match &part.kind {
            Kind::Attribute(_, ids) => {
                let is_explicit =
                    |&id: &schema::AttributeId| matches!(self.schema[id].role, Role::Explicit);
                let mut all = self
                    .schema
                    .attributes
                    .iter()
                    .filter(|other| other.redeclares.is_some_and(|id| ids.contains(&id)));
                simple &= ids.iter().all(is_explicit)
                    && all.all(|other| matches!(other.role, Role::Explicit));
                reads += 1;
            }
            Kind::Literal(_)
            | Kind::Item(_)
            | Kind::This
            | Kind::Variable(_)
            | Kind::Group(_)
            | Kind::Not
            | Kind::Negate => {}
            Kind::Builtin(schema::Builtin::Exists | schema::Builtin::Typeof) => {}
            Kind::Binary(Operator::In) => {
                simple &= part.operands[1].kind == Kind::Builtin(schema::Builtin::Typeof)
            }
            Kind::Binary(_) => {
                simple &= part.operands.iter().all(|side| {
                    !self.schema.sorts(&side.ty).meets(Sorts::ENTITY | Sorts::AGGREGATE)
                })
            }
            _ => simple = false,
        });
        simple && reads <= 3
    }

    /// SIZEOF of a QUERY counts the matches, except on an ARRAY, which keeps its size (12.6.7).
    pub(super) fn counted(self, expression: &Expr) -> Option<(schema::VariableId, &Expr, &Expr)> {
        let is_array = |source: &Expr| {
            self.schema.aggregate(&source.ty).is_some_and(|ty| ty.kind == AggregateKind::Array)
        };
        expression.as_count().filter(|(_, source, _)| !is_array(source))
    }
}

pub(super) fn is_literal(expression: &Expr) -> bool {
    matches!(&expression.kind, Kind::Item(_))
        || matches!(&expression.kind, Kind::Literal(literal) if *literal != Literal::Unset)
}
