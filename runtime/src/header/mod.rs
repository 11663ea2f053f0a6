//! The header section of an exchange file.

mod legality;
mod time;

pub(crate) use self::time::is_time_stamp;
use crate::token::quote;

/// The entities that every header has, in their order.
pub(crate) const ENTITIES: [&str; 3] = ["FILE_DESCRIPTION", "FILE_NAME", "FILE_SCHEMA"];

/// A file after its last record.
pub(crate) const CLOSING: &str = "ENDSEC;\nEND-ISO-10303-21;\n";

/// What a file says about itself (ISO 10303-21, 8.2).
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Header {
    /// What the file holds. IFC states its model view definition here.
    pub description: Vec<String>,
    /// The edition and conformance class of ISO 10303-21, usually `2;1`.
    pub implementation_level: String,
    /// The name of the file.
    pub name: String,
    /// When it was made, in ISO 8601 form.
    pub time_stamp: String,
    /// Who made it.
    pub author: Vec<String>,
    /// The authors' organizations.
    pub organization: Vec<String>,
    /// The software that wrote it.
    pub preprocessor_version: String,
    /// The system that the data came from.
    pub originating_system: String,
    /// Who approved it.
    pub authorization: String,
    /// The schemas that it names.
    pub schemas: Vec<String>,
}

impl Header {
    /// The header of a model made now.
    pub(crate) fn new(schema: &str, description: &str) -> Self {
        let blank = Self {
            description: vec![String::new()],
            implementation_level: "2;1".into(),
            author: vec![String::new()],
            organization: vec![String::new()],
            schemas: vec![schema.into()],
            ..Self::default()
        };
        blank.completed(description)
    }

    /// The schemas that it names, in upper case and without the object identifiers that may follow.
    pub(crate) fn schema_names(&self) -> Vec<String> {
        self.schemas
            .iter()
            .map(|name| bare_schema_name(name))
            .filter(|name| !name.is_empty())
            .collect()
    }

    pub(crate) fn is_edition_3(&self) -> bool {
        self.implementation_level.starts_with("4;")
    }

    /// The three header entities, each as one statement.
    pub(crate) fn statements(&self) -> [String; 3] {
        let one = |text: &String| {
            let mut quoted = String::new();
            quote(text, &mut quoted);
            quoted
        };
        // The standard wants at least one string in each list.
        let many = |texts: &[String]| match texts {
            [] => "('')".to_owned(),
            _ => format!("({})", texts.iter().map(one).collect::<Vec<_>>().join(",")),
        };
        let values = [
            vec![many(&self.description), one(&self.implementation_level)],
            vec![
                one(&self.name),
                one(&self.time_stamp),
                many(&self.author),
                many(&self.organization),
                one(&self.preprocessor_version),
                one(&self.originating_system),
                one(&self.authorization),
            ],
            vec![many(&self.schemas)],
        ];
        std::array::from_fn(|at| format!("{}({});", ENTITIES[at], values[at].join(",")))
    }

    /// A file up to its first record.
    pub(crate) fn opening(&self) -> String {
        format!("ISO-10303-21;\nHEADER;\n{}\nENDSEC;\nDATA;\n", self.statements().join("\n"))
    }
}

pub(crate) fn bare_schema_name(name: &str) -> String {
    name.split('{').next().unwrap_or_default().trim().to_ascii_uppercase()
}
