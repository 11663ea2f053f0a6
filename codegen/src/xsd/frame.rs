//! The part of an XSD that is the same for every schema.

use super::node::{Node, facet, named, node, optional};
use crate::Outline;

impl Outline {
    /// The declarations that ISO 10303-28 gives every schema.
    pub(super) fn frame(&self) -> Vec<Node> {
        let (root, list_of) = (self.xml_root(), |item: &str| node("list").set("itemType", item));
        let integers = || {
            node("restriction")
                .with([list_of("xs:integer").inside("simpleType"), facet("minLength", 1)])
                .inside("simpleType")
        };
        let words = |name: &str, words: &str| {
            named("simpleType", name).with([node("restriction")
                .set("base", "xs:normalizedString")
                .with(words.split(' ').map(|word| facet("enumeration", word)))])
        };
        let field = |name: &str| {
            named("element", name)
                .set("type", if name == "time_stamp" { "xs:dateTime" } else { "xs:string" })
                .set("minOccurs", 0)
        };
        let fields = "name time_stamp author organization preprocessor_version originating_system authorization documentation".split(' ').map(field);
        let header = named("element", "header")
            .set("minOccurs", 0)
            .with([node("sequence").with(fields).inside("complexType")]);
        let instances = node("choice")
            .set("minOccurs", 0)
            .set("maxOccurs", "unbounded")
            .with([node("element").set("ref", self.own("Entity"))]);
        let uris = self.own("Seq-anyURI");
        vec![
            named("element", "uos").set("type", self.own("uos")).set("abstract", true),
            named("simpleType", "Seq-anyURI").with([list_of("xs:anyURI")]),
            named("complexType", "uos").set("abstract", true).with([
                header.inside("sequence"),
                optional("id", "xs:ID"),
                optional("express", &uris),
                optional("configuration", &uris),
            ]),
            named("element", root)
                .set("type", self.own(root))
                .set("substitutionGroup", self.own("uos")),
            named("complexType", root).with([node("extension")
                .set("base", self.own("uos"))
                .with([instances])
                .inside("complexContent")]),
            named("element", "Entity")
                .set("type", self.own("Entity"))
                .set("abstract", true)
                .set("nillable", true),
            named("complexType", "Entity").set("abstract", true).with([
                optional("href", "xs:anyURI"),
                optional("ref", "xs:IDREF"),
                node("attributeGroup").set("ref", self.own("instanceAttributes")),
            ]),
            named("attributeGroup", "instanceAttributes").with([
                optional("id", "xs:ID"),
                optional("path", "xs:NMTOKENS"),
                named("attribute", "pos").set("use", "optional").with([integers()]),
            ]),
            named("attribute", "arraySize").with([integers()]),
            named("attribute", "itemType").with([list_of("xs:QName").inside("simpleType")]),
            named("attribute", "cType")
                .with([list_of(&self.own("aggregateType")).inside("simpleType")]),
            words(
                "aggregateType",
                "array list set bag array-unique array-optional array-optional-unique list-unique",
            ),
            words("logical", "false true unknown"),
            named("complexType", "hexBinary").with([node("extension")
                .set("base", "xs:hexBinary")
                .with([optional("extraBits", "xs:integer")])
                .inside("simpleContent")]),
        ]
    }
}
