//! JSON that is safe to show on a terminal, and to put inside a `<script>` element.

use std::io::{Result, Write};

use serde::Serialize;
use serde_json::{Serializer, ser::Formatter};

use crate::text::is_unsafe;

struct Escaping {
    for_html: bool,
}

impl Formatter for Escaping {
    fn write_string_fragment<W: ?Sized + Write>(
        &mut self,
        out: &mut W,
        mut text: &str,
    ) -> Result<()> {
        if text.bytes().fold(true, |plain, byte| plain & (byte < 0x7f) & (byte != b'<')) {
            return out.write_all(text.as_bytes());
        }
        let is_escaped = |symbol: char| is_unsafe(symbol) || (self.for_html && symbol == '<');
        while let Some((at, symbol)) = text.char_indices().find(|&(_, symbol)| is_escaped(symbol)) {
            write!(out, "{}\\u{:04x}", &text[..at], u32::from(symbol))?;
            text = &text[at + symbol.len_utf8()..];
        }
        out.write_all(text.as_bytes())
    }
}

/// One value.
pub fn value(out: &mut dyn Write, value: &impl Serialize) -> Result<()> {
    Ok(value.serialize(&mut Serializer::with_formatter(out, Escaping { for_html: false }))?)
}

pub(crate) fn line(out: &mut dyn Write, value: &impl Serialize) -> Result<()> {
    self::value(out, value)?;
    writeln!(out)
}

/// An array with each member on a line of its own.
pub fn array(out: &mut dyn Write, members: impl Iterator<Item = impl Serialize>) -> Result<()> {
    write!(out, "[")?;
    for (at, member) in members.enumerate() {
        writeln!(out, "{}", if at == 0 { "" } else { "," })?;
        value(out, &member)?;
    }
    write!(out, "\n]")
}

pub(crate) fn for_html(out: &mut dyn Write, value: &impl Serialize) -> Result<()> {
    Ok(value.serialize(&mut Serializer::with_formatter(out, Escaping { for_html: true }))?)
}
