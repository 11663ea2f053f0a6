//! `cargo xtask fetch`: gets the published schemas and templates into the git-ignored `schema/published`.

use std::{
    fs,
    path::{Path, PathBuf},
    process::Command,
};

use anyhow::{Context, Result, bail, ensure};

use crate::sources::{Pin, Sources};

pub(crate) fn fetch(root: &Path, from: &[PathBuf]) -> Result<()> {
    let sources = Sources::read(root)?;
    let mut failures = Vec::new();
    let mut obtain = |name: &str, pin: Pin, addresses: Vec<String>| {
        let fetched = fetch_one(root, pin, from, &addresses);
        failures.extend(
            fetched
                .map(|outcome| println!("{name}: {outcome}"))
                .err()
                .map(|error| format!("{name}: {error:#}")),
        );
    };
    for entry in &sources.schemas {
        if let Some(pin) = entry.pin() {
            let addresses = entry.path.iter().flat_map(|path| {
                sources.mirrors.iter().map(move |mirror| format!("{mirror}{path}"))
            });
            obtain(&entry.name, pin, addresses.collect());
        }
        if let Some(sets) = &entry.sets {
            let (name, pin) = (format!("{} sets", entry.name), sets.pin());
            // A folder of schemas is enough to regenerate the crates.
            if from.is_empty() || pin.location(root).exists() || find(pin, from).is_some() {
                obtain(&name, pin, sets.url.iter().cloned().collect());
            } else {
                println!("{name}: skipped, because no folder has {}", pin.file);
            }
        }
    }
    ensure!(failures.is_empty(), "{}", failures.join("\n"));
    Ok(())
}

fn fetch_one(
    root: &Path,
    pin: Pin,
    from: &[PathBuf],
    addresses: &[String],
) -> Result<&'static str> {
    let target = pin.location(root);
    if fs::read(&target).is_ok_and(|bytes| pin.verify(&bytes).is_ok()) {
        return Ok("at hand");
    }
    let bytes = match from.first() {
        None => download(pin, addresses)?,
        Some(first) => {
            let path = find(pin, from).unwrap_or(first.join(pin.file));
            let bytes =
                fs::read(&path).with_context(|| format!("cannot read {}", path.display()))?;
            pin.verify(&bytes).map(|()| bytes)?
        }
    };
    fs::create_dir_all(root.join("schema/published"))?;
    fs::write(&target, bytes).with_context(|| format!("cannot write {}", target.display()))?;
    Ok("fetched and verified")
}

fn find(pin: Pin, folders: &[PathBuf]) -> Option<PathBuf> {
    folders.iter().map(|folder| folder.join(pin.file)).find(|path| path.exists())
}

fn download(pin: Pin, addresses: &[String]) -> Result<Vec<u8>> {
    ensure!(!addresses.is_empty(), "it has no `path` or `url` to download; use --from DIR");
    let mut failures = Vec::new();
    for address in addresses {
        match get(address).and_then(|bytes| pin.verify(&bytes).map(|()| bytes)) {
            Ok(bytes) => return Ok(bytes),
            Err(error) => failures.push(format!("  {address}: {error:#}")),
        }
    }
    bail!("cannot download it; copy it with --from DIR instead\n{}", failures.join("\n"))
}

/// Uses curl, which Linux, macOS and Windows have, and which knows the machine's proxy and
/// certificates. A TLS stack of our own would slow down every `cargo xtask`.
fn get(address: &str) -> Result<Vec<u8>> {
    let options = [
        "--fail",
        "--silent",
        "--show-error",
        "--location",
        "--max-time",
        "120",
        "--max-filesize",
        "50000000",
    ];
    let output = Command::new("curl")
        .args(options)
        .args(["--url", address])
        .output()
        .context("cannot run curl")?;
    ensure!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr).trim());
    Ok(output.stdout)
}
