//! The outline of a schema: its names, structure, sentences and fingerprints, as plain data.
//!
//! Each generated crate carries its own, so comparing and explaining need no schema text.

mod build;
mod display;
mod reach;
mod xml;

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::{Error, XmlMapping};

/// The version of the stored form. A reader takes this one and all earlier ones.
/// Format 1 has no logic, and does not tell what reaches a function.
const FORMAT: u32 = 2;

/// What a schema declares, with its rules and functions in a notation of our own.
#[derive(Clone, Debug, PartialEq)]
pub struct Outline {
    pub(crate) name: String,
    /// By name in lower case.
    pub(crate) declarations: BTreeMap<String, Declaration>,
    pub(crate) algorithms: BTreeMap<String, Algorithm>,
    pub(crate) xml: XmlMapping,
    /// Whether some code counts or combines a value's types, so that any of them can matter.
    pub(crate) counts_types: bool,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Declaration {
    pub(crate) name: String,
    #[serde(flatten)]
    pub(crate) form: Form,
    #[serde(default, skip_serializing_if = "is_false")]
    pub(crate) extensible: bool,
    /// Whether it is an enumeration whose items some rule compares by their order.
    #[serde(default, skip_serializing_if = "is_false")]
    pub(crate) ordered: bool,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) rules: Vec<Rule>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Form {
    Entity(Entity),
    Defined(Type),
    Enumeration(Vec<String>),
    Select(Vec<String>),
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Entity {
    #[serde(rename = "abstract", skip_serializing_if = "is_false")]
    pub(crate) is_abstract: bool,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub(crate) supertypes: Vec<String>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub(crate) constraints: Vec<Subtypes>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub(crate) attributes: Vec<Attribute>,
}

/// A supertype expression, or a TOTAL_OVER clause.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Subtypes {
    OneOf(Vec<Subtypes>),
    And(Vec<Subtypes>),
    AndOr(Vec<Subtypes>),
    TotalOver(Vec<Subtypes>),
    #[serde(untagged)]
    Entity(String),
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Attribute {
    pub(crate) name: String,
    #[serde(rename = "type")]
    pub(crate) ty: Type,
    #[serde(default, skip_serializing_if = "is_false")]
    pub(crate) optional: bool,
    /// For a derived attribute, the fingerprint of its expression.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) derived: Option<String>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) logic: Vec<String>,
    /// For an inverse attribute, the attribute that it follows backwards.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) inverse: Option<String>,
    /// The entity and name of the first declaration.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) redeclares: Option<(String, String)>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(untagged)]
pub(crate) enum Type {
    /// A named type, or a simple one in upper case.
    Named(String),
    Sized {
        base: String,
        width: String,
        fixed: bool,
    },
    Aggregate {
        kind: String,
        low: String,
        high: String,
        #[serde(default, skip_serializing_if = "is_false")]
        optional: bool,
        #[serde(default, skip_serializing_if = "is_false")]
        unique: bool,
        of: Box<Type>,
    },
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Rule {
    pub(crate) label: String,
    #[serde(default, skip_serializing_if = "is_false")]
    pub(crate) unique: bool,
    pub(crate) sentence: String,
    pub(crate) fingerprint: String,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) logic: Vec<String>,
}

/// A function, procedure, constant or global rule.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Algorithm {
    pub(crate) name: String,
    /// `function`, `procedure`, `constant` or `rule`.
    pub(crate) kind: String,
    pub(crate) signature: String,
    pub(crate) fingerprint: String,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) logic: Vec<String>,
    /// The rules and derived attributes that come to call it.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) reaches: Vec<String>,
    /// The entities that a global rule is for.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) entities: Vec<String>,
    /// The entities and types whose rules or derivations come to call it.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) used_by: Vec<String>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) rules: Vec<Rule>,
}

fn is_false(value: &bool) -> bool {
    !value
}

#[derive(Serialize, Deserialize)]
struct Heading {
    format: u32,
    schema: String,
    #[serde(default)]
    xml: XmlMapping,
    #[serde(default, skip_serializing_if = "is_false")]
    counts_types: bool,
}

#[derive(Serialize, Deserialize)]
#[serde(untagged)]
enum Line {
    Algorithm(Algorithm),
    Declaration(Declaration),
}

/// An attribute as an entity has it, with what it inherits taken into account.
#[derive(Clone, Copy)]
pub(crate) struct Row<'a> {
    /// The entity that first declares it, and that declaration.
    pub(crate) owner: &'a Declaration,
    pub(crate) first: &'a Attribute,
    /// Its most specific declaration.
    pub(crate) attribute: &'a Attribute,
    /// Its position in the record, from 1.
    pub(crate) position: Option<usize>,
}

impl Declaration {
    pub(crate) fn entity(&self) -> Option<&Entity> {
        if let Form::Entity(entity) = &self.form { Some(entity) } else { None }
    }

    pub(crate) fn attributes(&self) -> &[Attribute] {
        self.entity().map_or(&[], |entity| &entity.attributes)
    }

    pub(crate) fn supertypes(&self) -> &[String] {
        self.entity().map_or(&[], |entity| &entity.supertypes)
    }

    pub(crate) fn is_abstract(&self) -> bool {
        self.entity().is_some_and(|entity| entity.is_abstract)
    }
}

impl Attribute {
    pub(crate) fn is_explicit(&self) -> bool {
        self.derived.is_none() && self.inverse.is_none()
    }
}

impl Outline {
    /// Reads the outline that a generated crate carries as `src/outline.jsonl`.
    pub fn parse(text: &str) -> Result<Self, Error> {
        let damaged = |line: usize| {
            move |error: serde_json::Error| Error::Outline(format!("line {line}: {error}"))
        };
        let mut lines = text.lines().zip(1..);
        let heading: Heading =
            serde_json::from_str(lines.next().map_or("", |(line, _)| line)).map_err(damaged(1))?;
        if heading.format > FORMAT {
            return Err(Error::Outline(format!(
                "it has format {}, and this release reads up to {FORMAT}",
                heading.format
            )));
        }
        let mut outline = Self {
            name: heading.schema,
            xml: heading.xml,
            counts_types: heading.counts_types,
            declarations: BTreeMap::new(),
            algorithms: BTreeMap::new(),
        };
        for (line, number) in lines {
            match serde_json::from_str(line).map_err(damaged(number))? {
                Line::Declaration(each) => {
                    _ = outline.declarations.insert(each.name.to_ascii_lowercase(), each)
                }
                Line::Algorithm(each) => {
                    _ = outline.algorithms.insert(each.name.to_ascii_lowercase(), each)
                }
            }
        }
        Ok(outline)
    }

    /// The stored form: JSON, one declaration a line, so that a change to one is a small diff.
    pub(crate) fn to_lines(&self) -> String {
        fn line(value: &impl Serialize) -> String {
            serde_json::to_string(value).expect("plain data can be serialized") + "\n"
        }
        let heading = line(&Heading {
            format: FORMAT,
            schema: self.name.clone(),
            xml: self.xml.clone(),
            counts_types: self.counts_types,
        });
        [heading]
            .into_iter()
            .chain(self.declarations.values().map(line))
            .chain(self.algorithms.values().map(line))
            .collect()
    }

    /// The schema's name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The items of the enumeration of that name; none for any other name.
    pub fn items(&self, enumeration: &str) -> impl Iterator<Item = &str> + use<'_> {
        let items = self.get(enumeration).and_then(|own| {
            if let Form::Enumeration(items) = &own.form { Some(items) } else { None }
        });
        items.into_iter().flatten().map(String::as_str)
    }

    /// What a defined type comes down to, as EXPRESS writes it, such as `REAL` or `STRING(255)`.
    /// For any other declaration it is the name; `None` if there is none of that name.
    pub fn underlying(&self, name: &str) -> Option<String> {
        Some(self.chain(&Type::Named(self.get(name)?.name.clone())).1.to_string())
    }

    pub(crate) fn get(&self, name: &str) -> Option<&Declaration> {
        self.declarations.get(&name.to_ascii_lowercase())
    }

    /// An entity and all its supertypes, each after its own supertypes.
    pub(crate) fn lineage<'a>(&'a self, entity: &'a Declaration) -> Vec<&'a Declaration> {
        let (mut order, mut seen) = (Vec::new(), vec![&entity.name]);
        let mut open = vec![(entity, entity.supertypes().iter())];
        while let Some((current, supertypes)) = open.last_mut() {
            match supertypes.next().map(|name| self.get(name)) {
                Some(Some(above)) if !seen.contains(&&above.name) => {
                    seen.push(&above.name);
                    open.push((above, above.supertypes().iter()));
                }
                Some(_) => {}
                None => {
                    order.push(*current);
                    open.pop();
                }
            }
        }
        order
    }

    /// The defined types that a type goes through, and what it comes down to.
    pub(crate) fn chain<'a>(&'a self, mut ty: &'a Type) -> (Vec<&'a Declaration>, &'a Type) {
        let mut chain = Vec::new();
        while let Type::Named(name) = ty
            && let Some(declaration @ Declaration { form: Form::Defined(inner), .. }) =
                self.get(name)
            && chain.len() < 1000
        {
            chain.push(declaration);
            ty = inner;
        }
        (chain, ty)
    }

    /// The members of a SELECT, with nested SELECTs replaced by theirs; any other declaration by itself.
    pub(crate) fn leaves<'a>(&'a self, of: &'a Declaration) -> Vec<&'a Declaration> {
        let (mut seen, mut leaves, mut pending) =
            (std::collections::HashSet::new(), Vec::new(), vec![of]);
        while let Some(next) = pending.pop() {
            let renamed =
                if let Form::Defined(ty) = &next.form { Some(self.chain(ty).1) } else { None };
            let select =
                if let Some(Type::Named(name)) = renamed { self.get(name) } else { Some(next) };
            match select.map(|select| &select.form) {
                _ if !seen.insert(&next.name) => {}
                Some(Form::Select(members)) => {
                    pending.extend(members.iter().filter_map(|member| self.get(member)))
                }
                _ => leaves.push(next),
            }
        }
        leaves
    }

    pub(crate) fn subtypes<'a>(
        &'a self,
        entity: &'a Declaration,
    ) -> impl Iterator<Item = &'a Declaration> {
        self.declarations.values().filter(|other| other.supertypes().contains(&entity.name))
    }

    /// All of an entity's attributes, in the order of their first declarations.
    pub(crate) fn rows<'a>(&'a self, entity: &'a Declaration) -> Vec<Row<'a>> {
        let (mut rows, mut count) = (Vec::<Row>::new(), 0);
        for owner in self.lineage(entity) {
            for attribute in owner.attributes() {
                let Some((first_owner, first_name)) = &attribute.redeclares else {
                    count += usize::from(attribute.is_explicit());
                    rows.push(Row {
                        owner,
                        first: attribute,
                        attribute,
                        position: attribute.is_explicit().then_some(count),
                    });
                    continue;
                };
                let row = rows
                    .iter_mut()
                    .find(|row| row.owner.name == *first_owner && row.first.name == *first_name);
                if let Some(row) =
                    row.filter(|row| row.attribute.derived.is_none() || attribute.derived.is_some())
                {
                    row.attribute = attribute;
                }
            }
        }
        rows
    }
}
