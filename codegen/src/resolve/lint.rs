//! What only the whole schema shows: strings that name nothing, and so disable a rule without a
//! sound, and constants that depend on themselves.

use crate::{diagnostic::Report, schema::*};

pub(crate) const SIMPLE_TYPES: [&str; 11] = [
    "INTEGER", "REAL", "NUMBER", "BOOLEAN", "LOGICAL", "STRING", "BINARY", "ARRAY", "LIST", "BAG",
    "SET",
];

pub(super) fn lint(schema: &Schema, report: &mut Report) {
    circular_constants(schema, report);
    schema.each_expression(&mut |root| {
        root.walk(&mut |expression| {
            if expression.kind == Kind::Builtin(Builtin::Usedin) {
                role(schema, &expression.operands[1], report);
            }
            let Some((_, left, right)) = expression.as_binary() else { return };
            for (types, names) in [(left, right), (right, left)] {
                let names = if names.kind == Kind::Aggregate {
                    &names.operands[..]
                } else {
                    std::slice::from_ref(names)
                };
                if types.kind == Kind::Builtin(Builtin::Typeof) {
                    names.iter().for_each(|name| type_name(schema, name, report));
                }
            }
        })
    });
}

fn circular_constants(schema: &Schema, report: &mut Report) {
    let is_constant = |id: &AlgorithmId| matches!(schema[*id].kind, AlgorithmKind::Constant);
    let mut graph = None;
    for id in schema.algorithm_ids().filter(is_constant) {
        let graph = graph.get_or_insert_with(|| schema.call_graph());
        let (mut seen, mut pending) = (std::collections::HashSet::new(), graph[id.0].clone());
        // Through a function, it may depend on the arguments whether the constant is reached.
        while let Some(next) = pending.pop() {
            if is_constant(&next) && seen.insert(next.0) {
                pending.extend(&graph[next.0]);
            }
        }
        if seen.contains(&id.0) {
            let message = format!("`{}` is defined by itself", schema[id].name);
            schema[id].each_expression(&mut |value| _ = report.error(value.span, message.clone()));
        }
    }
}

fn type_name(schema: &Schema, literal: &Expr, report: &mut Report) {
    let Some(text) = literal.as_text() else { return };
    if schema.qualified(text).is_none()
        && !SIMPLE_TYPES.iter().any(|simple| simple.eq_ignore_ascii_case(text))
    {
        report.warn(
            literal.span,
            format!("'{}' names no type, so TYPEOF never contains it", text.escape_debug()),
        );
        suggest(schema, text.rsplit('.').next().unwrap_or(text), None, report);
    }
}

fn role(schema: &Schema, literal: &Expr, report: &mut Report) {
    let Some(text) =
        literal.as_text().filter(|text| !text.is_empty() && schema.role(text).is_none())
    else {
        return;
    };
    let parts: Vec<&str> = text.split('.').collect();
    let problem = if parts.len() == 3 {
        "names no attribute"
    } else {
        "is not of the form 'SCHEMA.ENTITY.ATTRIBUTE'"
    };
    report.warn(
        literal.span,
        format!("the role '{}' {problem}, so USEDIN finds nothing", text.escape_debug()),
    );
    if let [.., entity, attribute] = parts[..] {
        suggest(schema, entity, Some(attribute), report);
    }
}

fn suggest(schema: &Schema, name: &str, attribute: Option<&str>, report: &mut Report) {
    let near = || {
        let name = crate::diagnostic::nearest(
            name,
            schema.declarations.iter().map(|declaration| &*declaration.name),
        )?;
        let id = schema.type_ids().find(|&id| schema[id].name == name)?;
        let mut parts = vec![&*schema[id].schemas[0], name];
        if let Some(attribute) = attribute {
            parts.push(crate::diagnostic::nearest(
                attribute,
                schema.inherited(id).map(|id| &*schema[id].name),
            )?);
        }
        Some(parts.join(".").to_ascii_uppercase())
    };
    if let Some(near) = near() {
        report.help(format!("did you mean '{near}'?"));
    }
}
