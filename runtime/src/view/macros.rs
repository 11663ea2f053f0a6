//! The trait implementations that every generated entity, enumeration and SELECT has.

/// Implements the traits of an entity's view, which wraps its first supertype's.
#[doc(hidden)]
#[macro_export]
macro_rules! entity {
    ($name:ident, $schema:ident, $id:path) => {
        impl<'m> ::core::ops::Deref for $name<'m> {
            type Target = $crate::Instance<'m>;
            #[inline]
            fn deref(&self) -> &Self::Target {
                &self.0
            }
        }
        $crate::entity!(@view $name, $schema, $id, ::core::convert::identity, |inner| inner);
    };
    ($name:ident, $schema:ident, $id:path, $supertype:ident) => {
        impl<'m> ::core::ops::Deref for $name<'m> {
            type Target = $supertype<'m>;
            #[inline]
            fn deref(&self) -> &Self::Target {
                &self.0
            }
        }
        $crate::entity!(@view $name, $schema, $id, $crate::Entity::wrap, |inner| inner.raw());
    };
    (@view $name:ident, $schema:ident, $id:path, $wrap:path, |$inner:ident| $raw:expr) => {
        impl<'m> $crate::Entity<'m> for $name<'m> {
            type Schema = $schema;
            type At<'a> = $name<'a>;
            const ID: u16 = $id as u16;
            #[inline]
            fn wrap(instance: $crate::__private::Checked<'m>) -> Self {
                Self($wrap(instance))
            }
        }
        impl<'m> $name<'m> {
            #[inline]
            pub(crate) fn raw(self) -> $crate::__private::Checked<'m> {
                let $inner = self.0;
                $raw
            }
            /// A handle, with which to find this instance again, edit it or refer to it.
            #[inline]
            pub fn handle(self) -> $crate::Handle<$name<'static>> {
                self.raw().typed_handle()
            }
            /// A view as a supertype.
            #[inline]
            pub fn upcast<Supertype: $crate::Entity<'m>>(self) -> Supertype
            where
                Self: $crate::Is<Supertype>,
            {
                Supertype::wrap(self.raw())
            }
        }
        impl<'m> ::core::convert::From<$name<'m>> for $crate::Instance<'m> {
            #[inline]
            fn from(view: $name<'m>) -> Self {
                *view.raw()
            }
        }
        impl $crate::__private::Encode for $name<'_> {
            #[inline]
            fn encode(self) -> $crate::NewValue {
                self.raw().handle().into()
            }
        }
        $crate::serializable!($name);
        impl ::core::fmt::Display for $name<'_> {
            #[inline]
            fn fmt(&self, f: &mut ::core::fmt::Formatter<'_>) -> ::core::fmt::Result {
                ::core::fmt::Display::fmt(&*self.raw(), f)
            }
        }
        impl ::core::fmt::Debug for $name<'_> {
            #[inline]
            fn fmt(&self, f: &mut ::core::fmt::Formatter<'_>) -> ::core::fmt::Result {
                ::core::fmt::Debug::fmt(&self.0, f)
            }
        }
    };
}

/// Serializes a view as its instance.
#[cfg(feature = "serde")]
#[doc(hidden)]
#[macro_export]
macro_rules! serializable {
    ($name:ident) => {
        impl $crate::__private::serde::Serialize for $name<'_> {
            fn serialize<Sink: $crate::__private::serde::Serializer>(
                &self,
                sink: Sink,
            ) -> ::core::result::Result<Sink::Ok, Sink::Error> {
                $crate::__private::serde::Serialize::serialize(&*self.raw(), sink)
            }
        }
    };
}

#[cfg(not(feature = "serde"))]
#[doc(hidden)]
#[macro_export]
macro_rules! serializable {
    ($name:ident) => {};
}

/// Implements the traits of an enumeration, which has a constant `ALL`.
#[doc(hidden)]
#[macro_export]
macro_rules! enumeration {
    ($name:ident, $schema:ident, $id:path) => {
        impl $name {
            /// The item's name as a file writes it, without the dots.
            #[inline]
            pub fn as_str(self) -> &'static str {
                let position = Self::ALL.iter().take_while(|&&item| item != self).count();
                $crate::__private::item_name(
                    <$schema as $crate::StaticSchema>::schema(),
                    $id,
                    position,
                )
            }
        }
        impl ::core::fmt::Display for $name {
            #[inline]
            fn fmt(&self, f: &mut ::core::fmt::Formatter<'_>) -> ::core::fmt::Result {
                f.pad(self.as_str())
            }
        }
        impl $crate::__private::Decode<'_> for $name {
            #[inline]
            fn decode(slot: $crate::__private::Slot<'_>) -> ::core::option::Option<Self> {
                Self::ALL.get(slot.position($id)?).copied()
            }
        }
        impl $crate::__private::Encode for $name {
            #[inline]
            fn encode(self) -> $crate::NewValue {
                $crate::NewValue::Enumeration(self.as_str().into())
            }
        }
        impl $crate::Input<$name> for $name {}
        impl $crate::__private::Readable for $name {
            type At<'m> = Self;
        }
        /// By the item's name, in any letter case.
        impl ::core::str::FromStr for $name {
            type Err = $crate::Error;
            #[inline]
            fn from_str(name: &str) -> $crate::Result<Self> {
                let schema = <$schema as $crate::StaticSchema>::schema();
                $crate::__private::item_position(schema, $id, name).map(|at| Self::ALL[at])
            }
        }
        impl $crate::__private::Leaf for $name {
            #[inline]
            fn show(&self, f: &mut ::core::fmt::Formatter<'_>) -> ::core::fmt::Result {
                f.pad(self.as_str())
            }
            #[inline]
            fn text(&self) -> ::core::option::Option<&str> {
                ::core::option::Option::Some(self.as_str())
            }
        }
    };
}

/// Implements the traits of a SELECT, whose variants each hold one value.
#[doc(hidden)]
#[macro_export]
macro_rules! select {
    ($name:ident $(<$m:lifetime>)? $(, $variant:ident)*) => {
        impl<$($m)?> $name<$($m)?> {
            #[inline]
            fn leaf(&self) -> &dyn $crate::__private::Leaf {
                match *self {
                    $(Self::$variant(ref value) => value,)*
                }
            }
            /// The value of a real or an integer, whichever member holds it.
            #[inline]
            pub fn as_f64(&self) -> ::core::option::Option<f64> {
                self.leaf().number()
            }
            /// The value of an integer, whichever member holds it.
            #[inline]
            pub fn as_i64(&self) -> ::core::option::Option<i64> {
                self.leaf().integer()
            }
            /// The text of a string or the name of an enumeration item, whichever member holds it.
            #[inline]
            pub fn as_str(&self) -> ::core::option::Option<&str> {
                self.leaf().text()
            }
        }
        /// The plain value, without the name of its type.
        impl<$($m)?> ::core::fmt::Display for $name<$($m)?> {
            #[inline]
            fn fmt(&self, f: &mut ::core::fmt::Formatter<'_>) -> ::core::fmt::Result {
                self.leaf().show(f)
            }
        }
        impl<$($m)?> $crate::__private::Leaf for $name<$($m)?> {
            #[inline]
            fn show(&self, f: &mut ::core::fmt::Formatter<'_>) -> ::core::fmt::Result {
                self.leaf().show(f)
            }
        }
        $crate::select!(@readable $name $($m)?);
    };
    (@readable $name:ident) => {
        impl $crate::__private::Readable for $name {
            type At<'m> = Self;
        }
    };
    (@readable $name:ident $m:lifetime) => {
        impl $crate::__private::Readable for $name<'static> {
            type At<'m> = $name<'m>;
        }
    };
}
