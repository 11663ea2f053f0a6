//! Which rules and derived attributes depend on each algorithm, through calls and through derived attributes.

use crate::schema::*;

/// Algorithms are nodes by their numbers, and attributes follow them.
fn edges<'e>(schema: &Schema, roots: impl IntoIterator<Item = &'e Expr>) -> Vec<usize> {
    let mut found = Vec::new();
    for root in roots {
        root.walk(&mut |part| match &part.kind {
            Kind::Call(id) => found.push(id.0),
            Kind::Attribute(_, ids) => {
                found.extend(ids.iter().map(|id| schema.algorithms.len() + id.0))
            }
            _ => {}
        });
    }
    found
}

/// What an algorithm's statements lead to, without the clauses of a global rule.
fn of_body(schema: &Schema, own: &Algorithm) -> Vec<usize> {
    let mut found = edges(schema, own.locals.iter().flat_map(|local| &local.1));
    Statement::walk(&own.body, &mut |statement| {
        found.extend(edges(schema, statement.expressions()));
        found.extend(if let Statement::Call(id, _) = statement { Some(id.0) } else { None });
    });
    found
}

pub(super) fn of_algorithms(schema: &Schema) -> Vec<Vec<String>> {
    let mut graph: Vec<Vec<usize>> =
        schema.algorithms.iter().map(|own| of_body(schema, own)).collect();
    graph.resize(graph.len() + schema.attributes.len(), Vec::new());
    let mut starts = Vec::new();
    for own in &schema.declarations {
        starts.extend(
            own.rules.iter().map(|rule| (&own.name, &rule.label, edges(schema, [&rule.condition]))),
        );
    }
    for (own, at) in schema.algorithms.iter().zip(0..) {
        starts.extend(own.rules.iter().map(|rule| {
            (&own.name, &rule.label, [edges(schema, [&rule.condition]), graph[at].clone()].concat())
        }));
    }
    for (own, id) in schema.attributes.iter().zip((0..).map(AttributeId)) {
        let derivation =
            edges(schema, if let Role::Derived(value) = &own.role { Some(value) } else { None });
        graph[schema.algorithms.len() + schema.original(id).0].extend(&derivation);
        starts.push((
            &schema[own.entity].name,
            &own.name,
            [derivation, edges(schema, own.ty.bounds())].concat(),
        ));
    }
    let (mut reached, mut last_start) =
        (vec![Vec::new(); schema.algorithms.len()], vec![usize::MAX; graph.len()]);
    for (at, (owner, name, mut pending)) in starts.into_iter().enumerate() {
        while let Some(next) = pending.pop() {
            if std::mem::replace(&mut last_start[next], at) != at {
                reached
                    .get_mut(next)
                    .into_iter()
                    .for_each(|all| all.push(format!("{owner}.{name}")));
                pending.extend(&graph[next]);
            }
        }
    }
    reached
}
