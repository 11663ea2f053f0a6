//! The static data in which a generated crate describes its schema.
//!
//! Everything is built by `const fn`, so a table can gain a field without breaking older output.
//! Declarations, attributes and enumeration items are named by their position in the schema.

use std::sync::OnceLock;

use super::{AggregateKind, Schema};

/// The types of the compiled code that the tables carry. This layer only stores such code;
/// evaluation says what it is, and runs it.
pub trait Code {
    type Bound: Copy + Sync;
    type Derivation: Copy + Sync;
    type EntityCheck: Copy + Sync;
    type TypeCheck: Copy + Sync;
    type GlobalCheck: Copy + Sync;
    type Explainer: Copy + Sync;
}

/// Implements [`Code`].
pub enum Compiled {}

pub(crate) type Derivation = <Compiled as Code>::Derivation;
pub(crate) type EntityCheck = <Compiled as Code>::EntityCheck;
pub(crate) type TypeCheck = <Compiled as Code>::TypeCheck;
pub(crate) type GlobalCheck = <Compiled as Code>::GlobalCheck;

/// An entity or a named type.
pub struct Declaration {
    pub(crate) name: &'static str,
    pub(crate) form: Form,
    /// The schemas that may qualify the name in TYPEOF; empty where there is only one.
    pub(crate) schemas: &'static [&'static str],
    /// Each schema that imports it under another name, a dot, and that name.
    pub(crate) aliases: &'static [&'static str],
    pub(crate) is_abstract: bool,
    pub(crate) supertypes: &'static [u16],
    pub(crate) constraints: &'static [Subtypes],
    pub(crate) attributes: &'static [Attribute],
    pub(crate) rules: &'static [Rule],
}

pub(crate) enum Form {
    Entity,
    Defined(Type),
    Enumeration(&'static [u16]),
    Select(&'static [u16]),
}

const fn declaration(name: &'static str, form: Form) -> Declaration {
    Declaration {
        name,
        form,
        schemas: &[],
        aliases: &[],
        is_abstract: false,
        supertypes: &[],
        constraints: &[],
        attributes: &[],
        rules: &[],
    }
}

pub const fn entity(name: &'static str) -> Declaration {
    declaration(name, Form::Entity)
}

pub const fn defined(name: &'static str, underlying: Type) -> Declaration {
    declaration(name, Form::Defined(underlying))
}

pub const fn enumeration(name: &'static str, items: &'static [u16]) -> Declaration {
    declaration(name, Form::Enumeration(items))
}

pub const fn select(name: &'static str, members: &'static [u16]) -> Declaration {
    declaration(name, Form::Select(members))
}

impl Declaration {
    pub const fn in_schemas(self, schemas: &'static [&'static str]) -> Self {
        Self { schemas, ..self }
    }

    pub const fn known_as(self, aliases: &'static [&'static str]) -> Self {
        Self { aliases, ..self }
    }

    pub const fn abstract_supertype(self) -> Self {
        Self { is_abstract: true, ..self }
    }

    pub const fn subtype_of(self, supertypes: &'static [u16]) -> Self {
        Self { supertypes, ..self }
    }

    pub const fn supertype_of(self, constraints: &'static [Subtypes]) -> Self {
        Self { constraints, ..self }
    }

    pub const fn attributes(self, attributes: &'static [Attribute]) -> Self {
        Self { attributes, ..self }
    }

    pub const fn rules(self, rules: &'static [Rule]) -> Self {
        Self { rules, ..self }
    }
}

/// A supertype expression (ISO 10303-11, 9.2.5), or a TOTAL_OVER clause (9.7.2).
pub enum Subtypes {
    Entity(u16),
    /// ONEOF over plain entities, the usual case.
    OneOfEntities(&'static [u16]),
    OneOf(&'static [Subtypes]),
    And(&'static [Subtypes]),
    AndOr(&'static [Subtypes]),
    TotalOver(&'static [u16]),
}

#[derive(Clone, Copy)]
pub enum Type {
    Integer,
    Real,
    Number,
    Boolean,
    Logical,
    String(Option<&'static Width>),
    Binary(Option<&'static Width>),
    Named(u16),
    Aggregate(&'static AggregateType),
    Generic,
}

pub struct Width {
    pub(crate) bound: Bound,
    pub(crate) fixed: bool,
}

pub const fn width(bound: Bound, fixed: bool) -> Width {
    Width { bound, fixed }
}

#[derive(Clone, Copy)]
pub enum Bound {
    Open,
    At(i64),
    /// An expression over the instance that holds the value.
    Computed(<Compiled as Code>::Bound),
}

pub struct AggregateType {
    pub(crate) kind: AggregateKind,
    pub(crate) low: Bound,
    pub(crate) high: Bound,
    pub(crate) unique: bool,
    pub(crate) optional: bool,
    pub(crate) of: Type,
}

const fn aggregate(kind: AggregateKind, low: Bound, high: Bound, of: Type) -> AggregateType {
    AggregateType { kind, low, high, unique: false, optional: false, of }
}

pub const fn array(low: Bound, high: Bound, of: Type) -> AggregateType {
    aggregate(AggregateKind::Array, low, high, of)
}

pub const fn list(low: Bound, high: Bound, of: Type) -> AggregateType {
    aggregate(AggregateKind::List, low, high, of)
}

pub const fn bag(low: Bound, high: Bound, of: Type) -> AggregateType {
    aggregate(AggregateKind::Bag, low, high, of)
}

pub const fn set(low: Bound, high: Bound, of: Type) -> AggregateType {
    aggregate(AggregateKind::Set, low, high, of)
}

impl AggregateType {
    pub const fn unique(self) -> Self {
        Self { unique: true, ..self }
    }

    pub const fn optional(self) -> Self {
        Self { optional: true, ..self }
    }
}

/// What is assumed of a list that stands where the schema has none.
pub(crate) static ANY_LIST: AggregateType = list(Bound::At(0), Bound::Open, Type::Generic);

pub struct Attribute {
    pub(crate) name: &'static str,
    pub(crate) ty: Type,
    pub(crate) role: Role,
    pub(crate) optional: bool,
    /// The first declaration of the attribute that this one redeclares.
    pub(crate) redeclares: Option<u16>,
    /// Whether the declarations that it redeclares demand something that it does not.
    pub(crate) widens: bool,
    /// Whether an inverse attribute or a USEDIN follows it backwards.
    pub(crate) indexed: bool,
    /// For a derived attribute that is just the size of an explicit one: that one.
    pub(crate) counts: Option<u16>,
    #[cfg_attr(not(feature = "xml"), allow(dead_code))]
    pub(crate) xml: XmlForm,
}

/// How an attribute departs from the plain XML mapping.
#[derive(Clone, Copy, PartialEq)]
pub enum XmlForm {
    Plain,
    Hidden,
    Nested,
    NestedOne,
    Flat,
    Tagged,
    Rows,
}

#[cfg_attr(not(feature = "xml"), allow(dead_code))]
pub(crate) struct Xml {
    pub(crate) root: &'static str,
    /// Empty where XML is only read.
    pub(crate) namespace: &'static str,
    /// Parts of other namespaces that are read as this schema's.
    pub(crate) reads: &'static [&'static str],
}

#[derive(Clone, Copy)]
pub(crate) enum Role {
    Explicit,
    Derived(Derivation),
    Inverse { entity: u16, attribute: u16 },
}

const fn attribute(name: &'static str, ty: Type, role: Role) -> Attribute {
    Attribute {
        name,
        ty,
        role,
        optional: false,
        redeclares: None,
        widens: false,
        indexed: false,
        counts: None,
        xml: XmlForm::Plain,
    }
}

pub const fn explicit(name: &'static str, ty: Type) -> Attribute {
    attribute(name, ty, Role::Explicit)
}

pub const fn derived(name: &'static str, ty: Type, derivation: Derivation) -> Attribute {
    attribute(name, ty, Role::Derived(derivation))
}

pub const fn inverse(name: &'static str, ty: Type, entity: u16, of: u16) -> Attribute {
    attribute(name, ty, Role::Inverse { entity, attribute: of })
}

impl Attribute {
    pub const fn optional(self) -> Self {
        Self { optional: true, ..self }
    }

    pub const fn counts(self, attribute: u16) -> Self {
        Self { counts: Some(attribute), ..self }
    }

    pub const fn redeclares(self, original: u16) -> Self {
        Self { redeclares: Some(original), ..self }
    }

    pub const fn xml(self, xml: XmlForm) -> Self {
        Self { xml, ..self }
    }

    pub const fn widens(self) -> Self {
        Self { widens: true, ..self }
    }

    pub const fn indexed(self) -> Self {
        Self { indexed: true, ..self }
    }
}

pub struct Rule {
    /// The declaring entity, type or global rule, a dot, and the label.
    pub(crate) name: &'static str,
    pub(crate) sentence: &'static str,
    pub(crate) check: Check,
    /// Attribute paths from SELF whose values explain a violation.
    pub(crate) witnesses: &'static [&'static [u16]],
    /// Finds the cause of a violation, where the sentence cannot tell it.
    pub(crate) explainer: Option<<Compiled as Code>::Explainer>,
}

#[derive(Clone, Copy)]
pub(crate) enum Check {
    Entity(EntityCheck),
    Type(TypeCheck),
    /// Gives the value that no two instances may share.
    Unique(Derivation),
    Global(GlobalCheck),
}

const fn rule(name: &'static str, sentence: &'static str, check: Check) -> Rule {
    Rule { name, sentence, check, witnesses: &[], explainer: None }
}

pub const fn entity_rule(name: &'static str, sentence: &'static str, check: EntityCheck) -> Rule {
    rule(name, sentence, Check::Entity(check))
}

pub const fn type_rule(name: &'static str, sentence: &'static str, check: TypeCheck) -> Rule {
    rule(name, sentence, Check::Type(check))
}

pub const fn unique_rule(name: &'static str, sentence: &'static str, key: Derivation) -> Rule {
    rule(name, sentence, Check::Unique(key))
}

pub const fn global_rule(name: &'static str, sentence: &'static str, check: GlobalCheck) -> Rule {
    rule(name, sentence, Check::Global(check))
}

impl Rule {
    /// The attribute that the rule is about, if all its witnesses start there.
    pub(crate) fn only_attribute(&self, schema: &Schema) -> Option<&'static str> {
        let first = *self.witnesses.first()?.first()?;
        self.witnesses
            .iter()
            .all(|path| path.first() == Some(&first))
            .then(|| schema.attribute_table(first).name)
    }

    pub const fn explained_by(self, explainer: <Compiled as Code>::Explainer) -> Self {
        Self { explainer: Some(explainer), ..self }
    }

    pub const fn showing(self, witnesses: &'static [&'static [u16]]) -> Self {
        Self { witnesses, ..self }
    }
}

/// What one schema can see, of several that were generated together.
pub struct Scope {
    pub(crate) name: &'static str,
    /// The declarations that it has under their own names, and those that it renames.
    pub(crate) named: &'static [u16],
    pub(crate) renamed: &'static [(&'static str, u16)],
    /// The positions of the global rules that apply.
    pub(crate) rules: &'static [u16],
}

pub const fn scope(
    name: &'static str,
    named: &'static [u16],
    renamed: &'static [(&'static str, u16)],
    rules: &'static [u16],
) -> Scope {
    Scope { name, named, renamed, rules }
}

/// The whole description of a schema.
pub struct Tables {
    pub(crate) name: &'static str,
    pub(crate) declarations: &'static [&'static Declaration],
    /// Every enumeration item in upper case. The first three are always `F`, `U` and `T`.
    pub(crate) items: &'static [&'static str],
    pub(crate) rules: &'static [Rule],
    /// Empty where there is only one schema.
    pub(crate) scopes: &'static [Scope],
    /// Other FILE_SCHEMA names to read with a warning; a final `*` matches any ending.
    pub(crate) also_reads: &'static [&'static str],
    /// What a clear-text file ends in, and the description in the header of a new one.
    pub(crate) extension: &'static str,
    pub(crate) description: &'static str,
    pub(crate) outline: &'static str,
    #[cfg_attr(not(feature = "xml"), allow(dead_code))]
    pub(crate) xml: Xml,
}

pub const fn tables(
    name: &'static str,
    declarations: &'static [&'static Declaration],
    items: &'static [&'static str],
) -> Tables {
    Tables {
        name,
        declarations,
        items,
        rules: &[],
        scopes: &[],
        also_reads: &[],
        extension: "stp",
        description: "",
        outline: "",
        xml: Xml { root: "", namespace: "", reads: &[] },
    }
}

impl Tables {
    pub const fn rules(self, rules: &'static [Rule]) -> Self {
        Self { rules, ..self }
    }

    pub const fn scopes(self, scopes: &'static [Scope]) -> Self {
        Self { scopes, ..self }
    }

    pub const fn also_reads(self, also_reads: &'static [&'static str]) -> Self {
        Self { also_reads, ..self }
    }

    pub const fn extension(self, extension: &'static str) -> Self {
        Self { extension, ..self }
    }

    pub const fn description(self, description: &'static str) -> Self {
        Self { description, ..self }
    }

    pub const fn xml(
        self,
        root: &'static str,
        namespace: &'static str,
        reads: &'static [&'static str],
    ) -> Self {
        Self { xml: Xml { root, namespace, reads }, ..self }
    }

    pub const fn outline(self, outline: &'static str) -> Self {
        Self { outline, ..self }
    }

    pub const fn schema(self) -> Schema {
        Schema { tables: self, index: OnceLock::new() }
    }
}
