//! Holding values against the types of a schema, and making them fit.

use expressly_runtime::{
    __private::records::{Domain, Members},
    Declaration, DeclarationKind, Instance, Logical, Value,
};
use foldhash::HashSet;

use crate::{datum::Datum, plan::Plan, work::Work};

/// Whether a value, as the file has it, is one of the domain. `is` judges a reference.
pub(crate) fn holds(
    plan: &Plan,
    value: Value<'_>,
    domain: &Domain,
    is: &impl Fn(Instance<'_>, Declaration) -> bool,
) -> bool {
    match (value, plan.under(domain)) {
        (Value::Instance(instance), &Domain::Named(wanted)) => is(instance, wanted),
        (Value::Integer(_), Domain::Integer | Domain::Number)
        | (Value::Real(_), Domain::Real | Domain::Number)
        | (Value::Logical(_), Domain::Logical)
        | (Value::Logical(Logical::True | Logical::False), Domain::Boolean)
        | (Value::Binary(_), Domain::Binary) => true,
        (Value::String(text), &Domain::Text(width)) => {
            text.len() <= width || text.chars().count() <= width
        }
        (Value::Enumeration(item), Domain::Named(wanted)) => wanted.items().any(|own| own == item),
        (Value::Typed(ty, inner), &Domain::Named(select)) => {
            let own = [plan.to, plan.from]
                .into_iter()
                .filter_map(|schema| schema.find_declaration(ty.name()));
            select.kind() == DeclarationKind::Select
                && own
                    .into_iter()
                    .find(|&own| plan.selects(select, own))
                    .is_some_and(|own| holds(plan, *inner, &Domain::Named(own), is))
        }
        (Value::Aggregate(members), Domain::Aggregate(wanted)) => {
            let (mut count, mut numbers) = (0, Vec::new());
            for member in members {
                count += 1;
                numbers.extend(
                    member.as_instance().filter(|_| wanted.are_unique).map(Instance::number),
                );
                if !(wanted.may_be_unset && member == Value::Unset
                    || holds(plan, member, &wanted.of, is))
                {
                    return false;
                }
            }
            numbers.sort_unstable();
            wanted.count.contains(&count) && numbers.windows(2).all(|pair| pair[0] != pair[1])
        }
        _ => false,
    }
}

/// What it took to make a value fit.
#[derive(Default)]
pub(crate) struct Cost {
    pub(crate) lost_members: bool,
    pub(crate) cut_text: bool,
    pub(crate) retyped: Option<[&'static str; 2]>,
}

/// The value as the domain of the new schema wants it, if there is such a form.
pub(crate) fn fit(
    work: &Work<'_>,
    datum: &Datum,
    domain: &Domain,
    cost: &mut Cost,
) -> Option<Datum> {
    let datum = work.resolved(datum);
    let wanted = work.plan.under(domain);
    let is_select = matches!(wanted, Domain::Named(own) if own.kind() == DeclarationKind::Select);
    match (datum, wanted) {
        (Datum::Typed(name, inner) | Datum::Of(name, inner), &Domain::Named(select))
            if is_select =>
        {
            selected(work, name, inner, select, cost)
        }
        // Without its name, a length would pass for any other real.
        (Datum::Typed(name, _), _)
            if let Domain::Named(own) = *domain
                && work.plan.types(name).all(|ty| !ty.is_a(own) && !own.is_a(ty))
                && !datum.any(&mut |leaf| matches!(leaf, Datum::Ref(_))) =>
        {
            None
        }
        (Datum::Typed(_, inner) | Datum::Of(_, inner), _) => fit(work, inner, domain, cost),
        (Datum::Unset | Datum::Unreadable, _) => None,
        (_, Domain::Aggregate(members)) => aggregate(work, datum.members(), members, cost),
        (Datum::List(members), _) => {
            cost.lost_members |= members.len() > 1;
            fit(work, members.first()?, domain, cost)
        }
        (&Datum::Ref(number), &Domain::Named(own)) => {
            work.becomes(number, own).then_some(Datum::Ref(number))
        }
        (&Datum::Integer(value), Domain::Real) => Some(Datum::Real(value as f64)),
        (&Datum::Real(value), Domain::Integer) => (value.fract() == 0.0
            && value.abs() < 2f64.powi(63))
        .then_some(Datum::Integer(value as i64)),
        (Datum::Integer(_), Domain::Integer | Domain::Number)
        | (Datum::Real(_), Domain::Real | Domain::Number)
        | (Datum::Logical(_), Domain::Logical)
        | (Datum::Logical(Logical::True | Logical::False), Domain::Boolean)
        | (Datum::Binary(_), Domain::Binary) => Some(datum.clone()),
        (Datum::Text(text), &Domain::Text(width)) => {
            let end = text.char_indices().nth(width).map_or(text.len(), |(at, _)| at);
            cost.cut_text |= end < text.len();
            Some(text[..end].into())
        }
        (&Datum::Item(item), Domain::Text(_)) => fit(work, &item.into(), domain, cost),
        (&Datum::Item(name), Domain::Named(own)) => item(*own, name),
        (Datum::Text(name), Domain::Named(own)) => item(*own, name),
        _ => None,
    }
}

fn item(enumeration: Declaration, name: &str) -> Option<Datum> {
    enumeration.items().find(|own| own.eq_ignore_ascii_case(name)).map(Datum::Item)
}

/// A value in a SELECT: as the first of its possible types that takes it whole, or else as the first that takes it.
fn selected(
    work: &Work<'_>,
    name: &'static str,
    inner: &Datum,
    select: Declaration,
    cost: &mut Cost,
) -> Option<Datum> {
    let tries =
        work.plan.types(name).filter(|&ty| work.plan.selects(select, ty)).filter_map(|ty| {
            let mut own = Cost::default();
            fit(work, inner, &Domain::Named(ty), &mut own).map(|datum| (ty, datum, own))
        });
    let Some((ty, datum, own)) = tries.min_by_key(|(.., own)| own.cut_text) else {
        // A list of instances may still serve with one of them.
        return inner
            .any(&mut |leaf| matches!(leaf, Datum::Ref(_)))
            .then(|| fit(work, inner, &Domain::Named(select), cost))?;
    };
    cost.cut_text |= own.cut_text;
    cost.lost_members |= own.lost_members;
    if !ty.name().eq_ignore_ascii_case(name) {
        cost.retyped = Some([name, ty.name()]);
    }
    Some(Datum::Typed(ty.name(), Box::new(datum)))
}

fn aggregate(
    work: &Work<'_>,
    members: &[Datum],
    wanted: &Members,
    cost: &mut Cost,
) -> Option<Datum> {
    let (mut all, mut seen) = (Vec::with_capacity(members.len()), HashSet::default());
    for member in members {
        // An instance may have been replaced by several.
        let several = match (member, work.resolved(member)) {
            (Datum::Ref(_), Datum::List(several)) => several,
            _ => std::slice::from_ref(member),
        };
        for member in several {
            match fit(work, member, &wanted.of, cost) {
                Some(Datum::Ref(number)) if wanted.are_unique && !seen.insert(number) => {}
                Some(datum) => all.push(datum),
                None if wanted.may_be_unset => {
                    cost.lost_members |= *member != Datum::Unset;
                    all.push(Datum::Unset);
                }
                // The values behind it would move up, and mean something else.
                None if wanted.are_ordered
                    && !matches!(member, Datum::Ref(_) | Datum::Unreadable) =>
                {
                    return None;
                }
                None => cost.lost_members = true,
            }
        }
    }
    wanted.count.contains(&all.len()).then_some(Datum::List(all))
}
