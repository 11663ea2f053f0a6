//! Where a model came from.

use std::{collections::BTreeMap, ops::Range};

use super::Breaks;
use crate::{charset::Transcoded, finding::Spot};

/// What writing a model back needs to know of the file that it came from.
#[derive(Clone, Default)]
pub(crate) struct Origin {
    /// The length of the source in the store's text.
    pub(crate) len: usize,
    /// How many of the store's cells were read from it.
    pub(crate) cells: usize,
    pub(crate) transcoded: Option<Transcoded>,
    pub(crate) breaks: Breaks,
    /// Where the three header entities stand, and where the header section closes.
    pub(crate) header_spans: [Option<Range<usize>>; 3],
    pub(crate) header_close: usize,
    /// Whether the header in the source is of our making, and so is kept complete.
    pub(crate) header_is_ours: bool,
    /// Which of the three an edit has changed.
    pub(crate) header_edited: [bool; 3],
    /// Whether the header would not lead a reader to the schema that the model was read with.
    pub(crate) misnames_schema: bool,
    /// The schemas that it named before an edit put that right.
    pub(crate) former_schemas: Option<Vec<String>>,
    pub(crate) is_edition_3: bool,
    /// What the file holds besides a model, as messages name it, with its offset.
    pub(crate) extras: Vec<(usize, String)>,
    pub(crate) has_comments: bool,
    pub(crate) is_signed: bool,
    /// Where new records go.
    pub(crate) insert_at: usize,
    pub(crate) has_data_section: bool,
    /// The zip archive that held the file, and the name of its entry.
    #[cfg_attr(not(feature = "zip"), allow(dead_code))]
    pub(crate) archive: Option<(Vec<u8>, String)>,
    /// For a source translated from XML: the line and column of each record's element.
    pub(crate) positions: Vec<(usize, Spot)>,
    /// How the XML named each instance of an unknown entity, by the offset of its record.
    pub(crate) spellings: BTreeMap<usize, Spelling>,
    /// Whether that translation had to leave something out.
    pub(crate) is_partial: bool,
    /// The file that was opened, if the model lacks a part of it.
    pub(crate) sole_copy: Option<std::path::PathBuf>,
}

#[derive(Clone)]
#[cfg_attr(not(feature = "xml"), allow(dead_code))]
pub(crate) struct Spelling {
    pub(crate) entity: String,
    /// The name of each value, and whether it was an attribute rather than an element.
    pub(crate) values: Vec<(String, bool)>,
}

impl Origin {
    /// For a file that is `opening`, with one header entity on each of its lines 3 to 5, and `closing`.
    pub(crate) fn of_new_file(opening: &str, closing: &str) -> Self {
        let breaks: Vec<usize> = memchr::memchr_iter(b'\n', opening.as_bytes()).collect();
        Self {
            len: opening.len() + closing.len(),
            header_spans: std::array::from_fn(|at| Some(breaks[at + 1] + 1..breaks[at + 2])),
            insert_at: opening.len(),
            has_data_section: true,
            header_is_ours: true,
            ..Self::default()
        }
    }

    /// Whether the offset lies in a header entity that an edit has replaced.
    pub(crate) fn header_is_rewritten(&self, offset: Option<usize>) -> bool {
        let holds = |span: &Option<Range<usize>>| match (span, offset) {
            (Some(span), Some(offset)) => span.contains(&offset),
            (None, _) => offset == Some(self.header_close),
            _ => false,
        };
        self.header_spans.iter().zip(self.header_edited).any(|(span, edited)| edited && holds(span))
    }

    pub(crate) fn position(&self, offset: usize) -> Option<Spot> {
        let after = self.positions.partition_point(|&(start, _)| start <= offset);
        self.positions.get(after.saturating_sub(1)).map(|&(_, position)| position)
    }
}
