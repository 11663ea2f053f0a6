//! The EXPRESS front end, and for what it accepts, the generator and the comparison.
#![no_main]

use expressly_codegen::{Diff, Error, Generator, Source};
use expressly_fuzz::mutate::{Language, mutate};

libfuzzer_sys::fuzz_mutator!(|data: &mut [u8], size: usize, most: usize, seed: u32| {
    mutate(Language::Express, data, size, most, seed)
});

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    match Generator::new()
        .source(Source::new("fuzz.exp", &String::from_utf8_lossy(bytes)))
        .generate()
    {
        Ok(generated) => {
            let outline = generated.outline();
            outline.xsd();
            assert_eq!(Diff::new(outline, outline).changes(), []);
        }
        Err(error @ Error::Schema(_)) => _ = error.to_string(),
        Err(other) => panic!("{other}"),
    }
});
