//! Keeping an object's values as properties, where the new release has no attribute for them.

use std::collections::BTreeMap;

use expressly_migrate::{
    __private::{Datum, Draft, Work},
    Outcome::{Converted, Lost},
};

use super::{convert, new_id};

/// The properties to give each object.
#[derive(Default)]
pub(super) struct Kept(BTreeMap<u64, BTreeMap<String, Datum>>);

fn set_name(work: &Work<'_>) -> String {
    format!("Migrated_{}", work.plan.from.name())
}

impl Kept {
    pub(super) fn add(&mut self, number: u64, name: &str, datum: Datum) {
        self.0.entry(number).or_default().insert(name.into(), datum);
    }

    pub(super) fn keep(
        &mut self,
        draft: &mut Draft<'_>,
        subject: &str,
        datum: &Datum,
        work: &mut Work<'_>,
    ) -> bool {
        let (name, datum) =
            (subject.rsplit('.').next().unwrap_or(subject), work.resolved(datum).clone());
        // It says no more than an attribute that is not there.
        if datum == Datum::Item("NOTDEFINED") {
            work.notes.add(
                Converted,
                subject,
                "is left out, because it is NOTDEFINED",
                draft.number,
            );
            return true;
        }
        if name == "ObjectPlacement" && draft.take("Representation") != Datum::Unset {
            work.notes.add(
                Lost,
                "IfcProduct.Representation",
                "would be in the wrong place without its placement",
                draft.number,
            );
        }
        let is_plain = !matches!(
            datum.bare(),
            Datum::Ref(_) | Datum::List(_) | Datum::Unreadable | Datum::Binary(_)
        );
        let is_kept = is_plain && draft.source.is_some_and(|own| own.is_a("IfcObjectDefinition"));
        if is_kept {
            self.add(draft.number, name, datum);
            work.notes.add(
                Converted,
                subject,
                format!("became a property in {}", set_name(work)),
                draft.number,
            );
        }
        is_kept
    }

    /// Gives each object its set.
    pub(super) fn write(self, work: &mut Work<'_>) {
        convert::rename_members(work);
        let set_name = set_name(work);
        for (number, values) in self.0 {
            let Some(history) =
                work.reopen(number).and_then(|own| own.get("OwnerHistory").cloned())
            else {
                continue;
            };
            if values.contains_key("Entity") {
                work.notes.add(
                    Converted,
                    "The former entity",
                    format!("is the property Entity in {set_name}"),
                    number,
                );
            }
            let properties =
                values.into_iter().map(|(name, datum)| property(&name, datum, work)).collect();
            let root = || [("GlobalId", new_id()), ("OwnerHistory", history.clone())];
            let own = [("Name", set_name.as_str().into()), ("HasProperties", properties)];
            let set = work.add("IfcPropertySet", root().into_iter().chain(own));
            match work.reopen(number).filter(|own| own.get("HasPropertySets").is_some()) {
                Some(ty) => {
                    let sets = ty.take("HasPropertySets");
                    ty.set(
                        "HasPropertySets",
                        sets.members().iter().cloned().chain([set]).collect(),
                    );
                }
                None => {
                    let own = [
                        ("RelatedObjects", Datum::Ref(number)),
                        ("RelatingPropertyDefinition", set),
                    ];
                    work.add("IfcRelDefinesByProperties", root().into_iter().chain(own));
                }
            }
        }
    }
}

/// A property with a plain value, of its own type if properties may have that.
pub(super) fn property(name: &str, datum: Datum, work: &mut Work<'_>) -> Datum {
    let find = |name| work.plan.to.find_declaration(name);
    let is_value = |ty| find(ty).zip(find("IfcValue")).is_some_and(|(ty, value)| ty.is_a(value));
    let ty = match (&datum, datum.bare()) {
        (Datum::Of(ty, _) | Datum::Typed(ty, _), _) if is_value(ty) => ty,
        (_, Datum::Integer(_)) => "IfcInteger",
        (_, Datum::Real(_)) => "IfcReal",
        (_, Datum::Logical(expressly_runtime::Logical::Unknown)) => "IfcLogical",
        (_, Datum::Logical(_)) => "IfcBoolean",
        _ => "IfcLabel",
    };
    let value = Datum::Typed(ty, Box::new(datum.bare().clone()));
    work.add("IfcPropertySingleValue", [("Name", name.into()), ("NominalValue", value)])
}
