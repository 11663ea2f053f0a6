//! Writing a document: every instance at the top, in file order, with references by id.
//!
//! What would be lost is an error. What is kept, but not as the XSD wants, is a warning.

use std::{collections::BTreeMap, io::Write, ops::Range};

use super::{ENVELOPE, HEADER, LENGTHS, common, fixed_len, simple};
use crate::{
    Error, ErrorKind, Finding, FindingKind, Result,
    header::is_time_stamp,
    message::excerpt,
    parallel,
    schema::{
        AggregateKind,
        shape::{COMPUTED, Field},
        tables::{Form, Role, Type, XmlForm},
    },
    store::{Plain, Record, Slot, Spelling, Store, cell::Cell},
    token::write_unsigned,
};

/// Why a value cannot be written.
type Loss = String;

/// For each warning's text: its first finding, and how often it arose.
type Warnings = BTreeMap<String, (Finding, usize)>;

struct Writer<'m> {
    store: &'m Store,
    warnings: Warnings,
    /// The instances so far, up to the attributes of the one being written.
    text: String,
    /// Its other parts.
    instructions: String,
    elements: String,
    /// Further elements for the same instance, where the XSD has room for only one member.
    continued: String,
}

pub(crate) fn write(store: &Store, out: &mut dyn Write) -> Result<Vec<Finding>> {
    let (root, namespace) = (store.schema.tables.xml.root, store.schema.tables.xml.namespace);
    if namespace.is_empty() {
        return Err(Error::new(
            ErrorKind::Format,
            format!("the XML of {} can be read, but not written", store.schema.name()),
        ));
    }
    let mut writer = Writer::new(store);
    writeln!(
        out,
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<{root} xmlns=\"{namespace}\" xmlns:xsi=\"http://www.w3.org/2001/XMLSchema-instance\">"
    )?;
    out.write_all(writer.header().map_err(|loss| lost("the header", loss))?.as_bytes())?;
    // In batches, so that little of the text is in memory at a time.
    for batch in parallel::ranges(store.heads.len(), 1 << 12).chunks(16) {
        for block in parallel::map(batch.to_vec(), |range| block(store, range)) {
            let (text, warnings) = block?;
            out.write_all(text.as_bytes())?;
            for (message, (finding, count)) in warnings {
                writer.warnings.entry(message).or_insert((finding, 0)).1 += count;
            }
        }
    }
    writeln!(out, "</{root}>")?;
    out.flush()?;
    if store.origin.has_comments {
        writer.warn(None, "comments are not carried over to XML".into());
    }
    let counted = |(finding, count): (Finding, usize)| match count {
        1 => finding,
        _ => Finding { message: format!("{} ({count} times)", finding.message), ..finding },
    };
    let mut warnings: Vec<Finding> = writer.warnings.into_values().map(counted).collect();
    for (at, what) in &store.origin.extras {
        let message = format!("{what} is not carried over to XML");
        warnings.push(Finding::warning(FindingKind::Header, message).at(*at));
    }
    if !store.origin.is_partial
        && store.diagnostics.iter().any(|own| own.is_loss && own.subject.is_none())
    {
        let message = "what could not be read is not carried over to XML";
        warnings.push(Finding::warning(FindingKind::Syntax, message.into()).losing());
    }
    Ok(store.finish(warnings))
}

fn lost(what: &str, loss: Loss) -> Error {
    Error::new(ErrorKind::Format, format!("XML cannot hold {what}: {loss}"))
}

fn block(store: &Store, range: Range<usize>) -> Result<(String, Warnings)> {
    let (mut writer, mut layouts) = (Writer::new(store), foldhash::HashMap::default());
    writer.text.reserve(range.len() * 256);
    for instance in store.extent(None, range).map(|index| store.record(index)) {
        let layout = layouts.entry(instance.parts().0).or_insert_with(|| layout(instance));
        writer.instance(instance, layout).map_err(|loss| lost(&instance.label(), loss))?;
    }
    Ok((writer.text, writer.warnings))
}

/// What an instance's element holds, in order.
enum Entry {
    Field(usize, XmlForm),
    Inverse(u16),
}

/// The same for all instances of a shape.
fn layout(instance: Record<'_>) -> Result<Vec<Entry>, Loss> {
    let (schema, shape, mut entries) = (instance.store.schema, instance.shape(), Vec::new());
    let attributes = shape.entities.iter().flat_map(|&entity| schema.own_attributes(entity));
    for (id, table) in attributes.filter(|(_, table)| table.redeclares.is_none()) {
        let at = usize::from(shape.slot(id));
        match (shape.fields.get(at), table.xml) {
            (Some(field), _)
                if shape.fields[..at]
                    .iter()
                    .any(|other| other.name.eq_ignore_ascii_case(field.name)) =>
            {
                return Err(format!("it inherits two attributes named {}", field.name));
            }
            (Some(_), form) => entries.push(Entry::Field(at, form)),
            (None, XmlForm::Nested | XmlForm::NestedOne) if can_nest(instance) => {
                entries.push(Entry::Inverse(id))
            }
            _ => {}
        }
    }
    Ok(entries)
}

fn escape(text: &str) -> Result<String, Loss> {
    simple::escape(text)
        .map_err(|symbol| format!("it has the character U+{:04X}", u32::from(symbol)))
}

/// The header schema allows a comma and a zone without minutes, but `xs:dateTime` does not.
fn is_date_time(text: &str) -> bool {
    is_time_stamp(text) && !text.contains(',') && !text[..text.len() - 2].ends_with(['+', '-'])
}

impl<'m> Writer<'m> {
    fn new(store: &'m Store) -> Self {
        let (warnings, text, instructions, elements, continued) = Default::default();
        Self { store, warnings, text, instructions, elements, continued }
    }

    fn warn(&mut self, instance: Option<Record<'_>>, message: String) {
        let first = || {
            let warning = Finding::warning(FindingKind::Attribute, message.clone());
            (instance.into_iter().fold(warning, |warning, record| record.blame(warning)), 0)
        };
        self.warnings.entry(message.clone()).or_insert_with(first).1 += 1;
    }

    fn header(&mut self) -> Result<String, Loss> {
        let header = &self.store.header;
        let mut values = [
            header.name.clone(),
            header.time_stamp.clone(),
            header.author.join("\n"),
            header.organization.join("\n"),
            header.preprocessor_version.clone(),
            header.originating_system.clone(),
            header.authorization.clone(),
            header.description.join("\n"),
        ];
        if !values[1].is_empty() && !is_date_time(&values[1]) {
            let stamp = excerpt(&std::mem::take(&mut values[1]));
            self.warn(
                None,
                format!("the header's time stamp '{stamp}' is no date and time, and is left out"),
            );
        }
        let given = HEADER.iter().zip(values).filter(|(_, value)| !value.is_empty());
        let fields =
            given.map(|(name, value)| Ok(format!("    <{name}>{}</{name}>\n", escape(&value)?)));
        Ok(format!("  <header>\n{}  </header>\n", fields.collect::<Result<String, Loss>>()?))
    }

    fn instance(
        &mut self,
        instance: Record<'m>,
        layout: &Result<Vec<Entry>, Loss>,
    ) -> Result<(), Loss> {
        let (shape, values) = (instance.shape(), instance.parts().1);
        match shape.leaves.len() {
            0 => return self.unknown(instance).map(|text| self.text += &text),
            1 if values.len() == shape.fields.len() => {}
            1 => return Err("its values do not match its attributes".into()),
            _ => return Err("it is a complex instance".into()),
        }
        let name = instance.entity_name();
        self.text.extend(["  <", &name, " id=\"i"]);
        write_unsigned(instance.number(), &mut self.text);
        self.text.push('"');
        for entry in layout.as_ref()? {
            match *entry {
                Entry::Field(at, form)
                    if let field = &shape.fields[at]
                        && values[at].meant_in(field) != Cell::UNSET =>
                {
                    self.field(instance, field, form, values[at])
                        .map_err(|loss| format!("{}: {loss}", field.name))?
                }
                Entry::Field(..) => {}
                Entry::Inverse(id) => self.inverse(instance, id),
            }
        }
        for (field, &cell) in shape.fields.iter().zip(values) {
            if field.derived && cell != Cell::DERIVED {
                self.warn(
                    Some(instance),
                    format!("{} is derived, so it comes back as `*`", field.name),
                );
            }
        }
        let Self { text, instructions, elements, continued, .. } = self;
        match instructions.is_empty() && elements.is_empty() {
            true => text.extend(["/>\n", continued]),
            false => text.extend([">\n", instructions, elements, "  </", &name, ">\n", continued]),
        }
        [instructions, elements, continued].into_iter().for_each(String::clear);
        Ok(())
    }

    /// An instance of an unknown entity can be written if XML gave the names of its values.
    fn unknown(&self, instance: Record<'m>) -> Result<String, Loss> {
        let spelling = spelling(instance).ok_or("its entity is unknown")?;
        let is_name = |name: &str| {
            name.starts_with(|first: char| first.is_alphabetic() || first == '_')
                && name.chars().all(|symbol| symbol.is_alphanumeric() || "_-.".contains(symbol))
        };
        let mut names = spelling.values.iter().map(|own| &own.0).chain([&spelling.entity]);
        if let Some(name) = names
            .find(|name| !is_name(name))
            .or(ENVELOPE.contains(&&*spelling.entity).then_some(&spelling.entity))
        {
            return Err(format!("'{}' cannot name its element or a value", excerpt(name)));
        }
        let (mut attributes, mut elements) = (String::new(), String::new());
        for ((name, is_attribute), &cell) in spelling.values.iter().zip(instance.parts().1) {
            let text = untyped(Slot { store: self.store, cell, ty: Type::Generic }, false)?;
            match text {
                _ if *is_attribute => attributes += &format!(" {name}=\"{text}\""),
                _ if cell == Cell::UNSET => {
                    elements += &format!("    <{name} xsi:nil=\"true\"/>\n")
                }
                _ => elements += &format!("    <{name}>{text}</{name}>\n"),
            }
        }
        let (name, number) = (&spelling.entity, instance.number());
        Ok(format!("  <{name} id=\"i{number}\"{attributes}>\n{elements}  </{name}>\n"))
    }

    fn inverse(&mut self, holder: Record<'m>, id: u16) {
        let (store, table) = (self.store, self.store.schema.attribute_table(id));
        let (name, members) = (table.name, store.inverse(holder.index, id));
        let members = members.iter().map(|&member| store.record(member));
        if table.xml == XmlForm::Nested && matches!(table.ty, Type::Aggregate(_)) {
            let inside: String =
                members.map(|member| format!("      {}\n", reference(member, None, ""))).collect();
            return self.elements.extend(
                (!inside.is_empty()).then(|| format!("    <{name}>\n{inside}    </{name}>\n")),
            );
        }
        for (at, element) in members.map(|member| reference(member, Some(name), "")).enumerate() {
            if at == 0 {
                self.elements += &format!("    {element}\n");
                continue;
            }
            let entity = holder.entity_name();
            self.continued += &format!(
                "  <{entity} ref=\"i{}\">\n    {element}\n  </{entity}>\n",
                holder.number()
            );
            self.warn(Some(holder), format!("the XSD has room for one {name}; each further one is written in an element that refers to its owner, which other programs may not read"));
        }
    }

    /// Whether the inverse attributes of the value's targets say all that the value does.
    fn is_implied(&self, source: Record<'m>, field: &Field, value: &Plain<'m>) -> bool {
        let schema = self.store.schema;
        let nests = |target: Record<'m>| {
            let is_for_source = |&id: &u16| {
                let table = schema.attribute_table(id);
                matches!(table.xml, XmlForm::Nested | XmlForm::NestedOne)
                    && matches!(table.role, Role::Inverse { entity, attribute } if attribute == field.original && source.shape().types.contains(entity))
            };
            can_nest(target) && target.shape().computed.iter().any(is_for_source)
        };
        match (value, schema.aggregate_type(field.ty)) {
            (Plain::Instance(target), None) => nests(*target),
            (Plain::Aggregate(members), Some(ty)) if ty.kind == AggregateKind::Set => {
                let mut seen = foldhash::HashSet::default();
                members.len() > 0
                    && members.iter().all(|member| {
                        matches!(member.plain(), Plain::Instance(target) if nests(target) && seen.insert(target.index))
                    })
            }
            _ => false,
        }
    }

    fn field(
        &mut self,
        instance: Record<'m>,
        field: &Field,
        form: XmlForm,
        cell: Cell,
    ) -> Result<(), Loss> {
        let (store, schema, name, ty) = (self.store, self.store.schema, field.name, field.ty);
        if field.derived || instance.shape().slot(field.original) >= COMPUTED {
            return if cell == Cell::DERIVED {
                Ok(())
            } else {
                Err("it is derived, but has a value".into())
            };
        }
        if form == XmlForm::Plain
            && common::write(store, field, cell, &mut self.text, &mut self.elements)
        {
            return Ok(());
        }
        let value = Slot { store, cell, ty }.plain();
        let misfit = || {
            format!("{} is not of type {}", Slot { store, cell, ty }.show(), schema.describe(ty))
        };
        let (levels, member) = schema.dimensions(ty);
        let in_words = schema.is_simple(member)
            && form != XmlForm::Tagged
            && (levels.len() == 1 || form == XmlForm::Flat);
        if form == XmlForm::Hidden && self.is_implied(instance, field, &value) {
            return Ok(());
        } else if levels.is_empty()
            && schema.is_simple(ty)
            && !matches!(schema.underlying(ty), Type::Binary(_))
        {
            self.text += &format!(
                " {name}=\"{}\"",
                escape(&simple::text(schema, &value, ty).ok_or_else(misfit)?)?
            );
            return Ok(());
        } else if in_words && let Some(words) = self.words(&value, ty) {
            if words.is_empty()
                || words
                    .iter()
                    .any(|word| word.is_empty() || word.contains([' ', '\t', '\n', '\r']))
            {
                let lengths: String = words.iter().map(|word| format!(" {}", word.len())).collect();
                self.instructions += &format!("    <?{LENGTHS} {name}{lengths}?>\n");
                let problem =
                    if words.is_empty() { "has no empty" } else { "divides at spaces the" };
                self.warn(
                    Some(instance),
                    format!(
                        "the XSD {problem} list {name}, so other programs will not see it as it is"
                    ),
                );
            }
            self.text += &format!(" {name}=\"{}\"", escape(&words.join(" "))?);
            return Ok(());
        } else if form == XmlForm::Rows
            && let Some(rows) = self.rows(&value, ty)
        {
            let tag = format!("Seq-{}-wrapper", schema.describe(member));
            self.elements += &format!("    <{name}>\n");
            for row in rows {
                self.elements += &format!("      <{tag}>{}</{tag}>\n", escape(&row)?);
            }
            self.elements += &format!("    </{name}>\n");
            return Ok(());
        } else if in_words || matches!(form, XmlForm::Hidden | XmlForm::Rows) {
            self.warn(Some(instance), format!("{name} does not fit the XSD, and is written as an element that the XSD does not have"));
        }
        let element = match (&value, schema.form_of(ty)) {
            (Plain::Instance(target), Some(Form::Entity)) => reference(*target, Some(name), ""),
            (Plain::Invalid(token), Some(Form::Entity)) => {
                dangling(name, token, "").ok_or_else(misfit)?
            }
            _ => self.element(name, "", &value, ty, 2)?.ok_or_else(misfit)?,
        };
        self.elements += &format!("    {element}\n");
        Ok(())
    }

    /// An aggregate's members as words, if their number tells its shape.
    fn words(&self, value: &Plain<'m>, ty: Type) -> Option<Vec<String>> {
        let (schema, Plain::Aggregate(members)) = (self.store.schema, value) else { return None };
        let (of, mut words) = (schema.member_type(ty), Vec::new());
        for member in members.iter().map(Slot::plain) {
            match (&member, schema.aggregate_type(of)) {
                (Plain::Aggregate(inner), Some(row)) if Some(inner.len()) == fixed_len(row) => {
                    words.extend(self.words(&member, of)?)
                }
                (Plain::Binary(bits), _) if simple::extra_bits(bits) > 0 => return None,
                _ => words.push(simple::text(schema, &member, of)?),
            }
        }
        Some(words)
    }

    /// An aggregate as one text, if spaces alone tell its members apart.
    fn sentence(&self, value: &Plain<'m>, ty: Type) -> Option<String> {
        let is_plain = |word: &String| !word.is_empty() && !word.contains(char::is_whitespace);
        self.words(value, ty)
            .filter(|words| words.iter().all(is_plain))
            .map(|words| words.join(" "))
    }

    /// The same for each inner list of a list of lists.
    fn rows(&self, value: &Plain<'m>, ty: Type) -> Option<Vec<String>> {
        let Plain::Aggregate(rows) = value else { return None };
        rows.iter()
            .map(|row| self.sentence(&row.plain(), self.store.schema.member_type(ty)))
            .collect()
    }

    /// `<name>` with a value inside it; `None` if the value is not of its type.
    fn element(
        &self,
        name: &str,
        extra: &str,
        value: &Plain<'m>,
        ty: Type,
        depth: usize,
    ) -> Result<Option<String>, Loss> {
        let (schema, (levels, member)) = (self.store.schema, self.store.schema.dimensions(ty));
        let text = |text: String| Ok(Some(format!("<{name}{extra}>{}</{name}>", escape(&text)?)));
        let (mut flat, mut extra_here) = (Vec::new(), extra.to_owned());
        match value {
            Plain::Binary(bits) if simple::extra_bits(bits) > 0 => {
                let digits = simple::text(schema, value, ty);
                return Ok(digits.map(|digits| {
                    format!(
                        "<{name}{extra} extraBits=\"{}\">{digits}</{name}>",
                        simple::extra_bits(bits)
                    )
                }));
            }
            _ if schema.is_simple(ty) => {
                return simple::text(schema, value, ty).map_or(Ok(None), text);
            }
            // A named aggregate of simple values is words in a text.
            Plain::Aggregate(_)
                if matches!(ty, Type::Named(_))
                    && levels.len() == 1
                    && schema.is_simple(member) =>
            {
                return self.sentence(value, ty).map_or(Ok(None), text);
            }
            _ if !flatten(value, levels.len(), &mut Vec::new(), &mut flat) => return Ok(None),
            _ => {}
        }
        if levels.len() > 1 {
            let size = |level: usize| {
                flat.iter().map(|(position, _)| position[level] + 1).max().unwrap_or(0).to_string()
            };
            extra_here += &format!(
                " arraySize=\"{}\"",
                (0..levels.len()).map(size).collect::<Vec<_>>().join(" ")
            );
        }
        let (indent, mut inside) = ("  ".repeat(depth), String::new());
        for (position, value) in flat {
            let position = (levels.len() > 1).then(|| {
                format!(
                    " pos=\"{}\"",
                    position.iter().map(usize::to_string).collect::<Vec<_>>().join(" ")
                )
            });
            let Some(element) =
                self.member(&value, member, &position.unwrap_or_default(), depth + 1)?
            else {
                return Ok(None);
            };
            inside += &format!("{indent}  {element}\n");
        }
        Ok(Some(format!("<{name}{extra_here}>\n{inside}{indent}</{name}>")))
    }

    /// An element that is named after its value's entity or type.
    fn member(
        &self,
        value: &Plain<'m>,
        ty: Type,
        extra: &str,
        depth: usize,
    ) -> Result<Option<String>, Loss> {
        let schema = self.store.schema;
        let (declared, is_select) =
            (schema.describe(ty), matches!(schema.form_of(ty), Some(Form::Select(_))));
        let declared = if let Type::Named(_) = ty {
            declared
        } else {
            declared.split(['(', ' ']).next().unwrap_or_default().to_ascii_lowercase()
        };
        let holds_instances = is_select || matches!(schema.form_of(ty), Some(Form::Entity));
        match value {
            Plain::Unset => Ok(Some(format!("<{declared}-wrapper{extra} xsi:nil=\"true\"/>"))),
            Plain::Instance(target) if holds_instances => Ok(Some(reference(*target, None, extra))),
            Plain::Invalid(token) if holds_instances => Ok(dangling("Entity", token, extra)),
            Plain::Typed(own, inner) if is_select => self.element(
                &format!("{}-wrapper", schema.table(*own).name),
                extra,
                &inner.plain(),
                Type::Named(*own),
                depth,
            ),
            _ if holds_instances => Ok(None),
            _ => self.element(&format!("{declared}-wrapper"), extra, value, ty, depth),
        }
    }
}

fn spelling(instance: Record<'_>) -> Option<&Spelling> {
    let spellings = &instance.store.origin.spellings;
    spellings.get(&instance.offset()?).filter(|_| instance.shape().leaves.is_empty())
}

/// The content for a value whose type may be unknown. A member of an aggregate is an element of its own.
fn untyped(slot: Slot<'_>, is_member: bool) -> Result<String, Loss> {
    let (schema, value) = (slot.store.schema, slot.plain());
    let (wrapper, text) = match &value {
        Plain::Instance(target) => return Ok(reference(*target, None, "")),
        Plain::Invalid(token) if let Some(element) = dangling("Entity", token, "") => {
            return Ok(element);
        }
        Plain::Unset => return Ok("<string-wrapper xsi:nil=\"true\"/>".into()),
        Plain::Typed(ty, inner) => {
            let name = schema.table(*ty).name;
            return Ok(format!("<{name}-wrapper>{}</{name}-wrapper>", untyped(*inner, false)?));
        }
        Plain::Aggregate(members) => {
            ("Seq", members.iter().map(|own| untyped(own, true)).collect::<Result<_, _>>()?)
        }
        Plain::Text(text) => ("string", escape(text)?),
        Plain::Integer(value) => ("long", value.to_string()),
        Plain::Real(value) => ("double", value.to_string()),
        _ => (
            "string",
            simple::text(schema, &value, slot.ty).ok_or("it has a value of no known type")?,
        ),
    };
    Ok(if is_member { format!("<{wrapper}-wrapper>{text}</{wrapper}-wrapper>") } else { text })
}

/// The XSD takes the nested inverse attributes away from an entity that derives an inherited attribute.
fn can_nest(instance: Record<'_>) -> bool {
    !instance.shape().fields.iter().any(|field| field.derived)
}

/// `attribute` names the element, or else the target's entity does.
fn reference(target: Record<'_>, attribute: Option<&str>, extra: &str) -> String {
    let (entity, number) = (
        spelling(target).map_or_else(|| target.entity_name(), |own| (&own.entity).into()),
        target.number(),
    );
    match attribute {
        Some(name) => format!("<{name} xsi:type=\"{entity}\" ref=\"i{number}\" xsi:nil=\"true\"/>"),
        // An unknown name might be taken for an attribute's.
        None if spelling(target).is_some() => {
            format!("<Entity{extra} xsi:type=\"{entity}\" ref=\"i{number}\" xsi:nil=\"true\"/>")
        }
        None => format!("<{entity}{extra} ref=\"i{number}\" xsi:nil=\"true\"/>"),
    }
}

fn dangling(name: &str, token: &str, extra: &str) -> Option<String> {
    let number: u64 = token.strip_prefix('#')?.parse().ok()?;
    Some(format!("<{name}{extra} ref=\"i{number}\" xsi:nil=\"true\"/>"))
}

/// Lists the members `levels` deep with their positions. False if the value has another shape, or an empty row.
fn flatten<'m>(
    value: &Plain<'m>,
    levels: usize,
    position: &mut Vec<usize>,
    into: &mut Vec<(Vec<usize>, Plain<'m>)>,
) -> bool {
    match value {
        _ if levels == 0 => into.push((position.clone(), value.clone())),
        Plain::Aggregate(members) if position.is_empty() || members.len() > 0 => {
            for (at, member) in members.iter().map(Slot::plain).enumerate() {
                position.push(at);
                if !flatten(&member, levels - 1, position, into) {
                    return false;
                }
                position.pop();
            }
        }
        _ => return false,
    }
    true
}
