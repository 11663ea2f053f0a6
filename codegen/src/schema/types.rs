//! Data types (ISO 10303-11, clause 8), and what can be asked about them.

use std::sync::Arc;

use super::{AggregateKind, Expr, Form, Schema, TypeId};

#[derive(Clone)]
pub(crate) enum Ty {
    Integer,
    Real,
    Number,
    Boolean,
    Logical,
    /// With its width, and whether that is FIXED.
    String(Option<(Bound, bool)>),
    Binary(Option<(Bound, bool)>),
    Named(TypeId),
    Aggregate(Arc<AggregateTy>),
    /// With its type label, in lower case.
    Generic(Option<String>),
    GenericEntity,
    /// An item that several enumerations have.
    Item,
    /// The type of `?`, and of what has been reported as wrong. It fits everywhere.
    Unset,
}

#[derive(Clone)]
pub(crate) struct AggregateTy {
    pub(crate) kind: AggregateKind,
    pub(crate) low: Bound,
    pub(crate) high: Bound,
    pub(crate) optional: bool,
    pub(crate) unique: bool,
    pub(crate) of: Ty,
}

#[derive(Clone)]
pub(crate) enum Bound {
    Open,
    At(i64),
    Computed(Arc<Expr>),
}

impl Ty {
    pub(crate) const ANY: Self = Self::Generic(None);
    pub(crate) const TEXT: Self = Self::String(None);

    /// The name at the bottom of any aggregates.
    pub(crate) fn innermost(&self) -> Option<TypeId> {
        match self {
            Self::Named(id) => Some(*id),
            Self::Aggregate(aggregate) => aggregate.of.innermost(),
            _ => None,
        }
    }

    /// The bounds and widths that are expressions, as far as the type is written out.
    pub(crate) fn bounds(&self) -> Vec<&Expr> {
        let (own, inner) = match self {
            Self::Aggregate(aggregate) => {
                (vec![&aggregate.low, &aggregate.high], aggregate.of.bounds())
            }
            Self::String(Some((width, _))) | Self::Binary(Some((width, _))) => {
                (vec![width], Vec::new())
            }
            _ => return Vec::new(),
        };
        own.into_iter()
            .filter_map(
                |bound| if let Bound::Computed(bound) = bound { Some(&**bound) } else { None },
            )
            .chain(inner)
            .collect()
    }

    pub(crate) fn aggregate(kind: AggregateKind, of: Ty) -> Self {
        let (low, high) = (Bound::Open, Bound::Open);
        Self::Aggregate(Arc::new(AggregateTy {
            kind,
            low,
            high,
            optional: false,
            unique: false,
            of,
        }))
    }
}

/// The sorts of value that a type allows, as a set.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Sorts(u8);

impl Sorts {
    pub(crate) const NUMBER: Self = Self(1);
    pub(crate) const LOGICAL: Self = Self(2);
    pub(crate) const TEXT: Self = Self(4);
    pub(crate) const BINARY: Self = Self(8);
    pub(crate) const ITEM: Self = Self(16);
    pub(crate) const ENTITY: Self = Self(32);
    pub(crate) const AGGREGATE: Self = Self(64);
    pub(crate) const ALL: Self = Self(127);

    pub(crate) fn meets(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }
}

impl std::ops::BitOr for Sorts {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

impl Schema {
    /// Follows defined types down to one that is not a renaming.
    pub(crate) fn underlying<'a>(&'a self, mut ty: &'a Ty) -> &'a Ty {
        while let Ty::Named(id) = ty
            && let Form::Defined(inner) = &self[*id].form
        {
            ty = inner;
        }
        ty
    }

    pub(crate) fn aggregate<'a>(&'a self, ty: &'a Ty) -> Option<&'a AggregateTy> {
        if let Ty::Aggregate(aggregate) = self.underlying(ty) { Some(aggregate) } else { None }
    }

    /// The bounds in a type that are expressions, outermost first.
    pub(crate) fn computed_bounds<'a>(&'a self, ty: &'a Ty) -> Vec<&'a Expr> {
        let levels = std::iter::successors(self.aggregate(ty), |outer| self.aggregate(&outer.of));
        let bounds = levels.flat_map(|level| [&level.low, &level.high]);
        bounds
            .filter_map(
                |bound| if let Bound::Computed(bound) = bound { Some(&**bound) } else { None },
            )
            .collect()
    }

    pub(crate) fn select_members(&self, id: TypeId) -> Option<&[TypeId]> {
        match &self[id].form {
            Form::Select { members, .. } => Some(members),
            Form::Defined(Ty::Named(renamed)) => self.select_members(*renamed),
            _ => None,
        }
    }

    /// The members of a SELECT, with nested SELECTs replaced by theirs; any other type by itself.
    pub(crate) fn leaves(&self, id: TypeId) -> Vec<TypeId> {
        let (mut seen, mut leaves, mut pending) =
            (std::collections::HashSet::new(), Vec::new(), vec![id]);
        while let Some(next) = pending.pop() {
            match self.select_members(next) {
                _ if !seen.insert(next) => {}
                Some(members) => pending.extend(members.iter().rev()),
                None => leaves.push(next),
            }
        }
        leaves
    }

    pub(crate) fn sorts(&self, ty: &Ty) -> Sorts {
        match self.underlying(ty) {
            Ty::Integer | Ty::Real | Ty::Number => Sorts::NUMBER,
            Ty::Boolean | Ty::Logical => Sorts::LOGICAL,
            Ty::String(_) => Sorts::TEXT,
            Ty::Binary(_) => Sorts::BINARY,
            Ty::Item => Sorts::ITEM,
            Ty::GenericEntity => Sorts::ENTITY,
            Ty::Aggregate(_) => Sorts::AGGREGATE,
            Ty::Generic(_) | Ty::Unset => Sorts::ALL,
            &Ty::Named(id) => match self[id].form {
                Form::Entity => Sorts::ENTITY,
                Form::Enumeration { .. } => Sorts::ITEM,
                _ => {
                    let leaves =
                        self.leaves(id).into_iter().map(|leaf| self.sorts(&Ty::Named(leaf)));
                    leaves.reduce(|a, b| a | b).unwrap_or(Sorts::ALL)
                }
            },
        }
    }

    /// Whether a value of this type can be or hold an instance that is also of `entity`.
    pub(crate) fn may_refer_to(&self, ty: &Ty, entity: TypeId) -> bool {
        let (mut seen, mut pending) = (std::collections::HashSet::new(), vec![ty.clone()]);
        // A complex instance may combine any entities that have a supertype in common.
        let is_related = |other: TypeId| {
            self[entity].family.iter().any(|&below| {
                self[other].lineage.iter().any(|&above| self.is_subtype(below, above))
            })
        };
        while let Some(next) = pending.pop() {
            match *self.underlying(&next) {
                Ty::Generic(_) | Ty::GenericEntity | Ty::Unset => return true,
                Ty::Aggregate(ref aggregate) => pending.push(aggregate.of.clone()),
                Ty::Named(id) if seen.insert(id) => match &self[id].form {
                    Form::Select { extensible: true, .. } => return true,
                    Form::Select { members, .. } => {
                        pending.extend(members.iter().copied().map(Ty::Named))
                    }
                    Form::Entity if is_related(id) => return true,
                    _ => {}
                },
                _ => {}
            }
        }
        false
    }

    /// Whether an operand of type `value` is one member for the aggregate `whole`, or a second
    /// aggregate. `None` if only the values can tell.
    pub(crate) fn is_member_of(&self, value: &Ty, whole: &Ty) -> Option<bool> {
        let members = &self.aggregate(whole)?.of;
        let may_nest = |ty: &Ty| !matches!(ty, Ty::Unset) && self.sorts(ty).meets(Sorts::AGGREGATE);
        match (self.aggregate(value), self.aggregate(members)) {
            _ if !may_nest(value) => Some(true),
            (Some(inner), Some(_)) if !matches!(inner.of, Ty::Unset) => {
                self.is_member_of(&inner.of, members)
            }
            (Some(_), None) => Some(false),
            _ => None,
        }
    }

    /// A type that holds the values of both.
    pub(crate) fn join(&self, a: &Ty, b: &Ty) -> Ty {
        match (a, b) {
            (Ty::Unset, other) | (other, Ty::Unset) => return other.clone(),
            (Ty::Named(x), Ty::Named(y)) if x == y => return a.clone(),
            _ => {}
        }
        match (self.underlying(a), self.underlying(b)) {
            (Ty::Integer, Ty::Integer) => Ty::Integer,
            (Ty::Real, Ty::Real) => Ty::Real,
            (Ty::Integer | Ty::Real | Ty::Number, Ty::Integer | Ty::Real | Ty::Number) => {
                Ty::Number
            }
            (Ty::Boolean | Ty::Logical, Ty::Boolean | Ty::Logical) => Ty::Logical,
            (Ty::String(_), Ty::String(_)) => Ty::TEXT,
            (Ty::Binary(_), Ty::Binary(_)) => Ty::Binary(None),
            (Ty::Aggregate(x), Ty::Aggregate(y)) => Ty::aggregate(
                if x.kind == y.kind { x.kind } else { AggregateKind::Any },
                self.join(&x.of, &y.of),
            ),
            (&Ty::Named(x), &Ty::Named(y)) if self.is_entity(x) && self.is_entity(y) => self[x]
                .lineage
                .iter()
                .rfind(|&&above| self.is_subtype(y, above))
                .map_or(Ty::GenericEntity, |&id| Ty::Named(id)),
            _ if self.sorts(a) | self.sorts(b) == Sorts::ENTITY => Ty::GenericEntity,
            _ => Ty::ANY,
        }
    }

    /// A type as EXPRESS writes it, without bounds.
    pub(crate) fn describe(&self, ty: &Ty) -> String {
        let simple = match ty {
            Ty::Integer => "INTEGER",
            Ty::Real => "REAL",
            Ty::Number => "NUMBER",
            Ty::Boolean => "BOOLEAN",
            Ty::Logical => "LOGICAL",
            Ty::String(_) => "STRING",
            Ty::Binary(_) => "BINARY",
            Ty::Generic(_) | Ty::Unset => "GENERIC",
            Ty::GenericEntity => "GENERIC_ENTITY",
            Ty::Item => "ENUMERATION",
            Ty::Named(id) => &self[*id].name,
            Ty::Aggregate(aggregate) => {
                return format!("{} OF {}", aggregate.kind.keyword(), self.describe(&aggregate.of));
            }
        };
        simple.into()
    }
}

impl AggregateKind {
    pub(crate) fn keyword(self) -> &'static str {
        match self {
            Self::Array => "ARRAY",
            Self::List => "LIST",
            Self::Bag => "BAG",
            Self::Set => "SET",
            Self::Any => "AGGREGATE",
        }
    }
}
