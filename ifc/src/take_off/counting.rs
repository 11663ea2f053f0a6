//! Deciding which rows count, so that nothing is in a total twice.

use foldhash::{HashMap, HashSet};

use super::{Element, LeftOut, TakeOff, element::Key, wholes::Node};

/// An element's place in the take-off, and a quantity's place in the element.
pub(super) type Row = (usize, usize);

impl TakeOff<'_> {
    /// The answer depends on the rows at hand, so it is worked out anew when some go.
    pub(super) fn settle(&mut self) {
        for element in &mut self.elements {
            element.is_duplicate = false;
            element
                .quantities
                .iter_mut()
                .for_each(|each| _ = each.left_out.take_if(|why| *why != LeftOut::Repeat));
        }
        let trees = self.wholes.among(&self.elements);
        let (mut marks, mut covering) = (Vec::new(), HashSet::default());
        for (part, whole) in overlaps(&self.elements, &trees) {
            if self.options.parts {
                covering
                    .insert((whole.0, self.elements[whole.0].quantities[whole.1].measured.key()));
            } else {
                marks.push((part, LeftOut::InWhole));
            }
        }
        // A whole may have several rows for one quantity: its layers, or its materials' shares.
        for at in covering.iter().map(|own| own.0).collect::<HashSet<_>>() {
            let rows = self.elements[at].quantities.iter().zip(0..);
            let covered = rows.filter(|(each, _)| covering.contains(&(at, each.measured.key())));
            marks.extend(covered.map(|(_, row)| ((at, row), LeftOut::InParts)));
        }
        drop(covering);
        let (duplicates, rows) = duplicates(&self.elements);
        duplicates.into_iter().for_each(|at| self.elements[at].is_duplicate = true);
        for ((at, row), why) in rows.into_iter().map(|row| (row, LeftOut::Duplicate)).chain(marks) {
            self.elements[at].quantities[row].left_out.get_or_insert(why);
        }
    }
}

/// Each row that a whole of its element states too, with the first such row of the nearest such whole.
pub(super) fn overlaps(elements: &[Element<'_>], trees: &[Node]) -> Vec<(Row, Row)> {
    let (mut found, mut above) = (Vec::new(), Vec::<usize>::new());
    let mut stated = HashMap::<(&str, Key), Vec<Row>>::default();
    let rows = |at: usize| {
        let all = elements[at].quantities.iter().zip(0..).filter(|(each, _)| !each.is_repeat());
        all.map(move |(each, row)| ((elements[at].category(), each.measured.key()), (at, row)))
    };
    for &(at, depth) in trees {
        for left in above.drain(depth..).rev() {
            for (key, _) in rows(left) {
                stated.get_mut(&key).and_then(|wholes| wholes.pop_if(|whole| whole.0 == left));
            }
        }
        above.push(at);
        for (key, row) in rows(at) {
            let wholes = stated.entry(key).or_default();
            found.extend(wholes.iter().rfind(|whole| whole.0 != at).map(|&whole| (row, whole)));
            if wholes.last().is_none_or(|last| last.0 != at) {
                wholes.push(row);
            }
        }
    }
    found
}

/// The elements whose GlobalId an earlier model has, and those of their rows that one states.
fn duplicates(elements: &[Element<'_>]) -> (Vec<usize>, Vec<Row>) {
    let (mut found, mut rows) = (Vec::new(), Vec::new());
    if elements.first().map(|own| own.file.0) == elements.last().map(|own| own.file.0) {
        return (found, rows);
    }
    let mut namesakes = HashMap::<&str, Vec<usize>>::default();
    for (at, element) in elements.iter().enumerate() {
        element
            .global_id()
            .filter(|id| !id.is_empty())
            .into_iter()
            .for_each(|id| namesakes.entry(id).or_default().push(at));
    }
    for all in namesakes.values().filter(|all| all.len() > 1) {
        let mut first_in = HashMap::default();
        for &at in all {
            let file = elements[at].file.0;
            found.extend((file != elements[all[0]].file.0).then_some(at));
            for (each, row) in elements[at].quantities.iter().zip(0..) {
                rows.extend(
                    (*first_in.entry(each.measured.key()).or_insert(file) != file)
                        .then_some((at, row)),
                );
            }
        }
    }
    (found, rows)
}
