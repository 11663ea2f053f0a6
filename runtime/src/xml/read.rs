//! Reading a document. The schema says what each element must be, so one reader takes both layouts:
//! values as attributes or as elements, instances nested or referred to, in any order.

use super::{
    HEADER,
    document::{Document, Record},
    events::{Element, Events, Halt},
    members::{self, Node},
};
use crate::{
    Error, ErrorKind, Finding, FindingKind, Header, ReadOptions, Result, Schema, Severity, charset,
    header::{CLOSING, is_time_stamp},
    message::excerpt,
    schema::{
        shape::Shapes,
        tables::{Form, Role, Type},
    },
    store::{Origin, Store, lines::Lines},
};

/// A document as the text of ISO 10303-21.
pub(crate) struct Translation {
    pub(crate) schema: &'static Schema,
    /// As the document has it. The one in `records` is complete.
    pub(crate) header: Header,
    pub(crate) records: String,
    pub(crate) flaws: Flaws,
}

/// What is wrong with the XML itself, each with the position of the record that it is about.
pub(crate) struct Flaws(Vec<(Option<usize>, Finding)>);

impl Flaws {
    /// Adds them to the diagnostics of the store that the records were loaded into.
    pub(crate) fn report(self, store: &mut Store) {
        if self.0.is_empty() {
            return;
        }
        let indexes: Vec<u32> = store.extent(None, 0..store.heads.len()).collect();
        for (record, finding) in self.0 {
            let finding = match record.and_then(|record| indexes.get(record)) {
                Some(&index) => store.record(index).blame(finding),
                None => finding,
            };
            store.diagnostics.push(finding);
        }
    }
}

struct Reader<'a> {
    events: Events<'a>,
    schema: &'static Schema,
    shapes: Shapes,
    document: Document,
    header: Header,
    /// Each with its offset in the XML, and the record that it is about.
    findings: Vec<(usize, Option<usize>, Finding)>,
}

pub(crate) fn read(
    bytes: Vec<u8>,
    origin: &mut Origin,
    schemas: &[&'static Schema],
    options: &ReadOptions,
) -> Result<Translation> {
    let (text, flaw) = decode(bytes, options)?;
    let text = text.trim_start_matches('\u{feff}');
    let lines = Lines::new(text.as_bytes());
    let position = |offset| lines.spot(text.as_bytes(), offset, (0, 0));
    let too_deep = |offset| options.limits.too_deep(position(offset).line);

    let (mut events, mut top) = Events::new(text, options.limits.nesting());
    let mut root = match events.child(&mut top) {
        Ok(Some(root)) => root,
        Ok(None) => {
            return Err(Error::new(
                ErrorKind::Format,
                "not an exchange file: the XML has no element",
            ));
        }
        Err(Halt::TooDeep(offset)) => return Err(too_deep(offset)),
        Err(Halt::Malformed(_, problem)) => {
            return Err(Error::new(ErrorKind::Format, format!("not an exchange file: {problem}")));
        }
    };
    let (schema, doubt) = choose(
        &text[root.offset..text.floor_char_boundary(root.offset + 20_000)],
        schemas,
        options,
    )?;
    let header = Header {
        implementation_level: "2;1".into(),
        schemas: vec![schema.name().into()],
        ..Header::default()
    };
    let mut reader = Reader {
        events,
        schema,
        shapes: Shapes::new(schema),
        document: Document::default(),
        header,
        findings: Vec::new(),
    };
    reader.findings.extend(
        doubt.map(|doubt| (root.offset, None, Finding::warning(FindingKind::Header, doubt))),
    );
    reader.findings.extend(flaw.map(|flaw| {
        (text.find('\u{fffd}').unwrap_or(0), None, Finding::error(FindingKind::Syntax, flaw))
    }));
    match reader.container(&mut root).and_then(|()| reader.container(&mut top)) {
        Ok(()) => {}
        Err(Halt::TooDeep(offset)) => return Err(too_deep(offset)),
        Err(Halt::Malformed(offset, problem)) => {
            let message =
                format!("the XML is not well-formed, and the rest of it is not read: {problem}");
            reader.findings.push((
                offset,
                None,
                Finding::error(FindingKind::Syntax, message).losing(),
            ));
        }
    }

    let Header { description, author, organization, .. } = &mut reader.header;
    for list in [description, author, organization].into_iter().filter(|list| list.is_empty()) {
        list.push(String::new());
    }
    let Reader { events, shapes, document, header, mut findings, .. } = reader;
    let note = |(offset, is_error, message)| {
        (
            offset,
            None,
            if is_error { Finding::error } else { Finding::warning }(FindingKind::Syntax, message),
        )
    };
    findings.extend(events.notes.into_iter().map(note));
    origin.is_partial = document.records.iter().any(|record| record.entity.is_err())
        || findings.iter().any(|(.., finding)| finding.severity() == Severity::Error);
    origin.header_is_ours = true;
    let mut records = header.completed(schema.tables.description).opening();
    if !header.time_stamp.is_empty() && !is_time_stamp(&header.time_stamp) {
        let message =
            format!("the time stamp '{}' is no date and time", excerpt(&header.time_stamp));
        findings.push((root.offset, None, Finding::warning(FindingKind::Header, message)));
    }
    let starts = document.write(schema, &shapes, &mut records, |offset, message| {
        findings.push((offset, None, Finding::error(FindingKind::Attribute, message)))
    });
    records.push_str(CLOSING);
    origin.positions = [(0, root.offset)]
        .iter()
        .chain(&starts)
        .map(|&(start, offset)| (start, position(offset)))
        .collect();
    let locate = |(offset, record, finding): (usize, _, Finding)| {
        // It sorts beside the record that it follows, and keeps its own line.
        let before = starts.partition_point(|&(_, start)| start <= offset).checked_sub(1);
        let beside = before.map_or(0, |before| starts[before].0);
        (record, Finding { position: Some(position(offset)), ..finding.at(beside) })
    };
    Ok(Translation {
        schema,
        header,
        records,
        flaws: Flaws(findings.into_iter().map(locate).collect()),
    })
}

/// The text in UTF-8: by its byte-order mark, or else the option, or else its declaration.
fn decode(bytes: Vec<u8>, options: &ReadOptions) -> Result<(String, Option<String>)> {
    let start = String::from_utf8_lossy(&bytes[..bytes.len().min(200)]).into_owned();
    let declaration =
        start.trim_start().strip_prefix("<?xml").and_then(|rest| rest.split("?>").next());
    let declared =
        declaration.and_then(|text| text.split_once("encoding")?.1.split(['"', '\'']).nth(1));
    // Text that can be read as ASCII is not UTF-16, whatever it says.
    let named = options
        .encoding
        .as_deref()
        .or(declared.filter(|name| !name.to_ascii_lowercase().starts_with("utf-16")));
    let encoding = charset::marked_encoding(&bytes)
        .map_or_else(|| charset::encoding_named(named.unwrap_or("utf-8")), Ok)?;
    let bytes = match encoding == encoding_rs::UTF_8 {
        true => match String::from_utf8(bytes) {
            Ok(text) => return Ok((text, None)),
            Err(error) => error.into_bytes(),
        },
        false => bytes,
    };
    let (text, is_lossy) = encoding.decode_without_bom_handling(&bytes);
    Ok((text.into_owned(), is_lossy.then(|| format!("some bytes are not valid {}, and were read as U+FFFD (name the code page with --encoding)", encoding.name()))))
}

/// The schema whose namespace the start of the document declares, and a warning if it was forced on another.
fn choose(
    start: &str,
    schemas: &[&'static Schema],
    options: &ReadOptions,
) -> Result<(&'static Schema, Option<String>)> {
    let values = |name: &'static str| {
        start.match_indices(name).filter_map(|(at, _)| start[at..].split(['"', '\'']).nth(1))
    };
    let namespaces: Vec<&str> = values("xmlns")
        .chain(values("schemaLocation"))
        .filter(|name| !name.contains("w3.org") && !name.starts_with("urn:iso.org"))
        .collect();
    let is_named = |namespace: &str, schema: &Schema| {
        let xml = &schema.tables.xml;
        namespace == xml.namespace
            || xml
                .reads
                .iter()
                .any(|part| namespace.to_ascii_lowercase().contains(&part.to_ascii_lowercase()))
    };
    let known = || options.schema.into_iter().chain(schemas.iter().copied());
    let named = namespaces.iter().find_map(|namespace| {
        known().find(|schema| !namespace.is_empty() && is_named(namespace, schema))
    });
    let shown = namespaces
        .first()
        .map_or("no namespace".into(), |namespace| format!("the namespace {}", excerpt(namespace)));
    match (options.schema, named) {
        (Some(forced), named) => Ok((
            forced,
            (named != Some(forced))
                .then(|| format!("the XML has {shown}; read as {}, as asked", forced.name())),
        )),
        (None, Some(named)) => Ok((named, None)),
        (None, None) => {
            let known = schemas.iter().map(|schema| schema.name()).collect::<Vec<_>>().join(", ");
            Err(Error::new(
                ErrorKind::Schema,
                format!("the XML has {shown}, which names no schema; at hand: {known}"),
            ))
        }
    }
}

impl Reader<'_> {
    fn entity(&self, name: &str) -> Option<u16> {
        self.schema.find(name.as_bytes()).filter(|&id| self.schema.is_entity(id))
    }

    fn complain(&mut self, offset: usize, record: Option<usize>, message: String) {
        self.findings.push((offset, record, Finding::error(FindingKind::Attribute, message)));
    }

    /// The root, or a unit of serialization inside it.
    fn container(&mut self, element: &mut Element) -> Result<(), Halt> {
        loop {
            let (start, outcome) = match self.events.child(element) {
                Ok(Some(child)) => (Some(child.offset), self.top_level(child)),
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
                    self.findings.push((
                        offset,
                        None,
                        Finding::error(FindingKind::Syntax, message).losing(),
                    ));
                }
                other => other?,
            }
            element.text.clear();
        }
    }

    fn top_level(&mut self, mut element: Element) -> Result<(), Halt> {
        match &*element.name {
            "uos" => self.container(&mut element),
            "header" | "iso_10303_28_header" => self.header(&mut element),
            "express" | "configuration" if self.entity(&element.name).is_none() => {
                self.events.skip(element)
            }
            _ => self.instance(element, None).map(drop),
        }
    }

    fn header(&mut self, element: &mut Element) -> Result<(), Halt> {
        while let Some(mut field) = self.events.child(element)? {
            while let Some(inner) = self.events.child(&mut field)? {
                self.events.skip(inner)?;
            }
            let (header, lines) = (&mut self.header, field.text.split('\n').map(String::from));
            match HEADER.iter().position(|&name| name == field.name) {
                Some(0) => header.name = field.text,
                Some(1) => header.time_stamp = field.text,
                Some(2) => header.author.extend(lines),
                Some(3) => header.organization.extend(lines),
                Some(4) => header.preprocessor_version = field.text,
                Some(5) => header.originating_system = field.text,
                Some(6) => header.authorization = field.text,
                Some(_) => header.description.extend(lines),
                None => self.findings.push((
                    field.offset,
                    None,
                    Finding::warning(
                        FindingKind::Header,
                        format!("the header has no field {}", excerpt(&field.name)),
                    ),
                )),
            }
        }
        Ok(())
    }

    /// An element that is an instance or refers to one. `declared` is its entity where its name is an attribute's.
    fn instance(&mut self, element: Element, declared: Option<Option<u16>>) -> Result<u32, Halt> {
        stacker::maybe_grow(256 << 10, 4 << 20, || self.instance_here(element, declared))
    }

    fn instance_here(
        &mut self,
        mut element: Element,
        declared: Option<Option<u16>>,
    ) -> Result<u32, Halt> {
        let name = element.stated_type().unwrap_or(&element.name).to_owned();
        let entity = declared
            .filter(|_| element.stated_type().is_none())
            .unwrap_or_else(|| self.entity(&name));
        let target =
            element.get("ref").or(element.get("href").map(|href| href.trim_start_matches('#')));
        let (id, record) = (
            self.document.id(target.or(element.get("id")), element.offset),
            target.is_none().then_some(self.document.records.len()),
        );
        if record.is_some() {
            let fields =
                entity.map_or(&[][..], |entity| &self.shapes.get(Shapes::simple(entity)).fields);
            let values = fields
                .iter()
                .map(|field| if field.derived { Node::Token("*".into()) } else { Node::Unset })
                .collect();
            let keyword = name.replace(|symbol: char| !symbol.is_ascii_alphanumeric(), "_")
                + if name.is_empty() { "_" } else { "" };
            self.document.records.push(Record {
                id,
                entity: entity.ok_or(keyword),
                values,
                offset: element.offset,
            });
        }
        let Some(entity) = entity else {
            // What it holds may be instances that others refer to.
            while let Some(child) = self.events.child(&mut element)? {
                self.content(child, Type::Generic)?;
            }
            return Ok(id);
        };
        if let (None, Some((name, _))) = (record, element.values().next()) {
            let message = format!(
                "{} is not read, because its element only refers to an instance",
                excerpt(name)
            );
            self.complain(element.offset, None, message);
        }

        // The instructions that divide lists come before the first child.
        let peeked = self.events.peek(&mut element).map(drop);
        for (name, text) in element.values().filter(|_| record.is_some()) {
            let Some((at, ty)) = self.field(entity, name, record, element.offset) else { continue };
            let value = members::from_text(self.schema, text, ty, name, &element);
            self.assign(record, at, value, element.offset);
        }
        peeked?;
        while let Some(child) = self.events.child(&mut element)? {
            let (offset, attribute) = (
                child.offset,
                self.shapes.get(Shapes::simple(entity)).find(self.schema, &child.name),
            );
            match attribute
                .map(|attribute| self.schema.attribute_table(attribute))
                .map(|table| (table.role, table.ty))
            {
                Some((Role::Inverse { attribute, .. }, ty)) => {
                    let members = match self.content(child, ty)? {
                        Some(Node::List(members)) => members,
                        other => other.into_iter().collect(),
                    };
                    for member in members {
                        if let Node::Reference(source) = member {
                            self.document.implied.entry(source).or_default().push((attribute, id));
                        }
                    }
                }
                _ => match self.field(entity, &child.name, record, offset) {
                    Some((at, ty)) => {
                        let value = self.content(child, ty)?;
                        self.assign(record, at, value, offset);
                    }
                    // What it holds may be instances that others refer to.
                    None => _ = self.content(child, Type::Generic)?,
                },
            }
        }
        Ok(id)
    }

    /// The position and type of an explicit attribute. A derived one is passed over.
    fn field(
        &mut self,
        entity: u16,
        name: &str,
        record: Option<usize>,
        offset: usize,
    ) -> Option<(usize, Type)> {
        let shape = self.shapes.get(Shapes::simple(entity));
        let Some(attribute) = shape.find(self.schema, name) else {
            self.complain(
                offset,
                record,
                format!("{} has no attribute {}", self.schema.table(entity).name, excerpt(name)),
            );
            return None;
        };
        let at = usize::from(shape.slot(attribute));
        shape.fields.get(at).filter(|_| record.is_some()).map(|field| (at, field.ty))
    }

    fn assign(&mut self, record: Option<usize>, at: usize, value: Option<Node>, offset: usize) {
        let Some(Record { entity: Ok(entity), values, .. }) =
            record.map(|record| &mut self.document.records[record])
        else {
            return;
        };
        let problem = match (&mut values[at], value) {
            (_, None) => {
                "has several dimensions, but neither `pos` nor `arraySize` tells them apart"
            }
            (own @ Node::Unset, Some(value)) => return *own = value,
            (Node::List(own), Some(Node::List(more))) => return own.extend(more),
            _ => "is given twice; the first counts",
        };
        let name = self.shapes.get(Shapes::simple(*entity)).fields[at].name;
        self.complain(offset, record, format!("{name} {problem}"));
    }

    /// The value inside an element that stands for an attribute or wraps a value; `None` if its dimensions cannot be told.
    fn content(&mut self, mut element: Element, ty: Type) -> Result<Option<Node>, Halt> {
        let (schema, (levels, member)) = (self.schema, self.schema.dimensions(ty));
        let declared = match member {
            Type::Named(id) if schema.is_entity(id) => Some(id),
            _ => None,
        };
        let is_reference = element.get("ref").or(element.get("href")).is_some();
        if element.is_nil() && !is_reference {
            return self.events.skip(element).map(|()| Some(Node::Unset));
        }
        let first = self.events.peek(&mut element)?.map(|first| first.name.clone());
        let has_own_parts = |entity: u16| match &first {
            Some(first) => {
                self.entity(first).is_none()
                    && self.shapes.get(Shapes::simple(entity)).find(schema, first).is_some()
            }
            None => element.get("id").is_some() && levels.is_empty(),
        };
        let is_instance = is_reference
            || element.stated_type().is_some_and(|name| {
                self.entity(name).is_some() || (declared.is_some() && levels.is_empty())
            })
            || declared
                .is_some_and(|entity| element.values().next().is_some() || has_own_parts(entity));
        if is_instance {
            let reference = Node::Reference(self.instance(element, Some(declared))?);
            return Ok(Some(if levels.is_empty() {
                reference
            } else {
                Node::List(vec![reference])
            }));
        }
        if first.is_none() {
            let is_empty_list = !levels.is_empty() && element.text.trim().is_empty();
            return Ok(if is_empty_list {
                Some(Node::List(Vec::new()))
            } else {
                members::from_text(schema, &element.text, ty, "-", &element)
            });
        }
        // In ISO 10303-28, an element `Seq-...` holds a whole inner list.
        let (levels, member) = match first {
            Some(first) if first.starts_with("Seq-") && levels.len() > 1 => {
                (&levels[..1], levels[0].of)
            }
            _ => (&levels[..], member),
        };
        let mut found = Vec::new();
        while let Some(child) = self.events.child(&mut element)? {
            let position = members::numbers(child.get("pos"));
            let Some(value) =
                stacker::maybe_grow(256 << 10, 4 << 20, || self.member(child, member))?
            else {
                return self.events.skip(element).map(|()| None);
            };
            found.push((position, value));
        }
        // Members may come in any order if each has a position of its own.
        let mut positions: Vec<&Vec<usize>> = found.iter().map(|(position, _)| position).collect();
        positions.sort();
        if positions.windows(2).all(|pair| !pair[0].is_empty() && pair[0] != pair[1]) {
            found.sort_by(|a, b| a.0.cmp(&b.0));
        }
        Ok(match (levels.len(), found.len()) {
            (0, 1) => found.pop().map(|(_, only)| only),
            _ => members::nest(found, levels, &members::numbers(element.get("arraySize"))),
        })
    }

    /// An element that is named after its value's entity or type.
    fn member(&mut self, element: Element, expected: Type) -> Result<Option<Node>, Halt> {
        let (schema, name) = (self.schema, element.name.strip_suffix("-wrapper"));
        let is_select = matches!(schema.form_of(expected), Some(Form::Select(_)));
        match schema.find(name.unwrap_or(&element.name).as_bytes()) {
            Some(ty) if schema.is_select(ty) => self.content(element, Type::Named(ty)),
            Some(ty) if !schema.is_entity(ty) && is_select => {
                Ok(self.content(element, Type::Named(ty))?.map(|value| {
                    if value == Node::Unset { value } else { Node::Typed(ty, value.into()) }
                }))
            }
            Some(ty) if !schema.is_entity(ty) => self.content(element, expected),
            None if name.is_some() || schema.is_simple(expected) => self.content(element, expected),
            _ => self.instance(element, None).map(|id| Some(Node::Reference(id))),
        }
    }
}
