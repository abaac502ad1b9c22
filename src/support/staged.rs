//! Atomic output: a file is written under a temporary name, and gets its real name only when it is complete.
//!
//! So an error or a signal never leaves a partial file, and never damages the file that was there before.

use super::cleanup::{self, TemporaryPath};
use crate::support::error::{Error, Result};
use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

/// An output file that is written under a temporary name until it is [committed](Self::commit).
pub struct StagedFile {
    name: PathBuf,
    /// `None` for a pipe or a device, which is written directly.
    temporary: Option<TemporaryPath>,
    file: File,
}

/// Follows symbolic links, so that the file behind a link is replaced and the link stays.
fn resolve_links(name: &Path) -> PathBuf {
    fs::canonicalize(name).unwrap_or_else(|_| name.to_owned())
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// Moves `from` to `name`. If a `backup` path is given, the existing file is moved there first.
fn replace(from: &Path, name: &Path, backup: Option<&Path>) -> io::Result<()> {
    let target = resolve_links(name);
    check_replaceable(&target)?;
    if let Ok(existing) = fs::metadata(&target) {
        // Best effort: some file systems have no permissions.
        let _ = fs::set_permissions(from, existing.permissions());
        if let Some(backup) = backup {
            fs::rename(&target, backup)?;
        }
    }
    fs::rename(from, target)
}

fn check_replaceable(name: &Path) -> io::Result<()> {
    match fs::metadata(name) {
        Ok(existing) if existing.is_dir() => Err(io::Error::other("it is a folder")),
        Ok(existing) if !existing.is_file() => Err(io::Error::other("it is not a regular file")),
        _ => Ok(()),
    }
}

/// Keeps a finished result that could not be renamed to `name`. Returns an error that says where it is.
fn keep_unsaved(temporary: TemporaryPath, name: &Path, error: &io::Error) -> Error {
    let hidden = temporary.keep();
    let stem = hidden.with_file_name("panelemu-unsaved");
    let extension = if hidden.is_dir() { "frames".as_ref() } else { name.extension().unwrap_or_default() };
    let visible = unused_file_name(&stem.to_string_lossy(), &extension.to_string_lossy());
    let kept = if fs::rename(&hidden, &visible).is_ok() { visible } else { hidden };
    Error::file(name, format!("cannot write: {error}; the finished result is kept as {}", kept.display()))
}

impl StagedFile {
    pub fn new(name: &Path) -> Result<Self> {
        let open = || -> io::Result<_> {
            if fs::metadata(name).is_ok_and(|existing| !existing.is_file()) {
                return Ok((None, File::options().write(true).open(name)?));
            }
            let (temporary, file) =
                TemporaryPath::new(folder_of(&resolve_links(name)), |path| File::create_new(path))?;
            Ok((Some(temporary), file))
        };
        let (temporary, file) = open().map_err(|error| Error::writing(name, error))?;
        Ok(Self { name: name.to_owned(), temporary, file })
    }

    /// The final name.
    pub fn name(&self) -> &Path {
        &self.name
    }

    /// The path to write to for now, for use by another program such as ffmpeg.
    pub fn path(&self) -> &Path {
        self.temporary.as_ref().map_or(&self.name, TemporaryPath::path)
    }

    /// A new handle for writing to the file.
    pub fn file(&self) -> Result<File> {
        self.file.try_clone().map_err(|error| Error::writing(&self.name, error))
    }

    /// Gives the file its final name.
    pub fn commit(self) -> Result<()> {
        let Some(temporary) = self.temporary else { return Ok(()) };
        // Some file systems report a full disk only now.
        self.file.sync_all().map_err(|error| Error::writing(&self.name, error))?;
        let cleanup_lock = cleanup::lock();
        let result = replace(temporary.path(), &self.name, None);
        drop(cleanup_lock);
        result.map_err(|error| keep_unsaved(temporary, &self.name, &error))
    }
}

/// Writes a whole file atomically.
pub fn write_file(name: &Path, bytes: &[u8]) -> Result<()> {
    let staged = StagedFile::new(name)?;
    staged.file()?.write_all(bytes).map_err(|error| Error::writing(name, error))?;
    staged.commit()
}

/// Several output files in one folder. They are written to a temporary folder, and appear together or not at
/// all.
pub struct StagedFolder {
    temporary: TemporaryPath,
    names: Vec<PathBuf>,
}

impl StagedFolder {
    /// `example` is the final path of any one of the files, which tells the folder.
    pub fn new(example: &Path) -> Result<Self> {
        let (temporary, ()) = TemporaryPath::new(folder_of(example), |path| fs::create_dir(path))
            .map_err(|error| Error::writing(example, error))?;
        Ok(Self { temporary, names: Vec::new() })
    }

    /// Creates the file that will become `name`.
    pub fn add(&mut self, name: PathBuf) -> Result<BufWriter<File>> {
        let _cleanup_lock = cleanup::lock();
        let file = check_replaceable(&name).and_then(|()| File::create(self.new_file(&name)));
        let file = file.map_err(|error| Error::writing(&name, error))?;
        self.names.push(name);
        Ok(BufWriter::new(file))
    }

    /// The temporary path of the file that will become `name`.
    fn new_file(&self, name: &Path) -> PathBuf {
        self.temporary.path().join(name.file_name().unwrap_or_default())
    }

    /// The path where a replaced file is kept until all the others have been replaced too.
    fn old_file(&self, index: usize) -> PathBuf {
        self.temporary.path().join(format!("{index}.replaced"))
    }

    /// Gives all files their final names. If one fails, the renames before it are undone.
    pub fn commit(self) -> Result<()> {
        let cleanup_lock = cleanup::lock();
        let targets: Vec<_> = self.names.iter().map(|name| resolve_links(name)).collect();
        for (current, name) in self.names.iter().enumerate() {
            let Err(error) = replace(&self.new_file(name), name, Some(&self.old_file(current))) else {
                continue;
            };
            // Undo the renames. A file that cannot be moved back stays in the temporary folder, which is kept.
            for index in (0..=current).rev() {
                if index < current {
                    let _ = fs::rename(&targets[index], self.new_file(&self.names[index]));
                }
                let _ = fs::rename(self.old_file(index), &targets[index]);
            }
            drop(cleanup_lock);
            return Err(keep_unsaved(self.temporary, name, &error));
        }
        drop(cleanup_lock);
        Ok(())
    }
}

/// Shortens a part of a file name to `max_bytes`. A checksum of the whole text keeps different names different.
pub fn shorten_name(name: &str, max_bytes: usize) -> String {
    if name.len() <= max_bytes {
        return name.to_owned();
    }
    let mut checksum = flate2::Crc::new();
    checksum.update(name.as_bytes());
    let suffix = format!("-{:08x}", checksum.sum());
    format!("{}{suffix}", &name[..name.floor_char_boundary(max_bytes - suffix.len())])
}

/// `STEM.EXTENSION` in the current folder, or the first `STEM-N.EXTENSION` that is not taken.
pub fn unused_file_name(stem: &str, extension: &str) -> PathBuf {
    let numbered = (2u64..).map(|number| format!("{stem}-{number}.{extension}"));
    let mut names = std::iter::once(format!("{stem}.{extension}")).chain(numbered).map(PathBuf::from);
    names.find(|name| name.symlink_metadata().is_err()).unwrap_or_default()
}
