//! A take-off as rows of cells, which CSV, JSON and XLSX all write.

use expressly_ifc::{
    TakeOff,
    take_off::{Element, GroupBy, Quantity, Source, Total},
};
use serde::Serialize;

use crate::arguments::Grouping;

#[derive(Clone, Copy, Serialize)]
#[serde(untagged)]
pub(super) enum Cell<'a> {
    Empty,
    Text(&'a str),
    Number(f64),
    Count(usize),
    Flag(bool),
}

pub(super) struct Table<'a> {
    pub(super) columns: Vec<&'static str>,
    pub(super) rows: Box<dyn Iterator<Item = Vec<Cell<'a>>> + 'a>,
}

impl Grouping {
    pub(super) fn key(self) -> (GroupBy, &'static str) {
        match self {
            Self::Entity => (GroupBy::Entity, "entity"),
            Self::Type => (GroupBy::Type, "type"),
            Self::Storey => (GroupBy::Storey, "storey"),
            Self::Material => (GroupBy::Material, "material"),
        }
    }
}

fn text(text: Option<&str>) -> Cell<'_> {
    text.map_or(Cell::Empty, Cell::Text)
}

fn number(value: Option<f64>) -> Cell<'static> {
    value.map_or(Cell::Empty, Cell::Number)
}

impl<'a> Table<'a> {
    pub(super) fn detail(take_off: &'a TakeOff<'_>) -> Self {
        let row = |element: &'a Element, quantity: &'a Quantity| {
            let source = if quantity.source() == Source::Type { "type" } else { "occurrence" };
            let about = [
                element.global_id(),
                Some(element.entity()),
                element.name(),
                element.type_name(),
                element.storey(),
                element.material(),
            ];
            let names = [
                quantity.set(),
                quantity.method(),
                Some(quantity.name()),
                Some(quantity.kind().as_str()),
            ];
            let values = [
                Cell::Number(quantity.value()),
                text(quantity.unit()),
                number(quantity.si_value()),
                text(quantity.si_unit()),
            ];
            let rest =
                [Cell::Text(source), text(quantity.formula()), Cell::Flag(!quantity.is_repeat())];
            about.into_iter().chain(names).map(text).chain(values).chain(rest).collect()
        };
        let columns = "global_id entity name type storey material set method quantity kind value unit si_value si_unit source formula counted";
        let rows = take_off.elements().iter().flat_map(move |element| {
            element.quantities().iter().map(move |quantity| row(element, quantity))
        });
        Self { columns: columns.split(' ').collect(), rows: Box::new(rows) }
    }

    pub(super) fn totals(take_off: &'a TakeOff<'_>, groupings: &[Grouping]) -> Self {
        let (keys, names): (Vec<GroupBy>, Vec<&str>) =
            groupings.iter().map(|grouping| grouping.key()).unzip();
        let row = |total: Total<'a>| {
            let names = total.group.into_iter().chain([
                total.set,
                total.method,
                Some(total.quantity),
                Some(total.kind.as_str()),
            ]);
            names
                .map(text)
                .chain([number(total.sum), text(total.unit), Cell::Count(total.elements)])
                .collect()
        };
        let columns = names
            .into_iter()
            .chain("set method quantity kind total unit elements".split(' '))
            .collect();
        Self { columns, rows: Box::new(take_off.totals(&keys).into_iter().map(row)) }
    }
}
