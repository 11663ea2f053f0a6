//! The flags of the commands that work on models.

use std::path::PathBuf;

use clap::{Args, ValueEnum};

use expressly_command::arguments::Validation;

use super::Reading;

#[derive(Args)]
pub(crate) struct Validate {
    #[command(flatten)]
    pub(crate) validation: Validation,
    /// Also check quantity sets against the templates in this IFC file
    #[arg(long, value_name = "FILE")]
    pub(crate) templates: Vec<PathBuf>,
    /// Which of IFC's agreements to check besides the schema
    #[arg(long, value_name = "WHICH", value_delimiter = ',', default_value = "default")]
    pub(crate) agreements: Vec<Agreement>,
    #[command(flatten)]
    pub(crate) reading: Reading,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub(crate) enum Agreement {
    /// GlobalIds and base quantities, which are always checked
    Default,
    /// Also that sets named Pset_... follow the standard's templates
    PropertySets,
    /// Also that conversion-based units are what their names say
    Units,
    /// All of these
    All,
}

#[derive(Args)]
pub(crate) struct Quantities {
    /// Model files, folders to search for them, or - for standard input
    #[arg(required = true, value_name = "MODEL")]
    pub(crate) models: Vec<PathBuf>,
    /// The form of the output [default: by the extension of --output, else text]
    #[arg(long)]
    pub(crate) format: Option<TakeOffFormat>,
    /// Write to FILE, not to standard output
    #[arg(short, long, value_name = "FILE")]
    pub(crate) output: Option<PathBuf>,
    /// What to total by; with it, CSV and JSON hold totals in place of rows [default: entity]
    #[arg(long, value_name = "KEY", value_delimiter = ',')]
    pub(crate) group_by: Vec<Grouping>,
    /// Only this entity and its subtypes
    #[arg(long, value_name = "NAME", value_delimiter = ',')]
    pub(crate) entity: Vec<String>,
    /// Only quantity sets of this name
    #[arg(long, value_name = "NAME")]
    pub(crate) set: Vec<String>,
    /// Only quantities of this name
    #[arg(long, value_name = "NAME")]
    pub(crate) quantity: Vec<String>,
    /// Where a whole and its parts state the same quantity, count the parts and not the whole
    #[arg(long)]
    pub(crate) parts: bool,
    /// Add properties of length, area, volume, mass and count as rows
    #[arg(long)]
    pub(crate) from_properties: bool,
    /// Divide each volume among its element's materials
    #[arg(long)]
    pub(crate) split_materials: bool,
    /// Show names in this language, such as de, beside the standard ones
    #[arg(long, value_name = "TAG", requires = "docs")]
    pub(crate) language: Option<String>,
    /// The standard's documentation, which has those names
    #[arg(long, value_name = "DIR")]
    pub(crate) docs: Option<PathBuf>,
    /// The units of the totals
    #[arg(long, value_name = "SYSTEM", default_value = "si")]
    pub(crate) units: Units,
    #[command(flatten)]
    pub(crate) spreadsheet: Spreadsheet,
    #[command(flatten)]
    pub(crate) reading: Reading,
}

#[derive(Args)]
pub(crate) struct Properties {
    /// Model files, folders to search for them, or - for standard input
    #[arg(required = true, value_name = "MODEL")]
    pub(crate) models: Vec<PathBuf>,
    /// The form of the output [default: by the extension of --output, else text]
    #[arg(long)]
    pub(crate) format: Option<TableFormat>,
    /// Write to FILE, not to standard output
    #[arg(short, long, value_name = "FILE")]
    pub(crate) output: Option<PathBuf>,
    /// Only this entity and its subtypes; it may be one of types or of materials
    #[arg(long, value_name = "NAME", value_delimiter = ',')]
    pub(crate) entity: Vec<String>,
    /// Only property sets of this name
    #[arg(long, value_name = "NAME")]
    pub(crate) set: Vec<String>,
    /// Only properties of this name
    #[arg(long, value_name = "NAME")]
    pub(crate) property: Vec<String>,
    #[command(flatten)]
    pub(crate) spreadsheet: Spreadsheet,
    #[command(flatten)]
    pub(crate) reading: Reading,
}

/// How CSV is written.
#[derive(Args)]
#[command(next_help_heading = "CSV")]
pub(crate) struct Spreadsheet {
    /// What divides the fields: `,`, `;`, `|` or `tab`
    #[arg(long, value_name = "CHAR", default_value = ",", value_parser = delimiter)]
    pub(crate) delimiter: u8,
    /// Begin with a byte order mark, by which Excel knows UTF-8
    #[arg(long)]
    pub(crate) bom: bool,
}

fn delimiter(text: &str) -> Result<u8, &'static str> {
    match text {
        "," | "comma" => Ok(b','),
        ";" | "semicolon" => Ok(b';'),
        "|" => Ok(b'|'),
        "\t" | "\\t" | "tab" => Ok(b'\t'),
        _ => Err("expected `,`, `;`, `|` or `tab`"),
    }
}

#[derive(Args)]
#[command(group = clap::ArgGroup::new("choice").required(true).multiple(true))]
pub(crate) struct Extract {
    /// A model file, or - for standard input
    #[arg(value_name = "IN")]
    pub(crate) input: PathBuf,
    /// The file to write: .ifc, .ifczip, .ifcxml or .ifcxml.zip. It may be IN
    #[arg(value_name = "OUT")]
    pub(crate) output: PathBuf,
    /// Keep only these, with their parts and contents: an entity with its subtypes, or a GlobalId
    #[arg(long, value_name = "X", value_delimiter = ',', group = "choice")]
    pub(crate) keep: Vec<String>,
    /// Delete these, with their parts and whatever only they used; after --keep, if both are given
    #[arg(long, value_name = "X", value_delimiter = ',', group = "choice")]
    pub(crate) drop: Vec<String>,
    #[command(flatten)]
    pub(crate) reading: Reading,
}

#[derive(Clone, Copy, Default, PartialEq, ValueEnum)]
pub(crate) enum TableFormat {
    #[default]
    Text,
    Csv,
    Json,
    Xlsx,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub(crate) enum Grouping {
    Entity,
    Type,
    Storey,
    Material,
    Building,
    Classification,
}

#[derive(Clone, Copy, ValueEnum)]
pub(crate) enum Units {
    /// m, m2, m3, kg and s
    Si,
    /// Those of the first model's project
    Project,
    /// ft, ft2, ft3, lb and s
    Imperial,
}

#[derive(Clone, Copy, Default, PartialEq, ValueEnum)]
pub(crate) enum TakeOffFormat {
    #[default]
    Text,
    Csv,
    Json,
    Xlsx,
    #[value(alias = "htm")]
    Html,
}

#[derive(Args)]
pub(crate) struct Convert {
    /// A model file, or - for standard input
    #[arg(value_name = "IN")]
    pub(crate) input: PathBuf,
    /// The file to write: .ifc, .ifczip, .ifcxml or .ifcxml.zip. It may be IN
    #[arg(value_name = "OUT")]
    pub(crate) output: PathBuf,
    #[command(flatten)]
    pub(crate) reading: Reading,
}

#[derive(Clone, Copy, Default, ValueEnum)]
pub(crate) enum MigrationFormat {
    #[default]
    Text,
    Json,
    Html,
}

#[derive(Args)]
pub(crate) struct Migrate {
    /// A model file, or - for standard input
    #[arg(value_name = "IN")]
    pub(crate) input: PathBuf,
    /// The file to write: .ifc, .ifczip, .ifcxml or .ifcxml.zip. It may be IN if nothing is lost
    #[arg(value_name = "OUT")]
    pub(crate) target: PathBuf,
    /// The release to move to: ifc2x3, ifc4 or ifc4x3
    #[arg(long, value_name = "RELEASE")]
    pub(crate) to: String,
    /// Write no model, and exit with 1, if anything would be lost
    #[arg(long)]
    pub(crate) deny_loss: bool,
    /// The form of the report [default: by the extension of --output, else text]
    #[arg(long)]
    pub(crate) format: Option<MigrationFormat>,
    /// Write the report to FILE, not to standard output
    #[arg(short, long, value_name = "FILE")]
    pub(crate) output: Option<PathBuf>,
    #[command(flatten)]
    pub(crate) reading: Reading,
}
