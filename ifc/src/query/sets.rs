//! Gathering an element's sets, and the properties and quantities in them.

use std::borrow::Cow;

use expressly_runtime::{AttributeKind, Instance, Result, Value};
use foldhash::HashSet;

use super::{Content, Property, Reading, Source};
use crate::{
    units::Units,
    vocabulary::{Slot, Words, invalid, label, named, text},
};

/// Complex properties or quantities nested deeper than this are taken for a mistake.
const DEEPEST: usize = 64;
/// So are more parts than this, which a few that share their parts can multiply up to.
const MOST_PARTS: usize = 100_000;

/// A set that an element has.
#[derive(Clone, Copy)]
pub(crate) struct Attached<'m> {
    pub(crate) set: Instance<'m>,
    pub(crate) source: Source,
    /// The IfcRelDefinesByProperties, if it is attached by one.
    pub(crate) by: Option<Instance<'m>>,
}

/// The sets that an object, a type or a material has itself, each once.
pub(crate) fn own<'m>(holder: Instance<'m>, source: Source, words: &Words) -> Vec<Attached<'m>> {
    let listed = words.type_sets.many(holder).map(|set| (set, None));
    let related = words
        .defining
        .over(holder)
        .flat_map(|by| words.defining.relating.many(by).map(move |set| (set, Some(by))));
    let mut all: Vec<Attached> =
        listed.chain(related).map(|(set, by)| Attached { set, source, by }).collect();
    if !words.definition.has(holder) {
        all.extend(words.material_of_set.users(holder).map(|set| Attached {
            set,
            source,
            by: None,
        }));
    }
    distinct(all)
}

/// Its own sets, then its type's.
pub(crate) fn attached<'m>(object: Instance<'m>, words: &Words) -> Vec<Attached<'m>> {
    let mut all = own(object, Source::Occurrence, words);
    match words.typing.relating_of(object) {
        Some(type_object) => all.extend(own(type_object, Source::Type, words)),
        None => return all,
    }
    distinct(all)
}

fn distinct(mut all: Vec<Attached<'_>>) -> Vec<Attached<'_>> {
    if all.len() > 1 {
        let mut seen = HashSet::with_capacity_and_hasher(all.len(), Default::default());
        all.retain(|each| seen.insert(each.set));
    }
    all
}

/// The attribute that has the members of a set, or the parts of a complex property or quantity.
pub(crate) fn members(holder: Instance<'_>, words: &Words) -> Option<Slot> {
    let usual = [words.properties, words.quantities, words.property_parts, words.quantity_parts];
    let of_material =
        || ["Properties", "ExtendedProperties"].iter().find_map(|name| holder.find_attribute(name));
    usual.into_iter().find(|slot| slot.is_of(holder)).or_else(|| Some(Slot(Some(of_material()?))))
}

pub(crate) fn is_complex(member: Instance<'_>, words: &Words) -> bool {
    words.complex_property.has(member) || words.complex_quantity.has(member)
}

pub(crate) fn member_name<'m>(member: Instance<'m>, words: &Words) -> Cow<'m, str> {
    words
        .property_name
        .text(member)
        .or_else(|| words.quantity_name.text(member))
        .unwrap_or_default()
}

/// A simple property or quantity in a set.
pub(crate) struct Leaf<'m> {
    /// Its name after those of the complex ones that it is in.
    pub(crate) path: Cow<'m, str>,
    pub(crate) instance: Instance<'m>,
    /// The complex member that it is directly in.
    pub(crate) within: Option<Instance<'m>>,
}

/// A set's simple members at any depth. `complain` hears of what is passed over.
pub(crate) fn leaves<'m>(
    set: Instance<'m>,
    words: &Words,
    complain: &mut impl FnMut(Instance<'m>, &str),
) -> Vec<Leaf<'m>> {
    let inside = |holder| {
        let mut all: Vec<Instance> =
            members(holder, words).map(|slot| slot.many(holder).collect()).unwrap_or_default();
        // A member that a set lists twice is still one member.
        if !all.is_sorted_by(|a, b| a.handle() < b.handle()) {
            let mut seen = HashSet::with_capacity_and_hasher(all.len(), Default::default());
            all.retain(|&member| seen.insert(member));
        }
        all.into_iter()
    };
    let (mut leaves, mut open, mut parts) =
        (Vec::new(), vec![(set, String::new(), inside(set))], 0);
    while let Some((_, whole, rest)) = open.last_mut() {
        let Some(member) = rest.next() else {
            open.pop();
            continue;
        };
        let name = member_name(member, words);
        let path = if whole.is_empty() { name } else { format!("{whole}{name}").into() };
        parts += usize::from(open.len() > 1);
        if parts > MOST_PARTS {
            complain(
                set,
                &format!(
                    "the set has more than the limit of {MOST_PARTS} parts in complex members"
                ),
            );
            break;
        } else if !is_complex(member, words) {
            leaves.push(Leaf { path, instance: member, within: open[1..].last().map(|own| own.0) });
        } else if open.iter().any(|(outer, ..)| *outer == member) {
            complain(member, "it is a part of itself");
        } else if open.len() > DEEPEST {
            complain(member, &format!("it is nested deeper than the limit of {DEEPEST} levels"));
        } else {
            open.push((member, format!("{path}/"), inside(member)));
        }
    }
    leaves
}

pub(crate) fn set_name<'m>(set: Instance<'m>, words: &Words) -> Option<Cow<'m, str>> {
    if words.name.is_of(set) { words.name.text(set) } else { text(named(set, &["Name"])) }
}

/// The properties or quantities of one set.
pub(crate) fn read<'m>(
    Attached { set, source, by }: Attached<'m>,
    units: &mut Units<'m>,
    complain: &mut impl FnMut(Instance<'m>, &str),
) -> Vec<Property<'m>> {
    let words = Words::around(set);
    let set_name = set_name(set, words);
    let property = |name, instance, within, content| Property {
        within,
        set,
        set_name: set_name.clone(),
        name,
        instance,
        source,
        content,
    };
    if members(set, words).is_none() {
        return predefined(set, units)
            .map(|(name, reading)| property(name.into(), set, None, Content::Single(reading)))
            .collect();
    }
    // In IFC2x3, a relationship may put other properties in the place of some of a set's.
    let overriding: Vec<Instance> =
        by.into_iter().flat_map(|by| words.overriding.many(by)).collect();
    let read = |Leaf { path, instance, within }| {
        let instance = overriding
            .iter()
            .copied()
            .find(|&other| member_name(other, words) == path)
            .unwrap_or(instance);
        property(path, instance, within, Content::of(instance, words, units))
    };
    leaves(set, words, complain).into_iter().map(read).collect()
}

/// The attributes that are given in a set that the schema predefines, such as IfcDoorLiningProperties.
fn predefined<'m>(
    set: Instance<'m>,
    units: &mut Units<'m>,
) -> impl Iterator<Item = (&'static str, Reading<'m>)> {
    let stated = set.attributes().filter(|attribute| {
        attribute.kind() == AttributeKind::Explicit
            && !["IfcRoot", "IfcMaterialProperties"].contains(&attribute.entity().name())
    });
    stated.filter_map(move |attribute| {
        let value = set.get(attribute).ok().filter(|value| *value != Value::Unset)?;
        let type_name = attribute.named_type().map_or("", |own| own.name());
        Some((attribute.name(), Reading::new(value, type_name, set, &Value::Unset, units)))
    })
}

/// Drops each of the type's members that the occurrence has too, in a set of the same name.
pub(crate) fn apply_overrides<T>(
    all: &mut Vec<T>,
    source: impl Fn(&T) -> Source,
    names: impl Fn(&T) -> (Option<&str>, &str),
) {
    let own = all.partition_point(|each| source(each) == Source::Occurrence);
    if own > 0 && own < all.len() {
        let overriding: HashSet<_> = all[..own].iter().map(&names).collect();
        let kept: Vec<bool> = all
            .iter()
            .enumerate()
            .map(|(at, each)| at < own || !overriding.contains(&names(each)))
            .collect();
        let mut kept = kept.into_iter();
        all.retain(|_| kept.next() == Some(true));
    }
}

/// The members of those of an object's sets that are `wanted`.
pub(crate) fn gather<'m>(
    object: Instance<'m>,
    wanted: impl Fn(Instance<'m>) -> bool,
) -> Result<Vec<Property<'m>>> {
    let (mut all, mut units, mut problem) = (Vec::new(), Units::default(), None);
    let mut complain = |culprit, message: &str| {
        problem.get_or_insert_with(|| {
            invalid(format!("{} cannot be read: {message}", label(culprit)))
        });
    };
    for attached in
        attached(object, Words::around(object)).into_iter().filter(|each| wanted(each.set))
    {
        all.extend(read(attached, &mut units, &mut complain));
    }
    apply_overrides(&mut all, Property::source, |each| (each.set(), each.name()));
    problem.map_or(Ok(all), Err)
}

/// The one property or quantity of these names. It is an error if there are several that differ.
pub(crate) fn find<'m>(
    object: Instance<'m>,
    (set, name): (&str, &str),
) -> Result<Option<Property<'m>>> {
    let words = Words::around(object);
    let all = gather(object, |own| set_name(own, words).is_some_and(|own| own == set))?;
    let mut found = all.into_iter().filter(|each| each.name == name);
    let Some(first) = found.next() else { return Ok(None) };
    match found.find(|other| other.to_string() != first.to_string()) {
        None => Ok(Some(first)),
        Some(other) => Err(invalid(format!(
            "{} states {set}.{name} as both {} and {}",
            label(object),
            label(first.instance),
            label(other.instance)
        ))),
    }
}
