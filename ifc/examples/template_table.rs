//! Prints the names and kinds of the base quantities in a file of templates, as this crate keeps them:
//!
//! `cargo run -p expressly-ifc --example template_table -- Pset_IFC4_ADD2.ifc > table.tsv`

use expressly_ifc::Templates;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let path = std::env::args().nth(1).ok_or("usage: template_table TEMPLATES.ifc")?;
    let templates = Templates::from_model(&expressly_ifc::open(path)?);
    println!(
        "# Base quantities, from buildingSMART's templates: set, what it applies to, then name:kind. Made by the example template_table."
    );
    for template in templates.iter().filter(|template| template.name().starts_with("Qto_")) {
        print!("{}\t{}", template.name(), template.applies_to().collect::<Vec<_>>().join(","));
        for (name, kind) in template.quantities() {
            print!("\t{name}:{}", kind.map_or("any", |kind| kind.as_str()));
        }
        println!();
    }
    Ok(())
}
