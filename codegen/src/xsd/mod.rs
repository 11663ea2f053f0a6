//! The XSD that follows from a schema and its XML mapping.

mod frame;
mod node;

use std::collections::{BTreeMap, BTreeSet};

use self::node::{Node, facet, named, node, optional};
use crate::{
    Error, Outline,
    outline::{Attribute, Declaration, Form, Type},
    xml_mapping::Departure,
};

/// What a type comes down to, as far as XML is concerned.
#[derive(Clone, Copy, PartialEq)]
enum Sort {
    Simple,
    Binary,
    Entity,
    Select,
    /// An aggregate of simple values, which can be written as words.
    Words,
    Aggregate,
}

impl Outline {
    /// The XSD for the schema's XML encoding.
    pub fn xsd(&self) -> String {
        let mut wrapped = BTreeSet::new();
        let declared: Vec<Node> =
            self.declarations.values().flat_map(|each| self.xsd_nodes(each)).collect();
        declared.iter().for_each(|each| each.wrappers(&mut wrapped));
        let wrappers = wrapped.iter().map(|name| self.wrapper(name));
        let (prefix, namespace) = (self.prefix(), self.xml_namespace());
        let mut text = format!(
            "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<xs:schema xmlns:xs=\"http://www.w3.org/2001/XMLSchema\" xmlns:{prefix}=\"{namespace}\" \
             targetNamespace=\"{namespace}\" elementFormDefault=\"qualified\" attributeFormDefault=\"unqualified\">\n"
        );
        self.frame()
            .into_iter()
            .chain(declared)
            .chain(wrappers)
            .chain(self.row_types())
            .for_each(|each| each.write(1, &mut text));
        text + "</xs:schema>\n"
    }

    /// The part of the XSD that declares one entity or type.
    pub fn xsd_fragment(&self, name: &str) -> Result<String, Error> {
        let mut text = String::new();
        self.xsd_nodes(self.require(name)?).iter().for_each(|each| each.write(0, &mut text));
        Ok(text)
    }

    fn prefix(&self) -> &str {
        self.xml.prefix.as_deref().unwrap_or("tns")
    }

    pub(super) fn own(&self, name: &str) -> String {
        format!("{}:{name}", self.prefix())
    }

    fn sort(&self, ty: &Type) -> Sort {
        match (ty, self.get(ty.innermost()).map(|declaration| &declaration.form)) {
            (Type::Aggregate { of, .. }, _) => {
                if self.sort(of) == Sort::Simple {
                    Sort::Words
                } else {
                    Sort::Aggregate
                }
            }
            (_, Some(Form::Entity(_))) => Sort::Entity,
            (_, Some(Form::Select(_))) => Sort::Select,
            (_, Some(Form::Defined(underlying))) => self.sort(underlying),
            _ if ty.innermost() == "BINARY" => Sort::Binary,
            _ => Sort::Simple,
        }
    }

    /// The XSD type of a named or simple type.
    fn reference(&self, name: &str) -> String {
        match name {
            "INTEGER" => "xs:long".into(),
            "REAL" | "NUMBER" => "xs:double".into(),
            "BOOLEAN" => "xs:boolean".into(),
            "STRING" | "GENERIC" | "GENERIC_ENTITY" => "xs:normalizedString".into(),
            "LOGICAL" => self.own("logical"),
            "BINARY" => self.own("hexBinary"),
            _ => self.own(name),
        }
    }

    /// A SELECT by its own name, where a type only renames it.
    fn group<'a>(&'a self, name: &'a str) -> Node {
        match self.get(name).map(|declaration| &declaration.form) {
            Some(Form::Defined(renamed)) => self.group(renamed.innermost()),
            _ => node("group").set("ref", self.own(name)),
        }
    }

    /// The element that stands for one value of a named or simple type.
    fn member(&self, name: &str) -> String {
        match self.get(name) {
            Some(declaration) if declaration.entity().is_some() => self.own(name),
            Some(_) => self.own(&format!("{name}-wrapper")),
            None => self.own(&format!("{}-wrapper", name.to_ascii_lowercase())),
        }
    }

    pub(crate) fn xsd_nodes(&self, declaration: &Declaration) -> Vec<Node> {
        let name = &declaration.name;
        let restriction = |base: String, facets: Vec<Node>| {
            vec![
                named("simpleType", name)
                    .with([node("restriction").set("base", base).with(facets)]),
            ]
        };
        match &declaration.form {
            Form::Entity(_) => self.entity(declaration),
            Form::Enumeration(items) => restriction(
                "xs:string".into(),
                items.iter().map(|item| facet("enumeration", item.to_ascii_lowercase())).collect(),
            ),
            Form::Select(_) => {
                let mut leaves: Vec<&Declaration> = self.leaves(declaration);
                let all = leaves.clone();
                // A subtype can stand for its supertype already, and listing both would be ambiguous.
                leaves.retain(|leaf| {
                    !self.lineage(leaf).iter().any(|above| {
                        above.name != leaf.name && all.iter().any(|other| other.name == above.name)
                    })
                });
                leaves.sort_by_key(|leaf| &leaf.name);
                let choices =
                    leaves.iter().map(|leaf| node("element").set("ref", self.member(&leaf.name)));
                vec![named("group", name).with([node("choice").with(choices)])]
            }
            Form::Defined(ty) => match (self.sort(ty), ty) {
                (Sort::Select | Sort::Entity, _) => Vec::new(),
                (Sort::Words, Type::Aggregate { of, .. }) => {
                    let list = format!("List-{name}");
                    let extension = node("extension")
                        .set("base", self.own(&list))
                        .with(self.aggregate_attributes(ty, self.reference(of.innermost())));
                    vec![
                        named("complexType", name).with([extension.inside("simpleContent")]),
                        self.words(ty).set("name", list),
                    ]
                }
                (Sort::Aggregate, Type::Aggregate { .. }) => {
                    vec![self.members(ty).set("name", name)]
                }
                (Sort::Simple, Type::Sized { width, fixed, .. })
                    if width.parse::<u64>().is_ok() =>
                {
                    restriction(
                        self.reference("STRING"),
                        fixed
                            .then(|| facet("minLength", width))
                            .into_iter()
                            .chain([facet("maxLength", width)])
                            .collect(),
                    )
                }
                (Sort::Simple, _) => restriction(self.reference(ty.innermost()), Vec::new()),
                (sort, _) => {
                    let content =
                        if sort == Sort::Aggregate { "complexContent" } else { "simpleContent" };
                    vec![
                        named("complexType", name).with([node("extension")
                            .set("base", self.reference(ty.innermost()))
                            .inside(content)]),
                    ]
                }
            },
        }
    }

    fn entity(&self, declaration: &Declaration) -> Vec<Node> {
        let (name, is_abstract) = (&declaration.name, declaration.is_abstract());
        let first = declaration.supertypes().first().and_then(|above| self.get(above));
        let supertype = self.own(first.map_or("Entity", |above| &above.name));
        // XSD has single inheritance, so what further supertypes bring is declared here.
        let inherited = first.map(|above| self.lineage(above)).unwrap_or_default();
        let rows = self.rows(declaration);
        let (old, new): (Vec<_>, Vec<_>) =
            rows.iter().partition(|row| inherited.iter().any(|above| above.name == row.owner.name));
        let declare = |row: &&crate::outline::Row| {
            let mut declared = self
                .xsd_attribute(&row.owner.name, row.first)
                .filter(|_| row.attribute.derived.is_none())?;
            // Of two inherited attributes with one name, the later is qualified.
            let first = rows.iter().find(|other| other.first.name == row.first.name)?;
            if first.owner.name != row.owner.name {
                declared.attributes[0].1 = format!("{}.{}", row.owner.name, row.first.name);
            }
            Some(declared)
        };
        let (elements, attributes): (Vec<Node>, Vec<Node>) =
            new.iter().filter_map(declare).partition(|each| each.tag == "element");

        let mut nodes = Vec::new();
        let mut base = supertype.clone();
        if declaration
            .attributes()
            .iter()
            .any(|each| each.redeclares.is_some() && each.derived.is_some())
        {
            let kept = old
                .iter()
                .filter(|row| row.first.is_explicit())
                .filter_map(declare)
                .filter(|each| each.tag == "element");
            let restriction =
                node("restriction").set("base", &base).with([node("sequence").with(kept)]);
            nodes.push(
                named("complexType", &format!("{name}-temp"))
                    .set("abstract", true)
                    .with([restriction.inside("complexContent")]),
            );
            base = self.own(&format!("{name}-temp"));
        }
        let sequence = (!elements.is_empty()).then(|| node("sequence").with(elements));
        let extension = node("extension").set("base", base).with(sequence).with(attributes);
        let element = named("element", name).set("type", self.own(name)).set_if(
            is_abstract,
            "abstract",
            true,
        );
        nodes.push(element.set("substitutionGroup", supertype).set("nillable", true));
        nodes.push(
            named("complexType", name)
                .set_if(is_abstract, "abstract", true)
                .with([extension.inside("complexContent")]),
        );
        nodes
    }

    /// How an attribute of `entity` is declared; `None` if XML leaves it out.
    pub(crate) fn xsd_attribute(&self, entity: &str, attribute: &Attribute) -> Option<Node> {
        let (departure, ty) = (self.xml.departure(entity, &attribute.name), &attribute.ty);
        let is_nested = matches!(departure, Some(Departure::Nested | Departure::NestedOne));
        if attribute.redeclares.is_some()
            || departure == Some(Departure::Hidden)
            || !(attribute.is_explicit() || is_nested)
        {
            return None;
        }
        let (element, target) = (named("element", &attribute.name), self.reference(ty.innermost()));
        let is_optional = attribute.optional || is_nested;
        let is_spared = is_optional || self.is_ever_derived(entity, &attribute.name);
        let may_lack = |element: Node| {
            element.set_if(is_optional, "nillable", true).set_if(is_spared, "minOccurs", 0)
        };
        let in_attribute =
            || named("attribute", &attribute.name).set("use", "optional").with([self.words(ty)]);
        Some(match (self.sort(ty), ty, departure) {
            (_, _, Some(Departure::NestedOne)) => {
                may_lack(element.set("type", target)).set("maxOccurs", 1)
            }
            (_, Type::Aggregate { .. }, Some(Departure::Flat))
            | (Sort::Words, Type::Aggregate { .. }, None) => in_attribute(),
            (_, Type::Aggregate { .. }, Some(Departure::Rows)) => {
                let row = format!("Seq-{}", ty.innermost());
                let rows = named("element", &format!("{row}-wrapper")).set("type", self.own(&row));
                let rows = rows.set("maxOccurs", "unbounded").inside("sequence");
                element.set("minOccurs", 0).with([rows.inside("complexType")])
            }
            (_, Type::Aggregate { of, .. }, None) if self.sort(of) == Sort::Binary => {
                in_attribute()
            }
            (_, Type::Aggregate { .. }, _) => may_lack(element).with([self.members(ty)]),
            (Sort::Simple, ..) => optional(&attribute.name, &target),
            (Sort::Words, ..) => optional(
                &attribute.name,
                &self.own(&format!("List-{}", self.root_of(ty.innermost()))),
            ),
            (Sort::Select, ..) => {
                may_lack(element).with([self.group(ty.innermost()).inside("complexType")])
            }
            (Sort::Entity, ..) => {
                element.set("type", target).set("nillable", true).set_if(is_spared, "minOccurs", 0)
            }
            (Sort::Binary | Sort::Aggregate, ..) => may_lack(element.set("type", target)),
        })
    }

    /// Whether a subtype derives the attribute, so that its instances leave the element out.
    fn is_ever_derived(&self, entity: &str, name: &str) -> bool {
        let derives = |attribute: &Attribute| {
            attribute.derived.is_some()
                && attribute
                    .redeclares
                    .as_ref()
                    .is_some_and(|first| first.0 == entity && first.1 == name)
        };
        self.declarations.values().flat_map(Declaration::attributes).any(derives)
    }

    /// The types of the inner lists that are written as rows of words.
    fn row_types(&self) -> impl Iterator<Item = Node> {
        let mut types = BTreeMap::new();
        for entity in self.declarations.values() {
            for attribute in entity.attributes() {
                if let Type::Aggregate { of, .. } = &attribute.ty
                    && self.xml.departure(&entity.name, &attribute.name) == Some(Departure::Rows)
                {
                    types.insert(format!("Seq-{}", of.innermost()), self.words(of));
                }
            }
        }
        types.into_iter().map(|(name, ty)| ty.set("name", name))
    }

    /// The type at the end of a chain of renamings.
    fn root_of<'a>(&'a self, name: &'a str) -> &'a str {
        match self.get(name).map(|declaration| &declaration.form) {
            Some(Form::Defined(Type::Named(inner))) if self.get(inner).is_some() => {
                self.root_of(inner)
            }
            _ => name,
        }
    }

    /// An aggregate as words in a text.
    fn words(&self, ty: &Type) -> Node {
        let (member, (least, most)) = (Type::Named(ty.innermost().into()), size(ty));
        let item = if self.sort(&member) == Sort::Binary {
            "xs:hexBinary".into()
        } else {
            self.reference(ty.innermost())
        };
        let facets = [
            (least != 1).then(|| facet("minLength", least)),
            most.map(|most| facet("maxLength", most)),
        ];
        node("restriction")
            .with([node("list").set("itemType", item).inside("simpleType")])
            .with(facets.into_iter().flatten())
            .inside("simpleType")
    }

    /// An aggregate as elements, with those of all its dimensions in one row.
    fn members(&self, ty: &Type) -> Node {
        let (name, (least, most)) = (ty.innermost(), size(ty));
        let occurs = |member: Node| {
            member
                .set_if(least != 1, "minOccurs", least)
                .set("maxOccurs", most.map_or("unbounded".into(), |most| most.to_string()))
        };
        let (content, item) = match self.sort(&Type::Named(name.into())) {
            Sort::Select => (occurs(self.group(name)), self.own(self.root_of(name))),
            _ => (
                occurs(node("element").set("ref", self.member(name))).inside("sequence"),
                self.member(name),
            ),
        };
        content.inside("complexType").with(self.aggregate_attributes(ty, item))
    }

    fn aggregate_attributes(&self, ty: &Type, item: String) -> [Node; 3] {
        let kind = |level: &Type| match level {
            Type::Aggregate { kind, optional, unique, .. } => [
                &*kind.to_ascii_lowercase(),
                if *optional { "-optional" } else { "" },
                if *unique { "-unique" } else { "" },
            ]
            .concat(),
            _ => String::new(),
        };
        let reference = |name| node("attribute").set("ref", self.own(name));
        let kinds = levels(ty).map(kind).collect::<Vec<_>>().join(" ");
        [
            reference("itemType").set("fixed", item),
            reference("cType").set("fixed", kinds),
            reference("arraySize").set("use", "optional"),
        ]
    }

    fn wrapper(&self, name: &str) -> Node {
        let ty = self
            .get(name)
            .map_or_else(|| name.to_ascii_uppercase(), |declaration| declaration.name.clone());
        let content = if self.sort(&Type::Named(ty.clone())) == Sort::Aggregate {
            "complexContent"
        } else {
            "simpleContent"
        };
        let extension = node("extension")
            .set("base", self.reference(&ty))
            .with([node("attributeGroup").set("ref", self.own("instanceAttributes"))]);
        named("element", &format!("{name}-wrapper"))
            .set("nillable", true)
            .with([extension.inside(content).inside("complexType")])
    }
}

fn levels(ty: &Type) -> impl Iterator<Item = &Type> {
    let all = std::iter::successors(Some(ty), |outer| {
        if let Type::Aggregate { of, .. } = outer { Some(&**of) } else { None }
    });
    all.filter(|level| matches!(level, Type::Aggregate { .. }))
}

/// The least and most members in all dimensions together.
fn size(ty: &Type) -> (i64, Option<i64>) {
    levels(ty).map(Type::size).fold(
        (1, Some(1)),
        |(least, most): (i64, Option<i64>), (low, high)| {
            (
                least.saturating_mul(low),
                most.zip(high).map(|(most, high)| most.saturating_mul(high)),
            )
        },
    )
}
