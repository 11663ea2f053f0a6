//! A function's statements, with a note at each place that can bring about the wrong result.

use super::{Twins, locals::Locals};
use crate::schema::*;

/// What is so at some place in a function.
#[derive(Clone)]
pub(super) enum Premise {
    Holds(Expr, bool),
    /// The selector of a CASE, with the labels of the action.
    Is(Expr, Vec<Expr>),
}

pub(super) struct Twin<'a> {
    pub(super) schema: &'a Schema,
    pub(super) algorithm: &'a Algorithm,
    pub(super) locals: Locals<'a>,
    pub(super) twins: &'a mut Twins,
    /// The variable of a loop over a QUERY's source.
    pub(super) place: VariableId,
    /// The variables of QUERYs that have become loops.
    pub(super) added: Vec<VariableId>,
    /// The variables that messages show by their values: those of the loops around this place.
    pub(super) counters: Vec<VariableId>,
    pub(super) premises: Vec<Premise>,
    /// The result that the function should have had, and what it returns.
    wanted: bool,
    results: Vec<Expr>,
}

impl<'a> Twin<'a> {
    pub(super) fn new(
        schema: &'a Schema,
        algorithm: &'a Algorithm,
        place: VariableId,
        twins: &'a mut Twins,
    ) -> Self {
        let (added, counters, premises, results) = Default::default();
        Self {
            schema,
            algorithm,
            locals: Locals::new(schema, algorithm),
            twins,
            place,
            added,
            counters,
            premises,
            wanted: true,
            results,
        }
    }

    /// `None` if the rule's sentence tells all.
    pub(super) fn of_rule(mut self, condition: &Expr) -> Option<(Vec<VariableId>, Vec<Statement>)> {
        if !self.is_opaque(condition) && !self.locals.mentions_any(condition) {
            return None;
        }
        self.results.push(self.locals.resolved(condition));
        let mut body = self.block(&self.algorithm.body);
        body.extend(self.if_wrong(&self.locals.resolved(condition), true));
        Some((self.added, body))
    }

    pub(super) fn of_function(mut self, wanted: bool) -> (Vec<VariableId>, Vec<Statement>) {
        self.wanted = wanted;
        Statement::walk(&self.algorithm.body, &mut |statement| {
            if let Statement::Return(Some(value)) = statement {
                self.results.push(self.locals.resolved(value));
            }
        });
        let body = self.block(&self.algorithm.body);
        (self.added, body)
    }

    fn under(&mut self, premise: Option<Premise>, block: &[Statement]) -> Vec<Statement> {
        let outer = self.premises.len();
        self.premises.extend(premise);
        let block = self.block(block);
        self.premises.truncate(outer);
        block
    }

    fn block(&mut self, block: &[Statement]) -> Vec<Statement> {
        let mut twin = Vec::new();
        for statement in block {
            let same = match statement {
                Statement::Return(value) => {
                    twin.extend(value.iter().flat_map(|value| {
                        self.if_wrong(&self.locals.resolved(value), self.wanted)
                    }));
                    Statement::Return(None)
                }
                Statement::Assign(target, value) => {
                    twin.extend(self.before_assignment(target, &self.locals.resolved(value)));
                    statement.clone()
                }
                Statement::If(condition, then, otherwise) => {
                    let [yes, no] = [true, false]
                        .map(|holds| Some(Premise::Holds(self.locals.resolved(condition), holds)));
                    Statement::If(
                        condition.clone(),
                        self.under(yes, then),
                        self.under(no, otherwise),
                    )
                }
                Statement::Case(selector, actions, otherwise) => {
                    let shown = self.locals.resolved(selector);
                    let mut action = |(labels, body): &(Vec<Expr>, Vec<Statement>)| {
                        (
                            labels.clone(),
                            self.under(Some(Premise::Is(shown.clone(), labels.clone())), body),
                        )
                    };
                    let twins = actions.iter().map(&mut action).collect();
                    // None of the labels is what the selector should have been.
                    let labels = Expr::new(
                        Kind::Aggregate,
                        actions.iter().flat_map(|own| own.0.clone()).collect(),
                        Ty::aggregate(AggregateKind::Any, selector.ty.clone()),
                        selector.span,
                    );
                    let among = Expr::new(
                        Kind::Binary(Operator::In),
                        vec![shown, labels],
                        Ty::Logical,
                        selector.span,
                    );
                    Statement::Case(
                        selector.clone(),
                        twins,
                        self.under(Some(Premise::Holds(among, false)), otherwise),
                    )
                }
                Statement::Repeat(repeat) => {
                    let outer = self.counters.len();
                    self.counters.extend(repeat.increment.iter().map(|own| own.0));
                    let body = self.block(&repeat.body);
                    self.counters.truncate(outer);
                    Statement::Repeat(Box::new(Repeat { body, ..(**repeat).clone() }))
                }
                other => other.clone(),
            };
            twin.push(same);
        }
        twin
    }

    /// Notes what this assignment does to the result, where that depends on its variable alone.
    fn before_assignment(&mut self, target: &Expr, value: &Expr) -> Vec<Statement> {
        let Kind::Variable(id) = target.kind else { return Vec::new() };
        let added = value
            .as_binary()
            .filter(|(operator, whole, _)| *operator == Operator::Add && whole.kind == target.kind)
            .map(|own| own.2);
        let is_set =
            self.schema.aggregate(&target.ty).is_some_and(|own| own.kind == AggregateKind::Set);
        if let Some(member) = added.filter(|member| {
            is_set
                && self.algorithm.only_counts(id)
                && self.schema.is_member_of(&member.ty, &target.ty) == Some(true)
        }) {
            return self.if_repeated(member, target);
        }
        let depends = |result: &&Expr| {
            result.any(&|part| part.kind == target.kind) && !result.any(&|part| matches!(part.kind, Kind::Variable(other) if other != id && (self.locals.varies(other) || !self.is_in_scope(other, result))))
        };
        let Some(mut result) = self.results.iter().find(depends).cloned() else {
            return Vec::new();
        };
        if added.is_some() {
            // Counting what must not occur at all is the same as failing on it.
            let is_count = matches!(result.as_binary(), Some((Operator::Equal, count, zero)) if count.kind == target.kind && zero.as_integer() == Some(0));
            return if is_count && self.wanted {
                self.if_wrong(&Expr::literal(Literal::Logical(Some(false)), value.span), true)
            } else {
                Vec::new()
            };
        }
        result.rewrite(&mut |part| {
            if part.kind == target.kind {
                *part = value.clone();
            }
        });
        // A constant says nothing of itself, so it is the way here that is at fault.
        match value.kind {
            Kind::Literal(Literal::Integer(_) | Literal::Real(_) | Literal::Text(_)) => {
                self.if_arriving(&result, self.wanted)
            }
            _ => self.if_wrong(&result, self.wanted),
        }
    }

    /// Whether a variable in `expression` means something everywhere in the function.
    fn is_in_scope(&self, id: VariableId, expression: &Expr) -> bool {
        self.algorithm.parameters.contains(&id)
            || expression.any(&|part| part.kind == Kind::Query(id))
    }
}
