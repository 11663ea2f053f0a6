//! Rules as sentences, such as "if Unit is given, its UnitType must be VOLUMEUNIT".

use super::{
    Speaker,
    claims::{self, Claim, parts, without_not},
    term::series,
};
use crate::schema::*;

/// A sentence that would run longer than this is cut off.
const LONGEST: usize = 700;

/// Whether a clause demands something, or states it as a condition.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Mood {
    Must,
    Is,
}

/// `owner` is the entity or type that declares the rule; `None` for a global rule.
pub(crate) fn domain_sentence(schema: &Schema, owner: Option<TypeId>, rule: &DomainRule) -> String {
    let this = if owner.is_some_and(|owner| schema.is_entity(owner)) {
        "this instance"
    } else {
        "the value"
    };
    let sentence = Speaker::new(schema, this).clause(&rule.condition, true, Mood::Must);
    match sentence
        .get(..sentence.floor_char_boundary(LONGEST))
        .filter(|start| start.len() < sentence.len())
    {
        Some(start) => format!("{} ...", start.rsplit_once(' ').map_or(start, |(words, _)| words)),
        None => sentence,
    }
}

pub(crate) fn unique_sentence(schema: &Schema, rule: &UniqueRule) -> String {
    let names: Vec<String> = rule.attributes.iter().map(|&id| schema[id].name.clone()).collect();
    format!(
        "{}{} must be unique",
        series(&names, "and"),
        if names.len() > 1 { " together" } else { "" }
    )
}

/// Whether, as an alternative, the claim reads best as the opposite of a condition.
fn is_guard((expression, positive): Claim<'_>) -> bool {
    match expression.as_binary() {
        Some((Operator::NotEqual, ..)) => positive,
        Some((Operator::Equal, size, zero))
            if zero.as_integer() == Some(0) && size.argument_of(Builtin::Sizeof).is_some() =>
        {
            positive && size.as_count().is_none()
        }
        _ => !positive,
    }
}

fn article(name: &str) -> &'static str {
    if name.starts_with(['A', 'E', 'I', 'O', 'a', 'e', 'i', 'o']) { "an" } else { "a" }
}

impl Speaker<'_> {
    pub(crate) fn demand(&self, (expression, positive): Claim<'_>) -> String {
        self.clause(expression, positive, Mood::Must)
    }

    pub(crate) fn fact(&self, (expression, positive): Claim<'_>) -> String {
        self.clause(expression, positive, Mood::Is)
    }

    pub(crate) fn demand_of_each(
        &self,
        variable: VariableId,
        source: &Expr,
        claim: Claim<'_>,
    ) -> String {
        let (whole, demand) = (self.term(source), self.about(variable).demand(claim));
        match (
            demand.strip_prefix("it must ").filter(|rest| !rest.contains(" must ")),
            &source.kind,
        ) {
            (Some(rest), Kind::Extent(entity)) => {
                format!("each {} must {rest}", self.schema[*entity].name)
            }
            (Some(rest), _) => format!("each of {whole} must {rest}"),
            (None, _) => format!("for each of {whole}, {demand}"),
        }
    }

    pub(super) fn clause(&self, expression: &Expr, positive: bool, mood: Mood) -> String {
        let claim = (expression, positive);
        match (parts(claim, true), parts(claim, false)) {
            (all, _) if all.len() > 1 => self.joined(&all, mood, "and"),
            (_, any) if any.len() > 1 => self.alternatives(claims::simplified(any), mood),
            _ => self.simple(without_not(claim), mood),
        }
    }

    fn joined(&self, claims: &[Claim<'_>], mood: Mood, word: &str) -> String {
        // Tests of one value's type, or of several values' presence, share their verb.
        let tests: Option<Vec<_>> = claims
            .iter()
            .map(|&(test, positive)| self.type_test(test).map(|test| (test, positive)))
            .collect();
        if let Some(tests) = tests
            && let ((value, _), positive) = tests[0].clone()
            && tests.iter().all(|((other, _), sign)| {
                other.same_as(value) && *sign == positive && positive == (word == "or")
            })
        {
            let names: Vec<String> = tests.into_iter().flat_map(|((_, names), _)| names).collect();
            return self.is_of_type(value, &names, positive, mood);
        }
        // So do comparisons of one value with constants.
        let option = |&(test, positive): &Claim<'_>| {
            let (operator, value, constant) = test.as_binary()?;
            let is_same = value.same_as(&claims[0].0.operands[0])
                && matches!(constant.kind, Kind::Item(_) | Kind::Literal(_));
            (operator == Operator::Equal && positive && is_same).then(|| self.term(constant))
        };
        if word == "or"
            && claims.len() > 1
            && let Some(options) = claims.iter().map(option).collect::<Option<Vec<_>>>()
        {
            return self.is(
                &self.term(&claims[0].0.operands[0]),
                true,
                mood,
                &series(&options, word),
            );
        }
        let given: Option<Vec<String>> = claims
            .iter()
            .map(|&(test, positive)| {
                Some(self.term(test.argument_of(Builtin::Exists).filter(|_| positive)?))
            })
            .collect();
        if let Some(given) = given.filter(|given| given.len() > 1) {
            let verb = if mood == Mood::Must {
                "must be"
            } else if word == "or" {
                "is"
            } else {
                "are"
            };
            return format!("{} {verb} given", series(&given, word));
        }
        let part = |&claim: &Claim<'_>| {
            let text = self.clause(claim.0, claim.1, mood);
            let is_compound = parts(claim, word == "or").len() > 1 || text.starts_with("for each");
            if is_compound && claims.len() > 1 { format!("({text})") } else { text }
        };
        let texts: Vec<String> = claims.iter().map(part).collect();
        texts.join(&if texts.iter().any(|text| text.len() > 50) {
            format!(", {word} ")
        } else {
            format!(" {word} ")
        })
    }

    /// `NOT a OR b` is "if a, b".
    fn alternatives(&self, any: Vec<Claim<'_>>, mood: Mood) -> String {
        let (mut guards, mut rest): (Vec<_>, Vec<_>) =
            any.into_iter().partition(|&claim| mood == Mood::Must && is_guard(claim));
        if rest.is_empty() {
            rest.extend(guards.pop());
        }
        if guards.is_empty() {
            return self.joined(&rest, mood, "or");
        }
        // With a condition there already, "a is given, or b must be c" reads best as a second one.
        let is_presence =
            |&(test, positive): &Claim<'_>| positive && test.kind == Kind::Builtin(Builtin::Exists);
        if !rest.iter().all(is_presence) {
            guards.extend(rest.extract_if(.., |claim| is_presence(claim)));
        }
        let conditions: Vec<Claim<'_>> =
            guards.iter().map(|&(guard, positive)| (guard, !positive)).collect();
        let stated: Vec<String> = conditions
            .iter()
            .map(|&(condition, positive)| self.clause(condition, positive, Mood::Is))
            .collect();
        // "Is given" adds nothing to a condition on the same value.
        let is_implied = |text: &str| {
            text.strip_suffix("given").is_some_and(|start| {
                stated.iter().any(|other| other != text && other.starts_with(start))
            })
        };
        let kept: Vec<Claim<'_>> = conditions
            .iter()
            .zip(&stated)
            .filter(|(_, text)| !is_implied(text))
            .map(|(&claim, _)| claim)
            .collect();
        let mut speaker = self.clone();
        if let ([(condition, true)], None) = (&kept[..], &self.topic) {
            speaker.topic = condition.argument_of(Builtin::Exists).map(|given| self.plain(given));
        }
        let demand = match rest[..] {
            [only] => {
                let mut all = parts(only, true);
                let last = all[all.len() - 1];
                all.retain(|&(part, positive)| {
                    !stated.contains(&self.clause(part, positive, Mood::Is))
                });
                speaker.joined(
                    if all.is_empty() { std::slice::from_ref(&last) } else { &all },
                    mood,
                    "and",
                )
            }
            _ => speaker.joined(&rest, mood, "or"),
        };
        format!("if {}, {demand}", self.joined(&kept, Mood::Is, "and"))
    }

    fn is(&self, subject: &str, positive: bool, mood: Mood, complement: &str) -> String {
        let verb = match (mood, positive) {
            (Mood::Must, true) => "must be",
            (Mood::Must, false) => "must not be",
            (Mood::Is, true) => "is",
            (Mood::Is, false) => "is not",
        };
        format!("{subject} {verb} {complement}")
    }

    /// For a test that a value is of one of some types: the value, and the types' names.
    fn type_test<'e>(&self, test: &'e Expr) -> Option<(&'e Expr, Vec<String>)> {
        let (value, names) = match test.as_binary()? {
            (Operator::In, name, types) => {
                (types.argument_of(Builtin::Typeof)?, std::slice::from_ref(name))
            }
            (operator, count, limit) => match (operator, limit.as_integer()?) {
                (Operator::Equal | Operator::AtLeast, 1)
                | (Operator::Greater | Operator::NotEqual, 0) => {
                    count.argument_of(Builtin::Sizeof)?.as_type_filter()?
                }
                _ => return None,
            },
        };
        let name = |name: &Expr| {
            name.as_text()
                .map(|text| self.type_name(text).unwrap_or(text).replace(char::is_control, " "))
        };
        Some((
            value,
            names.iter().map(name).collect::<Option<Vec<_>>>().filter(|names| !names.is_empty())?,
        ))
    }

    fn is_of_type(&self, value: &Expr, names: &[String], positive: bool, mood: Mood) -> String {
        self.is(
            &self.term(value),
            positive,
            mood,
            &format!("{} {}", article(&names[0]), series(names, "or")),
        )
    }

    fn simple(&self, (expression, positive): Claim<'_>, mood: Mood) -> String {
        let operands = &expression.operands[..];
        let is = |subject: &Expr, complement: &str| {
            self.is(&self.term(subject), positive, mood, complement)
        };
        if let Some((value, names)) = self.type_test(expression) {
            return self.is_of_type(value, &names, positive, mood);
        }
        match expression.kind {
            Kind::Builtin(Builtin::Exists) => is(&operands[0], "given"),
            Kind::Builtin(Builtin::Odd) => is(&operands[0], "odd"),
            Kind::Builtin(Builtin::ValueUnique) => is(&operands[0], "free of equal members"),
            Kind::Builtin(Builtin::ValueIn) => {
                is(&operands[1], &format!("equal to a member of {}", self.term(&operands[0])))
            }
            Kind::Call(id) if let Some(attribute) = claims::unique_attribute(self.schema, id) => {
                self.is(
                    &format!("the {attribute} of each of {}", self.term(&operands[0])),
                    positive,
                    mood,
                    "unique",
                )
            }
            Kind::Interval([low, high]) => {
                let [least, most] = [&operands[0], &operands[2]].map(|bound| self.term(bound));
                let (above, below) = (
                    if low == Operator::Less { "greater than" } else { "at least" },
                    if high == Operator::Less { "less than" } else { "at most" },
                );
                is(&operands[1], &format!("{above} {least} and {below} {most}"))
            }
            Kind::Binary(Operator::Xor) => {
                let sides = claims::alternatives(expression);
                let stated: Vec<String> =
                    sides.iter().map(|side| self.clause(side, true, Mood::Is)).collect();
                let count = match (positive, sides.len()) {
                    (true, 2) => "exactly one",
                    (false, 2) => "both or neither",
                    (true, 3) => "exactly one (or all three)",
                    (true, _) => "an odd number",
                    (false, _) => "an even number",
                };
                format!(
                    "{count} of these {} ({})",
                    if mood == Mood::Must { "must hold" } else { "holds" },
                    stated.join("; ")
                )
            }
            Kind::Binary(Operator::In)
                if operands[1].kind == Kind::Aggregate && !operands[1].operands.is_empty() =>
            {
                is(
                    &operands[0],
                    &series(
                        &operands[1]
                            .operands
                            .iter()
                            .map(|option| self.term(option))
                            .collect::<Vec<_>>(),
                        "or",
                    ),
                )
            }
            Kind::Binary(Operator::In) => {
                is(&operands[0], &format!("among {}", self.term(&operands[1])))
            }
            Kind::Binary(Operator::Like) => {
                is(&operands[0], &format!("like {}", self.term(&operands[1])))
            }
            Kind::Binary(operator) => {
                self.comparison(operator, &operands[0], &operands[1], positive, mood)
            }
            _ => {
                self.is(&self.term(expression), true, mood, if positive { "TRUE" } else { "FALSE" })
            }
        }
    }

    fn comparison(
        &self,
        operator: Operator,
        left: &Expr,
        right: &Expr,
        positive: bool,
        mood: Mood,
    ) -> String {
        use Operator::*;
        let (operator, positive) =
            match (operator, right.as_integer(), left.argument_of(Builtin::Sizeof)) {
                (NotEqual, ..) => (Equal, !positive),
                (NotSame, ..) => (Same, !positive),
                (Greater, Some(0), Some(_)) => (Equal, !positive),
                _ => (operator, positive),
            };
        let is_zero = operator == Equal && right.as_integer() == Some(0);
        if let Some((variable, source, condition)) = left.as_count() {
            let is_all = operator == Equal
                && right.argument_of(Builtin::Sizeof).is_some_and(|whole| whole.same_as(source));
            let whole = match source.kind {
                Kind::Extent(entity) => self.schema[entity].name.clone(),
                _ => format!("member of {}", self.term(source))
                    .replace("member of the members of", "member of"),
            };
            match (is_zero || is_all, positive) {
                (true, true) => {
                    return format!(
                        "for each {whole}, {}",
                        self.about(variable).clause(condition, is_all, mood)
                    );
                }
                (true, false) => {
                    return format!(
                        "for some {whole}, {}",
                        self.about(variable).clause(condition, is_zero, mood)
                    );
                }
                _ => {}
            }
        }
        match left
            .argument_of(Builtin::Sizeof)
            .filter(|_| is_zero)
            .map(|whole| (whole, whole.as_type_filter()))
        {
            Some((_, Some((value, names)))) if !names.is_empty() => {
                let names: Vec<String> =
                    names.iter().map(|name| self.plain(name).trim_matches('\'').into()).collect();
                return self.is_of_type(value, &names, !positive, mood);
            }
            Some((whole, _)) if !self.term(whole).starts_with("the ") => {
                return self.is(&self.term(whole), positive, mood, "empty");
            }
            _ => {}
        }
        let is_constant = matches!(right.kind, Kind::Literal(_) | Kind::Item(_));
        let relation = match (operator, positive) {
            (Less, true) | (AtLeast, false) => "less than ",
            (AtMost, true) | (Greater, false) => "at most ",
            (Greater, true) | (AtMost, false) => "greater than ",
            (AtLeast, true) | (Less, false) => "at least ",
            (Same, _) => "the same as ",
            _ if is_constant => "",
            _ => "equal to ",
        };
        let affirmative = positive || !matches!(operator, Equal | Same);
        self.is(&self.term(left), affirmative, mood, &format!("{relation}{}", self.term(right)))
    }
}
