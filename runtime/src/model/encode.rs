//! Turning new values into cells, checking them against their types on the way.

use super::{Store, cell::Cell, memory};
use crate::{
    Error, ErrorKind, Logical, NewValue, Result,
    finding::excerpt,
    schema::{
        shape::Field,
        tables::{Form, Type},
    },
    string,
    write::record::write_real,
};

/// The type that a value must have, and the one whose encoding it takes. They differ where a
/// subtype narrows a SELECT.
#[derive(Clone, Copy)]
pub(super) struct Wanted {
    pub(super) declared: Type,
    pub(super) encoded: Type,
}

impl Wanted {
    pub(super) fn of(store: &Store, field: &Field) -> Self {
        let table = |id| store.schema.attribute_table(id);
        let last = field.declarations.last().copied().unwrap_or(field.original);
        Self { declared: table(last).ty, encoded: table(field.original).ty }
    }

    pub(super) fn member(self, store: &Store) -> Self {
        let member = |ty| store.schema.member_type(ty);
        Self { declared: member(self.declared), encoded: member(self.encoded) }
    }
}

impl Store {
    /// Runs an edit, and takes back the text and cells that it added if it fails.
    pub(super) fn atomically<T>(&mut self, edit: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let (text, cells) = (self.text.len(), self.cells.len());
        edit(self).inspect_err(|_| {
            self.text.truncate(text);
            self.cells.truncate(cells);
        })
    }

    pub(super) fn append_cells(&mut self, cells: &[Cell]) -> Result<usize> {
        let start = self.cells.len();
        if start + cells.len() >= u32::MAX as usize || cells.len() > Cell::MAX_LIST {
            return Err(Error::new(ErrorKind::Limit, "more values than a model can hold"));
        }
        self.cells.try_reserve(cells.len()).map_err(|_| memory::exhausted())?;
        self.cells.extend_from_slice(cells);
        Ok(start)
    }

    /// Appends a token between its delimiters, as it would stand in a file.
    fn append_token(&mut self, delimiter: &str, token: &str) -> std::ops::Range<usize> {
        let start = self.text.len() + delimiter.len();
        [delimiter, token, delimiter, ","]
            .iter()
            .for_each(|part| self.text.extend(part.as_bytes()));
        start..start + token.len()
    }

    /// `name` is the attribute, for errors.
    pub(super) fn encode(&mut self, value: &NewValue, wanted: Wanted, name: &str) -> Result<Cell> {
        let schema = self.schema;
        let invalid =
            |problem: String| Err(Error::new(ErrorKind::Invalid, format!("{name} {problem}")));
        let mismatch = |found: &str| {
            invalid(format!("must be of type {}, not {found}", schema.describe(wanted.declared)))
        };
        let is_select = |ty| matches!(ty, Type::Named(id) if schema.is_select(id));
        let named = match (value, wanted.declared) {
            (NewValue::Typed(ty, inner), Type::Named(declared)) => match schema.find(ty.as_bytes())
            {
                Some(id) if !schema.is_select(id) && schema.may_name(declared, id) => {
                    Some((id, &**inner))
                }
                _ => return mismatch(&excerpt(ty)),
            },
            (_, Type::Named(id))
                if is_select(wanted.encoded) && !schema.is_select(id) && !schema.is_entity(id) =>
            {
                Some((id, value))
            }
            _ => None,
        };
        if let Some((id, inner)) = named {
            let cell = self.encode(
                inner,
                Wanted { declared: Type::Named(id), encoded: Type::Named(id) },
                name,
            )?;
            return Ok(if is_select(wanted.encoded) {
                Cell::typed(id, self.append_cells(&[cell])?)
            } else {
                cell
            });
        }
        let mut token = String::new();
        Ok(match (value, schema.underlying(wanted.declared)) {
            (&NewValue::Integer(value), Type::Integer | Type::Number) => Cell::small_integer(value)
                .unwrap_or_else(|| Cell::large_integer(self.append_token("", &value.to_string()))),
            (&NewValue::Integer(value), Type::Real) => {
                return self.encode(&NewValue::Real(value as f64), wanted, name);
            }
            (&NewValue::Real(value), Type::Real | Type::Number) if value.is_finite() => {
                write_real(value, &mut token);
                Cell::real(self.append_token("", &token))
            }
            (NewValue::Real(value), Type::Real | Type::Number) => {
                return invalid(format!("cannot be {value}"));
            }
            (NewValue::Logical(Logical::Unknown), Type::Boolean) => return mismatch("UNKNOWN"),
            (&NewValue::Logical(value), Type::Boolean | Type::Logical) => Cell::item(value as u16),
            (NewValue::String(text), Type::String(_)) => {
                string::encode(text, &mut token);
                Cell::text(self.append_token("'", &token), token == *text)
            }
            (NewValue::Binary(bits), Type::Binary(_)) => {
                string::encode_binary(&bits.0, &mut token);
                Cell::binary(self.append_token("\"", &token))
            }
            (NewValue::Enumeration(item), _)
                if let Some(Form::Enumeration(items)) = schema.form_of(wanted.declared) =>
            {
                match schema.find_item(item.as_bytes()).filter(|symbol| items.contains(symbol)) {
                    Some(symbol) => Cell::item(symbol),
                    None => return mismatch(&excerpt(item)),
                }
            }
            (NewValue::Instance(handle), Type::Named(ty)) => {
                let index = self
                    .resolve(*handle)
                    .map_err(|error| Error::new(error.kind(), format!("{name}: {error}")))?;
                if !self.shape(index).types.contains(ty) {
                    return mismatch(&self.instance(index).label());
                }
                Cell::instance(index)
            }
            (NewValue::Aggregate(members), Type::Aggregate(ty)) => {
                let member = wanted.member(self);
                let encode = |value| match value {
                    &NewValue::Unset if ty.optional => Ok(Cell::UNSET),
                    _ => self.encode(value, member, name),
                };
                let cells = members.iter().map(encode).collect::<Result<Vec<_>>>()?;
                Cell::list(self.append_cells(&cells)?, cells.len())
            }
            _ => return mismatch(value.sort()),
        })
    }
}
