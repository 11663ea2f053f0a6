//! What a record holds and which values each place takes, for the crate that rewrites records.

use super::{
    AggregateKind, Attribute, Declaration, Schema, Shape,
    tables::{Bound, Type},
};

/// The values of a type. Defined types keep their name; see [`Domain::under`].
#[derive(Clone, Debug, PartialEq)]
pub enum Domain {
    Integer,
    Real,
    Number,
    Boolean,
    Logical,
    /// With the most characters that it takes.
    Text(usize),
    Binary,
    Any,
    Named(Declaration),
    Aggregate(Box<Members>),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Members {
    pub of: Domain,
    pub count: std::ops::RangeInclusive<usize>,
    pub are_unique: bool,
    pub may_be_unset: bool,
    /// Whether a member's place has a meaning.
    pub are_ordered: bool,
}

impl Domain {
    fn new(schema: &'static Schema, ty: Type) -> Self {
        let at = |bound| if let Bound::At(value) = bound { Some(value) } else { None };
        let size = |value: Option<i64>| value.and_then(|value| usize::try_from(value).ok());
        match ty {
            Type::Integer => Self::Integer,
            Type::Real => Self::Real,
            Type::Number => Self::Number,
            Type::Boolean => Self::Boolean,
            Type::Logical => Self::Logical,
            Type::String(width) => {
                Self::Text(size(width.and_then(|own| at(own.bound))).unwrap_or(usize::MAX))
            }
            Type::Binary(_) => Self::Binary,
            Type::Generic => Self::Any,
            Type::Named(id) => Self::Named(Declaration { schema, id }),
            Type::Aggregate(own) => {
                let (mut low, mut high) = (at(own.low), at(own.high));
                if own.kind == AggregateKind::Array {
                    low = low.zip(high).and_then(|(a, b)| b.checked_sub(a)?.checked_add(1));
                    high = low;
                }
                Self::Aggregate(Box::new(Members {
                    of: Self::new(schema, own.of),
                    count: size(low).unwrap_or(0)..=size(high).unwrap_or(usize::MAX),
                    are_unique: own.unique || own.kind == AggregateKind::Set,
                    may_be_unset: own.optional,
                    are_ordered: matches!(own.kind, AggregateKind::Array | AggregateKind::List),
                }))
            }
        }
    }

    /// What a defined type comes down to. Any other declaration stands for itself.
    pub fn under(declaration: Declaration) -> Self {
        let Declaration { schema, id } = declaration;
        Self::new(schema, schema.underlying(Type::Named(id)))
    }
}

pub struct Place {
    pub name: &'static str,
    pub attribute: Attribute,
    pub domain: Domain,
    pub is_optional: bool,
    /// Whether it is written as `*`.
    pub is_derived: bool,
}

pub struct Layout {
    pub places: Vec<Place>,
    /// For the external mapping: each entity in alphabetical order, with its places.
    pub parts: Vec<(Declaration, Vec<usize>)>,
    pub is_legal: bool,
}

impl Layout {
    /// The record of an instance of these entities, which are of one schema.
    pub fn new(schema: &'static Schema, entities: &[Declaration]) -> Self {
        let shape = Shape::new(schema, entities.iter().map(|entity| entity.id).collect());
        let places = shape.fields.iter().map(|field| Place {
            name: field.name,
            attribute: Attribute { schema, id: field.original },
            domain: Domain::new(schema, field.ty),
            is_optional: field.optional,
            is_derived: field.derived,
        });
        let part = |&id: &u16| (Declaration { schema, id }, shape.part(schema, id).collect());
        let mut parts: Vec<(Declaration, _)> = shape.entities.iter().map(part).collect();
        parts.sort_by_cached_key(|(entity, _)| entity.name().to_ascii_uppercase());
        Self { places: places.collect(), parts, is_legal: shape.illegality.is_none() }
    }
}
