//! Moving a model from one schema to another.
//!
//! [`migrate`] matches entities, attributes and items by name, and by the sure renames that the diff of the two
//! schemas finds; never by position. An entity that is gone becomes its nearest supertype that can be instantiated.
//! Instances keep their numbers, and a [`Note`] tells of everything that was not carried over as it was.
//!
//! ```
//! use expressly_runtime::{AnyModel, Result, Schema};
//!
//! fn upgrade(model: AnyModel, newer: &'static Schema) -> Result<AnyModel> {
//!     let migration = expressly_migrate::migrate(model, newer)?;
//!     migration.notes().iter().for_each(|note| println!("{note}"));
//!     Ok(migration.into_model())
//! }
//! ```

mod conversions;
mod datum;
mod draft;
mod fit;
mod migration;
mod note;
mod plan;
mod run;
mod text;
mod work;

use expressly_codegen::Diff;
use expressly_runtime::{AnyModel, Result, Schema};

use self::plan::{Plan, Table};
pub use self::{
    migration::{Element, Migration},
    note::{Note, Outcome},
};

/// What `expressly-ifc` adds its knowledge with. Nothing here is for other programs.
#[doc(hidden)]
pub mod __private {
    pub use expressly_runtime::__private::records::{Domain, Place};

    pub use crate::{
        conversions::Conversions,
        datum::Datum,
        draft::Draft,
        migration::{Parts, Rewritten},
        note::Notes,
        plan::{Plan, Table},
        run::rewrite,
        work::Work,
    };
}

/// Moves a model to another schema. A damaged model is moved as far as it could be read.
///
/// It takes the model, so that only one of the two is in memory at a time; clone it to keep it. A schema that a
/// build script generated has no outline to compare, so only equal names match; use [`migrate_with`] for it.
pub fn migrate(model: AnyModel, to: &'static Schema) -> Result<Migration> {
    let plan = Plan::new(model.schema(), to, &Table::NONE);
    by_plan(model, &plan)
}

/// [`migrate`] with your own diff, from the model's schema to the new one.
pub fn migrate_with(model: AnyModel, to: &'static Schema, diff: &Diff<'_>) -> Result<Migration> {
    let plan = Plan::with_diff(model.schema(), to, &Table::NONE, Some(diff));
    by_plan(model, &plan)
}

fn by_plan(model: AnyModel, plan: &Plan) -> Result<Migration> {
    struct ByName;
    impl conversions::Conversions<'_> for ByName {}

    let rewritten = run::rewrite(&model, plan, &mut ByName)?;
    drop(model);
    Ok(rewritten.read()?.finish())
}
