//! The commands and their flags. A flag means the same in every command that has it.

use std::path::{Path, PathBuf};

use clap::{Args, ColorChoice, Parser, Subcommand, ValueEnum};

#[derive(Parser)]
#[command(
    name = "expressly",
    version,
    about = "Validate IFC models, take off their quantities, and work with EXPRESS schemas",
    after_help = "Examples:
  expressly validate house.ifc
  expressly quantities house.ifc --group-by storey
  expressly diff ifc4 ifc4x3 --entity IfcWall
  expressly explain IfcQuantityVolume

Exit code: 0 done and no errors found, 1 errors found, 2 could not do the job."
)]
pub(crate) struct Arguments {
    #[command(subcommand)]
    pub(crate) command: Command,
    /// When to use colour; `auto` obeys NO_COLOR
    #[arg(
        long,
        global = true,
        value_name = "WHEN",
        default_value = "auto",
        help_heading = "General"
    )]
    pub(crate) color: ColorChoice,
    /// How many threads to use [default: one for each core]
    #[arg(long, global = true, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024), help_heading = "General")]
    pub(crate) threads: Option<u16>,
}

#[derive(Subcommand)]
pub(crate) enum Command {
    /// Check models against every rule of their IFC release
    #[command(after_help = "Examples:
  expressly validate house.ifc
  expressly validate models/ --format sarif -o findings.sarif
  expressly validate house.ifc -o report.html
  expressly validate legacy.ifc --write-baseline known.json
  expressly validate legacy.ifc --baseline known.json --allow IfcShapeModel.WR11")]
    Validate(Validate),
    /// List and total the quantities that a model states
    #[command(after_help = "Examples:
  expressly quantities house.ifc
  expressly quantities house.ifc --group-by storey,material --entity IfcWall --quantity NetVolume
  expressly quantities house.ifc -o take-off.xlsx")]
    Quantities(Quantities),
    /// Write a model in the format that OUT's extension names
    #[command(after_help = "Examples:
  expressly convert house.ifc house.ifczip
  expressly convert house.ifcxml house.ifc")]
    Convert(Convert),
    /// List what changed between two schemas, and what each change breaks
    #[command(after_help = "Examples:
  expressly diff ifc2x3 ifc4 --entity IfcElementQuantity
  expressly diff ifc4 ifc4x3 --model house.ifc
  expressly diff old.exp new.exp --deny files -o changes.html")]
    Diff(Diff),
    /// Describe an entity, type, function or rule, with its history
    #[command(after_help = "Examples:
  expressly explain IfcElementQuantity
  expressly explain IfcQuantityVolume.WR21 --schema ifc4
  expressly explain IfcWall --diagram wall.svg")]
    Explain(Explain),
    /// Print the XSD of a schema's XML encoding
    #[command(after_help = "Example:
  expressly xsd ifc4 -o ifc4.xsd")]
    Xsd(Xsd),
    /// Report the errors in EXPRESS schemas, and warn of what is surely wrong
    #[command(after_help = "Example:
  expressly check library.exp")]
    Check(Check),
    /// Generate a Rust crate from EXPRESS schemas
    #[command(after_help = "Examples:
  expressly generate library.exp --out library
  expressly generate base.exp extension.exp --out model --runtime-path ../expressly/runtime")]
    Generate(Generate),
    /// Print a completion script for a shell
    #[command(after_help = "Example:
  expressly completions bash > ~/.local/share/bash-completion/completions/expressly")]
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
}

/// How models are read.
#[derive(Args)]
#[command(next_help_heading = "Reading models")]
pub(crate) struct Reading {
    /// The schema to use: ifc2x3, ifc4 or ifc4x3 [default: the one that the model names]
    #[arg(long, value_name = "SCHEMA")]
    pub(crate) schema: Option<String>,
    /// The code page of raw non-ASCII text, such as windows-1251 [default: UTF-8, else Windows-1252]
    #[arg(long, value_name = "NAME")]
    pub(crate) encoding: Option<String>,
    /// The most levels of nesting in a record or in XML [default: 256]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1000))]
    pub(crate) max_nesting: Option<u16>,
    /// The largest file, in bytes or with K, M or G [default: 4G]
    #[arg(long, value_name = "SIZE", value_parser = size)]
    pub(crate) max_file_size: Option<u64>,
    /// The most that a zipped model may unpack to [default: 2G]
    #[arg(long, value_name = "SIZE", value_parser = size)]
    pub(crate) max_unpacked_size: Option<u64>,
    /// The most nested calls in a rule [default: 100000]
    #[arg(long, value_name = "N")]
    pub(crate) max_depth: Option<usize>,
    /// The most steps for one rule on one instance [default: 100000000]
    #[arg(long, value_name = "N")]
    pub(crate) max_work: Option<u64>,
}

fn size(text: &str) -> Result<u64, String> {
    let text = text.to_ascii_uppercase();
    let (digits, unit) =
        text.split_at(text.find(|symbol: char| !symbol.is_ascii_digit()).unwrap_or(text.len()));
    let power = ["", "K", "M", "G"]
        .iter()
        .position(|&known| known == unit.trim().trim_end_matches('B').trim_end_matches('I'));
    let bytes = digits
        .parse::<u64>()
        .ok()
        .zip(power)
        .and_then(|(count, power)| count.checked_mul(1 << (10 * power)));
    bytes.ok_or_else(|| "expected a size such as 500000, 200M or 8G".into())
}

/// The format that was asked for, or else the one that the output file's extension names, or else text.
pub(crate) fn format<F: ValueEnum + Default>(asked: Option<F>, output: Option<&Path>) -> F {
    asked.or_else(|| F::from_str(output?.extension()?.to_str()?, true).ok()).unwrap_or_default()
}

#[derive(Args)]
pub(crate) struct Validate {
    /// Model files, folders to search for them, or - for standard input
    #[arg(required = true, value_name = "MODEL")]
    pub(crate) models: Vec<PathBuf>,
    /// The form of the output [default: by the extension of --output, else text]
    #[arg(long)]
    pub(crate) format: Option<ReportFormat>,
    /// Write to FILE, not to standard output
    #[arg(short, long, value_name = "FILE")]
    pub(crate) output: Option<PathBuf>,
    /// How many findings of each rule the text report shows
    #[arg(long, value_name = "N", default_value_t = 3)]
    pub(crate) show: usize,
    /// Leave out the findings of a rule, as the report names it; also of all an entity's rules, or of a kind
    #[arg(long, value_name = "RULE", value_delimiter = ',')]
    pub(crate) allow: Vec<String>,
    /// Exit with 1 on warnings too
    #[arg(long)]
    pub(crate) deny_warnings: bool,
    /// Leave out the findings that FILE lists, so that only new ones fail
    #[arg(long, value_name = "FILE")]
    pub(crate) baseline: Option<PathBuf>,
    /// List all present findings in FILE, for --baseline, and do not fail on them
    #[arg(long, value_name = "FILE", conflicts_with = "baseline")]
    pub(crate) write_baseline: Option<PathBuf>,
    /// Also check quantity sets against the templates in this IFC file
    #[arg(long, value_name = "FILE")]
    pub(crate) templates: Vec<PathBuf>,
    #[command(flatten)]
    pub(crate) reading: Reading,
}

#[derive(Clone, Copy, Default, PartialEq, ValueEnum)]
pub(crate) enum ReportFormat {
    #[default]
    Text,
    #[value(alias = "jsonl")]
    Json,
    #[value(alias = "htm")]
    Html,
    Sarif,
    #[value(alias = "xml")]
    Junit,
}

#[derive(Args)]
pub(crate) struct Quantities {
    /// A model file, or - for standard input
    pub(crate) model: PathBuf,
    /// The form of the output [default: by the extension of --output, else text]
    #[arg(long)]
    pub(crate) format: Option<TableFormat>,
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

#[derive(Args)]
pub(crate) struct Diff {
    /// The old schema: ifc2x3, ifc4, ifc4x3 or an .exp file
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
    /// An entity, a type, a function, or a rule such as IfcQuantityVolume.WR21, in any letter case
    pub(crate) name: String,
    /// The schema to use: ifc2x3, ifc4, ifc4x3 or an .exp file [default: the newest release with NAME]
    #[arg(long)]
    pub(crate) schema: Option<String>,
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
    /// Schema files. Those that refer to each other are checked together
    #[arg(required = true, value_name = "SCHEMA.exp")]
    pub(crate) schemas: Vec<PathBuf>,
    /// Exit with 1 on warnings too
    #[arg(long)]
    pub(crate) deny_warnings: bool,
}

#[derive(Args)]
pub(crate) struct Generate {
    /// Schema files, which become one crate
    #[arg(required = true, value_name = "SCHEMA.exp")]
    pub(crate) schemas: Vec<PathBuf>,
    /// The crate's folder
    #[arg(long, value_name = "DIR")]
    pub(crate) out: PathBuf,
    /// The crate's name [default: the schema's]
    #[arg(long, value_name = "NAME")]
    pub(crate) package: Option<String>,
    /// Take expressly-runtime from this folder, not from crates.io
    #[arg(long, value_name = "DIR")]
    pub(crate) runtime_path: Option<PathBuf>,
    /// Take expressly-runtime from this git repository, not from crates.io
    #[arg(long, value_name = "URL", conflicts_with = "runtime_path")]
    pub(crate) runtime_git: Option<String>,
    /// Merge the standard's Markdown pages under DIR into the docs
    #[arg(long, value_name = "DIR")]
    pub(crate) docs: Option<PathBuf>,
    /// The XML namespace and the departures from the plain mapping
    #[arg(long, value_name = "FILE")]
    pub(crate) xml_mapping: Option<PathBuf>,
}
