//! Validation: every instance against its shape's plan, then the UNIQUE and global rules.

mod attribute;
mod cause;
mod damage;
mod derived;
mod message;
mod plan;
mod sieve;
mod unique;

use std::{ops::Range, rc::Rc};

use foldhash::HashMap;

use self::{
    damage::damage,
    plan::{Plan, Plans},
    unique::Keys,
};
use crate::{
    Finding, FindingKind,
    eval::{Cx, Datum, Ref, Stop, evaluate},
    message::listing,
    parallel,
    schema::{
        shape::UNKNOWN,
        tables::{Check, Role, Rule},
    },
    store::{Store, cell::Place},
};

/// How many instances share one evaluation context. It does not depend on the number of threads,
/// so neither does any result.
const BLOCK: usize = 1 << 12;

/// How often a rule may use up the work limit in one block. After that it gets only a ration, or
/// a file could make every instance cost the whole limit.
const STRIKES: usize = 2;

#[derive(Clone, Copy)]
pub(crate) enum Scope {
    All,
    Rule(&'static Rule),
    /// Only the derived values.
    Derived,
}

impl Scope {
    #[inline]
    fn covers(self, rule: &Rule) -> bool {
        match self {
            Self::All => true,
            Self::Derived => false,
            Self::Rule(only) => std::ptr::eq(only, rule),
        }
    }
}

struct Checker<'m> {
    store: &'m Store,
    cx: &'m Cx<'m>,
    plans: &'static Plans,
    /// The plans for the complex instances that have been met.
    combined: HashMap<u16, Rc<Plan>>,
    scope: Scope,
    /// The instance being checked.
    index: u32,
    /// Whether the attribute being checked has a finding already.
    reported: bool,
    /// The rules that used up the work limit, once for each time.
    exhausted: Vec<&'static Rule>,
    findings: Vec<Finding>,
    keys: Keys,
}

enum Job {
    Global(&'static Rule),
    Instances(Range<usize>),
}

/// What reading found wrong, as it stands after any edits.
pub(crate) fn diagnostics(store: &Store) -> Vec<Finding> {
    store.finish(damage(store, None))
}

pub(crate) fn model(store: &Store, scope: Scope) -> Vec<Finding> {
    model_and(store, scope, &|_| Vec::new())
}

/// `also` checks each block of instances too, while that is in the cache.
pub(crate) fn model_and(
    store: &Store,
    scope: Scope,
    also: &(dyn Fn(Range<usize>) -> Vec<Finding> + Sync),
) -> Vec<Finding> {
    // Built now, and in parallel, rather than by each thread that first needs it.
    store.inverses();
    let globals: Vec<_> = match scope {
        Scope::All => store.scope.rules().collect(),
        _ => store.schema.tables.rules.iter().filter(|rule| scope.covers(rule)).collect(),
    };
    let jobs = globals
        .into_iter()
        .map(Job::Global)
        .chain(parallel::ranges(store.heads.len(), BLOCK).into_iter().map(Job::Instances));
    let run = |job| match job {
        Job::Global(rule) => {
            ((global(store, rule).into_iter().collect(), Keys::default()), Vec::new())
        }
        Job::Instances(range) => (check(store, range.clone(), scope), also(range)),
    };
    let results = if store.count < 1000 {
        jobs.map(run).collect()
    } else {
        parallel::map(jobs.collect(), run)
    };
    let ((found, keys), more): ((Vec<Vec<Finding>>, Vec<Keys>), Vec<_>) =
        results.into_iter().unzip();
    let mut findings = if matches!(scope, Scope::All) { damage(store, None) } else { Vec::new() };
    findings.extend(found.into_iter().flatten());
    findings.extend(unique::check(store, &keys));
    findings.extend(more.into_iter().flatten());
    store.finish(findings)
}

/// All but the UNIQUE and global rules, which are about a whole model.
pub(crate) fn instance(store: &Store, index: u32) -> Vec<Finding> {
    let mut findings = damage(store, Some(index));
    findings.extend(check(store, index as usize..index as usize + 1, Scope::All).0);
    store.finish(findings)
}

fn check(store: &Store, range: Range<usize>, scope: Scope) -> (Vec<Finding>, Keys) {
    evaluate(store, |cx| {
        let (findings, keys, exhausted) = Default::default();
        let mut checker = Checker {
            store: cx.store,
            cx,
            plans: Plans::of(store.schema),
            combined: HashMap::default(),
            scope,
            index: 0,
            reported: false,
            exhausted,
            findings,
            keys,
        };
        for start in range.clone().step_by(64) {
            let batch = start..range.end.min(start + 64);
            store.fetch_ahead(batch.clone());
            batch.for_each(|index| checker.instance(index as u32));
        }
        (checker.findings, checker.keys)
    })
}

fn global(store: &Store, rule: &'static Rule) -> Option<Finding> {
    let Check::Global(check) = rule.check else { return None };
    evaluate(store, |cx| {
        let verdict = check(cx);
        let finding = match cx.stopped() {
            Some(stop) => undecided(cx, "the rule", stop),
            None if verdict.is_false() && !cx.met_unknown.get() => Finding::error(
                FindingKind::Global,
                cause::explain(cx, rule, Ref::UNSET)
                    .unwrap_or_else(|| message::global_violation(cx, rule)),
            ),
            None => return None,
        };
        Some(finding.of_rule(rule.name))
    })
}

fn undecided(cx: &Cx<'_>, what: &str, stop: Stop) -> Finding {
    Finding::error(
        FindingKind::Limit,
        format!("{what} could not be decided: {}", cx.describe(stop)),
    )
}

impl Checker<'_> {
    #[inline]
    fn instance(&mut self, index: u32) {
        let (store, cx, this) = (self.store, self.cx, Ref(index));
        let head = store.heads[index as usize];
        if head.shape <= UNKNOWN
            || (head.len == 0 && store.places[index as usize].is(Place::DAMAGED))
        {
            return;
        }
        self.index = index;
        let shape = store.shapes.get(head.shape);
        let combined;
        let plan = match shape.leaves[..] {
            [entity] => self.plans.entity(entity, shape),
            _ => {
                let plan = || Rc::new(Plan::new(store.schema, shape));
                combined = self.combined.entry(head.shape).or_insert_with(plan).clone();
                &*combined
            }
        };
        if let Scope::Derived = self.scope {
            return plan.derived.iter().for_each(|(id, expected)| self.derived(*id, expected));
        }
        if store.is_edited
            && matches!(self.scope, Scope::All)
            && let Some(&unseen) = shape.leaves.iter().find(|&&leaf| !store.scope.sees(leaf))
        {
            let message =
                format!("{} has no entity {}", store.scope.name(), store.schema.table(unseen).name);
            self.report(FindingKind::Instance, message, None, None);
        }
        if let (Some(illegality), Scope::All) = (&shape.illegality, self.scope) {
            self.report(FindingKind::Instance, illegality.clone(), None, None);
        }
        for (at, (sieve, &cell)) in plan.sieves.iter().zip(store.values(head)).enumerate() {
            if !sieve.passes(store, cell) {
                self.field(&shape.fields[at], &plan.fields[at], cell);
            }
        }
        if !plan.inverses.is_empty() && (plan.needs_referrers || store.inverses().count(index) > 0)
        {
            self.inverses(plan);
        }
        let scope = self.scope;
        for &(rule, check) in plan.rules.iter().filter(|(rule, _)| scope.covers(rule)) {
            cx.begin();
            if self.is_struck_out(rule) {
                cx.ration();
            }
            let verdict = check(cx, this);
            if verdict.is_false() || cx.stopped().is_some() {
                self.failed(rule);
            }
        }
        for &(rule, key) in plan.keys.iter().filter(|(rule, _)| scope.covers(rule)) {
            cx.begin();
            let value = key(cx, this);
            let hash = cx.hash(value);
            match cx.stopped() {
                Some(stop) => self.undecided("the rule", Some(rule), stop),
                None if value.exists().is_true() => self.keys.add(rule, hash, index),
                None => {}
            }
        }
    }

    #[inline]
    fn is_struck_out(&self, rule: &Rule) -> bool {
        self.exhausted.iter().filter(|&&other| std::ptr::eq(other, rule)).count() >= STRIKES
    }

    fn inverses(&mut self, plan: &Plan) {
        let store = self.store;
        let all = store.inverses().count(self.index);
        for (&(id, low, high), &(attribute, most)) in plan.inverses.iter().zip(&plan.harmless) {
            if most.is_some_and(|most| {
                all <= most || store.inverses().through(self.index, attribute).len() <= most
            }) {
                continue;
            }
            let members = store.inverse(self.index, id);
            let (low, high, len) = (self.bound(low), self.bound(high), members.len() as i64);
            if (low.is_some_and(|low| len < low) || high.is_some_and(|high| len > high))
                && let (Scope::All, table) = (self.scope, store.schema.attribute_table(id))
                && let Role::Inverse { entity, attribute } = table.role
            {
                let source =
                    [store.schema.table(entity).name, store.schema.attribute_table(attribute).name]
                        .join(".");
                let numbers =
                    members.iter().map(|&member| format!("#{}", store.record(member).number()));
                let found = match members.len() {
                    0 => "none".into(),
                    len => format!("{len} ({})", listing(len, numbers)),
                };
                let demand = message::count_demand(low, high);
                let message =
                    format!("{} (from {source}) must have {demand}, but has {found}", table.name);
                self.report(FindingKind::Inverse, message, None, Some(table.name));
            }
        }
    }

    #[cold]
    fn failed(&mut self, rule: &'static Rule) {
        match self.cx.stopped() {
            Some(stop) => {
                if stop == Stop::Work && !self.is_struck_out(rule) {
                    self.exhausted.push(rule);
                }
                self.undecided("the rule", Some(rule), stop);
            }
            // What lies in another file may well meet the rule.
            None if self.cx.met_unknown.get() => {}
            None => {
                let (cx, this) = (self.cx, Ref(self.index));
                let message = cause::explain(cx, rule, this)
                    .unwrap_or_else(|| message::violation(cx, rule, this));
                self.report(
                    FindingKind::Where,
                    message,
                    Some(rule),
                    rule.only_attribute(self.store.schema),
                );
            }
        }
    }

    #[cold]
    fn undecided(&mut self, what: &str, rule: Option<&'static Rule>, stop: Stop) {
        let Finding { kind, message, .. } = undecided(self.cx, what, stop);
        self.report(kind, message, rule, None);
    }

    #[cold]
    fn report(
        &mut self,
        kind: FindingKind,
        message: String,
        rule: Option<&'static Rule>,
        attribute: Option<&'static str>,
    ) {
        let finding = self.store.record(self.index).blame(Finding::error(kind, message));
        self.findings.push(Finding {
            rule: rule.map(|rule| rule.name.into()),
            attribute,
            ..finding
        });
    }
}
