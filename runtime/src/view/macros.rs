//! The trait implementations that every generated entity and enumeration has.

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
        impl ::core::fmt::Debug for $name<'_> {
            #[inline]
            fn fmt(&self, f: &mut ::core::fmt::Formatter<'_>) -> ::core::fmt::Result {
                ::core::fmt::Debug::fmt(&self.0, f)
            }
        }
    };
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
    };
}
