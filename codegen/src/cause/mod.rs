//! Code that finds out why a rule is FALSE, where its sentence cannot tell: it calls a function, tests
//! a local variable, or counts alternatives.
//!
//! Such a rule gets an explainer, and each function that decides it a twin: a procedure with the same
//! statements, and a note wherever the wrong result comes about. They run only after the rule has
//! failed, so a rule that passes pays nothing.

mod claim;
mod locals;
mod twin;

use std::collections::HashMap;

use self::twin::Twin;
use crate::schema::*;

/// The twins that are wanted: of which function, for which result, and their numbers.
struct Twins {
    first: usize,
    wanted: Vec<(AlgorithmId, bool)>,
    known: HashMap<(AlgorithmId, bool), AlgorithmId>,
}

impl Twins {
    fn of(&mut self, function: AlgorithmId, wanted: bool) -> AlgorithmId {
        let next = AlgorithmId(self.first + self.wanted.len());
        *self
            .known
            .entry((function, wanted))
            .or_insert_with(|| (self.wanted.push((function, wanted)), next).1)
    }
}

fn procedure(
    name: String,
    like: &Algorithm,
    parameters: Vec<VariableId>,
    twin: (Vec<VariableId>, Vec<Statement>),
) -> Algorithm {
    let (added, body) = twin;
    let locals =
        like.locals.iter().cloned().chain(added.into_iter().map(|id| (id, None))).collect();
    let (outputs, entities, rules) = Default::default();
    let (kind, result, span, home) = (AlgorithmKind::Procedure, Ty::Unset, like.span, like.home);
    Algorithm {
        name,
        span,
        home,
        explains: true,
        kind,
        parameters,
        outputs,
        result,
        locals,
        body,
        entities,
        rules,
    }
}

/// Adds the explainers and twins to a schema, after its own algorithms.
pub(crate) fn add_explainers(schema: &mut Schema) {
    let (mut twins, mut explainers) = (
        Twins { first: schema.algorithms.len(), wanted: Vec::new(), known: HashMap::new() },
        Vec::new(),
    );
    let mut variables = Vec::new();
    let mut variable = |name: &str, ty: Ty| {
        variables.push(Variable { name: name.into(), span: Default::default(), ty });
        VariableId(schema.variables.len() + variables.len() - 1)
    };
    // One of each serves all, since their scopes do not overlap, or the inner one may hide the outer.
    let (instance, place) =
        (variable("instance", Ty::GenericEntity), variable("place", Ty::Integer));
    schema.variables.extend(variables);

    let (parameters, outputs, locals, body, entities, rules) = Default::default();
    let (name, span, kind, result) =
        (String::new(), Default::default(), AlgorithmKind::Rule, Ty::Unset);
    let blank = Algorithm {
        name,
        span,
        home: 0,
        explains: false,
        kind,
        parameters,
        outputs,
        result,
        locals,
        body,
        entities,
        rules,
    };
    let entities = schema
        .type_ids()
        .filter(|&id| schema.is_entity(id))
        .map(|id| (Ok(id), &schema[id].name, &schema[id].rules, &blank));
    let globals = schema
        .algorithm_ids()
        .map(|id| (Err(id), &schema[id].name, &schema[id].rules, &schema[id]));
    for (owner, name, rules, algorithm) in entities.chain(globals) {
        for (at, rule) in rules.iter().enumerate() {
            let Some(twin) =
                Twin::new(schema, algorithm, place, &mut twins).of_rule(&rule.condition)
            else {
                continue;
            };
            let mut explainer =
                procedure(format!("why_{name}_{}", rule.label), algorithm, vec![instance], twin);
            explainer.each_expression_mut(&mut |root| {
                root.rewrite(&mut |part| {
                    if part.kind == Kind::This {
                        part.kind = Kind::Variable(instance);
                    }
                })
            });
            explainers.push((owner, at, explainer));
        }
    }

    let mut made = Vec::new();
    while let Some(&(id, wanted)) = twins.wanted.get(made.len()) {
        let function = &schema[id];
        let twin = Twin::new(schema, function, place, &mut twins).of_function(wanted);
        made.push(procedure(
            format!("why_{}{}", if wanted { "not_" } else { "" }, function.name),
            function,
            function.parameters.clone(),
            twin,
        ));
    }
    schema.algorithms.extend(made);
    for (owner, at, explainer) in explainers {
        let id = AlgorithmId(schema.algorithms.len());
        schema.algorithms.push(explainer);
        match owner {
            Ok(entity) => schema[entity].rules[at].explainer = Some(id),
            Err(rule) => schema[rule].rules[at].explainer = Some(id),
        }
    }
}
