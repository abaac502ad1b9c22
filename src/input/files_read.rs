//! Finds the files that an input consists of or links to, so that no output overwrites one of them.

use super::folder;
use super::formats::{HEAD_BYTES, read_head};
use super::svg::SvgDocument;
use crate::support::diagnostics::Diagnostics;
use crate::support::text;
use std::collections::HashSet;
use std::path::{Path, PathBuf};

/// Every file that is read for the input called `name`. The input need not be open, and no pipe is read.
pub fn files_read_for(name: &Path) -> Vec<PathBuf> {
    let mut waiting = match folder::as_sequence(name) {
        Some(pattern) => pattern.existing_numbers().into_iter().map(|number| pattern.path(number)).collect(),
        None => vec![name.to_owned()],
    };
    let mut files = Vec::new();
    let mut seen = HashSet::new();
    while let Some(file) = waiting.pop() {
        if file.is_file() && seen.insert(file.canonicalize().ok()) {
            let head = read_head(&file, &file, HEAD_BYTES).unwrap_or_default();
            if SvgDocument::matches_header(&head) {
                if let Ok(svg) = SvgDocument::open(&file, &file, &Diagnostics::new(|_| {})) {
                    files.extend(svg.linked_files());
                }
            } else if head.starts_with(b"ffconcat") || head.starts_with(b"#EXTM3U") {
                waiting.extend(playlist_entries(&file));
            }
        }
        files.push(file);
    }
    files
}

/// The files that ffmpeg reads for a concat script or an HLS playlist.
fn playlist_entries(playlist: &Path) -> Vec<PathBuf> {
    let text = text::decode(&text::read_small_file(playlist).unwrap_or_default());
    let entry = |line: &str| {
        let name = if let Some(quoted) = line.strip_prefix("file ") {
            quoted.trim().replace(['\'', '\\'], "")
        } else if let Some((_, rest)) = line.split_once("URI=\"") {
            rest.split('"').next().unwrap_or_default().to_owned()
        } else {
            line.to_owned()
        };
        playlist.with_file_name(name)
    };
    text.lines().map(str::trim).map(entry).filter(|file| file.is_file()).collect()
}
