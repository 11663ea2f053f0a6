//! The Rust type in which users see a value of each EXPRESS type.

use proc_macro2::TokenStream;
use quote::quote;

use super::Emitter;
use crate::schema::*;

impl Emitter<'_> {
    /// Whether values of the type borrow their model. `owned` is for the members of a SELECT,
    /// whose aggregates are vectors so that a program can make them.
    fn borrows(&self, ty: &Ty, owned: bool, open: &mut Vec<TypeId>) -> bool {
        match self.schema.underlying(ty) {
            Ty::Integer | Ty::Real | Ty::Number | Ty::Boolean | Ty::Logical | Ty::Binary(_) => {
                false
            }
            Ty::Aggregate(aggregate) if owned => self.borrows(&aggregate.of, owned, open),
            &Ty::Named(id) => match self.schema[id].form {
                Form::Entity => true,
                Form::Select { .. } if !open.contains(&id) => {
                    open.push(id);
                    self.schema
                        .leaves(id)
                        .into_iter()
                        .any(|leaf| self.borrows(&Ty::Named(leaf), true, open))
                }
                _ => false,
            },
            _ => true,
        }
    }

    /// The type of a declaration, with `lifetime` if it takes one.
    pub(super) fn named(&self, id: TypeId, lifetime: &TokenStream) -> TokenStream {
        let name = &self.names.types[id.0];
        if self.takes_lifetime(id) { quote!(root::#name<#lifetime>) } else { quote!(root::#name) }
    }

    pub(super) fn takes_lifetime(&self, id: TypeId) -> bool {
        *self.takes_lifetime[id.0]
            .get_or_init(|| self.borrows(&Ty::Named(id), false, &mut Vec::new()))
    }

    pub(super) fn rust_type(&self, ty: &Ty, lifetime: &TokenStream) -> TokenStream {
        match ty {
            Ty::Integer => quote!(i64),
            Ty::Real | Ty::Number => quote!(f64),
            Ty::Boolean => quote!(bool),
            Ty::Logical => quote!(rt::Logical),
            Ty::String(_) => quote!(rt::Cow<#lifetime, str>),
            Ty::Binary(_) => quote!(rt::Binary),
            Ty::Generic(_) | Ty::GenericEntity | Ty::Item | Ty::Unset => {
                quote!(rt::Value<#lifetime>)
            }
            &Ty::Named(id) => self.named(id, lifetime),
            Ty::Aggregate(aggregate) => {
                let member = optional(aggregate, self.rust_type(&aggregate.of, lifetime));
                quote!(rt::Aggregate<#lifetime, #member>)
            }
        }
    }

    /// The type that a SELECT's variant holds.
    pub(super) fn owned_type(&self, ty: &Ty) -> TokenStream {
        match self.schema.aggregate(ty) {
            Some(aggregate) => {
                let member = optional(aggregate, self.owned_type(&aggregate.of));
                quote!(Vec<#member>)
            }
            None => self.rust_type(ty, &quote!('m)),
        }
    }
}

fn optional(aggregate: &AggregateTy, member: TokenStream) -> TokenStream {
    if aggregate.optional { quote!(Option<#member>) } else { member }
}
