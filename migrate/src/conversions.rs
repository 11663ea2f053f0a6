//! Where knowledge of particular schemas comes in.

use expressly_runtime::{__private::records::Place, Instance};

use crate::{datum::Datum, draft::Draft, migration::Element, work::Work};

/// What is done beyond matching names. Whatever a method changes, it notes, unless it says otherwise.
pub trait Conversions<'m> {
    /// The instances to convert although their records could stay as they are.
    fn begin(&mut self, _work: &mut Work<'m>) -> Vec<Instance<'m>> {
        Vec::new()
    }

    /// Changes a draft that still has the values of its source. A change of entity is noted for it.
    fn convert(&mut self, _draft: &mut Draft<'m>, _work: &mut Work<'m>) {}

    /// Another form for a value that its place does not take.
    fn adapt(
        &mut self,
        _draft: &mut Draft<'m>,
        _place: &Place,
        _datum: &Datum,
        _work: &mut Work<'m>,
    ) -> Option<Datum> {
        None
    }

    /// Finds another home for a value without a place, and says whether it did.
    fn keep(
        &mut self,
        _draft: &mut Draft<'m>,
        _subject: &str,
        _datum: &Datum,
        _work: &mut Work<'m>,
    ) -> bool {
        false
    }

    /// A value for a required attribute, and the words for the note. Without one, the instance is lost.
    fn fill(
        &mut self,
        _draft: &Draft<'m>,
        _place: &Place,
        _work: &mut Work<'m>,
    ) -> Option<(Datum, String)> {
        None
    }

    /// Whether the instance would be wrong without any one of the instances that it refers to.
    fn is_indivisible(&self, _draft: &Draft<'m>) -> bool {
        false
    }

    /// The last chance to add and change drafts.
    fn end(&mut self, _work: &mut Work<'m>) {}

    /// The element that the report names for an instance.
    fn element(&mut self, _instance: Instance<'m>) -> Option<Element> {
        None
    }
}
