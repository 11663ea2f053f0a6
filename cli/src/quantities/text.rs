//! The totals of a take-off, for people to read.

use std::io::Write;

use anyhow::Result;
use expressly_ifc::{TakeOff, take_off::Total};

use super::{
    glossary::{Glossary, both},
    notes::Notes,
};
use crate::{
    arguments::Grouping,
    terminal::{BOLD, DIM, aligned, safe},
};

pub(super) fn write(
    out: &mut dyn Write,
    take_off: &TakeOff<'_>,
    groupings: &[Grouping],
    notes: &Notes,
    glossary: &Glossary,
) -> Result<()> {
    let totals =
        take_off.totals(&groupings.iter().map(|grouping| grouping.key().0).collect::<Vec<_>>());
    let headings = Headings::new(groupings, glossary, totals.iter());
    let mut lines =
        aligned(&totals.iter().map(|total| cells(total, glossary)).collect::<Vec<_>>(), &[1, 3])
            .into_iter();
    for group in totals
        .chunk_by(|a, b| (a.building, &a.group, a.category) == (b.building, &b.group, b.category))
    {
        let category =
            headings.category(&group[0]).map(|own| format!(", {own} only")).unwrap_or_default();
        writeln!(out, "{BOLD}{}{category}{BOLD:#}", safe(&headings.group(&group[0])))?;
        for set in group.chunk_by(|a, b| (a.set, a.method) == (b.set, b.method)) {
            let method = set[0]
                .method
                .map(|method| format!(" {DIM}(method: {}){DIM:#}", safe(method)))
                .unwrap_or_default();
            writeln!(out, "  {}{method}", safe(set[0].set.unwrap_or("(unnamed set)")))?;
            lines.by_ref().take(set.len()).try_for_each(|line| writeln!(out, "    {line}"))?;
        }
        writeln!(out)?;
    }
    Ok(notes.lines().try_for_each(|line| writeln!(out, "{}", safe(line)))?)
}

/// What the groups of a report are called.
pub(super) struct Headings<'a> {
    groupings: &'a [Grouping],
    glossary: &'a Glossary,
    with_building: bool,
}

impl<'a> Headings<'a> {
    pub(super) fn new<'t>(
        groupings: &'a [Grouping],
        glossary: &'a Glossary,
        totals: impl Iterator<Item = &'t Total<'t>>,
    ) -> Self {
        let mut buildings = totals.filter_map(|total| total.building);
        let are_several =
            buildings.next().is_some_and(|first| buildings.any(|other| other != first));
        Self {
            groupings,
            glossary,
            with_building: are_several && !groupings.contains(&Grouping::Building),
        }
    }

    pub(super) fn group(&self, total: &Total<'_>) -> String {
        let name = |(value, grouping): (&Option<&str>, &Grouping)| match (value, grouping) {
            (None, Grouping::Storey)
                if let Some(building) = total.building.filter(|_| self.with_building) =>
            {
                format!("{building} / (no storey)")
            }
            (Some(storey), Grouping::Storey) if self.with_building => {
                format!("{} / {storey}", total.building.unwrap_or("(no building)"))
            }
            (Some(entity), Grouping::Entity) => both(entity, self.glossary.entity(entity)),
            (Some(value), _) => (*value).into(),
            (None, _) => format!("(no {})", grouping.key().1),
        };
        total.group.iter().zip(self.groupings).map(name).collect::<Vec<_>>().join(" / ")
    }

    /// The category, unless it is that of physical elements or the group's name says it already.
    pub(super) fn category<'t>(&self, total: &Total<'t>) -> Option<&'t str> {
        Some(total.category)
            .filter(|&own| own != "element" && !self.groupings.contains(&Grouping::Entity))
    }
}

/// The sum as it is shown, and its unit.
pub(super) fn amount<'t>(total: &Total<'t>) -> (String, &'t str) {
    let shown = match total.sum {
        None => return ("-".into(), total.unit.map_or("no known unit", |_| "too large")),
        Some(sum) if total.kind.si_unit().is_none() && sum.fract() == 0.0 => format!("{sum}"),
        Some(sum) if sum != 0.0 && !(1e-3..1e12).contains(&sum.abs()) => format!("{sum:.3e}"),
        Some(sum) => format!("{sum:.3}"),
    };
    (shown, total.unit.unwrap_or_default())
}

/// What one must know of a total before billing it.
pub(super) fn remarks(total: &Total<'_>) -> Vec<String> {
    let all = [
        (total.apportioned, "apportioned"),
        (total.left_out, "more left out"),
        (total.lacking, "more without it"),
    ];
    all.iter()
        .filter(|(count, _)| *count > 0)
        .map(|(count, what)| format!("{count} {what}"))
        .collect()
}

fn cells(total: &Total<'_>, glossary: &Glossary) -> Vec<String> {
    let ((sum, unit), remarks) = (amount(total), remarks(total));
    let mut cells = vec![
        safe(&both(total.quantity, glossary.quantity(total.set, total.quantity))).into(),
        sum,
        safe(unit).into(),
        format!("{} {}", total.elements, if total.elements == 1 { "element " } else { "elements" }),
    ];
    cells.extend((!remarks.is_empty()).then(|| format!("({})", remarks.join(", "))));
    cells
}
