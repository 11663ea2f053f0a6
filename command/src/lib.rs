//! The command line of a validator for any schema. `expressly generate --bin` writes a `main` that calls
//! [`validator`], and `expressly validate` is built from the same parts, so the two cannot differ.
//!
//! The hidden modules are those parts. They are no stable API.

#[doc(hidden)]
#[allow(missing_docs, reason = "only the command `expressly` uses it")]
pub mod arguments;
#[doc(hidden)]
#[allow(missing_docs, reason = "only the command `expressly` uses it")]
pub mod input;
#[doc(hidden)]
#[allow(missing_docs, reason = "only the command `expressly` uses it")]
pub mod output;
#[doc(hidden)]
#[allow(missing_docs, reason = "only the command `expressly` uses it")]
pub mod terminal;
#[doc(hidden)]
#[allow(missing_docs, reason = "only the command `expressly` uses it")]
pub mod validate;

use std::process::ExitCode;

use anyhow::{Result, ensure};
use clap::{CommandFactory, FromArgMatches, Parser};
use expressly_report::Report;
use expressly_runtime::{AnyModel, Finding, ReadOptions, Schema};

use self::{
    arguments::{General, Reading, Validation},
    input::Schemas,
    validate::Checks,
};

#[derive(Parser)]
#[command(
    after_help = "Exit code: 0 done and no errors found, 1 errors found, 2 could not do the job."
)]
struct Arguments {
    #[command(flatten)]
    validation: Validation,
    #[command(flatten)]
    reading: Reading,
    #[command(flatten)]
    general: General,
}

struct Generated(&'static Schema);

/// Validates the files that the command line names against a schema. `name` is the program's.
pub fn validator(name: &'static str, schema: &'static Schema) -> ExitCode {
    let command = (Arguments::command().name(name).version(env!("CARGO_PKG_VERSION")))
        .about(format!("Check files against every rule of the schema {}", schema.name()))
        .mut_arg("schema", |own| {
            own.help("The schema to validate by [default: the one that the file names]")
        });
    let Arguments { validation, reading, general } =
        Arguments::from_arg_matches(&command.get_matches()).unwrap_or_else(|error| error.exit());
    general.run(|| validate::run(&validation, &reading, &Generated(schema)))
}

impl Schemas for Generated {
    const EXTENSIONS: &[&str] =
        &[".stp", ".step", ".p21", ".stpz", ".stp.gz", ".ifc", ".ifczip", ".ifcxml"];

    fn all(&self) -> Vec<&'static Schema> {
        vec![self.0]
    }

    fn choose(&self, name: &str, options: ReadOptions) -> Result<ReadOptions> {
        let known = self.0.names().collect::<Vec<_>>();
        ensure!(
            known.iter().any(|own| own.eq_ignore_ascii_case(name)),
            "unknown schema `{name}`; at hand: {}",
            known.join(", ")
        );
        Ok(options.schema(self.0).read_as(name))
    }
}

impl Checks for Generated {
    fn add(&self, report: &mut Report, file: &str, model: &AnyModel, more: Vec<Finding>) {
        report.add(file, model, validate::merged(model.validate(), more));
    }

    /// Rules that someone has generated and that then do not run must not pass for kept.
    fn remark(&self, model: &AnyModel) -> Option<String> {
        let (used, top) = (model.schema_name(), self.0.name());
        (used != top).then(|| {
            format!("validated by {used}, which it names; `--schema {top}` adds the rules of {top}")
        })
    }
}
