//! Holding derived values against their declared types: bounds, widths and the types' rules.

use super::{
    Checker,
    message::{self, count_demand},
    plan::{Expected, Sort},
};
use crate::{
    FindingKind,
    eval::{Agg, Datum, Dynamic, Ref},
    schema::{
        AggregateKind,
        tables::{Rule, Type},
    },
};

/// What is wrong with a value, and the type's rule that says so.
type Fault = (String, Option<&'static Rule>);

impl<'m> Checker<'m> {
    pub(super) fn derived(&mut self, attribute: u16, expected: &Expected) {
        let (cx, name) = (self.cx, self.store.schema.attribute_table(attribute).name);
        cx.begin();
        let fault = self.derived_fault(
            Ref(self.index).get(cx, attribute),
            expected,
            &format!("the derived {name}"),
        );
        match (cx.stopped(), fault) {
            (Some(stop), _) => {
                let message = super::undecided(cx, &format!("the derived {name}"), stop).message;
                self.report(FindingKind::Limit, message, None, Some(name));
            }
            (None, Some((message, rule))) => self.report(
                if rule.is_some() { FindingKind::Where } else { FindingKind::Attribute },
                message,
                rule,
                Some(name),
            ),
            (None, None) => {}
        }
    }

    /// A value that is `?` breaks nothing.
    fn derived_fault(&self, value: Dynamic<'m>, expected: &Expected, place: &str) -> Option<Fault> {
        let (cx, this) = (self.cx, Ref(self.index));
        let value = match (expected.ty, &expected.sort) {
            _ if value.exists().is_false() => return None,
            (Type::Named(_), Sort::Select(_)) => value,
            (Type::Named(ty), _) => value.of_type(ty),
            _ => value,
        };
        let problem = match (&expected.sort, value) {
            (Sort::Aggregate(ty, member), Dynamic::Aggregate(members)) => {
                let (mut low, mut high, len) =
                    (cx.bound(ty.low, this).0, cx.bound(ty.high, this).0, members.len() as i64);
                if ty.kind == AggregateKind::Array {
                    low =
                        low.zip(high).map(|(low, high)| high.saturating_sub(low).saturating_add(1));
                    high = low;
                }
                let mut each = members.iter(cx).zip(1..);
                if low.is_some_and(|low| len < low) || high.is_some_and(|high| len > high) {
                    Some(format!("must have {}, but has {len}", count_demand(low, high)))
                } else if let Some(fault) = each.find_map(|(own, at)| {
                    self.derived_fault(own, member, &format!("{place}[{at}]"))
                }) {
                    return Some(fault);
                } else {
                    let distinct = |all: Agg<'m>| all.into_list().into_set(cx).len();
                    let known = members.iter(cx).filter(|own| own.exists().is_true()).count();
                    (ty.unique && distinct(members) < known)
                        .then(|| "must not repeat a member".into())
                }
            }
            (Sort::String(Some(width)), Dynamic::Text(text, _))
            | (Sort::Binary(Some(width)), Dynamic::Binary(text, _)) => {
                let (len, demand) =
                    (text.chars().count() as i64, if width.fixed { "exactly" } else { "at most" });
                let most = cx
                    .bound(width.bound, this)
                    .0
                    .filter(|&most| len > most || (width.fixed && len < most));
                most.map(|most| format!("must have a length of {demand} {most}, but has {len}"))
            }
            (&Sort::Instance(ty) | &Sort::Select(ty), Dynamic::Instance(_))
                if value.is(cx, ty).is_false() =>
            {
                Some(format!(
                    "must be of type {}, but is {}",
                    self.store.schema.table(ty).name,
                    message::show(cx, value)
                ))
            }
            (Sort::Boolean, Dynamic::Logical(crate::Logical::Unknown, _)) => {
                Some("must be TRUE or FALSE, but is UNKNOWN".into())
            }
            (Sort::Select(_), _)
                if self.store.schema.tables.declarations.len() > usize::from(value.tag())
                    && !self.store.schema.is_select(value.tag()) =>
            {
                if let Some(fault) = self.derived_fault(value, self.plans.named(value.tag()), place)
                {
                    return Some(fault);
                }
                None
            }
            _ => None,
        };
        let mut applying = expected
            .rules
            .iter()
            .filter(|(guard, ..)| guard.is_none_or(|select| value.is(cx, select).is_true()));
        problem.map(|problem| (format!("{place} {problem}"), None)).or_else(|| {
            let &(_, rule, _) = applying.find(|(.., check)| check(cx, value).is_false())?;
            Some((
                message::type_violation(rule.sentence, place, &message::show(cx, value)),
                Some(rule),
            ))
        })
    }
}
