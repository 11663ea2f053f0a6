//! Mutations of archives. A changed byte mostly fails a checksum, so some are made inside and packed again.

use std::io::{Cursor, Write};

use fastrand::Rng;

use crate::mutate::{Language, restructure};

const NAMES: [&str; 8] =
    ["a.ifc", "B.IFC", "p/a.ifc", "p/tex/a.png", "a.ifcxml", "notes", "p\\b.stp", "../a.ifc"];

pub fn mutate(data: &mut [u8], size: usize, most: usize, seed: u32) -> usize {
    let mut random = Rng::with_seed(seed.into());
    let is_packed = matches!(data[..size], [b'P' | 0x1F, ..]);
    let packed =
        (!is_packed || random.u8(..4) == 0).then(|| repacked(&data[..size], &mut random)).flatten();
    let Some(packed) = packed.filter(|own| own.len() <= most) else {
        return libfuzzer_sys::fuzzer_mutate(data, size, most);
    };
    data[..packed.len()].copy_from_slice(&packed);
    packed.len()
}

fn repacked(bytes: &[u8], random: &mut Rng) -> Option<Vec<u8>> {
    let mut text = crate::written(&crate::open(bytes, None)?);
    restructure(Language::ClearText, &mut text, random);
    if random.u8(..5) == 0 {
        let mut packer = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
        return packer.write_all(&text).and_then(|()| packer.finish()).ok();
    }
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for at in 0..random.u8(1..4) {
        let method =
            random.choice([zip::CompressionMethod::Stored, zip::CompressionMethod::Deflated])?;
        let options = zip::write::SimpleFileOptions::default()
            .compression_method(method)
            .large_file(random.bool());
        archive.start_file(random.choice(NAMES)?, options).ok()?;
        archive.write_all(if at == 0 || random.bool() { &text } else { b"<ids/>" }).ok()?;
    }
    Some(archive.finish().ok()?.into_inner())
}
