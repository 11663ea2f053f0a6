//! A view of one instance of any entity.

use std::{borrow::Cow, fmt, hash, ptr};

use super::{Aggregate, Entity, Handle, StaticSchema, Value};
use crate::{
    Attribute, Declaration, Error, ErrorKind, Finding, Result, Schema,
    eval::decide,
    part21,
    schema::{
        Shape,
        shape::{ABSENT, COMPUTED},
        tables::{Role, Type},
    },
    store::{Record, Slot, Store, cell::Cell, referrers::NO_ATTRIBUTE},
    validate,
};

/// An instance of any entity, with access to its attributes by name.
///
/// Every generated entity type dereferences to this. Two views are equal if they show the same
/// instance. `Display` gives the record as ISO 10303-21 writes it.
#[derive(Clone, Copy)]
pub struct Instance<'m> {
    pub(crate) store: &'m Store,
    pub(crate) index: u32,
}

/// Something that picks an attribute: its name, or an [`Attribute`] looked up beforehand.
pub trait AttributeKey: Copy {
    #[doc(hidden)]
    fn pick(self, instance: Instance<'_>) -> Result<Attribute>;
}

impl AttributeKey for &str {
    fn pick(self, instance: Instance<'_>) -> Result<Attribute> {
        let schema = instance.store.schema;
        if instance.shape().leaves.is_empty() {
            return Err(Error::new(
                ErrorKind::UnknownName,
                format!("{} is of an unknown entity", instance.label()),
            ));
        }
        Ok(Attribute { schema, id: instance.shape().require(schema, self)? })
    }
}

impl AttributeKey for Attribute {
    #[inline]
    fn pick(self, instance: Instance<'_>) -> Result<Attribute> {
        match self.schema == instance.store.schema && instance.shape().slot(self.id) != ABSENT {
            true => Ok(self),
            false => Err(Error::new(
                ErrorKind::UnknownName,
                format!("{} has no attribute {self:?}", instance.label()),
            )),
        }
    }
}

/// Something that picks an entity or type: its name, or a [`Declaration`] looked up beforehand.
pub trait DeclarationKey {
    #[doc(hidden)]
    fn find(self, schema: &'static Schema) -> Option<Declaration>;
}

impl DeclarationKey for &str {
    fn find(self, schema: &'static Schema) -> Option<Declaration> {
        schema.find_declaration(self)
    }
}

impl DeclarationKey for Declaration {
    #[inline]
    fn find(self, schema: &'static Schema) -> Option<Declaration> {
        (self.schema == schema).then_some(self)
    }
}

impl<'m> Instance<'m> {
    #[inline]
    pub(crate) fn new(store: &'m Store, index: u32) -> Self {
        Self { store, index }
    }

    #[inline]
    pub(crate) fn record(self) -> Record<'m> {
        self.store.record(self.index)
    }

    #[inline]
    pub(crate) fn shape(self) -> &'m Shape {
        self.record().shape()
    }

    pub(crate) fn label(self) -> String {
        self.record().label()
    }

    /// The number after `#` in the file; 0 for an instance that a derived attribute constructed.
    pub fn number(self) -> u64 {
        self.record().number()
    }

    /// A handle, with which to find this instance again or to edit it.
    #[inline]
    pub fn handle(self) -> Handle {
        Handle::new(self.store.identity.of(self.index), self.index)
    }

    /// The line on which the record starts in the file as it was opened; `None` for a new instance.
    pub fn line(self) -> Option<u64> {
        self.record().line()
    }

    /// The schema of its model.
    pub fn schema(self) -> &'static Schema {
        self.store.schema
    }

    /// Its entity. A complex instance has several, and one that the schema does not know has none.
    pub fn entities(self) -> impl Iterator<Item = Declaration> + 'm {
        self.shape().leaves.iter().map(move |&id| Declaration { schema: self.store.schema, id })
    }

    /// The name of its entity; those of a complex instance are joined by `+`.
    pub fn entity_name(self) -> Cow<'static, str> {
        self.record().entity_name()
    }

    /// Whether it is an instance of that entity or of a subtype, or a value of that SELECT.
    ///
    /// Nothing is of a name that its schema lacks, so code that spans schemas may ask for any.
    /// [`Schema::declaration`] makes a misspelling an error, and saves the search for each instance.
    #[inline]
    pub fn is_a(self, declaration: impl DeclarationKey) -> bool {
        declaration
            .find(self.store.schema)
            .is_some_and(|found| self.shape().types.contains(found.id))
    }

    /// Whether it is an instance of the entity `T` or of a subtype.
    #[inline]
    pub fn is<T: Entity<'m>>(self) -> bool {
        self.is_a(Declaration { schema: T::Schema::schema(), id: T::ID })
    }

    /// A view as the entity `T`, if it is one.
    #[inline]
    pub fn downcast<T: Entity<'m>>(self) -> Option<T> {
        self.is::<T>().then(|| T::wrap(super::typed::Checked(self)))
    }

    /// Its attributes: first those of its record in their order, then the other derived and the
    /// inverse ones.
    pub fn attributes(self) -> impl Iterator<Item = Attribute> + use<> {
        let schema = self.store.schema;
        self.shape().attributes().into_iter().map(move |id| Attribute { schema, id })
    }

    /// Its attribute of that name, without the cost of an error that suggests a near one.
    pub fn find_attribute(self, name: &str) -> Option<Attribute> {
        let schema = self.store.schema;
        self.shape().find(schema, name).map(|id| Attribute { schema, id })
    }

    /// The value of an explicit, derived or inverse attribute, as it is, whatever its declared type.
    ///
    /// It is an error if the instance has no such attribute, if its record could not be read, or if
    /// a derivation passes a limit.
    #[inline]
    pub fn get(self, attribute: impl AttributeKey) -> Result<Value<'m>> {
        let id = attribute.pick(self)?.id;
        let Some(members) = self.inverse(id) else { return Ok(Value::of(self.slot(id)?)) };
        Ok(match (self.store.schema.attribute_table(id).ty, &*members) {
            (Type::Aggregate(_), _) | (_, [_, _, ..]) => {
                Value::Aggregate(Aggregate::of_instances(self, id, members))
            }
            (_, &[one]) => Value::Instance(Instance::new(self.store, one)),
            (_, []) => Value::Unset,
        })
    }

    /// The members of an attribute, if it is an inverse one.
    #[inline]
    pub(crate) fn inverse(self, attribute: u16) -> Option<Cow<'m, [u32]>> {
        let shape = self.shape();
        let id = *shape.computed.get(usize::from(shape.slot(attribute).checked_sub(COMPUTED)?))?;
        matches!(self.store.schema.attribute_table(id).role, Role::Inverse { .. })
            .then(|| self.store.inverse(self.index, id))
    }

    /// The value of an explicit or derived attribute.
    #[inline]
    pub(crate) fn slot(self, attribute: u16) -> Result<Slot<'m>> {
        let (store, (shape, values)) = (self.store, self.record().parts());
        let shape = store.shapes.get(shape);
        let at = usize::from(shape.slot(attribute));
        match (values.get(at), shape.fields.get(at)) {
            (Some(&cell), Some(field)) => {
                Ok(Slot { store, cell: cell.meant_in(field), ty: field.ty })
            }
            (None, None)
                if let Some(&id) = shape.computed.get(at.wrapping_sub(COMPUTED.into())) =>
            {
                self.derive(id)
            }
            _ => {
                Err(self.error(ErrorKind::Invalid, attribute, "could not be read from its record"))
            }
        }
    }

    fn derive(self, id: u16) -> Result<Slot<'m>> {
        let (store, table) = (self.store, self.store.schema.attribute_table(id));
        // A redeclaration may narrow a SELECT, whose values the first declaration's accessor expects.
        let original = store.schema.attribute_table(store.schema.original(id)).ty;
        let cell = store.computed.remember((self.index, id), || {
            decide(store, &format!("{} of {}", table.name, self.label()), |cx| {
                cx.freeze(cx.adopt(self.index).get(cx, id), original)
            })
        })?;
        Ok(Slot { store, cell, ty: original })
    }

    #[cold]
    pub(crate) fn error(self, kind: ErrorKind, attribute: u16, problem: &str) -> Error {
        let name = self.store.schema.attribute_table(attribute).name;
        Error::new(kind, format!("{name} of {} {problem}", self.label()))
    }

    /// The instances that refer to this one through any attribute, in file order, each once.
    ///
    /// The first call on a model indexes all its references.
    pub fn referrers(self) -> impl Iterator<Item = Instance<'m>> {
        self.store.referrers().sources(self.index).map(|index| Instance::new(self.store, index))
    }

    /// The instances that refer to this one through an explicit attribute, in file order, each
    /// once: USEDIN in EXPRESS.
    pub fn used_in(self, attribute: Attribute) -> Aggregate<'m, Instance<'m>> {
        let schema = self.store.schema;
        let users = (attribute.schema == schema).then(|| {
            self.store.users(self.index, schema.owner(attribute.id), schema.original(attribute.id))
        });
        Aggregate::of_users(self.store, users.unwrap_or_default())
    }

    /// The attributes through which it is referred to: ROLESOF in EXPRESS. A record that does not
    /// fit the schema may refer to it through none.
    pub fn roles(self) -> impl Iterator<Item = Attribute> + use<> {
        let (schema, ids) = (self.store.schema, self.store.referrers().attributes(self.index));
        ids.into_iter().filter(|&id| id != NO_ATTRIBUTE).map(move |id| Attribute { schema, id })
    }

    /// The instances of an entity and its subtypes in this one's model, in file order.
    pub fn fellows(self, entity: Declaration) -> impl Iterator<Item = Instance<'m>> {
        let all = (entity.schema == self.store.schema).then(|| self.store.instances_of(entity.id));
        all.into_iter().flatten().map(move |index| Instance::new(self.store, index))
    }

    /// The instances that its explicit attributes refer to, in the order of the record.
    pub fn references(self) -> impl Iterator<Item = Instance<'m>> {
        let mut all = Vec::new();
        self.record()
            .parts()
            .1
            .iter()
            .for_each(|&cell| self.store.each_target(cell, &mut |target| all.push(target)));
        all.into_iter().map(|index| Instance::new(self.store, index))
    }

    /// Checks its record, attributes, inverse attributes and WHERE rules.
    ///
    /// UNIQUE and global rules are about a whole model; see [`AnyModel::validate`](crate::AnyModel::validate).
    pub fn validate(self) -> Vec<Finding> {
        self.record()
            .place()
            .map(|_| validate::instance(self.store, self.index))
            .unwrap_or_default()
    }
}

impl PartialEq for Instance<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.index == other.index && ptr::eq(self.store, other.store)
    }
}

impl Eq for Instance<'_> {}

impl hash::Hash for Instance<'_> {
    fn hash<H: hash::Hasher>(&self, state: &mut H) {
        self.index.hash(state);
    }
}

impl fmt::Display for Instance<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.record().place() {
            None => fmt::Debug::fmt(self, f),
            Some(_) => {
                f.write_str(&String::from_utf8_lossy(&part21::record_text(self.store, self.index)))
            }
        }
    }
}

/// The number, the entity, and each explicit attribute that is given.
impl fmt::Debug for Instance<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct(&self.label());
        for (field, &cell) in self.shape().fields.iter().zip(self.record().parts().1) {
            if cell != Cell::UNSET && cell != Cell::DERIVED {
                fields.field(
                    field.name,
                    &super::value::Brief(Value::of(Slot { store: self.store, cell, ty: field.ty })),
                );
            }
        }
        fields.finish()
    }
}
