//! Typed expressions and statements. They keep the shape of the text, so that sentences,
//! fingerprints and warnings can be made from them.

use super::{
    Algorithm, AlgorithmId, AttributeId, Literal, Operator, Schema, Ty, TypeId, VariableId,
};
use crate::span::Span;

#[derive(Clone)]
pub(crate) struct Expr {
    pub(crate) kind: Kind,
    /// What the kind applies to, in the order of the text.
    pub(crate) operands: Vec<Expr>,
    pub(crate) ty: Ty,
    pub(crate) span: Span,
}

#[derive(Clone, PartialEq)]
pub(crate) enum Kind {
    Literal(Literal),
    /// An enumeration item, in upper case.
    Item(String),
    This,
    Variable(VariableId),
    /// All instances of an entity.
    Extent(TypeId),
    /// The attributes that the name may mean, depending on the instance.
    Attribute(String, Vec<AttributeId>),
    Group(TypeId),
    /// One index, or two for a part of a string.
    Index,
    Not,
    Negate,
    Binary(Operator),
    Interval([Operator; 2]),
    Aggregate,
    /// Inside an aggregate initializer: a value, and how often it occurs.
    Repeated,
    /// The source, and the condition.
    Query(VariableId),
    Builtin(Builtin),
    Call(AlgorithmId),
    /// An entity constructor, with the values of the entity's own explicit attributes.
    Construct(TypeId),
    /// Stands for what has an error, or depends on one in the piece of this name.
    Faulty(String),
}

macro_rules! builtins {
    ($($variant:ident $name:literal $arity:literal),*) => {
        /// The built-in constants (clause 14) and functions (clause 15).
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(crate) enum Builtin {
            $($variant),*
        }

        impl Builtin {
            pub(crate) const ALL: &[Self] = &[$(Self::$variant),*];

            pub(crate) fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $name),*
                }
            }

            pub(crate) fn arity(self) -> usize {
                match self {
                    $(Self::$variant => $arity),*
                }
            }
        }
    };
}

builtins!(
    Pi "PI" 0, ConstE "CONST_E" 0,
    Abs "ABS" 1, Acos "ACOS" 1, Asin "ASIN" 1, Atan "ATAN" 2, Blength "BLENGTH" 1, Cos "COS" 1, Exists "EXISTS" 1,
    Exp "EXP" 1, Format "FORMAT" 2, Hibound "HIBOUND" 1, Hiindex "HIINDEX" 1, Length "LENGTH" 1, Lobound "LOBOUND" 1,
    Log "LOG" 1, Log2 "LOG2" 1, Log10 "LOG10" 1, Loindex "LOINDEX" 1, Nvl "NVL" 2, Odd "ODD" 1, Rolesof "ROLESOF" 1,
    Sin "SIN" 1, Sizeof "SIZEOF" 1, Sqrt "SQRT" 1, Tan "TAN" 1, Typeof "TYPEOF" 1, Usedin "USEDIN" 2, Value "VALUE" 1,
    ValueIn "VALUE_IN" 2, ValueUnique "VALUE_UNIQUE" 1,
    // The built-in procedures (clause 16), as functions that return the changed list.
    Insert "INSERT" 3, Remove "REMOVE" 2
);

#[derive(Clone)]
pub(crate) enum Statement {
    Assign(Expr, Expr),
    If(Expr, Vec<Statement>, Vec<Statement>),
    Case(Expr, Vec<(Vec<Expr>, Vec<Statement>)>, Vec<Statement>),
    Repeat(Box<Repeat>),
    Call(AlgorithmId, Vec<Expr>),
    Return(Option<Expr>),
    Escape,
    Skip,
    /// Only in the code that explains a violation.
    Note(Note),
}

#[derive(Clone)]
pub(crate) struct Note {
    pub(crate) action: Action,
    pub(crate) text: String,
    pub(crate) values: Vec<Expr>,
}

#[derive(Clone, Copy)]
pub(crate) enum Action {
    /// This is the cause, unless a later one is found.
    Conclude,
    /// This is the cause, if no better one has been found.
    Suspect,
    /// The cause is in the function that is called next.
    Enter,
    Leave,
}

#[derive(Clone)]
pub(crate) struct Repeat {
    /// The variable, then from, to and step.
    pub(crate) increment: Option<(VariableId, [Expr; 3])>,
    pub(crate) while_: Option<Expr>,
    pub(crate) until: Option<Expr>,
    pub(crate) body: Vec<Statement>,
}

impl Expr {
    pub(crate) fn new(kind: Kind, operands: Vec<Expr>, ty: Ty, span: Span) -> Self {
        Self { kind, operands, ty, span }
    }

    pub(crate) fn literal(literal: Literal, span: Span) -> Self {
        let ty = match literal {
            Literal::Unset => Ty::Unset,
            Literal::Logical(_) => Ty::Logical,
            Literal::Integer(_) => Ty::Integer,
            Literal::Real(_) => Ty::Real,
            Literal::Text(_) => Ty::TEXT,
            Literal::Binary(_) => Ty::Binary(None),
        };
        Self::new(Kind::Literal(literal), Vec::new(), ty, span)
    }

    pub(crate) fn faulty(cause: String, span: Span) -> Self {
        Self::new(Kind::Faulty(cause), Vec::new(), Ty::Unset, span)
    }

    /// Visits this expression and all inside it, outermost first.
    pub(crate) fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a Expr)) {
        visit(self);
        self.operands.iter().for_each(|operand| operand.walk(visit));
    }

    /// Adds the functions and constants that it calls.
    pub(crate) fn callees(&self, into: &mut Vec<AlgorithmId>) {
        self.walk(&mut |part| {
            into.extend(if let Kind::Call(id) = part.kind { Some(id) } else { None })
        });
    }

    pub(crate) fn any(&self, test: &impl Fn(&Expr) -> bool) -> bool {
        test(self) || self.operands.iter().any(|operand| operand.any(test))
    }

    /// Whether the two are written alike.
    pub(crate) fn same_as(&self, other: &Expr) -> bool {
        self.kind == other.kind
            && self.operands.len() == other.operands.len()
            && self.operands.iter().zip(&other.operands).all(|(a, b)| a.same_as(b))
    }

    pub(crate) fn as_text(&self) -> Option<&str> {
        if let Kind::Literal(Literal::Text(text)) = &self.kind { Some(text) } else { None }
    }

    pub(crate) fn as_integer(&self) -> Option<i64> {
        if let Kind::Literal(Literal::Integer(value)) = self.kind { Some(value) } else { None }
    }

    /// The first argument, if this is a call of that built-in function.
    pub(crate) fn argument_of(&self, builtin: Builtin) -> Option<&Expr> {
        self.operands.first().filter(|_| self.kind == Kind::Builtin(builtin))
    }

    pub(crate) fn as_binary(&self) -> Option<(Operator, &Expr, &Expr)> {
        if let Kind::Binary(operator) = self.kind {
            Some((operator, &self.operands[0], &self.operands[1]))
        } else {
            None
        }
    }

    /// For `SIZEOF(QUERY(variable <* source | condition))`: those three.
    pub(crate) fn as_count(&self) -> Option<(VariableId, &Expr, &Expr)> {
        let query = self.argument_of(Builtin::Sizeof)?;
        if let Kind::Query(variable) = query.kind {
            Some((variable, &query.operands[0], &query.operands[1]))
        } else {
            None
        }
    }

    /// For `['A', 'B'] * TYPEOF(value)` in either order: the value, and the literals.
    pub(crate) fn as_type_filter(&self) -> Option<(&Expr, &[Expr])> {
        let (Operator::Multiply, a, b) = self.as_binary()? else { return None };
        [(a, b), (b, a)].into_iter().find_map(|(types, names)| {
            let literal = names.kind == Kind::Aggregate
                && names.operands.iter().all(|name| name.as_text().is_some());
            Some((types.argument_of(Builtin::Typeof).filter(|_| literal)?, &names.operands[..]))
        })
    }

    /// The variable at the root of an assignment's target.
    pub(crate) fn root(&self) -> Option<VariableId> {
        match self.kind {
            Kind::Variable(variable) => Some(variable),
            Kind::Attribute(..) | Kind::Group(_) | Kind::Index => self.operands[0].root(),
            _ => None,
        }
    }
}

impl Statement {
    /// Visits these statements and all inside them.
    pub(crate) fn walk<'a>(block: &'a [Statement], visit: &mut impl FnMut(&'a Statement)) {
        for statement in block {
            visit(statement);
            match statement {
                Self::If(_, then, otherwise) => {
                    [then, otherwise].into_iter().for_each(|block| Self::walk(block, visit))
                }
                Self::Case(_, actions, otherwise) => actions
                    .iter()
                    .map(|(_, block)| block)
                    .chain([otherwise])
                    .for_each(|block| Self::walk(block, visit)),
                Self::Repeat(repeat) => Self::walk(&repeat.body, visit),
                _ => {}
            }
        }
    }

    /// The statement's own expressions, not those of statements inside it.
    pub(crate) fn expressions(&self) -> Vec<&Expr> {
        match self {
            Self::Assign(target, value) => vec![target, value],
            Self::If(condition, ..) => vec![condition],
            Self::Case(selector, actions, _) => [selector]
                .into_iter()
                .chain(actions.iter().flat_map(|(labels, _)| labels))
                .collect(),
            Self::Repeat(repeat) => repeat
                .increment
                .iter()
                .flat_map(|(_, bounds)| bounds)
                .chain(&repeat.while_)
                .chain(&repeat.until)
                .collect(),
            Self::Call(_, arguments) => arguments.iter().collect(),
            Self::Return(value) => value.iter().collect(),
            Self::Note(note) => note.values.iter().collect(),
            Self::Escape | Self::Skip => Vec::new(),
        }
    }
}

impl Schema {
    /// For each algorithm, those that it calls.
    pub(crate) fn call_graph(&self) -> Vec<Vec<AlgorithmId>> {
        let callees = |algorithm: &Algorithm| {
            let mut found = Vec::new();
            algorithm.each_expression(&mut |expression| expression.callees(&mut found));
            let variables =
                algorithm.parameters.iter().chain(algorithm.locals.iter().map(|local| &local.0));
            for ty in variables.map(|&variable| &self[variable].ty).chain([&algorithm.result]) {
                self.computed_bounds(ty).into_iter().for_each(|bound| bound.callees(&mut found));
            }
            Statement::walk(&algorithm.body, &mut |statement| {
                if let Statement::Call(callee, _) = statement {
                    found.push(*callee);
                }
            });
            found
        };
        self.algorithms.iter().map(callees).collect()
    }
}

impl Algorithm {
    /// Visits the root of each of its expressions, other than bounds.
    pub(crate) fn each_expression<'a>(&'a self, visit: &mut impl FnMut(&'a Expr)) {
        self.locals.iter().flat_map(|(_, initial)| initial).for_each(&mut *visit);
        Statement::walk(&self.body, &mut |statement| {
            statement.expressions().into_iter().for_each(&mut *visit)
        });
        self.rules.iter().for_each(|rule| visit(&rule.condition));
    }
}
