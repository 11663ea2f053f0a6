//! Values in words.

use super::{Speaker, sentence::Mood};
use crate::schema::*;

/// `a`, `a or b`, `a, b or c`.
pub(super) fn series(parts: &[String], word: &str) -> String {
    match parts {
        [rest @ .., last] if !rest.is_empty() => format!("{} {word} {last}", rest.join(", ")),
        _ => parts.concat(),
    }
}

impl Speaker<'_> {
    pub(crate) fn term(&self, expression: &Expr) -> String {
        let plain = self.plain(expression);
        match self.topic.as_ref().and_then(|topic| plain.strip_prefix(topic)) {
            Some("") => "it".into(),
            Some(rest) if rest.starts_with('.') => format!("its {}", &rest[1..]),
            _ => plain,
        }
    }

    /// `a, b or c`
    pub(crate) fn series<'e>(&self, all: impl IntoIterator<Item = &'e Expr>, word: &str) -> String {
        series(&all.into_iter().map(|each| self.term(each)).collect::<Vec<_>>(), word)
    }

    /// The term without "it" at its head.
    pub(super) fn plain(&self, expression: &Expr) -> String {
        let (schema, operands) = (self.schema, &expression.operands[..]);
        let all =
            || operands.iter().map(|operand| self.term(operand)).collect::<Vec<_>>().join(", ");
        match &expression.kind {
            Kind::Literal(Literal::Unset) => "?".into(),
            Kind::Literal(Literal::Logical(value)) => {
                value.map_or("UNKNOWN", |value| if value { "TRUE" } else { "FALSE" }).into()
            }
            Kind::Literal(Literal::Integer(value)) => value.to_string(),
            Kind::Literal(Literal::Real(value)) => {
                format!("{value:?}").trim_end_matches(".0").into()
            }
            Kind::Literal(Literal::Text(text)) => {
                format!("'{}'", self.type_name(text).unwrap_or(text).replace(char::is_control, " "))
            }
            Kind::Literal(Literal::Binary(bits)) => format!("%{bits}"),
            Kind::Item(item) => item.clone(),
            Kind::Faulty(cause) => format!("what depends on the error in {cause}"),
            Kind::This => self.this.into(),
            Kind::Variable(variable) => self.name(*variable),
            Kind::Extent(entity) => format!("all {}", schema[*entity].name),
            Kind::Group(_) => self.plain(&operands[0]),
            Kind::Attribute(name, _) => match self.plain(&operands[0]) {
                of if of == self.this => name.clone(),
                of => format!("{of}.{name}"),
            },
            Kind::Index => {
                let indexes: Vec<String> =
                    operands[1..].iter().map(|index| self.term(index)).collect();
                match self.plain(&operands[0]) {
                    of if of == self.this => format!("member {} of {of}", indexes.join(" to ")),
                    _ if let Kind::Extent(entity) = operands[0].kind => {
                        format!("{}[{}]", schema[entity].name, indexes.join(":"))
                    }
                    of => format!("{of}[{}]", indexes.join(":")),
                }
            }
            Kind::Negate => format!("-{}", self.operand(&operands[0])),
            Kind::Binary(Operator::Join) => self.term(&operands[1]),
            Kind::Binary(operator) if schema.sorts(&expression.ty) != Sorts::LOGICAL => {
                format!(
                    "{} {} {}",
                    self.operand(&operands[0]),
                    operator.text(),
                    self.operand(&operands[1])
                )
            }
            Kind::Not | Kind::Binary(_) | Kind::Interval(_) => {
                format!("whether {}", self.clause(expression, true, Mood::Is))
            }
            Kind::Aggregate => format!("[{}]", all()),
            Kind::Repeated => {
                format!("{} ({} times)", self.term(&operands[0]), self.term(&operands[1]))
            }
            &Kind::Query(variable) => {
                format!(
                    "the members of {} for which {}",
                    self.term(&operands[0]),
                    self.about(variable).clause(&operands[1], true, Mood::Is)
                )
            }
            &Kind::Builtin(builtin) => self
                .builtin(builtin, operands)
                .unwrap_or_else(|| format!("{}({})", builtin.name(), all())),
            Kind::Call(id) if schema[*id].kind == AlgorithmKind::Constant => {
                schema[*id].name.clone()
            }
            Kind::Call(id) => format!("{}({})", schema[*id].name, all()),
            Kind::Construct(entity) => format!("{}({})", schema[*entity].name, all()),
        }
    }

    fn operand(&self, expression: &Expr) -> String {
        let term = self.term(expression);
        if matches!(expression.kind, Kind::Binary(_) | Kind::Query(_)) {
            format!("({term})")
        } else {
            term
        }
    }

    fn builtin(&self, builtin: Builtin, operands: &[Expr]) -> Option<String> {
        let Some(first) = operands.first() else { return Some(builtin.name().into()) };
        let is_array =
            self.schema.aggregate(&first.ty).is_some_and(|ty| ty.kind == AggregateKind::Array);
        let term = self.term(first);
        let what = match builtin {
            Builtin::Sizeof
                if let Some(members) = term.strip_prefix("the members ").or(term
                    .strip_prefix("the ")
                    .filter(|_| first.kind == Kind::Builtin(Builtin::Usedin))) =>
            {
                return Some(format!(
                    "the number of {}{members}",
                    if first.kind == Kind::Builtin(Builtin::Usedin) { "" } else { "members " }
                ));
            }
            Builtin::Sizeof if let Kind::Extent(entity) = first.kind => {
                return Some(format!("the number of {} instances", self.schema[entity].name));
            }
            Builtin::Hiindex if is_array => "last index",
            Builtin::Sizeof | Builtin::Hiindex => "size",
            Builtin::Abs => "absolute value",
            Builtin::Length => "length",
            Builtin::Blength => "number of bits",
            Builtin::Sqrt => "square root",
            Builtin::Typeof => "type",
            Builtin::Usedin => {
                return Some(match operands[1].as_text()? {
                    "" => format!("the instances that refer to {term}"),
                    role => {
                        let (entity, attribute) = self.schema.role(role)?;
                        format!(
                            "the {} instances that have {term} as {}",
                            self.schema[entity].name, self.schema[attribute].name
                        )
                    }
                });
            }
            _ => return None,
        };
        Some(if term == "it" { format!("its {what}") } else { format!("the {what} of {term}") })
    }

    /// The declared spelling of the type that a string names, or what follows its schema's name.
    pub(super) fn type_name<'t>(&'t self, text: &'t str) -> Option<&'t str> {
        let declared = self.schema.qualified(text).map(|id| &*self.schema[id].name);
        let is_own = |(schema, _): &(&str, &str)| {
            self.schema.names.iter().any(|own| own.eq_ignore_ascii_case(schema))
        };
        declared.or(text.split_once('.').filter(is_own).map(|(_, rest)| rest))
    }

    /// A speaker for whom "it" is a QUERY's variable.
    pub(crate) fn about(&self, variable: VariableId) -> Self {
        Self { topic: Some(self.name(variable)), ..self.clone() }
    }
}
