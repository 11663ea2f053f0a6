//! `expressly migrate`.

use std::{collections::BTreeMap, io::Write};

use anyhow::Result;
use expressly_ifc::{
    Finding, Severity,
    migration::{Migration, Note, Outcome},
    report::{
        json,
        page::{Group, Page},
    },
};
use serde::Serialize;

use crate::{
    Status,
    arguments::{Migrate, MigrationFormat, format},
    convert, input, output,
    terminal::{self, count, safe},
};

/// How many elements the text names for each note.
const SHOWN: usize = 3;

pub(crate) fn run(command: &Migrate) -> Result<Status> {
    convert::ensure_format(&command.target)?;
    let to = input::release(&command.to)?;
    if let Some(report) = &command.output {
        anyhow::ensure!(
            *report != command.target,
            "the report and the model would both be {}",
            report.display()
        );
        output::ensure_distinct(report, &command.input)?;
        output::ensure_distinct(report, &command.target)?;
    }
    let input::Opened { model, has_losses } = input::open_one(&command.input, &command.reading)?;
    let migration = expressly_ifc::migrate(model, to)?;
    let is_in_place = output::ensure_distinct(&command.target, &command.input).is_err();
    let is_written = !(migration.has_loss() && (command.deny_loss || is_in_place));
    if is_written {
        convert::save(migration.model(), &command.input, &command.target)?;
    }
    let report = Report { command, migration: &migration, is_written };
    output::write(command.output.as_deref(), |out| {
        match format(command.format, command.output.as_deref()) {
            MigrationFormat::Text => report.text(out),
            MigrationFormat::Json => report.json(out),
            MigrationFormat::Html => Ok(report.page().write(out)?),
        }
    })?;
    if !is_written {
        let why = if command.deny_loss {
            "--deny-loss is given"
        } else {
            "it is the source; name another file"
        };
        terminal::error(&format!(
            "{} is not written: something would be lost, and {why}",
            command.target.display()
        ));
    }
    input::release_memory(migration.into_model(), 1);
    Ok(input::incomplete_if(has_losses, !is_written))
}

struct Report<'a> {
    command: &'a Migrate,
    migration: &'a Migration,
    is_written: bool,
}

#[derive(Serialize)]
struct Concerned<'a> {
    instance: u64,
    element: Option<Element<'a>>,
}

#[derive(Serialize)]
struct Element<'a> {
    entity: &'a str,
    global_id: &'a str,
    name: &'a str,
}

impl Report<'_> {
    fn title(&self) -> String {
        let (from, to) =
            (self.migration.source_schema().name(), self.migration.model().schema().name());
        format!("{} from {from} to {to}", self.command.input.display())
    }

    fn notes(&self, outcome: Outcome) -> impl Iterator<Item = &Note> {
        self.migration.notes().iter().filter(move |note| note.outcome() == outcome)
    }

    fn total(&self, outcome: Outcome) -> usize {
        self.notes(outcome).map(|note| note.numbers().len().max(1)).sum()
    }

    fn concerned(&self, note: &Note) -> Vec<Concerned<'_>> {
        let one = |&instance: &u64| {
            let element = self.migration.element(instance);
            Concerned {
                instance,
                element: element.map(|own| Element {
                    entity: &own.entity,
                    global_id: &own.id,
                    name: &own.name,
                }),
            }
        };
        note.numbers().iter().map(one).collect()
    }

    /// The errors of the result, by rule or kind.
    fn broken(&self) -> BTreeMap<&str, Vec<&Finding>> {
        let mut all: BTreeMap<_, Vec<_>> = BTreeMap::new();
        for finding in
            self.migration.findings().iter().filter(|own| own.severity() == Severity::Error)
        {
            all.entry(finding.rule().unwrap_or(finding.kind().as_str())).or_default().push(finding);
        }
        all
    }

    fn text(&self, out: &mut dyn Write) -> Result<()> {
        writeln!(out, "{}", safe(&self.title()))?;
        for (outcome, heading) in [
            (Outcome::Lost, "Lost"),
            (Outcome::Filled, "Filled in"),
            (Outcome::Converted, "Converted"),
        ] {
            for (at, note) in self.notes(outcome).enumerate() {
                if at == 0 {
                    writeln!(out, "\n{heading}")?;
                }
                writeln!(
                    out,
                    "{:>7}  {}",
                    note.numbers().len().max(1),
                    safe(&format!("{} {}", note.subject(), note.text()))
                )?;
                if outcome != Outcome::Lost {
                    continue;
                }
                let mut names: Vec<String> = self.concerned(note).iter().map(label).collect();
                names.sort();
                names.dedup();
                if !names.is_empty() {
                    let more = names.split_off(names.len().min(SHOWN)).len();
                    names.extend((more > 0).then(|| format!("and {more} more")));
                    writeln!(out, "{:9}in {}", "", safe(&names.join(", ")))?;
                }
            }
        }
        let broken = self.broken();
        if !broken.is_empty() {
            writeln!(out, "\nErrors in the result, the source's own among them")?;
        }
        broken.iter().try_for_each(|(rule, all)| writeln!(out, "{:>7}  {rule}", all.len()))?;
        let [lost, filled, converted] =
            [Outcome::Lost, Outcome::Filled, Outcome::Converted].map(|own| self.total(own));
        let errors = count(broken.values().map(Vec::len).sum(), "error");
        Ok(writeln!(
            out,
            "\n{lost} lost, {filled} filled in, {converted} converted; the result has {errors}."
        )?)
    }

    fn json(&self, out: &mut dyn Write) -> Result<()> {
        #[derive(Serialize)]
        struct Entry<'a> {
            outcome: &'a str,
            subject: &'a str,
            text: &'a str,
            count: usize,
            instances: Vec<Concerned<'a>>,
        }
        #[derive(Serialize)]
        struct Broken<'a> {
            rule: &'a str,
            count: usize,
            instances: Vec<u64>,
        }
        let (from, to) =
            (self.migration.source_schema().name(), self.migration.model().schema().name());
        write!(
            out,
            r#"{{"version":1,"from":"{from}","to":"{to}","written":{},"notes":"#,
            self.is_written
        )?;
        json::array(
            out,
            self.migration.notes().iter().map(|note| Entry {
                outcome: note.outcome().as_str(),
                subject: note.subject(),
                text: note.text(),
                count: note.numbers().len().max(1),
                instances: self.concerned(note),
            }),
        )?;
        write!(out, r#","errors":"#)?;
        json::array(
            out,
            self.broken().into_iter().map(|(rule, all)| Broken {
                rule,
                count: all.len(),
                instances: all.iter().filter_map(|own| own.number()).collect(),
            }),
        )?;
        Ok(writeln!(out, "}}")?)
    }

    fn page(&self) -> Page {
        let notes = self.migration.notes().iter().map(|note| {
            let outcome = note.outcome().as_str();
            let mut group = Group::new(outcome, note.subject(), note.text());
            let row = |instance: String, own: [&str; 3]| {
                [outcome, &instance, own[0], own[1], own[2]].map(String::from).into()
            };
            for each in self.concerned(note) {
                let element =
                    each.element.map_or([""; 3], |own| [own.entity, own.name, own.global_id]);
                group.push(row(format!("#{}", each.instance), element));
            }
            if note.numbers().is_empty() {
                group.push(row("The file".into(), [""; 3]));
            }
            group
        });
        let broken = self.broken();
        let mut page = Page::new(
            format!("Migration of {}", self.title()),
            "instances",
            &["Outcome", "Instance", "Element", "Name", "GlobalId"],
        )
        .lines(
            (!self.is_written)
                .then(|| "The model was not written, because something would be lost.".into()),
        )
        .figure(self.total(Outcome::Lost), "lost", Some(Severity::Error))
        .figure(self.total(Outcome::Filled), "filled in", Some(Severity::Warning))
        .figure(self.total(Outcome::Converted), "converted", None)
        .figure(broken.values().map(Vec::len).sum(), "errors in the result", Some(Severity::Error))
        .hide(&["Outcome"])
        .filters(&["Outcome", "Element"])
        .groups(notes);
        for (rule, all) in broken {
            let text = format!("The result breaks {rule} in {}", count(all.len(), "place"));
            page =
                page.notice(Severity::Error, text, all.iter().map(ToString::to_string).collect());
        }
        page
    }
}

fn label(concerned: &Concerned<'_>) -> String {
    match &concerned.element {
        Some(own) if own.name.is_empty() => format!("{} {}", own.entity, own.global_id),
        Some(own) => format!("{} '{}' {}", own.entity, own.name, own.global_id),
        None => format!("#{}", concerned.instance),
    }
}
