//! Reading the instances of a large document on several threads.
//!
//! A piece starts at a guess: a line with a start tag that is indented like an instance's. A guess is right if
//! the piece before ends exactly there. From the first piece that does not, or that meets XML which is not
//! well-formed, one thread goes on alone, so the result is always the one that it would have had.

use bumpalo::Bump;

use super::{
    elements::{Gathered, Reader},
    events::Element,
};
use crate::parallel;

/// Each piece has a table of ids, so there are only as many as threads, and no more than this.
pub(super) const MOST: usize = 8;

impl<'a> Reader<'a> {
    /// Reads the instances that follow the one at `sibling`, as far as that can be done in pieces.
    pub(super) fn read_in_pieces(&mut self, container: &Element<'a>, sibling: usize) {
        let bumps: &'a mut [Bump] = std::mem::take(&mut self.spare);
        let (from, len) = (self.events.next_offset(), self.events.text.len());
        let count = ((len - from) / self.piece_size).min(bumps.len());
        let guesses = (1..count)
            .filter_map(|at| self.events.next_like(sibling, from + (len - from) / count * at));
        let mut starts: Vec<usize> = [from].into_iter().chain(guesses).chain([len]).collect();
        starts.dedup();
        if starts.len() < 3 {
            return;
        }
        let (text, max_depth, schema, shapes) =
            (self.events.text, self.events.max_depth, self.schema, self.shapes);
        let prefix = *self.gathered.ids.prefix.get_or_insert("i");
        let pieces = parallel::map(starts.windows(2).zip(bumps).collect(), |(span, bump)| {
            let mut reader = Reader::new(
                super::events::Events::new(text, bump, max_depth),
                schema,
                shapes,
                Some(prefix),
            );
            reader.events.jump(span[0]);
            reader.piece(container.depth, span[1]).map(|end| (end, reader.finish()))
        });
        let mut reached = from;
        for (piece, start) in pieces.into_iter().zip(starts) {
            let Some((end, gathered)) = piece.filter(|_| start == reached) else { break };
            self.absorb(gathered);
            reached = end;
        }
        self.events.jump(reached);
    }

    /// Reads instances up to `stop`, or to whatever else comes first, and returns where it is.
    fn piece(&mut self, depth: usize, stop: usize) -> Option<usize> {
        let mut container = Element::inside(depth);
        loop {
            let (at, text) = (self.events.next_offset(), self.events.text);
            if at >= stop || text[at..].starts_with("</") {
                return Some(at);
            }
            let mut child = self.events.child(&mut container).ok()??;
            if self.is_envelope(child.name) {
                return None;
            }
            self.instance(&mut child, None).ok()?;
        }
    }

    fn absorb(&mut self, piece: Gathered<'a>) {
        let Gathered { ids, document, findings, spellings } = piece;
        let (first, own) = (self.gathered.document.records.len(), &mut self.gathered);
        own.document.append(document, own.ids.merge(ids));
        own.findings.extend(
            findings
                .into_iter()
                .map(|(offset, record, finding)| (offset, record.map(|own| first + own), finding)),
        );
        own.spellings
            .extend(spellings.into_iter().map(|(record, spelling)| (first + record, spelling)));
    }
}
