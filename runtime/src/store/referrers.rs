//! Who refers to whom: the index behind inverse attributes, USEDIN and `referrers`.

use foldhash::HashMap;

use super::{
    Store,
    cell::{Cell, Content},
};
use crate::{parallel, schema::Shape};

/// Stands for the attribute where a record's values cannot be matched with attributes.
pub(crate) const NO_ATTRIBUTE: u16 = u16::MAX;

/// Targets are indexed in groups of this many, each of which one thread sorts.
const GROUP: usize = 1 << 16;

pub(crate) struct Referrers {
    groups: Vec<Group>,
    /// The whole entry of each target that an edit has touched.
    edited: HashMap<u32, Vec<(u16, Vec<u32>)>>,
    /// Whether every attribute is covered, or only those marked as indexed.
    complete: bool,
}

/// The references to a group of targets, sorted by target, attribute and referrer.
#[derive(Default)]
struct Group {
    starts: Vec<u32>,
    attributes: Vec<u16>,
    sources: Vec<u32>,
}

#[derive(Clone, Copy)]
struct Edge {
    target: u16,
    attribute: u16,
    source: u32,
}

impl Group {
    /// A counting sort by target. The edges come in the order of their sources, each once.
    fn new(parts: Vec<Vec<Edge>>) -> Self {
        let edges = || parts.iter().flatten();
        let Some(last) = edges().map(|edge| usize::from(edge.target)).max() else {
            return Self::default();
        };
        let mut starts = vec![0u32; last + 3];
        edges().for_each(|edge| starts[usize::from(edge.target) + 2] += 1);
        (2..starts.len()).for_each(|at| starts[at] += starts[at - 1]);
        let len = starts.pop().unwrap_or(0) as usize;
        let mut group = Self { starts, attributes: vec![0; len], sources: vec![0; len] };
        let mut unsorted = Vec::new();
        edges().for_each(|edge| {
            let next = &mut group.starts[usize::from(edge.target) + 1];
            (group.attributes[*next as usize], group.sources[*next as usize]) =
                (edge.attribute, edge.source);
            *next += 1;
        });
        for bounds in group.starts.windows(2).filter(|bounds| bounds[1] - bounds[0] > 1) {
            let range = bounds[0] as usize..bounds[1] as usize;
            let (attributes, sources) =
                (&mut group.attributes[range.clone()], &mut group.sources[range]);
            if !attributes.is_sorted() {
                unsorted.clear();
                unsorted.extend(attributes.iter().copied().zip(sources.iter().copied()));
                unsorted.sort_by_key(|&(attribute, _)| attribute);
                unsorted
                    .iter()
                    .enumerate()
                    .for_each(|(at, &pair)| (attributes[at], sources[at]) = pair);
            }
        }
        group
    }
}

impl Referrers {
    pub(crate) fn new(store: &Store, complete: bool) -> Self {
        // Each part keeps a list for each group, so a large model gets large parts.
        let (len, count) = (store.heads.len(), store.heads.len().div_ceil(GROUP));
        let parts = parallel::ranges(len, (len / 16).clamp(1 << 12, GROUP));
        let mut found = parallel::map(parts, |part| {
            let (mut by_group, mut targets) = (vec![Vec::new(); count], Vec::new());
            for source in part.start as u32..part.end as u32 {
                store.each_field(source, complete, |attribute, cell| {
                    let mut add = |target: u32| {
                        by_group[target as usize / GROUP].push(Edge {
                            target: (target as usize % GROUP) as u16,
                            attribute,
                            source,
                        })
                    };
                    match cell.content() {
                        Content::Instance(target) => add(target),
                        _ => {
                            store.each_target(cell, &mut |target| targets.push(target));
                            if targets.len() > 1 {
                                targets.sort_unstable();
                                targets.dedup();
                            }
                            targets.drain(..).for_each(add);
                        }
                    }
                });
            }
            by_group
        });
        let edges_to =
            |group: usize| found.iter_mut().map(|part| std::mem::take(&mut part[group])).collect();
        let groups = parallel::map((0..count).map(edges_to).collect(), Group::new);
        Self { groups, edited: HashMap::default(), complete }
    }

    #[inline]
    fn built(&self, target: u32) -> (&[u16], &[u32]) {
        let at = target as usize % GROUP;
        match self.groups.get(target as usize / GROUP) {
            Some(group) if at + 1 < group.starts.len() => {
                let range = group.starts[at] as usize..group.starts[at + 1] as usize;
                (&group.attributes[range.clone()], &group.sources[range])
            }
            _ => (&[], &[]),
        }
    }

    /// True only if nothing refers to `target`.
    #[inline]
    pub(crate) fn is_unused(&self, target: u32) -> bool {
        self.edited.is_empty() && self.built(target).0.is_empty()
    }

    /// The instances whose `attribute` refers to `target`, in file order, each once.
    #[inline]
    pub(crate) fn through(&self, target: u32, attribute: u16) -> &[u32] {
        if let Some(entry) = self.edited.get(&target) {
            return entry
                .iter()
                .find(|(id, _)| *id == attribute)
                .map_or(&[], |(_, sources)| sources);
        }
        let (attributes, sources) = self.built(target);
        let start = attributes.partition_point(|&id| id < attribute);
        &sources[start..start + attributes[start..].partition_point(|&id| id == attribute)]
    }

    /// Each attribute through which `target` is referred to, with the referrers.
    pub(crate) fn all(&self, target: u32) -> Vec<(u16, &[u32])> {
        if let Some(entry) = self.edited.get(&target) {
            let used = entry.iter().filter(|(_, sources)| !sources.is_empty());
            return used.map(|(id, sources)| (*id, &sources[..])).collect();
        }
        let (attributes, mut sources) = self.built(target);
        let runs = attributes.chunk_by(|a, b| a == b);
        runs.map(|run| (run[0], sources.split_off(..run.len()).unwrap_or_default())).collect()
    }

    /// Records that `source` now does, or no longer does, refer to `target`.
    pub(crate) fn update(&mut self, change: Change, indexed: bool) {
        let Change { source, attribute, target, refers } = change;
        if !(indexed || self.complete) {
            return;
        }
        if !self.edited.contains_key(&target) {
            let copy = self.all(target).into_iter().map(|(id, sources)| (id, sources.to_vec()));
            let copy = copy.collect();
            self.edited.insert(target, copy);
        }
        let entry = self.edited.entry(target).or_default();
        let at = entry.binary_search_by_key(&attribute, |(id, _)| *id).unwrap_or_else(|at| {
            entry.insert(at, (attribute, Vec::new()));
            at
        });
        let sources = &mut entry[at].1;
        match (sources.binary_search(&source), refers) {
            (Err(at), true) => sources.insert(at, source),
            (Ok(at), false) => _ = sources.remove(at),
            _ => {}
        }
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Change {
    pub(crate) source: u32,
    pub(crate) attribute: u16,
    pub(crate) target: u32,
    pub(crate) refers: bool,
}

impl Store {
    /// Visits a record's values with their attributes: all of them, or only the indexed ones.
    #[inline]
    pub(crate) fn each_field(&self, index: u32, all: bool, mut visit: impl FnMut(u16, Cell)) {
        let head = self.heads[index as usize];
        let Shape { fields, has_indexed, .. } = self.shapes.get(head.shape);
        if !(all || *has_indexed) {
            return;
        }
        for (at, &cell) in self.values(head).iter().enumerate() {
            match fields.get(at) {
                Some(field) if all || field.indexed => visit(field.original, cell),
                None if all => visit(NO_ATTRIBUTE, cell),
                _ => {}
            }
        }
    }
}
