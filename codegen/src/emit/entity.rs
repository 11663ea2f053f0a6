//! An entity's module: its view with accessors, and the draft that makes new instances.

use proc_macro2::{Ident, TokenStream};
use quote::quote;

use super::{
    Emitter, docs,
    names::{Names, ident},
    tables::Table,
};
use crate::schema::*;

impl Emitter<'_> {
    pub(super) fn entity(&self, id: TypeId) -> TokenStream {
        let (schema, name, marker) = (self.schema, &self.names.types[id.0], &self.names.schema);
        let (table, own_id, doc) =
            (Table::new(self, id), self.type_id(id), self.declaration_doc(id));
        let first = schema[id].supertypes.first().copied();
        let inner = first.map_or(quote!(rt::Checked<'m>), |above| self.named(above, &quote!('m)));
        let supertype =
            first.map(|above| &self.names.types[above.0]).map(|above| quote!(, root::#above));

        let attributes = schema.attributes_of(id);
        let (accessors, checks) = Names::methods(schema, id, &attributes);
        // The view dereferences to its first supertype's, which has the rest.
        let inherited = first.map(|above| schema.attributes_of(above)).unwrap_or_default();
        let own = || {
            attributes
                .iter()
                .copied()
                .zip(&accessors)
                .filter(|(attribute, _)| !inherited.contains(attribute))
        };
        let fields = own().filter_map(|(attribute, method)| self.field(id, attribute, method));
        let methods = own().map(|(attribute, method)| self.accessor(attribute, method));
        let checks = schema[id].rules.iter().zip(&checks).zip(&table.rules).map(|((rule, method), function)| {
            let doc = self.rule_doc(&schema.outline_name(id), &rule.label);
            quote!(#doc #[inline] pub fn #method(self) -> rt::Result<rt::Logical> { self.raw().check(#function) })
        });
        let (constructor, draft) = if schema[id].is_abstract {
            Default::default()
        } else {
            self.draft(id, &attributes, &accessors)
        };
        let members: TokenStream =
            fields.chain([constructor]).chain(methods).chain(checks).collect();
        let members = (!members.is_empty()).then(|| quote!(impl<'m> #name<'m> { #members }));

        let containers = schema[id].lineage.iter().rev().chain(&self.selects_with[id.0]);
        let containers = containers.map(|&container| self.named(container, &quote!('_)));
        let table = &table.tokens;
        quote! {
            #doc
            #[derive(Clone, Copy, PartialEq, Eq, Hash)]
            pub struct #name<'m>(#inner);
            rt::entity!(#name, root::#marker, #own_id #supertype);
            #(impl rt::Is<#containers> for #name<'_> {})*
            #members
            #draft
            #table
        }
    }

    fn field(&self, entity: TypeId, id: AttributeId, method: &Ident) -> Option<TokenStream> {
        let attribute = &self.schema[id];
        if !matches!(attribute.role, Role::Explicit) {
            return None;
        }
        let name = ident(&method.to_string().to_ascii_uppercase());
        let (entity, ty) =
            (self.named(entity, &quote!('static)), self.rust_type(&attribute.ty, &quote!('static)));
        let (optional, number) =
            (attribute.optional.then(|| quote!(, true)), self.attribute_id(id));
        let doc = self.doc(&format!("Names `{}` in an edit.", attribute.name));
        Some(
            quote!(#doc pub const #name: rt::Field<#entity, #ty #optional> = rt::field(#number as u16);),
        )
    }

    fn accessor(&self, id: AttributeId, method: &Ident) -> TokenStream {
        let (schema, attribute) = (self.schema, &self.schema[id]);
        let ty = self.rust_type(&attribute.ty, &quote!('m));
        let of_instances = schema
            .aggregate(&attribute.ty)
            .is_some_and(|ty| !ty.optional && schema.sorts(&ty.of) == Sorts::ENTITY);
        let (result, read) = match attribute.role {
            Role::Explicit | Role::Inverse(..) if of_instances => (ty, quote!(members)),
            Role::Inverse(..) => (quote!(rt::Result<#ty>), quote!(referrer)),
            _ if attribute.optional => (quote!(rt::Result<Option<#ty>>), quote!(optional)),
            _ => (quote!(rt::Result<#ty>), quote!(required)),
        };
        let (doc, alias, number) =
            (self.attribute_doc(id), docs::alias(&attribute.name, method), self.attribute_id(id));
        quote!(#doc #alias #[inline] pub fn #method(self) -> #result { self.raw().#read(#number) })
    }

    /// The entity's `new`, which takes the required attributes, and its draft, which takes the others.
    fn draft(
        &self,
        id: TypeId,
        attributes: &[AttributeId],
        methods: &[Ident],
    ) -> (TokenStream, TokenStream) {
        let (schema, name, draft) =
            (self.schema, &self.names.types[id.0], &self.names.drafts[id.0]);
        let explicit = attributes
            .iter()
            .copied()
            .zip(methods)
            .filter(|&(each, _)| matches!(schema[each].role, Role::Explicit));
        let (optional, required): (Vec<_>, Vec<_>) =
            explicit.partition(|&(each, _)| schema[each].optional);
        let input = |each: AttributeId| {
            let ty = self.rust_type(&schema[each].ty, &quote!('static));
            quote!(impl rt::Input<#ty>)
        };
        let (names, types): (Vec<_>, Vec<_>) =
            required.iter().map(|&(each, method)| (method, input(each))).unzip();
        let numbers = required.iter().map(|&(each, _)| self.attribute_id(each));
        let doc = self.doc(&format!(
            "A new `{}` with its required attributes, for `Model::add`.",
            schema[id].name
        ));
        let constructor = quote! {
            #doc
            #[inline]
            pub fn new(#(#names: #types),*) -> #draft { #draft(rt::Values::default() #(.require(#numbers, #names))*) }
        };
        let setters = optional.iter().map(|&(each, method)| {
            let (doc, ty, number) = (self.doc(&format!("Gives `{}`.", schema[each].name)), input(each), self.attribute_id(each));
            quote!(#doc pub fn #method(self, value: #ty) -> Self { Self(self.0.with(#number, value)) })
        });
        let setters = (!optional.is_empty()).then(|| quote!(impl #draft { #(#setters)* }));
        let doc = self.doc(&format!(
            "An instance of [`{name}`] that is not in a model yet. [`{name}::new`] makes one."
        ));
        let draft = quote! {
            #doc
            #[derive(Clone, Debug)]
            #[must_use = "pass it to `Model::add`"]
            pub struct #draft(rt::Values);
            rt::draft!(#draft, #name);
            #setters
        };
        (constructor, draft)
    }
}
