//! Files that appear under their names only when they are complete.

use super::cleanup::{self, TemporaryPath};
use crate::support::error::{Error, Result};
use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

/// A file that is written under a temporary name.
pub struct StagedFile {
    name: PathBuf,
    /// None for a pipe or a device, which is written directly.
    temporary: Option<TemporaryPath>,
    file: File,
}

/// Follows links, so that the file behind one is replaced and the link stays.
fn resolve_links(name: &Path) -> PathBuf {
    fs::canonicalize(name).unwrap_or_else(|_| name.to_owned())
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// Moves `from` to `name`. If there is a `backup`, the file that was there goes to it first.
fn replace(from: &Path, name: &Path, backup: Option<&Path>) -> io::Result<()> {
    let target = resolve_links(name);
    check_replaceable(&target)?;
    if let Ok(existing) = fs::metadata(&target) {
        // Best effort: some file systems have no permissions.
        let _ = fs::set_permissions(from, existing.permissions());
        backup.map_or(Ok(()), |backup| fs::rename(&target, backup))?;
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

/// Keeps finished work that could not get its `name`, and makes the error that says where it is.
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

    pub fn name(&self) -> &Path {
        &self.name
    }

    /// Where another program should write.
    pub fn path(&self) -> &Path {
        self.temporary.as_ref().map_or(&self.name, TemporaryPath::path)
    }

    pub fn file(&self) -> Result<File> {
        self.file.try_clone().map_err(|error| Error::writing(&self.name, error))
    }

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

pub fn write_file(name: &Path, bytes: &[u8]) -> Result<()> {
    let staged = StagedFile::new(name)?;
    staged.file()?.write_all(bytes).map_err(|error| Error::writing(name, error))?;
    staged.commit()
}

/// Many files of one folder, which appear together or not at all.
pub struct StagedFolder {
    temporary: TemporaryPath,
    names: Vec<PathBuf>,
}

impl StagedFolder {
    /// `example` is one of the names.
    pub fn new(example: &Path) -> Result<Self> {
        let made = TemporaryPath::new(folder_of(example), |path| fs::create_dir(path));
        Ok(Self { temporary: made.map_err(|error| Error::writing(example, error))?.0, names: Vec::new() })
    }

    pub fn add(&mut self, name: PathBuf) -> Result<BufWriter<File>> {
        let _cleanup_lock = cleanup::lock();
        let file = check_replaceable(&name).and_then(|()| File::create(self.new_file(&name)));
        let file = file.map_err(|error| Error::writing(&name, error))?;
        self.names.push(name);
        Ok(BufWriter::new(file))
    }

    fn new_file(&self, name: &Path) -> PathBuf {
        self.temporary.path().join(name.file_name().unwrap_or_default())
    }

    /// Where a replaced file waits until all the others have been replaced too.
    fn old_file(&self, index: usize) -> PathBuf {
        self.temporary.path().join(format!("{index}.replaced"))
    }

    pub fn commit(self) -> Result<()> {
        let cleanup_lock = cleanup::lock();
        let targets: Vec<_> = self.names.iter().map(|name| resolve_links(name)).collect();
        for (failed, name) in self.names.iter().enumerate() {
            let Err(error) = replace(&self.new_file(name), name, Some(&self.old_file(failed))) else {
                continue;
            };
            // Whatever cannot be moved back stays in the folder, which is kept.
            for index in (0..=failed).rev() {
                if index < failed {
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

/// Cuts a part of a file's name to `most_bytes`. A checksum of the whole keeps different names different.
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
