//! An XSD as a tree of elements.

use std::collections::BTreeSet;

/// An element of the XSD vocabulary.
#[derive(Clone, PartialEq)]
pub(crate) struct Node {
    pub(super) tag: &'static str,
    pub(super) attributes: Vec<(&'static str, String)>,
    children: Vec<Node>,
}

pub(super) fn node(tag: &'static str) -> Node {
    Node { tag, attributes: Vec::new(), children: Vec::new() }
}

pub(super) fn named(tag: &'static str, name: &str) -> Node {
    node(tag).set("name", name)
}

impl Node {
    /// Gathers the types whose wrapper elements are referred to.
    pub(super) fn wrappers(&self, into: &mut BTreeSet<String>) {
        let referred = self.attributes.iter().filter(|(name, _)| *name == "ref");
        into.extend(referred.filter_map(|(_, value)| {
            Some(value.split_once(':')?.1.strip_suffix("-wrapper")?.into())
        }));
        self.children.iter().for_each(|child| child.wrappers(into));
    }

    pub(super) fn set(mut self, name: &'static str, value: impl ToString) -> Self {
        self.attributes.push((name, value.to_string()));
        self
    }

    pub(super) fn set_if(self, condition: bool, name: &'static str, value: impl ToString) -> Self {
        if condition { self.set(name, value) } else { self }
    }

    pub(super) fn with(mut self, children: impl IntoIterator<Item = Node>) -> Self {
        self.children.extend(children);
        self
    }

    pub(super) fn inside(self, tag: &'static str) -> Self {
        node(tag).with([self])
    }

    pub(super) fn write(&self, depth: usize, out: &mut String) {
        let indent = "  ".repeat(depth);
        out.extend([&indent, "<xs:", self.tag]);
        self.attributes
            .iter()
            .for_each(|(name, value)| out.extend([" ", name, "=\"", value, "\""]));
        if self.children.is_empty() {
            return out.push_str("/>\n");
        }
        out.push_str(">\n");
        self.children.iter().for_each(|child| child.write(depth + 1, out));
        out.extend([&indent, "</xs:", self.tag, ">\n"]);
    }
}

pub(super) fn facet(tag: &'static str, value: impl ToString) -> Node {
    node(tag).set("value", value)
}

pub(super) fn optional(name: &str, ty: &str) -> Node {
    named("attribute", name).set("type", ty).set("use", "optional")
}
