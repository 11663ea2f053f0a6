//! Telling people where a finding is, in the terms of their own tools.

use std::borrow::Cow;

use expressly_runtime::Instance;

/// Says which element an instance belongs to: something with a name and a lasting identifier, which
/// a person can look for, and by which a [`Baseline`](crate::Baseline) knows a finding again.
pub trait Elements<'m> {
    /// What the identifiers are called.
    fn id_label(&self) -> &'static str;

    /// The instance's own identifier, if it has one.
    fn id(&self, instance: Instance<'m>) -> Option<Cow<'m, str>>;

    /// An element's name.
    fn name(&self, element: Instance<'m>) -> Option<Cow<'m, str>>;

    /// The element that the instance is or belongs to.
    fn owner(&mut self, instance: Instance<'m>) -> Option<Instance<'m>>;

    /// Is told all the instances whose owners are about to be asked for, in case that is quicker together.
    fn prepare(&mut self, _instances: &[Instance<'m>]) {}
}

/// For a schema of which nothing is known.
pub(crate) struct NoElements;

impl<'m> Elements<'m> for NoElements {
    fn id_label(&self) -> &'static str {
        "Identifier"
    }

    fn id(&self, _: Instance<'m>) -> Option<Cow<'m, str>> {
        None
    }

    fn name(&self, _: Instance<'m>) -> Option<Cow<'m, str>> {
        None
    }

    fn owner(&mut self, _: Instance<'m>) -> Option<Instance<'m>> {
        None
    }
}
