//! Checking quantity sets against their templates.

use expressly_runtime::{AnyModel, Finding, Instance, Severity, message::excerpt};
use foldhash::{HashMap, HashSet};

use super::{Template, Templates, applicability::misfit, hints::Hints, template::Reader};
use crate::{
    query::sets::{Leaf, leaves, member_name},
    vocabulary::{Slot, Words},
};

/// The names of the checks, for the standard's templates and for others.
struct Rules {
    members: &'static str,
    applies_to: &'static str,
    name: &'static str,
    kind: &'static str,
}

const STANDARD: Rules = Rules {
    members: "the base quantities",
    applies_to: "BaseQuantities.AppliesTo",
    name: "BaseQuantities.QuantityName",
    kind: "BaseQuantities.QuantityKind",
};
const OTHER: Rules = Rules {
    members: "the members",
    applies_to: "Template.AppliesTo",
    name: "Template.QuantityName",
    kind: "Template.QuantityKind",
};

struct Checker {
    words: &'static Words,
    hints: Hints,
    findings: Vec<Finding>,
}

pub(super) fn check(model: &AnyModel, own: &Templates) -> Vec<Finding> {
    let schema = model.schema();
    let (standard, words, reader) =
        (Templates::standard(schema), Words::of(schema), Reader::new(schema));
    let has_standard = standard.iter().next().is_some();
    if !has_standard
        && own.iter().next().is_none()
        && schema.find_declaration("IfcRelDefinesByTemplate").is_none()
    {
        return Vec::new();
    }
    let links = ["RelatedPropertySets", "RelatingTemplate"]
        .map(|name| Slot::of(schema, "IfcRelDefinesByTemplate", name));
    let mut checker = Checker { words, hints: Hints::default(), findings: Vec::new() };
    let mut linked: HashMap<Instance, Option<Template>> = HashMap::default();
    for set in words.quantity_set.all(model) {
        let name = checker.words.name.text(set).unwrap_or_default();
        let mut seen = HashSet::default();
        let templates: Vec<Instance> = links[0]
            .users(set)
            .filter_map(|link| links[1].one(link))
            .filter(|&each| seen.insert(each))
            .collect();
        templates
            .iter()
            .for_each(|&each| _ = linked.entry(each).or_insert_with(|| reader.read(each)));
        let templates: Vec<&Template> =
            templates.iter().filter_map(|each| linked[each].as_ref()).collect();
        let by_name = own.get(&name).or(standard.get(&name));
        match (own.get(&name), standard.get(&name)) {
            (Some(template), _) => checker.against(set, template, &OTHER),
            (_, Some(template)) => checker.against(set, template, &STANDARD),
            // The prefix is reserved for the standard, whatever template the model brings.
            _ if has_standard && name.starts_with("Qto_") => {
                let hint = checker.hints.of(
                    "",
                    &name,
                    standard.iter().chain(own.iter()).map(Template::name),
                );
                let message = format!(
                    "a name that starts with Qto_ must be that of a standard set, but is '{}'{hint}",
                    excerpt(&name)
                );
                checker.report(set, "BaseQuantities.SetName", "Name", message);
            }
            _ => {}
        }
        if has_standard && name.starts_with("Qto_") && own.get(&name).is_none() {
            checker.method(set);
        }
        for template in templates.into_iter().filter(|&template| Some(template) != by_name) {
            if template.name() != name {
                let message = format!(
                    "Name must be that of its template, '{}', but is '{}'",
                    excerpt(template.name()),
                    excerpt(&name)
                );
                checker.report(set, "Template.SetName", "Name", message);
            }
            checker.against(set, template, &OTHER);
        }
    }
    checker.findings
}

impl Checker {
    fn report(
        &mut self,
        instance: Instance<'_>,
        rule: &'static str,
        attribute: &'static str,
        message: String,
    ) {
        self.findings.push(
            Finding::agreement(Severity::Error, instance, rule, message).with_attribute(attribute),
        );
    }

    fn method(&mut self, set: Instance<'_>) {
        let found = match self.words.method.text(set) {
            Some(method) if method == "BaseQuantities" => return,
            Some(method) => format!("'{}'", excerpt(&method)),
            None => "not given".into(),
        };
        let message = format!(
            "MethodOfMeasurement of base quantities must be 'BaseQuantities', but is {found}"
        );
        self.report(set, "BaseQuantities.Method", "MethodOfMeasurement", message);
    }

    /// Exporters add a complex quantity for each layer. That is one mistake, however many parts they have.
    fn only_simple(&mut self, set: Instance<'_>, title: &str, rules: &Rules) {
        let words = self.words;
        let complex = words.quantities.many(set).filter(|&own| words.complex_quantity.has(own));
        let names: Vec<_> =
            complex.map(|own| format!("'{}'", excerpt(&member_name(own, words)))).collect();
        let found = match &names[..] {
            [] => return,
            [one] => format!("{one} is a complex one"),
            [first, second] => format!("{first} and {second} are complex ones"),
            [first, rest @ ..] => format!("{first} and {} others are complex ones", rest.len()),
        };
        let message = format!(
            "{} of {title} are simple quantities, but {found}; put those in a set of another name",
            rules.members
        );
        self.report(set, rules.name, "Quantities", message);
    }

    fn against(&mut self, set: Instance<'_>, template: &Template, rules: &Rules) {
        let title = excerpt(template.name());
        if let Some(message) = misfit(set, &title, template.applies_to.iter().map(String::as_str)) {
            self.report(set, rules.applies_to, "Name", message);
        }
        let mut all = leaves(set, self.words, &mut |_, _| {});
        if !template.quantities.keys().any(|name| name.contains('/')) {
            self.only_simple(set, &title, rules);
            all.retain(|leaf| leaf.within.is_none());
        }
        for Leaf { path, instance: quantity, .. } in all {
            match (template.quantities.get(&*path), self.words.kinds.of_quantity(quantity)) {
                (Some(&Some(wanted)), Some(found)) if wanted != found.kind => {
                    let message = format!(
                        "{} in {title} must be of the kind {wanted}, but is of the kind {}",
                        excerpt(&path),
                        found.kind
                    );
                    self.report(quantity, rules.kind, "Name", message);
                }
                (Some(_), _) => {}
                (None, _) => {
                    let hint = self.hints.of(
                        &title,
                        &path,
                        template.quantities.keys().take(1000).map(String::as_str),
                    );
                    self.report(
                        quantity,
                        rules.name,
                        "Name",
                        format!("{title} has no quantity '{}'{hint}", excerpt(&path)),
                    );
                }
            }
        }
    }
}
