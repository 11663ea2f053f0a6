//! Read, validate, edit and write ISO 10303-21.
#![no_main]

use expressly_fuzz::{inspect, open, written};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Some(mut model) =
        open(bytes, None).filter(|_| !bytes.iter().take(9).any(|&byte| byte == b'<'))
    else {
        return;
    };
    let findings = inspect(&model);
    if bytes.starts_with(b"ISO") {
        assert_eq!(written(&model), bytes);
    }
    if bytes.len().is_multiple_of(8) {
        let chunked = open(bytes, Some(1 + bytes.len() % 97)).expect("chunks change nothing");
        assert_eq!(inspect(&chunked), findings);
    }
    _ = model.write_xml(std::io::sink());
    let handles: Vec<_> = model.instances().take(20).map(|instance| instance.handle()).collect();
    for (at, handle) in handles.into_iter().enumerate() {
        _ = if at % 2 == 0 { model.set_value(handle, "Name", "ü") } else { model.remove(handle) };
    }
    _ = model.write(std::io::sink());
    model.validate();
});
