//! Fingerprints of what code means. Layout, remarks, letter case, the names of variables, needless
//! qualifiers and the schema's own name in strings do not count.
//!
//! A fingerprint is a hash of the code's shape, then the names that the shape has holes for, with
//! a dot before each attribute's. A comparison can thus see through a rename.

use std::fmt::Write;

use crate::schema::*;

struct Printer<'a> {
    schema: &'a Schema,
    /// In the order in which they are declared or met.
    variables: Vec<VariableId>,
    names: Vec<String>,
    text: String,
}

pub(crate) fn of_expression(schema: &Schema, expression: &Expr) -> String {
    let mut printer =
        Printer { schema, variables: Vec::new(), names: Vec::new(), text: String::new() };
    printer.expression(expression);
    printer.finish()
}

/// For a global rule, `rule` is the one of its WHERE rules to include.
pub(crate) fn of_algorithm(
    schema: &Schema,
    algorithm: &Algorithm,
    rule: Option<&DomainRule>,
) -> String {
    let mut printer = Printer {
        schema,
        variables: algorithm.parameters.clone(),
        names: Vec::new(),
        text: String::new(),
    };
    for &parameter in &algorithm.parameters {
        printer.ty(&schema[parameter].ty);
        printer.word(algorithm.outputs.contains(&parameter));
    }
    printer.ty(&algorithm.result);
    for (variable, initial) in &algorithm.locals {
        printer.variable(*variable);
        printer.ty(&schema[*variable].ty);
        initial.iter().for_each(|initial| printer.expression(initial));
    }
    printer.block(&algorithm.body);
    rule.iter().for_each(|rule| printer.expression(&rule.condition));
    printer.finish()
}

/// FNV-1a, which is the same on every machine and in every release.
fn hash(text: &str) -> String {
    let mix = |hash: u64, byte: u8| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3);
    format!("{:016x}", text.bytes().fold(0xcbf2_9ce4_8422_2325, mix))
}

impl Printer<'_> {
    fn word(&mut self, word: impl std::fmt::Display) {
        _ = write!(self.text, "{word} ");
    }

    fn name(&mut self, sort: &str, name: &str) {
        let name =
            format!("{}{}", if sort == "attribute" { "." } else { "" }, name.to_ascii_lowercase());
        let hole = self.names.iter().position(|known| *known == name).unwrap_or(self.names.len());
        self.names.extend((hole == self.names.len()).then_some(name));
        self.word(format_args!("{sort}:{hole}"));
    }

    fn finish(self) -> String {
        [vec![hash(&self.text)], self.names].concat().join(" ")
    }

    fn variable(&mut self, variable: VariableId) {
        if !self.variables.contains(&variable) {
            self.variables.push(variable);
        }
        self.word(format_args!(
            "${}",
            self.variables.iter().take_while(|&&other| other != variable).count()
        ));
    }

    fn ty(&mut self, ty: &Ty) {
        match ty {
            Ty::Named(id) => self.name("type", &self.schema[*id].name),
            Ty::Aggregate(aggregate) => self.word(aggregate.kind.keyword()),
            _ => self.word(self.schema.describe(ty)),
        }
        if let Ty::Aggregate(aggregate) = ty {
            for bound in [&aggregate.low, &aggregate.high] {
                match bound {
                    Bound::Open => self.word('?'),
                    Bound::At(value) => self.word(value),
                    Bound::Computed(bound) => self.expression(bound),
                }
            }
            self.ty(&aggregate.of);
        }
    }

    fn expression(&mut self, expression: &Expr) {
        let schema = self.schema;
        let is_own = |(name, _): &(&str, &str)| {
            schema.names.iter().any(|own| own.eq_ignore_ascii_case(name))
        };
        match &expression.kind {
            &Kind::Group(entity) if matches!(expression.operands[0].ty, Ty::Named(own) if schema.is_subtype(own, entity)) =>
            {
                return self.expression(&expression.operands[0]);
            }
            Kind::Literal(Literal::Text(text)) => match text.split_once('.').filter(is_own) {
                Some((_, name)) if !name.contains(' ') => name
                    .split('.')
                    .zip(["own", "attribute"].iter().cycle())
                    .for_each(|(part, sort)| self.name(sort, part)),
                _ => self.word(format_args!("'{}'", text.replace('\'', "''"))),
            },
            Kind::Literal(Literal::Integer(value)) => self.word(value),
            Kind::Literal(Literal::Real(value)) => self.word(value),
            Kind::Literal(Literal::Binary(bits)) => self.word(format_args!("%{bits}")),
            Kind::Literal(Literal::Logical(value)) => {
                self.word(value.map_or("unknown", |value| if value { "true" } else { "false" }))
            }
            Kind::Literal(Literal::Unset) => self.word('?'),
            Kind::Item(item) => self.word(format_args!(".{item}.")),
            Kind::Attribute(name, _) => self.name("attribute", name),
            Kind::Extent(id) => self.name("extent", &schema[*id].name),
            Kind::Group(id) => self.name("group", &schema[*id].name),
            Kind::Construct(id) => self.name("new", &schema[*id].name),
            Kind::Call(id) => self.name("call", &schema[*id].name),
            Kind::Variable(variable) | Kind::Query(variable) => self.variable(*variable),
            Kind::Builtin(builtin) => self.word(builtin.name()),
            Kind::Binary(operator) => self.word(operator.text()),
            Kind::Interval([low, high]) => {
                self.word(format_args!("{{{} {}}}", low.text(), high.text()))
            }
            Kind::Faulty(cause) => self.name("faulty", cause),
            Kind::This => self.word("self"),
            Kind::Index => self.word("index"),
            Kind::Not => self.word("not"),
            Kind::Negate => self.word("negate"),
            Kind::Aggregate => self.word("aggregate"),
            Kind::Repeated => self.word("repeated"),
        }
        self.word('(');
        expression.operands.iter().for_each(|operand| self.expression(operand));
        self.word(')');
    }

    fn block(&mut self, block: &[Statement]) {
        self.word('{');
        for statement in block {
            match statement {
                Statement::Assign(..) => self.word(":="),
                Statement::Call(id, _) => self.name("call", &self.schema[*id].name),
                Statement::Return(_) => self.word("return"),
                Statement::Escape => self.word("escape"),
                Statement::Skip => self.word("skip"),
                Statement::If(_, then, otherwise) => {
                    [then, otherwise].into_iter().for_each(|block| self.block(block))
                }
                Statement::Case(_, actions, otherwise) => {
                    for (labels, body) in actions {
                        self.word(labels.len());
                        self.block(body);
                    }
                    self.block(otherwise);
                }
                Statement::Repeat(repeat) => {
                    self.word(format_args!(
                        "repeat {} {}",
                        repeat.while_.is_some(),
                        repeat.until.is_some()
                    ));
                    repeat.increment.iter().for_each(|(variable, _)| self.variable(*variable));
                    self.block(&repeat.body);
                }
            }
            statement.expressions().into_iter().for_each(|expression| self.expression(expression));
        }
        self.word('}');
    }
}
