//! The trees of wholes and parts, and what parts and wholes take from each other.

use std::sync::Arc;

use expressly_runtime::Instance;
use foldhash::{HashMap, HashSet};

use super::{Element, context::joined};

/// A whole without a material is named after no more of its parts' than this.
const MOST_MATERIALS: usize = 50;

/// Each object that is a whole or a part, with its depth; a whole comes before its parts.
#[derive(Clone, Debug, Default)]
pub(super) struct Wholes<'m>(Vec<(Instance<'m>, usize)>);

/// An element's place in a take-off, and how many of the take-off's elements it is a part of.
pub(super) type Node = (usize, usize);

impl<'m> Wholes<'m> {
    /// From each part with its whole. A cycle is cut at one of its members.
    pub(super) fn new(links: &[(Instance<'m>, Instance<'m>)]) -> Self {
        let whole_of: HashMap<_, _> = links.iter().copied().collect();
        let mut parts = HashMap::<_, Vec<_>>::default();
        links.iter().for_each(|&(part, whole)| parts.entry(whole).or_default().push(part));
        let (mut order, mut seen) = (Vec::new(), HashSet::default());
        for &(mut top, _) in links {
            if seen.contains(&top) {
                continue;
            }
            let mut climbed = HashSet::default();
            while let Some(&whole) = whole_of.get(&top).filter(|_| climbed.insert(top)) {
                top = whole;
            }
            let mut pending = vec![(top, 0)];
            while let Some((object, depth)) = pending.pop() {
                if seen.insert(object) {
                    order.push((object, depth));
                    pending.extend(
                        parts
                            .get(&object)
                            .into_iter()
                            .flatten()
                            .rev()
                            .map(|&part| (part, depth + 1)),
                    );
                }
            }
        }
        Self(order)
    }

    /// The trees with only these elements in them.
    pub(super) fn among(&self, elements: &[Element<'m>]) -> Vec<Node> {
        let places: HashMap<_, _> = elements.iter().map(|own| own.instance).zip(0..).collect();
        let mut above = Vec::new();
        let node = |&(object, depth): &(Instance<'m>, usize)| {
            while above.pop_if(|own| *own >= depth).is_some() {}
            let at = *places.get(&object)?;
            above.push(depth);
            Some((at, above.len() - 1))
        };
        self.0.iter().filter_map(node).collect()
    }

    /// Each element with its nearest whole among them, if that is of its category; wholes first.
    pub(super) fn pairs(&self, elements: &[Element<'m>]) -> Vec<(usize, usize)> {
        let mut above = Vec::new();
        let pair = |(part, depth): Node| {
            above.truncate(depth);
            let whole = above.last().copied();
            above.push(part);
            whole
                .filter(|&whole| elements[whole].category() == elements[part].category())
                .map(|whole| (part, whole))
        };
        self.among(elements).into_iter().filter_map(pair).collect()
    }

    /// Gives a part without a material or a class its whole's, and a whole without a material its parts'.
    /// Returns the object that each such part has its material from.
    pub(super) fn inherit(&self, elements: &mut [Element<'m>]) -> HashMap<usize, Instance<'m>> {
        let (pairs, mut sources) = (self.pairs(elements), HashMap::default());
        for &(part, whole) in &pairs {
            if elements[part].material.is_none() && elements[whole].material.is_some() {
                elements[part].material = elements[whole].material.clone();
                sources
                    .insert(part, sources.get(&whole).copied().unwrap_or(elements[whole].instance));
            }
            if elements[part].classification.is_none() {
                elements[part].classification = elements[whole].classification.clone();
            }
        }
        let mut offered = HashMap::<usize, Vec<Arc<str>>>::default();
        for &(part, whole) in
            pairs.iter().rev().filter(|&&(_, whole)| elements[whole].material.is_none())
        {
            let stated =
                elements[part].material.iter().flat_map(|own| own.split(" + ")).map(Arc::from);
            let names: Vec<_> =
                stated.chain(offered.get(&part).into_iter().flatten().cloned()).collect();
            let known = offered.entry(whole).or_default();
            for name in names {
                if let (Err(at), ..=MOST_MATERIALS) = (known.binary_search(&name), known.len()) {
                    known.insert(at, name);
                }
            }
        }
        for (whole, mut names) in offered {
            if let Some(last) = names.get_mut(MOST_MATERIALS) {
                *last = "others".into();
            }
            elements[whole].material = joined(&names);
        }
        sources
    }
}
