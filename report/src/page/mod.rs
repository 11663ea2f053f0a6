//! One self-contained HTML page of grouped rows, with search and filters.
//!
//! The rows travel as JSON, and the script makes only those on show into elements, as text. So the
//! page stays quick however many there are, and nothing from a model becomes markup.

use std::{
    collections::BTreeMap,
    io::{Result, Write},
};

use expressly_runtime::Severity;
use serde::Serialize;

use crate::{json, text::safe};

/// A page with a title, a few lines and figures, and groups of rows.
#[derive(Clone, Debug, Serialize)]
pub struct Page {
    title: String,
    lines: Vec<String>,
    figures: Vec<Figure>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    notices: Vec<Notice>,
    noun: &'static str,
    columns: Vec<&'static str>,
    /// The columns to show, and those to offer a filter on.
    shown: Vec<usize>,
    filters: Vec<usize>,
    groups: Vec<Group>,
}

#[derive(Clone, Debug, Serialize)]
struct Figure {
    label: &'static str,
    value: usize,
    tone: Option<&'static str>,
}

#[derive(Clone, Debug, Serialize)]
struct Notice {
    tone: &'static str,
    text: String,
    items: Vec<String>,
}

#[derive(Clone, Debug, Serialize)]
struct Amount {
    label: String,
    value: Option<f64>,
    text: String,
    share: f64,
}

/// Rows that open under one heading.
#[derive(Clone, Debug, Serialize)]
pub struct Group {
    title: String,
    pub(crate) badge: &'static str,
    note: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    amount: Option<Amount>,
    pub(crate) rows: Vec<Vec<String>>,
    /// By the row that they belong to: lines after their marks, and a remark.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    comparisons: BTreeMap<usize, (Vec<String>, String)>,
}

impl Group {
    /// A group with no rows yet. The badges `error` and `warning` are coloured.
    pub fn new(badge: &'static str, title: impl Into<String>, note: impl Into<String>) -> Self {
        Self {
            title: title.into(),
            badge,
            note: note.into(),
            amount: None,
            rows: Vec::new(),
            comparisons: BTreeMap::new(),
        }
    }

    /// Makes it a total: of `label`, shown as `text`, with a bar that is `share` of the full length.
    #[must_use]
    pub fn amount(
        self,
        label: impl Into<String>,
        value: Option<f64>,
        text: String,
        share: f64,
    ) -> Self {
        Self { amount: Some(Amount { label: label.into(), value, text, share }), ..self }
    }

    /// Adds a row, with a cell for each of the page's columns.
    pub fn push(&mut self, row: Vec<String>) {
        self.rows.push(row);
    }

    /// Shows two texts side by side under the last row. Each line is marked `-` for the left one,
    /// `+` for the right one, or with a space for both.
    pub fn compare<'a>(&mut self, lines: impl Iterator<Item = (char, &'a str)>, remark: String) {
        let lines = lines.map(|(mark, text)| format!("{mark}{text}")).collect();
        self.comparisons.insert(self.rows.len().saturating_sub(1), (lines, remark));
    }
}

/// Text for HTML or XML.
pub(crate) fn escape(text: &str) -> String {
    safe(text)
        .replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
        .replace('"', "&quot;")
}

impl Page {
    /// An empty page. `noun` says what the rows are, in the plural.
    pub fn new(title: impl Into<String>, noun: &'static str, columns: &[&'static str]) -> Self {
        let (lines, figures, notices, filters, groups) = Default::default();
        let (columns, shown) = (columns.to_vec(), (0..columns.len()).collect());
        Self { title: title.into(), lines, figures, notices, noun, columns, shown, filters, groups }
    }

    /// Adds lines under the title.
    #[must_use]
    pub fn lines(mut self, lines: impl IntoIterator<Item = String>) -> Self {
        self.lines.extend(lines);
        self
    }

    /// Adds a figure, which has the colour of `tone` unless it is zero.
    #[must_use]
    pub fn figure(mut self, value: usize, label: &'static str, tone: Option<Severity>) -> Self {
        self.figures.push(Figure { label, value, tone: tone.map(Severity::as_str) });
        self
    }

    /// Adds a message to the top of the page, which opens to its `items`.
    #[must_use]
    pub fn notice(mut self, tone: Severity, text: String, items: Vec<String>) -> Self {
        self.notices.push(Notice { tone: tone.as_str(), text, items });
        self
    }

    /// Leaves columns out of the tables. They can still be searched and filtered on.
    #[must_use]
    pub fn hide(mut self, columns: &[&str]) -> Self {
        self.shown.retain(|&at| !columns.contains(&self.columns[at]));
        self
    }

    /// Offers a filter on each of these columns.
    #[must_use]
    pub fn filters(mut self, columns: &[&str]) -> Self {
        let position = |name: &&str| self.columns.iter().position(|own| own == name);
        self.filters = columns.iter().filter_map(position).collect();
        self
    }

    /// Adds groups.
    #[must_use]
    pub fn groups(mut self, groups: impl IntoIterator<Item = Group>) -> Self {
        self.groups.extend(groups);
        self
    }

    /// Writes the page.
    pub fn write(&self, out: &mut dyn Write) -> Result<()> {
        write!(
            out,
            "<!doctype html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
             <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
             <meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'\">\n\
             <title>{}</title>\n<style>\n{}</style>\n</head>\n<body>\n<noscript>This report needs JavaScript.</noscript>\n\
             <script type=\"application/json\" id=\"data\">",
            escape(&self.title),
            include_str!("page.css"),
        )?;
        json::for_html(out, self)?;
        write!(
            out,
            "</script>\n<script type=\"module\">\n{}</script>\n</body>\n</html>\n",
            include_str!("page.js")
        )
    }
}
