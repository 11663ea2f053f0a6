//! Emitting: from the typed schema to a tree of Rust modules, one for each declaration.
//!
//! Nothing is numbered in the output: declarations, attributes and items are variants of enums, so
//! adding one changes a line, not every number after it.

mod code;
mod docs;
mod entity;
mod module;
mod names;
mod rust_type;
mod scopes;
mod tables;
mod tree;
mod types;

use std::{
    cell::{OnceCell, RefCell},
    collections::{BTreeSet, HashMap, HashSet},
};

use proc_macro2::{Ident, TokenStream};
use quote::quote;

use self::names::{Functions, Names, ident};
pub(crate) use self::tree::{files, single_file};
use crate::{Documentation, Outline, lower::Lowering, schema::*, words};

/// What the caller decides about the output.
#[derive(Clone, Debug, Default)]
pub(crate) struct Settings {
    /// What the type that stands for the schema is named after, if not the schema.
    pub(crate) short_name: Option<String>,
    pub(crate) page: Option<String>,
    pub(crate) also_reads: Vec<String>,
    pub(crate) extension: Option<String>,
    pub(crate) description: Option<String>,
}

/// All that the output is made from.
#[derive(Clone, Copy)]
pub(crate) struct Input<'a> {
    pub(crate) schema: &'a Schema,
    pub(crate) outline: &'a Outline,
    pub(crate) settings: &'a Settings,
    pub(crate) documentation: &'a Documentation,
}

struct Emitter<'a> {
    schema: &'a Schema,
    outline: &'a Outline,
    settings: &'a Settings,
    documentation: &'a Documentation,
    lowering: Lowering<'a>,
    names: Names,
    /// The path from a declaration's module to the schema's root.
    root: &'static str,
    /// Declarations by their names in the outline.
    outlined: HashMap<String, TypeId>,
    /// For each entity, the SELECTs that its instances are values of.
    selects_with: Vec<BTreeSet<TypeId>>,
    type_names: HashSet<String>,
    takes_lifetime: Vec<OnceCell<bool>>,
    /// The names of each entity's subtypes, by its own.
    subtypes: HashMap<&'a str, Vec<&'a String>>,
    /// The doc comments that the tokens so far stand for.
    docs: RefCell<Vec<String>>,
}

impl<'a> Emitter<'a> {
    /// For a crate, or with `is_crate` false, for a module that may be included anywhere.
    fn new(input: Input<'a>, is_crate: bool) -> Self {
        let Input { schema, outline, settings, documentation } = input;
        let names = Names::new(schema, settings.short_name.as_ref().unwrap_or(&schema.names[0]));
        let mut selects_with = vec![BTreeSet::new(); schema.declarations.len()];
        for select in schema.type_ids().filter(|&id| matches!(schema[id].form, Form::Select { .. }))
        {
            let entities = schema.leaves(select).into_iter().flat_map(|leaf| &schema[leaf].family);
            entities.for_each(|entity| _ = selects_with[entity.0].insert(select));
        }
        let mut subtypes = HashMap::<_, Vec<_>>::new();
        for below in outline.declarations.values() {
            below
                .supertypes()
                .iter()
                .for_each(|above| subtypes.entry(&**above).or_default().push(&below.name));
        }
        let types = names.types.iter().chain(&names.drafts).chain([&names.schema]);
        Self {
            schema,
            outline,
            settings,
            documentation,
            lowering: Lowering::new(schema),
            root: if is_crate { "crate" } else { "super::super" },
            outlined: schema.type_ids().map(|id| (schema.outline_name(id), id)).collect(),
            selects_with,
            takes_lifetime: vec![OnceCell::new(); schema.declarations.len()],
            subtypes,
            type_names: types.map(Ident::to_string).collect(),
            names,
            docs: RefCell::default(),
        }
    }
}

/// The crate's own doc comment.
fn crate_doc(schema: &Schema) -> TokenStream {
    let doc = format!(
        " The EXPRESS schema `{}` in Rust: a type for each entity and type, and a compiled function\n for each rule.\n\n \
         Start with [`Model`]. An entity's type is a `Copy` view that dereferences to its supertype, and at\n \
         last to [`Instance`](runtime::Instance). Its `new` makes a draft for [`Model::add`](runtime::Model::add),\n \
         and its constants name attributes for [`Model::set`](runtime::Model::set).",
        schema.names[0]
    );
    let lines = doc.split('\n');
    quote!(#(#![doc = #lines])*)
}

/// Lints that would fault the schema's own names and logic, which are translated as they stand.
fn as_published() -> TokenStream {
    quote! {
        #[allow(
            non_camel_case_types, non_snake_case, dead_code, unused_assignments, unused_variables,
            clippy::approx_constant, clippy::assign_op_pattern, clippy::collapsible_else_if, clippy::collapsible_if,
            clippy::enum_variant_names, clippy::eq_op, clippy::erasing_op, clippy::excessive_precision,
            clippy::identity_op, clippy::if_same_then_else, clippy::ifs_same_cond, clippy::large_enum_variant,
            clippy::let_and_return, clippy::module_inception, clippy::needless_else, clippy::needless_ifs, clippy::needless_return,
            clippy::never_loop, clippy::new_ret_no_self, clippy::self_assignment, clippy::should_implement_trait,
            clippy::too_many_arguments, clippy::type_complexity, clippy::upper_case_acronyms,
            clippy::wrong_self_convention, rustdoc::redundant_explicit_links,
            reason = "the schema's names and logic are translated as they stand"
        )]
    }
}

impl Emitter<'_> {
    fn type_id(&self, id: TypeId) -> TokenStream {
        let name = &self.names.types[id.0];
        quote!(ids::Type::#name)
    }

    fn attribute_id(&self, id: AttributeId) -> TokenStream {
        let name = &self.names.attributes[id.0];
        quote!(ids::Attr::#name)
    }

    fn item(item: &str) -> TokenStream {
        let name = ident(item);
        quote!(ids::EnumItem::#name)
    }

    fn of_sort(&self, entities: bool) -> impl Iterator<Item = TypeId> {
        self.schema.type_ids().filter(move |&id| self.schema.is_entity(id) == entities)
    }

    /// The path from the root to a declaration's module.
    fn module_of(&self, id: TypeId) -> TokenStream {
        let (folder, module) = (
            ident(if self.schema.is_entity(id) { "entities" } else { "types" }),
            &self.names.modules[id.0],
        );
        quote!(#folder::#module)
    }

    fn root_items(&self) -> TokenStream {
        let (marker, name) = (&self.names.schema, &self.schema.names[0]);
        let exports = self.schema.type_ids().map(|id| {
            let (module, name) = (self.module_of(id), &self.names.types[id.0]);
            quote!(pub use self::#module::#name;)
        });
        let (marker_doc, model_doc) = (
            self.doc(&format!("Stands for the schema `{name}`.")),
            self.doc(&format!("A model of `{name}`.")),
        );
        quote! {
            pub use ::expressly_runtime as runtime;
            #marker_doc
            #[derive(Clone, Copy, Debug)]
            pub enum #marker {}
            impl runtime::StaticSchema for #marker {
                #[inline]
                fn schema() -> &'static runtime::Schema { &self::tables::SCHEMA }
            }
            #model_doc
            pub type Model = runtime::Model<#marker>;
            #[doc = " The description of the schema, for opening a file as an `AnyModel`."]
            pub static SCHEMA: &runtime::Schema = &self::tables::SCHEMA;
            #(#exports)*
        }
    }

    fn drafts(&self) -> TokenStream {
        let exports = self.of_sort(true).filter(|&id| !self.schema[id].is_abstract).map(|id| {
            let (module, draft) = (self.module_of(id), &self.names.drafts[id.0]);
            quote!(pub use super::#module::#draft;)
        });
        exports.collect()
    }

    /// The functions, procedures, constants and global rules; or those that `explains` a violation.
    fn algorithms(&self, explains: bool) -> impl Iterator<Item = AlgorithmId> {
        self.schema.algorithm_ids().filter(move |&id| self.schema[id].explains == explains)
    }

    fn functions(&self, explains: bool) -> TokenStream {
        let callable =
            self.algorithms(explains).filter(|&id| self.schema[id].kind != AlgorithmKind::Rule);
        let names = callable.map(|id| &self.names.algorithms[id.0]);
        names
            .map(|name| quote!(#[allow(unused_imports)] pub(crate) use self::#name::#name;))
            .collect()
    }

    fn algorithm(&self, id: AlgorithmId) -> TokenStream {
        if self.schema[id].kind == AlgorithmKind::Rule {
            return self.global_rule(id);
        }
        let doc = self.doc(&format!("`{}`", self.schema[id].name));
        let function = self.coder().function(
            &self.names.algorithms[id.0],
            id,
            &self.lowering.algorithm(id, None),
        );
        quote!(#doc pub(crate) #function)
    }

    fn explainer(&self, rule: &DomainRule) -> Option<TokenStream> {
        let name = &self.names.algorithms[rule.explainer?.0];
        Some(quote!(.explained_by(causes::#name)))
    }

    fn global_rule(&self, id: AlgorithmId) -> TokenStream {
        let (algorithm, mut names) = (&self.schema[id], Functions::default());
        let entities: Vec<_> =
            algorithm.entities.iter().map(|&entity| self.type_id(entity)).collect();
        let clause = |(at, rule): (usize, &DomainRule)| {
            let (name, sentence) = (
                format!("{}.{}", algorithm.name, rule.label),
                words::domain_sentence(self.schema, None, rule),
            );
            let (private, public, doc) = (
                names.name(&rule.label),
                &self.names.rules[&name],
                self.rule_doc(&algorithm.name, &rule.label),
            );
            let (function, constant) = (
                self.coder().function(&private, id, &self.lowering.algorithm(id, Some(rule))),
                rule_constant(at),
            );
            let explainer = self.explainer(rule);
            quote! {
                #doc
                pub fn #public(model: &root::Model) -> rt::Result<rt::Logical> { rt::check_model(model, self::#private) }
                pub(crate) const #constant: rt::Rule = rt::global_rule(#name, #sentence, #private).showing(&[&[#(#entities as u16),*]]) #explainer;
                #function
            }
        };
        algorithm.rules.iter().enumerate().map(clause).collect()
    }

    /// The public functions of the rules that are not about one instance.
    fn rules(&self) -> TokenStream {
        let (schema, mut body) = (self.schema, TokenStream::new());
        for id in schema.type_ids() {
            let (owner, module) = (schema.outline_name(id), self.module_of(id));
            for rule in schema[id].rules.iter().filter(|_| !schema.is_entity(id)) {
                let function = &self.names.rules[&format!("{owner}.{}", rule.label)];
                body.extend(quote!(pub use super::#module::#function;));
            }
            for rule in &schema[id].unique {
                let name = format!("{owner}.{}", rule.label);
                let (doc, function) =
                    (self.rule_doc(&owner, &rule.label), &self.names.rules[&name]);
                body.extend(quote!(#doc pub fn #function(model: &root::Model) -> rt::Result<rt::Logical> { rt::check_unique(model, #name) }));
            }
        }
        for (algorithm, module) in schema.algorithms.iter().zip(&self.names.algorithms) {
            let functions = algorithm
                .rules
                .iter()
                .map(|rule| &self.names.rules[&format!("{}.{}", algorithm.name, rule.label)]);
            body.extend(quote!(#(pub use super::functions::#module::#functions;)*));
        }
        body
    }

    /// The enums that number declarations, attributes, enumeration items and functions.
    fn ids(&self) -> TokenStream {
        let items: Vec<Ident> = self.names.items.iter().map(|item| ident(item)).collect();
        let enums = [
            ("Type", "Entities and types.", &self.names.types),
            ("Attr", "Attributes.", &self.names.attributes),
            ("EnumItem", "Enumeration items.", &items),
            ("Function", "Functions.", &self.names.algorithms),
        ];
        let enums = enums.into_iter().filter(|(.., variants)| !variants.is_empty()).map(
            |(name, doc, variants)| {
                let (name, doc) = (ident(name), self.doc(doc));
                quote! {
                    #doc
                    #[derive(Clone, Copy)]
                    #[repr(u16)]
                    pub(crate) enum #name { #(#variants),* }
                    impl From<#name> for u16 {
                        #[inline]
                        fn from(id: #name) -> Self { id as u16 }
                    }
                }
            },
        );
        let part = (!self.names.attributes.is_empty()).then(|| {
            quote! { impl From<Attr> for rt::Part { #[inline] fn from(id: Attr) -> Self { Self::Attribute(id as u16) } } }
        });
        quote! {
            #(#enums)*
            #part
            impl From<EnumItem> for rt::Item {
                #[inline]
                fn from(item: EnumItem) -> Self { Self::new(item as u16) }
            }
        }
    }

    fn tables(&self) -> TokenStream {
        let (name, items, also_reads) =
            (&self.schema.names[0], &self.names.items, &self.settings.also_reads);
        let declarations = self.schema.type_ids().map(|id| self.module_of(id));
        let rules = self.schema.algorithms.iter().zip(&self.names.algorithms).flat_map(
            |(algorithm, module)| {
                (0..algorithm.rules.len())
                    .map(rule_constant)
                    .map(move |constant| quote!(super::functions::#module::#constant))
            },
        );
        let scopes = self.scopes();
        let (extension, description) =
            (self.settings.extension.iter(), self.settings.description.iter());
        let also_reads = (!also_reads.is_empty()).then(|| quote!(.also_reads(&[#(#also_reads),*])));
        let (xml_root, reads) = (self.outline.xml_root(), &self.outline.xml.reads);
        let namespace =
            if self.outline.xml.read_only { String::new() } else { self.outline.xml_namespace() };
        let outline =
            (self.root == "crate").then(|| quote!(.outline(include_str!("outline.jsonl"))));
        quote! {
            pub(crate) static SCHEMA: rt::Schema = rt::tables(#name, DECLARATIONS, ITEMS).rules(RULES) #scopes #also_reads #(.extension(#extension))* #(.description(#description))*.xml(#xml_root, #namespace, &[#(#reads),*]) #outline.schema();
            static DECLARATIONS: &[&rt::Declaration] = &[#(&super::#declarations::DECLARATION),*];
            static RULES: &[rt::Rule] = &[#(#rules),*];
            static ITEMS: &[&str] = &[#(#items),*];
        }
    }
}

fn rule_constant(position: usize) -> Ident {
    ident(&format!("RULE_{}", position + 1))
}
