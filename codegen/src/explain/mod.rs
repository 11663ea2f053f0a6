//! Explaining one declaration, rule or function from a schema's outline.

mod diagram;

use std::fmt::Write;

use crate::{
    Error, Outline,
    diagnostic::nearest,
    outline::{Algorithm, Declaration, Form, Rule},
};

const WIDTH: usize = 100;

/// Words in lines that start with `indent`, the first of them with `first`.
fn wrap(first: &str, indent: usize, text: &str) -> String {
    let (mut out, mut column) = (format!("{first:indent$}"), first.len().max(indent));
    for (at, word) in text.split(' ').enumerate() {
        if at > 0 && column + word.len() >= WIDTH {
            (out, column) = (format!("{out}\n{:indent$}", ""), indent);
        } else if at > 0 {
            (out, column) = (out + " ", column + 1);
        }
        (out, column) = (out + word, column + word.len());
    }
    out + "\n"
}

fn section(out: &mut String, title: &str, body: String) {
    if !body.is_empty() {
        _ = write!(out, "\n{title}\n{body}");
    }
}

fn names<'a>(all: impl Iterator<Item = &'a String>) -> String {
    let all: Vec<&str> = all.map(String::as_str).collect();
    if all.is_empty() { String::new() } else { wrap("", 2, &all.join(", ")) }
}

fn logic(lines: &[String], indent: usize) -> String {
    lines.iter().map(|line| format!("{:indent$}{line}\n", "")).collect()
}

fn rules<'a>(all: impl Iterator<Item = (&'a str, &'a Rule)>) -> String {
    all.map(|(owner, rule)| format!("  {owner}.{}\n{}", rule.label, wrap("", 6, &rule.sentence)))
        .collect()
}

impl Outline {
    /// Every name that can be explained.
    fn known(&self) -> impl Iterator<Item = String> {
        let owners = self
            .declarations
            .values()
            .map(|each| (&each.name, &each.rules))
            .chain(self.algorithms.values().map(|each| (&each.name, &each.rules)));
        owners.flat_map(|(name, rules)| {
            [name.clone()]
                .into_iter()
                .chain(rules.iter().map(move |rule| format!("{name}.{}", rule.label)))
        })
    }

    /// The error for a name that neither this outline nor the others have.
    pub(crate) fn unknown(&self, name: &str, others: &[&Outline]) -> Error {
        let known: Vec<String> =
            others.iter().chain([&self]).flat_map(|outline| outline.known()).collect();
        let ending = || {
            known
                .iter()
                .map(String::as_str)
                .filter(|own| own.to_ascii_lowercase().ends_with(&name.to_ascii_lowercase()))
                .min_by_key(|own| own.len())
        };
        let hint = nearest(name, known.iter().map(String::as_str))
            .or_else(ending)
            .map(|near| format!("; did you mean {near}?"));
        Error::Usage(format!("{} has nothing named {name}{}", self.name, hint.unwrap_or_default()))
    }

    /// An entity's name and those of all its supertypes, the nearest first. Any other declaration has only its own.
    pub fn ancestry(&self, name: &str) -> Vec<&str> {
        self.get(name)
            .into_iter()
            .flat_map(|own| self.lineage(own))
            .rev()
            .map(|own| &*own.name)
            .collect()
    }

    pub(crate) fn require(&self, name: &str) -> Result<&Declaration, Error> {
        self.get(name).ok_or_else(|| match self.explain(name) {
            Ok(_) => Error::Usage(format!("{name} is not an entity or a type")),
            Err(unknown) => unknown,
        })
    }

    /// Describes an entity, a type, a function or a rule (`Wall.WR1`), named in any letter case.
    /// Headings start at the margin, and all else is indented.
    pub fn explain(&self, name: &str) -> Result<String, Error> {
        let key = name.to_ascii_lowercase();
        let found = self.declarations.get(&key).map(|each| self.explain_declaration(each));
        let found = found
            .or_else(|| self.algorithms.get(&key).map(|each| self.explain_algorithm(each)))
            .or_else(|| self.explain_rule(&key));
        found.ok_or_else(|| self.unknown(name, &[]))
    }

    fn explain_rule(&self, key: &str) -> Option<String> {
        let (owner, label) = key.rsplit_once('.')?;
        let declared = self
            .get(owner)
            .into_iter()
            .flat_map(|own| self.lineage(own).into_iter().rev())
            .map(|each| (&each.name, &each.rules, "WHERE rule"));
        let mut owners = declared
            .chain(self.algorithms.get(owner).map(|each| (&each.name, &each.rules, "global rule")));
        let (owner, rule, sort) = owners.find_map(|(name, rules, sort)| {
            Some((name, rules.iter().find(|rule| rule.label.eq_ignore_ascii_case(label))?, sort))
        })?;
        let sort = if rule.unique { "UNIQUE rule" } else { sort };
        let mut out = format!(
            "{owner}.{}: {sort} in {}\n\n{}",
            rule.label,
            self.name,
            wrap("", 2, &rule.sentence)
        );
        section(&mut out, "Logic", logic(&rule.logic, 2));
        for callee in rule
            .fingerprint
            .split(' ')
            .filter_map(|name| self.algorithms.get(name))
            .filter(|own| own.kind != "rule")
        {
            section(
                &mut out,
                &format!("The {} {}", callee.kind, callee.name),
                logic(&callee.logic, 2),
            );
        }
        Some(out)
    }

    fn explain_algorithm(&self, algorithm: &Algorithm) -> String {
        let Algorithm { name, kind, signature, used_by, .. } = algorithm;
        let mut out = format!("{name}: {kind} in {}\n\n{}", self.name, wrap("", 2, signature));
        section(&mut out, "Rules", rules(algorithm.rules.iter().map(|rule| (&**name, rule))));
        if algorithm.rules.is_empty() {
            section(&mut out, "Logic", logic(&algorithm.logic, 2));
        }
        for rule in &algorithm.rules {
            section(&mut out, &format!("Logic of {}", rule.label), logic(&rule.logic, 2));
        }
        section(&mut out, "Reaches", names(algorithm.reaches.iter()));
        section(&mut out, "Used by", names(used_by.iter()));
        out
    }

    fn explain_declaration(&self, own: &Declaration) -> String {
        let sort = match &own.form {
            Form::Entity(entity) => {
                if entity.is_abstract {
                    "abstract entity"
                } else {
                    "entity"
                }
            }
            Form::Defined(_) => "defined type",
            Form::Enumeration(_) => "enumeration",
            Form::Select(_) => "SELECT",
        };
        let mut out = format!("{}: {sort} in {}\n", own.name, self.name);
        let mut lineage = self.lineage(own);
        match &own.form {
            Form::Entity(_) => self.explain_entity(own, &mut out),
            Form::Enumeration(items) => section(&mut out, "Items", names(items.iter())),
            Form::Select(members) => section(&mut out, "Members", names(members.iter())),
            Form::Defined(ty) => {
                let (chain, end) = self.chain(ty);
                section(
                    &mut out,
                    "Defined as",
                    format!(
                        "  {}{end}\n",
                        chain.iter().map(|each| format!("{} = ", each.name)).collect::<String>()
                    ),
                );
                lineage.splice(..0, chain.into_iter().rev());
            }
        }
        section(
            &mut out,
            "Rules",
            rules(
                lineage
                    .iter()
                    .rev()
                    .flat_map(|each| each.rules.iter().map(|rule| (&*each.name, rule))),
            ),
        );
        let selects = self.declarations.values().filter(
            |each| matches!(&each.form, Form::Select(members) if members.contains(&own.name)),
        );
        section(&mut out, "Member of", names(selects.map(|each| &each.name)));
        let uses = self
            .declarations
            .values()
            .flat_map(|each| each.attributes().iter().map(move |attribute| (each, attribute)));
        let uses: Vec<String> = uses
            .filter(|(_, each)| each.is_explicit() && each.ty.innermost() == own.name)
            .map(|(owner, each)| format!("{}.{}", owner.name, each.name))
            .collect();
        section(&mut out, "Type of", names(uses.iter()));
        out
    }

    fn explain_entity(&self, own: &Declaration, out: &mut String) {
        let lineage = self.lineage(own);
        let step = |each: &&Declaration| {
            let notes = [
                each.is_abstract().then(|| "abstract".to_owned()),
                (each.supertypes().len() > 1)
                    .then(|| format!("of {}", each.supertypes().join(" and "))),
            ];
            let notes: String =
                notes.into_iter().flatten().map(|note| format!(" ({note})")).collect();
            format!("{}{}{notes}\n", "  ".repeat(self.lineage(each).len()), each.name)
        };
        section(
            out,
            "Inheritance",
            if lineage.len() > 1 { lineage.iter().map(step).collect() } else { String::new() },
        );
        section(out, "Subtypes", names(self.subtypes(own).map(|each| &each.name)));
        let rows = self.rows(own);
        let table = |title: &str, out: &mut String, wanted: fn(&crate::outline::Row) -> bool| {
            let cells = |row: &crate::outline::Row| {
                let note = if row.position.is_some() && row.attribute.derived.is_some() {
                    " (derived: *)"
                } else {
                    ""
                };
                [
                    row.position.map(|position| position.to_string()).unwrap_or_default(),
                    row.attribute.name.clone(),
                    format!("{}{note}", row.attribute),
                    row.owner.name.clone(),
                ]
            };
            let lines: Vec<[String; 4]> =
                rows.iter().filter(|row| wanted(row)).map(cells).collect();
            let [a, b, c] = [0, 1, 2]
                .map(|column| lines.iter().map(|line| line[column].len()).max().unwrap_or(0));
            let gap = if a == 0 { "" } else { "  " };
            section(
                out,
                title,
                lines
                    .iter()
                    .map(|[position, name, ty, owner]| {
                        format!("  {position:>a$}{gap}{name:b$}  {ty:c$}  {owner}\n")
                    })
                    .collect(),
            );
        };
        table("Attributes", out, |row| row.position.is_some());
        table("Derived attributes", out, |row| {
            row.position.is_none() && row.attribute.derived.is_some()
        });
        let derived = rows.iter().map(|row| row.attribute).filter(|own| !own.logic.is_empty());
        section(
            out,
            "Derivations",
            derived.map(|own| format!("  {}\n{}", own.name, logic(&own.logic, 6))).collect(),
        );
        table("Inverse attributes", out, |row| row.attribute.inverse.is_some());
    }
}
