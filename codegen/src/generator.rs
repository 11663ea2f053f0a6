//! The one road from schema files to Rust, which the command, the xtask and build scripts all take.

use std::{
    collections::BTreeMap,
    env, fs,
    path::{Path, PathBuf},
};

use heck::{ToKebabCase, ToSnakeCase};

use crate::{
    Diagnostic, Documentation, Error, Outline, Runtime, Source, XmlMapping, cause,
    emit::{self, Input, Settings},
    lower, manifest, resolve,
};

/// Generates Rust from one or more EXPRESS schemas, which may refer to each other.
///
/// In a `build.rs`:
///
/// ```no_run
/// expressly_codegen::Generator::new().file("library.exp").build()?;
/// # Ok::<(), expressly_codegen::Error>(())
/// ```
///
/// and in the crate, which depends on `expressly-runtime`:
///
/// ```text
/// mod library {
///     include!(concat!(env!("OUT_DIR"), "/library.rs"));
/// }
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Generator {
    files: Vec<PathBuf>,
    sources: Vec<Source>,
    package: Option<String>,
    runtime: Runtime,
    docs: Option<PathBuf>,
    settings: Settings,
    xml: XmlMapping,
    options: resolve::Options,
    has_validator: bool,
    is_quiet: bool,
    threads: Option<usize>,
}

/// The files of a generated crate, not yet written.
#[derive(Clone, Debug)]
pub struct Crate {
    files: BTreeMap<PathBuf, Vec<u8>>,
    outline: Outline,
    warnings: Vec<Diagnostic>,
    undecidable: Vec<(String, String)>,
}

impl Generator {
    /// A generator with no schema yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a schema file, or each `.exp` file in a folder.
    pub fn file(mut self, path: impl Into<PathBuf>) -> Self {
        self.files.push(path.into());
        self
    }

    /// Adds a schema text.
    pub fn source(mut self, source: Source) -> Self {
        self.sources.push(source);
        self
    }

    /// Names the crate. By default it is named after the schema.
    pub fn package(mut self, name: impl Into<String>) -> Self {
        self.package = Some(name.into());
        self
    }

    /// Names the type that stands for the schema, and the file that [`build`](Self::build) writes.
    /// By default they are named after the schema.
    pub fn short_name(mut self, name: impl Into<String>) -> Self {
        self.settings.short_name = Some(name.into());
        self
    }

    /// Says where the crate gets `expressly-runtime` from.
    pub fn runtime(mut self, runtime: Runtime) -> Self {
        self.runtime = runtime;
        self
    }

    /// Merges Markdown pages into the doc comments: each `Name.md` under this folder, with its
    /// `Attributes`, `Items`, and `WhereRules` or `Formal Propositions` sections. Names in other
    /// languages in that [documentation](Documentation) become aliases for rustdoc's search.
    pub fn docs(mut self, folder: impl Into<PathBuf>) -> Self {
        self.docs = Some(folder.into());
        self
    }

    /// Links each declaration to its official page. In the address, `{name}` stands for the
    /// declaration's name and `{lower}` for that in lower case.
    pub fn page(mut self, address: impl Into<String>) -> Self {
        self.settings.page = Some(address.into());
        self
    }

    /// Lets the generated code read, with a warning, files whose FILE_SCHEMA is this name.
    /// A final `*` matches any ending.
    pub fn also_reads(mut self, name: impl Into<String>) -> Self {
        self.settings.also_reads.push(name.into().to_ascii_uppercase());
        self
    }

    /// Names the extension of the schema's clear-text files, which a model has inside a zip archive. By default
    /// it is `stp`.
    pub fn extension(mut self, extension: impl Into<String>) -> Self {
        self.settings.extension =
            Some(extension.into().trim_start_matches('.').to_ascii_lowercase());
        self
    }

    /// Sets the first line of FILE_DESCRIPTION in the headers that the generated code makes.
    pub fn file_description(mut self, line: impl Into<String>) -> Self {
        self.settings.description = Some(line.into());
        self
    }

    /// Sets how the generated code reads and writes XML, if not in the plain mapping.
    pub fn xml_mapping(mut self, mapping: XmlMapping) -> Self {
        self.xml = mapping;
        self
    }

    /// Generates only what this one of the schemas can see, and validates every model by it.
    pub fn root(mut self, schema: impl Into<String>) -> Self {
        self.options.root = Some(schema.into());
        self
    }

    /// Takes errors in rules, derivations and algorithms as warnings. Whatever depends on one is
    /// [undecidable](Crate::undecidable): a finding wherever it applies.
    pub fn keep_going(mut self, keep_going: bool) -> Self {
        self.options.keep_going = keep_going;
        self
    }

    /// Makes the crate a program too, which validates files as `expressly validate` does. It needs
    /// `expressly-command` from where the [runtime](Self::runtime) is.
    pub fn validator(mut self, has_validator: bool) -> Self {
        self.has_validator = has_validator;
        self
    }

    /// Keeps [`build`](Self::build) from telling Cargo of warnings, for a schema that is not yours to mend.
    pub fn quiet(mut self, is_quiet: bool) -> Self {
        self.is_quiet = is_quiet;
        self
    }

    /// Sets how many threads [`generate`](Self::generate) may use; by default one for each core, up to eight.
    pub fn threads(mut self, threads: usize) -> Self {
        self.threads = Some(threads);
        self
    }

    /// Runs every stage, and hands what the output is made from to `finish`.
    fn run<T>(
        &self,
        finish: impl FnOnce(Input<'_>) -> T,
    ) -> Result<(T, Outline, Vec<Diagnostic>), Error> {
        for name in self.package.iter().chain(&self.settings.short_name) {
            let is_allowed = |symbol: char| symbol.is_ascii_alphanumeric() || "-_".contains(symbol);
            if !name.starts_with(|first: char| first.is_ascii_alphabetic())
                || !name.chars().all(is_allowed)
            {
                return Err(Error::Usage(format!(
                    "`{name}` cannot name a crate: use a letter, then letters, digits, `-` and `_`"
                )));
            }
        }
        let read = self.files.iter().map(Source::read_all).collect::<Result<Vec<_>, _>>()?.concat();
        let prose = self.docs.as_deref().map(Documentation::read).transpose()?.unwrap_or_default();
        let ((output, outline), warnings) =
            crate::with_schema(&[read, self.sources.clone()].concat(), &self.options, |schema| {
                let outline = Outline { xml: self.xml.clone(), ..Outline::of(schema) };
                cause::add_explainers(schema);
                lower::references::separate(schema);
                (
                    finish(Input {
                        schema,
                        outline: &outline,
                        settings: &self.settings,
                        documentation: &prose,
                    }),
                    outline,
                )
            })?;
        Ok((output, outline, warnings))
    }

    /// Generates a crate. The same text gives the same bytes on any machine.
    pub fn generate(&self) -> Result<Crate, Error> {
        let cores = || std::thread::available_parallelism().map_or(1, |cores| cores.get().min(8));
        let threads = self.threads.unwrap_or_else(cores);
        let ((mut files, undecidable), outline, warnings) =
            self.run(|input| (emit::files(input, threads), input.schema.undecidable()))?;
        let (schema, package) = (
            outline.name(),
            self.package.clone().unwrap_or_else(|| outline.name().to_kebab_case()),
        );
        let readme = format!(
            "# {package}\n\nThe EXPRESS schema `{schema}` in Rust: a type for each entity and type, and a compiled function for\n\
             each rule. Start with `Model` in the crate's documentation.\n\nExpressly generated this crate. Do not edit it; change the schema and generate it again.\n"
        );
        let others = [
            ("Cargo.toml", manifest::manifest(&package, schema, &self.runtime, self.has_validator)),
            ("README.md", readme),
            ("rustfmt.toml", "# The generator formats these files, and gives the same bytes with every toolchain.\ndisable_all_formatting = true\n".into()),
            ("src/outline.jsonl", outline.to_lines()),
        ];
        files.extend(others.map(|(path, text)| (path.into(), text)));
        files.extend(
            self.has_validator.then(|| ("src/main.rs".into(), manifest::validator(&package))),
        );
        Ok(Crate {
            files: files.into_iter().map(|(path, text)| (path, text.into_bytes())).collect(),
            outline,
            warnings,
            undecidable,
        })
    }

    /// For a build script: writes `$OUT_DIR/<schema>.rs`, with the schema's name in snake case, and
    /// tells Cargo of the warnings and of the files to watch. Returns the path written.
    pub fn build(&self) -> Result<PathBuf, Error> {
        let folder = env::var_os("OUT_DIR").ok_or_else(|| {
            Error::Usage("OUT_DIR is not set; `build` is for build scripts".into())
        })?;
        self.files
            .iter()
            .chain(&self.docs)
            .for_each(|path| println!("cargo::rerun-if-changed={}", path.display()));
        let (text, outline, warnings) = self.run(emit::single_file)?;
        warnings.iter().filter(|_| !self.is_quiet).for_each(|each| {
            println!(
                "cargo::warning={}:{}:{}: {}",
                each.file(),
                each.line(),
                each.column(),
                each.message()
            )
        });
        let name = self.settings.short_name.as_deref().unwrap_or(outline.name()).to_snake_case();
        let path = Path::new(&folder).join(name + ".rs");
        fs::write(&path, text).map_err(Error::io(&path))?;
        Ok(path)
    }
}

impl Crate {
    /// The outline of its schema.
    pub fn outline(&self) -> &Outline {
        &self.outline
    }

    /// What is legal in the schema but surely wrong.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    /// With [`Generator::keep_going`]: each rule and derived attribute that can never be decided, and the
    /// piece of the schema whose error is the cause.
    pub fn undecidable(&self) -> impl ExactSizeIterator<Item = (&str, &str)> {
        self.undecidable.iter().map(|(name, cause)| (&**name, &**cause))
    }

    /// Each file's path within the crate, and its contents.
    pub fn files(&self) -> impl Iterator<Item = (&Path, &[u8])> {
        self.files.iter().map(|(path, contents)| (path.as_path(), &contents[..]))
    }

    /// Adds or replaces a file, such as a licence.
    pub fn add_file(&mut self, path: impl Into<PathBuf>, contents: impl Into<Vec<u8>>) {
        self.files.insert(path.into(), contents.into());
    }

    /// The files in `folder` that [`write`](Self::write) would create, change or remove.
    pub fn stale_files(&self, folder: impl AsRef<Path>) -> Result<Vec<PathBuf>, Error> {
        let folder = folder.as_ref();
        // A checkout may have turned the line endings.
        let lines =
            |bytes: &[u8]| bytes.iter().copied().filter(|&byte| byte != b'\r').collect::<Vec<_>>();
        let differs = |(path, new): &(&PathBuf, &Vec<u8>)| {
            !fs::read(folder.join(path)).is_ok_and(|old| old == **new || lines(&old) == lines(new))
        };
        let mut stale: Vec<PathBuf> =
            self.files.iter().filter(differs).map(|(path, _)| path.clone()).collect();
        let mut pending = vec![PathBuf::from("src")];
        while let Some(inner) = pending.pop() {
            for entry in fs::read_dir(folder.join(&inner)).into_iter().flatten() {
                let path = inner.join(entry.map_err(Error::io(folder))?.file_name());
                if folder.join(&path).is_dir() {
                    pending.push(path);
                } else if !self.files.contains_key(&path) && is_generated(&folder.join(&path)) {
                    stale.push(path);
                }
            }
        }
        stale.sort();
        Ok(stale)
    }

    /// Writes the files that differ, removes generated ones that are no longer needed, and returns
    /// their paths. It refuses a folder that holds a crate which Expressly did not generate.
    pub fn write(&self, folder: impl AsRef<Path>) -> Result<Vec<PathBuf>, Error> {
        let folder = folder.as_ref();
        let manifest = folder.join("Cargo.toml");
        if !is_generated(&manifest)
            && let Some(foreign) =
                self.files.keys().map(|path| folder.join(path)).find(|path| path.exists())
        {
            return Err(Error::Usage(format!(
                "{} was not generated, and would be overwritten; choose an empty folder",
                foreign.display()
            )));
        }
        let stale = self.stale_files(folder)?;
        for path in &stale {
            let target = folder.join(path);
            let done = match self.files.get(path) {
                Some(contents) => target
                    .parent()
                    .map_or(Ok(()), fs::create_dir_all)
                    .and_then(|()| fs::write(&target, contents)),
                None => fs::remove_file(&target),
            };
            done.map_err(Error::io(&target))?;
        }
        Ok(stale)
    }
}

fn is_generated(path: &Path) -> bool {
    let heading = manifest::HEADING.trim_start_matches('#');
    fs::read_to_string(path)
        .is_ok_and(|text| text.lines().next().is_some_and(|first| first.ends_with(heading)))
}
