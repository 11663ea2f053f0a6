//! Rules whose findings are accepted.

use expressly_runtime::{Finding, Schema, message::nearest};

use crate::{Error, findings::group_name};

const KINDS: [&str; 10] = [
    "syntax",
    "header",
    "instance",
    "attribute",
    "inverse",
    "where",
    "unique",
    "global",
    "agreement",
    "limit",
];

/// The findings that a [`Report`](crate::Report) leaves out, by what they break.
#[derive(Clone, Debug, Default)]
pub struct Allow(Vec<String>);

impl Allow {
    /// Each of `names` is a rule (`Wall.WR1`), an attribute (`Wall.Height`), an entity for all its
    /// own rules and attributes, or a kind of finding, in any letter case.
    ///
    /// A misspelt name would allow nothing without a sound, so it is an error if a name is neither
    /// in one of `schemas` nor among `own_rules`, which are those of your own checks.
    pub fn new(
        names: impl IntoIterator<Item = impl Into<String>>,
        schemas: &[&'static Schema],
        own_rules: &[&str],
    ) -> Result<Self, Error> {
        let names: Vec<String> = names.into_iter().map(Into::into).collect();
        let rules = || {
            let declared = schemas.iter().flat_map(|schema| schema.rules()).map(|rule| rule.name());
            KINDS.iter().chain(own_rules).copied().chain(declared.map(|name| -> &str { name }))
        };
        for name in &names {
            let (owner, member) = name
                .split_once('.')
                .map_or((&**name, None), |(owner, member)| (owner, Some(member)));
            let is_attribute = |schema: &&'static Schema| {
                let entity = schema.find_declaration(owner);
                entity.is_some_and(|entity| {
                    member.is_none_or(|member| entity.attribute(member).is_ok())
                })
            };
            if !rules().any(|rule| covers(name, rule)) && !schemas.iter().any(is_attribute) {
                let hint = nearest(name, rules()).map(|near| format!("; did you mean {near}?"));
                return Err(Error::UnknownRule(format!(
                    "there is no rule `{name}`{}",
                    hint.unwrap_or_default()
                )));
            }
        }
        Ok(Self(names))
    }

    pub(crate) fn allows(&self, finding: &Finding, schema: &'static Schema) -> bool {
        self.0.iter().any(|name| {
            let group = group_name(finding);
            let is_inherited = || {
                let ((above, attribute), (entity, own)) =
                    name.split_once('.').zip(group.split_once('.'))?;
                let is_same = finding.rule().is_none() && own.eq_ignore_ascii_case(attribute);
                Some(
                    is_same
                        && schema.find_declaration(entity)?.is_a(schema.find_declaration(above)?),
                )
            };
            is_inherited() == Some(true)
                || covers(name, &group)
                || covers(name, finding.kind().as_str())
        })
    }
}

/// Whether `name` is the rule's, or its owner's.
fn covers(name: &str, rule: &str) -> bool {
    [rule, rule.split('.').next().unwrap_or_default()]
        .iter()
        .any(|own| own.eq_ignore_ascii_case(name))
}
