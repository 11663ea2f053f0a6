//! Fingerprints of what code means. Layout, remarks, letter case, the names of variables, needless
//! qualifiers and the schema's own name in strings do not count.
//!
//! A fingerprint is a hash of the code's shape, then the names that the shape has holes for, with
//! a dot before each attribute's. A comparison can thus see through a rename.

use std::{collections::HashMap, fmt::Write};

use crate::{schema::*, span::Span};

struct Printer<'a> {
    schema: &'a Schema,
    /// In the order in which they are declared or met.
    variables: Vec<VariableId>,
    names: Vec<String>,
    type_names: HashMap<Span, String>,
    text: String,
}

pub(crate) fn of_expression(schema: &Schema, expression: &Expr) -> String {
    let mut printer = Printer {
        schema,
        variables: Vec::new(),
        names: Vec::new(),
        type_names: HashMap::new(),
        text: String::new(),
    };
    names_in(schema, expression, &mut printer.type_names);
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
        type_names: HashMap::new(),
        text: String::new(),
    };
    algorithm.each_expression(&mut |root| names_in(schema, root, &mut printer.type_names));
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

/// Whether a group qualifier names an entity that its operand surely is.
pub(super) fn is_needless(schema: &Schema, group: &Expr) -> bool {
    matches!((&group.kind, &group.operands[0].ty), (&Kind::Group(entity), &Ty::Named(own)) if schema.is_subtype(own, entity))
}

/// Finds the strings that are names of the schema's types or roles, each without the schema's name.
/// Those are matched in any letter case, which a string that is compared with a value is not.
pub(super) fn names_in(schema: &Schema, root: &Expr, found: &mut HashMap<Span, String>) {
    /// `is_name` is `None` where only the string can tell, as in an argument.
    fn visit(
        schema: &Schema,
        part: &Expr,
        is_name: Option<bool>,
        found: &mut HashMap<Span, String>,
    ) {
        if let Some(text) = part.as_text()
            && let Some((own, name)) = text.split_once('.')
            && is_name.unwrap_or(!text.contains(char::is_lowercase))
            && schema.names.iter().any(|known| known.eq_ignore_ascii_case(own))
            && !name.contains(' ')
        {
            found.insert(part.span, name.into());
        }
        let has_types = part
            .operands
            .iter()
            .any(|own| matches!(own.kind, Kind::Builtin(Builtin::Typeof | Builtin::Rolesof)));
        let inner = match part.kind {
            Kind::Builtin(Builtin::Usedin) => Some(true),
            Kind::Binary(_) if has_types => Some(true),
            Kind::Aggregate | Kind::Binary(Operator::Add) => is_name,
            Kind::Binary(Operator::Equal | Operator::NotEqual | Operator::Like)
                if part
                    .operands
                    .iter()
                    .any(|own| matches!(own.kind, Kind::Attribute(..) | Kind::This)) =>
            {
                Some(false)
            }
            _ => None,
        };
        part.operands.iter().for_each(|operand| visit(schema, operand, inner, found));
    }
    visit(schema, root, None, found);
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
        match &expression.kind {
            Kind::Group(_) if is_needless(schema, expression) => {
                return self.expression(&expression.operands[0]);
            }
            Kind::Literal(Literal::Text(text)) => {
                match self.type_names.get(&expression.span).cloned() {
                    Some(name) => name
                        .split('.')
                        .zip(["own", "attribute"].iter().cycle())
                        .for_each(|(part, sort)| self.name(sort, part)),
                    None => self.word(format_args!("'{}'", text.replace('\'', "''"))),
                }
            }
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
                Statement::Note(_) => {}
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
