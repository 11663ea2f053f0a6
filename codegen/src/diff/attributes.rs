//! Comparing attributes: first by name, then for moves along the inheritance, then for renames.

use heck::ToSnakeCase;

use super::{Change, ChangeKind::*, Comparison, ItemKind, renames::exclusive};
use crate::{
    Outline,
    outline::{Attribute, Declaration, Type},
};

/// An attribute with the entity that declares it.
#[derive(Clone, Copy)]
struct Owned<'a>(&'a Declaration, &'a Attribute);

pub(super) fn item(attribute: &Attribute) -> ItemKind {
    match attribute {
        Attribute { derived: Some(_), .. } => ItemKind::Derived,
        Attribute { inverse: Some(_), .. } => ItemKind::Inverse,
        _ => ItemKind::Attribute,
    }
}

impl Owned<'_> {
    fn is(self, other: Owned<'_>) -> bool {
        std::ptr::eq(self.1, other.1)
    }

    fn path(self) -> String {
        format!("{}.{}", self.0.name, self.1.name)
    }

    fn change(self, kind: super::ChangeKind) -> Change {
        Change::of(kind, item(self.1), &self.0.name, Some(&self.1.name), true)
    }

    /// Whether it has a place of its own in the record.
    fn is_stored(self) -> bool {
        self.1.is_explicit() && self.1.redeclares.is_none()
    }

    fn position(self, outline: &Outline) -> Option<usize> {
        outline.rows(self.0).iter().find(|row| std::ptr::eq(row.first, self.1))?.position
    }

    fn in_xml(self, outline: &Outline) -> bool {
        outline.xsd_attribute(&self.0.name, self.1).is_some()
            || (self.1.redeclares.is_some() && self.1.derived.is_some())
    }
}

fn own(entity: &Declaration) -> impl Iterator<Item = Owned<'_>> {
    entity.attributes().iter().map(move |attribute| Owned(entity, attribute))
}

/// Whether the names share a word, or one abbreviates the other.
fn are_akin(old: &str, new: &str) -> bool {
    let (old, new) = (old.to_snake_case(), new.to_snake_case());
    old.split('_').any(|a| new.split('_').any(|b| a.starts_with(b) || b.starts_with(a)))
}

impl<'a> Comparison<'a> {
    pub(super) fn attributes(&mut self) {
        let pairs = self.pairs();
        let by_name = |&(old, new): &(&'a Declaration, &'a Declaration)| {
            own(old).filter_map(move |a| {
                Some((
                    a,
                    own(new).find(|b| {
                        a.1.name.eq_ignore_ascii_case(&b.1.name)
                            && a.1.redeclares.is_some() == b.1.redeclares.is_some()
                    })?,
                ))
            })
        };
        let mut matched: Vec<(Owned, Owned)> = pairs.iter().flat_map(by_name).collect();
        let left = |outline: &'a Outline, matched: &[(Owned, Owned)]| -> Vec<Owned<'a>> {
            let taken: std::collections::HashSet<*const Attribute> =
                matched.iter().flat_map(|(a, b)| [a.1, b.1]).map(std::ptr::from_ref).collect();
            outline
                .declarations
                .values()
                .flat_map(own)
                .filter(|each| !taken.contains(&std::ptr::from_ref(each.1)))
                .collect()
        };
        let (gone, come) = (left(self.old, &matched), left(self.new, &matched));
        let moves: Vec<_> = gone
            .iter()
            .flat_map(|&a| come.iter().map(move |&b| (a, b)))
            .filter(|&(a, b)| self.is_move(a, b))
            .collect();
        matched.extend(&moves);
        // A redeclaration follows its original's name, and an inverse its attribute's; so those come second.
        let mut renames = Vec::new();
        for explicit in [true, false] {
            let (gone, come) = (left(self.old, &matched), left(self.new, &matched));
            for (a, b) in
                exclusive(&gone, &come, |a, b| a.is_stored() == explicit && self.is_rename(a, b))
            {
                self.renamed_attributes.insert((
                    gone[a].1.name.to_ascii_lowercase(),
                    come[b].1.name.to_ascii_lowercase(),
                ));
                matched.push((gone[a], come[b]));
                renames.push((gone[a], come[b]));
            }
        }
        moves.into_iter().for_each(|(old, new)| self.moved(old, new));
        for (old, new) in renames.into_iter().filter(|(old, _)| {
            old.1.redeclares.as_ref().is_none_or(|(_, first)| *first != old.1.name)
        }) {
            let in_xml = old.in_xml(self.old) || new.in_xml(self.new);
            self.changes.push(
                new.change(Renamed)
                    .formerly(&old.0.name)
                    .between(None, &old.1.name, &new.1.name)
                    .breaking(false, true, in_xml),
            );
        }
        matched.iter().for_each(|&(old, new)| self.modified(old, new));
        pairs.iter().for_each(|&(old, new)| self.reordered(old, new, &matched));
        // The attributes of an entity that comes or goes are part of that change.
        for old in left(self.old, &matched)
            .into_iter()
            .filter(|old| pairs.iter().any(|pair| std::ptr::eq(pair.0, old.0)))
        {
            let shifts = old.is_stored()
                || (old.1.redeclares.is_some() && old.1.derived.is_some())
                || (!old.1.is_explicit() && self.code.reads(&old.1.name));
            self.changes.push(old.change(Removed).being(old.1).breaking(
                shifts,
                true,
                old.in_xml(self.old),
            ));
        }
        for new in left(self.new, &matched) {
            let Some((old, _)) = pairs.iter().find(|pair| std::ptr::eq(pair.1, new.0)) else {
                continue;
            };
            // Even an optional attribute at the end makes every old record one value short.
            let breaks_files = new.1.is_explicit()
                || self.code.reads(&new.1.name)
                || new.1.redeclares.is_some()
                || (new.1.inverse.is_some() && new.1.ty.size() != (0, None));
            let breaks_api = new.1.redeclares.is_some() || (new.is_stored() && !new.1.optional);
            self.changes.push(new.change(Added).formerly(&old.name).being(new.1).breaking(
                breaks_files,
                breaks_api,
                new.in_xml(self.new),
            ));
        }
    }

    /// Whether `new`'s entity is above `old`'s, in the new schema.
    fn is_above(&self, old: Owned, new: Owned) -> bool {
        self.successor(old.0).is_some_and(|entity| {
            self.new.lineage(entity).iter().any(|above| std::ptr::eq(*above, new.0))
        })
    }

    fn is_move(&self, old: Owned, new: Owned) -> bool {
        let was_above = || {
            let below =
                self.old.declarations.values().find(|each| self.same_name(&each.name, &new.0.name));
            below.is_some_and(|below| {
                self.old.lineage(below).iter().any(|above| std::ptr::eq(*above, old.0))
            })
        };
        old.1.name.eq_ignore_ascii_case(&new.1.name)
            && item(old.1) == item(new.1)
            && old.1.redeclares.is_none()
            && new.1.redeclares.is_none()
            && (self.is_above(old, new) || was_above())
    }

    fn is_rename(&self, old: Owned, new: Owned) -> bool {
        if !self.same_name(&old.0.name, &new.0.name)
            || item(old.1) != item(new.1)
            || old.1.redeclares.is_some() != new.1.redeclares.is_some()
        {
            return false;
        }
        if let Some(((_, a), (_, b))) = old.1.redeclares.as_ref().zip(new.1.redeclares.as_ref()) {
            return self.same_attribute_name(a, b);
        }
        match (&old.1.inverse, &new.1.inverse, &old.1.derived, &new.1.derived) {
            (Some(a), Some(b), ..) => {
                self.same_attribute_name(a, b)
                    && self.same_name(old.1.ty.innermost(), new.1.ty.innermost())
            }
            (.., Some(a), Some(b)) => self.same_code(a, b) && self.same_type(&old.1.ty, &new.1.ty),
            _ => {
                let (before, after): (Vec<_>, Vec<_>) = (
                    own(old.0).filter(|each| each.is_stored()).collect(),
                    own(new.0).filter(|each| each.is_stored()).collect(),
                );
                let same_place = before.iter().position(|each| each.is(old))
                    == after.iter().position(|each| each.is(new));
                let is_only_change = before.len() == after.len()
                    && before
                        .iter()
                        .zip(&after)
                        .all(|(a, b)| a.is(old) || a.1.name.eq_ignore_ascii_case(&b.1.name));
                self.same_type(&old.1.ty, &new.1.ty)
                    && (same_place || old.position(self.old) == new.position(self.new))
                    && (are_akin(&old.1.name, &new.1.name)
                        || (same_place && is_only_change && old.1.optional == new.1.optional))
            }
        }
    }

    fn moved(&mut self, old: Owned, new: Owned) {
        // The entities that have it on one side only gain or lose a value, or a bound.
        let differs = self
            .pairs()
            .into_iter()
            .filter(|(entity, _)| entity.entity().is_some() && !entity.is_abstract())
            .any(|(before, after)| {
                let position = |outline: &Outline, entity, of: Owned| {
                    outline
                        .rows(entity)
                        .iter()
                        .find(|row| row.first.name.eq_ignore_ascii_case(&of.1.name))
                        .map(|row| row.position)
                };
                let is_concerned =
                    self.old.lineage(before).iter().any(|above| std::ptr::eq(*above, old.0))
                        || self.new.lineage(after).iter().any(|above| std::ptr::eq(*above, new.0));
                is_concerned && position(self.old, before, old) != position(self.new, after, new)
            });
        let is_up = self.is_above(old, new);
        // A complex instance lists each value under the entity that declares it.
        let breaks_files = (new.is_stored() && self.old.can_be_complex(old.0))
            || differs
                && (new.is_stored()
                    || self.code.reads(&new.1.name)
                    || (new.1.inverse.is_some() && is_up && new.1.ty.size() != (0, None)));
        let breaks_api = !is_up || (differs && new.is_stored() && !new.1.optional);
        let in_xml = old.in_xml(self.old) || new.in_xml(self.new);
        self.changes.push(
            new.change(Moved).formerly(&old.0.name).between(None, old.path(), new.path()).breaking(
                breaks_files,
                breaks_api,
                in_xml,
            ),
        );
    }

    fn modified(&mut self, old: Owned, new: Owned) {
        let (a, b) = (old.1, new.1);
        let same = |a: &Option<String>, b: &Option<String>, same: &dyn Fn(&str, &str) -> bool| {
            a.as_ref().zip(b.as_ref()).is_none_or(|(a, b)| same(a, b))
        };
        let same_source = same(&a.inverse, &b.inverse, &|a, b| self.same_attribute_name(a, b));
        let same_logic = same(&a.derived, &b.derived, &|a, b| self.same_code(a, b));
        let same_type = self.same_type(&a.ty, &b.ty);
        let only_bounds = matches!((&a.ty, &b.ty), (Type::Aggregate { kind, of, unique, .. }, Type::Aggregate { kind: new_kind, of: new_of, unique: new_unique, .. })
            if (kind, unique) == (new_kind, new_unique) && self.same_type(of, new_of));
        let aspect = match () {
            () if item(a) != item(b) => "kind",
            () if !same_type => {
                if only_bounds {
                    "bounds"
                } else {
                    "type"
                }
            }
            () if a.optional != b.optional => "optionality",
            () if !same_source => "source",
            () if !same_logic => "expression",
            () => return,
        };
        let breaks_files = match item(b) {
            _ if item(a) != item(b) => true,
            ItemKind::Derived => !same_logic,
            ItemKind::Inverse => {
                let ((least, most), (was_least, was_most)) = (b.ty.size(), a.ty.size());
                let is_bag =
                    |ty: &Type| matches!(ty, Type::Aggregate { kind, .. } if kind == "BAG");
                let counts_others = is_bag(&a.ty) != is_bag(&b.ty)
                    || !same_source
                    || !self.same_name(a.ty.innermost(), b.ty.innermost());
                least > was_least
                    || most.is_some_and(|most| was_most.is_none_or(|was| was > most))
                    || (counts_others && (least, most) != (0, None))
            }
            _ => (a.optional && !b.optional) || !self.accepts(&a.ty, &b.ty),
        };
        let breaks_api =
            item(a) != item(b) || a.optional != b.optional || !self.same_rust_type(&a.ty, &b.ty);
        // With one mapping for both sides, only this change can make them differ.
        let in_xml =
            self.new.xsd_attribute(&new.0.name, &Attribute { name: b.name.clone(), ..a.clone() })
                != self.new.xsd_attribute(&new.0.name, b);
        let mut change = new.change(Modified).formerly(&old.0.name).between(Some(aspect), a, b);
        if let (Some(before), Some(after), false) = (&a.derived, &b.derived, same_logic) {
            change = change.in_logic((&a.logic, before), (&b.logic, after));
        }
        let is_read_otherwise =
            self.code.reads(&a.name) && (!same_source || self.reads_otherwise(a, b));
        self.changes.push(change.breaking(breaks_files || is_read_otherwise, breaks_api, in_xml));
    }

    /// Attributes that changed places among themselves. A shift that an addition or a removal causes belongs to that.
    fn reordered(
        &mut self,
        old: &'a Declaration,
        new: &'a Declaration,
        matched: &[(Owned<'a>, Owned<'a>)],
    ) {
        let is_kept = |(a, b): &&(Owned, Owned)| {
            std::ptr::eq(a.0, old) && std::ptr::eq(b.0, new) && a.is_stored() && b.is_stored()
        };
        let mut before: Vec<(Owned, Owned)> = matched.iter().filter(is_kept).copied().collect();
        before.sort_by_key(|(a, _)| own(old).position(|each| each.is(*a)));
        let mut after = before.clone();
        after.sort_by_key(|(_, b)| own(new).position(|each| each.is(*b)));
        for (&(a, b), _) in before.iter().zip(&after).filter(|(was, is)| !was.0.is(is.0)) {
            let [was, is] =
                [a.position(self.old), b.position(self.new)].map(Option::unwrap_or_default);
            self.changes.push(
                b.change(Modified).formerly(&old.name).between(Some("position"), was, is).breaking(
                    true,
                    !b.1.optional,
                    b.in_xml(self.new),
                ),
            );
        }
    }
}
