//! A model in memory: the source bytes, and flat arrays of cells that point into them.
//!
//! An edit appends its text and cells behind those that were read, so the source stays as it was.

mod breaks;
pub(crate) mod cell;
mod compact;
pub(crate) mod computed;
mod edit;
mod extents;
mod identity;
mod keys;
pub(crate) mod lines;
mod list;
pub(crate) mod memory;
pub(crate) mod numbers;
mod origin;
mod record;
pub(crate) mod referrers;
mod sound;
mod upwards;
mod value;

use std::{
    borrow::Cow,
    collections::BTreeSet,
    ops::Range,
    sync::{Arc, OnceLock},
};

use foldhash::HashMap;

#[cfg(feature = "xml")]
pub(crate) use self::origin::Spelling;
pub(crate) use self::{
    breaks::Breaks,
    edit::Position,
    origin::Origin,
    record::Record,
    value::{Members, Plain, Slot},
};
use self::{
    cell::{Cell, Content, Head, Place, Token},
    computed::Computed,
    extents::Extents,
    identity::Identity,
    keys::Keys,
    lines::Lines,
    list::Open,
    numbers::Numbers,
    referrers::{Referrers, Users},
    sound::Sound,
};
use crate::{
    Finding, Header, Limits, Schema,
    finding::Spot,
    schema::{
        Shape,
        shape::{Shapes, VACANT},
        tables::{Role, Type},
    },
    token::{scan, string},
};

pub(crate) struct Store {
    pub(crate) identity: Identity,
    pub(crate) schema: &'static Schema,
    pub(crate) scope: crate::schema::Scope,
    pub(crate) limits: Limits,
    pub(crate) header: Header,
    pub(crate) origin: Origin,
    /// The source, then the tokens that edits have added.
    pub(crate) text: Vec<u8>,
    pub(crate) cells: Vec<Cell>,
    pub(crate) heads: Vec<Head>,
    pub(crate) places: Vec<Place>,
    pub(crate) count: usize,
    pub(crate) shapes: Shapes,
    /// Built again when it is needed, unless some numbers are used twice.
    numbers: OnceLock<Numbers>,
    /// The numbers that edits gave, and that are too large for a place.
    large_numbers: HashMap<u32, u64>,
    /// No instance and no dangling reference has a higher number.
    pub(crate) highest: u64,
    /// What reading found wrong, in file order.
    pub(crate) diagnostics: Vec<Finding>,
    /// The records in which reading may have met a malformed value or a dangling reference.
    pub(crate) suspects: Vec<Range<usize>>,
    /// Whether an instance has been added, changed or removed.
    pub(crate) is_edited: bool,
    pub(crate) computed: Computed,
    pub(crate) sound: Sound,
    open: HashMap<Position, Open>,
    /// How much of what edits added is no longer in use, in cells.
    waste: usize,
    extents: Extents,
    inverses: OnceLock<Referrers>,
    referrers: OnceLock<Referrers>,
    keys: Keys,
    lines: OnceLock<Lines>,
}

impl Store {
    pub(crate) fn new(
        schema: &'static Schema,
        limits: Limits,
        header: Header,
        origin: Origin,
    ) -> Self {
        Self {
            identity: Identity::new(),
            schema,
            scope: crate::schema::Scope::new(schema, &header.schema_names()),
            limits,
            header,
            origin,
            text: Vec::new(),
            cells: Vec::new(),
            heads: Vec::new(),
            places: Vec::new(),
            count: 0,
            shapes: Shapes::new(schema),
            numbers: OnceLock::new(),
            large_numbers: HashMap::default(),
            highest: 0,
            diagnostics: Vec::new(),
            suspects: Vec::new(),
            is_edited: false,
            computed: Computed::default(),
            sound: Sound::default(),
            open: HashMap::default(),
            waste: 0,
            extents: Extents::new(schema),
            inverses: OnceLock::new(),
            referrers: OnceLock::new(),
            keys: Keys::default(),
            lines: OnceLock::new(),
        }
    }

    pub(crate) fn source(&self) -> &[u8] {
        &self.text[..self.origin.len]
    }

    #[inline]
    pub(crate) fn record(&self, index: u32) -> Record<'_> {
        Record { store: self, index }
    }

    /// A record's number. A large one is read from the source again, which halves the size of every place.
    #[inline]
    pub(crate) fn number(&self, index: u32) -> u64 {
        let place = self.places[index as usize];
        place.small_number().unwrap_or_else(|| match place.offset() {
            Some(offset) if !place.is(Place::RENUMBERED) => {
                scan::unsigned(&self.text, offset + 1).1
            }
            _ => self.large_numbers[&index],
        })
    }

    #[inline]
    pub(crate) fn shape(&self, index: u32) -> &Shape {
        self.shapes.get(self.heads[index as usize].shape)
    }

    #[inline]
    pub(crate) fn values(&self, head: Head) -> &[Cell] {
        self.list(head.start, head.len.into())
    }

    #[inline]
    pub(crate) fn list(&self, start: u32, len: u32) -> &[Cell] {
        &self.cells[start as usize..][..len as usize]
    }

    /// The instances in `range` that are of the given type, or all of them.
    pub(crate) fn extent(&self, ty: Option<u16>, range: Range<usize>) -> impl Iterator<Item = u32> {
        // For a long scan, each shape is asked once.
        let mut known =
            vec![None; if range.len() > 1 << 14 && ty.is_some() { self.shapes.len() } else { 0 }];
        let mut wanted = move |head: &Head| {
            let Some(ty) = ty else { return head.shape != VACANT };
            let ask = || self.shapes.get(head.shape).types.contains(ty);
            known
                .get_mut(usize::from(head.shape))
                .map_or_else(ask, |own| *own.get_or_insert_with(ask))
        };
        let heads = self.heads[range.clone()].iter().zip(range.start as u32..);
        heads.filter(move |(head, _)| wanted(head)).map(|(_, index)| index)
    }

    /// Brings into the cache the string that each record starts with, which is what rules read most. In a loop
    /// this short the processor waits for many at once.
    pub(crate) fn fetch_ahead(&self, records: Range<usize>) {
        let first = |head: &Head| match self.values(*head).first().map(|cell| cell.content()) {
            Some(Content::PlainText(token)) => self.text[token.start],
            _ => 0,
        };
        std::hint::black_box(self.heads[records].iter().map(first).fold(0, u8::wrapping_add));
    }

    /// The bytes of a cell's token.
    #[inline]
    pub(crate) fn token(&self, token: Token) -> &[u8] {
        let len = token.len.unwrap_or_else(|| scan::token_len(&self.text, token.start));
        &self.text[token.start..token.start + len]
    }

    #[inline]
    pub(crate) fn integer(&self, cell: Cell) -> Option<i64> {
        match cell.content() {
            Content::Integer(value) => Some(value),
            Content::LargeInteger(token) => scan::parse(self.token(token)),
            _ => None,
        }
    }

    /// The value of a real or an integer.
    #[inline]
    pub(crate) fn real(&self, cell: Cell) -> Option<f64> {
        match cell.content() {
            Content::Integer(value) => Some(value as f64),
            Content::Real(token) | Content::LargeInteger(token) => {
                scan::parse_real(self.token(token))
            }
            _ => None,
        }
    }

    #[inline]
    pub(crate) fn string(&self, cell: Cell) -> Option<Cow<'_, str>> {
        match cell.content() {
            Content::PlainText(token) => {
                let bytes = self.token(token);
                debug_assert!(bytes.is_ascii());
                // SAFETY: a cell is plain text only if the lexer or the encoder found its token to be
                // ASCII, and the text under a token never changes.
                Some(Cow::Borrowed(unsafe { str::from_utf8_unchecked(bytes) }))
            }
            Content::EncodedText(token) => Some(string::decode(self.token(token)).text.into()),
            _ => None,
        }
    }

    /// Visits every instance that a value refers to, at any depth.
    #[inline(always)]
    pub(crate) fn each_target(&self, cell: Cell, visit: &mut impl FnMut(u32)) {
        match cell.content() {
            Content::Instance(target) | Content::Stranger(target) => visit(target),
            Content::List { start, len } if !cell.is_plain_list() => {
                self.each_target_in(self.list(start, len), visit)
            }
            Content::Gapped { start, len } => self.each_target_in(self.list(start, len), visit),
            Content::Typed { inner, .. } => self.each_target_in(self.list(inner, 1), visit),
            _ => {}
        }
    }

    #[inline(never)]
    fn each_target_in(&self, cells: &[Cell], visit: &mut impl FnMut(u32)) {
        cells.iter().for_each(|&cell| self.each_target(cell, visit));
    }

    /// The instance `#number`.
    #[inline]
    pub(crate) fn find(&self, number: u64) -> Option<u32> {
        once(&self.numbers, || Numbers::new(self)).get(number)
    }

    /// Takes the table that linking has used. Validation does not need it, so it is kept only if it knows more
    /// than the records say.
    pub(crate) fn keep_numbers(&mut self, numbers: Numbers) {
        if !numbers.shadowed.is_empty() {
            self.numbers = numbers.into();
        }
    }

    /// The records whose number an earlier record has, with that number.
    pub(crate) fn shadowed(&self) -> &BTreeSet<(u64, u32)> {
        static NONE: BTreeSet<(u64, u32)> = BTreeSet::new();
        self.numbers.get().map_or(&NONE, |numbers| &numbers.shadowed)
    }

    /// References through the attributes that the schema follows backwards.
    #[inline]
    pub(crate) fn inverses(&self) -> &Referrers {
        once(&self.inverses, || Referrers::new(self, false))
    }

    /// References through any attribute.
    pub(crate) fn referrers(&self) -> &Referrers {
        once(&self.referrers, || Referrers::new(self, true))
    }

    /// The referrers of an instance as they are now, whatever is edited later.
    pub(crate) fn users_now(&mut self, target: u32) -> Arc<Users> {
        self.referrers();
        self.referrers.get_mut().map(|index| index.entry(target).clone()).unwrap_or_default()
    }

    /// The instances of `entity` that refer to `target` through `attribute`.
    #[inline]
    pub(crate) fn users(&self, target: u32, entity: u16, attribute: u16) -> Cow<'_, [u32]> {
        let (owner, table) = self.schema.index().attributes[usize::from(attribute)];
        let index = if table.indexed { self.inverses() } else { self.referrers() };
        let all = index.through(target, attribute);
        let fits = |&source: &u32| self.shape(source).types.contains(entity);
        match entity == owner || all.iter().all(fits) {
            true => all.into(),
            false => all.iter().copied().filter(fits).collect(),
        }
    }

    /// The members of an inverse attribute. A BAG has a referrer once for each reference.
    pub(crate) fn inverse(&self, target: u32, id: u16) -> Cow<'_, [u32]> {
        let table = self.schema.attribute_table(id);
        let Role::Inverse { entity, attribute } = table.role else { return Cow::default() };
        let users = self.users(target, entity, attribute);
        if !matches!(table.ty, Type::Aggregate(ty) if ty.kind == crate::schema::AggregateKind::Bag)
        {
            return users;
        }
        let mut all = Vec::new();
        for &source in users.iter() {
            self.each_field(source, false, |field, cell| {
                if field == attribute {
                    self.each_target(cell, &mut |found| {
                        all.extend((found == target).then_some(source))
                    });
                }
            });
        }
        all.into()
    }

    /// The line and column, in the file as it was opened, of an offset in the source.
    pub(crate) fn position(&self, offset: usize) -> Spot {
        self.origin.position(offset).unwrap_or_else(|| {
            once(&self.lines, || Lines::new(self.source())).spot(
                self.source(),
                offset,
                self.origin.breaks.before(offset),
            )
        })
    }

    pub(crate) fn locate(&self, finding: &mut Finding) {
        finding.position =
            finding.position.or_else(|| finding.offset.map(|offset| self.position(offset)));
    }

    /// The findings in file order, each with its line.
    pub(crate) fn finish(&self, mut findings: Vec<Finding>) -> Vec<Finding> {
        Finding::sort(&mut findings);
        findings.iter_mut().for_each(|finding| self.locate(finding));
        findings
    }
}

/// The indexes are not copied, but built again when they are needed.
impl Clone for Store {
    fn clone(&self) -> Self {
        Self {
            identity: self.identity.descendant(self.heads.len() as u32),
            text: self.text.clone(),
            cells: self.cells.clone(),
            heads: self.heads.clone(),
            places: self.places.clone(),
            count: self.count,
            shapes: self.shapes.clone(),
            numbers: self.numbers.clone(),
            large_numbers: self.large_numbers.clone(),
            highest: self.highest,
            diagnostics: self.diagnostics.clone(),
            suspects: self.suspects.clone(),
            is_edited: self.is_edited,
            waste: self.waste,
            ..Self::new(self.schema, self.limits, self.header.clone(), self.origin.clone())
        }
    }
}

/// Like `get_or_init`, but never blocks: `build` may wait for rayon, which meanwhile runs other
/// jobs on this thread, and one of those may want the same value.
#[inline]
fn once<T>(slot: &OnceLock<T>, build: impl FnOnce() -> T) -> &T {
    slot.get().unwrap_or_else(|| {
        let value = build();
        slot.get_or_init(|| value)
    })
}
