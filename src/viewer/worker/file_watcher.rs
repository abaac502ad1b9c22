//! Detects that a file has changed on disk, by polling.

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant, SystemTime};

/// How often the file is checked.
pub const WATCH_INTERVAL: Duration = Duration::from_millis(300);

/// Watches one file for a change of its modification time or its length.
pub struct FileWatcher {
    path: PathBuf,
    /// `None` if the path was not a regular file at the last check.
    time_and_length: Option<(SystemTime, u64)>,
    checked_at: Instant,
}

impl FileWatcher {
    pub fn new(path: &Path, now: Instant) -> Self {
        Self { path: path.to_owned(), time_and_length: time_and_length(path), checked_at: now }
    }

    /// Returns true once for each change.
    pub fn has_changed(&mut self, now: Instant) -> bool {
        if now.duration_since(self.checked_at) < WATCH_INTERVAL {
            return false;
        }
        let previous = self.time_and_length;
        self.time_and_length = time_and_length(&self.path);
        self.checked_at = now;
        // Editors save by renaming, so a file that is missing for a moment does not count as changed.
        self.time_and_length.is_some() && self.time_and_length != previous
    }
}

fn time_and_length(path: &Path) -> Option<(SystemTime, u64)> {
    let metadata = path.metadata().ok()?;
    if !metadata.is_file() {
        return None;
    }
    Some((metadata.modified().ok()?, metadata.len()))
}
