//! An outline's XML mapping.

use super::Outline;
use crate::XmlMapping;

impl Outline {
    /// The XML mapping; the plain one unless another was set.
    pub fn xml_mapping(&self) -> &XmlMapping {
        &self.xml
    }

    /// Sets the XML mapping.
    pub fn set_xml_mapping(&mut self, mapping: XmlMapping) {
        self.xml = mapping;
    }

    pub(crate) fn xml_root(&self) -> &str {
        self.xml.root.as_deref().unwrap_or("express-document")
    }

    pub(crate) fn xml_namespace(&self) -> String {
        self.xml
            .namespace
            .clone()
            .unwrap_or_else(|| format!("urn:express:{}", self.name.to_ascii_lowercase()))
    }
}
