//! One thing that is wrong with a model.

use std::{borrow::Cow, fmt};

/// Whether a [`Finding`] makes the model invalid.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Severity {
    /// The model breaks the standard.
    Error,
    /// The model was read, but something deserves a look.
    Warning,
}

/// What a [`Finding`] is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[non_exhaustive]
pub enum FindingKind {
    /// The file breaks the syntax of its encoding.
    Syntax,
    /// The header section is wrong.
    Header,
    /// An unknown or abstract entity, a wrong number of values, a number used twice, or an
    /// illegal combination of subtypes.
    Instance,
    /// A value is missing, of the wrong type, dangling, out of bounds, too wide or repeated.
    Attribute,
    /// An inverse attribute has too few or too many members.
    Inverse,
    /// A WHERE rule of an entity or type is false.
    Where,
    /// A UNIQUE rule is broken.
    Unique,
    /// A global rule is false.
    Global,
    /// A demand that a standard makes in prose, outside its schema, is not met.
    Agreement,
    /// A rule could not be decided within the [`Limits`](crate::Limits).
    Limit,
}

impl fmt::Display for Severity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.as_str())
    }
}

impl Severity {
    /// `error` or `warning`.
    pub fn as_str(self) -> &'static str {
        match self {
            Self::Error => "error",
            Self::Warning => "warning",
        }
    }
}

impl fmt::Display for FindingKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.as_str())
    }
}

impl FindingKind {
    /// The kind's name in lower case.
    pub fn as_str(self) -> &'static str {
        match self {
            Self::Syntax => "syntax",
            Self::Header => "header",
            Self::Instance => "instance",
            Self::Attribute => "attribute",
            Self::Inverse => "inverse",
            Self::Where => "where",
            Self::Unique => "unique",
            Self::Global => "global",
            Self::Agreement => "agreement",
            Self::Limit => "limit",
        }
    }
}

/// One thing that is wrong with a model: where it is, what it breaks, and the values found.
#[derive(Clone, Debug, PartialEq)]
pub struct Finding {
    pub(crate) severity: Severity,
    pub(crate) kind: FindingKind,
    pub(crate) rule: Option<Cow<'static, str>>,
    pub(crate) subject: Option<Subject>,
    pub(crate) attribute: Option<&'static str>,
    /// Where it is in the source; `None` for the model as a whole and for new instances.
    pub(crate) offset: Option<usize>,
    /// Line and column, worked out from the offset before the finding is handed out.
    pub(crate) position: Option<Spot>,
    pub(crate) message: String,
    pub(crate) is_loss: bool,
}

/// A place in a file, counted from 1.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Spot {
    pub(crate) line: u64,
    pub(crate) column: u64,
    pub(crate) utf16_column: u64,
}

/// The instance that a finding is about.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Subject {
    /// The id of its model, and its index there.
    pub(crate) model: u64,
    pub(crate) index: u32,
    pub(crate) number: u64,
    pub(crate) entity: Cow<'static, str>,
}

impl Finding {
    /// Names the attribute that the finding is about.
    #[must_use]
    pub fn with_attribute(mut self, attribute: &'static str) -> Self {
        self.attribute = Some(attribute);
        self
    }

    pub(crate) fn error(kind: FindingKind, message: String) -> Self {
        Self {
            severity: Severity::Error,
            kind,
            rule: None,
            subject: None,
            attribute: None,
            offset: None,
            position: None,
            message,
            is_loss: false,
        }
    }

    pub(crate) fn warning(kind: FindingKind, message: String) -> Self {
        Self { severity: Severity::Warning, ..Self::error(kind, message) }
    }

    pub(crate) fn at(mut self, offset: usize) -> Self {
        self.offset = Some(offset);
        self
    }

    pub(crate) fn losing(self) -> Self {
        Self { is_loss: true, ..self }
    }

    /// The index of the instance at fault.
    pub(crate) fn index(&self) -> Option<u32> {
        self.subject.as_ref().map(|subject| subject.index)
    }

    pub(crate) fn of_rule(mut self, rule: &'static str) -> Self {
        self.rule = Some(Cow::Borrowed(rule));
        self
    }

    /// Sorts findings into file order: new instances follow those read, and the model as a whole
    /// comes last. Findings at one place keep their order.
    pub fn sort(findings: &mut [Finding]) {
        findings.sort_by_key(|finding| match (finding.offset, &finding.subject) {
            (Some(offset), _) => (0, offset),
            (None, Some(subject)) => (1, subject.index as usize),
            (None, None) => (2, 0),
        });
    }

    /// Whether this is an error or a warning.
    pub fn severity(&self) -> Severity {
        self.severity
    }

    /// Whether it says that records could not be read, so that any result may lack what they held.
    pub fn is_loss(&self) -> bool {
        self.is_loss
    }

    /// What the finding is about.
    pub fn kind(&self) -> FindingKind {
        self.kind
    }

    /// The rule: its declaring entity, type or global rule, a dot, and its label.
    pub fn rule(&self) -> Option<&str> {
        self.rule.as_deref()
    }

    /// The number of the instance at fault.
    pub fn number(&self) -> Option<u64> {
        self.subject.as_ref().map(|subject| subject.number)
    }

    /// The entity of the instance at fault.
    pub fn entity(&self) -> Option<&str> {
        self.subject.as_ref().map(|subject| &*subject.entity)
    }

    /// The attribute at fault, where there is one in particular.
    pub fn attribute(&self) -> Option<&str> {
        self.attribute
    }

    /// The line in the file as it was opened, from 1.
    pub fn line(&self) -> Option<u64> {
        self.position.map(|spot| spot.line)
    }

    /// The column in that line, in bytes from 1.
    pub fn column(&self) -> Option<u64> {
        self.position.map(|spot| spot.column)
    }

    /// The same column in UTF-16 code units, as editors and SARIF count it.
    pub fn utf16_column(&self) -> Option<u64> {
        self.position.map(|spot| spot.utf16_column)
    }

    /// What is demanded and what was found. Control characters from the model are escaped.
    pub fn message(&self) -> &str {
        &self.message
    }
}

impl fmt::Display for Finding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(line) = self.line() {
            write!(f, "line {line}: ")?;
        }
        if let Some(Subject { number, entity, .. }) = &self.subject {
            write!(f, "#{number} {entity}: ")?;
        }
        if let Some(rule) = &self.rule {
            write!(f, "{rule}: ")?;
        }
        f.write_str(&self.message)
    }
}
