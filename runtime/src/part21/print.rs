//! Writing records and header entities as ISO 10303-21 text.

use std::fmt::Write;

use crate::{
    Header,
    read::HEADER_ENTITIES,
    store::{
        Store,
        cell::{Cell, Content},
    },
    string,
};

/// The shortest text that reads back as exactly this finite value.
pub(crate) fn write_real(value: f64, out: &mut String) {
    let text = format!("{value:?}");
    let (mantissa, exponent) = text
        .split_once('e')
        .map_or((&*text, None), |(mantissa, exponent)| (mantissa, Some(exponent)));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    out.extend([whole, ".", fraction.trim_end_matches('0')]);
    out.extend(exponent.into_iter().flat_map(|exponent| ["E", exponent]));
}

fn separated<T>(
    out: &mut Vec<u8>,
    members: impl Iterator<Item = T>,
    mut write: impl FnMut(&mut Vec<u8>, T),
) {
    out.push(b'(');
    for (at, member) in members.enumerate() {
        out.extend((at > 0).then_some(b','));
        write(out, member);
    }
    out.push(b')');
}

impl Store {
    /// Writes a record from its cells, in the standard's form.
    pub(crate) fn write_record(&self, index: u32, out: &mut Vec<u8>) {
        let (shape, values) = (self.shape(index), self.values(self.heads[index as usize]));
        let name = |entity: u16| self.schema.table(entity).name.to_ascii_uppercase();
        out.extend(format!("#{}=", self.places[index as usize].number).bytes());
        if let [entity] = shape.leaves[..] {
            out.extend(name(entity).bytes());
            separated(out, values.iter(), |out, &cell| self.write_value(cell, out));
        } else {
            // The external mapping lists every entity, in alphabetical order (12.2.5.3).
            let mut entities = shape.entities.clone();
            entities.sort_by_key(|&entity| name(entity));
            out.push(b'(');
            for entity in entities {
                out.extend(name(entity).bytes());
                separated(out, shape.part(self.schema, entity), |out, at| {
                    self.write_value(values[at], out)
                });
            }
            out.push(b')');
        }
        out.push(b';');
    }

    fn write_value(&self, cell: Cell, out: &mut Vec<u8>) {
        let mut text = String::new();
        match cell.content() {
            Content::Unset | Content::Computed(_) => text.push('$'),
            Content::Derived => text.push('*'),
            Content::Integer(value) => _ = write!(text, "{value}"),
            Content::Real(_) => write_real(self.real(cell).unwrap_or_default(), &mut text),
            Content::PlainText(_) | Content::EncodedText(_) => {
                quote(&self.string(cell).unwrap_or_default(), &mut text)
            }
            Content::Binary(token) => {
                _ = write!(
                    text,
                    "\"{}\"",
                    String::from_utf8_lossy(self.token(token)).to_uppercase()
                )
            }
            Content::Item(symbol) => text.extend([".", self.schema.item(symbol), "."]),
            Content::Instance(index) | Content::Stranger(index) => {
                _ = write!(text, "#{}", self.places[index as usize].number)
            }
            Content::Number(number) => _ = write!(text, "#{number}"),
            Content::LargeNumber(token) => out.extend(b"#".iter().chain(self.token(token))),
            Content::LargeInteger(token) | Content::Foreign(token) | Content::Malformed(token) => {
                out.extend(self.token(token))
            }
            Content::List { start, len } => {
                separated(out, self.list(start, len).iter(), |out, &member| {
                    self.write_value(member, out)
                })
            }
            Content::Typed { ty, inner } => {
                out.extend(self.schema.table(ty).name.to_ascii_uppercase().bytes());
                separated(out, std::iter::once(self.cells[inner as usize]), |out, cell| {
                    self.write_value(cell, out)
                });
            }
        }
        out.extend(text.bytes());
    }
}

pub(crate) fn quote(text: &str, out: &mut String) {
    out.push('\'');
    string::encode(text, out);
    out.push('\'');
}

impl Header {
    /// The three header entities, each as one statement.
    pub(crate) fn statements(&self) -> [String; 3] {
        let one = |text: &String| {
            let mut quoted = String::new();
            quote(text, &mut quoted);
            quoted
        };
        // The standard wants at least one string in each list.
        let many = |texts: &[String]| match texts {
            [] => "('')".to_owned(),
            _ => format!("({})", texts.iter().map(one).collect::<Vec<_>>().join(",")),
        };
        let values = [
            vec![many(&self.description), one(&self.implementation_level)],
            vec![
                one(&self.name),
                one(&self.time_stamp),
                many(&self.author),
                many(&self.organization),
                one(&self.preprocessor_version),
                one(&self.originating_system),
                one(&self.authorization),
            ],
            vec![many(&self.schemas)],
        ];
        std::array::from_fn(|at| format!("{}({});", HEADER_ENTITIES[at], values[at].join(",")))
    }

    /// A file up to its first record.
    pub(crate) fn opening(&self) -> String {
        format!("ISO-10303-21;\nHEADER;\n{}\nENDSEC;\nDATA;\n", self.statements().join("\n"))
    }
}

pub(crate) const CLOSING: &str = "ENDSEC;\nEND-ISO-10303-21;\n";

#[test]
fn a_real_has_a_point_and_an_upper_case_exponent() {
    for (value, expected) in
        [(3.0, "3."), (-0.0, "-0."), (2.5, "2.5"), (1e-7, "1.E-7"), (1.25e300, "1.25E300")]
    {
        let mut text = String::new();
        write_real(value, &mut text);
        assert_eq!(text, expected);
    }
}
