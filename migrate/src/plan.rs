//! What corresponds to what in two schemas.

use std::sync::{Arc, Mutex, PoisonError};

use expressly_codegen::{ChangeKind, Diff, ItemKind, Outline};
use expressly_runtime::{
    __private::records::{Domain, Layout},
    Declaration, DeclarationKind, Instance, Schema,
};
use foldhash::{HashMap, HashSet};

/// Correspondences that no diff can find. A line is passed over where a schema lacks its names.
pub struct Table {
    /// An entity, and the one that takes its place if the new schema lacks it.
    pub entities: &'static [(&'static str, &'static str)],
    /// The same, even if the new schema still has it.
    pub superseded: &'static [(&'static str, &'static str)],
    /// For an entity and its subtypes that are gone: the stand-in, unless a supertype below that entity is left.
    pub stand_ins: &'static [(&'static str, &'static str)],
    /// An entity of either schema, and two names of one attribute.
    pub attributes: &'static [(&'static str, &'static str, &'static str)],
    /// A defined type, and the one that a SELECT takes a value as if it cannot take it as that.
    pub types: &'static [(&'static str, &'static str)],
}

impl Table {
    /// A table without a line.
    pub const NONE: Self =
        Self { entities: &[], superseded: &[], stand_ins: &[], attributes: &[], types: &[] };
}

/// The record of one entity, or of several in a complex instance.
pub(crate) struct Record {
    pub(crate) entities: Vec<Declaration>,
    pub(crate) layout: Layout,
}

impl Record {
    pub(crate) fn is_a(&self, declaration: Declaration) -> bool {
        self.entities.iter().any(|entity| entity.is_a(declaration))
    }

    pub(crate) fn name(&self) -> String {
        self.entities.iter().map(|entity| entity.name()).collect::<Vec<_>>().join("+")
    }
}

/// An entity whose records have the same form in both schemas.
pub(crate) struct Unchanged {
    pub(crate) old: Arc<Record>,
    pub(crate) new: Arc<Record>,
    /// The places where a value that suits the old schema may not suit the new one.
    pub(crate) watched: Vec<usize>,
    /// The places that have a new name, of which a value gets a note.
    pub(crate) renamed: Vec<usize>,
}

/// The way from one schema to another.
pub struct Plan {
    /// The schema of the source.
    pub from: &'static Schema,
    /// The schema of the result.
    pub to: &'static Schema,
    table: &'static Table,
    /// New names of declarations, by the old ones.
    renamed: HashMap<String, String>,
    /// An entity's name, and the old and new name of its attribute.
    aliases: Vec<[String; 3]>,
    /// What the defined types of both schemas come down to.
    under: HashMap<Declaration, Domain>,
    /// Each SELECT of both schemas with each type that its values may name.
    selected: HashSet<[Declaration; 2]>,
    unchanged: HashMap<Declaration, Unchanged>,
    records: Mutex<HashMap<Vec<Declaration>, Arc<Record>>>,
}

fn selected(schema: &'static Schema) -> impl Iterator<Item = [Declaration; 2]> {
    schema.declarations().flat_map(|select| {
        let (mut open, mut all): (Vec<_>, _) = (select.members().collect(), HashSet::default());
        while let Some(member) = open.pop() {
            if all.insert([select, member]) {
                open.extend(member.members());
            }
        }
        all
    })
}

impl Plan {
    pub(crate) fn selects(&self, select: Declaration, ty: Declaration) -> bool {
        self.selected.contains(&[select, ty])
    }

    /// Compares the schemas.
    pub fn new(from: &'static Schema, to: &'static Schema, table: &'static Table) -> Self {
        let (old, new) =
            rayon::join(|| Outline::parse(from.outline()), || Outline::parse(to.outline()));
        let outlines = old.ok().zip(new.ok());
        Self::with_diff(
            from,
            to,
            table,
            outlines.as_ref().map(|(old, new)| Diff::new(old, new)).as_ref(),
        )
    }

    pub(crate) fn with_diff(
        from: &'static Schema,
        to: &'static Schema,
        table: &'static Table,
        diff: Option<&Diff<'_>>,
    ) -> Self {
        let all = from.declarations().chain(to.declarations());
        let defined = all.filter(|own| own.kind() == DeclarationKind::Defined);
        let both_ways = |&(entity, a, b): &(&str, &str, &str)| {
            [[entity, a, b].map(String::from), [entity, b, a].map(String::from)]
        };
        let mut plan = Self {
            from,
            to,
            table,
            renamed: HashMap::default(),
            aliases: table.attributes.iter().flat_map(both_ways).collect(),
            under: defined.map(|own| (own, Domain::under(own))).collect(),
            selected: selected(from).chain(selected(to)).collect(),
            unchanged: HashMap::default(),
            records: Mutex::default(),
        };
        diff.into_iter().for_each(|diff| plan.learn(diff));
        let entities = from.declarations().filter(|own| own.kind() == DeclarationKind::Entity);
        plan.unchanged = entities.filter_map(|own| Some((own, plan.compare(own)?))).collect();
        plan
    }

    fn learn(&mut self, diff: &Diff<'_>) {
        for change in diff.changes().iter().filter(|own| own.kind() == ChangeKind::Renamed) {
            let (Some(old), Some(new)) = (change.before(), change.after()) else { continue };
            match change.path().split_once('.') {
                None => _ = self.renamed.insert(old.into(), new.into()),
                Some((entity, _)) if change.item() == ItemKind::Attribute => {
                    self.aliases.push([entity, old, new].map(String::from))
                }
                Some(_) => {}
            }
        }
    }

    fn compare(&self, entity: Declaration) -> Option<Unchanged> {
        let target =
            self.entity(entity).filter(|own| own.name().eq_ignore_ascii_case(entity.name()))?;
        let (old, new) = (self.record(self.from, &[entity]), self.record(self.to, &[target]));
        let pairs = || old.layout.places.iter().zip(&new.layout.places);
        let is_same = old.layout.places.len() == new.layout.places.len()
            && pairs().enumerate().all(|(at, (a, b))| {
                self.place(a.name, &[entity], &new) == Some(at) && a.is_derived == b.is_derived
            });
        let renamed =
            pairs().enumerate().filter(|(_, (a, b))| !a.name.eq_ignore_ascii_case(b.name));
        let renamed = renamed.map(|(at, _)| at).collect();
        let watched = pairs().enumerate().filter(|(_, (a, b))| {
            !a.is_derived
                && (a.is_optional && !b.is_optional || !self.is_wider(&a.domain, &b.domain))
        });
        let watched = watched.map(|(at, _)| at).collect();
        is_same.then(|| Unchanged { old: old.clone(), new: new.clone(), watched, renamed })
    }

    /// Whether every value of `old` is surely one of `new`.
    fn is_wider(&self, old: &Domain, new: &Domain) -> bool {
        match (self.under(old), self.under(new)) {
            (Domain::Named(a), Domain::Named(b)) => {
                a.kind() == DeclarationKind::Enumeration
                    && a.items().all(|item| b.items().any(|own| own == item))
            }
            (Domain::Text(a), Domain::Text(b)) => a <= b,
            (Domain::Aggregate(a), Domain::Aggregate(b)) => {
                (&a.count, a.may_be_unset) == (&b.count, b.may_be_unset)
                    && (a.are_unique || !b.are_unique)
                    && self.is_wider(&a.of, &b.of)
            }
            (a, b) => a == b,
        }
    }

    /// What a domain comes down to, through any defined types.
    pub fn under<'a>(&'a self, domain: &'a Domain) -> &'a Domain {
        match domain {
            Domain::Named(own) if own.kind() == DeclarationKind::Defined => {
                self.under.get(own).unwrap_or(domain)
            }
            _ => domain,
        }
    }

    pub(crate) fn record(&self, schema: &'static Schema, entities: &[Declaration]) -> Arc<Record> {
        let mut records = self.records.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(known) = records.get(entities) {
            return known.clone();
        }
        let record =
            Arc::new(Record { entities: entities.into(), layout: Layout::new(schema, entities) });
        records.insert(entities.into(), record.clone());
        record
    }

    pub(crate) fn unchanged(&self, instance: Instance<'_>) -> Option<&Unchanged> {
        let mut entities = instance.entities();
        self.unchanged.get(&entities.next()?).filter(|_| entities.next().is_none())
    }

    /// The declaration of the new schema that has this name, or had it.
    pub fn counterpart(&self, name: &str) -> Option<Declaration> {
        self.to.find_declaration(name).or_else(|| self.to.find_declaration(self.renamed.get(name)?))
    }

    /// The types that a value of this one may take in a SELECT, the best first.
    pub(crate) fn types(&self, name: &'static str) -> impl Iterator<Item = Declaration> {
        let next =
            |name: &&str| self.table.types.iter().find(|line| line.0 == *name).map(|line| line.1);
        std::iter::successors(Some(name), next).filter_map(|name| self.counterpart(name))
    }

    /// The entity that an instance of this one becomes.
    pub fn entity(&self, entity: Declaration) -> Option<Declaration> {
        let usable = |name: &str| {
            self.counterpart(name)
                .filter(|own| own.kind() == DeclarationKind::Entity && !own.is_abstract())
        };
        let listed = |lines: &[(&str, &str)], of: Declaration| {
            lines.iter().filter(|line| line.0 == of.name()).find_map(|line| usable(line.1))
        };
        // Breadth first, so that the nearest supertype wins.
        let mut level = vec![entity];
        while !level.is_empty() {
            let found = level.iter().find_map(|&own| {
                listed(self.table.superseded, own)
                    .or_else(|| usable(own.name()))
                    .or_else(|| listed(self.table.entities, own).filter(|_| own == entity))
                    .or_else(|| listed(self.table.stand_ins, own))
            });
            if found.is_some() {
                return found;
            }
            level = level.into_iter().flat_map(Declaration::supertypes).collect();
            level.sort();
            level.dedup();
        }
        None
    }

    /// The place in a new record for a value of this name. `old` are the entities that it comes from.
    pub(crate) fn place(&self, name: &str, old: &[Declaration], new: &Record) -> Option<usize> {
        let find = |name: &str| {
            new.layout.places.iter().position(|own| own.name.eq_ignore_ascii_case(name))
        };
        let applies = |entity: &str| {
            self.to.find_declaration(entity).is_some_and(|own| new.is_a(own))
                || self
                    .from
                    .find_declaration(entity)
                    .is_some_and(|own| old.iter().any(|old| old.is_a(own)))
        };
        find(name).or_else(|| {
            self.aliases
                .iter()
                .filter(|[entity, old, _]| old == name && applies(entity))
                .find_map(|[.., new]| find(new))
        })
    }

    /// The explicit attributes of an entity that have no place in the one that it becomes.
    pub fn unplaced(
        &self,
        entity: Declaration,
        target: Declaration,
    ) -> Vec<expressly_runtime::Attribute> {
        let (old, new) = (self.record(self.from, &[entity]), self.record(self.to, &[target]));
        let stated = old.layout.places.iter().filter(|own| !own.is_derived);
        stated
            .filter(|own| self.place(own.name, &[entity], &new).is_none())
            .map(|own| own.attribute)
            .collect()
    }
}
