//! A take-off as a page: the warnings, then totals that open to their elements.

use std::collections::HashMap;

use expressly_ifc::{
    Severity, TakeOff,
    report::page::{Group, Page},
    take_off::{Element, Term, Total},
};

use super::{
    glossary::{Glossary, both},
    notes::{self, Notes},
    text::{self, Headings},
};
use crate::{arguments::Grouping, terminal::count};

const COLUMNS: [&str; 10] = [
    "Entity", "Name", "GlobalId", "Storey", "Material", "File", "Value", "Remark", "Quantity",
    "Category",
];

pub(super) fn page(
    files: &[&str],
    take_off: &TakeOff<'_>,
    groupings: &[Grouping],
    notes: &Notes,
    glossary: &Glossary,
) -> Page {
    let title = if let [one] = files { (*one).into() } else { count(files.len(), "model") };
    let (totals, warnings) = (
        take_off.itemised(&groupings.iter().map(|own| own.key().0).collect::<Vec<_>>()),
        take_off.warnings(),
    );
    let mut page = Page::new(format!("Quantities of {title}"), "rows", &COLUMNS)
        .lines(notes.lines().map(String::from))
        .figure(totals.len(), "totals", None)
        .figure(
            warnings.len()
                + usize::from(
                    take_off.findings().iter().any(|own| own.severity() == Severity::Warning),
                ),
            "warnings",
            Some(Severity::Warning),
        )
        .hide(&["Quantity", "Category", if files.len() == 1 { "File" } else { "" }])
        .filters(&["Quantity", "Category"]);
    for (severity, what) in [
        (Severity::Error, "kept from being read or converted"),
        (Severity::Warning, "stated twice, differently"),
    ] {
        let found = take_off.findings_by_file().filter(|(_, own)| own.severity() == severity);
        let items: Vec<String> =
            found.map(|(file, finding)| format!("{file}: {finding}")).collect();
        if !items.is_empty() {
            page = page.notice(
                severity,
                format!("Quantities are {what}, in {}", count(items.len(), "place")),
                items,
            );
        }
    }
    for warning in &warnings {
        let item = |(element, figures): &(&Element, &str)| {
            let [name, id] = [element.name(), element.global_id()].map(Option::unwrap_or_default);
            format!("{} '{name}' {id}: {figures}", element.entity())
        };
        let text = format!("{}, in {}", warning.message, count(warning.elements.len(), "element"));
        page = page.notice(Severity::Warning, text, warning.elements.iter().map(item).collect());
    }

    // A bar is held against the largest total of the same thing.
    fn thing<'t>(total: &Total<'t>) -> impl std::hash::Hash + Eq + use<'t> {
        (total.category, total.set, total.method, total.quantity, total.unit)
    }
    let mut largest = HashMap::<_, f64>::new();
    for (total, _) in &totals {
        let known = largest.entry(thing(total)).or_default();
        *known = known.max(total.sum.unwrap_or_default());
    }
    let headings = Headings::new(groupings, glossary, totals.iter().map(|(total, _)| total));
    page.groups(totals.iter().map(|(total, terms)| {
        let method =
            total.method.filter(|&own| Some(own) != total.set).map(|own| format!("method: {own}"));
        let note: Vec<String> = total
            .set
            .map(String::from)
            .into_iter()
            .chain(method)
            .chain(text::remarks(total))
            .collect();
        let ((sum, unit), category) =
            (text::amount(total), headings.category(total).map(|own| format!(", {own} only")));
        let share =
            total.sum.filter(|&sum| sum > 0.0).map_or(0.0, |sum| sum / largest[&thing(total)]);
        let mut group =
            Group::new("", headings.group(total) + &category.unwrap_or_default(), note.join("; "))
                .amount(
                    both(total.quantity, glossary.quantity(total.set, total.quantity)),
                    total.sum,
                    format!("{sum} {unit}"),
                    share,
                );
        terms.iter().for_each(|term| group.push(row(term)));
        group
    }))
}

fn row(&Term { element, quantity, value, .. }: &Term<'_>) -> Vec<String> {
    let names = [
        Some(element.entity()),
        element.name(),
        element.global_id(),
        element.storey(),
        element.material_of(quantity),
        Some(element.file()),
    ];
    let value = match value {
        Some(value) if value != 0.0 && !(1e-3..1e12).contains(&value.abs()) => {
            format!("{value:.3e}")
        }
        Some(value) => format!("{value:.3}"),
        None => String::new(),
    };
    let left_out = quantity.left_out().map(|why| format!("not counted: {}", notes::reason(why).0));
    let remark = left_out
        .or_else(|| Some(format!("apportioned by {}", quantity.apportioned()?)))
        .unwrap_or_default();
    let rest = [value, remark, quantity.name().into(), element.category().into()];
    names.into_iter().map(|own| own.unwrap_or_default().into()).chain(rest).collect()
}
