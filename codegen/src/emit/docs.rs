//! Doc comments: what the standard's page for a declaration gives, made from the schema.

use std::fmt::Write;

use proc_macro2::{Ident, TokenStream};
use quote::quote;

use super::Emitter;
use crate::{documentation::Section, outline, schema::*};

fn wrapped(text: &str) -> String {
    let (mut lines, mut start) = (String::new(), 0);
    for word in text.split(' ').filter(|word| !word.is_empty()) {
        // A line that starts with anything but a letter might be taken for a list.
        if lines.len() - start + word.len() > 90 && word.starts_with(char::is_alphabetic) {
            lines.push('\n');
            start = lines.len();
        } else if !lines.is_empty() {
            lines.push(' ');
        }
        lines.push_str(word);
    }
    lines
}

fn escape(plain: &str) -> String {
    let mut escaped = String::with_capacity(plain.len());
    for (at, symbol) in plain.char_indices() {
        let starts_address =
            symbol == '/' && escaped.ends_with(':') && plain[at..].starts_with("//");
        if starts_address || matches!(symbol, '\\' | '[' | ']' | '<' | '>' | '*' | '|' | '`' | '#')
        {
            escaped.push('\\');
        }
        escaped.push(symbol);
    }
    escaped
}

/// Lets a search for the EXPRESS name find an item that Rust spells differently.
pub(super) fn alias(name: &str, item: &Ident) -> Option<TokenStream> {
    (item != name).then(|| quote!(#[doc(alias = #name)]))
}

impl Emitter<'_> {
    /// Stands for a doc comment until the file is formatted. Its text would only be escaped and parsed again.
    pub(super) fn doc(&self, markdown: &str) -> TokenStream {
        let mut docs = self.docs.borrow_mut();
        let mark = format!("{}{}", super::module::DOC_MARK, docs.len());
        docs.push(markdown.trim_end().into());
        quote!(#[doc = #mark])
    }

    /// Plain text, wrapped, with nothing in it that Markdown would act on.
    pub(super) fn sentence(&self, plain: &str) -> TokenStream {
        self.doc(&wrapped(&escape(plain)))
    }

    /// A link to a declaration; a simple type stays plain.
    fn link(&self, name: &str) -> String {
        match self.outlined.get(name) {
            Some(id) => format!("[`{name}`]({}::{})", self.root, self.names.types[id.0]),
            None => name.into(),
        }
    }

    fn links<'n>(&self, names: impl Iterator<Item = &'n String>) -> String {
        names.map(|name| self.link(name)).collect::<Vec<_>>().join(", ")
    }

    /// Renders a type with links, and with the brackets of its bounds escaped.
    fn linked(&self, render: impl Fn(&dyn Fn(&str) -> String) -> String) -> String {
        let marked = render(&|name| format!("\0{name}\0"));
        let parts = marked.split('\0').zip([false, true].into_iter().cycle());
        parts.map(|(part, is_name)| if is_name { self.link(part) } else { escape(part) }).collect()
    }

    fn outline_of(&self, id: TypeId) -> &outline::Declaration {
        &self.outline.declarations[&self.schema.outline_name(id).to_ascii_lowercase()]
    }

    pub(super) fn declaration_doc(&self, id: TypeId) -> TokenStream {
        let (own, name) = (self.outline_of(id), &self.schema[id].name);
        let mut doc = match &own.form {
            outline::Form::Entity(entity) if entity.is_abstract => {
                format!("The abstract entity `{name}`: only its subtypes have instances.\n")
            }
            outline::Form::Entity(_) => format!("The entity `{name}`.\n"),
            outline::Form::Defined(ty) => {
                format!("The type `{name}`, defined as {}.\n", self.linked(|name| ty.render(&name)))
            }
            outline::Form::Enumeration(_) => format!("The enumeration `{name}`.\n"),
            outline::Form::Select(members) => format!(
                "The SELECT `{name}`.\n\n{}\n",
                wrapped(&format!("Its members are {}.", self.links(members.iter())))
            ),
        };
        if let Some(prose) = self.documentation.prose.get(name, Section::Definition, "") {
            _ = write!(doc, "\n{prose}\n");
        }
        let lineage = self.outline.lineage(own);
        let supertypes = self.links(lineage.iter().rev().skip(1).map(|above| &above.name));
        let subtypes = self.links(self.subtypes.get(&*own.name).into_iter().flatten().copied());
        for (title, links) in [("Supertypes", supertypes), ("Subtypes", subtypes)]
            .into_iter()
            .filter(|(_, links)| !links.is_empty())
        {
            _ = write!(doc, "\n{title}: {links}.\n");
        }
        let rows = self.outline.rows(own);
        if !rows.is_empty() {
            doc.push_str(
                "\n# Attributes\n\n| # | Attribute | Type | Declared by |\n|---|---|---|---|\n",
            );
        }
        for outline::Row { owner, attribute, position, .. } in rows {
            let place = match (position, attribute.derived.is_some()) {
                (Some(position), false) => position.to_string(),
                (Some(position), true) => format!("{position}, derived"),
                (None, derived) => if derived { "derived" } else { "inverse" }.into(),
            };
            let ty = self.linked(|name| attribute.render(&name));
            _ = writeln!(
                doc,
                "| {place} | `{}` | {ty} | {} |",
                attribute.name,
                self.link(&owner.name)
            );
        }
        let rules: Vec<_> = lineage
            .iter()
            .rev()
            .flat_map(|above| above.rules.iter().map(move |rule| (above, rule)))
            .collect();
        doc.push_str(if rules.is_empty() { "" } else { "\n# Rules\n\n" });
        for (above, rule) in rules {
            _ = writeln!(doc, "- `{}.{}`: {}.", above.name, rule.label, escape(&rule.sentence));
        }
        if let Some(page) = &self.settings.page {
            let address =
                page.replace("{name}", name).replace("{lower}", &name.to_ascii_lowercase());
            _ = write!(doc, "\nSee [the standard's page]({address}).\n");
        }
        let item = &self.names.types[id.0];
        let (doc, alias) =
            (self.doc(&doc), alias(name, item).or_else(|| alias(&name.to_ascii_uppercase(), item)));
        // rustdoc takes no quotes in an alias.
        let natural = self
            .documentation
            .names(name)
            .map(|(_, own)| own.replace(['"', '\''], " ").trim().to_owned());
        let natural: std::collections::BTreeSet<String> = natural
            .filter(|own| !own.is_empty() && item != own && !own.eq_ignore_ascii_case(name))
            .collect();
        quote!(#doc #alias #(#[doc(alias = #natural)])*)
    }

    pub(super) fn attribute_doc(&self, id: AttributeId) -> TokenStream {
        let (attribute, owner) = (&self.schema[id], self.schema[id].entity);
        let position =
            self.schema[owner].attributes.iter().take_while(|&&other| other != id).count();
        let ty = self.linked(|name| self.outline_of(owner).attributes()[position].render(&name));
        let sort = match attribute.role {
            Role::Explicit => "attribute",
            Role::Derived(_) => "derived attribute",
            Role::Inverse(..) => "inverse attribute",
        };
        let prose = self
            .documentation
            .prose
            .get(&self.schema[owner].name, Section::Members, &attribute.name)
            .unwrap_or_default();
        self.doc(&format!("The {sort} `{}`: {ty}.\n\n{prose}", attribute.name))
    }

    pub(super) fn item_doc(&self, enumeration: TypeId, item: &str) -> TokenStream {
        self.doc(&format!(
            "`{item}`\n\n{}",
            self.documentation
                .prose
                .get(&self.schema[enumeration].name, Section::Members, item)
                .unwrap_or_default()
        ))
    }

    /// `owner` is the entity, type or global rule.
    pub(super) fn rule_doc(&self, owner: &str, label: &str) -> TokenStream {
        let key = owner.to_ascii_lowercase();
        let declared = self.outline.declarations.get(&key).map(|each| &each.rules).or(self
            .outline
            .algorithms
            .get(&key)
            .map(|each| &each.rules));
        let sentence = declared
            .into_iter()
            .flatten()
            .find(|rule| rule.label == label)
            .map_or("", |rule| &rule.sentence);
        let prose = self.documentation.prose.get(owner, Section::Rules, label).unwrap_or_default();
        self.doc(&format!(
            "{}\n\n{prose}",
            wrapped(&format!("Checks `{owner}.{label}`: {}.", escape(sentence)))
        ))
    }
}
