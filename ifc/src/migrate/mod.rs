//! Moving a model to another release: what the schemas cannot say. `table.rs` has the plain correspondences.

mod convert;
mod dates;
mod fill;
mod geometry;
mod header;
mod inverses;
mod keep;
mod resources;
mod table;
#[cfg(all(test, feature = "all-releases"))]
mod tests;

use std::sync::{Mutex, PoisonError};

use expressly_migrate::{
    __private::{Conversions, Datum, Draft, Place, Plan, Table, Work, rewrite},
    Element, Migration,
};
use expressly_runtime::{AnyModel, Instance, Result, Schema, Value};

use crate::{IfcInstance, Owners};

/// Moves a model to another release. GlobalIds and instance numbers stay, and the [`Migration`]'s notes list all
/// that was converted, filled in or lost. A damaged model is moved as far as it could be read.
///
/// It takes the model, so that only one of the two is in memory at a time; clone it to keep it.
///
/// ```
/// # #[cfg(all(feature = "ifc4", feature = "ifc4x3"))] {
/// let house = expressly_ifc::open(concat!(env!("CARGO_MANIFEST_DIR"), "/../examples/house.ifc"))?;
/// let migration = expressly_ifc::migrate(house, expressly_ifc::ifc4x3::SCHEMA)?;
/// assert!(!migration.has_loss());
/// assert_eq!(migration.model().header().schemas, ["IFC4X3_ADD2"]);
/// # }
/// # Ok::<(), expressly_ifc::Error>(())
/// ```
pub fn migrate(model: AnyModel, to: &'static Schema) -> Result<Migration> {
    let from = model.schema();
    let mut ifc = Ifc {
        owners: Owners::new(&model),
        filler: fill::Filler::default(),
        kept: keep::Kept::default(),
    };
    let rewritten = rewrite(&model, plan(from, to), &mut ifc)?;
    drop(ifc);
    drop(model);
    let mut parts = rewritten.read()?;
    if from != to {
        header::name_the_view(&mut parts);
        inverses::repair(&mut parts)?;
    }
    Ok(parts.finish())
}

/// Working a plan out takes longer than moving a small model, so each is kept.
fn plan(from: &'static Schema, to: &'static Schema) -> &'static Plan {
    static ALL: Mutex<Vec<&Plan>> = Mutex::new(Vec::new());
    let all = || ALL.lock().unwrap_or_else(PoisonError::into_inner);
    let known = all().iter().copied().find(|plan| plan.from == from && plan.to == to);
    // The lock is not held meanwhile, since this thread may take up other work while it waits for some.
    known.unwrap_or_else(|| {
        let table = if from == to { &Table::NONE } else { &table::TABLE };
        let plan = &*Box::leak(Box::new(Plan::new(from, to, table)));
        all().push(plan);
        plan
    })
}

struct Ifc<'m> {
    owners: Owners<'m>,
    filler: fill::Filler,
    kept: keep::Kept,
}

impl<'m> Conversions<'m> for Ifc<'m> {
    fn begin(&mut self, work: &mut Work<'m>) -> Vec<Instance<'m>> {
        convert::unchanged_but_affected(work)
    }

    fn convert(&mut self, draft: &mut Draft<'m>, work: &mut Work<'m>) {
        if let Some(source) = draft.source.filter(|_| work.plan.from != work.plan.to) {
            convert::convert(source, draft, work, &mut self.kept);
        }
    }

    fn adapt(
        &mut self,
        draft: &mut Draft<'m>,
        place: &Place,
        datum: &Datum,
        work: &mut Work<'m>,
    ) -> Option<Datum> {
        dates::to_instances(draft, place, datum, work)
            .or_else(|| resources::adapt(draft, place, datum, work))
    }

    fn keep(
        &mut self,
        draft: &mut Draft<'m>,
        subject: &str,
        datum: &Datum,
        work: &mut Work<'m>,
    ) -> bool {
        self.kept.keep(draft, subject, datum, work)
    }

    fn fill(
        &mut self,
        draft: &Draft<'m>,
        place: &Place,
        work: &mut Work<'m>,
    ) -> Option<(Datum, String)> {
        self.filler.fill(draft, place, work)
    }

    fn is_indivisible(&self, draft: &Draft<'m>) -> bool {
        draft.source.is_some_and(geometry::is_shape)
    }

    fn end(&mut self, work: &mut Work<'m>) {
        std::mem::take(&mut self.kept).write(work);
    }

    fn element(&mut self, instance: Instance<'m>) -> Option<Element> {
        let owner = self.owners.of(instance).or(Some(instance).filter(|own| own.is_a("IfcRoot")))?;
        let mut element = Element::default();
        element.entity = owner.entity_name().into();
        element.id = owner.root_id().unwrap_or_default().into();
        element.name = text(owner, "Name").unwrap_or_default();
        Some(element)
    }
}

/// The value of an attribute; unset if the instance has no such, or it cannot be read.
fn value<'m>(instance: Instance<'m>, name: &str) -> Value<'m> {
    instance.find_attribute(name).and_then(|own| instance.get(own).ok()).unwrap_or(Value::Unset)
}

fn text(instance: Instance<'_>, name: &str) -> Option<String> {
    value(instance, name).as_str().map(Into::into)
}

fn one<'m>(instance: Instance<'m>, name: &str) -> Option<Instance<'m>> {
    value(instance, name).instances().next()
}

fn has(schema: &'static Schema, name: &str) -> bool {
    schema.find_declaration(name).is_some()
}

fn new_id() -> Datum {
    crate::GlobalId::random().as_str().into()
}

/// Decides the entity that a draft becomes.
fn become_a(draft: &mut Draft<'_>, entity: &str, work: &Work<'_>) {
    draft.entities = work.plan.to.find_declaration(entity).into_iter().collect();
}
