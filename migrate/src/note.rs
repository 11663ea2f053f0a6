//! What a migration tells of its work.

use std::{collections::BTreeMap, fmt};

/// What became of something that could not be carried over as it was. The gravest comes first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Outcome {
    /// It is not in the result.
    Lost,
    /// The new schema demands a value that the source does not have.
    Filled,
    /// It is in the result, in another form.
    Converted,
}

impl Outcome {
    /// `lost`, `filled` or `converted`.
    pub fn as_str(self) -> &'static str {
        match self {
            Self::Lost => "lost",
            Self::Filled => "filled",
            Self::Converted => "converted",
        }
    }
}

/// One kind of thing that was converted, filled in or lost, with every instance that it happened to.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Note {
    outcome: Outcome,
    subject: String,
    text: String,
    numbers: Vec<u64>,
}

impl Note {
    /// Whether it was lost, filled in or converted.
    pub fn outcome(&self) -> Outcome {
        self.outcome
    }

    /// An entity, an entity's attribute such as `Wall.Height`, or a part of the file.
    pub fn subject(&self) -> &str {
        &self.subject
    }

    /// What happened to the subject. The wording may change.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// The numbers of the instances, in order; none if it is about the file.
    pub fn numbers(&self) -> &[u64] {
        &self.numbers
    }
}

impl fmt::Display for Note {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {} {}", self.outcome.as_str(), self.subject, self.text)
    }
}

/// Notes while they are gathered.
#[derive(Default)]
pub struct Notes(BTreeMap<(Outcome, String, String), Vec<u64>>);

impl Notes {
    /// Adds an instance, or none, to the note with these words.
    pub fn add(
        &mut self,
        outcome: Outcome,
        subject: impl Into<String>,
        text: impl Into<String>,
        number: impl Into<Option<u64>>,
    ) {
        self.0.entry((outcome, subject.into(), text.into())).or_default().extend(number.into());
    }

    /// Takes instances out of all notes, and with them the notes that were only about those.
    pub(crate) fn forget(&mut self, is_moot: impl Fn(u64) -> bool) {
        self.0.retain(|_, numbers| {
            let is_about_file = numbers.is_empty();
            numbers.retain(|&number| !is_moot(number));
            is_about_file || !numbers.is_empty()
        });
    }

    pub(crate) fn append(&mut self, other: Self) {
        for (key, numbers) in other.0 {
            self.0.entry(key).or_default().extend(numbers);
        }
    }

    pub(crate) fn numbers(&self) -> impl Iterator<Item = u64> {
        self.0.values().flatten().copied()
    }

    /// Whether anything was lost so far.
    pub fn has_loss(&self) -> bool {
        self.0.keys().any(|key| key.0 == Outcome::Lost)
    }

    pub(crate) fn finish(self) -> Vec<Note> {
        let note = |((outcome, subject, text), mut numbers): (_, Vec<u64>)| {
            numbers.sort_unstable();
            numbers.dedup();
            Note { outcome, subject, text, numbers }
        };
        self.0.into_iter().map(note).collect()
    }
}
