//! Writes a file so that a failure leaves the old one as it was.

use std::fs::{self, File, Metadata};
use std::io::{self, BufWriter, Seek, Write};
use std::path::{Path, PathBuf};

use crate::error::{Error, Result};

/// Links followed before a path is taken to lead round in a circle.
const MOST_LINKS: usize = 40;

/// Has `write` fill a new file, which replaces the one at `path` only once it is complete and on disk.
///
/// An error, an interruption or a full disk leaves the old file untouched. A link is followed, and the
/// owner and permissions are kept. Where replacing a file would lose its owner or its other names, the
/// complete new content is copied into it instead. A device, a pipe or a stream that is already open,
/// such as `/dev/stdout`, is appended to directly.
pub fn write_atomically<T>(
    path: impl AsRef<Path>,
    write: impl FnOnce(&mut dyn Write) -> Result<T>,
) -> Result<T> {
    let path = path.as_ref();
    let failed = |error| Error::io("write", path.display(), error);
    let old = fs::metadata(path).ok();
    let target = follow_links(path).map_err(failed)?.filter(|_| old.as_ref().is_none_or(Metadata::is_file));
    if old.as_ref().is_some_and(|old| old.permissions().readonly()) {
        return Err(failed(io::Error::new(io::ErrorKind::PermissionDenied, "it is read-only")));
    }

    // The draft has no name, so a run that is killed leaves nothing behind.
    let draft = match &target {
        None => File::options().append(true).open(path),
        Some(target) => tempfile::tempfile_in(folder_of(target)).or_else(|error| {
            // A file may be open to us in a folder that is not.
            File::options().write(true).open(target).and_then(|_| tempfile::tempfile()).or(Err(error))
        }),
    };
    let mut draft = draft.map_err(failed)?;
    let mut buffered = BufWriter::new(&mut draft);
    let value = write(&mut buffered).map_err(|error| match error {
        Error::Io { action: "write", source, .. } => failed(source),
        other => other,
    })?;
    buffered.flush().map_err(failed)?;
    drop(buffered);
    if let Some(target) = target {
        publish(draft, &target, old).map_err(failed)?;
    }
    Ok(value)
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// Where `path` leads, whether or not a file is there yet; `None` if it names a stream that is open.
fn follow_links(path: &Path) -> io::Result<Option<PathBuf>> {
    let mut path = path.to_owned();
    for _ in 0..MOST_LINKS {
        let folder = fs::canonicalize(folder_of(&path))?;
        if folder.ends_with("fd") && (folder.starts_with("/proc") || folder.starts_with("/dev")) {
            return Ok(None);
        }
        match fs::read_link(&path) {
            Ok(next) => path = folder.join(next),
            Err(_) => return Ok(Some(path)),
        }
    }
    Err(io::Error::other("its links lead round in a circle"))
}

fn publish(mut draft: File, target: &Path, old: Option<Metadata>) -> io::Result<()> {
    let mut fill = |file: &mut File| {
        draft.rewind()?;
        let length = io::copy(&mut draft, file)?;
        file.set_len(length)?;
        file.sync_all()
    };
    // Made as any new file is, where tempfile's own would be private to its owner.
    let named = tempfile::Builder::new().make_in(folder_of(target), |path| File::create_new(path));
    let mut named = match (named, old) {
        (named, None) => named?,
        (Ok(named), Some(old)) if can_stand_in(named.as_file(), &old) => {
            named.as_file().set_permissions(old.permissions())?;
            named
        }
        (_, Some(_)) => return fill(&mut File::options().write(true).open(target)?),
    };
    fill(named.as_file_mut())?;
    named.persist(target).map(drop).map_err(|failure| failure.error)
}

/// Gives `new` the owner of the `old` file, and says whether nothing is then lost by replacing that.
#[cfg(unix)]
fn can_stand_in(new: &File, old: &Metadata) -> bool {
    use std::os::unix::fs::{MetadataExt, fchown};

    old.nlink() == 1 && fchown(new, Some(old.uid()), Some(old.gid())).is_ok()
}

#[cfg(not(unix))]
fn can_stand_in(_new: &File, _old: &Metadata) -> bool {
    true
}
