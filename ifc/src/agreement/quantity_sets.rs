//! Checking quantity sets against their templates.

use expressly_runtime::{
    AnyModel, Finding, Instance, Severity,
    message::{excerpt, nearest},
};
use foldhash::{HashMap, HashSet};

use super::{Template, Templates, applicability::Applicability, template::Reader};
use crate::{
    take_off::{Kinds, leaves},
    vocabulary::{Quantities, Relationship, Slot, label},
};

/// The names of the checks, for the standard's templates and for others.
struct Rules {
    applies_to: &'static str,
    name: &'static str,
    kind: &'static str,
}

const STANDARD: Rules = Rules {
    applies_to: "BaseQuantities.AppliesTo",
    name: "BaseQuantities.QuantityName",
    kind: "BaseQuantities.QuantityKind",
};
const OTHER: Rules = Rules {
    applies_to: "Template.AppliesTo",
    name: "Template.QuantityName",
    kind: "Template.QuantityKind",
};

struct Checker<'m> {
    words: Quantities,
    kinds: Kinds,
    occurrences: Slot,
    types: Slot,
    applicability: Applicability<'m>,
    /// Names for which the search for a near one has been made.
    hints: HashMap<String, String>,
    findings: Vec<Finding>,
}

pub(super) fn check(model: &AnyModel, own: &Templates) -> Vec<Finding> {
    let schema = model.schema();
    let (standard, words, reader) =
        (Templates::standard(schema), Quantities::of(schema), Reader::new(schema));
    let has_standard = standard.iter().next().is_some();
    if !has_standard
        && own.iter().next().is_none()
        && schema.find_declaration("IfcRelDefinesByTemplate").is_none()
    {
        return Vec::new();
    }
    let links = Relationship::of(
        schema,
        "IfcRelDefinesByTemplate",
        "RelatingTemplate",
        "RelatedPropertySets",
    );
    let (set, is_defined_by) = (words.set, words.set.slot("IsDefinedBy"));
    let mut checker = Checker {
        occurrences: Slot(set.slot("DefinesOccurrence").0.or(set.slot("PropertyDefinitionOf").0)),
        types: set.slot("DefinesType"),
        kinds: Kinds::of(schema),
        applicability: Applicability::new(model),
        hints: HashMap::default(),
        findings: Vec::new(),
        words,
    };
    let mut linked: HashMap<Instance, Option<Template>> = HashMap::default();
    for set in set.all(model) {
        let name = checker.words.name.text(set).unwrap_or_default();
        let mut seen = HashSet::default();
        let templates: Vec<Instance> = is_defined_by
            .many(set)
            .filter_map(|link| links.relating.one(link))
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
                let hint =
                    checker.hint(&name, standard.iter().chain(own.iter()).map(Template::name));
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

impl<'m> Checker<'m> {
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

    fn hint<'a>(&mut self, name: &str, known: impl Iterator<Item = &'a str>) -> String {
        let hint = || {
            nearest(name, known)
                .map(|near| format!("; did you mean {}?", excerpt(near)))
                .unwrap_or_default()
        };
        if self.hints.len() < 1000 {
            self.hints.entry(name.into()).or_insert_with(hint).clone()
        } else {
            self.hints.get(name).cloned().unwrap_or_default()
        }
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

    fn against(&mut self, set: Instance<'m>, template: &Template, rules: &Rules) {
        let (words, title) = (&self.words, excerpt(template.name()));
        let occurrences = self
            .occurrences
            .many(set)
            .flat_map(|relationship| words.definition.related.many(relationship));
        let mut misfits = occurrences
            .chain(self.types.many(set))
            .filter(|&object| !self.applicability.allows(template, object, words));
        if let Some(first) = misfits.next() {
            let others = Some(misfits.count())
                .filter(|&count| count > 0)
                .map(|count| format!(" and {count} more"))
                .unwrap_or_default();
            let entities = excerpt(&template.applies_to().collect::<Vec<_>>().join(", "));
            self.report(
                set,
                rules.applies_to,
                "Name",
                format!(
                    "{title} applies to {entities}, but is attached to {}{others}",
                    label(first)
                ),
            );
        }
        for (path, quantity) in leaves(&self.words, set, &mut |_, _| {}) {
            match (template.quantities.get(&*path), self.kinds.of_quantity(quantity)) {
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
                    let near =
                        nearest(&path, template.quantities.keys().take(1000).map(String::as_str));
                    let hint = near
                        .map(|near| format!("; did you mean {}?", excerpt(near)))
                        .unwrap_or_default();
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
