//! A workbook whose rows wait in a temporary file, not in memory.

use anyhow::{Context, Result};
use rust_xlsxwriter::{Format, Workbook};
use unicode_width::UnicodeWidthStr;

use super::Cell;
use crate::terminal::{count, warn};

/// The most UTF-16 units that a cell holds.
const LONGEST: usize = 32_767;
/// Columns are as wide as their first rows need, within these many characters.
const WIDTHS: (usize, usize) = (10, 42);
const MEASURED_ROWS: u32 = 1000;

pub(super) struct Book {
    workbook: Workbook,
    /// Of the sheet that is being written.
    widths: Vec<usize>,
    last_row: u32,
    cut_cells: usize,
}

impl Book {
    pub(super) fn new() -> Result<Self> {
        let (mut workbook, folder) = (Workbook::new(), std::env::temp_dir());
        workbook
            .set_tempdir(&folder)
            .with_context(|| format!("XLSX needs a temporary file in {}", folder.display()))?;
        Ok(Self { workbook, widths: Vec::new(), last_row: 0, cut_cells: 0 })
    }

    pub(super) fn begin(&mut self, name: &str, columns: &[&str]) -> Result<()> {
        self.end_sheet()?;
        let sheet = self.workbook.add_worksheet_with_low_memory()?.set_name(name)?;
        sheet.write_row_with_format(0, 0, columns.iter().copied(), &Format::new().set_bold())?;
        // The filter's button takes room too.
        (self.widths, self.last_row) = (columns.iter().map(|name| name.len() + 3).collect(), 0);
        Ok(())
    }

    pub(super) fn row(&mut self, cells: &[Cell<'_>]) -> Result<()> {
        let sheet = self.workbook.worksheets_mut().last_mut().context("no sheet is begun")?;
        self.last_row += 1;
        let row = self.last_row;
        for ((&cell, width), column) in cells.iter().zip(&mut self.widths).zip(0..) {
            let written = match cell {
                Cell::Empty => continue,
                Cell::Text(text) | Cell::Several(_, text) => {
                    let fitting = fitting(text);
                    self.cut_cells += usize::from(fitting.len() < text.len());
                    if row <= MEASURED_ROWS {
                        *width = fitting.width().max(*width);
                    }
                    sheet.write_string(row, column, fitting)
                }
                Cell::Number(value) => sheet.write_number(row, column, value),
                // A cell's number has 15 digits.
                Cell::Integer(value) if value.unsigned_abs() >= 10_u64.pow(15) => {
                    sheet.write_string(row, column, value.to_string())
                }
                Cell::Integer(value) => sheet.write_number(row, column, value as f64),
                Cell::Flag(flag) => sheet.write_boolean(row, column, flag),
            };
            written.context("the rows do not fit a sheet; filter them, or use --format csv")?;
        }
        Ok(())
    }

    fn end_sheet(&mut self) -> Result<()> {
        let Some(sheet) = self.workbook.worksheets_mut().last_mut() else { return Ok(()) };
        for (width, column) in self.widths.iter().zip(0..) {
            sheet.set_column_width(column, (width + 1).clamp(WIDTHS.0, WIDTHS.1) as f64)?;
        }
        sheet.set_freeze_panes(1, 0)?.autofilter(
            0,
            0,
            self.last_row,
            self.widths.len() as u16 - 1,
        )?;
        Ok(())
    }

    pub(super) fn finish(mut self) -> Result<Vec<u8>> {
        self.end_sheet()?;
        if self.cut_cells > 0 {
            warn(&format!(
                "XLSX holds {LONGEST} characters in a cell, which cuts the text of {}; CSV and JSON hold all of it",
                count(self.cut_cells, "cell")
            ));
        }
        Ok(self.workbook.save_to_buffer()?)
    }
}

fn fitting(text: &str) -> &str {
    if text.len() <= LONGEST {
        return text;
    }
    let mut units = 0;
    let end = text.find(|symbol: char| {
        units += symbol.len_utf16();
        units > LONGEST
    });
    &text[..end.unwrap_or(text.len())]
}
