//! The schemas that `build.rs` compiles, and ways to write a small model beside its expected result.
//! The code in the manual is compiled here too.

use std::path::{Path, PathBuf};

use expressly_runtime::{AnyModel, Finding, ReadOptions, Schema};

/// `schemas/semantics.exp`
pub mod semantics {
    include!(concat!(env!("OUT_DIR"), "/semantics.rs"));
}

/// `schemas/awkward_names.exp`
pub mod awkward_names {
    include!(concat!(env!("OUT_DIR"), "/awkward_names.rs"));
}

/// `schemas/corners.exp`
pub mod corners {
    include!(concat!(env!("OUT_DIR"), "/corners.rs"));
}

/// `schemas/faults.exp`, generated past its errors
pub mod faults {
    include!(concat!(env!("OUT_DIR"), "/faults.rs"));
}

/// `schemas/interfaces.exp`
pub mod interfaces {
    include!(concat!(env!("OUT_DIR"), "/interfaces.rs"));
}

/// The same, with `yard` as its root
pub mod rooted {
    include!(concat!(env!("OUT_DIR"), "/rooted.rs"));
}

/// `schemas/causes.exp`
pub mod causes {
    include!(concat!(env!("OUT_DIR"), "/causes.rs"));
}

/// `schemas/edited.exp`, as it is and after each of `schemas/edits.txt`
pub mod versions {
    include!(concat!(env!("OUT_DIR"), "/versions.rs"));
}

/// The next version of the example schema.
pub mod next_example {
    include!(concat!(env!("OUT_DIR"), "/next_example.rs"));
}

#[cfg(doctest)]
#[doc = include_str!("../../README.md")]
#[doc = include_str!("../../docs/elements.md")]
#[doc = include_str!("../../docs/generating.md")]
#[doc = include_str!("../../docs/library.md")]
mod manual {}

/// A path in the checkout.
pub fn checkout(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("..").join(path)
}

/// An exchange file with these records, which start on line 8.
pub fn file(schema: &str, records: &str) -> String {
    format!(
        "ISO-10303-21;\nHEADER;\nFILE_DESCRIPTION((''),'2;1');\nFILE_NAME('','2024-01-31T09:30:00',(''),(''),'','','');\nFILE_SCHEMA(('{schema}'));\n\
         ENDSEC;\nDATA;\n{records}\nENDSEC;\nEND-ISO-10303-21;\n"
    )
}

/// A model with these records. Each `@` in them stands for a new GlobalId.
pub fn model(schema: &'static Schema, records: &str) -> AnyModel {
    model_with(schema, records, &ReadOptions::new())
}

/// [`model`] with options.
pub fn model_with(schema: &'static Schema, records: &str, options: &ReadOptions) -> AnyModel {
    let parts = records.split('@').enumerate();
    let records: String = parts
        .map(|(at, part)| if at == 0 { part.into() } else { format!("'{at:022}'{part}") })
        .collect();
    AnyModel::read(file(schema.name(), &records).as_bytes(), &[schema], options).unwrap()
}

/// Each finding as `#number rule`, or `#number kind` where it has no rule.
pub fn brief(findings: &[Finding]) -> Vec<String> {
    let one = |finding: &Finding| {
        let number = finding.number().map(|number| format!("#{number} ")).unwrap_or_default();
        format!("{number}{}", finding.rule().unwrap_or(finding.kind().as_str()))
    };
    findings.iter().map(one).collect()
}

/// The findings' messages.
pub fn messages(findings: &[Finding]) -> Vec<&str> {
    findings.iter().map(Finding::message).collect()
}

/// The model as ISO 10303-21.
pub fn written(model: &AnyModel) -> Vec<u8> {
    let mut bytes = Vec::new();
    model.write(&mut bytes).unwrap();
    bytes
}
