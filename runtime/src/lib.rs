//! What crates generated from EXPRESS schemas run on.
//!
//! This crate reads and writes ISO 10303-21 files, holds a model in a compact store, and runs a
//! schema's compiled rules. It knows no schema itself. You meet it through a generated crate:
//!
//! - [`Model`] opens, creates and edits a model through the generated types.
//! - [`AnyModel`], which every `Model` dereferences to, validates and saves it, and gives access by
//!   name through [`Instance`] and [`Value`].
//! - [`Finding`] is one thing wrong with a model; [`Error`] is why an operation failed.
//! - [`Schema`] describes the entities, types and rules at run time.
//!
//! Real files break their schema, so no accessor panics and none invents a value.
//!
//! # Features
//!
//! - `zip`: read and write zipped files.
//! - `xml`: read and write the XML encoding (ISO 10303-28).

mod error;
mod eval;
mod finding;
mod header;
mod options;
mod parallel;
mod read;
mod schema;
mod store;
mod string;
mod validate;
mod view;
mod write;
#[cfg(feature = "xml")]
mod xml;

pub use self::{
    error::{Error, ErrorKind, Result},
    eval::Logical,
    finding::{Finding, FindingKind, Severity},
    header::Header,
    options::{Limits, ReadOptions},
    schema::{Attribute, AttributeKind, Declaration, DeclarationKind, Rule, Schema},
    view::{
        Aggregate, AnyModel, AttributeKey, Binary, Draft, Entity, Field, Handle, Input, Instance,
        Is, Model, NewValue, Owned, StaticSchema, Value,
    },
};

/// What only generated code and Expressly's own crates call. Nothing here is for other programs.
#[doc(hidden)]
pub mod __private {
    pub use std::borrow::Cow;

    pub use crate::{
        Aggregate, AnyModel, Binary, Field, Input, Instance, Is, Logical, Model, NewValue, Result,
        Schema, StaticSchema, Value, draft, entity, enumeration,
        error::nearest,
        eval::{Agg, Compare, Cx, Datum, Dynamic, Int, Item, Real, Ref, Text, Truth},
        finding::excerpt,
        options::with_chunk_size,
        schema::tables::*,
        view::{
            Slot,
            input::{Encode, Values, field, named},
            typed::{Checked, Decode, check_model, check_unique, check_value, item_name},
        },
        write::replace_file,
    };

    /// Builds the index of inverse attributes, so that threads about to need it do not each build it.
    pub fn index_inverses(model: &AnyModel) {
        model.store.inverses();
    }

    /// The schema's outline, from which `diff` and `explain` work; empty if it was not generated.
    pub fn outline(schema: &Schema) -> &'static str {
        schema.tables.outline
    }
}
