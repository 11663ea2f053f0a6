//! The flags of the commands that work on schemas.

use std::path::PathBuf;

use clap::{Args, ValueEnum};

use super::Reading;

#[derive(Args)]
pub(crate) struct Diff {
    /// The old schema: ifc2x3, ifc4, ifc4x3 an .exp file or a folder of them
    pub(crate) old: String,
    /// The new schema
    pub(crate) new: String,
    /// The form of the output [default: by the extension of --output, else text]
    #[arg(long)]
    pub(crate) format: Option<DiffFormat>,
    /// Write to FILE, not to standard output
    #[arg(short, long, value_name = "FILE")]
    pub(crate) output: Option<PathBuf>,
    /// Only this entity, with what it inherits
    #[arg(long, value_name = "NAME")]
    pub(crate) entity: Option<String>,
    /// Only the changes that touch what this model uses, with counts of instances
    #[arg(long, value_name = "FILE")]
    pub(crate) model: Option<PathBuf>,
    /// Exit with 1 if a change breaks files, or code that uses the generated crate
    #[arg(long, value_name = "BREAK", value_delimiter = ',')]
    pub(crate) deny: Vec<Break>,
    #[command(flatten)]
    pub(crate) reading: Reading,
}

#[derive(Clone, Copy, Default, ValueEnum)]
pub(crate) enum DiffFormat {
    #[default]
    Text,
    #[value(alias = "md")]
    Markdown,
    Json,
    #[value(alias = "htm")]
    Html,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub(crate) enum Break {
    Files,
    Api,
}

#[derive(Args)]
pub(crate) struct Explain {
    /// An entity, a type, a function, a standard set, or a rule such as IfcQuantityVolume.WR21, in any letter case
    pub(crate) name: String,
    /// The schema to use: ifc2x3, ifc4, ifc4x3, an .exp file or a folder [default: the newest release with NAME]
    #[arg(long)]
    pub(crate) schema: Option<String>,
    /// Add prose, names in other languages and concepts from the standard's documentation under DIR
    #[arg(long, value_name = "DIR")]
    pub(crate) docs: Option<PathBuf>,
    /// Also draw it and its neighbours in EXPRESS-G
    #[arg(long, value_name = "OUT.svg")]
    pub(crate) diagram: Option<PathBuf>,
    /// Print its part of the XSD instead
    #[arg(long)]
    pub(crate) xsd: bool,
}

#[derive(Args)]
pub(crate) struct Xsd {
    /// ifc4, ifc4x3 or an .exp file
    pub(crate) schema: String,
    /// Write to FILE, not to standard output
    #[arg(short, long, value_name = "FILE")]
    pub(crate) output: Option<PathBuf>,
    /// The XML namespace and the departures from the plain mapping
    #[arg(long, value_name = "FILE")]
    pub(crate) xml_mapping: Option<PathBuf>,
}

#[derive(Args)]
pub(crate) struct Check {
    /// Schema files, or folders of them. Those that refer to each other are checked together
    #[arg(required = true, value_name = "SCHEMA.exp")]
    pub(crate) schemas: Vec<PathBuf>,
    /// Exit with 1 on warnings too
    #[arg(long)]
    pub(crate) deny_warnings: bool,
}

#[derive(Args)]
pub(crate) struct Generate {
    /// Schema files or folders of them, which become one crate
    #[arg(required = true, value_name = "SCHEMA.exp")]
    pub(crate) schemas: Vec<PathBuf>,
    /// The crate's folder
    #[arg(long, value_name = "DIR")]
    pub(crate) out: PathBuf,
    /// The crate's name [default: the schema's]
    #[arg(long, value_name = "NAME")]
    pub(crate) package: Option<String>,
    /// Also write a validator, with the flags and reports of `expressly validate`
    #[arg(long)]
    pub(crate) bin: bool,
    /// Generate only what this one of the schemas can see
    #[arg(long, value_name = "SCHEMA")]
    pub(crate) root: Option<String>,
    /// Go on past errors in rules and functions; what depends on one is reported as undecided
    #[arg(long)]
    pub(crate) keep_going: bool,
    /// Take expressly-runtime from this folder [default: the sources that this command was built from]
    #[arg(long, value_name = "DIR")]
    pub(crate) runtime_path: Option<PathBuf>,
    /// Take expressly-runtime from this git repository
    #[arg(long, value_name = "URL", conflicts_with = "runtime_path")]
    pub(crate) runtime_git: Option<String>,
    /// Merge the standard's prose and names in other languages under DIR into the docs
    #[arg(long, value_name = "DIR")]
    pub(crate) docs: Option<PathBuf>,
    /// The XML namespace and the departures from the plain mapping
    #[arg(long, value_name = "FILE")]
    pub(crate) xml_mapping: Option<PathBuf>,
}
