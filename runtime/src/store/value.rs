//! Decoding a cell, and showing its value in a message.

use std::borrow::Cow;

use super::{
    Record, Store,
    cell::{Cell, Content},
    computed::Node,
};
use crate::{
    Logical,
    message::{excerpt, listing},
    schema::tables::{Form, Type},
    token::string,
};

/// A decoded value.
#[derive(Clone)]
pub(crate) enum Plain<'m> {
    Unset,
    Integer(i64),
    Real(f64),
    Logical(Logical),
    Item(&'static str),
    Text(Cow<'m, str>),
    Binary(Vec<bool>),
    Instance(Record<'m>),
    Aggregate(Members<'m>),
    /// A value that names its defined type.
    Typed(u16, Slot<'m>),
    /// What stands in the file where that is malformed, dangling or unknown to the schema.
    Invalid(Cow<'m, str>),
}

/// The members of an aggregate.
#[derive(Clone, Copy)]
pub(crate) struct Members<'m> {
    pub(crate) store: &'m Store,
    pub(crate) cells: &'m [Cell],
    /// Whether some of the cells are gaps.
    pub(crate) has_gaps: bool,
    /// The declared type of the members.
    pub(crate) ty: Type,
}

impl<'m> Members<'m> {
    pub(crate) fn len(self) -> usize {
        if self.has_gaps { self.iter().count() } else { self.cells.len() }
    }

    pub(crate) fn iter(self) -> impl Iterator<Item = Slot<'m>> {
        self.cells.iter().filter(|&&cell| cell != Cell::GAP).map(move |&cell| Slot {
            store: self.store,
            cell,
            ty: self.ty,
        })
    }
}

/// A cell with its declared type, ready to be decoded.
#[derive(Clone, Copy)]
pub(crate) struct Slot<'m> {
    pub(crate) store: &'m Store,
    pub(crate) cell: Cell,
    pub(crate) ty: Type,
}

impl<'m> Slot<'m> {
    /// For a value that names its type: that type, and the value inside.
    #[inline]
    pub(crate) fn typed(self) -> Option<(u16, Self)> {
        let (ty, cell) = match self.cell.content() {
            Content::Typed { ty, inner } => (ty, self.store.cells[inner as usize]),
            Content::Computed(node)
                if let &Node::Typed(ty, cell) = self.store.computed.node(node) =>
            {
                (ty, cell)
            }
            _ => return None,
        };
        Some((ty, Self { cell, ty: Type::Named(ty), ..self }))
    }

    /// The value without the name of its type.
    #[inline]
    pub(crate) fn bare(mut self) -> Self {
        while let Some((_, inner)) = self.typed() {
            self = inner;
        }
        self
    }

    #[inline]
    pub(crate) fn members(self) -> Option<Members<'m>> {
        let Self { store, cell, ty } = self;
        let cells = match cell.content() {
            Content::List { start, len } | Content::Gapped { start, len } => store.list(start, len),
            Content::Computed(node) if let Node::List(cells) = store.computed.node(node) => cells,
            _ => return None,
        };
        let has_gaps = matches!(cell.content(), Content::Gapped { .. });
        Some(Members { store, cells, has_gaps, ty: store.schema.member_type(ty) })
    }

    #[inline]
    pub(crate) fn plain(self) -> Plain<'m> {
        let Self { store, cell, ty } = self;
        let plain = match cell.content() {
            Content::Unset => return Plain::Unset,
            Content::Derived => return Plain::Invalid("*".into()),
            Content::Integer(_) | Content::LargeInteger(_) => {
                store.integer(cell).map(Plain::Integer)
            }
            Content::Real(_) => store.real(cell).map(Plain::Real),
            Content::PlainText(_) | Content::EncodedText(_) => store.string(cell).map(Plain::Text),
            Content::Binary(token) => {
                return Plain::Binary(string::decode_binary(store.token(token)).collect());
            }
            Content::Item(symbol) => Some(match Logical::from_symbol(symbol) {
                Some(value) if !matches!(store.schema.form_of(ty), Some(Form::Enumeration(_))) => {
                    Plain::Logical(value)
                }
                _ => Plain::Item(store.schema.item(symbol)),
            }),
            Content::Instance(index) | Content::Stranger(index) => {
                return Plain::Instance(store.record(index));
            }
            Content::Number(number) => return Plain::Invalid(format!("#{number}").into()),
            Content::LargeNumber(token) => {
                return Plain::Invalid(format!("#{}", store.token(token).escape_ascii()).into());
            }
            Content::Foreign(token) | Content::Malformed(token) | Content::Elsewhere(token) => {
                return Plain::Invalid(String::from_utf8_lossy(store.token(token)));
            }
            Content::Computed(node) => match store.computed.node(node) {
                Node::Integer(value) => Some(Plain::Integer(*value)),
                Node::Real(value) => Some(Plain::Real(*value)),
                Node::Text(text) => Some(Plain::Text(Cow::Borrowed(text))),
                Node::Binary(bits) => {
                    Some(Plain::Binary(bits.chars().map(|bit| bit == '1').collect()))
                }
                _ => None,
            },
            Content::List { .. } | Content::Gapped { .. } | Content::Typed { .. } => None,
        };
        plain
            .or_else(|| self.typed().map(|(ty, inner)| Plain::Typed(ty, inner)))
            .or_else(|| self.members().map(Plain::Aggregate))
            .unwrap_or(Plain::Unset)
    }

    /// The value as a message shows it.
    pub(crate) fn show(self) -> String {
        self.plain().show(0)
    }
}

impl Plain<'_> {
    /// The value as a message shows it, `depth` levels inside another.
    pub(crate) fn show(self, depth: usize) -> String {
        match self {
            Self::Unset if depth == 0 => "not given".into(),
            Self::Unset => "$".into(),
            Self::Integer(value) => value.to_string(),
            Self::Real(value) if value == 0.0 || (1e-5..1e15).contains(&value.abs()) => {
                value.to_string()
            }
            Self::Real(value) => format!("{value:E}"),
            Self::Logical(value) => value.to_string(),
            Self::Item(item) => item.into(),
            Self::Text(text) => format!("'{}'", excerpt(&text)),
            Self::Binary(bits) => format!("a binary of {} bits", bits.len()),
            Self::Instance(record) => record.label(),
            Self::Aggregate(_) if depth >= 2 => "(...)".into(),
            Self::Aggregate(members) => {
                let shown = members.iter().map(|member| member.plain().show(depth + 1));
                format!("({})", listing(members.len(), shown))
            }
            Self::Typed(ty, inner) => {
                format!("{}({})", inner.store.schema.table(ty).name, inner.plain().show(depth + 1))
            }
            Self::Invalid(text) => excerpt(&text),
        }
    }
}
