//! The layout of an instance: which entities it belongs to, and where each attribute is.

use std::{
    borrow::Cow,
    sync::{Arc, Mutex, OnceLock, PoisonError},
};

use foldhash::HashMap;

use super::{
    AggregateKind, Schema,
    index::TypeSet,
    tables::{AggregateType, Attribute, Role, Type},
};

/// The shape of a slot that holds no instance.
pub(crate) const VACANT: u16 = 0;
/// The shape of an instance whose entity the schema does not have.
pub(crate) const UNKNOWN: u16 = 1;
const FIRST_ENTITY: u16 = 2;
/// How many different combinations of entities the complex instances of one model may use.
pub(crate) const MAX_COMBINATIONS: usize = 4096;

/// Slots from here up point into [`Shape::computed`]; those below are positions in the record.
pub(crate) const COMPUTED: u16 = 0x8000;
pub(crate) const ABSENT: u16 = u16::MAX;

pub(crate) struct Shape {
    /// The entities that are no supertype of another one here; several for a complex instance.
    pub(crate) leaves: Vec<u16>,
    /// The leaves and their supertypes, in attribute order.
    pub(crate) entities: Vec<u16>,
    pub(crate) types: TypeSet,
    /// By attribute number: where this shape has the attribute.
    pub(crate) slots: Box<[u16]>,
    /// The values of the record, in order.
    pub(crate) fields: Vec<Field>,
    /// The most specific declarations of the derived and inverse attributes.
    pub(crate) computed: Vec<u16>,
    pub(crate) computed_tables: Vec<&'static Attribute>,
    /// Whether the schema follows any of the fields backwards.
    pub(crate) has_indexed: bool,
    /// Why no instance may have this shape, if that is so.
    pub(crate) illegality: Option<String>,
}

/// One position in a record.
pub struct Field {
    pub(crate) original: u16,
    pub(crate) name: &'static str,
    pub(crate) ty: Type,
    /// The defined type or enumeration that it is, if any; and the aggregate, if that is no ARRAY.
    pub(crate) tag: Option<u16>,
    pub(crate) list: Option<&'static AggregateType>,
    /// The declarations that no other one here refines; a value must satisfy them all.
    pub(crate) declarations: Vec<u16>,
    pub(crate) optional: bool,
    /// Redeclared as DERIVE, so written as `*`.
    pub(crate) derived: bool,
    pub(crate) indexed: bool,
}

impl Shape {
    pub(crate) fn new(schema: &Schema, leaves: Vec<u16>) -> Self {
        let entities = schema.lineage(&leaves);
        let mut shape = Self {
            types: TypeSet::new(schema.tables.declarations.len()),
            slots: vec![ABSENT; schema.index().attributes.len()].into(),
            fields: Vec::new(),
            computed: Vec::new(),
            computed_tables: Vec::new(),
            has_indexed: false,
            illegality: None,
            leaves,
            entities,
        };
        for &leaf in &shape.leaves {
            schema.type_set(leaf).iter().for_each(|id| _ = shape.types.insert(id));
        }
        let own = shape.entities.iter().flat_map(|&entity| schema.own_attributes(entity));
        let attributes: Vec<u16> = own.map(|(id, _)| id).collect();
        attributes.iter().for_each(|&id| shape.declare(schema, id));
        for id in attributes {
            shape.slots[usize::from(id)] = shape.slots[usize::from(schema.original(id))];
        }
        for field in &mut shape.fields {
            field.list =
                schema.aggregate_type(field.ty).filter(|ty| ty.kind != AggregateKind::Array);
            field.tag = match field.ty {
                Type::Named(id) if !schema.is_entity(id) && !schema.is_select(id) => Some(id),
                _ => None,
            };
        }
        shape.computed_tables =
            shape.computed.iter().map(|&id| schema.attribute_table(id)).collect();
        shape.illegality = shape.find_illegality(schema);
        shape
    }

    fn declare(&mut self, schema: &Schema, id: u16) {
        let attribute = schema.attribute_table(id);
        let original = schema.original(id);
        let slot = &mut self.slots[usize::from(original)];
        let field = self.fields.iter_mut().find(|field| field.original == original);
        match (attribute.role, field) {
            (Role::Explicit, None) => {
                *slot = self.fields.len() as u16;
                self.has_indexed |= attribute.indexed;
                self.fields.push(Field {
                    original,
                    name: attribute.name,
                    ty: attribute.ty,
                    tag: None,
                    list: None,
                    declarations: vec![id],
                    optional: attribute.optional,
                    derived: false,
                    indexed: attribute.indexed,
                });
            }
            (Role::Explicit, Some(field)) => {
                let above = schema.type_set(schema.owner(id));
                field
                    .declarations
                    .retain(|&other| attribute.widens || !above.contains(schema.owner(other)));
                field.declarations.push(id);
                field.optional &= attribute.optional;
                field.name = attribute.name;
                // A value keeps the encoding of its first declaration: where a SELECT is narrowed
                // to one of its defined types, the file still names that type.
                if !matches!(field.ty, Type::Named(select) if schema.is_select(select)) {
                    field.ty = attribute.ty;
                }
            }
            (_, field) => {
                if let Some(field) = field {
                    field.derived = true;
                }
                if *slot == ABSENT || *slot < COMPUTED {
                    *slot = COMPUTED + self.computed.len() as u16;
                    self.computed.push(id);
                } else {
                    self.computed[usize::from(*slot - COMPUTED)] = id;
                }
            }
        }
    }

    #[inline]
    pub(crate) fn slot(&self, attribute: u16) -> u16 {
        self.slots.get(usize::from(attribute)).copied().unwrap_or(ABSENT)
    }

    /// The attribute of that name, preferring the most specific entity's.
    pub(crate) fn find(&self, schema: &Schema, name: &str) -> Option<u16> {
        let mut all = self.entities.iter().rev().flat_map(|&entity| schema.own_attributes(entity));
        all.find(|(_, attribute)| attribute.name.eq_ignore_ascii_case(name)).map(|(id, _)| id)
    }

    pub(crate) fn name(&self, schema: &Schema) -> Cow<'static, str> {
        match self.leaves[..] {
            [leaf] => schema.table(leaf).name.into(),
            _ => {
                let names: Vec<_> = self.leaves.iter().map(|&id| schema.table(id).name).collect();
                names.join("+").into()
            }
        }
    }

    /// The positions of the values that `entity` contributes to a record.
    pub(crate) fn part(&self, schema: &Schema, entity: u16) -> impl Iterator<Item = usize> {
        let own = move |at: &usize| schema.owner(self.fields[*at].original) == entity;
        (0..self.fields.len()).filter(own)
    }
}

/// The shapes that a model uses, each built when first needed.
pub(crate) struct Shapes {
    schema: &'static Schema,
    shapes: Box<[OnceLock<Arc<Shape>>]>,
    combinations: Mutex<HashMap<Vec<u16>, u16>>,
}

impl Shapes {
    pub(crate) fn new(schema: &'static Schema) -> Self {
        let count = usize::from(FIRST_ENTITY) + schema.tables.declarations.len() + MAX_COMBINATIONS;
        let shapes = (0..count).map(|_| OnceLock::new()).collect();
        Self { schema, shapes, combinations: Mutex::default() }
    }

    pub(crate) fn len(&self) -> usize {
        self.shapes.len()
    }

    /// The shape of a plain instance of `entity`.
    #[inline]
    pub(crate) fn simple(entity: u16) -> u16 {
        FIRST_ENTITY + entity
    }

    #[inline]
    pub(crate) fn get(&self, id: u16) -> &Shape {
        self.shapes[usize::from(id)].get_or_init(|| match id.checked_sub(FIRST_ENTITY) {
            Some(entity) => self.schema.shape(entity).clone(),
            None => Arc::new(Shape::new(self.schema, Vec::new())),
        })
    }

    /// The shape of an instance of all these entities; `None` past [`MAX_COMBINATIONS`].
    pub(crate) fn combine(&self, entities: &[u16]) -> Option<u16> {
        let is_leaf = |&entity: &u16| {
            let below =
                |&other: &u16| other != entity && self.schema.type_set(other).contains(entity);
            !entities.iter().any(below)
        };
        let mut leaves: Vec<u16> = entities.iter().copied().filter(is_leaf).collect();
        leaves.sort_unstable();
        leaves.dedup();
        if let [leaf] = leaves[..] {
            return Some(Self::simple(leaf));
        }
        let mut combinations = self.combinations.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(&id) = combinations.get(&leaves) {
            return Some(id);
        }
        let id = self.shapes.len() - MAX_COMBINATIONS + combinations.len();
        self.shapes.get(id)?.get_or_init(|| Arc::new(Shape::new(self.schema, leaves.clone())));
        combinations.insert(leaves, id as u16);
        Some(id as u16)
    }
}

impl Clone for Shapes {
    fn clone(&self) -> Self {
        let combinations = self.combinations.lock().unwrap_or_else(PoisonError::into_inner).clone();
        let copy = Self::new(self.schema);
        for (leaves, &id) in &combinations {
            copy.shapes[usize::from(id)]
                .get_or_init(|| Arc::new(Shape::new(self.schema, leaves.clone())));
        }
        Self { combinations: combinations.into(), ..copy }
    }
}
