//! Writing a table as CSV, JSON or XLSX. Text from the model stays text in each.

use std::{borrow::Cow, io::Write};

use anyhow::{Context, Result};
use rust_xlsxwriter::{Format, Workbook};
use serde::{Serialize, Serializer};

use super::table::{Cell, Table};
use crate::terminal::safe;

pub(super) fn csv(out: &mut dyn Write, table: Table<'_>) -> Result<()> {
    let mut writer = csv::Writer::from_writer(out);
    writer.write_record(&table.columns)?;
    for row in table.rows {
        let field = |cell| match cell {
            Cell::Empty => Cow::Borrowed(""),
            // A spreadsheet would take these for a formula; an apostrophe in front marks them as text.
            Cell::Text(text) if text.trim_start().starts_with(['=', '+', '-', '@']) => {
                format!("'{}", safe(text)).into()
            }
            Cell::Text(text) => safe(text),
            Cell::Number(value) if value == 0.0 || (1e-9..1e15).contains(&value.abs()) => {
                value.to_string().into()
            }
            Cell::Number(value) => format!("{value:E}").into(),
            Cell::Count(count) => count.to_string().into(),
            Cell::Flag(flag) => if flag { "true" } else { "false" }.into(),
        };
        row.into_iter().try_for_each(|cell| writer.write_field(field(cell).as_bytes()))?;
        writer.write_record(None::<&[u8]>)?;
    }
    Ok(writer.flush()?)
}

pub(super) fn json(out: &mut dyn Write, Table { columns, rows }: Table<'_>) -> Result<()> {
    struct Object<'a>(&'a [&'a str], Vec<Cell<'a>>);

    impl Serialize for Object<'_> {
        fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
            serializer.collect_map(self.0.iter().zip(&self.1))
        }
    }

    expressly_ifc::report::json::array(out, rows.map(|row| Object(&columns, row)))?;
    Ok(writeln!(out)?)
}

pub(super) fn xlsx(out: &mut dyn Write, sheets: [(&str, Table<'_>); 2]) -> Result<()> {
    /// The most that a cell holds.
    const LONGEST: usize = 32_767;
    let (mut workbook, bold) = (Workbook::new(), Format::new().set_bold());
    for (name, table) in sheets {
        let (sheet, mut last) = (workbook.add_worksheet().set_name(name)?, 0);
        sheet.write_row_with_format(0, 0, table.columns.iter().copied(), &bold)?;
        for (cells, row) in table.rows.zip(1..) {
            for (cell, column) in cells.into_iter().zip(0..) {
                let written = match cell {
                    Cell::Empty => continue,
                    Cell::Text(text) => {
                        sheet.write_string(row, column, &text[..text.floor_char_boundary(LONGEST)])
                    }
                    Cell::Number(value) => sheet.write_number(row, column, value),
                    Cell::Count(count) => sheet.write_number(row, column, count as f64),
                    Cell::Flag(flag) => sheet.write_boolean(row, column, flag),
                };
                written.context("the rows do not fit a sheet; filter them, or use --format csv")?;
            }
            last = row;
        }
        sheet
            .set_freeze_panes(1, 0)?
            .autofilter(0, 0, last, table.columns.len() as u16 - 1)?
            .set_autofit_max_width(300)
            .autofit();
    }
    Ok(out.write_all(&workbook.save_to_buffer()?)?)
}
