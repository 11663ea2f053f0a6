//! The course of a migration.
//!
//! First each instance whose record changes its form is converted. Then every value is held against the new schema.
//! An instance that cannot do without one that is lost is lost too, until nothing changes.

use std::{fmt::Write, io};

use expressly_runtime::{
    __private::records::{Attachments, Domain, Place},
    AnyModel, Declaration, DeclarationKind, FindingKind, Instance, Result, Severity, Value,
};
use foldhash::HashSet;
use rayon::prelude::*;

use crate::{
    conversions::Conversions,
    datum::Datum,
    draft::{Draft, Entry},
    fit::{Cost, fit, holds},
    migration::Rewritten,
    note::Outcome::{Converted, Filled, Lost},
    plan::{Plan, Record},
    text,
    work::{Fate, Work},
};

struct Run<'m, 'c> {
    work: Work<'m>,
    conversions: &'c mut dyn Conversions<'m>,
}

/// Rewrites a model's records for another schema.
pub fn rewrite<'m>(
    model: &'m AnyModel,
    plan: &'m Plan,
    conversions: &mut dyn Conversions<'m>,
) -> Result<Rewritten> {
    let last = model.instances().map(Instance::number).max().unwrap_or(0);
    if last > u64::MAX - u64::from(u32::MAX) {
        return Err(io::Error::other(format!("#{last} leaves no numbers for new instances")).into());
    }
    let mut run = Run { work: Work::new(model, plan, last + 1), conversions };
    text::note_extras(&mut run.work);
    let mut chosen = run.damaged();
    chosen.extend(run.conversions.begin(&mut run.work).into_iter().map(Instance::number));
    let (mut record, is_all_ascii) = (String::new(), text::is_ascii(model));
    for instance in model.instances() {
        // Raw bytes in a string depend on the source's code page.
        let mut is_ascii = || {
            record.clear();
            write!(record, "{instance}").is_ok() && record.is_ascii()
        };
        if plan.unchanged(instance).is_none()
            || chosen.contains(&instance.number())
            || !(is_all_ascii || is_ascii())
        {
            run.convert(instance);
        }
    }
    let all: Vec<Instance> = model.instances().collect();
    let unsuited: Vec<Instance> = all
        .into_par_iter()
        .filter({
            let work = &run.work;
            move |&own| needs_rewriting(work, own)
        })
        .collect();
    unsuited.into_iter().for_each(|instance| run.check(instance));
    run.drain();
    run.conversions.end(&mut run.work);
    run.drain();

    let Run { mut work, conversions } = run;
    let mut notes = std::mem::take(&mut work.notes);
    notes.forget(|number| number > last || matches!(work.fates.get(&number), Some(Fate::Lost)));
    notes.append(std::mem::take(&mut work.losses));
    let element = |number| Some((number, conversions.element(model.by_number(number)?)?));
    let elements = notes.numbers().filter_map(element).collect();
    let text = text::file(&mut work)?;
    Ok(Rewritten {
        schemas: [plan.from, plan.to],
        header: model.header().clone(),
        attachments: Attachments::of(model),
        text,
        notes,
        elements,
    })
}

impl<'m> Run<'m, '_> {
    /// The instances with damage in their records. Damage outside any instance is a loss.
    fn damaged(&mut self) -> HashSet<u64> {
        let mut numbers = HashSet::default();
        for finding in self.work.source.diagnostics() {
            match finding.number().filter(|&number| self.work.source.by_number(number).is_some()) {
                Some(number) => {
                    let is_record =
                        matches!(finding.kind(), FindingKind::Syntax | FindingKind::Instance);
                    if is_record && finding.severity() == Severity::Error {
                        let text =
                            "has a damaged record, which is carried as far as it could be read";
                        self.work.notes.add(
                            Lost,
                            finding.entity().unwrap_or("An instance"),
                            text,
                            number,
                        );
                    }
                    numbers.insert(number);
                }
                None if finding.severity() == Severity::Error
                    && finding.kind() != FindingKind::Header =>
                {
                    let place =
                        finding.line().map_or("the file".into(), |line| format!("line {line}"));
                    self.work.notes.add(
                        Lost,
                        place,
                        format!("could not be read: {}", finding.message()),
                        None,
                    );
                }
                None => {}
            }
        }
        numbers
    }

    /// Makes a draft of an instance, and decides what it becomes.
    fn convert(&mut self, instance: Instance<'m>) {
        let (plan, number) = (self.work.plan, instance.number());
        let old: Vec<Declaration> = instance.entities().collect();
        let Some(entries) = (!old.is_empty()).then(|| entries(plan, instance, &old)).flatten()
        else {
            return self.work.lose(number, "could not be read");
        };
        let mut entities: Vec<Declaration> =
            old.iter().filter_map(|&own| plan.entity(own)).collect();
        entities.sort();
        entities.dedup();
        let all = entities.clone();
        entities.retain(|&own| !all.iter().any(|&other| other != own && other.is_a(own)));
        let mut draft =
            Draft { number, source: Some(instance), entities, entries, is_arranged: false };
        self.conversions.convert(&mut draft, &mut self.work);
        if self.work.is_gone(number) {
            return;
        }
        let record = (!draft.entities.is_empty()).then(|| plan.record(plan.to, &draft.entities));
        let was_legal = plan.record(plan.from, &old).layout.is_legal;
        let Some(record) = record.filter(|own| own.layout.is_legal || !was_legal) else {
            return self.work.lose(number, &format!("has no counterpart in {}", plan.to.name()));
        };
        let (before, after) = (instance.entity_name(), record.name());
        if !before.eq_ignore_ascii_case(&after) {
            self.work.notes.add(Converted, before, format!("became {after}"), number);
        }
        self.work.fates.insert(number, Fate::Is(record));
        self.work.drafts.insert(number, draft);
        self.work.enqueue(number);
    }

    /// Makes a draft of an instance that was to stay as it is, if one of its values does not suit the new schema.
    fn check(&mut self, instance: Instance<'m>) {
        if needs_rewriting(&self.work, instance) {
            self.convert(instance);
        }
    }

    fn drain(&mut self) {
        while let Some(number) = self.work.dequeue() {
            match self.work.drafts.remove(&number) {
                _ if self.work.is_gone(number) => {}
                Some(mut draft) => match self.settle(&mut draft) {
                    Ok(()) => _ = self.work.drafts.insert(number, draft),
                    Err(why) => self.work.lose(number, &why),
                },
                None => {
                    self.work.source.by_number(number).into_iter().for_each(|own| self.check(own))
                }
            }
        }
    }

    /// Makes every value of a draft fit, or says why the instance is lost.
    fn settle(&mut self, draft: &mut Draft<'m>) -> Result<(), String> {
        let record = self.work.plan.record(self.work.plan.to, &draft.entities);
        let is_first = !std::mem::replace(&mut draft.is_arranged, true);
        if is_first {
            self.arrange(draft, &record);
            self.work.fates.insert(draft.number, Fate::Is(record.clone()));
        }
        for (at, place) in
            record.layout.places.iter().enumerate().filter(|(_, own)| !own.is_derived)
        {
            self.settle_value(draft, at, place)?;
        }
        for entry in draft.entries.iter().filter(|_| is_first) {
            entry.datum.any(&mut |leaf| {
                if let Datum::Ref(target) = leaf {
                    self.work.users.entry(*target).or_default().push(draft.number);
                }
                false
            });
        }
        Ok(())
    }

    /// Puts the values in the order of the new record.
    fn arrange(&mut self, draft: &mut Draft<'m>, record: &Record) {
        let old: Vec<Declaration> = draft.source.iter().flat_map(|own| own.entities()).collect();
        let empty =
            record.layout.places.iter().map(|place| Entry { name: place.name, ..Entry::default() });
        let mut unplaced = Vec::new();
        for entry in std::mem::replace(&mut draft.entries, empty.collect()) {
            let is_free = |&at: &usize| {
                draft.entries[at].datum == Datum::Unset && !record.layout.places[at].is_derived
            };
            let is_given = entry.datum != Datum::Unset;
            match self.work.plan.place(entry.name, &old, record).filter(is_free) {
                Some(at) => {
                    let name = draft.entries[at].name;
                    if is_given && !name.eq_ignore_ascii_case(entry.name) {
                        self.work.notes.add(
                            Converted,
                            subject(&entry, record),
                            format!("became {name}"),
                            draft.number,
                        );
                    }
                    draft.entries[at] = Entry { name, ..entry };
                }
                None if is_given => unplaced.push(entry),
                None => {}
            }
        }
        for entry in unplaced {
            let why = format!("has no place in {}", self.work.plan.to.name());
            self.give_up(draft, subject(&entry, record), &entry.datum, &why);
        }
    }

    fn give_up(&mut self, draft: &mut Draft<'m>, subject: String, datum: &Datum, why: &str) {
        if !self.conversions.keep(draft, &subject, datum, &mut self.work) {
            self.work.notes.add(Lost, subject, why, draft.number);
        }
    }

    fn settle_value(
        &mut self,
        draft: &mut Draft<'m>,
        at: usize,
        place: &Place,
    ) -> Result<(), String> {
        let (number, schema) = (draft.number, self.work.plan.to.name());
        let Entry { ref datum, origin, is_faulty, .. } = draft.entries[at];
        let has_gap = datum.any(&mut |leaf| match leaf {
            Datum::Ref(target) => self.work.is_gone(*target),
            _ => *leaf == Datum::Unreadable,
        });
        if is_faulty && !has_gap || *datum == Datum::Unset && place.is_optional {
            return Ok(());
        }
        let subject = || format!("{:?}", origin.unwrap_or(place.attribute));
        let (datum, mut cost) = (std::mem::take(&mut draft.entries[at].datum), Cost::default());
        let mut fitted = fit(&self.work, &datum, &place.domain, &mut cost);
        if fitted.is_none() && datum != Datum::Unset {
            cost = Cost::default();
            let adapted = self.conversions.adapt(draft, place, &datum, &mut self.work);
            fitted = adapted.and_then(|own| fit(&self.work, &own, &place.domain, &mut cost));
        }
        let is_missed = datum != Datum::Unset && (fitted.is_none() || cost.lost_members);
        let has_references = datum.any(&mut |leaf| matches!(leaf, Datum::Ref(_)));
        if is_missed && has_references && !is_faulty && self.conversions.is_indivisible(draft) {
            return Err(format!("would be wrong without all of its {}", place.name));
        }
        let Some(fitted) = fitted else {
            if is_missed {
                let why = match (datum.any(&mut |leaf| *leaf == Datum::Unreadable), has_gap) {
                    (true, _) => "could not be read".into(),
                    (_, true) => "refers to what is lost".into(),
                    _ => format!("has a value that {schema} does not take there"),
                };
                self.give_up(draft, subject(), &datum, &why);
            }
            if !place.is_optional && !is_faulty {
                let filled = self.conversions.fill(draft, place, &mut self.work);
                let (datum, text) = filled.ok_or_else(|| {
                    format!("has no {} that {schema} takes, and needs one", place.name)
                })?;
                let entry = &mut draft.entries[at];
                (entry.is_faulty, entry.datum) = (datum == Datum::Unset, datum);
                self.work.notes.add(Filled, format!("{:?}", place.attribute), text, number);
            }
            return Ok(());
        };
        draft.entries[at].datum = fitted;
        if cost.lost_members {
            self.work.notes.add(
                Lost,
                subject(),
                format!("has members that are lost, or that {schema} does not take there"),
                number,
            );
        }
        if cost.cut_text {
            self.give_up(
                draft,
                subject(),
                &datum,
                &format!("is cut to the length that {schema} allows"),
            );
        }
        if let Some([old, new]) = cost.retyped {
            self.work.notes.add(
                Converted,
                subject(),
                format!("has an {old} that became an {new}"),
                number,
            );
        }
        Ok(())
    }
}

fn needs_rewriting(work: &Work<'_>, instance: Instance<'_>) -> bool {
    let Some(unchanged) = work.plan.unchanged(instance) else { return false };
    let value = |at: usize| instance.get(unchanged.old.layout.places[at].attribute);
    let becomes = |target: Instance<'_>, wanted| work.becomes(target.number(), wanted);
    let suits = |&at: &usize| match (value(at), &unchanged.new.layout.places[at]) {
        (Ok(Value::Unset), place) => place.is_optional,
        (Ok(value), place) => holds(work.plan, value, &place.domain, &becomes),
        (Err(_), _) => false,
    };
    let is_unset = |&at: &usize| matches!(value(at), Ok(Value::Unset));
    let is_fine = || unchanged.renamed.iter().all(is_unset) && unchanged.watched.iter().all(suits);
    !(work.fates.contains_key(&instance.number()) || is_fine())
}

fn subject(entry: &Entry, record: &Record) -> String {
    entry
        .origin
        .map_or_else(|| format!("{}.{}", record.name(), entry.name), |own| format!("{own:?}"))
}

/// The values of a record, if it could be read.
fn entries(plan: &Plan, instance: Instance<'_>, entities: &[Declaration]) -> Option<Vec<Entry>> {
    let entry = |place: &Place| {
        let entry = Entry { name: place.name, origin: Some(place.attribute), ..Entry::default() };
        let Ok(value) = instance.get(place.attribute) else { return entry };
        let is_faulty = match value.clone() {
            Value::Unset => !place.is_optional,
            value => !holds(plan, value, &place.domain, &|target, wanted| target.is_a(wanted)),
        };
        let datum = match (Datum::from(value), &place.domain) {
            (datum @ (Datum::Unset | Datum::Typed(..)), _) => datum,
            (datum, Domain::Named(own)) if own.kind() == DeclarationKind::Defined => {
                Datum::Of(own.name(), Box::new(datum))
            }
            (datum, _) => datum,
        };
        Entry { datum, is_faulty, ..entry }
    };
    let record = plan.record(plan.from, entities);
    let stated = || record.layout.places.iter().filter(|place| !place.is_derived);
    let is_readable = stated().next().is_none_or(|first| instance.get(first.attribute).is_ok());
    is_readable.then(|| stated().map(entry).collect())
}
