//! Compiles the schemas under `schemas/`, as a user's build script would.

use expressly_codegen::{Error, Generator};

fn main() -> Result<(), Error> {
    let schema = |name: &str| {
        Generator::new().file(format!("schemas/{name}.exp")).short_name(name).quiet(true)
    };
    for name in ["semantics", "awkward_names", "corners", "interfaces"] {
        schema(name).build()?;
    }
    schema("interfaces").root("yard").short_name("rooted").build()?;
    schema("faults").keep_going(true).build()?;
    Ok(())
}
