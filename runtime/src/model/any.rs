//! A model of any schema: opening, searching, validating and saving it.

use std::{
    fmt,
    io::{BufWriter, Read, Write},
    path::Path,
};

use super::Model;
use crate::{
    Attribute, Declaration, Finding, Handle, Header, Instance, ReadOptions, Result, Schema,
    StaticSchema, file, part21,
    store::Store,
    validate::{self, Scope},
};

/// A model whose schema is chosen at run time. Entities and attributes go by name, in any letter
/// case. A [`Model`] dereferences to this.
///
/// The handles of a model also serve in its clones.
#[derive(Clone)]
pub struct AnyModel {
    pub(crate) store: Box<Store>,
}

impl AnyModel {
    /// An empty model, with a header that names the schema and the time.
    pub fn new(schema: &'static Schema) -> Self {
        Self::wrap(file::blank(schema))
    }

    /// Opens a file with whichever of `schemas` its header names.
    ///
    /// Damage inside the file is no error: all that can be read is read, and
    /// [`diagnostics`](Self::diagnostics) lists the rest. It is an error if the file cannot be read
    /// at all, is no exchange file, names another schema, or passes a limit.
    pub fn open(
        path: impl AsRef<Path>,
        schemas: &[&'static Schema],
        options: &ReadOptions,
    ) -> Result<Self> {
        file::open(path.as_ref(), schemas, options).map(Self::wrap)
    }

    /// Like [`open`](Self::open), from a stream or a byte slice.
    pub fn read(
        reader: impl Read,
        schemas: &[&'static Schema],
        options: &ReadOptions,
    ) -> Result<Self> {
        file::read(reader, schemas, options).map(Self::wrap)
    }

    fn wrap(store: Store) -> Self {
        Self { store: Box::new(store) }
    }

    fn at(&self, index: u32) -> Instance<'_> {
        Instance::new(&self.store, index)
    }

    /// The model with the generated types of its schema, or back again if `S` is another schema.
    pub fn into_typed<S: StaticSchema>(self) -> Result<Model<S>, Self> {
        if self.schema() == S::schema() { Ok(Model::wrap(self)) } else { Err(self) }
    }

    /// The schema that the model was read with.
    pub fn schema(&self) -> &'static Schema {
        self.store.schema
    }

    /// What the file says about itself.
    pub fn header(&self) -> &Header {
        &self.store.header
    }

    /// Changes the header. Only the header entities whose values change are written afresh.
    pub fn edit_header(&mut self, edit: impl FnOnce(&mut Header)) {
        let before = self.store.header.statements();
        edit(&mut self.store.header);
        for (at, after) in self.store.header.statements().iter().enumerate() {
            self.store.origin.header_edited[at] |= *after != before[at];
        }
    }

    /// The number of instances.
    pub fn len(&self) -> usize {
        self.store.count
    }

    /// Whether there are no instances.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// All instances, in file order.
    pub fn instances(&self) -> impl Iterator<Item = Instance<'_>> {
        self.store.extent(None, 0..self.store.heads.len()).map(|index| self.at(index))
    }

    /// The instances of an entity and its subtypes, or of a SELECT's entities, in file order.
    pub fn instances_of(
        &self,
        entity: &str,
    ) -> Result<impl Iterator<Item = Instance<'_>> + use<'_>> {
        Ok(self.extent(self.schema().declaration(entity)?))
    }

    pub(super) fn extent(&self, declaration: Declaration) -> impl Iterator<Item = Instance<'_>> {
        let own =
            (declaration.schema == self.schema()).then(|| self.store.instances_of(declaration.id));
        own.into_iter().flatten().map(|index| self.at(index))
    }

    /// The instance `#number`.
    pub fn by_number(&self, number: u64) -> Option<Instance<'_>> {
        self.store.find(number).map(|index| self.at(index))
    }

    /// The first instance whose explicit string `attribute` has this text.
    ///
    /// The first call for an attribute builds an index, which edits keep up to date.
    pub fn by_text(&self, attribute: Attribute, text: &str) -> Option<Instance<'_>> {
        let found = (attribute.schema == self.schema())
            .then(|| self.store.find_by_text(attribute.id, text));
        found.flatten().map(|index| self.at(index))
    }

    /// The instance that a handle names.
    pub fn instance<T>(&self, handle: Handle<T>) -> Result<Instance<'_>> {
        handle.resolve(&self.store).map(|index| self.at(index))
    }

    /// What is wrong with the file itself: its syntax, its header, records that do not fit the
    /// schema, and dangling references. [`validate`](Self::validate) includes these.
    pub fn diagnostics(&self) -> Vec<Finding> {
        validate::diagnostics(&self.store)
    }

    /// Checks everything that the schema demands, on rayon's threads, and lists the findings in file order.
    pub fn validate(&self) -> Vec<Finding> {
        validate::model(&self.store, Scope::All)
    }

    /// Like [`validate`](Self::validate), with the findings of your own `checks`, which run
    /// beside the schema's.
    pub fn validate_with(&self, checks: impl FnOnce() -> Vec<Finding> + Send) -> Vec<Finding> {
        self.beside(|| self.validate(), checks)
    }

    /// The same with a check of each string in an explicit attribute, which is quicker than a pass of its own.
    #[doc(hidden)]
    pub fn validate_with_strings(
        &self,
        attribute: Option<Attribute>,
        check: &(dyn Fn(Instance<'_>, &str) -> Option<Finding> + Sync),
        checks: impl FnOnce() -> Vec<Finding> + Send,
    ) -> Vec<Finding> {
        let (store, attribute) =
            (&*self.store, attribute.filter(|own| own.schema == self.schema()));
        let one = |index: usize| {
            let head = store.heads[index];
            let cell = store
                .values(head)
                .get(usize::from(store.shapes.get(head.shape).slot(attribute?.id)))?;
            check(self.at(index as u32), &store.string(*cell)?)
        };
        self.beside(
            || validate::model_and(store, Scope::All, &|block| block.filter_map(one).collect()),
            checks,
        )
    }

    fn beside(
        &self,
        validate: impl FnOnce() -> Vec<Finding> + Send,
        checks: impl FnOnce() -> Vec<Finding> + Send,
    ) -> Vec<Finding> {
        let (mut findings, own) = if self.len() < 10_000 {
            (validate(), checks())
        } else {
            // Both are about to need this index, and would each build it.
            self.store.inverses();
            rayon::join(validate, checks)
        };
        findings.extend(own);
        Finding::sort(&mut findings);
        findings
    }

    /// Holds each derived value against the bounds and rules of its type, which [`validate`](Self::validate) does
    /// only for the values in the file.
    pub fn validate_derived(&self) -> Vec<Finding> {
        validate::model(&self.store, Scope::Derived)
    }

    /// The name of the EXPRESS schema that it is validated by, which is [one of its schema's](Schema::names).
    pub fn schema_name(&self) -> &'static str {
        self.store.scope.name()
    }

    /// Checks one rule, such as `Wall.WR1`, throughout the model.
    pub fn validate_rule(&self, rule: &str) -> Result<Vec<Finding>> {
        Ok(validate::model(&self.store, Scope::Rule(self.schema().rule(rule)?.0)))
    }

    /// Writes the model as ISO 10303-21. All that was not edited comes back byte for byte.
    /// Only [`save`](Self::save) gives warnings.
    pub fn write(&self, writer: impl Write) -> Result<()> {
        part21::write(&self.store, &mut BufWriter::new(writer))
    }

    /// Writes the model as XML. It is an error if something would be lost; the warnings returned
    /// name what is kept, but not as the XSD wants it.
    #[cfg(feature = "xml")]
    pub fn write_xml(&self, writer: impl Write) -> Result<Vec<Finding>> {
        crate::xml::write(&self.store, &mut BufWriter::new(writer))
    }

    /// Saves the model: as XML if the extension ends in `xml`, and zipped if it ends in `zip` or `gz`.
    /// Returns a warning for all that the format does not carry over as it is, for a record that
    /// had to be renumbered, and for a header that names another schema than it did or should.
    ///
    /// The file is replaced in one step, so a crash or a full disk leaves the old one whole. It may
    /// be the file that the model was opened from, unless that is XML of which a part could not be read.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<Vec<Finding>> {
        file::save(&self.store, path.as_ref()).map_err(|error| error.in_file(path.as_ref()))
    }
}

impl fmt::Debug for AnyModel {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Model")
            .field("schema", self.schema())
            .field("instances", &self.len())
            .finish_non_exhaustive()
    }
}
