//! Zip archives that hold a model, and gzip.

use std::io::{self, BufWriter, Read, Seek, Write};

use crate::{
    Error, ErrorKind, Finding, FindingKind, Limits, Result, Schema,
    message::excerpt,
    store::{Store, cell::Cell, memory},
};

/// Whether an entry is named as a model of these schemas is, and whether it is in the root. A family of schemas names
/// its files after itself, with or without `xml` behind.
fn rank(name: &str, schemas: &[&Schema]) -> (bool, bool) {
    let extension = name.rsplit_once('.').map_or("", |own| own.1).to_ascii_uppercase();
    let family = extension.trim_end_matches("XML");
    (
        family.len() > 2 && schemas.iter().any(|schema| schema.name().starts_with(family)),
        !name.contains(['/', '\\']),
    )
}

/// The model in a zip archive, and the name of its entry. `is_model` is shown how each entry starts.
///
/// Of several, those of the best [`rank`] count. An entry that cannot be
/// read matters only if it would be chosen.
pub(crate) fn unzip(
    archive: &[u8],
    limits: &Limits,
    is_model: fn(&[u8]) -> bool,
    schemas: &[&Schema],
) -> Result<(String, Vec<u8>)> {
    let problem = |text: String| Error::new(ErrorKind::Format, text);
    let damaged = |error: &dyn std::error::Error| problem(format!("cannot unzip: {error}"));
    let mut archive =
        zip::ZipArchive::new(io::Cursor::new(archive)).map_err(|error| damaged(&error))?;
    let (mut models, mut doubtful) = (Vec::new(), Vec::new());
    for index in 0..archive.len() {
        let entry = archive.by_index_raw(index).map_err(|error| damaged(&error))?;
        let name = String::from_utf8_lossy(entry.name_raw()).into_owned();
        drop(entry);
        let mut start = Vec::new();
        let is_read = archive
            .by_index(index)
            .is_ok_and(|entry| entry.take(4096).read_to_end(&mut start).is_ok());
        start.retain(|&byte| byte != 0);
        if if is_read { is_model(&start) } else { rank(&name, schemas).0 } {
            models.push((index, name));
        } else if rank(&name, schemas).0 {
            doubtful.push((index, name));
        }
    }
    // A model may start with damage or a long comment, and only reading it tells.
    if models.is_empty() {
        models = doubtful;
    }
    let rank = |name: &str| rank(name, schemas);
    let best = models.iter().map(|(_, name)| rank(name)).max();
    models.retain(|(_, name)| Some(rank(name)) == best);
    let (index, name) = match &models[..] {
        [one] => one.clone(),
        [] => return Err(problem("the zip archive holds no model".into())),
        [(_, first), (_, second), ..] => {
            let [first, second] = [first, second].map(|name| excerpt(name));
            return Err(problem(format!(
                "the zip archive holds several models ({first}, {second}); unpack the one you want"
            )));
        }
    };
    let entry = archive.by_index(index).map_err(|error| damaged(&error))?;
    let (limit, stated) = (limits.unpacked_size.min(Cell::MAX_SOURCE / 4), entry.size());
    if stated > limit {
        return Err(Limits::too_large("unpacked size", limit));
    }
    let mut bytes = Vec::new();
    bytes.try_reserve_exact(stated as usize + 1).map_err(|_| memory::exhausted())?;
    entry.take(stated + 1).read_to_end(&mut bytes).map_err(|error| damaged(&error))?;
    if bytes.len() as u64 > stated {
        return Err(problem(format!(
            "cannot unzip: it unpacks past its stated size of {stated} bytes"
        )));
    }
    Ok((name, bytes))
}

pub(crate) fn gunzip(packed: &[u8], limits: &Limits) -> Result<Vec<u8>> {
    let (limit, mut bytes) = (limits.unpacked_size.min(Cell::MAX_SOURCE / 4), Vec::new());
    let read = flate2::read::MultiGzDecoder::new(packed).take(limit + 1).read_to_end(&mut bytes);
    read.map_err(|error| Error::new(ErrorKind::Format, format!("cannot unzip: {error}")))?;
    if bytes.len() as u64 > limit {
        Err(Limits::too_large("unpacked size", limit))
    } else {
        Ok(bytes)
    }
}

pub(crate) fn gzip<T>(
    out: impl Write,
    fill: impl FnOnce(&mut dyn Write) -> Result<T>,
) -> Result<T> {
    let mut packer = flate2::write::GzEncoder::new(out, flate2::Compression::default());
    let filled = fill(&mut BufWriter::new(&mut packer))?;
    packer.finish()?;
    Ok(filled)
}

/// Whether the model came in an archive that holds other files too.
pub(crate) fn has_attachments(store: &Store) -> bool {
    store.origin.archive.as_ref().is_some_and(|(bytes, _)| {
        zip::ZipArchive::new(io::Cursor::new(bytes)).is_ok_and(|archive| archive.len() > 1)
    })
}

/// Writes an archive in which `fill` writes `entry`, with all else that the model's own archive held.
pub(crate) fn zip(
    store: &Store,
    out: impl Write + Seek,
    entry: &str,
    fill: impl FnOnce(&mut dyn Write) -> Result<Vec<Finding>>,
) -> Result<Vec<Finding>> {
    let failed = |error: zip::result::ZipError| Error::from(io::Error::from(error));
    let mut writer = zip::ZipWriter::new(out);
    let options = zip::write::SimpleFileOptions::default().large_file(store.text.len() > 1 << 28);
    // The model refers to the other files by paths from its own folder.
    let old = store.origin.archive.as_ref().map_or("", |(_, name)| name);
    let folder =
        old.rfind(['/', '\\']).filter(|_| has_attachments(store)).map_or("", |at| &old[..=at]);
    let entry = format!("{folder}{entry}");
    writer.start_file(&entry, options).map_err(failed)?;
    let mut warnings = fill(&mut BufWriter::new(&mut writer))?;
    if let Some((bytes, model)) = &store.origin.archive {
        let mut archive = zip::ZipArchive::new(io::Cursor::new(bytes)).map_err(failed)?;
        for index in 0..archive.len() {
            let other = archive.by_index_raw(index).map_err(failed)?;
            let name = String::from_utf8_lossy(other.name_raw());
            if name != *model {
                let [own, rival] = [&*entry, &name].map(|name| rank(name, &[store.schema]));
                if rival.0 && rival >= own {
                    let message = format!(
                        "the archive also holds {}, which may be taken for its model",
                        excerpt(&name)
                    );
                    warnings.push(Finding::warning(FindingKind::Syntax, message));
                }
                writer.raw_copy_file(other).map_err(failed)?;
            }
        }
    }
    writer.finish().map_err(failed)?;
    Ok(warnings)
}
