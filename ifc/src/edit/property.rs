//! Setting and removing one object's property or quantity, so that no other object's changes.

use expressly_runtime::{AnyModel, Error, Handle, Instance, NewValue, Result, Value};

use super::{
    delete::objects,
    member::{Member, form_for, form_of},
    relate::{create_relationship, create_root},
    sweep::{Sweep, tidy},
};
use crate::{
    GlobalId, QuantityKind, Source,
    query::sets::{self, is_complex, member_name, members, set_name},
    sets::{Form, SetTemplate},
    vocabulary::{Slot, Words, invalid, label, named},
};

/// The way from an object to a member of one of its own sets.
#[derive(Clone)]
struct Way {
    /// The relationship that attaches the set; none for a type's.
    by: Option<Handle>,
    /// The set, then the complex members that lead on.
    holders: Vec<Handle>,
    /// The member; `None` where the way ends before it.
    leaf: Option<Handle>,
    /// How much of the member's name the complex members account for.
    consumed: usize,
}

/// The ways to each own member of these names, and to each place where one could be added.
fn ways(object: Instance<'_>, (set, name): (&str, &str)) -> Result<Vec<Way>> {
    let (words, mut ways) = (Words::around(object), Vec::new());
    for own in sets::own(object, Source::Occurrence, words)
        .into_iter()
        .filter(|own| set_name(own.set, words).is_some_and(|own| own == set))
    {
        if members(own.set, words).is_none() || own.by.is_some_and(|by| words.overriding.is_of(by))
        {
            return Err(invalid(format!(
                "{} holds its values in attributes, which `set_value` sets",
                label(own.by.filter(|&by| words.overriding.is_of(by)).unwrap_or(own.set))
            )));
        }
        let mut pending = vec![(
            own.set,
            Way {
                by: own.by.map(|by| by.handle()),
                holders: vec![own.set.handle()],
                leaf: None,
                consumed: 0,
            },
        )];
        while let Some((holder, way)) = pending.pop().filter(|_| ways.len() < 10_000) {
            for member in members(holder, words).into_iter().flat_map(|slot| slot.many(holder)) {
                match name[way.consumed..].strip_prefix(&*member_name(member, words)) {
                    Some("") if !is_complex(member, words) => {
                        ways.push(Way { leaf: Some(member.handle()), ..way.clone() })
                    }
                    Some("") => {
                        return Err(invalid(format!(
                            "{} is complex; name one of its parts",
                            label(member)
                        )));
                    }
                    Some(rest) if rest.starts_with('/') && is_complex(member, words) => {
                        let holders = [&way.holders[..], &[member.handle()]].concat();
                        pending.push((
                            member,
                            Way { holders, consumed: name.len() - rest.len() + 1, ..way.clone() },
                        ));
                    }
                    _ => {}
                }
            }
            ways.push(way);
        }
    }
    Ok(ways)
}

/// Whether one set, complex member or relationship alone has it.
fn is_alone(instance: Instance<'_>) -> bool {
    let words = Words::around(instance);
    let holds = |user: &Instance| {
        words.defining.kind.has(*user)
            || words.type_object.has(*user)
            || members(*user, words).is_some()
    };
    instance.referrers().filter(holds).nth(1).is_none()
}

fn members_of(model: &AnyModel, holder: Handle) -> Result<&'static str> {
    Ok(members(model.instance(holder)?, Words::of(model.schema())).map_or("", Slot::name))
}

fn with_replaced(value: Value<'_>, old: Handle, new: Handle) -> NewValue {
    match value {
        Value::Instance(own) if own.handle() == old => new.into(),
        Value::Typed(ty, inner) => {
            NewValue::Typed(ty.name().into(), Box::new(with_replaced(*inner, old, new)))
        }
        Value::Aggregate(all) => {
            NewValue::Aggregate(all.map(|own| with_replaced(own, old, new)).collect())
        }
        other => other.into(),
    }
}

fn swap(
    model: &mut AnyModel,
    holder: Handle,
    attribute: &str,
    old: Handle,
    new: Handle,
) -> Result<()> {
    let value = with_replaced(model.instance(holder)?.get(attribute)?, old, new);
    // A list with a damaged member cannot be set as a whole, so there the order is not kept.
    model.set_value(holder, attribute, value).or_else(|_| {
        model.push_value(holder, attribute, new)?;
        model.pull_value(holder, attribute, old).map(drop)
    })
}

/// Copies whatever on the way others have too, and returns the holders that are then the object's alone.
fn unshare(model: &mut AnyModel, object: Handle, way: &Way) -> Result<Vec<Handle>> {
    let (words, mut holders) = (Words::of(model.schema()), way.holders.clone());
    let (set, by) = (model.instance(holders[0])?, way.by.map(|by| model.instance(by)).transpose()?);
    let is_for_others =
        by.is_some_and(|by| words.defining.related.many(by).any(|own| own.handle() != object));
    if is_for_others || !is_alone(set) {
        let links = Slot::of(model.schema(), "IfcRelDefinesByTemplate", "RelatedPropertySets");
        let (old, links): (_, Vec<Handle>) =
            (holders[0], links.users(set).map(|own| own.handle()).collect());
        holders[0] = model.duplicate(old)?;
        model.set_value(holders[0], "GlobalId", GlobalId::random())?;
        links
            .into_iter()
            .try_for_each(|link| model.push_value(link, "RelatedPropertySets", holders[0]))?;
        match way.by {
            None => swap(model, object, "HasPropertySets", old, holders[0])?,
            Some(by) if !is_for_others => {
                swap(model, by, words.defining.relating.name(), old, holders[0])?
            }
            Some(by) => {
                let sets = with_replaced(
                    words.defining.relating.value(model.instance(by)?),
                    old,
                    holders[0],
                );
                create_relationship(model, words.defining, sets, object)?;
                while model.pull_value(by, "RelatedObjects", object)? {}
            }
        }
    }
    for at in 1..holders.len() {
        if !is_alone(model.instance(holders[at])?) {
            let (copy, attribute) =
                (model.duplicate(holders[at])?, members_of(model, holders[at - 1])?);
            swap(model, holders[at - 1], attribute, holders[at], copy)?;
            holders[at] = copy;
        }
    }
    Ok(holders)
}

pub(super) fn set(
    model: &mut AnyModel,
    object: Handle,
    names: (&str, &str),
    kind: Option<QuantityKind>,
    value: NewValue,
) -> Result<()> {
    let label = label(objects(model, &[object])?[0]);
    let mut done = Vec::new();
    // An element may state the same twice, and then both must change.
    while set_next(model, object, names, kind, value.clone(), &mut done).map_err(|error| {
        Error::new(error.kind(), format!("{}.{} of {label}: {error}", names.0, names.1))
    })? {}
    Ok(())
}

/// Sets one member that is not `done`, and returns whether there was any to set.
fn set_next(
    model: &mut AnyModel,
    object: Handle,
    names: (&str, &str),
    kind: Option<QuantityKind>,
    value: NewValue,
    done: &mut Vec<Handle>,
) -> Result<bool> {
    let (words, holder) = (Words::of(model.schema()), model.instance(object)?);
    let ways = ways(holder, names)?;
    let way = match ways.iter().find(|way| way.leaf.is_some_and(|leaf| !done.contains(&leaf))) {
        None if !done.is_empty() => return Ok(false),
        None => ways.iter().rev().max_by_key(|way| way.consumed),
        found => found,
    };
    let standard = SetTemplate::find(model.schema(), names.0).and_then(|set| set.member(names.1));
    let stated =
        sets::gather(holder, |set| set_name(set, words).is_some_and(|own| own == names.0))?;
    let stated = stated.iter().find(|own| own.name() == names.1).map(form_of);
    let form = kind.map(Form::Quantity).or(standard).or(stated).unwrap_or_else(|| form_for(&value));
    let is_quantity = matches!(form, Form::Quantity(_));
    let set = way.map(|way| model.instance(way.holders[0])).transpose()?;
    if set.map_or(names.0.starts_with("Qto_") && !is_quantity, |set| {
        words.quantity_set.has(set) != is_quantity
    }) {
        return Err(invalid(if is_quantity {
            "the set is one of properties"
        } else {
            "the set is one of quantities, so use `set_quantity`"
        }));
    }
    let old = way.and_then(|way| way.leaf).map(|leaf| model.instance(leaf)).transpose()?;
    let member = Member::new(holder, old, form, value)?;
    let used: Vec<Handle> = old
        .into_iter()
        .flat_map(|old| old.references().chain([old]))
        .map(|own| own.handle())
        .collect();

    // The record is written first, so that a value that does not fit changes nothing.
    let is_own = |way: &Way| {
        let by = way.by.and_then(|by| model.instance(by).ok());
        by.is_none_or(|by| words.defining.related.many(by).nth(1).is_none())
            && way
                .holders
                .iter()
                .chain(&way.leaf)
                .all(|&own| model.instance(own).is_ok_and(is_alone))
    };
    let rest = &names.1[way.map_or(0, |way| way.consumed)..];
    let (wholes, name) = rest.rsplit_once('/').filter(|_| standard.is_some()).unwrap_or(("", rest));
    let record = match old
        .filter(|old| old.entity_name() == member.entity && way.is_some_and(is_own))
        .map(|old| old.handle())
    {
        Some(old) => {
            model.change_entity(old, &member.entity, member.values.clone()).map(|()| old)?
        }
        None => {
            let description = old.and_then(|old| {
                ["Description", "Specification"]
                    .into_iter()
                    .find(|own| old.find_attribute(own).is_some())
                    .map(|own| (own, named(old, &[own]).into()))
            });
            let values =
                [("Name", name.into())].into_iter().chain(description).chain(member.values.clone());
            let record = model.create(&member.entity, Vec::from_iter(values))?;
            let wrap = |part: Handle, whole: &str| {
                model.create(
                    "IfcComplexProperty",
                    [
                        ("Name", whole.into()),
                        ("UsageName", whole.into()),
                        ("HasProperties", vec![part].into()),
                    ],
                )
            };
            let top =
                wholes.rsplit('/').filter(|whole| !whole.is_empty()).try_fold(record, wrap)?;
            match way {
                Some(way) => put_in(model, object, way, top),
                None => put_in_new_set(model, object, names.0, is_quantity, top),
            }
            .inspect_err(|_| _ = tidy(model, [top]))?;
            record
        }
    };
    member.add_units(model, record)?;
    tidy(model, used)?;
    done.push(record);
    Ok(true)
}

fn put_in(model: &mut AnyModel, object: Handle, way: &Way, member: Handle) -> Result<()> {
    let holder = unshare(model, object, way)?[way.holders.len() - 1];
    let attribute = members_of(model, holder)?;
    match way.leaf {
        Some(old) => swap(model, holder, attribute, old, member),
        None => model.push_value(holder, attribute, member),
    }
}

fn put_in_new_set(
    model: &mut AnyModel,
    object: Handle,
    name: &str,
    is_quantity: bool,
    member: Handle,
) -> Result<()> {
    let words = Words::of(model.schema());
    let (entity, list) = if is_quantity {
        ("IfcElementQuantity", "Quantities")
    } else {
        ("IfcPropertySet", "HasProperties")
    };
    let method = (is_quantity && name.starts_with("Qto_"))
        .then(|| ("MethodOfMeasurement", "BaseQuantities".into()));
    let set = create_root(
        model,
        entity,
        object,
        [("Name", name.into()), (list, vec![member].into())].into_iter().chain(method).collect(),
    )?;
    match words.type_object.has(model.instance(object)?) {
        true => model.push_value(object, "HasPropertySets", set),
        false => create_relationship(model, words.defining, set.into(), object).map(drop),
    }
}

pub(super) fn remove(model: &mut AnyModel, object: Handle, names: (&str, &str)) -> Result<bool> {
    let mut was_there = false;
    loop {
        let holder = objects(model, &[object])?[0];
        let Some((way, leaf)) =
            ways(holder, names)?.into_iter().find_map(|way| way.leaf.map(|leaf| (way, leaf)))
        else {
            if !was_there && sets::find(holder, names)?.is_some() {
                return Err(invalid(format!(
                    "{} has {}.{} from its type, so it cannot be removed there",
                    label(holder),
                    names.0,
                    names.1
                )));
            }
            return Ok(was_there);
        };
        let (mut holders, mut gone) = (unshare(model, object, &way)?, leaf);
        // Neither a set nor a complex member may be empty.
        while let Some(&holder) = holders.last() {
            let attribute = members_of(model, holder)?;
            if model.instance(holder)?.get(attribute)?.instances().any(|own| own.handle() != gone) {
                while model.pull_value(holder, attribute, gone)? {}
                break;
            }
            gone = holder;
            holders.pop();
        }
        let (mut sweep, gone) = (Sweep::new(model), model.instance(gone)?);
        if holders.is_empty() {
            _ = sweep.doom(gone)
        } else {
            sweep.release(gone)
        }
        sweep.plan()?.apply(model)?;
        was_there = true;
    }
}
