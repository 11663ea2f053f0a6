//! A take-off as rows.

use anyhow::Result;
use expressly_ifc::{
    TakeOff,
    take_off::{GroupBy, Source},
};

use crate::{
    arguments::Grouping,
    table::{Cell, Table},
};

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

pub(super) fn detail(table: &mut Table<'_>, take_off: &TakeOff<'_>) -> Result<()> {
    let columns = "global_id entity name type storey material set method quantity kind value unit si_value si_unit source formula counted";
    table.begin("Detail", columns.split(' ').collect())?;
    table.rows(take_off.elements(), |element, emit| {
        for quantity in element.quantities() {
            emit(&[
                element.global_id().into(),
                Cell::Text(element.entity()),
                element.name().into(),
                element.type_name().into(),
                element.storey().into(),
                element.material().into(),
                quantity.set().into(),
                quantity.method().into(),
                Cell::Text(quantity.name()),
                Cell::Text(quantity.kind().as_str()),
                Cell::Number(quantity.value()),
                quantity.unit().into(),
                quantity.si_value().into(),
                quantity.si_unit().into(),
                Cell::Text(if quantity.source() == Source::Type { "type" } else { "occurrence" }),
                quantity.formula().into(),
                Cell::Flag(!quantity.is_repeat()),
            ]);
        }
    })
}

pub(super) fn totals(
    table: &mut Table<'_>,
    take_off: &TakeOff<'_>,
    groupings: &[Grouping],
) -> Result<()> {
    let (keys, mut columns): (Vec<GroupBy>, Vec<&str>) =
        groupings.iter().map(|grouping| grouping.key()).unzip();
    columns.extend("set method quantity kind total unit elements".split(' '));
    table.begin("Totals", columns)?;
    table.rows(&take_off.totals(&keys), |total, emit| {
        let names = total.group.iter().copied().chain([
            total.set,
            total.method,
            Some(total.quantity),
            Some(total.kind.as_str()),
        ]);
        let rest = [total.sum.into(), total.unit.into(), Cell::Integer(total.elements as i64)];
        emit(&names.map(Cell::from).chain(rest).collect::<Vec<_>>());
    })
}
