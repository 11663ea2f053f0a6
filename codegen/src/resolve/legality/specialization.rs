//! Whether a redeclaration narrows its attribute, as it must (ISO 10303-11, 9.2.3.4 and 9.2.7).

use super::Judge;
use crate::schema::*;

/// How a type stands to the one that it takes the place of.
enum Fit {
    Narrower,
    /// Legal, or not known to be illegal, but the old type demands more.
    Unproven,
    Wider(String),
}

impl Fit {
    fn and(self, other: impl FnOnce() -> Self) -> Self {
        match self {
            Self::Wider(_) => self,
            Self::Narrower => other(),
            Self::Unproven => {
                Some(other()).filter(|own| matches!(own, Self::Wider(_))).unwrap_or(self)
            }
        }
    }

    fn unless(is_wider: bool, why: impl Into<String>) -> Self {
        if is_wider { Self::Wider(why.into()) } else { Self::Narrower }
    }
}

impl Judge<'_> {
    /// Returns whether a value must be held against the inherited declarations as well.
    pub(super) fn redeclaration(&mut self, id: AttributeId) -> bool {
        let (schema, own) = (self.schema, &self.schema[id]);
        let Some(first) = own.redeclares else { return false };
        let earlier = schema
            .inherited(own.entity)
            .take_while(|&other| other != id)
            .filter(|&other| schema.original(other) == first);
        let mut fit = Fit::Narrower;
        for old in earlier.map(|other| &schema[other]) {
            if old.entity == own.entity {
                self.forbid(own.span, "9.2.3.4", format!("`{}` is redeclared twice", own.name));
            }
            fit = fit.and(|| match narrows(schema, &own.ty, &old.ty) {
                Fit::Wider(why) => Fit::Wider(format!(
                    "`{}` widens the attribute of `{}`: {why}",
                    own.name, schema[old.entity].name
                )),
                other => other,
            });
        }
        if let Fit::Wider(message) = &fit {
            self.forbid(own.span, "9.2.3.4", message);
            if matches!(own.role, Role::Explicit) {
                self.report.help("a value must meet both declarations");
            }
        }
        !matches!(fit, Fit::Narrower) && matches!(own.role, Role::Explicit)
    }
}

/// A named type and those that it is defined by.
fn chain<'a>(schema: &'a Schema, ty: &Ty) -> impl Iterator<Item = TypeId> + use<'a> {
    let named = |ty: &Ty| if let Ty::Named(id) = ty { Some(*id) } else { None };
    std::iter::successors(named(ty), move |&id| {
        if let Form::Defined(inner) = &schema[id].form { named(inner) } else { None }
    })
}

fn narrows(schema: &Schema, new: &Ty, old: &Ty) -> Fit {
    if matches!(old, Ty::Named(id) if chain(schema, new).any(|own| own == *id)) {
        return Fit::Narrower;
    }
    let lost_rules = chain(schema, old).any(|id| {
        !schema[id].rules.is_empty()
            && !schema.is_entity(id)
            && chain(schema, new).all(|own| own != id)
    });
    let other = || {
        Fit::Wider(format!(
            "{} is no specialization of {}",
            schema.describe(new),
            schema.describe(old)
        ))
    };
    let fit = match (schema.underlying(new), schema.underlying(old)) {
        (Ty::Unset, _) | (_, Ty::Unset | Ty::Generic(_)) => Fit::Narrower,
        (Ty::Named(x), Ty::Named(y)) if x == y => Fit::Narrower,
        (&Ty::Named(select), _) if schema.select_members(select).is_some() => schema
            .leaves(select)
            .into_iter()
            .fold(Fit::Narrower, |fit, leaf| fit.and(|| narrows(schema, &Ty::Named(leaf), old))),
        (_, &Ty::Named(select)) if let Some(members) = schema.select_members(select) => {
            let is_nested = members
                .iter()
                .any(|&id| schema.select_members(id).is_some() && !schema[id].rules.is_empty());
            let fits =
                |&leaf: &TypeId| !matches!(narrows(schema, new, &Ty::Named(leaf)), Fit::Wider(_));
            match schema.leaves(select).iter().any(fits) {
                true if is_nested => Fit::Unproven,
                true => Fit::Narrower,
                false => other(),
            }
        }
        (&Ty::Named(x), Ty::GenericEntity) if schema.is_entity(x) => Fit::Narrower,
        (&Ty::Named(x), &Ty::Named(y)) => match (&schema[x].form, &schema[y].form) {
            (Form::Entity, Form::Entity) if schema.is_subtype(x, y) => Fit::Narrower,
            (
                Form::Enumeration { items, .. },
                Form::Enumeration { items: all, extensible: true },
            ) if items.iter().all(|own| all.contains(own)) => Fit::Narrower,
            _ => other(),
        },
        (Ty::Integer, Ty::Integer | Ty::Real | Ty::Number)
        | (Ty::Real, Ty::Real | Ty::Number)
        | (Ty::Number, Ty::Number)
        | (Ty::Boolean, Ty::Boolean | Ty::Logical)
        | (Ty::Logical, Ty::Logical)
        | (Ty::GenericEntity, Ty::GenericEntity) => Fit::Narrower,
        (Ty::String(x), Ty::String(y)) | (Ty::Binary(x), Ty::Binary(y)) => match (x, y) {
            (_, None) => Fit::Narrower,
            (None, _) => Fit::Wider("it has no width".into()),
            (Some((x, is_fixed)), Some((y, was_fixed))) => {
                at_most(x, y, "its width is greater")
                    .and(|| {
                        if *was_fixed {
                            at_most(y, x, "its width is another")
                        } else {
                            Fit::Narrower
                        }
                    })
                    .and(|| Fit::unless(*was_fixed && !is_fixed, "its width is not FIXED"))
            }
        },
        (Ty::Aggregate(x), Ty::Aggregate(y)) => {
            aggregates(x, y).and(|| narrows(schema, &x.of, &y.of))
        }
        _ => other(),
    };
    fit.and(|| if lost_rules { Fit::Unproven } else { Fit::Narrower })
}

fn at_most(a: &Bound, b: &Bound, why: &str) -> Fit {
    match (a, b) {
        (Bound::At(a), Bound::At(b)) => Fit::unless(a > b, why),
        (_, Bound::Open) | (Bound::At(0), _) => Fit::Narrower,
        (Bound::Open, _) => Fit::Wider(why.into()),
        _ => Fit::Unproven,
    }
}

fn aggregates(new: &AggregateTy, old: &AggregateTy) -> Fit {
    use AggregateKind::*;
    let is_same_kind =
        new.kind == old.kind || matches!((new.kind, old.kind), (Set, Bag) | (_, Any));
    Fit::unless(
        !is_same_kind,
        format!("{} is no specialization of {}", new.kind.keyword(), old.kind.keyword()),
    )
    .and(|| at_most(&old.low, &new.low, "its lower bound is lower"))
    .and(|| at_most(&new.high, &old.high, "its upper bound is higher"))
    .and(|| match old.kind {
        Array => at_most(&new.low, &old.low, "its bounds are others")
            .and(|| at_most(&old.high, &new.high, "its bounds are others")),
        _ => Fit::Narrower,
    })
    .and(|| Fit::unless(old.unique && !new.unique, "its members are not UNIQUE"))
    .and(|| Fit::unless(new.optional && !old.optional, "its members are OPTIONAL"))
}
