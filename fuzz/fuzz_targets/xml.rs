//! Read and validate XML, and write it again.
#![no_main]

use expressly_fuzz::{
    findings,
    mutate::{Language, mutate},
    open, written,
};

libfuzzer_sys::fuzz_mutator!(|data: &mut [u8], size: usize, most: usize, seed: u32| {
    mutate(Language::Xml, data, size, most, seed)
});

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Some(model) = open(bytes, None) else { return };
    let (found, mut xml) = (findings(&model), Vec::new());
    assert_eq!(open(&written(&model), None).expect("our own records open").len(), model.len());
    if bytes.len().is_multiple_of(4) {
        let pieces = open(bytes, Some(1 + bytes.len() % 23)).expect("pieces change nothing");
        assert_eq!(findings(&pieces), found);
    } else if model.write_xml(&mut xml).is_ok() {
        assert_eq!(open(&xml, None).expect("our own XML opens").len(), model.len());
    }
});
