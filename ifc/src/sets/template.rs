//! What the standard's templates say of each set, as the generated tables hold it.

use expressly_runtime::Schema;

use crate::QuantityKind;

/// A standard set.
pub(crate) struct SetTemplate {
    pub(crate) name: &'static str,
    /// Entities, each perhaps with a predefined type (`IfcSlab/FLOOR`), joined by commas.
    pub(crate) applies_to: &'static str,
    /// A part of a complex member is named `Whole/Part`.
    pub(crate) members: &'static [(&'static str, Form)],
}

/// A member's kind, with the name of its values' type; that is empty where the template has none.
#[derive(Clone, Copy)]
#[allow(dead_code, reason = "a build may have no release that has a kind")]
pub(crate) enum Form {
    Single(&'static str),
    /// With the items that may be chosen.
    Enumerated(&'static str, &'static [&'static str]),
    List(&'static str),
    Bounded(&'static str),
    Table(&'static str, &'static str),
    Reference(&'static str),
    Quantity(QuantityKind),
}

impl SetTemplate {
    /// The sets of a release, in the order of their names.
    pub(crate) fn all(schema: &Schema) -> &'static [Self] {
        super::generated::ALL
            .iter()
            .find(|(own, _)| *own == schema.name())
            .map_or(&[], |(_, sets)| sets)
    }

    pub(crate) fn find(schema: &Schema, name: &str) -> Option<&'static Self> {
        let all = Self::all(schema);
        all.binary_search_by_key(&name, |set| set.name).ok().map(|at| &all[at])
    }

    pub(crate) fn member(&self, path: &str) -> Option<Form> {
        self.members.iter().find(|(own, _)| *own == path).map(|&(_, form)| form)
    }
}

impl Form {
    /// The entity of a property of this kind.
    pub(crate) fn entity(self) -> String {
        match self {
            Self::Single(_) => "IfcPropertySingleValue".into(),
            Self::Enumerated(..) => "IfcPropertyEnumeratedValue".into(),
            Self::List(_) => "IfcPropertyListValue".into(),
            Self::Bounded(_) => "IfcPropertyBoundedValue".into(),
            Self::Table(..) => "IfcPropertyTableValue".into(),
            Self::Reference(_) => "IfcPropertyReferenceValue".into(),
            Self::Quantity(kind) => format!("IfcQuantity{kind:?}"),
        }
    }

    /// The type of the value at this place among a property's readings.
    pub(crate) fn type_at(self, at: usize) -> &'static str {
        match self {
            Self::Table(_, defined) if at % 2 == 1 => defined,
            Self::Single(own)
            | Self::Enumerated(own, _)
            | Self::List(own)
            | Self::Bounded(own)
            | Self::Table(own, _)
            | Self::Reference(own) => own,
            Self::Quantity(kind) => kind.measure(),
        }
    }
}

/// Makes a release's modules of keys and its table from one listing.
#[allow(unused_macros, reason = "a build may have no release")]
macro_rules! sets {
    ($($set:ident for $applies_to:literal { $($key:ident $(as $name:literal)?: $ty:ty = $form:expr;)* })*) => {
        #[allow(unused_imports)]
        use crate::{Handle, Logical, QuantityKind::*, sets::{Bounds, Form::*, Key, SetTemplate}};

        $(
            #[doc = concat!("For `", $applies_to, "`.")]
            #[allow(missing_docs, non_snake_case, non_upper_case_globals, unused_imports)]
            pub mod $set {
                use super::{Bounds, Handle, Key, Logical};
                $(pub const $key: Key<$ty> = Key::new(stringify!($set), sets!(@name $key $($name)?));)*
            }
        )*

        pub(super) static SETS: &[SetTemplate] = &[$(SetTemplate {
            name: stringify!($set),
            applies_to: $applies_to,
            members: &[$((sets!(@name $key $($name)?), $form)),*],
        }),*];
    };
    (@name $key:ident) => {
        stringify!($key)
    };
    (@name $key:ident $name:literal) => {
        $name
    };
}
