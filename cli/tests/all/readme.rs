//! What the README shows is what there is.

use std::fs;

use crate::{Desk, checkout};

fn read(path: &str) -> String {
    fs::read_to_string(checkout(path)).unwrap()
}

/// The README's code blocks in a language; there must be some.
fn blocks(language: &str) -> Vec<String> {
    let readme = read("README.md");
    let blocks = readme.split("```").filter_map(|block| block.strip_prefix(language));
    let blocks: Vec<String> = blocks.map(String::from).collect();
    assert!(!blocks.is_empty());
    blocks
}

#[test]
fn its_excerpts_are_from_the_example_schema_and_its_crate() {
    for (language, path) in [
        ("text", "schema/takeoff.exp"),
        ("rust,ignore", "generated/example/src/entities/volume.rs"),
    ] {
        let source = read(path);
        for line in blocks(language).concat().lines() {
            assert!(source.contains(line.trim()), "{path} has no `{line}`");
        }
    }
}

#[test]
fn its_commands_print_what_it_shows() {
    let desk = Desk::new();
    for sample in ["examples/cabin.ifc", "examples/house.ifc", "examples/house-with-faults.ifc"] {
        desk.copy(sample, sample);
    }
    for example in blocks("console").concat().split("$ expressly ").skip(1) {
        let mut lines = example.lines();
        let outcome = desk.run(lines.next().unwrap());
        assert!(outcome.code < 2, "{}", outcome.err);
        let mut printed = outcome.out.lines();
        for line in lines.filter(|line| !["", "..."].contains(line)) {
            assert!(printed.any(|own| own == line), "no `{line}` in:\n{}", outcome.out);
        }
    }
}
