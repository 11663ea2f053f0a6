//! Resolving functions, procedures, constants and global rules, with their statements
//! (ISO 10303-11, 9.4 to 9.6 and clause 13).
//!
//! A nested algorithm gets the variables of those around it as further parameters, so that each
//! can become a plain Rust function.

use super::{Context, Resolver, faults::Piece, scope::Symbol};
use crate::{schema::*, syntax::tree};

impl Resolver<'_> {
    pub(super) fn signatures(&mut self) {
        // Sorted by name, each algorithm comes after the one around it.
        for id in self.schema.algorithm_ids() {
            self.attempt_piece(Piece::Algorithm(id), |own| own.signature(id));
        }
    }

    fn signature(&mut self, id: AlgorithmId) {
        let (scope, syntax) = self.algorithms[id.0];
        let mut context = Context::default();
        for (at, variable) in syntax.parameters.iter().chain(&syntax.locals).enumerate() {
            if context.bindings.iter().any(|(other, _)| *other == variable.name.key()) {
                self.report.error(
                    variable.name.span,
                    format!("`{}` is declared twice", variable.name.text),
                );
            }
            if variable.is_var && syntax.kind != AlgorithmKind::Procedure {
                self.report.error(variable.name.span, "only a procedure may have a VAR parameter");
            }
            let ty = self.ty(&variable.ty, scope, None);
            let bound = self.bind(&variable.name, ty, &mut context);
            let algorithm = &mut self.schema[id];
            if at < syntax.parameters.len() {
                algorithm.parameters.push(bound)
            } else {
                algorithm.locals.push((bound, None))
            }
            algorithm.outputs.extend(variable.is_var.then_some(bound));
        }
        let shared = self.shared(id);
        let result =
            syntax.result.as_ref().map_or(Ty::Unset, |result| self.ty(result, scope, None));
        let entities =
            syntax.entities.iter().filter_map(|name| self.named_entity(scope, name)).collect();
        let algorithm = &mut self.schema[id];
        algorithm.parameters.extend(&shared);
        algorithm.outputs.extend(shared.iter().filter(|_| syntax.kind == AlgorithmKind::Procedure));
        (algorithm.result, algorithm.entities) = (result, entities);
    }

    /// The variables of the algorithm around this one. A constant cannot depend on any.
    fn shared(&self, id: AlgorithmId) -> Vec<VariableId> {
        let parent = self.scopes_from(self.algorithms[id.0].0).nth(1).and_then(|scope| scope.owner);
        let Some(parent) = parent.filter(|_| self.schema[id].kind != AlgorithmKind::Constant)
        else {
            return Vec::new();
        };
        let parent = &self.schema[parent];
        let mut all: Vec<VariableId> = parent
            .parameters
            .iter()
            .copied()
            .chain(parent.locals.iter().map(|local| local.0))
            .collect();
        all.sort();
        all
    }

    fn show(&self, variable: VariableId, context: &mut Context) {
        let Variable { name, ty, .. } = &self.schema[variable];
        context.bindings.push((
            name.to_ascii_lowercase(),
            Expr::new(Kind::Variable(variable), Vec::new(), ty.clone(), Default::default()),
        ));
    }

    pub(super) fn algorithm_body(&mut self, id: AlgorithmId) {
        let mut context = self.attempt_piece(Piece::Algorithm(id), |own| own.statements(id));
        let (name, rules) = (self.schema[id].name.clone(), &self.algorithms[id.0].1.rules);
        self.schema[id].rules = self.domain_rules(&name, rules, Vec::new(), &mut context);
    }

    fn statements(&mut self, id: AlgorithmId) -> Context {
        let (scope, syntax) = self.algorithms[id.0];
        let mut context = Context { scope, algorithm: Some(id), ..Context::default() };
        let (shared, parameters) =
            (self.shared(id), self.schema[id].parameters[..syntax.parameters.len()].to_vec());
        let locals: Vec<VariableId> = self.schema[id].locals.iter().map(|local| local.0).collect();
        shared
            .iter()
            .chain(&parameters)
            .chain(&locals)
            .for_each(|&variable| self.show(variable, &mut context));
        if syntax.kind != AlgorithmKind::Procedure {
            context.fixed = shared;
        }
        for (&variable, declared) in
            parameters.iter().chain(&locals).zip(syntax.parameters.iter().chain(&syntax.locals))
        {
            self.schema[variable].ty = self.ty(&declared.ty, scope, Some(&mut context));
        }
        if let Some(result) = &syntax.result {
            self.schema[id].result = self.ty(result, scope, Some(&mut context));
        }
        for (at, local) in syntax.locals.iter().enumerate() {
            let ty = self.schema[locals[at]].ty.clone();
            self.schema[id].locals[at].1 =
                local.initial.as_ref().map(|initial| self.assignable(initial, &ty, &mut context));
        }
        self.schema[id].body = self.block(&syntax.body, &mut context);
        context
    }

    fn block(&mut self, block: &[tree::Statement], context: &mut Context) -> Vec<Statement> {
        let mut resolved = Vec::new();
        for statement in block {
            if let tree::Statement::Alias(name, target, body) = statement {
                let target = self.expression(target, context);
                context.bindings.push((name.key(), target));
                resolved.extend(self.block(body, context));
                context.bindings.pop();
            } else {
                resolved.extend(self.statement(statement, context));
            }
        }
        resolved
    }

    fn statement(
        &mut self,
        statement: &tree::Statement,
        context: &mut Context,
    ) -> Option<Statement> {
        Some(match statement {
            tree::Statement::Alias(..) => return None,
            tree::Statement::Assign(target, value) => {
                let target = self.expression(target, context);
                self.check_target(&target, context);
                let value = self.assignable(value, &target.ty, context);
                Statement::Assign(target, value)
            }
            tree::Statement::If(condition, then, otherwise) => Statement::If(
                self.condition(condition, context),
                self.block(then, context),
                self.block(otherwise, context),
            ),
            tree::Statement::Case(selector, actions, otherwise) => {
                let selector = self.expression(selector, context);
                let mut resolved = Vec::new();
                for (labels, body) in actions {
                    let labels: Vec<Expr> =
                        labels.iter().map(|label| self.expression(label, context)).collect();
                    labels.iter().for_each(|label| {
                        self.comparable(Operator::Equal, &selector, label, label.span)
                    });
                    resolved.push((labels, self.block(body, context)));
                }
                Statement::Case(selector, resolved, self.block(otherwise, context))
            }
            tree::Statement::Repeat(repeat) => {
                Statement::Repeat(Box::new(self.repeat(repeat, context)))
            }
            tree::Statement::Call(name, arguments) => {
                return self.procedure_call(name, arguments, context);
            }
            tree::Statement::Return(span, value) => {
                let algorithm = &self.schema[context.algorithm?];
                let (kind, ty) = (algorithm.kind, algorithm.result.clone());
                match (kind, value) {
                    (AlgorithmKind::Rule, _) => {
                        _ = self.report.error(*span, "a global rule cannot RETURN")
                    }
                    (AlgorithmKind::Procedure, Some(_)) => {
                        _ = self.report.error(*span, "a procedure returns no value")
                    }
                    (AlgorithmKind::Function, None) => {
                        _ = self.report.error(*span, "a function must return a value")
                    }
                    _ => {}
                }
                Statement::Return(value.as_ref().map(|value| self.assignable(value, &ty, context)))
            }
            tree::Statement::Escape(span) | tree::Statement::Skip(span) if context.loops == 0 => {
                self.report.error(*span, "ESCAPE and SKIP belong inside a REPEAT");
                return None;
            }
            tree::Statement::Escape(_) => Statement::Escape,
            tree::Statement::Skip(_) => Statement::Skip,
        })
    }

    fn condition(&mut self, condition: &tree::Expr, context: &mut Context) -> Expr {
        self.expect(condition, Sorts::LOGICAL, "a condition", context)
    }

    fn check_target(&mut self, target: &Expr, context: &Context) {
        let in_text = target.any(&|part| {
            part.kind == Kind::Index
                && part.root() == target.root()
                && !self.schema.sorts(&part.operands[0].ty).meets(Sorts::AGGREGATE)
        });
        let problem = match target.root() {
            _ if matches!(target.ty, Ty::Unset) => return,
            None => "only a variable, or a part of one, can be assigned to",
            Some(root) if context.fixed.contains(&root) => {
                "a loop's variable, or a variable outside the function, cannot be assigned to"
            }
            Some(_) if in_text && target.kind != Kind::Index => {
                "a part of a string has no parts to assign to"
            }
            Some(_) => return,
        };
        self.report.error(target.span, problem);
    }

    fn repeat(&mut self, repeat: &tree::Repeat, context: &mut Context) -> Repeat {
        let increment = repeat.increment.as_ref().map(|(name, bounds)| {
            let bounds: [Expr; 3] = std::array::from_fn(|at| match bounds.get(at) {
                Some(bound) => self.expect(bound, Sorts::NUMBER, "a bound of a REPEAT", context),
                None => Expr::literal(Literal::Integer(1), name.span),
            });
            let variable = self.bind(name, self.numeric(&bounds.each_ref()), context);
            context.fixed.push(variable);
            (variable, bounds)
        });
        let [while_, until] = [&repeat.while_, &repeat.until]
            .map(|control| Some(self.condition(control.as_ref()?, context)));
        context.loops += 1;
        let body = self.block(&repeat.body, context);
        context.loops -= 1;
        if increment.is_some() {
            context.bindings.pop();
        }
        Repeat { increment, while_, until, body }
    }

    fn procedure_call(
        &mut self,
        name: &tree::Name,
        arguments: &[tree::Expr],
        context: &mut Context,
    ) -> Option<Statement> {
        let builtin = [Builtin::Insert, Builtin::Remove]
            .into_iter()
            .find(|builtin| builtin.name().eq_ignore_ascii_case(&name.text));
        match (self.lookup(context.scope, name), builtin) {
            (Some(Symbol::Algorithm(id)), _)
                if self.schema[id].kind == AlgorithmKind::Procedure =>
            {
                let arguments = self.arguments(id, name, arguments, context)?;
                for (at, argument) in arguments.iter().enumerate() {
                    if self.schema[id].outputs.contains(&self.schema[id].parameters[at]) {
                        self.check_target(argument, context);
                    }
                }
                return Some(Statement::Call(id, arguments));
            }
            (_, Some(builtin)) => {
                let changed = self.builtin(builtin, name, arguments, context)?;
                self.check_target(&changed.operands[0], context);
                return Some(Statement::Assign(changed.operands[0].clone(), changed));
            }
            (Some(Symbol::Broken), _) => {}
            (Some(_), _) => {
                _ = self.report.error(name.span, format!("`{}` is not a procedure", name.text))
            }
            (None, _) => self.unknown("procedure", name, self.visible(context.scope)),
        }
        None
    }
}
