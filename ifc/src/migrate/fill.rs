//! Values for attributes that the new release requires and the source does not have. No measure is ever made up.

use std::time::{SystemTime, UNIX_EPOCH};

use expressly_migrate::__private::{Datum, Domain, Draft, Place, Work};
use expressly_runtime::{Instance, Logical};

use super::{new_id, one, table, value};

#[derive(Default)]
pub(super) struct Filler {
    history: Option<(Datum, String)>,
}

impl Filler {
    pub(super) fn fill(
        &mut self,
        draft: &Draft<'_>,
        place: &Place,
        work: &mut Work<'_>,
    ) -> Option<(Datum, String)> {
        let said = |datum, text: &str| Some((datum, text.to_owned()));
        let source = draft.source;
        let was_unset =
            source.is_none_or(|own| value(own, place.name) == expressly_runtime::Value::Unset);
        match (place.attribute.entity().name(), place.name, work.plan.under(&place.domain)) {
            (_, "OwnerHistory", _) => {
                if self
                    .history
                    .as_ref()
                    .is_none_or(|own| matches!(own.0, Datum::Ref(number) if work.is_gone(number)))
                {
                    self.history = Some(history(work));
                }
                self.history.clone()
            }
            (_, "Position", &Domain::Named(own))
                if was_unset && own.name().starts_with("IfcAxis2Placement") =>
            {
                said(
                    origin(own.name().ends_with("2D"), work),
                    "is the origin, as it was by default",
                )
            }
            ("IfcProject", "RepresentationContexts", _) => {
                let values = [
                    ("ContextType", "Model".into()),
                    ("CoordinateSpaceDimension", Datum::Integer(3)),
                    ("WorldCoordinateSystem", origin(false, work)),
                ];
                said(
                    Datum::List(vec![work.add("IfcGeometricRepresentationContext", values)]),
                    "is a new model context",
                )
            }
            ("IfcProject", ..) => {
                said(Datum::Unset, "is required, and is left unset for you to give")
            }
            ("IfcRelSpaceBoundary", "RelatedBuildingElement", _) if was_unset => {
                let values =
                    [("GlobalId", new_id()), ("OwnerHistory", draft.get("OwnerHistory")?.clone())];
                said(work.add("IfcVirtualElement", values), "is a new IfcVirtualElement")
            }
            ("IfcRelSequence", "TimeLag", _) => said(Datum::Real(0.0), "is 0"),
            ("IfcSweptDiskSolid", name @ ("StartParam" | "EndParam"), _) if was_unset => {
                let points = value(
                    one(source?, "Directrix").filter(|own| own.is_a("IfcPolyline"))?,
                    "Points",
                );
                let end = points.instances().count().checked_sub(1)?;
                said(
                    Datum::Real(if name == "EndParam" { end as f64 } else { 0.0 }),
                    "is the end of the directrix, as it was by default",
                )
            }
            (.., &Domain::Named(own)) => {
                let item = table::DEFAULT_ITEMS
                    .iter()
                    .find(|item| own.items().any(|each| each == **item))?;
                said(Datum::Item(item), &format!("is {item}"))
            }
            (_, name, Domain::Boolean) if table::FALSE_BY_DEFAULT.contains(&name) => {
                said(Datum::Logical(Logical::False), "is false")
            }
            // Identifiers must often be unique.
            (_, name, Domain::Text(_)) if was_unset => match draft.get("GlobalId") {
                Some(id) if name.to_lowercase().ends_with("id") || name == "Identifier" => {
                    said(id.clone(), "is the GlobalId")
                }
                _ => said("".into(), "is an empty text"),
            },
            _ => None,
        }
    }
}

/// Whether the entity that a product is to become requires a number or a reference that the product does not give.
pub(super) fn lacks_a_measure(source: Instance<'_>, draft: &Draft<'_>, work: &Work<'_>) -> bool {
    let is_other = |attribute: &expressly_runtime::Attribute| {
        attribute.kind() == expressly_runtime::AttributeKind::Explicit
            && !attribute.is_optional()
            && source.find_attribute(attribute.name()).is_none_or(|own| own.is_optional())
            && draft.get(attribute.name()).is_none_or(|own| *own == Datum::Unset)
    };
    let mut missing = draft.entities.iter().flat_map(|own| own.attributes()).filter(is_other);
    missing.any(|attribute| {
        attribute.name() != "OwnerHistory"
            && !table::FALSE_BY_DEFAULT.contains(&attribute.name())
            && attribute.named_type().is_none_or(|ty| {
                !matches!(work.plan.under(&Domain::Named(ty)), Domain::Text(_))
                    && !ty.items().any(|item| table::DEFAULT_ITEMS.contains(&item))
            })
    })
}

fn origin(is_flat: bool, work: &mut Work<'_>) -> Datum {
    let point = work.emit(
        "IfcCartesianPoint",
        &[Datum::List(vec![Datum::Real(0.0); if is_flat { 2 } else { 3 }])],
    );
    match is_flat {
        true => work.emit("IfcAxis2Placement2D", &[point, Datum::Unset]),
        false => work.emit("IfcAxis2Placement3D", &[point, Datum::Unset, Datum::Unset]),
    }
}

/// The project's owner history, or else any, or else a new one.
fn history(work: &mut Work<'_>) -> (Datum, String) {
    let all = |entity| work.source.instances_of(entity).into_iter().flatten();
    let mut known =
        all("IfcProject").filter_map(|own| one(own, "OwnerHistory")).chain(all("IfcOwnerHistory"));
    if let Some(own) = known.find(|own| own.is_a("IfcOwnerHistory") && !work.is_gone(own.number()))
    {
        return (own.into(), format!("is the model's owner history #{}", own.number()));
    }
    let person = work.add("IfcPerson", [("FamilyName", "Unknown".into())]);
    let organization = work.add("IfcOrganization", [("Name", "Unknown".into())]);
    let user = work.add(
        "IfcPersonAndOrganization",
        [("ThePerson", person), ("TheOrganization", organization)],
    );
    let developer = work.add("IfcOrganization", [("Name", "Expressly".into())]);
    let names = [
        ("Version", env!("CARGO_PKG_VERSION")),
        ("ApplicationFullName", "Expressly"),
        ("ApplicationIdentifier", "Expressly"),
    ];
    let names = names.into_iter().map(|(name, text)| (name, text.into()));
    let application =
        work.add("IfcApplication", names.chain([("ApplicationDeveloper", developer)]));
    let now = SystemTime::now().duration_since(UNIX_EPOCH).map_or(0, |since| since.as_secs());
    let values = [
        ("OwningUser", user),
        ("OwningApplication", application),
        ("CreationDate", Datum::Integer(now as i64)),
    ];
    (
        work.add("IfcOwnerHistory", values),
        "is a new owner history with an unknown user, because the model has none".into(),
    )
}
