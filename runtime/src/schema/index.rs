//! Look-ups over a schema's tables, built on first use.

use std::sync::{Arc, OnceLock};

use super::{
    Keywords, Schema, Shape,
    tables::{self, AggregateType, Form, Type},
};

pub(crate) struct Index {
    /// Every attribute with its declaring entity, in the order that numbers them.
    pub(crate) attributes: Vec<(u16, &'static tables::Attribute)>,
    /// The number of each declaration's first attribute.
    pub(crate) first_attribute: Vec<u16>,
    /// Declarations by upper-case name.
    pub(crate) names: Keywords,
    pub(crate) keywords: Vec<OnceLock<Keywords>>,
    pub(crate) items: Keywords,
    /// For each declaration, the SELECTs that list it and the types that rename such a SELECT.
    containers: Vec<Vec<u16>>,
    /// The shape of each entity, which all models share.
    shapes: Vec<OnceLock<Arc<Shape>>>,
    type_sets: Vec<OnceLock<TypeSet>>,
    listings: Vec<OnceLock<TypeSet>>,
    pub(crate) qualified: Vec<OnceLock<Vec<String>>>,
}

/// A set of declarations.
#[derive(Clone, PartialEq)]
pub(crate) struct TypeSet(Box<[u64]>);

impl TypeSet {
    pub(crate) fn new(capacity: usize) -> Self {
        Self(vec![0; capacity.div_ceil(64)].into())
    }

    #[inline]
    pub(crate) fn contains(&self, id: u16) -> bool {
        self.0.get(usize::from(id / 64)).is_some_and(|word| word >> (id % 64) & 1 == 1)
    }

    /// Returns whether the member is new.
    pub(crate) fn insert(&mut self, id: u16) -> bool {
        let new = !self.contains(id);
        self.0[usize::from(id / 64)] |= 1 << (id % 64);
        new
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = u16> {
        self.0.iter().zip(0u16..).flat_map(|(&word, high)| {
            let rest = |word: u64| (word != 0).then_some(word);
            std::iter::successors(rest(word), move |word| rest(word & (word - 1)))
                .map(move |word| high * 64 + word.trailing_zeros() as u16)
        })
    }
}

impl Index {
    fn new(schema: &Schema) -> Self {
        let declarations = schema.tables.declarations;
        let mut index = Self {
            attributes: Vec::new(),
            first_attribute: Vec::new(),
            names: Keywords::new(declarations.iter().map(|own| own.name).zip(0..)),
            keywords: schema.tables.scopes.iter().map(|_| OnceLock::new()).collect(),
            items: Keywords::new(schema.tables.items.iter().copied().zip(0..)),
            containers: vec![Vec::new(); declarations.len()],
            qualified: declarations.iter().map(|_| OnceLock::new()).collect(),
            listings: declarations.iter().map(|_| OnceLock::new()).collect(),
            shapes: declarations.iter().map(|_| OnceLock::new()).collect(),
            type_sets: declarations.iter().map(|_| OnceLock::new()).collect(),
        };
        for (declaration, id) in declarations.iter().zip(0u16..) {
            index.first_attribute.push(index.attributes.len() as u16);
            index.attributes.extend(declaration.attributes.iter().map(|attribute| (id, attribute)));
            match declaration.form {
                Form::Select(members) => members
                    .iter()
                    .for_each(|&member| index.containers[usize::from(member)].push(id)),
                Form::Defined(Type::Named(renamed)) if schema.is_select(renamed) => {
                    index.containers[usize::from(renamed)].push(id)
                }
                _ => {}
            }
        }
        index
    }
}

impl Schema {
    #[inline]
    pub(crate) fn index(&self) -> &Index {
        self.index.get_or_init(|| Index::new(self))
    }

    #[inline]
    pub(crate) fn table(&self, id: u16) -> &'static tables::Declaration {
        self.tables.declarations[usize::from(id)]
    }

    #[inline]
    pub(crate) fn attribute_table(&self, id: u16) -> &'static tables::Attribute {
        self.index().attributes[usize::from(id)].1
    }

    /// The shape of a plain instance of an entity.
    pub(crate) fn shape(&self, entity: u16) -> &Arc<Shape> {
        self.index().shapes[usize::from(entity)]
            .get_or_init(|| Arc::new(Shape::new(self, vec![entity])))
    }

    pub(crate) fn owner(&self, attribute: u16) -> u16 {
        self.index().attributes[usize::from(attribute)].0
    }

    /// The first declaration of an attribute, which identifies it through every redeclaration.
    pub(crate) fn original(&self, attribute: u16) -> u16 {
        self.attribute_table(attribute).redeclares.unwrap_or(attribute)
    }

    /// The attributes that an entity itself declares or redeclares.
    pub(crate) fn own_attributes(
        &self,
        entity: u16,
    ) -> impl Iterator<Item = (u16, &'static tables::Attribute)> + use<> {
        (self.index().first_attribute[usize::from(entity)]..).zip(self.table(entity).attributes)
    }

    pub(crate) fn item(&self, symbol: u16) -> &'static str {
        self.tables.items[usize::from(symbol)]
    }

    pub(crate) fn find(&self, name: &[u8]) -> Option<u16> {
        let names = &self.index().names;
        names.get(name).or_else(|| names.get(&name.to_ascii_uppercase()))
    }

    pub(crate) fn find_item(&self, name: &[u8]) -> Option<u16> {
        let items = &self.index().items;
        items.get(name).or_else(|| items.get(&name.to_ascii_uppercase()))
    }

    pub(crate) fn is_entity(&self, id: u16) -> bool {
        matches!(self.table(id).form, Form::Entity)
    }

    pub(crate) fn is_select(&self, id: u16) -> bool {
        matches!(self.form_of(Type::Named(id)), Some(Form::Select(_)))
    }

    /// Follows defined types down to one that is not a renaming.
    #[inline]
    pub(crate) fn underlying(&self, mut ty: Type) -> Type {
        while let Type::Named(id) = ty
            && let Form::Defined(inner) = self.table(id).form
        {
            ty = inner;
        }
        ty
    }

    /// The entity, enumeration or SELECT that a type comes down to.
    pub(crate) fn form_of(&self, ty: Type) -> Option<&'static Form> {
        match self.underlying(ty) {
            Type::Named(id) => Some(&self.table(id).form),
            _ => None,
        }
    }

    #[inline]
    pub(crate) fn aggregate_type(&self, ty: Type) -> Option<&'static AggregateType> {
        match self.underlying(ty) {
            Type::Aggregate(aggregate) => Some(aggregate),
            _ => None,
        }
    }

    /// The type of the members of a list that stands where `ty` is declared.
    pub(crate) fn member_type(&self, ty: Type) -> Type {
        self.aggregate_type(ty).map_or(Type::Generic, |aggregate| aggregate.of)
    }

    /// Whether a value of this type is one word or text.
    #[cfg(feature = "xml")]
    pub(crate) fn is_simple(&self, ty: Type) -> bool {
        !matches!(self.underlying(ty), Type::Aggregate(_) | Type::Generic)
            && !matches!(self.form_of(ty), Some(Form::Entity | Form::Select(_)))
    }

    /// The types of an aggregate's dimensions, and the type of its innermost members. A named
    /// aggregate inside it counts as one member.
    #[cfg(feature = "xml")]
    pub(crate) fn dimensions(&self, ty: Type) -> (Vec<&'static AggregateType>, Type) {
        let inner = |outer: &&'static AggregateType| {
            if let Type::Aggregate(inner) = outer.of { Some(inner) } else { None }
        };
        let levels: Vec<_> = std::iter::successors(self.aggregate_type(ty), inner).collect();
        let member = levels.last().map_or(ty, |last| last.of);
        (levels, member)
    }

    /// The entities and all their supertypes, each after its own supertypes: the order in which
    /// ISO 10303-21 (12.2.5.2) lists inherited attributes.
    pub(crate) fn lineage(&self, entities: &[u16]) -> Vec<u16> {
        fn visit(schema: &Schema, entity: u16, order: &mut Vec<u16>) {
            if !order.contains(&entity) {
                schema.table(entity).supertypes.iter().for_each(|&up| visit(schema, up, order));
                order.push(entity);
            }
        }
        let mut order = Vec::new();
        entities.iter().for_each(|&entity| visit(self, entity, &mut order));
        order
    }

    /// Whether a value of `declared` may name the type `ty`. ISO 10303-21 (12.1.8) wants the very
    /// type that the SELECT lists, not one that is defined by it.
    #[inline]
    pub(crate) fn may_name(&self, declared: u16, ty: u16) -> bool {
        let index = self.index();
        let listed_by = index.listings[usize::from(ty)].get_or_init(|| {
            let mut set = TypeSet::new(index.listings.len());
            let mut pending = Vec::from_iter(
                matches!(self.table(ty).form, Form::Defined(_) | Form::Enumeration(_))
                    .then_some(ty),
            );
            while let Some(next) = pending.pop() {
                if set.insert(next) {
                    pending.extend(&index.containers[usize::from(next)]);
                }
            }
            set
        });
        listed_by.contains(declared)
    }

    /// Every named type that a value of type `id` belongs to: its supertypes, its chain of defined
    /// types, and the SELECTs that include any of them (ISO 10303-11, 15.25).
    pub(crate) fn type_set(&self, id: u16) -> &TypeSet {
        let index = self.index();
        index.type_sets[usize::from(id)].get_or_init(|| {
            let mut set = TypeSet::new(index.type_sets.len());
            let mut pending = vec![id];
            while let Some(next) = pending.pop() {
                if set.insert(next) {
                    let table = self.table(next);
                    pending.extend(table.supertypes);
                    pending.extend(&index.containers[usize::from(next)]);
                    if let Form::Defined(Type::Named(inner)) = table.form {
                        pending.push(inner);
                    }
                }
            }
            set
        })
    }
}
