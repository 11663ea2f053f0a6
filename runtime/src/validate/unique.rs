//! UNIQUE rules (ISO 10303-11, 9.2.2.1): instances are grouped by the hash of their key, then compared.

use std::ptr;

use super::{BLOCK, message};
use crate::{
    Finding, FindingKind,
    eval::{Datum, Ref, evaluate},
    parallel,
    schema::tables::{Check, Rule},
    store::Store,
};

/// The keys of some instances, by rule. Each is half of a hash, and then the instance's index.
#[derive(Default)]
pub(super) struct Keys(Vec<(&'static Rule, Vec<u64>)>);

impl Keys {
    #[inline]
    pub(super) fn add(&mut self, rule: &'static Rule, hash: u64, index: u32) {
        let at = self.0.iter().position(|own| ptr::eq(own.0, rule)).unwrap_or_else(|| {
            self.0.push((rule, Vec::new()));
            self.0.len() - 1
        });
        self.0[at].1.push(hash >> 32 << 32 | u64::from(index));
    }
}

/// A finding for each instance whose key an earlier one has.
pub(super) fn check(store: &Store, keys: &[Keys]) -> Vec<Finding> {
    let mut parts: Vec<_> = keys.iter().flat_map(|own| &own.0).collect();
    parts.sort_by_key(|(rule, _)| (rule.name, ptr::from_ref(*rule)));
    let mut findings = Vec::new();
    for parts in parts.chunk_by(|a, b| ptr::eq(a.0, b.0)) {
        let len = parts.iter().map(|part| part.1.len()).sum::<usize>();
        let shards = (len / 20_000 + 1).min(4).next_power_of_two();
        let found = parallel::map((0..shards).collect(), |shard| {
            // Every key is stored and only some are counted, since which are this shard's cannot be predicted.
            let (mut own, mut count) = (Vec::with_capacity(len / shards + BLOCK), 0);
            for (_, keys) in parts {
                own.resize(count + keys.len(), 0);
                for &key in keys {
                    own[count] = key;
                    count += usize::from((key >> 32) as usize & (shards - 1) == shard);
                }
            }
            own.truncate(count);
            own.sort_unstable();
            let runs = own.chunk_by(|a, b| a >> 32 == b >> 32).filter(|run| run.len() > 1);
            runs.flat_map(|run| repeats(store, parts[0].0, run)).collect::<Vec<_>>()
        });
        findings.extend(found.into_iter().flatten());
    }
    findings
}

fn repeats(store: &Store, rule: &'static Rule, run: &[u64]) -> Vec<Finding> {
    let Check::Unique(key) = rule.check else { return Vec::new() };
    evaluate(store, |cx| {
        let (mut distinct, mut findings) = (Vec::new(), Vec::new());
        for index in run.iter().map(|&key| key as u32) {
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
