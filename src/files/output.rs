//! Writes a file so that a failure leaves the old one as it was.

use std::fs::{self, File};
use std::io::{self, BufWriter, Seek, Write};
use std::path::Path;

use crate::error::{Error, Result};

/// Has `write` fill a new file, which replaces the one at `path` only once it is complete and on disk.
///
/// An error, an interruption or a full disk leaves the old file untouched. A link is followed and
/// permissions are kept. A device or a pipe, which cannot be replaced, is written directly.
pub fn write_atomically<T>(
    path: impl AsRef<Path>,
    write: impl FnOnce(&mut dyn Write) -> Result<T>,
) -> Result<T> {
    let path = path.as_ref();
    let failed = |error| Error::io("write", path.display(), error);
    let old = fs::metadata(path).ok();
    if old.as_ref().is_some_and(|old| old.permissions().readonly()) {
        return Err(failed(io::Error::new(io::ErrorKind::PermissionDenied, "it is read-only")));
    }
    let direct = old.as_ref().is_some_and(|old| !old.is_file());
    let target = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
    let folder = target.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));

    // The draft has no name, so a run that is killed leaves nothing behind.
    let mut draft =
        if direct { File::create(path) } else { tempfile::tempfile_in(folder) }.map_err(failed)?;
    let mut buffered = BufWriter::new(&mut draft);
    let value = write(&mut buffered).map_err(|error| match error {
        Error::Io { action: "write", source, .. } => failed(source),
        other => other,
    })?;
    buffered.flush().map_err(failed)?;
    drop(buffered);
    if !direct {
        publish(draft, folder, &target, old).map_err(failed)?;
    }
    Ok(value)
}

fn publish(mut draft: File, folder: &Path, target: &Path, old: Option<fs::Metadata>) -> io::Result<()> {
    // Made as any new file is, where tempfile's own would be private to its owner.
    let mut named = tempfile::Builder::new().make_in(folder, |path| File::create_new(path))?;
    if let Some(old) = old {
        named.as_file().set_permissions(old.permissions())?;
    }
    draft.rewind()?;
    io::copy(&mut draft, named.as_file_mut())?;
    named.as_file().sync_all()?;
    named.persist(target).map(drop).map_err(|failure| failure.error)
}
