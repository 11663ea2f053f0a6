//! A take-off as rows.

use anyhow::Result;
use expressly_ifc::{
    IfcInstance, TakeOff,
    take_off::{GroupBy, Quantity, Source},
};

use super::{glossary::Glossary, notes};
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
            Self::Building => (GroupBy::Building, "building"),
            Self::Classification => (GroupBy::Classification, "classification"),
        }
    }
}

fn source(quantity: &Quantity<'_>) -> &'static str {
    match quantity.source() {
        _ if quantity.is_property() => "property",
        Source::Type => "type",
        Source::Occurrence => "occurrence",
    }
}

pub(super) fn detail(
    table: &mut Table<'_>,
    take_off: &TakeOff<'_>,
    glossary: &Glossary,
) -> Result<()> {
    let columns = "global_id entity name type storey material set method quantity kind value unit si_value si_unit source formula counted \
        left_out apportioned category whole building classification file";
    table.begin(
        "Detail",
        columns
            .split(' ')
            .chain(
                ["quantity_translation", "entity_translation"]
                    .into_iter()
                    .filter(|_| glossary.is_wanted),
            )
            .collect(),
    )?;
    table.rows(take_off.elements(), |element, emit| {
        let whole = element.whole().and_then(|whole| whole.root_id());
        for quantity in element.quantities() {
            emit(&[
                element.global_id().into(),
                Cell::Text(element.entity()),
                element.name().into(),
                element.type_name().into(),
                element.storey().into(),
                element.material_of(quantity).into(),
                quantity.set().into(),
                quantity.method().into(),
                Cell::Text(quantity.name()),
                Cell::Text(quantity.kind().as_str()),
                Cell::Number(quantity.value()),
                quantity.unit().into(),
                quantity.si_value().into(),
                quantity.si_unit().into(),
                Cell::Text(source(quantity)),
                quantity.formula().into(),
                Cell::Flag(quantity.left_out().is_none()),
                quantity.left_out().map(|why| notes::reason(why).0).into(),
                quantity.apportioned().into(),
                Cell::Text(element.category()),
                whole.as_deref().into(),
                element.building().into(),
                element.classification().into(),
                Cell::Text(element.file()),
                glossary.quantity(quantity.set(), quantity.name()).into(),
                glossary.entity(element.entity()).into(),
            ]);
        }
    })
}

pub(super) fn totals(
    table: &mut Table<'_>,
    take_off: &TakeOff<'_>,
    groupings: &[Grouping],
    glossary: &Glossary,
) -> Result<()> {
    let (keys, mut columns): (Vec<GroupBy>, Vec<&str>) =
        groupings.iter().map(|grouping| grouping.key()).unzip();
    columns.extend("set method quantity kind total unit elements category apportioned".split(' '));
    columns.extend(glossary.is_wanted.then_some("quantity_translation"));
    columns.extend(
        (keys.contains(&GroupBy::Storey) && !keys.contains(&GroupBy::Building))
            .then_some("building"),
    );
    table.begin("Totals", columns)?;
    table.rows(&take_off.totals(&keys), |total, emit| {
        let names = total.group.iter().copied().chain([
            total.set,
            total.method,
            Some(total.quantity),
            Some(total.kind.as_str()),
        ]);
        let rest = [
            total.sum.into(),
            total.unit.into(),
            Cell::Integer(total.elements as i64),
            Cell::Text(total.category),
            Cell::Integer(total.apportioned as i64),
        ];
        let translation =
            glossary.is_wanted.then(|| glossary.quantity(total.set, total.quantity).into());
        emit(
            &names
                .map(Cell::from)
                .chain(rest)
                .chain(translation)
                .chain([total.building.into()])
                .collect::<Vec<_>>(),
        );
    })
}

/// A workbook is passed on without the terminal's output, so it has that as a sheet.
pub(super) fn remarks(table: &mut Table<'_>, remarks: &[String]) -> Result<()> {
    if remarks.is_empty() {
        return Ok(());
    }
    table.begin("Notes", vec!["note"])?;
    table.rows(remarks, |remark, emit| emit(&[Cell::Text(remark)]))
}
