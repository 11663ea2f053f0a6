//! Every rule for turning an EXPRESS name into a Rust identifier.
//!
//! A keyword, or a name that would shadow the prelude or a generated item, gets a trailing `_`.
//! Names that collide after case conversion keep their own underscores; if that does not part
//! them, they are qualified by their schema or entity, and at last numbered.

use std::collections::{HashMap, HashSet};

use heck::{ToSnakeCase, ToUpperCamelCase};
use proc_macro2::Ident;
use quote::format_ident;

const KEYWORDS: &str = "abstract as async await become box break const continue crate do dyn else enum extern \
    false final fn for gen if impl in let loop macro match mod move mut override priv pub ref return self Self \
    static struct super trait true try type typeof unsafe unsized use virtual where while yield";

pub(crate) const PRELUDE: &str = "AsMut AsRef Box Clone Copy Cow Default DoubleEndedIterator Drop Eq Err ExactSizeIterator Extend \
    Fn FnMut FnOnce From FromIterator Future Into IntoFuture IntoIterator Iterator None Ok Option Ord PartialEq \
    PartialOrd Result Send Sized Some String Sync ToOwned ToString TryFrom TryInto Unpin Vec Model Supertype DECLARATION SCHEMA";

/// The methods that every entity or draft has, which no accessor may hide.
pub(crate) const METHODS: &str =
    "clone downcast eq handle hash into into_values ne new raw upcast validate";

/// Names that cannot be those of files: on Windows, or beside `mod.rs`.
pub(crate) const FILES: &str = "aux con nul prn com1 com2 com3 com4 lpt1 lpt2 lpt3";

pub(crate) fn ident(name: &str) -> Ident {
    format_ident!("{name}")
}

pub(crate) fn escaped(name: String, reserved: &str) -> String {
    let name = if name.starts_with(|first: char| first.is_ascii_digit()) {
        format!("rule_{name}")
    } else {
        name
    };
    let has = |words: &str| words.contains(&name) && words.split(' ').any(|word| word == name);
    if has(KEYWORDS) || has(reserved) { name + "_" } else { name }
}

/// A name that is already in camel case stays as it is published, as `SIUnit` and `Placement3D` do.
pub(crate) fn camel(name: &str) -> String {
    let is_camel = name.starts_with(char::is_uppercase)
        && name.contains(char::is_lowercase)
        && !name.contains('_');
    if is_camel { name.into() } else { name.to_upper_camel_case() }
}

/// Like camel case, but with the underscores kept.
pub(crate) fn spaced(name: &str) -> String {
    name.split('_').map(camel).collect::<Vec<_>>().join("_")
}

pub(crate) fn snake(name: &str) -> String {
    name.to_snake_case()
}

/// Picks for each list of spellings the first that is its own.
pub(crate) fn distinct<const N: usize>(spellings: Vec<[String; N]>, reserved: &str) -> Vec<Ident> {
    let spellings: Vec<[String; N]> =
        spellings.into_iter().map(|each| each.map(|name| escaped(name, reserved))).collect();
    let (mut chosen, mut taken) = (vec![None; spellings.len()], HashSet::new());
    for level in 0..N {
        let mut counts: HashMap<&str, usize> = HashMap::new();
        let open: Vec<usize> = (0..spellings.len()).filter(|&at| chosen[at].is_none()).collect();
        open.iter().for_each(|&at| *counts.entry(&spellings[at][level]).or_default() += 1);
        for at in open {
            let name = &spellings[at][level];
            if counts[&**name] == 1 && taken.insert(name.clone()) {
                chosen[at] = Some(name.clone());
            }
        }
    }
    let name = |(chosen, spellings): (Option<String>, &[String; N])| {
        let mut numbered = (1..).map(|number| format!("{}_{number}", spellings[N - 1]));
        ident(
            &chosen
                .or_else(|| numbered.find(|name| taken.insert(name.clone())))
                .unwrap_or_default(),
        )
    };
    chosen.into_iter().zip(&spellings).map(name).collect()
}

/// Snake-case names for things that share a namespace, each given with what would qualify it.
pub(crate) fn snakes<'a>(
    names: impl Iterator<Item = (&'a str, &'a str)>,
    reserved: &str,
) -> Vec<Ident> {
    let spellings = |(owner, name): (&str, &str)| {
        [
            snake(name),
            name.to_ascii_lowercase().replace('.', "_"),
            snake(&format!("{owner}_{name}")),
        ]
    };
    distinct(names.map(spellings).collect(), reserved)
}

pub(crate) fn variable(name: &str) -> String {
    escaped(snake(name), "cx this")
}

pub(crate) fn variants(items: &[String]) -> Vec<Ident> {
    distinct(items.iter().map(|item| [item.to_upper_camel_case(), spaced(item)]).collect(), "ALL")
}

/// The Rust types of declarations, each given with its schema.
pub(crate) fn types<'a>(names: impl Iterator<Item = (&'a str, &'a str)>) -> Vec<Ident> {
    distinct(
        names
            .map(|(schema, name)| [camel(name), spaced(name), camel(schema) + &camel(name)])
            .collect(),
        PRELUDE,
    )
}

/// An entity's methods: for its attributes, each given with its declaring entity, and then for its WHERE rules.
pub(crate) fn methods<'a>(
    attributes: Vec<(&'a str, &'a str)>,
    labels: impl Iterator<Item = &'a str>,
) -> (Vec<Ident>, Vec<Ident>) {
    let (count, checks): (_, Vec<String>) =
        (attributes.len(), labels.map(|label| format!("check_{label}")).collect());
    let attributes: Vec<(&str, &str)> = attributes;
    let mut all =
        snakes(attributes.into_iter().chain(checks.iter().map(|check| ("", &**check))), METHODS);
    let checks = all.split_off(count);
    (all, checks)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn names(all: &[&str]) -> Vec<String> {
        let spellings = all.iter().map(|name| [camel(name), spaced(name)]).collect();
        distinct(spellings, PRELUDE).iter().map(Ident::to_string).collect()
    }

    #[test]
    fn camel_case_is_kept_and_the_rest_converted() {
        assert_eq!(
            names(&["PlacedSIUnit3D", "edge_loop", "WALL"]),
            ["PlacedSIUnit3D", "EdgeLoop", "Wall"]
        );
    }

    #[test]
    fn keywords_and_prelude_names_get_an_underscore() {
        assert_eq!(names(&["option", "Box", "vector"]), ["Option_", "Box_", "Vector"]);
        assert_eq!([variable("Loop"), variable("cx")], ["loop_", "cx_"]);
    }

    #[test]
    fn colliding_names_do_not_depend_on_their_order() {
        assert_eq!(names(&["axis_2", "axis2"]), ["Axis_2", "Axis2"]);
        assert_eq!(names(&["axis2", "axis_2"]), ["Axis2", "Axis_2"]);
    }
}
