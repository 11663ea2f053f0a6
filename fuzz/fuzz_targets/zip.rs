//! Open zip archives and gzip, and save them again.
#![no_main]

use std::sync::LazyLock;

use expressly_fuzz::{open, pack, written};

static FOLDER: LazyLock<tempfile::TempDir> = LazyLock::new(|| tempfile::tempdir().unwrap());

libfuzzer_sys::fuzz_mutator!(|data: &mut [u8], size: usize, most: usize, seed: u32| {
    pack::mutate(data, size, most, seed)
});

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Some(model) = open(bytes, None).filter(|_| bytes.len().is_multiple_of(4)) else { return };
    let path = FOLDER.path().join(["a.ifczip", "b.zip", "a.ifc.gz"][bytes.len() % 3]);
    if model.schema().name().starts_with("IFC")
        && model.save(&path).is_ok_and(|warnings| warnings.is_empty())
    {
        let back = open(&std::fs::read(path).unwrap(), None).expect("our own archive opens");
        assert_eq!(written(&back), written(&model));
    }
});
