//! The commands and their flags. A flag means the same in every command that has it.

mod models;
mod schemas;

use clap::{Parser, Subcommand};
use expressly_command::arguments::General;
pub(crate) use expressly_command::arguments::{Reading, format};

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
    #[command(flatten)]
    pub(crate) general: General,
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
    /// Move a model to another IFC release, and report what was converted, filled in or lost
    #[command(after_help = "Examples:
  expressly migrate house.ifc house-4x3.ifc --to ifc4x3
  expressly migrate house.ifc house-2x3.ifc --to ifc2x3 -o migration.html
  expressly migrate house.ifc house.ifc --to ifc4x3 --deny-loss")]
    Migrate(Migrate),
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
  expressly explain Qto_WallBaseQuantities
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
  expressly generate AP214.exp --out ap214 --bin
  expressly generate modules/ --root my_schema --out model --runtime-path ../expressly/runtime")]
    Generate(Generate),
    /// Print a completion script for a shell
    #[command(after_help = "Example:
  expressly completions bash > ~/.local/share/bash-completion/completions/expressly")]
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
}
