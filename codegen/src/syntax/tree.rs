//! The syntax tree: what a text says, with no name resolved.

use crate::span::Span;

#[derive(Clone, Debug, Default)]
pub(crate) struct Name {
    pub(crate) text: String,
    pub(crate) span: Span,
}

impl Name {
    /// Names match in any letter case.
    pub(crate) fn key(&self) -> String {
        self.text.to_ascii_lowercase()
    }
}

pub(crate) struct Schema {
    pub(crate) name: Name,
    pub(crate) interfaces: Vec<Interface>,
    pub(crate) declarations: Vec<Declaration>,
    /// The names of declarations that could not be parsed.
    pub(crate) broken: Vec<Name>,
}

/// USE FROM or REFERENCE FROM.
pub(crate) struct Interface {
    pub(crate) is_use: bool,
    pub(crate) schema: Name,
    /// Each name, with any name that it gets here. None listed means all.
    pub(crate) imports: Vec<(Name, Option<Name>)>,
}

pub(crate) enum Declaration {
    Entity(Entity),
    Type(Type),
    Algorithm(Algorithm),
    SubtypeConstraint(SubtypeConstraint),
}

pub(crate) struct Type {
    pub(crate) name: Name,
    pub(crate) form: TypeForm,
    pub(crate) rules: Vec<DomainRule>,
}

pub(crate) enum TypeForm {
    Defined(TypeExpr),
    Enumeration(Choices),
    Select(Choices),
}

/// The items of an enumeration, or the members of a SELECT.
#[derive(Default)]
pub(crate) struct Choices {
    pub(crate) extensible: bool,
    pub(crate) entities_only: bool,
    pub(crate) based_on: Option<Name>,
    pub(crate) names: Vec<Name>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum AggregateKind {
    Array,
    List,
    Bag,
    Set,
    /// AGGREGATE, or the kind of an initializer.
    Any,
}

#[derive(Clone)]
pub(crate) enum TypeExpr {
    Integer,
    Real,
    Number,
    Boolean,
    Logical,
    /// With its width, and whether that is FIXED.
    String(Option<(Box<Expr>, bool)>),
    Binary(Option<(Box<Expr>, bool)>),
    Named(Name),
    Aggregate {
        kind: AggregateKind,
        bounds: Option<Box<[Expr; 2]>>,
        optional: bool,
        unique: bool,
        of: Box<TypeExpr>,
    },
    Generic(Option<Name>),
    GenericEntity,
}

#[derive(Default)]
pub(crate) struct Entity {
    pub(crate) name: Name,
    pub(crate) is_abstract: bool,
    pub(crate) subtypes: Option<Subtypes>,
    pub(crate) supertypes: Vec<Name>,
    pub(crate) attributes: Vec<Attribute>,
    pub(crate) unique: Vec<UniqueRule>,
    pub(crate) rules: Vec<DomainRule>,
}

pub(crate) enum Subtypes {
    Entity(Name),
    OneOf(Vec<Subtypes>),
    And(Vec<Subtypes>),
    AndOr(Vec<Subtypes>),
}

#[derive(Default)]
pub(crate) struct SubtypeConstraint {
    pub(crate) entity: Name,
    pub(crate) is_abstract: bool,
    pub(crate) total_over: Vec<Name>,
    pub(crate) subtypes: Option<Subtypes>,
}

/// `name`, or `SELF\entity.name RENAMED other`.
#[derive(Clone)]
pub(crate) struct AttributeName {
    pub(crate) entity: Option<Name>,
    pub(crate) name: Name,
    pub(crate) renamed: Option<Name>,
}

pub(crate) struct Attribute {
    pub(crate) name: AttributeName,
    pub(crate) ty: TypeExpr,
    pub(crate) role: Role,
}

pub(crate) enum Role {
    Explicit { optional: bool },
    Derived(Expr),
    Inverse { entity: Option<Name>, attribute: Name },
}

pub(crate) struct UniqueRule {
    pub(crate) label: Option<Name>,
    pub(crate) attributes: Vec<AttributeName>,
}

pub(crate) struct DomainRule {
    pub(crate) label: Option<Name>,
    pub(crate) condition: Expr,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum AlgorithmKind {
    Function,
    Procedure,
    /// A constant is kept as a function without parameters.
    Constant,
    Rule,
}

pub(crate) struct Algorithm {
    pub(crate) name: Name,
    pub(crate) kind: AlgorithmKind,
    pub(crate) parameters: Vec<Variable>,
    pub(crate) result: Option<TypeExpr>,
    pub(crate) declarations: Vec<Declaration>,
    pub(crate) locals: Vec<Variable>,
    pub(crate) body: Vec<Statement>,
    /// For a global rule: the entities after FOR, and its WHERE clause.
    pub(crate) entities: Vec<Name>,
    pub(crate) rules: Vec<DomainRule>,
}

pub(crate) struct Variable {
    pub(crate) name: Name,
    pub(crate) ty: TypeExpr,
    pub(crate) is_var: bool,
    pub(crate) initial: Option<Expr>,
}

pub(crate) enum Statement {
    Assign(Expr, Expr),
    If(Expr, Vec<Statement>, Vec<Statement>),
    Case(Expr, Vec<(Vec<Expr>, Vec<Statement>)>, Vec<Statement>),
    Repeat(Box<Repeat>),
    Alias(Name, Expr, Vec<Statement>),
    Call(Name, Vec<Expr>),
    Return(Span, Option<Expr>),
    Escape(Span),
    Skip(Span),
}

#[derive(Default)]
pub(crate) struct Repeat {
    /// The variable, then from, to and any step.
    pub(crate) increment: Option<(Name, Vec<Expr>)>,
    pub(crate) while_: Option<Expr>,
    pub(crate) until: Option<Expr>,
    pub(crate) body: Vec<Statement>,
}

#[derive(Clone)]
pub(crate) struct Expr {
    pub(crate) kind: ExprKind,
    pub(crate) span: Span,
}

#[derive(Clone)]
pub(crate) enum ExprKind {
    Literal(Literal),
    This,
    Name(Name),
    Call(Name, Vec<Expr>),
    Attribute(Box<Expr>, Name),
    Group(Box<Expr>, Name),
    Index(Box<Expr>, Vec<Expr>),
    Not(Box<Expr>),
    Negate(Box<Expr>),
    Binary(Operator, Box<[Expr; 2]>),
    Interval([Operator; 2], Box<[Expr; 3]>),
    /// Each element with any count of repetitions.
    Aggregate(Vec<(Expr, Option<Expr>)>),
    Query(Name, Box<[Expr; 2]>),
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Literal {
    Unset,
    /// `None` is UNKNOWN.
    Logical(Option<bool>),
    Integer(i64),
    Real(f64),
    Text(String),
    Binary(String),
}

macro_rules! operators {
    ($($variant:ident $text:literal),*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(crate) enum Operator {
            $($variant),*
        }

        impl Operator {
            pub(crate) fn orders(self) -> bool {
                matches!(self, Self::Less | Self::AtMost | Self::Greater | Self::AtLeast)
            }

            pub(crate) fn parse(text: &str) -> Option<Self> {
                [$(Self::$variant),*].into_iter().find(|operator| operator.text().eq_ignore_ascii_case(text))
            }

            pub(crate) fn text(self) -> &'static str {
                match self {
                    $(Self::$variant => $text),*
                }
            }
        }
    };
}

operators!(
    Add "+", Subtract "-", Multiply "*", Divide "/", Quotient "DIV", Modulo "MOD", Power "**", Join "||",
    And "AND", Or "OR", Xor "XOR",
    Equal "=", NotEqual "<>", Less "<", AtMost "<=", Greater ">", AtLeast ">=",
    Same ":=:", NotSame ":<>:", In "IN", Like "LIKE"
);
