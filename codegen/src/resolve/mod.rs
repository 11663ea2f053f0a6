//! Resolving: from syntax trees to the typed schema.
//!
//! Names come first, then the structure of types and entities, then everything with an expression
//! in it. What is wrong is reported and given the type of `?`, so that one run finds all mistakes.

mod algorithm;
mod call;
mod entity;
mod expression;
mod faults;
mod legality;
pub(crate) mod lint;
mod operator;
mod prune;
mod scope;
mod types;

use std::collections::HashMap;

pub(crate) use self::scope::sources;
use self::{
    faults::Piece,
    scope::{Scope, Symbol},
};
use crate::{
    diagnostic::Report,
    schema::*,
    syntax::tree::{self, Name},
};

/// Declarations, attributes and items are numbered in 16 bits, with room for the runtime's own.
const MOST: usize = 30_000;

/// What to make of the schemas.
#[derive(Clone, Debug, Default)]
pub(crate) struct Options {
    /// The schema whose view alone is wanted.
    pub(crate) root: Option<String>,
    /// Whether errors in code leave the rest usable.
    pub(crate) keep_going: bool,
}

struct Resolver<'a> {
    keep_going: bool,
    faulty: Vec<Piece>,
    schema: Schema,
    report: &'a mut Report,
    /// One for each schema, in their order, then one for each algorithm.
    scopes: Vec<Scope>,
    /// For each declaration and algorithm: the scope in which its names resolve, and its syntax.
    declarations: Vec<(usize, &'a tree::Declaration)>,
    algorithms: Vec<(usize, &'a tree::Algorithm)>,
    constraints: Vec<(usize, &'a tree::SubtypeConstraint)>,
    attributes: Vec<&'a tree::Attribute>,
    /// By name in lower case.
    attributes_named: HashMap<String, Vec<AttributeId>>,
    /// By item in upper case.
    enumerations_with: HashMap<String, Vec<TypeId>>,
}

/// Where an expression stands.
#[derive(Default)]
struct Context {
    scope: usize,
    /// The entity or type that SELF is of.
    this: Option<TypeId>,
    algorithm: Option<AlgorithmId>,
    /// Variables and aliases by name in lower case, the innermost last.
    bindings: Vec<(String, Expr)>,
    /// Variables that may not be assigned to.
    fixed: Vec<VariableId>,
    loops: usize,
}

pub(crate) fn resolve(schemas: &[tree::Schema], options: &Options, report: &mut Report) -> Schema {
    let mut resolver = Resolver {
        keep_going: options.keep_going,
        faulty: Vec::new(),
        schema: Schema::default(),
        report,
        scopes: Vec::new(),
        declarations: Vec::new(),
        algorithms: Vec::new(),
        constraints: Vec::new(),
        attributes: Vec::new(),
        attributes_named: HashMap::new(),
        enumerations_with: HashMap::new(),
    };
    resolver.names(schemas);
    resolver.import(schemas);
    resolver.type_forms();
    resolver.inheritance();
    resolver.attribute_forms();
    resolver.signatures();
    for id in resolver.schema.type_ids() {
        resolver.declaration_body(id);
    }
    for id in resolver.schema.algorithm_ids() {
        resolver.algorithm_body(id);
    }
    let mut schema = resolver.finish(schemas);
    let is_root = |own: &Interface| {
        options.root.as_ref().is_some_and(|root| root.eq_ignore_ascii_case(&own.name))
    };
    if let Some(root) = schema.interfaces.iter().position(is_root).filter(|_| !report.has_errors())
    {
        prune::prune(&mut schema, root);
    }
    schema
}

/// A declaration with its scope and its full name, before it has a number.
type Found<'a> = (String, usize, &'a tree::Declaration, usize);

impl<'a> Resolver<'a> {
    /// Numbers all declarations in alphabetical order, so that their order in the text means nothing.
    fn names(&mut self, schemas: &'a [tree::Schema]) {
        self.scopes.extend((0..schemas.len()).map(|schema| Scope { schema, ..Scope::default() }));
        let mut found = Vec::new();
        for (scope, schema) in schemas.iter().enumerate() {
            if self.schema.names.iter().any(|name| name.eq_ignore_ascii_case(&schema.name.text)) {
                self.report.error(
                    schema.name.span,
                    format!("the schema `{}` is declared twice", schema.name.text),
                );
            }
            self.schema.names.push(schema.name.text.clone());
            self.gather(&schema.declarations, scope, "", &mut found);
        }
        let home = |scope: usize| self.scopes[scope].schema;
        found.sort_by_cached_key(|(name, scope, ..)| {
            (name.to_ascii_lowercase(), schemas[home(*scope)].name.key())
        });
        for (full_name, scope, declaration, inner) in found {
            match declaration {
                tree::Declaration::Entity(tree::Entity { name, .. })
                | tree::Declaration::Type(tree::Type { name, .. }) => {
                    self.declare(scope, name, Symbol::Type(TypeId(self.declarations.len())));
                    self.declarations.push((scope, declaration));
                    self.schema.declarations.push(self.blank(name, scope, declaration));
                }
                tree::Declaration::Algorithm(algorithm) => {
                    let id = AlgorithmId(self.algorithms.len());
                    self.declare(scope, &algorithm.name, Symbol::Algorithm(id));
                    self.scopes[inner].owner = Some(id);
                    self.algorithms.push((inner, algorithm));
                    let (parameters, outputs, locals, body, entities, rules) = Default::default();
                    let (name, kind, result) = (full_name, algorithm.kind, Ty::Unset);
                    self.schema.algorithms.push(Algorithm {
                        name,
                        span: algorithm.name.span,
                        home: self.scopes[scope].schema,
                        explains: false,
                        kind,
                        parameters,
                        outputs,
                        result,
                        locals,
                        body,
                        entities,
                        rules,
                    });
                }
                tree::Declaration::SubtypeConstraint(constraint) => {
                    self.constraints.push((scope, constraint))
                }
            }
        }
        for (scope, schema) in self.scopes.iter_mut().zip(schemas) {
            for name in &schema.broken {
                scope.symbols.entry(name.key()).or_insert((
                    Symbol::Broken,
                    name.text.clone(),
                    true,
                ));
            }
        }
    }

    fn gather(
        &mut self,
        declarations: &'a [tree::Declaration],
        scope: usize,
        prefix: &str,
        found: &mut Vec<Found<'a>>,
    ) {
        for declaration in declarations {
            let (name, inner) = match declaration {
                tree::Declaration::Entity(tree::Entity { name, .. })
                | tree::Declaration::Type(tree::Type { name, .. })
                | tree::Declaration::SubtypeConstraint(tree::SubtypeConstraint {
                    entity: name,
                    ..
                }) => (name.text.clone(), scope),
                tree::Declaration::Algorithm(algorithm) => {
                    let (name, inner) =
                        (format!("{prefix}{}", algorithm.name.text), self.scopes.len());
                    self.scopes.push(Scope {
                        parent: Some(scope),
                        schema: self.scopes[scope].schema,
                        ..Scope::default()
                    });
                    self.gather(&algorithm.declarations, inner, &format!("{name}."), found);
                    (name, inner)
                }
            };
            found.push((name, scope, declaration, inner));
        }
    }

    fn blank(&self, name: &Name, scope: usize, syntax: &tree::Declaration) -> Declaration {
        let (supertypes, lineage, family, constraints, attributes, unique, rules) =
            Default::default();
        Declaration {
            name: name.text.clone(),
            span: name.span,
            schemas: vec![self.schema.names[self.scopes[scope].schema].clone()],
            form: if matches!(syntax, tree::Declaration::Entity(_)) {
                Form::Entity
            } else {
                Form::Defined(Ty::Unset)
            },
            aliases: Vec::new(),
            is_abstract: false,
            supertypes,
            lineage,
            family,
            constraints,
            attributes,
            unique,
            rules,
        }
    }

    fn declaration_body(&mut self, id: TypeId) {
        let (scope, syntax) = self.declarations[id.0];
        let mut context = Context { scope, this: Some(id), ..Context::default() };
        let (rules, taken) = match syntax {
            tree::Declaration::Entity(entity) => {
                self.entity_body(id, entity, &mut context);
                (
                    &entity.rules,
                    self.schema[id].unique.iter().map(|rule| rule.label.clone()).collect(),
                )
            }
            tree::Declaration::Type(ty) => {
                // A type on a cycle has been reported and cut off.
                if let (tree::TypeForm::Defined(underlying), Form::Defined(known)) =
                    (&ty.form, &self.schema[id].form)
                    && !matches!(known, Ty::Unset)
                {
                    self.schema[id].form = Form::Defined(self.ty(
                        underlying,
                        scope,
                        Some(&mut Context { scope, ..Context::default() }),
                    ));
                }
                (&ty.rules, Vec::new())
            }
            _ => return,
        };
        self.schema[id].rules =
            self.domain_rules(&self.schema[id].name.clone(), rules, taken, &mut context);
    }

    fn domain_rules(
        &mut self,
        owner: &str,
        rules: &[tree::DomainRule],
        mut taken: Vec<String>,
        context: &mut Context,
    ) -> Vec<DomainRule> {
        let rule = |rule: &tree::DomainRule| {
            let label = self.label(rule.label.as_ref(), &mut taken);
            let (condition, has_errors) =
                self.attempt(|own| own.expect(&rule.condition, Sorts::LOGICAL, "a rule", context));
            let condition = if has_errors {
                Expr::faulty(format!("{owner}.{label}"), condition.span)
            } else {
                condition
            };
            DomainRule { label, condition, explainer: None }
        };
        rules.iter().map(rule).collect()
    }

    fn label(&mut self, label: Option<&Name>, taken: &mut Vec<String>) -> String {
        if let Some(label) =
            label.filter(|label| taken.iter().any(|other| other.eq_ignore_ascii_case(&label.text)))
        {
            self.report.error(label.span, format!("the label `{}` is used twice", label.text));
        }
        let label = label.map_or_else(|| (taken.len() + 1).to_string(), |label| label.text.clone());
        taken.push(label.clone());
        label
    }

    fn finish(mut self, schemas: &[tree::Schema]) -> Schema {
        // Files name the schema that builds on the others.
        let is_imported = |schema: &&tree::Schema| {
            schemas
                .iter()
                .flat_map(|other| &other.interfaces)
                .any(|from| from.schema.key() == schema.name.key())
        };
        if let Some(top) = schemas.iter().position(|schema| !is_imported(&schema)) {
            self.schema.names[..=top].rotate_right(1);
            self.schema.interfaces[..=top].rotate_right(1);
        }
        let counts = [
            self.schema.declarations.len(),
            self.attributes.len(),
            self.algorithms.len(),
            self.enumerations_with.len(),
        ];
        if counts.into_iter().any(|count| count > MOST) {
            let message = format!(
                "more than the limit of {MOST} declarations, attributes, algorithms or enumeration items"
            );
            self.report.error(schemas[0].name.span, message);
        }
        lint::lint(&self.schema, self.report);
        // What is wrong has the type of `?`, and would only be reported again.
        if !self.report.has_errors() {
            self.spread_faults();
            legality::check(&mut self.schema, self.report);
        }
        self.schema
    }
}
