//! UNIQUE rules (ISO 10303-11, 9.2.2.1): instances are grouped by the hash of their key, then compared.

use std::ptr;

use super::message;
use crate::{
    Finding, FindingKind,
    eval::{Datum, Ref, evaluate},
    parallel,
    schema::tables::{Check, Rule},
    store::Store,
};

#[derive(Clone, Copy)]
pub(super) struct Key {
    pub(super) hash: u64,
    pub(super) index: u32,
    pub(super) rule: &'static Rule,
}

/// A finding for each instance whose key an earlier one has.
pub(super) fn check(store: &Store, keys: &[Vec<Key>]) -> Vec<Finding> {
    let shards = (keys.iter().map(Vec::len).sum::<usize>() / 20_000 + 1).min(8) as u64;
    let found = parallel::map((0..shards).collect(), |shard| {
        let mut own: Vec<Key> =
            keys.iter().flatten().filter(|key| key.hash % shards == shard).copied().collect();
        own.sort_unstable_by_key(|key| (key.hash, ptr::from_ref(key.rule), key.index));
        let runs = own.chunk_by(|a, b| a.hash == b.hash && ptr::eq(a.rule, b.rule));
        runs.filter(|run| run.len() > 1).flat_map(|run| repeats(store, run)).collect::<Vec<_>>()
    });
    let mut findings: Vec<Finding> = found.into_iter().flatten().collect();
    findings.sort_by(|a, b| a.rule.cmp(&b.rule));
    findings
}

fn repeats(store: &Store, run: &[Key]) -> Vec<Finding> {
    let rule = run[0].rule;
    let Check::Unique(key) = rule.check else { return Vec::new() };
    evaluate(store, |cx| {
        let (mut distinct, mut findings) = (Vec::new(), Vec::new());
        for &Key { index, .. } in run {
            cx.begin();
            let value = key(cx, Ref(index));
            let same = |&&other: &&u32| cx.same(value, key(cx, Ref(other))).is_true();
            let Some(&first) = distinct.iter().find(same) else {
                // A key with `?` in it equals nothing, not even itself.
                distinct.extend(cx.same(value, value).is_true().then_some(index));
                continue;
            };
            let (shown, first) = (message::show(cx, value.dynamic()), store.record(first).label());
            let message = format!("{}, but {first} also has {shown}", rule.sentence);
            let mut finding = store
                .record(index)
                .blame(Finding::error(FindingKind::Unique, message))
                .of_rule(rule.name);
            finding.attribute = rule.only_attribute(store.schema);
            findings.push(finding);
        }
        findings
    })
}
