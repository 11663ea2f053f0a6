//! Gathering the findings of several models.

use std::{
    fmt,
    io::{self, Write},
};

use expressly_runtime::{AnyModel, ErrorKind, Finding, Severity};

use crate::{
    Allow, Baseline, Elements, Error, Format,
    elements::NoElements,
    findings::{Entry, File},
    format::{html, json, junit, sarif, text},
};

/// The findings of one or more models. Set its options before you add a model.
pub struct Report {
    allow: Allow,
    baseline: Option<Baseline>,
    accepts_all: bool,
    shown: usize,
    denies_warnings: bool,
    id_label: &'static str,
    files: Vec<File>,
}

/// What a [`Report`] comes to, from the best to the worst.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Verdict {
    /// No errors were found.
    Passed,
    /// Errors were found, or warnings where those are denied.
    Failed,
    /// A file could not be read.
    Incomplete,
}

impl Report {
    /// An empty report.
    pub fn new() -> Self {
        Self {
            allow: Allow::default(),
            baseline: None,
            accepts_all: false,
            shown: 3,
            denies_warnings: false,
            id_label: NoElements.id_label(),
            files: Vec::new(),
        }
    }

    /// Leaves out the findings of these rules.
    #[must_use]
    pub fn allow(self, allow: Allow) -> Self {
        Self { allow, ..self }
    }

    /// Leaves out the findings that the baseline knows.
    #[must_use]
    pub fn baseline(self, baseline: Baseline) -> Self {
        Self { baseline: Some(baseline), accepts_all: false, ..self }
    }

    /// Puts every finding in a new baseline, which [`accepted`](Self::accepted) gives.
    #[must_use]
    pub fn accept_all(self) -> Self {
        Self { baseline: Some(Baseline::default()), accepts_all: true, ..self }
    }

    /// Sets how many findings of each rule the text shows; 3 by default.
    #[must_use]
    pub fn show(self, shown: usize) -> Self {
        Self { shown, ..self }
    }

    /// Sets whether a warning fails the report.
    #[must_use]
    pub fn deny_warnings(self, denies_warnings: bool) -> Self {
        Self { denies_warnings, ..self }
    }

    /// Adds a model's findings, under the name of its file.
    pub fn add(&mut self, file: &str, model: &AnyModel, findings: Vec<Finding>) {
        self.add_with(file, model, findings, &mut NoElements);
    }

    /// Like [`add`](Self::add), with each finding's element.
    pub fn add_with<'m>(
        &mut self,
        file: &str,
        model: &'m AnyModel,
        mut findings: Vec<Finding>,
        elements: &mut dyn Elements<'m>,
    ) {
        let total = findings.len();
        findings.retain(|finding| !self.allow.allows(finding, model.schema()));
        let subject = |finding: &Finding| model.instance(finding.handle()?).ok();
        elements.prepare(&findings.iter().filter_map(subject).collect::<Vec<_>>());
        let entry = |finding| Entry::new(finding, model, elements);
        let mut file = File {
            file: file.into(),
            schema: Some(model.schema()),
            instances: model.len(),
            allowed: total - findings.len(),
            known: 0,
            entries: findings.iter().map(entry).collect(),
        };
        if let Some(baseline) = &mut self.baseline {
            if self.accepts_all {
                baseline.record(&file);
            }
            baseline.sift(&mut file);
        }
        file.quote_records(model, self.shown);
        self.id_label = elements.id_label();
        self.files.push(file);
    }

    /// Adds a file that could not be read, with the reason.
    pub fn add_unreadable(&mut self, file: &str, kind: ErrorKind, reason: impl Into<String>) {
        self.files.push(File::unreadable(file.into(), kind, reason.into()));
    }

    /// The baseline that [`accept_all`](Self::accept_all) has made. It is an error if a file could not be read,
    /// because the baseline would lack that file's findings.
    pub fn accepted(&self) -> Result<Baseline, Error> {
        match self.files.iter().find(|file| file.schema.is_none()) {
            Some(File { file, .. }) => Err(Error::Baseline(format!("{file} was not read"))),
            None => Ok(self.baseline.clone().unwrap_or_default()),
        }
    }

    /// The verdict on the worst of its files.
    pub fn verdict(&self) -> Verdict {
        let verdict = |file: &File| match file.schema {
            None => Verdict::Incomplete,
            Some(_) if file.count(Severity::Error) > 0 => Verdict::Failed,
            Some(_) if self.denies_warnings && !file.entries.is_empty() => Verdict::Failed,
            Some(_) => Verdict::Passed,
        };
        self.files.iter().map(verdict).max().unwrap_or(Verdict::Passed)
    }

    /// For each file that was read, the line that ends its [`Format::Ansi`] text.
    pub fn summaries(&self) -> impl Iterator<Item = String> {
        self.files.iter().filter(|file| file.schema.is_some()).map(text::summary)
    }

    /// Writes the report.
    pub fn write(&self, format: Format, out: &mut dyn Write) -> io::Result<()> {
        match format {
            Format::Text => {
                let mut plain = anstream::StripStream::new(Vec::new());
                text::write(&mut plain, &self.files, self.shown)?;
                out.write_all(&plain.into_inner())
            }
            Format::Ansi => text::write(out, &self.files, self.shown),
            Format::Json => json::write(out, &self.files),
            Format::Html => html::write(out, &self.files, self.id_label),
            Format::Sarif => sarif::write(out, &self.files),
            Format::Junit => junit::write(out, &self.files, self.denies_warnings),
        }
    }
}

impl Default for Report {
    fn default() -> Self {
        Self::new()
    }
}

impl fmt::Debug for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_map().entries(self.files.iter().map(|file| (&file.file, file.tally()))).finish()
    }
}
