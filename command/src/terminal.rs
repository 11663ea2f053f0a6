//! Manners on a terminal: colour, safe text, complaints, tables and progress.

use std::{
    io::{self, IsTerminal, Write},
    time::Duration,
};

use anstyle::{AnsiColor, Style};
pub use expressly_report::text::{count, safe};
use indicatif::{ProgressBar, ProgressStyle};
use unicode_width::UnicodeWidthStr;

pub const BOLD: Style = Style::new().bold();
pub const DIM: Style = Style::new().dimmed();
pub const RED: Style = AnsiColor::Red.on_default().bold();
pub const YELLOW: Style = AnsiColor::Yellow.on_default().bold();
pub const GREEN: Style = AnsiColor::Green.on_default().bold();
pub const CYAN: Style = AnsiColor::Cyan.on_default();

pub fn choose_colour(choice: clap::ColorChoice) {
    match choice {
        clap::ColorChoice::Auto => {}
        clap::ColorChoice::Always => anstream::ColorChoice::Always.write_global(),
        clap::ColorChoice::Never => anstream::ColorChoice::Never.write_global(),
    }
}

/// Writes to standard error, whose being closed is no reason to fail.
pub fn say(text: &str) {
    _ = writeln!(anstream::stderr(), "{text}");
}

pub fn error(message: &str) {
    say(&format!("{RED}error{RED:#}: {}", safe(message)));
}

pub fn warn(message: &str) {
    say(&format!("{YELLOW}warning{YELLOW:#}: {}", safe(message)));
}

/// Shows the first complaints, and says how many more there are.
pub fn first_few<T>(all: impl ExactSizeIterator<Item = T>, show: impl Fn(T)) {
    const SHOWN: usize = 10;
    let rest = all.len().saturating_sub(SHOWN);
    all.take(SHOWN).for_each(show);
    if rest > 0 {
        say(&format!("... and {rest} more"));
    }
}

/// The lines of a table with aligned columns; those in `numeric` are aligned to the right.
pub fn aligned(rows: &[Vec<String>], numeric: &[usize]) -> Vec<String> {
    let columns = rows.iter().map(Vec::len).max().unwrap_or(0);
    let width = |column: usize| {
        rows.iter()
            .filter_map(|row| row.get(column))
            .map(|cell| cell.width())
            .max()
            .unwrap_or(0)
            .min(60)
    };
    let widths: Vec<usize> = (0..columns).map(width).collect();
    let line = |row: &Vec<String>| {
        let cell = |(column, cell): (usize, &String)| match " "
            .repeat(widths[column].saturating_sub(cell.width()))
        {
            padding if numeric.contains(&column) => padding + cell,
            padding => format!("{cell}{padding}"),
        };
        row.iter().enumerate().map(cell).collect::<Vec<_>>().join("  ").trim_end().to_owned()
    };
    rows.iter().map(line).collect()
}

/// A bar over this many bytes of models; hidden if the work is short or nobody is watching.
pub fn progress(bytes: u64) -> ProgressBar {
    if bytes < 100 << 20 || !io::stderr().is_terminal() {
        return ProgressBar::hidden();
    }
    let style = ProgressStyle::with_template("{spinner} [{bar:30}] {elapsed} {wide_msg}")
        .unwrap_or_else(|_| ProgressStyle::default_bar());
    let bar = ProgressBar::new(bytes)
        .with_style(style.progress_chars("=> "))
        .with_finish(indicatif::ProgressFinish::AndClear);
    bar.enable_steady_tick(Duration::from_millis(100));
    bar
}
