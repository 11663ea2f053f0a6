//! One self-contained HTML page of grouped rows, with search and filters.
//!
//! The rows travel as JSON, and the script makes only those on show into elements, as text. So the
//! page stays quick however many there are, and nothing from a model becomes markup.

use std::io::Write;

use anyhow::Result;
use serde::Serialize;

use crate::{json, terminal::safe};

#[derive(Serialize)]
pub(crate) struct Page {
    pub(crate) title: String,
    pub(crate) lines: Vec<String>,
    pub(crate) figures: Vec<Figure>,
    /// What the rows are, in the plural.
    pub(crate) noun: &'static str,
    pub(crate) columns: &'static [&'static str],
    /// The columns to show, and those to offer a filter on.
    pub(crate) shown: Vec<usize>,
    pub(crate) filters: Vec<usize>,
    pub(crate) groups: Vec<Group>,
}

#[derive(Serialize)]
pub(crate) struct Figure {
    pub(crate) label: &'static str,
    pub(crate) value: usize,
    /// `error`, `warning` or nothing.
    pub(crate) tone: &'static str,
}

#[derive(Serialize)]
pub(crate) struct Group {
    pub(crate) title: String,
    pub(crate) badge: &'static str,
    pub(crate) note: String,
    pub(crate) rows: Vec<Vec<String>>,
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
    pub(crate) fn write(&self, out: &mut dyn Write) -> Result<()> {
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
        Ok(write!(
            out,
            "</script>\n<script type=\"module\">\n{}</script>\n</body>\n</html>\n",
            include_str!("page.js")
        )?)
    }
}
