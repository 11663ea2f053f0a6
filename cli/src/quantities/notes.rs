//! What a take-off's totals cover, and what they leave out and why.

use std::collections::BTreeMap;

use expressly_ifc::{
    QuantityKind, TakeOff,
    take_off::{Element, LeftOut, Quantity},
};

use crate::{arguments::Quantities, terminal::count};

pub(super) struct Notes {
    /// How many elements have quantities, and which have none.
    coverage: String,
    pub(super) caveats: Vec<String>,
}

/// A reason as rows name it, and as a sentence ends with it.
pub(super) fn reason(why: LeftOut) -> (&'static str, &'static str) {
    match why {
        LeftOut::Repeat => ("repeat", "the element states the quantity twice"),
        LeftOut::Duplicate => ("duplicate", "an earlier model states it for the same GlobalId"),
        LeftOut::InWhole => {
            ("in whole", "the element's whole states it too; --parts counts the parts in its place")
        }
        LeftOut::InParts => {
            ("in parts", "the element's parts state it too, and count in its place")
        }
        _ => ("other", "it would count twice"),
    }
}

/// The commonest entities among some elements, with their numbers.
fn entities<'a>(elements: impl Iterator<Item = &'a Element<'a>>) -> (usize, String) {
    let mut counts = BTreeMap::<&str, usize>::new();
    elements.for_each(|element| *counts.entry(element.entity()).or_default() += 1);
    let (sum, mut counts) = (counts.values().sum(), Vec::from_iter(counts));
    counts.sort_by_key(|&(_, count)| std::cmp::Reverse(count));
    let mut kinds: Vec<String> =
        counts.iter().take(4).map(|(entity, count)| format!("{count} {entity}")).collect();
    kinds.extend((counts.len() > 4).then(|| "...".into()));
    (sum, if kinds.is_empty() { String::new() } else { format!(" ({})", kinds.join(", ")) })
}

impl Notes {
    pub(super) fn new(take_off: &TakeOff<'_>, command: &Quantities, in_properties: usize) -> Self {
        let all = take_off.elements();
        let distinct = || all.iter().filter(|element| !element.is_duplicate());
        let (total, (lacking, kinds)) =
            (distinct().count(), entities(distinct().filter(|own| own.quantities().is_empty())));
        let such = if command.set.is_empty() && command.quantity.is_empty() { "" } else { "such " };
        let coverage = format!(
            "{}: {} with {such}quantities, {lacking} with no {such}quantities{kinds}.",
            count(total, "element"),
            total - lacking,
        );

        let values = |is_meant: &dyn Fn(&Element<'_>, &Quantity<'_>) -> bool| {
            let mut found = 0;
            let (elements, kinds) = entities(all.iter().filter(|element| {
                let own = element
                    .quantities()
                    .iter()
                    .filter(|quantity| is_meant(element, quantity))
                    .count();
                found += own;
                own > 0
            }));
            (found > 0).then(|| {
                (
                    found,
                    format!("{} of {}{kinds}", count(found, "value"), count(elements, "element")),
                )
            })
        };
        let mut caveats = Vec::new();
        for why in [LeftOut::InWhole, LeftOut::InParts, LeftOut::Duplicate, LeftOut::Repeat] {
            let found = values(&|_, own| own.left_out() == Some(why));
            caveats.extend(
                found.map(|(_, which)| {
                    format!("Totals leave out {which}, because {}.", reason(why).1)
                }),
            );
        }
        if let Some((found, _)) = values(&|_, own| own.si_value().is_none() && own.unit().is_none())
        {
            caveats.push(format!(
                "The model states no clear unit for {}; those are not added up.",
                count(found, "value")
            ));
        }
        let unread =
            take_off.findings().iter().filter(|own| own.rule() == Some("TakeOff.Value")).count();
        caveats.extend(
            (unread > 0).then(|| {
                format!("Totals leave out {} that cannot be read.", count(unread, "value"))
            }),
        );
        if command.split_materials {
            let shares = values(&|_, own| own.apportioned().is_some());
            caveats.extend(
                shares.map(|(_, which)| {
                    format!("Apportioned among materials, not measured: {which}.")
                }),
            );
            let whole = values(&|element, own| {
                own.kind() == QuantityKind::Volume
                    && own.apportioned().is_none()
                    && !own.name().contains('/')
                    && element.material_of(own).is_some_and(|names| names.contains(" + "))
            });
            caveats.extend(whole.map(|(_, which)| {
                format!("Not split, because the model gives their materials no shares: {which}.")
            }));
        }
        caveats.extend((in_properties > 0).then(|| {
            format!(
                "Sizes are stated only as properties for {}; --from-properties adds those.",
                count(in_properties, "element")
            )
        }));
        Self { coverage, caveats }
    }

    pub(super) fn lines(&self) -> impl Iterator<Item = &str> {
        [&self.coverage].into_iter().chain(&self.caveats).map(String::as_str)
    }
}
