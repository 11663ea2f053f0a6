//! Read and validate XML, and write it again.
#![no_main]

use expressly_fuzz::{inspect, open, written};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Some(model) = open(bytes, None) else { return };
    inspect(&model);
    written(&model);
    let mut xml = Vec::new();
    if model.write_xml(&mut xml).is_ok() {
        assert_eq!(open(&xml, None).expect("our own XML opens").len(), model.len());
    }
});
