//! The state of a migration: what has become of each instance so far.

use std::{collections::VecDeque, fmt::Write, sync::Arc};

use expressly_runtime::{AnyModel, Declaration, Instance};
use foldhash::{HashMap, HashSet};

use crate::{
    datum::{Datum, enclosed, keyword},
    draft::Draft,
    note::{Notes, Outcome},
    plan::{Plan, Record},
};

pub(crate) enum Fate {
    Is(Arc<Record>),
    /// A value stands wherever a reference to it stood.
    Replaced(Datum),
    /// Other instances say what it said.
    Absorbed,
    Lost,
}

/// A migration under way.
pub struct Work<'m> {
    /// The way between the schemas.
    pub plan: &'m Plan,
    /// The source.
    pub source: &'m AnyModel,
    /// The report.
    pub notes: Notes,
    /// Apart from the others, which are moot for an instance that is lost in the end.
    pub(crate) losses: Notes,
    /// An instance of the source without a fate is carried over as it is.
    pub(crate) fates: HashMap<u64, Fate>,
    pub(crate) drafts: HashMap<u64, Draft<'m>>,
    /// The drafts that refer to each instance.
    pub(crate) users: HashMap<u64, Vec<u64>>,
    /// The instances to look at again.
    queue: VecDeque<u64>,
    queued: HashSet<u64>,
    pub(crate) first_new: u64,
    /// The entity of each new instance.
    pub(crate) made: Vec<Option<Declaration>>,
    /// The records that were written at once.
    pub(crate) emitted: String,
}

impl<'m> Work<'m> {
    pub(crate) fn new(source: &'m AnyModel, plan: &'m Plan, first_new: u64) -> Self {
        Self {
            plan,
            source,
            notes: Notes::default(),
            losses: Notes::default(),
            fates: HashMap::default(),
            drafts: HashMap::default(),
            users: HashMap::default(),
            queue: VecDeque::new(),
            queued: HashSet::default(),
            first_new,
            made: Vec::new(),
            emitted: String::new(),
        }
    }

    fn number_for(&mut self, entity: Option<Declaration>) -> u64 {
        self.made.push(entity);
        self.first_new + self.made.len() as u64 - 1
    }

    /// Adds an instance, whose values are fitted to the new schema like any others.
    pub fn add(
        &mut self,
        entity: &str,
        values: impl IntoIterator<Item = (&'static str, Datum)>,
    ) -> Datum {
        let entity = self.plan.to.find_declaration(entity);
        let (number, entities) = (self.number_for(entity), entity.into_iter().collect());
        let mut draft =
            Draft { number, source: None, entities, entries: Vec::new(), is_arranged: false };
        values.into_iter().for_each(|(name, datum)| draft.set(name, datum));
        self.drafts.insert(number, draft);
        self.enqueue(number);
        Datum::Ref(number)
    }

    /// Writes an instance at once, which takes no memory. Its values must fit, and refer to nothing that may be lost.
    pub fn emit(&mut self, entity: &str, values: &[Datum]) -> Datum {
        let number = self.number_for(self.plan.to.find_declaration(entity));
        _ = write!(self.emitted, "#{number}=");
        keyword(entity, &mut self.emitted);
        enclosed(&mut self.emitted, values, |out, value| value.write(out));
        self.emitted.push_str(";\n");
        Datum::Ref(number)
    }

    /// The draft of an instance, to change it once more.
    pub fn reopen(&mut self, number: u64) -> Option<&mut Draft<'m>> {
        self.enqueue(number);
        self.drafts.get_mut(&number)
    }

    /// Puts a value wherever the instance is referred to.
    pub fn replace(&mut self, instance: Instance<'_>, datum: Datum, text: &str) {
        self.dissolve(instance, Fate::Replaced(datum), text);
    }

    /// Leaves out an instance whose content goes into others.
    pub fn absorb(&mut self, instance: Instance<'_>, text: &str) {
        self.dissolve(instance, Fate::Absorbed, text);
    }

    fn dissolve(&mut self, instance: Instance<'_>, fate: Fate, text: &str) {
        self.notes.add(Outcome::Converted, instance.entity_name(), text, instance.number());
        self.fates.insert(instance.number(), fate);
    }

    /// Gives up an instance, and has those that refer to it looked at again.
    pub fn lose(&mut self, number: u64, why: &str) {
        self.fates.insert(number, Fate::Lost);
        let mut users = self.users.remove(&number).unwrap_or_default();
        // What a new instance fails to carry is reported where it is missed.
        if let Some(instance) = self.source.by_number(number) {
            self.losses.add(Outcome::Lost, instance.entity_name(), why, number);
            users.extend(instance.referrers().map(Instance::number));
        }
        users.into_iter().for_each(|user| self.enqueue(user));
    }

    /// Whether the result has no instance of this number.
    pub fn is_gone(&self, number: u64) -> bool {
        self.fates.get(&number).is_some_and(|fate| !matches!(fate, Fate::Is(_)))
    }

    /// The value that stands for a reference, if the instance was replaced; else the datum itself.
    /// A value that leads to another replaced instance stands for nothing, since that may be a cycle.
    pub fn resolved<'a>(&'a self, datum: &'a Datum) -> &'a Datum {
        let replacement = |datum: &Datum| match datum {
            Datum::Ref(number) if let Some(Fate::Replaced(own)) = self.fates.get(number) => {
                Some(own)
            }
            _ => None,
        };
        replacement(datum)
            .filter(|own| !own.any(&mut |leaf| replacement(leaf).is_some()))
            .unwrap_or(datum)
    }

    /// Whether the instance is, in the result, one of this entity or SELECT.
    pub(crate) fn becomes(&self, number: u64, declaration: Declaration) -> bool {
        match (self.fates.get(&number), number.checked_sub(self.first_new)) {
            (Some(Fate::Is(record)), _) => record.is_a(declaration),
            (Some(_), _) => false,
            (None, Some(at)) => self.made[at as usize].is_some_and(|own| own.is_a(declaration)),
            (None, None) => {
                let unchanged =
                    self.source.by_number(number).and_then(|own| self.plan.unchanged(own));
                unchanged.is_some_and(|own| own.new.is_a(declaration))
            }
        }
    }

    pub(crate) fn enqueue(&mut self, number: u64) {
        if self.queued.insert(number) {
            self.queue.push_back(number);
        }
    }

    /// First in, first out, so that a long list is fitted again once for a whole wave of losses.
    pub(crate) fn dequeue(&mut self) -> Option<u64> {
        self.queue.pop_front().inspect(|number| _ = self.queued.remove(number))
    }
}
