//! Naming a value that is read more than once.
//!
//! A value is named only where it would have been read in any case, so no rule does more than it did.

use super::ir::{Argument, Local, Node, Op, Step};
use crate::schema::Schema;

pub(super) struct Namer<'a> {
    pub(super) schema: &'a Schema,
    pub(super) names: usize,
}

impl Node {
    /// Its parts, each with whether it is evaluated whenever this is, and sees the same locals.
    fn parts(&self) -> Vec<(&Node, bool)> {
        match &self.op {
            Op::Method { of, arguments, .. } => {
                let mut parts = vec![(&**of, true)];
                for argument in arguments {
                    match argument {
                        Argument::Value(node) | Argument::Loose(node) => parts.push((node, true)),
                        Argument::Lazy(node) | Argument::Closure(.., node) => {
                            parts.push((node, false))
                        }
                        Argument::Values(nodes) | Argument::Tuple(nodes) => {
                            parts.extend(nodes.iter().map(|node| (node, true)))
                        }
                        _ => {}
                    }
                }
                parts
            }
            Op::Prefix(_, operand) => vec![(operand, true)],
            Op::Infix(_, sides) => sides.iter().map(|node| (node, true)).collect(),
            Op::Call(_, arguments) => arguments.iter().map(|node| (node, true)).collect(),
            Op::With(_, parts) => parts.iter().zip([true, false]).collect(),
            _ => Vec::new(),
        }
    }

    /// Visits the same parts.
    fn each_part(&mut self, visit: &mut dyn FnMut(&mut Node, bool)) {
        match &mut self.op {
            Op::Method { of, arguments, .. } => {
                visit(of, true);
                for argument in arguments {
                    match argument {
                        Argument::Value(node) | Argument::Loose(node) => visit(node, true),
                        Argument::Lazy(node) | Argument::Closure(.., node) => visit(node, false),
                        Argument::Values(nodes) | Argument::Tuple(nodes) => {
                            nodes.iter_mut().for_each(|node| visit(node, true))
                        }
                        _ => {}
                    }
                }
            }
            Op::Prefix(_, operand) => visit(operand, true),
            Op::Infix(_, sides) => sides.iter_mut().for_each(|node| visit(node, true)),
            Op::Call(_, arguments) => arguments.iter_mut().for_each(|node| visit(node, true)),
            Op::With(_, parts) => {
                parts.iter_mut().zip([true, false]).for_each(|(node, is_sure)| visit(node, is_sure))
            }
            _ => {}
        }
    }

    fn any(&self, test: &dyn Fn(&Node) -> bool) -> bool {
        test(self) || self.parts().into_iter().any(|(part, _)| part.any(test))
    }

    /// Puts a local in the place of each occurrence of `value`, and counts those.
    pub(super) fn replace(&mut self, value: &Node, local: Option<Local>) -> usize {
        if self == value {
            local.into_iter().for_each(|local| self.op = Op::Local(local));
            return 1;
        }
        let mut count = 0;
        self.each_part(&mut |part, _| count += part.replace(value, local));
        count
    }
}

impl Step {
    /// What it evaluates first, and the blocks inside it.
    fn contents(&mut self) -> (&mut [Node], Vec<&mut Vec<Step>>) {
        match self {
            Self::Let(_, node) | Self::Outputs(_, node) | Self::Assign(_, node) => {
                (std::slice::from_mut(node), Vec::new())
            }
            Self::If(condition, then, otherwise) => {
                (std::slice::from_mut(condition), vec![then, otherwise])
            }
            Self::For(_, values, body) => (std::slice::from_mut(values), vec![body]),
            Self::Loop(body) => (&mut [], vec![body]),
            Self::Return(values) => (values, Vec::new()),
            Self::Break | Self::Continue => (&mut [], Vec::new()),
        }
    }

    /// Whether it may give one of the value's locals another value.
    fn outdates(&mut self, value: &Node) -> bool {
        let is_it = |local: Local| match *self {
            Self::Let(own, _) => own == local,
            Self::Assign(own, _) | Self::For(own, ..) => Local::Variable(own) == local,
            Self::Outputs(..) => matches!(local, Local::Output(_)),
            _ => false,
        };
        value.any(&|part| matches!(part.op, Op::Local(local) if is_it(local)))
            || self.contents().1.into_iter().flatten().any(|step| step.outdates(value))
    }
}

/// [`Node::replace`] in the steps, as far as the value stays the same.
fn replace(steps: &mut [Step], value: &Node, local: Option<Local>) -> usize {
    let mut count = 0;
    for step in steps {
        let (is_last, is_branch) = (step.outdates(value), matches!(step, Step::If(..)));
        let (first, blocks) = step.contents();
        count += first.iter_mut().map(|node| node.replace(value, local)).sum::<usize>();
        if is_branch || !is_last {
            count += blocks.into_iter().map(|block| replace(block, value, local)).sum::<usize>();
        }
        if is_last {
            break;
        }
    }
    count
}

impl Namer<'_> {
    /// Whether it is more than a look at a local, and the same each time.
    fn is_worth_a_name(&self, node: &Node) -> bool {
        let is_reading = match &node.op {
            Op::Method { name: "get" | "get_any" | "get_named" | "used_in", .. } => true,
            Op::Method { name: "at", of, .. } => !matches!(of.op, Op::Local(_)),
            Op::Call(..) => true,
            _ => false,
        };
        let has_effect = |part: &Node| match part.op {
            Op::Method { name, .. } => matches!(name, "store" | "tally" | "faulty"),
            Op::Call(id, _) => self.schema[id].explains,
            _ => false,
        };
        // What is constructed is another instance each time.
        let constructs = |part: &Node| match part.op {
            Op::Method { name, .. } => {
                matches!(name, "instance" | "construct" | "construct_complex" | "join")
            }
            _ => matches!(part.op, Op::Call(..)) && !part.repr.is_simple(),
        };
        is_reading && !node.any(&has_effect) && (node.repr.is_simple() || !node.any(&constructs))
    }

    /// What is surely read, the whole before its parts.
    fn candidates(&self, node: &Node, found: &mut Vec<Node>) {
        found.extend(self.is_worth_a_name(node).then(|| node.clone()));
        node.parts()
            .into_iter()
            .filter(|part| part.1)
            .for_each(|(part, _)| self.candidates(part, found));
    }

    fn fresh(&mut self) -> Local {
        self.names += 1;
        Local::Repeated(self.names)
    }

    pub(super) fn block(&mut self, steps: &mut Vec<Step>) {
        let mut at = 0;
        while at < steps.len() {
            let mut candidates = Vec::new();
            let whole = if let Step::Let(Local::Repeated(_), node) = &steps[at] {
                Some(node.clone())
            } else {
                None
            };
            steps[at].contents().0.iter().for_each(|node| self.candidates(node, &mut candidates));
            candidates.retain(|own| Some(own) != whole.as_ref());
            if let Some(value) =
                candidates.into_iter().find(|own| replace(&mut steps[at..], own, None) > 1)
            {
                let local = self.fresh();
                replace(&mut steps[at..], &value, Some(local));
                steps.insert(at, Step::Let(local, value));
                continue;
            }
            let (first, blocks) = steps[at].contents();
            first.iter_mut().for_each(|node| self.inside(node));
            blocks.into_iter().for_each(|block| self.block(block));
            at += 1;
        }
    }

    pub(super) fn expression(&mut self, node: &mut Node) {
        let mut steps = vec![Step::Return(vec![node.clone()])];
        self.block(&mut steps);
        for step in steps.into_iter().rev() {
            *node = match step {
                Step::Let(local, value) => {
                    Node::new(node.repr, Op::With(local, Box::new([value, node.clone()])))
                }
                Step::Return(mut values) => values.remove(0),
                _ => continue,
            };
        }
    }

    /// Goes on in the parts that are evaluated later, if at all.
    fn inside(&mut self, node: &mut Node) {
        node.each_part(&mut |part, is_sure| {
            if is_sure { self.inside(part) } else { self.expression(part) }
        });
    }
}
