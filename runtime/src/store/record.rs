//! One instance as the store holds it.

use std::borrow::Cow;

use super::{
    Store,
    cell::{Cell, Place},
    computed::{CONSTRUCTED, Node},
};
use crate::{
    Finding,
    finding::Subject,
    message::raw_excerpt,
    schema::{Shape, shape::UNKNOWN},
    token::scan,
};

/// An instance of the model, or one that a derivation constructed.
#[derive(Clone, Copy)]
pub(crate) struct Record<'m> {
    pub(crate) store: &'m Store,
    pub(crate) index: u32,
}

impl<'m> Record<'m> {
    /// The shape and the explicit values.
    #[inline]
    pub(crate) fn parts(self) -> (u16, &'m [Cell]) {
        match self.store.heads.get(self.index as usize) {
            Some(&head) => (head.shape, self.store.values(head)),
            None => match self.store.computed.node(self.index - CONSTRUCTED) {
                Node::Instance { shape, values } => (*shape, values),
                _ => (UNKNOWN, &[]),
            },
        }
    }

    #[inline]
    pub(crate) fn shape(self) -> &'m Shape {
        self.store.shapes.get(self.parts().0)
    }

    pub(crate) fn place(self) -> Option<Place> {
        self.store.places.get(self.index as usize).copied()
    }

    pub(crate) fn offset(self) -> Option<usize> {
        self.place()?.offset()
    }

    /// The number and entity, as messages name an instance.
    pub(crate) fn label(self) -> String {
        match self.place() {
            Some(_) => format!("#{} {}", self.number(), self.entity_name()),
            None => format!("a derived {}", self.entity_name()),
        }
    }

    pub(crate) fn number(self) -> u64 {
        self.place().map_or(0, |_| self.store.number(self.index))
    }

    pub(crate) fn line(self) -> Option<u64> {
        self.offset().map(|offset| self.store.position(offset).line)
    }

    /// The name of its entity; as the file spells it, if the schema has none such.
    pub(crate) fn entity_name(self) -> Cow<'static, str> {
        match (self.parts().0, self.offset()) {
            (UNKNOWN, Some(offset)) => {
                let record = &self.store.source()[offset..];
                let start = record
                    .iter()
                    .take(200)
                    .position(|byte| byte.is_ascii_alphabetic() || *byte == b'!');
                let start = start.filter(|&start| !record[..start].contains(&b';'));
                start.map_or("?".into(), |start| {
                    raw_excerpt(&record[start..scan::name_end(record, start)]).into()
                })
            }
            _ => self.shape().name(self.store.schema),
        }
    }

    /// The finding as one about this instance.
    pub(crate) fn blame(self, finding: Finding) -> Finding {
        let subject = Subject {
            model: self.store.identity.of(self.index),
            index: self.index,
            number: self.number(),
            entity: self.entity_name(),
        };
        Finding { offset: finding.offset.or(self.offset()), subject: Some(subject), ..finding }
    }
}
