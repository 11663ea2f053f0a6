//! A schema as a program sees it at run time: its declarations, attributes and rules by name.

mod index;
mod keywords;
#[allow(missing_docs, reason = "only our own crates use it")]
pub(crate) mod layout;
mod legality;
mod names;
mod scope;
pub(crate) mod shape;
#[allow(missing_docs, reason = "only generated code uses the tables")]
pub(crate) mod tables;

use std::{fmt, ptr, sync::OnceLock};

use self::tables::{Bound, Form, Role, Type};
pub(crate) use self::{index::TypeSet, keywords::Keywords, scope::Scope, shape::Shape};
use crate::{Error, Result};

/// The description of a generated schema. Names are matched in any letter case.
pub struct Schema {
    pub(crate) tables: tables::Tables,
    index: OnceLock<index::Index>,
}

/// An entity or named type of a [`Schema`].
#[derive(Clone, Copy)]
pub struct Declaration {
    pub(crate) schema: &'static Schema,
    pub(crate) id: u16,
}

/// What a [`Declaration`] declares.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum DeclarationKind {
    /// An `ENTITY`.
    Entity,
    /// A `TYPE` that names a simple type, an aggregate or another type.
    Defined,
    /// An `ENUMERATION`.
    Enumeration,
    /// A `SELECT`.
    Select,
}

/// An attribute of an entity. Look it up once and pass it to
/// [`Instance::get`](crate::Instance::get) to avoid a search by name for each instance.
#[derive(Clone, Copy)]
pub struct Attribute {
    pub(crate) schema: &'static Schema,
    pub(crate) id: u16,
}

/// Where an [`Attribute`] gets its value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum AttributeKind {
    /// It is stated in the file.
    Explicit,
    /// It is computed from other attributes.
    Derived,
    /// It lists the instances that refer to this one.
    Inverse,
}

/// A WHERE, UNIQUE or global rule.
#[derive(Clone, Copy)]
pub struct Rule(pub(crate) &'static tables::Rule);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum AggregateKind {
    Array,
    List,
    Bag,
    Set,
    /// An aggregate initializer, which takes the kind of what it meets.
    Any,
}

impl Schema {
    /// The name that the schema gives itself, and that a file's FILE_SCHEMA states.
    pub fn name(&self) -> &'static str {
        self.tables.name
    }

    /// The names of the EXPRESS schemas that a model can be [read as](crate::ReadOptions::read_as): its own,
    /// then any that were generated together with it.
    pub fn names(&self) -> impl Iterator<Item = &'static str> + use<> {
        [self.name()].into_iter().chain(self.tables.scopes.iter().skip(1).map(|own| own.name))
    }

    /// Its structure without its text, which `expressly_codegen::Outline::parse` reads. It is
    /// empty for a schema that a build script generated.
    pub fn outline(&self) -> &'static str {
        self.tables.outline
    }

    /// All entities and named types, in alphabetical order.
    pub fn declarations(&'static self) -> impl Iterator<Item = Declaration> {
        (0..self.tables.declarations.len() as u16).map(move |id| Declaration { schema: self, id })
    }

    /// The entity or type of that name.
    pub fn declaration(&'static self, name: &str) -> Result<Declaration> {
        self.find_declaration(name).ok_or_else(|| {
            let problem = format!("{} has no entity or type {name}", self.name());
            Error::unknown_name(problem, name, self.declarations().map(Declaration::name))
        })
    }

    /// The same, without the cost of an error that suggests a near name.
    pub fn find_declaration(&'static self, name: &str) -> Option<Declaration> {
        self.find(name.as_bytes()).map(|id| Declaration { schema: self, id })
    }

    /// All rules: those of each declaration, then the global ones.
    pub fn rules(&self) -> impl Iterator<Item = Rule> + use<> {
        let declared = self.tables.declarations.iter().flat_map(|declaration| declaration.rules);
        declared.chain(self.tables.rules).map(Rule)
    }

    /// The rule of that name, such as `Wall.WR1`.
    pub fn rule(&self, name: &str) -> Result<Rule> {
        self.rules().find(|rule| rule.name().eq_ignore_ascii_case(name)).ok_or_else(|| {
            let problem = format!("{} has no rule {name}", self.name());
            Error::unknown_name(problem, name, self.rules().map(Rule::name))
        })
    }

    /// A type as EXPRESS writes it.
    pub(crate) fn describe(&self, ty: Type) -> String {
        let bound = |bound: Bound| match bound {
            Bound::Open => "?".to_owned(),
            Bound::At(value) => value.to_string(),
            Bound::Computed(_) => "...".to_owned(),
        };
        let sized = |name: &str, width: Option<&tables::Width>| match width {
            Some(width) if width.fixed => format!("{name}({}) FIXED", bound(width.bound)),
            Some(width) => format!("{name}({})", bound(width.bound)),
            None => name.to_owned(),
        };
        match ty {
            Type::Integer => "INTEGER".into(),
            Type::Real => "REAL".into(),
            Type::Number => "NUMBER".into(),
            Type::Boolean => "BOOLEAN".into(),
            Type::Logical => "LOGICAL".into(),
            Type::Generic => "GENERIC".into(),
            Type::String(width) => sized("STRING", width),
            Type::Binary(width) => sized("BINARY", width),
            Type::Named(id) => self.table(id).name.into(),
            Type::Aggregate(aggregate) => format!(
                "{} [{}:{}] OF {}{}{}",
                format!("{:?}", aggregate.kind).to_uppercase(),
                bound(aggregate.low),
                bound(aggregate.high),
                if aggregate.optional { "OPTIONAL " } else { "" },
                if aggregate.unique { "UNIQUE " } else { "" },
                self.describe(aggregate.of),
            ),
        }
    }
}

impl Declaration {
    /// The name, spelled as in the schema.
    pub fn name(self) -> &'static str {
        self.schema.table(self.id).name
    }

    /// Whether it is an entity, or which sort of type.
    pub fn kind(self) -> DeclarationKind {
        match self.schema.table(self.id).form {
            Form::Entity => DeclarationKind::Entity,
            Form::Defined(_) => DeclarationKind::Defined,
            Form::Enumeration(_) => DeclarationKind::Enumeration,
            Form::Select(_) => DeclarationKind::Select,
        }
    }

    /// Whether it is an entity that only its subtypes can instantiate.
    pub fn is_abstract(self) -> bool {
        self.schema.table(self.id).is_abstract
    }

    /// Whether every value of this type is also one of `other`: the same type, a supertype, an
    /// underlying type, or a SELECT that includes one of those.
    pub fn is_a(self, other: Declaration) -> bool {
        self.schema == other.schema && self.schema.type_set(self.id).contains(other.id)
    }

    /// An entity's direct supertypes.
    pub fn supertypes(self) -> impl Iterator<Item = Declaration> {
        self.schema.table(self.id).supertypes.iter().map(move |&id| Self { id, ..self })
    }

    /// What a defined type comes down to, as EXPRESS writes it, such as `REAL` or `STRING(255)`.
    /// For any other declaration it is the name.
    pub fn underlying(self) -> String {
        self.schema.describe(self.schema.underlying(Type::Named(self.id)))
    }

    /// A SELECT's direct members.
    pub fn members(self) -> impl Iterator<Item = Declaration> {
        let members = match self.schema.form_of(Type::Named(self.id)) {
            Some(Form::Select(members)) => *members,
            _ => &[],
        };
        members.iter().map(move |&id| Self { id, ..self })
    }

    /// An enumeration's items, in upper case.
    pub fn items(self) -> impl Iterator<Item = &'static str> {
        let items = match self.schema.form_of(Type::Named(self.id)) {
            Some(Form::Enumeration(items)) => *items,
            _ => &[],
        };
        items.iter().map(move |&symbol| self.schema.item(symbol))
    }

    /// An entity's attributes, inherited ones included: first those of its record in their
    /// order, then the other derived and the inverse ones.
    pub fn attributes(self) -> impl Iterator<Item = Attribute> {
        let ids = self.schema.shape(self.id).attributes();
        ids.into_iter().map(move |id| Attribute { schema: self.schema, id })
    }

    /// The attributes that an entity declares or redeclares itself.
    pub fn own_attributes(self) -> impl Iterator<Item = Attribute> {
        self.schema
            .own_attributes(self.id)
            .map(move |(id, _)| Attribute { schema: self.schema, id })
    }

    /// The attribute of that name, which may be inherited.
    pub fn attribute(self, name: &str) -> Result<Attribute> {
        let id = self.schema.shape(self.id).require(self.schema, name)?;
        Ok(Attribute { schema: self.schema, id })
    }

    /// The rules that it declares itself.
    pub fn rules(self) -> impl Iterator<Item = Rule> {
        self.schema.table(self.id).rules.iter().map(Rule)
    }
}

impl Shape {
    /// The most specific declaration of each attribute, those of the record first.
    pub(crate) fn attributes(&self) -> Vec<u16> {
        let stored = self.fields.iter().filter_map(|field| match field.derived {
            true => self.computed.get(usize::from(self.slot(field.original) - shape::COMPUTED)),
            false => field.declarations.last(),
        });
        let mut all: Vec<u16> = stored.copied().collect();
        let others: Vec<u16> =
            self.computed.iter().copied().filter(|id| !all.contains(id)).collect();
        all.extend(others);
        all
    }

    pub(crate) fn require(&self, schema: &Schema, name: &str) -> Result<u16> {
        self.find(schema, name).ok_or_else(|| {
            let known = self.attributes().into_iter().map(|id| schema.attribute_table(id).name);
            Error::unknown_name(
                format!("{} has no attribute {name}", self.name(schema)),
                name,
                known,
            )
        })
    }
}

impl Attribute {
    /// The name, spelled as in the schema.
    pub fn name(self) -> &'static str {
        self.schema.attribute_table(self.id).name
    }

    /// The entity that declares or redeclares it.
    pub fn entity(self) -> Declaration {
        Declaration { schema: self.schema, id: self.schema.owner(self.id) }
    }

    /// Whether it is explicit, derived or inverse.
    pub fn kind(self) -> AttributeKind {
        match self.schema.attribute_table(self.id).role {
            Role::Explicit => AttributeKind::Explicit,
            Role::Derived(_) => AttributeKind::Derived,
            Role::Inverse { .. } => AttributeKind::Inverse,
        }
    }

    /// Whether it is declared OPTIONAL.
    pub fn is_optional(self) -> bool {
        self.schema.attribute_table(self.id).optional
    }

    /// Its type as EXPRESS writes it, such as `SET [1:?] OF Quantity`.
    pub fn type_name(self) -> String {
        self.schema.describe(self.schema.attribute_table(self.id).ty)
    }

    /// The named type of its value, or of the innermost members of its aggregate.
    pub fn named_type(self) -> Option<Declaration> {
        let mut ty = self.schema.attribute_table(self.id).ty;
        loop {
            match ty {
                Type::Aggregate(aggregate) => ty = aggregate.of,
                Type::Named(id) => return Some(Declaration { schema: self.schema, id }),
                _ => return None,
            }
        }
    }
}

impl Rule {
    /// The declaring entity, type or global rule, a dot, and the label.
    pub fn name(self) -> &'static str {
        self.0.name
    }

    /// What the rule demands, as a sentence.
    pub fn sentence(self) -> &'static str {
        self.0.sentence
    }
}

impl PartialEq for Schema {
    fn eq(&self, other: &Self) -> bool {
        ptr::eq(self, other)
    }
}

impl Eq for Schema {}

impl PartialEq for Declaration {
    fn eq(&self, other: &Self) -> bool {
        self.id == other.id && self.schema == other.schema
    }
}

impl Eq for Declaration {}

impl PartialEq for Attribute {
    fn eq(&self, other: &Self) -> bool {
        self.id == other.id && self.schema == other.schema
    }
}

impl Eq for Attribute {}

impl std::hash::Hash for Attribute {
    fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
        self.id.hash(state);
    }
}

impl std::hash::Hash for Declaration {
    fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
        self.id.hash(state);
    }
}

/// Alphabetical within a schema.
impl Ord for Declaration {
    fn cmp(&self, other: &Self) -> std::cmp::Ordering {
        (ptr::from_ref(self.schema), self.id).cmp(&(ptr::from_ref(other.schema), other.id))
    }
}

impl PartialOrd for Declaration {
    fn partial_cmp(&self, other: &Self) -> Option<std::cmp::Ordering> {
        Some(self.cmp(other))
    }
}

impl fmt::Debug for Schema {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

impl fmt::Debug for Declaration {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

impl fmt::Debug for Attribute {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}.{}", self.entity().name(), self.name())
    }
}

impl fmt::Debug for Rule {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}
