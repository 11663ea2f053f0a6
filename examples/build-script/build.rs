//! Generates `$OUT_DIR/library.rs` from the schema beside this file.

fn main() -> Result<(), expressly_codegen::Error> {
    expressly_codegen::Generator::new().file("library.exp").build()?;
    Ok(())
}
