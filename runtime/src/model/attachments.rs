//! Handing the other files of a zip archive from a model to the one that is made of it.

use super::AnyModel;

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
