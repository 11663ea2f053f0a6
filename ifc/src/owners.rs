//! Finding the element that an instance belongs to.

use std::{collections::hash_map::Entry, ops::Range};

use expressly_runtime::{AnyModel, Instance};
use foldhash::HashMap;

use crate::vocabulary::{Kind, Slot};

/// Finds the element that a piece of geometry, a quantity or a property belongs to, so that a
/// person can look for it in their authoring tool.
///
/// It remembers what it has found, so use one for all of a model's findings.
pub struct Owners<'m> {
    object: Kind,
    relationship: Kind,
    /// A style belongs to the item that it refers to.
    styled: Kind,
    styled_item: Slot,
    history: Kind,
    id: Slot,
    known: HashMap<Instance<'m>, Option<Instance<'m>>>,
    /// Instances with their referrers, found ahead, and where each one's are. For any others, the model builds its index.
    references: Vec<(Instance<'m>, Instance<'m>)>,
    ahead: HashMap<Instance<'m>, Range<usize>>,
}

impl<'m> Owners<'m> {
    /// A finder for one model.
    pub fn new(model: &'m AnyModel) -> Self {
        let kind = |name| Kind::of(model.schema(), name);
        Self {
            object: kind("IfcObjectDefinition"),
            relationship: kind("IfcRelationship"),
            styled: kind("IfcStyledItem"),
            styled_item: kind("IfcStyledItem").slot("Item"),
            history: kind("IfcOwnerHistory"),
            id: kind("IfcRoot").slot("GlobalId"),
            known: HashMap::default(),
            references: Vec::new(),
            ahead: HashMap::default(),
        }
    }

    /// The object, type or project that the instance is or belongs to. Of several that share it, the
    /// one with the least GlobalId is taken, so that the order of the file does not matter.
    pub fn of(&mut self, instance: Instance<'m>) -> Option<Instance<'m>> {
        if self.object.has(instance) {
            return Some(instance);
        }
        // Each entry is an instance, and where its leads start once they have been looked up.
        let (mut pending, mut leads) = (vec![(instance, None)], Vec::new());
        while let Some((next, start)) = pending.pop() {
            if let Some(start) = start {
                let owners = leads
                    .drain(start..)
                    .filter_map(|lead| self.known.get(&lead).copied().unwrap_or(Some(lead)));
                let mut least: Option<(Instance, Option<_>)> = None;
                for owner in owners {
                    match &mut least {
                        None => least = Some((owner, None)),
                        Some((own, _)) if *own == owner => {}
                        Some((own, id)) => {
                            let other = self.id.text(owner);
                            if other < *id.get_or_insert_with(|| self.id.text(*own)) {
                                least = Some((owner, Some(other)));
                            }
                        }
                    }
                }
                self.known.insert(next, least.map(|own| own.0));
            } else if let Entry::Vacant(unknown) = self.known.entry(next) {
                // Until it is known it has no owner, which also ends a cycle.
                unknown.insert(None);
                let start = leads.len();
                pending.push((next, Some(start)));
                if !self.add_leads(next, &mut leads) {
                    pending.extend(leads[start..].iter().map(|&lead| (lead, None)));
                }
            }
        }
        self.known[&instance]
    }

    /// Appends the instances whose owners are this one's candidates. Returns whether they are objects.
    fn add_leads(&self, instance: Instance<'m>, leads: &mut Vec<Instance<'m>>) -> bool {
        let start = leads.len();
        match self.ahead.get(&instance) {
            // Everything has an owner history, so it leads to nothing in particular.
            _ if self.history.has(instance) => {}
            _ if self.relationship.has(instance) => {
                leads.extend(instance.references().filter(|&own| self.object.has(own)))
            }
            Some(span) => leads.extend(self.references[span.clone()].iter().map(|own| own.1)),
            None => leads.extend(instance.referrers()),
        }
        leads.extend(self.styled_item.many(instance));
        let has_objects = leads[start..].iter().any(|&lead| self.object.has(lead));
        if has_objects {
            leads.extract_if(start.., |lead| !self.object.has(*lead)).count();
        } else if !leads[start..].iter().all(|&lead| self.styled.has(lead)) {
            leads.extract_if(start.., |lead| self.styled.has(*lead)).count();
        }
        has_objects
    }
}

#[cfg(feature = "report")]
impl<'m> expressly_report::Elements<'m> for Owners<'m> {
    fn id_label(&self) -> &'static str {
        "GlobalId"
    }

    fn id(&self, instance: Instance<'m>) -> Option<std::borrow::Cow<'m, str>> {
        self.id.text(instance)
    }

    fn name(&self, element: Instance<'m>) -> Option<std::borrow::Cow<'m, str>> {
        crate::IfcInstance::root_name(element)
    }

    fn prepare(&mut self, instances: &[Instance<'m>]) {
        let ends = [self.object, self.relationship, self.history];
        let is_open = |own: &Instance<'m>| !ends.iter().any(|end| end.has(*own));
        let items = instances.iter().flat_map(|&own| self.styled_item.many(own));
        let starts: Vec<_> = instances.iter().copied().chain(items).filter(is_open).collect();
        let types: Vec<_> = ends.iter().filter_map(|end| end.0).collect();
        if let Some(references) = expressly_runtime::__private::upwards(&starts, &types) {
            let reached = references.iter().map(|own| own.1).filter(is_open);
            self.ahead = starts.into_iter().chain(reached).map(|own| (own, 0..0)).collect();
            let mut start = 0;
            for run in references.chunk_by(|a, b| a.0 == b.0) {
                self.ahead.insert(run[0].0, start..start + run.len());
                start += run.len();
            }
            self.references = references;
        }
    }

    fn owner(&mut self, instance: Instance<'m>) -> Option<Instance<'m>> {
        self.of(instance)
    }
}
