//! A value on its way from one schema to another.

use std::fmt::Write;

use expressly_runtime::{
    __private::records::{quote, write_real},
    Binary, Instance, Logical, Value,
};

/// A value that belongs to no model. Instances go by number, and types by name.
#[derive(Clone, Debug, Default, PartialEq)]
#[allow(missing_docs, reason = "the plain cases are those of `Value`")]
pub enum Datum {
    #[default]
    Unset,
    Integer(i64),
    Real(f64),
    Logical(Logical),
    Item(&'static str),
    Text(String),
    Binary(Binary),
    Ref(u64),
    List(Vec<Datum>),
    /// A value of a SELECT, which names its type in the file.
    Typed(&'static str, Box<Datum>),
    /// A value of a defined type, which it names only if it comes into a SELECT.
    Of(&'static str, Box<Datum>),
    Unreadable,
}

impl From<Value<'_>> for Datum {
    fn from(value: Value<'_>) -> Self {
        match value {
            Value::Unset => Self::Unset,
            Value::Integer(value) => Self::Integer(value),
            Value::Real(value) if value.is_finite() => Self::Real(value),
            Value::Logical(value) => Self::Logical(value),
            Value::Enumeration(item) => Self::Item(item),
            Value::String(text) => Self::Text(text.into_owned()),
            Value::Binary(bits) => Self::Binary(bits),
            Value::Instance(instance) => instance.into(),
            Value::Aggregate(members) => members.map(Self::from).collect(),
            Value::Typed(ty, inner) => Self::Typed(ty.name(), Box::new((*inner).into())),
            _ => Self::Unreadable,
        }
    }
}

impl From<Instance<'_>> for Datum {
    fn from(instance: Instance<'_>) -> Self {
        Self::Ref(instance.number())
    }
}

impl From<&str> for Datum {
    fn from(text: &str) -> Self {
        Self::Text(text.into())
    }
}

impl FromIterator<Datum> for Datum {
    fn from_iter<I: IntoIterator<Item = Datum>>(members: I) -> Self {
        Self::List(members.into_iter().collect())
    }
}

impl Datum {
    /// The value without its type.
    pub fn bare(&self) -> &Self {
        match self {
            Self::Typed(_, inner) | Self::Of(_, inner) => inner.bare(),
            _ => self,
        }
    }

    /// The members of a list; any other value that is given stands for itself.
    pub fn members(&self) -> &[Self] {
        match self.bare() {
            Self::List(members) => members,
            Self::Unset => &[],
            _ => std::slice::from_ref(self),
        }
    }

    /// Whether the test holds for a value at any depth that is no list.
    pub fn any(&self, test: &mut impl FnMut(&Self) -> bool) -> bool {
        match self.bare() {
            Self::List(members) => members.iter().any(|member| member.any(test)),
            leaf => test(leaf),
        }
    }

    /// Writes it as ISO 10303-21 does.
    pub(crate) fn write(&self, out: &mut String) {
        match self {
            Self::Unset | Self::Unreadable => out.push('$'),
            Self::Integer(value) => _ = write!(out, "{value}"),
            Self::Real(value) => write_real(*value, out),
            Self::Logical(Logical::True) => out.push_str(".T."),
            Self::Logical(Logical::False) => out.push_str(".F."),
            Self::Logical(Logical::Unknown) => out.push_str(".U."),
            Self::Item(item) => out.extend([".", item, "."]),
            Self::Text(text) => quote(text, out),
            Self::Binary(binary) => {
                let bits: Vec<bool> = binary.bits().collect();
                _ = write!(out, "\"{}", (4 - bits.len() % 4) % 4);
                for digit in bits.rchunks(4).rev() {
                    _ = write!(
                        out,
                        "{:X}",
                        digit.iter().fold(0, |sum, &bit| sum * 2 + u8::from(bit))
                    );
                }
                out.push('"');
            }
            Self::Ref(number) => _ = write!(out, "#{number}"),
            Self::List(members) => enclosed(out, members, |out, member| member.write(out)),
            Self::Typed(name, inner) => {
                keyword(name, out);
                enclosed(out, [inner], |out, inner| inner.write(out));
            }
            Self::Of(_, inner) => inner.write(out),
        }
    }
}

pub(crate) fn keyword(name: &str, out: &mut String) {
    out.extend(name.chars().map(|letter| letter.to_ascii_uppercase()));
}

pub(crate) fn enclosed<T>(
    out: &mut String,
    members: impl IntoIterator<Item = T>,
    mut write: impl FnMut(&mut String, T),
) {
    out.push('(');
    for (at, member) in members.into_iter().enumerate() {
        out.extend((at > 0).then_some(','));
        write(out, member);
    }
    out.push(')');
}
