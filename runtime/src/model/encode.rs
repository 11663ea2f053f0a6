//! Turning new values into cells, checking them against their types on the way.

use crate::{
    Error, ErrorKind, Logical, NewValue, Result,
    message::excerpt,
    schema::{
        shape::Field,
        tables::{Form, Type},
    },
    store::{Store, cell::Cell, computed::Node},
    token::{string, write_real},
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

/// `name` is the attribute, for errors.
pub(super) fn encode(
    store: &mut Store,
    value: &NewValue,
    wanted: Wanted,
    name: &str,
) -> Result<Cell> {
    let schema = store.schema;
    let invalid =
        |problem: String| Err(Error::new(ErrorKind::Invalid, format!("{name} {problem}")));
    let mismatch = |found: &str| {
        invalid(format!("must be of type {}, not {found}", schema.describe(wanted.declared)))
    };
    let is_select = |ty| matches!(ty, Type::Named(id) if schema.is_select(id));
    let named = match (value, wanted.declared) {
        (NewValue::Typed(ty, inner), Type::Named(declared)) => match schema.find(ty.as_bytes()) {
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
        let cell = encode(
            store,
            inner,
            Wanted { declared: Type::Named(id), encoded: Type::Named(id) },
            name,
        )?;
        return Ok(if is_select(wanted.encoded) {
            Cell::typed(id, store.append_cells(&[cell])?)
        } else {
            cell
        });
    }
    let mut token = String::new();
    Ok(match (value, schema.underlying(wanted.declared)) {
        (&NewValue::Integer(value), Type::Integer | Type::Number) => Cell::small_integer(value)
            .unwrap_or_else(|| Cell::large_integer(store.append_token("", value.to_string()))),
        (&NewValue::Integer(value), Type::Real) => {
            return encode(store, &NewValue::Real(value as f64), wanted, name);
        }
        (&NewValue::Real(value), Type::Real | Type::Number) if value.is_finite() => {
            write_real(value, &mut token);
            Cell::real(store.append_token("", &token))
        }
        (NewValue::Real(value), Type::Real | Type::Number) => {
            return invalid(format!("cannot be {value}"));
        }
        (NewValue::Logical(Logical::Unknown), Type::Boolean) => return mismatch("UNKNOWN"),
        (&NewValue::Logical(value), Type::Boolean | Type::Logical) => Cell::item(value as u16),
        (NewValue::String(text), Type::String(_)) => {
            string::encode(text, &mut token);
            Cell::text(store.append_token("'", &token), token == *text)
        }
        (NewValue::Binary(bits), Type::Binary(_)) => {
            string::encode_binary(&bits.0, &mut token);
            Cell::binary(store.append_token("\"", &token))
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
            let index = handle
                .resolve(store)
                .map_err(|error| Error::new(error.kind(), format!("{name}: {error}")))?;
            if !store.shape(index).types.contains(ty) {
                return mismatch(&store.record(index).label());
            }
            store.reference(index)?
        }
        (NewValue::Aggregate(members), Type::Aggregate(ty)) => {
            let member = wanted.member(store);
            let each = |value| match value {
                &NewValue::Unset if ty.optional => Ok(Cell::UNSET),
                _ => encode(store, value, member, name),
            };
            let cells = members.iter().map(each).collect::<Result<Vec<_>>>()?;
            Cell::list(store.append_cells(&cells)?, cells.len())
        }
        (NewValue::Invalid(text), _) => return mismatch(&format!("`{}`", excerpt(text))),
        _ => return mismatch(value.sort()),
    })
}

/// A value that belongs to no attribute, kept like a derived one.
pub(super) fn freeze(store: &Store, value: &NewValue) -> Result<Cell> {
    let unknown = |name: &str| {
        Error::new(ErrorKind::UnknownName, format!("{} has no {name}", store.schema.name()))
    };
    Ok(store.computed.push(match value {
        NewValue::Unset => return Ok(Cell::UNSET),
        NewValue::Logical(value) => return Ok(Cell::item(*value as u16)),
        NewValue::Instance(handle) => return handle.resolve(store).map(Cell::instance),
        NewValue::Enumeration(item) => {
            return store
                .schema
                .find_item(item.as_bytes())
                .map(Cell::item)
                .ok_or_else(|| unknown(item));
        }
        NewValue::Invalid(text) => return Err(unknown(&excerpt(text))),
        NewValue::Integer(value) => Node::Integer(*value),
        NewValue::Real(value) => Node::Real(*value),
        NewValue::String(text) => Node::Text(text.as_str().into()),
        NewValue::Binary(bits) => {
            Node::Binary(bits.bits().map(|bit| if bit { '1' } else { '0' }).collect())
        }
        NewValue::Aggregate(members) => {
            Node::List(members.iter().map(|member| freeze(store, member)).collect::<Result<_>>()?)
        }
        NewValue::Typed(ty, inner) => Node::Typed(
            store.schema.find(ty.as_bytes()).ok_or_else(|| unknown(ty))?,
            freeze(store, inner)?,
        ),
    }))
}
