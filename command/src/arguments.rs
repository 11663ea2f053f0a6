//! The flags that every validator has, and how a command ends.

use std::{
    path::{Path, PathBuf},
    process::ExitCode,
};

use anyhow::Result;
use clap::{Args, ColorChoice, ValueEnum};

use crate::terminal;

/// How a command ended, which is its exit code.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Status {
    Clean,
    ErrorsFound,
    /// The job could not be done, or not all of it.
    Failed,
}

impl Status {
    pub fn errors_if(found: bool) -> Self {
        if found { Self::ErrorsFound } else { Self::Clean }
    }
}

#[derive(Args)]
pub struct General {
    /// When to use colour; `auto` obeys NO_COLOR
    #[arg(
        long,
        global = true,
        value_name = "WHEN",
        default_value = "auto",
        help_heading = "General"
    )]
    pub color: ColorChoice,
    /// How many threads to use [default: one for each core]
    #[arg(long, global = true, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024), help_heading = "General")]
    pub threads: Option<u16>,
}

impl General {
    /// Does a command's job with these settings, and reports its failure.
    pub fn run(&self, job: impl FnOnce() -> Result<Status>) -> ExitCode {
        terminal::choose_colour(self.color);
        let pool = |threads: u16| {
            rayon::ThreadPoolBuilder::new().num_threads(threads.into()).build_global()
        };
        let status = self.threads.map_or(Ok(()), pool).map_err(Into::into).and_then(|()| job());
        ExitCode::from(status.unwrap_or_else(|error| {
            terminal::error(&format!("{error:#}"));
            Status::Failed
        }) as u8)
    }
}

#[derive(Args)]
pub struct Validation {
    /// Model files, folders to search for them, or - for standard input
    #[arg(required = true, value_name = "MODEL")]
    pub models: Vec<PathBuf>,
    /// The form of the output [default: by the extension of --output, else text]
    #[arg(long)]
    pub format: Option<ReportFormat>,
    /// Write to FILE, not to standard output
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,
    /// How many findings of each rule the text report shows
    #[arg(long, value_name = "N", default_value_t = 3)]
    pub show: usize,
    /// Leave out the findings of a rule, as the report names it; also of all an entity's rules, or of a kind
    #[arg(long, value_name = "RULE", value_delimiter = ',')]
    pub allow: Vec<String>,
    /// Exit with 1 on warnings too
    #[arg(long)]
    pub deny_warnings: bool,
    /// Leave out the findings that FILE lists, so that only new ones fail
    #[arg(long, value_name = "FILE")]
    pub baseline: Option<PathBuf>,
    /// List all present findings in FILE, for --baseline, and do not fail on them
    #[arg(long, value_name = "FILE", conflicts_with = "baseline")]
    pub write_baseline: Option<PathBuf>,
    /// Also hold derived values against the bounds and rules of their types
    #[arg(long)]
    pub derived: bool,
}

#[derive(Clone, Copy, Default, PartialEq, ValueEnum)]
pub enum ReportFormat {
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

/// How models are read.
#[derive(Args)]
#[command(next_help_heading = "Reading models")]
pub struct Reading {
    /// The schema to use: ifc2x3, ifc4 or ifc4x3 [default: the one that the model names]
    #[arg(long, value_name = "SCHEMA")]
    pub schema: Option<String>,
    /// The code page of raw non-ASCII text, such as windows-1251 [default: UTF-8, else Windows-1252]
    #[arg(long, value_name = "NAME")]
    pub encoding: Option<String>,
    /// The most levels of nesting in a record or in XML [default: 256]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1000))]
    pub max_nesting: Option<u16>,
    /// The largest file, in bytes or with K, M or G [default: 4G]
    #[arg(long, value_name = "SIZE", value_parser = size)]
    pub max_file_size: Option<u64>,
    /// The most that a zipped model may unpack to [default: 2G]
    #[arg(long, value_name = "SIZE", value_parser = size)]
    pub max_unpacked_size: Option<u64>,
    /// The most nested calls in a rule [default: 100000]
    #[arg(long, value_name = "N")]
    pub max_depth: Option<usize>,
    /// The most steps for one rule on one instance [default: 100000000]
    #[arg(long, value_name = "N")]
    pub max_work: Option<u64>,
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
pub fn format<F: ValueEnum + Default>(asked: Option<F>, output: Option<&Path>) -> F {
    asked.or_else(|| F::from_str(output?.extension()?.to_str()?, true).ok()).unwrap_or_default()
}
