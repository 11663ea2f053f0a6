//! Going on past errors in rules, derivations and algorithms: what depends on one can never be decided.

use std::collections::HashMap;

use super::Resolver;
use crate::schema::*;

/// A piece of code, whose errors leave the rest of the schema whole.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Piece {
    Algorithm(AlgorithmId),
    Derivation(AttributeId),
}

impl Resolver<'_> {
    /// Resolves a piece of code, and returns whether it has errors. Those are warnings if we keep going.
    pub(super) fn attempt<T>(&mut self, resolve: impl FnOnce(&mut Self) -> T) -> (T, bool) {
        let mark = self.report.len();
        let resolved = resolve(self);
        let has_errors = self.keep_going && self.report.forgive(mark);
        (resolved, has_errors)
    }

    pub(super) fn attempt_piece<T>(
        &mut self,
        piece: Piece,
        resolve: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let (resolved, has_errors) = self.attempt(resolve);
        self.faulty.extend(has_errors.then_some(piece));
        resolved
    }

    /// Puts [`Kind::Faulty`] in the place of each rule and derivation that has or depends on an error.
    pub(super) fn spread_faults(&mut self) {
        let schema = &mut self.schema;
        let name = |schema: &Schema, piece| match piece {
            Piece::Algorithm(id) => schema[id].name.clone(),
            Piece::Derivation(id) => {
                format!("{}.{}", schema[schema[id].entity].name, schema[id].name)
            }
        };
        let mut causes: HashMap<Piece, String> =
            self.faulty.iter().map(|&piece| (piece, name(schema, piece))).collect();
        let graph = schema.call_graph();
        let derived = || (0..schema.attributes.len()).map(AttributeId);
        while !causes.is_empty() {
            let of_algorithm = |id: AlgorithmId| {
                let own = &schema[id];
                // The clauses of a global rule stand each for itself.
                let mut roots: Vec<&Expr> = own.locals.iter().flat_map(|local| &local.1).collect();
                Statement::walk(&own.body, &mut |statement| roots.extend(statement.expressions()));
                let mut callees = graph[id.0].iter().filter(|callee| {
                    own.kind != AlgorithmKind::Rule
                        || schema[**callee].kind == AlgorithmKind::Procedure
                });
                let called =
                    callees.find_map(|&callee| causes.get(&Piece::Algorithm(callee)).cloned());
                Some((
                    Piece::Algorithm(id),
                    called.or_else(|| roots.into_iter().find_map(|root| cause(root, &causes)))?,
                ))
            };
            let of_attribute = |id: AttributeId| match &schema[id].role {
                Role::Derived(value) => Some((Piece::Derivation(id), cause(value, &causes)?)),
                _ => None,
            };
            let found = schema
                .algorithm_ids()
                .filter_map(of_algorithm)
                .chain(derived().filter_map(of_attribute));
            let new: Vec<_> = found.filter(|(piece, _)| !causes.contains_key(piece)).collect();
            if new.is_empty() {
                break;
            }
            causes.extend(new);
        }

        let settle = |value: &mut Expr, own: Option<&String>| {
            if let Some(cause) = own.cloned().or_else(|| cause(value, &causes)) {
                *value = Expr::faulty(cause, value.span);
            }
        };
        schema
            .declarations
            .iter_mut()
            .flat_map(|own| &mut own.rules)
            .for_each(|rule| settle(&mut rule.condition, None));
        for (attribute, id) in schema.attributes.iter_mut().zip((0..).map(AttributeId)) {
            if let Role::Derived(value) = &mut attribute.role {
                settle(value, causes.get(&Piece::Derivation(id)));
            }
        }
        for (algorithm, id) in schema.algorithms.iter_mut().zip((0..).map(AlgorithmId)) {
            let own = causes.get(&Piece::Algorithm(id));
            algorithm.rules.iter_mut().for_each(|rule| settle(&mut rule.condition, own));
            if let Some(cause) = own {
                // A bound may still call it.
                let gives_value =
                    matches!(algorithm.kind, AlgorithmKind::Function | AlgorithmKind::Constant);
                let result = gives_value
                    .then(|| Statement::Return(Some(Expr::faulty(cause.clone(), algorithm.span))));
                (algorithm.locals, algorithm.body) = (Vec::new(), result.into_iter().collect());
            }
        }
    }
}

/// The piece with an error that an expression comes to. A subtype's redeclaration with an error
/// counts only when it is read, since other instances do not depend on it.
fn cause(root: &Expr, causes: &HashMap<Piece, String>) -> Option<String> {
    let own = match &root.kind {
        Kind::Faulty(cause) => Some(cause),
        &Kind::Call(id) => causes.get(&Piece::Algorithm(id)),
        Kind::Attribute(_, ids) if let [id] = ids[..] => causes.get(&Piece::Derivation(id)),
        _ => None,
    };
    own.cloned().or_else(|| root.operands.iter().find_map(|operand| cause(operand, causes)))
}

impl Schema {
    /// Each rule and derived attribute that can never be decided, with the piece that has the error.
    pub(crate) fn undecidable(&self) -> Vec<(String, String)> {
        let owners = self
            .declarations
            .iter()
            .map(|own| (&own.name, &own.rules))
            .chain(self.algorithms.iter().map(|own| (&own.name, &own.rules)));
        let rules = owners.flat_map(|(owner, rules)| {
            rules.iter().map(move |rule| (owner, &rule.label, &rule.condition))
        });
        let derived = self.attributes.iter().filter_map(|own| match &own.role {
            Role::Derived(value) => Some((&self[own.entity].name, &own.name, value)),
            _ => None,
        });
        let listed = |(owner, name, value): (_, _, &Expr)| match &value.kind {
            Kind::Faulty(cause) => Some((format!("{owner}.{name}"), cause.clone())),
            _ => None,
        };
        rules.chain(derived).filter_map(listed).collect()
    }
}
