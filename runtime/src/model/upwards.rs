//! The referrers of a few instances, for naming the elements of findings.

use crate::{Declaration, Instance};

/// Each of `starts`, and each instance that leads to one and is none of `ends`, with each of its referrers. It is
/// sorted by file order. `None` where [`Instance::referrers`] is the better way.
pub fn upwards<'m>(
    starts: &[Instance<'m>],
    ends: &[Declaration],
) -> Option<Vec<(Instance<'m>, Instance<'m>)>> {
    let store = starts.first()?.store;
    let index = |own: &Instance<'m>| {
        (std::ptr::eq(own.store, store) && own.record().place().is_some()).then_some(own.index)
    };
    let ends: Vec<u16> =
        ends.iter().filter(|end| end.schema == store.schema).map(|end| end.id).collect();
    let edges = store.upwards(&starts.iter().map(index).collect::<Option<Vec<_>>>()?, &ends)?;
    Some(
        edges
            .into_iter()
            .map(|(target, source)| (Instance::new(store, target), Instance::new(store, source)))
            .collect(),
    )
}
