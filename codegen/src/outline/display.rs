//! Parts of an outline as EXPRESS writes them.

use std::fmt;

use super::{Attribute, Subtypes, Type};

impl Type {
    /// The type's text, with each name as `name` renders it.
    pub(crate) fn render(&self, name: &impl Fn(&str) -> String) -> String {
        match self {
            Self::Named(named) => name(named),
            Self::Sized { base, width, fixed } => {
                format!("{base}({width}){}", if *fixed { " FIXED" } else { "" })
            }
            Self::Aggregate { kind, low, high, optional, unique, of } => {
                let (optional, unique) = (
                    if *optional { "OPTIONAL " } else { "" },
                    if *unique { "UNIQUE " } else { "" },
                );
                format!("{kind} [{low}:{high}] OF {optional}{unique}{}", of.render(name))
            }
        }
    }

    /// The name at the bottom of any aggregates.
    pub(crate) fn innermost(&self) -> &str {
        match self {
            Self::Named(name) | Self::Sized { base: name, .. } => name,
            Self::Aggregate { of, .. } => of.innermost(),
        }
    }
}

impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.render(&str::to_owned))
    }
}

impl Attribute {
    /// What follows the attribute's name in its declaration.
    pub(crate) fn render(&self, name: &impl Fn(&str) -> String) -> String {
        let inverse = self.inverse.as_ref().map(|of| format!(" FOR {of}")).unwrap_or_default();
        format!("{}{}{inverse}", if self.optional { "OPTIONAL " } else { "" }, self.ty.render(name))
    }
}

impl fmt::Display for Attribute {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.render(&str::to_owned))
    }
}

impl fmt::Display for Subtypes {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (word, separator, parts) = match self {
            Self::Entity(name) => return f.write_str(name),
            Self::OneOf(parts) => ("ONEOF ", ", ", parts),
            Self::TotalOver(parts) => ("TOTAL_OVER ", ", ", parts),
            Self::And(parts) => ("", " AND ", parts),
            Self::AndOr(parts) => ("", " ANDOR ", parts),
        };
        write!(
            f,
            "{word}({})",
            parts.iter().map(Self::to_string).collect::<Vec<_>>().join(separator)
        )
    }
}
