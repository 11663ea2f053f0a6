//! What an element is made of.

use std::borrow::Cow;

use expressly_runtime::{Instance, Result, Value};

use super::Reading;
use crate::{
    units::Units,
    vocabulary::{Words, invalid, label, named, text},
};

/// One material of an element: all of it, or a layer, a constituent or a profile.
#[derive(Clone, Debug)]
pub struct Material<'m> {
    material: Option<Instance<'m>>,
    part: Option<Instance<'m>>,
    thickness: Option<Reading<'m>>,
    fraction: Option<f64>,
}

impl<'m> Material<'m> {
    /// The IfcMaterial. A layer of air may have none.
    pub fn instance(&self) -> Option<Instance<'m>> {
        self.material
    }

    /// The name of the IfcMaterial.
    pub fn name(&self) -> Option<Cow<'m, str>> {
        text(named(self.material?, &["Name"]))
    }

    /// The IfcMaterialLayer, IfcMaterialConstituent or IfcMaterialProfile, if it is in one.
    pub fn part(&self) -> Option<Instance<'m>> {
        self.part
    }

    /// A layer's thickness.
    pub fn thickness(&self) -> Option<&Reading<'m>> {
        self.thickness.as_ref()
    }

    /// Its share of the element: a constituent's as it is stated, a layer's by the thicknesses, and
    /// 1 for an only material.
    pub fn fraction(&self) -> Option<f64> {
        self.fraction
    }
}

/// What is associated with the object, or else with its type.
pub(crate) fn definition<'m>(object: Instance<'m>, words: &Words) -> Option<Instance<'m>> {
    words
        .making
        .relating_of(object)
        .or_else(|| words.making.relating_of(words.typing.relating_of(object)?))
}

/// The materials in an IfcMaterialSelect, in their order.
pub(crate) fn read<'m>(
    definition: Instance<'m>,
    units: &mut Units<'m>,
) -> Result<Vec<Material<'m>>> {
    let words = Words::around(definition);
    let unreadable = || invalid(format!("the materials of {} cannot be read", label(definition)));
    let within = |holder: Instance<'m>, names: &[&str]| match names
        .iter()
        .find_map(|name| holder.find_attribute(name))
    {
        None => Ok(vec![holder]),
        Some(attribute) => match holder.get(attribute)? {
            Value::Unset => Ok(Vec::new()),
            Value::Aggregate(members) => {
                members.map(|member| member.as_instance().ok_or_else(unreadable)).collect()
            }
            other => other.as_instance().map(|one| vec![one]).ok_or_else(unreadable),
        },
    };
    let set =
        within(definition, &["ForLayerSet", "ForProfileSet"])?.pop().ok_or_else(unreadable)?;
    let mut all = Vec::new();
    for member in
        within(set, &["MaterialLayers", "MaterialConstituents", "MaterialProfiles", "Materials"])?
    {
        let material = within(member, &["Material"])?.pop();
        let thickness =
            member.find_attribute("LayerThickness").map(|own| member.get(own)).transpose()?;
        if material.is_some_and(|own| !words.material.has(own))
            || thickness.as_ref().is_some_and(|own| own.as_f64().is_none())
        {
            return Err(unreadable());
        }
        all.push(Material {
            material,
            part: Some(member).filter(|&own| material != Some(own)),
            thickness: thickness
                .map(|own| Reading::new(own, "IfcLengthMeasure", member, &Value::Unset, units)),
            fraction: named(member, &["Fraction"]).as_f64(),
        });
    }
    let thickness = |each: &Material| each.thickness.as_ref()?.value().as_f64();
    let (total, is_alone) = (all.iter().filter_map(thickness).sum::<f64>(), all.len() == 1);
    for each in &mut all {
        let by_thickness = thickness(each).filter(|_| total > 0.0).map(|own| own / total);
        each.fraction = each.fraction.or(by_thickness).or(is_alone.then_some(1.0));
    }
    Ok(all)
}
