//! What a rule's explainer notes on its way. Validation makes a message of that.

use super::{Cx, Dynamic};

pub(crate) struct Note<'m> {
    pub(crate) action: Action,
    pub(crate) text: &'static str,
    pub(crate) values: Vec<Dynamic<'m>>,
}

#[derive(Clone, Copy)]
pub(crate) enum Action {
    Conclude,
    Suspect,
    Enter,
    Leave,
}

impl<'m> Cx<'m> {
    #[inline(never)]
    fn note(&self, action: Action, text: &'static str, values: &[Dynamic<'m>]) {
        if self.spend(1000) {
            let values = values.iter().map(|&value| self.preserve(value)).collect();
            self.notes.borrow_mut().push(Note { action, text, values });
        }
    }

    /// This is the cause, unless a later one is found.
    pub fn conclude<const N: usize>(&self, text: &'static str, values: [Dynamic<'m>; N]) {
        self.note(Action::Conclude, text, &values);
    }

    /// This is the cause, if no better one has been found.
    pub fn suspect<const N: usize>(&self, text: &'static str, values: [Dynamic<'m>; N]) {
        self.note(Action::Suspect, text, &values);
    }

    /// The cause is in the function that is called next.
    pub fn enter<const N: usize>(&self, text: &'static str, values: [Dynamic<'m>; N]) {
        self.note(Action::Enter, text, &values);
    }

    pub fn leave(&self) {
        self.note(Action::Leave, "", &[]);
    }
}
