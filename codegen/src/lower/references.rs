//! VAR parameters are references (ISO 10303-11, 9.5.3), but a lowered procedure takes copies and gives
//! them back. The two differ only where one call passes a variable, or parts of it, twice. Such a
//! call gets a variant of the procedure, which takes that variable once and works on it alone.

use crate::schema::*;

/// A recursion that passes ever deeper parts would need variants without end.
const MOST_VARIANTS: usize = 256;

/// For each parameter that shares its variable: the first such parameter, and the path to its part.
type Sharing = Vec<Option<(usize, Vec<Kind>)>>;

fn path(target: &Expr) -> Vec<Kind> {
    match target.kind {
        Kind::Variable(_) => Vec::new(),
        _ => [path(&target.operands[0]), vec![target.kind.clone(); target.operands.len()]].concat(),
    }
}

fn sharing(callee: &Algorithm, arguments: &[Expr]) -> Sharing {
    let root = |at: usize| {
        arguments[at].root().filter(|_| callee.outputs.contains(&callee.parameters[at]))
    };
    let shared = |at: usize| {
        let mut namesakes =
            (0..arguments.len()).filter(|&other| root(at).is_some() && root(other) == root(at));
        Some((namesakes.next()?, namesakes.next().map(|_| path(&arguments[at]))?))
    };
    (0..arguments.len()).map(shared).collect()
}

/// Visits the variable of a target, and then its indexes from the inside out.
fn take_apart(
    target: &mut Expr,
    index: &mut impl FnMut(&mut Expr),
    root: &mut impl FnMut(&mut Expr),
) {
    match target.operands.split_first_mut() {
        None => root(target),
        Some((inner, indexes)) => {
            take_apart(inner, index, root);
            indexes.iter_mut().for_each(index);
        }
    }
}

pub(crate) fn separate(schema: &mut Schema) {
    let (originals, mut variants, mut next) =
        (schema.algorithms.len(), Vec::<(AlgorithmId, Sharing)>::new(), 0);
    let pristine: Vec<_> =
        schema.algorithms.iter().map(|own| (own.outputs.len() > 1).then(|| own.clone())).collect();
    while next < schema.algorithms.len() {
        let mut body = std::mem::take(&mut schema.algorithms[next].body);
        Statement::rewrite(&mut body, &mut |statement| {
            let Statement::Call(id, arguments) = statement else { return };
            let Some(Some(callee)) = pristine.get(id.0) else { return };
            let key = (*id, sharing(callee, arguments));
            if key.1.iter().all(Option::is_none) {
                return;
            }
            let known = variants.iter().position(|own| *own == key);
            if known.is_none() && variants.len() == MOST_VARIANTS {
                *statement = Statement::If(
                    Expr::faulty(callee.name.clone(), callee.span),
                    Vec::new(),
                    Vec::new(),
                );
                return;
            }
            let (mut variant, extra) = specialise(schema, callee, &key.1, arguments);
            arguments.extend(extra);
            *id = AlgorithmId(originals + known.unwrap_or(variants.len()));
            if known.is_none() {
                variants.push(key);
                variant.name = format!("{}.sharing_{}", callee.name, variants.len());
                schema.algorithms.push(variant);
            }
        });
        schema.algorithms[next].body = body;
        next += 1;
    }
}

/// The variant, and the further arguments that it takes: each shared variable, and the indexes into it.
fn specialise(
    schema: &mut Schema,
    callee: &Algorithm,
    sharing: &Sharing,
    arguments: &[Expr],
) -> (Algorithm, Vec<Expr>) {
    let (mut variant, mut extra, mut roots) =
        (callee.clone(), Vec::new(), vec![None; arguments.len()]);
    let mut parameter = |argument: &mut Expr, name: &str, variant: &mut Algorithm| {
        // The caller's bounds may name its variables.
        let ty = schema
            .aggregate(&argument.ty)
            .map_or(argument.ty.clone(), |own| Ty::aggregate(own.kind, own.of.clone()));
        let id = VariableId(schema.variables.len());
        schema.variables.push(Variable { name: name.into(), span: argument.span, ty: ty.clone() });
        variant.parameters.push(id);
        extra.push(std::mem::replace(
            argument,
            Expr::new(Kind::Variable(id), Vec::new(), ty, argument.span),
        ));
        id
    };
    let mut targets = Vec::new();
    for (at, first) in
        sharing.iter().enumerate().filter_map(|(at, own)| Some((at, own.as_ref()?.0)))
    {
        let mut target = arguments[at].clone();
        take_apart(&mut target, &mut |_| {}, &mut |root| {
            let id = *roots[first].get_or_insert_with(|| parameter(root, "shared", &mut variant));
            root.kind = Kind::Variable(id);
        });
        take_apart(
            &mut target,
            &mut |index| _ = parameter(index, "index", &mut variant),
            &mut |_| {},
        );
        targets.push((callee.parameters[at], target));
    }
    variant.outputs.retain(|own| targets.iter().all(|target| target.0 != *own));
    variant.outputs.extend(roots.into_iter().flatten());
    variant.each_expression_mut(&mut |root| {
        root.rewrite(&mut |part| {
            if let Some((_, target)) = targets.iter().find(|own| part.kind == Kind::Variable(own.0))
            {
                *part = target.clone();
            }
        })
    });
    (variant, extra)
}
