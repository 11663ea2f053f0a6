//! Compiles the schemas under `schemas/`, as a user's build script would.

use std::{env, error::Error, fs, path::Path};

use expressly_codegen::{Generator, Source};

fn main() -> Result<(), Box<dyn Error>> {
    let schema = |name: &str| {
        Generator::new().file(format!("schemas/{name}.exp")).short_name(name).quiet(true)
    };
    for name in ["semantics", "awkward_names", "causes", "corners", "interfaces"] {
        schema(name).build()?;
    }
    schema("interfaces").root("yard").short_name("rooted").build()?;
    schema("faults").keep_going(true).build()?;
    Generator::new()
        .file("../schema/takeoff-v2.exp")
        .short_name("next_example")
        .quiet(true)
        .build()?;
    versions()
}

/// A module for `edited.exp` as it is and after each of `edits.txt`, and a table of them all.
fn versions() -> Result<(), Box<dyn Error>> {
    println!("cargo::rerun-if-changed=schemas");
    let (base, edits) =
        (fs::read_to_string("schemas/edited.exp")?, fs::read_to_string("schemas/edits.txt")?);
    let (mut modules, mut rows) = (String::new(), String::new());
    for (at, edit) in [" => "].into_iter().chain(edits.lines()).enumerate() {
        let (old, new) = edit.split_once(" => ").filter(|own| base.contains(own.0)).ok_or(edit)?;
        let (name, text) = (format!("version{at}"), base.replacen(old, new, 1));
        let file = Generator::new()
            .source(Source::new(edit, &text))
            .short_name(&name)
            .quiet(true)
            .build()?;
        modules += &format!("#[allow(unreachable_pub)] mod {name} {{ include!({file:?}); }}\n");
        rows += &format!("({edit:?}, {text:?}, {name}::SCHEMA),\n");
    }
    let table = format!(
        "{modules}/// Each edit, with the text and the schema that it gives.\npub static ALL: &[(&str, &str, &expressly_runtime::Schema)] = &[{rows}];"
    );
    Ok(fs::write(Path::new(&env::var("OUT_DIR")?).join("versions.rs"), table)?)
}
