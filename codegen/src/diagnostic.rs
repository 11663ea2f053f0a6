//! Mistakes in a schema, and how they are shown.

use std::fmt;

use annotate_snippets::{AnnotationKind, Level, Renderer, Snippet};

use crate::span::Span;

/// An error in a schema, or a warning about something that is legal but surely wrong.
///
/// It displays like a compiler's message, with the offending text.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic {
    is_error: bool,
    message: String,
    help: Option<String>,
    file: String,
    line: usize,
    column: usize,
    /// The part of the line that is shown, and the offending part of that.
    excerpt: String,
    marked: std::ops::Range<usize>,
}

impl Diagnostic {
    /// Whether it stops generation. If not, it is a warning.
    pub fn is_error(&self) -> bool {
        self.is_error
    }

    /// What is wrong.
    pub fn message(&self) -> &str {
        &self.message
    }

    /// What may have been meant.
    pub fn help(&self) -> Option<&str> {
        self.help.as_deref()
    }

    /// The name of the source.
    pub fn file(&self) -> &str {
        &self.file
    }

    /// The line, from 1.
    pub fn line(&self) -> usize {
        self.line
    }

    /// The column, in characters from 1.
    pub fn column(&self) -> usize {
        self.column
    }

    /// The message with its excerpt, coloured for a terminal.
    pub fn to_ansi(&self) -> String {
        self.render(&Renderer::styled())
    }

    fn render(&self, renderer: &Renderer) -> String {
        let level = if self.is_error { Level::ERROR } else { Level::WARNING };
        let mark = AnnotationKind::Primary.span(self.marked.clone()).label(self.help.as_deref());
        let origin =
            annotate_snippets::Origin::path(&self.file).line(self.line).char_column(self.column);
        let snippet = Snippet::source(&self.excerpt).line_start(self.line).annotation(mark);
        let title = level.primary_title(&self.message);
        // The renderer counts the column itself, which is right unless the line's start was cut.
        let is_whole = self.excerpt[..self.marked.start].chars().count() + 1 == self.column;
        renderer.render(&[match is_whole {
            true => title.element(snippet.path(&self.file)),
            false => title.element(origin).element(snippet),
        }])
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.render(&Renderer::plain()))
    }
}

/// Collects diagnostics while the stages run.
#[derive(Default)]
pub(crate) struct Report(Vec<(Span, bool, String, Option<String>)>);

impl Report {
    pub(crate) fn error(&mut self, span: Span, message: impl Into<String>) -> &mut Self {
        self.0.push((span, true, message.into(), None));
        self
    }

    pub(crate) fn warn(&mut self, span: Span, message: impl Into<String>) -> &mut Self {
        self.0.push((span, false, message.into(), None));
        self
    }

    /// Adds advice to the last diagnostic.
    pub(crate) fn help(&mut self, help: impl Into<String>) {
        if let Some(last) = self.0.last_mut() {
            last.3 = Some(help.into());
        }
    }

    /// Adds "did you mean" to the last diagnostic, if a known name is near.
    pub(crate) fn suggest<'a>(&mut self, name: &str, known: impl IntoIterator<Item = &'a str>) {
        if let Some(near) = nearest(name, known) {
            self.help(format!("did you mean `{near}`?"));
        }
    }

    pub(crate) fn len(&self) -> usize {
        self.0.len()
    }

    /// Makes warnings of the errors from this position on, and returns whether there were any.
    pub(crate) fn forgive(&mut self, from: usize) -> bool {
        self.0[from..].iter_mut().fold(false, |found, entry| found | std::mem::take(&mut entry.1))
    }

    /// Drops what is not about the files that `is_needed`.
    pub(crate) fn retain_files(&mut self, is_needed: impl Fn(usize) -> bool) {
        self.0.retain(|entry| is_needed(entry.0.file));
    }

    pub(crate) fn has_errors(&self) -> bool {
        self.0.iter().any(|entry| entry.1)
    }

    /// The diagnostics in the order of the text, each once. A file is its name and its text.
    pub(crate) fn finish(mut self, files: &[(&str, &str)]) -> Vec<Diagnostic> {
        self.0.sort();
        self.0.dedup();
        // Diagnostics are in order, so lines are counted on from the previous one.
        let mut counted = (usize::MAX, 0, 1);
        let locate = |(span, is_error, message, help): (Span, _, _, _)| {
            let (name, text) = files[span.file];
            let start = text.floor_char_boundary(span.start);
            let (_, from, line) = if counted.0 == span.file { counted } else { (0, 0, 1) };
            let line = line + text[from..start].matches('\n').count();
            counted = (span.file, start, line);
            let line_start = text[..start].rfind('\n').map_or(0, |at| at + 1);
            let line_end = text[start..].find('\n').map_or(text.len(), |len| start + len);
            let first = text.ceil_char_boundary(line_start.max(start.saturating_sub(80)));
            let last = text.floor_char_boundary(line_end.min(start + 120));
            Diagnostic {
                is_error,
                message,
                help,
                file: name.into(),
                line,
                column: text[line_start..start].chars().count() + 1,
                excerpt: text[first..last].into(),
                marked: start - first..text.ceil_char_boundary(span.end).clamp(start, last) - first,
            }
        };
        self.0.into_iter().map(locate).collect()
    }
}

/// The known name that `name` is most likely a misspelling of, ignoring letter case.
pub(crate) fn nearest<'a>(name: &str, known: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let (name, allowed) = (name.to_ascii_lowercase(), (name.len() / 4).clamp(1, 3));
    let near = known.into_iter().filter(|known| known.len().abs_diff(name.len()) <= allowed);
    let ranked =
        near.map(|known| (strsim::osa_distance(&name, &known.to_ascii_lowercase()), known));
    ranked.min().filter(|&(distance, _)| distance <= allowed).map(|(_, known)| known)
}
