//! Move a model to each other release.
#![no_main]

use expressly_fuzz::{
    mutate::{Language, mutate},
    open, written,
};

libfuzzer_sys::fuzz_mutator!(|data: &mut [u8], size: usize, most: usize, seed: u32| {
    mutate(Language::ClearText, data, size, most, seed)
});

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Some(model) = open(bytes, None).filter(|own| own.schema().name().starts_with("IFC")) else {
        return;
    };
    let Some((_, to)) = expressly_ifc::releases().nth(bytes.len() % 3) else { return };
    let was_sound = model.diagnostics().is_empty();
    let moved = match expressly_ifc::migrate(model, to) {
        Ok(migration) => migration.into_model(),
        Err(error) => return assert!(error.to_string().contains("leaves no numbers"), "{error}"),
    };
    let back = open(&written(&moved), None).expect("the result opens");
    assert_eq!(back.len(), moved.len());
    if was_sound {
        assert_eq!(back.diagnostics(), []);
    }
});
