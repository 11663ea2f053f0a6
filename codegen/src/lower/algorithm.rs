//! Lowering algorithms and their statements.
//!
//! Values never change, so assigning to a part of a variable assigns it a changed copy, and a
//! procedure gives back its VAR parameters.

use super::{
    Lowerer, Lowering,
    ir::{Argument, Function, Guard, LONGEST_TUPLE, Local, Node, Op, Repr, Step},
};
use crate::schema::*;

/// Lowers the statements of one algorithm.
struct Body<'a> {
    lowerer: Lowerer<'a>,
    algorithm: &'a Algorithm,
    /// The UNTIL condition of each enclosing loop, which SKIP must not pass by.
    untils: Vec<Option<&'a Expr>>,
    /// The variables that an enclosing loop has given a buffer of their own.
    owned: Vec<VariableId>,
}

impl Lowering<'_> {
    /// A function, procedure or constant; for a global rule, the one of its WHERE rules that is given.
    pub(crate) fn algorithm(&self, id: AlgorithmId, rule: Option<&DomainRule>) -> Function {
        let (algorithm, lowerer) = (&self.schema[id], self.lowerer(Repr::Ref));
        let mut body = Body { lowerer, algorithm, untils: Vec::new(), owned: Vec::new() };
        let mut steps = body.locals();
        steps.extend(body.block(&algorithm.body));
        let last = match rule {
            Some(rule) => vec![lowerer.lower(&rule.condition, Repr::Logical)],
            None => body.results(None),
        };
        let results = last.iter().map(|node| node.repr).collect();
        steps.extend((!Step::diverges(&steps)).then_some(Step::Return(last)));
        super::repeats::Namer { schema: self.schema, names: 0 }.block(&mut steps);
        let parameters: Vec<_> = algorithm
            .parameters
            .iter()
            .map(|&variable| (variable, lowerer.variable_repr(variable)))
            .collect();
        let on_instances =
            matches!(parameters[..], [(_, Repr::Ref)] | [(_, Repr::Ref), (_, Repr::Ref)]);
        let guard = match (algorithm.kind, &algorithm.body[..]) {
            (
                AlgorithmKind::Constant,
                [Statement::Return(Some(Expr { kind: Kind::Literal(_), .. }))],
            ) => Guard::None,
            (AlgorithmKind::Constant, _) => Guard::Constant,
            (AlgorithmKind::Function, _)
                if on_instances
                    && self.is_worth_caching(id)
                    && parameters.iter().all(|own| !Step::assigns(&steps, own.0)) =>
            {
                Guard::Cached
            }
            _ if !self.recursive.contains(&id) => Guard::None,
            (AlgorithmKind::Function, _) if on_instances => Guard::Remembered,
            _ => Guard::Recursive,
        };
        Function { parameters, results, guard, body: steps }
    }

    /// Whether a function constructs instances, and nothing else can tell if it was called. A QUERY or a SET that is
    /// only counted leaves a trace for the message, and instances inside an aggregate would be shared.
    fn is_worth_caching(&self, id: AlgorithmId) -> bool {
        let (mut reached, mut next, mut constructs, mut is_plain) = (vec![id], 0, false, true);
        while let Some(&own) = reached.get(next) {
            let algorithm = &self.schema[own];
            is_plain &= !algorithm.explains
                && !self.recursive.contains(&own)
                && algorithm.kind == AlgorithmKind::Function;
            Statement::walk(&algorithm.body, &mut |statement| {
                is_plain &= !matches!(statement, Statement::Call(..))
            });
            algorithm.each_expression(&mut |root| {
                root.walk(&mut |part| match part.kind {
                    Kind::Construct(_) => constructs = true,
                    Kind::Call(callee) if !reached.contains(&callee) => reached.push(callee),
                    Kind::Builtin(Builtin::Typeof) => {}
                    Kind::Query(_) | Kind::Extent(_) => is_plain = false,
                    _ => {
                        is_plain &= self.schema.aggregate(&part.ty).is_none_or(|ty| {
                            ty.kind != AggregateKind::Set
                                && !self.schema.sorts(&ty.of).meets(Sorts::ENTITY)
                        })
                    }
                })
            });
            next += 1;
        }
        constructs && is_plain
    }
}

impl<'a> Body<'a> {
    fn read(&self, variable: VariableId) -> Node {
        Node::new(self.lowerer.variable_repr(variable), Op::Local(Local::Variable(variable)))
    }

    fn value_for(&self, variable: VariableId, value: &Expr) -> Node {
        self.lowerer.stored(
            value,
            &self.lowerer.schema[variable].ty,
            true,
            self.lowerer.variable_repr(variable),
        )
    }

    fn locals(&self) -> Vec<Step> {
        let (schema, locals) = (self.lowerer.schema, &self.algorithm.locals);
        let (mut early, mut steps) = (Vec::new(), Vec::new());
        for (at, (variable, initial)) in locals.iter().enumerate() {
            let unset = || Node::unset(self.lowerer.variable_repr(*variable));
            let value =
                initial.as_ref().map_or_else(unset, |initial| self.value_for(*variable, initial));
            // An initializer may mention a variable that is declared after it, and so is still `?`.
            let mentions = |(other, initial): &(VariableId, Option<Expr>)| {
                let mut parts = initial.iter().chain(schema.computed_bounds(&schema[*other].ty));
                parts.any(|part| part.any(&|inner| inner.kind == Kind::Variable(*variable)))
            };
            if locals[..=at].iter().any(mentions) {
                early.push(Step::Let(Local::Variable(*variable), unset()));
                steps.push(Step::Assign(*variable, value));
            } else {
                steps.push(Step::Let(Local::Variable(*variable), value));
            }
        }
        early.extend(steps);
        early
    }

    fn results(&self, value: Option<&Expr>) -> Vec<Node> {
        let (ty, repr) = (&self.algorithm.result, self.lowerer.repr(&self.algorithm.result));
        match (self.algorithm.kind, value) {
            (AlgorithmKind::Procedure, _) => {
                self.algorithm.outputs.iter().map(|&output| self.read(output)).collect()
            }
            (_, Some(value)) => vec![self.lowerer.stored(value, ty, true, repr)],
            (_, None) => vec![Node::unset(repr)],
        }
    }

    fn block(&mut self, block: &'a [Statement]) -> Vec<Step> {
        let mut steps = Vec::new();
        for statement in block {
            if !Step::diverges(&steps) {
                self.statement(statement, &mut steps);
            }
        }
        steps
    }

    /// UNKNOWN and `?` take the ELSE branch (13.7).
    fn holds(&self, condition: &Expr) -> Node {
        match self.lowerer.lower(condition, Repr::Logical) {
            Node { op: Op::Prefix('!', opposite), .. } => {
                opposite.method("is_false", [], Repr::Logical)
            }
            condition => condition.method("is_true", [], Repr::Logical),
        }
    }

    fn statement(&mut self, statement: &'a Statement, steps: &mut Vec<Step>) {
        let lowerer = self.lowerer;
        match statement {
            Statement::Assign(target, value) => {
                let mut node = match target.kind {
                    Kind::Variable(variable) => self.value_for(variable, value),
                    _ => {
                        lowerer.stored(value, &target.ty, false, lowerer.holder(value, &target.ty))
                    }
                };
                if let (Kind::Variable(variable), Op::Method { name: name @ "plus", .. }) =
                    (&target.kind, &mut node.op)
                    && self.algorithm.only_counts(*variable)
                {
                    *name = "tally";
                }
                steps.extend(self.assign(target, node));
            }
            Statement::If(condition, then, otherwise) => {
                steps.push(Step::If(self.holds(condition), self.block(then), self.block(otherwise)))
            }
            Statement::Case(selector, actions, otherwise) => {
                self.case(selector, actions, otherwise, steps)
            }
            Statement::Repeat(repeat) => self.repeat(repeat, steps),
            Statement::Return(value) => steps.push(Step::Return(self.results(value.as_ref()))),
            Statement::Note(Note { action, text, values }) => {
                let values = Argument::Values(
                    values.iter().map(|value| lowerer.lower(value, Repr::Dynamic)).collect(),
                );
                let arguments = vec![Argument::Name(text.clone()), values];
                let (name, arguments) = match action {
                    Action::Conclude => ("conclude", arguments),
                    Action::Suspect => ("suspect", arguments),
                    Action::Enter => ("enter", arguments),
                    Action::Leave => ("leave", Vec::new()),
                };
                steps.push(Step::Outputs(0, Node::cx().method(name, arguments, Repr::Dynamic)))
            }
            Statement::Escape => steps.push(Step::Break),
            Statement::Skip => steps.extend(self.until().into_iter().chain([Step::Continue])),
            &Statement::Call(id, ref arguments) => {
                let callee = &lowerer.schema[id];
                steps.push(Step::Outputs(
                    callee.outputs.len(),
                    Node::new(Repr::Dynamic, Op::Call(id, lowerer.arguments(id, arguments))),
                ));
                let targets = callee
                    .parameters
                    .iter()
                    .zip(arguments)
                    .filter(|(parameter, _)| callee.outputs.contains(parameter));
                // The variables of an enclosing algorithm come back first, since a VAR argument may
                // be a part of one.
                let mut targets: Vec<_> = targets.enumerate().collect();
                targets.sort_by_key(|&(_, (&parameter, target))| {
                    !matches!(target.kind, Kind::Variable(own) if own == parameter)
                });
                for (at, (&parameter, target)) in targets {
                    steps.extend(self.assign(
                        target,
                        Node::new(lowerer.variable_repr(parameter), Op::Local(Local::Output(at))),
                    ));
                }
            }
        }
    }

    fn assign(&self, target: &Expr, mut value: Node) -> Option<Step> {
        use Argument::{Attribute, Cx, Name, Value};
        let (whole, path) = self.path(target);
        if path.len() > 1 {
            let (old, whole_now) = (self.lowerer.plain(target), self.lowerer.plain(whole));
            let local =
                Local::Old(std::iter::successors(Some(target), |own| own.operands.first()).count());
            let (name, value) = match value.replace(&old, Some(local)) {
                0 => ("assign", Argument::Tuple(vec![value])),
                _ => ("update", Argument::Closure(local, old.repr, value)),
            };
            let repr = whole_now.repr;
            return self
                .assign(whole, whole_now.method(name, [Cx, Argument::Tuple(path), value], repr));
        }
        let (lowerer, operands) = (self.lowerer, &target.operands[..]);
        let index =
            |at: usize| Value(lowerer.lower(&operands[at.min(operands.len() - 1)], Repr::Int));
        let changed = match &target.kind {
            &Kind::Variable(variable) => {
                return Some(Step::Assign(
                    variable,
                    value.convert(lowerer.variable_repr(variable)),
                ));
            }
            Kind::Group(_) => value,
            Kind::Attribute(name, ids) => match ids[..] {
                [only] => lowerer.holder_of(target).method(
                    "with",
                    [Cx, Attribute(only), Argument::Tuple(vec![value])],
                    Repr::Ref,
                ),
                _ => lowerer.holder_of(target).method(
                    "with_named",
                    [Cx, Name(name.clone()), Value(value)],
                    Repr::Ref,
                ),
            },
            Kind::Index
                if operands.len() > 2
                    || !lowerer.schema.sorts(&operands[0].ty).meets(Sorts::AGGREGATE) =>
            {
                let arguments = [Cx, index(1), index(2), Value(value.convert(Repr::Dynamic))];
                lowerer.lower(&operands[0], Repr::Dynamic).method(
                    "with_slice",
                    arguments,
                    Repr::Dynamic,
                )
            }
            Kind::Index => {
                let arguments = [Cx, lowerer.loose(&operands[1], Repr::Int), Value(value)];
                match operands[0].kind {
                    Kind::Variable(variable) if self.owned.contains(&variable) => {
                        self.read(variable).method("store", arguments, Repr::Agg)
                    }
                    Kind::Variable(variable) => {
                        self.allocated(variable).method("with_member", arguments, Repr::Agg)
                    }
                    _ => lowerer.lower(&operands[0], Repr::Agg).method(
                        "with_member",
                        arguments,
                        Repr::Agg,
                    ),
                }
            }
            _ => return None,
        };
        self.assign(&operands[0], changed)
    }

    /// The steps to a target that one call can take, and what they start from.
    fn path<'e>(&self, mut target: &'e Expr) -> (&'e Expr, Vec<Node>) {
        let (lowerer, mut steps) = (self.lowerer, Vec::new());
        while steps.len() < LONGEST_TUPLE {
            // Members of these are stored in place, or need their places first.
            let is_special = |of: &Expr| {
                let is_array = lowerer
                    .schema
                    .aggregate(&of.ty)
                    .is_some_and(|ty| ty.kind == AggregateKind::Array);
                matches!(of.kind, Kind::Variable(variable) if is_array || self.owned.contains(&variable))
            };
            match (&target.kind, &target.operands[..]) {
                (Kind::Attribute(_, ids), [of]) if ids.len() == 1 => {
                    steps.insert(0, Node::new(Repr::Dynamic, Op::Attribute(ids[0])));
                    target = match of.kind {
                        Kind::Group(entity) if lowerer.schema[ids[0]].entity == entity => {
                            &of.operands[0]
                        }
                        _ => of,
                    };
                }
                (Kind::Index, [of, index])
                    if lowerer.natural(of) == Repr::Agg && !is_special(of) =>
                {
                    steps.insert(0, lowerer.lower(index, Repr::Int));
                    target = of;
                }
                _ => break,
            }
        }
        (target, steps)
    }

    /// An aggregate variable about to get a member. An ARRAY that has no value yet gets all its places.
    fn allocated(&self, variable: VariableId) -> Node {
        let (lowerer, current) = (self.lowerer, self.read(variable).convert(Repr::Agg));
        let bound = |bound: &Bound| match bound {
            Bound::Open => None,
            Bound::At(value) => Some(Node::integer(*value)),
            Bound::Computed(bound) => Some(lowerer.lower(bound, Repr::Int)),
        };
        let array = lowerer
            .schema
            .aggregate(&lowerer.schema[variable].ty)
            .filter(|ty| ty.kind == AggregateKind::Array);
        match array.and_then(|ty| bound(&ty.low).zip(bound(&ty.high))) {
            Some((low, high)) => current.method(
                "or_array",
                [Argument::Cx, Argument::Loose(low), Argument::Loose(high)],
                Repr::Agg,
            ),
            None => current,
        }
    }

    fn case(
        &mut self,
        selector: &Expr,
        actions: &'a [(Vec<Expr>, Vec<Statement>)],
        otherwise: &'a [Statement],
        steps: &mut Vec<Step>,
    ) {
        let lowerer = self.lowerer;
        let repr = match lowerer.natural(selector) {
            Repr::Logical => Repr::Truth,
            repr => repr,
        };
        let value = Node::new(repr, Op::Local(Local::Selector));
        let matches = |label: &Expr| match (repr, lowerer.natural(label)) {
            (Repr::Int, Repr::Int)
            | (Repr::Real, Repr::Int | Repr::Real)
            | (Repr::Text, Repr::Text)
            | (Repr::Item, Repr::Item) => {
                value.clone().method("eq", [lowerer.loose(label, repr)], Repr::Logical)
            }
            _ => Node::cx().method(
                "equal",
                [Argument::Value(value.clone()), Argument::Value(lowerer.plain(label))],
                Repr::Logical,
            ),
        };
        let mut chain = self.block(otherwise);
        for (labels, body) in actions.iter().rev() {
            let test = labels
                .iter()
                .map(matches)
                .reduce(|a, b| a.infix('|', b))
                .unwrap_or(Node::unset(Repr::Logical));
            chain =
                vec![Step::If(test.method("is_true", [], Repr::Logical), self.block(body), chain)];
        }
        steps.push(Step::Let(Local::Selector, lowerer.lower(selector, repr)));
        steps.extend(chain);
    }

    fn until(&self) -> Option<Step> {
        Some(Step::If(self.holds((*self.untils.last()?)?), vec![Step::Break], Vec::new()))
    }

    fn repeat(&mut self, repeat: &'a Repeat, steps: &mut Vec<Step>) {
        let (lowerer, outer) = (self.lowerer, self.owned.len());
        for variable in filled_in_place(repeat) {
            if lowerer.variable_repr(variable) == Repr::Agg && !self.owned.contains(&variable) {
                steps.push(Step::Assign(
                    variable,
                    self.allocated(variable).method("copy", [Argument::Cx], Repr::Agg),
                ));
                self.owned.push(variable);
            }
        }
        self.untils.push(repeat.until.as_ref());
        let stop =
            |condition| Step::If(self.holds(condition).negated(), vec![Step::Break], Vec::new());
        let mut body: Vec<Step> = repeat.while_.iter().map(stop).collect();
        body.extend(self.block(&repeat.body));
        body.extend(self.until().filter(|_| !Step::diverges(&body)));
        self.untils.pop();
        self.owned.truncate(outer);
        let Some((variable, bounds)) = &repeat.increment else {
            return steps.push(Step::Loop(body));
        };
        let repr = lowerer.repr(&lowerer.schema[*variable].ty);
        let values = match repr {
            Repr::Int => Node::cx().method(
                "steps",
                bounds.each_ref().map(|bound| lowerer.loose(bound, repr)),
                repr,
            ),
            _ => Node::cx().method(
                "real_steps",
                bounds.each_ref().map(|bound| Argument::Value(lowerer.lower(bound, repr))),
                repr,
            ),
        };
        if lowerer.variable_repr(*variable) != repr {
            let typed = Node::new(repr, Op::Local(Local::Variable(*variable)));
            body.insert(0, Step::Let(Local::Variable(*variable), typed.convert(Repr::Dynamic)));
        }
        steps.push(Step::For(*variable, values, body));
    }
}

/// Counts a variable's uses in `expression`, other than those that `harmless` sees it as the first operand of.
fn other_uses(expression: &Expr, variable: VariableId, harmless: &impl Fn(&Expr) -> bool) -> usize {
    let skipped = harmless(expression) && expression.operands[0].kind == Kind::Variable(variable);
    let inner = expression
        .operands
        .iter()
        .skip(skipped.into())
        .map(|operand| other_uses(operand, variable, harmless));
    usize::from(expression.kind == Kind::Variable(variable)) + inner.sum::<usize>()
}

/// The aggregates whose members the loop assigns, and which it never uses as a whole. One copy
/// before the loop then saves one for each assignment.
fn filled_in_place(repeat: &Repeat) -> Vec<VariableId> {
    let (mut filled, mut expressions) =
        (Vec::new(), repeat.while_.iter().chain(&repeat.until).collect::<Vec<_>>());
    Statement::walk(&repeat.body, &mut |statement| {
        expressions.extend(statement.expressions());
        if let Statement::Assign(Expr { kind: Kind::Index, operands, .. }, _) = statement
            && let Kind::Variable(variable) = operands[0].kind
        {
            filled.push(variable);
        }
    });
    let harmless = |use_: &Expr| {
        matches!(
            use_.kind,
            Kind::Index | Kind::Builtin(Builtin::Sizeof | Builtin::Hiindex | Builtin::Loindex)
        )
    };
    filled.retain(|&variable| {
        expressions.iter().all(|expression| other_uses(expression, variable, &harmless) == 0)
    });
    filled
}

impl Algorithm {
    /// Whether a variable is only added to and counted: the way in which EXPRESS finds duplicates.
    pub(crate) fn only_counts(&self, variable: VariableId) -> bool {
        let harmless =
            |use_: &Expr| matches!(use_.kind, Kind::Builtin(Builtin::Sizeof | Builtin::Hiindex));
        let (mut uses, mut additions) = (0, 0);
        self.each_expression(&mut |expression| uses += other_uses(expression, variable, &harmless));
        Statement::walk(&self.body, &mut |statement| {
            if let Statement::Assign(target, value) = statement
                && target.kind == Kind::Variable(variable)
            {
                additions += 1
                    + usize::from(
                        matches!(value.as_binary(), Some((Operator::Add, whole, _)) if whole.same_as(target)),
                    );
            }
        });
        uses == additions && self.locals.iter().any(|local| local.0 == variable)
    }
}
