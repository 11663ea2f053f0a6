//! What a function's local variables stand for, so that a message need not name them.

use std::collections::HashMap;

use heck::ToSnakeCase;

use crate::{schema::*, words::Speaker};

pub(super) struct Locals<'a> {
    schema: &'a Schema,
    algorithm: &'a Algorithm,
    /// Every value that each variable is given; `None` for one that is given inside a loop, or in part.
    values: HashMap<VariableId, Vec<Option<&'a Expr>>>,
}

impl<'a> Locals<'a> {
    pub(super) fn new(schema: &'a Schema, algorithm: &'a Algorithm) -> Self {
        let mut locals = Self { schema, algorithm, values: HashMap::new() };
        // A literal that a statement replaces is only a default.
        for (id, initial) in &algorithm.locals {
            locals.values.entry(*id).or_default().extend(
                initial.iter().filter(|own| !matches!(own.kind, Kind::Literal(_))).map(Some),
            );
        }
        locals.gather(&algorithm.body, false);
        for (id, initial) in &algorithm.locals {
            locals.values.entry(*id).and_modify(|all| {
                all.extend(initial.iter().filter(|_| all.is_empty()).map(Some).collect::<Vec<_>>())
            });
        }
        locals
    }

    fn gather(&mut self, block: &'a [Statement], is_conditional: bool) {
        for statement in block {
            match statement {
                Statement::Assign(target, value) => {
                    let is_sure = !is_conditional && matches!(target.kind, Kind::Variable(_));
                    target.root().into_iter().for_each(|root| {
                        self.values.entry(root).or_default().push(Some(value).filter(|_| is_sure))
                    });
                }
                Statement::Call(_, arguments) => arguments
                    .iter()
                    .filter_map(Expr::root)
                    .for_each(|root| self.values.entry(root).or_default().push(None)),
                Statement::If(_, then, otherwise) => {
                    [then, otherwise].into_iter().for_each(|block| self.gather(block, true))
                }
                Statement::Case(_, actions, otherwise) => actions
                    .iter()
                    .map(|own| &own.1)
                    .chain([otherwise])
                    .for_each(|block| self.gather(block, true)),
                Statement::Repeat(repeat) => self.gather(&repeat.body, true),
                _ => {}
            }
        }
    }

    /// Whether it is a local, or a parameter that is assigned to.
    pub(super) fn varies(&self, id: VariableId) -> bool {
        self.values.contains_key(&id)
    }

    pub(super) fn mentions_any(&self, expression: &Expr) -> bool {
        expression.any(&|part| matches!(part.kind, Kind::Variable(id) if self.varies(id)))
    }

    /// The expression with each local that only ever has one value replaced by that value.
    pub(super) fn resolved(&self, expression: &Expr) -> Expr {
        self.resolved_within(expression, 3)
    }

    fn resolved_within(&self, expression: &Expr, depth: usize) -> Expr {
        let mut resolved = expression.clone();
        resolved.rewrite(&mut |part| {
            if let (Kind::Variable(id), 1..) = (&part.kind, depth)
                && let Some([Some(value)]) = self.values.get(id).map(Vec::as_slice).filter(|_| !self.algorithm.parameters.contains(id))
                // A SET drops what repeats, so it is not the aggregate that it is given.
                && self.schema.aggregate(&part.ty).is_none_or(|own| self.schema.aggregate(&value.ty).is_some_and(|other| other.kind == own.kind))
                && let value = self.resolved_within(value, depth - 1)
                && !self.mentions_any(&value)
            {
                *part = value;
            }
        });
        resolved
    }

    /// Words for a local that cannot be replaced. `source` is what the function works on.
    pub(super) fn describe(
        &self,
        id: VariableId,
        source: Option<&str>,
        speaker: &Speaker<'_>,
    ) -> String {
        let mut given = Vec::new();
        Statement::walk(&self.algorithm.body, &mut |statement| {
            if let Statement::Assign(target, value) = statement
                && target.root() == Some(id)
            {
                given.push((target, self.resolved(value)));
            }
        });
        let is_outside = |part: &Expr| matches!(part.kind, Kind::Variable(own) if !self.algorithm.parameters.contains(&own));
        if let [(Expr { kind: Kind::Variable(_), .. }, value)] = &given[..]
            && !value.any(&is_outside)
            && !matches!(value.kind, Kind::Literal(_))
        {
            return speaker.term(value);
        }
        let summand = given.iter().find_map(|(target, value)| {
            value.as_binary().filter(|own| own.0 == Operator::Add && own.1.same_as(target))
        });
        if let Some((.., Expr { kind: Kind::Index, operands, ty, .. })) =
            summand.filter(|own| !own.2.operands.first().is_some_and(|of| of.any(&is_outside)))
            && self.schema.sorts(ty) == self.schema.sorts(&self.schema[id].ty)
        {
            return format!("the sum of {}", speaker.term(&operands[0]));
        }
        let variable = &self.schema[id];
        match (self.schema.aggregate(&variable.ty).and_then(|own| own.of.innermost()), source) {
            (Some(entity), Some(source)) if self.schema.is_entity(entity) => {
                format!("the {} instances found through {source}", self.schema[entity].name)
            }
            _ => format!("the {}", variable.name.to_snake_case().replace('_', " ")),
        }
    }
}
