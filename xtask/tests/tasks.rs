//! `fetch` and `codegen`, in a checkout of their own, with a server on loopback.

use std::{
    fs,
    io::{BufRead, BufReader, Write},
    net::TcpListener,
    path::Path,
    process::Command,
    thread,
};

use sha2::{Digest, Sha256};
use tempfile::TempDir;

const SCHEMA: &str = "SCHEMA shed;\nENTITY plank;\n  width : REAL;\nEND_ENTITY;\nEND_SCHEMA;\n";

/// Serves the schema with CRLF under `/good/`, another text under `/other/`, and refuses the rest.
fn serve() -> String {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let address = format!("http://{}", listener.local_addr().unwrap());
    thread::spawn(move || {
        for mut stream in listener.incoming().flatten() {
            let lines = BufReader::new(&stream).lines().map_while(Result::ok);
            let request: Vec<_> = lines.take_while(|line| !line.is_empty()).collect();
            let (status, body) = match request[0].split(' ').nth(1) {
                Some("/good/1/shed.exp") => ("200 OK", SCHEMA.replace('\n', "\r\n")),
                Some("/other/1/shed.exp") => ("200 OK", SCHEMA.replace("REAL", "INTEGER")),
                _ => ("403 Forbidden", String::new()),
            };
            write!(
                stream,
                "HTTP/1.1 {status}\r\nContent-Length: {}\r\nConnection: close\r\n\r\n{body}",
                body.len()
            )
            .unwrap();
        }
    });
    address
}

fn pin(text: &str) -> String {
    Sha256::digest(text).iter().map(|byte| format!("{byte:02x}")).collect()
}

fn checkout(mirrors: &[&str]) -> TempDir {
    let (root, address) = (tempfile::tempdir().unwrap(), serve());
    for folder in ["schema", "ifc/src"] {
        fs::create_dir_all(root.path().join(folder)).unwrap();
    }
    for file in ["LICENSE-APACHE", "LICENSE-MIT", "NOTICE", "ifc/Cargo.toml"] {
        fs::copy(
            Path::new(env!("CARGO_MANIFEST_DIR")).join("..").join(file),
            root.path().join(file),
        )
        .unwrap();
    }
    let mirrors: Vec<_> = mirrors.iter().map(|mirror| format!("{address}/{mirror}/")).collect();
    let sources = format!(
        "mirrors = {mirrors:?}\n[[schema]]\nname = 'shed'\nfile = 'shed.exp'\npath = '1/shed.exp'\nsha256 = '{}'\n",
        pin(SCHEMA)
    );
    fs::write(root.path().join("schema/sources.toml"), sources).unwrap();
    root
}

#[track_caller]
fn xtask(root: &TempDir, line: &str, succeeds: bool, says: &str) {
    let mut command = Command::new(env!("CARGO_BIN_EXE_xtask"));
    command.args(line.split(' ')).arg("--root").arg(root.path()).current_dir(root.path());
    let output = command.env("no_proxy", "127.0.0.1").output().unwrap();
    let said = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
    assert!(
        output.status.success() == succeeds && said.contains(says),
        "{}: {said}",
        output.status
    );
}

#[test]
fn fetch_tries_each_mirror_until_one_has_the_pinned_text() {
    let root = checkout(&["refusing", "other", "good"]);
    xtask(&root, "fetch", true, "shed: fetched and verified");
    xtask(&root, "fetch", true, "shed: at hand");
}

#[test]
fn fetch_keeps_no_text_but_the_pinned_one() {
    let root = checkout(&["refusing", "other"]);
    xtask(&root, "fetch", false, "not the pinned text");
    for (text, says) in [
        ("SCHEMA other; END_SCHEMA;", "to follow this one, set sha256"),
        ("SCHEMA other; ENTITY", "is no whole EXPRESS schema"),
        ("<html>Sign in to see END_SCHEMA</html>", "is no whole EXPRESS schema"),
    ] {
        fs::write(root.path().join("shed.exp"), text).unwrap();
        xtask(&root, "fetch --from .", false, says);
    }
    assert!(!root.path().join("schema/published/shed.exp").exists());
}

#[test]
fn codegen_downloads_only_when_asked() {
    let root = checkout(&["good"]);
    xtask(&root, "codegen", true, "`cargo xtask fetch` gets it");
    xtask(&root, "codegen --check", false, "its schema is missing");
    xtask(&root, "codegen --fetch", true, "files written");
    xtask(&root, "codegen --check", true, "shed: up to date");
    assert!(
        fs::read_to_string(root.path().join("ifc/src/releases.rs"))
            .unwrap()
            .contains("expressly_shed")
    );
}

#[test]
fn a_changed_schema_fails_the_check_and_codegen_says_what_breaks() {
    let root = checkout(&["good"]);
    xtask(&root, "codegen --fetch", true, "files written");
    let (changed, sources) =
        (SCHEMA.replace("REAL", "INTEGER"), root.path().join("schema/sources.toml"));
    fs::write(root.path().join("schema/published/shed.exp"), &changed).unwrap();
    xtask(&root, "codegen", false, &pin(&changed));
    fs::write(
        &sources,
        fs::read_to_string(&sources).unwrap().replace(&pin(SCHEMA), &pin(&changed)),
    )
    .unwrap();
    xtask(&root, "codegen --check", false, "stale");
    xtask(&root, "codegen", true, "[breaks files] [breaks API]");
    xtask(&root, "codegen --check", true, "up to date");
}
