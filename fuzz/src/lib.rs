//! What the model and XML targets do with a file.

use expressly_ifc::{
    AnyModel, Limits, Owners, ReadOptions, TakeOff, runtime::__private::with_chunk_size,
};

/// `None` if the bytes are refused.
pub fn open(bytes: &[u8], chunk_size: Option<usize>) -> Option<AnyModel> {
    let mut limits = Limits::default();
    limits.work = 1_000_000;
    let options = chunk_size.into_iter().fold(ReadOptions::new().limits(limits), with_chunk_size);
    AnyModel::read(bytes, &[expressly_ifc::ifc4::SCHEMA, expressly_example::SCHEMA], &options).ok()
}

/// Validates, takes off, and reads every attribute. Returns the findings as text.
pub fn inspect(model: &AnyModel) -> Vec<String> {
    TakeOff::new(model).totals(&[]);
    let mut owners = Owners::new(model);
    for instance in model.instances().take(50) {
        owners.of(instance);
        _ = format!("{instance} {instance:?}");
        instance.attributes().for_each(|attribute| _ = instance.get(attribute));
    }
    expressly_ifc::validate(model).iter().map(ToString::to_string).collect()
}

pub fn written(model: &AnyModel) -> Vec<u8> {
    let mut bytes = Vec::new();
    model.write(&mut bytes).expect("what was not edited can be written");
    bytes
}
