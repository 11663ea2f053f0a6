//! The summary of a take-off for the terminal.

use std::{collections::BTreeMap, io::Write};

use anyhow::Result;
use expressly_ifc::{TakeOff, take_off::Total};

use crate::{
    arguments::Grouping,
    terminal::{BOLD, DIM, aligned, count, safe},
};

pub(super) fn write(
    out: &mut dyn Write,
    take_off: &TakeOff<'_>,
    groupings: &[Grouping],
    coverage: &str,
) -> Result<()> {
    let totals =
        take_off.totals(&groupings.iter().map(|grouping| grouping.key().0).collect::<Vec<_>>());
    let mut lines = aligned(&totals.iter().map(cells).collect::<Vec<_>>(), &[1, 3]).into_iter();
    for group in totals.chunk_by(|a, b| a.group == b.group) {
        let name = |(value, grouping): (&Option<&str>, &Grouping)| {
            value.map_or_else(|| format!("(no {})", grouping.key().1), |value| safe(value).into())
        };
        writeln!(
            out,
            "{BOLD}{}{BOLD:#}",
            group[0].group.iter().zip(groupings).map(name).collect::<Vec<_>>().join(" / ")
        )?;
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
    Ok(writeln!(out, "{coverage}")?)
}

fn cells(total: &Total<'_>) -> Vec<String> {
    let (sum, unit) = match total.sum {
        None => ("-".into(), total.unit.map_or("no known unit", |_| "too large")),
        Some(sum) if total.kind.si_unit().is_none() && sum.fract() == 0.0 => {
            (format!("{sum}"), total.unit.unwrap_or_default())
        }
        Some(sum) if sum != 0.0 && !(1e-3..1e12).contains(&sum.abs()) => {
            (format!("{sum:.3e}"), total.unit.unwrap_or_default())
        }
        Some(sum) => (format!("{sum:.3}"), total.unit.unwrap_or_default()),
    };
    vec![
        safe(total.quantity).into(),
        sum,
        safe(unit).into(),
        format!("{} {}", total.elements, if total.elements == 1 { "element " } else { "elements" }),
    ]
}

/// How many elements have quantities, and which have none.
pub(super) fn coverage(take_off: &TakeOff<'_>, is_filtered: bool) -> String {
    let mut without: BTreeMap<&str, usize> = BTreeMap::new();
    take_off
        .elements()
        .iter()
        .filter(|element| element.quantities().is_empty())
        .for_each(|element| *without.entry(element.entity()).or_default() += 1);
    let (total, lacking) = (take_off.elements().len(), without.values().sum::<usize>());
    let mut without: Vec<_> = without.into_iter().collect();
    without.sort_by_key(|&(_, count)| std::cmp::Reverse(count));
    let mut kinds: Vec<String> =
        without.iter().take(4).map(|(entity, count)| format!("{count} {entity}")).collect();
    kinds.extend((without.len() > 4).then(|| "...".into()));
    let kinds = if kinds.is_empty() { String::new() } else { format!(" ({})", kinds.join(", ")) };
    let all = take_off.elements().iter().flat_map(|element| element.quantities());
    let unitless =
        all.filter(|quantity| quantity.si_value().is_none() && quantity.unit().is_none()).count();
    let unitless = (unitless > 0).then(|| {
        format!(
            "\nThe model states no clear unit for {}; those are not added up.",
            count(unitless, "value")
        )
    });
    let such = if is_filtered { "such " } else { "" };
    format!(
        "{}: {} with {such}quantities, {lacking} with no {such}quantities{kinds}.{}",
        count(total, "element"),
        total - lacking,
        unitless.unwrap_or_default()
    )
}
