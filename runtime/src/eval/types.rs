//! TYPEOF (ISO 10303-11, 15.25).

use super::{Agg, Cx, Datum, Dynamic, Logical, Ref, Text, datum::UNTAGGED};
use crate::schema::{AggregateKind, TypeSet, tables::Type};

impl<'m> Dynamic<'m> {
    fn named_types(self, cx: &Cx<'m>) -> Option<&'m TypeSet> {
        match (self, self.tag()) {
            (Self::Instance(index), _) => Some(&Ref(index).shape(cx).types),
            (_, UNTAGGED) => None,
            (_, tag) => Some(cx.store.schema.type_set(tag)),
        }
    }

    /// The simple or aggregate type, and those that it specializes.
    fn simple_types(self, cx: &Cx<'m>) -> &'static [&'static str] {
        let declared =
            (self.tag() != UNTAGGED).then(|| cx.store.schema.underlying(Type::Named(self.tag())));
        match (self, declared) {
            (Self::Unset | Self::Instance(_) | Self::Item(..), _) => &[],
            (_, Some(Type::Number)) => &["NUMBER"],
            (Self::Integer(..), _) => &["INTEGER", "REAL", "NUMBER"],
            (Self::Real(..), _) => &["REAL", "NUMBER"],
            (Self::Logical(Logical::Unknown, _), _) | (_, Some(Type::Logical)) => &["LOGICAL"],
            (Self::Logical(..), _) => &["BOOLEAN", "LOGICAL"],
            (Self::Text(..) | Self::Name(_), _) => &["STRING"],
            (Self::Binary(..), _) => &["BINARY"],
            (Self::Aggregate(aggregate), _) => match aggregate.kind {
                AggregateKind::Array => &["ARRAY"],
                AggregateKind::List => &["LIST"],
                AggregateKind::Bag => &["BAG"],
                AggregateKind::Set => &["SET", "BAG"],
                AggregateKind::Any => &[],
            },
        }
    }

    /// `'SCHEMA.TYPE' IN TYPEOF(self)`
    #[inline]
    pub fn is(self, cx: &Cx<'m>, ty: impl Into<u16>) -> Logical {
        self.named_types(cx).is_some_and(|types| types.contains(ty.into())).into()
    }

    /// `name IN TYPEOF(self)`, for a simple type or a name that is not known until now.
    pub fn is_named(self, cx: &Cx<'m>, name: Text<'m>) -> Logical {
        let test = |name: &str| match cx.store.schema.find_qualified(name) {
            Some(ty) => self.is(cx, ty).is_true(),
            None => self.simple_types(cx).iter().any(|simple| simple.eq_ignore_ascii_case(name)),
        };
        name.0.map(test).into()
    }

    /// `TYPEOF(self) = TYPEOF(other)`
    pub fn same_types(self, cx: &Cx<'m>, other: Self) -> Logical {
        (self.named_types(cx) == other.named_types(cx)
            && self.simple_types(cx) == other.simple_types(cx))
        .into()
    }

    /// TYPEOF, which is the empty set for `?`.
    pub fn type_names(self, cx: &'m Cx<'m>) -> Agg<'m> {
        let mut names: Vec<Self> =
            self.simple_types(cx).iter().map(|name| Self::Name(name)).collect();
        for id in self.named_types(cx).into_iter().flat_map(TypeSet::iter) {
            let qualified = cx.store.schema.qualified_names(id);
            names.extend(qualified.iter().map(|name| Self::Name(name)));
        }
        cx.aggregate(AggregateKind::Set, &names)
    }
}

impl<'m> Cx<'m> {
    /// `name IN TYPEOF(...)`, where the schema has no type of that name.
    #[inline]
    pub fn undeclared(&self, _name: &str) -> Logical {
        Logical::False
    }

    /// `SIZEOF(['SCHEMA.A', 'SCHEMA.B'] * TYPEOF(value))`
    #[inline]
    pub fn count_types(
        &self,
        value: impl Datum<'m>,
        types: &[impl Into<u16> + Copy],
    ) -> super::Int {
        let own = value.dynamic().named_types(self);
        super::Int::count(
            own.map_or(0, |own| types.iter().filter(|&&ty| own.contains(ty.into())).count()),
        )
    }
}
