//! Changing expressions and statements in place, for the passes that transform a typed schema.

use super::{Algorithm, Expr, Statement};

impl Expr {
    /// Visits all inside this expression and then itself, so that what is put in is not visited.
    pub(crate) fn rewrite(&mut self, change: &mut impl FnMut(&mut Expr)) {
        self.operands.iter_mut().for_each(|operand| operand.rewrite(change));
        change(self);
    }
}

impl Statement {
    /// Visits these statements and all inside them.
    pub(crate) fn rewrite(block: &mut [Statement], change: &mut impl FnMut(&mut Statement)) {
        for statement in block {
            change(statement);
            match statement {
                Self::If(_, then, otherwise) => {
                    [then, otherwise].into_iter().for_each(|block| Self::rewrite(block, change))
                }
                Self::Case(_, actions, otherwise) => actions
                    .iter_mut()
                    .map(|(_, block)| block)
                    .chain([otherwise])
                    .for_each(|block| Self::rewrite(block, change)),
                Self::Repeat(repeat) => Self::rewrite(&mut repeat.body, change),
                _ => {}
            }
        }
    }

    fn expressions_mut(&mut self) -> Vec<&mut Expr> {
        match self {
            Self::Assign(target, value) => vec![target, value],
            Self::If(condition, ..) => vec![condition],
            Self::Case(selector, actions, _) => [selector]
                .into_iter()
                .chain(actions.iter_mut().flat_map(|(labels, _)| labels))
                .collect(),
            Self::Repeat(repeat) => {
                let bounds = repeat.increment.iter_mut().flat_map(|(_, bounds)| bounds);
                bounds.chain(&mut repeat.while_).chain(&mut repeat.until).collect()
            }
            Self::Call(_, arguments) => arguments.iter_mut().collect(),
            Self::Return(value) => value.iter_mut().collect(),
            Self::Note(note) => note.values.iter_mut().collect(),
            Self::Escape | Self::Skip => Vec::new(),
        }
    }
}

impl Algorithm {
    /// Visits the root of each of its expressions, other than bounds.
    pub(crate) fn each_expression_mut(&mut self, change: &mut impl FnMut(&mut Expr)) {
        self.locals.iter_mut().flat_map(|(_, initial)| initial).for_each(&mut *change);
        Statement::rewrite(&mut self.body, &mut |statement| {
            statement.expressions_mut().into_iter().for_each(&mut *change)
        });
        self.rules.iter_mut().for_each(|rule| change(&mut rule.condition));
    }
}
