//! Saving to a path: atomically, in the format that its extension names.

use std::{
    fs::{self, File},
    io::{self, BufWriter, Write},
    path::Path,
};

use crate::{Error, ErrorKind, Finding, FindingKind, Result, store::Store};

/// Replaces a file in one step, so that a crash or a full disk leaves the old one whole.
pub fn replace_file<E: From<io::Error>>(
    path: &Path,
    write: impl FnOnce(&mut BufWriter<&File>) -> Result<(), E>,
) -> Result<(), E> {
    let fill = |file: &File| -> Result<(), E> {
        let mut out = BufWriter::with_capacity(1 << 16, file);
        write(&mut out)?;
        Ok(out.flush()?)
    };
    let old = fs::metadata(path).ok();
    match &old {
        // A device or pipe cannot be replaced, and has no contents to protect.
        Some(old) if !old.is_file() => return fill(&File::create(path)?),
        Some(old) if old.permissions().readonly() => {
            return Err(
                io::Error::new(io::ErrorKind::PermissionDenied, "the file is read-only").into()
            );
        }
        _ => {}
    }
    // Write through a symbolic link, not over it.
    let path = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
    let folder =
        path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let temporary = tempfile::Builder::new()
        .prefix(".saving-")
        .make_in(folder, |path| File::create_new(path))?;
    if let Some(old) = old {
        temporary.as_file().set_permissions(old.permissions())?;
    }
    fill(temporary.as_file())?;
    temporary.as_file().sync_all()?;
    temporary.persist(&path).map_err(|failure| failure.error)?;
    Ok(())
}

impl Store {
    /// Returns a warning for all that is not carried over as it is.
    pub(crate) fn save(&self, path: &Path) -> Result<Vec<Finding>> {
        let extension = path.extension().unwrap_or_default().to_string_lossy().to_ascii_lowercase();
        if self.origin.sole_copy.is_some() && fs::canonicalize(path).ok() == self.origin.sole_copy {
            let message =
                "a part of this file could not be read and would be lost; save under another name";
            return Err(Error::new(ErrorKind::Format, message));
        }
        let mut warnings = Vec::new();
        replace_file(path, |out| {
            warnings =
                match extension.strip_suffix("zip").or(extension.strip_suffix("pz").map(|_| "stp"))
                {
                    Some(inner) => {
                        let stem = Path::new(path.file_stem().unwrap_or_default());
                        let entry = if inner.is_empty() {
                            stem.to_owned()
                        } else {
                            stem.with_added_extension(inner)
                        };
                        self.zip(out, &entry.to_string_lossy())?
                    }
                    None => [self.write_as(&extension, out)?, self.left_in_archive()].concat(),
                };
            Ok::<(), Error>(())
        })?;
        let partial = "what could not be read from the XML is left out";
        warnings.extend(
            self.origin.is_partial.then(|| Finding::warning(FindingKind::Syntax, partial.into())),
        );
        Ok(warnings)
    }

    /// A warning if the model's archive held other files.
    fn left_in_archive(&self) -> Vec<Finding> {
        #[cfg(feature = "zip")]
        if let Some((bytes, _)) = &self.origin.archive
            && zip::ZipArchive::new(io::Cursor::new(bytes)).is_ok_and(|archive| archive.len() > 1)
        {
            let message = "the archive's other files are not carried over";
            return vec![Finding::warning(FindingKind::Syntax, message.into())];
        }
        Vec::new()
    }

    fn write_as(&self, extension: &str, out: &mut dyn Write) -> Result<Vec<Finding>> {
        match extension.ends_with("xml") {
            #[cfg(feature = "xml")]
            true => self.write_xml(out),
            #[cfg(not(feature = "xml"))]
            true => Err(Error::new(ErrorKind::Format, "writing XML needs the cargo feature `xml`")),
            false => self.write(out).map(|()| Vec::new()),
        }
    }

    /// Writes an archive with the model as `entry`, and all else that its own archive held.
    #[cfg(feature = "zip")]
    fn zip(&self, out: &mut BufWriter<&File>, entry: &str) -> Result<Vec<Finding>> {
        let failed = |error: zip::result::ZipError| Error::from(io::Error::from(error));
        let mut writer = zip::ZipWriter::new(out);
        let options =
            zip::write::SimpleFileOptions::default().large_file(self.text.len() > 1 << 28);
        writer.start_file(entry, options).map_err(failed)?;
        let warnings =
            self.write_as(&entry.to_ascii_lowercase(), &mut BufWriter::new(&mut writer))?;
        if let Some((bytes, model)) = &self.origin.archive {
            let mut archive = zip::ZipArchive::new(io::Cursor::new(bytes)).map_err(failed)?;
            for index in 0..archive.len() {
                let other = archive.by_index_raw(index).map_err(failed)?;
                if String::from_utf8_lossy(other.name_raw()) != *model {
                    writer.raw_copy_file(other).map_err(failed)?;
                }
            }
        }
        writer.finish().map_err(failed)?;
        Ok(warnings)
    }

    #[cfg(not(feature = "zip"))]
    fn zip(&self, _: &mut BufWriter<&File>, _: &str) -> Result<Vec<Finding>> {
        Err(Error::new(ErrorKind::Format, "writing a zip archive needs the cargo feature `zip`"))
    }
}
