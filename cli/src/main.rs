//! The `expressly` command: arguments and output. The work is done in the libraries.

mod arguments;
mod convert;
mod diff;
mod explain;
mod extract;
mod filter;
mod input;
mod outlines;
mod output;
mod properties;
mod quantities;
mod schemas;
mod table;
mod terminal;
mod validate;

use std::{io, process::ExitCode};

use anyhow::Result;
use clap::{CommandFactory, Parser};

use self::arguments::{Arguments, Command};

/// How a command ended, which is its exit code.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Status {
    Clean,
    ErrorsFound,
    /// The job could not be done, or not all of it.
    Failed,
}

impl Status {
    fn errors_if(found: bool) -> Self {
        if found { Self::ErrorsFound } else { Self::Clean }
    }
}

fn main() -> ExitCode {
    let arguments = Arguments::parse();
    terminal::choose_colour(arguments.color);
    let status = run(arguments).unwrap_or_else(|error| {
        terminal::error(&format!("{error:#}"));
        Status::Failed
    });
    ExitCode::from(status as u8)
}

fn run(arguments: Arguments) -> Result<Status> {
    if let Some(threads) = arguments.threads {
        rayon::ThreadPoolBuilder::new().num_threads(threads.into()).build_global()?;
    }
    match arguments.command {
        Command::Validate(command) => validate::run(&command),
        Command::Quantities(command) => quantities::run(&command),
        Command::Properties(command) => properties::run(&command),
        Command::Extract(command) => extract::run(&command),
        Command::Convert(command) => convert::run(&command),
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
