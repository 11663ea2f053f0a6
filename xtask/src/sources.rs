//! `schema/sources.toml`: which schema texts the generated crates follow.

use std::{
    fs,
    path::{Path, PathBuf},
};

use anyhow::{Context, Result, bail, ensure};
use expressly_codegen::Source;
use serde::Deserialize;
use sha2::{Digest, Sha256};

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Sources {
    pub(crate) mirrors: Vec<String>,
    #[serde(rename = "schema")]
    pub(crate) schemas: Vec<Entry>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Entry {
    pub(crate) name: String,
    pub(crate) file: String,
    /// Pins a published text, which is kept out of the repository. Our own schemas have none.
    pub(crate) sha256: Option<String>,
    /// Where it is under each mirror.
    pub(crate) path: Option<String>,
    pub(crate) page: Option<String>,
    /// The file under `schema/` with its XML mapping.
    pub(crate) xml: Option<String>,
    #[serde(default)]
    pub(crate) also_reads: Vec<String>,
    pub(crate) extension: Option<String>,
    pub(crate) description: Option<String>,
    pub(crate) sets: Option<Sets>,
}

impl Sources {
    pub(crate) fn read(root: &Path) -> Result<Self> {
        let path = root.join("schema/sources.toml");
        let text =
            fs::read_to_string(&path).with_context(|| format!("cannot read {}", path.display()))?;
        toml::from_str(&text).with_context(|| format!("cannot read {}", path.display()))
    }
}

/// A published file of property and quantity set templates.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Sets {
    file: String,
    sha256: String,
    /// Where it is served.
    pub(crate) url: Option<String>,
}

/// A published text, which is kept out of the repository.
#[derive(Clone, Copy)]
pub(crate) struct Pin<'a> {
    pub(crate) file: &'a str,
    sha256: &'a str,
}

impl Pin<'_> {
    pub(crate) fn location(self, root: &Path) -> PathBuf {
        root.join("schema/published").join(self.file)
    }

    /// Checks a file's bytes, with LF line ends, against the pin.
    pub(crate) fn verify(self, bytes: &[u8]) -> Result<()> {
        let mut hasher = Sha256::new();
        for line in bytes.split_inclusive(|&byte| byte == b'\n') {
            match line.strip_suffix(b"\r\n") {
                Some(text) => [text, b"\n"].iter().for_each(|part| hasher.update(part)),
                None => hasher.update(line),
            }
        }
        let found: String = hasher.finalize().iter().map(|byte| format!("{byte:02x}")).collect();
        if self.sha256.eq_ignore_ascii_case(&found) {
            return Ok(());
        }
        // A proxy or a portal answers with a page of its own, and a download may be cut short.
        let text = String::from_utf8_lossy(bytes).replace('\0', "").to_ascii_uppercase();
        let is_schema = !self.file.to_ascii_lowercase().ends_with(".ifc");
        let (what, end) = if is_schema {
            ("EXPRESS schema", "END_SCHEMA")
        } else {
            ("exchange file", "END-ISO-10303-21")
        };
        ensure!(
            text.contains(end)
                && !text.trim_start_matches(|own: char| !own.is_ascii_graphic()).starts_with('<'),
            "{} is not the pinned text, and is no whole {what}; it may be an error page, or cut short",
            self.file
        );
        bail!(
            "{} is not the pinned text; to follow this one, set sha256 = \"{found}\" in schema/sources.toml",
            self.file
        )
    }
}

impl Sets {
    pub(crate) fn pin(&self) -> Pin<'_> {
        Pin { file: &self.file, sha256: &self.sha256 }
    }

    /// The text, if it is at hand.
    pub(crate) fn text(&self, root: &Path) -> Result<Option<String>> {
        let path = self.pin().location(root);
        if !path.exists() {
            return Ok(None);
        }
        let bytes = fs::read(&path).with_context(|| format!("cannot read {}", path.display()))?;
        self.pin().verify(&bytes)?;
        Ok(Some(String::from_utf8_lossy(&bytes).into_owned()))
    }
}

impl Entry {
    pub(crate) fn is_published(&self) -> bool {
        self.sha256.is_some()
    }

    pub(crate) fn pin(&self) -> Option<Pin<'_>> {
        Some(Pin { file: &self.file, sha256: self.sha256.as_ref()? })
    }

    /// The text, if it is at hand.
    pub(crate) fn source(&self, root: &Path) -> Result<Option<Source>> {
        let path =
            self.pin().map_or(root.join("schema").join(&self.file), |pin| pin.location(root));
        if self.is_published() && !path.exists() {
            return Ok(None);
        }
        let source = Source::read(&path)?;
        self.pin().into_iter().try_for_each(|pin| pin.verify(&fs::read(&path)?))?;
        Ok(Some(Source::new(path.strip_prefix(root)?.display().to_string(), source.text())))
    }
}
