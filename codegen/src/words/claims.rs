//! Taking conditions apart, and recognising their common forms.

use crate::schema::*;

/// An expression, and whether it is asserted or denied.
pub(crate) type Claim<'e> = (&'e Expr, bool);

pub(crate) fn without_not((expression, positive): Claim<'_>) -> Claim<'_> {
    if expression.kind == Kind::Not {
        without_not((&expression.operands[0], !positive))
    } else {
        (expression, positive)
    }
}

/// The claims that this one joins with AND (or with OR), after De Morgan.
pub(crate) fn parts(claim: Claim<'_>, conjunction: bool) -> Vec<Claim<'_>> {
    let (expression, positive) = without_not(claim);
    match expression.as_binary() {
        Some((operator @ (Operator::And | Operator::Or), left, right))
            if ((operator == Operator::And) == positive) == conjunction =>
        {
            [parts((left, positive), conjunction), parts((right, positive), conjunction)].concat()
        }
        _ => vec![(expression, positive)],
    }
}

/// The alternatives of a claim, without what the others make needless: `a OR (NOT a AND b)` is `a OR b`.
/// That holds only where `a` is never UNKNOWN, as EXISTS is not.
pub(super) fn simplified(mut any: Vec<Claim<'_>>) -> Vec<Claim<'_>> {
    loop {
        let is_covered = |&(test, positive): &Claim<'_>| {
            test.kind == Kind::Builtin(Builtin::Exists)
                && any.iter().any(|&(other, sign)| sign != positive && other.same_as(test))
        };
        let shorter = |&claim: &Claim<'_>| {
            let all = parts(claim, true);
            let mut left = (0..all.len()).filter(|&at| !is_covered(&all[at]));
            left.next().filter(|_| all.len() > 1 && left.next().is_none())
        };
        let Some((at, kept)) =
            any.iter().enumerate().find_map(|(at, claim)| Some((at, shorter(claim)?)))
        else {
            return any;
        };
        any.splice(at..=at, parts(parts(any[at], true)[kept], false));
    }
}

/// The sides of a chain of XOR.
pub(crate) fn alternatives(chain: &Expr) -> Vec<&Expr> {
    let mut sides = vec![chain];
    while let Some((Operator::Xor, left, right)) = sides[0].as_binary() {
        sides.splice(..1, [left, right]);
    }
    sides
}

/// For a test that an inverse attribute of SELF has one member: that attribute.
pub(crate) fn counted_users<'e>(schema: &Schema, test: &'e Expr) -> Option<&'e Expr> {
    let (operator, size, one) = test.as_binary()?;
    let users = size
        .argument_of(Builtin::Sizeof)
        .filter(|_| operator == Operator::Equal && one.as_integer() == Some(1))?;
    let is_own = !users.any(&|part| {
        !matches!(part.kind, Kind::This | Kind::Group(_)) && !std::ptr::eq(part, users)
    });
    matches!(&users.kind, Kind::Attribute(_, ids) if is_own && ids.iter().all(|&id| matches!(schema[id].role, Role::Inverse(..)))).then_some(users)
}

pub(crate) fn is_uniqueness(schema: &Schema, id: AlgorithmId) -> bool {
    unique_attribute(schema, id).is_some()
}

/// For a function that gathers one attribute of its argument's members in a SET and compares
/// the two sizes: that attribute.
pub(super) fn unique_attribute(schema: &Schema, id: AlgorithmId) -> Option<&str> {
    let function = &schema[id];
    let ([parameter], [Statement::Repeat(repeat), Statement::Return(Some(result))]) =
        (&function.parameters[..], &function.body[..])
    else {
        return None;
    };
    let ([Statement::Assign(set, sum)], Some((Operator::Equal, left, right))) =
        (&repeat.body[..], result.as_binary())
    else {
        return None;
    };
    let (_, _, member) = sum.as_binary()?;
    let Kind::Attribute(name, _) = &member.kind else { return None };
    let counted = [left, right].map(|size| size.argument_of(Builtin::Sizeof).and_then(Expr::root));
    let is_set =
        schema.aggregate(&set.ty)?.kind == AggregateKind::Set && function.only_counts(set.root()?);
    let is_direct = member.operands[0].kind == Kind::Index && member.root() == Some(*parameter);
    (is_set && is_direct && counted.contains(&set.root()) && counted.contains(&Some(*parameter)))
        .then_some(name)
}
