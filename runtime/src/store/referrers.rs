//! Who refers to whom: the index behind inverse attributes, USEDIN and `referrers`.

use std::{
    collections::{BTreeSet, btree_set},
    iter::Peekable,
    slice,
    sync::{Arc, OnceLock},
};

use foldhash::HashMap;
use rayon::iter::Either;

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
    edited: HashMap<u32, Arc<Users>>,
    /// Whether every attribute is covered, or only those marked as indexed.
    complete: bool,
}

/// The referrers of one target, by attribute.
#[derive(Clone, Default)]
pub(crate) struct Users(Vec<Through>);

#[derive(Clone)]
struct Through {
    attribute: u16,
    sources: BTreeSet<u32>,
    /// The same in a row, made when it is asked for.
    row: OnceLock<Box<[u32]>>,
}

impl Through {
    fn row(&self) -> &[u32] {
        self.row.get_or_init(|| self.sources.iter().copied().collect())
    }
}

impl Users {
    pub(crate) fn sources(&self) -> Merged<'_> {
        Merged(
            self.0.iter().map(|through| Either::Right(through.sources.iter()).peekable()).collect(),
        )
    }
}

/// The members of several ordered runs, in order and each once.
pub(crate) struct Merged<'a>(Vec<Peekable<Run<'a>>>);

type Run<'a> = Either<slice::Iter<'a, u32>, btree_set::Iter<'a, u32>>;

impl Iterator for Merged<'_> {
    type Item = u32;

    fn next(&mut self) -> Option<u32> {
        let least = self.0.iter_mut().filter_map(|run| run.peek().copied()).min()?;
        self.0.iter_mut().for_each(|run| _ = run.next_if_eq(&least));
        Some(*least)
    }
}

/// The references to a group of targets, sorted by target, attribute and referrer.
#[derive(Default)]
struct Group {
    /// For each 32 targets: which of them have references, and how many before them do.
    present: Vec<(u32, u32)>,
    /// Where the references to each of those start.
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
        let mut group =
            Self { present: Vec::new(), starts, attributes: vec![0; len], sources: vec![0; len] };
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
        group.condense();
        group
    }

    /// Leaves out of `starts` the targets without references, which are most.
    fn condense(&mut self) {
        let (all, mut len) = (&mut self.starts, 0);
        self.present = vec![(0, 0); all.len().div_ceil(32)];
        for at in 0..all.len() - 1 {
            let (is_present, entry) = (all[at] != all[at + 1], &mut self.present[at / 32]);
            *entry = (
                entry.0 | u32::from(is_present) << (at % 32),
                if at % 32 == 0 { len as u32 } else { entry.1 },
            );
            all[len] = all[at];
            len += usize::from(is_present);
        }
        self.starts = [&all[..len], &all[all.len() - 1..]].concat();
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

    #[inline(always)]
    fn built(&self, target: u32) -> (&[u16], &[u32]) {
        let at = target as usize % GROUP;
        match self.groups.get(target as usize / GROUP) {
            Some(group)
                if let Some(&(bits, before)) = group.present.get(at / 32)
                    && bits >> (at % 32) & 1 == 1 =>
            {
                let at = (before + (bits & ((1 << (at % 32)) - 1)).count_ones()) as usize;
                let range = group.starts[at] as usize..group.starts[at + 1] as usize;
                (&group.attributes[range.clone()], &group.sources[range])
            }
            _ => (&[], &[]),
        }
    }

    /// At least the number of references to `target`.
    #[inline]
    pub(crate) fn count(&self, target: u32) -> usize {
        if self.edited.is_empty() { self.built(target).0.len() } else { usize::MAX }
    }

    /// The instances whose `attribute` refers to `target`, in file order, each once.
    #[inline]
    pub(crate) fn through(&self, target: u32, attribute: u16) -> &[u32] {
        if let Some(entry) = self.edited.get(&target) {
            return entry
                .0
                .iter()
                .find(|through| through.attribute == attribute)
                .map_or(&[], Through::row);
        }
        let (attributes, sources) = self.built(target);
        if attributes.len() <= 16 {
            let count = |test: fn(&u16, &u16) -> bool| {
                attributes.iter().filter(|own| test(own, &attribute)).count()
            };
            return &sources[count(u16::lt)..count(u16::le)];
        }
        let start = attributes.partition_point(|&id| id < attribute);
        &sources[start..start + attributes[start..].partition_point(|&id| id == attribute)]
    }

    fn runs(&self, target: u32) -> impl Iterator<Item = (u16, &[u32])> {
        let (mut attributes, mut sources) = self.built(target);
        std::iter::from_fn(move || {
            let first = *attributes.first()?;
            let len = attributes.partition_point(|&id| id == first);
            attributes = &attributes[len..];
            Some((first, sources.split_off(..len)?))
        })
    }

    /// Each attribute through which `target` is referred to, with the referrers.
    pub(crate) fn all(&self, target: u32) -> Vec<(u16, &[u32])> {
        match self.edited.get(&target) {
            Some(entry) => {
                entry.0.iter().map(|through| (through.attribute, through.row())).collect()
            }
            None => self.runs(target).collect(),
        }
    }

    /// The attributes through which `target` is referred to.
    pub(crate) fn attributes(&self, target: u32) -> Vec<u16> {
        match self.edited.get(&target) {
            Some(entry) => entry.0.iter().map(|through| through.attribute).collect(),
            None => self.runs(target).map(|(attribute, _)| attribute).collect(),
        }
    }

    /// The instances that refer to `target`, in file order, each once.
    pub(crate) fn sources(&self, target: u32) -> Merged<'_> {
        match self.edited.get(&target) {
            Some(entry) => entry.sources(),
            None => Merged(
                self.runs(target).map(|(_, run)| Either::Left(run.iter()).peekable()).collect(),
            ),
        }
    }

    pub(super) fn entry(&mut self, target: u32) -> &mut Arc<Users> {
        let through = |(attribute, sources): (u16, &[u32])| Through {
            attribute,
            sources: sources.iter().copied().collect(),
            row: OnceLock::new(),
        };
        let copy = (!self.edited.contains_key(&target))
            .then(|| Users(self.runs(target).map(through).collect()));
        self.edited.entry(target).or_insert_with(|| copy.unwrap_or_default().into())
    }

    /// Records that `source` now does, or no longer does, refer to `target`.
    pub(crate) fn update(&mut self, change: Change, indexed: bool) {
        let Change { source, attribute, target, refers } = change;
        if !(indexed || self.complete) {
            return;
        }
        let Users(entry) = Arc::make_mut(self.entry(target));
        let at = entry
            .binary_search_by_key(&attribute, |through| through.attribute)
            .unwrap_or_else(|at| {
                entry.reserve_exact(1);
                entry.insert(
                    at,
                    Through { attribute, sources: BTreeSet::new(), row: OnceLock::new() },
                );
                at
            });
        let Through { sources, row, .. } = &mut entry[at];
        if if refers { sources.insert(source) } else { sources.remove(&source) } {
            row.take();
        }
        if sources.is_empty() {
            entry.remove(at);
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
