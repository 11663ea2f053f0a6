//! `expressly validate`: the validator of any schema, with IFC's agreements.

use std::path::Path;

use anyhow::{Result, anyhow, ensure};
use expressly_command::{
    input::Schemas,
    validate::{self, Checks},
};
use expressly_ifc::{
    Agreements, AnyModel, Finding, Owners, ReadOptions, Schema, Templates, report::Report,
};

use crate::{
    Status,
    arguments::{Agreement, Validate},
    input::{self, Releases},
    terminal::{self, safe},
};

struct Ifc(Agreements);

pub(crate) fn run(command: &Validate) -> Result<Status> {
    let is_text =
        |name: &&String| name.to_lowercase().ends_with(".exp") || Path::new(name).is_dir();
    if let Some(schema) = command
        .reading
        .schema
        .as_ref()
        .filter(|name| expressly_ifc::release(name).is_none())
        .filter(is_text)
    {
        let files = command.validation.models.iter().map(|path| path.to_string_lossy());
        terminal::error(&format!("{schema} must be compiled before it can validate"));
        terminal::say(&two_commands(schema, files));
        return Ok(Status::Failed);
    }
    let asks = |one| command.agreements.iter().any(|&own| own == one || own == Agreement::All);
    let agreements = Agreements::new()
        .templates(templates(&command.templates)?)
        .property_sets(asks(Agreement::PropertySets))
        .units(asks(Agreement::Units));
    validate::run(&command.validation, &command.reading, &Ifc(agreements))
}

fn two_commands(schema: &str, files: impl Iterator<Item = impl AsRef<str>>) -> String {
    let word = |text: &str| match text
        .chars()
        .all(|own| own.is_alphanumeric() || "_-+./:".contains(own))
    {
        true => text.to_owned(),
        false => format!("'{}'", safe(text).replace('\'', r"'\''")),
    };
    format!(
        "To validate against an EXPRESS schema of your own:\n  expressly generate {} --out validator --bin\n  \
         cargo run --release --manifest-path validator/Cargo.toml -- {}",
        word(schema),
        files.map(|file| word(file.as_ref())).collect::<Vec<_>>().join(" "),
    )
}

impl Schemas for Ifc {
    const EXTENSIONS: &[&str] = Releases::EXTENSIONS;

    fn all(&self) -> Vec<&'static Schema> {
        Releases.all()
    }

    fn choose(&self, name: &str, options: ReadOptions) -> Result<ReadOptions> {
        Releases.choose(name, options)
    }

    fn advice(&self, message: &str) -> &'static str {
        Releases.advice(message)
    }
}

impl Checks for Ifc {
    const RULES: &[&str] = expressly_ifc::AGREEMENT_RULES;

    fn add(&self, report: &mut Report, file: &str, model: &AnyModel, more: Vec<Finding>) {
        report.add_with(
            file,
            model,
            validate::merged(self.0.validate(model), more),
            &mut Owners::new(model),
        );
    }

    fn way_out(&self, file: &str) -> Option<String> {
        Some(two_commands("SCHEMA.exp", [file].into_iter()))
    }
}

fn templates(paths: &[std::path::PathBuf]) -> Result<Templates> {
    let mut all = Vec::new();
    for path in &input::matching(paths) {
        let model = expressly_command::input::open(path, &Default::default(), &Releases)
            .map_err(|(_, message)| anyhow!(message))?;
        input::warn_of_damage(path, &model);
        let found = Templates::from_model(&model);
        ensure!(
            found.iter().next().is_some(),
            "{} holds no IfcPropertySetTemplate for quantities",
            path.display()
        );
        all.extend(found.iter().cloned());
    }
    Ok(all.into_iter().collect())
}
