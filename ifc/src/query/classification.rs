//! The classes that an element is put in.

use std::borrow::Cow;

use expressly_runtime::{Instance, Result};

use super::structure::climb;
use crate::vocabulary::{Words, named, text};

/// An element's class in one system, such as Uniclass.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Classification<'m> {
    /// What is associated with the element; as a rule, an IfcClassificationReference.
    pub instance: Instance<'m>,
    /// The name of the system.
    pub system: Option<Cow<'m, str>>,
    /// The class's code in that system.
    pub code: Option<Cow<'m, str>>,
    /// The class's name.
    pub name: Option<Cow<'m, str>>,
}

/// The object's own, then its type's in other systems.
pub(crate) fn of<'m>(object: Instance<'m>, words: &Words) -> Result<Vec<Classification<'m>>> {
    let own = |holder| {
        words
            .classifying
            .over(holder)
            .filter_map(|each| words.classifying.relating.one(each))
            .map(read)
    };
    let mut all: Vec<Classification> = own(object).collect::<Result<_>>()?;
    let stated = all.len();
    for inherited in words.typing.relating_of(object).into_iter().flat_map(own) {
        let inherited = inherited?;
        if !all[..stated].iter().any(|own| own.system == inherited.system) {
            all.push(inherited);
        }
    }
    Ok(all)
}

fn read(instance: Instance<'_>) -> Result<Classification<'_>> {
    let is_system = |own: Instance| own.is_a("IfcClassification");
    let system = climb(
        instance,
        |own| named(own, &["ReferencedSource"]).as_instance(),
        |own| is_system(own).then_some(own),
    )?;
    // A notation of IFC2x3 has its code in facets.
    let facets: Vec<_> = named(instance, &["NotationFacets"])
        .instances()
        .filter_map(|own| text(named(own, &["NotationValue"])))
        .collect();
    let code = text(named(instance, &["Identification", "ItemReference"]));
    Ok(Classification {
        instance,
        system: system.and_then(|own| text(named(own, &["Name"]))),
        code: code.or_else(|| (!facets.is_empty()).then(|| facets.join(" ").into())),
        name: text(named(instance, &["Name"])).filter(|_| !is_system(instance)),
    })
}
