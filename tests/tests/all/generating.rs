//! The generator end to end: what it writes, and what the compiler makes of that.

use std::{
    fs,
    path::Path,
    process::{Command, Output},
};

use expressly_codegen::{Crate, Generator, Runtime, Source};
use expressly_tests::checkout;

fn example() -> String {
    fs::read_to_string(checkout("schema/takeoff.exp")).unwrap()
}

fn generate(text: &str) -> Crate {
    Generator::new()
        .source(Source::new("takeoff.exp", text))
        .runtime(Runtime::Path(checkout("runtime")))
        .generate()
        .unwrap()
}

fn file<'a>(generated: &'a Crate, path: &str) -> &'a str {
    str::from_utf8(generated.files().find(|(own, _)| *own == Path::new(path)).unwrap().1).unwrap()
}

#[test]
fn a_rule_becomes_a_typed_function_that_reads_like_it() {
    let rule = |rule: &str| {
        let text = format!(
            "SCHEMA s; ENTITY part; size : REAL; parts : SET OF part; WHERE wr1 : {rule}; END_ENTITY; END_SCHEMA;"
        );
        let code = file(&generate(&text), "src/entities/part.rs")
            .rsplit_once("-> Logical {")
            .unwrap()
            .1
            .split_whitespace()
            .collect::<String>();
        code.trim_end_matches('}').replace(",)", ")")
    };
    assert_eq!(rule("size >= 0."), "this.get::<Real>(cx,Attr::Part_Size).ge(0.0)");
    assert_eq!(rule("'S.PART' IN TYPEOF(SELF)"), "this.is(cx,Type::Part)");
    assert_eq!(
        rule("SIZEOF(QUERY(p <* parts | p :=: SELF)) = 0"),
        "this.get::<Agg>(cx,Attr::Part_Parts).none(cx,|p:Ref|p.same(cx,this))"
    );
    assert_eq!(
        rule("{0. < size < 2.}"),
        "letsize=this.get::<Real>(cx,Attr::Part_Size);cx.interval(Real::from(0.0).lt(size),size.lt(2.0))"
    );
}

#[test]
fn a_function_assigns_to_a_path_in_one_call_and_names_what_it_reads_twice() {
    let text = "SCHEMA s; ENTITY way; ratios : LIST OF REAL; size : REAL; END_ENTITY;
        FUNCTION turn(ways : LIST OF way; w : way) : LIST OF way;
          ways[2].ratios[1] := -ways[2].ratios[1];
          IF w.size > w.size * w.size THEN w := way([1., 0.], 2.); ways[1].size := w.size; END_IF;
          RETURN (ways);
        END_FUNCTION; END_SCHEMA;";
    let generated = generate(text);
    let lines: Vec<&str> =
        file(&generated, "src/functions/turn.rs").lines().map(str::trim).collect();
    let expected = [
        "ways = ways.update(cx, (2, Attr::Way_Ratios, 1), |old: Real| -old);",
        "let size = w.get::<Real>(cx, Attr::Way_Size);",
        "if size.gt(size * size).is_true() {",
        "w = cx.instance(Type::Way, (cx.ordered([1.0, 0.0]), 2.0));",
        "ways = ways.assign(cx, (1, Attr::Way_Size), w.get::<Real>(cx, Attr::Way_Size));",
    ];
    assert!(lines.windows(5).any(|own| own == expected), "{lines:#?}");
}

#[test]
fn the_same_text_gives_the_same_bytes_however_it_was_saved() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("takeoff.exp");
    let clean = generate(&example());
    let windows =
        [b"\xEF\xBB\xBF(* Gr\xF6\xDFe *)\r\n", example().replace('\n', "\r\n").as_bytes()].concat();
    let utf16 =
        format!("\u{feff}{}", example()).encode_utf16().flat_map(u16::to_le_bytes).collect();
    for bytes in [windows, utf16] {
        fs::write(&path, bytes).unwrap();
        assert!(generate(Source::read(&path).unwrap().text()).files().eq(clean.files()));
    }
}

#[test]
fn changing_one_entity_changes_few_files_and_removes_what_is_left_over() {
    let folder = tempfile::tempdir().unwrap();
    generate(&example()).write(&folder).unwrap();
    let changed =
        generate(&example().replace("  Count : Pieces;", "  Count : Pieces;\n  Spare : Pieces;"))
            .write(&folder)
            .unwrap();
    assert_eq!(
        changed,
        ["src/entities/tally.rs", "src/ids.rs", "src/outline.jsonl"].map(Path::new)
    );
    generate(&example().replace("Revision", "Amendment")).write(&folder).unwrap();
    assert!(!folder.path().join("src/entities/revision.rs").exists());
}

#[test]
fn a_crate_that_was_not_generated_is_never_overwritten() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("Cargo.toml"), "[package]").unwrap();
    assert!(
        generate(&example()).write(&folder).unwrap_err().to_string().contains("was not generated")
    );
}

#[test]
fn markdown_pages_are_merged_under_either_heading_for_rules() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("Volume.md"), "# Volume\n\nRoom inside [1].\n\n## Attributes\n\n### Content\nHow much.\n\n## WhereRules\n\n### NotNegative\nNo debts.").unwrap();
    fs::write(
        folder.path().join("Tally.md"),
        "# Tally\n\n## Formal Propositions\n\n### Even\nPairs come in twos.",
    )
    .unwrap();
    let generated = Generator::new()
        .source(Source::new("takeoff.exp", &example()))
        .docs(folder.path())
        .generate()
        .unwrap();
    let volume = file(&generated, "src/entities/volume.rs");
    assert!(
        [r"/// Room inside \[1\].", "/// How much.", "/// No debts."]
            .iter()
            .all(|line| volume.contains(line))
    );
    assert!(file(&generated, "src/entities/tally.rs").contains("/// Pairs come in twos."));
}

/// Generates a crate from `schema`, gives it `program` as an example, and runs that.
fn run(schema: &str, program: &str) -> Output {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("regenerated");
    let mut generated = generate(schema);
    generated.add_file(
        "examples/program.rs",
        format!("use takeoff::*;\nfn main() {{ let mut model = Model::new();\n{program}\n}}"),
    );
    generated.add_file("Cargo.toml", file(&generated, "Cargo.toml").to_owned() + "\n[workspace]\n");
    generated.write(&folder).unwrap();
    if !folder.join("Cargo.lock").exists() {
        fs::copy(checkout("Cargo.lock"), folder.join("Cargo.lock")).unwrap();
    }
    let mut cargo = Command::new(env!("CARGO"));
    cargo
        .args(["run", "--offline", "--quiet", "--example", "program", "--target-dir", "target"])
        .current_dir(folder)
        .output()
        .unwrap()
}

#[test]
fn the_compiled_crate_follows_a_changed_rule_and_refuses_wrong_programs() {
    let program = "let empty = model.add(Volume::new(\"V\", 0.0)).unwrap(); print!(\"{}\", model.get(empty).unwrap().check_not_negative().unwrap());";
    for (schema, verdict) in
        [(example(), "TRUE"), (example().replace("Content >= 0.", "Content > 0."), "FALSE")]
    {
        let output = run(&schema, program);
        assert_eq!(
            String::from_utf8_lossy(&output.stdout),
            verdict,
            "{}",
            String::from_utf8_lossy(&output.stderr)
        );
    }
    for (wrong, complaint) in [
        ("model.add(Volume::new(\"V\"));", "takes 2 arguments but 1 argument was supplied"),
        (
            "let point = model.add(Point::new([0.0, 0.0])).unwrap(); Volume::new(\"V\", 1.0).in_unit(point);",
            "is not of the type `takeoff::Unit<'static>`",
        ),
        ("model.add(Quantity::new(\"Q\"));", "no function or associated item named `new`"),
        (
            "let volume = model.add(Volume::new(\"V\", 1.0)).unwrap(); model.clear(volume, Volume::CONTENT);",
            "expected `true`, found `false`",
        ),
    ] {
        let stderr = String::from_utf8(run(&example(), wrong).stderr).unwrap();
        assert!(
            stderr.replace("takeoff::", "").contains(&complaint.replace("takeoff::", "")),
            "{wrong}\n{stderr}"
        );
    }
}

#[test]
fn the_number_of_threads_changes_no_byte() {
    let entities: String =
        (0..300).map(|at| format!("ENTITY e{at}; next : e{}; END_ENTITY;", at / 2)).collect();
    let generator =
        Generator::new().source(Source::new("s.exp", &format!("SCHEMA s; {entities} END_SCHEMA;")));
    let [one, three] = [1, 3].map(|threads| generator.clone().threads(threads).generate().unwrap());
    assert!(one.files().count() > 300 && one.files().eq(three.files()));
}
