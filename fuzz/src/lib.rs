//! What the targets do with a model.

pub mod mutate;
pub mod pack;

use std::sync::LazyLock;

use expressly_ifc::{
    AnyModel, Limits, Owners, ReadOptions, Schema, TakeOff, runtime::__private::with_chunk_size,
};

static SCHEMAS: LazyLock<Vec<&Schema>> = LazyLock::new(|| {
    expressly_ifc::releases().map(|(_, schema)| schema).chain([expressly_example::SCHEMA]).collect()
});

/// The schema that a text seems to name.
fn schema_of(text: &[u8]) -> &'static Schema {
    let text = String::from_utf8_lossy(text);
    let named = SCHEMAS.iter().find(|schema| text.contains(&format!("'{}'", schema.name())));
    named.unwrap_or(&expressly_ifc::ifc4::SCHEMA)
}

/// `None` if the bytes are refused.
pub fn open(bytes: &[u8], chunk_size: Option<usize>) -> Option<AnyModel> {
    let mut limits = Limits::default();
    (limits.work, limits.unpacked_size) = (100_000, 1 << 20);
    let options = chunk_size.into_iter().fold(ReadOptions::new().limits(limits), with_chunk_size);
    AnyModel::read(bytes, &SCHEMAS, &options).ok()
}

/// Validates, and returns the findings as text.
pub fn findings(model: &AnyModel) -> Vec<String> {
    expressly_ifc::validate(model).iter().map(ToString::to_string).collect()
}

/// Takes off, and reads every attribute of the first instances.
pub fn inspect(model: &AnyModel) {
    TakeOff::new(model).totals(&[]);
    let mut owners = Owners::new(model);
    for instance in model.instances().take(20) {
        owners.of(instance);
        _ = format!("{instance} {instance:?}");
        instance.attributes().for_each(|attribute| _ = instance.get(attribute));
    }
}

pub fn written(model: &AnyModel) -> Vec<u8> {
    let mut bytes = Vec::new();
    model.write(&mut bytes).expect("what was not edited can be written");
    bytes
}
