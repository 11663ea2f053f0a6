//! Changing the members of an aggregate attribute, at a cost that does not grow with its length.

use std::{collections::BTreeSet, ops::Range};

use super::{
    Position, Store,
    cell::{Cell, Content},
};
use crate::Result;

/// Up to this length, a list is searched and shifted.
const SHORT: usize = 32;

/// What is known of a list that is being edited.
#[derive(Default)]
pub(super) struct Open {
    /// It may grow up to this cell.
    room: usize,
    /// Once it has been searched: each member's target and cell. All its members are references.
    targets: Option<BTreeSet<(u32, u32)>>,
}

impl Store {
    /// The cells of a list, gaps included. An attribute that is not given has none.
    fn span(&self, position: Position) -> Range<usize> {
        match self.value(position).content() {
            Content::List { start, len } | Content::Gapped { start, len } => {
                start as usize..(start + len) as usize
            }
            _ => 0..0,
        }
    }

    /// Appends a member.
    pub(crate) fn push(&mut self, position: Position, member: Cell) -> Result<()> {
        let mut span = self.span(position);
        let mut has_gaps = matches!(self.value(position).content(), Content::Gapped { .. });
        let mut moved = None;
        if self.open.get(&position).is_none_or(|open| open.room <= span.end) {
            let mut grown: Vec<Cell> = self.cells[span.clone()]
                .iter()
                .copied()
                .filter(|&cell| cell != Cell::GAP)
                .collect();
            let len = grown.len();
            grown.resize(len * 2 + 2, Cell::UNSET);
            let start = self.append_cells(&grown)?;
            moved = Some((start..start + len, start + grown.len()));
        }
        self.fit(position.index)?;
        if let Some((cells, room)) = moved {
            self.waste += span.len();
            self.open.insert(position, Open { room, targets: None });
            (span, has_gaps) = (cells, false);
        }
        self.cells[span.end] = member;
        let open = self.open.entry(position).or_default();
        match (&mut open.targets, member.content()) {
            (Some(targets), Content::Instance(target)) => {
                _ = targets.insert((target, span.end as u32))
            }
            _ => open.targets = None,
        }
        self.reindex(position, member, true);
        self.put(
            position,
            if has_gaps { Cell::gapped } else { Cell::list }(span.start, span.len() + 1),
        );
        Ok(())
    }

    /// Takes out the members at these places, which are in order, and closes every gap.
    pub(crate) fn take(&mut self, position: Position, places: &[usize]) -> Result<()> {
        self.fit(position.index)?;
        let (span, mut places) = (self.span(position), places.iter().peekable());
        let (mut seen, mut kept) = (0, 0);
        for at in span.clone() {
            let member = self.cells[at];
            if member == Cell::GAP {
                continue;
            }
            if places.next_if_eq(&&seen).is_some() {
                self.reindex(position, member, false);
                self.discard(member);
            } else {
                self.cells[span.start + kept] = member;
                kept += 1;
            }
            seen += 1;
        }
        let rest = Cell::list(span.start, kept);
        if kept < seen {
            // One that stays may refer to the same instance as one that went.
            self.reindex(position, rest, true);
        }
        self.open.entry(position).and_modify(|open| open.targets = None);
        self.put(position, rest);
        Ok(())
    }

    /// Takes the first reference to `target` out of a long list of references, and returns whether
    /// there was one. `None` for any other list.
    pub(crate) fn take_reference(
        &mut self,
        position: Position,
        target: u32,
    ) -> Result<Option<bool>> {
        let mut span = self.span(position);
        if span.len() <= SHORT {
            return Ok(None);
        }
        let known = self.open.get_mut(&position).and_then(|open| open.targets.take());
        let Some(mut targets) = known.or_else(|| self.targets(span.clone())) else {
            return Ok(None);
        };
        let first = |targets: &BTreeSet<(u32, u32)>| {
            targets.range((target, 0)..=(target, u32::MAX)).next().copied()
        };
        let found = first(&targets);
        if let Some(found @ (_, at)) = found {
            self.fit(position.index)?;
            targets.remove(&found);
            self.cells[at as usize] = Cell::GAP;
            if first(&targets).is_none() {
                self.reindex(position, Cell::instance(target), false);
            }
            let is_gap = |cell: &&Cell| **cell == Cell::GAP;
            span.start += self.cells[span.clone()].iter().take_while(is_gap).count();
            span.end -= self.cells[span.clone()].iter().rev().take_while(is_gap).count();
            let list = if targets.len() < span.len() { Cell::gapped } else { Cell::list };
            self.put(position, list(span.start, span.len()));
            if targets.len() < span.len() / 2 {
                return self.take(position, &[]).map(|()| Some(true));
            }
        }
        self.open.entry(position).or_default().targets = Some(targets);
        Ok(Some(found.is_some()))
    }

    fn targets(&self, span: Range<usize>) -> Option<BTreeSet<(u32, u32)>> {
        let target = |at: usize| match self.cells[at].content() {
            Content::Instance(target) | Content::Stranger(target) => Some((target, at as u32)),
            // No instance has this index.
            Content::Number(_) | Content::LargeNumber(_) | Content::Elsewhere(_) => {
                Some((u32::MAX, at as u32))
            }
            _ => None,
        };
        span.filter(|&at| self.cells[at] != Cell::GAP).map(target).collect()
    }
}
