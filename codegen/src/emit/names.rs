//! The identifier of everything in a schema.

use std::collections::{BTreeSet, HashMap, HashSet};

use proc_macro2::Ident;

pub(super) use crate::naming::{ident, variable, variants};
use crate::{
    naming::{self, FILES, PRELUDE, camel, distinct, escaped, snake, snakes},
    schema::*,
};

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
        let types =
            naming::types(schema.declarations.iter().map(|each| (&*each.schemas[0], &*each.name)));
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
                &format!("{FILES} causes functions ids rt"),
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
        let named =
            attributes.iter().map(|&id| (&*schema[schema[id].entity].name, &*schema[id].name));
        naming::methods(named.collect(), schema[entity].rules.iter().map(|rule| &*rule.label))
    }
}

/// Hands out the names of the private functions in one module.
#[derive(Default)]
pub(super) struct Functions(HashSet<String>);

impl Functions {
    pub(super) fn name(&mut self, wanted: &str) -> Ident {
        let wanted = escaped(snake(wanted), "cx this causes functions");
        let mut candidates =
            [wanted.clone()].into_iter().chain((2..).map(|number| format!("{wanted}_{number}")));
        ident(&candidates.find(|name| self.0.insert(name.clone())).unwrap_or_default())
    }
}
