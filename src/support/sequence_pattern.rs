//! Parses and expands the names of numbered files, such as `f%05d.png`.

use std::path::{Path, PathBuf};

/// The name of an image sequence: a path with a place for the frame number in its file name.
#[derive(Debug, Clone)]
pub struct SequencePattern {
    folder: PathBuf,
    prefix: String,
    /// The number is padded with zeros to this many digits.
    digits: usize,
    suffix: String,
}

impl SequencePattern {
    /// Looks for the last `%d` or `%0Nd` in the file name. Any other percent sign is an ordinary character.
    pub fn parse(path: &Path) -> Option<Self> {
        let name = path.file_name()?.to_str()?;
        name.rmatch_indices('%').find_map(|(at, _)| {
            let (digits, after) = match name.as_bytes()[at + 1..] {
                [b'd', ..] => (0, at + 2),
                [b'0', digit @ b'1'..=b'9', b'd', ..] => (usize::from(digit - b'0'), at + 4),
                _ => return None,
            };
            Some(Self {
                folder: path.parent()?.to_owned(),
                prefix: name[..at].to_owned(),
                digits,
                suffix: name[after..].to_owned(),
            })
        })
    }

    /// The path of the file with this frame number.
    pub fn path(&self, number: u64) -> PathBuf {
        self.folder.join(format!("{}{number:02$}{}", self.prefix, self.suffix, self.digits))
    }

    /// The numbers of the files that exist, in order.
    pub fn existing_numbers(&self) -> Vec<u64> {
        let entries = std::fs::read_dir(Path::new(".").join(&self.folder)).into_iter().flatten().flatten();
        let number = |entry: std::fs::DirEntry| {
            let name = entry.file_name();
            let number =
                name.to_str()?.strip_prefix(&self.prefix)?.strip_suffix(&self.suffix)?.parse().ok()?;
            (self.path(number).file_name() == Some(&name)).then_some(number)
        };
        let mut numbers: Vec<u64> = entries.filter_map(number).collect();
        numbers.sort_unstable();
        numbers
    }
}
