//! Compiles the schemas under `schemas/`, as a user's build script would.

fn main() -> Result<(), expressly_codegen::Error> {
    for name in ["semantics", "awkward_names"] {
        expressly_codegen::Generator::new().file(format!("schemas/{name}.exp")).build()?;
    }
    Ok(())
}
