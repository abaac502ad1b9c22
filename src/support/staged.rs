//! Files that appear under their names only when they are complete.

use super::leftovers::{self, Temporary};
use crate::support::error::{Error, Result};
use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

pub struct Staged {
    name: PathBuf,
    /// None for a pipe or a device, which is written directly.
    temporary: Option<Temporary>,
    file: File,
}

/// Follows links, so that the file behind one is replaced and the link stays.
fn resolve(name: &Path) -> PathBuf {
    fs::canonicalize(name).unwrap_or_else(|_| name.to_owned())
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

fn replace(from: &Path, name: &Path) -> io::Result<()> {
    if let Ok(existing) = fs::metadata(name) {
        // Best effort: some file systems have no permissions.
        let _ = fs::set_permissions(from, existing.permissions());
    }
    fs::rename(from, resolve(name))
}

impl Staged {
    pub fn new(name: &Path) -> Result<Self> {
        let open = || -> io::Result<_> {
            if fs::metadata(name).is_ok_and(|existing| !existing.is_file()) {
                return Ok((None, File::options().write(true).open(name)?));
            }
            let (temporary, file) = Temporary::new(folder_of(&resolve(name)), |path| File::create_new(path))?;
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
        self.temporary.as_ref().map_or(&self.name, Temporary::path)
    }

    pub fn file(&self) -> Result<File> {
        self.file.try_clone().map_err(|error| Error::writing(&self.name, error))
    }

    pub fn commit(self) -> Result<()> {
        let Some(temporary) = &self.temporary else { return Ok(()) };
        // Some file systems report a full disk only now.
        let result = self.file.sync_all().and_then(|()| {
            let _no_clean_up = leftovers::lock();
            replace(temporary.path(), &self.name)
        });
        result.map_err(|error| Error::writing(&self.name, error))
    }
}

pub fn write_file(name: &Path, bytes: &[u8]) -> Result<()> {
    let staged = Staged::new(name)?;
    staged.file()?.write_all(bytes).map_err(|error| Error::writing(name, error))?;
    staged.commit()
}

/// Many files of one folder, which appear together or not at all.
pub struct StagedFolder {
    temporary: Temporary,
    names: Vec<PathBuf>,
}

impl StagedFolder {
    /// `example` is one of the names.
    pub fn new(example: &Path) -> Result<Self> {
        let made = Temporary::new(folder_of(example), |path| fs::create_dir(path));
        Ok(Self { temporary: made.map_err(|error| Error::writing(example, error))?.0, names: Vec::new() })
    }

    pub fn add(&mut self, name: PathBuf) -> Result<BufWriter<File>> {
        let _no_clean_up = leftovers::lock();
        let file = File::create(self.temporary.path().join(self.names.len().to_string()));
        let file = file.map_err(|error| Error::writing(&name, error))?;
        self.names.push(name);
        Ok(BufWriter::new(file))
    }

    pub fn commit(self) -> Result<()> {
        let no_clean_up = leftovers::lock();
        let result = self.names.iter().enumerate().try_for_each(|(index, name)| {
            replace(&self.temporary.path().join(index.to_string()), name)
                .map_err(|error| Error::writing(name, error))
        });
        drop(no_clean_up);
        result
    }
}

/// `STEM.EXTENSION` in the current folder, or the first `STEM-N.EXTENSION` that is not taken.
pub fn free_name(stem: &str, extension: &str) -> PathBuf {
    let numbered = (2u64..).map(|number| format!("{stem}-{number}.{extension}"));
    let mut names = std::iter::once(format!("{stem}.{extension}")).chain(numbered).map(PathBuf::from);
    names.find(|name| name.symlink_metadata().is_err()).unwrap_or_default()
}
