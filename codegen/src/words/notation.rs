//! Code in a plain notation of our own, made from its resolved form. Layout, remarks and needless
//! qualifiers do not show in it, and whatever a [fingerprint](super::fingerprint) counts does.

use std::collections::HashMap;

use super::fingerprint;
use crate::{schema::*, span::Span};

/// A longer line is broken at its outermost `and`, `or` or condition.
const WIDTH: usize = 96;

struct Writer<'a> {
    schema: &'a Schema,
    /// The strings that are names, without their schema's.
    names: HashMap<Span, String>,
    lines: Vec<String>,
}

pub(crate) fn of_expression(schema: &Schema, expression: &Expr) -> Vec<String> {
    let mut writer = Writer { schema, names: HashMap::new(), lines: Vec::new() };
    fingerprint::names_in(schema, expression, &mut writer.names);
    writer.wrapped(0, "", expression, "");
    writer.lines
}

/// For a global rule, `rule` is the one of its WHERE rules to include.
pub(crate) fn of_algorithm(
    schema: &Schema,
    own: &Algorithm,
    rule: Option<&DomainRule>,
) -> Vec<String> {
    let mut writer = Writer { schema, names: HashMap::new(), lines: Vec::new() };
    own.each_expression(&mut |root| fingerprint::names_in(schema, root, &mut writer.names));
    if let (AlgorithmKind::Constant, [Statement::Return(Some(value))]) = (own.kind, &own.body[..]) {
        writer.wrapped(0, &format!("{} = ", writer.ty(&own.result)), value, "");
        return writer.lines;
    }
    for &id in &own.parameters {
        let word = if own.outputs.contains(&id) { "changes" } else { "takes" };
        writer.line(0, format!("{word} {}: {}", schema[id].name, writer.ty(&schema[id].ty)));
    }
    if own.kind == AlgorithmKind::Function {
        writer.line(0, format!("gives {}", writer.ty(&own.result)));
    }
    for (id, initial) in &own.locals {
        let head = format!("let {}: {}", schema[*id].name, writer.ty(&schema[*id].ty));
        match initial {
            Some(initial) => writer.wrapped(0, &format!("{head} = "), initial, ""),
            None => writer.line(0, head),
        }
    }
    writer.block(0, &own.body);
    rule.iter().for_each(|rule| {
        writer.wrapped(0, if writer.lines.is_empty() { "" } else { "demand " }, &rule.condition, "")
    });
    writer.lines
}

/// The word for an operator, and how tightly it binds.
fn operator(operator: Operator) -> (String, u8) {
    use Operator::*;
    let word = match operator {
        Equal => "==",
        NotEqual => "!=",
        Same => "same as",
        NotSame => "not same as",
        Join => "with",
        Power => "^",
        other => other.text(),
    };
    let strength = match operator {
        Or | Xor => 1,
        And => 2,
        Add | Subtract => 5,
        Multiply | Divide | Quotient | Modulo | Join => 6,
        Power => 7,
        _ => 4,
    };
    (word.to_lowercase(), strength)
}

impl Writer<'_> {
    fn line(&mut self, depth: usize, text: impl std::fmt::Display) {
        self.lines.push(format!("{}{text}", "  ".repeat(depth)));
    }

    fn wrapped(&mut self, depth: usize, before: &str, expression: &Expr, after: &str) {
        let (whole, operands) = (self.text(expression, 0), &expression.operands[..]);
        let bracketed = |part: &Expr, least: u8| {
            if self.strength(part) < least { ("(", ")") } else { ("", "") }
        };
        match expression.kind {
            _ if depth * 2 + before.len() + whole.len() + after.len() <= WIDTH || depth > 24 => {}
            Kind::Binary(own @ (Operator::And | Operator::Or | Operator::Xor)) => {
                let (mut parts, (word, strength)) =
                    (vec![&operands[0], &operands[1]], operator(own));
                while parts[0].kind == expression.kind {
                    parts.splice(..1, &parts[0].operands);
                }
                let brackets: Vec<_> =
                    parts.iter().map(|part| bracketed(part, strength + 2)).collect();
                for (at, (part, (open, close))) in parts.iter().zip(brackets).enumerate() {
                    let (depth, before) = if at == 0 {
                        (depth, before.into())
                    } else {
                        (depth + 1, format!("{word} "))
                    };
                    self.wrapped(
                        depth,
                        &format!("{before}{open}"),
                        part,
                        &format!("{close}{}", if at + 1 == parts.len() { after } else { "" }),
                    );
                }
                return;
            }
            Kind::Query(variable) => {
                self.wrapped(
                    depth,
                    &format!("{before}[{} in ", self.schema[variable].name),
                    &operands[0],
                    "",
                );
                return self.wrapped(depth + 2, "where ", &operands[1], &format!("]{after}"));
            }
            Kind::Builtin(builtin) if operands.len() == 1 => {
                return self.wrapped(
                    depth,
                    &format!("{before}{}(", function(builtin)),
                    &operands[0],
                    &format!("){after}"),
                );
            }
            Kind::Not => {
                return self.wrapped(
                    depth,
                    &format!("{before}not ("),
                    &operands[0],
                    &format!("){after}"),
                );
            }
            Kind::Binary(own) if self.type_test(expression).is_none() => {
                let (word, strength) = operator(own);
                let [(open, close), (also_open, also_close)] = [
                    bracketed(&operands[0], strength + u8::from(strength == 4)),
                    bracketed(&operands[1], strength + 1),
                ];
                let right = self.text(&operands[1], strength + 1);
                if right.len() < 24 {
                    return self.wrapped(
                        depth,
                        &format!("{before}{open}"),
                        &operands[0],
                        &format!("{close} {word} {right}{after}"),
                    );
                }
                self.wrapped(depth, &format!("{before}{open}"), &operands[0], close);
                return self.wrapped(
                    depth + 1,
                    &format!("{word} {also_open}"),
                    &operands[1],
                    &format!("{also_close}{after}"),
                );
            }
            Kind::Aggregate if operands.len() > 1 => {
                self.line(depth, format!("{before}["));
                operands.iter().for_each(|member| self.wrapped(depth + 2, "", member, ","));
                return self.line(depth + 1, format!("]{after}"));
            }
            _ => {}
        }
        self.line(depth, format!("{before}{whole}{after}"));
    }

    fn block(&mut self, depth: usize, block: &[Statement]) {
        if block.is_empty() && depth > 0 {
            self.line(depth, "nothing");
        }
        for statement in block {
            match statement {
                Statement::Assign(target, value) => {
                    self.wrapped(depth, &format!("{} = ", self.text(target, 0)), value, "")
                }
                Statement::If(..) => self.choice(depth, "if ", statement),
                Statement::Case(selector, actions, otherwise) => {
                    self.wrapped(depth, "by ", selector, ":");
                    for (labels, body) in actions {
                        self.line(depth + 1, format!("when {}:", self.list(labels)));
                        self.block(depth + 2, body);
                    }
                    if !otherwise.is_empty() {
                        self.line(depth + 1, "else:");
                        self.block(depth + 2, otherwise);
                    }
                }
                Statement::Repeat(repeat) => {
                    let range = repeat.increment.as_ref().map(|(id, [from, to, by])| {
                        let step = if by.as_integer() == Some(1) {
                            String::new()
                        } else {
                            format!(" step {}", self.text(by, 0))
                        };
                        format!(
                            "for {} from {} to {}{step}",
                            self.schema[*id].name,
                            self.text(from, 0),
                            self.text(to, 0)
                        )
                    });
                    let tests = [("while", &repeat.while_), ("until", &repeat.until)];
                    let tests: String = tests
                        .iter()
                        .filter_map(|(word, test)| {
                            Some(format!(" {word} {}", self.text(test.as_ref()?, 0)))
                        })
                        .collect();
                    self.line(depth, format!("{}{tests}:", range.as_deref().unwrap_or("loop")));
                    self.block(depth + 1, &repeat.body);
                }
                Statement::Call(id, arguments) => {
                    self.line(depth, format!("{}({})", self.schema[*id].name, self.list(arguments)))
                }
                Statement::Return(Some(value)) => self.wrapped(depth, "give ", value, ""),
                Statement::Return(None) => self.line(depth, "stop"),
                Statement::Escape => self.line(depth, "leave the loop"),
                Statement::Skip => self.line(depth, "next round"),
                Statement::Note(_) => {}
            }
        }
    }

    fn choice(&mut self, depth: usize, word: &str, statement: &Statement) {
        let Statement::If(condition, then, otherwise) = statement else { return };
        self.wrapped(depth, word, condition, ":");
        self.block(depth + 1, then);
        match &otherwise[..] {
            [] => {}
            [next @ Statement::If(..)] => self.choice(depth, "else if ", next),
            _ => {
                self.line(depth, "else:");
                self.block(depth + 1, otherwise);
            }
        }
    }

    fn ty(&self, ty: &Ty) -> String {
        let Ty::Aggregate(own) = ty else {
            return if let Ty::Named(id) = ty {
                self.schema[*id].name.clone()
            } else {
                self.schema.describe(ty).to_lowercase()
            };
        };
        let [low, high] = [&own.low, &own.high].map(|bound| match bound {
            Bound::Open => String::new(),
            Bound::At(value) => value.to_string(),
            Bound::Computed(value) => self.text(value, 8),
        });
        let is_plain =
            high.is_empty() && low == if own.kind == AggregateKind::Array { "" } else { "0" };
        format!(
            "{}{} of {}",
            own.kind.keyword().to_lowercase(),
            if is_plain { String::new() } else { format!(" {low}..{high}") },
            self.ty(&own.of)
        )
    }

    fn list(&self, all: &[Expr]) -> String {
        all.iter().map(|each| self.text(each, 0)).collect::<Vec<_>>().join(", ")
    }

    /// For `'S.T' IN TYPEOF(value)`, where there is such a type.
    fn type_test<'e>(&self, test: &'e Expr) -> Option<(&'e Expr, TypeId)> {
        let (Operator::In, name, types) = test.as_binary()? else { return None };
        Some((types.argument_of(Builtin::Typeof)?, self.schema.qualified(name.as_text()?)?))
    }

    fn strength(&self, expression: &Expr) -> u8 {
        match expression.kind {
            Kind::Binary(own) => operator(own).1,
            Kind::Not | Kind::Repeated => 3,
            Kind::Interval(_) => 4,
            Kind::Negate => 7,
            _ => 8,
        }
    }

    /// In brackets, if it binds less tightly than `least`.
    fn text(&self, expression: &Expr, least: u8) -> String {
        let (schema, operands) = (self.schema, &expression.operands[..]);
        let text = match &expression.kind {
            _ if let Some((value, ty)) = self.type_test(expression) => {
                format!("{} is {}", self.text(value, 5), schema[ty].name)
            }
            Kind::Literal(Literal::Unset) => "?".into(),
            Kind::Literal(Literal::Logical(value)) => {
                value.map_or("unknown".into(), |value| value.to_string())
            }
            Kind::Literal(Literal::Integer(value)) => value.to_string(),
            Kind::Literal(Literal::Real(value)) => value.to_string(),
            Kind::Literal(Literal::Binary(bits)) => format!("bits {bits}"),
            Kind::Literal(Literal::Text(text)) => match self.names.get(&expression.span) {
                Some(name) => format!("`{}`", spelled(schema, text).unwrap_or(name.clone())),
                None => format!("{text:?}"),
            },
            Kind::Item(item) => format!(".{item}."),
            Kind::This => "self".into(),
            Kind::Variable(id) => schema[*id].name.clone(),
            Kind::Extent(id) => format!("all({})", schema[*id].name),
            Kind::Attribute(name, _) => match self.text(&operands[0], 8) {
                of if of == "self" => name.clone(),
                of => format!("{of}.{name}"),
            },
            Kind::Group(_) if fingerprint::is_needless(schema, expression) => {
                return self.text(&operands[0], least);
            }
            Kind::Group(id) => format!("({} as {})", self.text(&operands[0], 5), schema[*id].name),
            Kind::Index => format!("{}[{}]", self.text(&operands[0], 8), self.list(&operands[1..])),
            Kind::Not => format!("not {}", self.text(&operands[0], 5)),
            Kind::Negate => format!("-{}", self.text(&operands[0], 8)),
            &Kind::Binary(own) => {
                let (word, strength) = operator(own);
                // `and` inside `or` gets brackets too, for the reader's sake.
                let tighter = if strength <= 2 { 3 } else { strength + 1 };
                let chains =
                    strength != 4 && (operands[0].kind == expression.kind || strength == 5);
                format!(
                    "{} {word} {}",
                    self.text(&operands[0], if chains { strength } else { tighter }),
                    self.text(&operands[1], tighter)
                )
            }
            Kind::Interval([low, high]) => {
                let [least, value, most] = [0, 1, 2].map(|at| self.text(&operands[at], 5));
                format!("{least} {} {value} {} {most}", low.text(), high.text())
            }
            Kind::Aggregate => format!("[{}]", self.list(operands)),
            Kind::Repeated => {
                format!("{} times {}", self.text(&operands[1], 5), self.text(&operands[0], 5))
            }
            Kind::Query(id) => format!(
                "[{} in {} where {}]",
                schema[*id].name,
                self.text(&operands[0], 0),
                self.text(&operands[1], 0)
            ),
            Kind::Builtin(builtin) if operands.is_empty() => function(*builtin),
            Kind::Builtin(builtin) => format!("{}({})", function(*builtin), self.list(operands)),
            Kind::Call(id) if schema[*id].kind == AlgorithmKind::Constant => {
                schema[*id].name.clone()
            }
            Kind::Call(id) => format!("{}({})", schema[*id].name, self.list(operands)),
            Kind::Construct(id) => format!("new {}({})", schema[*id].name, self.list(operands)),
            Kind::Faulty(cause) => format!("error({cause})"),
        };
        if self.strength(expression) < least { format!("({text})") } else { text }
    }
}

fn function(builtin: Builtin) -> String {
    match builtin {
        Builtin::Sizeof => "size".into(),
        Builtin::Exists => "given".into(),
        Builtin::Typeof => "types".into(),
        Builtin::Usedin => "users".into(),
        Builtin::Nvl => "first_given".into(),
        Builtin::Hiindex => "last_index".into(),
        Builtin::Loindex => "first_index".into(),
        other => other.name().to_lowercase(),
    }
}

/// The declared spelling of the type or the role that a string names.
fn spelled(schema: &Schema, text: &str) -> Option<String> {
    let role = || {
        schema.role(text).map(|(entity, attribute)| {
            format!("{}.{}", schema[entity].name, schema[attribute].name)
        })
    };
    schema.qualified(text).map(|id| schema[id].name.clone()).or_else(role)
}
