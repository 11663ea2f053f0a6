//! Replacing a file in one step.

use std::{
    fs::{self, File},
    io::{self, BufWriter, Write},
    path::{Path, PathBuf},
};

/// Replaces a file in one step, so that a crash or a full disk leaves the old one whole.
///
/// A stream such as `/dev/stdout`, a device or a pipe is written to instead.
pub fn replace_file<E: From<io::Error>>(
    path: &Path,
    write: impl FnOnce(&mut BufWriter<&File>) -> Result<(), E>,
) -> Result<(), E> {
    let fill = |file: &File| -> Result<(), E> {
        let mut out = BufWriter::with_capacity(1 << 16, file);
        write(&mut out)?;
        Ok(out.flush()?)
    };
    let path = match destination(path)? {
        Destination::Stream(stream) => return fill(&stream),
        Destination::File(path) => path,
    };
    let old = fs::metadata(&path).ok();
    match &old {
        // A device or pipe cannot be replaced, and has no contents to protect.
        Some(old) if !old.is_file() => return fill(&File::create(&path)?),
        Some(old) if old.permissions().readonly() => {
            return Err(
                io::Error::new(io::ErrorKind::PermissionDenied, "the file is read-only").into()
            );
        }
        _ => {}
    }
    let temporary = tempfile::Builder::new()
        .prefix(".saving-")
        .make_in(folder_of(&path), |path| File::create_new(path))?;
    if let Some(old) = old {
        #[cfg(unix)]
        {
            use std::os::unix::fs::{MetadataExt, fchown};
            // Only root may give a file away, but any member may give it to a group.
            let file = temporary.as_file();
            _ = fchown(file, Some(old.uid()), Some(old.gid()))
                .or_else(|_| fchown(file, None, Some(old.gid())));
        }
        temporary.as_file().set_permissions(old.permissions())?;
    }
    fill(temporary.as_file())?;
    temporary.as_file().sync_all()?;
    temporary.persist(&path).map_err(|failure| failure.error)?;
    Ok(())
}

enum Destination {
    /// A file that a process has open, whose contents are not ours to replace.
    Stream(File),
    File(PathBuf),
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// Where a path leads through symbolic links, also if nothing is there yet.
fn destination(path: &Path) -> io::Result<Destination> {
    const MOST_LINKS: usize = 40;
    let mut path = path.to_owned();
    for _ in 0..MOST_LINKS {
        let folder = fs::canonicalize(folder_of(&path)).unwrap_or_default();
        if folder == Path::new("/dev/fd") || folder.starts_with("/proc") && folder.ends_with("fd") {
            return stream(&folder, &path).map(Destination::Stream);
        }
        match fs::read_link(&path) {
            Ok(target) => path = folder_of(&path).join(target),
            Err(_) => return Ok(Destination::File(path)),
        }
    }
    Err(io::Error::other("its symbolic links form a loop"))
}

/// The standard streams are shared, not opened again, so that what follows in them comes after this.
#[cfg_attr(not(unix), allow(unused_variables))]
fn stream(folder: &Path, path: &Path) -> io::Result<File> {
    #[cfg(unix)]
    if fs::canonicalize("/dev/fd").is_ok_and(|own| own == folder) {
        use std::os::fd::AsFd;
        if path.ends_with("1") {
            return io::stdout().as_fd().try_clone_to_owned().map(File::from);
        } else if path.ends_with("2") {
            return io::stderr().as_fd().try_clone_to_owned().map(File::from);
        }
    }
    File::options().append(true).open(path)
}

#[cfg(unix)]
#[test]
fn a_file_keeps_its_owner_as_far_as_the_process_may_give_it() {
    use std::os::unix::fs::{MetadataExt, PermissionsExt, chown};
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("model");
    fs::write(&path, "old").unwrap();
    fs::set_permissions(&path, fs::Permissions::from_mode(0o640)).unwrap();
    // This succeeds only for root. For others the owner stays their own.
    _ = chown(&path, Some(4321), Some(4322));
    let state = || fs::metadata(&path).map(|own| (own.uid(), own.gid(), own.mode())).unwrap();
    let before = state();
    replace_file(&path, |out| out.write_all(b"new")).unwrap();
    assert_eq!((state(), fs::read(&path).unwrap()), (before, b"new".into()));
}
