//! CSV in which no cell is a formula, whichever delimiter a spreadsheet takes it to have.
//!
//! That needs a choice of quotes for each field, which the `csv` crate does not offer.

use std::io::Write;

use super::Cell;
use crate::terminal::safe;

/// What makes a cell a formula when it comes first. An apostrophe in front marks it as text.
const FORMULA: [char; 8] = ['=', '+', '-', '@', '＝', '＋', '－', '＠'];

#[derive(Clone, Copy)]
pub(super) struct Csv {
    pub(super) delimiter: u8,
    pub(super) bom: bool,
}

impl Csv {
    pub(super) fn head(self, columns: &[&str]) -> Vec<u8> {
        let mut out = Vec::from(if self.bom { "\u{feff}" } else { "" });
        self.row(&mut out, &columns.iter().copied().map(Cell::Text).collect::<Vec<_>>());
        out
    }

    pub(super) fn row(self, out: &mut Vec<u8>, cells: &[Cell<'_>]) {
        for (at, cell) in cells.iter().enumerate() {
            out.extend((at > 0).then_some(self.delimiter));
            // Writing to a `Vec` cannot fail.
            match *cell {
                Cell::Empty => {}
                Cell::Text(text) | Cell::Several(_, text) => self.text(out, text),
                Cell::Number(value) if value == 0.0 || (1e-9..1e15).contains(&value.abs()) => {
                    _ = write!(out, "{value}")
                }
                Cell::Number(value) => _ = write!(out, "{value:E}"),
                Cell::Integer(value) => _ = write!(out, "{value}"),
                Cell::Flag(flag) => _ = write!(out, "{flag}"),
            }
        }
        out.push(b'\n');
    }

    fn text(self, out: &mut Vec<u8>, text: &str) {
        let is_plain = |byte| {
            (b' '..0x7f).contains(&byte)
                & !matches!(byte, b',' | b';' | b'"')
                & (byte != self.delimiter)
        };
        let is_formula = text.trim_start().starts_with(FORMULA);
        if !is_formula && text.bytes().fold(true, |plain, byte| plain & is_plain(byte)) {
            return out.extend(text.as_bytes());
        }
        // A tab is among what this escapes.
        let shown = safe(text);
        let is_quoted = text.contains([',', ';', '"', '\t', self.delimiter.into()]);
        out.extend(is_quoted.then_some(b'"'));
        out.extend(is_formula.then_some(b'\''));
        for (at, byte) in shown.bytes().enumerate() {
            out.push(byte);
            out.extend((byte == b'"').then_some(b'"'));
            // Quotes count only at the start of a cell, so they hide nothing from a reader that divides elsewhere.
            let may_divide = matches!(byte, b',' | b';') && byte != self.delimiter;
            if may_divide && shown[at + 1..].trim_start_matches('"').starts_with(FORMULA) {
                out.push(b'\'');
            }
        }
        out.extend(is_quoted.then_some(b'"'));
    }
}
