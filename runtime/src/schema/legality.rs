//! Whether a combination of entities may be instantiated (ISO 10303-11, 9.2.5 and annex B).

use super::{Schema, Shape, tables::Subtypes};

impl Shape {
    /// Why no instance may have this shape, if that is so.
    pub(super) fn find_illegality(&self, schema: &Schema) -> Option<String> {
        let names = |ids: &[u16]| {
            ids.iter().map(|&id| schema.table(id).name).collect::<Vec<_>>().join(" and ")
        };
        if let Some(&leaf) = self.leaves.iter().find(|&&leaf| schema.table(leaf).is_abstract) {
            let name = schema.table(leaf).name;
            return Some(format!("{name} is abstract; an instance must be of one of its subtypes"));
        }
        if !self.is_connected(schema) {
            return Some(format!("{} have no supertype in common", names(&self.leaves)));
        }
        for &entity in &self.entities {
            let supertype = schema.table(entity);
            for constraint in supertype.constraints {
                let name = supertype.name;
                let present = constraint.among(&self.entities);
                match constraint {
                    Subtypes::TotalOver(all) if present.is_empty() => {
                        let all = names(all).replace(" and ", " or ");
                        return Some(format!("every {name} must also be {all}"));
                    }
                    _ if present.is_empty() || constraint.allows(&present) => {}
                    _ if present.len() == 1 => {
                        let alone = names(&present);
                        return Some(format!("{name} allows {alone} only with another subtype"));
                    }
                    _ => {
                        return Some(format!("{name} does not allow {} together", names(&present)));
                    }
                }
            }
        }
        None
    }

    fn is_connected(&self, schema: &Schema) -> bool {
        let mut apart: Vec<Vec<u16>> =
            self.leaves.iter().map(|&id| schema.lineage(&[id])).collect();
        let mut joined = apart.pop().unwrap_or_default();
        while let Some(at) = apart.iter().position(|next| next.iter().any(|id| joined.contains(id)))
        {
            joined.extend(apart.swap_remove(at));
        }
        apart.is_empty()
    }
}

impl Subtypes {
    fn mentions(&self, entity: u16) -> bool {
        match self {
            Self::Entity(id) => *id == entity,
            Self::OneOfEntities(ids) | Self::TotalOver(ids) => ids.contains(&entity),
            Self::OneOf(parts) | Self::And(parts) | Self::AndOr(parts) => {
                parts.iter().any(|part| part.mentions(entity))
            }
        }
    }

    fn among(&self, entities: &[u16]) -> Vec<u16> {
        entities.iter().copied().filter(|&entity| self.mentions(entity)).collect()
    }

    /// Whether the expression yields exactly `present`, which are entities that it mentions.
    fn allows(&self, present: &[u16]) -> bool {
        match self {
            Self::Entity(_) | Self::OneOfEntities(_) => present.len() == 1,
            Self::TotalOver(_) => true,
            Self::OneOf(parts) => parts
                .iter()
                .any(|part| part.among(present).len() == present.len() && part.allows(present)),
            Self::And(parts) => parts.iter().all(|part| {
                let own = part.among(present);
                !own.is_empty() && part.allows(&own)
            }),
            Self::AndOr(parts) => {
                let fits = |part: &&Subtypes| {
                    let own = part.among(present);
                    !own.is_empty() && part.allows(&own)
                };
                // An entity may stand in several operands; one that accounts for it is enough.
                let fitting: Vec<_> = parts.iter().filter(fits).collect();
                present.iter().all(|&entity| fitting.iter().any(|part| part.mentions(entity)))
            }
        }
    }
}
