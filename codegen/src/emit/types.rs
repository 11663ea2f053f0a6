//! A named type's module: an enum for an enumeration or SELECT, an alias for a defined type.

use proc_macro2::TokenStream;
use quote::quote;

use super::{Emitter, names, tables::Table};
use crate::schema::*;

impl Emitter<'_> {
    pub(super) fn named_type(&self, id: TypeId) -> TokenStream {
        let (name, doc, table) =
            (&self.names.types[id.0], self.declaration_doc(id), Table::new(self, id));
        let lifetime = self.takes_lifetime(id).then(|| quote!(<'m>));
        let open = |extensible: bool| extensible.then(|| quote!(#[non_exhaustive]));
        let definition = match &self.schema[id].form {
            Form::Entity => return self.entity(id),
            Form::Defined(underlying) => {
                let underlying = self.rust_type(underlying, &quote!('m));
                quote!(pub type #name #lifetime = #underlying;)
            }
            &Form::Enumeration { ref items, extensible } => {
                self.enumeration(id, items, open(extensible))
            }
            &Form::Select { extensible, .. } => self.select(id, lifetime, open(extensible)),
        };
        let (owner, own_id, ty) =
            (self.schema.outline_name(id), self.type_id(id), self.named(id, &quote!('static)));
        let checks = self.schema[id].rules.iter().zip(&table.rules).map(|(rule, function)| {
            let (doc, name) = (self.rule_doc(&owner, &rule.label), &self.names.rules[&format!("{owner}.{}", rule.label)]);
            quote! {
                #doc
                pub fn #name(model: &root::Model, value: impl rt::Input<#ty>) -> rt::Result<rt::Logical> {
                    rt::check_value(model, #own_id, value, self::#function)
                }
            }
        });
        let table = &table.tokens;
        quote!(#doc #definition #(#checks)* #table)
    }

    fn enumeration(&self, id: TypeId, items: &[String], open: Option<TokenStream>) -> TokenStream {
        let (name, marker, own_id, variants) =
            (&self.names.types[id.0], &self.names.schema, self.type_id(id), names::variants(items));
        let docs = items.iter().map(|item| self.item_doc(id, item));
        quote! {
            #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
            #open
            pub enum #name { #(#docs #variants),* }
            impl #name {
                #[doc = " Every item, in the order of the schema."]
                pub const ALL: &[Self] = &[#(Self::#variants),*];
            }
            rt::enumeration!(#name, root::#marker, #own_id);
        }
    }

    /// Nested SELECTs are flattened, so that one `match` reaches every value.
    fn select(
        &self,
        id: TypeId,
        lifetime: Option<TokenStream>,
        open: Option<TokenStream>,
    ) -> TokenStream {
        let (schema, name, mut leaves) =
            (self.schema, &self.names.types[id.0], self.schema.leaves(id));
        let variant = |leaf: TypeId| &self.names.types[leaf.0];
        let variants: Vec<TokenStream> = (leaves.iter())
            .map(|&leaf| {
                let (doc, name, ty) = (
                    self.doc(&format!("A value of `{}`.", schema[leaf].name)),
                    variant(leaf),
                    self.owned_type(&Ty::Named(leaf)),
                );
                quote!(#doc #name(#ty))
            })
            .collect();
        let encoders: Vec<TokenStream> = (leaves.iter())
            .map(|&leaf| match (variant(leaf), &schema[leaf].name) {
                (name, _) if schema.is_entity(leaf) => {
                    quote!(Self::#name(value) => rt::Encode::encode(value))
                }
                (name, text) => quote!(Self::#name(value) => rt::named(#text, value)),
            })
            .collect();
        let of_entities = !leaves.is_empty() && leaves.iter().all(|&leaf| schema.is_entity(leaf));
        let views: Vec<_> = leaves.iter().map(|&leaf| variant(leaf)).collect();
        let instance = of_entities.then(|| {
            quote! {
                impl<'m> From<#name<'m>> for rt::Instance<'m> {
                    #[inline]
                    fn from(select: #name<'m>) -> Self { match select { #(#name::#views(view) => view.into()),* } }
                }
            }
        });
        // A value that fits several members takes the most specific.
        let renamed = |ty: &TypeId| {
            if let Form::Defined(Ty::Named(inner)) = schema[*ty].form { Some(inner) } else { None }
        };
        leaves.sort_by_key(|&leaf| {
            std::cmp::Reverse(
                schema[leaf].lineage.len() + std::iter::successors(Some(leaf), renamed).count(),
            )
        });
        let decoders = leaves.iter().map(|&leaf| {
            let (name, leaf_id) = (variant(leaf), self.type_id(leaf));
            let read =
                if schema.is_entity(leaf) { quote!(entity()) } else { quote!(named(#leaf_id)) };
            quote!(if let Some(value) = slot.#read { return Some(Self::#name(value)); })
        });
        let (any, fixed, copy) = (
            self.named(id, &quote!('_)),
            self.named(id, &quote!('static)),
            of_entities.then(|| quote!(Copy, Eq, Hash,)),
        );
        let model = if lifetime.is_some() { quote!('m) } else { quote!('_) };
        quote! {
            #[derive(Clone, #copy Debug, PartialEq)]
            #open
            pub enum #name #lifetime { #(#variants),* }
            rt::select!(#name #lifetime #(, #views)*);
            impl #lifetime rt::Decode<#model> for #name #lifetime {
                #[inline]
                fn decode(slot: rt::Slot<#model>) -> Option<Self> { #(#decoders)* None }
            }
            impl rt::Encode for #any {
                #[inline]
                fn encode(self) -> rt::NewValue { match self { #(#encoders),* } }
            }
            impl rt::Input<#fixed> for #any {}
            impl rt::Is<#any> for #any {}
            #instance
        }
    }
}
