//! What the elements of a document mean. The schema says what each must be, so one reader takes both
//! layouts: values as attributes or as elements, instances nested or referred to, in any order.

use std::ops::Range;

use bumpalo::Bump;
use foldhash::HashMap;

use super::{
    ENVELOPE, HEADER,
    document::{self, Document, Implied, NEXT, Record},
    events::{Element, Events, Halt},
    ids::Ids,
    members, simple,
};
use crate::{
    Finding, FindingKind, Header, Schema,
    message::excerpt,
    schema::{
        Shape,
        shape::Shapes,
        tables::{AggregateType, Form, Role, Type},
    },
    store::Spelling,
};

/// What has been read of a document.
pub(super) struct Gathered<'a> {
    pub(super) ids: Ids<'a>,
    pub(super) document: Document,
    /// Each with its offset in the XML, and the record that it is about.
    pub(super) findings: Vec<(usize, Option<usize>, Finding)>,
    /// For the records of unknown entities.
    pub(super) spellings: Vec<(usize, Spelling)>,
}

pub(super) struct Reader<'a> {
    pub(super) events: Events<'a>,
    pub(super) schema: &'static Schema,
    pub(super) shapes: &'a Shapes,
    pub(super) gathered: Gathered<'a>,
    pub(super) header: Header,
    /// One for each [piece](super::pieces) that may yet be read, and the least size of those.
    pub(super) spare: &'a mut [Bump],
    pub(super) piece_size: usize,
    /// The values of the instances that are open. Whatever reads a value appends it here.
    out: String,
    /// For each attribute of those instances, where in `out` its value is; empty if it has none yet.
    slots: Vec<Range<usize>>,
    /// What the names that have been met stand for.
    declarations: HashMap<&'a str, Option<u16>>,
    attributes: HashMap<(u16, &'a str), Option<u16>>,
}

/// An instance whose element is being read.
struct Open<'a> {
    id: u32,
    entity: u16,
    shape: &'a Shape,
    /// `None` for an element that only refers to an instance.
    record: Option<usize>,
    first_slot: usize,
    /// Further members for the aggregate at a position, whose element is repeated.
    more: Vec<(usize, Range<usize>)>,
}

/// `None` for an aggregate whose dimensions cannot be told.
type Read = Result<Option<()>, Halt>;

impl<'a> Reader<'a> {
    /// `prefix` is that of the usual ids, if it is known.
    pub(super) fn new(
        events: Events<'a>,
        schema: &'static Schema,
        shapes: &'a Shapes,
        prefix: Option<&'a str>,
    ) -> Self {
        let (document, findings, spellings) = Default::default();
        let gathered =
            Gathered { ids: Ids::new(events.text.len(), prefix), document, findings, spellings };
        let (header, spare, out, slots, declarations, attributes) = Default::default();
        Self {
            events,
            schema,
            shapes,
            gathered,
            header,
            spare,
            piece_size: usize::MAX,
            out,
            slots,
            declarations,
            attributes,
        }
    }

    pub(super) fn finish(mut self) -> Gathered<'a> {
        for (offset, is_error, message) in self.events.notes {
            let make = if is_error { Finding::error } else { Finding::warning };
            self.gathered.findings.push((offset, None, make(FindingKind::Syntax, message)));
        }
        self.gathered
    }

    fn declaration(&mut self, name: &'a str) -> Option<u16> {
        *self.declarations.entry(name).or_insert_with(|| self.schema.find(name.as_bytes()))
    }

    fn entity(&mut self, name: &'a str) -> Option<u16> {
        self.declaration(name).filter(|&id| self.schema.is_entity(id))
    }

    fn attribute(&mut self, entity: u16, name: &'a str) -> Option<u16> {
        let find = || self.shapes.get(Shapes::simple(entity)).find(self.schema, name);
        *self.attributes.entry((entity, name)).or_insert_with(find)
    }

    fn complain(&mut self, offset: usize, record: Option<usize>, message: String) {
        self.gathered.findings.push((
            offset,
            record,
            Finding::error(FindingKind::Attribute, message),
        ));
    }

    /// The root, or a unit of serialization inside it.
    pub(super) fn container(&mut self, element: &mut Element<'a>) -> Result<(), Halt> {
        loop {
            let (start, outcome) = match self.events.child(element) {
                Ok(Some(mut child)) => {
                    let outcome = self.top_level(&mut child);
                    if outcome.is_ok() && !self.spare.is_empty() && !self.is_envelope(child.name) {
                        self.read_in_pieces(element, child.offset);
                    }
                    (Some(child.offset), outcome)
                }
                Ok(None) => return Ok(()),
                Err(halt) => (None, Err(halt)),
            };
            match outcome {
                Err(Halt::Malformed(offset, problem))
                    if self.events.restart(start.unwrap_or(offset), offset) =>
                {
                    let message = format!(
                        "the XML is not well-formed, and the rest of this element is not read: {problem}"
                    );
                    self.gathered.findings.push((
                        offset,
                        None,
                        Finding::error(FindingKind::Syntax, message).losing(),
                    ));
                }
                other => other?,
            }
        }
    }

    /// Whether an element at the top is something else than an instance.
    pub(super) fn is_envelope(&mut self, name: &'a str) -> bool {
        ENVELOPE[..3].contains(&name) || (ENVELOPE.contains(&name) && self.entity(name).is_none())
    }

    fn top_level(&mut self, element: &mut Element<'a>) -> Result<(), Halt> {
        match element.name {
            name if !self.is_envelope(name) => self.instance(element, None).map(drop),
            "uos" => with_stack(|| self.container(element)),
            "header" | "iso_10303_28_header" => self.header(element),
            _ => self.events.skip(element),
        }
    }

    fn header(&mut self, element: &mut Element<'a>) -> Result<(), Halt> {
        while let Some(mut field) = self.events.child(element)? {
            self.events.skip(&mut field)?;
            let (header, lines) = (&mut self.header, field.text.split('\n').map(String::from));
            match HEADER.iter().position(|&name| name == field.name) {
                Some(0) => header.name = field.text.into(),
                Some(1) => header.time_stamp = field.text.into(),
                Some(2) => header.author.extend(lines),
                Some(3) => header.organization.extend(lines),
                Some(4) => header.preprocessor_version = field.text.into(),
                Some(5) => header.originating_system = field.text.into(),
                Some(6) => header.authorization = field.text.into(),
                Some(_) => header.description.extend(lines),
                None => {
                    let message = format!("the header has no field {}", excerpt(field.name));
                    self.gathered.findings.push((
                        field.offset,
                        None,
                        Finding::warning(FindingKind::Header, message),
                    ));
                }
            }
        }
        Ok(())
    }

    /// An element that is an instance or refers to one. `declared` is its entity where its name is an attribute's.
    pub(super) fn instance(
        &mut self,
        element: &mut Element<'a>,
        declared: Option<Option<u16>>,
    ) -> Result<u32, Halt> {
        let id = self.gathered.ids.position(element.target.or(element.id), element.offset);
        if element.target.is_some() && element.closed && element.values.is_empty() {
            return Ok(id);
        }
        let name = element.stated_type.unwrap_or(element.name);
        let entity =
            declared.filter(|_| element.stated_type.is_none()).unwrap_or_else(|| self.entity(name));
        let (records, start) = (&mut self.gathered.document.records, self.out.len());
        let record = element.target.is_none().then_some(records.len());
        records.extend(record.map(|_| Record {
            id,
            entity,
            piece: 0,
            values: 0..0,
            offset: element.offset,
        }));
        // After XML that is not well-formed, the record has the values up to there.
        let outcome = match entity {
            Some(entity) => {
                let (shape, first_slot) =
                    (self.shapes.get(Shapes::simple(entity)), self.slots.len());
                self.slots.resize(first_slot + shape.fields.len(), 0..0);
                let mut open = Open { id, entity, shape, record, first_slot, more: Vec::new() };
                let outcome = with_stack(|| self.values(element, &mut open));
                self.close(open);
                outcome
            }
            None => with_stack(|| self.unknown(element, name, record)),
        };
        self.out.truncate(start);
        outcome.map(|()| id)
    }

    /// Keeps the values of an entity that the schema lacks, in the order of the document.
    fn unknown(
        &mut self,
        element: &mut Element<'a>,
        name: &str,
        record: Option<usize>,
    ) -> Result<(), Halt> {
        let (start, mut spelling) =
            (self.out.len(), Spelling { entity: name.into(), values: Vec::new() });
        let keyword =
            name.replace(|symbol: char| !symbol.is_ascii_alphanumeric(), "_").to_ascii_uppercase();
        self.out.extend([&*keyword, if name.is_empty() { "_(" } else { "(" }]);
        for &(name, text) in &element.values {
            self.out.extend(spelling.values.first().map(|_| ','));
            simple::token(self.schema, text, Type::Generic, None, &mut self.out);
            spelling.values.push((name.into(), true));
        }
        let mut whole = self.out.len();
        let mut children = || {
            while let Some(mut child) = self.events.child(element)? {
                self.out.extend(spelling.values.first().map(|_| ','));
                if child.values.is_empty() {
                    self.content(&mut child, Type::Generic)?;
                } else {
                    let id = self.instance(&mut child, None)?;
                    document::write_reference(id, &mut self.out);
                }
                spelling.values.push((child.name.into(), false));
                whole = self.out.len();
            }
            Ok(())
        };
        let outcome = children();
        if let Some(record) = record {
            let first = self.gathered.document.text.len();
            self.gathered.document.text.push_str(&self.out[start..whole]);
            self.gathered.document.records[record].values =
                first..self.gathered.document.text.len();
            self.gathered.spellings.push((record, spelling));
        }
        outcome
    }

    fn values(&mut self, element: &mut Element<'a>, open: &mut Open<'a>) -> Result<(), Halt> {
        if let (None, Some((name, _))) = (open.record, element.values.first()) {
            let message = format!(
                "{} is not read, because its element only refers to an instance",
                excerpt(name)
            );
            self.complain(element.offset, None, message);
        }
        // The instructions that divide lists come before the first child.
        let peeked = self.events.peek(element).map(drop);
        for &(name, text) in if open.record.is_some() { &element.values[..] } else { &[] } {
            let (attribute, start) = (self.attribute(open.entity, name), self.out.len());
            let Some((at, ty)) = self.field(open, attribute, name, element.offset) else {
                continue;
            };
            let read = members::from_text(self.schema, text, ty, name, element, &mut self.out);
            self.assign(open, at, read.map(|()| start), element.offset);
        }
        peeked?;
        while let Some(mut child) = self.events.child(element)? {
            let (attribute, start) = (self.attribute(open.entity, child.name), self.out.len());
            let table = attribute.map(|attribute| self.schema.attribute_table(attribute));
            if let Some((Role::Inverse { attribute, .. }, ty)) =
                table.map(|table| (table.role, table.ty))
            {
                self.content(&mut child, ty)?;
                let implied = |source| Implied { source, attribute, target: open.id };
                self.gathered
                    .document
                    .implied
                    .extend(document::references(&self.out[start..]).map(implied));
            } else if let Some((at, ty)) = self.field(open, attribute, child.name, child.offset) {
                let read = self.content(&mut child, ty)?;
                self.assign(open, at, read.map(|()| start), child.offset);
            } else {
                // What it holds may be instances that others refer to.
                self.content(&mut child, Type::Generic)?;
            }
        }
        Ok(())
    }

    /// The position and type of an explicit attribute. A derived one is passed over.
    fn field(
        &mut self,
        open: &Open<'a>,
        attribute: Option<u16>,
        name: &str,
        offset: usize,
    ) -> Option<(usize, Type)> {
        let Some(attribute) = attribute else {
            let message = format!(
                "{} has no attribute {}",
                self.schema.table(open.entity).name,
                excerpt(name)
            );
            self.complain(offset, open.record, message);
            return None;
        };
        let at = usize::from(open.shape.slot(attribute));
        open.shape.fields.get(at).filter(|_| open.record.is_some()).map(|field| (at, field.ty))
    }

    /// Gives an attribute the value that has been appended from `start`.
    fn assign(&mut self, open: &mut Open<'a>, at: usize, start: Option<usize>, offset: usize) {
        let (own, field) = (&mut self.slots[open.first_slot + at], &open.shape.fields[at]);
        let is_list = |value: &Range<usize>| self.out[value.clone()].starts_with('(');
        let problem = match start.map(|start| start..self.out.len()) {
            None => "has several dimensions, but neither `pos` nor `arraySize` tells them apart",
            Some(value) if matches!(&self.out[own.clone()], "" | "$") => return *own = value,
            Some(value)
                if is_list(own)
                    && is_list(&value)
                    && !self.schema.is_simple(self.schema.dimensions(field.ty).1) =>
            {
                return open.more.push((at, value));
            }
            _ => "is given twice; the first counts",
        };
        self.complain(offset, open.record, format!("{} {problem}", field.name));
    }

    /// Moves an instance's values to its record.
    fn close(&mut self, open: Open<'a>) {
        let (text, slots) = (&mut self.gathered.document.text, self.slots.drain(open.first_slot..));
        let (Some(record), start) = (open.record, text.len()) else { return };
        for (at, (value, field)) in slots.zip(&open.shape.fields).enumerate() {
            text.extend((at > 0).then_some(NEXT));
            match value.is_empty() {
                true => text.push(if field.derived { '*' } else { '$' }),
                false => text.push_str(&self.out[value]),
            }
            for (_, more) in open.more.iter().filter(|(own, more)| *own == at && more.len() > 2) {
                text.pop();
                text.extend((!text.ends_with('(')).then_some(','));
                text.push_str(&self.out[more.start + 1..more.end]);
            }
        }
        self.gathered.document.records[record].values = start..text.len();
    }

    /// Whether an element that stands for an attribute is itself an instance, or a reference to one.
    fn is_instance(
        &mut self,
        element: &Element<'a>,
        first: Option<&'a str>,
        declared: Option<u16>,
        is_one: bool,
    ) -> bool {
        if let Some(name) = element.stated_type
            && ((declared.is_some() && is_one) || self.entity(name).is_some())
        {
            return true;
        }
        declared.is_some_and(|entity| match first {
            _ if !element.values.is_empty() => true,
            Some(first) => self.entity(first).is_none() && self.attribute(entity, first).is_some(),
            None => element.id.is_some() && is_one,
        })
    }

    /// The value inside an element that stands for an attribute or wraps a value.
    fn content(&mut self, element: &mut Element<'a>, ty: Type) -> Read {
        let (schema, (levels, member)) = (self.schema, self.schema.dimensions(ty));
        let declared = match member {
            Type::Named(id) if schema.is_entity(id) => Some(id),
            _ => None,
        };
        if element.is_nil && element.target.is_none() {
            self.out.push('$');
            return self.events.skip(element).map(Some);
        }
        let first = self.events.peek(element)?;
        if element.target.is_some() || self.is_instance(element, first, declared, levels.is_empty())
        {
            let id = self.instance(element, Some(declared))?;
            self.out.extend(levels.first().map(|_| '('));
            document::write_reference(id, &mut self.out);
            self.out.extend(levels.first().map(|_| ')'));
            return Ok(Some(()));
        }
        match first {
            None if !levels.is_empty() && element.text.trim().is_empty() => {
                self.out.push_str("()");
                Ok(Some(()))
            }
            None => {
                if element
                    .layout("extraBits")
                    .any(|extra| simple::has_set_padding(element.text, extra))
                {
                    let message = "the binary's extra bits are not zero, and are dropped";
                    self.events.notes.push((element.offset, false, message.into()));
                }
                Ok(members::from_text(schema, element.text, ty, "-", element, &mut self.out))
            }
            // In ISO 10303-28, an element `Seq-...` holds a whole inner list.
            Some(first) if first.starts_with("Seq-") && levels.len() > 1 => {
                self.members(element, &levels[..1], levels[0].of)
            }
            Some(_) => self.members(element, &levels, member),
        }
    }

    /// The children of an element, as an aggregate of these dimensions or as one value.
    fn members(
        &mut self,
        element: &mut Element<'a>,
        levels: &[&AggregateType],
        member: Type,
    ) -> Read {
        let (start, mut found, mut count) = (self.out.len(), Vec::new(), 0);
        // Unless they are positioned or have several dimensions, they are written as they will stay.
        let mut is_plain = levels.len() <= 1;
        while let Some(mut child) = self.events.child(element)? {
            self.out.push(if count == 0 { '(' } else { ',' });
            let (position, first) = (child.numbers("pos"), self.out.len());
            is_plain &= count > 0 || position.is_empty();
            if with_stack(|| self.member(&mut child, member))?.is_none() {
                return self.events.skip(element).map(|()| None);
            }
            found.extend((!is_plain).then_some((position, first - start..self.out.len() - start)));
            count += 1;
        }
        if levels.is_empty() && count == 1 {
            self.out.remove(start);
            return Ok(Some(()));
        } else if is_plain {
            self.out.push(')');
            return Ok(Some(()));
        }
        // Members may come in any order if each has a position of its own.
        let mut positions: Vec<&Vec<usize>> = found.iter().map(|(position, _)| position).collect();
        positions.sort();
        if positions.windows(2).all(|pair| !pair[0].is_empty() && pair[0] != pair[1]) {
            found.sort_by(|a, b| a.0.cmp(&b.0));
        }
        let row = self.out.split_off(start);
        let mut copy = |span: &Range<usize>, out: &mut String| out.push_str(&row[span.clone()]);
        Ok(members::nest(&found, levels, &element.numbers("arraySize"), &mut self.out, &mut copy))
    }

    /// An element that is named after its value's entity or type.
    fn member(&mut self, element: &mut Element<'a>, expected: Type) -> Read {
        let (schema, name) = (self.schema, element.name.strip_suffix("-wrapper"));
        match self.declaration(name.unwrap_or(element.name)) {
            Some(ty) if schema.is_entity(ty) && name.is_none() => {}
            Some(ty) if schema.is_entity(ty) => return self.content(element, expected),
            Some(ty) if schema.is_select(ty) => return self.content(element, Type::Named(ty)),
            Some(ty)
                if matches!(expected, Type::Generic)
                    || matches!(schema.form_of(expected), Some(Form::Select(_))) =>
            {
                let start = self.out.len();
                document::write_keyword(schema, ty, &mut self.out);
                self.out.push('(');
                let (inner, read) = (self.out.len(), self.content(element, Type::Named(ty))?);
                match &self.out[inner..] {
                    "$" => self.out.replace_range(start.., "$"),
                    _ => self.out.push(')'),
                }
                return Ok(read);
            }
            None if name.is_none() && !schema.is_simple(expected) => {}
            _ => return self.content(element, expected),
        }
        let id = self.instance(element, None)?;
        document::write_reference(id, &mut self.out);
        Ok(Some(()))
    }
}

fn with_stack<T>(work: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(256 << 10, 4 << 20, work)
}
