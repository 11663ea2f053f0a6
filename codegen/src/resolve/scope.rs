//! Scopes (ISO 10303-11, clause 10), and the interfaces between schemas (clause 11).

use std::collections::{BTreeMap, BTreeSet};

use super::{Resolver, legality::forbid};
use crate::{
    schema::{AlgorithmId, AlgorithmKind, Interface, TypeId},
    syntax::tree::{self, Name},
};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Symbol {
    Type(TypeId),
    Algorithm(AlgorithmId),
    /// Its declaration has a syntax error, so uses of it are not reported as well.
    Broken,
}

/// That of a schema, or of an algorithm.
#[derive(Default)]
pub(super) struct Scope {
    pub(super) parent: Option<usize>,
    /// The position of its schema.
    pub(super) schema: usize,
    pub(super) owner: Option<AlgorithmId>,
    /// By name in lower case: the symbol, its spelling, and whether other schemas may USE it from here.
    pub(super) symbols: BTreeMap<String, (Symbol, String, bool)>,
}

impl Resolver<'_> {
    pub(super) fn scopes_from(&self, scope: usize) -> impl Iterator<Item = &Scope> {
        std::iter::successors(Some(&self.scopes[scope]), |scope| Some(&self.scopes[scope.parent?]))
    }

    pub(super) fn lookup(&self, scope: usize, name: &Name) -> Option<Symbol> {
        let key = name.key();
        self.scopes_from(scope).find_map(|scope| Some(scope.symbols.get(&key)?.0))
    }

    pub(super) fn visible(&self, scope: usize) -> Vec<String> {
        self.scopes_from(scope)
            .flat_map(|scope| scope.symbols.values())
            .map(|entry| entry.1.clone())
            .collect()
    }

    pub(super) fn declare(&mut self, scope: usize, name: &Name, symbol: Symbol) {
        if self.scopes[scope]
            .symbols
            .insert(name.key(), (symbol, name.text.clone(), true))
            .is_some()
        {
            self.report.error(name.span, format!("`{}` is declared twice", name.text));
        }
    }

    pub(super) fn named_type(&mut self, scope: usize, name: &Name) -> Option<TypeId> {
        match self.lookup(scope, name) {
            Some(Symbol::Type(id)) => return Some(id),
            Some(Symbol::Broken) => {}
            Some(Symbol::Algorithm(_)) => {
                _ = self.report.error(name.span, format!("`{}` is not a type", name.text))
            }
            None => self.unknown("type", name, self.visible(scope)),
        }
        None
    }

    pub(super) fn named_entity(&mut self, scope: usize, name: &Name) -> Option<TypeId> {
        let id = self.named_type(scope, name)?;
        if !self.schema.is_entity(id) {
            self.report.error(name.span, format!("`{}` is a type, not an entity", name.text));
            return None;
        }
        Some(id)
    }

    pub(super) fn unknown(&mut self, what: &str, name: &Name, known: Vec<String>) {
        let report = self.report.error(name.span, format!("unknown {what} `{}`", name.text));
        report.suggest(&name.text, known.iter().map(String::as_str));
    }

    /// Makes imported names visible. Imports may chain and be mutual, so this repeats until nothing changes.
    pub(super) fn import(&mut self, schemas: &[tree::Schema]) {
        let position =
            |name: &Name| schemas.iter().position(|schema| schema.name.key() == name.key());
        let interfaces = || {
            schemas
                .iter()
                .enumerate()
                .flat_map(|(at, schema)| schema.interfaces.iter().map(move |each| (at, each)))
        };
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for (into, interface) in interfaces() {
                let Some(from) = position(&interface.schema) else { continue };
                for (spelling, symbol) in self.offered(from, interface) {
                    let entry = (symbol, spelling.clone(), false);
                    let known = self.scopes[into]
                        .symbols
                        .entry(spelling.to_ascii_lowercase())
                        .or_insert_with(|| {
                            changed = true;
                            entry
                        });
                    if known.0 == symbol {
                        changed |= interface.is_use && !std::mem::replace(&mut known.2, true);
                    } else {
                        let message = format!(
                            "`{spelling}` from `{}` clashes with another of that name",
                            interface.schema.text
                        );
                        self.report.error(interface.schema.span, message).help("import it with AS");
                    }
                }
            }
        }
        for (into, interface) in interfaces() {
            let Some(from) = position(&interface.schema) else {
                self.unknown("schema", &interface.schema, self.schema.names.clone());
                let names =
                    interface.imports.iter().map(|(name, alias)| alias.as_ref().unwrap_or(name));
                self.scopes[into].symbols.extend(
                    names.map(|name| (name.key(), (Symbol::Broken, name.text.clone(), false))),
                );
                continue;
            };
            if from == into {
                forbid(
                    self.report,
                    interface.schema.span,
                    "11",
                    "a schema cannot import from itself",
                );
            }
            for (name, _) in &interface.imports {
                match self.lookup(from, name) {
                    Some(symbol) if self.may_import(symbol, interface) => {
                        if !self.scopes[from].symbols[&name.key()].2 && symbol != Symbol::Broken {
                            let message = format!(
                                "`{}` only references `{}`, so it cannot be imported from there",
                                interface.schema.text, name.text
                            );
                            forbid(self.report, name.span, "11.1", message);
                        }
                    }
                    Some(_) => {
                        _ = self.report.error(
                            name.span,
                            format!("`{}` cannot be imported this way", name.text),
                        )
                    }
                    None => self.unknown(
                        &format!("name in `{}`:", interface.schema.text),
                        name,
                        self.visible(from),
                    ),
                }
            }
        }
        (0..schemas.len()).for_each(|at| self.interface(at, schemas));
    }

    /// Notes what a schema has, and under which names.
    fn interface(&mut self, at: usize, schemas: &[tree::Schema]) {
        let name = &schemas[at].name.text;
        let mut interface =
            Interface { name: name.clone(), sources: sources(at, schemas), ..Interface::default() };
        for (symbol, spelling, _) in self.scopes[at].symbols.values() {
            match *symbol {
                Symbol::Type(id) => {
                    let own = &mut self.schema[id];
                    if !spelling.eq_ignore_ascii_case(&own.name) {
                        own.aliases.push(format!("{name}.{spelling}"));
                    } else if !own.schemas.contains(name) {
                        own.schemas.push(name.clone());
                    }
                    interface.types.push((spelling.clone(), id));
                }
                Symbol::Algorithm(id) => interface.algorithms.push(id),
                Symbol::Broken => {}
            }
        }
        self.schema.interfaces.push(interface);
    }

    fn may_import(&self, symbol: Symbol, interface: &tree::Interface) -> bool {
        !matches!(symbol, Symbol::Algorithm(id) if interface.is_use || self.schema[id].kind == AlgorithmKind::Rule)
    }

    /// What an interface brings, each under the name that it gets.
    fn offered(&self, from: usize, interface: &tree::Interface) -> Vec<(String, Symbol)> {
        let symbols = &self.scopes[from].symbols;
        let mut offered: Vec<(String, Symbol)> = match &interface.imports[..] {
            [] => symbols
                .values()
                .filter(|entry| entry.2)
                .map(|entry| (entry.1.clone(), entry.0))
                .collect(),
            imports => {
                let import = |(name, alias): &(Name, Option<Name>)| {
                    Some((alias.as_ref().unwrap_or(name).text.clone(), symbols.get(&name.key())?.0))
                };
                imports.iter().filter_map(import).collect()
            }
        };
        offered.retain(|&(_, symbol)| self.may_import(symbol, interface));
        offered
    }
}

/// The positions of a schema and of all that it imports from, at any remove.
pub(crate) fn sources(start: usize, schemas: &[tree::Schema]) -> BTreeSet<usize> {
    let (mut found, mut pending) = (BTreeSet::from([start]), vec![start]);
    while let Some(next) = pending.pop() {
        let is_imported = |at: &usize| {
            schemas[next]
                .interfaces
                .iter()
                .any(|own| own.schema.text.eq_ignore_ascii_case(&schemas[*at].name.text))
        };
        pending.extend((0..schemas.len()).filter(is_imported).filter(|&at| found.insert(at)));
    }
    found
}
