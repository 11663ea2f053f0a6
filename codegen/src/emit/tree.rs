//! The tree of modules, as the files of a crate or as one file.

use std::{
    collections::BTreeMap,
    path::PathBuf,
    sync::atomic::{AtomicUsize, Ordering::Relaxed},
    thread,
};

use proc_macro2::{Ident, TokenStream};
use quote::quote;

use super::{Emitter, Input, as_published, crate_doc, ident, module};
use crate::{
    STACK,
    schema::{AlgorithmId, AlgorithmKind, TypeId},
};

/// A thread pays for itself only with this many declarations.
const FEWEST: usize = 100;

#[derive(Clone, Copy)]
enum Module {
    Root,
    Functions { explains: bool },
    Algorithm(AlgorithmId),
    Declarations { entities: bool },
    Declaration(TypeId),
    Drafts,
    Ids,
    Rules,
    Tables,
}

/// Each file of the crate's `src`. The number of threads changes no byte.
pub(crate) fn files(input: Input<'_>, threads: usize) -> BTreeMap<PathBuf, String> {
    let next = AtomicUsize::new(0);
    // Tokens cannot go from one thread to another, so each has an emitter of its own, and takes whole files.
    let work = || {
        let (emitter, mut done) = (Emitter::new(input, true), Vec::new());
        let all = emitter.paths();
        while let Some((module, path)) = all.get(next.fetch_add(1, Relaxed)) {
            done.push((path.clone(), emitter.file(*module)));
        }
        done
    };
    thread::scope(|scope| {
        // Where no thread can be had, this one does all.
        let spawn = |_| thread::Builder::new().stack_size(STACK).spawn_scoped(scope, work).ok();
        let others: Vec<_> =
            (1..threads.min(input.schema.declarations.len() / FEWEST)).filter_map(spawn).collect();
        let mut files = BTreeMap::from_iter(work());
        for other in others {
            files.extend(other.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
        }
        files
    })
}

/// The contents as one file, to be included. A program uses only some of them, and an included file cannot say
/// so in an inner attribute.
pub(crate) fn single_file(input: Input<'_>) -> String {
    let emitter = Emitter::new(input, false);
    let items = module::parse(emitter.inline(Module::Root)).items;
    module::format(quote!(#(#[allow(unused)] #items)*), &emitter.docs.take())
}

impl Emitter<'_> {
    fn children(&self, module: Module) -> Vec<Module> {
        match module {
            Module::Root => vec![
                Module::Functions { explains: true },
                Module::Drafts,
                Module::Declarations { entities: true },
                Module::Functions { explains: false },
                Module::Ids,
                Module::Rules,
                Module::Tables,
                Module::Declarations { entities: false },
            ],
            Module::Functions { explains } => {
                self.algorithms(explains).map(Module::Algorithm).collect()
            }
            Module::Declarations { entities } => {
                self.of_sort(entities).map(Module::Declaration).collect()
            }
            _ => Vec::new(),
        }
    }

    fn name(&self, module: Module) -> Ident {
        ident(match module {
            Module::Algorithm(id) => return self.names.algorithms[id.0].clone(),
            Module::Declaration(id) => return self.names.modules[id.0].clone(),
            Module::Root => "lib",
            Module::Functions { explains: true } => "causes",
            Module::Functions { explains: false } => "functions",
            Module::Declarations { entities: true } => "entities",
            Module::Declarations { entities: false } => "types",
            Module::Drafts => "drafts",
            Module::Ids => "ids",
            Module::Rules => "rules",
            Module::Tables => "tables",
        })
    }

    /// Its `mod` item, up to the name.
    fn head(&self, module: Module) -> TokenStream {
        let public = |text| {
            let doc = self.doc(text);
            quote!(#doc pub)
        };
        let head = match module {
            Module::Algorithm(id) if self.schema[id].kind == AlgorithmKind::Rule => {
                quote!(pub(crate))
            }
            Module::Declaration(_) => quote!(pub(crate)),
            Module::Functions { .. } | Module::Declarations { .. } | Module::Ids => as_published(),
            Module::Drafts => public(
                "Instances that are not in a model yet, each with a method for every optional attribute.",
            ),
            Module::Rules => public(
                "The rules of types, the UNIQUE rules and the global rules. An entity's WHERE rules are its \
                 `check_` methods.\n\nA rule is broken only if it gives `False`. It gives an error if it passes a limit.",
            ),
            _ => TokenStream::new(),
        };
        let name = self.name(module);
        quote!(#head mod #name)
    }

    fn body(&self, module: Module) -> TokenStream {
        let leaf = |body, own: &[&Ident]| {
            module::with_imports(
                body,
                &self.root.parse().expect("the root is a path"),
                own,
                &self.type_names,
            )
        };
        let body = match module {
            Module::Root => return self.root_items(),
            Module::Algorithm(id) => return leaf(self.algorithm(id), &[]),
            Module::Declaration(id) => {
                return leaf(self.named_type(id), &[&self.names.types[id.0]]);
            }
            Module::Declarations { .. } => TokenStream::new(),
            Module::Functions { explains } => self.functions(explains),
            Module::Drafts => self.drafts(),
            Module::Ids => self.ids(),
            Module::Rules => self.rules(),
            Module::Tables => self.tables(),
        };
        module::with_imports(body, &quote!(super), &[], &self.type_names)
    }

    fn paths(&self) -> Vec<(Module, PathBuf)> {
        let (mut all, mut at) = (vec![(Module::Root, PathBuf::from("src/lib.rs"))], 0);
        while let Some((parent, path)) = all.get(at).cloned() {
            for child in self.children(parent) {
                let ending = if self.children(child).is_empty() { ".rs" } else { "/mod.rs" };
                all.push((child, path.with_file_name(format!("{}{ending}", self.name(child)))));
            }
            at += 1;
        }
        all
    }

    fn file(&self, module: Module) -> String {
        let mut tokens =
            if let Module::Root = module { crate_doc(self.schema) } else { TokenStream::new() };
        for head in self.children(module).into_iter().map(|child| self.head(child)) {
            tokens.extend([head, quote!(;)]);
        }
        tokens.extend([self.body(module)]);
        module::format(tokens, &self.docs.take())
    }

    fn inline(&self, module: Module) -> TokenStream {
        let children = self.children(module).into_iter().map(|child| {
            let (head, inside) = (self.head(child), self.inline(child));
            quote!(#head { #inside })
        });
        children.chain([self.body(module)]).collect()
    }
}
