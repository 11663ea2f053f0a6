//! Writing rows of cells as CSV, JSON or XLSX. Text from a model stays text in each.

mod csv;
mod xlsx;

use std::io::{self, IsTerminal, Write};

use anyhow::{Result, ensure};
use rayon::prelude::*;
use serde::{Serialize, Serializer};

use self::{csv::Csv, xlsx::Book};
use crate::arguments::{Spreadsheet, TableFormat};

/// How many items' rows one thread encodes at a time, and how many such batches wait to be written.
const BATCH: usize = 64;
const BATCHES: usize = 32;

#[derive(Clone, Copy)]
pub(crate) enum Cell<'a> {
    Empty,
    Text(&'a str),
    Number(f64),
    Integer(i64),
    Flag(bool),
    /// A list in JSON, and this text in a spreadsheet.
    Several(&'a [Cell<'a>], &'a str),
}

impl<'a> From<Option<&'a str>> for Cell<'a> {
    fn from(text: Option<&'a str>) -> Self {
        text.map_or(Self::Empty, Self::Text)
    }
}

impl From<Option<f64>> for Cell<'_> {
    fn from(number: Option<f64>) -> Self {
        number.map_or(Self::Empty, Self::Number)
    }
}

impl Serialize for Cell<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match *self {
            Self::Empty => serializer.serialize_none(),
            Self::Text(text) => serializer.serialize_str(text),
            Self::Number(number) => serializer.serialize_f64(number),
            Self::Integer(number) => serializer.serialize_i64(number),
            Self::Flag(flag) => serializer.serialize_bool(flag),
            Self::Several(members, _) => serializer.collect_seq(members),
        }
    }
}

/// Takes a row. Cells beyond the last column are left out.
pub(crate) type Emit<'e> = &'e mut dyn FnMut(&[Cell<'_>]);

/// A table on its way out. Only XLSX can hold several.
pub(crate) struct Table<'o> {
    out: &'o mut dyn Write,
    columns: Vec<&'static str>,
    form: Form,
}

enum Form {
    Csv(Csv),
    Json { is_empty: bool },
    Xlsx(Box<Book>),
}

pub(crate) fn ensure_writable(format: TableFormat, has_file: bool) -> Result<()> {
    ensure!(
        format != TableFormat::Xlsx || has_file || !io::stdout().is_terminal(),
        "XLSX is not for a terminal; name a file with -o"
    );
    Ok(())
}

impl<'o> Table<'o> {
    pub(crate) fn new(
        out: &'o mut dyn Write,
        format: TableFormat,
        spreadsheet: &Spreadsheet,
    ) -> Result<Self> {
        let form = match format {
            TableFormat::Json => Form::Json { is_empty: true },
            TableFormat::Xlsx => Form::Xlsx(Box::new(Book::new()?)),
            _ => Form::Csv(Csv { delimiter: spreadsheet.delimiter, bom: spreadsheet.bom }),
        };
        Ok(Self { out, columns: Vec::new(), form })
    }

    pub(crate) fn begin(&mut self, sheet: &str, columns: Vec<&'static str>) -> Result<()> {
        match &mut self.form {
            Form::Csv(csv) => self.out.write_all(&csv.head(&columns))?,
            Form::Json { .. } => self.out.write_all(b"[")?,
            Form::Xlsx(book) => book.begin(sheet, &columns)?,
        }
        self.columns = columns;
        Ok(())
    }

    /// Writes each item's rows, in the order of the items.
    pub(crate) fn rows<T: Sync>(
        &mut self,
        items: &[T],
        rows_of: impl Fn(&T, Emit<'_>) + Sync,
    ) -> Result<()> {
        let columns = &self.columns;
        let csv = match &mut self.form {
            Form::Csv(csv) => Some(*csv),
            Form::Json { .. } => None,
            Form::Xlsx(book) => {
                let mut outcome = Ok(());
                for item in items {
                    rows_of(item, &mut |cells| {
                        if outcome.is_ok() {
                            outcome = book.row(&cells[..columns.len()]);
                        }
                    });
                }
                return outcome;
            }
        };
        let encode = |batch: &[T]| {
            let (mut bytes, mut outcome) = (Vec::new(), Ok(()));
            for item in batch {
                rows_of(item, &mut |cells| match csv {
                    Some(csv) => csv.row(&mut bytes, &cells[..columns.len()]),
                    None if outcome.is_ok() => outcome = json_row(&mut bytes, columns, cells),
                    None => {}
                });
            }
            outcome.map(|()| bytes)
        };
        for round in items.chunks(BATCH * BATCHES) {
            for bytes in round.par_chunks(BATCH).map(encode).collect::<io::Result<Vec<_>>>()? {
                // The first object of an array has no comma before it.
                let is_first = match &mut self.form {
                    Form::Json { is_empty } if !bytes.is_empty() => std::mem::take(is_empty),
                    _ => false,
                };
                self.out.write_all(&bytes[usize::from(is_first)..])?;
            }
        }
        Ok(())
    }

    pub(crate) fn finish(self) -> Result<()> {
        match self.form {
            Form::Csv(_) => Ok(()),
            Form::Json { .. } => Ok(self.out.write_all(b"\n]\n")?),
            Form::Xlsx(book) => Ok(self.out.write_all(&book.finish()?)?),
        }
    }
}

fn json_row(out: &mut Vec<u8>, columns: &[&str], cells: &[Cell<'_>]) -> io::Result<()> {
    struct Object<'a>(&'a [&'a str], &'a [Cell<'a>]);

    impl Serialize for Object<'_> {
        fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
            serializer.collect_map(self.0.iter().zip(self.1))
        }
    }

    out.extend(b",\n");
    expressly_ifc::report::json::value(out, &Object(columns, cells))
}
