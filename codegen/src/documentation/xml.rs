//! Reading buildingSMART's documentation source, and mvdXML.

use roxmltree::{Document, Error, Node};

use super::{Documentation, Translation};

fn parse(text: &str) -> Result<Document<'_>, Error> {
    Document::parse(text.trim_start_matches('\u{feff}'))
}

fn inside<'a, 'i>(parent: Node<'a, 'i>, group: &'static str) -> impl Iterator<Item = Node<'a, 'i>> {
    parent
        .children()
        .filter(move |own| own.has_tag_name(group))
        .flat_map(|own| own.children())
        .filter(Node::is_element)
}

impl Documentation {
    pub(super) fn add_source(&mut self, text: &str) -> Result<(), Error> {
        let document = parse(text)?;
        let root = document.root_element();
        let Some(name) = root.attribute("Name") else { return Ok(()) };
        let translation = |own: Node| -> Option<Translation> {
            let name = own.attribute("Name")?.split_whitespace().collect::<Vec<_>>().join(" ");
            Some((own.attribute("Locale")?.into(), name)).filter(|own| !own.1.is_empty())
        };
        let entry =
            (name.to_owned(), inside(root, "Localization").filter_map(translation).collect());
        if root.has_tag_name("DocProperty") || root.has_tag_name("DocQuantity") {
            self.members.insert(root.attribute("id").unwrap_or(name).into(), entry);
            return Ok(());
        }
        self.names.insert(name.to_ascii_lowercase(), entry);
        let members: Vec<String> = inside(root, "Properties")
            .chain(inside(root, "Quantities"))
            .filter_map(|own| Some(own.attribute("href")?.into()))
            .collect();
        self.sets.extend((!members.is_empty()).then(|| (name.to_ascii_lowercase(), members)));
        Ok(())
    }

    pub(super) fn add_concepts(&mut self, text: &str) -> Result<(), Error> {
        for root in parse(text)?.descendants().filter(|own| own.has_tag_name("ConceptRoot")) {
            let Some(entity) = root.attribute("applicableRootEntity") else { continue };
            let known = self.concepts.entry(entity.to_ascii_lowercase()).or_default();
            for name in inside(root, "Concepts").filter_map(|own| own.attribute("name")) {
                known.extend((!known.iter().any(|own| own == name)).then(|| name.into()));
            }
        }
        Ok(())
    }
}
