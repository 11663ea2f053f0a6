//! The project's own tasks. This crate builds without the generated ones, so that broken output
//! never stands in the way of regenerating it.

mod bench;
mod codegen;
mod fetch;
mod releases;
mod sets;
mod sources;

use std::{
    path::{Path, PathBuf},
    process::ExitCode,
};

use anyhow::Result;
use clap::{Parser, Subcommand};

#[derive(Parser)]
#[command(bin_name = "cargo xtask", about = "Expressly's own tasks")]
struct Arguments {
    #[command(subcommand)]
    task: Task,
    /// The checkout to work on, if not this one
    #[arg(long, global = true, hide = true)]
    root: Option<PathBuf>,
}

#[derive(Subcommand)]
enum Task {
    /// Regenerate each crate whose schema is at hand, and say what changed
    Codegen {
        /// Write nothing; fail on a stale crate or a missing schema
        #[arg(long)]
        check: bool,
        /// Download missing schemas first
        #[arg(long)]
        fetch: bool,
        /// Merge the standard's Markdown pages under DIR into the docs
        #[arg(long, value_name = "DIR")]
        docs: Option<PathBuf>,
    },
    /// Download and verify the published schemas and templates
    Fetch {
        /// Copy them from DIR instead; may be repeated
        #[arg(long, value_name = "DIR")]
        from: Vec<PathBuf>,
    },
    /// Time the release build as a whole process, in turns with its peers
    Bench(bench::Bench),
}

fn main() -> ExitCode {
    let outcome = run(Arguments::parse()).inspect_err(|error| eprintln!("error: {error:#}"));
    if outcome.is_ok() { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}

fn run(Arguments { task, root }: Arguments) -> Result<()> {
    // Cargo sets the variable when it runs us, so a build shared between checkouts finds the right one.
    let own = std::env::var_os("CARGO_MANIFEST_DIR")
        .map_or(env!("CARGO_MANIFEST_DIR").into(), PathBuf::from);
    let root = root.unwrap_or_else(|| own.parent().map(Path::to_owned).unwrap_or_default());
    match task {
        Task::Bench(bench) => bench.run(&root),
        Task::Fetch { from } => fetch::fetch(&root, &from),
        Task::Codegen { check, fetch, docs } => {
            if fetch {
                fetch::fetch(&root, &[])?;
            }
            codegen::codegen(&root, check, docs.as_deref())
        }
    }
}
