//! The commands and their flags. A flag means the same in every command that has it.

mod models;
mod schemas;

use std::path::Path;

use clap::{Args, ColorChoice, Parser, Subcommand, ValueEnum};

pub(crate) use self::{models::*, schemas::*};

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
  expressly quantities house.ifc --group-by material --split-materials --units imperial
  expressly quantities models/ --from-properties -o take-off.html
  expressly quantities house.ifc -o take-off.xlsx")]
    Quantities(Quantities),
    /// List the properties of a model's objects, with those from their types
    #[command(after_help = "Examples:
  expressly properties house.ifc --entity IfcWall
  expressly properties models/ --set Pset_WallCommon --property FireRating -o walls.xlsx")]
    Properties(Properties),
    /// Write a part of a model, with the project and the spatial structure above it
    #[command(after_help = "Examples:
  expressly extract house.ifc walls.ifc --keep IfcWall
  expressly extract house.ifc shell.ifc --drop IfcFurnishingElement,IfcSpace
  expressly extract house.ifc one.ifc --keep '2O2Fr$t4X7Zf8NOew3FLOH'")]
    Extract(Extract),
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
