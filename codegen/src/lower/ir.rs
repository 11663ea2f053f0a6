//! The intermediate form: calls of the runtime on values whose Rust types are known.

use crate::schema::{AlgorithmId, AttributeId, Literal, TypeId, VariableId};

/// The runtime type that holds a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Repr {
    /// A truth value that is never `?`.
    Logical,
    Truth,
    Int,
    Real,
    Text,
    Item,
    Ref,
    Agg,
    /// The fallback, for SELECTs, GENERIC and binaries.
    Dynamic,
}

#[derive(Clone, PartialEq)]
pub(crate) struct Node {
    pub(crate) repr: Repr,
    pub(crate) op: Op,
}

#[derive(Clone, PartialEq)]
pub(crate) enum Op {
    Literal(Literal),
    Item(String),
    /// A constant of the runtime type, such as `PI` or `EMPTY`.
    Constant(&'static str),
    This,
    Cx,
    Local(Local),
    /// A method of the runtime. `generic` says that the result's type must be named.
    Method {
        of: Box<Node>,
        name: &'static str,
        generic: bool,
        arguments: Vec<Argument>,
    },
    Prefix(char, Box<Node>),
    Infix(char, Box<[Node; 2]>),
    Call(AlgorithmId, Vec<Node>),
    /// A step of a path: an attribute, where a [`Literal`] or any other integer is an index.
    Attribute(AttributeId),
    /// The second node, with the first as a local.
    With(Local, Box<[Node; 2]>),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Local {
    Variable(VariableId),
    /// What a QUERY compares each member with.
    Fixed,
    /// A value that is read more than once, by its number in the function.
    Repeated(usize),
    /// What the target of an assignment holds before it, by how deep that target is.
    Old(usize),
    /// The value that a CASE tests.
    Selector,
    /// What a procedure gave back for its VAR parameter at this position.
    Output(usize),
}

#[derive(Clone, PartialEq)]
pub(crate) enum Argument {
    Cx,
    Value(Node),
    /// For a parameter that converts with `Into`, so that a literal can stand bare.
    Loose(Node),
    Lazy(Node),
    Closure(Local, Repr, Node),
    /// For the runtime's `Operands` or `Path`, which take literals as they stand.
    Tuple(Vec<Node>),
    Values(Vec<Node>),
    Literals(Vec<Node>),
    Type(TypeId),
    Types(Vec<TypeId>),
    Attribute(AttributeId),
    Attributes(Vec<AttributeId>),
    Name(String),
    Piece(String),
}

pub(crate) enum Step {
    Let(Local, Node),
    /// Binds the outputs of a procedure call.
    Outputs(usize, Node),
    Assign(VariableId, Node),
    If(Node, Vec<Step>, Vec<Step>),
    For(VariableId, Node, Vec<Step>),
    Loop(Vec<Step>),
    Break,
    Continue,
    /// One value for a function; those of its VAR parameters for a procedure.
    Return(Vec<Node>),
}

/// How a function is kept within the limits.
pub(crate) enum Guard {
    None,
    Recursive,
    /// Recursive, and a function of instances only, so that results can be remembered.
    Remembered,
    Constant,
    /// Not recursive, a function of instances only, and costly enough to keep its recent results.
    Cached,
}

pub(crate) struct Function {
    pub(crate) parameters: Vec<(VariableId, Repr)>,
    pub(crate) results: Vec<Repr>,
    pub(crate) guard: Guard,
    pub(crate) body: Vec<Step>,
}

impl Repr {
    /// Whether its values are neither instances nor aggregates.
    pub(crate) fn is_simple(self) -> bool {
        !matches!(self, Self::Ref | Self::Agg | Self::Dynamic)
    }
}

/// The runtime takes tuples of up to this many.
pub(crate) const LONGEST_TUPLE: usize = 8;

impl Node {
    pub(crate) fn new(repr: Repr, op: Op) -> Self {
        Self { repr, op }
    }

    pub(crate) fn unset(repr: Repr) -> Self {
        Self::new(repr, Op::Literal(Literal::Unset))
    }

    pub(crate) fn integer(value: i64) -> Self {
        Self::new(Repr::Int, Op::Literal(Literal::Integer(value)))
    }

    pub(crate) fn cx() -> Self {
        Self::new(Repr::Dynamic, Op::Cx)
    }

    pub(crate) fn method(
        self,
        name: &'static str,
        arguments: impl Into<Vec<Argument>>,
        repr: Repr,
    ) -> Self {
        Self::new(
            repr,
            Op::Method { of: self.into(), name, generic: false, arguments: arguments.into() },
        )
    }

    pub(crate) fn generic(
        self,
        name: &'static str,
        arguments: impl Into<Vec<Argument>>,
        repr: Repr,
    ) -> Self {
        Self::new(
            repr,
            Op::Method { of: self.into(), name, generic: true, arguments: arguments.into() },
        )
    }

    pub(crate) fn infix(self, operator: char, right: Self) -> Self {
        Self::new(self.repr, Op::Infix(operator, Box::new([self, right])))
    }

    pub(crate) fn negated(mut self) -> Self {
        match &mut self.op {
            Op::Prefix('!', inner) => (**inner).clone(),
            Op::Method { name: name @ "none", .. } => {
                *name = "any";
                self
            }
            _ => Self::new(Repr::Logical, Op::Prefix('!', self.into())),
        }
    }

    /// The same value in another runtime type.
    pub(crate) fn convert(self, repr: Repr) -> Self {
        match (&self.op, repr) {
            _ if self.repr == repr => self,
            (Op::Literal(Literal::Unset), _)
            | (Op::Literal(Literal::Logical(_)), Repr::Truth | Repr::Logical) => {
                Self { repr, ..self }
            }
            (&Op::Literal(Literal::Integer(value)), Repr::Real) => {
                Self::new(repr, Op::Literal(Literal::Real(value as f64)))
            }
            (_, Repr::Dynamic) => self.method("dynamic", [], repr),
            _ => self.generic("to", [], repr),
        }
    }
}

impl Step {
    /// Whether control never passes the end of the block.
    pub(crate) fn diverges(block: &[Step]) -> bool {
        match block.last() {
            Some(Self::Return(_) | Self::Break | Self::Continue) => true,
            Some(Self::If(_, then, otherwise)) => Self::diverges(then) && Self::diverges(otherwise),
            _ => false,
        }
    }

    pub(crate) fn assigns(block: &[Step], variable: VariableId) -> bool {
        block.iter().any(|step| match step {
            Self::Assign(target, _) => *target == variable,
            Self::If(_, then, otherwise) => {
                Self::assigns(then, variable) || Self::assigns(otherwise, variable)
            }
            Self::For(_, _, body) | Self::Loop(body) => Self::assigns(body, variable),
            _ => false,
        })
    }
}
