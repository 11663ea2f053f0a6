//! Going through the models' objects, and making an element of each that has a place in a take-off.

use std::sync::Arc;

use expressly_runtime::{AnyModel, Finding, Instance, Severity, message::excerpt};
use foldhash::HashMap;

use super::{
    Element, LeftOut, Quantity, TakeOff,
    context::{self, Context},
    sets::Sets,
    split,
    warnings::{self, UnitChecks},
    wholes::Wholes,
};
use crate::{
    query::sets::{Attached, apply_overrides, attached},
    vocabulary::{Kind, Words},
};

impl<'m> TakeOff<'m> {
    pub(super) fn gather(&mut self, models: &[(&str, &'m AnyModel)]) {
        let (mut links, with_systems) =
            (Vec::new(), context::use_several_systems(models.iter().map(|own| own.1)));
        for (at, &(name, model)) in models.iter().enumerate() {
            self.gather_one(model, (at, name.into()), with_systems, &mut links);
        }
        self.wholes = Wholes::new(&links);
        let sources = self.wholes.inherit(&mut self.elements);
        let mut checks = UnitChecks::default();
        self.elements.iter_mut().for_each(|element| warnings::check(element, &mut checks));
        self.check_parts();
        if self.options.split_materials {
            split::all(&mut self.elements, &sources);
        }
    }

    /// `links` gets each part with its whole.
    fn gather_one(
        &mut self,
        model: &'m AnyModel,
        file: (usize, Arc<str>),
        with_systems: bool,
        links: &mut Vec<(Instance<'m>, Instance<'m>)>,
    ) {
        let words = Words::of(model.schema());
        let (mut context, mut sets, mut findings) =
            (Context::new(model, with_systems), Sets::default(), Vec::new());
        let immaterial = ["IfcFeatureElementSubtraction", "IfcVirtualElement"]
            .map(|name| Kind::of(model.schema(), name));
        for instance in
            model.instances().filter(|&own| words.object.has(own) || words.context.has(own))
        {
            let whole = words.whole(instance);
            links.extend(whole.map(|whole| (instance, whole)));
            let (measures, properties): (Vec<_>, Vec<_>) = attached(instance, words)
                .into_iter()
                .partition(|each| words.quantity_set.has(each.set));
            let mut quantities = rows(&measures, &mut sets, words);
            if self.options.from_properties {
                quantities.extend(sets.of_properties(&properties, words));
            }
            if measures.is_empty() && quantities.is_empty() && !words.element.has(instance) {
                continue;
            }
            findings.extend(mark_repeats(instance, &mut quantities));
            let (storey, building) = context.place(instance);
            self.elements.push(Element {
                instance,
                file: file.clone(),
                entity: instance.entity_name(),
                is_physical: words.element.has(instance)
                    && !immaterial.iter().any(|own| own.has(instance)),
                global_id: words.global_id.text(instance),
                name: words.name.text(instance),
                type_name: words.typing.relating_of(instance).and_then(|own| words.name.text(own)),
                storey: storey.and_then(|storey| words.name.text(storey)),
                building,
                material: context.material(instance),
                classification: context.classification(instance),
                whole,
                is_duplicate: false,
                quantities,
                doubts: Vec::new(),
            });
        }
        findings.extend(sets.findings);
        Finding::sort(&mut findings);
        self.findings.extend(findings);
        self.files.resize(self.findings.len(), file.1);
    }
}

fn rows<'m>(attached: &[Attached<'m>], sets: &mut Sets<'m>, words: &Words) -> Vec<Quantity<'m>> {
    let mut all = Vec::new();
    for &each in attached {
        all.extend(
            sets.read(each, words).measures.iter().map(|own| Quantity::new(own, each.source)),
        );
    }
    apply_overrides(&mut all, Quantity::source, |each| (each.set(), each.name()));
    all
}

/// Marks what is stated twice. Returns a warning if the two differ.
fn mark_repeats(element: Instance<'_>, quantities: &mut [Quantity<'_>]) -> Option<Finding> {
    let mut first = HashMap::with_capacity_and_hasher(quantities.len(), Default::default());
    let firsts: Vec<usize> = (quantities.iter().zip(0..))
        .map(|(each, at)| {
            *first.entry((each.measured.key(), each.measured.within.map(|own| own.1))).or_insert(at)
        })
        .collect();
    for (at, &first) in firsts.iter().enumerate() {
        quantities[at].left_out = (first != at).then_some(LeftOut::Repeat);
    }
    let (repeat, first) =
        (quantities.iter().zip(firsts)).map(|(each, first)| (each, &quantities[first])).find(
            |(each, first)| each.is_repeat() && each.measured.summand() != first.measured.summand(),
        )?;
    let (name, set) = (excerpt(repeat.name()), excerpt(repeat.set().unwrap_or_default()));
    let message = format!(
        "'{name}' in '{set}' is stated as {} and as {}; totals count the first",
        first.value(),
        repeat.value()
    );
    Some(Finding::agreement(Severity::Warning, element, "TakeOff.Repeat", message))
}
