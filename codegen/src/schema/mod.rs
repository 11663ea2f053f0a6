//! The typed schema: every name resolved and every expression typed.
//!
//! Several EXPRESS schemas that are generated together become one of these.

mod code;
mod interface;
mod rewrite;
mod types;

use std::ops::Index;

pub(crate) use self::{code::*, interface::*, types::*};
use crate::span::Span;
pub(crate) use crate::syntax::tree::{AggregateKind, AlgorithmKind, Literal, Operator};

macro_rules! identifiers {
    ($($id:ident => $field:ident: $item:ty),*) => {$(
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub(crate) struct $id(pub(crate) usize);

        impl Index<$id> for Schema {
            type Output = $item;

            fn index(&self, id: $id) -> &$item {
                &self.$field[id.0]
            }
        }

        impl std::ops::IndexMut<$id> for Schema {
            fn index_mut(&mut self, id: $id) -> &mut $item {
                &mut self.$field[id.0]
            }
        }
    )*};
}

identifiers!(
    TypeId => declarations: Declaration,
    AttributeId => attributes: Attribute,
    AlgorithmId => algorithms: Algorithm,
    VariableId => variables: Variable
);

#[derive(Default)]
pub(crate) struct Schema {
    /// The names of the EXPRESS schemas; the first is the one that files name.
    pub(crate) names: Vec<String>,
    /// Those that a model can be validated by, in the order of `names`.
    pub(crate) interfaces: Vec<Interface>,
    /// Entities and types, in alphabetical order.
    pub(crate) declarations: Vec<Declaration>,
    /// In the order of their entities.
    pub(crate) attributes: Vec<Attribute>,
    /// Functions, procedures, constants and global rules, in alphabetical order.
    pub(crate) algorithms: Vec<Algorithm>,
    pub(crate) variables: Vec<Variable>,
}

pub(crate) struct Declaration {
    pub(crate) name: String,
    pub(crate) span: Span,
    /// The declaring schema, then those that import it.
    pub(crate) schemas: Vec<String>,
    /// Each schema that imports it under another name, a dot, and that name.
    pub(crate) aliases: Vec<String>,
    pub(crate) form: Form,
    pub(crate) is_abstract: bool,
    pub(crate) supertypes: Vec<TypeId>,
    /// The entity and all its supertypes, each after its own supertypes.
    pub(crate) lineage: Vec<TypeId>,
    /// The entity and all its subtypes, in order.
    pub(crate) family: Vec<TypeId>,
    pub(crate) constraints: Vec<Subtypes>,
    /// Those that it declares or redeclares itself.
    pub(crate) attributes: Vec<AttributeId>,
    pub(crate) unique: Vec<UniqueRule>,
    pub(crate) rules: Vec<DomainRule>,
}

pub(crate) enum Form {
    Entity,
    Defined(Ty),
    /// Items are in upper case, and include those of extensions.
    Enumeration {
        items: Vec<String>,
        extensible: bool,
    },
    Select {
        members: Vec<TypeId>,
        extensible: bool,
    },
}

pub(crate) enum Subtypes {
    Entity(TypeId),
    OneOf(Vec<Subtypes>),
    And(Vec<Subtypes>),
    AndOr(Vec<Subtypes>),
    TotalOver(Vec<TypeId>),
}

pub(crate) struct Attribute {
    pub(crate) name: String,
    pub(crate) span: Span,
    pub(crate) entity: TypeId,
    pub(crate) ty: Ty,
    pub(crate) optional: bool,
    pub(crate) role: Role,
    /// The first declaration, if this is a redeclaration.
    pub(crate) redeclares: Option<AttributeId>,
    /// Whether the declarations that it redeclares demand something that it does not.
    pub(crate) widens: bool,
}

pub(crate) enum Role {
    Explicit,
    Derived(Expr),
    /// The referring entity, and the first declaration of its attribute.
    Inverse(TypeId, AttributeId),
}

pub(crate) struct UniqueRule {
    pub(crate) label: String,
    pub(crate) attributes: Vec<AttributeId>,
}

#[derive(Clone)]
pub(crate) struct DomainRule {
    /// A rule without a label gets its position, from 1.
    pub(crate) label: String,
    pub(crate) condition: Expr,
    /// The procedure that finds out why it is FALSE.
    pub(crate) explainer: Option<AlgorithmId>,
}

#[derive(Clone)]
pub(crate) struct Algorithm {
    /// A nested one's name starts with its parent's and a dot.
    pub(crate) name: String,
    pub(crate) span: Span,
    /// The position of its schema among the sources.
    pub(crate) home: usize,
    /// Whether the generator has added it, to explain a violation.
    pub(crate) explains: bool,
    pub(crate) kind: AlgorithmKind,
    /// Its own, then the variables of enclosing algorithms that it uses.
    pub(crate) parameters: Vec<VariableId>,
    /// The parameters whose changes the caller sees.
    pub(crate) outputs: Vec<VariableId>,
    pub(crate) result: Ty,
    pub(crate) locals: Vec<(VariableId, Option<Expr>)>,
    pub(crate) body: Vec<Statement>,
    pub(crate) entities: Vec<TypeId>,
    pub(crate) rules: Vec<DomainRule>,
}

pub(crate) struct Variable {
    pub(crate) name: String,
    pub(crate) span: Span,
    pub(crate) ty: Ty,
}

impl Schema {
    pub(crate) fn type_ids(&self) -> impl Iterator<Item = TypeId> + use<> {
        (0..self.declarations.len()).map(TypeId)
    }

    pub(crate) fn algorithm_ids(&self) -> impl Iterator<Item = AlgorithmId> + use<> {
        (0..self.algorithms.len()).map(AlgorithmId)
    }

    pub(crate) fn is_entity(&self, id: TypeId) -> bool {
        matches!(self[id].form, Form::Entity)
    }

    pub(crate) fn is_subtype(&self, entity: TypeId, of: TypeId) -> bool {
        self[entity].lineage.contains(&of)
    }

    pub(crate) fn original(&self, id: AttributeId) -> AttributeId {
        self[id].redeclares.unwrap_or(id)
    }

    /// Every declaration and redeclaration of an entity's attributes, the most specific last.
    pub(crate) fn inherited(&self, entity: TypeId) -> impl DoubleEndedIterator<Item = AttributeId> {
        self[entity].lineage.iter().flat_map(|&above| &self[above].attributes).copied()
    }

    /// The most specific declaration of each attribute of an entity, in the order of the first ones.
    pub(crate) fn attributes_of(&self, entity: TypeId) -> Vec<AttributeId> {
        let mut all: Vec<AttributeId> = Vec::new();
        for id in self.inherited(entity) {
            match all.iter_mut().find(|known| self.original(**known) == self.original(id)) {
                // Along another line of inheritance, it stays derived.
                Some(known)
                    if matches!(
                        (&self[*known].role, &self[id].role),
                        (Role::Derived(_), Role::Explicit)
                    ) => {}
                Some(known) => *known = id,
                None => all.push(id),
            }
        }
        all
    }

    /// The attributes that an entity's constructor takes: the explicit ones that it introduces (9.2.6).
    pub(crate) fn constructor(&self, entity: TypeId) -> impl Iterator<Item = AttributeId> {
        let is_new = |&id: &AttributeId| {
            matches!(self[id].role, Role::Explicit) && self[id].redeclares.is_none()
        };
        self[entity].attributes.iter().copied().filter(is_new)
    }

    /// The most specific declaration of the attribute of that name.
    pub(crate) fn attribute_named(&self, entity: TypeId, name: &str) -> Option<AttributeId> {
        let named = self.inherited(entity).rfind(|&id| self[id].name.eq_ignore_ascii_case(name))?;
        self.inherited(entity).rfind(|&id| self.original(id) == self.original(named))
    }

    /// The declaration that a string such as `'SCHEMA.WALL'` names, in any letter case.
    pub(crate) fn qualified(&self, text: &str) -> Option<TypeId> {
        let (schema, name) = text.split_once('.')?;
        let name = name.to_ascii_lowercase();
        let first =
            self.declarations.partition_point(|other| other.name.to_ascii_lowercase() < name);
        let mut namesakes =
            self.type_ids().skip(first).take_while(|&id| self[id].name.eq_ignore_ascii_case(&name));
        let is_alias =
            |&id: &TypeId| self[id].aliases.iter().any(|own| own.eq_ignore_ascii_case(text));
        (namesakes.find(|&id| self[id].schemas.iter().any(|own| own.eq_ignore_ascii_case(schema))))
            .or_else(|| self.type_ids().filter(|_| self.names.len() > 1).find(is_alias))
    }

    /// The entity and the attribute's first declaration that a role for USEDIN names.
    pub(crate) fn role(&self, text: &str) -> Option<(TypeId, AttributeId)> {
        let (entity, attribute) = text.rsplit_once('.')?;
        let entity = self.qualified(entity)?;
        Some((entity, self.original(self.attribute_named(entity, attribute)?)))
    }

    /// Visits the root of every expression in the schema, other than bounds.
    pub(crate) fn each_expression<'a>(&'a self, visit: &mut impl FnMut(&'a Expr)) {
        for attribute in &self.attributes {
            if let Role::Derived(value) = &attribute.role {
                visit(value);
            }
        }
        self.declarations
            .iter()
            .flat_map(|declaration| &declaration.rules)
            .for_each(|rule| visit(&rule.condition));
        self.algorithms.iter().for_each(|algorithm| algorithm.each_expression(visit));
    }
}
