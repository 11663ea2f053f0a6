//! `cargo xtask codegen`: regenerates each crate whose schema is at hand.

use std::{fs, path::Path};

use anyhow::{Context, Result, ensure};
use expressly_codegen::{Crate, Diff, Generator, Outline, Runtime, Source, XmlMapping};

use crate::{
    sets,
    sources::{Entry, Sources},
};

/// Each published crate has a copy of these.
const LEGAL_FILES: [&str; 3] = ["LICENSE-APACHE", "LICENSE-MIT", "NOTICE"];

pub(crate) fn codegen(root: &Path, check: bool, docs: Option<&Path>) -> Result<()> {
    let sources = Sources::read(root)?;
    let (mut problems, mut files) = (Vec::new(), Vec::new());
    for entry in &sources.schemas {
        let (name, folder) = (&entry.name, root.join("generated").join(&entry.name));
        let Some(source) = entry.source(root)? else {
            println!(
                "{name}: skipped, because {} is not at hand; `cargo xtask fetch` gets it",
                entry.file
            );
            problems.extend(check.then(|| format!("{name}: its schema is missing")));
            continue;
        };
        let generated = generate(root, entry, source, docs)?;
        say_what_changed(&folder, generated.outline());
        files.extend(standard_sets(root, entry, generated.outline())?);
        let stale =
            if check { generated.stale_files(&folder)? } else { generated.write(&folder)? };
        match (stale.first(), check) {
            (None, _) => println!("{name}: up to date"),
            (Some(_), false) => println!("{name}: files written or removed: {}", stale.len()),
            (Some(first), true) => problems.push(format!(
                "{name}: stale files: {}, such as {}",
                stale.len(),
                first.display()
            )),
        }
    }
    let index = sets_index(root, &sources, &files)?;
    for (path, contents) in files.into_iter().chain([index]).chain(kept_files(root, &sources)?) {
        let target = root.join(&path);
        if fs::read_to_string(&target).is_ok_and(|old| old.replace('\r', "") == contents) {
            continue;
        }
        match check {
            true => problems.push(format!("{path} is stale")),
            false => {
                target.parent().into_iter().try_for_each(fs::create_dir_all)?;
                fs::write(&target, contents).with_context(|| format!("cannot write {path}"))?
            }
        }
    }
    ensure!(
        problems.is_empty(),
        "the generated crates do not follow their schemas; run `cargo xtask codegen`\n{}",
        problems.join("\n")
    );
    Ok(())
}

/// The module of a release's standard sets, if it has templates and they are at hand.
fn standard_sets(
    root: &Path,
    entry: &Entry,
    outline: &Outline,
) -> Result<Option<(String, String)>> {
    let Some(templates) = &entry.sets else { return Ok(None) };
    let (name, file) = (&entry.name, templates.pin().file);
    let Some(text) = templates.text(root)? else {
        println!(
            "{name} sets: skipped, because {file} is not at hand; `cargo xtask fetch` gets it"
        );
        return Ok(None);
    };
    let module = sets::module(&text, outline).with_context(|| format!("cannot use {file}"))?;
    Ok(Some((sets_path(entry), module)))
}

fn sets_path(entry: &Entry) -> String {
    format!("{}/{}.rs", sets::FOLDER, entry.name)
}

/// Lists the releases whose sets have been generated, now or earlier.
fn sets_index(
    root: &Path,
    sources: &Sources,
    fresh: &[(String, String)],
) -> Result<(String, String)> {
    let mut releases = Vec::new();
    for entry in sources.schemas.iter().filter(|entry| entry.sets.is_some()) {
        let (path, folder) = (sets_path(entry), root.join("generated").join(&entry.name));
        if root.join(&path).exists() || fresh.iter().any(|(own, _)| *own == path) {
            let outline =
                stored_outline(&folder).with_context(|| format!("{} has no crate", entry.name))?;
            releases.push((&*entry.name, outline.name().to_owned()));
        }
    }
    Ok((format!("{}/mod.rs", sets::FOLDER), sets::index(&releases)))
}

fn stored_outline(folder: &Path) -> Option<Outline> {
    Outline::parse(&fs::read_to_string(folder.join("src/outline.jsonl")).ok()?).ok()
}

/// Compares with the outline that the crate in `folder` was generated from.
fn say_what_changed(folder: &Path, new: &Outline) {
    let Some(old) = stored_outline(folder) else { return };
    let diff = Diff::new(&old, new);
    for change in diff.changes() {
        let breaks =
            [(change.breaks_files(), " [breaks files]"), (change.breaks_api(), " [breaks API]")];
        println!(
            "  {change}{}",
            breaks.iter().filter(|mark| mark.0).map(|mark| mark.1).collect::<String>()
        );
    }
}

/// The files outside `generated/` that follow from others: the list of releases, and each published
/// crate's copies of the licences.
fn kept_files(root: &Path, sources: &Sources) -> Result<Vec<(String, String)>> {
    let has_crate =
        |entry: &&Entry| entry.is_published() && root.join("generated").join(&entry.name).exists();
    let releases: Vec<&Entry> = sources.schemas.iter().filter(has_crate).collect();
    let mut files: Vec<_> = crate::releases::files(root, &releases)?
        .map(|(path, contents)| (path.into(), contents))
        .into();
    for file in LEGAL_FILES {
        let contents = legal_file(root, file)?;
        let packages = ["cli", "codegen", "command", "ifc", "report", "runtime"]
            .into_iter()
            .filter(|package| root.join(package).exists());
        files.extend(packages.map(|package| (format!("{package}/{file}"), contents.clone())));
    }
    Ok(files)
}

fn legal_file(root: &Path, file: &str) -> Result<String> {
    Ok(fs::read_to_string(root.join(file))
        .with_context(|| format!("cannot read {file}"))?
        .replace('\r', ""))
}

fn generate(root: &Path, entry: &Entry, source: Source, docs: Option<&Path>) -> Result<Crate> {
    let mut generator = Generator::new()
        .source(source)
        .package(format!("expressly-{}", entry.name))
        .short_name(&entry.name)
        .runtime(Runtime::Workspace);
    generator = entry.also_reads.iter().fold(generator, Generator::also_reads);
    generator = entry.extension.iter().fold(generator, Generator::extension);
    generator = entry.description.iter().fold(generator, Generator::file_description);
    generator = entry.page.iter().fold(generator, Generator::page);
    generator = docs.into_iter().fold(generator, Generator::docs);
    if let Some(file) = &entry.xml {
        generator = generator.xml_mapping(XmlMapping::read(root.join("schema").join(file))?);
    }
    let mut generated = generator.generate()?;
    for file in LEGAL_FILES {
        generated.add_file(file, legal_file(root, file)?);
    }
    Ok(generated)
}
