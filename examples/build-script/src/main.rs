//! Builds a small model with the types that `build.rs` generated, and validates it.

mod library {
    include!(concat!(env!("OUT_DIR"), "/library.rs"));
}

use library::{Author, Book, Model};

fn report() -> expressly_runtime::Result<Vec<String>> {
    let mut model = Model::new();
    let author = model.add(Author::new("Anonymous"))?;
    model.add(Book::new("Collected Blank Pages", [author]).pages(0))?;

    let mut lines = Vec::new();
    for book in model.get(author)?.books() {
        lines.push(book.title()?.into_owned());
    }
    lines.extend(model.validate().iter().map(ToString::to_string));
    Ok(lines)
}

fn main() -> expressly_runtime::Result<()> {
    println!("{}", report()?.join("\n"));
    Ok(())
}

#[test]
fn the_generated_rule_finds_the_book_without_pages() {
    let finding = "#2 book: book.has_pages: pages must be greater than 0, but is 0";
    assert_eq!(report().unwrap(), ["Collected Blank Pages", finding]);
}
