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
mod types;

use std::collections::{BTreeSet, HashMap, HashSet};

use proc_macro2::{Ident, TokenStream};
use quote::quote;

pub(crate) use self::module::Module;
use self::names::{Functions, Names, ident};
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
}

/// The root of a crate, or with `is_crate` false, of a module that may be included anywhere.
pub(crate) fn emit(
    schema: &Schema,
    outline: &Outline,
    settings: &Settings,
    documentation: &Documentation,
    is_crate: bool,
) -> Module {
    let names = Names::new(schema, settings.short_name.as_ref().unwrap_or(&schema.names[0]));
    let mut selects_with = vec![BTreeSet::new(); schema.declarations.len()];
    for select in schema.type_ids().filter(|&id| matches!(schema[id].form, Form::Select { .. })) {
        schema
            .leaves(select)
            .into_iter()
            .flat_map(|leaf| &schema[leaf].family)
            .for_each(|entity| _ = selects_with[entity.0].insert(select));
    }
    let emitter = Emitter {
        schema,
        outline,
        settings,
        documentation,
        lowering: Lowering::new(schema),
        root: if is_crate { "crate" } else { "super::super" },
        outlined: schema.type_ids().map(|id| (schema.outline_name(id), id)).collect(),
        selects_with,
        type_names: names
            .types
            .iter()
            .chain(&names.drafts)
            .chain([&names.schema])
            .map(Ident::to_string)
            .collect(),
        names,
    };
    let children = vec![
        emitter.functions(true),
        emitter.drafts(),
        emitter.declarations("entities", true),
        emitter.functions(false),
        emitter.ids(),
        emitter.rules(),
        emitter.tables(is_crate),
        emitter.declarations("types", false),
    ];
    Module { name: ident("root"), head: TokenStream::new(), body: emitter.root_items(), children }
}

/// The crate's own doc comment.
pub(crate) fn crate_doc(schema: &Schema) -> TokenStream {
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

    /// A module two levels below the root.
    fn leaf(&self, name: &Ident, body: TokenStream, own: &[&Ident]) -> Module {
        Module::new(
            name.clone(),
            body,
            &self.root.parse().expect("the root is a path"),
            own,
            &self.type_names,
        )
    }

    /// A module directly below the root.
    fn branch(
        &self,
        name: &str,
        head: TokenStream,
        body: TokenStream,
        children: Vec<Module>,
    ) -> Module {
        Module {
            head,
            children,
            ..Module::new(ident(name), body, &quote!(super), &[], &self.type_names)
        }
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
            docs::text(&format!("Stands for the schema `{name}`.")),
            docs::text(&format!("A model of `{name}`.")),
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

    fn declarations(&self, name: &str, entities: bool) -> Module {
        let module = |id: TypeId| Module {
            head: quote!(pub(crate)),
            ..self.leaf(&self.names.modules[id.0], self.named_type(id), &[&self.names.types[id.0]])
        };
        self.branch(
            name,
            as_published(),
            TokenStream::new(),
            self.of_sort(entities).map(module).collect(),
        )
    }

    fn drafts(&self) -> Module {
        let exports = self.of_sort(true).filter(|&id| !self.schema[id].is_abstract).map(|id| {
            let (module, draft) = (self.module_of(id), &self.names.drafts[id.0]);
            quote!(pub use super::#module::#draft;)
        });
        let doc = docs::text(
            "Instances that are not in a model yet, each with a method for every optional attribute.",
        );
        self.branch("drafts", quote!(#doc pub), exports.collect(), Vec::new())
    }

    /// A module for each function, procedure, constant and global rule; or for each that `explains` a violation.
    fn functions(&self, explains: bool) -> Module {
        let (mut children, mut exports) = (Vec::new(), TokenStream::new());
        for id in self.schema.algorithm_ids().filter(|&id| self.schema[id].explains == explains) {
            let (algorithm, name) = (&self.schema[id], &self.names.algorithms[id.0]);
            if algorithm.kind == AlgorithmKind::Rule {
                children.push(Module {
                    head: quote!(pub(crate)),
                    ..self.leaf(name, self.global_rule(id), &[])
                });
                continue;
            }
            let (doc, function) = (
                docs::text(&format!("`{}`", algorithm.name)),
                self.coder().function(name, id, &self.lowering.algorithm(id, None)),
            );
            children.push(self.leaf(name, quote!(#doc pub(crate) #function), &[]));
            exports.extend(quote!(#[allow(unused_imports)] pub(crate) use self::#name::#name;));
        }
        self.branch(
            if explains { "causes" } else { "functions" },
            as_published(),
            exports,
            children,
        )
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
    fn rules(&self) -> Module {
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
        let doc = docs::text(
            "The rules of types, the UNIQUE rules and the global rules. An entity's WHERE rules are its `check_` methods.\n\nA rule is broken only if it gives `False`. It gives an error if it passes a limit.",
        );
        self.branch("rules", quote!(#doc pub), body, Vec::new())
    }

    /// The enums that number declarations, attributes, enumeration items and functions.
    fn ids(&self) -> Module {
        let items: Vec<Ident> = self.names.items.iter().map(|item| ident(item)).collect();
        let enums = [
            ("Type", "Entities and types.", &self.names.types),
            ("Attr", "Attributes.", &self.names.attributes),
            ("EnumItem", "Enumeration items.", &items),
            ("Function", "Functions.", &self.names.algorithms),
        ];
        let enums = enums.into_iter().filter(|(.., variants)| !variants.is_empty()).map(
            |(name, doc, variants)| {
                let (name, doc) = (ident(name), docs::text(doc));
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
        let body = quote! {
            #(#enums)*
            #part
            impl From<EnumItem> for rt::Item {
                #[inline]
                fn from(item: EnumItem) -> Self { Self::new(item as u16) }
            }
        };
        self.branch("ids", as_published(), body, Vec::new())
    }

    fn tables(&self, is_crate: bool) -> Module {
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
        let outline = is_crate.then(|| quote!(.outline(include_str!("outline.jsonl"))));
        let body = quote! {
            pub(crate) static SCHEMA: rt::Schema = rt::tables(#name, DECLARATIONS, ITEMS).rules(RULES) #scopes #also_reads #(.extension(#extension))* #(.description(#description))*.xml(#xml_root, #namespace, &[#(#reads),*]) #outline.schema();
            static DECLARATIONS: &[&rt::Declaration] = &[#(&super::#declarations::DECLARATION),*];
            static RULES: &[rt::Rule] = &[#(#rules),*];
            static ITEMS: &[&str] = &[#(#items),*];
        };
        self.branch("tables", TokenStream::new(), body, Vec::new())
    }
}

fn rule_constant(position: usize) -> Ident {
    ident(&format!("RULE_{}", position + 1))
}
