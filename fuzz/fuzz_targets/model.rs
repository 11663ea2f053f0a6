//! Read, validate, edit and write ISO 10303-21.
#![no_main]

use expressly_fuzz::{
    findings, inspect,
    mutate::{Language, mutate},
    open, written,
};

libfuzzer_sys::fuzz_mutator!(|data: &mut [u8], size: usize, most: usize, seed: u32| {
    mutate(Language::ClearText, data, size, most, seed)
});

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Some(mut model) = open(bytes, None) else { return };
    let found = findings(&model);
    if bytes.starts_with(b"ISO") {
        assert_eq!(written(&model), bytes);
    }
    // Each input gets one of the further checks, which keeps a run short.
    match bytes.len() % 4 {
        0 => {
            let chunked = open(bytes, Some(1 + bytes.len() % 97)).expect("chunks change nothing");
            assert_eq!(findings(&chunked), found);
        }
        1 => inspect(&model),
        2 => _ = model.write_xml(std::io::sink()),
        _ => {
            let handles: Vec<_> = model.instances().take(20).map(|own| own.handle()).collect();
            for (at, handle) in handles.into_iter().enumerate() {
                _ = if at % 2 == 0 {
                    model.set_value(handle, "Name", "ü")
                } else {
                    model.remove(handle)
                };
            }
            _ = model.write(std::io::sink());
            model.validate();
        }
    }
});
