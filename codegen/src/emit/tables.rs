//! The tables that describe a schema at run time, with the compiled rules that they point to.

use proc_macro2::{Ident, Literal as Token, TokenStream};
use quote::{format_ident, quote};

use super::{
    Emitter,
    names::{Functions, ident},
};
use crate::{lower::ir::Repr, schema::*, words};

/// The table of one declaration, and its functions.
pub(super) struct Table<'a> {
    emitter: &'a Emitter<'a>,
    names: Functions,
    functions: TokenStream,
    /// The function of each WHERE rule.
    pub(super) rules: Vec<Ident>,
    pub(super) tokens: TokenStream,
}

fn numbers(ids: impl Iterator<Item = TokenStream>) -> TokenStream {
    quote!(&[#(#ids as u16),*])
}

/// A call of a builder method with a list, unless the list is empty.
fn listed(method: &str, parts: Vec<TokenStream>) -> Option<TokenStream> {
    let method = ident(method);
    (!parts.is_empty()).then(|| quote!(.#method(&[#(#parts),*])))
}

fn flag(method: &str, is_set: bool) -> Option<TokenStream> {
    let method = ident(method);
    is_set.then(|| quote!(.#method()))
}

impl<'a> Table<'a> {
    pub(super) fn new(emitter: &'a Emitter<'a>, id: TypeId) -> Self {
        let (names, functions, rules, tokens) = Default::default();
        let mut table = Self { emitter, names, functions, rules, tokens };
        let (schema, own) = (emitter.schema, &emitter.schema[id]);
        let name = &own.name;
        let rules = listed("rules", table.rules(id));
        let form = match &own.form {
            Form::Entity => quote!(rt::entity(#name)),
            Form::Defined(underlying) => {
                let underlying = table.ty(underlying, name);
                quote!(rt::defined(#name, #underlying))
            }
            Form::Enumeration { items, .. } => {
                let items = numbers(items.iter().map(|item| Emitter::item(item)));
                quote!(rt::enumeration(#name, #items))
            }
            Form::Select { members, .. } => {
                let members = table.types(members);
                quote!(rt::select(#name, #members))
            }
        };
        let parts = [
            listed(
                "in_schemas",
                own.schemas
                    .iter()
                    .filter(|_| schema.names.len() > 1)
                    .map(|name| quote!(#name))
                    .collect(),
            ),
            listed("known_as", own.aliases.iter().map(|name| quote!(#name)).collect()),
            flag("abstract_supertype", own.is_abstract),
            listed(
                "subtype_of",
                own.supertypes
                    .iter()
                    .map(|&above| emitter.type_id(above))
                    .map(|id| quote!(#id as u16))
                    .collect(),
            ),
            listed(
                "supertype_of",
                own.constraints.iter().map(|constraint| table.subtypes(constraint)).collect(),
            ),
            listed(
                "attributes",
                own.attributes.iter().map(|&attribute| table.attribute(attribute)).collect(),
            ),
            rules,
        ];
        let functions = &table.functions;
        table.tokens = quote! {
            pub(crate) static DECLARATION: rt::Declaration = #form #(#parts)*;
            #functions
        };
        table
    }

    fn types(&self, ids: &[TypeId]) -> TokenStream {
        numbers(ids.iter().map(|&id| self.emitter.type_id(id)))
    }

    fn function(
        &mut self,
        wanted: &str,
        doc: Option<&str>,
        this: Repr,
        node: &crate::lower::ir::Node,
    ) -> Ident {
        let name = self.names.name(wanted);
        let (doc, function) = (
            doc.map(|doc| self.emitter.sentence(doc)),
            self.emitter.coder().formula(&name, this, node),
        );
        self.functions.extend(quote!(#doc #function));
        name
    }

    fn rules(&mut self, id: TypeId) -> Vec<TokenStream> {
        let Emitter { schema, lowering, .. } = self.emitter;
        let (own, mut rules) = (&schema[id], Vec::new());
        let paths = |paths: Vec<Vec<AttributeId>>| {
            listed(
                "showing",
                paths
                    .iter()
                    .map(|path| numbers(path.iter().map(|&step| self.emitter.attribute_id(step))))
                    .collect(),
            )
        };
        let unique: Vec<_> = own
            .unique
            .iter()
            .map(|rule| paths(rule.attributes.iter().map(|&each| vec![each]).collect()))
            .collect();
        let domain: Vec<_> = own
            .rules
            .iter()
            .map(|rule| paths(words::witnesses(&rule.condition)).filter(|_| schema.is_entity(id)))
            .collect();
        for (rule, showing) in own.unique.iter().zip(unique) {
            let (name, sentence) = (
                format!("{}.{}", schema.outline_name(id), rule.label),
                words::unique_sentence(schema, rule),
            );
            let key = self.function(&rule.label, Some(&sentence), Repr::Ref, &lowering.key(rule));
            rules.push(quote!(rt::unique_rule(#name, #sentence, #key) #showing));
        }
        for (rule, showing) in own.rules.iter().zip(domain) {
            let (name, sentence) = (
                format!("{}.{}", schema.outline_name(id), rule.label),
                words::domain_sentence(schema, Some(id), rule),
            );
            let (this, sort) = if schema.is_entity(id) {
                (Repr::Ref, quote!(entity_rule))
            } else {
                (Repr::Dynamic, quote!(type_rule))
            };
            let check = self.function(&rule.label, Some(&sentence), this, &lowering.rule(id, rule));
            let explainer = self.emitter.explainer(rule);
            rules.push(quote!(rt::#sort(#name, #sentence, #check) #showing #explainer));
            self.rules.push(check);
        }
        rules
    }

    fn attribute(&mut self, id: AttributeId) -> TokenStream {
        let emitter = self.emitter;
        let attribute = &emitter.schema[id];
        let (name, ty) = (&attribute.name, self.ty(&attribute.ty, &attribute.name));
        let role = match &attribute.role {
            Role::Explicit => quote!(rt::explicit(#name, #ty)),
            Role::Derived(value) => {
                let derive = self.function(
                    &format!("derive_{name}"),
                    None,
                    Repr::Ref,
                    &emitter.lowering.derivation(value, &attribute.ty),
                );
                let counted = emitter.lowering.counted_attribute(value, &attribute.ty);
                let counted = counted.into_iter().map(|id| emitter.attribute_id(id));
                quote!(rt::derived(#name, #ty, #derive) #(.counts(#counted as u16))*)
            }
            &Role::Inverse(entity, of) => {
                let (entity, of) = (emitter.type_id(entity), emitter.attribute_id(of));
                quote!(rt::inverse(#name, #ty, #entity as u16, #of as u16))
            }
        };
        let redeclares = attribute
            .redeclares
            .map(|first| emitter.attribute_id(first))
            .map(|first| quote!(.redeclares(#first as u16)));
        let flags = [
            flag("optional", attribute.optional),
            flag("widens", attribute.widens),
            flag("indexed", emitter.lowering.indexed.contains(&id)),
        ];
        let departure = emitter.outline.xml.departure(&emitter.schema[attribute.entity].name, name);
        let xml = departure
            .map(|departure| format_ident!("{departure:?}"))
            .map(|form| quote!(.xml(rt::XmlForm::#form)));
        quote!(#role #(#flags)* #redeclares #xml)
    }

    /// `of` names the attribute or type, for the functions of computed bounds.
    fn ty(&mut self, ty: &Ty, of: &str) -> TokenStream {
        let mut width = |width: &Option<(Bound, bool)>| match width {
            Some((bound, fixed)) => {
                let bound = self.bound(bound, of);
                quote!(Some(&rt::width(#bound, #fixed)))
            }
            None => quote!(None),
        };
        let form = match ty {
            Ty::Integer => quote!(Integer),
            Ty::Real => quote!(Real),
            Ty::Number => quote!(Number),
            Ty::Boolean => quote!(Boolean),
            Ty::Logical => quote!(Logical),
            Ty::String(size) | Ty::Binary(size) => {
                let (name, size) = (
                    ident(if matches!(ty, Ty::String(_)) { "String" } else { "Binary" }),
                    width(size),
                );
                quote!(#name(#size))
            }
            Ty::Generic(_) | Ty::GenericEntity | Ty::Item | Ty::Unset => quote!(Generic),
            &Ty::Named(id) => {
                let id = self.emitter.type_id(id);
                quote!(Named(#id as u16))
            }
            Ty::Aggregate(aggregate) => {
                let kind = if aggregate.kind == AggregateKind::Any {
                    AggregateKind::List
                } else {
                    aggregate.kind
                };
                let kind = format_ident!("{}", kind.keyword().to_ascii_lowercase());
                let (low, high, member) = (
                    self.bound(&aggregate.low, of),
                    self.bound(&aggregate.high, of),
                    self.ty(&aggregate.of, of),
                );
                let flags =
                    [flag("unique", aggregate.unique), flag("optional", aggregate.optional)];
                quote!(Aggregate(&rt::#kind(#low, #high, #member) #(#flags)*))
            }
        };
        quote!(rt::DataType::#form)
    }

    fn bound(&mut self, bound: &Bound, of: &str) -> TokenStream {
        match bound {
            Bound::Open => quote!(rt::Bound::Open),
            Bound::At(value) => {
                let value = Token::i64_unsuffixed(*value);
                quote!(rt::Bound::At(#value))
            }
            Bound::Computed(bound) => {
                let function = self.function(
                    &format!("bound_of_{of}"),
                    None,
                    Repr::Ref,
                    &self.emitter.lowering.bound(bound),
                );
                quote!(rt::Bound::Computed(#function))
            }
        }
    }

    fn subtypes(&self, constraint: &Subtypes) -> TokenStream {
        let entity =
            |part: &Subtypes| if let Subtypes::Entity(id) = part { Some(*id) } else { None };
        let nested = |parts: &[Subtypes]| {
            let parts = parts.iter().map(|part| self.subtypes(part));
            quote!(&[#(#parts),*])
        };
        let (variant, inside) = match constraint {
            &Subtypes::Entity(id) => {
                let id = self.emitter.type_id(id);
                ("Entity", quote!(#id as u16))
            }
            Subtypes::OneOf(parts)
                if let Some(ids) = parts.iter().map(entity).collect::<Option<Vec<_>>>() =>
            {
                ("OneOfEntities", self.types(&ids))
            }
            Subtypes::OneOf(parts) => ("OneOf", nested(parts)),
            Subtypes::And(parts) => ("And", nested(parts)),
            Subtypes::AndOr(parts) => ("AndOr", nested(parts)),
            Subtypes::TotalOver(ids) => ("TotalOver", self.types(ids)),
        };
        let variant = ident(variant);
        quote!(rt::Subtypes::#variant(#inside))
    }
}
