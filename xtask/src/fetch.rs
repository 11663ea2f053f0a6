//! `cargo xtask fetch`: gets the published schemas into the git-ignored `schema/published`.

use std::{fs, path::Path, process::Command};

use anyhow::{Context, Result, bail, ensure};

use crate::sources::{Entry, Sources};

pub(crate) fn fetch(root: &Path, from: Option<&Path>) -> Result<()> {
    let sources = Sources::read(root)?;
    let mut failures = Vec::new();
    for entry in sources.schemas.iter().filter(|entry| entry.is_published()) {
        let target = entry.location(root);
        if fs::read(&target).is_ok_and(|bytes| entry.verify(&bytes).is_ok()) {
            println!("{}: at hand", entry.name);
            continue;
        }
        match from.map_or_else(|| download(entry, &sources.mirrors), |folder| copy(entry, folder)) {
            Ok(bytes) => {
                fs::create_dir_all(root.join("schema/published"))?;
                fs::write(&target, bytes)
                    .with_context(|| format!("cannot write {}", target.display()))?;
                println!("{}: fetched and verified", entry.name);
            }
            Err(error) => failures.push(format!("{}: {error:#}", entry.name)),
        }
    }
    ensure!(failures.is_empty(), "{}", failures.join("\n"));
    Ok(())
}

fn copy(entry: &Entry, folder: &Path) -> Result<Vec<u8>> {
    let path = folder.join(&entry.file);
    let bytes = fs::read(&path).with_context(|| format!("cannot read {}", path.display()))?;
    entry.verify(&bytes).map(|()| bytes)
}

fn download(entry: &Entry, mirrors: &[String]) -> Result<Vec<u8>> {
    let path = entry.path.as_ref().context("it has no `path` to download; use --from DIR")?;
    let mut failures = Vec::new();
    for address in mirrors.iter().map(|mirror| format!("{mirror}{path}")) {
        match get(&address).and_then(|bytes| entry.verify(&bytes).map(|()| bytes)) {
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
