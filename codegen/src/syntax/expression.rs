//! Building expressions (ISO 10303-11, clause 12) and literals (7.5).

use std::{cell::RefCell, sync::LazyLock};

use pest::pratt_parser::{Assoc, Op, PrattParser};

use super::{Builder, Pair, Rule, first, nesting::MAX_DEPTH, only, required, tree::*};

/// Table 9 of the standard, loosest first.
static PRECEDENCE: LazyLock<PrattParser<Rule>> = LazyLock::new(|| {
    PrattParser::new()
        .op(Op::infix(Rule::relation, Assoc::Left))
        .op(Op::infix(Rule::addition, Assoc::Left))
        .op(Op::infix(Rule::multiplication, Assoc::Left))
        .op(Op::infix(Rule::power, Assoc::Left))
        .op(Op::prefix(Rule::prefix))
        .op(Op::postfix(Rule::attribute_qualifier)
            | Op::postfix(Rule::group_qualifier)
            | Op::postfix(Rule::index_qualifier))
});

impl Builder<'_> {
    /// The expressions that are parts of `pair`.
    pub(super) fn expressions(&mut self, pair: Pair<'_>) -> Vec<Expr> {
        let parts = pair
            .into_inner()
            .filter(|part| matches!(part.as_rule(), Rule::expression | Rule::simple_expression));
        parts.map(|part| self.expression(part)).collect()
    }

    pub(super) fn expression_of(&mut self, pair: &Pair<'_>) -> Expr {
        self.expression(required(pair, Rule::expression))
    }

    pub(super) fn expression(&mut self, pair: Pair<'_>) -> Expr {
        let span = self.span(&pair);
        let parts: Vec<Pair> = pair
            .into_inner()
            .filter(|part| !matches!(part.as_rule(), Rule::open | Rule::close))
            .collect();
        // At most every other part is an operand, and each of the rest can add a level to the tree.
        let levels = parts
            .len()
            .div_ceil(2)
            .max(parts.iter().filter(|part| part.as_rule() == Rule::prefix).count());
        if self.depth + levels > MAX_DEPTH {
            self.report.error(
                span,
                format!("the expression is deeper than the limit of {MAX_DEPTH} operators"),
            );
            return Expr { kind: ExprKind::Literal(Literal::Unset), span };
        }
        self.depth += levels;
        let builder = RefCell::new(&mut *self);
        let expression = PRECEDENCE
            .map_primary(|primary| builder.borrow_mut().primary(primary))
            .map_postfix(|operand, qualifier| builder.borrow_mut().qualified(operand, qualifier))
            .map_prefix(|operator, operand: Expr| {
                let span = builder.borrow().span(&operator).to(operand.span);
                match operator.as_str() {
                    "+" => operand,
                    "-" => Expr { kind: ExprKind::Negate(operand.into()), span },
                    _ => Expr { kind: ExprKind::Not(operand.into()), span },
                }
            })
            .map_infix(|left, infix, right| Expr {
                span: left.span.to(right.span),
                kind: ExprKind::Binary(operator(&infix), Box::new([left, right])),
            })
            .parse(parts.into_iter());
        self.depth -= levels;
        expression
    }

    fn qualified(&mut self, operand: Expr, qualifier: Pair<'_>) -> Expr {
        let (span, operand) = (operand.span.to(self.span(&qualifier)), Box::new(operand));
        let kind = match qualifier.as_rule() {
            Rule::index_qualifier => ExprKind::Index(operand, self.expressions(qualifier)),
            Rule::group_qualifier => {
                ExprKind::Group(operand, self.name(required(&qualifier, Rule::name)))
            }
            _ => ExprKind::Attribute(operand, self.name(required(&qualifier, Rule::name))),
        };
        Expr { kind, span }
    }

    fn operands<const N: usize>(&mut self, pair: Pair<'_>) -> Box<[Expr; N]> {
        self.expressions(pair).try_into().ok().expect("the grammar requires these operands")
    }

    fn primary(&mut self, pair: Pair<'_>) -> Expr {
        let span = self.span(&pair);
        let kind = match pair.as_rule() {
            Rule::expression | Rule::simple_expression => return self.expression(pair),
            Rule::SELF_ => ExprKind::This,
            Rule::name => ExprKind::Name(self.name(pair)),
            Rule::query => ExprKind::Query(self.declared_name(&pair), self.operands(pair)),
            Rule::call => {
                let name = self.name(required(&pair, Rule::name));
                match (first(&pair, Rule::arguments), &*name.key()) {
                    (Some(arguments), _) => ExprKind::Call(name, self.expressions(arguments)),
                    (None, "true") => ExprKind::Literal(Literal::Logical(Some(true))),
                    (None, "false") => ExprKind::Literal(Literal::Logical(Some(false))),
                    (None, "unknown") => ExprKind::Literal(Literal::Logical(None)),
                    (None, _) => ExprKind::Name(name),
                }
            }
            Rule::interval => {
                let relations: Vec<_> = only(pair.clone(), Rule::interval_relation)
                    .map(|part| operator(&part))
                    .collect();
                ExprKind::Interval([relations[0], relations[1]], self.operands(pair))
            }
            Rule::aggregate => {
                let element = |element| {
                    let count = first(&element, Rule::simple_expression)
                        .map(|count| self.expression(count));
                    (self.expression_of(&element), count)
                };
                ExprKind::Aggregate(only(pair, Rule::element).map(element).collect())
            }
            _ => ExprKind::Literal(literal(&pair).unwrap_or_else(|| {
                self.report.error(span, "the literal is out of range");
                Literal::Unset
            })),
        };
        Expr { kind, span }
    }
}

fn operator(pair: &Pair<'_>) -> Operator {
    Operator::parse(pair.as_str()).expect("the grammar lists the same operators")
}

fn literal(pair: &Pair<'_>) -> Option<Literal> {
    let text = pair.as_str();
    let inside = || &text[1..text.len() - 1];
    Some(match pair.as_rule() {
        Rule::integer => Literal::Integer(text.parse().ok()?),
        Rule::real => Literal::Real(text.parse().ok().filter(|real: &f64| real.is_finite())?),
        Rule::binary => Literal::Binary(text[1..].into()),
        Rule::string => Literal::Text(inside().replace("''", "'")),
        Rule::encoded_string => {
            let character =
                |at| char::from_u32(u32::from_str_radix(&inside()[at..at + 8], 16).ok()?);
            Literal::Text((0..inside().len()).step_by(8).map(character).collect::<Option<_>>()?)
        }
        _ => Literal::Unset,
    })
}
