//! Parts of an outline as EXPRESS writes them.

use std::fmt;

use super::{Attribute, Type};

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

    /// The least and most members of an aggregate; one for any other type. A bound that is an
    /// expression counts as open.
    pub(crate) fn size(&self) -> (i64, Option<i64>) {
        let Self::Aggregate { kind, low, high, optional, .. } = self else { return (1, Some(1)) };
        match (low.parse::<i64>().ok(), high.parse::<i64>().ok()) {
            (low, high) if kind == "ARRAY" => {
                let len =
                    low.zip(high).map(|(low, high)| high.saturating_sub(low).saturating_add(1));
                (len.filter(|_| !optional).unwrap_or(0), len)
            }
            (low, high) => (low.unwrap_or(0), high),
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
