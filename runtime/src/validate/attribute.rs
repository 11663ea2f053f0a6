//! Checking a record's values against their declared types, and those types' WHERE rules.

use super::{
    Checker, Scope,
    message::{self, count_demand},
    plan::{Expected, Sort},
};
use crate::{
    FindingKind,
    eval::{Agg, Dynamic, Ref},
    message::{nearest, raw_excerpt},
    schema::{
        AggregateKind,
        shape::Field,
        tables::{AggregateType, Bound, Type, Width},
    },
    store::{
        Slot,
        cell::{Cell, Content},
    },
    token::string,
};

/// Where in an attribute a value stands.
#[derive(Clone, Copy)]
pub(super) enum Path<'a> {
    Field(&'a Field),
    Member(&'a Path<'a>, usize),
}

impl Path<'_> {
    fn field(&self) -> &Field {
        match self {
            Self::Field(field) => field,
            Self::Member(outer, _) => outer.field(),
        }
    }
}

impl std::fmt::Display for Path<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Field(field) => f.write_str(field.name),
            Self::Member(outer, at) => write!(f, "{outer}[{}]", at + 1),
        }
    }
}

impl<'m> Checker<'m> {
    #[inline(never)]
    pub(super) fn field(&mut self, field: &Field, expected: &[Expected], cell: Cell) {
        let path = Path::Field(field);
        self.reported = false;
        match (cell, field.derived) {
            (Cell::DERIVED, true) => {}
            (Cell::UNSET, false) if field.optional => {}
            (_, true) => {
                self.fault(&path, || "is derived in this entity, so it must be written as *".into())
            }
            (Cell::DERIVED, false) => {
                self.fault(&path, || "is not derived, so it cannot be written as *".into())
            }
            (Cell::UNSET, false) => self.fault(&path, || "is required, but is not given".into()),
            _ => expected.iter().for_each(|expected| self.value(cell, expected, &path)),
        }
    }

    /// Reports the first fault of an attribute; a mesh with one wrong number tends to have thousands.
    #[cold]
    fn fault(&mut self, path: &Path, problem: impl FnOnce() -> String) {
        if !std::mem::replace(&mut self.reported, true) && matches!(self.scope, Scope::All) {
            self.report(
                FindingKind::Attribute,
                format!("{path} {}", problem()),
                None,
                Some(path.field().name),
            );
        }
    }

    #[inline(always)]
    fn value(&mut self, cell: Cell, expected: &Expected, path: &Path) {
        let fits = match (&expected.sort, cell.content()) {
            (Sort::Real | Sort::Number, Content::Real(_))
            | (Sort::Integer | Sort::Number, Content::Integer(_))
            | (Sort::String(None), Content::PlainText(_) | Content::EncodedText(_))
            | (Sort::Boolean, Content::Item(0 | 2)) => true,
            (&Sort::Instance(ty) | &Sort::Select(ty), Content::Instance(target)) => {
                self.store.shape(target).types.contains(ty) || self.mismatch(cell, expected, path)
            }
            (Sort::Aggregate(ty, member), Content::List { start, len }) => {
                self.aggregate(cell, self.store.list(start, len), ty, member, path)
            }
            _ => self.other_value(cell, expected, path),
        };
        if fits && !expected.rules.is_empty() {
            self.type_rules(cell, expected, path);
        }
    }

    fn other_value(&mut self, cell: Cell, expected: &Expected, path: &Path) -> bool {
        let store = self.store;
        match (&expected.sort, cell.content()) {
            (_, Content::Stranger(target))
                if store.record(target).entity_name().starts_with('!') =>
            {
                self.mismatch(cell, expected, path)
            }
            // Reported with what reading found.
            (
                _,
                Content::Number(_)
                | Content::LargeNumber(_)
                | Content::Malformed(_)
                | Content::Elsewhere(_)
                | Content::Stranger(_),
            ) => false,
            (Sort::Aggregate(ty, member), Content::Gapped { start, len }) => {
                let members = store.computed.without_gaps(start, store.list(start, len));
                self.aggregate(cell, store.computed.list(members), ty, member, path)
            }
            (Sort::Any, _)
            | (Sort::Integer | Sort::Number, Content::LargeInteger(_))
            | (Sort::Logical, Content::Item(0..=2)) => true,
            (Sort::Item(items), Content::Item(symbol)) if items.contains(&symbol) => true,
            (Sort::String(width), Content::PlainText(token)) => {
                self.width(*width, "characters", path, || store.token(token).len())
            }
            // Decoding never lengthens a string.
            (
                Sort::String(Some(Width { fixed: false, bound: Bound::At(most) })),
                Content::EncodedText(token),
            ) if *most >= store.token(token).len() as i64 => true,
            (Sort::String(width), Content::EncodedText(_)) => {
                self.width(*width, "characters", path, || {
                    store.string(cell).unwrap_or_default().chars().count()
                })
            }
            (Sort::Binary(width), Content::Binary(token)) => {
                self.width(*width, "bits", path, || {
                    string::decode_binary(store.token(token)).count()
                })
            }
            (sort, Content::Typed { ty, inner }) if self.may_name(ty, sort, expected.ty, path) => {
                self.value(store.cells[inner as usize], self.plans.named(ty), path);
                matches!(sort, Sort::Select(_))
            }
            (Sort::Real, Content::Integer(_) | Content::LargeInteger(_)) => {
                let shown = self.show(cell, Type::Integer);
                self.fault(path, || {
                    format!("must be a real, written `{shown}.`, but is the integer {shown}")
                });
                true
            }
            _ => self.mismatch(cell, expected, path),
        }
    }

    /// Whether a value may name the type `ty` here.
    fn may_name(&self, ty: u16, sort: &Sort, declared: Type, path: &Path) -> bool {
        let schema = self.store.schema;
        let wanted = match (sort, declared) {
            (&Sort::Select(select), _) => select,
            // A SELECT that a subtype narrows to one of its types keeps its encoding.
            (_, Type::Named(id)) if path.field().declarations != [path.field().original] => id,
            _ => return false,
        };
        schema.may_name(wanted, ty)
    }

    #[cold]
    fn mismatch(&mut self, cell: Cell, expected: &Expected, path: &Path) -> bool {
        if self.reported {
            return false;
        }
        let (store, schema) = (self.store, self.store.schema);
        let (wanted, found) = (schema.describe(expected.ty), self.show(cell, Type::Generic));
        let hint = match (&expected.sort, cell.content()) {
            (Sort::Item(items), Content::Item(_) | Content::Foreign(_)) => {
                let near =
                    nearest(found.trim_matches('.'), items.iter().map(|&item| schema.item(item)));
                near.map(|near| format!("; did you mean {near}?"))
            }
            (Sort::Select(_), Content::Foreign(token)) if store.token(token).ends_with(b")") => {
                let name =
                    store.token(token).split(|&byte| byte == b'(').next().unwrap_or_default();
                Some(format!("; {} has no type {}", schema.name(), raw_excerpt(name)))
            }
            (Sort::Select(_), Content::Typed { .. } | Content::Instance(_) | Content::Unset) => {
                None
            }
            (Sort::Select(_), _) => Some("; a value of a SELECT must name its type".into()),
            (_, Content::Typed { .. }) => Some("; only a value of a SELECT names its type".into()),
            _ => None,
        };
        self.fault(path, || {
            format!("must be of type {wanted}, but is {found}{}", hint.unwrap_or_default())
        });
        false
    }

    fn show(&self, cell: Cell, ty: Type) -> String {
        Slot { store: self.store, cell, ty }.show()
    }

    #[inline]
    pub(super) fn bound(&mut self, bound: Bound) -> Option<i64> {
        match bound {
            Bound::Open => None,
            Bound::At(value) => Some(value),
            Bound::Computed(_) => self.computed_bound(bound),
        }
    }

    fn computed_bound(&mut self, bound: Bound) -> Option<i64> {
        self.cx.begin();
        let value = self.cx.bound(bound, Ref(self.index)).0;
        let Some(stop) = self.cx.stopped() else { return value };
        if matches!(self.scope, Scope::All) && !std::mem::replace(&mut self.reported, true) {
            self.undecided("a bound", None, stop);
        }
        None
    }

    fn width(
        &mut self,
        width: Option<&Width>,
        unit: &str,
        path: &Path,
        len: impl FnOnce() -> usize,
    ) -> bool {
        if let Some(width) = width
            && let Some(most) = self.bound(width.bound)
            && let len = len() as i64
            && (len > most || (width.fixed && len < most))
        {
            let demand = if width.fixed { "exactly" } else { "at most" };
            self.fault(path, || format!("must have {demand} {most} {unit}, but has {len}"));
        }
        true
    }

    fn aggregate(
        &mut self,
        cell: Cell,
        members: &[Cell],
        ty: &'static AggregateType,
        member: &Expected,
        path: &Path,
    ) -> bool {
        let (mut low, mut high, len) =
            (self.bound(ty.low), self.bound(ty.high), members.len() as i64);
        if ty.kind == AggregateKind::Array {
            low = low.zip(high).map(|(low, high)| high.saturating_sub(low).saturating_add(1));
            high = low;
        }
        if low.is_some_and(|low| len < low) || high.is_some_and(|high| len > high) {
            self.fault(path, || format!("must have {}, but has {len}", count_demand(low, high)));
        }
        for (at, &cell) in members.iter().enumerate() {
            if !(ty.optional && cell == Cell::UNSET) {
                self.value(cell, member, &Path::Member(path, at));
            }
        }
        if (ty.unique || ty.kind == AggregateKind::Set)
            && len > 1
            && let Some(at) = self.repeated(cell, members, ty, false)
        {
            let exact = self.repeated(cell, members, ty, true);
            let (shown, before) =
                (self.show(members[exact.unwrap_or(at)], ty.of), self.findings.len());
            let how = if exact.is_some() {
                "more than once"
            } else {
                "and an equal value of another type"
            };
            self.fault(path, || format!("must not repeat a member, but has {shown} {how}"));
            // The values are equal (8.4.2, 12.2.2), but writers and other validators hold them to be distinct.
            if let (None, Some(finding)) = (exact, self.findings.get_mut(before)) {
                (finding.severity, self.reported) = (crate::Severity::Warning, false);
            }
        }
        true
    }

    /// The position of a member that equals an earlier one, and with `by_type` also has its defined type.
    fn repeated(
        &mut self,
        cell: Cell,
        members: &[Cell],
        ty: &'static AggregateType,
        by_type: bool,
    ) -> Option<usize> {
        if members
            .iter()
            .all(|member| matches!(member.content(), Content::Instance(_) | Content::Integer(_)))
        {
            if members.len() <= 16 {
                return (1..members.len()).find(|&at| members[..at].contains(&members[at]));
            }
            if members.is_sorted_by(|a, b| a < b) {
                return None;
            }
            let mut seen =
                foldhash::HashSet::with_capacity_and_hasher(members.len(), Default::default());
            return members.iter().position(|member| !seen.insert(member));
        }
        let cx = self.cx;
        cx.begin();
        let list: Agg = crate::eval::Datum::to(cx.load(cell, Type::Aggregate(ty), Ref(self.index)));
        let mut hashes: Vec<(u64, usize)> =
            list.iter(cx).map(|member| cx.hash(member)).zip(0..).collect();
        hashes.sort_unstable();
        let same = |a: Dynamic<'m>, b: Dynamic<'m>| {
            cx.running() && (!by_type || a.tag() == b.tag()) && cx.same(a, b).is_true()
        };
        let runs = hashes.chunk_by(|a, b| a.0 == b.0).filter(|run| run[0].0 != 0);
        let repeats = runs.filter_map(|run| {
            let repeats = |at: &usize| {
                run[..*at].iter().any(|other| same(list.nth(cx, other.1), list.nth(cx, run[*at].1)))
            };
            (1..run.len()).take_while(|_| cx.running()).find(repeats).map(|at| run[at].1)
        });
        let first = repeats.min();
        if let Some(stop) = cx.stopped() {
            self.undecided("a check for repeated members", None, stop);
        }
        first
    }

    /// A type's WHERE rules apply wherever the type occurs.
    #[inline]
    fn type_rules(&mut self, cell: Cell, expected: &Expected, path: &Path) {
        let cx = self.cx;
        for &(guard, rule, check) in &expected.rules {
            cx.begin();
            let value = match (cell.content(), &expected.sort, expected.ty) {
                (Content::Integer(value), Sort::Integer, Type::Named(tag)) => {
                    Dynamic::Integer(value, tag)
                }
                (Content::Real(_), Sort::Real, Type::Named(tag))
                    if let Some(value) = self.store.real(cell) =>
                {
                    Dynamic::Real(value, tag)
                }
                _ => cx.load(cell, expected.ty, Ref(self.index)),
            };
            if self.scope.covers(rule)
                && guard.is_none_or(|select| value.is(cx, select).is_true())
                && (check(cx, value).is_false() || cx.stopped().is_some())
            {
                self.type_rule_failed(rule, cell, expected.ty, path);
            }
        }
    }

    #[cold]
    fn type_rule_failed(
        &mut self,
        rule: &'static crate::schema::tables::Rule,
        cell: Cell,
        ty: Type,
        path: &Path,
    ) {
        let attribute = Some(path.field().name);
        let mut own =
            self.findings.iter().rev().take_while(|finding| finding.index() == Some(self.index));
        if own.any(|finding| finding.rule() == Some(rule.name) && finding.attribute == attribute) {
            return;
        }
        match self.cx.stopped() {
            Some(stop) => self.undecided("the rule", Some(rule), stop),
            None if self.cx.met_unknown.get() => {}
            None => {
                let message =
                    message::type_violation(rule.sentence, &path.to_string(), &self.show(cell, ty));
                self.report(FindingKind::Where, message, Some(rule), attribute);
            }
        }
    }
}
