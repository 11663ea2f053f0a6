//! The XML encoding (ISO 10303-28): IFC4's layout in and out, and the older IFC2x3 layout in.
//!
//! Reading turns elements into records as it goes, which are then loaded like those of any file.

mod common;
mod document;
mod elements;
mod events;
mod ids;
mod members;
mod pieces;
mod read;
mod simple;
mod write;

pub(crate) use self::{
    read::{Translation, read},
    write::write,
};
use crate::schema::{
    AggregateKind,
    tables::{AggregateType, Bound},
};

/// Marks the processing instruction that gives the lengths of the strings in a list attribute,
/// where spaces alone cannot tell them apart. The number is its version.
const LENGTHS: &str = "expressly-lengths-1";

/// The elements at the top of a document that are no instances. After the first three, an entity of the same name wins.
const ENVELOPE: [&str; 7] = [
    "uos",
    "header",
    "iso_10303_28_header",
    "express",
    "configuration",
    "schema",
    "schema_population",
];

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

/// How many members an aggregate of this type must have, if that is fixed.
fn fixed_len(ty: &AggregateType) -> Option<usize> {
    match (ty.low, ty.high) {
        (Bound::At(low), Bound::At(high)) if ty.kind == AggregateKind::Array => {
            usize::try_from(high - low + 1).ok()
        }
        (Bound::At(low), Bound::At(high)) if low == high => usize::try_from(low).ok(),
        _ => None,
    }
    .filter(|&len| len > 0)
}
