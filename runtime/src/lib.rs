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
//! - `serde`: serialize an [`Instance`], a generated view, a [`Value`] and a [`Finding`].

// The layers, from the bottom up. A module uses only those in the paragraphs before its own, and
// in the first paragraph each other; `docs/architecture.md` says what each layer is for.

mod charset;
mod error;
mod finding;
mod header;
mod limits;
mod logical;
pub mod message;
mod parallel;
mod token;

mod schema;

mod options;
mod store;

#[cfg(feature = "zip")]
mod archive;
mod part21;
#[cfg(feature = "xml")]
mod xml;

mod eval;
mod file;

mod validate;

mod view;

mod model;

pub use self::{
    error::{Error, ErrorKind, Result},
    file::replace_file,
    finding::{Finding, FindingKind, Severity},
    header::Header,
    limits::Limits,
    logical::Logical,
    model::{AnyModel, Model},
    options::ReadOptions,
    schema::{Attribute, AttributeKind, Declaration, DeclarationKind, Rule, Schema},
    view::{
        Aggregate, AttributeKey, Binary, DeclarationKey, Draft, Entity, Field, Handle, Input,
        Instance, Is, NewValue, Owned, StaticSchema, Value,
    },
};

/// What only generated code and Expressly's own crates call. Nothing here is for other programs.
#[doc(hidden)]
pub mod __private {
    pub use std::borrow::Cow;

    #[cfg(feature = "serde")]
    pub use serde;

    /// For `expressly-migrate`.
    pub mod records {
        pub use crate::{
            model::attachments::{Attachments, extras, own_header},
            schema::layout::{Domain, Layout, Members, Place},
            token::{quote, write_real},
        };
    }

    pub use crate::{
        Aggregate, AnyModel, Binary, Field, Input, Instance, Is, Logical, Model, NewValue, Result,
        Schema, StaticSchema, Value,
        charset::plain_text,
        draft, entity, enumeration,
        eval::{Agg, Assign, Compare, Cx, Datum, Dynamic, Int, Item, Part, Real, Ref, Text, Truth},
        model::checks::{check_model, check_unique, check_value},
        model::upwards::upwards,
        options::with_chunk_size,
        schema::tables::{Type as DataType, *},
        select,
        view::{
            input::{Encode, Readable, Values, field, named},
            leaf::Leaf,
            typed::{Checked, Decode, Slot, item_name, item_position},
        },
    };
}
