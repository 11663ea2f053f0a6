//! What reading found wrong, as it stands after any edits.

use super::message::listing;
use crate::{
    Finding, FindingKind,
    finding::raw_excerpt,
    parallel,
    schema::shape::VACANT,
    store::{
        Store,
        cell::{Cell, Content, Place},
    },
};

impl Store {
    /// The findings of reading, for the whole file or for one instance.
    pub(crate) fn damage(&self, only: Option<u32>) -> Vec<Finding> {
        let stands = |finding: &&Finding| match finding.handle().map(|handle| handle.index) {
            index if only.is_some() && index != only => false,
            None => !self.origin.header_is_rewritten(finding.offset),
            // An edited record is written afresh, without its flaws of syntax.
            Some(index) => {
                let edited = self.places[index as usize].is(Place::EDITED);
                self.heads[index as usize].shape != VACANT
                    && !(edited && finding.kind == FindingKind::Syntax)
            }
        };
        let mut findings: Vec<Finding> = self.diagnostics.iter().filter(stands).cloned().collect();
        if self.has_bad_values {
            let parts = match only {
                Some(index) => std::iter::once(index as usize..index as usize + 1).collect(),
                None => parallel::ranges(self.heads.len(), 1 << 16),
            };
            let found = parallel::map(parts, |part| {
                let mut findings = Vec::new();
                self.extent(None, part).for_each(|index| self.bad_values(index, &mut findings));
                findings
            });
            findings.extend(found.into_iter().flatten());
        }
        findings
    }

    fn bad_values(&self, index: u32, findings: &mut Vec<Finding>) {
        for (at, &cell) in self.values(self.heads[index as usize]).iter().enumerate() {
            let (mut dangling, mut malformed) = (Vec::new(), None);
            self.each_leaf(cell, &mut |leaf| match leaf.content() {
                Content::Number(number) => dangling.push(format!("#{number}")),
                Content::LargeNumber(token) => {
                    dangling.push(format!("#{}", raw_excerpt(self.token(token))))
                }
                Content::Malformed(token) => malformed = malformed.or(Some(token)),
                _ => {}
            });
            if dangling.is_empty() && malformed.is_none() {
                continue;
            }
            let attribute = self.shape(index).fields.get(at).map(|field| field.name);
            let name = attribute.map_or_else(|| format!("value {}", at + 1), String::from);
            let mut report = |finding: Finding| {
                findings.push(Finding { attribute, ..finding.on(self.instance(index)) })
            };
            if let Some(token) = malformed {
                let found = match self.token(token) {
                    [] => "an empty place; a value that is not given is written $".into(),
                    token => format!("`{}`, which is not a value", raw_excerpt(token)),
                };
                report(
                    Finding::error(FindingKind::Syntax, format!("{name} has {found}"))
                        .at(token.start),
                );
            }
            if !dangling.is_empty() {
                let numbers = listing(dangling.len(), dangling.into_iter());
                report(Finding::error(
                    FindingKind::Attribute,
                    format!("{name} refers to {numbers}, which the file does not have"),
                ));
            }
        }
    }

    fn each_leaf(&self, cell: Cell, visit: &mut impl FnMut(Cell)) {
        match cell.content() {
            Content::List { start, len } => {
                self.list(start, len).iter().for_each(|&member| self.each_leaf(member, visit))
            }
            Content::Typed { inner, .. } => self.each_leaf(self.cells[inner as usize], visit),
            _ => visit(cell),
        }
    }
}
