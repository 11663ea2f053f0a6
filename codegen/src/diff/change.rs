//! One change between two schemas.

use std::fmt;

/// What happened to an item.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[non_exhaustive]
pub enum ChangeKind {
    /// It is new.
    Added,
    /// It is gone.
    Removed,
    /// It has the same name and place, and another definition.
    Modified,
    /// It has another name.
    Renamed,
    /// It is declared by a supertype or subtype of the entity that declared it.
    Moved,
}

/// The sort of item that changed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[non_exhaustive]
pub enum ItemKind {
    /// An entity: its name, supertypes, abstractness or constraints on subtypes.
    Entity,
    /// A defined type, an enumeration or a SELECT.
    Type,
    /// An explicit attribute.
    Attribute,
    /// An inverse attribute.
    Inverse,
    /// A derived attribute.
    Derived,
    /// An item of an enumeration.
    Item,
    /// A member of a SELECT.
    Member,
    /// A WHERE, UNIQUE or global rule.
    Rule,
    /// A function or a procedure.
    Function,
    /// A constant.
    Constant,
}

/// What a model must have for a [`Change`] to touch it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Subject {
    /// An instance of this entity, or of a subtype.
    Entity(String),
    /// A value of this type.
    Type(String),
    /// A value of this enumeration or SELECT that is this item or member.
    Choice(String, String),
}

/// A line of the logic of a rule, function, constant or derived attribute that has changed.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Line {
    /// It is in both.
    Same(String),
    /// It is only in the old.
    Removed(String),
    /// It is only in the new.
    Added(String),
}

/// One change. It displays as a line such as `modified attribute Wall.Name: Label -> OPTIONAL Label`.
#[derive(Clone, Debug, PartialEq)]
pub struct Change {
    pub(super) kind: ChangeKind,
    pub(super) item: ItemKind,
    pub(super) path: String,
    pub(super) aspect: Option<&'static str>,
    pub(super) old: Option<String>,
    pub(super) new: Option<String>,
    pub(super) lines: Vec<Line>,
    pub(super) reaches: Vec<String>,
    pub(super) breaks_files: bool,
    pub(super) breaks_api: bool,
    pub(super) affects_xml: bool,
    pub(super) subjects: Vec<Subject>,
    /// The declarations that it is part of, under their old and new names.
    pub(super) owners: Vec<String>,
    /// Whether it also concerns the owner's subtypes, or else whatever has the owner as its type.
    pub(super) is_inherited: bool,
    pub(super) is_about_type: bool,
}

impl Change {
    /// `owner` is the declaration's name, and `member` that of a part of it.
    pub(super) fn of(
        kind: ChangeKind,
        item: ItemKind,
        owner: &str,
        member: Option<&str>,
        is_entity: bool,
    ) -> Self {
        Self {
            kind,
            item,
            path: member.map_or_else(|| owner.into(), |member| format!("{owner}.{member}")),
            aspect: None,
            old: None,
            new: None,
            lines: Vec::new(),
            reaches: Vec::new(),
            breaks_files: false,
            breaks_api: false,
            affects_xml: false,
            subjects: vec![if is_entity {
                Subject::Entity(owner.into())
            } else {
                Subject::Type(owner.into())
            }],
            owners: vec![owner.into()],
            is_inherited: is_entity,
            is_about_type: !is_entity,
        }
    }

    /// Adds the name that the owner had, or the entity that an attribute moved from.
    pub(super) fn formerly(mut self, owner: &str) -> Self {
        if !self.owners[0].eq_ignore_ascii_case(owner) {
            self.subjects.push(if self.is_about_type {
                Subject::Type(owner.into())
            } else {
                Subject::Entity(owner.into())
            });
            self.owners.push(owner.into());
        }
        self
    }

    pub(super) fn between(
        self,
        aspect: Option<&'static str>,
        old: impl ToString,
        new: impl ToString,
    ) -> Self {
        Self { aspect, old: Some(old.to_string()), new: Some(new.to_string()), ..self }
    }

    /// Adds how the logic differs, each side with its fingerprint. Where the definitions read alike, the
    /// logic takes their place; an outline of format 1 has only the fingerprint for that.
    pub(super) fn in_logic(mut self, old: (&[String], &str), new: (&[String], &str)) -> Self {
        let has_logic = !old.0.is_empty() && !new.0.is_empty() && old.0 != new.0;
        if has_logic {
            let steps = similar::capture_diff_slices(similar::Algorithm::Patience, old.0, new.0);
            let line = |each: similar::Change<String>| match each.tag() {
                similar::ChangeTag::Equal => Line::Same(each.value()),
                similar::ChangeTag::Delete => Line::Removed(each.value()),
                similar::ChangeTag::Insert => Line::Added(each.value()),
            };
            self.lines =
                steps.iter().flat_map(|step| step.iter_changes(old.0, new.0)).map(line).collect();
        }
        if self.old == self.new {
            let definition = self.old.take().unwrap_or_default();
            let side = |(logic, code): (&[String], &str)| {
                Some(if has_logic {
                    logic.join("\n")
                } else {
                    format!("{definition} (fingerprint {code})")
                })
            };
            (self.old, self.new) = (side(old), side(new));
        }
        self
    }

    /// Gives the definition of what was added or removed.
    pub(super) fn being(self, definition: impl ToString) -> Self {
        let definition = Some(definition.to_string());
        if self.kind == ChangeKind::Added {
            Self { new: definition, ..self }
        } else {
            Self { old: definition, ..self }
        }
    }

    pub(super) fn breaking(self, breaks_files: bool, breaks_api: bool, affects_xml: bool) -> Self {
        Self { breaks_files, breaks_api, affects_xml, ..self }
    }

    /// What happened.
    pub fn kind(&self) -> ChangeKind {
        self.kind
    }

    /// The sort of item that it happened to.
    pub fn item(&self) -> ItemKind {
        self.item
    }

    /// The item, such as `Wall.Name`: by its new name, or by its old one if it was removed.
    pub fn path(&self) -> &str {
        &self.path
    }

    /// For a modification, what about the item differs, such as `optionality`, `bounds` or `supertypes`.
    pub fn aspect(&self) -> Option<&str> {
        self.aspect
    }

    /// What it was: its definition, or for a rename its name, or for a move its path.
    pub fn before(&self) -> Option<&str> {
        self.old.as_deref()
    }

    /// What it is now, in the same terms.
    pub fn after(&self) -> Option<&str> {
        self.new.as_deref()
    }

    /// The old and the new logic, line by line, where that has changed and both outlines have it.
    pub fn lines(&self) -> &[Line] {
        &self.lines
    }

    /// For a function or a constant that has changed: the rules and derived attributes that come to call it.
    pub fn reaches(&self) -> &[String] {
        &self.reaches
    }

    /// Whether a file that was valid can become invalid, or have its values shift position.
    pub fn breaks_files(&self) -> bool {
        self.breaks_files
    }

    /// Whether code that uses the generated crate can stop compiling.
    pub fn breaks_api(&self) -> bool {
        self.breaks_api
    }

    /// Whether the XSD differs because of it.
    pub fn affects_xml(&self) -> bool {
        self.affects_xml
    }

    /// What a model must have, any one of them, for this change to touch it.
    pub fn subjects(&self) -> &[Subject] {
        &self.subjects
    }
}

impl fmt::Display for ChangeKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&format!("{self:?}").to_ascii_lowercase())
    }
}

impl fmt::Display for ItemKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&format!("{self:?}").to_ascii_lowercase())
    }
}

impl Change {
    /// What it was and is, in one phrase.
    pub fn detail(&self) -> String {
        match (self.before(), self.after(), self.aspect) {
            (Some(old), Some(new), _) if old.contains('\n') || new.contains('\n') => {
                let count = |is_meant: fn(&Line) -> bool| {
                    self.lines.iter().filter(|line| is_meant(line)).count()
                };
                let (gone, come) = (
                    count(|line| matches!(line, Line::Removed(_))),
                    count(|line| matches!(line, Line::Added(_))),
                );
                format!("{gone} line{} out, {come} in", if gone == 1 { "" } else { "s" })
            }
            (Some(old), _, _) if matches!(self.kind, ChangeKind::Renamed | ChangeKind::Moved) => {
                format!("was {old}")
            }
            (Some(old), Some(new), Some(aspect @ ("position" | "supertypes" | "identifier"))) => {
                format!("{aspect} {old} -> {new}")
            }
            (Some(old), Some(new), _) => format!("{old} -> {new}"),
            (old, new, _) => old.or(new).unwrap_or_default().into(),
        }
    }
}

impl fmt::Display for Change {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let detail = self.detail();
        write!(
            f,
            "{} {} {}{}{detail}",
            self.kind,
            self.item,
            self.path,
            if detail.is_empty() { "" } else { ": " }
        )
    }
}
