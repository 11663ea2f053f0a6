//! Finding the part of a condition that makes it come out wrong, and putting that in words.
//!
//! A note's text has `{0}` for the first of its values, and `{$0}` for what the caller calls the
//! first parameter.

use super::twin::{Premise, Twin};
use crate::{
    schema::*,
    words::{self, Claim, Speaker, parts, without_not},
};

/// How many premises and how many values a note gives at most.
const MOST: usize = 4;

/// A note in the making.
struct Wording<'a> {
    speaker: Speaker<'a>,
    values: Vec<Expr>,
}

impl Wording<'_> {
    fn value(&mut self, value: &Expr) -> String {
        self.values.push(value.clone());
        format!("{{{}}}", self.values.len() - 1)
    }

    fn note(self, action: Action, text: String) -> Statement {
        Statement::Note(Note { action, text, values: self.values })
    }
}

fn logical(kind: Kind, operands: Vec<Expr>) -> Expr {
    let span = operands[0].span;
    Expr::new(kind, operands, Ty::Logical, span)
}

fn wrong((condition, wanted): Claim<'_>) -> Expr {
    if wanted { logical(Kind::Not, vec![condition.clone()]) } else { condition.clone() }
}

fn variable(schema: &Schema, id: VariableId) -> Expr {
    Expr::new(Kind::Variable(id), Vec::new(), schema[id].ty.clone(), Default::default())
}

impl<'a> Twin<'a> {
    /// Whether a condition's sentence would leave the reader to find the cause.
    pub(super) fn is_opaque(&self, condition: &Expr) -> bool {
        let (condition, wanted) = without_not((condition, true));
        match condition.kind {
            Kind::Binary(Operator::And | Operator::Or) => {
                condition.operands.iter().any(|part| self.is_opaque(part))
            }
            Kind::Binary(Operator::Xor) => {
                let sides = words::alternatives(condition);
                sides.len() > 2
                    || sides.iter().all(|side| words::counted_users(self.schema, side).is_some())
            }
            Kind::Call(id) => {
                self.schema[id].kind == AlgorithmKind::Function
                    && !words::is_uniqueness(self.schema, id)
            }
            _ => [wanted, !wanted].into_iter().any(|wanted| {
                self.over_all((condition, wanted))
                    .is_some_and(|(.., (inner, _))| self.is_opaque(inner))
            }),
        }
    }

    /// For a claim that something holds of each member of an aggregate: its variable, the aggregate, and that.
    fn over_all<'e>(&self, (test, wanted): Claim<'e>) -> Option<(VariableId, &'e Expr, Claim<'e>)> {
        let (operator, count, limit) = test.as_binary()?;
        let (id, source, condition) = count.as_count()?;
        let is_whole =
            limit.argument_of(Builtin::Sizeof).is_some_and(|whole| whole.same_as(source));
        let holds = match (operator, limit.as_integer(), wanted) {
            (Operator::Equal, Some(0), true)
            | (Operator::Greater | Operator::NotEqual, Some(0), false) => false,
            (Operator::Equal, _, true) | (Operator::NotEqual, _, false) if is_whole => true,
            _ => return None,
        };
        Some((id, source, (condition, holds)))
    }

    pub(super) fn if_wrong(&mut self, condition: &Expr, wanted: bool) -> Vec<Statement> {
        match without_not((condition, wanted)) {
            (&Expr { kind: Kind::Literal(Literal::Logical(Some(value))), .. }, wanted)
                if value != wanted =>
            {
                self.on_arrival()
            }
            (Expr { kind: Kind::Literal(_), .. }, _) => Vec::new(),
            claim => match self.explain(claim) {
                notes if notes.is_empty() => notes,
                notes => vec![Statement::If(wrong(claim), notes, Vec::new())],
            },
        }
    }

    pub(super) fn if_arriving(&mut self, result: &Expr, wanted: bool) -> Vec<Statement> {
        let notes = self.on_arrival();
        Vec::from_iter(
            (!notes.is_empty()).then(|| Statement::If(wrong((result, wanted)), notes, Vec::new())),
        )
    }

    /// Coming here is the fault, so the innermost condition should have come out the other way.
    fn on_arrival(&mut self) -> Vec<Statement> {
        let Some(last) = self.premises.pop() else { return Vec::new() };
        let notes = match &last {
            Premise::Holds(condition, holds) => self.explain((condition, !holds)),
            Premise::Is(selector, labels) => {
                let labels = Expr::new(
                    Kind::Aggregate,
                    labels.clone(),
                    Ty::aggregate(AggregateKind::Any, selector.ty.clone()),
                    selector.span,
                );
                self.explain((
                    &logical(Kind::Binary(Operator::In), vec![selector.clone(), labels]),
                    false,
                ))
            }
        };
        self.premises.push(last);
        notes
    }

    /// Notes for a claim that is known not to hold.
    fn explain(&mut self, claim: Claim<'_>) -> Vec<Statement> {
        let claim @ (condition, wanted) = without_not(claim);
        let (all, any) = (parts(claim, true), parts(claim, false));
        match &condition.kind {
            _ if all.len() > 1 => all.into_iter().rev().fold(Vec::new(), |rest, part| {
                vec![Statement::If(wrong(part), self.explain(part), rest)]
            }),
            _ if any.len() > 1
                && let Some(at) = any.iter().rposition(|part| self.is_opaque(part.0)) =>
            {
                let (outer, others) = (
                    self.premises.len(),
                    any.iter().enumerate().filter(|own| own.0 != at && !self.is_opaque(own.1.0)),
                );
                let premises: Vec<_> = others
                    .map(|(_, &(other, wanted))| Premise::Holds(other.clone(), !wanted))
                    .collect();
                self.premises.extend(premises);
                let notes = self.explain(any[at]);
                self.premises.truncate(outer);
                notes
            }
            // Whatever gave it this value has made its note.
            &Kind::Variable(id) if self.locals.varies(id) => Vec::new(),
            Kind::Binary(operator @ (Operator::Equal | Operator::NotEqual))
                if let Kind::Literal(Literal::Logical(Some(value))) =
                    condition.operands[1].kind =>
            {
                let claim =
                    (&condition.operands[0], (wanted == value) == (*operator == Operator::Equal));
                if let Kind::Literal(_) = claim.0.kind {
                    self.on_arrival()
                } else {
                    self.explain(claim)
                }
            }
            &Kind::Call(id) if self.schema[id].kind == AlgorithmKind::Function => {
                self.call(id, &condition.operands, wanted)
            }
            Kind::Binary(Operator::Xor) if wanted => self.alternatives(condition),
            _ if let Some((id, source, inner)) = self.over_all(claim) => {
                self.members(id, source, inner)
            }
            _ => vec![self.plain(claim)],
        }
    }

    /// A speaker who knows what the variables are called, and the premises in words.
    fn wording(&self) -> (Wording<'a>, String) {
        let (schema, is_function) = (self.schema, self.algorithm.kind == AlgorithmKind::Function);
        let parameters = self
            .algorithm
            .parameters
            .iter()
            .enumerate()
            .map(|(at, &id)| (id, format!("{{${at}}}")));
        let outer = Speaker::naming(schema, parameters.clone().collect());
        let source = (is_function && !self.algorithm.parameters.is_empty()).then_some("{$0}");
        let locals = self
            .algorithm
            .locals
            .iter()
            .map(|own| (own.0, self.locals.describe(own.0, source, &outer)));
        let counters = self.counters.iter().enumerate().map(|(at, &id)| (id, format!("{{{at}}}")));
        let speaker = Speaker::naming(schema, parameters.chain(locals).chain(counters).collect());
        let say = |premise: &Premise| match premise {
            Premise::Is(selector, labels) => {
                Some(format!("{} is {}", speaker.term(selector), speaker.series(labels, "or")))
            }
            // That an earlier branch was not taken, or that a value is there, tells the reader nothing.
            Premise::Holds(condition, holds) => {
                let (bare, holds) = without_not((condition, *holds));
                (holds
                    && bare.kind != Kind::Builtin(Builtin::Exists)
                    && !self.locals.mentions_any(bare))
                .then(|| speaker.fact((bare, holds)))
            }
        };
        let said: Vec<String> = self.premises.iter().filter_map(say).collect();
        let premises = said[said.len().saturating_sub(MOST)..].join(" and ");
        (
            Wording {
                values: self.counters.iter().map(|&id| variable(schema, id)).collect(),
                speaker,
            },
            premises,
        )
    }

    fn conclude(&self, is_weak: bool, words: impl FnOnce(&mut Wording<'a>) -> String) -> Statement {
        let (mut wording, premises) = self.wording();
        let text = format!("{premises}\n{}", words(&mut wording));
        wording.note(if is_weak { Action::Suspect } else { Action::Conclude }, text)
    }

    /// The demand, and the values that it is about.
    fn plain(&self, claim: Claim<'_>) -> Statement {
        self.conclude(self.locals.mentions_any(claim.0), |wording| {
            let (demand, mut shown) = (wording.speaker.demand(claim), Vec::new());
            self.shown(claim.0, &mut shown);
            let mut facts: Vec<(String, String)> = Vec::new();
            for value in shown {
                let term = wording.speaker.term(value);
                if facts.len() < MOST && facts.iter().all(|known| known.0 != term) {
                    let manner = if claim.0.any(&|part| matches!(part.kind, Kind::Construct(_))) {
                        " whole}"
                    } else {
                        "}"
                    };
                    facts.push((term, wording.value(value).replace('}', manner)));
                }
            }
            match &facts[..] {
                [] => demand,
                [(term, value)] if demand.starts_with(&format!("{term} must ")) => {
                    format!("{demand}, but is {value}")
                }
                _ => format!(
                    "{demand}, but {}",
                    facts
                        .iter()
                        .map(|(term, value)| format!("{term} is {value}"))
                        .collect::<Vec<_>>()
                        .join(" and ")
                ),
            }
        })
    }

    /// The values in a condition that a reader can look up or count.
    fn shown<'e>(&self, expression: &'e Expr, found: &mut Vec<&'e Expr>) {
        match &expression.kind {
            Kind::This | Kind::Query(_) => {}
            Kind::Variable(id) if self.counters.contains(id) => {}
            Kind::Builtin(Builtin::Sizeof) if expression.operands[0].as_type_filter().is_some() => {
                self.shown(&expression.operands[0], found)
            }
            Kind::Variable(_)
            | Kind::Attribute(..)
            | Kind::Index
            | Kind::Call(_)
            | Kind::Builtin(Builtin::Sizeof | Builtin::Hiindex) => found.push(expression),
            _ => expression.operands.iter().for_each(|operand| self.shown(operand, found)),
        }
    }

    fn call(&mut self, id: AlgorithmId, arguments: &[Expr], wanted: bool) -> Vec<Statement> {
        let (wording, premises) = self.wording();
        let names: String = arguments
            .iter()
            .map(|argument| format!("\n{}", wording.speaker.term(argument)))
            .collect();
        let leave = Statement::Note(Note {
            action: Action::Leave,
            text: String::new(),
            values: Vec::new(),
        });
        vec![
            wording.note(Action::Enter, premises + &names),
            Statement::Call(self.twins.of(id, wanted), arguments.to_vec()),
            leave,
        ]
    }

    /// Finds the first member of which a claim does not hold.
    fn members(&mut self, id: VariableId, source: &Expr, claim: Claim<'_>) -> Vec<Statement> {
        let (member, span) = (variable(self.schema, id), source.span);
        let mut notes = match self.is_opaque(claim.0) {
            true => {
                self.counters.push(id);
                (self.explain(claim), self.counters.pop()).0
            }
            false => vec![self.conclude(false, |wording| {
                let (demand, mut shown) =
                    (wording.speaker.demand_of_each(id, source, claim), Vec::new());
                self.shown(claim.0, &mut shown);
                shown.retain(|own| {
                    own.kind != member.kind && own.any(&|part| part.kind == member.kind)
                });
                let culprit = wording.value(&member);
                match shown.first() {
                    Some(value) => format!(
                        "{demand}, but for {culprit}, {} is {}",
                        wording.speaker.about(id).term(value),
                        wording.value(value)
                    ),
                    None if claim.0.any(&|part| part.kind == Kind::Builtin(Builtin::Typeof)) => {
                        format!("{demand}, but {}", culprit.replace('}', " is}"))
                    }
                    None => format!("{demand}, but has {culprit}"),
                }
            })],
        };
        notes.push(Statement::Escape);
        self.added.extend((!self.added.contains(&id)).then_some(id));
        let [from, to] = [Builtin::Loindex, Builtin::Hiindex]
            .map(|end| Expr::new(Kind::Builtin(end), vec![source.clone()], Ty::Integer, span));
        let next = Expr::new(
            Kind::Index,
            vec![source.clone(), variable(self.schema, self.place)],
            member.ty.clone(),
            span,
        );
        let body =
            vec![Statement::Assign(member, next), Statement::If(wrong(claim), notes, Vec::new())];
        let increment = Some((self.place, [from, to, Expr::literal(Literal::Integer(1), span)]));
        vec![Statement::Repeat(Box::new(Repeat { increment, while_: None, until: None, body }))]
    }

    /// A chain of XOR, of whose sides an even number hold.
    fn alternatives(&mut self, chain: &Expr) -> Vec<Statement> {
        let sides = words::alternatives(chain);
        let say = |words: &dyn Fn(&mut Wording<'a>) -> String| vec![self.conclude(false, words)];
        // The sides of such a rule tend to be the ways in which an instance can be used.
        let uses: Option<Vec<&Expr>> =
            sides.iter().map(|side| words::counted_users(self.schema, side)).collect();
        let none = say(&|wording| match &uses {
            Some(uses) => format!(
                "it must be used by exactly one instance through one of {}, but is not",
                wording.speaker.series(uses.iter().copied(), "or")
            ),
            None => format!(
                "one of these must hold, but none does: {}",
                sides
                    .iter()
                    .map(|side| wording.speaker.fact((side, true)))
                    .collect::<Vec<_>>()
                    .join("; ")
            ),
        });
        let pairs = (0..sides.len())
            .flat_map(|first| (first + 1..sides.len()).map(move |second| [first, second]))
            .take(10);
        pairs.collect::<Vec<_>>().into_iter().rev().fold(none, |rest, pair| {
            let both = say(&|wording| match &uses {
                Some(uses) => {
                    let [first, second] = pair.map(|at| format!("{} ({})", wording.value(uses[at]).replace('}', " bare}"), wording.speaker.term(uses[at])));
                    format!("it is used both by {first} and by {second}, but may be used in only one of those ways")
                }
                None => {
                    let [first, second] = pair.map(|at| wording.speaker.fact((sides[at], true)));
                    format!("{first}, and also {second}, but only one of those may hold")
                }
            });
            vec![Statement::If(logical(Kind::Binary(Operator::And), pair.map(|at| sides[at].clone()).into()), both, rest)]
        })
    }

    /// A SET that is only counted finds what occurs twice.
    pub(super) fn if_repeated(&mut self, member: &Expr, set: &Expr) -> Vec<Statement> {
        let outer = std::mem::take(&mut self.premises);
        let note = self.conclude(false, |wording| {
            let holder = std::iter::successors(member.operands.first(), |own| own.operands.first())
                .find(|own| !matches!(own.kind, Kind::Group(_)));
            let subject = match (&member.kind, holder) {
                (Kind::Attribute(name, _), Some(Expr { kind: Kind::Index, operands, .. })) => {
                    format!("the {name} of each of {}", wording.speaker.term(&operands[0]))
                }
                (Kind::Attribute(name, _), _) => format!("each {name}"),
                _ => wording.speaker.term(member),
            };
            format!("{subject} must be unique, but {} occurs more than once", wording.value(member))
        });
        self.premises = outer;
        vec![Statement::If(
            logical(Kind::Binary(Operator::In), vec![member.clone(), set.clone()]),
            vec![note],
            Vec::new(),
        )]
    }
}
