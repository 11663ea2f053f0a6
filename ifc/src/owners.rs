//! Finding the element that an instance belongs to.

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
    /// The referrers that were found ahead. For any others, the model builds its index.
    referrers: HashMap<Instance<'m>, Vec<Instance<'m>>>,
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
            referrers: HashMap::default(),
        }
    }

    /// The object, type or project that the instance is or belongs to. Of several that share it, the
    /// one with the least GlobalId is taken, so that the order of the file does not matter.
    pub fn of(&mut self, instance: Instance<'m>) -> Option<Instance<'m>> {
        if self.object.has(instance) {
            return Some(instance);
        }
        // Each entry is an instance, and its leads once they have been looked up.
        let mut pending: Vec<(Instance, Option<Vec<Instance>>)> = vec![(instance, None)];
        while let Some((next, leads)) = pending.pop() {
            match leads {
                Some(leads) => {
                    let owners = leads
                        .iter()
                        .filter_map(|lead| self.known.get(lead).copied().unwrap_or(Some(*lead)));
                    let least = owners.reduce(|a, b| {
                        if a == b || self.id.text(a) <= self.id.text(b) { a } else { b }
                    });
                    self.known.insert(next, least);
                }
                None if self.object.has(next) || self.known.contains_key(&next) => {}
                None => {
                    // Until it is known it has no owner, which also ends a cycle.
                    self.known.insert(next, None);
                    let leads = self.leads(next);
                    pending.push((next, Some(leads.clone())));
                    pending.extend(leads.into_iter().map(|lead| (lead, None)));
                }
            }
        }
        self.known[&instance]
    }

    /// The instances whose owners are this one's candidates.
    fn leads(&self, instance: Instance<'m>) -> Vec<Instance<'m>> {
        let is_style = |instance: &Instance| self.styled.has(*instance);
        let referrers = || {
            self.referrers.get(&instance).cloned().unwrap_or_else(|| instance.referrers().collect())
        };
        let mut leads: Vec<Instance> = match instance {
            // Everything has an owner history, so it leads to nothing in particular.
            _ if self.history.has(instance) => Vec::new(),
            _ if self.relationship.has(instance) => {
                instance.references().filter(|&related| self.object.has(related)).collect()
            }
            _ if is_style(&instance) => {
                referrers().into_iter().chain(self.styled_item.many(instance)).collect()
            }
            _ => referrers(),
        };
        if leads.iter().any(|&lead| self.object.has(lead)) {
            leads.retain(|&lead| self.object.has(lead));
        } else if !leads.iter().all(is_style) {
            leads.retain(|lead| !is_style(lead));
        }
        leads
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
            self.referrers =
                starts.into_iter().chain(reached).map(|own| (own, Vec::new())).collect();
            references.into_iter().for_each(|(target, source)| {
                self.referrers.entry(target).or_default().push(source)
            });
        }
    }

    fn owner(&mut self, instance: Instance<'m>) -> Option<Instance<'m>> {
        self.of(instance)
    }
}
