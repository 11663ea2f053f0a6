//! The XML encoding (ISO 10303-28): IFC4's layout in and out, and the older IFC2x3 layout in.
//!
//! Reading turns elements into records as it goes, and hands those to the one loader; so XML gets
//! the same store, checks and edits, and only its lines differ.

mod document;
mod events;
mod members;
mod read;
mod simple;
mod write;

pub(crate) use self::read::read;
use crate::{
    Schema,
    schema::tables::{Form, Type},
};

/// Marks the processing instruction that gives the lengths of the strings in a list attribute,
/// where spaces alone cannot tell them apart. The number is its version.
const LENGTHS: &str = "expressly-lengths-1";

/// The header's elements, in their order.
const HEADER: [&str; 8] = [
    "name",
    "time_stamp",
    "author",
    "organization",
    "preprocessor_version",
    "originating_system",
    "authorization",
    "documentation",
];

impl Schema {
    /// Whether a value of this type is one word or text.
    fn is_simple(&self, ty: Type) -> bool {
        !matches!(self.underlying(ty), Type::Aggregate(_) | Type::Generic)
            && !matches!(self.form_of(ty), Some(Form::Entity | Form::Select(_)))
    }

    /// The types of an aggregate's dimensions, and the type of its innermost members. A named
    /// aggregate inside it counts as one member.
    fn dimensions(&self, ty: Type) -> (Vec<&'static crate::schema::tables::AggregateType>, Type) {
        let inner = |outer: &&'static crate::schema::tables::AggregateType| {
            if let Type::Aggregate(inner) = outer.of { Some(inner) } else { None }
        };
        let levels: Vec<_> = std::iter::successors(self.aggregate_type(ty), inner).collect();
        let member = levels.last().map_or(ty, |last| last.of);
        (levels, member)
    }
}

/// How many members an aggregate of this type must have, if that is fixed.
fn fixed_len(ty: &crate::schema::tables::AggregateType) -> Option<usize> {
    use crate::schema::{AggregateKind, tables::Bound};
    match (ty.low, ty.high) {
        (Bound::At(low), Bound::At(high)) if ty.kind == AggregateKind::Array => {
            usize::try_from(high - low + 1).ok()
        }
        (Bound::At(low), Bound::At(high)) if low == high => usize::try_from(low).ok(),
        _ => None,
    }
    .filter(|&len| len > 0)
}
