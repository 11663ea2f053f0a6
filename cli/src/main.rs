//! The `expressly` command: arguments and output. The work is done in the libraries.

mod allocator;
mod arguments;
mod convert;
mod diff;
mod explain;
mod extract;
mod filter;
mod input;
mod migrate;
mod outlines;
mod properties;
mod quantities;
mod schemas;
mod table;
mod validate;

use std::{io, process::ExitCode};

use anyhow::Result;
use clap::{CommandFactory, Parser};
use expressly_command::{arguments::Status, output, terminal};

use self::arguments::{Arguments, Command};

fn main() -> ExitCode {
    let Arguments { command, general } = Arguments::parse();
    general.run(|| run(command))
}

fn run(command: Command) -> Result<Status> {
    match command {
        Command::Validate(command) => validate::run(&command),
        Command::Quantities(command) => quantities::run(&command),
        Command::Properties(command) => properties::run(&command),
        Command::Extract(command) => extract::run(&command),
        Command::Convert(command) => convert::run(&command),
        Command::Migrate(command) => migrate::run(&command),
        Command::Diff(command) => diff::run(&command),
        Command::Explain(command) => explain::explain(&command),
        Command::Xsd(command) => explain::xsd(&command),
        Command::Check(command) => schemas::check(&command),
        Command::Generate(command) => schemas::generate(command),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Arguments::command(), "expressly", &mut script);
            output::write(None, |out| io::Write::write_all(out, &script).map_err(Into::into))
                .map(|()| Status::Clean)
        }
    }
}
