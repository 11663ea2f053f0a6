//! Dividing an element's volumes among its materials.

use std::{borrow::Cow, sync::Arc};

use expressly_runtime::Instance;
use foldhash::{HashMap, HashSet};

use super::{Element, Quantity, QuantityKind, context::joined, element::Share};
use crate::{
    Material,
    query::{material, sets::member_name},
    units::Units,
    vocabulary::{Words, named, text},
};

/// Stated fractions that add up to within this of 1 have only been rounded.
const ROUNDING: f64 = 0.011;

/// A material's name, or none for a layer of air, with its weight among the others.
type Weight = (Option<String>, f64);

/// `sources` has the object that each part without materials has its own from.
pub(super) fn all<'m>(elements: &mut [Element<'m>], sources: &HashMap<usize, Instance<'m>>) {
    let (mut units, mut known) = (HashMap::<usize, Units>::default(), HashMap::default());
    for (at, element) in
        elements.iter_mut().enumerate().filter(|(_, own)| own.quantities.iter().any(is_divisible))
    {
        // Such a part is one layer of its whole, not a piece with all of them.
        let source =
            sources.get(&at).copied().filter(|_| !element.instance.is_a("IfcBuildingElementPart"));
        let definition = material::definition(
            source.unwrap_or(element.instance),
            Words::around(element.instance),
        );
        let (materials, stated) = &*known.entry(definition).or_insert_with(|| {
            let read = definition
                .and_then(|own| material::read(own, units.entry(element.file.0).or_default()).ok());
            let materials = read.unwrap_or_default();
            let stated = by_fractions(&materials).or_else(|| by_thicknesses(&materials));
            (materials, stated)
        });
        let (layers, mut rows) = (Layers::of(&element.quantities, materials), Vec::new());
        for quantity in &element.quantities {
            let shares = is_divisible(quantity)
                .then(|| layers.shares(quantity.name()).or_else(|| stated.clone()));
            match shares.flatten() {
                Some(shares) => rows.extend(
                    shares.into_iter().map(|own| Quantity { share: Some(own), ..quantity.clone() }),
                ),
                None => rows.push(quantity.clone()),
            }
        }
        element.quantities = rows;
    }
}

fn is_divisible(quantity: &Quantity<'_>) -> bool {
    quantity.kind() == QuantityKind::Volume && quantity.measured.within.is_none()
}

/// Each material's share of the sum of the weights; `None` if they cannot be shares.
fn shares(
    weights: impl IntoIterator<Item = Weight>,
    basis: &'static str,
) -> Option<Vec<Arc<Share>>> {
    let (mut merged, mut places) = (Vec::<Weight>::new(), HashMap::default());
    for (material, weight) in weights {
        if weight < 0.0 {
            return None;
        } else if weight > 0.0 {
            let at = *places.entry(material.clone()).or_insert(merged.len());
            merged.extend((at == merged.len()).then_some((material, 0.0)));
            merged[at].1 += weight;
        }
    }
    let (sum, basis) =
        (merged.iter().map(|own| own.1).sum::<f64>(), (merged.len() > 1).then_some(basis));
    let share =
        |(material, weight): Weight| Arc::new(Share { material, fraction: weight / sum, basis });
    (sum > 0.0 && sum.is_finite()).then(|| merged.into_iter().map(share).collect())
}

fn name(material: &Material<'_>) -> Option<String> {
    material.name().map(Cow::into_owned)
}

/// What the fractions leave falls to the constituents that state none, or else to no material.
fn by_fractions(materials: &[Material<'_>]) -> Option<Vec<Arc<Share>>> {
    let fraction = |each: &Material| named(each.part()?, &["Fraction"]).as_f64();
    let mut weights: Vec<Weight> =
        materials.iter().filter_map(|each| Some((name(each), fraction(each)?))).collect();
    let rest = 1.0 - weights.iter().map(|own| own.1).sum::<f64>();
    if weights.is_empty() || rest < -ROUNDING {
        return None;
    } else if rest > ROUNDING {
        let others: Vec<_> =
            materials.iter().filter(|each| fraction(each).is_none()).filter_map(name).collect();
        weights.push((joined(&others).map(|own| own.to_string()), rest));
    }
    shares(weights, "fractions")
}

fn by_thicknesses(materials: &[Material<'_>]) -> Option<Vec<Arc<Share>>> {
    let weight = |each: &Material| Some((name(each), each.thickness()?.value().as_f64()?));
    shares(materials.iter().map(weight).collect::<Option<Vec<_>>>()?, "thicknesses")
}

/// What the complex quantities that stand for an element's layers state, by the name of each part.
struct Layers(Vec<(String, QuantityKind, Vec<Weight>)>);

impl Layers {
    fn of(quantities: &[Quantity<'_>], materials: &[Material<'_>]) -> Self {
        let nested = || {
            quantities
                .iter()
                .filter(|own| !own.is_repeat())
                .filter_map(|own| Some((own, own.measured.within?.0)))
        };
        if nested().next().is_none() {
            return Self(Vec::new());
        }
        let titles = materials.iter().flat_map(|each| {
            let part = each.part().and_then(|own| text(named(own, &["Name"])));
            part.into_iter().chain(each.name()).map(|title| (title, name(each)))
        });
        let titles: HashMap<_, _> = titles.collect();
        let (mut columns, mut places, mut layers) =
            (Vec::new(), HashMap::default(), HashMap::<_, HashSet<_>>::default());
        for (quantity, within) in nested() {
            let words = Words::around(within);
            let (title, part) =
                (member_name(within, words), member_name(quantity.instance(), words));
            let is_layer = text(named(within, &["Discrimination"]))
                .is_some_and(|own| own.eq_ignore_ascii_case("layer"));
            let Some(material) =
                titles.get(&title).cloned().or_else(|| is_layer.then(|| Some(title.into())))
            else {
                continue;
            };
            layers.entry(quantity.set()).or_default().insert(within);
            let at = *places
                .entry((quantity.set(), part.clone(), quantity.kind()))
                .or_insert(columns.len());
            columns.extend(
                (at == columns.len())
                    .then(|| (quantity.set(), (part.into(), quantity.kind(), Vec::new()))),
            );
            columns[at].1.2.extend(quantity.si_value().map(|value| (material, value)));
        }
        // A figure serves only if each layer has it, and the layers are the element's materials.
        let wanted: HashSet<_> = materials.iter().filter_map(name).collect();
        columns.retain(|(set, (.., weights))| {
            let found: HashSet<_> = weights.iter().filter_map(|own| own.0.clone()).collect();
            weights.len() == layers[set].len() && (wanted.is_empty() || found == wanted)
        });
        Self(columns.into_iter().map(|own| own.1).collect())
    }

    /// By the layers' volumes of that name, or else by other volumes, or else by their widths.
    fn shares(&self, volume: &str) -> Option<Vec<Arc<Share>>> {
        let rank = |(name, kind, _): &(String, QuantityKind, _)| match kind {
            QuantityKind::Volume => Some(usize::from(name != volume)),
            QuantityKind::Length if ["Width", "Thickness"].contains(&name.as_str()) => Some(2),
            _ => None,
        };
        let (_, best) =
            self.0.iter().filter_map(|own| Some((rank(own)?, own))).min_by_key(|own| own.0)?;
        shares(best.2.clone(), "quantities")
    }
}
