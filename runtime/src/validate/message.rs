//! The words of a finding: what is demanded, and the values that were found.

use crate::{
    eval::{Agg, Cx, Datum, Dynamic, Ref},
    message::listing,
    schema::tables::{Rule, Type},
    store::Plain,
};

pub(super) fn count_demand(low: Option<i64>, high: Option<i64>) -> String {
    let members = |count: i64| format!("{count} member{}", if count == 1 { "" } else { "s" });
    match (low.unwrap_or(0), high) {
        (low, Some(high)) if low == high => format!("exactly {}", members(low)),
        (0, Some(high)) => format!("at most {}", members(high)),
        (low, Some(high)) => format!("{low} to {high} members"),
        (low, None) => format!("at least {}", members(low)),
    }
}

pub(super) fn show<'m>(cx: &'m Cx<'m>, value: Dynamic<'m>) -> String {
    show_nested(cx, value, 0)
}

fn show_nested<'m>(cx: &'m Cx<'m>, value: Dynamic<'m>, depth: usize) -> String {
    let store = cx.store;
    let plain = match value {
        Dynamic::Unset => Plain::Unset,
        Dynamic::Logical(value, _) => Plain::Logical(value),
        Dynamic::Integer(value, _) => Plain::Integer(value),
        Dynamic::Real(value, _) => Plain::Real(value),
        Dynamic::Item(symbol, _) => Plain::Item(store.schema.item(symbol)),
        Dynamic::Text(text, _) | Dynamic::Name(text) => Plain::Text(text.into()),
        Dynamic::Binary(bits, _) => return format!("a binary of {} bits", bits.len()),
        Dynamic::Instance(index) if (index as usize) < store.heads.len() => {
            Plain::Instance(store.record(index))
        }
        Dynamic::Instance(index) => {
            return format!("a derived {}", Ref(index).shape(cx).name(store.schema));
        }
        Dynamic::Aggregate(_) if depth >= 2 => return "(...)".into(),
        Dynamic::Aggregate(members) if members.len() == 0 && depth == 0 => return "empty".into(),
        Dynamic::Aggregate(members) => {
            let shown = members.iter(cx).map(|member| show_nested(cx, member, depth + 1));
            return format!("({})", listing(members.len(), shown));
        }
    };
    plain.show(depth)
}

/// A type's sentence speaks of "the value"; a finding speaks of the attribute that holds it.
pub(super) fn type_violation(sentence: &str, place: &str, found: &str) -> String {
    match sentence.strip_prefix("the value must ") {
        Some(demand) => format!("{place} must {demand}, but is {found}"),
        None => format!("{sentence}, but {place} is {found}"),
    }
}

/// The message for a rule that has just been found FALSE for `this`.
pub(super) fn violation<'m>(cx: &'m Cx<'m>, rule: &Rule, this: Ref) -> String {
    let (sentence, repeated, culprit) = (rule.sentence, cx.repeated.get(), cx.culprit.get());
    if repeated.exists().is_true() {
        return format!("{sentence}, but {} occurs more than once", show(cx, repeated));
    }
    if culprit.exists().is_true() {
        return format!("{sentence}, but {} breaks this", show(cx, culprit));
    }
    let mut found: Vec<(String, String)> = Vec::new();
    for path in rule.witnesses {
        let (mut name, mut value) = (String::new(), this.dynamic());
        for &attribute in *path {
            // What is missing or of another entity explains more than the `?` behind it.
            let holder: Ref = value.to();
            if holder.shape(cx).slot(attribute) == crate::schema::shape::ABSENT {
                break;
            }
            name = [
                &*name,
                if name.is_empty() { "" } else { "." },
                cx.store.schema.attribute_table(attribute).name,
            ]
            .concat();
            value = holder.get(cx, attribute);
        }
        let declared = path.last().map(|&last| cx.store.schema.attribute_table(last).ty);
        let mut shown = show(cx, value);
        if matches!(declared, Some(Type::Named(id)) if cx.store.schema.is_select(id))
            && let Some(table) = cx.store.schema.tables.declarations.get(usize::from(value.tag()))
        {
            shown = format!("{}({shown})", table.name);
        }
        if !name.is_empty() && found.iter().all(|(other, _)| *other != name) {
            found.push((name, shown));
        }
    }
    let mut facts: Vec<String> =
        found.iter().map(|(name, value)| format!("{name} is {value}")).collect();
    match (&found[..], facts.pop()) {
        ([(name, value)], _) if sentence.starts_with(&format!("{name} must ")) => {
            format!("{sentence}, but is {value}")
        }
        (_, Some(last)) if facts.is_empty() => format!("{sentence}, but {last}"),
        (_, Some(last)) => format!("{} and {last}: {sentence}", facts.join(", ")),
        (_, None) => sentence.into(),
    }
}

/// The message for a global rule that has just been found FALSE. Its witnesses are entities.
pub(super) fn global_violation<'m>(cx: &'m Cx<'m>, rule: &Rule) -> String {
    if cx.culprit.get().exists().is_true() {
        return violation(cx, rule, Ref::UNSET);
    }
    let describe = |&entity: &u16| {
        let all: Agg = cx.extent(entity);
        let numbers = all
            .iter(cx)
            .map(|member| format!("#{}", cx.store.record(member.to::<Ref>().0).number()));
        let numbers = if all.len() == 0 {
            String::new()
        } else {
            format!(" ({})", listing(all.len(), numbers))
        };
        format!("{} {}{numbers}", all.len(), cx.store.schema.table(entity).name)
    };
    let extents: Vec<String> = rule.witnesses.iter().copied().flatten().map(describe).collect();
    match extents.is_empty() {
        true => rule.sentence.into(),
        false => format!("{}; the model has {}", rule.sentence, extents.join(" and ")),
    }
}
