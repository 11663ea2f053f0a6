//! Every rule for turning an EXPRESS name into a Rust identifier.
//!
//! A keyword, or a name that would shadow the prelude or a generated item, gets a trailing `_`.
//! Names that collide after case conversion keep their own underscores; if that does not part
//! them, they are qualified by their schema or entity, and at last numbered.

use std::collections::{BTreeSet, HashMap, HashSet};

use heck::{ToSnakeCase, ToUpperCamelCase};
use proc_macro2::Ident;
use quote::format_ident;

use crate::schema::*;

const KEYWORDS: &str = "abstract as async await become box break const continue crate do dyn else enum extern \
    false final fn for gen if impl in let loop macro match mod move mut override priv pub ref return self Self \
    static struct super trait true try type typeof unsafe unsized use virtual where while yield";

const PRELUDE: &str = "AsMut AsRef Box Clone Copy Cow Default DoubleEndedIterator Drop Eq Err ExactSizeIterator Extend \
    Fn FnMut FnOnce From FromIterator Future Into IntoFuture IntoIterator Iterator None Ok Option Ord PartialEq \
    PartialOrd Result Send Sized Some String Sync ToOwned ToString TryFrom TryInto Unpin Vec Model Supertype DECLARATION SCHEMA";

/// The methods that every entity or draft has, which no accessor may hide.
const METHODS: &str = "clone downcast eq handle hash into into_values ne new raw upcast validate";

/// Names that cannot be those of files: on Windows, or beside `mod.rs`.
const FILES: &str = "aux con nul prn com1 com2 com3 com4 lpt1 lpt2 lpt3";

pub(super) fn ident(name: &str) -> Ident {
    format_ident!("{name}")
}

fn escaped(name: String, reserved: &str) -> String {
    let name = if name.starts_with(|first: char| first.is_ascii_digit()) {
        format!("rule_{name}")
    } else {
        name
    };
    if KEYWORDS.split(' ').chain(reserved.split(' ')).any(|word| word == name) {
        name + "_"
    } else {
        name
    }
}

/// A name that is already in camel case stays as it is published, as `SIUnit` and `Placement3D` do.
fn camel(name: &str) -> String {
    let is_camel = name.starts_with(char::is_uppercase)
        && name.contains(char::is_lowercase)
        && !name.contains('_');
    if is_camel { name.into() } else { name.to_upper_camel_case() }
}

/// Like camel case, but with the underscores kept.
fn spaced(name: &str) -> String {
    name.split('_').map(camel).collect::<Vec<_>>().join("_")
}

pub(super) fn snake(name: &str) -> String {
    name.to_snake_case()
}

/// Picks for each list of spellings the first that is its own.
fn distinct<const N: usize>(spellings: Vec<[String; N]>, reserved: &str) -> Vec<Ident> {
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
fn snakes<'a>(names: impl Iterator<Item = (&'a str, &'a str)>, reserved: &str) -> Vec<Ident> {
    let spellings = |(owner, name): (&str, &str)| {
        [
            snake(name),
            name.to_ascii_lowercase().replace('.', "_"),
            snake(&format!("{owner}_{name}")),
        ]
    };
    distinct(names.map(spellings).collect(), reserved)
}

pub(super) fn variable(name: &str) -> String {
    escaped(snake(name), "cx this")
}

pub(super) fn variants(items: &[String]) -> Vec<Ident> {
    distinct(items.iter().map(|item| [item.to_upper_camel_case(), spaced(item)]).collect(), "ALL")
}

pub(super) struct Names {
    /// The type that stands for the schema.
    pub(super) schema: Ident,
    /// By declaration: its type, the draft of an entity, and its module.
    pub(super) types: Vec<Ident>,
    pub(super) drafts: Vec<Ident>,
    pub(super) modules: Vec<Ident>,
    /// By attribute: its variant of the enum that numbers attributes.
    pub(super) attributes: Vec<Ident>,
    pub(super) algorithms: Vec<Ident>,
    /// Every enumeration item. The runtime needs the truth values first.
    pub(super) items: Vec<String>,
    /// The public function of each type rule, UNIQUE rule and global rule, by the rule's full name.
    pub(super) rules: HashMap<String, Ident>,
}

impl Names {
    pub(super) fn new(schema: &Schema, crate_name: &str) -> Self {
        let spellings = |each: &Declaration| {
            [camel(&each.name), spaced(&each.name), camel(&each.schemas[0]) + &camel(&each.name)]
        };
        let types = distinct(schema.declarations.iter().map(spellings).collect(), PRELUDE);
        let taken: HashSet<String> = types.iter().map(Ident::to_string).collect();
        let free = |name: String| {
            std::iter::successors(Some(name), |name| Some(format!("{name}_")))
                .find(|name| !taken.contains(name))
        };
        let free = |name: String| ident(&free(escaped(name, PRELUDE)).unwrap_or_default());
        let attribute = |each: &Attribute| {
            [
                format!("{}_{}", types[each.entity.0], camel(&each.name)),
                format!("{}_{}", types[each.entity.0], each.name),
            ]
        };
        let items = schema.declarations.iter().flat_map(|each| {
            if let Form::Enumeration { items, .. } = &each.form { &items[..] } else { &[] }
        });
        let truth = ["F", "U", "T"].map(String::from);
        let items: BTreeSet<&String> = items.filter(|item| !truth.contains(item)).collect();
        let mut rules = Vec::new();
        for id in schema.type_ids() {
            let (own, name) = (&schema[id], schema.outline_name(id));
            let domain = own.rules.iter().filter(|_| !schema.is_entity(id)).map(|rule| &rule.label);
            rules.extend(
                domain
                    .chain(own.unique.iter().map(|rule| &rule.label))
                    .map(|label| format!("{name}.{label}")),
            );
        }
        rules.extend(schema.algorithms.iter().flat_map(|each| {
            each.rules.iter().map(|rule| format!("{}.{}", each.name, rule.label))
        }));
        Self {
            schema: free(
                camel(crate_name)
                    .trim_start_matches(|first: char| !first.is_ascii_alphabetic())
                    .into(),
            ),
            drafts: types.iter().map(|name| free(format!("New{name}"))).collect(),
            modules: snakes(
                schema.declarations.iter().map(|each| (&*each.schemas[0], &*each.name)),
                FILES,
            ),
            attributes: distinct(schema.attributes.iter().map(attribute).collect(), ""),
            algorithms: snakes(
                schema.algorithms.iter().map(|each| ("", &*each.name)),
                &format!("{FILES} functions ids rt"),
            ),
            items: truth.iter().chain(items).cloned().collect(),
            rules: rules
                .iter()
                .cloned()
                .zip(snakes(rules.iter().map(|name| ("", &**name)), ""))
                .collect(),
            types,
        }
    }

    /// The methods of an entity: for these attributes, then `check_` and the label for each WHERE rule.
    pub(super) fn methods(
        schema: &Schema,
        entity: TypeId,
        attributes: &[AttributeId],
    ) -> (Vec<Ident>, Vec<Ident>) {
        let checks: Vec<String> =
            schema[entity].rules.iter().map(|rule| format!("check_{}", rule.label)).collect();
        let named =
            attributes.iter().map(|&id| (&*schema[schema[id].entity].name, &*schema[id].name));
        let mut all = snakes(named.chain(checks.iter().map(|check| ("", &**check))), METHODS);
        let checks = all.split_off(attributes.len());
        (all, checks)
    }
}

/// Hands out the names of the private functions in one module.
#[derive(Default)]
pub(super) struct Functions(HashSet<String>);

impl Functions {
    pub(super) fn name(&mut self, wanted: &str) -> Ident {
        let wanted = escaped(snake(wanted), "cx this functions");
        let mut candidates =
            [wanted.clone()].into_iter().chain((2..).map(|number| format!("{wanted}_{number}")));
        ident(&candidates.find(|name| self.0.insert(name.clone())).unwrap_or_default())
    }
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
