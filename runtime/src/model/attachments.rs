//! What came with a model but is no part of it, for whoever makes another model of it.

use super::AnyModel;

/// What its file holds besides the records and the usual header, such as `the ANCHOR section`.
pub fn extras(model: &AnyModel) -> impl Iterator<Item = &str> {
    model.store.origin.extras.iter().map(|(_, what)| &**what)
}

/// Has the model's header written complete and legal, whatever is edited into it.
pub fn own_header(model: &mut AnyModel) {
    model.store.origin.header_is_ours = true;
}

/// The archive that a model came in, if any.
pub struct Attachments(Option<(Vec<u8>, String)>);

impl Attachments {
    /// A copy of the model's.
    pub fn of(model: &AnyModel) -> Self {
        Self(model.store.origin.archive.clone())
    }

    /// Saving this model as a zip will then keep them.
    pub fn attach_to(self, model: &mut AnyModel) {
        model.store.origin.archive = self.0;
    }
}
