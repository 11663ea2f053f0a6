//! Building statements (ISO 10303-11, clause 13).

use super::{Builder, Pair, Rule, first, only, required, tree::*};

impl Builder<'_> {
    /// The statements that are parts of `pair`, with BEGIN and END flattened away.
    pub(super) fn block(&mut self, pair: Pair<'_>) -> Vec<Statement> {
        let mut block = Vec::new();
        for statement in
            only(pair, Rule::statement).filter_map(|statement| statement.into_inner().next())
        {
            match statement.as_rule() {
                Rule::compound => block.extend(self.body(&statement)),
                _ => block.extend(self.statement(statement)),
            }
        }
        block
    }

    fn body(&mut self, pair: &Pair<'_>) -> Vec<Statement> {
        self.block(required(pair, Rule::block))
    }

    fn statement(&mut self, pair: Pair<'_>) -> Option<Statement> {
        let span = self.span(&pair);
        Some(match pair.as_rule() {
            Rule::ESCAPE => Statement::Escape(span),
            Rule::SKIP => Statement::Skip(span),
            Rule::return_statement => Statement::Return(span, self.expressions(pair).pop()),
            Rule::assignment => Statement::Assign(self.place(&pair), self.expression_of(&pair)),
            Rule::alias => {
                Statement::Alias(self.declared_name(&pair), self.place(&pair), self.body(&pair))
            }
            Rule::call => {
                let arguments =
                    first(&pair, Rule::arguments).map(|arguments| self.expressions(arguments));
                Statement::Call(
                    self.name(required(&pair, Rule::name)),
                    arguments.unwrap_or_default(),
                )
            }
            Rule::if_statement => {
                let otherwise =
                    only(pair.clone(), Rule::block).nth(1).map(|block| self.block(block));
                Statement::If(
                    self.expression_of(&pair),
                    self.body(&pair),
                    otherwise.unwrap_or_default(),
                )
            }
            Rule::case => {
                let actions = only(pair.clone(), Rule::case_action);
                let actions = actions
                    .map(|action| (self.expressions(action.clone()), self.block(action)))
                    .collect();
                Statement::Case(self.expression_of(&pair), actions, self.block(pair))
            }
            Rule::repeat => Statement::Repeat(Box::new(Repeat {
                increment: first(&pair, Rule::increment)
                    .map(|control| (self.declared_name(&control), self.expressions(control))),
                while_: first(&pair, Rule::while_control)
                    .map(|control| self.expression_of(&control)),
                until: first(&pair, Rule::until_control)
                    .map(|control| self.expression_of(&control)),
                body: self.body(&pair),
            })),
            _ => return None,
        })
    }

    fn place(&mut self, pair: &Pair<'_>) -> Expr {
        self.expression(required(pair, Rule::place))
    }
}
